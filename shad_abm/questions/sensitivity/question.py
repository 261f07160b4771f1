"""`sensitivity`: which inputs matter most."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError
from shad_abm.common.extras import optional
from shad_abm.common.names import match
from shad_abm.common.plain import counted
from shad_abm.experiment.axes import split
from shad_abm.experiment.design import Design, prepare_space
from shad_abm.experiment.goal import goal_of
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import stacked, with_values
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, saving
from shad_abm.parameters.declare import ALL, whole_in
from shad_abm.questions import setup
from shad_abm.questions.sensitivity import indices
from shad_abm.questions.sensitivity.regression import both_responses, detailed_outcome
from shad_abm.river.river import River
from shad_abm.scenario.request import RiverLike

PAPERS_DESIGN = {"upstream": "0.1:1:0.1", "downstream": "0.1:1:0.1", "hours": "24,48"}
_RANGES = {"upstream": "0.1:1", "downstream": "0.1:1", "hours": "24:48"}
_RUNS = (100, 100_000)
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


def sensitivity(
    river: RiverLike = None,
    *,
    method: str = "regression",
    goal: str | None = None,
    runs: int = 4000,
    scenario: Any = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    out: setup.Out = None,
    overwrite: bool = False,
    progress: bool = False,
    spawner_class: type[Spawner] = Spawner,
    **parameters: Any,
) -> Findings:
    """Measure how the run, and one unit's spawners, respond to each input.

    Args:
        method: "regression" (the paper's), "sobol" or "morris".
        goal: The unit of the second response. By default, the top of the main stem.
        runs: The most runs to make.
        **parameters: A list, or a range such as "0.5:0.7", makes one an input. `upstream`,
            `downstream` and `hours` are inputs unless you fix them. The rest are as for `sweep`.
    """
    method = match("method", method, METHODS)
    optional("statsmodels" if method == "regression" else "SALib", "analysis")
    runs = whole_in("runs", runs, _RUNS)
    usual = PAPERS_DESIGN if method == "regression" else _RANGES
    request, space = prepare_space(river, scenario, _with_standards(parameters, usual))
    for axis in space.axes:
        if not axis.numeric or axis.name in ("years", "target"):
            raise InputError(f"{axis.label} cannot be an input. Give it one value, or use sweep.")
    if not space.axes:
        raise InputError("nothing varies. Give a range, such as --set marine_survival=0.5:0.7.")
    study = setup.study_of(request, 1, seed, spawner_class)
    if study.settings.years < 2:
        raise InputError("years: the run responds to nothing in year 1. Give more.")
    means = setup.means_of(request, workers, scheduler, progress)
    unit = top_unit(study.river) if goal is None else goal_of(study.river, goal).quantity
    if unit not in study.river.units:
        raise InputError(f"goal: the run is always a response. Name a unit, not {goal!r}.")
    design = Design(study, space, runs, paired=False)
    design.check()

    with saving("sensitivity", out, overwrite, ("effects.csv", "sensitivity.png")) as keep:
        if method == "regression":
            with means.runner(study, runs) as runner:
                rows = runner.rows(
                    study, detailed_outcome, [case for _, case in design.cases(range(runs))]
                )
            points = np.array([design.point(number) for number in range(runs)], float)
            varied = {axis.label: points[:, i] for i, axis in enumerate(space.axes)}
            columns = {
                name: stacked(rows, name) for name, value in rows[0].items() if np.ndim(value)
            }
            effects, notes = both_responses(study, unit, varied, columns)
        else:
            plan = indices.Plan(method, space, runs, study.seed)
            runs = len(plan.cases)
            with means.runner(study, runs) as runner:
                effects, notes = plan.indices(runner, study, unit)
        last = with_values(study, space.layer([axis.values[-1] for axis in space.axes]))
        notes += [
            METHODS[method][2],
            *setup.method_notes(request, study, space.labels, last.settings),
        ]
        inputs = "; ".join(map(str, space.axes))
        findings = _findings(study, method, runs, inputs, effects, notes)
        asked = {
            "method": method,
            "runs": runs,
            "unit": unit,
            "axes": [a._asdict() for a in space.axes],
        }
        return keep(findings, manifest_of("sensitivity", study, space.labels, asked))


def _with_standards(parameters: Mapping[str, Any], usual: Mapping[str, str]) -> dict[str, Any]:
    fixed, axes = split(parameters)
    given = {name for name in usual if ALL in fixed.get(name, ())} | {a.name for a in axes}
    added = {
        name: {**fixed.get(name, {}), ALL: text}
        for name, text in usual.items()
        if name not in given
    }
    return {**parameters, **added}


def top_unit(river: River) -> str:
    stem = river.channels[river.graph.graph["mouth"][0]]
    return str(river.graph.nodes[stem.id, stem.last_km]["unit"])


def response_in_words(response: str) -> str:
    words = {"target": "meeting the target", "run": "the run at the mouth"}
    return words.get(response, response.replace("unit_", "spawners in unit ", 1))


def _findings(
    study: Study,
    method: str,
    runs: int,
    inputs: str,
    effects: dict[str, pd.DataFrame],
    notes: list[str],
) -> Findings:
    key, label, _ = METHODS[method]
    if not effects:
        raise InputError(f"{' '.join(notes[:3])} Widen the ranges, or give more runs.")
    table = pd.concat(effects, names=["response", None]).reset_index(0).reset_index(drop=True)
    digits = ",.0f" if method == "morris" else ".3f"
    answer, shown = [], []
    for response, rows in effects.items():
        words = response_in_words(response)
        top = ", ".join(
            f"{row['input']} ({row[key]:{digits}})" for _, row in rows.head(3).iterrows()
        )
        answer.append(f"For {words}, the largest effects are those of {top}.")
        cells = [[name, *(f"{x:{digits}}" for x in rest)] for name, *rest in rows.to_numpy()]
        headings = [
            name.replace("_", " ").capitalize().replace("Se", "SE") for name in rows.columns
        ]
        shown.append(Shown(f"Effects on {words}", headings, cells))
    story = Story(
        setup.title(study, f"sensitivity by {method}, from {counted(runs, 'run')}"),
        f"Which inputs matter most in {setup.late_years(study.settings.years)}, over {inputs}?",
        answer,
        shown,
        notes,
    )
    by_response = {
        name: dict(zip(rows["input"], rows[key], strict=True)) for name, rows in effects.items()
    }
    summary = {"river": study.river.name, "seed": study.seed, "method": method, "runs": runs}
    summary |= {"response": next(iter(effects)), "effects": next(iter(by_response.values()))}
    summary |= {"responses": by_response}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.comparison import plot_effects

        panels = {
            f"On {response_in_words(name)}": pd.DataFrame(
                {
                    "input": rows["input"],
                    "effect": rows[key],
                    "margin": 1.96 * rows["se"] if "se" in rows else rows[f"{key}_margin"],
                }
            )
            for name, rows in effects.items()
        }
        caption = "The largest effects, with 95% confidence intervals."
        return {"sensitivity": (caption, plot_effects(panels, label, story.title))}

    return Findings(story, summary, lambda: {"effects": table}, draw)
