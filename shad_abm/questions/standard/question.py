"""`standard`: the least passage or survival that meets a goal."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from shad_abm.common.errors import InputError, InputWarning, located
from shad_abm.common.names import match
from shad_abm.experiment.axes import Axis, split
from shad_abm.experiment.design import Space
from shad_abm.experiment.goal import RUN, Estimate, Goal, goal_of
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Runner
from shad_abm.experiment.search import Curve, least, search
from shad_abm.findings.cautions import cautions_of, held_fixed, paired_note
from shad_abm.findings.findings import Drawings, Findings, Story
from shad_abm.parameters.declare import ALL, SHARE, check_bounds, whole_in
from shad_abm.parameters.values import number
from shad_abm.questions.setup import How, about, question, title
from shad_abm.questions.standard.words import Asked
from shad_abm.scenario.layers import by_id, replaced_in
from shad_abm.scenario.request import Request, RiverLike, prepare
from shad_abm.scenario.settings import MOST_YEARS

_SOLVABLE = ("upstream", "downstream", "juvenile_downstream")
_FRONTIER = [step / 10 for step in range(1, 11)]
_USUAL_TRIES = 17
_FILES = ("response.csv", "frontier.csv", "standard.png", "frontier.png")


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
    how: How,
    **parameters: Any,
) -> Findings:
    """Find the least standard that meets a goal, with its confidence interval.

    Args:
        solve: "upstream", "downstream" or "juvenile_downstream".
        dam: The one dam to solve for. By default, all that a catchment's standard covers.
        goal: "run", "repeat_share", or the id of a unit whose spawners count.
        target: What the goal must reach. For the run, by default the river's target.
        probability: The share of years that must reach it. By default, the mean must.
        by_year: Judge this one year. By default, the last ten.
        frontier: Also solve at each level of the other direction's standard, from 0.1 to 1.
        **parameters: As for `run`.

    Returns:
        Findings whose `summary["minimum"]` is None if the goal is out of reach.
    """
    solve = match("standard to solve for called", solve, _SOLVABLE)
    fixed, varied = split(parameters)
    if varied:
        raise InputError(f"{varied[0].label}: give one value. To try several, use sweep.")
    if by_year is not None:
        if "years" in fixed:
            raise InputError("by_year sets how long the runs are. Drop years.")
        fixed["years"] = whole_in("by_year", by_year, (1, MOST_YEARS))
    request = prepare(river, how.scenario, fixed)
    job = how.start(request, 200)
    study = job.study
    other = "downstream" if solve == "upstream" else "upstream"
    line = _space(request, [solve], dam)
    plane = _space(request, [other, solve], dam) if frontier else None
    aim, wanted = _aim(request, goal, target, probability, by_year)
    asked = Asked(study, line.axes[0], other, aim, *wanted)

    runs = study.replicates * _USUAL_TRIES * (1 + frontier * len(_FRONTIER))
    with job.saving("standard", _FILES) as keep:
        with job.runner(runs) as runner:
            curve = search(partial(_respond, runner, study, aim, line, []), asked.level)
            curves = {
                x: search(partial(_respond, runner, study, aim, plane, [x]), asked.level)
                for x in _FRONTIER
                if plane is not None
            }
        found = least(curve, asked.level)
        point = line.point([found.best_at if found.minimum is None else found.minimum])
        tried = study.at([*point, {"target": asked.target} if aim.quantity == RUN else {}])
        edge = [study.at(plane.point([1.0, 1.0]))] if plane else []
        findings = _findings(asked, [tried, *edge], curve, curves)
        record = {"frontier": frontier, **asked.summary()}
        return keep(findings, manifest_of("standard", tried, line.labels, record))


def _space(request: Request, names: Sequence[str], dam: str | None) -> Space:
    river, settings = request.river, request.settings
    with located("dam"):
        (place,) = by_id({dam or ALL: None}, river.barriers.values(), "dam")
    if place in settings.remove:
        raise InputError(
            f"dam: {place} is removed, so it has no standard. Keep it, or name another."
        )
    for name in names:
        if place == ALL and not any(settings.covers(name, b) for b in river.barriers.values()):
            raise InputError(f"{name}: no standing dam is covered, so there is nothing to solve.")
        if year := replaced_in(settings, name if place == ALL else f"{name}.{place}"):
            raise InputError(f"{name} is solved for, but changes in year {year}. Drop the change.")
        if place in request.options.get(name, ()) and len(names) == 1:
            warnings.warn(
                f"{name} is solved for, so its value is not used.", InputWarning, stacklevel=3
            )
    space = Space(request, [Axis(name, place, (0.0, 1.0), True) for name in names])
    request.at(*space.point([1.0] * len(names)))
    return space


def _aim(
    request: Request, name: str, target: object, probability: object, by_year: int | None
) -> tuple[Goal, tuple[float, float | None]]:
    """The goal, with its target and probability."""
    goal = goal_of(request.river, name)
    if target is None and goal.quantity == RUN:
        target = request.settings.target
    if target is None:
        raise InputError(f"there is no target for {goal.noun} on this river. Give --target.")
    with located("target"):
        check_bounds(amount := number(target), SHARE if goal.is_share else (0, 1e12))
    goal = goal if by_year is None else replace(goal, years=1)
    if probability is None:
        return goal, (amount, None)
    with located("probability"):
        check_bounds(chance := number(probability), SHARE)
        if chance in SHARE:
            raise InputError(f"no number of runs can show {chance:g}. Give one such as 0.95.")
    return replace(goal, threshold=amount), (amount, chance)


def _respond(
    runner: Runner, study: Study, goal: Goal, space: Space, held: list[float], xs: Sequence[float]
) -> list[Estimate]:
    points = [space.point([*held, x]) for x in xs]
    return [goal.estimate(rows) for rows in runner.paired(study, goal, points)]


def _findings(
    asked: Asked, cases: list[Study], curve: Curve, curves: dict[float, Curve]
) -> Findings:
    """`cases` are the study at the answer and, if there is one, on the frontier."""
    study, solve, found = asked.study, asked.axis.name, least(curve, asked.level)
    edge = {x: least(each, asked.level) for x, each in curves.items()}
    response = pd.DataFrame(
        [(x, *each[:3], each.value >= asked.level) for x, each in curve.items()],
        columns=[solve, "response", "low", "high", "met"],
    )
    tables = {"response": response}
    rows = [
        {asked.other: x, **{k: getattr(e, k) for k in ("minimum", "low", "high")}}
        for x, e in edge.items()
    ]
    if edge:
        tables["frontier"] = pd.DataFrame(rows, dtype=float)

    settings = cases[0].final_settings
    cautions = cautions_of(cases, lambda of: "On the frontier" if of[0] else "At the answer")
    notes = [paired_note(study), *held_fixed(cases[0], [asked.axis.label]), *cautions.notes]
    story = Story(
        title(study, f"the least {asked.noun}"),
        asked.question(settings),
        asked.answer(curve, found),
        [asked.response_table(curve), *([asked.frontier_table(edge)] if edge else [])],
        notes,
        cautions.lead,
    )
    summary = about(study) | asked.summary() | found._asdict()
    summary |= {"best": curve[found.best_at].value, "frontier": rows or None}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.standard import plot_frontier, plot_response

        percent = asked.probability is not None or asked.goal.is_share
        figure = plot_response(
            response,
            found[:3],
            asked.level,
            percent,
            asked.axis_labels(),
            (story.title, story.question),
        )
        drawn = {
            "standard": (f"The response to {asked.noun}, with its 95% confidence band.", figure)
        }
        if edge:
            figure = plot_frontier(tables["frontier"], asked.frontier_labels(), story.title)
            drawn["frontier"] = ("The least standard at each level of the other.", figure)
        return drawn

    return Findings(story, summary, lambda: tables, draw)
