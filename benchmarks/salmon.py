"""Time and memory of 10,000 replicates of 15 salmon generations, with summary and tables."""

import time
import tracemalloc

from _measure import cpu_seconds, machine

from shad_abm import salmon

_REPLICATES, _GOAL_S = 10_000, 3
_DIA_S = 0.046  # CPU seconds for one replicate in the R package dia 1.0.1; not measured here


def main() -> None:
    print(machine())
    jobs = {
        "existing": lambda seed: salmon(replicates=_REPLICATES, seed=seed),
        "no-dams, increased survival": lambda seed: salmon(
            scenario="no-dams", increased_survival=True, replicates=_REPLICATES, seed=seed
        ),
    }
    seconds = cpu_seconds(jobs, rounds=3)
    for name, took in seconds.items():
        print(f"{name:30}{took:6.2f} s of CPU (goal: under {_GOAL_S} s)")
    start = time.perf_counter()
    jobs["existing"](1)
    print(f"{'existing':30}{time.perf_counter() - start:6.2f} s by the clock")
    tracemalloc.start()
    jobs["existing"](1)
    print(f"{'existing':30}{tracemalloc.get_traced_memory()[1] / 1e6:6.0f} MB allocated at most")
    print(f"At {_DIA_S} s a replicate, dia would need {_DIA_S * _REPLICATES:.0f} s.")


if __name__ == "__main__":
    main()
