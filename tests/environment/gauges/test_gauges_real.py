"""Real downloads, against values worked out here with the standard library alone."""

import csv
import datetime
import statistics
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.read import read_gauge
from shad_abm.environment.gauges.years import fit_normals, whole_years
from shad_abm.environment.temperature import daily_normals_c

FOLDER = Path(__file__).parents[4] / "shared/data/gauges"
M3_PER_FT3 = 0.028316846592
pytestmark = pytest.mark.skipif(
    not FOLDER.is_dir(), reason="the real gauge files belong to their sources, and are not here"
)
iso = datetime.date.fromisoformat


def rows(name, separator=","):
    with (FOLDER / name).open(newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def usgs_rows(name, site):
    return [row[2:] for row in rows(name, "\t") if row[:2] == ["USGS", site]]


def assert_same(daily, expected):
    days = sorted(expected)
    assert daily.index.date.tolist() == days
    np.testing.assert_allclose(daily, [expected[day] for day in days], atol=1e-9)


def midpoint(high, low):
    if high and low and float(high) >= float(low):
        return (float(high) + float(low)) / 2
    return None


def measured(values):
    return {day: value for day, value in values.items() if value is not None}


@pytest.fixture(scope="module")
def eddington():
    return read_gauge(FOLDER / "penobscot-eddington.csv")


def test_eddington_is_read_without_the_zeros_after_it_was_discontinued(eddington):
    valued = [row for row in rows("penobscot-eddington.csv")[1:] if row[1] != "NA"]
    assert len(valued) == 6253
    assert {row[1] for row in valued if "Dis" in row[3]} == {"0"}
    expected = {iso(row[2]): float(row[1]) for row in valued if "Dis" not in row[3]}
    assert_same(eddington.temperature_c, expected)
    assert eddington.site == "01036390"


def test_eddington_2008_to_2013_gives_the_penobscots_normals(eddington):
    record = eddington.temperature_c["2008":"2013"]
    fitted, _ = fit_normals(record, np.zeros(365))
    days = np.array([46, 74, 91, 105, 121, 135, 152, 166, 182, 196, 213, 227, 258, 288, 319])
    normal_c = [0.1, 0.6, 2.2, 5.8, 10.5, 13.7, 17.5, 19.5, 21.8, 24.8, 23.7, 23.1, 18.4, 11.9, 4.5]
    fitted_c = daily_normals_c(fitted)[days - 1]
    # The river's table was made apart from this reader, and is furthest from it in November.
    assert fitted_c[:-1] == pytest.approx(normal_c[:-1], abs=0.35)
    assert fitted_c[-1] == pytest.approx(normal_c[-1], abs=0.65)
    november = [c for day, c in record.items() if day.month == 11 and 8 <= day.day <= 22]
    assert fitted_c[-1] == pytest.approx(statistics.fmean(november), abs=0.05)
    assert fitted.anomaly_sd_c == pytest.approx(2.11, abs=0.1)
    assert fitted.anomaly_autocorrelation == pytest.approx(0.957, abs=0.01)
    assert whole_years(record)[0].index.tolist() == list(range(2008, 2014))


def test_turners_falls_is_averaged_by_day_without_its_faults():
    readings = defaultdict(list)
    for value, year, day in rows("connecticut-turners-falls.csv")[1:]:
        if "NA" not in (value, year, day) and -2 <= float(value) <= 40:
            date = datetime.date(int(year), 1, 1) + datetime.timedelta(int(day) - 1)
            readings[date].append(float(value))
    calm = {d: statistics.fmean(v) for d, v in readings.items() if max(v) - min(v) <= 8}
    found = read_gauge(FOLDER / "connecticut-turners-falls.csv").temperature_c
    assert_same(found[[day in calm for day in found.index.date]], calm)
    assert len(calm) > 0.97 * len(readings)
    assert set(found.index.date) <= set(readings)
    assert found.max() < 30


def test_colorado_names_its_two_sites_and_reads_each():
    path = FOLDER / "colorado-two-sites.rdb"
    with pytest.raises(InputError, match=r"09070500 \(discharge\) and 09071750 \(temperature\)"):
        read_gauge(path)
    warm = {iso(row[0]): midpoint(row[1], row[3]) for row in usgs_rows(path.name, "09071750")}
    assert_same(read_gauge(path, site="09071750").temperature_c, measured(warm))
    flow = {iso(row[0]): float(row[1]) * M3_PER_FT3 for row in usgs_rows(path.name, "09070500")}
    assert_same(read_gauge(path, site="09070500").discharge_m3_s, flow)


def test_madras_runs_from_1952_with_midpoints_where_it_has_no_mean():
    warm, flow = {}, {}
    for date, high, _, low, _, mean, _, cfs, _ in usgs_rows("madras-resaved.txt", "14092500"):
        month, day, year = map(int, date.split("/"))
        when = datetime.date(year + (1900 if year >= 52 else 2000), month, day)
        warm[when] = float(mean) if mean else midpoint(high, low)
        flow[when] = float(cfs) * M3_PER_FT3
    gauge = read_gauge(FOLDER / "madras-resaved.txt")
    assert_same(gauge.temperature_c, measured(warm))
    assert_same(gauge.discharge_m3_s, flow)


def test_wildcat_and_the_api_file_hold_only_discharge():
    wildcat = [row[:2] for row in usgs_rows("wildcat-discharge.rdb", "03335000")]
    api = [row[2:4] for row in rows("water-data-api.csv")[1:]]
    for name, pairs in (("wildcat-discharge.rdb", wildcat), ("water-data-api.csv", api)):
        gauge = read_gauge(FOLDER / name)
        flow = {iso(day): float(cfs) * M3_PER_FT3 for day, cfs in pairs if cfs not in ("", "Eqp")}
        assert_same(gauge.discharge_m3_s, flow)
        assert gauge.temperature_c.empty
        assert "no water temperature" in " ".join(gauge.notes)
