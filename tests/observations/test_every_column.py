"""A column that could change the answer is used or asked about, and is never passed over."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shad_abm
from shad_abm import InputError
from shad_abm.cli import main
from shad_abm.files.open_points import UnsettledError
from shad_abm.observations.counts import read_counts

WEEKS = [10, 40, 200, 250, 300, 150, 40, 10]  # Half have come by the end of the fourth.
SUNDAYS = pd.date_range("2018-04-15", periods=8, freq="7D")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return shad_abm.counts(tmp_path / "table.csv", **options).summary

    return read


def lines(heading, rows):
    return "\n".join([heading, *rows, ""])


def fish(summary):
    """By age, or by year."""
    rows, key, number = (summary.get("tally"), "age", "fish")
    if rows is None:
        rows, key, number = summary["counts"], "year", "count"
    return pd.DataFrame(rows).groupby(key)[number].sum().to_dict()


def weekly(heading, row, fish=WEEKS):
    days = zip(SUNDAYS - pd.Timedelta(days=6), SUNDAYS, fish, strict=True)
    return lines(heading, (row.format(i=i, a=a, b=b, n=n) for i, (a, b, n) in enumerate(days, 1)))


@pytest.mark.parametrize(
    "table",
    [
        "Fish_No,Age\n7,4\n19,4\n20,4\n88,5\n",
        "Sex,Age,Size\nM,4,41\nM,4,43\nF,4,44\nF,5,49\n",
        "Number,Age\n1,4\n2,4\n3,4\n4,5\n",
        "pool,age,catch\nA,4,2\nB,4,1\nB,5,1\n",
        "pool,age,catch\nA,4,2\nB,4,1\nB,5,1\nAll,4,3\nAll,5,1\n",
        "Age,Spawning marks,No. sampled\n4,0,2\n4,1,1\n5,1,1\nTotal,,4\n",
        "Year,age4,age5plus\n2001,3,1\n",
        "Year,Age 2,Age 4,Age 5 and older,Unaged\n2001,0,3,1,9\n",
        "Year,Male age 4,Female age 4,Female age 5\n2001,2,1,1\n",
        "tag,knownAge,reader1\na,4,4\nb,4,5\nc,4,4\nd,5,5\n",
        lines("Age,Ring", (f"{age},{n + 1}" for age in (4, 4, 5, 4) for n in range(age))),
    ],
    ids=lambda table: table.split("\n")[0],
)
def test_ages_are_read_at_once(read, table):
    assert fish(read(table)) == {4: 3, 5: 1}


@pytest.mark.parametrize(
    ("table", "role", "expected"),
    [
        ("ageO,ageS\n4,3\n5,5\n", {"ageO": "age"}, {4: 1, 5: 1}),
        ("ID,age1,age2\na,4,3\nb,5,5\n", {"age2": "age"}, {3: 1, 5: 1}),
        ("Age,Liczba\n4,30\n5,12\n", {"Liczba": "count"}, {4: 30, 5: 12}),
        ("Age,Fish\n4,\n5,\n", {"Fish": "label"}, {4: 1, 5: 1}),
        ("Age,Fish no.\n4,30\n5,12\n", {"Fish no.": "label"}, {4: 1, 5: 1}),
        ("Fish ID,Age\na,4\na,4\nb,5\nb,5\n", {"Fish ID": "fish_id"}, {4: 1, 5: 1}),
        ("ID,Age\na,1\na,2\na,3\nb,1\nb,2\n", {"ID": "fish_id"}, {2: 1, 3: 1}),
        ("Year,Age 4,Age 5,Over 6\n2001,1,2,3\n", {"Over 6": "age_count"}, {4: 1, 5: 2, 7: 3}),
        ("Date,7,8,9\n2001-05-01,1,2,3\n", {"7": "hour_count"}, {2001: 6}),
        ("Year,4,5,6\n2001,10,9000,90\n", {"4": "month_count"}, {2001: 9100}),
        (
            "Year,dayCount,nightCount\n2001,9,2\n",
            {"dayCount": "count", "nightCount": "count"},
            {2001: 11},
        ),
        ("Year,Count,Video count\n2001,9,12\n", {"Video count": "count"}, {2001: 12}),
        ("Date,Day,Night\n2001-05-01,9,2\n", {"Day": "count", "Night": "count"}, {2001: 11}),
        ("Year,photo,video\n2001,9,12\n", {"video": "count"}, {2001: 12}),
        ("Year,Count,Count\n2001,9,12\n", {"Count column 3": "count"}, {2001: 12}),
        ("Year,May,June,Total\n2001,9,1,25\n", {"Total": "count"}, {2001: 25}),
        ("otoliths,scales\n4,3\n5,5\n", {"scales": "age"}, {3: 1, 5: 1}),
        ("Year,Gate,Count\n2001,a,9\n2001,b,9\n", {"Gate": "part"}, {2001: 18}),
        ("Date,Count\n2001-05-01,2\n2001-05-01,3\n", {"Date": "log_date"}, {2001: 5}),
        (
            weekly("Week ending,Fish per day", "{b:%F},{n}"),
            {"Fish per day": "daily_mean"},
            {2018: 7000},
        ),
    ],
    ids=lambda value: value.split("\n")[0] if isinstance(value, str) else "",
)
def test_what_is_open_is_asked_and_an_offered_answer_settles_it(read, table, role, expected):
    with pytest.raises(UnsettledError) as caught:
        read(table)
    offered = {(q.key, choice) for q in caught.value.questions for choice in q.choices}
    assert set(role.items()) <= offered
    summary = read(table, role=role)
    assert fish(summary) == expected
    assert fish(read(table, role=summary["columns"])) == expected


@pytest.mark.parametrize(
    "table",
    [
        weekly("Week ended,Count", "{b:%F},{n}") + "2018 total,1000\n",
        weekly("Year,Week,First date,Count", "2018,{i},{a:%F},{n}"),
        weekly("Year,Week of,Count", "2018,{a.month}/{a.day}-{b.month}/{b.day},{n}"),
        weekly("Year,Week,Count", "2018,{a:%b} {a.day}-{b:%b} {b.day},{n}").replace("-Apr ", "-"),
        weekly("Year,Week,Monday,Count", "2018,{i},{a:%F},{n}"),
        weekly("W/E,Count", "{b:%F},{n}"),
        weekly("Week,Count", "{b:%G-W%V},{n}"),
        weekly("Period,Count", "{a:%F} to {b:%F},{n}"),
        weekly("Year,ISO week,Count", "2018,{b.week},{n}"),
        lines(f"Year,{','.join(f'Wk{n}' for n in range(15, 23))}", [f"2018,{str(WEEKS)[1:-1]}"]),
    ],
    ids=lambda table: table[:24],
)
def test_each_week_lands_on_its_own_days(read, table):
    (year,) = read(table)["counts"]
    assert (year["dam"], year["count"], year["half_by"]) == (None, 1000, "2018-05-06")


def test_a_named_count_outweighs_columns_of_ages(read):
    assert fish(read("Year,w,x4,x5\n2001,900,3,1\n", role="w=count")) == {2001: 900}


def test_months_are_no_dams(read):
    (year,) = read("Year,Apr,May,Jun,Total\n2001,5,700,20,725\n")["counts"]
    assert (year["dam"], year["count"]) == (None, 725)


def test_a_log_is_added_up_without_the_fish_going_down(read):
    entries = [(2, "Up"), (2, "Up"), (3, "Up"), (1, "Down")]
    rows = (f"2001-05-0{day},{n},{way}" for day in (1, 2) for n, way in entries)
    summary = read(lines("Date,Count,Way", rows))
    assert fish(summary) == {2001: 14}
    assert any(note.startswith("2 fish going downstream") for note in summary["notes"])


@pytest.mark.parametrize(
    ("heading", "row", "partial"),
    [
        ("Date,Start,End,Count", "{b:%F},8:05,8:15,{n}", True),
        ("Date,Minutes counted,Count", "{b:%F},10,{n}", True),
        ("Date,10-minute count", "{b:%F},{n}", True),
        ("Date,Time,Count", "{b:%F},8:05-8:15,{n}", True),
        ("Start,End,Count", "{b:%F} 8:05,{b:%F} 8:15,{n}", True),
        ("Date,Minutes per hour,Count", "{b:%F},30,{n}", True),
        ("Date,Sample count", "{b:%F},{n}", True),
        ("Date,Hours counted,Count", "{b:%F},3,{n}", True),
        ("Date,Start,End,Count", "{b:%F},6:00,18:00,{n}", False),
    ],
)
def test_samples_are_marked_and_not_scaled(read, heading, row, partial):
    (year,) = read(weekly(heading, row))["counts"]
    assert (year["count"], year["partial"]) == (1000, partial)
    assert "not scaled up" in year["note"]


def test_a_named_column_is_placed_at_the_dam_that_heads_it():
    table = pd.DataFrame({"Jahr": [2001], "Holtwood": [5], "Conowingo": [90], "Anzahl": [7]})
    river = shad_abm.load_river("susquehanna")

    def dams(*role):
        return list(read_counts(table, role=role).on(river).yearly["dam"])

    assert (dams("Holtwood=count"), dams("Anzahl=count")) == (["holtwood"], ["conowingo"])
    with pytest.raises(InputError, match="would be added up"):
        dams("Holtwood=count", "Conowingo=count")


def test_roles_are_said_first_stored_and_repeated(tmp_path, capsys):
    (path := tmp_path / "ages.csv").write_text("2001;4;30\n2001;5;10\n")
    roles = [word for role in ("1=year", "2=age", "3=count") for word in ("--role", role)]
    with pytest.raises(SystemExit, match="0"):
        main(["counts", str(path), *roles, "--out", str(tmp_path / "out")])
    printed = " ".join(capsys.readouterr().out.split())
    assert printed.index("the age from 'column 2'") < printed.index("the ages of 40 fish")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["columns"] == {"column 1": "year", "column 2": "age", "column 3": "count"}
    path.unlink()
    with pytest.raises(SystemExit, match="0"):
        main(["repeat", str(tmp_path / "out")])


NAMES = {
    "year": ["Year", "YEAR", "run_year", "Jahr", "År"],
    "date": ["Date", "CountDate", "Fecha", "Dato"],
    "month": ["Month", "Mois", "Måned"],
    "sex": ["Sex", "Kjønn"],
    "age": ["Age", "AGE", "finalAge", "Est.Age", "Alter"],
    "fish": ["Count", "Fish", "N", "Number of fish", "catch", "Liczba", "Total"],
}
SPARE = {
    "Fish_No": lambda n, rng: 100 + np.cumsum(rng.integers(1, 9, n)),
    "No.": lambda n, rng: np.arange(1, n + 1),
    "ID": lambda n, rng: [f"k{i}" for i in range(n)],
    "Size": lambda n, rng: rng.integers(35, 55, n),
    "Water temp": lambda n, rng: rng.integers(8, 22, n),
    "Pegel": lambda n, rng: rng.integers(10, 40, n) / 10 + 0.05,
    "Observer": lambda n, rng: rng.choice(["AB", "CD"], n),
    "Comments": lambda n, rng: rng.choice(["", "high water"], n),
    "Empty": lambda n, rng: [""] * n,
}


def laid_out(layout, rng):
    """A table by the roles of its columns, and its fish by age or by year."""
    if layout.endswith("ages"):
        index = pd.MultiIndex.from_product([[2001, 2002], ["F", "M"], [3, 4, 5]])
        table = index.to_frame(False, ["year", "sex", "age"]).assign(fish=rng.integers(1, 9, 12))
        truth = table.groupby("age")["fish"].sum().to_dict()
        if layout == "single ages":
            table = table.loc[table.index.repeat(table.pop("fish"))]
        elif layout == "columns of ages":
            wide = table.pivot(index=["year", "sex"], columns="age", values="fish")
            table = wide.add_prefix("Age ").reset_index()
        return table, truth
    days = pd.to_datetime([f"{y}-{m}-{d}" for y in (2001, 2002) for m in (4, 5) for d in (14, 15)])
    table = pd.DataFrame({"year": days.year, "month": days.month_name()})
    table["fish"] = rng.integers(0, 900, len(days))
    truth = table.groupby("year")["fish"].sum().to_dict()
    if layout == "days":
        return table[["fish"]].assign(date=days.strftime("%F")), truth
    sums = table.groupby(["year", "month"][: 1 + (layout != "years")])["fish"].sum()
    return (sums.unstack() if layout == "columns of months" else sums).reset_index(), truth


LAYOUTS = ["tallied ages", "single ages", "columns of ages", "days", "months", "years"]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([*LAYOUTS, "columns of months"]),
    st.fixed_dictionaries({role: st.sampled_from(names) for role, names in NAMES.items()}),
    st.lists(st.sampled_from(list(SPARE)), max_size=4, unique=True),
    st.integers(0, 1000),
)
def test_a_disguised_table_gives_its_answer_or_a_message(layout, names, spare, seed):
    rng = np.random.default_rng(seed)
    table, truth = laid_out(layout, rng)
    own = {names[role]: role for role in table if role in names}
    table = table.rename(columns=names).assign(**{h: SPARE[h](len(table), rng) for h in spare})
    table = table.iloc[rng.permutation(len(table)), rng.permutation(table.shape[1])]
    try:
        summary = shad_abm.counts(table.reset_index(drop=True).rename_axis(columns=None)).summary
    except InputError:
        # Whatever was refused, roles settle.
        summary = shad_abm.counts(table, role=own | dict.fromkeys(spare, "ignore")).summary
    assert fish(summary) == truth
    assert set(summary["columns"]) == set(table)
