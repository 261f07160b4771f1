"""CPU time and memory of the stocking companion, and what stocking adds to a replicate."""

import tracemalloc

from _measure import cpu_seconds, machine

from shad_abm import ShadModel, stocking


def main() -> None:
    print(machine())
    jobs = {
        "The companion: all its tables": lambda _: stocking(),
        "The same, calibrated, for 1,000 years": lambda _: stocking(growth_rate=0.2, years=1000),
        "A 50-year replicate": lambda seed: ShadModel(rng=seed).run_model(),
        "The same, stocked": lambda seed: ShadModel(rng=seed, stocked_larvae=12e6).run_model(),
    }
    for name, took in cpu_seconds(jobs, rounds=20).items():
        print(f"{name:40}{took * 1000:8.1f} ms")
    tracemalloc.start()
    stocking(years=1000)
    print(f"The companion allocates at most {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
