"""Confidence intervals hold the truth 95 times in 100, on a stock whose truth has a formula.

The log of each year's run is normal: SLOPE times the survival, plus the draws of the last four
years, plus noise that no draw explains. `benchmarks/intervals.py` does the same on the real model.
"""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri
from scipy.stats import binom, binomtest

from shad_abm.experiment.controls import Luck, Scores, scores_of
from shad_abm.experiment.curve import Scale, least
from shad_abm.experiment.estimates import estimate, estimate_share
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.search import Effort, search
from shad_abm.scenario.request import prepare

YEARS, SLOPE, EFFECT, NOISE = 14, 3.0, 0.15, 0.15
SD = (4 * EFFECT**2 + NOISE**2) ** 0.5


class Stock:
    def __init__(self, rng, replicates):
        self.draws = rng.normal(size=(replicates, 1, YEARS))
        past = sum(np.roll(self.draws[:, 0], ago, axis=1) for ago in range(1, 5))
        self.runs = np.exp(EFFECT * past + NOISE * rng.normal(size=past.shape))

    def estimate(self, n, survival=0.0, threshold=None, years=10):
        runs = self.runs[:n] * np.exp(SLOPE * survival)
        control = Luck(Scores(self.draws[:n], np.zeros((n, 0))), runs).control(years, threshold)
        if threshold is None:
            return estimate(runs[:, -years:].mean(axis=1), control=control)
        return estimate_share((runs[:, -years:] >= threshold).mean(axis=1), control)


def assert_seldom(missed, rate):
    """Fails once in a thousand seeds if the misses are just as common as was promised."""
    assert np.sum(missed) <= binom.ppf(0.999, len(missed), rate)


def test_a_corrected_mean_is_covered_unbiased_and_surer():
    rng, truth = np.random.default_rng(1), np.exp(SD**2 / 2)
    stocks = [Stock(rng, 25) for _ in range(400)]
    value, low, high = np.transpose([stock.estimate(25)[:3] for stock in stocks])
    assert_seldom((truth < low) | (high < truth), 0.05)
    assert value.mean() == approx(truth, abs=3 * value.std() / 20)
    assert np.var([stock.runs[:, -10:].mean() for stock in stocks]) > 5 * value.var()


@pytest.mark.parametrize(("chance", "years", "n"), [(0.5, 10, 25), (0.95, 10, 25), (0.95, 1, 100)])
def test_a_chance_is_not_overstated_nor_understated(chance, years, n):
    rng, threshold = np.random.default_rng(2), np.exp(-SD * ndtri(chance))
    found = [Stock(rng, n).estimate(n, 0, threshold, years) for _ in range(250)]
    assert_seldom([each.low > chance for each in found], 0.025)
    assert_seldom([each.high < chance for each in found], 0.025)


@pytest.mark.parametrize("met", [0, 1, 50, 95, 99, 100])
def test_the_limits_of_a_count_are_clopper_and_pearsons(met):
    found = estimate_share(np.arange(100) < met)
    assert found[1:3] == approx(tuple(binomtest(met, 100).proportion_ci()), abs=1e-9)


def test_draws_that_explain_nothing_do_no_harm():
    rng = np.random.default_rng(3)
    found = [estimate(rng.normal(size=25), control=rng.normal(size=25)) for _ in range(1500)]
    assert_seldom([not each.low <= 0 <= each.high for each in found], 0.05)


@pytest.mark.parametrize("threshold", [None, np.exp(SLOPE * 0.6)])
def test_a_least_standard_is_covered_though_the_search_chooses_when_to_stop(threshold):
    rng, scale, effort, missed = np.random.default_rng(4), Scale(), Effort(25, 1600, 0.01), []
    for truth in rng.uniform(0.55, 0.7, 50):
        stock, level = Stock(rng, effort.most), np.exp(SLOPE * truth + SD**2 / 2)
        level = level if threshold is None else ndtr(SLOPE * (truth - 0.6) / SD)

        def respond(values, n, stock=stock):
            return [stock.estimate(n, x, threshold) for x in values]

        found = least(search(respond, level, scale, effort), level, scale)
        assert effort.is_met(found.low, found.high)
        missed.append(not found.low <= truth <= found.high)
    assert_seldom(missed, 0.05)


def test_a_replicates_scores_are_standard_normal_and_its_own():
    study = Study(prepare(None, None, {"years": 5, "upstream": "beta(9, 1)"}), 1, 1)
    yearly, lasting = scores_of(study, range(1000))
    scores = np.column_stack([yearly.reshape(1000, -1), lasting])
    assert scores.mean(axis=0) == approx(0, abs=0.13)
    assert np.cov(scores.T) == approx(np.eye(scores.shape[1]), abs=0.18)
    assert np.array_equal(scores_of(study, [907, 3]).yearly, yearly[[907, 3]])
