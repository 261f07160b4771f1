"""The folder of a sweep or a plan: a manifest, and Parquet parts that are each whole or absent."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase
from shad_abm.experiment.identity import differences, identity_of
from shad_abm.experiment.record import Record, read_record, records_in, write_record
from shad_abm.experiment.results import (
    PART,
    PARTS,
    ResultFolder,
    check_empty,
    readable_record,
    result_folder,
)
from shad_abm.files.documents import as_read
from shad_abm.files.folder import CLUTTER, Folder, folder_path, mend
from shad_abm.files.hashes import file_hash
from shad_abm.files.output import OVERWRITE
from shad_abm.files.reading import DAMAGED

SUMMARY = "summary.csv"
FAILED = "failed.csv"
_STAMP = b"shad-abm part"


def seed_to_resume(out: str | os.PathLike[str], overwrite: bool) -> int | None:
    """That of the runs which the same command would find in this folder."""
    folder = folder_path(out)
    mend(folder)
    record = readable_record(Folder(folder).long_draft.new if overwrite else folder)
    return record.get("seed") if record else None


def part_files(folder: Path) -> list[str]:
    """All that a reader of the parts' folder would take for results."""
    names = (path.name for path in (folder / PARTS).glob("[!._]*"))
    return sorted(f"{PARTS}/{name}" for name in names if name not in CLUTTER)


class Store:
    """The parts of one study. Each is stamped with the study's identity, its number and its values.

    The manifest's `runs` is None for a search, which finds out what to run as it goes.

    Attributes:
        folder: Where the parts are.
        earlier: The manifest that the folder held, if this study resumes.
        adopted: The hashes of parts from release 0.1.0, which have no stamp but were checked.
    """

    def __init__(
        self, results: ResultFolder, manifest: Mapping[str, Any], earlier: Record | None = None
    ) -> None:
        self.folder, self.manifest, self.earlier = results.path, dict(manifest), earlier
        self.adopted: dict[str, str] = dict(manifest.get("adopted") or {})
        self._runs, self._size = manifest["runs"], manifest["runs_a_part"]
        self._results, self._begun, self._finished = results, False, False

    @property
    def draft(self) -> Path:
        """Where to write the study's tables, words and figures, once its last part is saved."""
        return self._results.draft

    def file(self, name: str) -> Path:
        """Where one of those is now."""
        return (self.folder if self._finished else self.draft) / name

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
        stamp = self._stamp(part, table)
        if self.earlier and self.is_done(part) and self._stamp(part, self.read(part)) == stamp:
            return  # A search that resumes comes upon the same runs again.
        self.begin()
        stamped = table.replace_schema_metadata({_STAMP: stamp})
        with self._results.held.replacing(f"{PARTS}/{self.path(part).name}") as draft:
            pq.write_table(stamped, draft, use_dictionary=False, write_page_checksum=True)

    def drop(self, part: int) -> None:
        self.begin()
        self.path(part).unlink()

    def begin(self) -> None:
        """Mark the folder as unfinished. Until a part is to change, it stays as it was."""
        if not self._begun:
            draft = self._results.held.draft
            write_record(draft.start(), self._record())
            staying = part_files(self.folder) if self.earlier else ()
            self._results.replace_with(draft, staying, coming=self._results.names)
            self._begun = True

    def finish(self) -> None:
        self._results.save(self._record(), beside=part_files(self.folder))
        self._finished = True

    def _record(self) -> dict[str, Any]:
        return self.manifest | ({"adopted": self.adopted} if self.adopted else {})


