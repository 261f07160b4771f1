"""Every column of a record gets a role, and the user can give it one."""

import json

import pandas as pd
import pytest

import shad_abm
from shad_abm import InputError, read_gauge

DAYS = pd.date_range("2019-01-01", "2020-12-31")
FLOW = pd.Series(50.0 + DAYS.day_of_year + 1000 * (DAYS.year - 2019), DAYS)


@pytest.fixture
def read(tmp_path):
    def reading(text, **options):
        (path := tmp_path / "gauge.csv").write_text(text, encoding="utf-8")
        return read_gauge(path, **options)

    return reading


def flows(*cells, heading="Flow (m3/s)"):
    return "\n".join([f"date,{heading}", *(f"2021-04-{d + 10},{c}" for d, c in enumerate(cells))])


def test_the_reading_accounts_for_every_column(read):
    gauge = read(
        "Site,Date,Air temp,Water temp (C),QC,Stage (ft),Crew\nA,2021-04-10,20,9.5,ok,3.1,JB\n"
    )
    assert gauge.columns == {
        **{"Site": "site", "Date": "date", "Water temp (C)": "temperature", "QC": "flag"},
        **dict.fromkeys(["Air temp", "Stage (ft)", "Crew"], "ignore"),
    }
    assert "'Air temp' (air temperature)" in gauge.reading
    assert str(gauge).index("1 row") < str(gauge).index("Mean 9.50")


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("päivä;syvyys;lämpö\n2021-04-10;2;9,5\n", {"lämpö": "temperature"}),
        ("2021-04-10,2,9.5\n2021-04-11,2,9.5\n", ["1=date", "3=temperature"]),
        ("v,k,p,x\n2021,4,10,9.5\n", {"v": "year", "k": "month", "p": "day", "x": "temp"}),
        ("date,temp up,temp down\n2021-04-10,9.5,12\n", "temp up=temperature"),
        ("date,temp up,temp down\n2021-04-10,9.5,12\n", "temp down=ignore"),
        ("date,visit,temp\n2020-01-01,2021-04-10,9.5\n", "visit=date"),
        ("hetki,temp\n202104101200,9.5\n", "hetki=date"),
    ],
)
def test_roles_settle_any_record(read, text, role):
    assert read(text, role=role).temperature_c["2021-04-10"] == 9.5


@pytest.mark.parametrize("code", ["-28316.8", "-28300", "-283.14", "-28.29", "28316.82"])
def test_a_code_that_went_through_a_change_of_unit_is_no_flow(read, code):
    assert read(flows(80, code, 90)).discharge_m3_s.tolist() == [80, 90]


def test_a_tide_that_looks_like_a_code_is_kept(read):
    assert read(flows(80, -28.3, -20)).discharge_m3_s.tolist() == [80, -28.3, -20]


def test_a_dry_river_has_a_flow_of_zero(read):
    assert read(flows(4, "Dry", "ZFl", "Eqp")).discharge_m3_s.tolist() == [4, 0, 0]
    flagged = flows("4,A", ",P Dry", "-999999,ZFl", "0,Dry", ",Eqp", heading="Flow (cms),Flow_cd")
    assert read(flagged).discharge_m3_s.tolist() == [4, 0, 0, 0]
    assert read(flows(4, "Dry", heading="Temp (C)")).temperature_c.tolist() == [4]


@pytest.mark.parametrize("across", ["month", "day", "year"])
def test_a_record_may_be_laid_out_as_a_calendar(read, across):
    table = pd.DataFrame({"year": DAYS.year, "month": DAYS.month, "day": DAYS.day, "q": FLOW})
    wide = table.pivot_table("q", [p for p in ("year", "month", "day") if p != across], across)
    names = {"month": lambda m: f"{pd.Timestamp(2001, m, 1):%b}", "day": "FLOW{}".format}
    gauge = read(wide.rename(columns=names.get(across, str)).to_csv(), unit="m3/s")
    assert gauge.discharge_m3_s.to_dict() == FLOW.to_dict()
    assert list(gauge.columns.values()).count("discharge") == len(wide.columns)


