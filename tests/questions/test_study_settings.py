"""A study must run, and say that it ran, the settings that `run` would."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import assert_same_tables, finished, straight

import shad_abm
from shad_abm import InputError

SMALL = {"years": 14, "n_agents": 60, "replicates": 2, "seed": 1}
MILLS = straight(2, habitat=5000) | {
    "defaults": {"upstream": {"d1": 0.4, "d2": 0.3}, "downstream": {"d1": 0.8, "d2": 0.85}}
}


def mean(**parameters):
    return shad_abm.run(**SMALL, **parameters).summary["spawners"]["mean"]


def test_changes_of_one_year_do_not_depend_on_their_order():
    own, catchment = ({"year": 2, "upstream": value} for value in ({"milford": 0.1}, 0.9))
    one, other = (finished(years=3, changes=c) for c in ([own, catchment], [catchment, own]))
    assert_same_tables(one, other)
    assert one.parameters["changes"] == [{"year": 2, "upstream": {"all": 0.9, "milford": 0.1}}]
    later_layer = finished(years=3, scenario={"changes": [own]}, changes=[catchment])
    assert later_layer.parameters["changes"] == [{"year": 2, "upstream": {"all": 0.9}}]


def test_a_least_standard_states_the_rates_that_were_in_force():
    found = shad_abm.standard(MILLS, solve="upstream", target=100, **SMALL)
    text = " ".join(str(found).split())
    assert "downstream survival of adults and juveniles 80% to 85% (by dam)" in text
    assert text.index("upstream passage that had been given for d1 and d2") < text.index("95% conf")
    later = shad_abm.standard(changes={5: {"upstream": 0.05}}, **SMALL)
    assert "passage within 24 hours 5% by the last year" in " ".join(str(later).split())


def test_a_sweep_shows_what_it_held_fixed():
    row = shad_abm.sweep(MILLS, hours=[24, 48], **SMALL).table.iloc[0]
    assert row[["upstream", "downstream"]].isna().all()
    assert (row["upstream.d1"], row["downstream.d2"]) == (0.4, 0.85)
    notes = shad_abm.sweep(upstream={"all": 0.3, "milford": [0.5, 0.9]}, **SMALL).summary["notes"]
    assert any("upstream passage within 24 hours 30% at" in note for note in notes)


def test_a_sweep_over_removal_equals_the_run():
    fixed = {"downstream": {"weldon": 0.3}, "changes": {3: {"upstream": {"weldon": 0.2}}}}
    rows = shad_abm.sweep(remove=[[], ["weldon"]], **fixed, **SMALL).table
    assert list(rows["spawners_mean"]) == [mean(**fixed), mean(remove="weldon")]


def test_a_change_that_replaces_what_varies_is_told_or_refused():
    with pytest.raises(InputError, match="a change in year 1 replaces it"):
        shad_abm.sweep(upstream=[0.2, 0.9], changes={1: {"upstream": 0.5}}, **SMALL)
    found = shad_abm.sweep(bycatch=[0.2, 0.4], changes={5: {"bycatch": 0}}, **SMALL)
    assert any("varied only until year 5" in note for note in found.summary["notes"])


def test_compared_scenarios_keep_a_dams_shared_value():
    found = shad_abm.compare(
        [{"downstream": 0.5}, {"downstream": 0.9}], downstream={"milford": 0.1}, **SMALL
    )
    assert found.table["value"][0] == approx(mean(downstream={"all": 0.9, "milford": 0.1}))


def test_an_improvement_does_not_hold_back_a_better_plan():
    plan = {"downstream": 0.8, "changes": {2: {"downstream": 1}}}
    gains = shad_abm.rank(action="improve", improve={"downstream": 0.9}, **plan, **SMALL).table
    assert gains["alone"].min() > 0


def test_overwriting_leaves_no_stale_report_and_no_other_study(tmp_path):
    shad_abm.run(changes={5: {"upstream": 0.1}}, out=tmp_path, **SMALL)
    assert "changes from year 5" in shad_abm.report(tmp_path).read_text(encoding="utf-8")
    shad_abm.run(out=tmp_path, overwrite=True, **SMALL)
    assert not (tmp_path / "report.html").exists()
    with pytest.raises(InputError, match="made by `run`"):
        shad_abm.sweep(hours=[24, 48], out=tmp_path, overwrite=True, **SMALL)


def scenario_file(folder, name, text):
    (folder / name).write_text(f"format_version = 1\n{text}")
    return folder / name


def test_a_file_that_names_no_river_takes_that_of_the_one_that_does(tmp_path):
    a = scenario_file(tmp_path, "a.toml", 'river = "connecticut"\nupstream = 0.5\nseed = 8')
    b = scenario_file(tmp_path, "b.toml", "upstream = {holyoke = 0.9}")
    small = SMALL | {"seed": None}
    found = shad_abm.compare([b, {"scenario": a, "hours": 24}], **small).summary
    assert (found["river"], found["seed"]) == ("Connecticut", 8)
    alone = shad_abm.run("connecticut", scenario=b, **small | {"seed": 8}).summary
    assert found["scenarios"]["b"]["spawners"] == approx(alone["spawners"]["mean"])


def test_a_point_without_a_record_uses_the_rivers_temperatures(tmp_path):
    days = pd.date_range("2001-01-01", "2003-12-31")
    warm = 16 - 11 * np.cos(2 * np.pi * (days.day_of_year - 25) / 365)
    pd.DataFrame({"date": days, "temperature_c": warm}).to_csv(tmp_path / "warm.csv", index=False)
    rows = shad_abm.sweep(temperature=f"{tmp_path / 'warm.csv'};none", **SMALL).table
    assert list(rows["temperature"]) == ["warm.csv", "none"]
    assert list(rows["spawners_mean"]) == [mean(temperature=tmp_path / "warm.csv"), mean()]

    borrowed = MILLS | {"assumptions": ["Water temperatures are borrowed from the Merrimack."]}
    shad_abm.run(borrowed, temperature=tmp_path / "warm.csv", out=tmp_path / "run", **SMALL)
    page = shad_abm.report(tmp_path / "run").read_text(encoding="utf-8")
    assert "fitted to warm.csv" in page
    assert "borrowed" not in page
    assert "achieved exactly" not in page


def test_notes_cover_the_points_between_the_first_and_the_last():
    notes = shad_abm.sweep(upstream=0.75, hours=[24, 48, 72], **SMALL).summary["notes"]
    assert any(re.match(r"With time allowed 48 hours: .* really passes 54%", n) for n in notes)


def test_a_sweeps_columns_follow_a_change_in_year_1():
    rows = shad_abm.sweep(upstream=[0.5, 0.9], changes={1: {"downstream": 0.7}}, **SMALL).table
    assert list(rows["downstream"]) == list(rows["juvenile_downstream"]) == [0.7, 0.7]


def test_one_dams_range_leaves_the_other_dams_an_input():
    asked = {"years": 5, "n_agents": 20, "runs": 100, "seed": 1, "method": "morris"}
    effects = shad_abm.sensitivity(upstream={"milford": "0.2:1"}, **asked).summary["effects"]
    assert set(effects) == {"upstream", "upstream.milford", "downstream", "hours"}


def test_a_scenario_dict_of_a_later_format_is_refused():
    with pytest.raises(InputError, match="format_version 99"):
        mean(scenario={"format_version": 99})


def test_a_run_says_the_rates_of_its_own_river_and_whose_they_are():
    found = shad_abm.run(MILLS, timing_rule="once", juvenile_downstream=0.6, **SMALL)
    assert found.caption.startswith(
        "Upstream passage, as a share of the season's fish, 30% to 40% (by dam); downstream "
        "survival of adults 80% to 85% (by dam); downstream survival of juveniles 60%"
    )
    assert "40% of the season's fish" in str(found)
    assert "24 h" not in str(found)


def test_replaced_rates_are_told_above_the_result():
    text = " ".join(str(shad_abm.run(MILLS, downstream={"all": 0.9, "d2": 0.5}, **SMALL)).split())
    assert text.index("juveniles that had been given for d1.") < text.index("Mean")
    assert "replaces" not in str(shad_abm.run(MILLS, downstream={"d1": 0.9}, **SMALL))
    later = shad_abm.run(MILLS, changes={5: {"upstream": 0.9}}, **SMALL).summary["notes"][0]
    assert later.startswith("From year 5, one value for all dams replaces the upstream passage")


def test_options_are_named_or_told_by_what_differs(cli):
    small = ["--years", 5, "--agents", 20, "--replicates", 2, "--downstream", "80%", "--json"]
    options = ["default", "New screen: downstream.holyoke=0.98", "downstream.holyoke=0.95"]
    found = cli("compare", "connecticut", *options, "remove=holyoke", *small).json
    assert found["river"] == "Connecticut"
    assert list(found["names"].values()) == [
        "Baseline",
        "New screen",
        "Downstream survival of adults and juveniles at Holyoke raised from 80% to 95%",
        "Holyoke removed",
    ]


def test_a_study_saves_in_the_scenarios_folder_unless_that_is_in_use(tmp_path):
    plan = scenario_file(tmp_path, "plan.toml", 'out = "results"\ndownstream = 0.9')
    assert shad_abm.rank(MILLS, scenario=plan, **SMALL).folder == tmp_path / "results"
    with pytest.warns(shad_abm.InputWarning, match="is in use, so nothing is saved"):
        assert shad_abm.sweep(MILLS, scenario=plan, hours=[24, 48], **SMALL).folder is None
