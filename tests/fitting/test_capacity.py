"""Capacity from the counts, a fit's account of them, and what is asked of a fit afterwards."""

import numpy as np
import pytest
from pytest import approx
from test_fit import KNOWN, RIVER, STUDY, quietly, short_chains, table  # noqa: F401

import shad_abm
from shad_abm import InputError
from shad_abm.fitting.capacity import Walk, holding
from shad_abm.fitting.cohorts import SPILL, Setting, Stock

# A lake that could hold far more than the river lies behind a shut dam.
WITH_LAKE = RIVER | {
    "barriers": [*RIVER["barriers"], {"name": "Outlet", "km": 10}],
    "units": [*RIVER["units"], {"id": "lake", "first_km": 10, "habitat": 900_000}],
}
STEADY = [9_000, 11_000, 10_500, 8_800, 10_000, 12_000, 9_500, 10_200]


@pytest.fixture(scope="module")
def fitted():
    return quietly(WITH_LAKE, counts=table(STEADY), upstream={"outlet": 0})


def said(findings):
    return " ".join(str(findings).split())


def test_the_habitat_that_holds_a_run_by_hand():
    """Each fish lays 100 eggs, and 1 in 20 returns, so 1,000 fish need 20,000 eggs kept."""
    one = np.ones((1, 1))

    def needed(beverton_holt, boost=1.0):
        by_unit = (1e5 * one, np.zeros(1, np.int64), beverton_holt, 0 * one, np.zeros(0, SPILL))
        setting = Setting(np.zeros(1, np.int64), np.ones((2, 1)), *by_unit, 0.1 * one, 0.5 * one)
        stock = Stock(np.full((1, 1, 1), 100.0), 0 * one, np.ones((1, 1, 2)), one)
        return holding(1000, setting, stock, 0, boost)

    step = 10**0.05
    assert 0.2 <= needed(False) < 0.2 * step
    assert 0.25 <= needed(True) < 0.25 * step
    assert 0.5 <= needed(False, boost=0.1) < 0.5 * step  # Too weak: half its eggs are kept.


def test_past_capacity_is_a_random_walk_back_from_the_last_year():
    walk, sd = Walk(13), np.full(20_000, 0.3)
    scores = np.random.default_rng(1).normal(size=(sd.size, walk.steps))
    levels = walk.levels(scores, sd)
    spread = np.log(walk.factors(levels)).std(axis=0)
    assert spread[[12, 8, 0]] == approx(0.3 * np.sqrt([0, 4, 12]), rel=0.02)
    assert np.allclose(walk.scores(levels, sd), scores)


def test_a_steady_run_is_forecast_to_stay_so_and_not_to_fill_the_river_file(fitted):
    assert fitted.tables["forecast"]["median"].iloc[-1] == approx(10_000, rel=0.35)
    assert fitted.summary["parameters"]["habitat_multiplier"]["median"] < 0.5
    late = shad_abm.run(fit=fitted, **STUDY | {"years": 60, "replicates": 60}).dams
    late = late.query("dam == 'mill' and year > 2058")["passed"]
    assert 4_000 < late.median() < 25_000


def test_the_lake_behind_a_shut_dam_is_not_shrunk_and_later_runs_say_so(fitted):
    assert fitted.summary["explanation"]["unreached_units"] == ["lake"]
    lake = fitted.summary["parameters"]["unreached_habitat_multiplier"]
    assert 0.6 < lake["median"] < 1.6
    assert not lake["informed"]
    assert "fish did not reach unit lake" in said(shad_abm.run(fit=fitted, **STUDY))


def test_the_interval_for_habitat_is_marked_as_unreliable(fitted):
    assert "Do not rely on the interval for habitat" in fitted.summary["answer"]
    marked = [row[0] for row in fitted.story.tables[0].rows if "unreliable" in row[2]]
    assert marked == ["Habitat, as a multiple of the river's"]


def test_a_run_leads_with_its_median_and_says_that_the_mean_is_not_the_likely_run(fitted):
    found = shad_abm.run(fit=fitted, remove="all", **STUDY | {"years": 20, "replicates": 30})
    late, run = found.years.query("year > year.max() - 10")["spawners"], found.summary["spawners"]
    assert run["median"] == approx(late.median())
    assert run["mean"] > 1.2 * run["median"]
    assert said(found).index("Median") < said(found).index("Mean")
    assert f"{(late < late.mean()).mean():.0%} of years fall short of it" in said(found)


def test_a_run_says_when_an_option_shrinks_the_lake_or_replaces_the_fitted_habitat(fitted):
    found = said(shad_abm.run(fit=fitted, unreached_units=["above"], **STUDY))
    assert "The unreached units that were given leave out lake." in found
    found = said(shad_abm.run(fit=fitted, habitat_multiplier=0.8, **STUDY))
    assert "the median that the fit found, and does not multiply it. So it is a rise" in found


def test_it_says_how_it_explains_the_counts(fitted):
    mill = fitted.summary["explanation"]["dams"]["mill"]
    passage = fitted.summary["parameters"]["upstream.mill"]
    assert mill["reaching"]["median"] > 0.95  # It is 3 km from the sea.
    assert passage["low"] < mill["passing"]["median"] < passage["high"]
    assert 0.3 < fitted.summary["explanation"]["habitat_full"]["median"] <= 1
    assert f"Of the run, {mill['reaching']['median']:.0%}" in said(fitted)
    assert ("passed its checks" in said(fitted)) == (not fitted.summary["warnings"])


