"""CPU time of one 50-year Penobscot replicate through ShadModel, construction included."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from _measure import cpu_seconds, machine, shadia_seconds

from shad_abm import ShadModel, Spawner, prepare

FLOW = Path(__file__).parents[1] / "examples" / "made_up_discharge.csv"


class GivesUp(Spawner):
    """The compiled swim asks this at every attempt."""

    def attempt_passage(self, dam: Any) -> bool:
        return self.days_at_dam < 3 and super().attempt_passage(dam)


class OwnStep(Spawner):
    """This is stepped in Python, every day."""

    def step(self) -> None:
        super().step()


def replicate(**parameters: Any) -> Callable[[int], None]:
    return lambda seed: ShadModel(rng=seed, **parameters).run_model()


def compared(jobs: dict[str, Callable[[int], None]], rounds: int) -> float:
    """Print each job's time against the first's, and return that."""
    seconds = cpu_seconds(jobs, rounds)
    base = next(iter(seconds.values()))
    for name, took in seconds.items():
        print(f"{name:28}{took * 1000:10.1f} ms {took / base:8.1f} x")
    return base


def fishways() -> None:
    """Each against the same standard with no other setting, at every dam unless it is named."""
    standard = {"upstream": 0.5, "hours": 48, "timing_rule": "exact"}
    flow = prepare(None, None, {"discharge": FLOW}).settings.discharge
    operated = standard | {"eventual_passage": 0.8, "fishway_dates": "15 May to 15 Jul"}
    operated |= {"discharge": flow, "fishway_max_flow_m3_s": 150}
    operated |= {"attraction_flow_m3_s": 60, "attraction_exponent": 1}
    cases = {
        "50% in 48 h": standard,
        "eventual, season and flow": operated,
        "a capacity at Milford": standard | {"fishway_capacity_per_day": {"milford": 5000}},
        "a capacity at every dam": standard | {"fishway_capacity_per_day": 5000},
    }
    # Prepared once, as in a study, so that reading the record is not timed.
    ready = {name: prepare(None, None, case).settings for name, case in cases.items()}
    compared({name: replicate(scenario=settings) for name, settings in ready.items()}, rounds=15)


def main() -> None:
    print(machine())
    jobs = {
        "1,000 agents": replicate(),
        "1,000 agents, 50% in 48 h": replicate(upstream=0.5, hours=48, downstream=0.9),
        "10,000 agents": replicate(n_agents=10_000),
    }
    base = compared(jobs, rounds=15)
    compared({"1,000 agents": replicate(), "attempt_passage": replicate(spawner_class=GivesUp)}, 5)
    compared({"1,000 agents": replicate(), "step": replicate(spawner_class=OwnStep)}, 1)
    fishways()
    if shadia := shadia_seconds():
        print(f"1,000 agents take 1/{shadia / base:,.0f} of shadia's time.")


if __name__ == "__main__":
    main()
