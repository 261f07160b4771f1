"""Each layout of counts, on small made-up tables whose right reading is plain."""

import datetime
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shad_abm
from shad_abm import InputError, load_river
from shad_abm.cli import main
from shad_abm.observations.counts import read_counts

SHARED = Path(__file__).parents[3] / "shared" / "data" / "counts"
real = pytest.mark.skipif(not SHARED.is_dir(), reason="the agencies' files are not here")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "counts.csv").write_text(text, encoding="utf-8")
        return read_counts(tmp_path / "counts.csv", **options)

    return read


def by_year(counts):
    return {(row.dam, row.year): row.count for row in counts.yearly.itertuples()}


def partial(counts):
    return list(counts.yearly.loc[counts.yearly["partial"], "year"])


TWO_DAMS = {("Mill", 2001): 1200, ("Mill", 2002): 0, ("Gorge", 2002): 35}
YEARLY = {
    "long": 'dam,year,count\nMill,2001,"1,200"\nMill,2002,0\nGorge,2001,\nGorge,2002,35\n',
    "dams across": 'Year,Mill,Gorge\n2001,"1,200",NC\n2002,0,35\n',
    "totals": "Year,Mill,Gorge,Total\n2002,0,35,35\n2001,1200,--,1200\nTotal,1200,35,1235\n",
    "years across": "Site,2001,2002,Average\nMill,1200,0,600\nGorge,n/a,35,35\n",
    "years from R": '"","dam","X2001","X2002"\n"1","Mill",1200,0\n"2","Gorge",NA,35\n',
    "semicolons": "Year;Mill;Gorge\n2001;1.200;\u2014\n2002;0;35\n",
    "footnotes": (
        "Table 3. American shad passed, 2001-2002\n\nYear,Mill,Gorge\n"
        '2001*,"1,200\u1d43",*\n2002,0,35 (b)\n\n* High water, in May, closed Gorge.\n'
        "Source: Fisheries Office, 2003, page 4, table 3\n"
    ),
    "merged dams": "Dam,Year,No. passed\nMill,2001,1 200\n,2002,0\nGorge,2002,35.0\n",
    "species down": (
        "Facility,Species,Run year,Total\nMill,Am. shad,2001,1200\nMill,Gizzard shad,2001,9000\n"
        "Mill,American Shad,2002,0\nGorge,Alosa sapidissima,2002,35\nGorge,Alewife,2002,7\n"
    ),
    "species across": (
        "Dam,Year,Gizzard Shad,Hickory shad,Shad,Shad10Yr,Total\n"
        "Mill,2001,5,1,1200,3,1206\nMill,2002,5,1,0,3,6\nGorge,2002,5,1,35,3,41\n"
    ),
    "dams and species across": (
        "year,Mill shad,Mill herring,Gorge shad,Gorge % of Mill\n2001,1200,7,,\n2002,0,7,35,3\n"
    ),
    "ladders": (
        "dam,year,ladder,count\nMill,2001,east,600\nMill,2001,west,600\nMill,2002,east,0\n"
        "Gorge,2002,east,35\n"
    ),
    "thousands": "Dam,Year,Count (thousands)\nMill,2001,1.2\nMill,2002,0\nGorge,2002,0.035\n",
    "missing code": "Year,Mill,Gorge\n2001,1200,-999\n2002,0,35\n",
    "first and last days": (
        "Year,StartDate,EndDate,Dam,Shad\n2001,1/1/2001,12/31/2001,Mill,1200\n"
        "2002,1/1/2002,12/31/2002,Mill,0\n2002,1/1/2002,12/31/2002,Gorge,35\n"
    ),
}


@pytest.mark.parametrize("layout", YEARLY)
def test_yearly_layouts_read_alike(read, layout):
    counts = read(YEARLY[layout])
    assert by_year(counts) == TWO_DAMS
    assert not partial(counts)
    assert counts.dated.empty


