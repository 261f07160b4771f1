"""What a study costs: CPU time a run, on one worker and on two, and peak memory.

With --full it also makes the paper's 50,000 runs, in the folder that follows.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import Any, NamedTuple

import psutil
from _measure import machine, shadia_seconds

REPLICATES = 30
GRID = ["--upstream", "0.1:1:0.1", "--downstream", "0.1:1:0.1", "--hours", "24,48"]
RUNS = 200 * REPLICATES


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self) -> str:
        return (
            f"{self.wall_s:6.1f} s, {self.cpu_s:6.1f} s of CPU "
            f"({self.cpu_s / self.wall_s:.2f} cores busy), {self.peak_mb:.0f} MB"
        )


def cost(*arguments: object, seed: int = 1, stdout: Any = subprocess.DEVNULL) -> Cost:
    """Of a whole command, with its start-up and all of its processes."""
    command = [sys.executable, "-m", "shad_abm", *map(str, arguments), "--seed", str(seed)]
    start, peak, cpu_s = time.perf_counter(), 0, {}
    parent = psutil.Popen(command, stdout=stdout, stderr=subprocess.DEVNULL)
    while parent.poll() is None:
        with suppress(psutil.Error):
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
            cpu_s |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
        time.sleep(0.1)
    if parent.returncode:
        raise SystemExit(f"This failed: {' '.join(command)}")
    return Cost(time.perf_counter() - start, sum(cpu_s.values()), peak / 1e6)


def sweep(workers: int, replicates: int) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        return cost("sweep", *GRID, "--replicates", replicates, "--workers", workers, "--out", out)


def main() -> None:
    print(machine())
    sweep(1, 1)  # Compiles, if that is still to do.
    # One, two, two, one: a machine that drifts in speed then slows both alike.
    costs = [sweep(workers, REPLICATES) for workers in (1, 2, 2, 1)]
    for workers, each in zip((1, 2, 2, 1), costs, strict=True):
        print(f"{RUNS:,} runs on {workers} worker(s): {each}")
    one_s, two_s = (costs[0].cpu_s + costs[3].cpu_s) / 2, (costs[1].cpu_s + costs[2].cpu_s) / 2
    print(
        f"A run costs {1000 * one_s / RUNS:.1f} ms; two workers use {two_s / one_s:.2f} x the CPU."
    )
    if shadia := shadia_seconds():
        print(f"A run takes 1/{shadia * RUNS / one_s:,.0f} of shadia's time.")
    print(f"A least standard: {cost('standard')}")
    if "--full" in sys.argv:
        print(f"reproduce: {cost('reproduce', '--out', sys.argv[-1])}")


if __name__ == "__main__":
    main()
