"""`standard`: the least passage or survival that meets a goal."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.phrases import naming
from shad_abm.experiment.axes import split
from shad_abm.experiment.goal import RUN
from shad_abm.experiment.manifest import manifest_of
from shad_abm.findings import labels
from shad_abm.findings.findings import Findings
from shad_abm.parameters.declare import whole_in
from shad_abm.questions.setup import How, Job, question
from shad_abm.questions.standard import (
    assurance_results,
    released,
    results,
    several_results,
    solving,
)
from shad_abm.questions.standard.aim import aim_of
from shad_abm.questions.standard.assurance import (
    assurance_from,
    assurance_of,
    has_draws,
    rougher_for_the_mean,
    runs_for_assurance,
)
from shad_abm.questions.standard.capacity import CAPACITIES
from shad_abm.questions.standard.fits import fits_by_species
from shad_abm.questions.standard.margins import Margins
from shad_abm.questions.standard.measures import MEASURES
from shad_abm.questions.standard.several import check_several, combine
from shad_abm.questions.standard.targets import check_each_has_its_own, targets_of
from shad_abm.questions.standard.unknown import unknown_of
from shad_abm.scenario.management import MOST_YEARS, RAISING
from shad_abm.scenario.request import Request, RiverLike, prepare
from shad_abm.scenario.settings import CALENDAR_YEARS

_FILES = (*results.FILES, *several_results.FILES, *assurance_results.FILES)
_BY_REGRESSION = {released.METHOD: "regression"}


@question()
def standard(
    river: RiverLike = None,
    *,
    solve: str = "downstream",
    dam: str | Sequence[str] | None = None,
    goal: str = RUN,
    target: float | str | Mapping[str, float | str] | Sequence[float | str] | None = None,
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
            and juveniles together. Also "fishway_capacity_per_day" and, at dams with works,
            "added_spill_share", "added_spill_m3_s" or "shutdown_days". A dam's eventual passage
            is raised to any "upstream" that is above it.
        dam: The dam to solve for, or a list of dams that all take the one value. By default, all
            that a catchment's standard covers.
        goal: "run", "repeat_share", or the id of a unit whose spawners count. With works, also
            "adult_survival", "juvenile_survival", or "survival" for both.
        target: What the goal must reach: a number, or a share of the undammed river's, such as
            "50% of undammed". For the run, by default the river's target. With several species,
            give each its own: {"shad": 600_000, "alewife": "50% of undammed"}.
        probability: The share of years that must reach it. By default, the mean must.
        by_year: Judge this one year, which with a fit may be a calendar year. By default, the
            last ten.
        frontier: Also solve at each level of the other direction's standard, from 0.1 to 1.
        precision: Half the width of the interval that is wanted; by default 0.01. For a capacity
            it is a share of the answer, by default 0.05. The search adds replicates until it has
            that, unless `replicates` gives their number. With a fit, the default for `minimum`
            is three times as wide as for `assurance`.
        **parameters: As for `run`, but `species` may be a list. The answer is then the least
            standard that serves them all, and `summary["set_by"]` is the species that sets it.
            `fit` may be a list too, with one for each species.

    Returns:
        Findings whose `summary["verdict"]` is "found", "out_of_reach" or "unsettled". Only with
        the first is `summary["minimum"]` fit to quote. With a fit, that is for all its draws
        together, and `summary["assurance"]` has the least standards that meet the goal in half
        and in 80% of them, under "0.5" and "0.8". Each is None if no value does.
    """
    fixed, varied = split(parameters)
    species = next((axis for axis in varied if axis.name == "species"), None)
    if others := [axis.label for axis in varied if axis is not species]:
        raise InputError(f"{others[0]}: give one value. To try several, use sweep.")
    if by_year is not None and "years" in fixed:
        raise InputError(naming("{by_year} sets how long the runs are."), remedy="Drop years.")
    chosen: list[dict[str, Any]] = [{"species": s} for s in species.values] if species else [{}]
    if isinstance(fits := fixed.get("fit"), list | tuple) or (fits is not None and species):
        named = species.values if species else [fixed.pop("species")] if "species" in fixed else []
        fitted = fits_by_species(fits if isinstance(fits, list | tuple) else [fits], named)
        chosen = [{"fit": each} for each in fitted]
        river = fitted[0].river if river is None else river  # Each fit checks that it is its own.

    def request_for(options: dict[str, Any]) -> Request:
        try:
            return prepare(river, how.scenario, options)
        except InputError:  # Upstream passage is 100% until it is solved for.
            if folded(str(solve)) != "upstream":
                raise
        return prepare(river, how.scenario, RAISING | options)

    if by_year is not None:
        chosen = [
            own | {"years": _years_until(by_year, request_for(fixed | own))} for own in chosen
        ]
    requests = [request_for(fixed | each) for each in chosen]
    job = how.start(requests[0], solving.FIRST_REPLICATES)
    # A scenario file's number of replicates rules too, but not over a precision that is asked for.
    stated = "replicates" in requests[0].stated
    wanted = solving.precision_of(
        precision, how.replicates is not None or (precision is None and stated)
    )
    problems = []
    for request, own in zip(requests, targets_of(target, requests), strict=True):
        with located(labels.species(request.settings)) if requests[1:] else nullcontext():
            unknown = unknown_of(request, solve, dam, MEASURES | CAPACITIES)
            aim = aim_of(unknown, goal, target=own, probability=probability, by_year=by_year)
        study, other = replace(job.study, request=request), unknown.other() if frontier else None
        aimed = unknown.usual_precision if wanted and precision is None else wanted
        problems.append(solving.Problem(study, unknown, aim, aimed, other))
    if precision is None and not released.IS_REPEATED.get():
        problems = list(map(rougher_for_the_mean, problems))
    if len(problems) == 1:
        return _for_one(job, problems[0])
    check_each_has_its_own(target, requests, [problem.aim for problem in problems])
    return _for_several(job, problems)


