"""One dam on one day, against another program's results and cases worked by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shad_abm import InputError
from shad_abm.works.dates import dates, dates_of, days_of, on_days
from shad_abm.works.descent import ADULT, JUVENILE
from shad_abm.works.plant import (
    Plant,
    divide_fish,
    divide_water,
    energy_mwh,
    shifts,
)
from shad_abm.works.turbines import Design, turbine_list

UNIT = Design(capacity_m3_s=40, least_flow_m3_s=10, efficiency=0.9)


def test_water_at_cabot_station_as_stryke_divides_it():
    unit = Design(capacity_m3_s=2288, least_flow_m3_s=1200)
    cabot = Plant((unit,) * 6, minimum_flow_m3_s=400, bypass_flow_m3_s=100)
    water = divide_water(cabot, [1500, 6000, 14000])
    assert water.turbines.sum(axis=0).tolist() == [0, 4576, 13500]
    assert water.spill.tolist() == [1400, 1324, 400]


def test_a_small_turbine_takes_what_is_too_little_for_a_large_one():
    plant = Plant((UNIT, Design(capacity_m3_s=5)))
    assert divide_water(plant, 8).turbines.tolist() == [0, 5]


def test_routes_by_hand():
    """Of 100 m³/s, 10 take the bypass, 80 the turbines and 10 spill, drawing fish twice as well."""
    plant = Plant(
        (UNIT, UNIT), bypass_flow_m3_s=10, bypass_guidance=(0.5, 0), spill_effectiveness=2
    )
    water = divide_water(plant, 100)
    adults, juveniles = (divide_fish(plant, water, stage) for stage in (ADULT, JUVENILE))
    assert np.hstack(adults) == pytest.approx(np.array([4, 9, 4.5, 4.5]) / 22)
    assert np.hstack(juveniles) == pytest.approx(np.array([2, 1, 4, 4]) / 11)
    assert divide_fish(plant, divide_water(plant, 0), ADULT).spill == 1


def test_energy_by_hand():
    def a_year(flow, unit=UNIT, **run):
        plant = Plant((unit, unit), **{"head_m": 10} | run)
        return energy_mwh(plant, shifts(plant, np.full(365, float(flow)))).sum()

    day = 24 * 0.00981 * 0.9 * 10
    assert a_year(60) == pytest.approx(365 * day * 60)
    assert a_year(60, added_spill_share=0.1, added_spill_m3_s=4) == pytest.approx(365 * day * 50)
    assert a_year(200, added_spill_m3_s=120) == a_year(200)  # That much spills anyway.
    shut = a_year(60, stopped=(0,), shutdown_dates="30 Dec to 8 Jan")
    assert shut == pytest.approx(day * (355 * 60 + 10 * 40))
    assert a_year(60, stopped=(0, 1), night_shutdown_hours=6) == pytest.approx(0.75 * a_year(60))
    rated = UNIT.model_copy(update={"rated_mw": 2})
    assert a_year(60, rated) == pytest.approx(365 * (24 * 2 + day * 20))
    assert a_year(60, rated, head_m=None) == pytest.approx(365 * 24 * 4 * 60 / 80)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.tuples(*[st.floats(0, 150)] * 4), st.tuples(*[st.floats(0, 1)] * 3))
def test_no_water_and_no_fish_is_lost(flows, shares):
    flow, minimum, bypass, added = flows
    plant = Plant(
        (UNIT, UNIT),
        minimum_flow_m3_s=minimum / 5,
        bypass_flow_m3_s=bypass / 10,
        bypass_guidance=shares[:2],
        spill_effectiveness=3 * shares[2],
    )
    water = divide_water(plant, flow, added / 5)
    assert np.hstack(water).min() >= 0
    assert np.hstack(water).sum() == pytest.approx(flow)
    assert np.hstack(divide_fish(plant, water, ADULT)).sum() == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    [
        "1 Sep to 31 Oct",
        "Sept. 1 - October 31",
        "1 sep\u201331 oct",
        "Sep 1-Oct 31",
        "1-Sep to 31-Oct",
    ],
)
def test_dates_as_people_write_them(text):
    assert dates(text) == "1 Sep to 31 Oct"
    assert np.flatnonzero(on_days(text, days_before=243)).tolist() == list(range(61))


def test_spans_of_dates_and_back():
    text = "20 Dec to 5 Jan + 1 Jun"
    assert len(days_of(text)) == 18
    assert dates_of(days_of(text)) == text
    for wrong in ("9/1 to 10/31", "31 Sep", "29 Feb", "1 Sep 2020", "1 Ju", 5):
        with pytest.raises(InputError):
            dates(wrong)


def test_turbines_as_people_list_them():
    assert turbine_list("Old Unit, 2 x old_unit + 1 new") == "3 old_unit + 1 new"
    assert turbine_list(["unit 1", "unit 2"]) == "1 unit_1 + 1 unit_2"
    with pytest.raises(InputError, match="limit is 100"):
        turbine_list("101 old")
