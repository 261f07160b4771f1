"""The folder of a sweep or a plan: a manifest, and Parquet parts that are each whole or absent."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import pyarrow as pa
import pyarrow.parquet as pq

from shad_abm.common.errors import InputError
from shad_abm.experiment.identity import differences, identity_of
from shad_abm.experiment.manifest import FINDINGS, MANIFEST, read_manifest
from shad_abm.files.documents import as_json, as_read
from shad_abm.files.folder import CLUTTER, REPORTS, check_kind, folder_path
from shad_abm.files.hashes import file_hash, has_seal, seal_is_broken, sealed
from shad_abm.files.reading import DAMAGED

PARTS = "parts"
SUMMARY = "summary.csv"
FAILED = "failed.csv"
_LOCK = ".lock"
_UNFINISHED = ".unfinished"
# Made from the parts, and made again whenever the study is. The mark of a whole result goes first.
_DERIVED = (FINDINGS, "summary.txt", "summary.json")
_STAMP = b"shad-abm part"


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


def part_files(folder: Path) -> list[str]:
    """All that a reader of the parts' folder would take for results."""
    names = (path.name for path in (folder / PARTS).glob("[!._]*"))
    return sorted(f"{PARTS}/{name}" for name in names if name not in CLUTTER)


class Store:
    """The parts of one study. Each is stamped with the study's identity, its number and its values.

    The manifest's `runs` is None for a search, which finds out what to run as it goes.

    Attributes:
        files: The study's own tables and figures.
        earlier: The manifest that the folder held, if this study resumes.
        adopted: The hashes of parts from release 0.1.0, which have no stamp but were checked.
    """

    def __init__(
        self,
        folder: Path,
        manifest: Mapping[str, Any],
        files: Sequence[str],
        earlier: Mapping[str, Any] | None = None,
    ) -> None:
        self.folder, self.manifest, self.earlier = folder, dict(manifest), earlier
        self.files = files
        self.adopted: dict[str, str] = dict(manifest.get("adopted") or {})
        self._runs, self._size = manifest["runs"], manifest["runs_a_part"]

    @property
    def parts(self) -> Sequence[int]:
        """All that the study will have or, for a search, those that it has so far."""
        if self._runs is None:
            paths = (self.folder / PARTS).glob(f"part-{'[0-9]' * 8}.parquet")
            return sorted(int(path.stem.removeprefix("part-")) for path in paths)
        return range(-(-self._runs // self._size))

    def runs_of(self, part: int) -> range:
        return range(self._runs)[part * self._size : (part + 1) * self._size]

    def path(self, part: int) -> Path:
        return self.folder / PARTS / f"part-{part:08}.parquet"

    def whole(self, part: int) -> pa.Table | None:
        """The part, if it is there, undamaged, and holds no failed run. It may be another's."""
        try:
            table = self.read(part)
            table.validate(full=True)
            errors = table["error"]
        except (OSError, KeyError, ValueError, pa.ArrowException):
            return None
        full = self._runs is None or len(errors) == len(self.runs_of(part))
        return table if full and errors.null_count == len(errors) else None

    def is_done(self, part: int) -> bool:
        if (table := self.whole(part)) is None:
            return False
        if stamp := (table.schema.metadata or {}).get(_STAMP):
            return bool(stamp == self._stamp(part, table))
        return self.adopted.get(self.path(part).name, "") == file_hash(self.path(part))

    def adopt(self, part: int) -> None:
        self.adopted[self.path(part).name] = str(file_hash(self.path(part)))

    def _stamp(self, part: int, table: pa.Table) -> bytes:
        digest = hashlib.sha256()
        for name, chunks in zip(table.column_names, table.columns, strict=True):
            column = chunks.combine_chunks()
            column = column.flatten() if pa.types.is_list(column.type) else column
            digest.update(name.encode())
            if pa.types.is_floating(column.type):
                digest.update(column.to_numpy(zero_copy_only=False).astype("<f8").tobytes())
            else:
                digest.update(repr(column.to_pylist()).encode())
        stamp = {"identity": self.manifest["identity"], "part": part, "sha256": digest.hexdigest()}
        return json.dumps(stamp).encode()

    def read(self, part: int, columns: list[str] | None = None) -> pa.Table:
        with pq.ParquetFile(self.path(part), page_checksum_verification=True) as file:
            return file.read(columns, use_threads=False)

    def write(self, part: int, table: pa.Table) -> None:
        stamped = table.replace_schema_metadata({_STAMP: self._stamp(part, table)})
        with written_whole(self.path(part)) as draft:
            pq.write_table(stamped, draft, use_dictionary=False, write_page_checksum=True)

    def begin(self, stale: bool) -> None:
        """Mark the folder as unfinished. With `stale`, its reports no longer hold."""
        for name in (*_DERIVED, *self.files, *REPORTS * stale):
            (self.folder / name).unlink(missing_ok=True)
        self._write_manifest(None)

    def finish(self) -> None:
        self._write_manifest([*_DERIVED, *self.files, *part_files(self.folder)])

    def _write_manifest(self, files: list[str] | None) -> None:
        manifest = self.manifest | ({"adopted": self.adopted} if self.adopted else {})
        text = as_json(sealed(manifest, self.folder, files))
        with written_whole(self.folder / MANIFEST) as draft:
            draft.write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def open_store(
    out: str | os.PathLike[str], manifest: Mapping[str, Any], overwrite: bool, files: Sequence[str]
) -> Iterator[Store]:
    """Hold the folder of this study: a new one, or the one that it left unfinished."""
    folder, kind = folder_path(out), manifest["kind"]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        check_kind(folder, kind)
        held = {path.name for path in folder.iterdir()} - CLUTTER - {_LOCK, _UNFINISHED}
        if held and MANIFEST not in held and not overwrite:
            raise InputError(
                f"{folder}: the output folder is not empty (it holds {min(held)}), and is not a "
                f"{kind}'s. Choose another."
            )
        # The system frees this lock when its holder dies, however that happens.
        lock = filelock.FileLock(folder / _LOCK, timeout=0)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: this folder is in use by another {kind}. Wait for it, or choose another."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another output folder."
        ) from None
    try:
        wanted = as_read(manifest)
        saved = None if overwrite else saved_manifest(folder)
        if saved is None:
            yield _started(folder, wanted, files)
        else:
            yield _resumed(folder, saved, wanted, files)
    finally:
        lock.release()


def _resumed(
    folder: Path, saved: dict[str, Any], wanted: dict[str, Any], files: Sequence[str]
) -> Store:
    for key in ("runs", "runs_a_part"):
        if wanted[key] is not None and (type(saved.get(key)) is not int or saved[key] < 1):
            raise InputError(f"{folder / MANIFEST}: {key!r} {DAMAGED}")
    if seal_is_broken(saved):
        raise InputError(
            f"{folder / MANIFEST}: was altered after it was written{_edits(saved, wanted)}, so it "
            "no longer vouches for the saved runs. Restore the original, or start again with "
            "--overwrite."
        )
    if differing := differences(saved, wanted):
        raise InputError(
            f"{folder}: this folder holds a different study (other {', '.join(differing[:4])}). "
            "Choose another folder, or replace it with --overwrite."
        )
    manifest = wanted | {key: saved[key] for key in ("runs_a_part", "adopted") if key in saved}
    manifest["identity"] = saved["identity"] if has_seal(saved) else identity_of(manifest)
    store = Store(folder, manifest, files, saved)
    (folder / PARTS).mkdir(exist_ok=True)
    _check_no_strays(store)
    return store


def _edits(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> str:
    """Where a manifest departs from that of this command, which is likely where it was edited."""
    pairs = [(saved, wanted), *((saved[key], wanted[key]) for key in ("parameters", "asked"))]
    loose = ("format_version", "command", "call", "versions", "parameters", "asked")
    keys = [k for old, new in pairs for k in new if k not in loose and old.get(k, ...) != new[k]]
    return f" (see {', '.join(keys[:4])})" if keys else ""


def _check_no_strays(store: Store) -> None:
    ours = {f"{PARTS}/{store.path(part).name}" for part in store.parts}
    for name in part_files(store.folder):
        if name not in ours or not (store.folder / name).is_file():
            raise InputError(
                f"{store.folder / name}: is not one of the {len(ours)} parts that this "
                f"{store.manifest['kind']}'s manifest describes. Move it out of the folder, or "
                "restore the original manifest."
            )


def _started(folder: Path, wanted: dict[str, Any], files: Sequence[str]) -> Store:
    store = Store(folder, wanted | {"identity": identity_of(wanted)}, files)
    as_json(store.manifest)  # One that is too large is refused before anything is deleted.
    (folder / FINDINGS).unlink(missing_ok=True)
    for path in (folder / PARTS).glob("part-*.parquet"):
        path.unlink()
    store.begin(stale=True)
    (folder / PARTS).mkdir(exist_ok=True)
    _check_no_strays(store)
    return store
