"""The works as numbers: each year's routes, survival and energy at each dam that has them."""

import numpy as np

from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.works.descent import NO_WORKS, SITE_YEAR, Works


def draw_works(
    river: River, settings: Settings, key: int, temperature_c: np.ndarray
) -> tuple[Works, np.ndarray]:
    """One replicate's works, and SITE_YEAR by year and site. No setting describes any yet."""
    return NO_WORKS, np.zeros((settings.years, 0), SITE_YEAR)
