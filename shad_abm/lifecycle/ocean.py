"""The cohorts at sea: the starting population, and each year's survival, ageing and maturing."""

from typing import Any

import numpy as np

from shad_abm.common.compiling import bare_kernel
from shad_abm.common.errors import InputError
from shad_abm.common.phrases import naming
from shad_abm.common.sums import total
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.this_year import Year
from shad_abm.parameters.luck import draw_yearly

# The rows of the cohort table, whose columns are ages from 1. The first two are the spring run.
FIRST_TIME, REPEAT, IMMATURE = range(3)
OCEAN_YEAR = np.dtype(
    [
        (name, float)
        for name in (
            "immature",
            "adults_to_sea",
            "juveniles_to_sea",
            "marine_deaths",
            "commercial_catch",
            "bycatch_deaths",
            "old_age_deaths",
        )
    ],
    align=True,
)


def starting_cohorts(life: LifeHistory, start_run: float | None, key: int) -> np.ndarray:
    age_1 = draw_yearly(life.start_age_1, key, "start_age_1", 1)[0]
    survival = draw_yearly(life.marine_survival, key, "start_survival", 1)[0]
    # Years of mortality that a fish of each age has behind it, since age 1.
    exposure = np.cumsum([0, *life.marine_mortality_by_age[1:]])
    fish = age_1 * survival ** (exposure if exposure.size > 1 else np.arange(len(life.maturity)))
    spawners = fish * life.maturity
    repeat = spawners * life.start_repeat_share
    cohorts = np.array([spawners - repeat, repeat, fish - spawners])
    if start_run is None:
        return cohorts
    if start_run > 0 and spawners.sum() == 0:
        raise InputError(
            naming("{start_run}: no fish lives to spawn, so there is no run to scale."),
            remedy=naming("Raise {marine_survival}, maturity or {start_age_1} above 0."),
        )
    return cohorts * (start_run / spawners.sum() if start_run > 0 else 0.0)


@bare_kernel
def record_ocean(
    record: Any, cohorts: np.ndarray, adults: np.ndarray, juveniles: float, year: Year
) -> None:
    """Fill in an OCEAN_YEAR with what `year_at_sea` is about to do to these fish."""
    record.immature = total(cohorts[IMMATURE])
    record.adults_to_sea = total(adults)
    record.juveniles_to_sea = juveniles
    at_sea = record.immature + record.adults_to_sea + juveniles
    survival, harvest = _mean_survival(cohorts, adults, at_sea, year), year.commercial_harvest
    record.marine_deaths = at_sea * (1 - survival)
    record.commercial_catch = at_sea * survival * harvest
    record.bycatch_deaths = at_sea * survival * (1 - harvest) * year.bycatch
    record.old_age_deaths = (cohorts[IMMATURE, -1] + adults[-1]) * _survival(year, -1)


@bare_kernel
def _mean_survival(cohorts: np.ndarray, adults: np.ndarray, at_sea: float, year: Year) -> float:
    """Of natural deaths. It starts from the juveniles', so ages that fare alike add just 0."""
    by_age, spared = year.marine_survival, 0.0
    for age in range(by_age.size):
        advantage = by_age[min(age + 1, by_age.size - 1)] - by_age[0]
        spared += (cohorts[IMMATURE, age] + adults[age]) * advantage
    return by_age[0] + spared / at_sea if at_sea > 0 else by_age[0]


@bare_kernel
def _survival(year: Year, age: int) -> float:
    """Of natural deaths and both fisheries."""
    return year.marine_survival[age] * ((1 - year.commercial_harvest) * (1 - year.bycatch))


@bare_kernel
def year_at_sea(cohorts: np.ndarray, adults: np.ndarray, juveniles: float, year: Year) -> None:
    """Turn `cohorts` into next spring's, given the adults (by age) and juveniles from the river."""
    maturity = year.maturity
    for age in range(maturity.size - 1, -1, -1):
        survival = _survival(year, age)
        young = (cohorts[IMMATURE, age - 1] if age > 0 else juveniles) * survival
        cohorts[FIRST_TIME, age] = young * maturity[age]
        cohorts[IMMATURE, age] = young * (1 - maturity[age])
        cohorts[REPEAT, age] = adults[age - 1] * survival if age > 0 else 0.0
