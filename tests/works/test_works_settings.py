"""Works as settings: their layers, their faults, and what studies say of them."""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from shad_abm import InputError, ShadModel, compare, load_river, rank, repeat, report, run, sweep

EXAMPLES = Path(__file__).parents[2] / "examples"
FILE = EXAMPLES / "made_up_river.toml"
NO_LIFT = dict.fromkeys(("fishway_max_flow_m3_s", "attraction_flow_m3_s", "attraction_exponent"))
SMALL = {"years": 4, "n_agents": 60, "seed": 1, "workers": 1, "replicates": 2}


@pytest.fixture(scope="module")
def river():
    return load_river(FILE)


def edited(river, **defaults):
    """The river's document, with these defaults changed or, if they are None, dropped."""
    document = river.document()
    for label, value in defaults.items():
        *path, key = label.split("__")
        home = document["defaults"]
        for step in path:
            home = home.setdefault(step, {})
        home.pop(key) if value is None else home.update({key: value})
    return document


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"head_m__high_falls": None}, "High Falls: head_m is missing"),
        ({"head_m__high_falls": -3}, "head_m: high_falls: -3 is out of range"),
        ({"drainage_km2__lower_mill": None}, "Lower Mill: drainage_km2 is missing"),
        ({"gauge_drainage_km2": None} | NO_LIFT, "Lower Mill: gauge_drainage_km2 is missing"),
        ({"discharge": None} | NO_LIFT, "Lower Mill: discharge is missing"),
        ({"turbine_designs__old_francis__rpm": None}, "High Falls: .*old_francis: rpm is missing"),
        ({"turbine_designs__old_francis__rpm": 0}, "High Falls: .*rpm: 0 is out of range"),
        ({"turbine_designs__old_francis__efficiency": 86}, "High Falls: .*efficiency: 86"),
        ({"turbine_designs__kaplan_unit__runner": "pelton"}, "Lower Mill: .*no runner 'pelton'"),
        ({"turbine_designs__kaplan_unit__least_flow_m3_s": 99}, "Lower Mill: .*least_flow_m3_s"),
        ({"turbine_designs__kaplan_unit__capacity_m3_s": None}, "Lower Mill: .*capacity_m3_s is"),
        ({"turbine_designs__new_propeller__blades": 0}, "new_propeller: blades: 0"),
        ({"turbine_designs__kaplan_unit__rmp": 1}, "kaplan_unit: there is no key 'rmp'"),
        ({"turbines__lower_mill": "2 kaplan"}, "Lower Mill: turbines: .*'kaplan_unit'"),
        ({"turbines__all": "2 kaplan_unit"}, "turbines: name the dam"),
        ({"rack_gap_mm__old_weir": 25}, "Old Weir: rack_gap_mm is given, but turbines is missing"),
        ({"rack_gap_mm__high_falls": 1}, "rack_gap_mm: high_falls: 1 is out of range"),
        ({"shutdown_days__high_falls": 5}, "High Falls: shutdown_days needs a date"),
        ({"shutdown_dates__high_falls": "9/1"}, "shutdown_dates: high_falls: '9/1' is not a date"),
        ({"night_shutdown_hours": 8, "shutdown_turbines": 3}, "Lower Mill: shutdown_turbines"),
        ({"shutdown_dates": "1 Sep to 3 Sep", "shutdown_days": 5}, "holds only 3"),
    ],
)
def test_a_fault_names_the_dam_and_the_key(river, change, message):
    with pytest.raises(InputError, match=message):
        ShadModel(edited(river, **change))


def test_a_capacity_in_the_wrong_unit_is_doubted(river):
    in_cfs = edited(river, turbine_designs__kaplan_unit__capacity_m3_s=2472)
    doubted = ["could not pass" in str(run(each, **SMALL).summary) for each in (river, in_cfs)]
    assert doubted == [False, True]


def survival(river, **parameters):
    """Of adults and of juveniles at High Falls, by year."""
    table = run(river, **SMALL | parameters).works.query("dam == 'high_falls' and replicate == 0")
    return table["adult_survival"].tolist(), table["juvenile_survival"].tolist()


def test_a_rate_for_all_dams_passes_over_works_and_is_not_shown_for_them(river):
    found = run(river, downstream=0.6, **SMALL)
    rates = {id_: dam["standard"]["downstream"] for id_, dam in found.summary["dams"].items()}
    assert rates == {"lower_mill": "works", "high_falls": "works", "old_weir": 0.6}
    assert "60% or works-based" in found.caption
    row = sweep(river, downstream=[0.6, 0.7], **SMALL).table.iloc[0]
    assert (row["downstream"], row["downstream.high_falls"]) == (0.6, "works")


