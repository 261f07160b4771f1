"""A river file holds an assumption as a sentence, or with its risk, gravity and remedy."""

import pickle
import tomllib

import pytest
import tomli_w

import shad_abm
from shad_abm.common.notes import Gravity
from shad_abm.findings.assumed import assumptions

LOW = {
    "fact": "The mill passes every fish.",
    "risk": "The run is overstated.",
    "remedy": ["Give ", {"setting": "upstream.cataract", "value": "0.5"}, "."],
    "gravity": "grave",
    "unless": ["upstream.cataract"],
}


def saco_with(*assumed):
    return shad_abm.load_river(shad_abm.load_river("saco").document() | {"assumptions": assumed})


def test_an_assumption_survives_a_file_and_a_worker():
    river = saco_with("It is wet --really.", LOW)
    for again in (
        shad_abm.load_river(tomllib.loads(tomli_w.dumps(river.document()))),
        pickle.loads(pickle.dumps(river)),
    ):
        assert list(again.document()["assumptions"]) == ["It is wet --really.", LOW]
        assert [each.gravity for each in again.assumptions] == [Gravity.GRAVE, Gravity.REMARK]


@pytest.mark.parametrize(
    ("given", "holds"),
    [({}, True), ({"spring": 0.5}, True), ({"cataract": 0.5}, False), (0.5, False)],
)
def test_it_goes_unsaid_once_a_run_sets_what_it_is_about(given, holds):
    river = saco_with(LOW)
    settings = shad_abm.prepare(river, None, {"upstream": given} if given else {}).settings
    assert bool(assumptions(river, settings)) == holds


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"risk": "Much."}, "fact: is missing"),
        ({"fact": "A.", "rsk": "B."}, "Did you mean 'risk'"),
        ({"fact": "A.", "gravity": "dire"}, "grave, caution, remark"),
        ({"fact": "A.", "remedy": [{"setting": 3}]}, "remedy: .* cannot be read"),
        ({"fact": "A\x07."}, "control character"),
        (2.5, "expected text"),
    ],
)
def test_a_faulty_assumption_is_refused_by_its_place(wrong, message):
    with pytest.raises(shad_abm.InputError, match=f"assumptions entry 1: .*{message}"):
        saco_with(wrong)
