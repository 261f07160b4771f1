"""Growth and mortality that follow the temperature of the sea, as an option."""

from typing import Literal

import numpy as np

from shad_abm.parameters.declare import Declared, Numbers, Uncertain, Whole, declare
from shad_abm.parameters.luck import draw_yearly
from shad_abm.parameters.values import STANDARD_NORMAL, uncertain

_GROWTH_MODEL = "Gilligan-Lunda et al. 2021, through shadia 2.1.0"
FIRST_YEAR, LAST_YEAR = 2020, 2099
# The mean and SD of the temperatures to which the growth model was fitted.
USUAL_C, USUAL_SD_C = 12.633, 0.6403
# Lines that we fitted to the Gulf of Maine Research Institute's projections for the northeast
# shelf: °C in FIRST_YEAR, °C a year, and the SD of a year about the line.
TRENDS = {"rcp45": (12.80, 0.0226, 0.15), "rcp85": (12.51, 0.0527, 0.11)}


def _effect(default: str, what: str, source: str = _GROWTH_MODEL) -> Uncertain:
    description = f"Change in the logarithm of {what} for each {USUAL_SD_C} °C, drawn each year"
    return declare(uncertain(default), description, bounds=(-0.2, 0.2), source=source)


def _correlation(default: float) -> Numbers:
    description = "The effect on L∞ with that on k"
    return declare((default,), description, bounds=(-1, 1), source=_GROWTH_MODEL)


class SeaEffects(Declared):
    """How a species answers to the sea's temperature."""

    sea_effect_max_mm_female: Uncertain = _effect("normal(-0.0121, 0.001)", "L∞")
    sea_effect_rate_female: Uncertain = _effect("normal(0.0039, 0.0045)", "k")
    sea_effect_correlation_female: Numbers = _correlation(-0.85)
    sea_effect_max_mm_male: Uncertain = _effect("normal(-0.0051, 0.0014)", "L∞")
    sea_effect_rate_male: Uncertain = _effect("normal(-0.0068, 0.005)", "k")
    sea_effect_correlation_male: Numbers = _correlation(-0.89)
    sea_effect_mortality: Uncertain = _effect(
        "normal(-0.00866, 0.00371)",
        "instantaneous mortality at sea",
        f"{_GROWTH_MODEL}, with the M of Then et al. 2015",
    )


EFFECTS = tuple(name for name in SeaEffects.model_fields if "correlation" not in name)


class SeaOptions(Declared):
    sea_temperature: Literal["off", "rcp45", "rcp85"] = declare(
        "off",
        "Projection of the sea's temperature that growth and survival at sea follow",
        label="projection of sea temperature",
        source="Gulf of Maine Research Institute, for the northeast shelf",
    )
    sea_start_year: Whole | None = declare(
        None,
        f"Calendar year of year 1 in that projection, which holds still after {LAST_YEAR}. By "
        f"default it is first_year if that is a calendar year, or else {FIRST_YEAR}",
        label="first year of the sea's projection",
        bounds=(FIRST_YEAR, LAST_YEAR),
        source="this model",
    )


class Sea(SeaEffects, SeaOptions):
    def first_sea_year(self) -> int:
        return self.sea_start_year or FIRST_YEAR

    def usual_sea_c(self, years: int) -> np.ndarray:
        """The projection's line, by year."""
        start_c, c_a_year, _ = TRENDS[self.sea_temperature]
        calendar = np.clip(self.first_sea_year() + np.arange(years), FIRST_YEAR, LAST_YEAR)
        return start_c + c_a_year * (calendar - FIRST_YEAR)

    def draw_sea_warmth(self, key: int, years: int) -> np.ndarray:
        """Each year's temperature, in SDs above the usual."""
        scatter = draw_yearly(STANDARD_NORMAL, key, "sea_temperature", years)
        sea_c = self.usual_sea_c(years) + TRENDS[self.sea_temperature][2] * scatter
        return (sea_c - USUAL_C) / USUAL_SD_C
