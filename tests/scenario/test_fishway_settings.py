"""A fishway's settings are ordinary ones: checked, layered, worded, stored and repeated."""

import pytest
from pytest import approx
from tiny import finished, flow_record, solved, straight, swims_for

import shad_abm
from shad_abm import InputError, ShadModel

RIVER = straight(2, habitat=5000)
FLOW = {"discharge": flow_record([100] * 365)}
SMALL = {"years": 3, "n_agents": 40, "replicates": 2, "seed": 1, "workers": 1}
LIFT = {
    "upstream": {"d1": 0.32},
    "hours": {"d1": 48},
    "eventual_passage": {"d1": 0.62},
    "fishway_dates": {"d1": "April 1 - June 3"},
    "fishway_capacity_per_day": {"d1": 2000},
}


def words(projection):
    return " ".join(str(projection).split())


def at_d1(**values):
    return {name: {"d1": value} for name, value in values.items()}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (at_d1(eventual_passage=1.2), "eventual_passage: d1: 1.2 is out of range"),
        (at_d1(eventual_passage=0.6), r"d1: upstream \(100%\) is above eventual_passage \(60%\)"),
        (
            at_d1(upstream="uniform(0.1, 0.7)", eventual_passage="uniform(0.5, 0.6)"),
            "d1: upstream .* is above eventual_passage",
        ),
        (
            at_d1(upstream=0.3, eventual_passage=0.6) | {"changes": {4: at_d1(upstream=0.7)}},
            "year 4: d1: upstream",
        ),
        (at_d1(fishway_dates="31 Apr to 3 Jun"), "fishway_dates: d1: '31 apr' is not a day"),
        (at_d1(fishway_min_temperature_c=50), "fishway_min_temperature_c: d1: 50 is out"),
        (at_d1(fishway_max_flow_m3_s=50), "d1: fishway_max_flow_m3_s needs a record"),
        (
            at_d1(fishway_min_flow_m3_s=60, fishway_max_flow_m3_s=50) | FLOW,
            "d1: fishway_min_flow_m3_s .* could never open",
        ),
        (at_d1(fishway_max_flow_m3_s=50, drainage_km2=9) | FLOW, "d1: drainage_km2 cannot scale"),
        (at_d1(attraction_exponent=1), "d1: attraction_exponent needs the flow"),
        (
            at_d1(attraction_exponent=1, attraction_flow_m3_s=5) | FLOW | {"timing_rule": "once"},
            "d1: attraction_exponent lowers a daily chance",
        ),
        (at_d1(fishway_capacity_per_day=-1), "fishway_capacity_per_day: d1: -1 is out"),
        (at_d1(fallback=10), "fallback: d1: 10 is out of range"),
        (at_d1(delay_mortality="lots"), "delay_mortality: d1"),
        (at_d1(truck_share=0.5), "d1: truck_share needs a unit"),
        (at_d1(truck_share=0.5, truck_to="u9"), "truck_to: d1: .*no unit 'u9'"),
        ({"truck_share": {"d2": 1}, "truck_to": "u1"}, "d2: truck_to: .* Choose one of: u2"),
    ],
)
def test_an_impossible_value_is_refused_by_dam_and_key(given, message):
    with pytest.raises(InputError, match=message):
        ShadModel(RIVER, **given)


def test_two_uncertain_shares_may_overlap_since_they_rise_together():
    given = at_d1(upstream="uniform(0.2, 0.6)", eventual_passage="uniform(0.4, 0.8)", hours=24)
    for seed in range(3):
        model = solved(RIVER, **given, **swims_for(40), n_agents=20_000, rng=seed)
        dam = model.table("dams").iloc[0]
        assert dam["passed_late"] / dam["arrived"] == approx(0.2, abs=0.012)


def test_none_and_a_removal_each_take_a_setting_away():
    plain = finished(RIVER, years=2).table("dams")
    shut = {"fishway_dates": {"d1": "1 Jan"}, "fallback": {"d1": 0.5}}
    off = finished(RIVER, years=2, scenario=shut, **at_d1(fishway_dates="none", fallback="none"))
    assert off.table("dams").equals(plain)
    later = finished(RIVER, years=2, **shut, changes={2: {"remove": ["d1"]}}).table("dams")
    assert list(later.query("dam == 'd1'")["passed"] > 0) == [False, True]


def test_another_species_meets_a_rivers_fishways_but_not_its_triggers():
    river = RIVER | {"defaults": LIFT | {"triggers": {"dam": "d1", "count": 5, "remove": "d2"}}}
    shad, herring = (shad_abm.run(river, species=name, **SMALL) for name in ("shad", "alewife"))
    assert herring.summary["dams"]["d1"]["fishway"] == shad.summary["dams"]["d1"]["fishway"]
    assert (len(shad.summary["triggers"]), herring.summary["triggers"]) == (1, [])
    assert "triggers count shad, so they do not act" in words(herring)


