"""The points of a study, and the runs that are made at each."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.plain import counted, setting
from shad_abm.experiment.axes import MOST_POINTS, Axis, split
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import MOST_RUNS, Case, with_values
from shad_abm.parameters.declare import ALL
from shad_abm.river.river import River
from shad_abm.scenario.layers import by_id, replaced_in
from shad_abm.scenario.request import Request, RiverLike, prepare
from shad_abm.scenario.settings import BY_DAM, BY_UNIT

_CHECKED_POINTS = 500
_ADD_UP = ("remove", "changes")


class Space:
    """What varies, and the fixed values that share its layer."""

    def __init__(self, river: River, fixed: Mapping[str, Any], axes: Sequence[Axis]) -> None:
        self.axes = [axis._replace(place=_id(river, axis.name, axis.place)) for axis in axes]
        # A catchment's value would wipe out the dams' own, were they not set again beside it.
        self._beside: dict[str, Any] = {
            axis.name: {_id(river, axis.name, place): v for place, v in fixed[axis.name].items()}
            for axis in axes
            if axis.name in fixed
        }
        if any(axis.name == "remove" for axis in axes):  # It would clear them too.
            self._beside = {
                n: v for n, v in fixed.items() if n in (*BY_DAM, "changes")
            } | self._beside
        self.labels = labels = [axis.label for axis in self.axes]
        for axis in self.axes:
            if labels.count(axis.label) > 1 or axis.place in self._beside.get(axis.name, ()):
                raise InputError(f"{axis.label} is given twice. Keep one.")

    def layer(self, point: Sequence[Any]) -> dict[str, Any]:
        """The parameters that put a study at this point, which has a value for each axis."""
        values: dict[str, Any] = {name: copy.copy(own) for name, own in self._beside.items()}
        for axis, value in zip(self.axes, point, strict=True):
            if axis.place is None:
                values[axis.name] = value
            else:
                values.setdefault(axis.name, {})[axis.place] = value
        return values

    def named(self, point: Sequence[Any]) -> str:
        pairs = zip(self.axes, point, strict=True)
        return ", ".join(f"{axis.label} = {setting(axis.cell(value))}" for axis, value in pairs)


def _id(river: River, name: str, place: str | None) -> str | None:
    if place is None:
        return None
    parts: Mapping[str, Any]
    parts, what = (river.barriers, "dam") if name in BY_DAM else (river.channels, "channel")
    if name in BY_UNIT:
        parts, what = river.units, "unit"
    with located(name):
        return next(iter(by_id({place: None}, parts.values(), what)))


def prepare_space(
    river: RiverLike, scenario: object, parameters: Mapping[str, Any]
) -> tuple[Request, Space]:
    """The request, at the first value of each axis, and what varies from there."""
    fixed, axes = split(parameters)
    # Some fixed values make sense only beside those that vary, so one of each stands in.
    start = {name: dict(v) if name in (*BY_DAM, *BY_UNIT) else v for name, v in fixed.items()}
    for axis in axes:
        if axis.place is None and axis.name not in _ADD_UP:
            start[axis.name] = axis.values[0]
        elif axis.place == ALL:
            start.setdefault(axis.name, {})[ALL] = axis.values[0]
    request = prepare(river, scenario, start)
    space, dams = Space(request.river, fixed, axes), request.river.barriers.values()
    for axis in space.axes:
        if axis.label in BY_DAM and not any(
            request.settings.covers(axis.name, dam) for dam in dams
        ):
            raise InputError(f"{axis.name} would vary, but covers no standing dam. Give one value.")
        if replaced_in(request.settings, axis.label) == 1:
            raise InputError(f"{axis.label} varies, but a change in year 1 replaces it. Drop that.")
    return request, space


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
                    f"{axis.label}: the range has no step. Add one (0.1:1:0.1), or draw from it "
                    "with --samples N."
                )
        if self.points > MOST_POINTS or self.runs > MOST_RUNS:
            raise InputError(
                f"{counted(self.points, 'point')} of {counted(study.replicates, 'replicate')} "
                f"make {self.runs:,} runs. The limits are {MOST_POINTS:,} points and "
                f"{MOST_RUNS:,} runs. Take larger steps, fewer replicates or fewer --samples."
            )

    def check(self) -> None:
        """Try the settings of every point or, in a large design, of points spread through it."""
        for number in np.unique(np.linspace(0, self.points - 1, _CHECKED_POINTS).round()):
            point = self.point(int(number))
            with located(f"at {self.space.named(point)}"):
                with_values(self.study, self.space.layer(point))

    @cached_property
    def _levels(self) -> np.ndarray:
        from scipy.stats import qmc  # Slow to load, and workers never need it.

        luck = np.random.default_rng(self.study.seed)
        return qmc.LatinHypercube(len(self._sizes), rng=luck).random(self.points)

    def point(self, number: int) -> list[Any]:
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
            yield (
                number,
                Case(self.space.layer(self.point(number)), range(first - shift, stop - shift)),
            )
