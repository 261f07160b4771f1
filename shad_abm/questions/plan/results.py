"""A plan's findings: its summary for programs, its tables and its figure."""

import math
from typing import Any

import pandas as pd

from shad_abm.environment.record import columns_of
from shad_abm.experiment.estimates import Estimate
from shad_abm.findings.findings import Drawings, Findings
from shad_abm.findings.labels import capitalized
from shad_abm.questions.plan.choosing import Choice, Confirmed
from shad_abm.questions.plan.habitat import HABITAT
from shad_abm.questions.plan.words import Outcome, story_of
from shad_abm.questions.setup import about

FILES = ("plans.csv", "chosen.csv", "offered.csv", "plan.png")


def findings_of(found: Outcome) -> Findings:
    story, menu = story_of(found), found.menu
    summary = about(found.study) | {
        "goal": HABITAT if found.for_habitat else found.goal.quantity,
        **columns_of(found.study.settings, measures=found.offer.account.columns),
        "habitat_unit": found.habitat_unit,
        "energy_cap_mwh": menu.energy_cap_mwh if menu.energy_cap_mwh < math.inf else None,
        "energy_price": menu.energy_price,
        "simulated": found.simulated,
        "runs": found.runs,
        "today": _record(found, found.today),
        "plans": [_of_a_budget(found, choice) for choice in found.choices],
    }
    tables = {"plans": _plans(found), "chosen": _chosen(found), "offered": _offered(found)}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.plan import plot_plans

        heading, sign = found.offer.cost_heading, found.offer.sign
        figure = plot_plans(
            tables["plans"],
            found.today.score.value,
            story.title,
            heading + ", with the energy lost" * bool(menu.energy_price),
            sign,
            f"{capitalized(found.goal.noun)}, {found.when}",
            found.goal.is_share,
        )
        caption = (
            f"Mean {found.goal.noun} against the cost of each budget's plan. Bars are 95% "
            "confidence intervals of the gain over today."
        )
        return {"plan": (caption, figure)}

    return Findings(story, summary, lambda: tables, draw)


def _figures(found: Estimate) -> dict[str, float]:
    return {"mean": found.value, "se": found.se, "low": found.low, "high": found.high}


def _record(found: Outcome, plan: Confirmed) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "measures": {measure.dam: measure.name for measure in plan.measures},
        "spawners": _figures(plan.spawners),
        "value": _figures(plan.score),
        "gain": _figures(plan.score - found.today.score),
        "energy_lost_mwh": plan.energy_mwh if found.has_energy else None,
        "habitat": plan.habitat,
    }


def _of_a_budget(found: Outcome, choice: Choice) -> dict[str, Any]:
    def rival(plan: Confirmed) -> dict[str, Any]:
        return _record(found, plan) | {"difference": _figures(plan.score - choice.best.score)}

    return {
        "budget": choice.budget,
        **_record(found, choice.best),
        "exhaustive": choice.exhaustive,
        "too_close": choice.too_close,
        "runner_up": choice.runner_up and rival(choice.runner_up),
        "by_habitat": rival(choice.by_habitat),
    }


def _roles(found: Outcome) -> list[tuple[float, str, Confirmed]]:
    return [
        (choice.budget, role, plan)
        for choice in found.choices
        for role, plan in (
            ("best", choice.best),
            ("runner_up", choice.runner_up),
            ("by_habitat", None if found.for_habitat else choice.by_habitat),
        )
        if plan is not None
    ]


def _plans(found: Outcome) -> pd.DataFrame:
    rows = []
    for budget, role, plan in _roles(found):
        gain = plan.score - found.today.score
        rows.append(
            {
                "budget": budget,
                "role": role,
                "measures": "; ".join(found.named(plan)),
                "cost": plan.cost,
                "spawners": plan.spawners.value,
                "spawners_se": plan.spawners.se,
                "value": plan.score.value,
                **dict(zip(("gain", "gain_low", "gain_high"), gain[:3], strict=True)),
                "energy_lost_mwh": plan.energy_mwh if found.has_energy else None,
                "habitat": plan.habitat,
            }
        )
    return pd.DataFrame(rows).astype({"energy_lost_mwh": float})


def _chosen(found: Outcome) -> pd.DataFrame:
    rows = [
        (budget, role, each.dam, found.dam(each), each.name, each.cost, each.energy_mwh)
        for budget, role, plan in _roles(found)
        for each in plan.measures
    ]
    columns = ["budget", "role", "dam", "name", "measure", "cost", "energy_lost_mwh"]
    return pd.DataFrame(rows, columns=columns).astype({"energy_lost_mwh": float})


def _offered(found: Outcome) -> pd.DataFrame:
    rows = [(m.dam, found.dam(m), m.name, m.cost, m.energy_mwh, m.effect) for m in found.measures]
    columns = ["dam", "name", "measure", "cost", "energy_lost_mwh", "effect"]
    return pd.DataFrame(rows, columns=columns).astype({"energy_lost_mwh": float})
