"""What `larval_survival` does to egg survival and to the run, and what it costs."""

import time
from typing import Any

from _measure import cpu_seconds, machine

from shad_abm import ShadModel, run

CASES: dict[str, dict[str, Any]] = {
    "free passage": {},
    "50% in 48 h": {"upstream": 0.5, "hours": 48},
    "rcp85": {"warming": "rcp85"},
    "no dams": {"remove": "all"},
}


def late_means(river: str, **parameters: Any) -> tuple[float, float]:
    """The survival of eggs and the run, in years 31-50."""
    found = run(river, seed=1, replicates=100, workers=1, **parameters)
    late = found.years.query("year > 30")
    eggs = found.units.query("year > 30")["eggs_kept"].sum()
    return late["juveniles"].sum() / eggs, late["spawners"].mean()


def main() -> None:
    print(machine())
    ShadModel(years=1, larval_survival="on", larval_prey_scale=9).run_model()  # Load the kernels.
    start = time.process_time()
    ShadModel(larval_survival="on")
    print(f"The reference: {time.process_time() - start:.1f} CPU s")
    jobs = {
        state: lambda seed, state=state: ShadModel(rng=seed, larval_survival=state).run_model()
        for state in ("off", "on")
    }
    for state, seconds in cpu_seconds(jobs, rounds=20).items():
        print(f"A replicate with it {state}: {1000 * seconds:.0f} CPU ms")
    for river in ("penobscot", "connecticut"):
        for name, case in CASES.items():
            off, on = (late_means(river, larval_survival=state, **case) for state in jobs)
            print(f"{river}, {name}: survival x {on[0] / off[0]:.2f}, run x {on[1] / off[1]:.2f}")


if __name__ == "__main__":
    main()
