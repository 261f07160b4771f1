"""Drawing from a posterior with an ensemble of Markov chains. It knows nothing of fish.

The walkers start from the prior and meet the data by degrees, being resampled on the way
(sequential Monte Carlo). Each then takes Metropolis steps, a block of coordinates at a time. The
posterior is seen in two *views*, which are two systems of coordinates for the same thing, and the
steps alternate between them: what is a narrow ridge in one is open ground in the other.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy import optimize, special

WALKERS = 128
_KEPT_BY_A_STAGE = 0.6  # the effective share of walkers that each step towards the data leaves
_MOST_STAGES = 200
_REMEMBERED = 60  # sweeps, from which the shape of the posterior is learnt
_ACCEPTED = 0.25
_RIDGE = 8.0  # Correlations shrink as if this many more walkers had shown none.


class Walkers(NamedTuple):
    """In view 0, the prior is a standard normal."""

    position: np.ndarray  # view, walker, coordinate
    log_prior: np.ndarray  # view, walker
    log_likelihood: np.ndarray


class Target(Protocol):
    size: int

    def blocks(self) -> Sequence[tuple[int, np.ndarray]]:
        """The steps of one sweep: each a view, and the coordinates that move together."""

    def at(self, view: int, position: np.ndarray) -> Walkers: ...


class _Shape(NamedTuple):
    """A normal approximation to one block, given all the other coordinates."""

    centre: np.ndarray
    pull: np.ndarray  # from a position, less the centre, to the block's standard scores
    root: np.ndarray  # from standard scores to a change in the block


class Ensemble:
    def __init__(self, target: Target, rng: np.random.Generator) -> None:
        self._target, self._rng = target, rng
        self._blocks = target.blocks()
        self._steps = np.full(len(self._blocks), 0.5)
        self._walkers = target.at(0, rng.standard_normal((WALKERS, target.size)))
        self._seen: list[np.ndarray] = []
        self._shapes: list[_Shape] = []

    def settle(self, sweeps: int) -> None:
        """Go from the prior to the posterior, and then tune the steps for so many sweeps."""
        weight = 0.0
        for stage in range(_MOST_STAGES):
            more = 1 - weight
            if stage < _MOST_STAGES - 1:
                more = _bearable(self._walkers.log_likelihood, more)
            self._learn(remembered=4)
            self._resample(more)
            weight = 1.0 if more == 1 - weight else weight + more
            self._sweep(weight, tune=True)
            if weight == 1:
                break
        for sweep in range(sweeps):
            self._learn(min(_REMEMBERED, 4 + 2 * sweep // 3), anew=sweep % 4 == 0)
            self._sweep(1.0, tune=True)

    def draw(self, sweeps: int) -> np.ndarray:
        """Positions in view 0, by sweep and walker. The steps no longer change."""
        positions = []
        for _ in range(sweeps):
            self._sweep(1.0, tune=False)
            positions.append(self._walkers.position[0].copy())
        return np.array(positions)

    def _resample(self, weight: float) -> None:
        now = self._walkers
        running = np.cumsum(special.softmax(weight * now.log_likelihood))
        rows = np.searchsorted(running, (np.arange(WALKERS) + self._rng.random()) / WALKERS)
        rows = np.minimum(rows, WALKERS - 1)
        self._walkers = Walkers(
            now.position[:, rows], now.log_prior[:, rows], now.log_likelihood[rows]
        )

    def _learn(self, remembered: int, anew: bool = True) -> None:
        self._seen = [*self._seen, self._walkers.position.copy()][-remembered:]
        if not anew:
            return
        views = []
        for seen in np.concatenate(self._seen, axis=1):
            covariance = np.atleast_2d(np.cov(seen.T))
            ridge = _RIDGE / len(seen) * np.diag(covariance) + 1e-12
            views.append((seen.mean(axis=0), np.linalg.inv(covariance + np.diag(ridge))))
        self._shapes = []
        for view, block in self._blocks:
            centre, precision = views[view]
            root = np.linalg.inv(np.linalg.cholesky(precision[np.ix_(block, block)]))
            self._shapes.append(_Shape(centre, precision[:, block] @ root.T, root))

    def _sweep(self, weight: float, tune: bool) -> None:
        for number, shape in enumerate(self._shapes):
            accepted = self._step(number, shape, weight)
            if tune:
                self._steps[number] = min(1.0, self._steps[number] * np.exp(accepted - _ACCEPTED))

    def _step(self, number: int, shape: _Shape, weight: float) -> float:
        """A step that leaves the block's normal approximation as it is (Crank-Nicolson)."""
        (view, block), now, rng = self._blocks[number], self._walkers, self._rng
        step = np.minimum(1.0, self._steps[number] * np.exp(rng.normal(0, 0.5, (WALKERS, 1))))
        scores = (now.position[view] - shape.centre) @ shape.pull
        moved = np.sqrt(1 - step**2) * scores + step * rng.standard_normal(scores.shape)
        position = now.position[view].copy()
        position[:, block] += (moved - scores) @ shape.root
        new = self._target.at(view, position)
        odds = weight * (new.log_likelihood - now.log_likelihood)
        odds += new.log_prior[view] - now.log_prior[view] + (moved**2 - scores**2).sum(axis=1) / 2
        taken = np.flatnonzero(-rng.standard_exponential(WALKERS) < odds)
        now.position[:, taken] = new.position[:, taken]
        now.log_prior[:, taken] = new.log_prior[:, taken]
        now.log_likelihood[taken] = new.log_likelihood[taken]
        return taken.size / WALKERS


def _bearable(log_likelihood: np.ndarray, most: float) -> float:
    """The most weight that the data can gain without leaving too few walkers."""

    def spare(weight: float) -> float:
        shares = special.softmax(weight * log_likelihood)
        return float(1 / (shares**2).sum() / shares.size - _KEPT_BY_A_STAGE)

    return most if spare(most) >= 0 else optimize.brentq(spare, 0, most, rtol=1e-3, xtol=1e-15)


def disagreement(draws: np.ndarray) -> np.ndarray:
    """R-hat, from draws by ensemble, sweep, walker and quantity.

    It compares the first and second halves of each ensemble's draws, and is 1 if all agree.
    """
    half = draws.shape[1] // 2
    parts = np.concatenate([draws[:, :half], draws[:, half : 2 * half]])
    within = parts.var(axis=(1, 2)).mean(axis=0)
    return np.sqrt(1 + parts.mean(axis=(1, 2)).var(axis=0, ddof=1) / np.maximum(within, 1e-300))
