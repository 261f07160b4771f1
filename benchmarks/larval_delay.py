"""Why delay raises the larval index: its gain, as the possible causes are taken away in turn."""

from typing import Any

import pandas as pd

from shad_abm import run

REPLICATES = 12
DELAY = {"upstream": 0.5, "hours": 48}
TAKEN_AWAY: dict[str, dict[str, Any]] = {
    "nothing": {},
    "pools": {"larval_pool_km": 0},
    "and gradients": {"larval_temperature_drop_c": 0, "larval_discharge_drop": 0},
    # A run that starts small and dwindles never fills its habitat.
    "and the cap on eggs": {"start_run": 100, "egg_survival": 1e-6},
}


def egg_survival(river: str, **parameters: Any) -> pd.Series:
    """Of the eggs that the habitat keeps, in each of years 31-50 of each replicate."""
    found = run(river, seed=1, replicates=REPLICATES, workers=1, larval_survival="on", **parameters)
    late = found.years.query("year > 30").set_index(["replicate", "year"])
    return late["juveniles"] / late["eggs_kept"]


def main() -> None:
    for river in ("penobscot", "connecticut"):
        case: dict[str, Any] = {}
        for name, more in TAKEN_AWAY.items():
            case |= more
            by_year = egg_survival(river, **case, **DELAY) / egg_survival(river, **case)
            gain = by_year.groupby("replicate").mean() - 1
            print(f"{river}, without {name}: {gain.mean():+.1%} ± {gain.sem():.1%}", flush=True)


if __name__ == "__main__":
    main()
