"""Small gauge files, with values worked by hand."""

import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

from shad_abm.common.errors import InputError, InputWarning
from shad_abm.environment.gauges.read import MOST_GAUGE_BYTES, read_gauge

M3_PER_FT3 = 0.028316846592
CLEAN = "date,temp (°C)\n2020-04-13,10\n2020-04-14,11.5\n"
EXPECTED = {"2020-04-13": 10, "2020-04-14": 11.5}
API = "monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,qualifier\n"


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        path = tmp_path / "gauge.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_gauge(path, **options)

    return call


def by_day(daily):
    return {f"{day:%Y-%m-%d}": round(value, 9) for day, value in daily.items()}


def said(gauge):
    return " ".join(gauge.notes)


def rdb(headings, *rows, site="01234500"):
    """RDB text. Each row is a date and its values, between spaces, with _ for a blank."""
    codes = [name for heading in headings.split() for name in (heading, f"{heading}_cd")]
    lines = [
        ["# A comment"],
        ["agency_cd", "site_no", "datetime", *codes],
        ["5s", "15s", "20d", *["14n", "10s"] * len(headings.split())],
        *(["USGS", site, *(cell.strip("_") for cell in row.split())] for row in rows),
    ]
    return "".join("\t".join(line) + "\n" for line in lines)


def daily(values, heading="temp_c", start="2020-06-01"):
    days = pd.date_range(start, periods=len(values))
    rows = [f"{day.date()},{value}\n" for day, value in zip(days, values, strict=True)]
    return f"date,{heading}\n" + "".join(rows)


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "title and blanks": "Mill Pond, 2020\n\nDATE,WATER TEMP C\n\n2020-04-13,10\n,\n2020-04-14,11.5",
    "decimal commas": "Datum;Temperatur [°C]\n13.04.2020;10\n14.04.2020;11,5\n",
    "three decimals": "Date;Temp, °C\n2020-04-13;10,000\n2020-04-14;11,500\n",
    "three decimals with points": "Date;Temp, °C\n2020-04-13;10.000\n2020-04-14;11.500\n",
    "month first": "date,temp_c\n4/13/2020,10\n4/14/2020,11.5\n",
    "month names": 'date,temp_c\n"April 13th, 2020",10\n14-Apr-2020,11.5\n',
    "digits only": "date,temp_c\n20200413,10\n20200414,11.5\n",
    "day of year": "year,doy,temp_c\n2020,104,10\n2020,105,11.5\n",
    "three columns": "Year,Month,Date,temp_c\n2020,Apr,13,10\n2020,4,14,11.5\n",
    "two dates": "Set date,Sample date,temp_c\n2020-04-01,2020-04-13,10\n"
    "2020-04-01,2020-04-14,11.5\n",
    "unsorted and repeated": "date,temp_c\n2020-04-14,11.5\n2020-04-13,10\n2020-04-14,11.5\n",
    "Fahrenheit": "date,temp (°F)\n2020-04-13,50\n2020-04-14,52.7\n",
    "a row of units": "date,temp\n,deg F\n2020-04-13,50\n2020-04-14,52.7\n",
    "a column of units": "date,temp,unit\n2020-04-13,50,F\n2020-04-14,11.5,C\n",
    "beside air": "date,air temp (C),water temp (C)\n2020-04-13,3,10\n2020-04-14,4,11.5\n",
    "extremes": "date,Water Tmax (C),Water Tmin (C)\n2020-04-13,11,9\n2020-04-14,12,11\n",
    "a column of statistics": "date,statistic,temp_c\n2020-04-13,max,15\n2020-04-13,mean,10\n"
    "2020-04-14,mean,11.5\n",
    "a flag": "date,temp_c,flag\n2020-04-13,10,\n2020-04-14,11.5,\n2020-04-15,0,Eqp\n",
    "RDB": rdb("7_00010_00003", "2020-04-13 10 A", "2020-04-14 11.5 P"),
    "RDB in Fahrenheit": rdb("7_00011_00003", "2020-04-13 50 A", "2020-04-14 52.7 A"),
    "RDB whose series looks like a code": rdb(
        "30208_00010_00003", "2020-04-13 10 A", "2020-04-14 11.5 A"
    ),
    "RDB with a column added": "agency_cd\tsite_no\tdatetime\t7_00010\tseen\n5s\t15s\t20d\t14n\t1\n"
    "USGS\t01\t2020-04-13\t10\t2\nUSGS\t01\t2020-04-14\t11.5\t3\n",
    "API": API
    + "USGS-01,00010,00003,2020-04-14,11.5,degC,\nUSGS-01,00010,00003,2020-04-13,10,degC,\n",
    "API without its zeros": API + "1,10,3,2020-04-14,11.5,degC,\n1,10,3,2020-04-13,10,degC,\n",
    "Water Quality Portal": "ActivityStartDate,CharacteristicName,ResultMeasureValue,"
    'ResultMeasure/MeasureUnitCode\n2020-04-13,"Temperature, water",10,deg C\n2020-04-13,pH,7,\n'
    '2020-04-14,"Temperature, water",11.5,deg C\n2020-04-14,"Temperature, air",3,deg C\n',
    "HOBO": '"Plot Title: Mill"\n"#","Date Time, GMT-04:00","Temp, °F (LGR S/N: 1)","Stopped"\n'
    "1,04/13/2020 12:00:00 AM,48.2\n2,04/13/2020 11:00:00 PM,51.8\n"
    "3,04/14/2020 12:00:00 AM,52.7\n4,04/14/2020 01:00:00 AM,,Logged\n",
    "Campbell": "TOA5,Mill,CR1000\nTIMESTAMP,RECORD,AirT_Avg,WaterT_Avg\nTS,RN,Deg C,Deg C\n"
    ",,Avg,Avg\n2020-04-13 06:00:00,1,3,10\n2020-04-14 06:00:00,2,4,11.5\n",
    "iButton": "Part Number: DS1921G\n\nDate/Time,Unit,Value\n4/13/2020 1:00:01 PM,C,10\n"
    "4/14/2020 1:00:01 PM,C,11.5\n",
    "date and time apart": "Date,Time,Temp C\n2020-04-13,0600,9\n2020-04-13,24:00,11\n"
    "2020-04-14,6:00,11.5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_record_reads_the_same_in_every_form(read, form):
    assert by_day(read(FORMS[form]).temperature_c) == EXPECTED


