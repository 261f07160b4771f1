"""A least standard, worded for a manager."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from shad_abm.common.plain import percent, setting
from shad_abm.experiment.axes import Axis
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.search import Curve, Least
from shad_abm.findings.findings import Shown
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import as_written, mean_of
from shad_abm.questions.setup import late_years
from shad_abm.scenario.settings import Settings

NOUNS = {
    "upstream": "upstream passage",
    "downstream": "downstream survival",
    "juvenile_downstream": "juvenile downstream survival",
}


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
        return NOUNS[self.axis.name]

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

    def labels(self) -> tuple[str, str]:
        response = f"{self.goal.noun[0].upper()}{self.goal.noun[1:]}, {self._when}"
        if self.probability is not None:
            response = f"Chance of {self._target} or more, {self._when}"
        return f"{self.noun.capitalize()} {self._where}", response

    def frontier_labels(self) -> tuple[str, str]:
        return f"{NOUNS[self.other].capitalize()} {self._where}", f"Least {self.noun}"

    def _held(self, settings: Settings, name: str, place: str = ALL) -> str:
        """The values that the dams really have."""
        dams = [
            dam
            for dam in self.study.river.barriers.values()
            if place in (ALL, dam.id) and settings.applies(name.removeprefix("juvenile_"), dam)
        ]
        values = sorted({settings.value_at(name, dam) for dam in dams}, key=mean_of)
        values = values or [getattr(settings, name.removeprefix("juvenile_"))[ALL]]
        ends = (values[0], values[-1]) if len(values) > 1 else values
        words = (share(v) if isinstance(v, float) and name != "hours" else setting(v) for v in ends)
        return " to ".join(words) + " hours" * (name == "hours") + " (by dam)" * (len(values) > 1)

    def question(self, settings: Settings) -> str:
        aim = f"a mean of {self._target} {self.goal.noun}"
        if self.probability is not None:
            aim = f"a {share(self.probability)} chance of {self._target} {self.goal.noun}"
        place = str(self.axis.place)
        what, given = self.noun, f"{NOUNS[self.other]} of {self._held(settings, self.other)}"
        if self.other == "upstream":
            given += f" within {self._held(settings, 'hours')}"
        else:
            what += f" within {self._held(settings, 'hours', place)}"
        if settings.juvenile_downstream and self.axis.name != "juvenile_downstream":
            given += f" and juvenile survival of {self._held(settings, 'juvenile_downstream')}"
        elif self.axis.name == "juvenile_downstream":
            given += f" and adult survival of {self._held(settings, 'downstream')}"
        given += " by the last year" * bool(self.study.settings.changes)
        own = [
            b.name
            for b in self.study.river.barriers.values()
            if b.kind == "dam" and b.id in getattr(settings, self.axis.name)
        ]
        what += f" {self._where}" + f" but {' and '.join(own)}" * bool(place == ALL and own)
        return f"What is the least {what} that gives {aim} in {self._when}, with {given}?"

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

    def cautions(self, settings: Settings) -> Iterator[str]:
        name, river = self.axis.name, self.study.river
        if self.axis.place == ALL and (own := set(getattr(settings, name)) - {ALL}):
            values = {
                id_: as_written(getattr(settings, name)[id_])
                for id_ in river.barriers
                if id_ in own
            }
            yield f"These keep their own {self.noun}: {setting(values)}."
        if name == "downstream":
            yield (
                "Juveniles keep the survival that you gave them, where you gave one."
                if settings.juvenile_downstream
                else "Adults and juveniles both take this survival."
            )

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
        headings = [NOUNS[self.other].capitalize(), f"Least {self.noun}", "95% interval"]
        return Shown("The frontier", headings, rows, 0)
