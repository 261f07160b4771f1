"""A sweep's folder: a manifest, and Parquet parts that are each whole or absent."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import pyarrow as pa
import pyarrow.parquet as pq

from shad_abm.common.errors import InputError
from shad_abm.experiment.manifest import FINDINGS, MANIFEST, read_manifest
from shad_abm.files.folder import CLUTTER, REPORT, check_kind, folder_path

PARTS = "parts"
SUMMARY = "summary.csv"
FAILED = "failed.csv"
_LOCK = ".lock"
_UNFINISHED = ".unfinished"
# Made from the parts, and made again whenever the sweep is. The mark of a whole result goes first.
_DERIVED = (FINDINGS, SUMMARY, FAILED, "summary.txt", "summary.json", "sweep.png")
_MAY_DIFFER = ("versions", "runs_a_part")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a path to write, which becomes `path` once it is safely on the disk."""
    draft = path.with_name(_UNFINISHED)
    try:
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def saved_manifest(out: str | os.PathLike[str]) -> dict[str, Any] | None:
    path = folder_path(out) / MANIFEST
    return read_manifest(path) if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)


class Store:
    def __init__(self, folder: Path, manifest: Mapping[str, Any]) -> None:
        self.folder = folder
        self._runs, self._size = manifest["runs"], manifest["runs_a_part"]
        self.parts = range(-(-self._runs // self._size))

    def runs_of(self, part: int) -> range:
        return range(self._runs)[part * self._size : (part + 1) * self._size]

    def _path(self, part: int) -> Path:
        return self.folder / PARTS / f"part-{part:08}.parquet"

    def is_done(self, part: int) -> bool:
        """Whether it is there, undamaged, and holds no failed run."""
        try:
            errors = self.read(part)["error"]
        except (OSError, KeyError, pa.ArrowException):
            return False
        return bool(errors.null_count == len(errors) == len(self.runs_of(part)))

    def read(self, part: int, columns: list[str] | None = None) -> pa.Table:
        with pq.ParquetFile(self._path(part), page_checksum_verification=True) as file:
            return file.read(columns, use_threads=False)

    def write(self, part: int, table: pa.Table) -> None:
        with written_whole(self._path(part)) as draft:
            pq.write_table(table, draft, use_dictionary=False, write_page_checksum=True)

    def drop_derived(self, stale: bool = True) -> None:
        for name in (*_DERIVED, *[REPORT] * stale):
            (self.folder / name).unlink(missing_ok=True)


@contextmanager
def open_store(
    out: str | os.PathLike[str], manifest: Mapping[str, Any], overwrite: bool
) -> Iterator[Store]:
    """Hold the folder of this sweep: a new one, or the one that it left unfinished."""
    folder = folder_path(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        check_kind(folder, "sweep")
        held = {path.name for path in folder.iterdir()} - CLUTTER - {_LOCK, _UNFINISHED}
        if held and MANIFEST not in held and not overwrite:
            raise InputError(
                f"{folder}: the output folder is not empty (it holds {min(held)}), and is not a "
                "sweep's. Choose another."
            )
        # The system frees this lock when its holder dies, however that happens.
        lock = filelock.FileLock(folder / _LOCK, timeout=0)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: this folder is in use by another sweep. Wait for it, or choose another."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another output folder."
        ) from None
    try:
        yield _resumed(folder, manifest, overwrite) or _started(folder, manifest)
    finally:
        lock.release()


def _resumed(folder: Path, manifest: Mapping[str, Any], overwrite: bool) -> Store | None:
    saved = None if overwrite else saved_manifest(folder)
    if saved is None:
        return None
    wanted = json.loads(json.dumps(manifest))
    differing = [
        name
        for key, value in wanted.items()
        if key not in (*_MAY_DIFFER, "format_version") and saved.get(key) != value
        for name in _differences(key, saved.get(key), value)
    ]
    if differing:
        raise InputError(
            f"{folder}: this folder holds a different study (other {', '.join(differing[:4])}). "
            "Choose another folder, or replace it with --overwrite."
        )
    size = saved.get("runs_a_part")
    if type(size) is not int or size < 1:
        raise InputError(f"{folder / MANIFEST}: 'runs_a_part' is damaged. Restore the original.")
    (folder / PARTS).mkdir(exist_ok=True)
    return Store(folder, saved)


def _differences(key: str, saved: Any, wanted: Any) -> list[str]:
    if key == "river" and isinstance(saved, dict):  # A later release may add keys to it.
        return [key] * any(saved[name] != wanted.get(name) for name in saved)
    if key not in ("parameters", "asked") or not isinstance(saved, dict):
        return [key]
    # A parameter that a later release adds is absent here, and is no difference.
    return [name for name in saved if saved[name] != wanted.get(name)]


def _started(folder: Path, manifest: Mapping[str, Any]) -> Store:
    store = Store(folder, manifest)
    store.drop_derived()
    for path in (folder / PARTS).glob("part-*.parquet"):
        path.unlink()
    with written_whole(folder / MANIFEST) as draft:
        draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    (folder / PARTS).mkdir(exist_ok=True)
    return store
