"""`standard`: the least passage or survival that meets a goal."""

from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.experiment.axes import split
from shad_abm.experiment.goal import RUN
from shad_abm.experiment.manifest import manifest_of
from shad_abm.findings.findings import Findings
from shad_abm.parameters.declare import whole_in
from shad_abm.questions.setup import How, question
from shad_abm.questions.standard import results, solving
from shad_abm.questions.standard.aim import aim_of
from shad_abm.questions.standard.measures import MEASURES
from shad_abm.questions.standard.unknown import unknown_of
from shad_abm.scenario.request import RiverLike, prepare
from shad_abm.scenario.settings import MOST_YEARS


@question()
def standard(
    river: RiverLike = None,
    *,
    solve: str = "downstream",
    dam: str | None = None,
    goal: str = RUN,
    target: float | str | None = None,
    probability: float | str | None = None,
    by_year: int | None = None,
    frontier: bool = False,
    precision: float | str | None = None,
    how: How,
    **parameters: Any,
) -> Findings:
    """Find the least standard that meets a goal, with its confidence interval.

    Args:
        solve: "upstream", "downstream", "juvenile_downstream", or "both_downstream" for adults
            and juveniles together. At dams with works, also "added_spill_share",
            "added_spill_m3_s" or "shutdown_days".
        dam: The one dam to solve for. By default, all that a catchment's standard covers.
        goal: "run", "repeat_share", or the id of a unit whose spawners count. With works, also
            "adult_survival", "juvenile_survival", or "survival" for both.
        target: What the goal must reach: a number, or a share of the undammed river's, such as
            "50% of undammed". For the run, by default the river's target.
        probability: The share of years that must reach it. By default, the mean must.
        by_year: Judge this one year. By default, the last ten.
        frontier: Also solve at each level of the other direction's standard, from 0.1 to 1.
        precision: Half the width of the interval that is wanted; by default 0.01. The search adds
            replicates until it has that, unless `replicates` gives their number.
        **parameters: As for `run`.

    Returns:
        Findings whose `summary["verdict"]` is "found", "out_of_reach" or "unsettled". Only with
        the first is `summary["minimum"]` fit to quote.
    """
    fixed, varied = split(parameters)
    if varied:
        raise InputError(f"{varied[0].label}: give one value. To try several, use sweep.")
    if by_year is not None:
        if "years" in fixed:
            raise InputError("by_year sets how long the runs are. Drop years.")
        fixed["years"] = whole_in("by_year", by_year, (1, MOST_YEARS))
    request = prepare(river, how.scenario, fixed)
    job = how.start(request, solving.FIRST_REPLICATES)
    unknown = unknown_of(request, solve, dam, MEASURES)
    # A scenario file's number of replicates rules too, but not over a precision that is asked for.
    counted = how.replicates is not None or (precision is None and "replicates" in request.stated)
    problem = solving.Problem(
        job.study,
        unknown,
        aim_of(unknown, goal, target=target, probability=probability, by_year=by_year),
        solving.precision_of(precision, counted),
        unknown.other() if frontier else None,
    )
    with job.saving("standard", results.FILES) as keep:
        with job.runner(problem.usual_runs) as runner:
            solution = solving.solve(problem, runner)
        record = {"frontier": frontier, **results.asked(solution.problem)}
        manifest = manifest_of("standard", results.at_the_answer(solution), unknown.labels, record)
        return keep(results.findings_of(solution), manifest)
