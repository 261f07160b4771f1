"""Output folders: checked before work starts, and filled only once the work is whole."""

import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shad_abm.common.errors import InputError

REPORT = "report.html"
REPORTS = (REPORT, "report.docx")  # They go when the results that they tell of are replaced.
_STAGING = ".unfinished-"
# What file browsers leave in a folder that people would call empty.
CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def folder_path(out: str | os.PathLike[str]) -> Path:
    if not os.fspath(out).strip():
        raise InputError("the output folder has no name. Give one, such as results.")
    return Path(out).expanduser()


def check_kind(folder: Path, kind: str) -> None:
    """One kind of result cannot replace another, whose files would stay behind to mislead."""
    held = "run" if (folder / "run.json").is_file() else kind
    with suppress(OSError, ValueError, KeyError, TypeError):
        held = json.loads((folder / "manifest.json").read_bytes())["kind"]
    if held != kind:
        raise InputError(
            f"{folder}: this folder holds a different study, made by `{held}`. Choose another."
        )


@contextmanager
def result_folder(
    kind: str, out: str | os.PathLike[str], overwrite: bool, ours: Collection[str], spare: str = ""
) -> Iterator[Path]:
    """Yield a staging folder, whose files move into `out` if the block ends without an error.

    Args:
        ours: Every file name that this kind of result can have. Only these are ever replaced.
            The last is the mark of a whole result, so it is removed first and written last.
        spare: A subfolder that an unfinished try may have left, and that this one will resume.
    """
    folder = folder_path(out)
    try:
        new = [path for path in (folder, *folder.parents) if not path.exists()]
        if not new:
            check_kind(folder, kind)
            _check_free(folder, overwrite, ours, spare)
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another output folder."
        ) from None
    try:
        yield staging
        for name in (*reversed(list(ours)), *REPORTS):
            (folder / name).unlink(missing_ok=True)
        for name in ours:
            if (staging / name).exists():
                (staging / name).replace(folder / name)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        for path in new:
            with suppress(OSError):  # It goes only if it is still empty.
                path.rmdir()


def check_empty(folder: Path) -> None:
    if folder.exists():
        _check_free(folder, False, (), "")


def _check_free(folder: Path, overwrite: bool, ours: Collection[str], spare: str) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder}: this is a file, not a folder. Choose another output folder.")
    held = sorted(path.name for path in folder.iterdir() if path.name not in CLUTTER)
    if spare in held:
        held = [name for name in held if name != spare and not name.startswith(_STAGING)]
    if held and not overwrite:
        what = "an unfinished run" if held[0].startswith(_STAGING) else held[0]
        raise InputError(
            f"{folder}: the output folder is not empty (it holds {what}). Choose another, or "
            "replace its results with --overwrite (overwrite=True in Python)."
        )
    for name in ours:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name}: a folder is in the way of a result. Move it.")
