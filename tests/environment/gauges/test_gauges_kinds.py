"""One made-up season, written in the layouts of many loggers and agencies."""

import numpy as np
import pandas as pd
import pytest

from shad_abm.common.errors import InputError, InputWarning
from shad_abm.environment.gauges import repeats
from shad_abm.environment.gauges.read import read_gauge
from shad_abm.files.sheets import grid, text

DAYS = pd.date_range("2019-04-03", periods=90)
WATER_C = pd.Series(np.round(6 + 0.17 * np.arange(90), 2), DAYS)


def rows(head, *forms, foot="", hours=(0,)):
    """Each form is a row for each time, with its {t}ime, water in {c} and {f}, and {air}."""
    lines = [head]
    for day, c in WATER_C.items():
        for t in (day + pd.Timedelta(hours=hour) for hour in hours):
            known = {"t": t, "c": c, "f": 32 + 1.8 * c, "air": round(c + 5, 2), "n": len(lines)}
            known |= {"unix": int(t.timestamp()), "comma": str(c).replace(".", ",")}
            lines += [form(**known) if callable(form) else form.format(**known) for form in forms]
    return "\n".join(lines) + "\n" + foot


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        (path := tmp_path / "gauge.csv").write_text(content, encoding="utf-8")
        return read_gauge(path, **options)

    return call


def half_converted(early, late):
    return lambda t, c, **_: f"{t:{early if t.day <= 12 else late}},{c}"


