"""A mean, a ratio or a share over replicates, with its 95% confidence interval.

Every study estimates through here. `controls` are figures of each replicate whose true mean is 0;
see `controls.py`. What they explain of a replicate's result is luck, and is taken off it.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from shad_abm.simulation.history import ratio

# With less than this to learn from, a regression's own error is too hard to judge.
_REPLICATES_A_CONTROL = 8
_FEWEST_OF_THE_RARER = 5


class Estimate(NamedTuple):
    """A figure with its 95% confidence interval, and each replicate's pull on it."""

    value: float
    low: float
    high: float
    pulls: np.ndarray

    @property
    def replicates(self) -> int:
        return self.pulls.size

    @property
    def se(self) -> float:
        return float(self.pulls.std(ddof=1) / self.pulls.size**0.5)

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference of two estimates from the same replicates."""
        return _with_t_limits(self.value - other.value, self.pulls - other.pulls)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """The quotient of two estimates from the same replicates."""
        value = float(ratio(self.value, other.value))
        return _with_t_limits(value, ratio(self.pulls - value * other.pulls, other.value))


def _with_t_limits(value: float, pulls: np.ndarray) -> Estimate:
    margin = float(stdtrit(pulls.size - 1, 0.975) * pulls.std(ddof=1) / pulls.size**0.5)
    return Estimate(value, value - margin, value + margin, pulls)


def estimate(parts: object, wholes: object = 1.0, controls: np.ndarray | None = None) -> Estimate:
    """The pooled ratio of each replicate's part to its whole; without wholes, the mean."""
    part, whole = np.broadcast_arrays(np.asarray(parts, float), np.asarray(wholes, float))
    value = float(ratio(part.sum(), whole.sum()))
    pulls = ratio(part - value * whole, whole.mean())
    luck = _explained(pulls, controls)
    adjusted = value - float(luck.mean())
    if adjusted < 0 <= part.min():  # A few huge runs among many tiny ones can mislead so far.
        return _with_t_limits(value, pulls)
    return _with_t_limits(adjusted, pulls - (luck - luck.mean()))


def estimate_share(shares: object, controls: np.ndarray | None = None) -> Estimate:
    """The mean of figures from 0 to 1, such as each replicate's share of years above a target."""
    share = np.asarray(shares, float)
    rare = min(share.sum(), (1 - share).sum()) < _FEWEST_OF_THE_RARER
    found = estimate(share, controls=None if rare else controls)
    if not 0 < found.value < 1:
        found = estimate(share)
    low = _least_share(found.value, found.pulls)
    high = 1 - _least_share(1 - found.value, -found.pulls)
    return found._replace(low=min(low, found.value), high=max(high, found.value))


def _least_share(value: float, pulls: np.ndarray) -> float:
    """A lower limit that allows for one more replicate, not yet drawn, whose share is 0.

    It is a quantile of the beta distribution that has the mean and variance of a randomly weighted
    mean of them all. Where each share is 0 or 1, that is Clopper and Pearson's exact limit.
    """
    shares = np.append(value + pulls, 0.0)
    mean, variance = shares.mean(), shares.var() / (shares.size + 1)
    if mean <= 0 or variance >= mean * (1 - mean):
        return 0.0
    size = mean * (1 - mean) / variance - 1
    return float(betaincinv(mean * size, (1 - mean) * size, 0.025))


def _explained(pulls: np.ndarray, controls: np.ndarray | None) -> np.ndarray:
    """Each replicate's luck, by a regression on the other replicates.

    Leaving it out keeps a chance fit from passing for precision. Luck that explains nothing is 0.
    """
    none = np.zeros(pulls.size)
    if controls is None:
        return none
    controls = controls[:, controls.std(axis=0) > 1e-9][:, : pulls.size // _REPLICATES_A_CONTROL]
    if not controls.size:
        return none
    terms = np.column_stack([np.ones(pulls.size), controls / controls.std(axis=0)])
    weights = terms @ np.linalg.pinv(terms.T @ terms, rcond=1e-10, hermitian=True)
    leverage = (weights * terms).sum(axis=1)
    if leverage.max() > 1 - 1e-6:
        return none
    slopes = pulls @ weights
    without_each = slopes - weights * ((pulls - terms @ slopes) / (1 - leverage))[:, None]
    luck = (without_each * terms)[:, 1:].sum(axis=1)
    return luck if (pulls - luck).var() < pulls.var() else none
