"""What works add to the time of a replicate."""

from pathlib import Path
from typing import Any

from _measure import cpu_seconds, machine

from shad_abm import load_river
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import outcome
from shad_abm.scenario.request import prepare

MADE_UP = load_river(Path(__file__).parents[1] / "examples" / "made_up_river.toml")


def made_up_works(river: str) -> dict[str, Any]:
    """The made-up river's turbines at every dam of a real one, with every kind of measure."""
    dams = [id_ for id_, dam in load_river(river).barriers.items() if dam.kind == "dam"]
    lent = ("discharge", "gauge_drainage_km2", "turbine_designs")
    return {name: MADE_UP.file.defaults[name] for name in lent} | {
        "turbines": dict.fromkeys(dams, "2 old_francis + 1 kaplan_unit"),
        "head_m": 10,
        "drainage_km2": dict(zip(dams, range(7000, 0, -300), strict=False)),
        "bypass_flow_m3_s": 3,
        "night_shutdown_hours": 8,
        "added_spill_share": 0.1,
    }


def main() -> None:
    print(machine())
    cases = {"made-up river, 2 of 3 dams": (MADE_UP, {}, {"turbines": "none"})}
    for river in ("penobscot", "connecticut", "saco"):
        works = made_up_works(river)
        cases[f"{river}, all {len(works['turbines'])} dams"] = (river, works, {})
    for name, (river, *options) in cases.items():
        studies = [Study(prepare(river, None, each), 1, 1) for each in options]
        jobs = {
            label: lambda replicate, study=study: outcome(study.world(replicate), study)
            for label, study in zip(("works", "rates"), studies, strict=True)
        }
        works, rates = cpu_seconds(jobs, rounds=60).values()
        print(
            f"{name}: {1000 * rates:.1f} CPU ms by rates, {1000 * works:.1f} by works, "
            f"{works / rates - 1:+.0%}"
        )


if __name__ == "__main__":
    main()