def test_it_warns_of_a_run_that_hardly_reaches_the_dam():
    far = RIVER | {"channels": [{"id": "main", "first_km": 0, "last_km": 300}]}
    far |= {"barriers": [{"name": "Mill", "km": 250}]}
    far |= {"units": [RIVER["units"][0], RIVER["units"][1] | {"first_km": 250}]}
    found = quietly(far, counts=table(STEADY[:4]), fix=KNOWN | {"upstream.mill": 0.9})
    assert any("ever reaches Mill" in warning for warning in found.summary["warnings"])
    assert "passed its checks" not in said(found)


def test_the_quick_form_follows_beverton_holt_and_changes_in_the_fitted_years():
    changes = {
        2003: {"productivity_multiplier": 0.6, "upstream": {"mill": "loss x0.5"}},
        2004: {"habitat_multiplier": "x3", "marine_survival": "x1.1"},
    }
    given = {"recruitment": "beverton_holt", "capacity": "spill", "changes": changes}
    found = quietly(counts=table([*STEADY, 21_000, 26_000, 24_000]), **given)
    assert found.summary["agent_model_gap"] < 0.06
    # A run takes the river up where the changes left it.
    after, drawn = found.fitted_river.settings, found.summary["parameters"]
    assert after.productivity_multiplier == 0.6
    assert "productivity_multiplier" not in after.fit.names
    habitat = after.fit.table[:, after.fit.names.index("habitat_multiplier")]
    assert np.median(habitat) == approx(3 * drawn["habitat_multiplier"]["median"], rel=0.15)
    assert "the river file gives, before the change of 2004." in " ".join(after.fit.limits)


def test_a_relative_change_betters_every_draw(fitted):
    def chances(**given):
        models = (shad_abm.ShadModel(fit=fitted, years=1, rng=seed, **given) for seed in range(8))
        return np.array([model.world.rates.fishways["chance"][0, 0] for model in models])

    before = chances()
    assert np.ptp(before) > 0.2
    assert 1 - chances(upstream={"mill": "loss x0.5"}) == approx((1 - before) / 2)


def test_an_option_of_a_comparison_is_the_single_run(fitted):
    better = {"upstream": {"mill": "loss x0.5"}, "changes": {2012: {"marine_survival": "x1.1"}}}
    compared = shad_abm.compare([{}, better], fit=fitted, **STUDY)
    *_, second = compared.summary["scenarios"].values()
    alone = shad_abm.run(fit=fitted, **better, **STUDY).summary["spawners"]["mean"]
    assert second["spawners"] == approx(alone, rel=1e-12)
    assert "marine survival 1.1 times what it was" in said(compared)


def test_a_new_life_history_is_called_a_change_from_now_on(fitted):
    warned = "marine survival is a change from 2009 on"
    assert warned in said(shad_abm.run(fit=fitted, marine_survival=0.5, **STUDY))
    assert warned in said(shad_abm.sweep(fit=fitted, marine_survival=[0.5, 0.6], **STUDY))
    assert "needs a new fit" not in said(shad_abm.run(fit=fitted, downstream=0.5, **STUDY))


def test_a_score_is_of_the_run_that_was_asked_for_and_repeats(fitted, tmp_path):
    given = {"fit": fitted, "changes": {2010: {"upstream": {"mill": 0.9}}}, "n_agents": 100}
    given |= {"seed": 1, "workers": 1, "replicates": 40}
    counts = table([*STEADY, 9_999, np.nan, 4e7, 99])
    scored = shad_abm.score(counts=counts, leave_out=2011, out=tmp_path / "scored", **given)
    dams = shad_abm.run(years=4, **given).dams.query("dam == 'mill' and year in (2009, 2012)")
    passed = dams.pivot_table("passed", "replicate", "year").to_numpy()
    (row,) = scored.summary["scores"]
    assert (row["years"], row["observed"], row["held_95"]) == (2, approx(999), 0.5)
    assert row["model"] == approx(np.median(np.sqrt((passed + 1).prod(axis=1)) - 1))
    assert row["log_bias"] == approx(np.log((np.median(passed, axis=0) + 1) / [1e4, 100]).mean())
    assert row["last_count_error"] == approx(np.log(10_201 / np.array([1e4, 100])).mean())
    assert "That is a miss" in said(scored)
    assert shad_abm.repeat(scored.folder, workers=1).summary["identical"]
    shad_abm.report(scored.folder, out=tmp_path / "scored.html")
    assert "geometric mean" in (tmp_path / "scored.html").read_text(encoding="utf-8")


def test_a_score_needs_calendar_years_and_later_counts(fitted):
    with pytest.raises(InputError, match="no calendar years"):
        shad_abm.score(RIVER, counts=table(STEADY))
    with pytest.raises(InputError, match="last is of 2008, and the projection starts in 2009"):
        shad_abm.score(fit=fitted, counts=table(STEADY))
    with pytest.raises(InputError, match="counts, habitat"):
        shad_abm.fit(RIVER, counts=table(STEADY), capacity_from="guess")
