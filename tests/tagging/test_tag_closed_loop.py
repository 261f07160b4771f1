"""Fish from the agent model, at a dam whose rates are known, judged as a study."""

import numpy as np
import pytest
from scipy import stats
from tagged_fish import DAM, RIVER, arrivals, as_study, studies

import shad_abm

TRUTH = {"in_time": 0.45, "eventual": 0.7}
STUDIES, FISH = 100, 50


@pytest.fixture(scope="module")
def fish():
    return arrivals(*TRUTH.values(), STUDIES * FISH, seed=1)


def test_the_limits_keep_their_promise_over_many_studies(fish):
    judged = studies(fish, FISH, np.random.default_rng(1), lost=0.3, missed=0.1, confidence=0.8)
    found = [[each.in_time(), each.eventual()] for each in judged]
    # Limits of 80% are used, since so few studies could hardly show a fault in those of 95%.
    most_misses = stats.binom.isf(0.01, STUDIES, 0.2)
    for truth, (share, se, lower, upper) in zip(
        TRUTH.values(), np.transpose(found, (1, 2, 0)), strict=True
    ):
        assert 0 < (lower > truth).sum() <= most_misses
        assert 0 < (upper < truth).sum() <= most_misses
        assert share.mean() == pytest.approx(truth, abs=3 * se.mean() / STUDIES**0.5)


def test_the_settings_of_a_study_give_its_passage_back(fish):
    found = shad_abm.tags(as_study(fish, np.random.default_rng(2), lost=0.3), dam=DAM).summary
    assert found["settings"] == pytest.approx(
        {"upstream": 0.45, "hours": 48, "eventual_passage": 0.7}, abs=0.03
    )
    settings = {name: {DAM: value} for name, value in found["settings"].items()}
    life = {"swim_multiplier": 8, "spawn_start_degree_days": 3000, "spawn_end_degree_days": 3200}
    run = shad_abm.run(RIVER, **settings, **life, years=1, n_agents=5000, replicates=2, seed=1)
    dam = run.summary["dams"][DAM]
    assert dam["within_standard"] == pytest.approx(settings["upstream"][DAM], abs=0.015)
    assert dam["passed"] == pytest.approx(settings["eventual_passage"][DAM], abs=0.015)
