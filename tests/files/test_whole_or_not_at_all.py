"""Whichever file operation fails, or is the last before a kill, a folder stays whole."""

import builtins
import errno
import io
import itertools
import os
import shutil
from contextlib import contextmanager, suppress

import pyarrow.parquet as pq
import pytest
from matplotlib.figure import Figure
from stored_work import copy_inputs, quickly, read, released  # noqa: F401

import shad_abm
from shad_abm import InputError, InputWarning, WorkError
from shad_abm.experiment.results import result_folder
from shad_abm.files.folder import mend
from shad_abm.files.output import write_file
from shad_abm.findings.stored import open_result

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
SIZE = {"years": 2, "n_agents": 10, "replicates": 2, "workers": 1}
MINE = {"notes.txt": b"mine", "photos/weir.txt": b"also mine"}
CHANGES = ("replace", "rename", "mkdir", "unlink", "rmdir", "fsync", "chmod")


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_inputs(tmp_path / "inputs"))
    monkeypatch.setattr("shad_abm.questions.sweep.runs_a_task", lambda *_: 2)
    for drawn in ("plot_run", "figures.sweep.plot_sweep"):
        monkeypatch.setattr(f"shad_abm.visualization.{drawn}", lambda *_: Figure())
    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: path.write_bytes(PNG))


PNG = b"\x89PNG\r\n\x1a\n IEND\xaeB`\x82"


def run(out, seed, **how):
    shad_abm.run("river.toml", out=out, seed=seed, track=seed == 1, **SIZE | how)


def sweep(out, seed, **how):
    hours = [24, 48, 72] if seed == 1 else [24, 48]  # The later one has fewer parts.
    shad_abm.sweep("river.toml", hours=hours, out=out, seed=seed, **SIZE | how)


def plan(out, seed, **how):
    shad_abm.plan(
        "river.toml", measures="measures.csv", budget=50, out=out, seed=seed, **SIZE | how
    )


def study(out, seed, overwrite=False):
    """The least that any study does, which is quick enough to fail in every way."""
    with result_folder("rank", out, overwrite, ["1.csv", "2.csv", "both.csv"]) as folder:
        for name in (f"{seed}.csv", "both.csv"):
            (folder.draft / name).write_text(str(seed))
        folder.save({"format": "shad-abm study", "format_version": 1, "kind": "rank"} | NOTHING)


NOTHING = {"asked": {}, "parameters": {}, "versions": {}}


def one_file(out, seed, overwrite=False):
    write_file(out / "river.toml", b"%d" % seed * 100, overwrite)


def files(folder, hidden=False):
    found = {
        p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if hidden or p.is_file()
    }
    kept = (name for name in found if hidden or not name.startswith("."))
    return {name: found[name].is_file() and found[name].read_bytes() for name in kept}


def old_and_new(save, tmp_path):
    """Folders with the user's own files, before and after `save` replaces its results."""
    old, new = tmp_path / "old", tmp_path / "new"
    save(old, 1)
    for name, data in MINE.items():
        write_file(old / name, data, False)
    save(shutil.copytree(old, new), 2, overwrite=True)
    assert MINE.items() <= files(new).items()
    assert files(old) != files(new)
    return old, new


@contextmanager
def before_each_operation(act):
    """Call `act(name, arguments)` before anything changes the disk."""
    acting = False

    def watched(name, real, changes=lambda *_, **__: True):
        def operation(*arguments, **keywords):
            nonlocal acting
            if not acting and changes(*arguments, **keywords):
                acting = True
                try:
                    act(name, arguments)
                finally:
                    acting = False
            return real(*arguments, **keywords)

        return operation

    def writes(_, mode="r", *__, **___):
        return bool(set(mode) & set("wax+"))

    with pytest.MonkeyPatch.context() as patch:
        for name in CHANGES:
            patch.setattr(os, name, watched(name, getattr(os, name)))
        for module in (io, builtins):
            patch.setattr(module, "open", watched("open", module.open, writes))
        patch.setattr(pq, "write_table", watched("write_table", pq.write_table))
        yield