def test_a_workbook_and_a_dataframe_read_as_text_does(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Shad at two dams"], [], ["Year", "Mill", "Gorge"], [2001, 1200, "NC"]):
        book.active.append(row)
    book.active.append([2002, "0*", 35])
    book.active.append(["* The lift was partly shut."])
    book.save(tmp_path / "counts.xlsx")
    counts = read_counts(tmp_path / "counts.xlsx")
    assert (by_year(counts), partial(counts)) == (TWO_DAMS, [2002])
    frame = pd.DataFrame(
        {"Mill": [1200, 0], "Gorge": [np.nan, 35]}, pd.Index([2001, 2002], name="year")
    )
    assert by_year(read_counts(frame)) == TWO_DAMS
    assert by_year(read_counts(counts.yearly[["dam", "year", "count"]])) == TWO_DAMS


def test_a_row_given_twice_is_counted_once(read):
    counts = read("date,count\n2001-05-01,5\n2001-05-01,5\n2001-05-02,3\n")
    assert by_year(counts) == {("", 2001): 8}
    assert "from row 3, repeated an earlier count" in counts.notes[0]


def test_one_season_takes_its_year_from_the_title_or_the_user(read):
    table = "Trap,Shad,River herring\nSalmon Falls,12,3000\nMill,7,\n"
    expected = {("Salmon Falls", 2024): 12, ("Mill", 2024): 7}
    assert (
        by_year(read(f"Trap counts for 2024\n{table}"))
        == by_year(read(table, year=2024))
        == expected
    )
    assert partial(read(f"Counts as of 19 June 2024\n{table}")) == [2024, 2024]
    with pytest.raises(InputError, match="which year"):
        read(f"Exported 2025-01-20\n{table}")
    assert by_year(read("Licence of 2015\ndate,count\n2019-05-01,4\n")) == {("", 2019): 4}
    herring = read(table, year=2024, species="alewife")
    assert (herring.species, by_year(herring)) == ("river herring", {("Salmon Falls", 2024): 3000})


def run_of(year):
    """A run of 2,500 fish that rises by one a day from 1 May to 19 June, and falls as it rose."""
    days = pd.date_range(f"{year}-05-01", periods=99)
    return pd.Series(50 - abs(np.arange(99) - 49), days)


def daily(*runs):
    fish = pd.concat(runs)
    return "date,count\n" + "".join(f"{day:%Y-%m-%d},{n}\n" for day, n in fish.items())


def test_daily_counts_with_a_column_for_each_species(read):
    rows = [f"BON,{d.month}/{d.day}/2010,4,{n},,17.2,,\n" for d, n in run_of(2010).items()]
    rows += ["BON,8/8/2010,4,-2,,17.2,,\n", "BON,8/9/2010,4,,,17.2,,\n"]
    text = "Dam,Date,ChinookAdult,Shad,Lamprey,TempC\n" + "".join(rows)
    for ending in ("These data are preliminary, and may change.", "Notes:\nDART\n1) A, b\n"):
        counts = read(text + ending, dam="Bonneville Dam")
        assert (by_year(counts), partial(counts)) == ({("BON", 2010): 2498}, [])
        assert len(counts.dated) == 100
    assert by_year(read(text, species="chinook")) == {("BON", 2010): 404}
    with pytest.raises(InputError, match="'Lamprey' is blank"):
        read(text, species="lamprey")


def test_other_ways_to_write_the_day(read):
    fish = run_of(2011)
    both = zip(fish.items(), fish.cumsum(), strict=True)
    tables = [
        ["Year,Month,Day,Count", *(f"2011,{d:%b},{d.day},{n}" for d, n in fish.items())],
        ["year,doy,n", *(f"2011,{d.day_of_year},{n}" for d, n in fish.items())],
        ["year,mm-dd,value", *(f"2011,{d.month}-{d.day},{n}" for d, n in fish.items())],
        ["Date,2011,2012", "29-Feb,,", *(f"{d:%d-%b},{n}," for d, n in fish.items())],
        ["Date,Daily,Total to date", *(f"{d:%d/%m/%Y},{n},{t}" for (d, n), t in both)],
        [
            f"Species,{','.join(f'{d:%m/%d/%Y}' for d in fish.index)}",
            f"Shad,{','.join(map(str, fish))}",
        ],
        [
            "date,count",
            *(f"{d:%Y-%m-%d} {h}:00,{n / 2}" for d, n in fish.items() for h in (10, 15)),
        ],
        ["date,length,count", *(f"{d:%Y-%m-%d},480,1" for d, n in fish.items() for _ in range(n))],
    ]
    for lines in tables:
        dated = read("\n".join(lines) + "\n").dated
        assert dict(zip(dated["date"], dated["count"], strict=True)) == fish.to_dict(), lines[0]


@pytest.mark.parametrize("heading", ["Cumulative", "Mill"])
def test_weekly_running_totals_newest_first(read, heading):
    rows = '6/1/2019,"1,010"\n5/25/2019,"1,000"\n5/18/2019,--\n5/11/2019,400\n5/4/2019,60\n'
    counts = read(f"Week ending,{heading}\n{rows}4/27/2019,10\n")
    assert (list(counts.yearly["count"]), partial(counts)) == ([1010], [])
    assert list(counts.dated["count"]) == [10, 50, 340, 600, 10]
    assert counts.dated["start"][3] == pd.Timestamp("2019-05-12")


def test_weekly_and_monthly_counts_are_added_up(read):
    weeks = read("year,week,count\n2019,18,10\n2019,19,400\n2019,20,300\n2019,21,5\n")
    months = read("year,month,count\n2019,April,10\n2019,May,700\n2019,June,5\n")
    assert by_year(weeks) == by_year(months) == {("", 2019): 715}
    assert not partial(weeks) + partial(months)
    assert weeks.dated["start"][0] == pd.Timestamp("2019-04-30")


def test_a_partly_counted_year_is_said_to_be_so(read):
    outage = run_of(2003).astype(object)
    outage.iloc[45:50] = ""
    lull = pd.Series(0, pd.date_range("2005-04-01", "2005-04-20"))
    peak_lost = pd.concat([run_of(2006)[:2], run_of(2006)[-2:]])
    runs = [
        run_of(2000),
        run_of(2001),
        run_of(2002)[:30],
        outage,
        run_of(2004)[60:],
        lull,
        peak_lost,
    ]
    counts = read(daily(*runs, run_of(2007), run_of(2008), run_of(2009)[3:-3]))
    assert partial(counts) == [2002, 2003, 2004, 2005, 2006]
    assert "no count on 5 days" in counts.yearly["note"][3]
    assert partial(read(daily(run_of(2002)[:9].iloc[[0, 2, 1, *range(3, 9)]] * 9))) == [2002]
    said = "year,count,note\n2001,5,\n2002,5,as of 3 May\n2003,>5,\n2004,5,provisional\n"
    assert partial(read(said)) == [2002, 2003]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,count\n2001,5\n2001,6\n", "rows 2 and 3 give different counts"),
        ("year,count,estimate\n2001,5,6\n", "'count' and 'estimate'"),
        ("year,count\n2001,1.200\n2002,35\n", "could be 1 fish or 1200"),
        ("year,count\n2001,about 50\n2002,35\n", "row 2, column 'count'"),
        ("year,count\n2001,50-60\n2002,35\n", "not a number of fish"),
        ("year,count\n2001,12k\n2002,35\n", "not a number of fish"),
        ("year,count\n2001,-5\n2002,35\n", "cannot be -5"),
        ("year,count\n2001-03,5\n", "is not a year"),
        ("year,count\n2001,NC\n2002,\n", "a blank is not a zero"),
        ("year,temperature\n2001,5\n", "no column of counts"),
        ("date,count\n4/5/2001,5\n4/6/2001,2\n", "date_order"),
        ("year,date,count\n2002,2001-05-01,5\n", "is not in 2002"),
        ("year,alewife,coho\n2001,5,6\n", "has no American shad"),
        ("date,running total\n2001-05-01,500\n2001-05-08,20\n", "running total falls"),
        (daily(run_of(2001).cumsum()), "running totals or daily counts"),
    ],
    ids=lambda value: value[:28],
)
def test_an_ambiguous_table_is_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_dams_are_matched_to_a_river(read):
    merrimack = load_river("merrimack")
    table = "river,dam,year,count\nMerrimack R.,{},2001,5\nSaco,Skelton,2001,>3\n"
    for name in ("ESSEX", "Essex Dam fish lift", "Lawrence", "ESS", "Essex (east)", ""):
        counts = read(table.format(name)).on(merrimack)
        assert by_year(counts) == {("essex", 2001): 5}
        assert "Skelton" not in " ".join(counts.notes)
    routes = read(table.format("Pawtucket")).on(merrimack).barriers
    assert routes == {"pawtucket": ("pawtucket_bypass", "pawtucket_main")}
    with pytest.raises(InputError, match=r"'Esex'.*Did you mean 'Essex'"):
        read(table.format("Esex")).on(merrimack)
    with pytest.raises(InputError, match="could be Lock C1, "):
        read("year,Lock\n2001,5\n").on(load_river("hudson"))
    with pytest.raises(InputError, match="two counts for one dam in 2001"):
        read("year,Essex east,Essex west\n2001,5,6\n").on(merrimack)
    with pytest.raises(InputError, match="first to Milford or Orono"):
        read("year,count\n2001,5\n").on(load_river("penobscot"))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.tuples(st.sampled_from(["Mill", "Gorge", "Trout Brook"]), st.integers(1995, 2005)),
        st.integers(0, 3000) | st.integers(0, 10**7),
        min_size=1,
    ),
    st.sampled_from(["", "NC", "--"]),
    st.sampled_from(["{}", "{:,}", "{:,}*"]),
    st.sampled_from(["dam", "year"]),
)
def test_any_table_comes_back_as_written(tmp_path_factory, fish, blank, spelling, across):
    cells = pd.Series(fish).map(spelling.format).rename_axis(["dam", "year"])
    path = tmp_path_factory.mktemp("counts") / "table.csv"
    cells.unstack(across).fillna(blank).to_csv(path)
    assert by_year(read_counts(path)) == fish