def test_a_rate_by_name_stands_in_for_the_works(river):
    named = run(river, downstream={"high_falls": 0.95}, **SMALL)
    dam, usual = (p.summary["works"]["dams"]["high_falls"] for p in (named, run(river, **SMALL)))
    assert (dam["adult_survival"], dam["juvenile_survival"]) == pytest.approx((0.95, 0.95))
    assert dam["adult_turbine"] is None
    assert dam["energy_mwh"] == usual["energy_mwh"]
    assert "decide only its energy" in " ".join(named.summary["notes"])
    adults, juveniles = survival(river, juvenile_downstream={"high_falls": 0.5})
    assert juveniles == pytest.approx([0.5] * 4)
    assert adults[0] == survival(river)[0][0]


def test_turbines_replace_a_dams_earlier_rate(river):
    given = {
        "turbines": {"old_weir": "kaplan_unit"},
        "head_m": 5,
        "drainage_km2": {"old_weir": 900},
    }
    found = run(river, **given, **SMALL).summary
    assert found["dams"]["old_weir"]["standard"]["downstream"] == "works"
    assert "Works replace the downstream survival" in " ".join(found["notes"])


def test_an_option_that_could_change_nothing_is_refused(river):
    only_works = edited(river, turbines__old_weir="kaplan_unit", downstream=None, head_m=8)
    only_works["defaults"]["drainage_km2"]["old_weir"] = 900
    for ask, message in (
        (lambda: run(only_works, downstream=0.9), "does not reach dams with works"),
        (lambda: run(only_works, changes={3: {"downstream": 0.9}}), "does not reach"),
        (lambda: sweep(only_works, downstream=[1, 0.9]), "name the dam"),
        (lambda: sweep(river, downstream=[1, 0.9], remove="old_weir"), "name the dam"),
        (lambda: run("saco", added_spill_share=0.2), "no dam has any"),
        (lambda: sweep(river, turbine_designs={"new_propeller.rpm": [90, 99]}), "no dam's turb"),
        (
            lambda: sweep(
                river, downstream={"high_falls": 0.9}, added_spill_share={"high_falls": [0, 0.2]}
            ),
            "would change no fish's survival at High Falls",
        ),
        (lambda: rank(river, improve={"downstream": 0.9}), "may be no improvement"),
    ):
        with pytest.raises(InputError, match=message):
            ask()


def test_measures_can_be_scheduled_and_a_removal_clears_them(river):
    changes = {2: {"shutdown_dates": {"high_falls": "all year"}}, 4: {"remove": "high_falls"}}
    table = run(river, changes=changes, **SMALL).works.query("dam == 'high_falls'")[:4]
    assert table["adult_survival"].tolist() == pytest.approx([survival(river)[0][0], 0.97, 0.97, 1])
    assert (table["energy_mwh"] > 0).tolist() == [True, False, False, False]
    assert (table["energy_lost_mwh"] > 0).tolist() == [False, True, True, False]
    gone = run(river, scenario="added-spill", remove="high_falls", **SMALL)
    assert list(gone.summary["works"]["dams"]) == ["lower_mill"]
    assert gone.parameters["added_spill_share"] == {"all": 0}


def test_without_turbines_a_river_runs_on_rates(river):
    found = run(river, turbines="none", downstream=0.9, **SMALL)
    assert found.summary["works"] is None
    assert found.summary["dams"]["high_falls"]["standard"]["downstream"] == 0.9


def test_an_uncertain_survival_is_drawn_once_a_replicate(river):
    given = {
        "shutdown_dates": "all year",
        "spill_survival": "uniform(0.5, 1)",
        "bypass_flow_m3_s": 0,
    }
    table = run(river, **given, **SMALL).works.round(9)
    assert table["adult_survival"].nunique() == 4  # two dams in two replicates
    assert table["adult_survival"].equals(table["juvenile_survival"])


def test_a_stored_run_repeats_without_its_files(tmp_path, cli):
    shutil.copytree(EXAMPLES, tmp_path / "in")
    (tmp_path / "in" / "plan.toml").write_text(
        'format_version = 1\nriver = "made_up_river.toml"\ndischarge = "made_up_discharge.csv"\n'
        'rack_gap_mm.high_falls = "1 in"\n[[changes]]\nyear = 2\nbypass_flow_m3_s = "100 cfs"\n'
    )
    options = ["--years=4", "--agents=60", "--replicates=2", "--workers=1", "--json"]
    options += ["--change", "3:turbines.High Falls=2 new propeller, old_francis"]
    options += ["--set", "turbine_designs.new_propeller.rpm=120", "--out", tmp_path / "out"]
    first = cli("run", "--scenario", tmp_path / "in" / "plan.toml", *options).json
    shutil.rmtree(tmp_path / "in")
    again = repeat(tmp_path / "out", workers=1)
    assert again.summary["identical"]
    assert again.summary["works"] == first["works"]
    assert ShadModel(again.river, **again.parameters).parameters == again.parameters
    assert len(pd.read_csv(tmp_path / "out" / "works.csv")) == 2 * 4 * 2
    page = report(tmp_path / "out").read_text()
    assert "Going down through the works" in page
    assert "survival against the flow" in page


