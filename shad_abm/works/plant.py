"""One dam on one day: where its water goes, where its fish go, and the energy that it makes.

Flows are arrays whose last axis is the day of the model's year, or single numbers.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from shad_abm.lifecycle.routes import STRUCK
from shad_abm.works.dates import ALL_YEAR, NONE, on_days
from shad_abm.works.strike import GRAVITY_M_S2, strike_per_m
from shad_abm.works.turbines import Design

_MW_PER_M_AND_M3_S = GRAVITY_M_S2 / 1000


@dataclass(frozen=True)
class Plant:
    """A dam's works and how they are run. Pairs hold the adults' value, then the juveniles'."""

    turbines: tuple[Design, ...]
    head_m: float | None = None
    gauge_multiple: float = 1.0  # the dam's flow over the gauge's
    minimum_flow_m3_s: float = 0.0
    bypass_flow_m3_s: float = 0.0
    bypass_guidance: tuple[float, float] = (0.0, 0.0)
    spill_effectiveness: float = 1.0
    stopped: tuple[int, ...] = ()  # the turbines that a shutdown stops, from 0
    shutdown_dates: str = NONE
    night_shutdown_hours: float = 0.0
    night_shutdown_dates: str = ALL_YEAR
    night_share: tuple[float, float] = (0.0, 0.0)
    added_spill_m3_s: float = 0.0
    added_spill_share: float = 0.0
    added_spill_dates: str = ALL_YEAR

    @property
    def capacity_m3_s(self) -> float:
        return sum(design.capacity_m3_s or 0.0 for design in self.turbines)

    def unhindered(self) -> "Plant":
        """The same turbines and minimum flow, with no bypass flow, added spill or shutdown."""
        return Plant(self.turbines, self.head_m, self.gauge_multiple, self.minimum_flow_m3_s)

    def as_on(self, day: int) -> "Plant":
        """The plant run all year as it is on this day, counted from 0 on 1 January."""
        names = ("shutdown_dates", "night_shutdown_dates", "added_spill_dates")
        held: Any = {n: ALL_YEAR if on_days(getattr(self, n))[day] else NONE for n in names}
        return replace(self, **held)


class Water(NamedTuple):
    """In m³/s."""

    spill: np.ndarray
    bypass: np.ndarray
    turbines: np.ndarray  # by turbine first


def divide_water(
    plant: Plant, flow_m3_s: Any, added_spill_m3_s: Any = 0.0, stopped: Any = False
) -> Water:
    """Serve the bypass, then what must spill, then each turbine in turn. The rest spills too."""
    flow_m3_s = np.asarray(flow_m3_s, float)
    bypass = np.minimum(flow_m3_s, plant.bypass_flow_m3_s)
    reserved = np.minimum(flow_m3_s - bypass, plant.minimum_flow_m3_s + added_spill_m3_s)
    left = flow_m3_s - bypass - reserved
    turbines = np.empty((len(plant.turbines), *flow_m3_s.shape))
    for number, design in enumerate(plant.turbines):
        idle = (left < design.least_flow_m3_s) | (stopped & (number in plant.stopped))
        turbines[number] = np.where(idle, 0.0, np.minimum(left, design.capacity_m3_s or 0.0))
        left = left - turbines[number]
    return Water(reserved + left, bypass, turbines)


class Shift(NamedTuple):
    """A part of the day in which the plant is run in one way."""

    water: Water
    time_share: np.ndarray
    fish_share: tuple[np.ndarray, np.ndarray]  # by stage


def shifts(plant: Plant, flow_m3_s: np.ndarray, days_before: int = 0) -> list[Shift]:
    """The whole day or, with a night shutdown, the day and the night."""
    added = plant.added_spill_m3_s + plant.added_spill_share * flow_m3_s
    added = added * on_days(plant.added_spill_dates, days_before)
    shut = on_days(plant.shutdown_dates, days_before)
    nightly = on_days(plant.night_shutdown_dates, days_before) & (plant.night_shutdown_hours > 0)
    time = nightly * (plant.night_shutdown_hours / 24)
    adults, juveniles = (nightly * share for share in plant.night_share)
    day = Shift(divide_water(plant, flow_m3_s, added, shut), 1 - time, (1 - adults, 1 - juveniles))
    if not nightly.any():
        return [day]
    return [day, Shift(divide_water(plant, flow_m3_s, added, True), time, (adults, juveniles))]


