"""Fishways on rivers small enough to solve by hand. Every fish reaches d1 on day 100, 10 April."""

import numpy as np
import pytest
from pytest import approx
from tiny import (
    assert_accounted_for,
    assert_same_tables,
    by,
    finished,
    flow_record,
    solved,
    straight,
    swims_for,
)

from shad_abm import Spawner
from shad_abm.lifecycle.passage import daily_chances

RUN = 10_000
MANY = {"n_agents": 100_000}  # A share then has a standard error of at most 0.0016.
LICENCE = {"upstream": 0.32, "hours": 48, "eventual_passage": 0.62}


def at_d1(days=40, river=None, **parameters):
    """The columns of the dams table, as shares of the run."""
    model = solved(river or straight(1), **MANY | swims_for(days) | parameters)
    assert_accounted_for(model)
    row = model.table("dams").query("dam == 'd1' and year == 1").iloc[0]
    return row.drop(["dam", "year"]).astype(float) / RUN


def near(share):
    return approx(share, abs=0.006)


def steady(flow_m3_s):
    return flow_record([flow_m3_s] * 365)


def test_the_daily_chances():
    assert daily_chances(0.32, 48, 0.62) == approx((0.1887, 0.1426), abs=5e-5)
    assert daily_chances(0.75, 48, 1) == (0.5, 0)
    assert daily_chances(0.4, 72, 0.4) == (0.4, 1)  # Every fish is decided on its first day.
    assert daily_chances(1, 24, 1) == (1, 0)
    assert daily_chances(0, 24, 0) == (0, 1)


@pytest.mark.parametrize("rule", ["published", "exact", "once", "power"])
def test_the_shares_in_time_and_ever_are_those_given_whatever_the_rule(rule):
    dam = at_d1(**LICENCE, timing_rule=rule)
    assert (dam.within_standard, dam.passed) == (near(0.32), near(0.62))
    assert (dam.passed_in_time, dam.passed_late, dam.gave_up) == (near(0.32), near(0.3), near(0.38))


def test_when_all_pass_in_the_end_it_is_the_exact_rule():
    common = {"upstream": 0.75, "hours": 48, "years": 4, "n_agents": 300}
    assert_same_tables(
        finished(**common, eventual_passage=1), finished(**common, timing_rule="exact")
    )


def test_other_dams_and_earlier_years_keep_their_rule():
    change = {"year": 2, "eventual_passage": {"d2": 0.9}}
    given = MANY | swims_for(40) | {"upstream": 0.5, "timing_rule": "once", "years": 2}
    dams = solved(straight(2), **given, changes=[change]).table("dams")
    assert list(dams["passed"] / dams["arrived"]) == [near(0.5), near(0.5), near(0.5), near(0.9)]


def test_fish_that_run_out_of_time_stop_to_spawn():
    dam = at_d1(days=2, **LICENCE)
    assert (dam.passed, dam.stopped_to_spawn) == (near(0.32), near(1 - 0.32 / 0.62))


THREE_DAYS_SHUT = {
    "a season": {"fishway_dates": "13 Apr to 1 Jul"},
    "a flood": {
        "discharge": flow_record([10] * 99 + [500] * 3 + [10] * 263),
        "fishway_max_flow_m3_s": 499,
    },
    "low water": {
        "discharge": flow_record([1] * 102 + [10] * 263),
        "fishway_min_flow_m3_s": "353 cfs",
    },
}


@pytest.mark.parametrize("closure", THREE_DAYS_SHUT.values(), ids=THREE_DAYS_SHUT)
def test_fish_give_up_on_shut_days_too(closure):
    dam = at_d1(**LICENCE, **closure)
    assert (dam.passed, dam.within_standard) == (near(0.391), 0)
    assert at_d1(**LICENCE, **closure, shut_give_up=0).passed == near(0.62)


@pytest.mark.parametrize("rule", ["exact", "once"])
def test_a_long_closure_is_not_taken_for_a_permanent_one(rule):
    dam = at_d1(days=60, fishway_dates="20 May to 1 Jul", timing_rule=rule)
    assert (dam.passed_late, dam.delay_days * RUN) == (approx(1), 40)


