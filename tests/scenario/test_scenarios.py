"""Scenario files, and management that changes through time."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from tiny import assert_accounted_for, assert_same_tables, finished, solved, straight

import shad_abm
from shad_abm import InputError, ShadModel, Spawner

SCENARIO = """\
format_version = 1
name = "Fishway at Milford, café"
replicates = 3
seed = 7
years = 14
agents = 200
downstream = "95%"
upstream = { all = 0.8, Milford = 0 }

[[changes]]
year = 10
upstream = { milford = "beta(18, 2)" }

[[changes]]
year = 12
remove = ["West Enfield"]
"""
FLAGS = [
    *("--replicates", 3, "--seed", 7, "--years", 14, "--agents", 200, "--downstream", 0.95),
    *("--upstream", 0.8, "--upstream", "milford=0"),
    *("--change", "12:remove=west_enfield", "--change", "10:upstream.milford=beta(18, 2)"),
]


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text(SCENARIO, encoding="utf-8")
    return path


def yearly(model, table, column, where):
    return model.table(table).query(where)[column].tolist()


def test_a_fishway_opens_a_dam_goes_and_a_harvest_ends():
    changes = {2: {"upstream": {"d1": 1}}, 3: {"remove": "d1"}, 4: {"inriver_harvest": 0}}
    model = solved(
        straight(1), years=5, upstream=0, downstream=0.5, inriver_harvest=0.2, changes=changes
    )
    run = model.table("years")["spawners"]
    assert list(yearly(model, "dams", "passed", "dam == 'd1'") / run) == approx([0, 1, 1, 1, 1])
    deaths = yearly(model, "dams", "adult_deaths_going_down", "dam == 'd1'")
    assert list(deaths / run) == approx([0, 0.8 * 0.5, 0, 0, 0])
    spawned = model.table("units").groupby("year")["spawners"].sum().to_numpy()
    assert list(spawned / run) == approx([0.8, 0.8, 0.8, 1, 1])


@given(year=st.integers(1, 7), up=st.floats(0, 1), down=st.floats(0, 1))
def test_a_change_leaves_earlier_years_alone_and_loses_no_fish(year, up, down):
    base = {"years": 6, "n_agents": 50, "upstream": 0.5}
    changes = [{"year": year, "upstream": up, "downstream": down, "remove": "orono"}]
    model, plain = finished(changes=changes, **base), finished(**base)
    before = f"year < {year}"
    assert model.table("dams").query(before).equals(plain.table("dams").query(before))
    assert_accounted_for(model)


def test_changes_hold_in_every_way_of_stepping(file):
    class OneByOne(Spawner):
        pass

    yearly_model = ShadModel(scenario=file)
    yearly_model.run_model()
    for how in ({"time_step": "day"}, {"spawner_class": OneByOne}):
        assert_same_tables(yearly_model, finished(scenario=file, rng=7, **how))


def test_a_change_in_year_1_is_the_plain_setting():
    assert_same_tables(
        finished(years=3, changes={1: {"upstream": 0.4}}), finished(years=3, upstream=0.4)
    )


def test_a_dam_removed_by_an_argument_stays_out_whatever_the_file_plans(file):
    model = finished(scenario=file, remove="milford")
    assert model.parameters["changes"] == [{"year": 12, "remove": ["west_enfield"]}]


def test_uncertain_passage_is_drawn_once_a_replicate():
    dams = shad_abm.run(
        downstream={"milford": "uniform(0.5, 0.9)"}, upstream_share={"stillwater": 0},
        downstream_share={"stillwater": 0}, postspawn_survival=1, prespawn_survival=1,
        years=3, replicates=60, seed=1,
    ).dams.query("dam == 'milford'")  # fmt: skip
    survival = (1 - dams["adult_deaths_going_down"] / dams["passed"]).groupby(dams["replicate"])
    assert survival.std().max() < 1e-9
    assert survival.mean().between(0.5, 0.9).all()
    assert survival.mean().std() == approx(0.4 / 12**0.5, rel=0.2)


def test_a_file_gives_what_the_options_give_and_options_override_it(cli, file):
    assert cli("run", "--scenario", file, "--json").json == cli("run", *FLAGS, "--json").json
    summary = cli("run", "--scenario", file, "--seed", 8, "--downstream", 0.5, "--json").json
    assert (summary["seed"], summary["replicates"]) == (8, 3)
    assert summary["dams"]["milford"]["standard"]["downstream"] == 0.5
    assert summary["dams"]["west_enfield"]["removed"]
    assert "From year 12, West Enfield removed." in summary["notes"]


def test_a_run_with_changes_repeats_without_its_file(cli, file, tmp_path):
    assert cli("run", "--scenario", file, "--out", tmp_path / "out").code == 0
    file.unlink()
    assert cli("repeat", tmp_path / "out", "--json").json["identical"]


def test_paths_start_from_the_files_folder(cli, tmp_path):
    (tmp_path / "r.toml").write_text(
        'format_version = 1\nname = "Near"\nlatitude_deg = 44\n'
        'channels = [{ id = "main", first_km = 0, last_km = 5 }]\n'
        'units = [{ id = "all", first_km = 0, habitat = 100 }]\n'
        "temperature = { days = [1], normal_c = [20] }\n"
    )
    plan = tmp_path / "plan.toml"
    plan.write_text('format_version = 1\nriver = "r.toml"\nout = "o"\nyears = 1\nreplicates = 1')
    assert cli("run", "--scenario", plan, "--json").json["river"] == "Near"
    assert (tmp_path / "o" / "run.json").is_file()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_however_it_was_saved(cli, file, encoding):
    clean = cli("run", "--scenario", file, "--json").json
    text = SCENARIO.replace("downstream", "DownStream").replace("year =", "Year =")
    file.write_text(text, encoding=encoding, newline="\r\n")
    resaved = cli("run", "--scenario", file, "--json").json
    added = [note for note in resaved["notes"] if note not in clean["notes"]]
    assert ["read as Windows-1252" in note for note in added] == [True] * (encoding == "cp1252")
    assert resaved | {"notes": [n for n in resaved["notes"] if n not in added]} == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 2", "Upgrade shad-abm"),
        ("format_version = 1", "", "has no format_version"),
        ("replicates", "replicats", "Did you mean 'replicates'"),
        ("replicates = 3", "replicates = 0", "replicates: 0 is out of range"),
        ("seed = 7", "overwrite = true", "--overwrite"),
        ("seed = 7", "track = 1", "true or false"),
        ("seed = 7", 'river = "penobscott"', "Did you mean 'penobscot'"),
        ("seed = 7", "arrival_last_day = 60", "before arrival_first_day"),
        ("year = 10", "year = 2030", "Count the years of the projection"),
        ("year = 10", "", "needs one year"),
        ("year = 10", "year = 10\nyears = 5", "holds for the whole run"),
        ("West Enfield", "West Enfeld", "year 12: remove: there is no dam"),
        ('"beta(18, 2)"', "90", "year 10: upstream: milford: 90 is out of range"),
        ('"95%"', "95%", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_the_mend(cli, file, old, new, message):
    file.write_text(SCENARIO.replace(old, new), encoding="utf-8")
    outcome = cli("run", "--scenario", file)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert "plan.toml" in outcome.err


def test_a_change_after_the_end_is_reported_and_a_shapeless_one_refused(cli):
    summary = shad_abm.run(years=2, replicates=1, changes={9: {"bycatch": 0.5}}).summary
    assert "no effect" in summary["notes"][0]
    assert "YEAR:KEY=VALUE" in cli("run", "--change", "upstream=0.9").err
    with pytest.raises(InputError, match="give each change a year"):
        ShadModel(changes=0.9)
