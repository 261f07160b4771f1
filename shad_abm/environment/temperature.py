"""Daily water temperature: the river's normals plus a persistent anomaly."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import model_validator
from scipy.interpolate import PchipInterpolator

from shad_abm.common.compiling import kernel
from shad_abm.common.errors import InputError
from shad_abm.parameters.declare import Declared, Number, Numbers, Text, declare
from shad_abm.parameters.luck import branch, process, rank
from shad_abm.parameters.values import STANDARD_NORMAL, quantiles

DAYS = 365
WATER_BOUNDS_C = (0.0, 40.0)
WARMING_BOUNDS_C_PER_DECADE = (-2.0, 2.0)
# Water near freezing hardly varies, so the anomaly fades out below this normal.
FULL_ANOMALY_ABOVE_C = 3.0
_WEATHER = process("temperature")


class Normals(Declared):
    """What the temperature generator needs to know of a river."""

    days: Numbers = declare(..., "Days of the year that have a normal", bounds=(1, DAYS))
    normal_c: Numbers = declare(..., "Normal water temperature", unit="°C", bounds=WATER_BOUNDS_C)
    anomaly_sd_c: Number = declare(2.0, "SD of the daily anomaly", unit="°C", bounds=(0, 10))
    anomaly_autocorrelation: Number = declare(
        0.95, "Correlation of one day's anomaly with the next", bounds=(0, 1)
    )
    warming_c_per_decade: dict[Text, Number] = declare(
        {}, "Named warming trends", unit="°C a decade", bounds=WARMING_BOUNDS_C_PER_DECADE
    )

    @model_validator(mode="after")
    def _pair_up(self) -> Self:
        if not self.days or len(self.days) != len(self.normal_c):
            raise InputError(
                f"there are {len(self.days)} days but {len(self.normal_c)} values of normal_c. "
                "Give one normal for each day listed."
            )
        if any(later <= earlier for earlier, later in pairwise(self.days)):
            raise InputError("days must rise from first to last. Sort them, with their normals.")
        return self


def daily_normals_c(normals: Normals) -> np.ndarray:
    """The normals joined by a periodic monotone cubic, from 1 January."""
    return _joined(normals.days, normals.normal_c)


@lru_cache(maxsize=32)
def _joined(days: tuple[float, ...], normal_c: tuple[float, ...]) -> np.ndarray:
    laps = np.concatenate([np.array(days) + DAYS * lap for lap in (-1, 0, 1)])
    return PchipInterpolator(laps, np.tile(normal_c, 3))(np.arange(1, DAYS + 1))


def generate_c(normals: Normals, days_before: int, warming_c: np.ndarray, key: int) -> np.ndarray:
    """Temperatures by year and day, in years that start `days_before` days after 1 January."""
    return _add_weather(
        np.roll(daily_normals_c(normals), -days_before),
        warming_c,
        normals.anomaly_sd_c,
        normals.anomaly_autocorrelation,
        quantiles(STANDARD_NORMAL),
        key,
    )


@kernel
def _add_weather(
    normal_c: np.ndarray,
    warming_c: np.ndarray,
    sd_c: float,
    rho: float,
    shocks: np.ndarray,
    key: int,
) -> np.ndarray:
    temperature_c = np.zeros((warming_c.size, DAYS))
    shock_sd_c = sd_c * math.sqrt(1 - rho * rho)
    for year in range(warming_c.size):
        weather = branch(branch(key, year), _WEATHER)
        anomaly_c = sd_c * shocks[rank(branch(weather, DAYS))]
        for day in range(DAYS):
            anomaly_c = rho * anomaly_c + shock_sd_c * shocks[rank(branch(weather, day))]
            usual_c = max(0.0, normal_c[day] + warming_c[year])
            fade = min(1.0, usual_c * (1 / FULL_ANOMALY_ABOVE_C))
            temperature_c[year, day] = max(0.0, usual_c + fade * anomaly_c)
    return temperature_c
