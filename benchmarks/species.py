"""What a replicate of each species costs, beside one of the usual species."""

from _measure import cpu_seconds, machine

from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import outcome
from shad_abm.scenario.request import prepare

SPECIES = ("shad", "alewife", "blueback")
# Fish that wait at a poor fishway try it every day, and herring have more days in which to try.
PASSAGE = {
    "free passage": {},
    "50% a day": {"upstream": 0.5, "timing_rule": "exact"},
    "50% a season": {"upstream": 0.5, "timing_rule": "once"},
    "no passage": {"upstream": 0},
}


def main() -> None:
    print(machine())
    for river in ("penobscot", "connecticut", "susquehanna"):
        for passage, options in PASSAGE.items():
            studies = [Study(prepare(river, None, options | {"species": s}), 1, 1) for s in SPECIES]
            jobs = {
                name: lambda replicate, study=study: outcome(study.world(replicate), study)
                for name, study in zip(SPECIES, studies, strict=True)
            }
            shad, *others = cpu_seconds(jobs, rounds=30).values()
            ratios = (f"{n} {s / shad:.2f}" for n, s in zip(SPECIES[1:], others, strict=True))
            print(f"{river}, {passage}: shad {1000 * shad:.1f} CPU ms; {', '.join(ratios)} times")


if __name__ == "__main__":
    main()
