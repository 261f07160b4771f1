"""A sweep that is cut short, in each way that can happen, ends as an unbroken one does."""

import errno
import os
import signal
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import psutil
import pyarrow.parquet
import pytest

import shad_abm
from shad_abm.experiment.pool import open_pool

SWEEP = ["sweep", "--upstream", "0.2:1:0.2", "--replicates", "64", "--years", "30"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def parts(folder):
    return sorted((folder / "parts").glob("*.parquet"))


@contextmanager
def started(module, *arguments, **how):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen(command, text=True, start_new_session=True, **quiet | how) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()


def assert_as_if_unbroken(cli, folder, sweep=SWEEP):
    """The same command again, with no seed, against a fresh sweep."""
    resumed = cli(*sweep, "--workers", 1, "--out", folder, "--json").json
    fresh = folder.with_name("fresh")
    again = cli(*sweep, "--workers", 1, "--out", fresh, "--seed", resumed["seed"], "--json")
    assert again.json == resumed
    assert (folder / "summary.csv").read_bytes() == (fresh / "summary.csv").read_bytes()
    assert [p.read_bytes() for p in parts(folder)] == [p.read_bytes() for p in parts(fresh)]


@pytest.fixture
def as_in_a_terminal():
    """Tests run in the background ignore Ctrl-C, and what they start would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@posix_only
@pytest.mark.usefixtures("as_in_a_terminal")
@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_a_stopped_sweep_resumes(cli, tmp_path, how):
    out = tmp_path / "out"
    with started("shad_abm", *SWEEP, "--workers", 2, "--out", out, stderr=subprocess.PIPE) as sweep:
        wait_for(lambda: len(parts(out)) >= 2)
        sweep.suspend()
        workers = sweep.children(recursive=True)
        assert "in use by another command" in cli(*SWEEP, "--out", out).err
        assert "not finished" in cli("report", out).err
        if how == "Ctrl-C":
            os.killpg(sweep.pid, signal.SIGINT)
            sweep.resume()
            said = sweep.communicate()[1]
            assert (sweep.returncode, "Traceback" in said) == (130, False), said
            assert "the same command resumes" in said
        else:
            sweep.kill()
            sweep.communicate()  # This returns only once the workers have let go of its pipe.
    assert workers
    kept = {path: path.stat().st_mtime_ns for path in parts(out)}
    assert len(kept) < 16
    assert_as_if_unbroken(cli, out)
    assert all(path.stat().st_mtime_ns == written for path, written in kept.items())


def test_a_full_disk_and_a_damaged_part_lose_nothing(cli, tmp_path, monkeypatch):
    out, write = tmp_path / "out", pyarrow.parquet.write_table
    sweep = [*SWEEP, "--agents", 20]

    def until_full(table, path, **how):
        if len(parts(out)) == 3:
            path.write_bytes(b"PAR1 and no more")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(table, path, **how)

    with monkeypatch.context() as patch:
        patch.setattr(pyarrow.parquet, "write_table", until_full)
        outcome = cli(*sweep, "--out", out)
    assert outcome.code == 1
    assert "No space left on device" in outcome.err
    assert len(pd.read_parquet(out / "parts")) == 3 * 20

    cut, flipped = parts(out)[:2]
    cut.write_bytes(cut.read_bytes()[:100])
    data = bytearray(flipped.read_bytes())
    data[len(data) // 2] ^= 1
    flipped.write_bytes(data)
    assert_as_if_unbroken(cli, out, sweep)


def test_a_dask_cluster_gives_the_same_results_though_a_worker_dies(cli, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    home, elsewhere, card = tmp_path / "home", tmp_path / "elsewhere", tmp_path / "scheduler.json"
    home.mkdir()
    elsewhere.mkdir()
    # The workers start in another folder, from which these relative paths lead nowhere.
    monkeypatch.chdir(home)
    assert cli("rivers", "new", "--out", "mine.toml").code == 0
    days = pd.date_range("2001", "2004", name="date")
    water_c = 12 - 11 * np.cos(days.day_of_year / 58) + np.sin(np.arange(len(days)) / 5)
    pd.Series(water_c, days, name="water temp (C)").to_csv("gauge.csv")
    sweep = [*SWEEP, "mine.toml", "--temperature", "gauge.csv"]

    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    local += ("--scheduler-file", card)
    worker = ("distributed.cli.dask_worker", *local, "--nthreads", 1, "--no-nanny")
    with (
        started("distributed.cli.dask_scheduler", *local, "--port", 0, cwd=elsewhere),
        started(*worker, cwd=elsewhere) as doomed,
        started(*worker, cwd=elsewhere),
        distributed.Client(scheduler_file=card, timeout=120, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        address, out = client.scheduler.address, home / "out"
        with started("shad_abm", *sweep, "--scheduler", address, "--out", out) as running:
            wait_for(lambda: len(parts(out)) >= 2 or running.poll() is not None)
            doomed.kill()
            assert len(parts(out)) < 16
            assert running.wait(300) == 0
        small = {"upstream": [0.2, 1], "years": 8, "replicates": 4, "seed": 1}
        assert shad_abm.sweep(scheduler=client, **small).table.equals(shad_abm.sweep(**small).table)
        assert client.status == "running"
    assert_as_if_unbroken(cli, out, sweep)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_cluster_that_loses_every_worker_says_so_and_goes_on_when_one_joins(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("shad_abm.experiment.pool._LOOK_EVERY_S", 0.05)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, **local
        ) as own,
        distributed.Client(own, set_as_default=False) as client,
        open_pool(None, client, 0, tuple) as pool,
        warnings.catch_warnings(action="always", category=shad_abm.InputWarning),
    ):

        def tasks():
            own.scale(0)
            wait_for(lambda: not client.nthreads() and not own.workers)
            yield int

        def start_a_worker(message, *_):
            heard.append(str(message))
            own.scale(1)

        heard, warnings.showwarning = [], start_a_worker
        assert list(pool.map(tasks())) == [0]
    assert len(heard) == 1 and "lost all of its workers" in heard[0]
