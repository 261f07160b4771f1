"""One cohort's growth, drift and survival, against check values and cases solved by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shad_abm.companions.larvae.course import Course
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.companions.larvae.scenarios import one_year, velocity_km_d
from shad_abm.lifecycle.larval.cohorts import FATES, Drift, follow_cohorts, zooplankton_m3

UNTUNED = {"feeding_curve": "alewife", "prey_scale": 1}
AT_22_C = 5.7417e-3  # after 8 days unfed and 30 of feeding


def first_cohort(daily_c, pool=None, **parameters):
    """Its survival, days and fate in one cell at 300 m³/s."""
    temperature_c = np.array(daily_c, float)[:, None]
    pools = None if pool is None else np.array([pool])
    flow = np.full_like(temperature_c, 300)
    survival, days, fate = follow_cohorts(Parameters(**parameters), temperature_c, flow, pools)
    return survival[0, 0], days[0, 0], FATES[fate[0, 0]]


@pytest.mark.parametrize(
    ("celsius", "prey", "tuned", "untuned"),
    [
        (18, 21_352, (42, 6.43e-4), (34, 1.29e-3)),
        (20, 17_637, (35, 2.14e-3), (32, 2.72e-3)),
        (22, 9_792, (30, 5.74e-3), (32, 4.96e-3)),
        (24, 3_654, (26, 1.57e-2), (35, 7.11e-3)),
        (26, 917, (24, 1.82e-2), (54, 0)),
    ],
)
def test_check_values_at_constant_temperature(celsius, prey, tuned, untuned):
    assert zooplankton_m3(Parameters(), celsius, np.array(300)) == pytest.approx(prey, abs=0.5)
    unfed_days = 2 * np.ceil(5356.84 * celsius**-2.379)
    for parameters, (feeding_days, expected) in (({}, tuned), (UNTUNED, untuned)):
        survival, days, fate = first_cohort([celsius] * 70, **parameters)
        assert survival == pytest.approx(expected, rel=0.005)
        assert days - unfed_days == feeding_days
        assert fate == ("recruited" if expected else "too_slow")


def test_still_water_has_the_zooplankton_of_1000_m3_s():
    prey = zooplankton_m3(Parameters(), 18.04, np.array([0, 1000]))
    assert prey == pytest.approx([14_165] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("daily_c", "days", "fate"),
    [
        ([22] * 7 + [27.1] + [22] * 60, 8, "too_hot"),
        ([22] * 7 + [10.9] + [22] * 60, 8, "too_cold"),
        ([22] * 37, 37, "season_ended"),
    ],
)
def test_ways_to_score_zero(daily_c, days, fate):
    assert first_cohort(daily_c) == (0, days, fate)


def test_a_feeding_larva_outlives_heat_but_starves_in_the_cold():
    assert first_cohort([22] * 8 + [28] + [22] * 60)[2] == "recruited"
    # Respiration takes 1.8% of a 6.8-mg larva a day at 8 °C, so a tenth is gone on the sixth.
    assert first_cohort([22] * 8 + [8] * 50) == (0, 14, "starved")


def test_pools_kill_daily():
    assert first_cohort([22] * 60, pool=0.8)[0] == pytest.approx(AT_22_C * 0.8**38, rel=1e-4)
    assert first_cohort([22] * 60, pool=0.0) == (0, 1, "pool")


def test_the_other_readings():
    share = first_cohort([22] * 60, mortality_form="share")[0]
    assert 0.4 < share / AT_22_C < 0.6
    survival, days, _ = first_cohort([22] * 60, growth_period_days=1)
    assert 4 <= days - 8 <= 6
    assert 0.03 < survival < 0.11


def test_drift_crosses_each_cell_at_its_own_speed():
    # From the middle of cell 9: 4.5 km at 9 km a day, then 1 km a day, so it is in cell 4 on the
    # second morning and cell 3 on the third.
    temperature_c = np.full((60, 10), 22.0)
    temperature_c[:, 3] = 30
    current = np.tile([1.0] * 5 + [9.0] * 5, (60, 1))
    flow = np.full((60, 10), 300.0)
    cohorts = follow_cohorts(Parameters(), temperature_c, flow, drift=Drift(current, 17))
    assert (FATES[cohorts.fate[0, 9]], cohorts.days[0, 9]) == ("too_hot", 3)
    assert cohorts.survival[0, :3] == pytest.approx([AT_22_C] * 3, rel=1e-4)


def test_a_larva_that_can_swim_stops_short_of_the_dam():
    water = np.full((60, 40), 22.0), np.full((60, 40), 300.0)
    pools = np.array([0.0] + [1.0] * 39)

    def survivors(until_mm):
        drift = Drift(np.ones((60, 40)), until_mm)
        return np.flatnonzero(follow_cohorts(Parameters(), *water, pools, drift).survival[0])

    assert survivors(10).tolist() == list(range(8, 40))  # It drifts until it can feed.
    assert 8 < survivors(17)[0] < 38


def test_the_current_falls_to_nothing_at_a_dam():
    course = Course(np.arange(8), np.arange(8.0), [(0, "Dam")], "main")
    flow = 100.0 * np.arange(1, 9)[None]
    current = velocity_km_d(Parameters(cross_section_m2=864), course, flow, dams=True)
    assert current[0] == pytest.approx([0, 12, 24, 36, 48, 60, 70, 80])


@given(st.integers(0, 2**32), st.floats(0, 35), st.floats(0, 5000))
def test_survival_is_a_chance_and_dams_never_help_a_cohort_that_stays(seed, mean_c, flow_m3_s):
    luck = np.random.default_rng(seed)
    course = Course(np.arange(12), np.array([np.inf] * 3 + list(range(9))), [(3, "Dam")], "main")
    temperature_c = luck.normal(mean_c, 1.5, (80, 12)).clip(0)
    each = one_year(Parameters(), course, temperature_c, luck.uniform(0, flow_m3_s, (80, 12)))
    for cohorts in each:
        assert ((cohorts.survival >= 0) & (cohorts.survival < 1)).all()
        assert ((cohorts.survival > 0) == (cohorts.fate == FATES.index("recruited"))).all()
        assert cohorts.days.max() <= 60
    assert (each[2].survival <= each[0].survival).all()
    assert (each[2].survival[:, :3] == each[0].survival[:, :3]).all()
