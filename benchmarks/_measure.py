"""Timing that the benchmarks share. Ratios come from one run, on one machine."""

import platform
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping
from importlib.metadata import version

_SHADIA = """
suppressMessages(library(shadia))
set.seed(1)
seconds <- replicate(%d, sum(system.time(penobscotRiverModel(nYears = 50))[1:2]))
cat("\\n", format(packageVersion("shadia")), median(seconds))
"""


def machine() -> str:
    return f"Python {platform.python_version()}, Mesa {version('mesa')}, {platform.machine()}"


def cpu_seconds(jobs: Mapping[str, Callable[[int], object]], rounds: int) -> dict[str, float]:
    """Each job's median CPU time. Jobs take turns, so that a busy spell slows them all alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for round_ in range(rounds + 1):
        for name, job in jobs.items():
            start = time.process_time()
            job(round_)
            times[name].append(time.process_time() - start)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def shadia_seconds(runs: int = 3) -> float | None:
    """The CPU time of shadia's 50-year Penobscot run, if that R package is installed."""
    if rscript := shutil.which("Rscript"):
        done = subprocess.run([rscript, "-e", _SHADIA % runs], capture_output=True, text=True)
        if done.returncode == 0:
            release, seconds = done.stdout.split()[-2:]
            print(f"shadia {release}: {float(seconds):.1f} s (median of {runs})")
            return float(seconds)
    print("shadia is not installed, or did not run, so it was not timed.")
    return None
