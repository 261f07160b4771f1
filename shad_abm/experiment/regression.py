"""What each of a fit's draws gives on average, from replicates that each took a different draw.

A replicate's result is the sum of what its draw gives, which is a smooth function of the draw's
values, and of its good and bad years. A Gaussian process regression tells the two apart. It then
gives the first part for every draw, whether or not a replicate took it.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import ndtri
from scipy.stats import rankdata

from shad_abm.experiment.controls import scores_of
from shad_abm.experiment.replicates import Study
from shad_abm.lifecycle.recruitment import draw_habitat_drift, habitat_drift
from shad_abm.parameters.luck import replicate_key
from shad_abm.scenario.posterior import Posterior
from shad_abm.simulation.start import draw_taken

_MOST_TO_TUNE_ON = 200
_MOST_TO_LEARN_FROM = 1600  # The cost goes with the cube.
_TUNING_STEPS = 30
_PRIOR_SD = 2.5  # of the log of each variance
_YEARS_A_BLOCK, _BLOCKS = 2, 15


class Terms(NamedTuple):
    """What is known of some replicates before they are run."""

    draws: np.ndarray  # standard scores of the fit's values, with a row for each draw
    taken: np.ndarray  # each replicate's draw
    luck: np.ndarray  # scores of each replicate's random numbers, whose true means are 0
    kinds: np.ndarray  # The columns of `luck` that have the same number share a variance.


def _scores(fit: Posterior) -> np.ndarray:
    values, cohorts = np.split(fit.table.astype(float), [len(fit.names) + 1], axis=1)
    at_sea = cohorts.reshape(len(fit), 3, -1).sum(axis=2)
    # A fit puts its draws in the order of the runs that they can hold.
    table = np.column_stack([values, at_sea, np.arange(len(fit))])
    return np.asarray(ndtri((rankdata(table, axis=0) - 0.5) / len(fit)))


def terms_of(study: Study, replicates: int) -> Terms:
    settings, scores = study.settings, scores_of(study, range(replicates))
    assert settings.fit is not None
    keys = [replicate_key(study.seed, replicate) for replicate in range(replicates)]
    yearly = list(scores.yearly.transpose(1, 0, 2))
    if settings.habitat_drift_sd:
        drift = [draw_habitat_drift(settings, key, settings.years) for key in keys]
        usual = habitat_drift(np.zeros((1, settings.years)), np.array([settings.habitat_drift_sd]))
        yearly.append(np.log(np.array(drift) / usual) / settings.habitat_drift_sd)
    back = min(settings.years, _YEARS_A_BLOCK * _BLOCKS)
    edges = np.arange(0, back, _YEARS_A_BLOCK)
    groups = [
        np.add.reduceat(each[:, ::-1][:, :back], edges, axis=1) / back**0.5 for each in yearly
    ]
    groups.append(scores.lasting[:, 1:])  # The first is the choice of a draw.
    return Terms(
        _scores(settings.fit),
        np.array([draw_taken(settings.fit, key) for key in keys]),
        np.hstack(groups),
        np.repeat(np.arange(len(groups)), [each.shape[1] for each in groups]),
    )


class Parts(NamedTuple):
    """A replicate's own two parts are worked out from the other replicates."""

    by_draw: np.ndarray
    error: np.ndarray  # the standard error of each of those
    of_draw: np.ndarray  # by replicate
    of_luck: np.ndarray  # by replicate


class _Kernel:
    """Each value of a draw acts along a line and along a curve. Luck acts along a line."""

    def __init__(self, logs: np.ndarray, terms: Terms) -> None:
        values = terms.draws.shape[1]
        ends, self.slopes, self.bends, by_kind = np.split(
            np.exp(logs), np.cumsum([2, *[values] * 2])
        )
        (self.noise, self.height), self.of_luck = ends, by_kind[terms.kinds]

    def curved(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        apart = cdist(a * self.bends**0.5, b * self.bends**0.5, "sqeuclidean")
        return np.asarray(self.height * np.exp(-apart / 2))

    def straight(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.asarray(1 + (a * self.slopes) @ b.T)

    def lucky(self, luck: np.ndarray) -> np.ndarray:
        return np.asarray((luck * self.of_luck) @ luck.T)

    def inverse(self, signal: np.ndarray) -> tuple[np.ndarray, float]:
        """Of the covariance, with the log of its determinant."""
        unit = np.eye(len(signal))
        factor = cho_factor(signal + self.noise * unit, lower=True)
        return cho_solve(factor, unit), 2 * float(np.log(factor[0].diagonal()).sum())


def _tuned(terms: Terms, y: np.ndarray) -> _Kernel:
    """The variances that make the first replicates most likely."""
    some, kinds = slice(_MOST_TO_TUNE_ON), terms.kinds.max(initial=-1) + 1
    x, luck, y = terms.draws[terms.taken[some]], terms.luck[some], y[some]
    usual = np.log([0.1, 0.3, *[0.02] * (2 * x.shape[1]), *[0.05] * kinds])

    def cost(logs: np.ndarray) -> tuple[float, np.ndarray]:
        kernel, off = _Kernel(logs, terms), (logs - usual) / _PRIOR_SD
        curved = kernel.curved(x, x)
        inverse, log_det = kernel.inverse(curved + kernel.straight(x, x) + kernel.lucky(luck))
        weights = inverse @ y
        w = inverse - np.outer(weights, weights)
        bent = w * curved
        slopes = [
            [kernel.noise * w.trace(), bent.sum()],
            kernel.slopes * (x * (w @ x)).sum(axis=0),
            kernel.bends * ((x * (bent @ x)).sum(axis=0) - bent.sum(axis=1) @ x**2),
            np.bincount(terms.kinds, kernel.of_luck * (luck * (w @ luck)).sum(axis=0), kinds),
        ]
        return y @ weights + log_det + off @ off, np.concatenate(slopes) + 2 * off / _PRIOR_SD

    how = {"bounds": [(-12, 4)] * usual.size, "options": {"maxiter": _TUNING_STEPS}}
    return _Kernel(minimize(cost, usual, jac=True, method="L-BFGS-B", **how).x, terms)


def parts_of(terms: Terms, figures: np.ndarray) -> Parts:
    """`figures` has one for each replicate of `terms`."""
    centre, spread = figures.mean(), figures.std()
    if spread < 1e-9:
        none = np.zeros(len(terms.draws))
        return Parts(none + centre, none, np.full(figures.size, centre), np.zeros(figures.size))
    y, some = (figures - centre) / spread, slice(_MOST_TO_LEARN_FROM)
    kernel, draws, taken = _tuned(terms, y), terms.draws, terms.taken[some]
    across = kernel.curved(draws, draws[taken]) + kernel.straight(draws, draws[taken])
    drawn, lucky = across[taken], kernel.lucky(terms.luck[some])
    inverse, _ = kernel.inverse(drawn + lucky)
    weights = inverse @ y[some]
    by_draw, own = across @ weights, weights / inverse.diagonal()
    before = kernel.height + 1 + draws**2 @ kernel.slopes
    variance = before - ((across @ inverse) * across).sum(axis=1)
    of_draw = by_draw[terms.taken]
    of_luck = terms.luck @ (kernel.of_luck * (weights @ terms.luck[some]))
    of_draw[some] -= (drawn * inverse).sum(axis=1) * own
    of_luck[some] -= (lucky * inverse).sum(axis=1) * own
    error = spread * np.sqrt(np.maximum(variance, 0))
    return Parts(centre + spread * by_draw, error, centre + spread * of_draw, spread * of_luck)
