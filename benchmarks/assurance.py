"""What the tutorial's standard costs, and whether running single draws many times agrees with it.

Give it the folder of the tutorial's fit.
"""

import json
import sys
import tempfile

import numpy as np
from _measure import cost, machine

from shad_abm.experiment.replicates import Study
from shad_abm.scenario.request import prepare

YEARS, SHARE, FISH = 30, 0.5, 350_000
DRAWS, REPLICATES = 64, 20
AIM_S = 20


def solved(fit: str, target: object) -> dict[str, float | None]:
    command = ("standard", "--fit", fit, "--solve", "both_downstream", "--years", YEARS, "--json")
    with tempfile.TemporaryFile() as printed:
        used = cost(*command, "--target", target, stdout=printed)
        printed.seek(0)
        found = json.load(printed)
    print(f"{target}: {used}; {found['runs']} runs, against an aim of {AIM_S} CPU s")
    print(f"  {found['assurance']} {found['assurance_intervals']}")
    print(f"  for the mean: {found['minimum']} ({found['low']} to {found['high']})", flush=True)
    return dict(found["assurance"])


def means(fit: str, point: dict[str, object]) -> np.ndarray:
    """Of evenly spaced draws, each on replicates of its own that the search did not use."""
    study, found = Study(prepare(None, None, {"fit": fit, "years": YEARS}), 99, 1), []
    assert study.settings.fit is not None
    for i in range(DRAWS):
        case = study.at([point, {"fit_draw": int((i + 0.5) * len(study.settings.fit) / DRAWS) + 1}])
        own = range(i * REPLICATES, (i + 1) * REPLICATES)
        found.append(np.mean([case.world(each).log.spawners[-10:] for each in own]))
    return np.array(found)


def main(fit: str) -> None:
    print(machine())
    cost("run", "--replicates", 1)  # Compiles, if that is still to do.
    least = solved(fit, f"{SHARE:.0%} of undammed")
    solved(fit, FISH)
    undammed = means(fit, {"remove": ["all"]})
    for level, value in least.items():
        shares = means(fit, {"downstream": value, "juvenile_downstream": value}) / undammed
        print(
            f"At {value}, {np.mean(shares >= SHARE):.0%} of {DRAWS} draws meet the goal, for "
            f"{float(level):.0%}. That many reach {np.quantile(shares, 1 - float(level)):.1%} of "
            "the undammed run.",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1])
