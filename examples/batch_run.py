"""Plain `mesa.batch_run`: the run after 30 years, at three passage standards."""

import mesa
import pandas as pd

from shad_abm import ShadModel

if __name__ == "__main__":
    parameters = {"upstream": [0.2, 0.5, 0.9], "years": 30, "replicate": range(10)}
    rows = pd.DataFrame(mesa.batch_run(ShadModel, parameters, display_progress=False))
    print(rows.groupby("upstream")["spawners"].mean().round(-3))