D = "{t:%Y-%m-%d}"
PLAIN = rows("Date,Temp (°C)", D + ",{c}")
LAYOUTS = {
    "day and month swapped": rows("Date,Temp C", half_converted("%Y-%d-%m", "%m/%d/%Y")),
    "swapped in one spelling": rows("Date,Temp C", half_converted("%m/%d/%Y", "%d/%m/%Y")),
    "month taken for the year": rows("Date,Temp C", half_converted("20%m-%d-%y", "%m/%d/%y")),
    "swapped, with names": rows(
        "Date,Temp C",
        lambda t, c, **_: (
            f"{t.month}-{pd.Timestamp(2019, t.day, 1):%b}-19,{c}"
            if t.day <= 12
            else f"{t:%m/%d/%Y},{c}"
        ),
    ),
    "air and water by name": rows(
        "SampleDate,Analyte,Result,Units",
        D + ",Air Temperature,{air},deg C",
        D + ",Water Temperature,{c},deg C",
    ),
    "air and water by medium": rows(
        "Date,Medium,Parameter,Value,Unit",
        D + ",Air,Temperature,{air},degC",
        D + ",Water,Temperature,{c},degC",
    ),
    "air and water under one heading": rows(
        "Date,Logger,Temp (°C)", D + ",air,{air}", D + ",stream,{c}"
    ),
    "air and water by code": rows(
        "sample_dt,parm_cd,result_va", D + ",00020,{air}", D + ",00010,{c}"
    ),
    "a basis of another quantity": rows(
        "ActivityStartDate,CharacteristicName,ResultMeasureValue,ResultMeasure/MeasureUnitCode,"
        "ResultTemperatureBasisText",
        D + ",Specific conductance,410,uS/cm,25 deg C",
        D + ',"Temperature, water",{c},deg C,',
    ),
    "rows in both scales": rows(
        "Date,Characteristic,Result,Unit",
        lambda t, c, f, **_: (
            f"{t:%Y-%m-%d},Water temperature," + (f"{c},deg C" if t.day % 2 else f"{f:.3f},deg F")
        ),
    ),
    "in French": rows(
        "Date;Paramètre;Valeur;Unité",
        D + ";Température de l'air;21;°C",
        D + ";Température de l'eau;{comma};°C",
    ),
    "a no-break space": rows("Date,Parameter,Value", D + ",Water temp,{c}", D + ",pH,7").replace(
        "Water temp", "Water\xa0temp", 1
    ),
    "a mean and its uncertainty": rows(
        "startDateTime,waterTempMean,waterTempNumPts,waterTempExpUncert,finalQF",
        D + "T10:00:00Z,{c},1800,0.2,0",
    ),
    "a clock with no colon": rows(
        "DATE TIME,SENSOR_TYPE,VALUE,UNITS", "{t:%Y%m%d %H%M},TEMP W,{f:.3f},DEG F", hours=(0, 23)
    ),
    "flags": rows("DateTimeStamp,Temp,F_Temp,cLevel,F_cLevel", D + ",{c},<0> ,1.4,<-3> "),
    "flags in numbers": rows("Date,Temp_C,Temp_C_QC,Temp flag", D + ",{c},1,0"),
    "a description": rows("Date,Temperature,Temperature description", D + ",{c},grab sample"),
    "Unix time": rows("Logger 7\nepoch,T (deg C),Q ()", "{unix},+{c},+0.99", hours=(1, 13)),
    "Unix milliseconds": rows("timestamp,temp_c", "{unix}000,{c}"),
    "a preamble": rows(
        "serial, 0A\nstart time, 2019-04-01 10:00\nsampling time (s), 3600\n\ntime,temp",
        D + " 08:00:00,{c}",
    ),
    "year beside month-day": rows("Year,Month-Day,Temp (C)", "{t:%Y},{t:%m-%d},{c}"),
    "year beside day and name": rows("Year,Date,Temp (C)", "{t:%Y},{t:%d-%b},{c}"),
    "a buoy's": rows(
        "#YY  MM DD hh mm WDIR  ATMP  WTMP  VIS\n#yr  mo dy hr mn degT  degC  degC  nmi",
        "{t:%Y %m %d %H %M}  210 {air:5.2f} {c:5.2f}   MM",
    ),
    "aligned": rows("Date        Time   Water temp (F)   Seen by", D + "  07:00  {f:.3f}   AB"),
    "a row for each value": rows(
        "When,Channel,Amount,Units", D + ",Tilt,3,deg", D + ",Temperature,{f:.3f},°F"
    ),
    "a total": PLAIN + "Total,1221.2\n",
    "statistics below": PLAIN + "\nMean,13.6\nMax,21.1\n",
    "notes below": PLAIN + "\nSource: the town's water department, which has not checked them\n",
    "a clock not yet set": PLAIN.replace("\n", "\n12 s after start,22.5\n", 1),
    "a spreadsheet's error": PLAIN + "2019-07-02,#DIV/0!\n",
    "unpadded hours": rows(
        "Date/Time,Unit,Value",
        lambda t, c, **_: f"{t:%d/%m/%y} {t.hour % 12 or 12}:00:00 {t:%p},C,{c}",
        hours=(0, 6, 12, 18),
    ),
    "units in cells": rows("Date;Reading", "{t:%d.%m.%Y};{comma} °C"),
    "a sum beside the mean": rows(
        "datetime\t5_00010_00006\t6_00010_00009\t7_00010_00003", D + "\t{air}\t0.4\t{c}"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_season(read, layout):
    found = read(LAYOUTS[layout]).temperature_c
    assert list(found.index) == list(DAYS)
    np.testing.assert_allclose(found, WATER_C, atol=1e-9)


@pytest.mark.parametrize("layout", ["flags", "Unix time", "a buoy's", "unpadded hours"])
def test_a_record_read_in_many_blocks_is_the_same(read, layout, monkeypatch):
    whole = read(LAYOUTS[layout]).temperature_c
    monkeypatch.setattr(text, "BLOCK_BYTES", 1500)
    monkeypatch.setattr(grid, "_MOST_SPELLINGS", 35)
    assert read(LAYOUTS[layout]).temperature_c.equals(whole)


def test_faults_are_found_alike_in_one_block_of_days_or_in_many(read, monkeypatch):
    head, *lines = rows("Time,Temp (C)", "{t},{c}", hours=range(0, 24, 2)).splitlines()
    lines[100], lines[700] = lines[100][:20] + "33", lines[700][:20] + "-50"
    lines += [*lines[300:310], lines[900][:20] + "25"]
    content = "\n".join([head, *np.random.default_rng(4).permutation(lines)]) + "\n"
    whole = read(content)
    np.testing.assert_allclose(whole.temperature_c, WATER_C, atol=1e-9)
    monkeypatch.setattr(repeats, "BLOCK_READINGS", 101)
    in_blocks = read(content)
    assert in_blocks.temperature_c.equals(whole.temperature_c)
    assert sorted(in_blocks.notes) == sorted(whole.notes)


@pytest.mark.parametrize(
    ("layout", "note"),
    [
        ("day and month swapped", "put back"),
        ("air and water by name", "Not read: 'Air Temperature"),
        ("Unix time", "Unix time"),
        ("a total", "Dropped 1 row with no date, the first in row 92: Total"),
        ("a spreadsheet's error", "#DIV/0! (1)"),
        ("notes below", "Left out the text below"),
    ],
)
def test_what_was_dropped_or_mended_is_said(read, layout, note):
    assert note in " ".join(read(LAYOUTS[layout]).notes)


@pytest.mark.parametrize("values", ["Temp at RH bank (C)", "value"])
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("ID", ["a", "b"]),
        ("Observer", ["Air Force", "town"]),
        ("Activity", ["low flow survey", "routine"]),
        ("Air unit", ["degF", "degF"]),
        ("Statistic", ["observed", "observed"]),
        ("Obs", [1, 2]),
    ],
)
def test_a_column_of_something_else_changes_nothing(read, values, heading, cells):
    def row(t, c, n, **_):
        return f"{t:%Y-%m-%d},{c},{cells[n % 2]}"

    assert read(rows(f"Date,{values},{heading}", row)).temperature_c.tolist() == WATER_C.tolist()


