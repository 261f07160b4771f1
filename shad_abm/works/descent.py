"""A year's fish going down through dams with works, each on its own day and at its own length."""

from typing import Any, NamedTuple

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.descent import CAUSES, AtSea, WayDown
from shad_abm.lifecycle.routes import ROUTES, fate
from shad_abm.lifecycle.this_year import Year
from shad_abm.lifecycle.traits import ALIVE, Fish
from shad_abm.river.network import NONE, Network

STAGES = ("adult", "juvenile")
ADULT, JUVENILE = range(2)
# Fish at one dam. Those that `survived` have yet to meet indirect and latent mortality.
PASSED = np.dtype([(name, float) for name in ("arrived", "survived", *ROUTES)], align=True)
ENERGY = ("energy_mwh", "energy_lost_mwh")
# A site's year. Energy is lost against the same turbines with no bypass, added spill or shutdown.
SITE_YEAR = np.dtype(
    [(name, np.int64) for name in ("barrier", "flow_year")] + [(name, float) for name in ENERGY]
)


class Works(NamedTuple):
    """A replicate's works. A *site* is a dam that has works in any year."""

    site_of: np.ndarray  # by barrier, or NONE
    paths: np.ndarray  # by unit: how many links lead to the sea, and then those from the top
    rules: np.ndarray  # year, stage, site
    tables: np.ndarray  # table, the record's year, day, column
    flow_rows: np.ndarray  # by year: which of the record's years it takes
    juveniles_by_day: np.ndarray  # year, day: the share that goes down
    deaths_by_day: np.ndarray  # stage, site, day: summed over the years, and filled in here
    juvenile_length_m: float
    total_m_per_fork_mm: float


class _Journey(NamedTuple):
    """What one stage of life meets in one year, and where its fate is tallied."""

    river: Network
    way: WayDown
    site_of: np.ndarray
    paths: np.ndarray
    rules: np.ndarray  # by site
    tables: np.ndarray
    flow_row: int
    passed: np.ndarray  # by site
    deaths_by_day: np.ndarray  # site, day
    met: np.ndarray  # by barrier: the fish that arrive, and those that survive the passage itself
    passing: np.ndarray  # by stretch; room to work in, which is left at zero


@bare_kernel
def _through_dam(journey: _Journey, barrier: Any, fish: float, day: Any, length_m: float) -> float:
    """Tally these fish at the barrier, and return the share that is left after every cause."""
    odds, site = journey.way.survival, journey.site_of[barrier]
    left = odds[barrier, 0]
    if site != NONE and journey.rules[np.uint64(site)].table != NONE:
        rule, passed = journey.rules[np.uint64(site)], journey.passed[np.uint64(site)]
        row = journey.tables[np.uint64(rule.table), np.uint64(journey.flow_row), day]
        spill, bypass, turbine, rack, left = fate(row, rule, length_m)
        passed.spill += fish * spill
        passed.bypass += fish * bypass
        passed.turbine += fish * turbine
        passed.rack += fish * rack
        journey.deaths_by_day[np.uint64(site), day] += fish * (1 - left)
    journey.met[barrier, 0] += fish
    journey.met[barrier, 1] += fish * left
    for cause in range(1, len(CAUSES)):
        left *= odds[barrier, cause]
    return left


@bare_kernel
def _to_sea(journey: _Journey, unit: int, fish: float, day: int, length_m: float) -> float:
    """The share that reaches the sea, of fish that leave a unit and meet every dam on one day."""
    # Unsigned indices spare numba a test for negative ones.
    river, passing, path = journey.river, journey.passing, journey.paths[np.uint64(unit)]
    passing[np.uint64(river.units[np.uint64(unit)].top_stretch)] = 1.0
    for number in path[1 : path[0] + 1]:
        link = river.links[np.uint64(number)]
        share = passing[np.uint64(link.above)] * journey.way.shares[np.uint64(number)]
        if link.barrier != NONE:
            barrier = np.uint64(link.barrier)
            share *= _through_dam(journey, barrier, fish * share, np.uint64(day), length_m)
        passing[np.uint64(link.below)] += share
    for number in path[1 : path[0] + 1]:
        passing[np.uint64(river.links[np.uint64(number)].above)] = 0.0
    share, passing[0] = passing[0], 0.0
    return share


