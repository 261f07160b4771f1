"""Whole years and fitted normals."""

import numpy as np
import pandas as pd
import pytest

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.years import fit_normals, whole_years
from shad_abm.environment.temperature import daily_normals_c

FALLBACK_C = np.full(365, 1.5)
NORMAL_C = 14 - 10 * np.cos(2 * np.pi * (np.arange(365) - 25) / 365)


def ramp(first="2019-01-01", last="2021-12-31"):
    """Each value spells its date: 4.13 is 13 April 2019, and each later year adds 10."""
    days = pd.date_range(first, last)
    return pd.Series(10 * (days.year - 2019) + days.month + days.day / 100, days)


def without(record, first, last):
    return record.drop(record[first:last].index)


def test_a_leap_year_loses_its_29_february():
    years, notes = whole_years(ramp())
    assert (years.index.tolist(), years.shape[1], notes) == ([2019, 2020, 2021], 365, [])
    assert years.loc[2020, [1, 59, 60, 365]].tolist() == pytest.approx([11.01, 12.28, 13.01, 22.31])


def test_a_year_may_start_in_autumn_and_its_season_in_winter():
    years, notes = whole_years(ramp(), first_day=305, season=(335, 90))
    assert years.index.tolist() == [2019, 2020]
    assert years.loc[2019].iloc[[0, 61, -1]].tolist() == pytest.approx([11.01, 11.01, 20.31])
    assert "Left out 2018, 2021: the season (1 December to 31 March)" in notes[0]


def test_a_gap_of_seven_days_is_bridged_and_one_of_eight_costs_the_year():
    record = without(without(ramp(), "2019-05-11", "2019-05-17"), "2020-05-11", "2020-05-18")
    years, notes = whole_years(record)
    assert years.index.tolist() == [2019, 2021]
    assert years.loc[2019, 131:137].tolist() == pytest.approx(np.arange(511, 518) / 100)
    assert "Left out 2020" in notes[0]
    assert "filled 7 days by interpolation" in notes[1]


def test_a_weekly_record_has_no_whole_year_and_no_weather():
    assert whole_years(ramp()[::7])[0].empty
    with pytest.raises(InputError, match="0 pairs of consecutive days"):
        fit_normals(ramp()[::7], FALLBACK_C)


def test_a_long_gap_outside_the_season_takes_the_other_years_mean():
    years, notes = whole_years(without(ramp(), "2019-10-01", "2019-10-31"), fallback_c=FALLBACK_C)
    assert years.loc[2019, 288] == pytest.approx((20.15 + 30.15) / 2)
    assert "31 days outside the season from the record's own normals" in notes[0]


def test_what_no_year_has_comes_from_the_river():
    record = ramp("2019-04-01", "2019-07-31")
    years, notes = whole_years(record)
    assert years.empty
    assert "no year of the record has 1 August to 31 March" in notes[0]
    years, notes = whole_years(record, fallback_c=FALLBACK_C)
    assert years.loc[2019, [90, 91, 212, 213]].tolist() == pytest.approx([1.5, 4.01, 7.31, 1.5])
    assert "243 days outside the season from the river's normals" in notes[0]


def test_water_below_freezing_is_raised_to_zero():
    record = ramp()
    record["2019-01-05"] = -0.5
    years, notes = whole_years(record)
    assert years.loc[2019, 5] == 0
    assert "raised 1 day" in notes[0]


@pytest.mark.parametrize(("sd_c", "rho"), [(2.0, 0.95), (1.0, 0.6)])
def test_the_fit_recovers_known_weather(sd_c, rho):
    days = pd.date_range("2001-01-01", "2200-12-31")
    days = days[(days.month != 2) | (days.day != 29)]
    anomaly_c = np.random.default_rng(1).normal(0, sd_c * np.sqrt(1 - rho**2), len(days)).tolist()
    for day in range(1, len(days)):
        anomaly_c[day] += rho * anomaly_c[day - 1]
    normals, _ = fit_normals(pd.Series(np.tile(NORMAL_C, 200) + anomaly_c, days), FALLBACK_C)
    drawn_sd_c = np.reshape(anomaly_c, (200, 365))[:, 90:212].std()
    assert normals.anomaly_sd_c == pytest.approx(drawn_sd_c, rel=0.01)
    # With a correlation of 0.95, the SD of 200 seasons has a standard error of 2%.
    assert normals.anomaly_sd_c == pytest.approx(sd_c, rel=0.06)
    assert normals.anomaly_autocorrelation == pytest.approx(rho, abs=0.015)
    assert daily_normals_c(normals) == pytest.approx(NORMAL_C, abs=0.25 * sd_c)


def test_a_fit_to_one_season_borrows_the_rest_and_says_so():
    record = pd.Series(NORMAL_C[90:212], pd.date_range("2019-04-01", "2019-07-31"))
    normals, notes = fit_normals(record, FALLBACK_C)
    assert daily_normals_c(normals)[90:212] == pytest.approx(record.to_numpy(), abs=0.3)
    assert daily_normals_c(normals)[14] == pytest.approx(1.5)
    assert "lacks 1 August to 31 March" in notes[1]
    assert "understates" in notes[2]


def test_a_fit_needs_the_whole_season():
    with pytest.raises(InputError, match="no temperature for 1 April to 30 April in any year"):
        fit_normals(ramp("2019-05-01", "2019-09-30"), FALLBACK_C)
