"""A mean, a ratio or a share over replicates, with its 95% confidence interval.

Every study estimates through here. A `control` is a figure of each replicate whose true mean is 0;
see `controls.py`. What it explains of a replicate's result is luck, and is taken off it.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from shad_abm.simulation.history import ratio

_FEWEST_FOR_A_SHAPE = 20  # Fewer replicates tell nothing of their skew or their tails.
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
        return _with_limits(self.value - other.value, self.pulls - other.pulls)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """The quotient of two estimates from the same replicates."""
        value = float(ratio(self.value, other.value))
        return _with_limits(value, ratio(self.pulls - value * other.pulls, other.value))


def _with_t_limits(value: float, pulls: np.ndarray) -> Estimate:
    margin = float(stdtrit(pulls.size - 1, 0.975) * pulls.std(ddof=1) / pulls.size**0.5)
    return Estimate(value, value - margin, value + margin, pulls)


def _with_limits(value: float, pulls: np.ndarray) -> Estimate:
    """Student's limits, widened for the long tail that runs of fish have."""
    n, spread = pulls.size, pulls.std()
    if n < _FEWEST_FOR_A_SHAPE or not spread > 0:
        return _with_t_limits(value, pulls)
    scores = (pulls - pulls.mean()) / spread
    # Satterthwaite's degrees of freedom: with heavy tails, the spread itself is less well known.
    t = stdtrit(min(n - 1, 2 * n / (np.mean(scores**4) - (n - 3) / (n - 1))), 0.975)
    # The first term of an Edgeworth expansion, on the side of the long tail only.
    skew = np.mean(scores**3) * (2 * stdtrit(n - 1, 0.975) ** 2 + 1) / (6 * n**0.5)
    below, above = (float((t + max(side, 0)) * spread / (n - 1) ** 0.5) for side in (-skew, skew))
    return Estimate(value, value - below, value + above, pulls)


def estimate(parts: object, wholes: object = 1.0, control: np.ndarray | None = None) -> Estimate:
    """The pooled ratio of each replicate's part to its whole; without wholes, the mean."""
    part, whole = np.broadcast_arrays(np.asarray(parts, float), np.asarray(wholes, float))
    value = float(ratio(part.sum(), whole.sum()))
    pulls = ratio(part - value * whole, whole.mean())
    if control is None:
        return _with_t_limits(value, pulls)
    each = _less_luck(pulls, control)
    change = float(each.mean() - pulls.mean())
    if value + change < 0 <= part.min():  # A few huge runs among many tiny ones can mislead so far.
        return _with_limits(value, pulls)
    return _with_limits(value + change, each - change)


def estimate_share(shares: object, control: np.ndarray | None = None) -> Estimate:
    """The mean of figures from 0 to 1, such as each replicate's share of years above a target."""
    share = np.asarray(shares, float)
    rare = min(share.sum(), (1 - share).sum()) < _FEWEST_OF_THE_RARER
    found = estimate(share, control=None if rare else control)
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


def _less_luck(pulls: np.ndarray, control: np.ndarray) -> np.ndarray:
    """Figures whose mean is a regression's height where the control is 0, its true mean.

    They are the jackknife's pseudo-values, so their spread holds the error in the slope too. That
    error is large just when the replicates drawn were unusually lucky or unlucky.
    """
    n, offsets = pulls.size, control - control.mean()
    if control.std() <= 1e-9:
        return pulls
    weights = offsets / (offsets @ offsets)  # of each replicate in the slope
    leverage = 1 / n + weights * offsets
    if leverage.max() > 1 - 1e-6:
        return pulls
    slope = weights @ pulls
    left = pulls - pulls.mean() - slope * offsets
    in_the_height = 1 / n - control.mean() * weights
    return pulls.mean() - slope * control.mean() + (n - 1) * in_the_height * left / (1 - leverage)
