"""A sweep never mixes its runs with those of another."""

import runpy
import shutil

import pyarrow.parquet as pq
import pytest
from stored_work import SMALL, copy_inputs, edit, quickly, read, released, words  # noqa: F401

import shad_abm
from shad_abm import InputError, InputWarning
from shad_abm.experiment.record import read_record
from shad_abm.files.documents import write_json

SIZE = {"years": 3, "n_agents": 10, "replicates": 2, "workers": 1, "seed": 1}
SUBCLASS = """
from shad_abm import Spawner

PATIENCE = 3

def is_keen(fish):
    return fish.days_at_dam < PATIENCE

class Mine(Spawner):
    def attempt_passage(self, dam):
        return is_keen(self) and super().attempt_passage(dam)
"""


@pytest.fixture(autouse=True)
def small_parts(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_inputs(tmp_path))
    monkeypatch.setattr("shad_abm.questions.sweep.runs_a_task", lambda *_: 2)


def sweep(out="out", **given):
    return shad_abm.sweep("river.toml", out=out, **SIZE | {"hours": [24, 48, 72]} | given)


def parts(folder):
    return sorted((folder / "parts").iterdir())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("is_keen(self) and", "self.age > 4 and", "code in the class Mine"),
        ("< PATIENCE", "<= PATIENCE", "code in the class Mine"),
        ("PATIENCE = 3", "PATIENCE = 0", "a value that Mine uses"),
    ],
)
def test_an_edited_subclass_is_refused(tmp_path, old, new, message):
    def with_class(text):
        (tmp_path / "mine.py").write_text(text)
        return sweep(spawner_class=runpy.run_path("mine.py")["Mine"]).table

    whole = with_class(SUBCLASS)
    parts(tmp_path / "out")[-1].unlink()
    with pytest.raises(InputError, match=message):
        with_class(SUBCLASS.replace(old, new))
    assert with_class(f"# A comment changes nothing.\n{SUBCLASS}").equals(whole)


def test_values_moved_from_the_options_to_a_scenario_are_refused():
    sweep(upstream={"weir": 0.3})
    with pytest.raises(InputError, match="between the scenario and the options"):
        sweep(scenario={"upstream": {"weir": 0.3}})


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda d: d["parameters"].pop("bycatch"), "bycatch"),
        (lambda d: d.pop("layers"), "layers"),
        (lambda d: d.update(runs_a_part=3), "runs_a_part"),
        (lambda d: d.update(runs=4.0), "runs"),
    ],
)
def test_an_edited_manifest_is_refused(tmp_path, change, named):
    sweep()
    edit(tmp_path / "out" / "manifest.json", change)
    with pytest.raises(InputError, match=named):
        sweep()


def test_a_part_from_another_sweep_or_place_is_run_again(tmp_path):
    whole = sweep().tables["runs"]
    sweep("other", bycatch=0.3)
    ours = parts(tmp_path / "out")
    shutil.copy(parts(tmp_path / "other")[1], ours[1])
    shutil.copy(ours[0], ours[2])
    assert sweep().tables["runs"].equals(whole)


def test_a_part_of_another_sweep_is_not_adopted_from_the_first_release(cli, tmp_path):
    line = words(f"sweep river.toml {SMALL} --upstream weir=0.3 --upstream 0.5,0.9")
    right = cli(*line, "--downstream", "lower_dam=0.7", "--json").json["rows"]
    folder = released("sweep-by-dam", tmp_path / "out")
    shutil.copy(parts(released("sweep-grid", tmp_path / "other"))[0], parts(folder)[0])
    assert (
        cli(*line, "--downstream", "lower_dam=0.7", "--out", folder, "--json").json["rows"] == right
    )


def test_points_that_the_first_release_ran_wrongly_are_made_again_with_a_warning(tmp_path):
    """That release ran `none` with the list's first value, and wrote no stamps or hashes."""
    folder, values = tmp_path / "out", [1e6, None]
    right = sweep(hours=24, start_run=values).tables["runs"]
    first, second = parts(folder)
    table, wrong = pq.read_table(first), pq.read_table(second)
    for name in ("spawners", "run_by_year"):
        wrong = wrong.set_column(wrong.column_names.index(name), name, table[name])
    pq.write_table(table.replace_schema_metadata(), first)
    pq.write_table(wrong.replace_schema_metadata(), second)
    since = ("seal", "hashes", "command", "call", "identity", "layers", "spawner")
    edit(folder / "manifest.json", lambda d: [d.pop(key) for key in since])

    with pytest.warns(InputWarning, match="Do not rely on those points"):
        shad_abm.report(folder)
    with pytest.warns(InputWarning, match="2 saved runs will be made again"):
        assert sweep(hours=24, start_run=values).tables["runs"].equals(right)
    assert not (folder / "report.html").exists()


def test_a_manifest_is_written_only_if_it_can_be_read_back(tmp_path, monkeypatch):
    """Twenty climate projections make one of over 20 MB, which is the limit for users' files."""
    sweep()
    large = read(tmp_path / "out" / "manifest.json") | {"asked": {"days": "20.125," * 3_500_000}}
    write_json(tmp_path / "large.json", large)
    assert read_record(tmp_path / "large.json")["asked"] == large["asked"]

    before = [path.read_bytes() for path in parts(tmp_path / "out")]
    monkeypatch.setattr("shad_abm.files.documents.MOST_RECORD_BYTES", 1000)
    with pytest.raises(InputError, match="divide it into smaller studies"):
        sweep(overwrite=True)
    assert [path.read_bytes() for path in parts(tmp_path / "out")] == before
