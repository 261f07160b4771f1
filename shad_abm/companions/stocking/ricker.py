"""The age-structured Ricker model. Arrays by age start at age 1, and hold both sexes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from shad_abm.companions.stocking.parameters import Parameters

# A spawner spends three months of its year in the river (the paper's eq. 9).
_YEARS_AT_SEA_AFTER_SPAWNING = 0.75
SETTLED = 0.01  # A run within this share of the plateau is on it.
_YEARS_TO_SETTLE = 25  # An overshoot that is over by then is no cycle.
_LONG_TERM_YEARS = 2000


class Lifetime(NamedTuple):
    """What one recruit of age 1 amounts to at each age."""

    immature: np.ndarray
    first_time: np.ndarray
    spawners: np.ndarray
    larvae: np.ndarray


def larvae_per_spawner(p: Parameters) -> np.ndarray:
    eggs = 10 ** (p.fecundity_slope * np.array(p.length_mm) + p.fecundity_intercept)
    return p.hatch_share * p.spawning_share * p.female_share * eggs


def _a_year_older(
    p: Parameters, immature: np.ndarray, spawners: np.ndarray, recruits: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Next spring's immature fish, first-time spawners and repeat spawners, by case and age."""
    unmatured, repeat = np.empty_like(immature), np.zeros_like(spawners)
    unmatured[..., 0] = recruits
    unmatured[..., 1:] = immature[..., :-1] * math.exp(-p.marine_mortality)
    returning = p.postspawn_survival * math.exp(-_YEARS_AT_SEA_AFTER_SPAWNING * p.marine_mortality)
    repeat[..., 1:] = spawners[..., :-1] * returning
    maturity = np.array(p.maturity, float)
    return unmatured * (1 - maturity), unmatured * maturity, repeat


def lifetime(p: Parameters) -> Lifetime:
    """With one recruit every year, each age holds what a recruit becomes at that age."""
    immature = first_time = spawners = np.zeros(len(p.maturity))
    for _ in p.maturity:
        immature, first_time, repeat = _a_year_older(p, immature, spawners, 1.0)
        spawners = first_time + repeat
    return Lifetime(immature, first_time, spawners, spawners * larvae_per_spawner(p))


def log_alpha_for(life: Lifetime, growth_rate: float) -> float:
    """The Euler-Lotka equation: the alpha at which a small run grows at this rate."""
    ages = np.flatnonzero(life.larvae) + 1
    return -float(np.logaddexp.reduce(np.log(life.larvae[ages - 1]) - growth_rate * ages))


def growth_rate(p: Parameters) -> float:
    """Of a run too small to feel its density, on the log scale."""
    life = lifetime(p)
    return float(brentq(lambda r: log_alpha_for(life, r) - math.log(p.alpha), -500, 500))


def plateau(p: Parameters) -> float:
    """The run that exactly replaces itself, with `p.larvae` stocked."""
    life = lifetime(p)
    gain = p.alpha * float(life.larvae.sum())  # Larvae for each larva, where they are few.
    # In units of 1 / beta, all larvae n satisfy n = stocked + gain * n * exp(-n).
    stocked, unstocked = p.beta * p.larvae, max(0.0, math.log(gain))
    n = unstocked
    if stocked > 0:

        def excess(log_n: float) -> float:
            return 1 - math.exp(math.log(stocked) - log_n) - gain * math.exp(-math.exp(log_n))

        ends = math.log(stocked) - 1, math.log(stocked + gain) + 1
        n = math.exp(brentq(excess, *ends, xtol=1e-14, maxiter=500))
    return p.alpha * n / p.beta * math.exp(-n) * float(life.spawners.sum())


def repeat_share(p: Parameters) -> float:
    """Repeat spawners' share of the plateau."""
    life = lifetime(p)
    return max(0.0, float(1 - life.first_time.sum() / life.spawners.sum()))


def project(p: Parameters, start: ArrayLike, larvae: ArrayLike) -> np.ndarray:
    """The run from year 0 to `p.years`, on a last axis added to those of `start` and `larvae`."""
    start, larvae = np.broadcast_arrays(np.asarray(start, float), np.asarray(larvae, float))
    # Every class, those at sea included, starts in the stable proportions of the growing run.
    life, ages = lifetime(p), np.arange(1, len(p.maturity) + 1)
    with np.errstate(divide="ignore"):
        log_immature, log_spawners = np.log([life.immature, life.spawners]) - growth_rate(p) * ages
    log_run = np.logaddexp.reduce(log_spawners)
    immature = start[..., None] * np.exp(log_immature - log_run)
    spawners = start[..., None] * np.exp(log_spawners - log_run)

    runs, yields = np.empty((*start.shape, p.years + 1)), larvae_per_spawner(p)
    runs[..., 0] = start
    for year in range(1, p.years + 1):
        all_larvae = (spawners * yields).sum(axis=-1) + larvae
        recruits = p.alpha * all_larvae * np.exp(-p.beta * all_larvae)
        immature, first_time, repeat = _a_year_older(p, immature, spawners, recruits)
        spawners = first_time + repeat
        runs[..., year] = spawners.sum(axis=-1)
    return runs


class Cycle(NamedTuple):
    low: float
    high: float
    fades: bool


def cycle(p: Parameters) -> Cycle | None:
    """How the run swings about the plateau once it gets there, whatever years were asked for."""
    level = plateau(p)
    runs = project(p.model_copy(update={"years": _LONG_TERM_YEARS}), p.start, p.larvae)
    crossings = np.flatnonzero(np.diff(runs > level)) + 1
    unsettled = np.flatnonzero(abs(runs - level) > max(1, SETTLED * level))
    if len(crossings) < 3 or unsettled.max(initial=0) < crossings[1] + _YEARS_TO_SETTLE:
        return None
    swings = runs[crossings[0] :]
    return Cycle(float(swings.min()), float(swings.max()), bool(unsettled[-1] < 0.9 * len(runs)))


def years_to_reach(runs: np.ndarray, level: float) -> np.ndarray:
    """When each run first reaches `level`, interpolated between years; NaN if it does not."""
    year = np.asarray((runs >= level).argmax(axis=-1))[..., None]
    after = np.take_along_axis(runs, year, axis=-1)
    before = np.take_along_axis(runs, np.maximum(year - 1, 0), axis=-1)
    early = np.divide(after - level, after - before, out=np.zeros_like(after), where=year > 0)
    return np.where(after >= level, year - early, np.nan)[..., 0]


def years_to_half(p: Parameters, start: ArrayLike, larvae: ArrayLike) -> np.ndarray:
    return years_to_reach(project(p, start, larvae), p.goal / 2)
