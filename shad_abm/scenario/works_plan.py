"""The works as numbers: each year's routes, survival and energy at each dam that has them."""

import statistics
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shad_abm.common.memo import by_identity
from shad_abm.environment.discharge import Discharge, flow_years
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.routes import RULE
from shad_abm.parameters.luck import draw_yearly, process
from shad_abm.parameters.values import Distribution, mean_of
from shad_abm.river.network import NONE
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import periods, weather_of
from shad_abm.scenario.plants import PREFIXES, given_at, plants_of, stages_by_works
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.water import Water
from shad_abm.works.descent import ENERGY, SITE_YEAR, STAGES, Works
from shad_abm.works.exits import juveniles_by_day
from shad_abm.works.parameters import WORKS_BY_DAM
from shad_abm.works.plant import Plant, energy_mwh, route_table, shifts

_ROUNDING_M = 1e-9  # A fish that is exactly as wide as a rack's gap gets through.


class _Period(NamedTuple):
    first_year: int
    settings: Settings
    plants: dict[str, Plant]


def _schedule(river: River, settings: Settings) -> list[_Period]:
    return [_Period(year, then, plants_of(river, then)) for year, then in periods(river, settings)]


schedule = by_identity(_schedule)  # It is the same for every replicate.


def sites_of(river: River, settings: Settings) -> list[Barrier]:
    """The dams that have works in any year."""
    if settings.discharge is None:
        return []
    ids = {id_ for period in schedule(river, settings) for id_ in period.plants}
    return [dam for dam in river.barriers.values() if dam.id in ids]


def rule_at(settings: Settings, dam: Barrier, stage: int, key: int | None) -> tuple[float, ...]:
    """A RULE, less its table. Without a key, uncertain values are at their means."""

    def chance(name: str, prefix: str = PREFIXES[stage]) -> float:
        value = given_at(settings, prefix + name, dam)
        if isinstance(value, Distribution) and key is not None:
            # As for a rate: one draw a replicate, in which juveniles share the adults' luck.
            return float(draw_yearly(value, key, name, 1, process(dam.id))[0])
        return np.nan if value is None else mean_of(value)

    gap_mm = given_at(settings, "rack_gap_mm", dam) or np.inf
    return (
        gap_mm / 1000 / settings.body_width_ratio + _ROUNDING_M,
        chance("rack_mortality", ""),
        *map(chance, ("spill_survival", "bypass_survival", "turbine_survival")),
    )


class _Sites(NamedTuple):
    """What all the replicates of a run share."""

    site_of: np.ndarray  # by barrier
    plants: tuple[Plant, ...]
    plant_of: np.ndarray  # year, site: its place among `plants`, or NONE
    rules: np.ndarray  # year, stage, site
    uncertain: list[tuple[slice, int, int, Settings, Barrier]]  # years, stage, site, and for what


@by_identity
def _sites(river: River, settings: Settings) -> _Sites:
    dams, eras = sites_of(river, settings), schedule(river, settings)
    site_of = np.full(len(river.barriers), NONE, np.int64)
    site_of[[river.layout.barrier_numbers[dam.id] for dam in dams]] = range(len(dams))
    plants = tuple(dict.fromkeys(plant for era in eras for plant in era.plants.values()))
    plant_of = np.full((settings.years, len(dams)), NONE)
    rules, uncertain = np.zeros((settings.years, len(STAGES), len(dams)), RULE), []
    rules["table"] = NONE
    for era, end in zip(eras, [*(era.first_year - 1 for era in eras[1:]), None], strict=True):
        span, then = slice(era.first_year - 1, end), era.settings
        for site, dam in enumerate(dams):
            if dam.id not in era.plants:
                continue
            plant_of[span, site] = number = plants.index(era.plants[dam.id])
            drawn = any(isinstance(then.value_at(name, dam), Distribution) for name in WORKS_BY_DAM)
            for stage in np.flatnonzero(stages_by_works(then, dam)).tolist():
                table = number * len(STAGES) + stage
                rules[span, stage, site] = (table, *rule_at(then, dam, stage, None))
                uncertain += [(span, stage, site, then, dam)] * drawn
    return _Sites(site_of, plants, plant_of, rules, uncertain)


