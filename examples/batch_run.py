"""Plain `mesa.batch_run`: the run after 30 years, at three passage standards."""

import mesa
import pandas as pd

from shad_abm import ShadModel

if __name__ == "__main__":
    parameters = {
        "upstream": [0.2, 0.5, 0.9],
        "years": 30,
        # A seed in the scenario, with numbered replicates, serves on every version of Mesa.
        "scenario": [{"seed": 42}],
        "replicate": range(10),
    }
    # With "time_step": "day", add max_steps=365 * 30.
    rows = pd.DataFrame(mesa.batch_run(ShadModel, parameters, display_progress=False))
    print(rows.groupby("upstream")["spawners"].mean().round(-3))