def test_the_command_shows_and_saves_what_was_read(tmp_path, capsys):
    (tmp_path / "c.csv").write_text('Year,=Mill\n2001,"1,200"\n2002,\n2003,7 (partial)\n')
    with pytest.raises(SystemExit, match="0"):
        main(["counts", str(tmp_path / "c.csv"), "--json", "--out", str(tmp_path / "out")])
    rows = json.loads(capsys.readouterr().out)["counts"]
    assert [(r["year"], r["count"], r["partial"]) for r in rows] == [
        (2001, 1200, False),
        (2003, 7, True),
    ]
    assert (tmp_path / "out" / "counts.png").is_file()
    assert "no count for 2002" in str(shad_abm.counts(tmp_path / "c.csv"))


@real
def test_daily_counts_at_bonneville_add_up_to_the_published_years():
    days, years = (read_counts(SHARED / f"bonneville{end}.csv") for end in ("_daily", ""))
    assert by_year(days) == by_year(years)
    assert not partial(days)


@real
def test_weekly_totals_on_the_susquehanna_end_near_the_published_years():
    river = load_river("susquehanna")
    weekly = shad_abm.counts(SHARED / "susquehanna_weekly.csv", river=river).table
    yearly = by_year(read_counts(SHARED / "east_coast.csv").on(river))
    for row in weekly.itertuples():
        assert row.count == pytest.approx(yearly[row.dam, row.year], rel=0.04)
    halves = weekly.loc[weekly["dam"] == "conowingo", "half_by"]
    assert all(abs(day - datetime.datetime(day.year, 5, 8)).days <= 2 for day in halves)
