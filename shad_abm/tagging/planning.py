"""How often a study of a given size reaches each verdict, and how many fish it needs."""

from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from shad_abm.common.errors import InputError
from shad_abm.tagging.incidence import Steps
from shad_abm.tagging.verdict import ESTIMATE, Rule

MOST_FISH = 20_000
SIMULATED_STUDIES = 4_000
_TIMES = 24  # at which a simulated fish can pass or be censored
_GROWTH = 1.02  # from one simulated size to the next


class Chances(NamedTuple):
    met: np.ndarray
    not_met: np.ndarray


class Needed(NamedTuple):
    fish: int  # from which the power stays high enough
    first: int  # at which it is first high enough


def exact_chances(rule: Rule, fish: np.ndarray | int, truth: np.ndarray | float) -> Chances:
    """With no censoring, the fish that pass are binomial. Either argument may be an array."""
    n = np.asarray(fish)
    least_met, least_unfailed = _thresholds(rule, n)
    # The standard error is greatest in the middle, so the imprecise results are one run of counts.
    gap = np.sqrt((0.25 - n * (1.0 if rule.max_se is None else rule.max_se**2)).clip(0))
    vague_from = np.floor(n * (0.5 - gap) + 1e-9) + 1
    vague_to = np.maximum(np.ceil(n * (0.5 + gap) - 1e-9), vague_from)

    def at_least(some: np.ndarray) -> np.ndarray:
        return binom.sf(some - 1, n, truth)

    def precise_between(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        vague = at_least(np.clip(vague_from, low, high)) - at_least(np.clip(vague_to, low, high))
        return (at_least(low) - at_least(high) - vague).clip(0, 1)

    return Chances(precise_between(least_met, n + 1), precise_between(0 * n, least_unfailed))


def _thresholds(rule: Rule, n: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fewest passing fish that meet the standard, and the fewest that do not fail it."""
    if rule.by == ESTIMATE:
        least = np.ceil(n * rule.standard - 1e-9)
        return least, least
    # An exact limit clears the standard when a dam at the standard would seldom do so well.
    risk = 1 - rule.confidence
    return binom.isf(risk, n, rule.standard) + 1, binom.ppf(risk, n, rule.standard)


def simulated_chances(rule: Rule, fish: int, truth: float, censored: float, seed: int) -> Chances:
    """Fish pass at a steady rate, and a share is due to be lost at any time within that allowed."""
    waits = (1 - truth) ** (np.arange(_TIMES + 1) / _TIMES)
    watched = 1 - censored * np.arange(_TIMES) / _TIMES
    passes, lost = -np.diff(waits) * watched, waits[1:] * censored / _TIMES
    fates = [*passes, *lost, max(0.0, 1 - passes.sum() - lost.sum())]
    drawn = np.random.default_rng(seed).multinomial(fish, fates, SIMULATED_STUDIES)
    passed, gone = drawn[:, :_TIMES], drawn[:, _TIMES:-1]
    waiting = fish - np.cumsum(passed + gone, axis=1) + passed + gone
    uncensored = fish - gone[:, :-1].sum(axis=1)
    estimates = Steps(waiting, passed, passed).estimates(uncensored, rule.confidence)
    return Chances(*(verdicts.mean() for verdicts in rule.decides(*estimates)))


def chances(rule: Rule, fish: int, truth: float, censored: float = 0, seed: int = 0) -> Chances:
    if censored:
        return simulated_chances(rule, fish, truth, censored, seed)
    return exact_chances(rule, fish, truth)


def fish_needed(
    rule: Rule, truth: float, power: float, censored: float = 0, seed: int = 0
) -> Needed:
    """Fish at the dam, for the standard to be shown met with this chance.

    Power is saw-toothed: one more fish can lower it. So sizes are tried up to twice the answer.
    """
    if exact_chances(rule, MOST_FISH, truth).met < power:
        raise _too_many()
    most = 128
    while True:
        sizes = np.arange(1, most + 1)
        enough = exact_chances(rule, sizes, truth).met >= power
        fish = int(sizes[~enough].max(initial=0)) + 1
        if fish > MOST_FISH:
            raise _too_many()
        if 2 * fish + 50 <= most:
            break
        most = 2 * fish + 50
    if not censored:
        return Needed(fish, int(sizes[enough][0]))
    while simulated_chances(rule, fish, truth, censored, seed).met < power:
        if (fish := int(fish * _GROWTH) + 1) > MOST_FISH:
            raise _too_many()
    return Needed(fish, fish)


def _too_many() -> InputError:
    return InputError(
        f"such a study would need more than {MOST_FISH:,} fish.",
        remedy="Expect a share that is further above the standard, or ask for less certainty.",
    )
