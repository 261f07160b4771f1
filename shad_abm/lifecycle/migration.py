"""The swim upstream, in its quick form. `Spawner.step` says the same plainly: read that first.

This takes a fish over many km and days at once. It stops to ask a subclass of `Spawner` for the
decisions that it makes. A change here needs the same change there, and a test holds them equal.
"""

from typing import NamedTuple

import numpy as np

from shad_abm.common.callbacks import NOBODY, ask
from shad_abm.common.compiling import bare_kernel, kernel, unsigned
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.ascent import Ascent, Leg
from shad_abm.lifecycle.meeting import Meeting, meet_barrier
from shad_abm.lifecycle.passage import can_pass, route_luck, willing_km
from shad_abm.lifecycle.traits import ALIVE
from shad_abm.parameters.luck import branch
from shad_abm.river.network import NONE

_KM_A_DAY_PER_MM_A_SECOND = 86_400 / 1e6
# A fish may have weeks in which to swim, and have stopped for good within the first few days.
_SPELL_DAYS = 12
_DAYS_AHEAD = 8  # Counting through so many days at once is quicker than stopping at the right one.
_NEVER = 2**62
WILLING_DAYS = DAYS + 1 + _DAYS_AHEAD


class _Swimmer(NamedTuple):
    row: int
    key: int
    allowance_km: int  # the most that it can swim in a day
    first_day: int
    last_day: int


@kernel
def migrate(ascent: Ascent, leg: Leg) -> None:
    """Move one fish after another."""
    willing_by = np.empty(WILLING_DAYS, np.int64)
    for row in leg.rows:
        move(ascent, leg, row, willing_by)


@bare_kernel
def move(ascent: Ascent, leg: Leg, signed_row: int, willing_by: np.ndarray) -> bool:
    """Take one fish through the leg's days. Returns whether its journey is over."""
    fish, row, own_km = ascent.fish, unsigned(signed_row), allowance_km(ascent, signed_row)
    day = max(leg.first_day, fish.arrival_day[row])
    last_day = min(leg.last_day, fish.spawn_start_day[row])
    if _has_stopped(ascent, row):
        return True
    while day <= last_day:
        swimmer = _Swimmer(
            row=row,
            key=branch(ascent.key, signed_row),
            allowance_km=own_km,
            first_day=day,
            last_day=min(last_day, day + _SPELL_DAYS - 1),
        )
        _draw_motivation(swimmer, ascent.drive_km, willing_by)
        if _swim(ascent, leg, swimmer, willing_by):
            return True
        day = swimmer.last_day + 1
        if day <= last_day and _waits_out(ascent, leg, swimmer, last_day - swimmer.last_day):
            break
    return False


@bare_kernel
def _has_stopped(ascent: Ascent, row: int) -> bool:
    return (ascent.fish.fate[row] != ALIVE) | ascent.fish.settled[row]  # type: ignore[no-any-return]


@bare_kernel
def allowance_km(ascent: Ascent, signed_row: int) -> int:
    fish, row = ascent.fish, unsigned(signed_row)
    length_mm, speed_bl_s = fish.length_mm[row], fish.speed_bl_s[row]
    return daily_km(length_mm, speed_bl_s, fish.tortuosity[row], ascent.daylight)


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
                met = Meeting(row, swimmer.key, link.barrier, day)
                crosses, km_paid = meet_barrier(ascent, leg.passage_judge, met, willing)
            if crosses:
                here, left = link.above, left - 1
                fish.reach[row], fish.heading[row] = river.stretches[unsigned(here)].foot, NONE
                if fish.fate[row] != ALIVE:
                    return True
                spent = by_evening - min(left, willing - (not km_paid))
                continue
            if _has_stopped(ascent, row):
                return True
            here = river.stretch_of[unsigned(fish.reach[row])]  # A truck may have taken it.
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
    eventful = ascent.operations.site_of[ascent.year, unsigned(barrier)] != NONE
    if eventful or can_pass(swimmer.key, barrier, 0, way.rule, way.chance):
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