def test_a_calendar_in_a_workbook_keeps_each_month_with_its_flags(tmp_path):
    months = ["Jan", "SYM", "Feb", "SYM", "Mar", "SYM"]
    rows = [[2019, 28, 1.234, "", 2.5, "bad", 3, ""], [2019, 30, 4, "", -9999, "", 6, ""]]
    pd.DataFrame(rows, columns=["Year", "Day", *months]).to_excel(tmp_path / "q.xlsx", index=False)
    flow = read_gauge(tmp_path / "q.xlsx", unit="cms").discharge_m3_s
    assert flow.rename("{:%m-%d}".format).to_dict() == {
        "01-28": 1.234,
        "01-30": 4,
        "03-28": 3,
        "03-30": 6,
    }


def test_the_lines_above_a_table_give_its_unit_and_its_decimal_mark(read):
    above = "# Latitude: 44.8271\n# Area (km2): 1910.0\n# Unit of measure: m³/s\n"
    gauge = read(above + "date;Value\n2021-04-10;32.800\n2021-04-11;-999.000\n")
    assert gauge.discharge_m3_s.tolist() == [32.8]
    assert read("date,Q\n#,l/s\n2021-04-10,500\n2021-04-11,250\n").discharge_m3_s.sum() == 0.75


def test_a_record_with_no_headings_may_follow_a_preamble_that_has_some(read):
    above = "Pegel:;Au\nseit:;Länge:;Breite:\n01.01.1996;16,5;48,1\nEinheit:;m³/s\nWerte:\n"
    text = above + "".join(f"{day:%d.%m.%Y};{flow:g}\n" for day, flow in FLOW.items())
    with pytest.raises(InputError, match="give each a role by its number"):
        read(text)
    assert read(text, role=["1=date", "2=discharge"]).discharge_m3_s.to_dict() == FLOW.to_dict()


def test_a_temperature_that_jumps_beside_rainfall_is_the_airs(read):
    rows = [f"{day.date()},{10 + 3 * (day.day % 2)},0,5" for day in DAYS[:40]]
    text = "\n".join(["date,Temp (C),Rain (mm),Flow (cms)", *rows])
    gauge = read(text)
    assert gauge.temperature_c.empty and gauge.columns["Temp (C)"] == "ignore"
    assert len(read(text, role="2=temperature").temperature_c) == 40
    with pytest.raises(InputError, match="as air does"):
        read(text, role="4=ignore")


def test_a_role_in_a_scenario_file_is_stored_and_repeats(tmp_path):
    rows = (f"{day.date()},{24 - abs(day.day_of_year - 210) / 9:.1f},3" for day in DAYS)
    (tmp_path / "joki.csv").write_text("\n".join(["pvm,vesi,syvyys", *rows]))
    (scenario := tmp_path / "s.toml").write_text(
        'format_version = 1\n[temperature]\nfile = "joki.csv"\nrole = { vesi = "temperature" }\n'
    )
    small = {"years": 2, "n_agents": 50, "replicates": 1, "seed": 1, "workers": 1}
    run = shad_abm.run(scenario=scenario, out=tmp_path / "out", **small)
    assert "water temperature from 'vesi'" in " ".join(str(run).split("\n\n")[1].split())
    stored = json.loads((tmp_path / "out" / "run.json").read_text())["parameters"]["temperature"]
    assert stored["columns"] == run.summary["columns"]
    assert stored["columns"] == {"pvm": "date", "vesi": "temperature", "syvyys": "ignore"}
    with pytest.raises(InputError, match="temperature:vesi=temperature"):
        shad_abm.run(temperature=tmp_path / "joki.csv", **small)
    (tmp_path / "joki.csv").unlink()
    assert shad_abm.repeat(tmp_path / "out", workers=1).summary["identical"]
