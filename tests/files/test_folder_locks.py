"""Real processes that want one folder at once."""

import errno
import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

import shad_abm
from shad_abm import InputError
from shad_abm.files.folder import holding
from shad_abm.files.output import write_file

fcntl = pytest.importorskip("fcntl")
PREFACE = """
import errno, fcntl, sys, time
from pathlib import Path
from shad_abm.files import folder

def no_locks(*_):
    raise OSError(int(sys.argv[2]), "no locks")

if int(sys.argv[2]):
    fcntl.flock = no_locks
out, folder.WAIT_S = Path(sys.argv[1]), 120
"""
COUNT = """
print(flush=True)
input()
for _ in range(int(sys.argv[3])):
    with folder.holding(out) as held:
        (count,) = {path.read_text() for path in out.glob("*.csv")}
        draft = held.draft.start()
        for name in "abc":
            (draft / f"{name}.csv").write_text(str(int(count) + 1))
        held.draft.commit()
"""
HOLD = """
with folder.holding(out) as held:
    (held.draft.start() / "years.csv").write_text("half")
    print(flush=True)
    input()
"""
DISKS = pytest.mark.parametrize(
    "lacking", [0, errno.ENOSYS, errno.ENOLCK], ids=["with locks", "ENOSYS", "ENOLCK"]
)


def started(stack, script, *arguments):
    command = [sys.executable, "-c", PREFACE + script, *map(str, arguments)]
    process = stack.enter_context(
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    )
    stack.callback(process.kill)
    assert process.stdout.readline() == b"\n"
    return process


def counting(stack, out, lacking, turns):
    (out / "a.csv").write_text("0")
    processes = [started(stack, COUNT, out, lacking, turns) for _ in range(4)]
    for process in processes:
        process.stdin.write(b"\n")
        process.stdin.close()
    return processes


@DISKS
def test_writers_take_turns(tmp_path, lacking):
    with ExitStack() as stack:
        assert [each.wait(300) for each in counting(stack, tmp_path, lacking, 25)] == [0] * 4
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == dict.fromkeys(
        ("a.csv", "b.csv", "c.csv"), "100"
    )


@DISKS
def test_a_folder_in_use_is_refused_until_its_holder_is_killed(cli, tmp_path, monkeypatch, lacking):
    def no_locks(*_):
        raise OSError(lacking, os.strerror(lacking))

    if lacking:
        monkeypatch.setattr(fcntl, "flock", no_locks)
    monkeypatch.setattr("shad_abm.files.folder.WAIT_S", 0.2)
    stocking = ("stocking", "--start", 5000, "--set", "years=10", "--out", tmp_path)
    with ExitStack() as stack:
        holder = started(stack, HOLD, tmp_path, lacking)
        sweep = ("sweep", "--hours", "24,48", "--out", tmp_path)
        new_river = ("rivers", "new", "--out", tmp_path / "mine.toml")
        for command in (stocking, (*stocking, "--overwrite"), sweep, new_river):
            outcome = cli(*command)
            assert (outcome.code, "in use by another command" in outcome.err) == (2, True)
            assert "--overwrite" not in outcome.err
        holder.kill()
        holder.wait()
    assert list(tmp_path.glob(".unfinished*"))
    assert cli(*new_river).code == 0
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


def test_a_file_that_another_command_saves_first_is_not_replaced(tmp_path, monkeypatch):
    def after_another(path):
        (path / "mine.toml").write_text("theirs")
        return holding(path)

    monkeypatch.setattr("shad_abm.files.output.holding", after_another)
    with pytest.raises(InputError, match="this file exists"):
        write_file(tmp_path / "mine.toml", b"ours", False)
    assert (tmp_path / "mine.toml").read_text() == "theirs"


def test_no_report_is_saved_of_results_that_were_replaced_meanwhile(tmp_path, monkeypatch):
    def meanwhile(_):
        shad_abm.stocking(start=9000, years=10, out=tmp_path, overwrite=True)
        return b"of the earlier results"

    shad_abm.stocking(start=5000, years=10, out=tmp_path)
    monkeypatch.setattr("shad_abm.findings.report.writing._as_page", meanwhile)
    with pytest.raises(InputError, match="replaced these results"):
        shad_abm.report(tmp_path)
    assert not (tmp_path / "report.html").exists()