def test_a_windows_code_page_keeps_its_degree_sign(read):
    with pytest.warns(InputWarning, match="Windows-1252"):
        gauge = read(daily([32, 35.6], "temp °F").encode("cp1252"))
    assert gauge.temperature_c.tolist() == [0, 2]


def test_a_workbook_is_read_from_the_worksheet_named(tmp_path):
    book = openpyxl.Workbook()
    for page, values in ((book.active, [1, 2]), (book.create_sheet("Lower"), [10, 11.5])):
        page.append(["Date", "Temperature (°C)"])
        for day, value in zip(EXPECTED, values, strict=True):
            page.append([pd.Timestamp(day).to_pydatetime(), value])
    book.save(path := tmp_path / "gauge.xlsx")
    with pytest.raises(InputError, match="`sheet`"):
        read_gauge(path)
    assert by_day(read_gauge(path, sheet="lower").temperature_c) == EXPECTED


def test_rdb_fills_a_missing_mean_and_reports_what_it_drops(read):
    gauge = read(
        rdb(
            "1_00010_00001 2_00010_00002 3_00010_00003 4_00060_00003",
            "2020-04-13 12 A 9 A 10 A 1000 A:e",
            "2020-04-14 13 A 10 A _ _ Ice P",
            "2020-04-15 13 A _ _ Eqp P 0 P:Ice",
            "2020-04-16 _ _ _ _ 0 P:Dis -999999 P",
        )
    )
    assert gauge.site == "01234500"
    assert by_day(gauge.temperature_c) == EXPECTED
    assert gauge.discharge_m3_s.tolist() == pytest.approx([1000 * M3_PER_FT3])
    for note in ("Filled 1 day", "Ice (1)", "Eqp (1)", "P:Dis (1)", "-999999 (1)", "estimated"):
        assert note in said(gauge)


def test_the_statistic_for_instantaneous_is_not_the_parameter_for_fahrenheit(read):
    rows = [("00010", 10, "degC"), ("00060", 100, "ft^3/s"), ("00065", 45, "ft")]
    long = API + "".join(f"USGS-01,{c},00011,2020-04-13 00:15Z,{v},{u},\n" for c, v, u in rows)
    wide = "date,00010_00011,00060_00011,00065_00011\n2020-04-13,10,100,45\n"
    for gauge in (read(long), read(wide)):
        assert gauge.temperature_c.tolist() == [10]
        assert gauge.discharge_m3_s.tolist() == pytest.approx([100 * M3_PER_FT3])


def test_discharge_keeps_its_thousands(read):
    gauge = read('date,temp_c,flow (m³/s)\n2020-04-13,10.5,"1,200"\n2020-04-14,11,950\n')
    assert gauge.discharge_m3_s.tolist() == [1200, 950]


