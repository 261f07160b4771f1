"""A study must run, and say that it ran, the settings that `run` would."""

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
