"""What users stored with a release opens, whole, in every later one."""

import contextlib
import html
import json
import re
import shlex
from pathlib import Path

import pytest
from release_cases import Wary, thumbnails
from release_pins import (
    RELEASES,
    assert_same_numbers,
    gives_the_same_bits,
    is_where_it_was_pinned,
    lost,
    pinned,
    restated,
    stored_folders,
    tables_in,
    unpack,
    without_words,
    working_folder,
)

import shad_abm

FOLDERS = stored_folders()


def folders(wanted):
    return pytest.mark.parametrize(("release", "name"), [f for f in FOLDERS if wanted(f[1])])


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


@folders(lambda name: name.startswith("run-"))
@pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
def test_a_run_repeats_from_its_record_alone(release, name, tmp_path):
    folder, exact = unpack(release, name, tmp_path / name), gives_the_same_bits(release)
    path = (folder / "run.json").rename(tmp_path / "run.json")
    record = read(path)
    own = {"spawner_class": Wary} if record["spawner_class"] else {}
    again = shad_abm.repeat(path, workers=1, **own)

    assert again.summary["identical"] or not exact
    assert not list(lost(without_words(read(folder / "summary.json")), again.summary))
    assert not list(lost(record["parameters"], again.parameters, words=True))
    for file, table in tables_in(folder).items():
        assert_same_numbers(table, getattr(again, file.removesuffix(".csv")), exact)


@pytest.mark.parametrize("release", RELEASES)
def test_the_command_repeats_a_folder(release, cli, tmp_path):
    outcome = cli("repeat", unpack(release, "run-scenario", tmp_path), "--workers", 1, "--json")
    identical = json.loads(outcome.out)["identical"]
    assert outcome.code == (0 if identical else 1)
    assert identical or not gives_the_same_bits(release)
    # A table that has gained columns has not been reworded.
    assert not [name for name in json.loads(outcome.out)["reworded"] if name.endswith(".csv")]


# Release 0.1.0 did not record all that its studies read. tests/repeating holds what it can repeat.
@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release, name in FOLDERS
        if release != "0.1.0" and not name.startswith("run-") and not name.endswith("-half")
    ],
)
@pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
def test_a_study_repeats_from_its_folder_alone(release, name, tmp_path):
    # In a fit's chains, a change in the last bit grows until the draws are different ones.
    exact = is_where_it_was_pinned(release)
    if name == "fit" and not exact:
        pytest.skip("A fit repeats only on the platform that made it.")
    folder = unpack(release, name, tmp_path / "first")
    own = {"spawner_class": Wary} if name.endswith("-subclass") else {}
    with thumbnails():
        again = shad_abm.repeat(folder, workers=1, out=tmp_path / "again", **own)

    assert again.summary["altered"] == []
    now = tables_in(tmp_path / "again")
    for file, table in tables_in(folder).items():
        assert_same_numbers(table, now[file], exact)
    assert not list(lost(without_words(read(folder / "summary.json")), again.summary))
    assert again.summary["identical"] or not exact


@folders(lambda name: not name.endswith("-half"))
def test_a_folder_gives_a_whole_report(release, name, cli, tmp_path):
    folder = unpack(release, name, tmp_path)
    outcome = cli("report", folder, "--json")
    document = outcome.json
    assert set(pinned(release, "interface")["report"]) <= set(document)
    page = html.unescape((folder / "report.html").read_text(encoding="utf-8"))

    assert page.count("data:image/") >= len(list(folder.glob("*.png")))
    if name.startswith("run-"):
        # The page rounds the mean run, to three digits or more.
        mean = read(folder / "summary.json")["spawners"]["mean"]
        shown = [float(text.replace(",", "")) for text in re.findall(r"\b\d[\d,]*\b", page)]
        assert pytest.approx(mean, rel=0.005) in shown
    else:
        rows = [row for table in read(folder / "findings.json")["tables"] for row in table["rows"]]
        figures = {cell for row in rows for cell in row if re.fullmatch(r"[-+\d,.%]+", cell)}
        assert not {figure for figure in figures if figure not in page}


@folders(lambda name: name.endswith("-half") or name == "sweep-removal")
def test_a_sweep_resumes_to_the_same_numbers(release, name, cli, tmp_path):
    whole = name.removesuffix("-half")
    finished = unpack(release, whole, tmp_path / "finished")
    folder = unpack(release, name, tmp_path / "resumed")
    # Without its seed, a sweep that started afresh could not give these numbers.
    line = re.sub(r"--seed \d+", "", pinned(release, "commands")[whole]["line"])
    with contextlib.chdir(working_folder(release, line, tmp_path / "inputs")), thumbnails():
        document = cli(*shlex.split(line), "--out", folder, "--json").json

    assert not list(lost(pinned(release, "commands")[whole]["json"], document))
    now = tables_in(folder)
    for file, table in tables_in(finished).items():
        labels = restated(table, document["varied"])
        assert_same_numbers(table, now[file], gives_the_same_bits(release), labels)
    assert Path(shad_abm.report(folder)).is_file()
