"""The stocking companion, against Bailey & Zydlewski (2013) and cases solved by hand."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from shad_abm import InputError, stocking

# Fish spawn once, at age 1, and each yields 100 larvae, of which 2 in 100 are recruited.
ANNUAL = {
    "maturity": [1],
    "length_mm": [100],
    "fecundity_slope": 0,
    "fecundity_intercept": 2,
    "hatch_share": 1,
    "spawning_share": 1,
    "female_share": 1,
    "alpha": 0.02,
}


@pytest.fixture(scope="module")
def paper():
    return stocking()


def saved(findings, start, larvae):
    return findings.table.set_index(["start", "larvae"]).loc[(start, larvae), "years_saved"]


def run_of(findings, larvae=0):
    runs = findings.tables["runs"]
    mine = (runs["start"] == findings.summary["start"]) & (runs["larvae"] == larvae)
    return runs.loc[mine, "spawners"].to_numpy()


def test_the_papers_plateau_growth_and_repeat_spawners(paper):
    assert paper.summary["plateau"] == approx(633_000, rel=0.01)
    assert paper.summary["late_mean"] == approx(paper.summary["plateau"], rel=1e-6)
    assert paper.summary["growth_rate"] == approx(0.15, abs=0.0005)
    assert paper.summary["repeat_share"] == approx(0.48, abs=0.005)


@pytest.mark.parametrize(("start", "years"), [(1000, 12), (5000, 4), (15_000, 2)])
def test_the_years_that_12_million_larvae_save(paper, start, years):
    assert saved(paper, start, 12e6) == approx(years, abs=0.7)


def test_the_published_figures_that_are_missed_stay_as_the_docs_give_them(paper):
    assert saved(paper, 1000, 3e6) == approx(5.12, abs=0.005)
    effects = [effect["years_to_half"] for effect in paper.summary["sensitivity"].values()]
    assert effects == approx([-1.10, 0.09, -1.01, -5.83, -4.93, 2.40, -0.95], abs=0.005)


def test_table_2s_sensitivities_of_the_plateau(paper):
    effects = paper.tables["sensitivity"]["plateau"].round(2).tolist()
    assert effects == approx([0.97, -0.99, -0.03, -0.34, -0.26, -1.98, 0.75], abs=0.0101)


def test_the_run_follows_an_independent_reading_of_the_paper(paper):
    assert run_of(paper)[[0, 10, 20, 40]] == approx([1000, 4458, 19_632, 283_689], abs=0.5)


def test_an_annual_fish_worked_by_hand():
    found = stocking(start=100, larvae=5000, target=1000, beta=1e-30, years=3, **ANNUAL)
    assert run_of(found) == approx([100, 200, 400, 800])
    assert run_of(found, 5000) == approx([100, 300, 700, 1500])
    assert found.summary["years_to_half"] == approx(1.5)
    assert found.summary["years_saved"] == approx(2.25 - 1.5)
    assert found.summary["growth_rate"] == approx(math.log(2))
    assert stocking(beta=1e-6, **ANNUAL).summary["plateau"] == approx(math.log(2) / 1e-6 / 100)


@settings(max_examples=5)
@given(rate=st.floats(0.05, 0.25), target=st.floats(1e3, 1e8), mortality=st.floats(0.1, 0.6))
def test_a_calibrated_run_grows_at_that_rate_and_settles_on_that_target(rate, target, mortality):
    found = stocking(
        growth_rate=rate, target=target, marine_mortality=mortality, start=1e-6, years=1000
    )
    run = run_of(found)
    assert np.diff(np.log(run[:12])) == approx(rate, rel=1e-5)
    assert [run[-1], found.summary["plateau"]] == approx([target, target], rel=1e-4)


@pytest.mark.parametrize("alpha", [1e-4, 3e-3])
def test_the_plateau_with_stocking_is_where_the_run_settles(alpha):
    found = stocking(alpha=alpha, larvae=5e8, years=400)
    assert found.summary["plateau"] == approx(run_of(found, 5e8)[-1])


@settings(max_examples=25)
@given(
    start=st.floats(0, 1e12),
    larvae=st.floats(0, 1e12),
    alpha=st.floats(1e-12, 1),
    beta=st.floats(1e-30, 1),
    marine_mortality=st.floats(0, 5),
    postspawn_survival=st.floats(0, 1),
)
def test_any_allowed_values_give_finite_figures(**values):
    found = stocking(years=30, **values)
    json.dumps(found.summary, allow_nan=False)
    assert np.isfinite(found.tables["runs"]["spawners"]).all()


def test_a_run_that_never_gets_there_or_is_there_already():
    empty = stocking(start=0, larvae=12e6).summary
    assert (empty["years_to_half_unstocked"], empty["years_saved"]) == (None, None)
    assert empty["years_to_half"] > 30
    assert stocking(start=400_000).summary["years_to_half"] == 0
    dying = stocking(alpha=1e-4)
    assert (dying.summary["plateau"], dying.summary["years_to_half"]) == (0, None)
    assert len(dying.figures()) == 3


def test_a_run_that_has_not_settled_says_so(paper):
    assert "has not settled" in " ".join(stocking(growth_rate=0.03).summary["notes"])
    assert "has not settled" not in str(paper)


def test_the_command_its_folder_and_its_report(cli, tmp_path):
    asked = ("--start", 5000, "--larvae", "12e6", "--growth-rate", 0.2, "--target", "1e6")
    summary = cli("stocking", *asked, "--set", "Hatch share=5%", "--out", tmp_path, "--json").json
    assert summary["plateau"] == approx(1e6, rel=0.01)
    recorded = json.loads((tmp_path / "manifest.json").read_text())["parameters"]
    assert stocking(**recorded).summary["years_to_half"] == summary["years_to_half"]
    assert cli("report", tmp_path).code == 0
    assert (tmp_path / "report.html").read_text().count("<img") == 3
    assert cli("stocking", "--out", tmp_path).code == 2
    assert "growth_rate" in cli("parameters", "stocking", "--json").json


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--start -5", "start: -5 is out of range"),
        ("--larvae 12,000,000", "no commas"),
        ("--larvae nan", "not a finite number"),
        ("--set alfa=1", "alpha"),
        ("--set out=here", "parameters stocking"),
        ("--start 1 --set start=2", "given twice"),
        ("--growth-rate 0.2 --set alpha=0.01", "only one of the two"),
        ("--growth-rate 2", "Give a lower rate"),
        ("--target 1e5 --set alpha=1e-4", "does not grow"),
        ("--set maturity=0,0", "at least one above 0"),
        ("--set maturity=0,1", "length_mm: give 2 values"),
        ("--set maturity=0,0,1,1,1,1,1,1,1", "age 3 spawn"),
        ("--set fecundity_slope=0.045", "per mm"),
    ],
)
def test_refusals(cli, arguments, words):
    outcome = cli("stocking", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


def test_an_argument_spelt_twice_is_refused():
    with pytest.raises(InputError, match="given twice"):
        stocking(start=1, Start=2)


def test_no_larvae_is_answered_for_no_stocking(paper):
    none = stocking(larvae=0).summary
    assert none["answer"].startswith(
        f"With no stocking it takes {none['years_to_half']:.1f} years."
    )
    assert "12,000,000" not in none["answer"]
    assert "No rate was given, but with the paper's 12,000,000" in paper.summary["answer"]


def test_a_run_cycles_where_rickers_curve_says_that_it_must():
    """With one age, the plateau is stable until the log of the gain passes 2."""

    def at(log_gain):
        return stocking(**ANNUAL | {"alpha": math.exp(log_gain) / 100}).summary

    assert at(1.5)["cycle"] is None
    assert at(1.98)["cycle"]["fades"]
    swinging = at(2.02)
    assert not swinging["cycle"]["fades"]
    assert "It never settles" in swinging["answer"]


def test_fast_growth_is_said_to_cycle(paper):
    fast = stocking(growth_rate=0.3)
    runs = fast.tables["runs"].query("larvae == 0 and start == 1000 and year > 25")["spawners"]
    cycle = fast.summary["cycle"]
    assert cycle["low"] <= runs.min() < 500_000 < 750_000 < runs.max() <= cycle["high"]
    assert "cycles between" in fast.summary["answer"]
    assert "plateau" not in fast.summary["answer"]
    assert paper.summary["cycle"] is None
