"""Dealing the spring run to agents: ages, sexes, sizes, dates and fecundity."""

import math
from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel, unsigned
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.season import Season
from shad_abm.lifecycle.this_year import Year
from shad_abm.parameters.luck import branch, process, rank, uniform
from shad_abm.parameters.values import N_QUANTILES, equally_likely, quantiles
from shad_abm.river.network import NONE

ALIVE, KILLED_GOING_UP, REMOVED = range(3)
_TRAITS = process("traits")
_AGES = process("ages")
_SEX, _ARRIVAL, _SPEED, _TORTUOSITY, _START, _END, _BATCH, _INTERVAL = range(8)
_SHORTCUT_DEGREE_DAYS = 8.0
# Fish i draws trait t at (shift[t] + i * stride[t]) mod 1, with fresh random shifts each year.
# Any one fish's traits are then independent and uniform, as plain draws are, but the run covers
# each distribution evenly. That matters because the egg cap turns sampling noise into a low bias.
_STRIDES = tuple(math.isqrt(prime << 128) % 2**64 - 2**63 for prime in (5, 2, 3, 7, 11, 13, 19, 23))


class Fish(NamedTuple):
    """One array per trait, with a row per agent. Days count from 0, as in Season."""

    age: np.ndarray
    repeat_spawner: np.ndarray
    female: np.ndarray
    length_mm: np.ndarray
    speed_bl_s: np.ndarray
    tortuosity: np.ndarray
    arrival_day: np.ndarray
    spawn_start_day: np.ndarray
    spawn_end_day: np.ndarray
    batch_eggs: np.ndarray
    batch_interval_days: np.ndarray
    reach: np.ndarray
    heading: np.ndarray  # the link that it has chosen and not yet crossed
    days_at_dam: np.ndarray  # failed attempts at the barrier in front of it
    delay_days: np.ndarray  # failed attempts at all barriers
    fate: np.ndarray
    falls: np.ndarray  # how often it has fallen back at the barrier in front of it
    settled: np.ndarray  # whether it has given up, and will swim no further


def blank_fish(n_agents: int) -> Fish:
    types: dict[str, type] = dict.fromkeys(Fish._fields, np.int32)
    types |= dict.fromkeys(("repeat_spawner", "female", "settled"), np.bool_)
    reals = ("length_mm", "speed_bl_s", "tortuosity", "batch_eggs", "batch_interval_days")
    types |= dict.fromkeys(reals, np.float64)
    return Fish(*(np.zeros(n_agents, kind) for kind in types.values()))


class TraitTables(NamedTuple):
    """Quantiles of the life-history parameters of the same names."""

    speed_bl_s: np.ndarray
    tortuosity: np.ndarray
    spawn_start_degree_days: np.ndarray
    spawn_end_degree_days: np.ndarray
    batch_eggs_first: np.ndarray
    batch_eggs_repeat: np.ndarray
    batch_interval_days: np.ndarray


def trait_tables(life: LifeHistory) -> TraitTables:
    tables = TraitTables(*(quantiles(getattr(life, name)) for name in TraitTables._fields))
    if life.fecundity == "batches":
        return tables
    # The year's eggs are then one batch: a multiple of what her length gives.
    multiples = equally_likely(life.yearly_eggs_multiples)
    once = quantiles(float(DAYS))
    return tables._replace(
        batch_eggs_first=multiples, batch_eggs_repeat=multiples, batch_interval_days=once
    )


