"""Whatever way a record is written, it reads back as itself or is refused."""

import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.read import read_gauge

SPELLINGS = {
    "%Y-%m-%d": None,
    "%Y%m%d": None,
    "%d %b %Y": None,
    "%B %d %Y": None,
    "%Y-%m-%dT06:00:00-05:00": None,
    "%m/%d/%Y": "mdy",
    "%d/%m/%Y": "dmy",
    "%d.%m.%Y 18:30": "dmy",
}
SHORT = {"%m/%d/%y": "mdy", "%d/%m/%y": "dmy", "%y-%m-%d": "ymd"}


@st.composite
def records(draw, first_year=1900, last_year=2200):
    start = draw(st.dates(datetime.date(first_year, 1, 1), datetime.date(last_year, 1, 1)))
    step = draw(st.sampled_from(["D", "D", "7D", "MS"]))
    base = draw(st.integers(0, 240))
    tenths = draw(st.lists(st.integers(base, base + 60), min_size=1, max_size=40))
    return pd.Series(tenths, pd.date_range(start, periods=len(tenths), freq=step)) / 10


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("gauges") / "gauge.csv"


def assert_same(gauge, record):
    assert gauge.temperature_c.index.tolist() == record.index.tolist()
    assert gauge.temperature_c.tolist() == pytest.approx(record.tolist(), abs=1e-9)


def read_or_settle(path, flag, **options):
    try:
        return read_gauge(path)
    except InputError as error:
        assert flag in str(error)
        return read_gauge(path, **options)


@given(
    records(),
    st.sampled_from(list(SPELLINGS)),
    st.sampled_from([",.", "\t.", ";,", ";."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from("CF"),
    st.randoms(use_true_random=False),
)
def test_a_record_survives_being_saved(path, record, spelling, marks, encoding, scale, random):
    values = record * 1.8 + 32 if scale == "F" else record
    rows = [
        day.strftime(spelling) + marks[0] + f"{value:.3f}".replace(".", marks[1])
        for day, value in values.items()
    ]
    rows += [rows[0], ""]
    random.shuffle(rows)
    text = "\r\n".join(["Mill Pond", f"Date{marks[0]}Temperature (°{scale})", *rows])
    path.write_bytes(text.encode(encoding))
    assert_same(read_or_settle(path, "date_order", date_order=SPELLINGS[spelling]), record)


@given(records(1960, 2020), st.sampled_from(list(SHORT)))
def test_two_digit_years_are_read_rightly_or_asked_about(path, record, spelling):
    record.to_csv(path, header=["temp_c"], index_label="date", date_format=spelling)
    century = record.index[0].year // 100 * 100
    gauge = read_or_settle(path, "Give `", date_order=SHORT[spelling], century=century)
    assert_same(gauge, record)
    assert any("Two-digit years" in note for note in gauge.notes)


@given(records(), st.sampled_from("CF"))
def test_an_unstated_scale_is_read_rightly_or_asked_about(path, record, scale):
    values = record * 1.8 + 32 if scale == "F" else record
    values.to_csv(path, header=["temperature"], index_label="date")
    assert_same(read_or_settle(path, "`unit`", unit=scale), record)


@given(records())
def test_a_gauges_own_series_reads_back(record):
    assert_same(read_gauge(read_gauge(record, unit="C").temperature_c), record)


CELLS = ["", "9", "-1,5", "Ice", "2020-04-13", "4/5/20", "12:00", "date", "temp", "F", '"', "00010"]
HEADINGS = ["date", "time", "year", "month", "day", "temp", "value", "unit", "site", "parameter"]


@given(st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=4, unique=True), st.data())
def test_a_jumble_gives_a_record_or_a_message_with_the_files_name(path, headings, data):
    headings = list(dict.fromkeys([*headings, "date", "temp"]))
    row = st.lists(st.sampled_from(CELLS), min_size=len(headings), max_size=len(headings))
    rows = data.draw(st.lists(row, max_size=4))
    path.write_text("\n".join(";".join(cells) for cells in [headings, *rows]))
    try:
        assert read_gauge(path).temperature_c.between(-2, 40).all()
    except InputError as error:
        assert str(error).startswith(f"{path}: ")
