"""A least standard, worded for a manager."""

from typing import Any, NamedTuple

from shad_abm.common.plain import percent
from shad_abm.experiment.axes import Axis
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.search import Curve, Least
from shad_abm.findings import labels
from shad_abm.findings.findings import Shown
from shad_abm.findings.labels import late_years
from shad_abm.parameters.declare import ALL
from shad_abm.scenario.settings import Settings


def share(value: float | None) -> str:
    return "none" if value is None else f"{100 * value:.4g}%"


def interval(found: Least) -> str:
    if found.low is None:
        return "-"
    return f"{share(found.low)} to {'out of reach' if found.high is None else share(found.high)}"


class Asked(NamedTuple):
    study: Study
    axis: Axis
    other: str  # the other direction's standard
    goal: Goal
    target: float
    probability: float | None

    @property
    def level(self) -> float:
        return self.target if self.probability is None else self.probability

    @property
    def noun(self) -> str:
        return self._noun(self.axis.name)

    def _noun(self, name: str) -> str:
        place = str(self.axis.place)
        return labels.noun(
            self.study.river, self.study.at([{name: {place: 1}}]).final_settings, name, [place]
        )

    @property
    def _where(self) -> str:
        place = str(self.axis.place)
        return "at each dam" if place == ALL else f"at {self.study.river.barriers[place].name}"

    @property
    def _when(self) -> str:
        return late_years(self.study.settings.years, self.goal.years)

    @property
    def _target(self) -> str:
        return share(self.target) if self.goal.is_share else f"{self.target:,.15g}"

    def _response(self, value: float) -> str:
        return self.goal.amount(max(value, 0)) if self.probability is None else percent(value)

    def summary(self) -> dict[str, Any]:
        years = self.study.settings.years
        return {
            "solve": self.axis.name,
            "dam": None if self.axis.place == ALL else self.axis.place,
            "goal": self.goal.quantity,
            "target": self.target,
            "probability": self.probability,
            "first_year": max(1, years - self.goal.years + 1),
            "last_year": years,
        }

    def axis_labels(self) -> tuple[str, str]:
        response = f"{self.goal.noun[0].upper()}{self.goal.noun[1:]}, {self._when}"
        if self.probability is not None:
            response = f"Chance of {self._target} or more, {self._when}"
        return f"{self.noun.capitalize()} {self._where}", response

    def frontier_labels(self) -> tuple[str, str]:
        return f"{self._noun(self.other).capitalize()} {self._where}", f"Least {self.noun}"

    def question(self, settings: Settings) -> str:
        aim = f"a mean of {self._target} {self.goal.noun}"
        if self.probability is not None:
            aim = f"a {share(self.probability)} chance of {self._target} {self.goal.noun}"
        river, name = self.study.river, self.axis.name
        own = set(getattr(settings, name)) - {ALL} if self.axis.place == ALL else set()
        but = f" but {labels.dam_names(river, own)}" * bool(own)
        season = ", as a share of the season's fish," * (
            name == "upstream" and settings.timing_rule == "once"
        )
        given = "; ".join(labels.standards(river, settings, [self.axis.label], brief=True))
        given += " by the last year" * bool(given and self.study.settings.changes)
        return (
            f"What is the least {self.noun} {self._where}{but}{season} that gives {aim} in "
            f"{self._when}{f', with {given}' if given else ''}?"
        )

    def answer(self, curve: Curve, found: Least) -> list[str]:
        best = curve[found.best_at]
        at_best = (
            f"The best result is {self._response(best.value)} ({self._response(best.low)} to "
            f"{self._response(best.high)}), at {share(found.best_at)}."
        )
        if found.minimum is None:
            doubt = " That is within noise of the goal: use more replicates." * (
                found.low is not None
            )
            return [f"The goal is out of reach of {self.noun} alone. {at_best}{doubt}"]
        lines = [f"{share(found.minimum)} (95% confidence interval {interval(found)})."]
        if found.minimum == 0:
            lines[0] += " The goal is met even with none."
        if found.high is None:
            lines[0] += " No value meets the goal beyond doubt: use more replicates."
        if found.lost_at is not None:
            lines.append(
                f"More is not always better: {share(found.lost_at)} falls short. {at_best}"
            )
        return lines

    def response_table(self, curve: Curve) -> Shown:
        rows = [
            [
                share(x),
                self._response(e.value),
                f"{self._response(e.low)} to {self._response(e.high)}",
                "yes" if e.value >= self.level else "no",
            ]
            for x, e in curve.items()
        ]
        heading = "Mean" if self.probability is None else "Chance"
        headings = [self.noun.capitalize(), heading, "95% interval", "Goal met"]
        return Shown("The values tried", headings, rows, 0)

    def frontier_table(self, edge: dict[float, Least]) -> Shown:
        rows = [
            [share(x), "out of reach" if e.minimum is None else share(e.minimum), interval(e)]
            for x, e in edge.items()
        ]
        headings = [self._noun(self.other).capitalize(), f"Least {self.noun}", "95% interval"]
        return Shown("The frontier", headings, rows, 0)
