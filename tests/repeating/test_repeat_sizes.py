"""`repeat` gives the size of a difference, and tells rounding from a changed result."""

import json
import re
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stored_work import copy_inputs, edit, quickly, read, released, seal_again  # noqa: F401

import shad_abm
from shad_abm import InputWarning
from shad_abm.experiment.record import record_in
from shad_abm.repeating.sizing import Differences

SIZE = {"years": 4, "n_agents": 20, "replicates": 2, "workers": 1, "seed": 3}
LAST_DIGITS = 2.5e-15
MADE = {
    "run": lambda out: shad_abm.run("river.toml", out=out, **SIZE),
    "sweep": lambda out: shad_abm.sweep("river.toml", hours=[24, 48], out=out, **SIZE),
    "rank": lambda out: shad_abm.rank("river.toml", out=out, **SIZE),
    "stocking": lambda out: shad_abm.stocking(start=5000, years=10, out=out),
}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_inputs(tmp_path / "inputs"))


def scaled(value, factor):
    if isinstance(value, dict):
        return {key: scaled(item, factor) for key, item in value.items()}
    if isinstance(value, list):
        return [scaled(item, factor) for item in value]
    return value * factor if isinstance(value, float) else value


def as_if_made_elsewhere(kind, folder, by):
    """A folder that is true to its hashes, with every figure off by this share."""
    MADE[kind](folder)
    for path in folder.glob("*.csv"):
        cells = re.split("([,\n])", path.read_text())
        off = (repr(float(c) * (1 + by)) if re.fullmatch(r"\d+\.\d+", c) else c for c in cells)
        path.write_text("".join(off))
    for path in folder.glob("parts/*"):
        part = pq.read_table(path)
        pq.write_table(pa.Table.from_pylist(scaled(part.to_pylist(), 1 + by), part.schema), path)
    edit(folder / "summary.json", lambda d: d.update(scaled(d, 1 + by)))
    record = record_in(folder).path
    edit(record, lambda d: d.update(figures=scaled(d["figures"], 1 + by), spawners_sha256="0"))
    seal_again(record)
    return record


@pytest.mark.parametrize("kind", MADE)
@pytest.mark.parametrize(
    ("by", "verdict", "said"),
    [(LAST_DIGITS, "rounding", "by rounding alone.*e-15"), (0.02, "changed", r"more than.*1\.96%")],
)
def test_a_difference_is_sized_from_the_folder_or_the_record_alone(
    tmp_path, kind, by, verdict, said
):
    record = as_if_made_elsewhere(kind, tmp_path / "out", by)
    for source in (record.parent, shutil.copy(record, tmp_path)):
        with pytest.warns(InputWarning, match=said) as heard:
            summary = shad_abm.repeat(source, workers=1).summary
        assert (summary["identical"], summary["verdict"]) == (False, verdict)
        assert (summary["altered"], summary["reworded"]) == ([], [])
        gap = summary["largest_difference"]
        assert gap["recorded"] == pytest.approx(gap["repeated"] * (1 + by), rel=1e-15)
        assert gap["size"] == pytest.approx(by, rel=0.15, abs=0)
        assert "nstall" not in str(heard[-1].message)


def test_one_changed_run_of_a_sweep_is_not_lost_among_rounding(cli, tmp_path):
    record = as_if_made_elsewhere("sweep", tmp_path / "out", LAST_DIGITS)
    assert "same but for rounding" in cli("repeat", record.parent, "--workers", 1).out
    path = sorted(record.parent.glob("parts/*"))[-1]
    part = pq.read_table(path)
    rows = part.to_pylist()
    rows[-1]["run_by_year"][2] += 1
    pq.write_table(pa.Table.from_pylist(rows, part.schema), path)
    seal_again(record)
    outcome = cli("repeat", record.parent, "--workers", 1, "--json")
    summary = json.loads(outcome.out)
    assert (outcome.code, summary["verdict"]) == (1, "changed")
    assert summary["largest_difference"]["place"] == "point 1, replicate 1, year 3"


def test_a_lost_row_is_no_rounding(tmp_path):
    record = as_if_made_elsewhere("run", tmp_path / "out", LAST_DIGITS)
    table = record.with_name("dams.csv")
    table.write_text("".join(table.read_text().splitlines(keepends=True)[:-1]))
    seal_again(record)
    with pytest.warns(InputWarning, match=r"dams\.csv have no match"):
        assert shad_abm.repeat(record.parent, workers=1).summary["verdict"] == "changed"


def test_an_old_record_alone_says_that_it_cannot_tell(tmp_path):
    record = shutil.copy(released("run-once", tmp_path / "out") / "run.json", tmp_path / "a.json")
    edit(record, lambda d: d.update(spawners_sha256="0"))
    with pytest.warns(InputWarning, match="cannot show whether they differ by rounding"):
        summary = shad_abm.repeat(record, workers=1).summary
    assert (summary["verdict"], summary["largest_difference"]) == ("unknown", None)


def test_a_run_and_a_study_have_one_record_with_the_keys_of_each_release(tmp_path):
    for kind in ("run", "rank"):
        MADE[kind](tmp_path / kind)
    run, rank = read(tmp_path / "run" / "run.json"), read(tmp_path / "rank" / "manifest.json")
    assert set(run) - set(rank) == {"track", "spawners_sha256"} and set(rank) <= set(run)
    old = released("run-once", tmp_path / "old")
    assert set(read(old / "run.json")) <= set(run) and run["format"] == "shad-abm run"
    assert (record_in(old).kind, record_in(old)["asked"]) == ("run", {})
    # A run's record identifies the files that it read, but does not pass them on.
    copy = rank["call"]["files"]["river.toml"]
    assert run["call"]["files"] == {"river.toml": {key: copy[key] for key in ("bytes", "sha256")}}


@given(st.floats(-1e12, 1e12), st.floats(-1e-12, 1e-12), st.floats(1e-6, 10))
def test_last_digits_are_rounding_and_a_millionth_is_not(figure, noise, change):
    found = Differences()
    found.add("a.csv", "x", figure, figure * (1 + noise))
    assert not found.beyond_rounding
    found.add("a.csv", "y", figure, figure + change * max(abs(figure), 1))
    assert found.beyond_rounding and found.largest.place == "y"
