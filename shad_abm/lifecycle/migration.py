"""The swim upstream. It stops to ask a subclass of `Spawner` for the decisions that it makes."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.callbacks import NOBODY, ask
from shad_abm.common.compiling import bare_kernel
from shad_abm.lifecycle.passage import (
    DAILY,
    DAILY_IF_MOTIVATED,
    OPEN,
    dies_passing,
    passes,
    route_luck,
    willing_km,
)
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP, Fish
from shad_abm.parameters.luck import branch
from shad_abm.river.network import NONE, Network

# Counts of agents, not of fish: integers add up to the same total in any order of stepping.
# `dates` is the sum of the days on which they passed.
TALLY = np.dtype(
    [
        (name, np.int64)
        for name in ("arrived", "passed", "in_time", "delay_days", "killed", "dates")
    ],
    align=True,
)
_KM_A_DAY_PER_MM_A_SECOND = 86_400 / 1e6


class Ascent(NamedTuple):
    """A year's fish, and all that they meet on their way up."""

    fish: Fish
    river: Network
    drive_km: np.ndarray  # these two are the Season's
    daylight: float
    fishways: np.ndarray  # by barrier
    route_shares: np.ndarray  # by link
    tallies: np.ndarray  # by barrier
    key: int


class Leg(NamedTuple):
    """Which fish to move, through which days, and who decides for them."""

    rows: np.ndarray
    first_day: int
    last_day: int  # inclusive
    # The ids of Python functions to ask instead of chance.
    route_chooser: int = NOBODY  # (row, stretch) -> link
    passage_judge: int = NOBODY  # (row, barrier) -> whether it passes
    allowance_km: int = NONE  # in place of what each fish's own traits allow


@bare_kernel
def migrate(ascent: Ascent, leg: Leg) -> None:
    """Move one fish after another."""
    for row in leg.rows:
        _swim(ascent, leg, row)


@bare_kernel
def daily_km(length_mm: float, speed_bl_s: float, tortuosity: float, daylight: float) -> int:
    return int(length_mm * speed_bl_s * _KM_A_DAY_PER_MM_A_SECOND * tortuosity * daylight)


@bare_kernel
def _swim(ascent: Ascent, leg: Leg, row: int) -> None:
    """Each day a fish swims as far as it is willing to, unless a barrier holds it."""
    fish, river = ascent.fish, ascent.river
    first_day = max(leg.first_day, fish.arrival_day[row])
    last_day = min(leg.last_day, fish.spawn_start_day[row])
    if first_day > last_day or fish.fate[row] != ALIVE:
        return
    allowance_km = leg.allowance_km
    if allowance_km == NONE:
        length_mm, speed_bl_s = fish.length_mm[row], fish.speed_bl_s[row]
        allowance_km = daily_km(length_mm, speed_bl_s, fish.tortuosity[row], ascent.daylight)
    key, reach = branch(ascent.key, row), fish.reach[row]
    here = river.stretch_of[reach]
    top = river.stretches[here].top
    for day in range(first_day, last_day + 1):
        left, willing = allowance_km, willing_km(key, day, ascent.drive_km[day], allowance_km)
        # `willing` never exceeds `left`, so it is the day's swim unless the stretch ends first.
        while (willing >= top - reach) & (left > top - reach):
            left, willing = left - (top - reach), willing - (top - reach)
            fish.reach[row] = reach = top
            if river.stretches[here].n_links == 0:
                return  # It is at the top of its route.
            if fish.heading[row] == NONE:
                fish.heading[row] = _choose_link(ascent, leg, row, key, here)
            link = river.links[fish.heading[row]]
            rule = OPEN if link.barrier == NONE else ascent.fishways[link.barrier].rule
            waiting = fish.days_at_dam[row] > 0
            # Where attempts need no motivation, the km that brings a fish to the dam still does.
            # Otherwise a perfect fishway would do better than no dam.
            km_paid = rule >= DAILY and waiting
            crosses = km_paid or willing > 0
            if link.barrier != NONE and (crosses or waiting or rule == DAILY_IF_MOTIVATED):
                crosses = crosses and _attempt(ascent, leg, row, key, link.barrier, day)
                _tally(ascent, row, key, link.barrier, crosses)
                ascent.tallies[link.barrier].dates += day * crosses
            if not crosses:
                willing = 0
                break
            here, fish.heading[row], fish.days_at_dam[row] = link.above, NONE, 0
            reach, top = river.stretches[here].foot, river.stretches[here].top
            if fish.fate[row] != ALIVE:
                fish.reach[row] = reach
                return
            left -= 1
            willing = min(left, willing - (not km_paid))
        reach += willing
    fish.reach[row] = reach


@bare_kernel
def _choose_link(ascent: Ascent, leg: Leg, row: int, key: int, here: int) -> int:
    stretch = ascent.river.stretches[here]
    if stretch.n_links == 1:
        return stretch.first_link
    if leg.route_chooser != NOBODY:
        return ask(leg.route_chooser, row, here)
    return pick(ascent.route_shares, stretch.first_link, stretch.n_links, route_luck(key, here))


@bare_kernel
def pick(shares: np.ndarray, first: int, count: int, luck: float) -> int:
    """The link, of `count` from `first`, on which `luck` falls."""
    chosen = first
    for link in range(first, first + count):
        if shares[link] > 0:
            chosen = link
            luck -= shares[link]
            if luck < 0:
                break
    return chosen


@bare_kernel
def _attempt(ascent: Ascent, leg: Leg, row: int, key: int, barrier: int, day: int) -> bool:
    """Whether the fish gets past the barrier today."""
    fish, way = ascent.fish, ascent.fishways[barrier]
    if leg.passage_judge != NOBODY:
        passed = ask(leg.passage_judge, row, barrier) != 0
    else:
        standard = way.rule, way.chance, way.days_allowed
        passed = passes(key, barrier, day, fish.days_at_dam[row], standard)
    return passed and fish.fate[row] == ALIVE  # A decision may have taken it out of the run.


@bare_kernel
def _tally(ascent: Ascent, row: int, key: int, barrier: int, passed: bool) -> None:
    """Count a day at a barrier: a day's delay, or a passage, which may kill."""
    fish, way, tally = ascent.fish, ascent.fishways[barrier], ascent.tallies[barrier]
    tally.arrived += fish.days_at_dam[row] == 0
    if not passed:
        tally.delay_days += 1
        fish.days_at_dam[row] += 1
        fish.delay_days[row] += 1
        return
    tally.passed += 1
    tally.in_time += fish.days_at_dam[row] < way.days_allowed
    if dies_passing(key, barrier, way.mortality):
        tally.killed += 1
        fish.fate[row] = KILLED_GOING_UP