def failing(first, for_good, failed):
    count = itertools.count()

    def act(name, arguments):
        number = next(count)
        if number == first or (for_good and number > first):
            failed.append(name)
            if name == "open" and "w" in arguments[1]:  # The disk fills half way through.
                with suppress(OSError), open(arguments[0], "wb") as file:  # noqa: PTH123
                    file.write(b"half")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    return before_each_operation(act)


def as_killed(work, folder, copies):
    """Copies of the folder in each state in which a kill could leave it."""
    states = []

    def act(*_):
        if folder.exists() and (now := files(folder, hidden=True)) not in states:
            states.append(now)
            shutil.copytree(folder, copies / str(len(states)))

    with before_each_operation(act):
        work()
    return sorted(copies.glob("*"))


@pytest.mark.parametrize(
    ("save", "for_good"),
    [(run, False), (sweep, False), *itertools.product((study, one_file), (False, True))],
)
def test_a_failure_at_any_operation_leaves_the_old_or_the_new(tmp_path, save, for_good):
    old, new = old_and_new(save, tmp_path)
    refusals = 0
    for number in itertools.count():
        out, failed, said = shutil.copytree(old, tmp_path / str(number)), [], ""
        try:
            with failing(number, for_good, failed):
                save(out, 2, overwrite=True)
        except (InputError, WorkError) as error:
            said = str(error)
            assert "No space left on device" in said
            refusals += 1
        if "put it in order" in said:
            assert for_good
            mend(out)
            assert files(out) in (files(old), files(new))
        else:
            assert files(out) == files(old if said else new), (number, failed, said)
        if save in (study, one_file):
            save(out, 2, overwrite=True)
            assert files(out, hidden=True) == files(new, hidden=True)
        if not failed:
            break
    assert refusals >= (4 if save is one_file else 15)


@pytest.mark.parametrize("save", [run, sweep, plan])
def test_a_kill_at_any_point_leaves_the_old_or_the_new(tmp_path, save):
    old, new = old_and_new(save, tmp_path)
    out = shutil.copytree(old, tmp_path / "out")
    ends = []
    for killed in as_killed(lambda: save(out, 2, overwrite=True), out, tmp_path / "killed"):
        if {"run.json", "manifest.json"} & set(files(killed)):  # as any other program would see it
            assert files(killed) in (files(old), files(new))
        assert not open_result(killed).altered
        ends.append([files(old), files(new)].index(files(killed)))
        if save is sweep and len(ends) % 4 == 0:
            save(killed, 2, overwrite=True)
            assert files(killed, hidden=True) == files(new, hidden=True)
    assert min(ends.count(0), ends.count(1)) > 5


def test_a_kill_while_mending_a_kill_loses_nothing(tmp_path):
    old, new = old_and_new(study, tmp_path)
    out, tried = shutil.copytree(old, tmp_path / "out"), 0
    for once in as_killed(lambda: study(out, 2, True), out, tmp_path / "once"):
        for twice in as_killed(lambda: mend(once), once, tmp_path / f"twice-{once.name}"):  # noqa: B023
            mend(twice)
            assert files(twice) == files(once)
            tried += 1
        assert files(once) in (files(old), files(new))
        study(once, 2, True)
        assert files(once, hidden=True) == files(new, hidden=True)
    assert tried > 20


@pytest.mark.parametrize("save", [study, sweep])
def test_after_a_kill_in_a_new_folder_the_same_command_works(tmp_path, save):
    out = tmp_path / "out"
    for killed in as_killed(lambda: save(out, 2), out, tmp_path / "killed"):
        mend(killed)
        if save is sweep or not files(killed):
            save(killed, 2)
        assert files(killed) == files(out)


