"""The larval companion: its scenarios, gauges, analyses, refusals and files."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from tiny import straight

from shad_abm import InputError, larvae, report
from shad_abm.companions.larvae import tree

TURNERS_FALLS = Path(__file__).parents[4] / "shared/data/gauges/connecticut-turners-falls.csv"
SHORT = {"first_km": 139, "last_km": 149}


def record(value, name, first="2001-01-01", last="2001-12-31"):
    return pd.Series(value, pd.date_range(first, last), name=name, dtype=float)


def warmth(value, *dates):
    return record(value, "water temperature (C)", *dates)


def flow(value, *dates):
    return record(value, "discharge (m3/s)", *dates)


def five_summers():
    series = warmth(0, "2001-01-01", "2005-12-31")
    return series + (series.index.year.to_numpy() - 2001 + 19)


@pytest.fixture(scope="module")
def usual():
    return larvae(seed=1, years=6)


def test_the_default_is_the_papers_reach_and_says_what_is_assumed(usual):
    assert usual.tables["cohorts"].shape[0] == 142 * 153
    assert usual.summary["annual_potential"] == pytest.approx(usual.table["scenario_1"].mean())
    by_year = usual.tables["kilometres"].groupby("year")["scenario_3"].sum()
    np.testing.assert_allclose(by_year, usual.table["scenario_3"])
    mapped = usual.table.set_index("year").loc[usual.summary["map_year"], "scenario_2"]
    assert usual.tables["cohorts"]["scenario_2"].sum() == pytest.approx(mapped)
    assert all(word in " ".join(str(usual).split()) for word in ("an index", "tuned", "assumed"))


def test_the_papers_qualitative_results(usual):
    still, drifting, _, both = usual.summary["scenarios"]
    assert drifting["cv_among_km"] < still["cv_among_km"]
    assert both["annual_potential"] < 1e-3 * still["annual_potential"]
    by_km = usual.tables["kilometres"].groupby("km").sum()
    spared = by_km["scenario_3"] / by_km["scenario_1"]
    assert (spared[[139, 198, 229]] == 0).all()
    assert (spared.loc[229:233] < 0.002).all()
    assert (spared.loc[144:197] == 1).all()
    months = usual.tables["days"].groupby(lambda row: row // 30.5)["scenario_1"].mean()
    assert months[:4].is_monotonic_increasing


def test_a_seed_repeats_and_the_flags_choose_the_scenario(cli):
    asked = ("larvae", "--years", 2, "--set", "last_km=160", "--json", "--seed")
    plain, dammed = cli(*asked, 3).json, cli(*asked, 3, "--dams").json
    assert plain["scenarios"] == dammed["scenarios"] != cli(*asked, 4).json["scenarios"]
    assert dammed["annual_potential"] == plain["scenarios"][2]["annual_potential"]
    assert cli(*asked, 3, "--drift", "--dams").json["scenario"] == 4


def test_constant_gauges_give_the_sum_worked_by_hand():
    # A cohort needs 38 of the season's 153 days, so 116 of them recruit in each of 10 km.
    found = larvae(temperature=warmth(22), discharge=flow(300), **SHORT).summary
    assert found["annual_potential"] == pytest.approx(5.7417e-3 * 116 * 10, rel=1e-4)
    assert (found["years"], found["seed"]) == ([2001], None)


def test_gauges_along_the_river():
    def water(**gauges):
        return larvae(**gauges, **SHORT).tables["cohorts"].query("day == 100").set_index("km")

    several = water(
        temperature={147: warmth(18), 141: warmth(24)}, discharge={129: flow(500), 149: flow(100)}
    )
    assert several["temperature_c"].tolist() == pytest.approx(
        [24, 24, 24, 23, 22, 21, 20, 19, 18, 18]
    )
    assert several.loc[139, "discharge_m3_s"] == pytest.approx(300)
    lone = water(temperature={148: warmth(20)}, discharge={148: flow(65)}).loc[[139, 148]]
    assert lone["temperature_c"].tolist() == pytest.approx([22, 20])
    assert lone["discharge_m3_s"].tolist() == pytest.approx([100, 65])


def test_short_gaps_are_filled_and_reported_and_long_ones_cost_the_year():
    whole = warmth(22, "2003-04-03", "2005-12-31")
    gaps = pd.date_range("2004-06-01", periods=7).union(pd.date_range("2005-06-01", periods=8))
    found = larvae(temperature=whole.drop(gaps), **SHORT)
    assert found.summary["years"] == [2003, 2004]
    assert found.table["scenario_1"].nunique() == 1
    notes = " ".join(found.summary["notes"])
    assert "Filled 9 days in 2003-2004" in notes
    assert "Left out 2005" in notes


def test_a_season_may_span_new_year():
    gauge = warmth(22, "2001-11-01", "2002-05-01")
    found = larvae(temperature=gauge, discharge=flow(300, "2001", "2003"), first_day=335,
                   last_day=59, **SHORT)  # fmt: skip
    assert found.summary["annual_potential"] == pytest.approx(5.7417e-3 * (90 - 37) * 10, rel=1e-4)
    assert larvae(straight(0), years=1, first_day=335, last_day=59).summary["best_day"] > 334


def test_any_river_and_channel():
    found = larvae("penobscot", channel="Piscataquis", years=1, seed=1, first_km=60).summary
    assert (found["first_km"], found["last_km"]) == (60, 182)
    assert "Howland" in " ".join(found["notes"])
    assert "Weldon" not in " ".join(found["notes"])
    undammed = larvae(straight(0), years=1, seed=1).table
    assert undammed["scenario_1"][0] == undammed["scenario_3"][0] > 0


def test_a_tree_finds_what_was_planted():
    pytest.importorskip("sklearn")
    days, warm_june = np.arange(91, 244), np.arange(8) % 2 == 0
    temperature_c = 20.0 + np.outer(warm_june, (days >= 152) & (days <= 181))
    variables = tree.variables_of(np.arange(40), days, temperature_c, np.ones((8, 153)))
    potential = 1e-9 * (1 + 2.0 * warm_june[:, None] + (np.arange(40) >= 20))
    shares = dict(zip(variables.ids, tree.importance(variables, potential), strict=True))
    assert (shares["temperature_middle"], shares["km"]) == pytest.approx((0.8, 0.2))
    leaves = tree.pruned_tree(variables, potential)
    assert leaves[-1].conditions == "temperature high from 1 June to 30 June; km 20 to 40"
    assert (leaves[-1].km_years, leaves[-1].potential) == (80, pytest.approx(4e-9))
    noise = np.random.default_rng(1).random((8, 40))
    assert len(tree.pruned_tree(variables, noise)) == 1


def test_without_the_extra_the_rest_is_still_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.tree", None)
    found = larvae(years=5, seed=1, **SHORT).summary
    assert found["tree"] is None
    assert "pip install" in found["notes"][-1]


def test_correlation_uses_the_lowest_km_and_the_shared_years():
    asked = {"temperature": {139: five_summers()}, "index_km": 7, **SHORT}
    index = {1990: 5, 2001: 1, 2002: 4, 2003: None, 2004: 3, 2005: 9}
    found = larvae(juvenile_index=index, **asked)
    lowest = found.tables["kilometres"].query("km < 146 and year != 2003").groupby("year").sum()
    expected = np.corrcoef(lowest["scenario_1"], [1, 4, 3, 9])[0, 1]
    assert found.summary["correlation"]["r"] == pytest.approx(expected)
    assert found.summary["correlation"]["p"] == pytest.approx(1 - expected)  # so with four years
    assert found.summary["scenarios"][3]["correlation"] == {"r": None, "p": None, "years": 4}


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"temperature": warmth(22, "2001-09-01", "2002-03-01")}, "misses the season"),
        ({"discharge": flow(9, "2001-01-01", "2001-07-01")}, "2001, has 92 of 153"),
        ({"temperature": flow(300)}, "holds no temperature"),
        ({"discharge": warmth(22)}, "holds no discharge"),
        ({"temperature": warmth(22), "discharge": flow(9, "2002", "2003")}, "share no season"),
        ({"temperature": {1172010: warmth(22)}}, "a gauge's km"),
        ({"temperature": {140: warmth(22), "140.0": warmth(22)}}, "at one km"),
        ({"temperature": [warmth(22)]}, "dict by km"),
        ({"temperature": warmth(22), "years": "1990-1995"}, "Choose from 2001"),
        ({"temperature": warmth(22), "years": 20}, "calendar years"),
        ({"juvenile_index": {2001: 1}}, "no real year"),
        ({"temperature": warmth(22), "juvenile_index": {2001: 1}}, "needs 4 years"),
        ({"temperature": warmth(22), "juvenile_index": {2001: -999}}, "year 2001: an abundance"),
        ({"years": 501}, "1 to 500"),
        ({"river": straight(300), "years": 400}, "km-years"),
        ({"map_year": 21}, "Choose from 1-20"),
        ({"first_km": 300}, "km 90 to 281"),
        ({"first_day": 243, "last_day": 121}, "before first_day"),
        ({"stage_mm": "25, 20, 14, 10"}, "must rise"),
        ({"intake": 0.2}, "give 2 values"),
        ({"prey_scael": 1}, "Did you mean 'prey_scale'"),
        ({"drift": "no"}, "True or False"),
    ],
)
def test_refusals(asked, cause):
    with pytest.raises(InputError, match=cause):
        larvae(**asked)


def test_the_command_reads_files_and_its_folder_makes_a_report(cli, tmp_path):
    gauge, survey, out = tmp_path / "a,b.csv", tmp_path / "survey.csv", tmp_path / "out"
    pd.DataFrame({"lower": five_summers(), "upper": five_summers() - 2}).to_csv(
        gauge, index_label="date"
    )
    survey.write_text("Year,Hauls,JAI\n2001,9,1.5\n2002,9,2\n2003,9,NA\n2004,9,6\n2005,9,4\n")
    gauges = ["--temperature", f"139={gauge},column=lower", "--unit", "C"]
    gauges += ["--temperature", f"148={gauge},column=upper"]
    asked = ["--juvenile-index", survey, "--set", "last_km=149", "--out", out, "--json"]
    assert cli("larvae", *gauges, *asked).json["correlation"]["years"] == 4
    assert pd.read_csv(out / "survey.csv")["juvenile_index"].tolist() == [1.5, 2, 6, 4]
    stored = json.loads((out / "manifest.json").read_text())["asked"]["gauges"]["temperature_c"]
    assert [each["seasons"][0][0] for each in stored] == [19, 17]
    page = report(out).read_text("utf-8")
    assert page.count("<img") >= 5
    assert "last_km" in page  # The appendix lists what was set.
    assert "tuned" in page
    for wrong in (gauges[:2] * 2, ["--unit", "C"], ["--set", "years=3"], [*gauges, *asked]):
        assert cli("larvae", *wrong).code == 2


@pytest.mark.skipif(not TURNERS_FALLS.exists(), reason="the Turners Falls record is not here")
def test_real_years_on_the_connecticut():
    found = larvae(temperature={209.5: TURNERS_FALLS})  # the middle of the reach
    by_year = found.table.set_index("year")["scenario_1"]
    assert len(by_year) == 17
    assert by_year[1999] / by_year[2000] == pytest.approx(2.6, abs=0.1)  # a warm and a cool year
    unevenness = [each["cv_among_km"] for each in found.summary["scenarios"][:2]]
    assert unevenness == pytest.approx([0.16, 0.04], abs=0.01)
