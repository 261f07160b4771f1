"""Resident memory over 5,000 replicates in one process. Run it on each Mesa version."""

import psutil
from _measure import machine

from shad_abm import ShadModel


def main() -> None:
    print(machine())
    for replicate in range(1, 5001):
        model = ShadModel(rng=1, replicate=replicate)
        model.run_model()
        # Making the agents is what would keep a model alive on Mesa 3.3.
        assert len(model.agents) == 1000
        if replicate in (100, 1000, 2000, 3000, 4000, 5000):
            print(f"{replicate:6,} replicates: {psutil.Process().memory_info().rss / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
