"""Several results as one document, which a reader with no terminal can follow."""

import re
import shutil

import pytest
from report_text import text_of

import shad_abm
from shad_abm import InputError

SMALL = {"years": 12, "n_agents": 40, "replicates": 3, "seed": 2, "workers": 1}
NASTY = 'a_b `c` --d <b>&amp;{{ e }} "f"\x07'
DAMS = """Dam,km,Acres,Upstream passage,Downstream survival
Baker Falls,10,300,0.7,0.92
Cotton Mill,25,500,0.5,0.8
"""


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    home = tmp_path_factory.mktemp("results")
    (home / "dams.csv").write_text(DAMS)
    with pytest.warns(shad_abm.InputWarning):
        river = shad_abm.import_river(home / "dams.csv", name="Mill River")
    options = {"today": "default", NASTY[:-1]: {"downstream": {"cotton_mill": 0.95}}}
    shad_abm.run(river, downstream=0.9, out=home / "run", **SMALL)
    shad_abm.compare(options, river, out=home / "options", **SMALL)
    shad_abm.standard(river, target=100, out=home / "least", **SMALL)
    return [home / name for name in ("run", "options", "least")]


@pytest.mark.parametrize("name", ["all.html", "all.docx"])
def test_results_join_into_one_numbered_document(folders, cli, tmp_path, name):
    front = ["--title", NASTY, "--author", "Fisheries office", "--project", "P-0000"]
    assert cli("report", *folders, *front, "--out", tmp_path / name).code == 0
    text = text_of(tmp_path / name)
    prose, appendix = text.split("Appendix A.")

    assert NASTY[:-1] + "\N{REPLACEMENT CHARACTER}" in prose
    assert "Prepared by: Fisheries office" in prose
    headings = re.findall(
        r"^\d\. (Summary|The river|Methods|Results|Assumptions and limits|References)$", prose, re.M
    )
    assert len(headings) == 6
    for kind, count in (("Figure", 4), ("Table", 13)):
        numbers = [int(n) for n in re.findall(rf"^{kind} (\d+)\. ", text, re.M)]
        assert numbers == list(range(1, len(numbers) + 1))
        assert len(numbers) >= count

    assert f"Under option 2 ({NASTY[:-1]})" in prose
    ours = prose.replace(NASTY[:-1], "")
    assert not re.findall(r"`|(?<![\w-])--\w+|\w+_\w+|shad-abm", ours)
    assert "0.7 (baker_falls)" in appendix
    assert "marine_survival" not in appendix
    assert len(re.findall(r"\b[0-9a-f]{64}\b", appendix)) >= 6


def test_several_folders_are_reported_in_the_working_folder(folders, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert shad_abm.report(folders).resolve() == tmp_path / "report.html"


def test_a_form_that_is_not_written_is_refused(folders, tmp_path):
    with pytest.raises(InputError, match=r"End its name in \.html or \.docx"):
        shad_abm.report(folders, tmp_path / "filing.pdf")


def test_a_note_says_which_results_it_holds_for(tmp_path):
    for name, rule in (("a", "once"), ("b", "exact"), ("c", "once")):
        shad_abm.run(upstream=0.8, timing_rule=rule, out=tmp_path / name, **SMALL)
    text = text_of(shad_abm.report([tmp_path / name for name in "abc"], tmp_path / "all.html"))
    assert text.count("Under the “once” timing rule") == 1
    assert "In sections 4.1 and 4.3: Under the “once” timing rule" in text


@pytest.mark.parametrize("brook", ["Brook", "St. Pierre Brook", "Mill Brook (north)"])
def test_an_assumption_outlives_the_option_that_would_change_it(tmp_path, brook):
    table = f"Dam,km,Acres,Channel\nLow,10,300,\nSide,25,100,{brook}\nHigh,30,100,\n"
    (tmp_path / "dams.csv").write_text(table)
    with pytest.warns(shad_abm.InputWarning):
        river = shad_abm.import_river(tmp_path / "dams.csv")
    shad_abm.run(river, out=tmp_path / "run", **SMALL)
    prose, _ = text_of(shad_abm.report(tmp_path / "run")).split("Appendix A.")
    assert f"20.00% of the fish at its fork turn into {brook}, in proportion to habitat." in prose
    assert "and so decides which dams its fish must pass." in prose
    shad_abm.run(river, upstream_share={brook: 0.5}, out=tmp_path / "half", **SMALL)
    assert "20.00% of the fish" not in text_of(shad_abm.report(tmp_path / "half"))
    assert "so every fish passes there unless a run sets another rate." in prose


def test_a_report_of_two_species_says_which_is_meant(folders, tmp_path):
    with pytest.warns(shad_abm.InputWarning):
        river = shad_abm.import_river(folders[0].parent / "dams.csv", name="Mill River")
    shad_abm.standard(
        river, species=["shad", "alewife"], target="30%", out=tmp_path / "both", **SMALL
    )
    path = shad_abm.report([tmp_path / "both", folders[1]], tmp_path / "all.html")
    prose, appendix = text_of(path).split("Appendix A.")
    assert "options compared (American shad). How does the run" in prose.split("2. The river")[0]
    assert "For American shad: Habitat is in acres, and each produces 101.17 adults." in prose
    assert not re.findall(r"\w+_\w+|growth t0", prose.replace(NASTY[:-1], ""))
    assert re.search(r"adults_per_acre: .*\nFor alewife: 200\nThe species, on this river", appendix)
    assert re.search(r"\ndownstream: .*\nvaried\n", appendix)
    assert "For alewife, egg survival (taken from another model)" in appendix


def test_word_cannot_part_a_loss_from_its_sign(tmp_path):
    shad_abm.compare(["default", {"downstream": 0.3}], out=tmp_path / "worse", **SMALL)
    text = text_of(shad_abm.report(tmp_path / "worse", tmp_path / "worse.docx"))
    assert "a difference of \N{MINUS SIGN}" in text
    assert not re.findall(r"[\s(]-\d", text.split("Appendix A.")[0])
    assert "years 3-12" in text


def test_an_altered_result_is_marked_where_it_stands(folders, tmp_path):
    copy = shutil.copytree(folders[1], tmp_path / "edited")
    (copy / "differences.csv").write_text("edited")
    with pytest.warns(shad_abm.InputWarning, match="was altered"):
        text = text_of(shad_abm.report([folders[0], copy], tmp_path / "all.html"))
    assert re.search(r"\n4\.2\. .*\nThe folder “edited” was altered", text)
    assert not re.search(r"\n4\.1\. .*\nThe folder", text)
