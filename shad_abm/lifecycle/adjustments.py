"""Adjustments that bring a life history into line with one river. A fit estimates them.

At their defaults they change nothing.
"""

import numpy as np

from shad_abm.parameters.declare import Declared, Number, declare

_SOURCE = "this model; see docs/fitting.md"


class Adjustments(Declared):
    productivity_multiplier: Number = declare(
        1.0, "Multiplies egg_survival", bounds=(0, 1e4), source=_SOURCE
    )
    habitat_multiplier: Number = declare(
        1.0, "Multiplies every unit's production potential", bounds=(0, 1e6), source=_SOURCE
    )
    unreached_habitat_multiplier: Number = declare(
        1.0,
        "Takes the place of habitat_multiplier in the unreached_units",
        label="multiplier of unreached habitat",
        bounds=(0, 1e6),
        source=_SOURCE,
    )
    habitat_drift_sd: Number = declare(
        0.0,
        "Standard deviation of each year's step in the log of a factor on all habitat. The factor "
        "starts at 1, has a mean of 1, and keeps 80% of its log from year to year",
        label="yearly drift of habitat",
        bounds=(0, 10),
        source=_SOURCE,
    )
    swim_multiplier: Number = declare(
        1.0,
        "Multiplies the distance that a fish swims in a day before its motivation fails. Its "
        "speed still limits it",
        bounds=(1e-3, 1e4),
        source=_SOURCE,
    )
    recruitment_sd: Number = declare(
        0.0,
        "Standard deviation of the log of a yearly factor on egg_survival, whose mean is 1",
        label="yearly spread of recruitment",
        bounds=(0, 10),
        source=_SOURCE,
    )
    recruitment_autocorrelation: Number = declare(
        0.0,
        "Correlation of the log of that factor with the last year's",
        label="persistence of recruitment",
        bounds=(-1, 1),
        source=_SOURCE,
    )
    maturity_shift_years: Number = declare(
        0.0,
        "Fish mature this much later than maturity says, or earlier if it is negative",
        label="shift in the age of maturing",
        unit="years",
        bounds=(-20, 20),
        source=_SOURCE,
    )
    arrival_shift_c: Number = declare(
        0.0,
        "Fish wait for water this much warmer before they arrive, or cooler if it is negative",
        label="shift in the temperature of arrival",
        unit="°C",
        bounds=(-30, 30),
        source=_SOURCE,
    )


def shifted_maturity(maturity: tuple[float, ...], shift_years: float) -> tuple[float, ...]:
    """The chances of maturing when the share that is mature by each age comes so much later."""
    if shift_years == 0:
        return maturity
    ages = np.arange(len(maturity) + 1)
    immature = np.cumprod([1.0, *(1 - np.array(maturity))])
    immature = np.array([1.0, *np.interp(ages[1:] - shift_years, ages, immature)])
    stay = np.divide(immature[1:], immature[:-1], np.zeros(ages.size - 1), where=immature[:-1] > 0)
    return tuple(np.clip(1 - stay, 0, 1).tolist())
