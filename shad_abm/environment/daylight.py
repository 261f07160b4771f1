"""Day length, by the model of Forsythe et al. (1995)."""

from functools import lru_cache

import numpy as np

from shad_abm.environment.temperature import DAYS

_SUN_BELOW_HORIZON_DEG = 0.833


@lru_cache(maxsize=32)
def day_lengths_h(latitude_deg: float, days_before: int) -> np.ndarray:
    """For each day of a year that starts `days_before` days after 1 January."""
    return np.roll(day_length_h(latitude_deg, np.arange(1, DAYS + 1)), -days_before)


def day_length_h(latitude_deg: float, day_of_year: np.ndarray) -> np.ndarray:
    revolution = 0.2163108 + 2 * np.arctan(0.9671396 * np.tan(0.00860 * (day_of_year - 186)))
    declination = np.arcsin(0.39795 * np.cos(revolution))
    latitude = np.radians(latitude_deg)
    height = np.sin(np.radians(_SUN_BELOW_HORIZON_DEG)) + np.sin(latitude) * np.sin(declination)
    cosine = height / (np.cos(latitude) * np.cos(declination))
    return 24 - 24 / np.pi * np.arccos(np.clip(cosine, -1, 1))
