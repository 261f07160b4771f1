"""How a fishway is run, as numbers, and the draws for what may befall a fish there.

The plain step and the kernel both read these. `docs/fishways.md` gives the rules.
"""

from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel, unsigned
from shad_abm.lifecycle.passage import event_luck
from shad_abm.lifecycle.routes import fate
from shad_abm.parameters.luck import branch
from shad_abm.river.network import NONE

SHUT = -1.0  # In place of a day's chance of passing.
GIVES_UP, DIES_WAITING, FALLS, DIES_FALLING, RETRIES, IS_TRAPPED, DIES_IN_TRUCK, _TURN = range(8)
LIFT, TRUCK = range(2)
OPERATION = np.dtype(
    [
        *((name, float) for name in ("give_up", "shut_give_up")),
        *((name, float) for name in ("fallback", "fall_survival", "fallback_retry")),
        *((name, float) for name in ("delay_mortality", "delay_egg_loss")),
        *((name, float) for name in ("lift_per_day", "truck_per_day")),  # fish; may be infinite
        *((name, float) for name in ("truck_share", "truck_mortality")),
        ("truck_reach", np.int64),
    ],
    align=True,
)


class WaysBack(NamedTuple):
    """The works through which fish fall back, as `Works` has them."""

    rules: np.ndarray  # year, site: its table is NONE where `fall_survival` holds instead
    tables: np.ndarray
    flow_rows: np.ndarray
    total_m_per_fork_mm: float


class Operations(NamedTuple):
    """A replicate's fishways. A *site* is a barrier that has any of their settings in any year."""

    site_of: np.ndarray  # year, barrier: NONE in a year when it has none
    rules: np.ndarray  # year, site
    chance: np.ndarray  # year, site, day: of passing, or SHUT
    ways_back: WaysBack
    is_limited: np.ndarray  # by year: whether a capacity makes fish take turns
    taken: np.ndarray  # site, LIFT or TRUCK, day: this year's agents so far


@bare_kernel
def befalls(fish_key: int, event: int, barrier: int, day: int, chance: float) -> bool:
    return chance > 0 and event_luck(fish_key, event, barrier, day) < chance


@bare_kernel
def fall_survival(
    operations: Operations, year: int, site: int, day: int, length_mm: float
) -> float:
    """The dam's downstream survival, for this fish on this day."""
    back = operations.ways_back
    rule = back.rules[year, site]
    if rule.table == NONE:
        return operations.rules[year, site].fall_survival  # type: ignore[no-any-return]
    row = back.tables[rule.table, back.flow_rows[year], day]
    return fate(row, rule, length_mm * back.total_m_per_fork_mm)[-1]


@bare_kernel
def places(year_key: int, carrier: int, barrier: int, day: int, agents: float) -> float:
    """Room for 2.3 agents is 3 places on three days in ten, and 2 on the rest."""
    return np.floor(agents + event_luck(branch(year_key, NONE), carrier, barrier, day))


@kernel
def in_turn(rows: np.ndarray, year_key: int, day: int) -> np.ndarray:
    """These fish in the day's random order. No fish's priority depends on who else is there."""
    # The draws are even, so dealing them into as many bins leaves a sort next to nothing to do.
    luck, ends = np.empty(rows.size), np.zeros(rows.size + 1, np.int64)
    for i in range(rows.size):
        luck[i] = event_luck(branch(year_key, rows[i]), _TURN, 0, day)
        ends[unsigned(int(luck[i] * rows.size))] += 1
    for i in range(rows.size):
        ends[i + 1] += ends[i]
    order = np.empty(rows.size, np.int64)
    for i in range(rows.size):
        ends[unsigned(int(luck[i] * rows.size))] -= 1
        order[unsigned(ends[unsigned(int(luck[i] * rows.size))])] = i
    for i in range(1, rows.size):
        place, moving = i, order[i]
        while place > 0 and luck[unsigned(order[place - 1])] > luck[unsigned(moving)]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = moving
    for i in range(rows.size):
        order[i] = rows[unsigned(order[i])]
    return order
