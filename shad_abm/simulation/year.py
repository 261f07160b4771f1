"""A year of the life cycle, compiled. `ShadModel` steps through it; studies run it unbroken."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel
from shad_abm.common.packing import packed
from shad_abm.environment.daylight import day_lengths_h
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.ascent import Ascent, Leg
from shad_abm.lifecycle.cargo import record_cargo
from shad_abm.lifecycle.conditions import Conditions
from shad_abm.lifecycle.descent import AtSea, WayDown, descend
from shad_abm.lifecycle.hatchery import hatchery_part, release
from shad_abm.lifecycle.migration import migrate
from shad_abm.lifecycle.ocean import IMMATURE, record_ocean, year_at_sea
from shad_abm.lifecycle.operation import Operations
from shad_abm.lifecycle.passage import migration_key
from shad_abm.lifecycle.rearing import rear
from shad_abm.lifecycle.season import Season, Timing, season_of, timing_of
from shad_abm.lifecycle.spawning import Breeding, breeding_of, spawn
from shad_abm.lifecycle.this_year import Year
from shad_abm.lifecycle.traits import Fish, TraitTables, blank_fish, deal, line_up, trait_tables
from shad_abm.lifecycle.turns import migrate_in_turn
from shad_abm.parameters.luck import branch
from shad_abm.river.network import Network
from shad_abm.river.river import River
from shad_abm.scenario.fishway_plan import Drawn, draw_operations
from shad_abm.scenario.rates import Rates, draw_rates
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.water import DRAWN, draw_water
from shad_abm.scenario.works_plan import draw_works
from shad_abm.simulation.history import History
from shad_abm.simulation.start import conditions_of, potential_of, start_of
from shad_abm.works.descent import ADULT, JUVENILE, Works, adults_down, journey_of, juveniles_down


class World(NamedTuple):
    """One replicate. The years change the last five fields; the rest is drawn beforehand."""

    key: int
    river: Network
    potential: np.ndarray  # year, unit: the adults that its habitat can produce
    temperature_c: np.ndarray  # year, day
    flow_m3_s: np.ndarray  # year, day: at the gauge, if there is one
    conditions: Conditions
    rates: Rates
    works: Works | None  # None spares a river with no works the wait for compiling them
    operations: Operations
    timing: Timing
    traits: TraitTables
    maturity: np.ndarray
    breeding: Breeding
    larval_index: np.ndarray  # by unit; empty unless larval_survival is on
    cohorts: np.ndarray
    hatchery_cohorts: np.ndarray  # the part of `cohorts` that was stocked
    fish: Fish
    log: History


def new_world(
    river: River, settings: Settings, key: int, flow_rows: np.ndarray | int = DRAWN
) -> World:
    start = start_of(settings, key)
    settings, cohorts = start.settings, start.cohorts
    water, rates = draw_water(river, settings, key, flow_rows), draw_rates(river, settings, key)
    daylight_h = day_lengths_h(river.file.latitude_deg, water.days_before)
    works, sites = draw_works(river, settings, key, water)
    log = History.blank(river, settings, sites)
    log.note_nutrients(settings)
    return World(
        key=key,
        river=river.layout.network,
        potential=potential_of(river, settings, key),
        temperature_c=water.temperature_c,
        flow_m3_s=water.flow_m3_s,
        conditions=conditions_of(river, start, key),
        rates=rates,
        works=works,
        operations=draw_operations(river, settings, Drawn(key, water, rates, works)),
        timing=timing_of(settings, water.days_before, daylight_h),
        traits=trait_tables(settings),
        maturity=np.array(settings.maturity, float),
        breeding=breeding_of(settings),
        larval_index=np.ones(len(river.units) if settings.larval_survival == "on" else 0),
        cohorts=cohorts,
        hatchery_cohorts=np.zeros_like(cohorts),
        fish=blank_fish(settings.n_agents),
        log=log,
    )


def live_all_years(
    world: World,
    after_swim: Callable[[World, int], None] | None = None,
    after_year: Callable[[World, int], World] | None = None,
) -> World:
    """The three stages of a year are kernels, which take the world `packed`.

    `after_year` may give another world to go on in, and the last is returned.
    """
    whole_season = Leg(np.arange(world.fish.age.size), 0, DAYS - 1)
    for_kernels = packed(world)
    for number in range(world.log.year.size):
        season = gather(for_kernels, number)
        swim_up(world, for_kernels, number, season, whole_season)
        if after_swim:
            after_swim(world, number)
        spawn_and_return(for_kernels, number)
        if after_year and (changed := after_year(world, number)) is not world:
            world, for_kernels = changed, packed(changed)
    return world


@kernel
def gather(world: World, number: int) -> Season:
    """Spring: the mature fish gather at the mouth, and the river's warmth calls them in."""
    _take_census(world.cohorts, world.fish.age.size, world.log, number)
    year = this_year(world, number)
    season = season_of(world.timing, world.temperature_c[number], world.conditions.arrival[number])
    if year.fish_per_agent > 0:
        deal(world.fish, world.traits, season, year)
        line_up(world.fish, world.river.entry)
        world.operations.taken[:] = 0
    return season


def swim_up(world: World, for_kernels: World, number: int, season: Season, leg: Leg) -> None:
    """They choose routes and try dams, day by day, until they start to spawn."""
    swim = _swim_in_turn if world.operations.is_limited[number] else swim_in_order
    swim(for_kernels, number, season, leg)


