"""No study gives herring the name, or the recovery target, of shad."""

import pytest

import shad_abm

QUICK = {"years": 3, "n_agents": 20, "replicates": 2, "seed": 1, "workers": 1}
SHADS_TARGET = "633,000"


@pytest.mark.parametrize(
    ("study", "asked"),
    [
        ("sweep", {"upstream": [0.5, 1]}),
        ("compare", {"scenarios": ["default", "no-passage"]}),
        ("standard", {"target": "50%"}),
    ],
)
def test_a_study_of_herring_speaks_of_shad_only_to_say_what_it_borrows(study, asked):
    found = getattr(shad_abm, study)(species="alewife", **asked, **QUICK)
    assert found.story.title.endswith("(alewife)")
    assert "shad" not in str(found).partition("\nNotes\n")[0].lower()
    assert SHADS_TARGET not in str(found)


def test_a_sweep_over_species_does_not_hold_all_to_one_target():
    found = shad_abm.sweep(species=["shad", "alewife"], **QUICK)
    assert SHADS_TARGET not in found.summary["answer"]
    assert list(found.table["p_target"].isna()) == [False, True]
