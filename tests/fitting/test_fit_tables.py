"""What a fit makes of its two tables, short of fitting."""

import pandas as pd
import pytest

from shad_abm.files.inputs import unasked
from shad_abm.files.open_points import UnsettledError
from shad_abm.questions.fit.inputs import Observed, gather
from shad_abm.scenario.request import prepare

COUNTS = pd.DataFrame({"Year": [2001, 2002, 2003, 2004], "Count": [900, 700, 800, 950]})
AGES = pd.DataFrame({"Age": [4, 5], "Fish": [300, 100]})


def inputs(**observed):
    request = prepare("merrimack", None, {})
    return gather(Observed(**observed), request.river, request.settings)


def test_ages_with_no_year_are_one_sample_of_the_usual_ages():
    found = inputs(counts=COUNTS, ages=AGES)
    assert found.evidence.aged_fish[:, 3:5].tolist() == [[75 / 4, 25 / 4]] * 4
    assert found.aged == "the ages of 400 fish of no stated year"
    alone = inputs(ages=AGES)
    assert alone.evidence.aged_fish.sum(axis=0)[3:5] == pytest.approx([75, 25])
    assert any("mean nothing" in note for note in alone.notes)


def test_each_table_takes_its_own_roles_and_its_questions_name_it():
    ages = AGES.rename(columns={"Fish": "Liczba"})
    counts = COUNTS.rename(columns={"Year": "Rok"})
    with pytest.raises(UnsettledError) as caught:
        inputs(counts=counts, ages=ages, role="Rok=year")
    assert [question.key for question in caught.value.questions] == ["ages:Liczba"]
    found = inputs(counts=counts, ages=ages, role=["Rok=year", "ages:2=count"])
    assert found.columns == {
        "counts:Rok": "year",
        "counts:Count": "count",
        "ages:Age": "age",
        "ages:Liczba": "count",
    }


def test_an_older_study_is_repeated_on_the_assumptions_that_it_made():
    counts = COUNTS.assign(**{"Night count": [9, 3, 7, 1]})
    with pytest.raises(UnsettledError):
        inputs(counts=counts)
    with unasked(True):
        evidence = inputs(counts=counts, ages=AGES).evidence
    assert list(evidence.counts[:, 0]) == list(COUNTS["Count"])
    assert list(evidence.aged_fish.sum(axis=1)) == [0, 0, 0, 400]
