"""What `standard` solves for: its scale, the point that each value makes, and its words."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import match
from shad_abm.common.phrases import Mention, Phrase, Setting
from shad_abm.experiment.curve import Scale
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import Runner
from shad_abm.findings import labels
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import as_written
from shad_abm.scenario.layers import by_id, periods, replaced_in
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.works_plan import sites_of

_ADULT, _JUVENILE = "downstream", "juvenile_downstream"
# What each choice of `solve` sets.
_RATES = {
    "upstream": ("upstream",),
    _ADULT: (_ADULT,),
    _JUVENILE: (_JUVENILE,),
    "both_downstream": (_ADULT, _JUVENILE),
}
_WORKS_INSTEAD = Phrase(
    "A rate for all dams does not reach dams with works. Name one with {} to solve for a rate "
    "in place of its works, or solve for spill or shutdown_days.",
    Setting("dam"),
)
_FINE = 0.0075  # A precision finer than this needs steps of a tenth of a point.


def share(value: float) -> str:
    return f"{100 * value:.4g}%"


@dataclass(frozen=True)
class Unknown(ABC):
    """One number that sets some parameters at one dam, or at all."""

    request: Request
    name: str  # as `solve` gives it
    place: str  # a dam's id, or ALL

    @property
    @abstractmethod
    def parameters(self) -> tuple[str, ...]:
        """The names of those that it sets."""

    @property
    @abstractmethod
    def noun(self) -> str: ...

    @abstractmethod
    def scale(self, precision: float) -> Scale:
        """The values to choose from. `precision` is a share of their range."""

    @abstractmethod
    def point(self, value: float) -> Point: ...

    @abstractmethod
    def amount(self, value: float) -> str:
        """A value in words, with its unit."""

    def distance(self, value: float) -> str:
        """The gap between two values, in words."""
        return self.amount(value)

    def scope(self, settings: Settings) -> str:
        """Where it applies, in full, under the settings that were run."""
        return self.where

    def check(self) -> None:  # noqa: B027
        """Raise an InputError if the river has nothing that this could be solved for."""

    def prepared(self, study: Study, runner: Runner, goal: Goal) -> "Unknown":
        """Itself, after any runs that it needs before the search."""
        return self

    def at_the_answer(self, value: float, goal: Goal) -> tuple[list[str], dict[str, Any]]:
        """What follows from this value: paragraphs of the answer, and keys of the summary."""
        return [], {}

    def notes(self) -> list[str]:
        return []

    def other(self) -> "Unknown":
        """What a frontier holds at each of its levels."""
        return _checked(Rate(self.request, "upstream", self.place))

    @property
    def labels(self) -> list[str]:
        """What varies, as `findings.labels` names it."""
        return [name if self.place == ALL else f"{name}.{self.place}" for name in self.parameters]

    @property
    def where(self) -> str:
        river = self.request.river
        return "at each dam" if self.place == ALL else f"at {river.barriers[self.place].name}"


class Share(Unknown):
    """A value from 0 to 1."""

    def scale(self, precision: float) -> Scale:
        return Scale(0.0, 1.0, 200 if precision >= _FINE else 1000)

    def amount(self, value: float) -> str:
        return share(value)

    def distance(self, value: float) -> str:
        return f"{100 * value:.4g} point{'s' * (round(100 * value, 6) != 1)}"


class Rate(Share):
    """A share of fish that pass or survive."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return _RATES[self.name]

    @property
    def noun(self) -> str:
        if len(self.parameters) > 1:
            return "downstream survival of adults and juveniles"
        request = self.request.at(*self.point(1.0))
        final = periods(request.river, request.settings)[-1][1]
        return labels.noun(request.river, final, self.name, [self.place])

    def point(self, value: float) -> Point:
        layer = {name: {self.place: value} for name in self.parameters}
        if len(layer) > 1 and self.place == ALL:
            # Where an option names a dam's survival, its juveniles go on faring as its adults do.
            options = self.request.options
            for dam in options.get(_ADULT, {}).keys() - {ALL, *options.get(_JUVENILE, ())}:
                layer[_JUVENILE][dam] = as_written(options[_ADULT][dam])  # type: ignore[assignment]
        return [layer]

    @property
    def where(self) -> str:
        river, settings = self.request.river, self.request.settings
        passed_over = self.place == ALL and self.name != "upstream" and sites_of(river, settings)
        return super().where + " without works" * bool(passed_over)

    def scope(self, settings: Settings) -> str:
        own = set(getattr(settings, self.parameters[0])) - {ALL} if self.place == ALL else set()
        but = f" but {labels.dam_names(self.request.river, own)}" * bool(own)
        by_season = self.name == "upstream" and settings.timing_rule == "once"
        return self.where + but + ", as a share of the season's fish," * by_season

    def other(self) -> Unknown:
        return _checked(replace(self, name=_ADULT if self.name == "upstream" else "upstream"))


def unknown_of(
    request: Request,
    solve: object,
    dam: str | None,
    others: Mapping[str, tuple[type[Unknown], str]],
) -> Unknown:
    """`others` has the kind and the name of each choice that is not a rate."""
    kinds = {name: (Rate, name) for name in _RATES} | dict(others)
    kind, name = kinds[match("standard to solve for called", solve, kinds)]
    with located("dam"):
        (place,) = by_id({dam or ALL: None}, request.river.barriers.values(), "dam")
    if place in request.settings.remove:
        raise InputError(
            f"dam: {place} is removed, so it has no standard. Keep it, or name another."
        )
    unknown = _checked(kind(request, name, place))
    for each in unknown.parameters:
        if place in request.options.get(each, ()):
            warn(Phrase("{} is solved for, so its value is not used.", Mention(each)))
    return unknown


def _checked(unknown: Unknown) -> Unknown:
    unknown.check()
    settings, dams = unknown.request.settings, unknown.request.river.barriers.values()
    for name, label in zip(unknown.parameters, unknown.labels, strict=True):
        if unknown.place == ALL and not any(settings.covers(name, dam) for dam in dams):
            raise InputError(
                f"{name}: no standing dam is covered, so there is nothing to solve.",
                remedy=_WORKS_INSTEAD * any(map(settings.has_works, dams)),
            )
        if year := replaced_in(settings, label):
            year = settings.calendar(year)
            raise InputError(f"{name} is solved for, but changes in year {year}. Drop the change.")
    unknown.request.at(*unknown.point(unknown.scale(1.0).highest))
    return unknown
