"""The paper's four scenarios, over all the years."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shad_abm.companions.larvae.course import Course
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.companions.larvae.water import Water
from shad_abm.lifecycle.larval.cohorts import FATES, Cohorts, Drift, follow_cohorts
from shad_abm.lifecycle.larval.water import free_share

_KM_A_DAY_PER_M_S = 86.4


class Scenario(NamedTuple):
    number: int
    name: str
    drift: bool
    dams: bool

    @property
    def label(self) -> str:
        return f"{self.number}: {self.name}"

    @property
    def column(self) -> str:
        return f"scenario_{self.number}"


SCENARIOS = (
    Scenario(1, "no drift, no dams", False, False),
    Scenario(2, "drift, no dams", True, False),
    Scenario(3, "dams, no drift", False, True),
    Scenario(4, "drift and dams", True, True),
)


class Outcome(NamedTuple):
    by_km: np.ndarray  # scenario, year, cell: survival summed over the days of spawning
    by_day: np.ndarray  # scenario, day: mean survival
    fates: np.ndarray  # scenario, fate: shares of the cohorts
    temperature_c: np.ndarray  # year, day: the reach's mean
    discharge_m3_s: np.ndarray  # year, day: the reach's mean

    @property
    def annual(self) -> np.ndarray:
        """Annual potential, by scenario and year."""
        return self.by_km.sum(axis=2)


def velocity_km_d(
    parameters: Parameters, course: Course, discharge_m3_s: np.ndarray, dams: bool
) -> np.ndarray:
    areas_m2 = parameters.cross_section_m2
    area_m2 = np.interp(course.height(course.km), np.linspace(0, 1, len(areas_m2)), areas_m2)
    free_km_d = _KM_A_DAY_PER_M_S * discharge_m3_s / area_m2
    if not dams:
        return free_km_d
    # In a pool, the current is a share of that at its head.
    to_head_km = np.maximum(parameters.pool_km - course.above_dam_km, 0).astype(int)
    heads = np.minimum(np.arange(course.km.size) + to_head_km, course.km.size - 1)
    return free_km_d[:, heads] * free_share(parameters, course.above_dam_km)


def one_year(
    parameters: Parameters, course: Course, temperature_c: np.ndarray, discharge_m3_s: np.ndarray
) -> list[Cohorts]:
    """The cohorts of each scenario."""
    found = []
    for scenario in SCENARIOS:
        pools = free_share(parameters, course.above_dam_km) if scenario.dams else None
        drift = None
        if scenario.drift:
            current = velocity_km_d(parameters, course, discharge_m3_s, scenario.dams)
            drift = Drift(current, parameters.swimming_mm)
        found.append(follow_cohorts(parameters, temperature_c, discharge_m3_s, pools, drift))
    return found


def all_years(water: Water, advance: Callable[[int], None]) -> Outcome:
    years = []
    for year in water.years:
        temperature_c, discharge_m3_s = water.temperature_c(year), water.discharge_m3_s(year)
        each = one_year(water.parameters, water.course, temperature_c, discharge_m3_s)
        survival = np.array([cohorts.survival for cohorts in each])
        fates = [np.bincount(c.fate.ravel(), minlength=len(FATES)) / c.fate.size for c in each]
        means = temperature_c.mean(axis=1), discharge_m3_s.mean(axis=1)
        years.append((survival.sum(axis=1), survival.mean(axis=2), fates, *means))
        advance(1)
    by_km, by_day, shares, warmth_c, flow_m3_s = map(np.array, zip(*years, strict=True))
    return Outcome(
        by_km.swapaxes(0, 1), by_day.mean(axis=0), shares.mean(axis=0), warmth_c, flow_m3_s
    )
