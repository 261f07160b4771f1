"""A noisy response along one scale, and where it first reaches a level. It need not rise."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from shad_abm.experiment.estimates import Estimate

Curve = dict[float, Estimate]  # in rising order of the value tried


class Scale(NamedTuple):
    """The values that an answer may take: `steps` equal steps from `lowest` to `highest`."""

    lowest: float = 0.0
    highest: float = 1.0
    steps: int = 200

    @property
    def step(self) -> float:
        return (self.highest - self.lowest) / self.steps

    def value(self, step: int) -> float:
        return self.lowest + (self.highest - self.lowest) * step / self.steps

    def place(self, value: float) -> float:
        """How many steps up a value lies."""
        return round((value - self.lowest) / self.step, 6)

    @property
    def span(self) -> float:
        """What a precision is a share of, in the units of `step` and `apart`."""
        return self.highest - self.lowest

    @property
    def finest(self) -> float:
        """One step, as a precision."""
        return 1 / self.steps

    def apart(self, low: float, high: float) -> float:
        return high - low


class Ratios(Scale):
    """Zero, and then steps of equal ratio from 10 to `highest`, rounded to three figures.

    Distances on it are differences of logarithms, so a precision is a share of the answer.
    """

    _FIRST = 10.0

    @property
    def step(self) -> float:
        return math.log(self.highest / self._FIRST) / (self.steps - 1)

    def value(self, step: int) -> float:
        return float(f"{self._FIRST * math.exp(self.step * (step - 1)):.3g}") if step else 0.0

    def place(self, value: float) -> float:
        if value < self._FIRST:
            return value / self._FIRST
        place = 1 + math.log(value / self._FIRST) / self.step
        return round(place) if self.value(round(place)) == value else place

    @property
    def span(self) -> float:
        return 1.0

    @property
    def finest(self) -> float:
        return self.step

    def apart(self, low: float, high: float) -> float:
        return (self.place(high) - self.place(low)) * self.step


class Least(NamedTuple):
    """`low` and `high` are where the response's confidence limits first reach the level."""

    minimum: float | None
    low: float | None
    high: float | None
    lost_at: float | None  # the first value tried above the minimum that falls short again
    best_at: float

    @property
    def at_the_ceiling(self) -> bool:
        """Whether the best response can be shown neither to reach the level nor to miss it."""
        return self.low is not None and self.high is None


class Bracket(NamedTuple):
    """The tries on each side of the first crossing, and the crossing between them."""

    below: float
    crossing: float
    above: float


def bracket(curve: Mapping[float, Estimate], level: float, side: str = "value") -> Bracket | None:
    below = None
    for x, found in curve.items():
        if (height := getattr(found, side)) >= level:
            if below is None:
                return Bracket(x, x, x)
            rise = height - getattr(curve[below], side)
            return Bracket(below, x - (x - below) * (height - level) / rise, x)
        below = x
    return None


def crossing(curve: Mapping[float, Estimate], level: float, side: str = "value") -> float | None:
    """Where the curve, or one of its limits, first reaches the level, by straight lines."""
    found = bracket(curve, level, side)
    return None if found is None else found.crossing


def least(curve: Curve, level: float, scale: Scale) -> Least:
    """The interval is rounded outwards to the scale."""
    minimum = next((x for x, found in curve.items() if found.value >= level), None)
    low, high = crossing(curve, level, "high"), crossing(curve, level, "low")
    lost_at = None
    if minimum is not None:
        lost_at = next((x for x, e in curve.items() if x > minimum and e.value < level), None)
    if high is not None and minimum is not None:
        high = max(scale.value(math.ceil(scale.place(high))), minimum)
    return Least(
        minimum,
        None if low is None else scale.value(math.floor(scale.place(low))),
        high,
        lost_at,
        max(curve, key=lambda x: curve[x].value),
    )
