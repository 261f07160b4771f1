"""Choosing which values to try, and on how many replicates, to find where a response is enough.

The search knows nothing of what it varies, nor of what responds. It scans the whole scale on few
replicates, and then spends more only near the first crossing, until the interval is narrow enough.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from shad_abm.experiment.curve import Curve, Scale, bracket, crossing, least
from shad_abm.experiment.estimates import Estimate

Respond = Callable[[Sequence[float], int], list[Estimate]]  # values, and replicates at each
SCAN_POINTS = 11
_CLOSE_ENOUGH = 5  # Within this many steps, the interval's ends are interpolated.
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 4
# The search looks at a point several times, so it wants more than a 95% limit to stop looking.
_BEYOND_DOUBT = 1.5
_SHARES = Scale()


class Effort(NamedTuple):
    """Replicates go from `first` up to `most`, until half the interval is within `precision`."""

    first: int
    most: int
    precision: float = math.inf

    def is_met(self, low: float | None, high: float | None, scale: Scale = _SHARES) -> bool:
        if low is None or high is None:
            return False
        return scale.apart(low, high) <= 2 * self.precision + 1e-9


def search(respond: Respond, level: float, scale: Scale, effort: Effort) -> Curve:
    """The response at the values tried. Those next to the answer have the most replicates."""
    tries = _Tries(respond, level, scale, effort.first)
    tries.scan()
    while True:
        last = tries.replicates >= effort.most
        # Rounding outwards adds a step to the interval, as a rule.
        too_wide = tries.width() / max(2 * effort.precision / scale.step - 1, 0.5)
        if last or too_wide <= 1:
            tries.close_in(at_any_cost=effort.first == effort.most)
            found = least(tries.curve, level, scale)
            if last or effort.is_met(found.low, found.high, scale) or tries.out_of_reach():
                return tries.curve
        growth = min(max(too_wide**2, _LEAST_GROWTH), _MOST_GROWTH)
        tries.grow(min(effort.most, math.ceil(tries.replicates * growth)))


class _Tries:
    """The response by step. A try is *stale* if it has fewer replicates than are now in use."""

    def __init__(self, respond: Respond, level: float, scale: Scale, replicates: int) -> None:
        self._respond, self._level, self._scale = respond, level, scale
        self.replicates = replicates
        self._seen: dict[float, Estimate] = {}
        self._scanned = {round(scale.steps * i / (SCAN_POINTS - 1)) for i in range(SCAN_POINTS)}

    @property
    def curve(self) -> Curve:
        return {self._scale.value(int(step)): found for step, found in self._seen.items()}

    def _try(self, steps: Iterable[float]) -> None:
        wanted = sorted(steps)
        found = self._respond([self._scale.value(int(step)) for step in wanted], self.replicates)
        self._seen = dict(sorted((self._seen | dict(zip(wanted, found, strict=True))).items()))

    def _is_stale(self, step: float) -> bool:
        return self._seen[step].replicates < self.replicates

    def _in_doubt(self, step: float) -> bool:
        value, low, high, _ = self._seen[step]
        reach = high - value if value < self._level else value - low
        return abs(value - self._level) < _BEYOND_DOUBT * reach

    def _best(self) -> float:
        return max(self._seen, key=lambda step: self._seen[step].value)

    def scan(self) -> None:
        wanted: Iterable[float] = self._scanned
        while wanted:
            self._try(wanted)
            wanted = self._around_peaks() - set(self._seen)

    def _around_peaks(self) -> set[float]:
        """A peak that falls short where it was tried may reach the level between two tries."""
        seen, tried, steps = self._seen, list(self._seen), set()
        short = next((i for i, s in enumerate(tried) if seen[s].value >= self._level), len(tried))
        for i in range(short):
            near = tried[max(i - 1, 0) : i + 2]
            values = [seen[step].value for step in near]
            height = seen[tried[i]].value
            if height == max(values) and 2 * height - min(values) >= self._level:
                steps |= {(s + tried[i]) // 2 for s in near if abs(s - tried[i]) > _CLOSE_ENOUGH}
        return steps

    def out_of_reach(self) -> bool:
        return not any(e.value >= self._level or self._in_doubt(s) for s, e in self._seen.items())

    def width(self) -> float:
        """About how many steps wide the interval would be, were the search to close in now."""
        if self.out_of_reach():
            return 0.0
        around = bracket(self._seen, self._level)
        if around is None or crossing(self._seen, self._level, "low") is None:
            return math.inf
        if around.below == around.above:  # The lowest value meets the level.
            return math.inf if self._in_doubt(around.above) else 0.0
        ends = sorted((around.below, around.above), key=lambda step: abs(step - around.crossing))
        nearest = self._seen[min(ends, key=self._is_stale)]
        rise = self._seen[around.above].value - self._seen[around.below].value
        spread = (nearest.high - nearest.low) * (nearest.replicates / self.replicates) ** 0.5
        return spread * (around.above - around.below) / rise

    def grow(self, replicates: int) -> None:
        """Take more replicates, at first only where they tell the most."""
        around = bracket(self._seen, self._level)
        unproven = around is None or crossing(self._seen, self._level, "low") is None
        step = self._best() if around is None or unproven else math.ceil(around.crossing)
        # A try that has just been outdone keeps its runs, so it costs little to come back to.
        fresh = [s for s in self._seen if not self._is_stale(s) and s not in self._scanned]
        step = next((s for s in fresh if abs(s - step) <= 1 and not unproven), step)
        self._seen = {s: e for s, e in self._seen.items() if s in self._scanned or s == step}
        self.replicates = replicates
        self._try([step])

    def close_in(self, at_any_cost: bool) -> None:
        """Try values until the crossing and its limits each lie between fresh tries."""
        while (step := self._next(at_any_cost)) is not None:
            self._try([step])

    def _next(self, at_any_cost: bool) -> float | None:
        seen, level, best = self._seen, self._level, self._best()
        if self._is_stale(best) and self._in_doubt(best):
            return best
        low, high = crossing(seen, level, "high"), crossing(seen, level, "low")
        if high is None and self._in_doubt(best) and not at_any_cost:
            return None  # There will be no answer to quote, so it needs no refining.
        near = max(_CLOSE_ENOUGH, ((high or 0) - (low or 0)) / 3)
        for side, gap, rounded in (
            ("value", 1, math.ceil),
            ("high", near, math.floor),
            ("low", near, math.ceil),
        ):
            if (around := bracket(seen, level, side)) is None:
                continue
            below, at, above = around
            stale = [step for step in (below, above) if self._is_stale(step)]
            for step in stale:
                if self._in_doubt(step) or above - below == 1:
                    return step
            if above - below > (1 if stale else gap):
                return min(max(rounded(at), below + 1), above - 1)
        # What is said to fall short again must do so on the same replicates.
        met = next((step for step, e in seen.items() if e.value >= level), math.inf)
        lost = next((step for step, e in seen.items() if step > met and e.value < level), None)
        return lost if lost is not None and self._is_stale(lost) and self._in_doubt(lost) else None