@kernel
def swim_in_order(world: World, number: int, season: Season, leg: Leg) -> None:
    if world.log.fish_per_agent[number] > 0:
        migrate(_ascent(world, number, season), leg)


@kernel
def _swim_in_turn(world: World, number: int, season: Season, leg: Leg) -> None:
    if world.log.fish_per_agent[number] > 0:
        migrate_in_turn(_ascent(world, number, season), leg)


@kernel
def _ascent(world: World, number: int, season: Season) -> Ascent:
    return Ascent(
        fish=world.fish,
        river=world.river,
        drive_km=season.drive_km,
        daylight=season.daylight,
        fishways=world.rates.fishways[number],
        route_shares=world.rates.upstream_share[number],
        tallies=world.log.tallies[number],
        key=migration_key(world.key, number),
        operations=world.operations,
        year=number,
        fish_per_agent=world.log.fish_per_agent[number],
    )


@kernel
def spawn_and_return(world: World, number: int) -> None:
    """They spawn where they stopped; adults and juveniles go down; all spend a year at sea."""
    year, river = this_year(world, number), world.river

    spent, grams = spawn(world.fish, river, world.breeding, year)
    release(year, world.rates.stocking_rules, world.log.hatchery)
    young = rear(river, world.breeding, world.larval_index, year)
    adults, mass_shares, juveniles = _go_down(world, world.works, spent, young, year)

    record_cargo(grams, mass_shares, juveniles.share, year)
    record_ocean(world.log.ocean[number], world.cohorts, adults, juveniles.fish[0], year)
    _follow_hatchery(world, adults, juveniles, year)
    year_at_sea(world.cohorts, adults, juveniles.fish[0], year)


@bare_kernel
def this_year(world: World, number: int) -> Year:
    now, rates, log = world.conditions, world.rates, world.log
    return Year(
        number=number,
        key=branch(world.key, number),
        run=log.run[number],
        spawners=log.spawners[number],
        fish_per_agent=log.fish_per_agent[number],
        female_share=now.female_share[number],
        length_mm=now.length_mm[number],
        eggs_by_age=now.eggs_by_age[number],
        prespawn_survival=now.prespawn_survival[number],
        postspawn_survival=now.postspawn_survival[number],
        inriver_harvest=rates.inriver_harvest[number],
        planned_larvae=rates.planned_larvae[number],
        eggs_per_larva=rates.stocking_rules[number].eggs_per_larva,
        potential=world.potential[number],
        egg_survival=now.egg_survival[number],
        downstream_share=rates.downstream_share[number],
        marine_survival=now.survival_by_age[number],
        commercial_harvest=rates.commercial_harvest[number],
        bycatch=rates.bycatch[number],
        maturity=world.maturity,
        units=log.units[number],
    )


@kernel
def _go_down(
    world: World, works: Works | None, spent: np.ndarray, young: np.ndarray, year: Year
) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray], AtSea]:
    """What reaches the sea: adults by age, the share of their mass by sex and unit, and young."""
    river, passed = world.river, world.log.passed
    adults_way, juveniles_way = _ways_down(world.rates, world.log, year.number)
    if works is None:  # With rates alone, all the fish of a unit share their odds.
        by_rate = descend(spent, river, adults_way)
        return by_rate.fish, (by_rate.share, by_rate.share), descend(young, river, juveniles_way)
    journey = journey_of(works, river, adults_way, passed, year.number, ADULT)
    adults, shares = adults_down(world.fish, works, journey, world.breeding.mass_law, year)
    journey = journey_of(works, river, juveniles_way, passed, year.number, JUVENILE)
    return adults, (shares[0], shares[1]), juveniles_down(young, works, journey, year)


@bare_kernel
def _ways_down(rates: Rates, log: History, number: int) -> tuple[WayDown, WayDown]:
    """Of adults, and of juveniles."""
    shares = rates.downstream_share[number]
    return (
        WayDown(shares, rates.adult_survival[number], log.adult_deaths[number]),
        WayDown(shares, rates.juvenile_survival[number], log.juvenile_deaths[number]),
    )


@bare_kernel
def _take_census(cohorts: np.ndarray, n_agents: int, log: History, number: int) -> None:
    for history in range(IMMATURE):
        for age in range(cohorts.shape[1]):
            log.run[number, history, age] = cohorts[history, age]
    log.spawners[number] = _spring_run(cohorts)
    log.fish_per_agent[number] = log.spawners[number] / n_agents


@bare_kernel
def _spring_run(cohorts: np.ndarray) -> float:
    fish = 0.0
    for history in range(IMMATURE):
        for mature in cohorts[history]:
            fish += mature
    return fish


@kernel
def _follow_hatchery(world: World, adults: np.ndarray, juveniles: AtSea, year: Year) -> None:
    """Take the hatchery's part of the cohorts through the same year at sea."""
    record, hatchery = world.log.hatchery[year.number], world.hatchery_cohorts
    if record.begun:
        record.spawners = min(_spring_run(hatchery), year.spawners)
        young = 0.0
        for unit in range(year.units.size):
            young += year.units[unit].hatchery_juveniles * juveniles.share[unit]
        year_at_sea(hatchery, hatchery_part(adults, hatchery, world.cohorts), young, year)
