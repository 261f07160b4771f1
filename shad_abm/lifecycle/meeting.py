"""A fish's day at a barrier, in its quick form. `simulation/fishway.py` says the same plainly."""

from typing import Any, NamedTuple

from shad_abm.common.callbacks import NOBODY, ask
from shad_abm.common.compiling import bare_kernel, unsigned
from shad_abm.lifecycle.ascent import Ascent
from shad_abm.lifecycle.operation import (
    DIES_FALLING,
    DIES_IN_TRUCK,
    DIES_WAITING,
    FALLS,
    GIVES_UP,
    IS_TRAPPED,
    LIFT,
    RETRIES,
    SHUT,
    TRUCK,
    befalls,
    fall_survival,
    places,
)
from shad_abm.lifecycle.passage import DAILY, DAILY_IF_MOTIVATED, dies_passing, passes
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP
from shad_abm.river.network import NONE


class Meeting(NamedTuple):
    row: int
    key: int
    barrier: int
    day: int


@bare_kernel
def meet_barrier(ascent: Ascent, judge: int, met: Meeting, willing: int) -> tuple[bool, bool]:
    """Whether the fish swims on above the barrier, and whether it swam that km before today."""
    fish, (row, key, barrier, day) = ascent.fish, met
    way, waited = ascent.fishways[unsigned(barrier)], fish.days_at_dam[row]
    # Where attempts need no motivation, the km that brings a fish to the dam still does.
    # Otherwise a perfect fishway would do better than no dam.
    km_paid = (way.rule >= DAILY) & (waited > 0)
    if not (km_paid | (willing > 0)):
        if (waited > 0) | (way.rule == DAILY_IF_MOTIVATED):
            _count_a_days_delay(ascent, met)
        return False, False

    site, chance, has_a_way = ascent.operations.site_of[ascent.year, unsigned(barrier)], 0.0, True
    if site == NONE:
        chance = way.chance
    else:
        chance, rule = ascent.operations.chance[ascent.year, site, day], _rule(ascent, site)
        trapped = chance != SHUT and befalls(key, IS_TRAPPED, barrier, 0, rule.truck_share)
        if trapped and _has_room(ascent, met, (site, TRUCK), rule.truck_per_day):
            _truck(ascent, met, site)
            return False, km_paid
        has_a_way = chance != SHUT and _has_room(ascent, met, (site, LIFT), rule.lift_per_day)

    if not has_a_way:
        passed = False
    elif judge != NOBODY:  # Which may also take the fish out of the run.
        passed = ask(judge, row, barrier) != 0
    else:
        tries = (waited, fish.falls[row])
        passed = passes(key, barrier, day, tries, (way.rule, chance, way.days_allowed))
    if passed and fish.fate[row] == ALIVE:
        return _let_up(ascent, met, site), km_paid
    _count_a_days_delay(ascent, met)
    if site != NONE and _lives_through_delay(ascent, met, site):
        give_up = (
            _rule(ascent, site).shut_give_up if chance == SHUT else _rule(ascent, site).give_up
        )
        if befalls(key, GIVES_UP, barrier, day, give_up):
            _settle(ascent, met)
    return False, km_paid


@bare_kernel
def _rule(ascent: Ascent, site: int) -> Any:
    return ascent.operations.rules[ascent.year, unsigned(site)]


@bare_kernel
def _has_room(ascent: Ascent, met: Meeting, carrier: tuple[int, int], per_day: float) -> bool:
    site, kind = carrier
    taken, agents = ascent.operations.taken[site, kind, met.day], per_day / ascent.fish_per_agent
    return taken + 1 <= agents or taken < places(ascent.key, kind, met.barrier, met.day, agents)


@bare_kernel
def _count_a_days_delay(ascent: Ascent, met: Meeting) -> None:
    fish, tally = ascent.fish, ascent.tallies[unsigned(met.barrier)]
    tally.arrived += fish.days_at_dam[met.row] == 0
    tally.delay_days += 1
    fish.days_at_dam[met.row] += 1
    fish.delay_days[met.row] += 1


