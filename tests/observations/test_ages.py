"""Each layout of ages."""

from pathlib import Path

import pandas as pd
import pytest

import shad_abm
from shad_abm import InputError, load_river
from shad_abm.observations.ages import read_ages

SAMPLE = Path(__file__).parents[3] / "shared" / "data" / "counts" / "connecticut_ages.csv"
FISH = [(2010, 4), (2010, 4), (2010, 4), (2010, 5), (2011, 5), (2011, 5)]
TALLY = {(2010, 4): 3, (2010, 5): 1, (2011, 5): 2}


def each(heading, row):
    rows = (row.format(n=n, year=year, age=age) for n, (year, age) in enumerate(FISH, 1))
    return "\n".join([heading, *rows, ""])


LAYOUTS = {
    "tally": "year,sex,age,fish\n2010,F,4,2\n2010,M,4,1\n2010,F,5,1\n2011,M,5,2\n2011,M,6,0\n",
    "pooled too": "year,sex,age,n\n2010,F,4,3\n2010,Both,4,3\n2010,F,5,1\n2011,M,5,2\n",
    "ages across": "Year,Age 3,Age 4,Age 5+,Total\n2010,,3,1,4\n2011,0,-,2,2\nTotal,0,3,3,6\n",
    "shares": "Year,N,4,5\n2010,4,75%,25%\n2011,2,0%,100%\n",
    "years across": "Age,2010,2011\n4,3,\n5,1,2\n",
    "sexes across": "Year,Age,Males,Females,Total\n2010,4,1,2,3\n,5,0,1,1\n2011,5,2,,2\n",
    "each fish": each("Sex,Age,FL,yearCollected", "R,{age},450,{year}") + "B,NA,400,2011\n",
    "numbered fish": each("Fish,Date,Age (years)", "{n},5/6/{year},{age}"),
    "two readers": each("Year,Scale age,Final age", "{year},3,{age}"),
    "growth": each("year,age,backCalculated", "{year},{age},FALSE") + "2010,1,TRUE\n",
    "species": each("year,species,age", "{year},AMS,{age}") + "2010,alewife,3\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "ages.csv").write_text(text)
        return read_ages(tmp_path / "ages.csv")

    return read


def tally(ages):
    return {(row.year, row.age): row.fish for row in ages.tally.itertuples()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_read_alike(read, layout):
    assert tally(read(LAYOUTS[layout])) == TALLY


def test_a_bare_column_of_ages_has_no_year(read):
    assert tally(read("age\n4\n5\n4\n")) == {(pd.NA, 4): 2, (pd.NA, 5): 1}
    assert tally(read_ages(pd.DataFrame(FISH, columns=["year", "age"]))) == TALLY


def test_ages_of_other_rivers_are_left_out(read):
    ages = read("river,year,age,fish\nSaco,2010,4,3\nHudson,2010,7,1\n")
    assert tally(ages.on(load_river("saco"))) == {(2010, 4): 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,4,5\n2010,0.75,0.25\n", "how many fish were aged"),
        ("age,fish\n4,0.75\n5,0.25\n", "how many fish were aged"),
        ("age,percent\n4,70\n5,20\n6,10\n", "no column of fish"),
        ("age,fish\n450,1\n", "not an age in whole years"),
        ("age,fish\n4.2,1\n", "not an age in whole years"),
        ("age,fish\n4,-1\n", "cannot be negative"),
        ("scale age,otolith age\n4,5\n", "'scale age' and 'otolith age'"),
    ],
)
def test_doubtful_ages_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.skipif(not SAMPLE.is_file(), reason="the agency's file is not here")
def test_the_connecticut_sample_has_its_published_mean():
    summary = shad_abm.counts(SAMPLE).summary
    assert sum(row["fish"] for row in summary["tally"]) == 3046
    assert summary["mean_age"] == pytest.approx(4.55, abs=0.005)
    assert summary["ages"]["3"] + summary["ages"]["4"] == pytest.approx(0.48, abs=0.005)


def test_a_sex_that_is_not_recognised_gets_a_note(tmp_path):
    (path := tmp_path / "ages.csv").write_text("Sex,Age,Fish\nF,4,2\nFem,5,3\nU,4,1\n,6,1\n")
    ages = read_ages(path)
    assert ages.by_sex.groupby("sex")["fish"].sum().to_dict() == {"": 5, "female": 2}
    assert any(note.startswith("A sex written as 'Fem' was not") for note in ages.notes)
