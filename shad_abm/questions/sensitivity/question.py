"""`sensitivity`: which inputs matter most."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, unheard
from shad_abm.common.extras import optional
from shad_abm.common.names import folded, match
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, listed
from shad_abm.experiment.design import Design, Space, prepare_space
from shad_abm.experiment.goal import goal_of
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.runs import stacked
from shad_abm.findings.axis_words import AxisWords
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.findings.labels import late_years
from shad_abm.parameters.declare import ALL, field_name, whole_in
from shad_abm.questions.sensitivity import indices
from shad_abm.questions.sensitivity.regression import (
    both_responses,
    detailed_outcome,
    fitted_inputs,
)
from shad_abm.questions.setup import How, about, question, title
from shad_abm.river.river import River
from shad_abm.scenario.layers import dams_with
from shad_abm.scenario.management import RAISING
from shad_abm.scenario.request import RiverLike
from shad_abm.scenario.settings import Settings

PAPERS_DESIGN = {"upstream": "0.1:1:0.1", "downstream": "0.1:1:0.1", "hours": "24,48"}
_RANGES = {"upstream": "0.1:1", "downstream": "0.1:1", "hours": "24:48"}
_RUNS = (100, 100_000)
_RAISED = Note(
    "At a dam with an eventual passage, upstream passage below that share decides only how soon "
    "fish pass. Where it is above, eventual passage is raised to match.",
    "So its effect mixes that of delay with that of more fish passing.",
    Phrase(
        "To tell them apart, fix {} and vary {}.", Setting("upstream"), Setting("eventual_passage")
    ),
)
# By method: the column that ranks inputs, what it is called, and how to read it.
METHODS = {
    "regression": (
        "coefficient",
        "Standardized coefficient",
        "As in the paper, each of the last ten years is a case: a logit for meeting the target, "
        "and least squares otherwise. The run is set against the draws of the year before, and a "
        "unit against those of its own year, so what acts after a longer lag, such as egg "
        "survival, seems not to matter unless it is given a range. Errors are clustered by run.",
    ),
    "sobol": (
        "total",
        "Total Sobol index",
        "An index is a share of the variance between runs: first-order from the input by itself, "
        "total with its interactions. That variance includes luck, so they need not sum to one.",
    ),
    "morris": (
        "mu_star",
        "Mean absolute effect",
        "An effect is the change in fish that the input's whole range would make, at the slope of "
        "one step. A large sigma means that it is not linear, or depends on other inputs.",
    ),
}


@question()
def sensitivity(
    river: RiverLike = None,
    *,
    method: str = "regression",
    goal: str | None = None,
    runs: int = 4000,
    how: How,
    **parameters: Any,
) -> Findings:
    """Measure how the run, and one unit's spawners, respond to each input.

    Args:
        method: "regression" (the paper's), "sobol" or "morris".
        goal: The unit of the second response. By default, the top of the main stem.
        runs: The most runs to make. `replicates` is another name for it.
        **parameters: A list, or a range such as "0.5:0.7", makes one an input. `upstream`,
            `downstream` and `hours` are inputs unless you fix them.
    """
    method = match("method", method, METHODS)
    optional("statsmodels" if method == "regression" else "SALib", "analysis")
    runs = whole_in("runs", runs if how.replicates is None else how.replicates, _RUNS)
    usual = PAPERS_DESIGN if method == "regression" else _RANGES
    space = _inputs(river, how.scenario, parameters, usual)
    for axis in space.axes:
        if not axis.numeric or axis.name in ("years", "target"):
            raise InputError(f"{axis.label} cannot be an input. Give it one value, or use sweep.")
    if not space.axes:
        raise InputError(
            "nothing varies.",
            remedy=Phrase("Give a range, such as {}.", Setting("marine_survival", "0.5:0.7")),
        )
    job = replace(how, replicates=1).start(space.request, 1, fewest=1)
    study = job.study
    if study.settings.years < 2:
        raise InputError("years: the run responds to nothing in year 1. Give more.")
    unit = top_unit(study.river) if goal is None else goal_of(study.river, goal).quantity
    if unit not in study.river.units:
        raise InputError(f"goal: the run is always a response. Name a unit, not {goal!r}.")
    design = Design(study, space, runs, paired=False)
    design.check()

    with job.saving("sensitivity", ("effects.csv", "sensitivity.png")) as keep:
        if method == "regression":
            with job.runner(runs) as runner:
                rows = runner.rows(
                    study, detailed_outcome, [case for _, case in design.cases(range(runs))]
                )
            points = np.array([design.values(number) for number in range(runs)], float)
            varied = {axis.label: points[:, i] for i, axis in enumerate(space.axes)}
            varied = fitted_inputs(study, runs) | varied
            columns = {
                name: stacked(rows, name) for name, value in rows[0].items() if np.ndim(value)
            }
            effects, notes = both_responses(study, unit, varied, columns)
        else:
            plan = indices.Plan(method, space, runs, study.seed)
            runs = len(plan.cases)
            with job.runner(runs) as runner:
                effects, notes = plan.indices(runner, study, unit)
        findings = _findings(design, method, runs, effects, [*notes, METHODS[method][2]])
        asked = {
            "method": method,
            "runs": runs,
            "unit": unit,
            "axes": [a._asdict() for a in space.axes],
        }
        return keep(findings, manifest_of("sensitivity", study, space.labels, asked))


def _inputs(
    river: RiverLike, scenario: object, parameters: Mapping[str, Any], usual: Mapping[str, str]
) -> Space:
    """Downstream survival is no usual input where works decide it at every dam."""
    going_up = {name: text for name, text in usual.items() if name != "downstream"}
    space = prepare_space(river, scenario, _with_standards(parameters, going_up))
    settings, dams = space.request.settings, space.request.river.barriers.values()
    raises = bool(dams_with(space.request.river, settings, ["eventual_passage"]))
    raises &= any(axis.name in ("upstream", "eventual_passage") for axis in space.axes)
    going_down = any(settings.covers("downstream", dam) for dam in dams)
    if not (going_down or raises):
        return space
    given = _with_standards(parameters, usual if going_down else going_up)
    with unheard():  # They were given the first time.
        return prepare_space(river, scenario, RAISING | given if raises else given)


def _with_standards(parameters: Mapping[str, Any], usual: Mapping[str, str]) -> dict[str, Any]:
    """The standards are inputs at every dam that the caller says nothing of."""
    given = {field_name(Settings, key): v for key, v in parameters.items() if v is not None}
    for name, text in usual.items():
        own = given.get(name, {})
        if isinstance(own, Mapping) and ALL not in map(folded, own):
            given[name] = {**own, ALL: text}
    return given


def top_unit(river: River) -> str:
    stem = river.channels[river.graph.graph["mouth"][0]]
    return str(river.graph.nodes[stem.id, stem.last_km]["unit"])


def response_in_words(response: str, river: River) -> str:
    words = {"target": "meeting the target", "run": "the run at the mouth"}
    return (
        words.get(response)
        or f"spawners in unit {river.units[response.removeprefix('unit_')].name}"
    )


def _findings(
    design: Design, method: str, runs: int, effects: dict[str, pd.DataFrame], notes: list[str]
) -> Findings:
    study, varied = design.study, AxisWords(design)
    key, label, _ = METHODS[method]
    if not effects:
        raise InputError(f"{' '.join(notes[:3])} Widen the ranges, or give more runs.")
    table = pd.concat(effects, names=["response", None]).reset_index(0).reset_index(drop=True)
    digits = ",.0f" if method == "morris" else ".3f"
    # The years' own draws are inputs too, and have no label but their names.
    named = {
        response: rows.assign(
            input=[varied.nouns.get(n) or re.sub("[_.]", " ", n) for n in rows["input"]]
        )
        for response, rows in effects.items()
    }
    answer, shown, cautions = [], [], varied.cautions()
    for response, rows in named.items():
        words = response_in_words(response, study.river)
        top = ", ".join(
            f"{row['input']} ({row[key]:{digits}})" for _, row in rows.head(3).iterrows()
        )
        answer.append(f"For {words}, the largest effects are those of {top}.")
        cells = [[name, *(f"{x:{digits}}" for x in rest)] for name, *rest in rows.to_numpy()]
        headings = [
            name.replace("_", " ").capitalize().replace("Se", "SE") for name in rows.columns
        ]
        shown.append(Shown(f"Effects on {words}", headings, cells))
    if study.settings.low_eventual_passage == "raised":
        notes = [*notes, _RAISED]
    inputs = listed(varied.ranges())
    story = Story(
        title(study, f"sensitivity by {method}, from {counted(runs, 'run')}", *varied.by_species),
        f"Which inputs matter most in {late_years(study.settings)}, over {inputs}?",
        answer,
        shown,
        notes + cautions.notes,
        cautions.lead,
    )
    by_response = {
        name: dict(zip(rows["input"], rows[key], strict=True)) for name, rows in effects.items()
    }
    summary = {"river": study.river.name, "seed": study.seed, "method": method, "runs": runs}
    summary["species"] = about(study, *varied.by_species)["species"]
    summary |= {"response": next(iter(effects)), "effects": next(iter(by_response.values()))}
    summary |= {"responses": by_response}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.comparison import plot_effects

        panels = {
            f"On {response_in_words(name, study.river)}": pd.DataFrame(
                {
                    "input": rows["input"],
                    "effect": rows[key],
                    "margin": 1.96 * rows["se"] if "se" in rows else rows[f"{key}_margin"],
                }
            )
            for name, rows in named.items()
        }
        caption = "The largest effects, with 95% confidence intervals."
        return {"sensitivity": (caption, plot_effects(panels, label, story.title))}

    return Findings(story, summary, lambda: {"effects": table}, draw)
