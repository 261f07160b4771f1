"""Several results as one document, which a reader with no terminal can follow."""

import html
import re

import docx
import pytest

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


def text_of(path):
    if path.suffix == ".html":
        body = path.read_text(encoding="utf-8").partition("<body>")[2]
        return html.unescape(re.sub(r"<[^>]*>", "", body.replace("</td>", "\n")))
    paragraphs = docx.Document(path).element.xpath("//w:p")
    return "\n".join("".join(t.text or "" for t in p.xpath(".//w:t")) for p in paragraphs)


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


def test_an_assumption_outlives_the_option_that_would_change_it(tmp_path):
    table = "Dam,km,Acres,Channel\nLow,10,300,Main stem\nSide,25,100,Brook\nHigh,30,100,Main stem\n"
    (tmp_path / "dams.csv").write_text(table)
    with pytest.warns(shad_abm.InputWarning):
        river = shad_abm.import_river(tmp_path / "dams.csv")
    shad_abm.run(river, out=tmp_path / "run", **SMALL)
    prose, _ = text_of(shad_abm.report(tmp_path / "run")).split("Appendix A.")
    assert "20.00% of the fish at its fork turn into Brook, in proportion to habitat." in prose
    assert "so every fish passes there unless a run sets another rate." in prose
