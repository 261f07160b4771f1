"""The swim upstream. It stops to ask a subclass of `Spawner` for the decisions that it makes."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.callbacks import NOBODY, ask
from shad_abm.common.compiling import bare_kernel, kernel, unsigned
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.passage import (
    DAILY,
    DAILY_IF_MOTIVATED,
    can_pass,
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
# A fish may have weeks in which to swim, and have stopped for good within the first few days.
_SPELL_DAYS = 12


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


class _Swimmer(NamedTuple):
    row: int
    key: int
    allowance_km: int  # the most that it can swim in a day
    first_day: int
    last_day: int


@kernel
def migrate(ascent: Ascent, leg: Leg) -> None:
    """Move one fish after another."""
    fish, willing_by_day = ascent.fish, np.empty(DAYS, np.int64)
    for signed_row in leg.rows:
        row = unsigned(signed_row)
        length_mm, speed_bl_s = fish.length_mm[row], fish.speed_bl_s[row]
        own_km = daily_km(length_mm, speed_bl_s, fish.tortuosity[row], ascent.daylight)
        day = max(leg.first_day, fish.arrival_day[row])
        last_day = min(leg.last_day, fish.spawn_start_day[row])
        while day <= last_day and fish.fate[row] == ALIVE:
            swimmer = _Swimmer(
                row=row,
                key=branch(ascent.key, signed_row),
                allowance_km=own_km if leg.allowance_km == NONE else leg.allowance_km,
                first_day=day,
                last_day=min(last_day, day + _SPELL_DAYS - 1),
            )
            _draw_motivation(swimmer, ascent.drive_km, willing_by_day)
            if _swim(ascent, leg, swimmer, willing_by_day):
                break
            day = swimmer.last_day + 1
            if day <= last_day and _waits_out(ascent, leg, swimmer, last_day - swimmer.last_day):
                break


@bare_kernel
def daily_km(length_mm: float, speed_bl_s: float, tortuosity: float, daylight: float) -> int:
    return int(length_mm * speed_bl_s * _KM_A_DAY_PER_MM_A_SECOND * tortuosity * daylight)


@bare_kernel
def _draw_motivation(swimmer: _Swimmer, drive_km: np.ndarray, willing_by_day: np.ndarray) -> None:
    """The km that it is willing to swim. Drawing a spell's days at once is a tenth quicker."""
    for day in range(swimmer.first_day, swimmer.last_day + 1):
        drive = drive_km[unsigned(day)]
        willing_by_day[unsigned(day)] = willing_km(swimmer.key, day, drive, swimmer.allowance_km)


@bare_kernel
def _swim(ascent: Ascent, leg: Leg, swimmer: _Swimmer, willing_by_day: np.ndarray) -> bool:
    """Each day a fish swims as far as it is willing to, unless a barrier holds it.

    Returns whether its journey is over.
    """
    fish, river, row = ascent.fish, ascent.river, swimmer.row
    reach, heading = fish.reach[row], fish.heading[row]
    here = river.stretch_of[unsigned(reach)]
    top = river.stretches[unsigned(here)].top
    for day in range(swimmer.first_day, swimmer.last_day + 1):
        left, willing = swimmer.allowance_km, willing_by_day[unsigned(day)]
        # `willing` never exceeds `left`, so it is the day's swim unless the stretch ends first.
        while (willing >= top - reach) & (left > top - reach):
            left, willing = left - (top - reach), willing - (top - reach)
            fish.reach[row] = reach = top
            if river.stretches[unsigned(here)].n_links == 0:
                return True  # It is at the top of its route.
            if heading == NONE:
                fish.heading[row] = heading = _choose_link(ascent, leg, swimmer, here)
            link = river.links[unsigned(heading)]
            crosses, km_paid = willing > 0, False
            if link.barrier != NONE:
                crosses, km_paid = _meet_barrier(ascent, leg, swimmer, (link.barrier, day), willing)
            if not crosses:
                willing = 0
                break
            here, above = link.above, river.stretches[unsigned(link.above)]
            reach, top = above.foot, above.top
            fish.heading[row] = heading = NONE
            if fish.fate[row] != ALIVE:
                fish.reach[row] = reach
                return True
            left -= 1
            willing = min(left, willing - (not km_paid))
        reach += willing
    fish.reach[row] = reach
    return False


@bare_kernel
def _waits_out(ascent: Ascent, leg: Leg, swimmer: _Swimmer, days_left: int) -> bool:
    """If it is held at a barrier that it can never pass, count all its days left as delay there."""
    fish, row = ascent.fish, swimmer.row
    trying = (fish.days_at_dam[row] > 0) & (fish.heading[row] != NONE) & (swimmer.allowance_km > 0)
    if not trying or leg.passage_judge != NOBODY:
        return False
    barrier = ascent.river.links[unsigned(fish.heading[row])].barrier
    way = ascent.fishways[unsigned(barrier)]
    if can_pass(swimmer.key, barrier, way.rule, way.chance):
        return False
    ascent.tallies[unsigned(barrier)].delay_days += days_left
    fish.days_at_dam[row] += days_left
    fish.delay_days[row] += days_left
    return True


@bare_kernel
def _choose_link(ascent: Ascent, leg: Leg, swimmer: _Swimmer, here: int) -> int:
    stretch = ascent.river.stretches[unsigned(here)]
    if stretch.n_links == 1:
        return stretch.first_link
    if leg.route_chooser != NOBODY:
        return ask(leg.route_chooser, swimmer.row, here)
    luck = route_luck(swimmer.key, here)
    return pick(ascent.route_shares, stretch.first_link, stretch.n_links, luck)


@bare_kernel
def pick(shares: np.ndarray, first: int, count: int, luck: float) -> int:
    """The link, of `count` from `first`, on which `luck` falls."""
    chosen = first
    for link in range(first, first + count):
        share = shares[unsigned(link)]
        chosen = link if (share > 0) & (luck >= 0) else chosen
        luck -= max(share, 0.0)
    return chosen


@bare_kernel
def _meet_barrier(
    ascent: Ascent, leg: Leg, swimmer: _Swimmer, meeting: tuple[int, int], willing: int
) -> tuple[bool, bool]:
    """At this barrier on this day: whether it passes, and whether it swam that km before today."""
    fish, row, (barrier, day) = ascent.fish, swimmer.row, meeting
    way, waited = ascent.fishways[unsigned(barrier)], fish.days_at_dam[row]
    # Where attempts need no motivation, the km that brings a fish to the dam still does.
    # Otherwise a perfect fishway would do better than no dam.
    km_paid = (way.rule >= DAILY) & (waited > 0)
    if not (km_paid | (willing > 0)):
        if (waited == 0) & (way.rule != DAILY_IF_MOTIVATED):
            return False, False  # It has stopped short of the barrier.
        passed = False
    elif leg.passage_judge != NOBODY:  # Which may also take the fish out of the run.
        passed = ask(leg.passage_judge, row, barrier) != 0
    else:
        passed = passes(swimmer.key, barrier, day, waited, (way.rule, way.chance, way.days_allowed))

    tally = ascent.tallies[unsigned(barrier)]
    tally.arrived += waited == 0
    if not passed or fish.fate[row] != ALIVE:
        tally.delay_days += 1
        fish.days_at_dam[row] += 1
        fish.delay_days[row] += 1
        return False, km_paid
    tally.passed += 1
    tally.dates += day
    tally.in_time += waited < way.days_allowed
    fish.days_at_dam[row] = 0
    if dies_passing(swimmer.key, barrier, way.mortality):
        tally.killed += 1
        fish.fate[row] = KILLED_GOING_UP
    return True, km_paid