@pytest.mark.parametrize("column", ["Result", "Temperature", "air"])
def test_no_choice_of_column_averages_air_with_water(read, column):
    with pytest.raises(InputError, match=r"could be|headed as air"):
        read(LAYOUTS["air and water by name"], column=column)


@pytest.mark.parametrize("code", ["00001", "00006", "00009", "00021"])
@pytest.mark.parametrize(
    "form",
    [
        ("datetime\t7_00010_CODE", D + "\t{c}"),
        ("time,parameter_code,statistic_id,value", D + ",00010,CODE,{c}"),
    ],
    ids=["wide", "long"],
)
def test_a_statistic_that_is_no_mean_is_not_read_as_one(read, form, code):
    with pytest.raises(InputError, match=r"no daily mean|no column headed as water"):
        read(rows(*form).replace("CODE", code))


@pytest.mark.parametrize(
    ("heading", "sound", "bad"),
    [
        ("Temp_cd", "A", "A:<"),
        ("Temp_cd", "A", "P >"),
        ("Temp_cd", "A", "TEST"),
        ("F_Temp", "<0>", "<-3> [STF]"),
        ("Status", "Accepted", "Rejected"),
        ("QC flag", "good", "bad"),
        ("temp_qartod", "1", "4"),
        ("Valid", "TRUE", "FALSE"),
        ("Flag.Temp", "P", "F"),
    ],
)
def test_values_that_the_file_disowns_are_dropped(read, heading, sound, bad):
    def row(t, c, **_):
        return f"{t:%Y-%m-%d},{c},{bad if t.month == 5 else sound}"

    gauge = read(rows(f"Date,Temp,{heading}", row))
    assert gauge.temperature_c.tolist() == WATER_C[DAYS.month != 5].tolist()
    assert "Dropped 31 values" in " ".join(gauge.notes)


def test_a_flag_that_is_not_known_is_pointed_out(read):
    gauge = read(rows("Date,Temp (C),Flag", D + ",{c},ZQ"))
    assert len(gauge.temperature_c) == 90
    assert "codes that are not known: ZQ (90)" in " ".join(gauge.notes)


def test_two_depths_are_not_averaged(read):
    content = rows("Date,Depth (m),Temp (C)", D + ",1,{air}", D + ",5,{c}")
    with pytest.raises(InputError, match="several columns alike"):
        read(content)
    assert read(content, column="Depth (m) 5").temperature_c.tolist() == WATER_C.tolist()


def test_two_sensors_a_minute_apart_are_not_averaged(read):
    content = rows("Date,Sensor,Temp", D + " 10:00,S1,{air}", D + " 10:01,S2,{c}")
    with pytest.raises(InputError, match=r"differ by 5\.0 °C.*HEADING=site"):
        read(content)
    mended = read(content.replace("Sensor", "site"), site="S2")
    assert mended.temperature_c.tolist() == WATER_C.tolist()


def test_a_remark_against_a_value_is_pointed_out(read):
    content = rows("Date,Temp (C),Comments", D + ",{c},").replace(",\n", ",out of water\n", 2)
    assert "casts doubt: out of water (2)" in " ".join(read(content).notes)


def test_seasons_the_wrong_way_round_give_a_warning(read):
    with pytest.warns(InputWarning, match="wrong way round"):
        read(rows("Date,Temp (C)", lambda t, c, **_: f"{t:%Y-%m-%d},{28 - c:.2f}"))


def test_a_southern_summer_is_not_taken_for_ice_in_fahrenheit(read):
    content = "date,temp\n2021-07-14,30.2\n2021-07-15,30.6\n2021-07-16,32.1\n"
    assert read(content).temperature_c.tolist() == [30.2, 30.6, 32.1]
    with pytest.raises(InputError, match="could be °C or °F"):
        read(content.replace("-07-", "-01-"))
