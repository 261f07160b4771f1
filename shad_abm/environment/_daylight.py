"""Day length, by the model of Forsythe et al. (1995)."""

import numpy as np

_SUN_BELOW_HORIZON_DEG = 0.833


def day_length_h(latitude_deg: float, day_of_year: np.ndarray) -> np.ndarray:
    revolution = 0.2163108 + 2 * np.arctan(0.9671396 * np.tan(0.00860 * (day_of_year - 186)))
    declination = np.arcsin(0.39795 * np.cos(revolution))
    latitude = np.radians(latitude_deg)
    height = np.sin(np.radians(_SUN_BELOW_HORIZON_DEG)) + np.sin(latitude) * np.sin(declination)
    cosine = height / (np.cos(latitude) * np.cos(declination))
    return 24 - 24 / np.pi * np.arccos(np.clip(cosine, -1, 1))
