"""How lucky each replicate was: control variates, whose true means are known exactly.

Most of the difference between replicates comes from a few yearly draws, such as survival at sea.
Each draw is a quantile that is picked by its address alone, so its *score*, the same quantile of
a standard normal, has a known distribution whatever the settings are. A regression of the log of
a yearly figure on the scores of earlier years gives a forecast that is lognormal, and so has a
known mean and a known chance of reaching any target. A replicate's forecast comes from a fit to
other replicates. A poor forecast therefore gains no precision, but it cannot bias an estimate.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from shad_abm.experiment.replicates import Study
from shad_abm.parameters.luck import process, replicate_key, yearly_ranks
from shad_abm.parameters.values import N_QUANTILES, Distribution
from shad_abm.scenario.layers import periods
from shad_abm.scenario.management import BY_DAM
from shad_abm.simulation.history import LAST_YEARS

FEWEST_REPLICATES = 20  # With fewer, estimates are plain means.
_FISHERIES = ("inriver_harvest", "commercial_harvest", "bycatch")
_YEARLY = ("marine_survival", "egg_survival", "female_share", *_FISHERIES)
_FOLDS = 10
_MOST_TO_LEARN_FROM = 400
_YEARS_TO_LEARN_FROM = 12  # The last ones. In earlier years the start still tells.
# Years ago. Those from one edge to the next share a coefficient.
_LAG_EDGES = (1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 16, 20, 26, 34, 50, 100)
_NEAR_NONE = 0.02  # Of the year's mean. It is added so that a year without fish has a log.
_RIDGE = 3.0
_BLOCK = 100

Address = tuple[str, int]  # a process, and a place


class Draws(NamedTuple):
    """The draws that are thought to matter. One that does not, or is left out, does no harm."""

    yearly: tuple[Address, ...]
    lasting: tuple[Address, ...]  # drawn once a replicate


def draws_of(study: Study) -> Draws:
    settings, lasting = study.settings, dict[Address, None]()
    times = [then for _, then in periods(study.river, settings)]
    yearly = [n for n in _YEARLY if any(isinstance(getattr(t, n), Distribution) for t in times)]
    yearly += ["recruitment"] * (settings.recruitment_sd > 0)
    if settings.fit is not None:  # Its draws are in the order of the runs that they can hold.
        lasting["fit", 0] = None
    elif "marine_survival" in yearly:
        lasting["start_survival", 0] = None
    for then in times:
        for name in BY_DAM:
            if any(isinstance(value, Distribution) for value in getattr(then, name).values()):
                for dam in study.river.barriers.values():
                    if isinstance(then.value_at(name, dam), Distribution):
                        lasting[name.removeprefix("juvenile_"), process(dam.id)] = None
    return Draws(tuple((name, 0) for name in yearly), tuple(lasting))


@lru_cache(maxsize=256)
def _block_of_scores(seed: int, block: int, address: Address, years: int) -> np.ndarray:
    name, place = address
    keys = _keys(seed, block)
    ranks = np.array([yearly_ranks(key, process(name), place, years) for key in keys])
    # A random spot within each quantile's step makes the scores exactly normal.
    within = np.random.default_rng([seed, block, process(name), place]).random(ranks.shape)
    return ndtri(np.clip((ranks + within) / N_QUANTILES, 1e-16, 1 - 1e-16))


@lru_cache(maxsize=64)
def _keys(seed: int, block: int) -> list[int]:
    return [replicate_key(seed, block * _BLOCK + i) for i in range(_BLOCK)]


class Scores(NamedTuple):
    """Independent standard normal figures, with a row for each replicate."""

    yearly: np.ndarray  # replicate, draw, year
    lasting: np.ndarray  # replicate, draw


def scores_of(study: Study, replicates: Iterable[int]) -> Scores:
    """Of the replicates that have these numbers."""
    blocks, places = np.divmod(np.fromiter(replicates, int), _BLOCK)
    rows_of = {block: np.flatnonzero(blocks == block) for block in np.unique(blocks).tolist()}

    def table(addresses: tuple[Address, ...], years: int) -> np.ndarray:
        found = np.empty((blocks.size, len(addresses), years))
        for block, rows in rows_of.items():
            for i, address in enumerate(addresses):
                found[rows, i] = _block_of_scores(study.seed, block, address, years)[places[rows]]
        return found

    draws = draws_of(study)
    return Scores(table(draws.yearly, study.settings.years), table(draws.lasting, 1)[:, :, 0])


class Luck:
    """What the draws alone foretell of a yearly figure, such as the run.

    Args:
        by_year: The figure, which is never negative, by replicate and year.
    """

    def __init__(self, scores: Scores, by_year: np.ndarray) -> None:
        replicates, years = by_year.shape
        self._fold = np.arange(replicates) % _FOLDS
        self._shift = np.zeros((replicates, years))  # of the log, by this replicate's draws
        self._scale, self._centre, self._variance = np.zeros((3, _FOLDS, years))
        self._unexplained = np.zeros((_FOLDS, 1))
        self.known = (
            replicates >= FEWEST_REPLICATES and scores.yearly.size + scores.lasting.size > 0
        )
        if self.known:
            self._learn(scores, by_year)

    def _learn(self, scores: Scores, by_year: np.ndarray) -> None:
        (_, n_yearly, years), some = scores.yearly.shape, slice(_MOST_TO_LEARN_FROM)
        late = slice(-_YEARS_TO_LEARN_FROM, None)
        ago = np.arange(years)[:, None] - np.arange(years)
        group = np.searchsorted(_LAG_EDGES, ago, side="right")  # by year and year of the draw
        groups = np.arange(1, group.max() + 1)  # Group 0 has the draws that are yet to act.
        in_group = (group[late, :, None] == groups).astype(float)
        lagged = np.einsum("rdy,tyg->rtdg", scores.yearly[some], in_group, optimize=True)
        lagged = lagged.reshape(*lagged.shape[:2], -1)
        lasting = np.repeat(scores.lasting[some, None], lagged.shape[1], axis=1)
        terms = np.concatenate([lagged, lasting], axis=2)

        for fold in range(_FOLDS):
            others, own = self._fold[some] != fold, self._fold == fold
            figures = by_year[some][others]
            self._scale[fold] = np.maximum(figures.mean(axis=0), 1e-100)
            logs = np.log(figures / self._scale[fold] + _NEAR_NONE)
            slopes, self._unexplained[fold] = _regression(terms[others], logs[:, late])
            by_group, once = np.split(slopes, [lagged.shape[2]])
            weights = np.pad(by_group.reshape(n_yearly, groups.size), [(0, 0), (1, 0)])[:, group]
            weights = weights.transpose(0, 2, 1).reshape(-1, years)
            self._shift[own] = _weighted(scores, own, weights, once)
            learnt = _weighted(scores, np.flatnonzero(others), weights, once)
            self._centre[fold] = (logs - learnt).mean(axis=0)
            self._variance[fold] = (weights**2).sum(axis=0) + once @ once

    def control(
        self, years: int | slice = LAST_YEARS, threshold: float | None = None
    ) -> np.ndarray | None:
        """For a mean over the last so many years, or for the share that reach `threshold`."""
        years = years if isinstance(years, slice) else slice(-years, None)
        if not self.known:
            return None
        shift = self._shift[:, years]
        scale, centre, variance = (
            each[:, years][self._fold] for each in (self._scale, self._centre, self._variance)
        )
        if threshold is None:
            # The forecast's square root. The forecast itself has so long a tail that, for a failing
            # stock, a few dozen replicates misjudge it and the interval is too narrow.
            above = scale / scale.mean() * (np.exp(shift / 2 - variance / 8) - 1)
        else:
            room = centre - np.log(threshold / scale + _NEAR_NONE)
            doubt = self._unexplained[self._fold] + 1e-6
            above = ndtr((room + shift) / doubt**0.5) - ndtr(room / (doubt + variance) ** 0.5)
        return above.mean(axis=1)


def _weighted(
    scores: Scores, rows: np.ndarray, weights: np.ndarray, once: np.ndarray
) -> np.ndarray:
    yearly = scores.yearly[rows]
    return (
        yearly.reshape(len(yearly), len(weights)) @ weights + scores.lasting[rows] @ once[:, None]
    )


def _regression(terms: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, float]:
    """The slopes, and the variance that is left. Each year has its own intercept."""
    x = (terms - terms.mean(axis=0)).reshape(logs.size, terms.shape[2])
    y = (logs - logs.mean(axis=0)).ravel()
    slopes = np.linalg.solve(x.T @ x + _RIDGE * np.eye(x.shape[1]), x.T @ y)
    return slopes, float(np.mean((y - x @ slopes) ** 2))


def luck_of(study: Study, replicates: Iterable[int], by_year: Iterable[np.ndarray]) -> Luck:
    """`by_year` has a yearly figure for each of the replicates that have these numbers."""
    return Luck(scores_of(study, replicates), np.array(list(by_year), float))
