"""Stocking in the agent-based model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from tiny import assert_accounted_for, assert_same_tables, braided, by, finished, solved, straight

import shad_abm
from shad_abm import InputError, Spawner

EMPTY = {"start_run": 0}
# Every fish spawns at age 1 and never again, and lays nothing.
BARREN = {"maturity": [1], "start_repeat_share": [0], "batch_eggs_first": 0}


def yearly(model, column):
    return model.table("years")[column].tolist()


def test_a_larva_survives_as_the_eggs_that_would_have_hatched_it():
    model = solved(straight(1), stocked_larvae={"u1": 1e6}, stocked_survival=0.5, **EMPTY)
    assert by(model, "units", "hatchery_juveniles") == {"u0": 0, "u1": approx(1e6 * 0.01 * 0.5)}
    assert by(model, "units", "juveniles") == by(model, "units", "hatchery_juveniles")
    assert by(model, "units", "eggs_kept") == {"u0": 0, "u1": 0}


def test_stocked_fish_meet_the_dams_and_the_sea_and_return_again():
    life = {"maturity": [0, 1, 1], "start_repeat_share": [0, 0, 0], "years": 5, **EMPTY}
    once = {"stocked_larvae": {"u2": 1e6}, "changes": {2: {"stocked_larvae": 0}}}
    model = solved(straight(2), downstream=1, juvenile_downstream=0.8, **once, **life)
    first = 1e6 * 0.01 * 0.8**2 * 0.5**2
    assert yearly(model, "stocked_larvae") == [1e6, 0, 0, 0, 0]
    assert yearly(model, "hatchery_spawners") == approx([0, 0, first, first / 2, 0])
    assert yearly(model, "spawners")[4] > 0  # Their offspring, which are wild.
    assert yearly(model, "hatchery_share") == approx([0, 0, 1, 1, 0])


def test_the_hatcherys_share_is_the_gain_until_its_offspring_return():
    common = {"years": 8, "start_run": 1000, "downstream": 0.9, "n_agents": 20_000}
    wild, stocked = finished(**common), finished(stocked_larvae=12e6, **common)
    gain = np.subtract(yearly(stocked, "spawners"), yearly(wild, "spawners"))
    assert gain[-1] > 1000
    assert yearly(stocked, "hatchery_spawners") == approx(gain, rel=0.01)


def test_the_rivers_number_is_shared_by_potential_among_units_not_named():
    river = straight(2)
    river["units"][1]["habitat"] = 3e9
    model = solved(river, stocked_larvae={"all": 800, "U2": 5})
    assert by(model, "units", "stocked_larvae") == {"u0": 200, "u1": 600, "u2": 5}


def test_a_change_for_one_unit_leaves_the_others():
    changes = {2: {"stocked_larvae": {"u0": 1}}, 3: {"stocked_larvae": 0}}
    model = solved(straight(1), stocked_larvae={"u1": 10}, changes=changes, years=3)
    assert yearly(model, "stocked_larvae") == [10, 11, 0]


def test_in_a_full_unit_stocking_only_replaces_wild_juveniles():
    wild, stocked = (solved(straight(0, 1), stocked_larvae=n) for n in (0, 5e6))
    laid, juveniles = by(wild, "units", "eggs_laid")["u0"], by(wild, "units", "juveniles")["u0"]
    assert laid > by(wild, "units", "egg_capacity")["u0"]
    assert by(stocked, "units", "juveniles")["u0"] == juveniles
    assert by(stocked, "units", "hatchery_juveniles")["u0"] == approx(
        juveniles * 5e7 / (5e7 + laid)
    )


def test_surplus_larvae_spill_as_eggs_do():
    river = straight(1)
    river["units"][1]["habitat"] = 0
    model = solved(river, stocked_larvae={"u1": 1e6}, capacity="spill")
    assert by(model, "units", "hatchery_juveniles") == {"u0": approx(1e4), "u1": 0}
    assert yearly(model, "eggs_kept") == approx(yearly(model, "eggs_laid"))


def test_stocking_ends_for_good_in_the_year_that_completes_the_streak():
    rule = {"stocking_stop_run": 4000, "stocking_stop_years": 3, "years": 9, **BARREN, **EMPTY}
    changes = {3: {"stocked_larvae": 1e5}, 4: {"stocked_larvae": 1e6}, 9: {"stocked_larvae": 2e6}}
    model = solved(straight(0), stocked_larvae=1e6, changes=changes, **rule)
    assert yearly(model, "spawners") == approx([0, 5000, 5000, 500, 5000, 5000, 5000, 0, 0])
    assert yearly(model, "stocked_larvae") == [1e6, 1e6, 1e5, 1e6, 1e6, 1e6, 0, 0, 0]


def test_good_years_before_stocking_begins_do_not_count():
    rule = {"stocking_stop_run": 4000, "stocking_stop_years": 1, "years": 3, **BARREN}
    model = solved(straight(0), changes={2: {"stocked_larvae": 1e6}}, **rule)
    assert yearly(model, "spawners") == approx([10_000, 0, 5000])
    assert yearly(model, "stocked_larvae") == [0, 1e6, 0]


def test_stocking_nothing_changes_nothing():
    idle = {"stocked_larvae": 0, "hatch_share": 0.5, "stocking_stop_run": 1}
    assert_same_tables(finished(years=8), finished(years=8, **idle))


def test_every_way_of_stepping_agrees():
    class OneByOne(Spawner):
        pass

    plan = {"stocked_larvae": "uniform(6e6, 12e6)", "years": 7, "n_agents": 30, "downstream": 0.9}
    model = finished(**plan)
    assert yearly(model, "hatchery_share")[-1] > 0
    for other in (finished(time_step="day", **plan), finished(spawner_class=OneByOne, **plan)):
        assert_same_tables(model, other)
        assert other.table("nutrients").equals(model.table("nutrients"))
    projection = shad_abm.run(replicates=1, seed=1, **plan)
    for name in ("years", "units", "nutrients"):
        assert getattr(projection, name).drop(columns="replicate").equals(model.table(name))
    collected = model.datacollector.get_model_vars_dataframe()
    assert collected["hatchery_share"].tolist() == yearly(model, "hatchery_share")


@given(
    larvae=st.floats(0, 1e9),
    habitat=st.sampled_from([0, 1, 1e9]),
    capacity=st.sampled_from(["unit", "spill"]),
    survival=st.floats(0, 1),
    start_run=st.sampled_from([0, 1e4]),
)
def test_the_ledger_closes_and_the_hatchery_is_a_part_of_the_whole(
    larvae, habitat, capacity, survival, start_run
):
    river = braided()
    river["units"][-1]["habitat"] = habitat
    plan = {"stocked_larvae": {"top": larvae, "all": 1e4}, "capacity": capacity, "years": 8}
    model = solved(river, downstream=survival, start_run=start_run, n_agents=50, **plan)
    assert_accounted_for(model)
    years, units = model.table("years"), model.table("units")
    assert years["hatchery_share"].between(0, 1).all()
    assert (units["hatchery_juveniles"] <= units["juveniles"] * (1 + 1e-9)).all()
    assert (years["eggs_kept"] <= years["eggs_laid"] * (1 + 1e-9) + 1e-4).all()
    if start_run == 0:  # No wild fish can be back before year 9.
        assert years["hatchery_spawners"].tolist() == approx(years["spawners"].tolist())


def test_the_command_reports_the_share_the_stop_and_the_source_of_survival(cli, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(
        "format_version = 1\nyears = 12\nstocking_stop_run = 1\nstocking_stop_years = 4\n"
        "[[changes]]\nyear = 2\nstocked_larvae = { 3A = 1e6 }\n"
    )
    common = ("run", "--scenario", plan, "--replicates", 2, "--seed", 1)
    more = ("--set", "stocked_larvae.1b=2e6", "--change", "3:stocked_larvae.1B=0")
    summary = cli(*common, *more, "--out", tmp_path / "out", "--json").json
    assert summary["stocking"] == {"total_larvae": 2e6 + 3e6 + 1e6, "p_stopped": 1, "stop_year": 4}
    assert 0 < summary["hatchery_share"] < 1
    assert any("derived, not measured" in note for note in summary["notes"])
    assert "Hatchery fish" in (tmp_path / "out/summary.txt").read_text()
    again = cli("repeat", tmp_path / "out", "--json").json
    assert again["identical"]
    assert again["hatchery_share"] == summary["hatchery_share"]


def test_a_sweep_varies_one_unit_and_agrees_with_run(tmp_path):
    common = {"years": 12, "replicates": 2, "seed": 1, "workers": 1, "n_agents": 100}
    larvae = {"3a": [0, 5e6], "1B": 1e6}
    table = shad_abm.sweep(stocked_larvae=larvae, out=tmp_path, **common).table
    assert table["stocked_larvae.3A"].tolist() == [0, 5e6]
    alone = shad_abm.run(stocked_larvae={"3A": 5e6, "1B": 1e6}, **common).summary
    assert 0 < table["hatchery_share"][0] < table["hatchery_share"][1]
    assert table["hatchery_share"][1] == approx(alone["hatchery_share"])


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"stocked_larvae": {"u9": 1}}, "stocked_larvae.*u9"),
        ({"stocked_larvae": -1}, "out of range"),
        ({"stocked_larvae": {"all": 5, "u0": 1}}, "unit by unit"),
        ({"changes": {1: {"stocked_larvae": {"u9": 1}}}}, "year 1.*u9"),
        ({"stocked_larvae": 1, "hatch_share": 1e-4}, "Raise hatch_share"),
        ({"stocking_stop_years": 0}, "out of range"),
    ],
)
def test_refusals(parameters, words):
    with pytest.raises(InputError, match=words):
        solved(straight(0), **parameters)