def test_a_killed_replacement_of_a_sweep_keeps_its_runs_and_its_seed(tmp_path):
    sweep(tmp_path, 1, overwrite=True)
    written = []

    def stop_at_the_second_part(name, _):
        written.extend([name] * (name == "write_table"))
        if name == "write_table" and len(written) == 2:
            raise KeyboardInterrupt

    with before_each_operation(stop_at_the_second_part):
        with pytest.raises(KeyboardInterrupt, match="earlier results are kept"):
            sweep(tmp_path, None, overwrite=True)
        assert open_result(tmp_path).record["seed"] == 1
        sweep(tmp_path, None, overwrite=True)
    assert len(written) == 3  # One was saved, one was stopped, and only that was run again.
    assert open_result(tmp_path).summary["points"] == 2


@pytest.mark.parametrize("save", [run, sweep])
def test_a_file_that_is_held_open_is_named_and_nothing_is_lost(tmp_path, save):
    """Windows will not move or delete a file that Excel has open."""
    old, _ = old_and_new(save, tmp_path)
    before = files(old)

    def held(name, arguments):
        if name in ("replace", "rename", "unlink") and old / "summary.txt" in arguments:
            raise PermissionError(errno.EACCES, "Permission denied", str(old / "summary.txt"))

    said = r"summary\.txt: Permission denied.*earlier results are kept.*Excel"
    with before_each_operation(held), pytest.raises(OSError, match=said):
        save(old, 2, overwrite=True)
    assert files(old) == before


def test_a_full_disk_keeps_the_earlier_report(cli, tmp_path):
    resource = pytest.importorskip("resource")
    out = released("stocking", tmp_path / "out")
    shad_abm.report(out)
    before, limits = files(out, hidden=True), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(WorkError, match=r"earlier file is kept\. Make room"):
            shad_abm.report(out, title="Another", overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files(out, hidden=True) == before


@pytest.mark.parametrize(("save", "name"), [(run, "dams.csv"), (sweep, "summary.csv")])
def test_a_users_file_with_the_name_of_a_result_survives(tmp_path, save, name):
    out = tmp_path / "out"
    for each in (name, "tracks.csv", "report.docx"):
        write_file(out / each, b"mine", False)
    with pytest.warns(InputWarning, match="is kept as"):
        save(out, 2, overwrite=True)
    found = files(out)
    assert b"kept as" not in found["summary.txt"]  # It is no part of the results.
    assert found[name.replace(".", "-kept-1.")] == found["report.docx"] == b"mine" != found[name]
    save(out, 3, overwrite=True)
    assert files(out)["tracks.csv"] == files(out)[name.replace(".", "-kept-1.")] == b"mine"
    assert not open_result(out).altered


def test_what_an_earlier_release_left_when_killed_goes(tmp_path):
    out = tmp_path / "out"
    for name in (".unfinished-k3_x9q0a/years.csv", ".unfinished", ".unfinished-notes.txt"):
        write_file(out / name, b"half", False)
    run(out, 2, overwrite=True)
    assert [path.name for path in out.glob(".*")] == [".unfinished-notes.txt"]


def test_resuming_does_not_copy_the_earlier_record_into_the_next(tmp_path):
    for _ in range(2):
        sweep(tmp_path / "out", None)
    assert list(read(tmp_path / "out" / "manifest.json")["call"]["files"]) == ["river.toml"]


@pytest.mark.skipif(os.name != "posix", reason="it needs links and modes")
def test_a_replaced_file_keeps_its_link_and_its_mode(tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "link.toml"
    real.touch(0o600)
    link.symlink_to(real)
    write_file(link, b"new", True)
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o600,
    )


@pytest.mark.skipif(os.name != "posix", reason="it needs links")
def test_mending_follows_no_link_out_of_the_folder(tmp_path):
    write_file(tmp_path / "elsewhere" / "mine.txt", b"mine", False)
    (work := tmp_path / "out" / ".unfinished-shad-abm").mkdir(parents=True)
    (work / "old").symlink_to(tmp_path / "elsewhere")
    mend(tmp_path / "out")
    assert (files(tmp_path / "elsewhere"), files(tmp_path / "out")) == ({"mine.txt": b"mine"}, {})