def test_a_fishway_is_shut_while_the_water_is_too_cold():
    assert at_d1(days=3, fishway_min_temperature_c=20.5).passed == 0
    assert at_d1(days=3, fishway_min_temperature_c="68 F").passed == approx(1)


def test_the_flow_at_a_dam_follows_its_drainage_without_turbines():
    given = {"discharge": steady(100), "gauge_drainage_km2": 1000, "fishway_max_flow_m3_s": 60}
    assert at_d1(days=1, **given).passed == 0
    assert at_d1(days=1, **given, drainage_km2={"d1": 500}).passed == approx(1)
    assert at_d1(days=1, **given, drainage_km2=500).passed == approx(1)


@pytest.mark.parametrize(("flow_m3_s", "in_time"), [(50, 0.75), (100, 0.75), (200, 0.5)])
def test_high_water_weakens_attraction(flow_m3_s, in_time):
    given = {"upstream": 0.75, "hours": 48, "eventual_passage": 1, "discharge": steady(flow_m3_s)}
    dam = at_d1(**given, attraction_flow_m3_s=100, attraction_exponent=1)
    assert dam.within_standard == near(in_time)


WORKS = {
    "discharge": steady(100),
    "gauge_drainage_km2": 1,
    "drainage_km2": {"d1": 1},
    "turbines": {"d1": "1 unit"},
    "turbine_designs": {"unit": {"capacity_m3_s": 50, "rated_mw": 1}},
    "turbine_survival": 0.5,
    "juvenile_turbine_survival": 0.5,
    "spill_survival": 0.9,
}


def test_spill_weakens_attraction():
    """Half of the water spills, so the attraction is exp(-ln 4 / 2) = 0.5."""
    given = {"upstream": 0.75, "hours": 48, "eventual_passage": 1}
    assert at_d1(**given, **WORKS, attraction_spill_effect=np.log(4)).within_standard == near(0.5)


def test_a_lift_passes_its_capacity_each_day():
    dam = at_d1(upstream=1, hours=48, eventual_passage=1, fishway_capacity_per_day=2000)
    assert (dam.within_standard, dam.passed, dam.delay_days * RUN) == approx((0.4, 1, 2))


def test_a_capacity_of_part_of_an_agent_is_right_on_average():
    """Each agent is 1,000 fish, and 20 days at 250 a day lift 5,000."""
    given = swims_for(20) | {
        "n_agents": 10,
        "fishway_capacity_per_day": 250,
        "timing_rule": "exact",
    }
    lifted = [by(solved(straight(1), **given, rng=seed), "dams", "passed") for seed in range(100)]
    assert np.mean([each["d1"] for each in lifted]) == approx(5000, abs=600)  # 3 standard errors


def test_a_full_lift_favours_no_age():
    model = solved(straight(1), fishway_capacity_per_day=3000, n_agents=20_000, track=True)
    fish = model.table("agents")
    common = fish.groupby("age").filter(lambda same: len(same) > 2000)
    lifted = (common["unit"] == "u1").groupby(common["age"]).mean()
    assert len(lifted) > 1
    assert list(lifted) == approx([0.3] * len(lifted), abs=0.03)


def test_fallback_inflates_a_count():
    dam = at_d1(fallback=0.1, timing_rule="exact")
    assert (dam.counted, dam.passed, dam.arrived) == (near(1.111), approx(1), approx(1))
    assert (dam.passed_in_time, dam.passed_late) == (near(0.9), near(0.1))


def test_fish_that_fall_back_may_die_or_stay_below():
    """Of each ascent, 0.5 stay up, 0.1 die, 0.3 stay below and 0.1 come again."""
    dam = at_d1(fallback=0.5, fallback_retry=0.25, downstream=0.8, timing_rule="exact")
    assert dam.counted == near(1 / 0.9)
    assert (dam.died, dam.fell_back) == (near(0.1 / 0.9), near(0.3 / 0.9))


