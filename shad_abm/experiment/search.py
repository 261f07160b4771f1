"""The least value from 0 to 1 at which a noisy response reaches a level. It need not rise."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from shad_abm.experiment.goal import Estimate

STEPS = 200  # The answer is a multiple of 1 / STEPS, at which the level was seen to be reached.
FIRST_SCAN = range(0, STEPS + 1, 20)
_CLOSE_ENOUGH = 5  # Within this many steps, the interval's ends are interpolated.
Curve = dict[float, Estimate]


class Least(NamedTuple):
    """`low` and `high` are where the response's confidence limits first reach the level."""

    minimum: float | None
    low: float | None
    high: float | None
    lost_at: float | None  # the first value tried above the minimum that falls short again
    best_at: float


def search(respond: Callable[[Sequence[float]], list[Estimate]], level: float) -> Curve:
    """Scan the whole range, then close in on the first crossing and on its interval."""
    seen: dict[int, Estimate] = {}
    wanted = list(FIRST_SCAN)
    while wanted:
        seen |= zip(wanted, respond([step / STEPS for step in wanted]), strict=True)
        seen = dict(sorted(seen.items()))
        wanted = sorted(_next_steps(seen, level) - set(seen))
    return {step / STEPS: found for step, found in seen.items()}


def _next_steps(seen: Mapping[int, Estimate], level: float) -> set[int]:
    steps = set()
    for side in ("value", "low", "high"):
        bracket = _bracket({step: getattr(e, side) for step, e in seen.items()}, level)
        if bracket is None:
            continue
        below, crossing, above = bracket
        if side == "value" and above - below > 1:
            steps.add(int(min(max(math.ceil(crossing), below + 1), above - 1)))
        elif above - below > _CLOSE_ENOUGH:
            steps.add(int(below + above) // 2)
    # A peak that falls short where it was tried may reach the level between two tries.
    tried = list(seen)
    short = next((i for i, step in enumerate(tried) if seen[step].value >= level), len(tried))
    for i in range(short):
        near = tried[max(i - 1, 0) : i + 2]
        values = [seen[step].value for step in near]
        height = seen[tried[i]].value
        if height == max(values) and 2 * height - min(values) >= level:
            steps |= {(s + tried[i]) // 2 for s in near if abs(s - tried[i]) > _CLOSE_ENOUGH}
    return steps


def _bracket(heights: Mapping[float, float], level: float) -> tuple[float, float, float] | None:
    """The tries on each side of the first crossing, and the crossing between them."""
    below = None
    for x, height in heights.items():
        if height >= level:
            if below is None:
                return x, x, x
            return below, x - (x - below) * (height - level) / (height - heights[below]), x
        below = x
    return None


def crossing(curve: Curve, level: float, side: str = "value") -> float | None:
    """Where the curve, or one of its limits, first reaches the level, by straight lines."""
    bracket = _bracket({x: getattr(found, side) for x, found in curve.items()}, level)
    return bracket and bracket[1]


def least(curve: Curve, level: float) -> Least:
    minimum = next((x for x, found in curve.items() if found.value >= level), None)
    low, high = crossing(curve, level, "high"), crossing(curve, level, "low")
    lost_at = None
    if minimum is not None:
        lost_at = next((x for x, e in curve.items() if x > minimum and e.value < level), None)
    return Least(
        minimum,
        None if low is None else math.floor(round(low * STEPS, 6)) / STEPS,
        None if high is None else max(math.ceil(round(high * STEPS, 6)) / STEPS, minimum or 0),
        lost_at,
        max(curve, key=lambda x: curve[x].value),
    )