def test_doubtful_discharge_does_not_cost_the_temperatures(read):
    gauge = read("date,temp_c,flow\n2020-04-13,10,500\n2020-04-14,11.5,600\n")
    assert by_day(gauge.temperature_c) == EXPECTED
    assert gauge.discharge_m3_s.empty
    assert "Discharge was left out" in said(gauge)


TWO_SITES = rdb("1_00060_00003", "2020-04-13 5 A", site="01") + FORMS["RDB"]
TWO_SCENARIOS = "date,scenario,temp_c\n2050-04-13,rcp45,10\n2050-04-13,rcp85,12\n"
TWO_PARAMETERS = "date,parameter,measured\n2020-04-13,pH,7\n2020-04-13,wt,10\n"
FIRSTS = "date,temp_c\n" + "".join(f"01/{m:02}/{y},9\n" for y in (18, 19) for m in range(1, 13))


@pytest.mark.parametrize(
    ("content", "message", "options", "first"),
    [
        (
            TWO_SITES,
            r"01 \(discharge\) and 01234500 \(temperature\).*`site`",
            {"site": "USGS-1234500"},
            ("2020-04-13", 10),
        ),
        (
            "date,upper temp,lower temp\n2020-04-13,9,10\n",
            "several columns.*`column`",
            {"column": "Lower"},
            ("2020-04-13", 10),
        ),
        (TWO_SCENARIOS, "rcp45.*rcp85", {"column": "rcp85"}, ("2050-04-13", 12)),
        (TWO_PARAMETERS, "`column`", {"column": "wt", "unit": "C"}, ("2020-04-13", 10)),
        (daily([9], "max temp"), "no daily mean", {"column": "max temp"}, ("2020-06-01", 9)),
        (daily([32, 35], "temp"), "could be °C or °F", {"unit": "F"}, ("2020-06-01", 0)),
        (daily([32, 35], "temp"), "could be °C or °F", {"unit": "°c"}, ("2020-06-01", 32)),
        (daily([50, 59]), "not river water in °C.*unit='F'", {"unit": "F"}, ("2020-06-01", 10)),
        (daily([32] * 7, start="2020-01-01"), "look like °F", {"unit": "F"}, ("2020-01-01", 0)),
        ("Discharge\n" + daily([9], "value"), "title", {"unit": "C"}, ("2020-06-01", 9)),
        (
            "date,temp_c\n03/04/2020,9\n",
            "row 2.*month/day/year or day/month/year.*date_order",
            {"date_order": "dmy"},
            ("2020-04-03", 9),
        ),
        (FIRSTS, "mdy or dmy", {"date_order": "dmy"}, ("2018-01-01", 9)),
        ("date,temp_c\n4/13/55,9\n", "1955 or in 2055", {"century": 1900}, ("1955-04-13", 9)),
        ("date,temp_c\n4/13/95,9\n", "1995 or in 2095", {"century": 2000}, ("2095-04-13", 9)),
    ],
)
def test_an_ambiguity_is_named_and_its_option_settles_it(read, content, message, options, first):
    with pytest.raises(InputError, match=f"gauge.csv: .*{message}"):
        read(content)
    assert next(iter(by_day(read(content, **options).temperature_c).items())) == first


