"""Columns and rows that are nearly what a reader wants give the right answer, or a question."""

import datetime

import pytest

import shad_abm
from shad_abm import InputError
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.table import read_habitat
from shad_abm.files.sheets.headings import multiple_in
from shad_abm.questions.plan.measures import read_measures
from shad_abm.scenario.request import prepare

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
TODAY = prepare(None, None, {"upstream": 0.2})
DAMS = "Dam,River km,Habitat (ha)"
MEASURES = "Dam,Measure,Cost,Passage"
DAYS = [datetime.date(2021, 4, 1) + datetime.timedelta(day) for day in range(20)]


@pytest.fixture
def table(tmp_path):
    def written(*lines):
        (path := tmp_path / "table.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return written


def offered(read):
    with pytest.raises(InputError) as refusal:
        read()
    return {question.key: question.choices[0] for question in refusal.value.questions}


@pytest.mark.parametrize(
    ("heading", "cell", "role", "share"),
    [
        ("Lift efficiency", "0.6", "upstream", 0.6),
        ("Prop. passing", "60%", "upstream", 0.6),
        ("Blockage (%)", "40", "upstream", 0.6),
        ("DS surv", "0.9", "downstream", 0.9),
        ("Downstream mortality", "0.1", "downstream", 0.9),
        ("Juv. survival", "0.8", "juvenile_downstream", 0.8),
    ],
)
def test_a_rate_that_would_go_unused_is_asked_about(table, heading, cell, role, share):
    path = table(f"{DAMS},{heading}", f"Mill,10,40,{cell}")
    assert (answer := offered(lambda: shad_abm.import_river(path))) == {heading: role}
    assert shad_abm.import_river(path, role=answer).file.defaults[role] == {"mill": share}
    assert role not in shad_abm.import_river(path, role={heading: "ignore"}).file.defaults


def test_spare_shares_are_not_asked_about(table):
    spare = "Turbine efficiency,Passage target,Habitat quality,Shad passed,Fish passage year"
    river = shad_abm.import_river(table(f"{DAMS},{spare}", "Mill,10,40,0.9,0.95,0.5,1200,1987"))
    assert "upstream" not in river.file.defaults


@pytest.mark.parametrize(
    ("heading", "cell", "role"),
    [
        ("Cost with contingency", "260", "cost"),
        ("Projected efficiency", "0.8", "upstream"),
        ("Downstream mortality", "0.25", "downstream"),
    ],
)
def test_a_second_cost_or_rate_of_a_measure_is_asked_about(table, heading, cell, role):
    path = table(f"{MEASURES},{heading}", f"Milford,Lift,200,0.5,{cell}")
    assert offered(lambda: read_measures(path, TODAY))[heading] == role
    (measure,) = read_measures(path, TODAY, role={heading: role}).measures
    wanted = {"cost": 260, "upstream": 0.8, "downstream": 0.75}[role]
    assert {"cost": measure.cost, **measure.values}[role] == wanted


def test_a_row_that_sums_up_the_others_is_no_dam_and_no_measure(table):
    river = shad_abm.import_river(table(DAMS, "Mill,10,40", "Pond,30,20", "Average,20,30"))
    assert list(river.barriers) == ["mill", "pond"]
    path = table(f"{MEASURES},O&M cost", "Milford,Lift,200,0.5,9", ",Total,200,,9")
    assert [measure.cost for measure in read_measures(path, TODAY).measures] == [200]


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Habitat units (100 m²)", 100),
        ("Area, 1,000 sq m", 1000),
        ("Acres x1000", 1000),
        ("Production (000s)", 1000),
        ("Production potential (thousands)", 1000),
        ("Habitat (acres) at 1000 cfs", 1),
        ("Habitat in 2000 (ha)", 1),
    ],
)
def test_a_heading_may_give_a_multiple_of_its_unit(heading, times):
    assert multiple_in(heading, "area") == times


def test_habitat_is_multiplied_as_its_heading_says(table):
    path = table("Dam,km,Habitat units (100 m2)", "Mill,10,40")
    river = shad_abm.import_river(path, role="3=habitat")
    assert (river.units["above_mill"].habitat, river.file.habitat_unit) == (4000, "m2")
    path = table("river,region,latitude,dam_order,Area (1000 m2)", "Elm,NI,44,0,2500")
    (elm,) = read_habitat(path, Parameters(), "5=area").systems
    assert list(elm.area_km2) == pytest.approx([2.5])


