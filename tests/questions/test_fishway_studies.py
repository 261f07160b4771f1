"""A real fishway in tables, in studies and in what a run saves."""

import warnings
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from tiny import PLAIN_LIFE, flow_record, straight, swims_for

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.questions.plan.measures import read_measures
from shad_abm.scenario.request import prepare

MADE_UP = Path(__file__).parents[2] / "examples" / "made_up_river.toml"
LICENCE = {"upstream": {"d1": 0.32}, "hours": 48, "eventual_passage": {"d1": 0.62}}
ONE_DAY = PLAIN_LIFE | swims_for(40) | {"n_agents": 4000, "seed": 1, "workers": 1, "replicates": 2}
DAMS = {"Dam": ["Mill", "Falls"], "km": [5, 20], "Habitat (ha)": [50, 80], "Passage": [0.3, 0.5]}


def imported(tmp_path, **columns):
    pd.DataFrame(DAMS | columns).to_csv(tmp_path / "dams.csv", index=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return shad_abm.import_river(tmp_path / "dams.csv", latitude_deg=43, habitat_below=10)


def test_a_table_of_dams_knows_a_fishway_by_ordinary_headings(tmp_path):
    columns = {
        "Ever pass (%)": ["62", ""],
        "Time allowed (days)": ["2", ""],
        "Lift season": ["1 Apr to 3 Jun", "n/a"],
        "Lift starting temperature (°F)": ["50", ""],
        "Max operating flow (cfs)": ["35315", ""],
        "Lift capacity (fish/day)": ["2000", "-"],
        "Fallback rate": ["5%", ""],
        "Share trucked": ["0.1", ""],
        "Truck destination": ["Above Falls", ""],
        "Turbine capacity": ["900", "800"],
        "Minimum flow (cfs)": ["100", "100"],
    }
    river = imported(tmp_path, **columns)
    with pytest.raises(InputError, match="needs a record of daily flow"):
        prepare(river)
    settings = prepare(river, None, {"discharge": flow_record([5] * 365)}).settings
    mill, falls = river.barriers.values()
    assert settings.fishway_at(mill) == {
        "eventual_passage": 0.62,
        "fishway_dates": "1 Apr to 3 Jun",
        "fishway_min_temperature_c": 10,
        "fishway_max_flow_m3_s": approx(1000, abs=0.1),
        "fishway_capacity_per_day": 2000,
        "fallback": 0.05,
        "truck_share": 0.1,
        "truck_to": "above_falls",
    }
    assert (settings.value_at("hours", mill), settings.fishway_at(falls)) == (48, {})


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("Fishway max flow", "30000", "has no unit"),
        ("Lift capacity (fish/hour)", "300", "fishway_capacity_per_day"),
        ("Eventual passage", "0.2", "Mill.*above eventual_passage"),
    ],
)
def test_a_doubtful_column_is_refused(tmp_path, heading, cell, words):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, **{heading: [cell, ""]})


def test_a_table_of_measures_changes_a_fishway_and_doubts_half_a_change():
    table = pd.DataFrame(
        [
            ["d1", "Second lift", 5, "75%", "90%", 9000, None],
            ["d1", "Attraction water", 1, "50%", None, None, None],
            ["d2", "Study", 1, None, "100%", None, "1 May, 3 May to 9 May"],
        ],
        columns=[
            "Dam",
            "Measure",
            "Cost",
            "Passage in time",
            "Eventual passage",
            "Lift capacity",
            "Fishway season",
        ],
    )
    offer = read_measures(table, prepare(straight(2), None, LICENCE))
    lift = {"upstream": 0.75, "eventual_passage": 0.9, "fishway_capacity_per_day": 9000}
    assert offer.measures[0].values == lift
    said = " ".join(offer.warnings)
    assert "not the share that ever does: Attraction water" in said
    assert "another meaning: Study" in said


def test_rank_raises_eventual_passage_only_as_far_as_it_must():
    asked = ONE_DAY | LICENCE | {"action": "improve", "goal": "u1"}
    gains = [
        shad_abm.rank(straight(1), improve={"upstream": share}, **asked).table["alone"].item()
        for share in (0.5, 0.8, 1)
    ]
    assert gains == approx([0, 1800, 3800], abs=200)
    notes = shad_abm.rank(straight(1), improve={"upstream": 0.8}, **asked).summary["notes"]
    assert any("eventual passage rises only if" in note for note in notes)


def test_sensitivity_varies_passage_across_the_eventual_share_and_says_so():
    small = {"years": 3, "n_agents": 20, "seed": 1, "workers": 1}
    found = shad_abm.sensitivity(straight(1), scenario=LICENCE, method="morris", runs=100, **small)
    assert "upstream" in found.summary["effects"]
    assert any("raised to match" in note for note in found.summary["notes"])


def test_compare_gives_each_options_fates_and_triggers():
    trigger = {"dam": "d1", "count": 1, "after_years": 2, "fallback": 0.1}
    options = {"Lift": LICENCE, "Later": {"triggers": [trigger]}}
    found = shad_abm.compare(options, straight(1), **ONE_DAY | {"years": 3, "marine_survival": 1})
    lift = found.summary["dams"][0]
    assert [lift["fates"][f] for f in ("passed_in_time", "passed_late", "gave_up")] == approx(
        [0.32, 0.3, 0.38], abs=0.02
    )
    alone = shad_abm.run(straight(1), **ONE_DAY | LICENCE | {"years": 3, "marine_survival": 1})
    assert lift["fates"] == approx(alone.summary["dams"]["d1"]["fates"])
    (later,) = found.summary["triggers"]
    assert (later["scenario"], later["start_year"]["median"]) == ("Later", 3)
    assert "What became of the fish" in str(found) and "When each trigger" in str(found)


def test_a_run_saves_its_days_and_their_figure_for_the_report(tmp_path):
    small = {"years": 3, "replicates": 2, "n_agents": 200, "seed": 1, "workers": 1}
    found = shad_abm.run(MADE_UP, out=tmp_path / "run", **small)
    days = pd.read_csv(tmp_path / "run" / "dam_days.csv").query("dam == 'high_falls'")
    yearly = found.dams.query("replicate == 0 and dam == 'high_falls'")["counted"]
    assert days.groupby("year")["counted"].sum().to_numpy() == approx(yearly.to_numpy())
    assert not days.query("not open")["counted"].any()
    shad_abm.report(tmp_path / "run", out=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for words in ("The queue and the count by day", "daily chance of giving up", "What became of"):
        assert words in page
    with pytest.raises(InputError, match="no year 9"):
        found.fishway_figure(9)
