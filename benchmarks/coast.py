"""The paper's whole design, as one command: 169 rivers, 3 scenarios and 2,000 replicates.

python benchmarks/coast.py HABITAT_FILE
"""

import json
import resource
import subprocess
import sys
import time

from _measure import machine

REPLICATES = 2000
MOST_S, MOST_MB = 60, 1000


def main(habitat: str) -> None:
    print(machine())
    command = [sys.executable, "-m", "shad_abm", "coast", "--habitat", habitat, "--json"]
    command += ["--replicates", str(REPLICATES), "--seed", "1"]
    start = time.perf_counter()
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    wall_s = time.perf_counter() - start
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_mb = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    runs = len(found["rivers"]) * len(found["spawners"]) * REPLICATES
    print(f"{runs:,} runs: {wall_s:.1f} s, {used.ru_utime + used.ru_stime:.1f} s of CPU time")
    print(f"Peak memory: {peak_mb:.0f} MB")
    for scenario, spawners in found["spawners"].items():
        print(f"{scenario:10}{spawners / 1e6:8.2f} million spawners")
    if wall_s > MOST_S or peak_mb > MOST_MB:
        sys.exit(f"That is over the budget of {MOST_S} s and {MOST_MB:,} MB.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
