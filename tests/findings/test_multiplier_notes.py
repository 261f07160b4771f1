"""A multiplier or a relative change that does not do what its words suggest is never silent."""

import pytest
from tiny import straight

import shad_abm
from shad_abm.common.notes import Gravity
from shad_abm.findings.multiplier_notes import multiplier_notes

SMALL = {"years": 4, "n_agents": 20, "replicates": 1, "seed": 1, "workers": 1}
DEFAULTS = {"habitat_multiplier": 0.4, "productivity_multiplier": 0.5, "upstream": {"d1": 0.6}}
DEFAULTS["upstream"] |= {"d2": 0}
RIVER = straight(2, habitat=5000) | {"defaults": DEFAULTS}
DOUBLED = "takes the place of 0.4, and does not multiply it. So it is a rise, to 2 times as much."
TRIGGER = {"dam": "d1", "count": 1, "habitat_multiplier": 0.8}


def run(**given):
    return shad_abm.run(RIVER, **SMALL, **given)


@pytest.mark.parametrize(
    ("given", "words", "gravity"),
    [
        ({"habitat_multiplier": 0.8}, DOUBLED, Gravity.GRAVE),
        ({"changes": {3: {"habitat_multiplier": 0.8}}}, DOUBLED, Gravity.GRAVE),
        ({"triggers": [TRIGGER]}, DOUBLED, Gravity.GRAVE),
        ({"productivity_multiplier": 2}, "a rise, to 4 times as much", Gravity.CAUTION),
        ({"added_habitat": {"u1": 1000}}, "counts as habitat for 400.", Gravity.CAUTION),
        ({"changes": {2: {"added_habitat": {"u1": 1000}}}}, "habitat for 400.", Gravity.CAUTION),
        ({"upstream": {"d2": "x2"}}, "at d2 is 0, so multiplying it changes", Gravity.GRAVE),
        ({"bycatch": "x2"}, "Bycatch is 0, so multiplying it changes nothing", Gravity.GRAVE),
        ({"upstream": "loss x0.25"}, "opens it, with a passage of 75%", Gravity.GRAVE),
    ],
)
def test_it_is_said(given, words, gravity):
    (note,) = (note for note in run(**given).notes if words in note)
    assert note.gravity is gravity


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"habitat_multiplier": "x0.8", "upstream": "x1.2"},
        {"upstream": {"d2": "loss x0.5"}},
        {"changes": {9: {"habitat_multiplier": 0.8}}},
    ],
)
def test_what_does_as_it_says_gets_no_note(given):
    assert multiplier_notes(run(**given).study.request) == []


def test_a_study_says_it_too():
    assert DOUBLED in " ".join(
        shad_abm.compare(
            [{}, {"habitat_multiplier": 0.8}], river=RIVER, **SMALL | {"replicates": 2}
        ).notes
    )


def test_the_chance_that_is_quoted_for_a_stocked_larva_includes_productivity():
    found = run(stocked_larvae={"u1": 1000}, egg_survival=0.001)
    assert "with chance 0.005 on average" in " ".join(found.notes)
