"""The points of a study, and the runs that are made at each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, setting
from shad_abm.experiment.axes import MOST_POINTS, Axis, split
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import MOST_RUNS, Case
from shad_abm.parameters.declare import ALL
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM
from shad_abm.scenario.layers import periods, places_by_id, replaced_in
from shad_abm.scenario.management import BY_DAM, BY_DESIGN, GOING_DOWN
from shad_abm.scenario.request import Request, RiverLike, prepare
from shad_abm.works.parameters import WORKS_BY_DAM
from shad_abm.works.turbines import listed_turbines

_SPREAD_POINTS = 500
_OF_WORKS = (*WORKS_BY_DAM, *BY_DESIGN)
_ADD_UP = ("changes", "triggers", "remove")


def point_of(axes: Sequence[Axis], values: Sequence[Any]) -> Point:
    """The layers that give each axis its value. Removal is last, so it takes a dam out whole."""
    layer: dict[str, Any] = {}
    for axis, value in zip(axes, values, strict=True):
        if axis.place is None:
            layer[axis.name] = value
        else:
            layer.setdefault(axis.name, {})[axis.place] = value
    last = [{name: layer.pop(name)} for name in _ADD_UP if name in layer]
    return [layer, *last]


class Space:
    """What varies about a request."""

    def __init__(self, request: Request, axes: Sequence[Axis]) -> None:
        self.request, self.axes = request, []
        for axis in axes:
            if axis.place is not None:
                with located(axis.name):
                    (place,) = places_by_id(axis.name, {axis.place: None}, request.river)
                axis = axis._replace(place=place)
            self.axes.append(axis)
        self.labels = [axis.label for axis in self.axes]

    def point(self, values: Sequence[Any]) -> Point:
        return point_of(self.axes, values)

    def in_force(self, values: Sequence[Any]) -> list[Any]:
        """The values, with what the river or the scenario gives in place of an option left out."""
        below = self.request.beneath[-1]
        return [
            below.model_dump(mode="json", include={axis.name})[axis.name] if v is None else v
            for axis, v in zip(self.axes, values, strict=True)
        ]

    def cells(self, values: Sequence[Any]) -> dict[str, float | str]:
        """A point's columns in a table."""
        pairs = zip(self.axes, self.in_force(values), strict=True)
        return {axis.label: axis.cell(value) for axis, value in pairs}

    def named(self, values: Sequence[Any]) -> str:
        return ", ".join(f"{label} = {setting(v)}" for label, v in self.cells(values).items())


def prepare_space(river: RiverLike, scenario: object, parameters: Mapping[str, Any]) -> Space:
    """What varies, about the request that the fixed parameters make."""
    fixed, axes = split(parameters)
    # Some fixed values make sense only beside those that vary, so one of each stands in.
    linked = {*_OF_WORKS, *FISHWAY_BY_DAM}
    if "eventual_passage" in {*fixed, *(axis.name for axis in axes)}:
        linked.add("upstream")
    whole = [axis for axis in axes if axis.place in (None, ALL) or axis.name in linked]
    first = point_of(whole, [axis.values[0] for axis in whole])[0]
    space = Space(request := prepare(river, scenario, fixed, first), axes)
    dams = request.river.barriers.values()
    for axis in space.axes:
        named = axis.place not in (None, ALL) and axis.place in places_by_id(
            axis.name, fixed.get(axis.name, {}), request.river
        )
        if named or space.labels.count(axis.label) > 1:
            raise InputError(f"{axis.label} is given twice. Keep one.")
        if axis.label in BY_DAM and not any(request.settings.covers(axis.name, d) for d in dams):
            raise InputError(
                f"{axis.name} would vary, but covers no standing dam"
                + (
                    _with_or_without(axis.name)
                    if request.settings.turbines
                    else ". Give one value."
                )
            )
        if axis.name in BY_DESIGN:
            _check_used(space, str(axis.place).partition(".")[0])
        if replaced_in(request.settings, axis.label) == 1:
            raise InputError(f"{axis.label} varies, but a change in year 1 replaces it. Drop that.")
    return space