@bare_kernel
def _book_deaths(journey: _Journey) -> None:
    way = journey.way
    for barrier, site in enumerate(journey.site_of):
        arrived, left = journey.met[barrier, 0], journey.met[barrier, 1]
        if site != NONE:
            journey.passed[site].arrived, journey.passed[site].survived = arrived, left
        way.deaths[barrier, 0] += arrived - left
        for cause in range(1, len(CAUSES)):
            way.deaths[barrier, cause] += left * (1 - way.survival[barrier, cause])
            left *= way.survival[barrier, cause]


@kernel
def journey_of(
    works: Works, river: Network, way: WayDown, passed: np.ndarray, year: int, stage: int
) -> _Journey:
    return _Journey(
        river=river,
        way=way,
        site_of=works.site_of,
        paths=works.paths,
        rules=works.rules[year, stage],
        tables=works.tables,
        flow_row=works.flow_rows[year],
        passed=passed[year, stage],
        deaths_by_day=works.deaths_by_day[stage],
        met=np.zeros((works.site_of.size, 2)),
        passing=np.zeros(river.stretches.size),
    )


@kernel
def adults_down(
    fish: Fish, works: Works, journey: _Journey, mass_law: tuple[float, ...], year: Year
) -> tuple[np.ndarray, np.ndarray]:
    """Take each spent adult down on the day that its spawning ends.

    Returns:
        The fish that reach the sea by age, and the share of their mass that does by sex and unit.
    """
    river = journey.river
    at_sea = np.zeros(year.length_mm.shape[1])
    leaving, arriving = np.zeros((2, river.units.size)), np.zeros((2, river.units.size))
    weighed_mm, bulk = np.zeros(2), np.zeros(2)
    for i in range(fish.age.size if year.fish_per_agent > 0 else 0):
        if fish.fate[i] != ALIVE:
            continue
        sex, unit = int(fish.female[i]), river.stretches[river.stretch_of[fish.reach[i]]].unit
        spent = year.fish_per_agent * year.prespawn_survival[sex] * (1 - year.inriver_harvest)
        spent *= year.postspawn_survival[sex]
        day = min(max(fish.spawn_end_day[i], 0), DAYS - 1)
        share = _to_sea(journey, unit, spent, day, fish.length_mm[i] * works.total_m_per_fork_mm)
        at_sea[fish.age[i] - 1] += spent * share
        # Agents lie in order of age, so a power is seldom needed.
        if fish.length_mm[i] != weighed_mm[sex]:
            weighed_mm[sex] = fish.length_mm[i]
            bulk[sex] = fish.length_mm[i] ** mass_law[2 * sex + 1]
        leaving[sex, unit] += bulk[sex]
        arriving[sex, unit] += bulk[sex] * share
    for sex in range(2):
        for unit in range(river.units.size):
            if leaving[sex, unit] > 0:
                arriving[sex, unit] /= leaving[sex, unit]
    _book_deaths(journey)
    return at_sea, arriving


@kernel
def juveniles_down(young: np.ndarray, works: Works, journey: _Journey, year: Year) -> AtSea:
    """Take each day's share of the juveniles down. On one day, all have the same odds."""
    river, length_m = journey.river, works.juvenile_length_m
    at_sea, share = np.zeros(1), np.zeros(river.units.size)
    passing, to_sea = np.zeros(river.stretches.size), np.zeros(river.stretches.size)
    through = np.zeros(river.links.size)
    for day in range(DAYS):
        today = works.juveniles_by_day[year.number, day]
        if today <= 0:
            continue
        for stretch in range(passing.size):
            passing[stretch], to_sea[stretch] = 0.0, stretch == 0
        for unit in range(share.size):
            passing[river.units[unit].top_stretch] = young[unit, 0] * today
        for number in range(river.links.size - 1, -1, -1):
            link, through[number] = river.links[number], journey.way.shares[number]
            fish = passing[link.above] * through[number]
            if link.barrier != NONE:
                barrier = np.uint64(link.barrier)
                through[number] *= _through_dam(journey, barrier, fish, np.uint64(day), length_m)
            passing[link.below] += passing[link.above] * through[number]
        for number in range(river.links.size):
            link = river.links[number]
            to_sea[link.above] += to_sea[link.below] * through[number]
        for unit in range(share.size):
            alive = today * to_sea[river.units[unit].top_stretch]
            at_sea[0] += young[unit, 0] * alive
            share[unit] += alive
    _book_deaths(journey)
    return AtSea(at_sea, share)
