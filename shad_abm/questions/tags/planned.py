"""The plan for a study: the fish that it needs, and how often its verdict would be wrong."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import percent
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.parameters.declare import whole_in
from shad_abm.questions.tags.words import exactly
from shad_abm.tagging.planning import MOST_FISH, SIMULATED_STUDIES, chances, fish_needed
from shad_abm.tagging.verdict import LIMITS, Rule

_USUAL_POWER = 0.8
_SHOWN_STEPS = (-0.1, -0.05, -0.02, 0, 0.02, 0.05, 0.1)
_POINTS_ON_A_CURVE = 81


@dataclass(frozen=True)
class Design:
    """The arguments of `tags` that describe a study to come."""

    expected: Any = None
    power: Any = None
    fish: int | None = None
    approaching: Any = None
    censored: Any = None


def plan_findings(rule: Rule, design: Design) -> Findings:
    """The design's shares are numbers by now."""
    expected, censored = design.expected, design.censored or 0.0
    power = _USUAL_POWER if design.power is None else design.power
    coming = 1.0 if design.approaching is None else design.approaching
    _check(rule, design, power, coming)
    standard, answer, notes = exactly(rule.standard), [], []
    needed = to_tag = None
    if expected is not None and expected > rule.standard:
        needed = fish_needed(rule, expected, power, censored)
        to_tag = math.ceil(needed.fish / coming - 1e-9)
        at_dam = f", so that about {needed.fish:,} come to the dam" * (coming < 1)
        answer.append(
            f"Tag {to_tag:,} fish{at_dam}. If the true share is {exactly(expected)}, such a study "
            f"shows that the standard of {standard} is met "
            f"{'about' if coming < 1 or censored else 'at least'} {exactly(power)} of the time."
        )
        if needed.first < needed.fish:
            said = (
                f"That chance is first reached with {needed.first:,} fish at the dam, but dips "
                f"again, because fish come whole. From {needed.fish:,} it stays."
            )
            notes.append(Note(said))
    if design.fish is not None:
        tagged = whole_in("fish", design.fish, (1, MOST_FISH))
        fish = max(1, round(tagged * coming))
    else:
        assert needed is not None and to_tag is not None
        tagged, fish = to_tag, needed.fish

    def at(truths: Any) -> pd.DataFrame:
        rows = [(truth, *map(float, chances(rule, fish, truth, censored))) for truth in truths]
        table = pd.DataFrame(rows, columns=["true_share", "met", "not_met"])
        return table.assign(undecided=(1 - table["met"] - table["not_met"]).clip(0).round(12))

    truths = {round(rule.standard + step, 9) for step in _SHOWN_STEPS}
    truths = {truth for truth in truths if 0 <= truth <= 1} | ({expected} - {None})
    table = at(sorted(truths))
    rows = {row["true_share"]: row for row in table.to_dict("records")}
    edge, study = rows[round(rule.standard, 9)], f"With {fish:,} fish at the dam"
    if design.fish is not None and expected is not None:
        row = rows[expected]
        answer.append(
            f"{study} and a true share of {exactly(expected)}, the verdict is met "
            f"{_often(row['met'])} of the time, not met {_often(row['not_met'])}, and undecided "
            f"{_often(row['undecided'])}."
        )
    answer.append(
        f"{study}, a dam that falls just short of {standard} is wrongly passed "
        f"{_often(edge['met'])} of the time, and one that just meets it is wrongly failed "
        f"{_often(edge['not_met'])} of the time."
    )
    story = Story(
        "The size of a tagging study",
        f"How many fish must be tagged to show that a standard of {standard} is met?"
        if design.fish is None
        else f"What would a study of {tagged:,} tagged fish say of a standard of {standard}?",
        answer,
        [
            Shown(
                f"How often a study with {fish:,} fish at the dam would give each verdict.",
                ["True share", "Met", "Not met", "Undecided"],
                [[exactly(t), *map(_often, rest)] for t, *rest in table.to_numpy().tolist()],
            )
        ],
        [*notes, *_assumptions(rule, design, censored)],
    )
    summary = {
        "fish_needed": to_tag,
        "fish_needed_at_dam": needed and needed.fish,
        "fish": tagged,
        "fish_at_dam": fish,
        "wrongly_met": edge["met"],
        "wrongly_not_met": edge["not_met"],
        "at_expected": rows.get(expected),
        "chances": list(rows.values()),
        "standard": rule.standard,
        "confidence": rule.confidence,
        "rule": rule.by,
        "max_se": rule.max_se,
        "expected": expected,
        "power": power,
        "approaching": coming,
        "censored": censored,
    }

    def draw() -> Drawings:
        from shad_abm.visualization.figures.tags import chances_figure

        reach = 5 * math.sqrt(max(rule.standard * (1 - rule.standard), 0.02) / fish)
        ends = np.clip([rule.standard - reach, max(rule.standard + reach, expected or 0)], 0, 1)
        curve = at(np.linspace(ends[0], ends[1], _POINTS_ON_A_CURVE))
        figure = chances_figure(curve, rule.standard, "The chance of each verdict", study)
        return {"chances": ("The chance of each verdict, by the dam's true share.", figure)}

    return Findings(story, summary, lambda: {"chances": table}, draw)


def _often(chance: float) -> str:
    return f"{chance:.1%}" if 0.0005 < chance < 0.9995 else percent(round(chance, 3))


def _check(rule: Rule, design: Design, power: float, coming: float) -> None:
    if design.fish is None and (design.expected is None or design.expected <= rule.standard):
        fact = "no study can be counted on to pass a dam that does not exceed its standard."
        raise InputError(
            fact if design.expected is not None else "a plan needs the share that you expect.",
            remedy=Phrase(
                "Give {} above the standard, or {} to see what a study of that size would say.",
                Setting("expected", "SHARE"),
                Setting("fish", "N"),
            ),
        )
    for name, value in (("power", power), ("approaching", coming), ("censored", design.censored)):
        if value == (0 if name == "approaching" else 1) or (name, value) == ("power", 0):
            fact = f"{name}: no study can be planned for {exactly(value)}."
            raise InputError(fact, remedy="Give a share between 0% and 100%.")


def _assumptions(rule: Rule, design: Design, censored: float) -> list[Note]:
    how = "The point estimate decides the verdict"
    if rule.by == LIMITS:
        how = f"One-sided {exactly(rule.confidence)} confidence limits decide the verdict"
    if rule.max_se:
        how += f", if the standard error is at most {exactly(rule.max_se)}"
    notes = [Note(f"{how}.")]
    if design.approaching is None:
        remedy = Phrase("Give the share that you expect with {}.", Setting("approaching"))
        risk = "Many tagged shad never do, and then more must be tagged."
        notes.append(Note("Every tagged fish is taken to come to the dam.", risk, remedy))
    if censored:
        said = (
            f"The chances come from {SIMULATED_STUDIES:,} simulated studies, and may be out by a "
            f"point or so. In them fish pass at a steady rate, and {exactly(censored)} are due to "
            "be lost at some time within that allowed."
        )
        return [*notes, Note(said)]
    return [
        *notes,
        Note(
            "The fate of every fish at the dam is taken to be known.",
            "A study that loses tags, misses fish or has a control release needs more.",
            Phrase("Allow for lost tags with {}.", Setting("censored")),
        ),
    ]