def _with_or_without(name: str) -> str:
    if name in GOING_DOWN:
        return " that has no works. To vary a rate in place of a dam's works, name the dam."
    return f"{' that has works' * (name in _OF_WORKS)}. Give one value."


def _check_used(space: Space, design: str) -> None:
    years = [then for _, then in periods(space.request.river, space.request.settings)]
    lists = [listed for then in years for listed in then.turbines.values()]
    lists += [listed for axis in space.axes if axis.name == "turbines" for listed in axis.values]
    if not any(design in listed_turbines(listed) for listed in lists):
        raise InputError(f"the design {design} would vary, but no dam's turbines include it.")


class Design:
    """A full grid or, with `samples`, a Latin hypercube. Runs are numbered point by point."""

    def __init__(self, study: Study, space: Space, samples: int | None, paired: bool) -> None:
        self.study, self.space, self.samples, self.paired = study, space, samples, paired
        self._sizes = [len(axis.values) for axis in space.axes]
        self.points = samples or math.prod(self._sizes)
        self.runs = self.points * study.replicates
        for axis in space.axes:
            if axis.continuous and samples is None:
                raise InputError(
                    f"{axis.label}: the range has no step.",
                    remedy=Phrase(
                        "Add one (0.1:1:0.1), or draw from it with {}.", Setting("samples", "N")
                    ),
                )
        if self.points > MOST_POINTS or self.runs > MOST_RUNS:
            raise InputError(
                f"{counted(self.points, 'point')} of {counted(study.replicates, 'replicate')} "
                f"make {self.runs:,} runs. The limits are {MOST_POINTS:,} points and "
                f"{MOST_RUNS:,} runs.",
                remedy=Phrase(
                    "Take larger steps, fewer replicates or fewer {}.", Setting("samples")
                ),
            )

    def spread(self) -> Iterator[tuple[list[Any], Study]]:
        """Every point's values and study. Of a large design, enough to show all that it does."""
        numbers = np.unique(np.linspace(0, self.points - 1, _SPREAD_POINTS).round())
        chosen = [self.values(int(number)) for number in numbers]
        for i, axis in enumerate(self.space.axes if self.points > _SPREAD_POINTS else ()):
            seen = [values[i] for values in chosen]
            missed = [] if axis.numeric else [v for v in axis.values if v not in seen]
            chosen += [[*chosen[0][:i], value, *chosen[0][i + 1 :]] for value in missed]
        for values in chosen:
            with located(f"at {self.space.named(values)}"):
                study = self.study.at(self.space.point(values))
            yield values, study

    def check(self) -> None:
        for _ in self.spread():
            pass

    @cached_property
    def _levels(self) -> np.ndarray:
        from scipy.stats import qmc  # Slow to load, and workers never need it.

        luck = np.random.default_rng(self.study.seed)
        return qmc.LatinHypercube(len(self._sizes), rng=luck).random(self.points)

    def values(self, number: int) -> list[Any]:
        axes = self.space.axes
        if self.samples:
            return [axis.at(level) for axis, level in zip(axes, self._levels[number], strict=True)]
        places = np.unravel_index(number, self._sizes)
        return [axis.values[place] for axis, place in zip(axes, places, strict=True)]

    def cases(self, runs: range) -> Iterator[tuple[int, Case]]:
        """These runs, as the cases of each point that they touch."""
        n = self.study.replicates
        for number in range(runs.start // n, (runs.stop - 1) // n + 1):
            first, stop = max(runs.start, number * n), min(runs.stop, (number + 1) * n)
            shift = number * n if self.paired else 0
            point = self.space.point(self.values(number))
            yield number, Case(point, range(first - shift, stop - shift))
