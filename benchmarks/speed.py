"""CPU time of one 50-year Penobscot replicate through ShadModel, construction included."""

from collections.abc import Callable
from typing import Any

from _measure import cpu_seconds, machine, shadia_seconds

from shad_abm import ShadModel, Spawner


class OneByOne(Spawner):
    """Any subclass is stepped agent by agent, in Python."""


def replicate(**parameters: Any) -> Callable[[int], None]:
    return lambda seed: ShadModel(rng=seed, **parameters).run_model()


def main() -> None:
    print(machine())
    jobs = {
        "1,000 agents": replicate(),
        "1,000 agents, 50% in 48 h": replicate(upstream=0.5, hours=48, downstream=0.9),
        "10,000 agents": replicate(n_agents=10_000),
    }
    seconds = cpu_seconds(jobs, rounds=50)
    seconds |= cpu_seconds({"1,000 agents, one by one": replicate(spawner_class=OneByOne)}, 1)
    base = seconds["1,000 agents"]
    for name, took in seconds.items():
        print(f"{name:28}{took * 1000:10.1f} ms {took / base:8.1f} x")
    if shadia := shadia_seconds():
        print(f"1,000 agents take 1/{shadia / base:,.0f} of shadia's time.")


if __name__ == "__main__":
    main()
