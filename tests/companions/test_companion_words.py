"""The companions say what was changed in words, with names and units."""

import shad_abm


def test_salmon_names_its_cases_dams_and_units():
    found = shad_abm.salmon(
        scenario="weldon-removed",
        upstream={"all": 0.9, "west_enfield": 0.5},
        smolt_cap={"2": 50_000},
        stocking="below-milford",
        replicates=2,
    )
    assert found.story.title == "Penobscot salmon: Weldon removed, modified"
    assert found.story.question.partition("with ")[2].removesuffix("?").split("; ") == [
        "upstream passage 50% at West Enfield and 90% elsewhere (not at Medway)",
        "Weldon removed",
        "smolt cap 50,000 smolts in unit 2",
        "the stocking plan “below Milford”",
    ]
    assert list(found.summary["cases"]) == ["weldon-removed, modified"]  # Programs go by this.


def test_salmon_cases_side_by_side_show_no_ids():
    found = shad_abm.salmon(scenario="weldon", replicates=2)
    cases = dict(found.story.tables[0].rows)
    assert cases["Existing dams"] == "8 generations"
    assert "impoundment mortality 0% at Weldon" in cases["Proposed"]
    assert not any(mark in str(found) for mark in ("west_enfield", "no-dams", " = "))


def test_the_coast_says_whose_survival_was_set():
    found = shad_abm.coast(river="saco", downstream=0.9, fishing_mortality=0.1, replicates=2)
    notes = " ".join(found.story.notes)
    assert "but for: downstream survival of adults 90%." in notes
    assert "defaults: fishing mortality 0.1 a year." in notes


def test_the_coast_names_dams_and_rivers():
    given = {"upstream": {"west_enfield": 0.9, "saco": 0.5}, "remove": ["milford"]}
    found = shad_abm.coast(river=["penobscot", "saco"], replicates=2, **given)
    said = "passage 90% at West Enfield and 50% at every dam of the Saco; Milford removed."
    assert said in " ".join(found.story.notes)


def test_stocking_says_what_was_changed():
    assert "With hatch share 0.2." in shad_abm.stocking(hatch_share=0.2).story.notes