@contextmanager
def open_store(
    out: str | os.PathLike[str] | None,
    manifest: Mapping[str, Any],
    overwrite: bool,
    files: Sequence[str],
) -> Iterator[Store]:
    """Hold the folder of this study: a new one, or the one that it left unfinished.

    It is sealed if the block ends well. Finished results that are to be replaced stay until then.
    """
    kind, wanted, files = manifest["kind"], as_read(manifest), [*files, PARTS]
    with (
        tempfile.TemporaryDirectory() if out is None else nullcontext(out) as place,
        result_folder(kind, place, True, files) as results,
    ):
        if overwrite:
            _check_no_strays(results.path, kind)
        if overwrite and results.earlier and results.earlier.is_finished:
            with _replacement(results, wanted, files) as store:
                yield store
            return
        if saved := [] if overwrite else records_in(results.path):
            store = _resumed(results, read_record(saved[0]), wanted)
        else:
            if not overwrite:
                check_empty(results.path)
            store = _started(results, wanted)
        if out is not None:
            unless = " if it is not told to overwrite them" * overwrite
            results.outcome = f"Finished runs are in {out}, and the same command resumes{unless}."
        yield store
        store.finish()


@contextmanager
def _replacement(
    results: ResultFolder, wanted: dict[str, Any], files: Sequence[str]
) -> Iterator[Store]:
    """A store in a hidden folder, which takes the place of the earlier results once it is whole."""
    draft = results.held.long_draft
    draft.new.mkdir(parents=True, exist_ok=True)
    hidden = Folder(draft.new)
    hidden.tidy()
    inner, store = ResultFolder(hidden, results.kind, files), None
    if inner.earlier and all(inner.earlier.get(k) == wanted[k] for k in ("versions", "spawner")):
        with suppress(InputError):
            store = _resumed(inner, inner.earlier, wanted)
    if store is None:
        store = _started(ResultFolder(Folder(draft.start()), results.kind, files), wanted)
    results.outcome = "The earlier results are kept, and the same command resumes."
    try:
        yield store
    except InputError:
        draft.discard()  # Its runs may be the cause, and to overwrite must always be a way out.
        raise
    store.finish()
    hidden.tidy()
    results.replace_with(draft)
    store.folder = results.path


def _resumed(results: ResultFolder, saved: Record, wanted: dict[str, Any]) -> Store:
    for key in ("runs", "runs_a_part"):
        if wanted[key] is not None and (type(saved.get(key)) is not int or saved[key] < 1):
            raise InputError(f"{saved.path}: {key!r} {DAMAGED}")
    if saved.seal_is_broken:
        raise InputError(
            f"{saved.path}: was altered after it was written{_edits(saved, wanted)}, so it no "
            "longer vouches for the saved runs.",
            remedy=Phrase("Restore the original, or start again with {}.", OVERWRITE),
        )
    if differing := differences(saved, wanted):
        raise InputError(
            f"{results.path}: this folder holds a different study "
            f"(other {', '.join(differing[:4])}).",
            remedy=Phrase("Choose another folder, or replace it with {}.", OVERWRITE),
        )
    manifest = wanted | {key: saved[key] for key in ("runs_a_part", "adopted") if key in saved}
    manifest["identity"] = saved["identity"] if saved.has_seal else identity_of(manifest)
    store = Store(results, manifest, saved)
    _check_no_strays(store.folder, saved.kind, {store.path(part).name for part in store.parts})
    return store


def _edits(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> str:
    """Where a manifest departs from that of this command, which is likely where it was edited."""
    pairs = [(saved, wanted), *((saved[key], wanted[key]) for key in ("parameters", "asked"))]
    loose = ("format_version", "command", "call", "versions", "parameters", "asked")
    keys = [k for old, new in pairs for k in new if k not in loose and old.get(k, ...) != new[k]]
    return f" (see {', '.join(keys[:4])})" if keys else ""


def _check_no_strays(folder: Path, kind: str, ours: set[str] | None = None) -> None:
    """`ours` names the parts that belong here. Without it, any part does."""
    for path in (folder / name for name in part_files(folder)):
        if not (path.match(PART) if ours is None else path.name in ours) or not path.is_file():
            raise InputError(
                f"{path}: is not one of the parts that this {kind}'s manifest describes.",
                remedy="Move it out of the folder, or restore the original manifest.",
            )


def _started(results: ResultFolder, wanted: dict[str, Any]) -> Store:
    store = Store(results, wanted | {"identity": identity_of(wanted)})
    store.begin()
    (store.folder / PARTS).mkdir(exist_ok=True)
    return store
