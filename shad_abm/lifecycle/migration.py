"""The swim upstream, for all fish at once.

`Spawner.step` is the same swim for one fish, in Python. Tests hold the two to equal results.
"""

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.lifecycle.passage import (
    DAILY,
    DAILY_IF_MOTIVATED,
    MIGRATION,
    OPEN,
    dies_passing,
    passes,
    route_luck,
    willing_km,
)
from shad_abm.lifecycle.season import Season
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP, Fish
from shad_abm.parameters.luck import branch
from shad_abm.river.network import NONE, Network

# Counts of agents, not of fish: integers add up to the same total in any order of stepping.
TALLY = np.dtype(
    [(name, np.int64) for name in ("arrived", "passed", "in_time", "delay_days", "killed")],
    align=True,
)
_KM_A_DAY_PER_MM_A_SECOND = 86_400 / 1e6


@kernel
def daily_km(length_mm: float, speed_bl_s: float, tortuosity: float, daylight: float) -> int:
    return int(length_mm * speed_bl_s * _KM_A_DAY_PER_MM_A_SECOND * tortuosity * daylight)


@kernel
def pick(shares: np.ndarray | tuple[float, ...], first: int, count: int, luck: float) -> int:
    """The link, of `count` from `first`, on which `luck` falls."""
    chosen = first
    for link in range(first, first + count):
        if shares[link] > 0:
            chosen = link
            luck -= shares[link]
            if luck < 0:
                break
    return chosen


@kernel
def migrate(
    fish: Fish,
    river: Network,
    season: Season,
    fishways: np.ndarray,
    route_shares: np.ndarray,
    tallies: np.ndarray,
    year_key: int,
    first_day: int,
    last_day: int,
) -> None:
    """Move every fish through the days from `first_day` to `last_day`, inclusive."""
    migration_key = branch(year_key, MIGRATION)
    for i in range(fish.reach.size):
        day = max(first_day, fish.arrival_day[i])
        stop_day = min(last_day, fish.spawn_start_day[i])
        if day > stop_day or fish.fate[i] != ALIVE:
            continue
        key = branch(migration_key, i)
        allowance = daily_km(
            fish.length_mm[i], fish.speed_bl_s[i], fish.tortuosity[i], season.daylight
        )
        reach, heading, waited = fish.reach[i], fish.heading[i], fish.days_at_dam[i]
        here = river.stretch_of[reach]
        top = river.stretches[here].top

        while day <= stop_day:
            left = allowance
            willing = willing_km(key, day, season.drive_km[day], allowance)
            while True:
                ahead = top - reach
                # `willing` never exceeds `left`, so it is the day's swim unless a link comes first.
                if (willing < ahead) | (left <= ahead):
                    reach += willing
                    break
                reach, left, willing = top, left - ahead, willing - ahead
                stretch = river.stretches[here]
                if stretch.n_links == 0:
                    stop_day = day  # The top of its route.
                    break
                if heading == NONE:
                    heading = stretch.first_link
                    if stretch.n_links > 1:
                        luck = route_luck(key, here)
                        heading = pick(route_shares, heading, stretch.n_links, luck)
                link = river.links[heading]
                rule = OPEN if link.barrier == NONE else fishways[link.barrier].rule
                # Where attempts need no motivation, the km that brings a fish to the dam still
                # does. Otherwise a perfect fishway would do better than no dam.
                km_paid = rule >= DAILY and waited > 0
                motivated = km_paid or willing > 0
                if rule != DAILY_IF_MOTIVATED and not motivated:
                    break

                if link.barrier != NONE:
                    way, tally = fishways[link.barrier], tallies[link.barrier]
                    tally.arrived += waited == 0
                    if not motivated or not passes(
                        key, link.barrier, day, waited, rule, way.chance, way.days_allowed
                    ):
                        waited += 1
                        tally.delay_days += 1
                        fish.delay_days[i] += 1
                        break
                    tally.passed += 1
                    tally.in_time += waited < way.days_allowed
                    if dies_passing(key, link.barrier, way.mortality):
                        tally.killed += 1
                        fish.fate[i] = KILLED_GOING_UP
                        stop_day, left = day, 1

                here, heading, waited = link.above, NONE, 0
                reach, top = river.stretches[here].foot, river.stretches[here].top
                left -= 1
                willing = min(left, willing - (not km_paid))
            day += 1
        fish.reach[i], fish.heading[i], fish.days_at_dam[i] = reach, heading, waited
