"""Records given as a pandas Series, such as a column of what `dataretrieval` returns."""

import numpy as np
import pandas as pd
import pytest

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.read import read_gauge

DAYS = pd.date_range("2020-04-13", periods=2)


@pytest.mark.parametrize(
    "series",
    [
        pd.Series([10, 11.5], DAYS.tz_localize("UTC"), name="00010_Mean"),
        pd.Series([10, 11.5], DAYS.tz_localize("Asia/Tokyo"), name="00010"),
        pd.Series([50, 52.7], DAYS, name="00011_Mean"),
        pd.Series([10, 11.5], DAYS.date, dtype="Float64"),
        pd.Series([10, 11.5], DAYS.to_period("D"), dtype="float32", name="value"),
        pd.Series(["11.5", "10", "Ice"], ["2020-04-14", "2020-04-13", "2020-04-15"], name="temp"),
        pd.Series([10, 11.5, np.nan, -999999], pd.date_range(DAYS[0], periods=4), name="00010"),
    ],
)
def test_a_series_is_read_like_a_file(series):
    assert read_gauge(series).temperature_c.to_dict() == {DAYS[0]: 10, DAYS[1]: 11.5}


def test_a_series_may_hold_discharge_or_several_sites():
    index = pd.MultiIndex.from_product([["01", "02"], DAYS], names=["site_no", "datetime"])
    series = pd.Series([1, 2, 100, 200], index, name="00060_Mean")
    with pytest.raises(InputError, match="2 sites"):
        read_gauge(series)
    gauge = read_gauge(series, site="02")
    assert gauge.temperature_c.empty
    assert gauge.discharge_m3_s.tolist() == pytest.approx([100 * 0.3048**3, 200 * 0.3048**3])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.Series([10.0, 11.0]), "no dates in its index"),
        (pd.Series([33.0, 34.0], DAYS), "°C or °F"),
        (pd.Series([7.0, 7.1], DAYS, name="00400_Mean"), "another quantity"),
        (pd.DataFrame({"temp": [10, 11]}, DAYS), "pass one column"),
    ],
)
def test_a_doubtful_series_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read_gauge(source)