def test_fish_fall_back_through_the_works():
    assert at_d1(**WORKS, fallback=1, fallback_retry=0).died == near(1 - (0.5 + 0.9) / 2)
    stepping = type("Stepping", (Spawner,), {"step": lambda self: Spawner.step(self)})
    given = WORKS | swims_for(5) | {"fallback": 0.6, "n_agents": 50}
    assert_same_tables(
        *(solved(straight(1), **given, spawner_class=c) for c in (Spawner, stepping))
    )


def test_a_fish_that_comes_again_draws_its_luck_afresh():
    """Under `once`, half pass, a half of those fall back, and a half of those pass again."""
    dam = at_d1(upstream=0.5, fallback=0.5, timing_rule="once")
    assert dam.counted == near(0.5 / (1 - 0.25))


def test_each_day_held_costs_lives_and_eggs():
    shut = swims_for(5) | MANY | {"fishway_dates": "13 Apr to 1 Jul", "timing_rule": "exact"}
    free, costly = (
        solved(straight(1), **shut, **cost)
        for cost in ({}, {"delay_mortality": 0.1, "delay_egg_loss": 0.2})
    )
    ledger = costly.table("ledger").set_index("fate")["fish"]
    assert ledger["delay_mortality"] / RUN == near(1 - 0.9**3)
    eggs = [by(model, "units", "eggs_laid")["u1"] for model in (free, costly)]
    assert eggs[1] / eggs[0] == near(0.9**3 * 0.8**3)


def test_delay_costs_a_subclass_its_own_eggs_too():
    given = swims_for(5) | {"fishway_dates": "13 Apr to 1 Jul", "delay_egg_loss": 0.2}
    own = type("Own", (Spawner,), {"batch_eggs": 1000.0})
    plain, defined = (solved(straight(1), **given, spawner_class=kind) for kind in (Spawner, own))
    assert by(defined, "units", "eggs_laid") == approx(by(plain, "units", "eggs_laid"))


@pytest.mark.parametrize("rule", ["published", "exact", "once", "power"])
def test_a_perfect_fishway_is_still_no_dam(rule):
    common = {"timing_rule": rule, "years": 6}
    costs = {"delay_mortality": 0.5, "delay_egg_loss": 0.5, "fishway_capacity_per_day": 1e9}
    gone = finished(**common, remove="all").table("units")
    assert finished(**common, **costs).table("units").equals(gone)
    assert finished(**common, **costs, eventual_passage=1).table("units").equals(gone)
    shut = {"fishway_dates": {"milford": "1 Jan"}, "fallback": 0.5}
    assert finished(**common, **costs, **shut, remove="all").table("units").equals(gone)


def test_trucked_fish_skip_dams_going_up_only():
    truck = {"truck_share": {"d1": 0.4}, "truck_to": {"d1": "u3"}, "truck_mortality": 0.25}
    model = solved(straight(3), **MANY, **truck, upstream=0, downstream=0.5)
    assert_accounted_for(model)
    assert by(model, "dams", "trucked")["d1"] / RUN == near(0.3)
    assert by(model, "dams", "counted")["d1"] / RUN == near(0.4)
    assert by(model, "dams", "passed")["d1"] == by(model, "dams", "arrived")["d2"] == 0
    carried = by(model, "units", "reached")["u3"]
    assert carried == approx(by(model, "dams", "trucked")["d1"])
    lost = by(model, "dams", "adult_deaths_going_down")
    assert lost == approx({"d3": carried / 2, "d2": carried / 4, "d1": carried / 8})


def test_a_truck_takes_its_limit_on_each_open_day():
    truck = {"truck_share": 1, "truck_to": "u1", "truck_capacity_per_day": 500}
    dam = at_d1(days=6, **truck, upstream=0, fishway_dates="12 Apr to 1 Jul", timing_rule="exact")
    assert (dam.trucked, dam.stopped_to_spawn) == approx((0.2, 0.8))


def test_a_dam_that_the_river_file_calls_trucked_still_passes_all():
    river = straight(1)
    river["barriers"][0]["trucked"] = True
    assert at_d1(river=river, **LICENCE, fishway_dates="1 Jan").passed == approx(1)
    assert at_d1(river=river, fishway_dates={"d1": "1 Jan"}).passed == 0
