"""The reduced form: the agent model's cohorts, with its agents replaced by their averages.

Each array with a row for each *walker* holds that many guesses at the river, which are run at once.
"""

import math
from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.lifecycle.ocean import FIRST_TIME, IMMATURE, REPEAT
from shad_abm.lifecycle.rearing import eggs_kept

SPILL = np.dtype([("upper", np.int64), ("lower", np.int64), ("share", float)], align=True)
# A lasting error in the counts keeps this share of its size from one year to the next.
DRIFT_KEPT = 0.8
# A count moves the lasting error as if it were at most this many standard deviations out.
_FARTHEST = 2.0


class Setting(NamedTuple):
    """What no unknown changes. A *period* is a span of years with the same management."""

    period: np.ndarray  # by year
    fecundity: np.ndarray  # spawning history, age: eggs, as a multiple of a usual fish's
    egg_capacity: np.ndarray  # period, unit; units go from the top of the river down
    unreached: np.ndarray  # by unit: 1 if it takes the multiplier of unreached habitat, or else 0
    beverton_holt: bool
    stocked_eggs: np.ndarray  # period, unit: what stocked larvae count as
    spill: np.ndarray  # where surplus eggs go, in the order of the units; empty if they are lost
    young_per_egg: np.ndarray  # period, unit: juveniles that reach the sea
    sea_survival: np.ndarray  # period, age: in a usual year, of the year that ends at that age

    def from_period(self, first: int) -> "Setting":
        """As if that period were the first, and never ended."""
        by_period = ("egg_capacity", "stocked_eggs", "young_per_egg", "sea_survival")
        later = {name: getattr(self, name)[first:] for name in by_period}
        return self._replace(period=np.zeros_like(self.period), **later)


class Stock(NamedTuple):
    """What the unknowns decide, with a row for each walker."""

    eggs_per_fish: np.ndarray  # walker, period, unit
    back_to_sea: np.ndarray  # walker, period: the share of the run
    habitat: np.ndarray  # walker, period, and whether it is unreached: multiplies capacity
    maturity: np.ndarray  # walker, age


class Luck(NamedTuple):
    """By walker and year. Recruits are `recruits` plus `per_expected` times those expected."""

    recruits: np.ndarray
    per_expected: np.ndarray
    at_sea: np.ndarray  # multiplies survival
    habitat: np.ndarray  # multiplies capacity


@kernel
def live_reduced(
    setting: Setting, stock: Stock, luck: Luck, cohorts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Take each walker's `cohorts` through the years.

    Returns:
        The run by walker, year and age, and the recruits that its eggs lead one to expect.
    """
    walkers, years = luck.at_sea.shape
    ages, units = cohorts.shape[2], setting.unreached.size
    run, expected = np.empty((walkers, years, ages)), np.empty((walkers, years))
    adrift, fecundity, spill = np.zeros(units), setting.fecundity, setting.spill
    for year in range(years):
        period = setting.period[year]
        for w in range(walkers):
            layers = 0.0
            for age in range(ages):
                first, repeat = cohorts[w, FIRST_TIME, age], cohorts[w, REPEAT, age]
                run[w, year, age] = first + repeat
                layers += first * fecundity[FIRST_TIME, age] + repeat * fecundity[REPEAT, age]

            young, link = 0.0, 0
            for unit in range(units):
                eggs = layers * stock.eggs_per_fish[w, period, unit]
                eggs += setting.stocked_eggs[period, unit] + adrift[unit]
                habitat = stock.habitat[w, period, setting.unreached[unit]] * luck.habitat[w, year]
                capacity = setting.egg_capacity[period, unit] * habitat
                kept = eggs_kept(eggs, capacity, setting.beverton_holt)
                young += kept * setting.young_per_egg[period, unit]
                adrift[unit] = 0.0
                while link < spill.size and spill[link].upper == unit:
                    adrift[spill[link].lower] += (eggs - kept) * spill[link].share
                    link += 1
            expected[w, year] = young = max(young, 1e-9)
            young = young * luck.per_expected[w, year] + luck.recruits[w, year]

            for age in range(ages - 1, -1, -1):
                survival = setting.sea_survival[period, age] * luck.at_sea[w, year]
                immature = (cohorts[w, IMMATURE, age - 1] if age else young) * survival
                spent = run[w, year, age - 1] * stock.back_to_sea[w, period] if age else 0.0
                cohorts[w, FIRST_TIME, age] = immature * stock.maturity[w, age]
                cohorts[w, IMMATURE, age] = immature * (1 - stock.maturity[w, age])
                cohorts[w, REPEAT, age] = spent * survival
    return run, expected


@kernel
def steady_cohorts(setting: Setting, stock: Stock) -> np.ndarray:
    """The cohorts that one recruit a year would give, in the first period."""
    walkers, ages = stock.maturity.shape
    cohorts = np.empty((walkers, 3, ages))
    for w in range(walkers):
        immature, spent = 1.0, 0.0
        for age in range(ages):
            immature *= setting.sea_survival[0, age]
            cohorts[w, FIRST_TIME, age] = first = immature * stock.maturity[w, age]
            cohorts[w, IMMATURE, age] = immature = immature - first
            cohorts[w, REPEAT, age] = repeat = spent * setting.sea_survival[0, age]
            spent = (first + repeat) * stock.back_to_sea[w, 0]
    return cohorts


@kernel
def follow_errors(
    errors: np.ndarray, chance: np.ndarray, count_sd: np.ndarray, drift_sd: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split the errors of one dam's counts into a lasting part and each year's own.

    This is a Kalman filter whose surprises follow Student's t with 4 degrees of freedom, and whose
    steps are bounded, so that one flood year neither pulls the fit nor spoils the forecast.

    Args:
        errors: Log count less log fish passed, by walker and year; NaN where there is no count.
        chance: By year, the variance that a small count has by chance.

    Returns:
        The log likelihood; and by year, the lasting error and the squared scale of a count.
    """
    walkers, years = errors.shape
    log_likelihood = np.zeros(walkers)
    lasting, spread = np.empty((walkers, years)), np.empty((walkers, years))
    for w in range(walkers):
        level, doubt, odds = 0.0, drift_sd[w] ** 2, 1.0
        for year in range(years):
            if not math.isnan(errors[w, year]):
                surprise, scale = errors[w, year] - level, doubt + count_sd[w] ** 2 + chance[year]
                odds *= scale * (1 + surprise**2 / (4 * scale)) ** 5
                if not 1e-100 < odds < 1e100:  # A logarithm is slow, so few are taken.
                    log_likelihood[w], odds = log_likelihood[w] - math.log(odds) / 2, 1.0
                if surprise**2 > _FARTHEST**2 * scale:
                    surprise = math.copysign(_FARTHEST * math.sqrt(scale), surprise)
                level += doubt / scale * surprise
                doubt *= 1 - doubt / scale
            lasting[w, year], spread[w, year] = level, doubt + count_sd[w] ** 2
            level *= DRIFT_KEPT
            doubt = DRIFT_KEPT**2 * doubt + (1 - DRIFT_KEPT**2) * drift_sd[w] ** 2
        log_likelihood[w] -= math.log(odds) / 2
    return log_likelihood, lasting, spread