def draw_works(
    river: River, settings: Settings, key: int, water: Water
) -> tuple[Works | None, np.ndarray]:
    """One replicate's works, if it has any, and SITE_YEAR by year and site."""
    if settings.discharge is None or not (sites := _sites(river, settings)).plants:
        return None, np.zeros((settings.years, 0), SITE_YEAR)
    record, flow_rows = flow_years(settings.discharge, water.days_before), water.flow_rows
    tables, *energy = _worked_out(sites.plants, settings.discharge, water.days_before)

    by_year = np.zeros(sites.plant_of.shape, SITE_YEAR)
    by_year["barrier"] = np.flatnonzero(sites.site_of != NONE)
    by_year["flow_year"] = np.array(record.calendar_years)[flow_rows, None]
    for name, mwh in zip(ENERGY, energy, strict=True):
        by_year[name] = np.where(sites.plant_of == NONE, 0, mwh[sites.plant_of, flow_rows[:, None]])
    rules = sites.rules.copy()
    for span, stage, site, then, dam in sites.uncertain:
        table = rules["table"][span.start, stage, site]
        rules[span, stage, site] = (table, *rule_at(then, dam, stage, key))
    works = Works(
        site_of=sites.site_of,
        paths=_paths(river),
        rules=rules,
        tables=tables,
        flow_rows=flow_rows,
        juveniles_by_day=juveniles_by_day(settings, water.temperature_c, water.days_before),
        deaths_by_day=np.zeros((*rules.shape[1:], DAYS)),
        juvenile_length_m=settings.juvenile_length_mm / 1000,
        total_m_per_fork_mm=settings.total_length_ratio / 1000,
    )
    return works, by_year


def plants_in(river: River, settings: Settings, last_years: int) -> dict[int, dict[str, Plant]]:
    """The works in each of a run's last years, by its year of the projection."""
    eras = schedule(river, settings)
    return {
        year: next(era.plants for era in reversed(eras) if era.first_year <= year)
        for year in range(1, settings.years + 1)[-last_years:]
    }


def mean_energy_mwh(river: River, settings: Settings, last_years: int) -> float:
    """What the works of a run's last years make in a year, on average over the record."""
    days_before = weather_of(river, settings).days_before
    yearly_mwh = [
        sum(_yearly_mwh(plant, settings.discharge, days_before).mean() for plant in each.values())
        for each in plants_in(river, settings, last_years).values()
    ]
    return float(statistics.mean(map(float, yearly_mwh)))


@lru_cache(maxsize=2)
def _worked_out(
    plants: tuple[Plant, ...], record: Discharge, days_before: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Route tables by plant and stage, and energy made and lost by plant and the record's year."""
    each = [_one_plant(plant, record, days_before) for plant in plants]
    routes = [table for by_stage, _ in each for table in by_stage]
    tables = np.zeros((len(routes), *routes[0].shape[:2], max(t.shape[2] for t in routes)))
    for number, table in enumerate(routes):
        tables[number, :, :, : table.shape[2]] = table
    made_mwh = np.array([mwh for _, mwh in each])
    most_mwh = np.array([_yearly_mwh(plant.unhindered(), record, days_before) for plant in plants])
    return tables, made_mwh, most_mwh - made_mwh


@lru_cache(maxsize=24)
def _one_plant(
    plant: Plant, record: Discharge, days_before: int
) -> tuple[list[np.ndarray], np.ndarray]:
    day = shifts(
        plant, flow_years(record, days_before).flow_m3_s * plant.gauge_multiple, days_before
    )
    tables = [route_table(plant, day, stage) for stage in range(len(STAGES))]
    return tables, energy_mwh(plant, day).sum(axis=1)


@lru_cache(maxsize=256)
def _yearly_mwh(plant: Plant, record: Discharge, days_before: int) -> np.ndarray:
    flow_m3_s = flow_years(record, days_before).flow_m3_s * plant.gauge_multiple
    return energy_mwh(plant, shifts(plant, flow_m3_s, days_before)).sum(axis=1)


@lru_cache(maxsize=8)
def _paths(river: River) -> np.ndarray:
    network = river.layout.network
    below: list[set[int]] = [set() for _ in network.stretches]
    for number, link in enumerate(network.links):
        below[link["above"]] |= below[link["below"]] | {number}
    each = [sorted(below[top], reverse=True) for top in network.units["top_stretch"]]
    paths = np.zeros((len(each), max(map(len, each)) + 1), np.int32)
    for unit, path in enumerate(each):
        paths[unit, : len(path) + 1] = [len(path), *path]
    return paths
