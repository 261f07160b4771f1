"""The swim upstream, in its quick form. `Spawner.step` says the same plainly: read that first.

This takes a fish over many km and days at once. It stops to ask a subclass of `Spawner` for the
decisions that it makes. A change here needs the same change there, and a test holds them equal.
"""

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
_DAYS_AHEAD = 8  # Counting through so many days at once is quicker than stopping at the right one.
_NEVER = 2**62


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


class _Swimmer(NamedTuple):
    row: int
    key: int
    allowance_km: int  # the most that it can swim in a day
    first_day: int
    last_day: int


@kernel
def migrate(ascent: Ascent, leg: Leg) -> None:
    """Move one fish after another."""
    fish, willing_by = ascent.fish, np.empty(DAYS + 1 + _DAYS_AHEAD, np.int64)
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
                allowance_km=own_km,
                first_day=day,
                last_day=min(last_day, day + _SPELL_DAYS - 1),
            )
            _draw_motivation(swimmer, ascent.drive_km, willing_by)
            if _swim(ascent, leg, swimmer, willing_by):
                break
            day = swimmer.last_day + 1
            if day <= last_day and _waits_out(ascent, leg, swimmer, last_day - swimmer.last_day):
                break


@bare_kernel
def daily_km(length_mm: float, speed_bl_s: float, tortuosity: float, daylight: float) -> int:
    return int(length_mm * speed_bl_s * _KM_A_DAY_PER_MM_A_SECOND * tortuosity * daylight)


@bare_kernel
def _draw_motivation(swimmer: _Swimmer, drive_km: np.ndarray, willing_by: np.ndarray) -> None:
    """Add up the km that it is willing to swim: `willing_by[day]` is the sum before that day."""
    willing_by[unsigned(swimmer.first_day)] = total = 0
    for day in range(swimmer.first_day, swimmer.last_day + 1):
        total += willing_km(swimmer.key, day, drive_km[unsigned(day)], swimmer.allowance_km)
        willing_by[unsigned(day + 1)] = total
    for later in range(_DAYS_AHEAD):
        willing_by[unsigned(swimmer.last_day + 2 + later)] = _NEVER


@bare_kernel
def _day_reaching(willing_by: np.ndarray, total: int, day: int) -> int:
    """The first day, from this one on, by whose evening the sum has reached `total`."""
    while True:
        short = 0
        for later in range(_DAYS_AHEAD):
            short += willing_by[unsigned(day + 1 + later)] < total
        day += short
        if short < _DAYS_AHEAD:
            return day


@bare_kernel
def _swim(ascent: Ascent, leg: Leg, swimmer: _Swimmer, willing_by: np.ndarray) -> bool:
    """Each day a fish swims as far as it is willing to, unless a barrier holds it.

    Nothing happens within a stretch, so it is taken in one step, however many days that lasts.
    Returns whether its journey is over.
    """
    fish, river, row = ascent.fish, ascent.river, swimmer.row
    day, here = swimmer.first_day, river.stretch_of[unsigned(fish.reach[row])]
    spent = 0  # how far along `willing_by` it has got, by swimming or by waiting
    left = swimmer.allowance_km  # of today's
    while day <= swimmer.last_day:
        # It swims to the top of the stretch, or as far as it gets in these days.
        stretch = river.stretches[unsigned(here)]
        ahead = stretch.top - fish.reach[row]
        spent += ahead
        setting_out, day = day, _day_reaching(willing_by, spent, day)
        since_morning = spent - willing_by[unsigned(day)]
        if day > swimmer.last_day:
            fish.reach[row] = stretch.top - since_morning
            return False
        fish.reach[row] = stretch.top
        if stretch.n_links == 0:
            return True  # It is at the top of its route.
        left = left - ahead if day == setting_out else swimmer.allowance_km - since_morning

        # It crosses into the next stretch, or waits for the morning.
        by_evening = willing_by[unsigned(day + 1)]
        willing = by_evening - spent
        if left > 0:
            link = river.links[unsigned(_heading(ascent, leg, swimmer, here))]
            crosses, km_paid = willing > 0, False
            if link.barrier != NONE:
                crosses, km_paid = _meet_barrier(ascent, leg, swimmer, (link.barrier, day), willing)
            if crosses:
                here, left = link.above, left - 1
                fish.reach[row], fish.heading[row] = river.stretches[unsigned(here)].foot, NONE
                if fish.fate[row] != ALIVE:
                    return True
                spent = by_evening - min(left, willing - (not km_paid))
                continue
        day, spent, left = day + 1, by_evening, swimmer.allowance_km
    return False


@bare_kernel
def _heading(ascent: Ascent, leg: Leg, swimmer: _Swimmer, here: int) -> int:
    """The link by which it means to leave this stretch. It chooses once."""
    if ascent.fish.heading[swimmer.row] == NONE:
        ascent.fish.heading[swimmer.row] = _choose_link(ascent, leg, swimmer, here)
    return ascent.fish.heading[swimmer.row]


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
