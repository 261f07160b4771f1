"""How large will the run be? One scenario, projected many times over."""