def power_mw(plant: Plant, water: Water) -> np.ndarray:
    total = np.zeros(water.spill.shape)
    for design, flow_m3_s in zip(plant.turbines, water.turbines, strict=True):
        d: Any = design
        if plant.head_m is None or d.efficiency is None:
            total += d.rated_mw * flow_m3_s / d.capacity_m3_s
        else:
            power = _MW_PER_M_AND_M3_S * d.efficiency * plant.head_m * flow_m3_s
            total += np.minimum(power, d.rated_mw or np.inf)
    return total


def energy_mwh(plant: Plant, day: list[Shift]) -> np.ndarray:
    return np.sum([24 * shift.time_share * power_mw(plant, shift.water) for shift in day], axis=0)


class Routes(NamedTuple):
    """Shares of the fish, before a rack turns any back."""

    spill: np.ndarray
    bypass: np.ndarray
    turbines: np.ndarray  # by turbine first


def _share(part: np.ndarray, whole: np.ndarray, of_nothing: float = 0.0) -> np.ndarray:
    return np.divide(part, whole, out=np.full(np.shape(part), of_nothing), where=whole > 0)


def divide_fish(plant: Plant, water: Water, stage: int) -> Routes:
    generating = water.turbines.sum(axis=0)
    drawn = plant.spill_effectiveness * water.spill
    spill = _share(drawn, drawn + water.bypass + generating, 1.0)
    guided = _share(water.bypass, water.bypass + generating)
    guided = np.where(water.bypass > 0, np.maximum(guided, plant.bypass_guidance[stage]), 0.0)
    turbines = (1 - spill) * (1 - guided) * _share(water.turbines, generating)
    return Routes(spill, (1 - spill) * guided, turbines)


def route_table(plant: Plant, day: list[Shift], stage: int) -> np.ndarray:
    """A row for each flow, from which `fate` follows for a fish of any length."""
    shares, loads = np.zeros((STRUCK, *day[0].water.spill.shape)), []
    for water, _, fish_share in day:
        spill, bypass, turbines = (fish_share[stage] * s for s in divide_fish(plant, water, stage))
        turbine, outside = turbines.sum(axis=0), water.spill + water.bypass
        back = (turbine * _share(flow, outside) for flow in (water.spill, water.bypass))
        shares += [spill, bypass, turbine, *back]
        loads += _loads(plant, water, turbines)
    struck, worst = np.zeros((2, *shares.shape[1:]))
    for share, strike in zip(loads[::2], loads[1::2], strict=True):
        struck, worst = struck + share * strike, np.maximum(worst, strike)
    return np.stack([*shares, struck, worst, *loads], axis=-1)


def _loads(plant: Plant, water: Water, fish: np.ndarray) -> list[np.ndarray]:
    """Turbines of one design are alike at capacity, and only one turbine can be short of it."""
    if plant.head_m is None or any(design.lacks_for_strike() for design in plant.turbines):
        return []  # Measured survival stands in.
    shape = water.spill.shape
    at_capacity = {design: np.zeros(shape) for design in plant.turbines}
    short, short_strike = np.zeros(shape), np.zeros(shape)
    for design, flow_m3_s, share in zip(plant.turbines, water.turbines, fish, strict=True):
        is_short = (flow_m3_s > 0) & (flow_m3_s < design.capacity_m3_s)
        at_capacity[design] += np.where(is_short, 0.0, share)
        short[is_short] = share[is_short]
        short_strike[is_short] = strike_per_m(design, plant.head_m, flow_m3_s[is_short])
    loads = [short, short_strike]
    for design, share in at_capacity.items():
        loads += [share, np.full(shape, strike_per_m(design, plant.head_m, design.capacity_m3_s))]
    return loads
