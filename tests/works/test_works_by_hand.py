"""Works in the model, on rivers small enough to solve by hand.

In tiny.py every adult ends its spawning on day 110, which is 20 April.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny import PLAIN_LIFE, assert_accounted_for, braided, finished, solved, straight

from shad_abm import InputError, ShadModel, Spawner, standard, turbine
from shad_abm.works.exits import juveniles_by_day
from shad_abm.works.parameters import WorksOptions

CFS = 0.3048**3
KAPLAN = {"runner": "kaplan", "rpm": 100, "blades": 5, "efficiency": 0.9}
DESIGNS = {
    "plain": {"capacity_m3_s": 50, "rated_mw": 5},
    "kaplan": KAPLAN | {"capacity_m3_s": 50, "diameter_m": 3},
    "mincer": KAPLAN | {"capacity_m3_s": 1, "diameter_m": 0.5, "rpm": 600, "blades": 6},
}


def record(flow, first=2001, last=2001, **on_days):
    """`flow` on every day but those given, as in apr_20=0."""
    days = pd.date_range(f"{first}-01-01", f"{last}-12-31")
    series = pd.Series(flow, days, float, "Discharge (m3/s)")
    for day, value in on_days.items():
        series[days.strftime("%b_%d").str.lower() == day] = value
    return series


def works(flow, dams=("d1",), turbines="plain", **more):
    """Unless a head is given, turbines leave 80% of adults alive and 90% of juveniles."""
    measured = {"turbine_survival": 0.8, "juvenile_turbine_survival": 0.9}
    return {
        "discharge": flow if isinstance(flow, pd.Series) else record(flow),
        "gauge_drainage_km2": 100,
        "drainage_km2": 100,
        "turbine_designs": DESIGNS,
        "turbines": dict.fromkeys(dams, turbines),
        **({} if "head_m" in more else measured),
        **more,
    }


def at_dam(flow, **more):
    return solved(straight(1), **works(flow, **more)).table("works").iloc[0]


@pytest.mark.parametrize(("cfs", "expected"), [(10_000, 0.8083), (20_000, 0.8654)])
def test_the_weldon_curve_of_nieland_and_sheehan(cfs, expected):
    found = at_dam(
        cfs * CFS,
        turbine_designs={"plain": {"capacity_m3_s": "7579 cfs", "rated_mw": 19.2}},
        turbine_survival=0.7719,
        spill_survival=0.9224,
    )
    assert found["adult_survival"] == pytest.approx(expected, abs=0.00005)
    assert found["energy_mwh"] == pytest.approx(19.2 * 8760)


def test_flow_is_scaled_by_area_and_channel():
    found = at_dam(100, drainage_km2=400, flow_share=0.5, bypass_flow_m3_s=10)
    assert found[["adult_spill", "adult_bypass", "adult_turbine"]].tolist() == pytest.approx(
        [0.7, 0.05, 0.25]
    )
    assert found["adult_survival"] == pytest.approx(0.7 * 0.97 + 0.05 * 0.99 + 0.25 * 0.8)


def test_adults_meet_the_flow_of_the_day_on_which_they_end_spawning():
    assert at_dam(record(50, apr_20=100))["adult_spill"] == pytest.approx(0.5)
    assert at_dam(record(50, apr_19=100, apr_21=100))["adult_spill"] == 0
    assert at_dam(50, shutdown_dates="20 Apr")["adult_survival"] == pytest.approx(0.97)
    late = at_dam(50, shutdown_dates="21 Apr", shutdown_days=10)
    assert late[["adult_survival", "energy_lost_mwh"]].tolist() == pytest.approx([0.8, 1200])


def test_a_fish_meets_all_its_dams_on_one_day():
    """Half of the juveniles meet a flood at both dams, and half meet none."""
    given = works(record(50, sep_01=5e5), ("d1", "d2"), juvenile_turbine_survival=0.5)
    model = solved(straight(2), **given, spill_survival=1, juvenile_exit_dates="1 Sep to 2 Sep")
    year = model.table("years").iloc[0]
    share = year["juveniles_to_sea"] / year["juveniles"]
    assert share == pytest.approx((1 + 0.5**2) / 2, abs=1e-4)  # and not 0.75 ** 2
    assert_accounted_for(model)


def test_each_adult_is_struck_at_its_own_length():
    """Of 71 m³/s, one turbine takes 50, a small one that kills all long fish 1, and the last 20."""
    given = works(71, turbines="kaplan + mincer + kaplan", head_m=12)
    model = solved(straight(1), **given, n_agents=40, track=True)
    agents = model.table("agents")

    def survival(length_m):
        one = {"head": 12, "diameter": 3, "length": length_m, **KAPLAN}
        small = one | {"diameter": 0.5, "rpm": 600, "blades": 6}
        loads = ((50, one), (1, small), (20, one))
        return sum(q / 71 * turbine(flow=q, **unit).summary["survival"] for q, unit in loads)

    lengths_m = agents["length_mm"] * 1.13 / 1000
    each = lengths_m.map({length: survival(length) for length in set(lengths_m)})
    assert each.nunique() > 3
    assert model.table("works")["adult_survival"][0] == pytest.approx(each.mean())
    mass = agents["length_mm"] ** np.where(
        agents["female"], model.parameters["mass_female"][1], model.parameters["mass_male"][1]
    )
    females = model.world.log.units["surviving_females_g"].sum()
    weighed = (mass * each)[agents["female"]].sum() * model.parameters["mass_female"][0]
    assert females == pytest.approx(weighed * 10_000 / 40)


def test_a_length_that_the_user_sets_counts():
    class Stunted(Spawner):
        def step(self):
            self.length_mm = 200
            super().step()

    given = works(50, rack_gap_mm=25)
    model = solved(straight(1), **given, n_agents=20, spawner_class=Stunted, speed_bl_s=10)
    assert model.table("works")["adult_turbine"][0] == 1


def test_a_rack_stops_adults_but_not_juveniles():
    found = at_dam(60, rack_gap_mm=25, rack_mortality=0.1, bypass_flow_m3_s=2, minimum_flow_m3_s=8)
    stopped = 50 / 60
    spill, bypass = 8 / 60 + 0.72 * stopped, 2 / 60 + 0.18 * stopped
    shares = found[["adult_spill", "adult_bypass", "adult_turbine", "adult_rack"]].tolist()
    assert shares == pytest.approx([spill, bypass, 0, 0.1 * stopped])
    assert found["adult_survival"] == pytest.approx(spill * 0.97 + bypass * 0.99)
    assert found["juvenile_turbine"] == pytest.approx(stopped)
    assert at_dam(50, rack_gap_mm=25)[["adult_rack", "adult_survival"]].tolist() == [1, 0]
    assert at_dam(50, rack_gap_mm=10)["juvenile_turbine"] == 1  # They are just that wide.


def test_a_night_shutdown_weighs_fish_and_hours_apart():
    found = at_dam(50, night_shutdown_hours=6, juvenile_night_share=0.8)
    assert found["adult_survival"] == pytest.approx(0.25 * 0.97 + 0.75 * 0.8)
    assert found["juvenile_survival"] == pytest.approx(0.8 * 0.97 + 0.2 * 0.9)
    assert found["energy_lost_mwh"] == pytest.approx(5 * 6 * 365)


def test_only_the_named_turbines_stop():
    for named in (2, "2", "kaplan"):
        given = {"shutdown_dates": "all year", "shutdown_turbines": named, "head_m": 10}
        measured = {"turbine_survival": 0.8, "juvenile_turbine_survival": 0.9}
        found = at_dam(100, turbines="plain + kaplan", **given, **measured)
        assert found[["adult_turbine", "energy_mwh"]].tolist() == pytest.approx([0.5, 5 * 8760])


def test_juveniles_leave_as_the_water_cools():
    temperature_c = np.full((2, 365), 25.0)
    temperature_c[0, :200] = 2  # The cold of spring moves none.
    temperature_c[0, [250, 260, 270, 280]] = [18, 19, 14, 3]
    temperature_c[1, 300] = 17
    cold, warm = juveniles_by_day(WorksOptions(), temperature_c, 0)
    assert cold[[250, 260, 270, 280]] == pytest.approx([0.2, 0, 0.4, 0.4])
    assert warm[[300, 364]] == pytest.approx([0.3, 0.7])


def test_a_year_takes_the_flows_of_its_temperatures_year():
    days = pd.date_range("2002-01-01", "2005-12-31")
    warmth = pd.Series(days.year - 1990.0, days, name="Water temperature (C)")
    given = works(record(50, 2000, 2004), temperature=warmth, temperature_use="resample")
    model = solved(straight(1), **given, years=60, n_agents=5)
    warm_years = model.world.temperature_c[:, 0] + 1990
    flow_years = model.table("works")["flow_year"]
    assert (flow_years == warm_years)[warm_years < 2005].all()
    assert flow_years[warm_years == 2005].nunique() > 2


def test_dates_hold_in_a_year_that_starts_in_autumn():
    autumn = {"arrival_first_day": 300, "arrival_last_day": 300}  # They go down on 6 November.
    flows = record(50, 2001, 2002, nov_06=100)
    assert at_dam(flows, **autumn)["adult_spill"] == pytest.approx(0.5)
    assert at_dam(flows, **autumn, shutdown_dates="6 Nov")["adult_spill"] == 1


def test_works_that_treat_all_routes_alike_are_a_rate():
    """On the Penobscot, whose fish go down a braid, with later deaths and stocking besides."""
    dams = ("milford", "stillwater", "orono", "weldon")
    same = {f"{route}_survival": 0.85 for route in ("spill", "bypass", "turbine")}
    given = works(80, dams, bypass_flow_m3_s=5, juvenile_turbine_survival=0.85, **same)
    shared = {"years": 9, "n_agents": 200, "indirect_mortality": 0.1, "latent_mortality": 0.05}
    shared |= {"stocked_larvae": 1e6, "inriver_harvest": 0.1}
    by_works = finished(**given, downstream=0.7, **shared)
    by_rate = finished(downstream={"all": 0.7, **dict.fromkeys(dams, 0.85)}, **shared)
    for name in ("years", "ages", "units", "dams", "nutrients"):
        pd.testing.assert_frame_equal(by_works.table(name), by_rate.table(name), rtol=1e-9)


@settings(max_examples=15)
@given(st.floats(0, 200), st.floats(0, 1), st.floats(5, 80), st.integers(0, 24))
def test_every_fish_is_accounted_for(flow, share, gap_mm, hours):
    flows = record(flow, apr_20=flow * share)
    given = works(flows, ("left", "right"), "kaplan + mincer", head_m=10, rack_gap_mm=gap_mm)
    given |= {"night_shutdown_hours": {"left": hours}, "bypass_flow_m3_s": {"right": 3 * share}}
    model = solved(braided(), **given, rack_mortality=share, years=3, n_agents=50)
    assert_accounted_for(model)
    table = model.table("works").dropna()
    for stage in ("adult", "juvenile"):
        routes = table[[f"{stage}_{route}" for route in ("spill", "bypass", "turbine", "rack")]]
        assert (routes >= 0).all(axis=None)
        assert table[f"{stage}_survival"].between(0, 1).all()


def test_days_and_years_as_steps_agree():
    given = works(record(30, sep_20=200), turbines="kaplan", head_m=10, years=2, n_agents=50)
    daily = ShadModel(straight(1), rng=1, time_step="day", **given)
    daily.run_model()
    assert daily.table("works").equals(finished(straight(1), **given).table("works"))


def least(solve, goal, target, **more):
    given = PLAIN_LIFE | works(50, juvenile_exit_dates="1 Sep to 20 Sep") | {"n_agents": 20} | more
    how = {"seed": 1, "workers": 1, "replicates": 2}
    return standard(straight(1), solve=solve, goal=goal, target=target, **how, **given)


def test_the_least_spill_for_a_survival_standard():
    """Adults' survival is 0.8 + 0.17 of the share spilt, so 0.9 takes 10/17 of the 50 m³/s."""
    found = least("spill", "survival", 0.9).summary
    assert found["minimum"] == 0.59
    assert found["energy_lost_mwh"] == pytest.approx(0.59 * 5 * 8760)
    assert least("added_spill_m3_s", "adult_survival", 0.9).summary["minimum"] == 29.45
    assert least("spill", "adult_survival", 0.98).summary["verdict"] == "out_of_reach"


