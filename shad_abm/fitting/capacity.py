"""Letting the counts set the river's capacity: where its prior lies, and how it has drifted."""

from functools import cache

import numpy as np

from shad_abm.fitting.cohorts import Luck, Setting, Stock, live_reduced, steady_cohorts
from shad_abm.lifecycle.ocean import IMMATURE

CENTRING_COUNTS = 5
# A run takes a generation to show a change in capacity, so a point for each year would add nothing.
_YEARS_A_STEP = 4
_MULTIPLIERS = np.geomspace(1e-7, 1e4, 221)


@cache
def _between_steps(years: int) -> np.ndarray:
    """By step and year: what gives each year's level from the levels at the steps' ends."""
    steps = np.arange(1, -(-(years - 1) // _YEARS_A_STEP) + 1)
    return np.maximum(1 - abs(np.arange(years)[::-1] / _YEARS_A_STEP - steps[:, None]), 0)


class Walk:
    """The log of past capacity, as a random walk back from the last year, in which it is 0."""

    def __init__(self, years: int) -> None:
        self._between = _between_steps(years)
        self.steps = len(self._between)

    def levels(self, scores: np.ndarray, sd: np.ndarray) -> np.ndarray:
        """By walker and step, from standard scores. `sd` is that of one year's change."""
        return np.cumsum(scores, axis=1) * (sd * _YEARS_A_STEP**0.5)[:, None]

    def scores(self, levels: np.ndarray, sd: np.ndarray) -> np.ndarray:
        return np.diff(levels, axis=1, prepend=0) / (sd * _YEARS_A_STEP**0.5)[:, None]

    def factors(self, levels: np.ndarray) -> np.ndarray:
        """What multiplies habitat, by walker and year."""
        return np.exp(levels @ self._between)


def holding(run: float, setting: Setting, stock: Stock, period: int, boost: float) -> float | None:
    """The least multiplier of habitat, in steps of 12%, at which this run replaces itself.

    A stock too weak to double from a low level gets the one at which half its young find room.

    Args:
        stock: Of one walker.
        boost: What multiplies its recruits in a usual year.

    Returns:
        None if the fish lay in no habitat that the multiplier could change.
    """
    tries = _MULTIPLIERS.size
    eggs, back_to_sea, habitat = (np.repeat(a[:, period:], tries, axis=0) for a in stock[:3])
    habitat[:, 0, 0] *= _MULTIPLIERS
    stock = Stock(eggs, back_to_sea, habitat, np.repeat(stock.maturity, tries, axis=0))
    setting = setting.from_period(period)
    steady = steady_cohorts(setting, stock)
    per_recruit = steady[0, :IMMATURE].sum()
    ones = np.ones((tries, 1))
    _, young = live_reduced(
        setting, stock, Luck(0 * ones, ones, ones, ones), steady * run / per_recruit
    )
    replaced = young[:, 0] * boost * per_recruit / run
    wanted = min(1.0, replaced[-1] / 2)
    if not replaced[0] < wanted:
        return None
    return float(_MULTIPLIERS[np.searchsorted(replaced, wanted)])
