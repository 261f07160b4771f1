"""By how much each of a fit's draws is expected to beat the goal, at one value of the standard.

A regression says how the draws differ from one another. The height that a draw must have, to meet
the goal, comes from the replicates whose draws lie near that height, with their own good and bad
years. So random variation is averaged, or counted towards a probability, and is not taken for a
difference between draws.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shad_abm.experiment.regression import Parts, Terms, parts_of, terms_of
from shad_abm.questions.standard.solving import Solution
from shad_abm.simulation.history import ratio

_NEAR_NONE = 0.1  # Of the goal. It is added so that a year without fish has a log.
_NEAR = 0.2  # The share of the replicates, either way, whose draws count as near a height.
_RESAMPLES, _ROUNDS = 60, 3


class Margin(NamedTuple):
    """A draw meets the goal if its margin, which is the log of a ratio, is 0 or more."""

    by_draw: np.ndarray
    se: float  # of them all together
    replicates: int


class Margins:
    """It makes runs, so the solution's runner must still be open."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self._aim = solution, solution.problem.aim
        self._found: dict[tuple[float, int], Margin] = {}
        self._terms: dict[int, Terms] = {}
        self._luck_of_sizes: dict[bytes, np.ndarray] = {}
        self._goal = (self._aim.of_undammed if self._aim.is_relative else self._aim.target) or 0.0

    def is_clear(self, value: float, replicates: int) -> bool:
        """Whether these replicates all meet the goal, or all miss it."""
        rows, figures, _ = self._figures(value, replicates)
        if self._aim.probability is None:
            return bool(np.unique(figures >= self._goal).size == 1)
        return float((rows["part"] / rows["whole"]).mean()) in (0, 1)

    def at(self, value: float, replicates: int) -> Margin:
        if (value, replicates) not in self._found:
            self._found[value, replicates] = self._margin(value, replicates)
        return self._found[value, replicates]

    def _figures(self, value: float, count: int) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """The rows; their figures, by replicate and year or for all years; and their weights."""
        (rows,) = self.solution.trials.tables([value], count)
        sizes = rows["whole"].to_numpy(float)
        if self._aim.probability is not None:
            by_year = np.array(list(rows["by_year"]))
            return rows, by_year[:, -self._aim.goal.years :], np.ones(count)
        figures = ratio(rows["part"].to_numpy(float), sizes)
        if self._aim.is_relative:
            (free,) = self.solution.undammed_trials.tables([None], count)
            whole = ratio(free["part"].to_numpy(float), free["whole"].to_numpy(float))
            figures, sizes = ratio(figures, whole), whole * sizes
        return rows, figures[:, None], sizes

    def _weights(self, terms: Terms, sizes: np.ndarray) -> np.ndarray:
        """Their logs. Within a draw, a share of a large run counts for more, but not between."""
        if (key := sizes.tobytes()) not in self._luck_of_sizes:
            logs = np.log(sizes + 1e-3 * np.median(sizes) + 1e-9)
            self._luck_of_sizes[key] = logs - parts_of(terms, logs).of_draw
        return self._luck_of_sizes[key]

    def _margin(self, value: float, replicates: int) -> Margin:
        study = self.solution.problem.study
        if replicates not in self._terms:
            self._terms[replicates] = terms_of(study, replicates)
        terms = self._terms[replicates]
        if self._goal == 0:
            return Margin(np.ones(len(terms.draws)), 0.0, replicates)
        _, figures, sizes = self._figures(value, replicates)
        logs = np.log((figures / self._goal + _NEAR_NONE) / (1 + _NEAR_NONE))
        parts, weights = parts_of(terms, logs.mean(axis=1)), self._weights(terms, sizes)
        rng = np.random.default_rng(study.seed)
        # A regression draws its estimates together. Their errors put the lost spread back.
        errors = rng.permutation(ndtri((np.arange(len(terms.draws)) + 0.5) / len(terms.draws)))
        counts = [np.ones(replicates), *rng.exponential(size=(_RESAMPLES, replicates))]
        needed, *again = (self._needed(logs, parts, weights, each) for each in counts)
        by_draw = parts.by_draw + parts.error * errors - needed
        return Margin(by_draw, float(np.std(again)), replicates)

    def _needed(
        self, logs: np.ndarray, parts: Parts, weights: np.ndarray, counts: np.ndarray
    ) -> float:
        """The height at which a draw just meets the goal. Each replicate counts `counts` times."""
        ranks, needed = parts.of_draw.argsort().argsort() / len(logs), 0.0
        variation = logs - parts.of_draw[:, None]
        for _ in range(_ROUNDS):
            near = counts * np.exp(-(((ranks - np.mean(parts.of_draw < needed)) / _NEAR) ** 2) / 2)
            lucky = np.average(parts.of_luck, weights=near)  # It would be 0, over very many.
            if (chance := self._aim.probability) is None:
                typical = np.log(np.average(np.exp(variation[:, 0]), weights=near))
                # What lognormal weights add. Used as they are, one huge run would swamp the rest.
                typical += np.cov(variation[:, 0], weights, aweights=near)[0, 1]
            else:
                order = variation.argsort(axis=None)
                below = np.repeat(near, logs.shape[1])[order].cumsum()
                typical = np.interp(1 - chance, below / below[-1], variation.ravel()[order])
            needed = float(lucky - typical)
        return needed
