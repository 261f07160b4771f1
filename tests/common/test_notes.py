import copy
import json
import pickle

import pytest

from shad_abm.common.errors import InputError, located
from shad_abm.common.notes import Gravity, Note, gravest_first
from shad_abm.common.phrases import Command, Phrase, Setting, Voice, give

NOTE = Note(
    Phrase("The dam {} has no {}.", "Mill {} --out", Setting("habitat_unit")),
    "If they are areas, every result is wrong.",
    Phrase("Give {}, or see {}.", Setting("habitat_unit", "ha"), Command("rivers show", "saco")),
    Gravity.GRAVE,
)


class Reader(Voice):
    def setting(self, setting):
        return setting.name.replace("_", " ")

    def can_follow(self, remedy):
        return False


def test_a_surface_words_settings_and_leaves_names_and_risks_alone():
    assert NOTE.worded(Reader()) == (
        "The dam Mill {} --out has no habitat unit. If they are areas, every result is wrong."
    )
    assert NOTE.endswith("Give `habitat_unit='ha'`, or see `shad-abm rivers show saco`.")


def test_a_note_survives_workers_copies_and_files():
    stored = Note.from_json(json.loads(json.dumps(NOTE.to_json())))
    raised = pickle.loads(pickle.dumps(InputError(NOTE))).note
    for again in (stored, raised, copy.deepcopy(NOTE)):
        assert again.to_json() == NOTE.to_json()
        assert again.worded(Reader()) == NOTE.worded(Reader())


def test_an_error_keeps_its_remedy_when_it_is_located():
    with pytest.raises(InputError) as raised, located("dams.csv"):
        raise InputError("has no unit.", remedy=give("unit"))
    assert str(raised.value) == "dams.csv: has no unit. Give `unit`."
    assert raised.value.note.worded(Reader()) == "dams.csv: has no unit."


def test_the_gravest_come_first_and_each_once():
    assert gravest_first(["b", Note("c", "Risk."), "a", NOTE, "b"]) == [NOTE, "c Risk.", "b", "a"]
