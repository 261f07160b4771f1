"""The cache of compiled code, the build's fingerprint, and the wait as the user sees it."""

import runpy
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import event

import shad_abm
from shad_abm.common.compiling import FINGERPRINT, fingerprint
from shad_abm.common.progress import progress_bar

DOUBLING = """
from shad_abm.common.compiling import kernel
@kernel
def doubled(x):
    return 2 * x
"""


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.1, 0.9])
def test_a_cache_that_was_cut_short_is_made_again(tmp_path, monkeypatch, suffix, kept):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "", raising=False)
    (source := tmp_path / "doubling.py").write_text(DOUBLING)

    def compiles():
        with event.install_recorder("numba:compile") as recorder:
            assert runpy.run_path(str(source), run_name=__name__)["doubled"](4) == 8
        return bool(recorder.buffer)

    assert compiles()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert [compiles(), compiles()] == [True, False]


def test_the_fingerprint_follows_the_code_and_not_its_line_ends(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(Path(shad_abm.__file__).parent, copy, ignore=shutil.ignore_patterns("__pyc*"))
    for path in copy.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert fingerprint(copy) == FINGERPRINT
    swim = copy / "lifecycle" / "migration.py"
    swim.write_bytes(swim.read_bytes().replace(b"86_400", b"86_401"))
    assert fingerprint(copy) != FINGERPRINT


def test_the_time_left_leaves_out_the_time_spent_compiling(monkeypatch, capsys):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with progress_bar("Replicates", 100, show=True) as advance:
        with event.trigger_event("numba:compile"), event.trigger_event("numba:compile"):
            now[0] += 30
        now[0] += 10
        advance(20)
        now[0] += 40
        advance(80)
    shown = capsys.readouterr().err
    assert shown.count("Compiling the model") == 1
    assert "Replicates 20/100, 0:00:40 left" in shown
    assert "100/100 0:01:20" in shown


def test_work_that_outlasts_its_estimate_is_not_shown_as_done(monkeypatch, capsys):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with progress_bar("Runs", 100, show=True) as advance:
        for _ in range(2):
            now[0] += 10
            advance(100)
    shown = capsys.readouterr().err
    assert "Runs 200 so far" in shown
    assert "200/200" in shown


PARTS = """
from shad_abm.common.compiling import bare_kernel, kernel
@bare_kernel
def halved(x):
    if x % 2:
        raise ValueError("odd")
    return x // 2
@kernel
def quartered(x):
    return halved(halved(x))
"""


def test_a_kernel_serves_as_a_part_and_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (source := tmp_path / "parts.py").write_text(PARTS)
    for _ in ("compiled", "loaded"):
        kernels = runpy.run_path(str(source), run_name=__name__)
        assert (kernels["quartered"](12), kernels["halved"](12)) == (3, 6)
        with pytest.raises(ValueError, match="odd"):
            kernels["quartered"](6)


def test_a_worker_runs_plain_spawners_without_mesa():
    work = (
        "import sys; from shad_abm import prepare; from shad_abm.experiment.runs import Study; "
        "Study(prepare(None, None, {'years': 1}), 1, 1).world(0); sys.exit('mesa' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", work]).returncode == 0


LENDING = """
from typing import NamedTuple
import numpy as np
from shad_abm.common.compiling import bare_kernel, kernel
from shad_abm.common.packing import packed
class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray
@bare_kernel
def swapped(pair: Pair) -> Pair:
    return Pair(pair.right, pair.left)
@kernel
def first_right(pair: Pair) -> float:
    return swapped(pair).left[0]
"""


def test_a_bare_kernel_may_return_only_the_arrays_of_a_packed_tuple(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (source := tmp_path / "lending.py").write_text(LENDING)
    found = runpy.run_path(str(source), run_name=__name__)
    pair = found["Pair"](np.zeros(1), np.ones(1))
    assert found["first_right"](found["packed"](pair)) == 1
    with pytest.raises(numba.TypingError, match="swapped may return arrays only from a packed"):
        found["first_right"](pair)
    with pytest.raises(TypeError, match="swapped may return arrays only from a packed"):
        found["swapped"](found["packed"](pair))
