"""Timing that the benchmarks share. Ratios come from one run, on one machine."""

import os
import platform
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import version
from typing import Any, NamedTuple

import psutil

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


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self) -> str:
        return (
            f"{self.wall_s:6.1f} s, {self.cpu_s:6.1f} s of CPU "
            f"({self.cpu_s / self.wall_s:.2f} cores busy), {self.peak_mb:.0f} MB"
        )


def cost(
    *arguments: object, seed: int = 1, stdout: Any = subprocess.DEVNULL, environment: Any = None
) -> Cost:
    """Of a whole command, with its start-up and all of its processes."""
    command = [sys.executable, "-m", "shad_abm", *map(str, arguments), "--seed", str(seed)]
    start, peak, cpu_s = time.perf_counter(), 0, {}
    before_s = sum(os.times()[2:4])
    parent = psutil.Popen(command, stdout=stdout, stderr=subprocess.DEVNULL, env=environment)
    while parent.poll() is None:
        with suppress(psutil.Error):
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
            cpu_s |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
        time.sleep(0.1)
    if parent.returncode:
        raise SystemExit(f"This failed: {' '.join(command)}")
    # Polling misses a process's last moments, and the system's total any that nobody waited for.
    used_s = max(sum(cpu_s.values()), sum(os.times()[2:4]) - before_s)
    return Cost(time.perf_counter() - start, used_s, peak / 1e6)


def shadia_seconds(runs: int = 1) -> float | None:
    """The CPU time of shadia's 50-year Penobscot run, if that R package is installed."""
    if rscript := shutil.which("Rscript"):
        done = subprocess.run([rscript, "-e", _SHADIA % runs], capture_output=True, text=True)
        if done.returncode == 0:
            release, seconds = done.stdout.split()[-2:]
            print(f"shadia {release}: {float(seconds):.1f} s (median of {runs})")
            return float(seconds)
    print("shadia is not installed, or did not run, so it was not timed.")
    return None
