"""A solution as findings: its summary, tables and figures."""

from typing import Any

import pandas as pd

from shad_abm.experiment.curve import Least, Ratios
from shad_abm.experiment.goal import RUN
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.survival_goal import SurvivalGoal
from shad_abm.findings.cautions import cautions_of, held_fixed, paired_note
from shad_abm.findings.findings import Drawings, Findings, Story
from shad_abm.findings.fishway_notes import coarse_capacity
from shad_abm.questions.setup import about, title
from shad_abm.questions.standard.assurance import Assurance, has_draws
from shad_abm.questions.standard.assurance_results import Sure, summary_of
from shad_abm.questions.standard.solving import Problem, Solution
from shad_abm.questions.standard.unknown import Unknown
from shad_abm.questions.standard.words import Words

FILES = ("response.csv", "frontier.csv", "standard.png", "frontier.png")


def asked(problem: Problem) -> dict[str, Any]:
    unknown, aim = problem.unknown, problem.aim
    dams = list(unknown.places)
    first_year, last_year = problem.study.settings.late_years(aim.goal.years)
    return {
        "solve": unknown.name,
        "dam": None if unknown.at_all else dams if dams[1:] else dams[0],
        "goal": aim.goal.quantity,
        "target": aim.target,
        "share_of_undammed": aim.of_undammed,
        "probability": aim.probability,
        "first_year": first_year,
        "last_year": last_year,
        "precision": problem.precision,
    }


def at_the_answer(solution: Solution, value: float | None = None) -> Study:
    """Or at `value`, if that is given. Where there is neither, at the best value."""
    problem, found = solution.problem, solution.main.least
    values = (value, found.minimum, found.best_at)
    point = problem.unknown.point(next(x for x in values if x is not None))
    aimed = {"target": problem.aim.target} if problem.aim.goal.quantity == RUN else {}
    return problem.study.at([*point, aimed])


def verdict(found: Least) -> str:
    if found.at_the_ceiling:
        return "unsettled"
    return "out_of_reach" if found.minimum is None else "found"


def _tables(solution: Solution) -> dict[str, pd.DataFrame]:
    problem = solution.problem
    rows = [
        (x, *each[:3], each.value >= problem.aim.level, each.replicates)
        for x, each in solution.main.curve.items()
    ]
    columns = [problem.unknown.name, "response", "low", "high", "met", "replicates"]
    tables = {"response": pd.DataFrame(rows, columns=columns)}
    if frontier := _frontier(solution):
        ends = dict.fromkeys(("minimum", "low", "high"), float)
        tables["frontier"] = pd.DataFrame(frontier).astype(ends)
    return tables


def _frontier(solution: Solution) -> list[dict[str, Any]]:
    if (other := solution.problem.other) is None:
        return []
    return [
        {other.name: x, "minimum": found.minimum, "low": found.low, "high": found.high}
        | {"verdict": verdict(found)}
        for x, (_, found, _) in solution.frontier.items()
    ]


def _story(solution: Solution, words: Words) -> Story:
    problem, cases = solution.problem, [at_the_answer(solution)]
    unknown, shown = problem.unknown, [words.response_table()]
    if problem.other is not None:
        top = problem.other.point(max(solution.frontier))
        cases.append(problem.study.at([*top, *unknown.point(problem.scale.highest)]))
        shown.append(words.frontier_table())
    cautions = cautions_of(cases, lambda of: "On the frontier" if of[0] else "At the answer")
    corrected = not isinstance(problem.aim.goal, SurvivalGoal)
    run = problem.aim.target if problem.aim.goal.quantity == RUN else None
    alike = problem.precision is None and not has_draws(problem)
    paired = paired_note(problem.study, alike, corrected)
    return Story(
        title(problem.study, f"the least {unknown.noun}"),
        words.question(cases[0].final_settings),
        words.answer(cases[0].final_settings),
        shown,
        [
            paired,
            *words.notes(),
            *coarse_capacity(problem.study.river, cases[0].settings, run or 0),
            *held_fixed(cases[0], [*unknown.labels, "target"]),
            *cautions.notes,
        ],
        cautions.lead,
    )


def _doubt(found: Least, assurance: Assurance) -> dict[str, Any]:
    met = assurance.chance_at(found.best_at if found.minimum is None else found.minimum)
    simulation = {"low": found.low, "high": found.high}
    return {"data": assurance.spread() | {"met": met}, "simulation": simulation}


def findings_of(
    solution: Solution, assurance: Assurance | None = None, doubt: dict[str, Any] | None = None
) -> Findings:
    """`doubt` is given only when a folder of release 0.2.0 is repeated."""
    problem, (curve, found, _) = solution.problem, solution.main
    words, tables = Words(solution), _tables(solution)
    story, best = _story(solution, words), curve[found.best_at]
    if sure := assurance and Sure(assurance, [words], problem.unknown.noun):
        scope = problem.unknown.scope(at_the_answer(solution).final_settings)
        story = sure.told(story, scope, found.minimum if verdict(found) == "found" else None)
        tables["assurance"] = sure.found.table(problem.unknown.name)
    summary = about(problem.study) | asked(problem) | found._asdict()
    summary |= {"best": best.value, "best_low": best.low, "best_high": best.high}
    summary |= {"verdict": verdict(found), "runs": solution.runs}
    summary |= {"undammed": solution.undammed and solution.undammed.value}
    if found.minimum is not None:
        summary |= problem.unknown.at_the_answer(found.minimum, problem.aim.goal)[1]
    summary |= {"frontier": _frontier(solution) or None, **summary_of(assurance)}
    summary |= {"doubt": _doubt(found, assurance) if assurance else doubt}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.standard import Along, plot_frontier, plot_response

        def along(label: str, unknown: Unknown) -> Along:
            return Along(label, unknown.amount, isinstance(unknown.scale(1.0), Ratios))

        unknown, (across, up) = problem.unknown, words.axis_labels()
        figure = plot_response(
            tables["response"],
            found[:3],
            problem.aim.level,
            along=along(across, unknown),
            response_axis=(up, words.response_is_share),
            titles=(story.title, story.question),
        )
        pooled = ", over all the fit's draws together" * bool(sure)
        caption = f"The response to {unknown.noun}{pooled}, with its 95% confidence band."
        drawn = {"standard": (caption, figure)}
        if problem.other is not None:
            across, up = words.frontier_labels()
            axes = along(across, problem.other), along(up, unknown)
            figure = plot_frontier(tables["frontier"], axes, problem.scale[:2], story.title)
            drawn["frontier"] = ("The least standard at each level of the other.", figure)
        return (sure.drawn(story) if sure else {}) | drawn

    return Findings(story, summary, lambda: tables, draw)