@pytest.fixture
def record(table):
    return lambda headings, *cells: table(
        f"Date,{headings}", *(",".join(map(str, (day, *cells))) for day in DAYS)
    )


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Outflow (cfs),Spill (cfs)", (4000, 900)),
        ("Attraction flow (cfs),River flow (cfs)", (200, 4000)),
        ("Unit 1 (cfs),Unit 2 (cfs),Total Q (cfs)", (1000, 3000, 4000)),
        ("Flow (cfs),Flow (m3/s)", (4000, 113.27)),
        ("Flow (1000 cfs)", (4,)),
        ("Flow (thousand cfs)", (4,)),
    ],
)
def test_the_whole_flow_is_read_without_a_question(record, headings, cells):
    flows = shad_abm.read_gauge(record(headings, *cells)).discharge_m3_s
    assert list(flows) == pytest.approx([113.27] * len(DAYS), rel=1e-4)


def test_spill_alone_is_not_taken_for_the_river(record):
    path = record("Spill (cms)", 25)
    answer = offered(lambda: shad_abm.read_gauge(path))
    assert shad_abm.read_gauge(path, role=answer).discharge_m3_s.mean() == 25
    assert shad_abm.read_gauge(record("Temp (C),Spill (cms)", 9, 25)).discharge_m3_s.empty


def test_temperatures_in_two_scales_are_asked_about_only_if_they_differ(record):
    assert shad_abm.read_gauge(record("Temp F,Temp C", 54, 12.1)).temperature_c.max() == 12.1
    assert len(offered(lambda: shad_abm.read_gauge(record("Temp F,Temp C", 60, 12.1)))) == 2


def test_a_plain_temperature_beside_the_waters_is_asked_about(record):
    path = record("Temp,H2O", 16, 12)
    assert set(offered(lambda: shad_abm.read_gauge(path))) == {"Temp", "H2O"}
    assert shad_abm.read_gauge(path, role="H2O=temperature").temperature_c.mean() == 12


@pytest.mark.parametrize(("usual", "days"), [(400, 19), (90_000, 20)])
def test_a_flow_of_nines_is_a_code_unless_the_river_comes_near_it(table, usual, days):
    rows = [f"{day},{99999 if day.day == 9 else usual}" for day in DAYS]
    assert len(shad_abm.read_gauge(table("Date,Flow (cfs)", *rows)).discharge_m3_s) == days


def test_october_of_a_water_year_is_not_put_in_the_wrong_year(table):
    path = table("Water year,Month,Day,Flow (cfs)", "2021,10,1,40", "2021,1,1,50")
    with pytest.raises(InputError, match="water years"):
        shad_abm.read_gauge(path, role="1=year")


@pytest.mark.parametrize(("role", "stray"), [("3=ignore", "Flow (cms)"), ("3=date", "Temp (C)")])
def test_tables_side_by_side_do_not_share_their_dates(table, role, stray):
    rows = [f"{day},9,{day.replace(year=2022)},40" for day in DAYS]
    path = table("Date,Temp (C),Date,Flow (cms)", *rows)
    assert offered(lambda: shad_abm.read_gauge(path, role=role)) == {stray: "ignore"}
    read = shad_abm.read_gauge(path, role=[role, f"{stray}=ignore"])
    assert set(read.temperature_c.index.year) <= {2021}
    assert set(read.discharge_m3_s.index.year) <= {2022}
    path = table("Date,Temp (C),Date,Flow (cms)", *(f"{day},9,{day},40" for day in DAYS))
    assert len(shad_abm.read_gauge(path, role=role).discharge_m3_s) == len(DAYS)


def test_every_role_that_is_offered_for_rival_rows_settles_them(table):
    path = table("Year,Method,Count", "2020,Video,100", "2020,Visual,90")
    with pytest.raises(InputError) as refusal:
        shad_abm.counts(path)
    (question,) = refusal.value.questions
    for role in question.choices:
        counts = shad_abm.counts(path, role={question.key: role}).summary["counts"]
        assert sum(row["count"] for row in counts) == 190


def fish(path):
    return [row["count"] for row in shad_abm.counts(path).summary["counts"]]


@pytest.mark.parametrize("heading", ["Shad per lift", "Peak daily count", "Fry stocked"])
def test_a_rate_a_peak_or_the_young_are_not_the_count(table, heading):
    with pytest.raises(InputError, match="no column of counts"):
        fish(table(f"Year,{heading}", "2020,120", "2021,340"))


def test_a_note_below_the_counts_may_give_their_multiple(table):
    rows = ("Year,Shad", "2020,12", "2021,34")
    assert fish(table(*rows, "Counts are in thousands of fish")) == [12_000, 34_000]
    assert fish(table(*rows, "The run was once in thousands of fish")) == [12, 34]


def test_todays_fish_are_read_beside_the_seasons_total(table):
    rows = [f"{day},10,{10 * day.day}" for day in DAYS]
    assert fish(table("Date,Today,Season total", *rows)) == [200]


def test_lengths_at_age_are_not_taken_for_fish(table):
    rows = ("Year,Age 3,Age 4", "2020,380,420")
    path = table("Mean length (mm) at age", *rows)
    answer = offered(lambda: shad_abm.counts(path))
    assert sum(row["fish"] for row in shad_abm.counts(path, role=answer).summary["tally"]) == 800