@bare_kernel
def _let_up(ascent: Ascent, met: Meeting, site: int) -> bool:
    fish, (row, key, barrier, day) = ascent.fish, met
    way, tally = ascent.fishways[unsigned(barrier)], ascent.tallies[unsigned(barrier)]
    in_time, falls = fish.days_at_dam[row] < way.days_allowed, fish.falls[row]
    if falls == 0:
        tally.passed += 1
        tally.dates += day
        tally.in_time += in_time
    else:
        tally.passed_again += 1
    dies = dies_passing(key, barrier, falls, way.mortality)
    if site != NONE:
        ascent.operations.taken[site, LIFT, day] += 1
        if not dies and befalls(key, FALLS, barrier, day, _rule(ascent, site).fallback):
            _fall_back(ascent, met, site)
            return False
    _leave(ascent, met)
    if dies:
        tally.killed += 1
        fish.fate[row] = KILLED_GOING_UP
    else:
        tally.above += 1
        tally.above_in_time += in_time
    return True


@bare_kernel
def _fall_back(ascent: Ascent, met: Meeting, site: int) -> None:
    fish, (row, key, barrier, day) = ascent.fish, met
    tally = ascent.tallies[unsigned(barrier)]
    _count_a_days_delay(ascent, met)
    tally.fell_back += fish.falls[row] == 0
    fish.falls[row] += 1
    survival = fall_survival(ascent.operations, ascent.year, site, day, fish.length_mm[row])
    if befalls(key, DIES_FALLING, barrier, day, 1 - survival):
        tally.died_falling += 1
        _die_below(ascent, met)
    elif not befalls(key, RETRIES, barrier, day, _rule(ascent, site).fallback_retry):
        _settle(ascent, met)
    else:
        _lives_through_delay(ascent, met, site)


@bare_kernel
def _truck(ascent: Ascent, met: Meeting, site: int) -> None:
    fish, rule, tally = ascent.fish, _rule(ascent, site), ascent.tallies[unsigned(met.barrier)]
    ascent.operations.taken[site, TRUCK, met.day] += 1
    tally.trucked += 1
    _leave(ascent, met)
    fish.heading[met.row] = NONE
    if befalls(met.key, DIES_IN_TRUCK, met.barrier, 0, rule.truck_mortality):
        tally.died_in_truck += 1
        fish.fate[met.row] = KILLED_GOING_UP
    else:
        fish.reach[met.row] = rule.truck_reach


@bare_kernel
def _lives_through_delay(ascent: Ascent, met: Meeting, site: int) -> bool:
    fish, rule = ascent.fish, _rule(ascent, site)
    if fish.fate[met.row] != ALIVE:
        return False
    fish.batch_eggs[met.row] *= 1 - rule.delay_egg_loss
    if befalls(met.key, DIES_WAITING, met.barrier, met.day, rule.delay_mortality):
        ascent.tallies[unsigned(met.barrier)].died_waiting += 1
        _die_below(ascent, met)
        return False
    return True


@bare_kernel
def _leave(ascent: Ascent, met: Meeting) -> None:
    fish, tally = ascent.fish, ascent.tallies[unsigned(met.barrier)]
    tally.arrived += fish.days_at_dam[met.row] == 0
    tally.fell_back -= fish.falls[met.row] > 0
    fish.days_at_dam[met.row] = fish.falls[met.row] = 0


@bare_kernel
def _die_below(ascent: Ascent, met: Meeting) -> None:
    ascent.tallies[unsigned(met.barrier)].fell_back -= ascent.fish.falls[met.row] > 0
    ascent.fish.fate[met.row] = KILLED_GOING_UP


@bare_kernel
def _settle(ascent: Ascent, met: Meeting) -> None:
    fish, row = ascent.fish, met.row
    ascent.tallies[unsigned(met.barrier)].gave_up += fish.falls[row] == 0
    fish.settled[row], fish.days_at_dam[row], fish.heading[row] = True, 0, NONE
