"""The quick swim where a lift or a truck can be full, so that fish must take turns.

The rule is that all fish move a day at a time, in that day's random order. The order can matter
only to a fish that is within a day's swim of such a dam, so the others are run on ahead.
"""

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel, unsigned
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.ascent import Ascent, Leg
from shad_abm.lifecycle.migration import WILLING_DAYS, allowance_km, move
from shad_abm.lifecycle.operation import in_turn
from shad_abm.river.network import NONE

_FAR_KM = 2**40


@kernel
def migrate_in_turn(ascent: Ascent, leg: Leg) -> None:
    fish, willing_by = ascent.fish, np.empty(WILLING_DAYS, np.int64)
    clear_km = _clear_km(ascent)
    # The fish that are due on each day, as a chain: the first, and the one behind each.
    first, behind = np.empty(DAYS, np.int64), np.empty(fish.age.size, np.int64)
    first[:] = NONE
    due = np.empty(leg.rows.size, np.int64)
    for today in range(leg.first_day - 1, leg.last_day + 1):
        if today < leg.first_day:  # On the eve, each fish is brought to its first day in a queue.
            rows = leg.rows
        elif first[today] == NONE:
            continue
        else:
            rows = in_turn(due[: _unchain(first[today], behind, due)], ascent.key, today)
        for row in rows:
            day = max(max(today, leg.first_day), fish.arrival_day[row])
            km_a_day = allowance_km(ascent, row)
            last_day = min(leg.last_day, fish.spawn_start_day[row])
            while day <= last_day and km_a_day > 0:
                here = unsigned(ascent.river.stretch_of[unsigned(fish.reach[row])])
                km = ascent.river.stretches[here].top - fish.reach[row] + clear_km[here]
                if km < km_a_day and day > today:
                    first[day], behind[row] = row, first[day]
                    break
                until = day if km < km_a_day else min(last_day, day + km // km_a_day - 1)
                days = Leg(leg.rows, day, until, leg.route_chooser, leg.passage_judge)
                if move(ascent, days, row, willing_by):
                    break
                day = until + 1


@bare_kernel
def _unchain(row: int, behind: np.ndarray, rows: np.ndarray) -> int:
    count = 0
    while row != NONE:
        rows[count], row, count = row, behind[row], count + 1
    return count


@kernel
def _clear_km(ascent: Ascent) -> np.ndarray:
    """From the top of each stretch, the least km to a dam that has a limit, or a truck to one."""
    river, operations = ascent.river, ascent.operations
    clear_km = np.empty(river.stretches.size, np.int64)
    clear_km[:] = _FAR_KM
    for number in range(river.links.size - 1, -1, -1):
        link = river.links[number]
        above = river.stretches[link.above]
        km = 1 + above.top - above.foot + clear_km[link.above]
        site = NONE if link.barrier == NONE else operations.site_of[ascent.year, link.barrier]
        if site != NONE:
            rule = operations.rules[ascent.year, site]
            km = 0 if rule.lift_per_day < np.inf or rule.truck_share > 0 else km
        clear_km[link.below] = min(clear_km[link.below], km)
    return clear_km