@kernel
def deal(fish: Fish, tables: TraitTables, season: Season, year: Year) -> None:
    """Fill in the traits of every row of `fish` from the year's run."""
    _deal_ages(fish, year.run, year.spawners, uniform(branch(year.key, _AGES)))
    traits = branch(year.key, _TRAITS)
    # Short loops that each read one table are quicker than one loop that reads them all.
    _draw(fish.speed_bl_s, tables.speed_bl_s, traits, _SPEED)
    _draw(fish.tortuosity, tables.tortuosity, traits, _TORTUOSITY)
    _draw(fish.batch_interval_days, tables.batch_interval_days, traits, _INTERVAL)
    for i in range(fish.age.size):
        batch = rank(_luck(traits, _BATCH, i))
        first, repeat = tables.batch_eggs_first[batch], tables.batch_eggs_repeat[batch]
        fish.batch_eggs[i] = repeat if fish.repeat_spawner[i] else first
    for i in range(fish.age.size if year.eggs_by_age.size else 0):
        fish.batch_eggs[i] *= year.eggs_by_age[unsigned(fish.age[i] - 1)]

    arrival_days = _arrival_days(season.arrived_by)
    for i in range(fish.age.size):
        fish.female[i] = female = uniform(_luck(traits, _SEX, i)) < year.female_share
        sex = unsigned(female)
        fish.length_mm[i] = year.length_mm[sex, fish.age[i] - 1]
        fish.arrival_day[i] = arrival_days[sex, rank(_luck(traits, _ARRIVAL, i))]

    by_evening = season.degree_days[1:]
    shortcuts = _shortcuts(by_evening)
    for i in range(fish.age.size):
        arrival = fish.arrival_day[i]
        to_start = tables.spawn_start_degree_days[rank(_luck(traits, _START, i))]
        to_end = tables.spawn_end_degree_days[rank(_luck(traits, _END, i))]
        start = _day_reaching(
            season.degree_days[unsigned(arrival)] + to_start, by_evening, shortcuts
        )
        end = _day_reaching(season.degree_days[unsigned(arrival)] + to_end, by_evening, shortcuts)
        fish.spawn_start_day[i] = max(arrival, start)
        fish.spawn_end_day[i] = max(arrival, start, end)


@bare_kernel
def line_up(fish: Fish, entry: int) -> None:
    """Put every fish, alive and with no dam behind it, at the reach where the run enters."""
    fish.reach[:] = entry
    fish.heading[:] = NONE
    fish.days_at_dam[:] = 0
    fish.delay_days[:] = 0
    fish.fate[:] = ALIVE
    fish.falls[:] = 0
    fish.settled[:] = False


@bare_kernel
def _luck(traits: int, trait: int, i: int) -> int:
    return branch(traits, trait) + np.int64(i) * _STRIDES[trait]  # type: ignore[return-value]


@bare_kernel
def _draw(values: np.ndarray, table: np.ndarray, traits: int, trait: int) -> None:
    for i in range(values.size):
        values[i] = table[rank(_luck(traits, trait, i))]


@kernel
def _arrival_days(arrived_by: np.ndarray) -> np.ndarray:
    """The quantiles of the day of arrival, by sex."""
    days = np.empty((2, N_QUANTILES), np.int16)
    for sex in range(2):
        filled = 0
        for day in range(DAYS):
            due = int(arrived_by[sex, day] * N_QUANTILES + 0.5)
            for row in range(filled, due):
                days[sex, unsigned(row)] = day
            filled = due
    return days


@kernel
def _shortcuts(by_evening: np.ndarray) -> np.ndarray:
    """The first day to reach each multiple of _SHORTCUT_DEGREE_DAYS: where a search can start."""
    days = np.empty(int(by_evening[-1] / _SHORTCUT_DEGREE_DAYS) + 1, np.int64)
    day = 0
    for step in range(days.size):
        while by_evening[day] < step * _SHORTCUT_DEGREE_DAYS:
            day += 1
        days[step] = day
    return days


@bare_kernel
def _day_reaching(degree_days: float, by_evening: np.ndarray, shortcuts: np.ndarray) -> int:
    """The first day by whose evening the year has this much warmth, or else its last day."""
    if degree_days > by_evening[DAYS - 1]:
        return DAYS - 1
    day = shortcuts[unsigned(int(degree_days / _SHORTCUT_DEGREE_DAYS))]
    day += by_evening[unsigned(day)] < degree_days  # Nearly always enough, and it needs no branch.
    while by_evening[unsigned(day)] < degree_days:
        day += 1
    return day


@bare_kernel
def _deal_ages(fish: Fish, run: np.ndarray, total: float, offset: float) -> None:
    """Systematic sampling: each class gets its share of the agents, to within one."""
    n_agents = fish.age.size
    dealt, running = 0, 0.0
    for age in range(run.shape[1]):
        for history in range(2):
            if run[history, age] > 0:
                running += run[history, age]
                # One agent more than is due, so that rounding never leaves the last row blank.
                due = min(n_agents, int(running / total * n_agents + offset))
                fish.age[dealt : due + 1] = age + 1
                fish.repeat_spawner[dealt : due + 1] = history == 1
                dealt = due
