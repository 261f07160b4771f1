"""Only adults going up are counted, and each of them once, at its own dam and year."""

import pandas as pd
import pytest

from shad_abm import InputError
from shad_abm.observations.ages import read_ages
from shad_abm.observations.counts import read_counts


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "counts.csv").write_text(text, encoding="utf-8")
        return read_counts(tmp_path / "counts.csv")

    return read


def by_year(counts):
    return {(row.dam, row.year): row.count for row in counts.yearly.itertuples()}


@pytest.mark.parametrize("whole", ["Both", "Combined", "All ladders", "Dam total"])
def test_a_row_for_the_whole_is_not_added_to_its_parts(read, whole):
    parts = "Year,Ladder,Count\n2001,East,10\n2001,West,5\n2002,East,10\n2002,West,3\n"
    found = read(f"{parts}2001,{whole},15\n2002,{whole},\n2003,{whole},7\n")
    assert by_year(found) == {("", 2001): 15, ("", 2002): 13, ("", 2003): 7}
    assert not found.yearly["partial"].any()
    with pytest.raises(InputError, match=r"row 6 seems to be the total"):
        read(f"{parts}2001,{whole},12\n")


@pytest.mark.parametrize("heading", ["Stage", "Life stage"])
def test_juveniles_are_not_added_to_adults(read, heading):
    found = read(f"Year,{heading},Count\n2001,Adult,5\n2001,Juvenile,300\n2002,YOY,6\n")
    assert by_year(found) == {("", 2001): 5}
    assert "Young fish were left out: rows 3 and 4." in found.notes


def test_a_multiple_in_a_heading_is_no_dam(read):
    assert by_year(read("Year,Shad (x1000)\n2001,12\n")) == {("", 2001): 12_000}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        *(
            (f"Year,Dam,Shad ({unit})\n2001,Mill,12\n", "not in single fish")
            for unit in ("x100", "hundreds", "k", "M", "lbs", "x10000")
        ),
        ("Year,Shad downstream\n2001,12\n", "no column of counts"),
        ("Year,Count,Units\n2001,12,thousands\n", "not in single fish"),
        ("Year,Species,Count\n2001,Juvenile shad,12\n", "only counts of young fish"),
        ("Year,Sex,Origin,Count\n2001,M,All,9\n2001,Both,Wild,8\n", "divided in two ways"),
    ],
)
def test_what_is_no_count_of_adults_is_refused(read, text, said):
    with pytest.raises(InputError, match=said):
        read(text)


@pytest.mark.parametrize(("heading", "parts"), [("Sex", "MF"), ("Origin", ["Wild", "Hatchery"])])
def test_each_aged_fish_counts_once_whether_or_not_its_year_is_divided(heading, parts):
    table = {"Year": [2001] * 3 + [2002], heading: [*parts, "All", "All"], "Age": 4}
    tally = read_ages(pd.DataFrame(table | {"Fish": [10, 5, 15, 40]})).tally
    assert dict(zip(tally["year"], tally["fish"], strict=True)) == {2001: 15, 2002: 40}


def test_ages_whose_title_names_another_species_are_refused(tmp_path):
    (tmp_path / "ages.csv").write_text("Ages of alewife\n\nYear,Age,Fish\n2001,4,10\n2001,5,30\n")
    with pytest.raises(InputError, match="has no American shad"):
        read_ages(tmp_path / "ages.csv", "shad")


@pytest.mark.parametrize(
    ("heading", "kept", "other"),
    [("Species", "Shad", "Alewife"), ("Direction", "Up", "Down"), ("Stage", "Adult", "Juvenile")],
)
def test_a_merged_label_holds_though_its_own_row_is_left_out(read, heading, kept, other):
    rows = f"Mill,2001,{kept},1\n,,{other},5\nGorge,2002,{other},6\n,,{kept},12\n"
    found = read(f"Dam,Year,{heading},Count\n{rows}")
    assert by_year(found) == {("Mill", 2001): 1, ("Gorge", 2002): 12}


def test_a_merged_year_of_ages_holds_though_its_own_row_is_of_another_species():
    table = {"Year": ["2001", "2002", ""], "Species": ["Shad", "Alewife", "Shad"], "Age": 4}
    tally = read_ages(pd.DataFrame(table | {"Fish": [5, 6, 12]}), "shad").tally
    assert dict(zip(tally["year"], tally["fish"], strict=True)) == {2001: 5, 2002: 12}


def test_a_column_of_fish_going_down_is_not_read(read):
    found = read("Year,Shad,Shad downstream\n2001,12,7\n")
    assert by_year(found) == {("", 2001): 12}
    assert "'Shad downstream' (another quantity)" in found.account.said