def _years_until(by_year: int, request: Request) -> int:
    """It is a year of the projection or, where there is one, of the calendar."""
    first = request.settings.first_year
    if first == 1 or whole_in("by_year", by_year, (1, CALENDAR_YEARS[1])) <= MOST_YEARS:
        return whole_in("by_year", by_year, (1, MOST_YEARS))
    return whole_in("by_year", by_year, (first, first + MOST_YEARS - 1)) - first + 1


def _for_one(job: Job, problem: solving.Problem) -> Findings:
    with job.saving("standard", _FILES) as keep:
        with job.runner(problem.usual_runs + runs_for_assurance(problem), guessed=True) as runner:
            solution = solving.solve(problem, runner)
            as_then = released.IS_REPEATED.get()
            doubt = released.doubt_of(solution, runner) if as_then else None
            drawn = has_draws(problem) and not as_then
            assurance = assurance_of([Margins(solution)]) if drawn else None
        record = {"frontier": problem.other is not None, **results.asked(solution.problem)}
        record |= _BY_REGRESSION if drawn else {}
        study, varied = results.at_the_answer(solution), problem.unknown.labels
        findings = results.findings_of(solution, assurance, doubt.summary() if doubt else None)
        return keep(findings, manifest_of("standard", study, varied, record))


def _for_several(job: Job, problems: list[solving.Problem]) -> Findings:
    check_several(problems)
    with job.saving("standard", _FILES) as keep:
        runs = sum(problem.usual_runs + runs_for_assurance(problem) for problem in problems)
        with job.runner(runs, guessed=True) as runner:
            joint = combine([solving.solve(problem, runner) for problem in problems])
            margins = [Margins(each) for each in joint.solutions if has_draws(each.problem)]
            together = assurance_of(margins) if margins else None
            # From the same runs, so that no species seems to need more alone than all do together.
            alone = [assurance_from([each], together.tries) for each in margins if together]
        cases = several_results.cases(joint)
        first, *_ = written = [case.settings.model_dump(mode="json") for case in cases]
        varied = [name for each in written for name in each if each[name] != first[name]]
        record = {"frontier": False, **several_results.asked(joint), "by_species": written}
        record |= _BY_REGRESSION if together else {}
        record["solved"] = solved = list(problems[0].unknown.labels)
        manifest = manifest_of("standard", cases[0], [*varied, *solved], record)
        return keep(several_results.findings_of(joint, together, alone), manifest)
