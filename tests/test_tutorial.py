"""The tutorial's own commands, as they stand on its page."""

import re
import shlex
import shutil
from pathlib import Path

import docx
import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.filterwarnings("default::shad_abm.InputWarning")
def test_the_tutorial_ends_in_a_report(cli, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    commands = [shlex.split(line) for line in re.findall(r"```sh\nshad-abm (.*)\n```", page)]
    steps = ["rivers", "fit", "standard", "compare", "compare", "report"]
    assert [words[0] for words in commands] == steps
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))
    for words in commands:
        done = cli(*words)
        assert done.code == 0, done.err
        assert words[0] == "rivers" or "Warning" not in done.err

    text = "\n".join(paragraph.text for paragraph in docx.Document("filing.docx").paragraphs)
    assert "could not tell passage at Tannery" in text
    # A fit's last bits differ between processors, so its draws and these figures do too.
    half, most = (
        float(re.search(rf"in {share} of the fit's draws is ([\d.]+)% \(95% conf", text)[1])
        for share in ("half", "80%")
    )
    assert 79 <= half <= 86
    assert half + 2 <= most <= 91
    gains = dict(
        re.findall(r"option \d \(([\w ]+)\), it is [\d,]+: a difference of \+([\d,]+)", text)
    )
    best_first = sorted(gains, key=lambda name: -int(gains[name].replace(",", "")))
    assert best_first == ["New screens", "No High Bridge", "New lift"]