def test_the_fewest_days_of_shutdown():
    """Each of the juveniles' 20 days adds 0.07/20 to their 0.9. Adults all go on 20 April."""
    found = least("shutdown_days", "survival", 0.952, dam="d1")
    assert found.summary["minimum"] == 15 + 1
    assert found.summary["dates"]["d1"].startswith("20 Apr + ")
    assert found.summary["energy_lost_mwh"] == pytest.approx(16 * 24 * 5)
    assert "the lowest\nof the stages" in found.figures()["standard"].axes[0].get_ylabel()
    assert "control variates" not in str(found)
    early = least("shutdown_days", "juvenile_survival", 0.952, shutdown_dates="22 Aug").summary
    assert (early["minimum"], early["dates"]) == (10 + 15, {"d1": "22 Aug to 15 Sep"})


def test_the_fewest_days_for_a_target_run():
    """Adults that spawned in year 1 are much of year 2's run, and its juveniles none of it."""
    shut = solved(straight(1), **works(50), years=2, n_agents=20, shutdown_dates="20 Apr")
    running = solved(straight(1), **works(50), years=2, n_agents=20)
    ends = [model.table("years")["spawners"].iloc[-1] for model in (running, shut)]
    found = least("shutdown", "run", sum(ends) / 2, by_year=2, years=None).summary
    assert (found["minimum"], found["dates"]) == (1, {"d1": "20 Apr"})


def test_a_standard_that_works_would_ignore_is_refused():
    for ask, message in (
        (("downstream", "run", 100), "does not reach dams with works"),
        (("upstream", "survival", 0.9), "Add `solve='spill'`"),
        (("spill", "survival", "50% of undammed"), "give the survival"),
    ):
        with pytest.raises(InputError, match=message):
            least(*ask)
    with pytest.raises(InputError, match="stands in place of the works"):
        least("spill", "juvenile_survival", 0.9, juvenile_downstream={"d1": 0.5})
    with pytest.raises(InputError, match="no fish go down"):
        least("spill", "survival", 0.9, upstream=0)
