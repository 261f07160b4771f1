"""The fishways as numbers: how each is run in each year, and its chance of passing on each day."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from shad_abm.common.memo import by_identity
from shad_abm.environment.discharge import Discharge, flow_years
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.operation import OPERATION, SHUT, Operations, WaysBack
from shad_abm.lifecycle.passage import daily_chances
from shad_abm.lifecycle.routes import RULE
from shad_abm.river.network import NONE
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_checks import foot_of
from shad_abm.scenario.fishway_settings import BY_FLOW, FISHWAY_BY_DAM
from shad_abm.scenario.layers import periods
from shad_abm.scenario.plants import plants_of
from shad_abm.scenario.rates import Rates, drawn_at
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.water import Water, gauge_multiple
from shad_abm.works.dates import on_days
from shad_abm.works.descent import ADULT, Works
from shad_abm.works.plant import Plant, shifts

_on_days = lru_cache(maxsize=256)(on_days)


class _Spell(NamedTuple):
    """One fishway, over years in which its settings hold."""

    years: slice
    dam: Barrier
    settings: Settings
    given: dict[str, Any]
    plant: Plant | None  # only if its spill matters


@by_identity
def _spells(river: River, settings: Settings) -> list[_Spell]:
    if not (settings.changes or any(getattr(settings, name) for name in FISHWAY_BY_DAM)):
        return []
    eras, spells = periods(river, settings), []
    for (first, then), end in zip(eras, [*(year - 1 for year, _ in eras[1:]), None], strict=True):
        plants = plants_of(river, then) if then.attraction_spill_effect else {}
        for dam in river.barriers.values():
            if given := then.fishway_at(dam):
                plant = plants.get(dam.id) if given.get("attraction_spill_effect") else None
                spells.append(_Spell(slice(first - 1, end), dam, then, given, plant))
    return spells


class Drawn(NamedTuple):
    """The rest of a replicate, as far as its fishways depend on it."""

    key: int
    water: Water
    rates: Rates
    works: Works | None


def draw_operations(river: River, settings: Settings, drawn: Drawn) -> Operations:
    spells, years = _spells(river, settings), settings.years
    sites = list(dict.fromkeys(spell.dam.id for spell in spells))
    works = drawn.works
    ways_back = WaysBack(
        rules=np.zeros((years, len(sites)), RULE),
        tables=works.tables if works else np.zeros((0, 0, 0, 0)),
        flow_rows=drawn.water.flow_rows,
        total_m_per_fork_mm=settings.total_length_ratio / 1000,
    )
    ways_back.rules["table"] = NONE
    found = Operations(
        site_of=np.full((years, len(river.barriers)), NONE, np.int64),
        rules=np.zeros((years, len(sites)), OPERATION),
        chance=np.zeros((years, len(sites), DAYS)),
        ways_back=ways_back,
        is_limited=np.zeros(years, bool),
        taken=np.zeros((len(sites), 2, DAYS), np.int64),
    )
    for spell in spells:
        span, given, site = spell.years, spell.given, sites.index(spell.dam.id)
        barrier = river.layout.barrier_numbers[spell.dam.id]
        found.site_of[span, barrier] = site
        found.rules[span, site] = _rule(river, spell, drawn.key)
        usual = drawn.rates.fishways["chance"].item(span.start, barrier)
        _tabulate(found.chance[span, site], usual, spell, drawn.water)
        found.rules["fall_survival"][span, site] = drawn.rates.adult_survival[span, barrier, 0]
        if works and works.site_of[barrier] != NONE:
            ways_back.rules[span, site] = works.rules[span, ADULT, works.site_of[barrier]]
        limited_truck = {"truck_share", "truck_capacity_per_day"} <= given.keys()
        found.is_limited[span] |= "fishway_capacity_per_day" in given or limited_truck
    return found


def _rule(river: River, spell: _Spell, key: int) -> tuple[Any, ...]:
    def value(name: str, otherwise: float = 0.0) -> float:
        return drawn_at(spell.given.get(name, otherwise), name, spell.dam, key)

    give_up = 0.0
    if "eventual_passage" in spell.given:
        share, hours = (
            drawn_at(spell.settings.value_at(name, spell.dam), name, spell.dam, key)
            for name in ("upstream", "hours")
        )
        _, give_up = daily_chances(share, hours, value("eventual_passage"))
    truck_to = spell.given.get("truck_to")
    rule = {
        "give_up": give_up,
        "shut_give_up": value("shut_give_up", give_up),
        "fallback_retry": value("fallback_retry", 1.0),
        "lift_per_day": value("fishway_capacity_per_day", np.inf),
        "truck_per_day": value("truck_capacity_per_day", np.inf),
        "truck_reach": _reach_at_foot(river, truck_to) if truck_to else NONE,
    }
    return tuple(rule[name] if name in rule else value(name) for name in OPERATION.names or ())


@lru_cache(maxsize=256)
def _reach_at_foot(river: River, unit_id: str) -> int:
    return river.layout.reaches.index(foot_of(river, unit_id))


def _tabulate(chance: np.ndarray, usual: float, spell: _Spell, water: Water) -> None:
    """Fill in the chance by year and day, from that of an open day with full attraction."""
    given, span = spell.given, spell.years
    chance[:] = usual
    if spell.plant or not given.keys().isdisjoint(BY_FLOW):
        limits = _ByFlow(**{name: given[name] for name in _ByFlow._fields if name in given})
        multiple = gauge_multiple(spell.settings, spell.dam)
        place = _Place(spell.settings.discharge, water.days_before, multiple, spell.plant)
        chance[:] = _chance_by_flow(usual, limits, place)[water.flow_rows[span]]
    if "fishway_dates" in given:
        np.copyto(chance, SHUT, where=~_on_days(given["fishway_dates"], water.days_before))
    if "fishway_min_temperature_c" in given:
        np.copyto(
            chance, SHUT, where=water.temperature_c[span] < given["fishway_min_temperature_c"]
        )


class _ByFlow(NamedTuple):
    """The settings of these names."""

    fishway_min_flow_m3_s: float = 0.0
    fishway_max_flow_m3_s: float = np.inf
    attraction_flow_m3_s: float = np.inf
    attraction_exponent: float = 0.0
    attraction_spill_effect: float = 0.0


class _Place(NamedTuple):
    record: Discharge | None
    days_before: int
    gauge_multiple: float
    plant: Plant | None


@lru_cache(maxsize=64)
def _chance_by_flow(usual: float, limits: _ByFlow, place: _Place) -> np.ndarray:
    """By the record's year and day."""
    assert place.record is not None
    flow_m3_s = flow_years(place.record, place.days_before).flow_m3_s * place.gauge_multiple
    attraction, high = np.ones(flow_m3_s.shape), flow_m3_s > limits.attraction_flow_m3_s
    attraction[high] = (limits.attraction_flow_m3_s / flow_m3_s[high]) ** limits.attraction_exponent
    if place.plant:
        day = shifts(place.plant, flow_m3_s, place.days_before)
        spill_m3_s = sum(shift.water.spill * shift.time_share for shift in day)
        spilled = spill_m3_s / np.maximum(flow_m3_s, np.finfo(float).tiny)
        attraction *= np.exp(-limits.attraction_spill_effect * spilled)
    chance, weak = np.full(flow_m3_s.shape, usual), attraction < 1
    chance[weak] = 1 - (1 - usual) ** attraction[weak]
    chance[flow_m3_s < limits.fishway_min_flow_m3_s] = SHUT
    chance[flow_m3_s > limits.fishway_max_flow_m3_s] = SHUT
    return chance
