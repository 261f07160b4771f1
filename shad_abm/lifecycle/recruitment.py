"""What makes one year's young differ from another's: good years, and a capacity that drifts.

The model and the fit share these. `rearing` has the density dependence.
"""

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.lifecycle.adjustments import Adjustments
from shad_abm.parameters.luck import draw_yearly
from shad_abm.parameters.values import STANDARD_NORMAL

# A drift that never returned would swamp a projection of fifty years.
HABITAT_DRIFT_KEPT = 0.8


@kernel
def autoregress(surprises: np.ndarray, kept: np.ndarray, fresh: np.ndarray) -> np.ndarray:
    """Each row's series starts at its first surprise. Each later year is `kept` times the last,
    plus `fresh` times its own surprise."""
    series = surprises.copy()
    for row in range(series.shape[0]):
        for year in range(1, series.shape[1]):
            series[row, year] = (
                kept[row] * series[row, year - 1] + fresh[row] * surprises[row, year]
            )
    return series


def surprises_of(series: np.ndarray, kept: np.ndarray, fresh: np.ndarray) -> np.ndarray:
    """The reverse of `autoregress`."""
    later = (series[:, 1:] - kept[:, None] * series[:, :-1]) / fresh[:, None]
    return np.hstack([series[:, :1], later])


def recruitment_factors(
    given: Adjustments, key: int, years: int, last_score: float | None = None
) -> np.ndarray:
    """What multiplies each year's egg survival.

    Args:
        last_score: The standard score of the year before the first, if it is known.
    """
    sd, kept = given.recruitment_sd, given.recruitment_autocorrelation
    if sd == 0:
        return np.full(years, given.productivity_multiplier)
    known = [] if last_score is None else [last_score]
    surprises = np.concatenate([known, draw_yearly(STANDARD_NORMAL, key, "recruitment", years)])
    scores = autoregress(surprises[None], np.array([kept]), np.array([(1 - kept**2) ** 0.5]))
    return given.productivity_multiplier * np.exp(sd * scores[0, len(known) :] - sd**2 / 2)


def habitat_drift(surprises: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """What multiplies habitat in the years to come, by row and year. Its mean is 1 in each."""
    from_now = np.hstack([np.zeros((sd.size, 1)), surprises])
    logs = autoregress(from_now, np.full(sd.size, HABITAT_DRIFT_KEPT), sd)[:, 1:]
    variance = np.outer(sd**2, np.cumsum(HABITAT_DRIFT_KEPT ** (2.0 * np.arange(logs.shape[1]))))
    return np.exp(logs - variance / 2)


def draw_habitat_drift(given: Adjustments, key: int, years: int) -> np.ndarray:
    """By year. Alternatives that share a seed share it."""
    if given.habitat_drift_sd == 0:
        return np.ones(years)
    surprises = draw_yearly(STANDARD_NORMAL, key, "habitat_drift", years)
    return habitat_drift(surprises[None], np.array([given.habitat_drift_sd]))[0]
