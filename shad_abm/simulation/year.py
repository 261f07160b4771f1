"""A year of the life cycle, compiled. `ShadModel` steps through it; studies run it unbroken."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.environment.daylight import day_lengths_h
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.cargo import record_cargo, shares_reaching_sea
from shad_abm.lifecycle.conditions import Conditions, draw_conditions
from shad_abm.lifecycle.descent import descend
from shad_abm.lifecycle.hatchery import hatchery_part, release
from shad_abm.lifecycle.migration import migrate
from shad_abm.lifecycle.ocean import IMMATURE, OCEAN_YEAR, starting_cohorts, year_at_sea
from shad_abm.lifecycle.season import Season, Timing, season_of, timing_of
from shad_abm.lifecycle.spawning import rear, spawn
from shad_abm.lifecycle.traits import Fish, TraitTables, blank_fish, deal, trait_tables
from shad_abm.parameters.luck import branch
from shad_abm.river.network import Network
from shad_abm.river.river import River
from shad_abm.scenario.layers import weather_of
from shad_abm.scenario.rates import Rates, draw_rates
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.history import History


class World(NamedTuple):
    """One replicate. The years change the last five fields; the rest is drawn beforehand."""

    key: int
    river: Network
    temperature_c: np.ndarray  # year, day
    conditions: Conditions
    rates: Rates
    timing: Timing
    traits: TraitTables
    maturity: np.ndarray
    lays_from_arrival: bool
    eggs_spill: bool
    capacity_eggs_per_female: float
    mass_law: tuple[float, ...]
    larval_index: np.ndarray  # by unit; empty unless larval_survival is on
    cohorts: np.ndarray
    hatchery_cohorts: np.ndarray  # the part of `cohorts` that was stocked
    fish: Fish
    log: History


def new_world(river: River, settings: Settings, key: int) -> World:
    weather = weather_of(river, settings)
    daylight_h = day_lengths_h(river.file.latitude_deg, weather.days_before)
    cohorts = starting_cohorts(settings, settings.start_run, key)
    log = History.blank(river, settings.years, len(settings.maturity))
    log.note_nutrients(settings)
    return World(
        key=key,
        river=river.layout.network,
        temperature_c=weather.draw_c(key, settings.years),
        conditions=draw_conditions(settings, key, settings.years),
        rates=draw_rates(river, settings, key),
        timing=timing_of(settings, weather.days_before, daylight_h),
        traits=trait_tables(settings),
        maturity=np.array(settings.maturity, float),
        lays_from_arrival=settings.spawning_days == "residence",
        eggs_spill=settings.capacity == "spill",
        capacity_eggs_per_female=float(settings.capacity_eggs_per_female),
        mass_law=tuple(map(float, (*settings.mass_male, *settings.mass_female))),
        larval_index=np.ones(len(river.units) if settings.larval_survival == "on" else 0),
        cohorts=cohorts,
        hatchery_cohorts=np.zeros_like(cohorts),
        fish=blank_fish(settings.n_agents),
        log=log,
    )


@kernel
def live_all_years(world: World) -> None:
    for year in range(world.log.year.size):
        season = gather(world, year)
        swim_up(world, year, season, 0, DAYS - 1)
        spawn_and_return(world, year)


@kernel
def gather(world: World, year: int) -> Season:
    """Spring: the mature fish gather at the mouth, and the river's warmth calls them in."""
    now, log = world.conditions, world.log
    _take_census(world.cohorts, world.fish.age.size, log, year)
    season = season_of(world.timing, world.temperature_c[year], now.arrival[year])
    if log.fish_per_agent[year] > 0:
        deal(
            world.fish, log.run[year], world.traits, season, now.female_share[year],
            now.length_mm[year], world.river.entry, branch(world.key, year),
        )  # fmt: skip
    return season


@kernel
def swim_up(world: World, year: int, season: Season, first_day: int, last_day: int) -> None:
    """They choose routes and try dams, day by day, until they start to spawn."""
    if world.log.fish_per_agent[year] > 0:
        migrate(
            world.fish, world.river, season, world.rates.fishways[year],
            world.rates.upstream_share[year], world.log.tallies[year], branch(world.key, year),
            first_day, last_day,
        )  # fmt: skip


@kernel
def spawn_and_return(world: World, year: int) -> None:
    """They spawn where they stopped; adults and juveniles go down; all spend a year at sea."""
    river, now, rates, log = world.river, world.conditions, world.rates, world.log
    units, routes = log.units[year], rates.downstream_share[year]
    spent, grams = spawn(
        world.fish, log.fish_per_agent[year], river, now.prespawn_survival[year],
        now.postspawn_survival[year], rates.inriver_harvest[year], world.lays_from_arrival,
        units, now.length_mm[year], world.mass_law,
    )  # fmt: skip
    egg_room = now.female_share[year] * world.capacity_eggs_per_female
    rules = rates.stocking_rules
    release(rates.planned_larvae[year], rules, log.spawners[year], log.hatchery, year, units)
    young = rear(
        river, units, egg_room, world.eggs_spill, routes, now.egg_survival[year],
        rules[year].eggs_per_larva, world.larval_index,
    )  # fmt: skip
    adults = descend(river, spent, routes, rates.adult_survival[year], log.adult_deaths[year])
    young = descend(river, young, routes, rates.juvenile_survival[year], log.juvenile_deaths[year])
    _keep_books(world, year, grams, adults)
    year_at_sea(
        world.cohorts, adults, young[0], world.maturity, now.marine_survival[year],
        rates.commercial_harvest[year], rates.bycatch[year], log.ocean, year,
    )  # fmt: skip


@kernel
def _take_census(cohorts: np.ndarray, n_agents: int, log: History, year: int) -> None:
    for history in range(IMMATURE):
        for age in range(cohorts.shape[1]):
            log.run[year, history, age] = cohorts[history, age]
            log.spawners[year] += cohorts[history, age]
    log.fish_per_agent[year] = log.spawners[year] / n_agents


@kernel
def _keep_books(world: World, year: int, grams: np.ndarray, adults: np.ndarray) -> None:
    """The mass that fish carry, and the hatchery's part of the cohorts."""
    river, now, rates, log = world.river, world.conditions, world.rates, world.log
    units, routes = log.units[year], rates.downstream_share[year]
    record_cargo(
        grams, log.fish_per_agent[year], now.prespawn_survival[year], now.postspawn_survival[year],
        rates.inriver_harvest[year], shares_reaching_sea(river, routes, rates.adult_survival[year]),
        units,
    )  # fmt: skip
    to_sea, stocked_young = shares_reaching_sea(river, routes, rates.juvenile_survival[year]), 0.0
    for unit in range(units.size):
        units[unit].juveniles_to_sea = units[unit].juveniles * to_sea[unit]
        stocked_young += units[unit].hatchery_juveniles * to_sea[unit]
    if log.hatchery[year].begun:
        hatchery = world.hatchery_cohorts
        log.hatchery[year].spawners = min(hatchery[:IMMATURE].sum(), log.spawners[year])
        year_at_sea(
            hatchery, hatchery_part(adults, hatchery, world.cohorts), stocked_young, world.maturity,
            now.marine_survival[year], rates.commercial_harvest[year], rates.bycatch[year],
            np.empty(1, OCEAN_YEAR), 0,
        )  # fmt: skip
