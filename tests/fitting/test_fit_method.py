"""The parts of the fit, against answers that are known exactly."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shad_abm.fitting.cohorts import follow_errors
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.hindcast import scores_of, targets
from shad_abm.fitting.sampler import Ensemble, Walkers, disagreement


class Sum:
    """Two standard normal unknowns, whose sum was seen to be 3 with an error of 0.5."""

    size = 2

    def blocks(self):
        return [(0, np.array([0])), (0, np.array([1])), (0, np.array([0, 1]))]

    def at(self, view, position):
        log_prior = -(position**2).sum(axis=1) / 2
        return Walkers(position[None].copy(), log_prior[None], -2 * (position.sum(axis=1) - 3) ** 2)


def test_the_sampler_finds_a_posterior_solved_by_hand():
    ensemble = Ensemble(Sum(), np.random.default_rng(1))
    ensemble.settle(30)
    draws = ensemble.draw(100).reshape(-1, 2)
    assert draws.mean(axis=0) == pytest.approx([3 / 2.25] * 2, abs=0.04)
    assert np.cov(draws.T) == pytest.approx(np.eye(2) - 1 / 2.25, abs=0.04)


def test_r_hat_tells_chains_that_agree_from_chains_that_do_not():
    draws = np.random.default_rng(1).normal(size=(4, 10, 100, 2))
    draws[0, :, :, 1] += 2
    agreeing, apart = disagreement(draws)
    assert agreeing < 1.01 < 1.2 < apart


def test_without_a_lasting_error_counts_follow_students_t_and_a_blank_counts_for_nothing():
    errors = np.array([[0.1, np.nan, -2.0, 0.4]] * 2)
    sds = np.array([0.2, 0.7])
    found, _, _ = follow_errors(errors, np.zeros(4), sds, np.zeros(2))
    exact = [stats.t.logpdf([0.1, -2.0, 0.4], 4, scale=sd).sum() for sd in sds]
    assert found[0] - found[1] == pytest.approx(exact[0] - exact[1])


def test_one_flood_year_moves_the_lasting_error_by_a_bounded_step():
    errors = np.array([[0.0, -3.0], [0.0, -30.0]])
    _, lasting, _ = follow_errors(errors, np.zeros(2), np.full(2, 0.2), np.full(2, 0.2))
    assert -0.5 < lasting[0, 1] == lasting[1, 1] < 0


def test_hindcasts_start_at_the_fifth_count_and_skip_years_without_one():
    counts = np.array([1, 1, np.nan, 1, 1, 1, np.nan, 1, 1, 1, 1.0])[:, None]
    evidence = Evidence(2000, {"d": ("d",)}, counts, *[np.zeros(11)] * 4)
    assert targets(evidence) == {2005: [(0, 5)], 2007: [(0, 1)], 2008: [(0, 1)], 2009: [(0, 1)]}


def test_hindcast_scores_by_hand():
    rows = pd.DataFrame(
        {"dam": "d", "ahead": 1, "observed": [99, 999], "model": [199, 999]}
        | {"last_year": [99, 99], "five_year_mean": [99, 999]}
        | {"low_80": 150, "high_80": 2000, "low": 50, "high": 3000}
    )
    (score,) = scores_of(rows).itertuples()
    assert score.model == pytest.approx(np.log(2) / 2)
    assert score.last_year == pytest.approx(np.log(10) / 2)
    assert (score.five_year_mean, score.held_80, score.held_95) == (0, 0.5, 1)
