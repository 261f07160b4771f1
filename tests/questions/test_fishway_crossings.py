"""Fishways and triggers crossed with other features: each number must bear its true label."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from tiny import assert_same_tables, finished, straight

import shad_abm
from shad_abm.cli.model_options import gather

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")

MADE_UP = Path(__file__).parents[2] / "examples" / "made_up_river.toml"
QUICK = {"years": 2, "n_agents": 50, "replicates": 2, "seed": 1, "workers": 1}
IN_YEAR_2 = {"dam": "d1", "count": 1}
OUT, POOR = {"remove": ["d2"]}, {"upstream": {"d2": 0.3}, "downstream": {"d2": 0.5}}
AT_THE_MILL = {"dam": "lower_mill", "count": 1}


def said(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    "later",
    [
        {"triggers": [IN_YEAR_2 | OUT], "changes": [{"year": 3, **POOR}]},
        {"triggers": [IN_YEAR_2 | OUT, IN_YEAR_2 | {"after_years": 2} | POOR]},
        {"triggers": [IN_YEAR_2 | {"after_years": 2} | POOR], "changes": [{"year": 2, **OUT}]},
        {"triggers": [IN_YEAR_2 | POOR], "changes": [{"year": 2, **OUT}]},
    ],
)
def test_a_trigger_never_lets_a_removed_dam_come_back(later):
    river, given = straight(2), {"years": 4, "n_agents": 60, "upstream": {"d2": 0.6}}
    removed = finished(river, **given, changes=[{"year": 2, **OUT}])
    assert_same_tables(finished(river, **given, **later), removed)


def test_energy_is_not_quoted_for_works_that_a_trigger_replaces():
    asked = QUICK | {"solve": "spill", "dam": "high_falls", "goal": "adult_survival", "target": 0.8}
    new = AT_THE_MILL | {"turbines": {"high_falls": "1 new_propeller"}}
    found = shad_abm.standard(MADE_UP, **asked, triggers=[new], precision=0.25)
    assert found.summary["minimum"] > 0
    assert found.summary["energy_lost_mwh"] is None
    assert "MWh" not in " ".join(found.story.answer)
    harmless = AT_THE_MILL | {"upstream": {"old_weir": 0.9}}
    found = shad_abm.standard(MADE_UP, **asked, triggers=[harmless], precision=0.25)
    assert found.summary["energy_lost_mwh"] > 0


def test_works_are_said_to_be_those_before_a_trigger():
    run = shad_abm.run(MADE_UP, **QUICK, triggers=[AT_THE_MILL | {"remove": ["high_falls"]}])
    assert "The works in year 2 before any trigger" in said(run)


def test_a_rate_is_no_share_of_the_season_where_eventual_passage_is_swept():
    found = shad_abm.sweep(MADE_UP, **QUICK, eventual_passage={"old_weir": [0.6, 0.9]})
    assert "as a share of the season's fish, 80% at Lower Mill;" in said(found)
    assert "within 24 hours 50% at Old Weir" in said(found)


def test_accessible_habitat_counts_the_fish_that_ever_pass():
    weir = pd.DataFrame({"Dam": ["Old Weir"], "Measure": ["Removal"], "Cost": [5]})
    found = shad_abm.plan(MADE_UP, **QUICK, measures=weir, budget=5, goal="habitat")
    assert found.summary["plans"][0]["habitat"] == approx(0.8 * (400 + 0.9 * (450 + 200)))


def test_a_plan_says_that_a_trigger_replaces_a_measure():
    lift = pd.DataFrame({"Dam": ["Old Weir"], "Measure": ["Lift"], "Cost": [5], "Passage": [0.95]})
    trigger = AT_THE_MILL | {"upstream": {"old_weir": 0.6}}
    found = shad_abm.plan(MADE_UP, **QUICK, measures=lift, budget=5, triggers=[trigger])
    assert "replaces what some measures set: Lift at Old Weir" in said(found)


@pytest.mark.parametrize(
    ("share", "words"),
    [
        (1, "Any truck stops running"),
        (0.95, "a closure or a full lift costs more than before"),
    ],
)
def test_rank_says_what_improving_does_to_a_fishway(share, words):
    truck = {"truck_share": {"lower_mill": 0.5}, "truck_to": {"lower_mill": "above_old_weir"}}
    found = shad_abm.rank(MADE_UP, **QUICK, **truck, action="improve", improve={"upstream": share})
    assert words in said(found)
    assert "destination of the truck above old weir" in said(found)


@pytest.mark.parametrize(
    ("name", "dam", "value", "words"),
    [
        ("fishway_dates", "high_falls", "3 Jun to 1 Apr", "runs over New Year"),
        ("fishway_min_temperature_c", "high_falls", 38, "meant in °F"),
        ("fishway_max_flow_m3_s", "high_falls", 9000, "meant in cubic feet"),
        ("attraction_flow_m3_s", "high_falls", 5000, "meant in cubic feet"),
        ("hours", "high_falls", "uniform(24, 72)", "more fish may pass in time than was set"),
        ("delay_mortality", "old_weir", 0.02, "pays the cost of delay until it spawns"),
    ],
)
def test_a_setting_that_may_not_do_what_was_meant_is_noted(name, dam, value, words):
    assert words in said(shad_abm.run(MADE_UP, **QUICK, **{name: {dam: value}}))
    assert words not in said(shad_abm.run(MADE_UP, **QUICK))


def test_a_report_credits_each_dams_rate_to_whoever_gave_it(tmp_path):
    run = shad_abm.run(MADE_UP, **QUICK, upstream={"old_weir": 0.3}, out=tmp_path / "run")
    assert "At Lower Mill and Old Weir, the fish that never pass wait there" in said(run)
    shad_abm.report(tmp_path / "run", out=tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The river file (lower_mill, high_falls). The author (old_weir)" in text
    assert "50% in 48 h, 90% ever" in text.partition("Methods")[0]  # the table of barriers
    assert "4920.977 (high_falls)" in text


def test_a_relative_change_halves_the_fish_that_never_pass():
    quicker = {"upstream": "loss x0.5"}
    run = shad_abm.run(MADE_UP, **QUICK, changes={2: quicker})
    assert "At High Falls, the relative change is in the share that passes in time" in said(run)
    run = shad_abm.run(MADE_UP, **QUICK, changes={2: quicker | {"eventual_passage": "loss x0.5"}})
    assert "the relative change is in" not in said(run)
    assert said(run).count("After a change, at High Falls, no timing rule applies") == 1
    lift, weir = (run.summary["dams"][dam]["standard"] for dam in ("high_falls", "old_weir"))
    assert (lift["upstream"], lift["eventual_passage"]) == approx((0.75, 0.95))
    assert (weir["upstream"], weir["eventual_passage"]) == (0.75, None)
    with pytest.raises(shad_abm.InputError, match="Old Weir has none to multiply"):
        shad_abm.run(MADE_UP, **QUICK, changes={2: {"eventual_passage": {"old_weir": "x1.1"}}})


def test_the_command_line_sweeps_a_trigger():
    choices = "1 at lower_mill:remove=high_falls;1e9 at lower_mill:remove=high_falls;none"
    given = gather(None, triggers=[choices, "1 at lower_mill:remove=old_weir"])
    quick = QUICK | {"years": 4}
    soon, never, without = shad_abm.sweep(MADE_UP, **quick, **given).table["spawners_mean"]
    both = [AT_THE_MILL | {"remove": ["high_falls", "old_weir"]}]
    assert soon == approx(shad_abm.run(MADE_UP, **quick, triggers=both).summary["spawners"]["mean"])
    assert never == without != soon
    with pytest.raises(shad_abm.InputError, match="only a sweep takes several choices"):
        shad_abm.run(MADE_UP, **quick, **given)


@pytest.mark.parametrize(
    ("dam", "in_time", "ever", "worse", "words"),
    [
        ("Lower Mill", 0.5, "90%", False, "80% of the season's fish to 50% in 24 h, 90% ever"),
        ("Lower Mill", 0.5, "70%", True, "80% of the season's fish to 50% in 24 h, 70% ever"),
        ("Old Weir", 0.6, "60%", False, "50% of the season's fish to 60% in 24 h, 60% ever"),
    ],
)
def test_a_measure_is_judged_by_the_share_that_ever_passes(dam, in_time, ever, worse, words):
    row = {"Dam": dam, "Measure": "Lift", "Cost": 5, "Passage": in_time, "Eventual passage": ever}
    found = shad_abm.plan(MADE_UP, **QUICK, measures=pd.DataFrame([row]), budget=5)
    assert ("Some measures lower a rate" in said(found)) == worse
    cells = [cell for table in found.story.tables for line in table.rows for cell in line]
    assert f"Upstream passage at {dam} changed from {words}" in cells