def test_a_run_says_what_it_ran_and_repeats(tmp_path):
    given = LIFT | at_d1(fallback="uniform(0, 0.2)", fishway_max_flow_m3_s=500)
    given["discharge"] = flow_record([900] * 10 + [100] * 355)  # A limit never reached is idle.
    found = shad_abm.run(RIVER, **given, **SMALL, timing_rule="once", out=tmp_path / "run")
    dam = found.summary["dams"]["d1"]
    assert dam["standard"]["eventual_passage"] == 0.62
    assert sum(dam["fates"].values()) == approx(1)
    late = found.dams.query("dam == 'd1'").sum(numeric_only=True)
    assert dam["fates"]["gave_up"] == approx(late["gave_up"] / late["arrived"])
    assert dam["counted"] == approx(late["counted"] / 6)
    for said in (
        "d1 32% in 48 h, 62% ever",
        "fishway season 1 Apr to 3 Jun at d1",
        "fishway capacity 2000 fish a day at d1",
        "What became of the fish that reached each dam",
        "passes with a chance of about 19%",
        "would then be counted twice",
        "give up on shut days as readily",
        "is assumed to try again",
        "flow is taken to be that of a gauge",
    ):
        assert said in words(found)
    assert "has no effect" not in words(found)
    assert (
        "passage within 48 hours 32% at d1; upstream passage, as a share" in found.caption.lower()
    )
    assert shad_abm.repeat(tmp_path / "run", out=tmp_path / "again").summary["identical"]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (at_d1(truck_mortality=0.1), "At d1, no share is trucked, so this has no effect"),
        (at_d1(fallback=0.1) | {"remove": ["d1"]}, "At d1, the dam is removed, so this has no"),
        (at_d1(fishway_max_flow_m3_s=3) | FLOW, "shuts the fishway on every day of the record"),
        (LIFT | at_d1(hours=36), "36 hours allow 2 daily attempts, in which 38% pass"),
        (LIFT | at_d1(fishway_capacity_per_day=5), "is fewer than 2 agents"),
    ],
)
def test_a_setting_that_may_mislead_is_noted(given, said):
    assert said in words(shad_abm.run(RIVER, **given, **SMALL))


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ({}, False),
        ({"timing_rule": "exact"}, True),
        ({"eventual_passage": {"essex": 0.9}}, True),
        ({"changes": {2: {"eventual_passage": {"essex": 0.9}}}}, True),
        ({"triggers": {"dam": "essex", "count": 1, "eventual_passage": {"essex": 0.9}}}, True),
        ({"eventual_passage": {"essex": 0.9}, "upstream": {"essex": 0.5}}, False),
    ],
)
def test_a_rate_is_never_silently_read_under_another_rule(options, warned):
    found = shad_abm.run("merrimack", scenario="today", **options, **SMALL)
    said = "was given as the share of the season's fish that ever pass, and is read as"
    assert (said in words(found).partition("The run at the mouth")[0]) == warned


def test_the_days_at_a_dam_are_those_solved_by_hand():
    given = swims_for(8) | at_d1(fishway_dates="12 Apr to 1 Jul", fishway_capacity_per_day=4000)
    given |= FLOW | at_d1(flow_share=0.5) | {"timing_rule": "exact"}
    days = solved(RIVER, **given, track="dams").table("dam_days").query("dam == 'd1'")
    assert list(days["day"]) == list(range(100, 108))
    assert list(days["open"]) == [False] * 2 + [True] * 6
    assert list(days["counted"]) == approx([0, 0, 4000, 4000, 2000, 0, 0, 0])
    assert list(days["waiting"]) == approx([10_000, 10_000, 6000, 2000, 0, 0, 0, 0])
    assert (set(days["flow_m3_s"]), set(days["capacity"])) == ({50}, {4000})


def test_the_days_add_up_to_the_year():
    found = shad_abm.run(RIVER, **LIFT, fallback=0.2, **SMALL)
    daily = found.dam_days.groupby(["year", "dam"])[["arrived", "counted"]].sum()
    yearly = found.dams.query("replicate == 0")[["arrived", "counted"]]
    assert daily.to_numpy() == approx(yearly.to_numpy())


def test_a_season_may_run_over_new_year():
    given = swims_for(40) | {"arrival_first_day": 345, "arrival_last_day": 345}
    model = solved(RIVER, **given, **at_d1(fishway_dates="30 Dec to 2 Jan"), track="dams")
    days = model.table("dam_days").query("dam == 'd1' and open")
    assert list(days["day"]) == [364, 365, 366, 367]
