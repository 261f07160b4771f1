"""The cohorts at sea: the starting population, and each year's survival, ageing and maturing."""

from typing import Any

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.common.errors import InputError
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
    fish = age_1 * survival ** np.arange(len(life.maturity))
    spawners = fish * life.maturity
    repeat = spawners * life.start_repeat_share
    cohorts = np.array([spawners - repeat, repeat, fish - spawners])
    if start_run is None:
        return cohorts
    if start_run > 0 and spawners.sum() == 0:
        raise InputError(
            "start_run: no fish lives to spawn, so there is no run to scale. "
            "Raise marine_survival, maturity or start_age_1 above 0."
        )
    return cohorts * (start_run / spawners.sum() if start_run > 0 else 0.0)


@kernel
def record_ocean(
    record: Any, cohorts: np.ndarray, adults: np.ndarray, juveniles: float, year: Year
) -> None:
    """Fill in an OCEAN_YEAR with what `year_at_sea` is about to do to these fish."""
    survival, harvest = year.marine_survival, year.commercial_harvest
    record.immature = cohorts[IMMATURE].sum()
    record.adults_to_sea = adults.sum()
    record.juveniles_to_sea = juveniles
    at_sea = record.immature + record.adults_to_sea + juveniles
    record.marine_deaths = at_sea * (1 - survival)
    record.commercial_catch = at_sea * survival * harvest
    record.bycatch_deaths = at_sea * survival * (1 - harvest) * year.bycatch
    record.old_age_deaths = (cohorts[IMMATURE, -1] + adults[-1]) * _survival(year)


@kernel
def _survival(year: Year) -> float:
    """Of natural deaths and both fisheries."""
    return year.marine_survival * ((1 - year.commercial_harvest) * (1 - year.bycatch))


@kernel
def year_at_sea(cohorts: np.ndarray, adults: np.ndarray, juveniles: float, year: Year) -> None:
    """Turn `cohorts` into next spring's, given the adults (by age) and juveniles from the river."""
    survival, maturity = _survival(year), year.maturity
    for age in range(maturity.size - 1, -1, -1):
        young = (cohorts[IMMATURE, age - 1] if age > 0 else juveniles) * survival
        cohorts[FIRST_TIME, age] = young * maturity[age]
        cohorts[IMMATURE, age] = young * (1 - maturity[age])
        cohorts[REPEAT, age] = adults[age - 1] * survival if age > 0 else 0.0