@pytest.mark.parametrize(
    ("content", "first", "note"),
    [
        (daily([50, 59], "temp"), ("2020-06-01", 10), "states no unit.*°F"),
        (daily([10, 12], "temp"), ("2020-06-01", 10), "states no unit.*°C"),
        ("date,temp_c\n13/04/2020,9\n01/05/2020,9\n", ("2020-04-13", 9), "day/month/year"),
        ("date,temp_c\n12/31/99,2\n1/1/00,2\n1/1/01,2\n", ("1999-12-31", 2), "1999 to 2001"),
        (rdb("1_00010_00003", "4/13/95 9 A"), ("1995-04-13", 9), "read as 1995"),
    ],
)
def test_what_the_values_settle_is_reported(read, content, first, note):
    gauge = read(content)
    assert next(iter(by_day(gauge.temperature_c).items())) == first
    assert pd.Series(gauge.notes).str.contains(note).any()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (daily([9], "air temp (C)"), {}, "Air temperature cannot"),
        (daily([9], "air temp (C)"), {"column": "air"}, "headed as air"),
        ("Air temperature\n" + daily([9], "temp"), {}, "title speaks of air"),
        (daily([2], "temperature change (C)"), {}, "no column headed as water"),
        (daily([283], "temp"), {}, "not plainly water temperature"),
        (daily([9] * 200, "value"), {}, "not plainly water temperature"),
        (daily([20] * 20 + [68] * 20), {}, "mixes °C and °F"),
        (daily([9], "flow (100 cfs)"), {}, "no known unit"),
        (daily([9, "warm"]), {}, "row 3.*'warm' is not a number"),
        (daily(["Ice", "Eqp"]), {}, "no usable value"),
        ("date,temp_c\n2021-02-29,9\n", {}, "row 2.*2021-02-29"),
        ("date,temp_c\n43934,9\n", {}, "1900 or from 1904"),
        ("date,temp_c\n13/04/2020,9\n04/14/2020,9\n", {}, "no other order fits"),
        ("date,temp_c\n13/04/2020,9\n", {"date_order": "mdy"}, "check .date_order"),
        ("date,temp_c\n2020-04-13 25:00,9\n", {}, "not a time of day"),
        (
            "date,temp_c\n2020-11-04,9\n2020-12-04,9\n13/04/2020,9\n14/04/2020,9\n",
            {},
            "swapped its day and month",
        ),
        ("date,temp_c\n4/13/10,9\n4/13/60,9\n", {}, "different centuries"),
        ("year,day,temp_c\n2020,13,9\n", {}, "day of the year or of a month"),
        ("year,doy,temp_c\n2021,366,9\n", {}, "row 2: there is no day 366"),
        (TWO_SITES, {"site": "9"}, "no site '9'"),
        (CLEAN, {"site": "9"}, "names no site"),
        (CLEAN, {"column": "flow"}, "no column of values 'flow'"),
        (CLEAN, {"unit": "K"}, "unit='K'. is not known"),
        (CLEAN, {"unit": "cfs"}, "does not suit"),
        (CLEAN, {"date_order": "us"}, "date_order='us'. is not known"),
        (CLEAN, {"century": 20}, "century='20'. is not known"),
    ],
)
def test_what_cannot_be_read_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "kept", "note"),
    [
        (daily([20, 21, -40, 22]), [20, 21, 22], "1 temperature outside -2 to 40"),
        (daily([20, 21, -9999, 22]), [20, 21, 22], "no reading: -9999"),
        (daily([20, 21, 0, 22, 21]), [20, 21, 22, 21], "median of the week"),
        (daily([20] * 5 + [0] * 5), [20] * 5 + [0] * 5, "1 step of over 8"),
        (daily([20] * 21), [20] * 21, "been stuck"),
        (daily([20, 21, 22]) + "2020-06-02,21.5\n", [20, 21.25, 22], "Merged 1"),
        (daily([20, 21, 22]) + "2020-06-02,25\n", [20, 22], "whose values disagree"),
        (daily([20]) + "2020-06-02 03:00,12\n2020-06-02 15:00,30\n", [20], "out of water"),
        (daily([20]) + ",21\n", [20], "with no date"),
    ],
)
def test_faults_are_dropped_or_pointed_out(read, content, kept, note):
    gauge = read(content)
    assert gauge.temperature_c.tolist() == kept
    assert note in said(gauge)


def test_a_projection_reads_past_2100(read):
    assert by_day(
        read("date,temp_c\n2100-02-28,3\n2100-03-01,4\n2300-12-31,5\n").temperature_c
    ) == {
        "2100-02-28": 3,
        "2100-03-01": 4,
        "2300-12-31": 5,
    }


def test_a_file_over_the_limit_is_refused(tmp_path):
    (path := tmp_path / "large.csv").write_text("")
    os.truncate(path, MOST_GAUGE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_gauge(path)


def test_the_command_reports_in_text_and_in_json(cli, tmp_path):
    (path := tmp_path / "mill.csv").write_text("date,temp\n03/04/95,32\n04/04/95,35.6\n")
    refused = cli("gauge", path, "--json")
    assert (refused.code, refused.out) == (2, "")
    assert "mill.csv: row 2" in refused.err
    options = ["--date-order", "dmy", "--century", 1900, "--unit", "F", "--column", "temp"]
    document = cli("gauge", path, *options, "--json").json
    found = [document[key] for key in ("days", "first", "last", "mean_c")]
    assert found == [2, "1995-04-03", "1995-04-04", 1]
    assert "2 days from 1995-04-03 to 1995-04-04. Mean 1.00 °C" in cli("gauge", path, *options).out


def test_the_command_counts_a_year_that_has_only_its_season(cli, tmp_path):
    (path := tmp_path / "mill.csv").write_text(daily(np.linspace(3, 24, 122), start="2021-04-01"))
    assert cli("gauge", path, "--json").json["whole_years"] == [2021]


def test_the_command_says_what_a_file_without_temperature_holds(cli, tmp_path):
    (path := tmp_path / "two.rdb").write_text(TWO_SITES)
    document = cli("gauge", path, "--site", "01", "--json").json
    assert (document["days"], document["mean_c"], document["discharge"]["days"]) == (0, None, 1)
    assert "parameter 00010" in " ".join(document["notes"])
