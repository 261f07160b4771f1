"""A share with its standard error and its one-sided confidence limits."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

_STEP = 1e-20  # An imaginary step this small gives a derivative that is exact.


class Estimate(NamedTuple):
    """Each limit is one-sided: the truth lies on its right side with the stated confidence."""

    share: float
    se: float
    lower_limit: float
    upper_limit: float

    def worth_in_fish(self, confidence: float) -> float:
        """How many fish, each with a known fate, would give an estimate as sure as this one."""
        if 0 < self.share < 1 and self.se > 0:
            return self.share * (1 - self.share) / self.se**2
        # With all or none, only the limit shows it: of n fish, that is (1 - confidence) ** (1 / n).
        limit = self.lower_limit if self.share >= 1 else 1 - self.upper_limit
        return float(np.log1p(-confidence) / np.log(min(limit, 0.9999))) if limit > 0 else 0.0


class Tally(NamedTuple):
    """So many fish of so many. With endless fish, the share is known."""

    share: float
    fish: float

    @classmethod
    def of(cls, some: float, fish: float) -> "Tally":
        return cls(float(some / fish), float(fish))

    def estimate(self, confidence: float) -> Estimate:
        if np.isinf(self.fish):
            return Estimate(self.share, 0.0, self.share, self.share)
        lower, upper = exact_limits(self.share, self.fish, confidence)
        se = (self.share * (1 - self.share) / self.fish) ** 0.5
        return Estimate(self.share, se, float(lower), float(upper))


def exact_limits(share: Any, fish: Any, confidence: float) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's limits. The number of fish need not be whole."""
    some, rest = np.multiply(share, fish), np.multiply(1 - np.asarray(share), fish)
    lower = np.where(some > 0, special.betaincinv(some, rest + 1, 1 - confidence), 0.0)
    upper = np.where(rest > 0, special.betaincinv(some + 1, rest, confidence), 1.0)
    return lower, upper


def combined(function: Callable[[Any], Any], parts: Sequence[Estimate]) -> Estimate:
    """A function of independent estimates, which it takes as one array.

    The standard error is the delta method's. For the limits, each part in turn is moved to its own
    limits, and the moves add in squares. Unlike a multiple of the standard error, that stays honest
    when every fish survived, and for a single part it gives the part's own limits.
    """
    shares = np.array([part.share for part in parts])
    value, variance, falls, rises = float(function(shares)), 0.0, 0.0, 0.0
    for one, part in zip(np.eye(len(parts), dtype=bool), parts, strict=True):
        variance += (function(shares + 1j * _STEP * one).imag / _STEP * part.se) ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            moves = [function(np.where(one, limit, shares)) - value for limit in part[2:]]
        falls += np.nanmin([0, *moves]) ** 2
        rises += np.nanmax([0, *moves]) ** 2
    lower, upper = np.clip([value - falls**0.5, value + rises**0.5], 0, max(1, value))
    return Estimate(value, float(variance**0.5), float(lower), float(upper))


def mean_of(parts: Sequence[Estimate]) -> Estimate:
    """The plain mean, in which each year counts alike however many fish it had."""
    return parts[0] if len(parts) == 1 else combined(np.mean, parts)