def test_a_river_file_opens_only_a_record_beside_it(tmp_path):
    (tmp_path / "sub").mkdir()
    shutil.copy(EXAMPLES / "made_up_discharge.csv", tmp_path)
    path = tmp_path / "sub" / "river.toml"
    path.write_text(FILE.read_text().replace('"made_up_discharge', '"../made_up_discharge'))
    with pytest.raises(InputError, match="outside the river file's folder"):
        load_river(path)
    with pytest.raises(InputError, match="cannot be named here"):
        ShadModel(tomllib.loads(FILE.read_text()))


def test_a_record_must_hold_a_whole_year_of_possible_flows(river):
    flows = pd.Series(80.0, pd.date_range("2001-01-01", "2003-12-31"), name="Discharge (cfs)")
    gappy = flows.drop(pd.date_range("2001-03-01", periods=7))
    gappy = gappy.drop(pd.date_range("2002-03-01", periods=8))
    found = run(river, discharge=gappy, **SMALL | {"years": 12})
    assert set(found.works["flow_year"]) == {2001, 2003}
    assert "Left out 2002" in " ".join(found.summary["notes"])
    for wrong, message in (
        (flows[:300], "no whole year"),
        (flows.mask(flows.index == "2002-05-05", -3.0), "below zero, the first on 2002-05-05"),
        (flows.rename("Water temperature (F)"), "holds no discharge"),
    ):
        with pytest.raises(InputError, match=message):
            run(river, discharge=wrong)


def test_a_comparison_gives_each_measures_cost_on_the_same_flows(river):
    options = {"today": {}, "spill": "added-spill", "out": {"remove": "all"}}
    found = compare(options | {"rates": {"turbines": {"high_falls": "none"}}}, river, **SMALL)
    means, works = found.summary["scenarios"], found.tables["works"].set_index(["scenario", "dam"])
    gaps = found.tables["differences"].set_index(["scenario", "quantity"])["difference"]
    assert gaps["spill", "energy_mwh"] == pytest.approx(-gaps["spill", "energy_lost_mwh"])
    assert gaps["out", "energy_mwh"] == pytest.approx(-means["today"]["energy_mwh"])
    assert "energy_mwh" not in means["rates"]  # High Falls still stands, and makes who knows what.
    alone = run(river, scenario="added-spill", **SMALL).summary["works"]["dams"]["high_falls"]
    for name, value in works.loc["spill", "high_falls"].items():
        assert value == pytest.approx(alone[name]), name
    assert set(found.figures()) == {"compare", "works_by_flow", "works_by_year"}
    json.dumps(found.summary, allow_nan=False)


def test_a_sweep_of_runners_and_spill(river):
    axes = {"turbines": {"high_falls": "none; 3 old_francis; 2 new_propeller, old_francis"}}
    found = sweep(river, **axes, added_spill_share={"lower_mill": "0:0.5:0.5"}, **SMALL)
    rows = found.table.set_index(["turbines.high_falls", "added_spill_share.lower_mill"])
    assert rows.loc["none", "adult_survival.high_falls"].isna().all()
    same = run(river, added_spill_share={"lower_mill": 0.5}, **SMALL).summary["works"]
    point = rows.loc["3 old_francis", 0.5]
    assert point["energy_lost_mwh"] == pytest.approx(same["energy_lost_mwh"])
    assert point["adult_spill.lower_mill"] == pytest.approx(
        same["dams"]["lower_mill"]["adult_spill"]
    )
    assert len(found.tables["runs"]["adult_survival_by_year.high_falls"].iloc[-1]) == 4
    faster = sweep(river, turbine_designs={"old_francis.blades": [10, 15]}, **SMALL).table
    assert faster["adult_survival.high_falls"].is_monotonic_decreasing


def test_the_curve_against_flow_is_what_the_model_runs(river):
    curve = run(river, **SMALL).works_by_flow.query("dam == 'high_falls' and stage == 'juvenile'")
    point = curve.iloc[100]
    at_gauge = point["flow_m3_s"] * 6000 / (1900 * 1.609344**2)
    flows = pd.Series(at_gauge, pd.date_range("2001-01-01", "2001-12-31"), name="Flow (m3/s)")
    assert survival(river, discharge=flows)[1] == pytest.approx([point["survival"]] * 4)
