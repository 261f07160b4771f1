"""What a sweep of 10 points of 250 replicates costs, start-up included, against shadia.

With --full it also makes the paper's 50,000 runs, in the folder that follows.
"""

import sys
import tempfile

from _measure import Cost, cost, machine, shadia_seconds

POINTS, REPLICATES = 10, 250
RUNS = POINTS * REPLICATES


def sweep(workers: int, replicates: int) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        options = ["--replicates", replicates, "--workers", workers, "--out", out]
        return cost("sweep", "--upstream", "0.1:1:0.1", *options)


def main() -> None:
    print(machine())
    sweep(1, 1)  # Compiles, if that is still to do.
    # shadia goes between them, so that a machine that drifts in speed slows all alike.
    one, shadia, two = sweep(1, REPLICATES), shadia_seconds(), sweep(2, REPLICATES)
    for workers, each in ((1, one), (2, two)):
        print(f"{RUNS:,} runs on {workers} worker(s): {each}")
        against = f", 1/{shadia * RUNS / each.cpu_s:,.0f} of shadia's" if shadia else ""
        print(f"  A run costs {1000 * each.cpu_s / RUNS:.1f} ms of CPU{against}.")
    if "--full" in sys.argv:
        print(f"reproduce: {cost('reproduce', '--out', sys.argv[-1])}")


if __name__ == "__main__":
    main()
