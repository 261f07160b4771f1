"""What `standard` solves for: its scale, the point that each value makes, and its words."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import match
from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Mention, Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.experiment.curve import Scale
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import Runner
from shad_abm.findings import labels
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import as_written, extremes, mean_of
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import by_id, periods, replaced_by_trigger, replaced_in, with_triggers
from shad_abm.scenario.management import RAISING
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.works_plan import sites_of
from shad_abm.works.dates import NONE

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
    """One number that sets some parameters at some dams, or at all."""

    request: Request
    name: str  # as `solve` gives it
    places: tuple[str, ...]  # dams' ids from the mouth up, or only ALL
    usual_precision: ClassVar[float] = 0.01  # half the interval's width, as a share of the scale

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

    @property
    def at_all(self) -> bool:
        return self.places == (ALL,)

    def at_each(self, value: Any) -> dict[str, Any]:
        return dict.fromkeys(self.places, value)

    def reaches(self, id_: str) -> bool:
        return self.at_all or id_ in self.places

    def distance(self, value: float) -> str:
        """The gap between two values, in words."""
        return self.amount(value)

    def scope(self, settings: Settings) -> str:
        """Where it applies, in full, under the settings that were run."""
        own = set(getattr(settings, self.parameters[0])) - {ALL} if self.at_all else set()
        river, later = self.request.river, own & self._taken_at_first() if own else set()
        but = f" but {labels.dam_names(river, own - later)}" * bool(own - later)
        replaced = any(replaced_by_trigger(self.request.settings, each) for each in self.labels)
        asides = [*self._asides(settings), *["until a trigger replaces it"] * replaced]
        if later:
            asides.append(f"and at {labels.dam_names(river, later)} only until it is changed there")
        return self.where + but + "".join(f", {each}" for each in asides) + "," * bool(asides)

    def _taken_at_first(self) -> set[str]:
        """The ids of the dams that take a value for all dams in the first year."""
        request = self.request.at(*self.point(self.scale(1.0).highest))
        first = periods(request.river, request.settings)[0][1]
        return {dam.id for dam in self._dams(first)} - set(getattr(first, self.parameters[0]))

    def _asides(self, settings: Settings) -> list[str]:
        """What must be said beside a value, for it to be read rightly."""
        return []

    def _dams(self, settings: Settings) -> list[Barrier]:
        """Those that take the value."""
        name, dams = self.parameters[0], self.request.river.barriers
        if not self.at_all:
            return [dams[id_] for id_ in self.places]
        own = self.request.options.get(name, ())
        return [dam for dam in dams.values() if settings.covers(name, dam) and dam.id not in own]

    @property
    def _every_period(self) -> list[Settings]:
        river, settings = self.request.river, self.request.settings
        return [then for _, then in periods(river, with_triggers(settings))]

    def check(self) -> None:  # noqa: B027
        """Raise an InputError if the river has nothing that this could be solved for."""

    def prepared(self, study: Study, runner: Runner, goal: Goal) -> "Unknown":
        """Itself, after any runs that it needs before the search."""
        return self

    def at_the_answer(self, value: float, goal: Goal) -> tuple[list[str], dict[str, Any]]:
        """What follows from this value: paragraphs of the answer, and keys of the summary."""
        return [], {}

    def notes(self) -> list[str]:
        trucks = any(
            then.fishway_at(dam).get("truck_share")
            for then in self._every_period
            for dam in self.request.river.barriers.values()
        )
        causes = ["triggers"] * bool(self.request.settings.triggers) + ["trucks"] * trucks
        uneven = Note(
            f"With {' and '.join(causes)}, the result can fall as the standard rises.",
            "The search tries the whole range in ten strides, so it could miss a narrow span in "
            "which the goal is met, or lost again.",
            "Sweep the values near the one that you mean to use.",
        )
        return [uneven] * bool(causes)

    def other(self) -> "Unknown":
        """What a frontier holds at each of its levels."""
        return _checked(Rate(self.request, "upstream", self.places))

    @property
    def labels(self) -> list[str]:
        """What varies, as `findings.labels` names it."""
        if self.at_all:
            return list(self.parameters)
        return [f"{name}.{id_}" for name in self.parameters for id_ in self.places]

    @property
    def where(self) -> str:
        if self.at_all:
            return "at each dam"
        names = [self.request.river.barriers[id_].name for id_ in self.places]
        return f"at {'each of ' * (len(names) > 1)}{listed(names)}"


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
        return labels.noun(request.river, final, self.name, self.places)

    def point(self, value: float) -> Point:
        layer = {name: self.at_each(value) for name in self.parameters}
        if len(layer) > 1 and self.at_all:
            # Where an option names a dam's survival, its juveniles go on faring as its adults do.
            options = self.request.options
            for dam in options.get(_ADULT, {}).keys() - {ALL, *options.get(_JUVENILE, ())}:
                layer[_JUVENILE][dam] = as_written(options[_ADULT][dam])  # type: ignore[assignment]
        return [layer | RAISING if self._may_raise else layer]

    @property
    def where(self) -> str:
        river, settings = self.request.river, self.request.settings
        passed_over = self.at_all and self.name != "upstream" and sites_of(river, settings)
        return super().where + " without works" * bool(passed_over)

    @cached_property
    def _may_raise(self) -> bool:
        return self.name == "upstream" and any(map(self._eventual, self._every_period))

    def _eventual(self, settings: Settings) -> dict[str, Any]:
        """The eventual passage of the dams that take the value and have one."""
        given = {dam.id: settings.value_at("eventual_passage", dam) for dam in self._dams(settings)}
        return {id_: share for id_, share in given.items() if share not in (None, NONE)}

    def _asides(self, settings: Settings) -> list[str]:
        if self.name != "upstream" or settings.timing_rule != "once":
            return []
        river, timed = self.request.river, self._eventual(settings)
        if not timed:
            return ["as a share of the season's fish"]
        hours = {id_: settings.value_at("hours", river.barriers[id_]) for id_ in timed}
        in_time = f"as the share that passes within {labels.rates_in_words(river, 'hours', hours)}"
        if len(timed) == len(self._dams(settings)):
            return [in_time]
        others = "a share of the season's fish elsewhere"
        return [f"{in_time} at {labels.dam_names(river, timed)} and {others}"]

    def at_the_answer(self, value: float, goal: Goal) -> tuple[list[str], dict[str, Any]]:
        if not self._may_raise:
            return [], {}
        river, every = self.request.river, self._every_period
        lowest: dict[str, Any] = {}
        for id_, each in (pair for then in every for pair in self._eventual(then).items()):
            lowest[id_] = min(lowest.get(id_, each), each, key=mean_of)
        raised = {id_: each for id_, each in lowest.items() if extremes(each)[0] < value}
        kept = {id_: each for id_, each in lowest.items() if id_ not in raised}

        def given(shares: dict[str, Any]) -> str:
            return labels.rates_in_words(river, "eventual_passage", shares, len(shares) + 1)

        said = []
        if raised:
            said.append(
                f"Eventual passage was given as {given(raised)}. More fish cannot pass in time "
                f"than ever pass, so wherever it is below {share(value)} it is raised to that."
            )
        if kept:
            said.append(
                f"That answer rests on an eventual passage of {given(kept)}: the standard decides "
                "only how soon those fish pass."
            )
        return said, {"eventual_passage_raised": list(raised)}

    def notes(self) -> list[str]:
        said = "The search raises eventual passage to any upstream passage that is above it."
        return [*[caution(said)] * self._may_raise, *super().notes()]

    def other(self) -> Unknown:
        return _checked(replace(self, name=_ADULT if self.name == "upstream" else "upstream"))


def unknown_of(
    request: Request,
    solve: object,
    dam: str | Sequence[str] | None,
    others: Mapping[str, tuple[type[Unknown], str]],
) -> Unknown:
    """`others` has the kind and the name of each choice that is not a rate."""
    kinds = {name: (Rate, name) for name in _RATES} | dict(others)
    kind, name = kinds[match("standard to solve for called", solve, kinds)]
    unknown = _checked(kind(request, name, _places(request, dam)))
    for each in unknown.parameters:
        if any(place in request.options.get(each, ()) for place in unknown.places):
            warn(Phrase("{} is solved for, so its value is not used.", Mention(each)))
    return unknown


def _places(request: Request, dam: str | Sequence[str] | None) -> tuple[str, ...]:
    dams = request.river.barriers
    names = list(dam) if isinstance(dam, Iterable) and not isinstance(dam, str) else [dam or ALL]
    with located("dam"):
        ids = {id_ for name in names for id_ in by_id({name: None}, dams.values(), "dam")}
        if not ids:
            raise InputError("the list is empty.", remedy="Name a dam, or leave it out for all.")
        if ALL in ids and len(ids) > 1:
            raise InputError("both all dams and single ones are named.", remedy="Keep either.")
        for id_ in request.settings.remove:
            if id_ in ids:
                raise InputError(
                    f"{id_} is removed, so it has no standard. Keep it, or name another."
                )
    return tuple(id_ for id_ in (ALL, *dams) if id_ in ids)


def _checked(unknown: Unknown) -> Unknown:
    unknown.check()
    settings, dams = unknown.request.settings, unknown.request.river.barriers.values()
    for label in unknown.labels:
        name = label.partition(".")[0]
        if unknown.at_all and not any(settings.covers(name, dam) for dam in dams):
            raise InputError(
                f"{name}: no standing dam is covered, so there is nothing to solve.",
                remedy=_WORKS_INSTEAD * any(map(settings.has_works, dams)),
            )
        if year := replaced_in(settings, label):
            year = settings.calendar(year)
            raise InputError(f"{name} is solved for, but changes in year {year}. Drop the change.")
    unknown.request.at(*unknown.point(unknown.scale(1.0).highest))
    return unknown
