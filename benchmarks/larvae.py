"""Time and memory of 20 years of all four larval scenarios, through the whole command."""

import resource
import subprocess
import sys
import time

from _measure import cpu_seconds, machine

from shad_abm import larvae

LIMIT_S = 10
_COMMAND = [sys.executable, "-m", "shad_abm", "larvae", "--years", "20", "--seed", "1", "--json"]


def main() -> None:
    print(machine())
    inside = cpu_seconds({"larvae": lambda seed: larvae(years=20, seed=seed)}, rounds=3)["larvae"]
    print(f"larvae(), with its regression trees: {inside:.1f} CPU s")
    start = time.perf_counter()
    subprocess.run(_COMMAND, check=True, capture_output=True)
    wall_s, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_mb = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"The command, from start to end: {wall_s:.1f} s, {used.ru_utime + used.ru_stime:.1f} CPU "
        f"s, {peak_mb:.0f} MB. The limit is {LIMIT_S} s."
    )


if __name__ == "__main__":
    main()
