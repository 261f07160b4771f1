"""Opening a result folder of any kind, and checking that it is as it was written."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from shad_abm.common.errors import InputError, located
from shad_abm.common.plain import listed
from shad_abm.experiment.manifest import (
    FINDINGS,
    FINDINGS_FORMAT,
    FORMAT_VERSION,
    MANIFEST,
    read_manifest,
)
from shad_abm.experiment.record import RECORD, read_record
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.experiment.store import PARTS, part_files
from shad_abm.files.folder import folder_path
from shad_abm.files.hashes import file_hash, has_seal, is_as_written, listed_files, seal_is_broken
from shad_abm.files.reading import DAMAGED, MOST_RECORD_BYTES, read_bytes, read_json
from shad_abm.findings.findings import Shown, Story

_PNG = b"\x89PNG\r\n\x1a\n"
_PNG_END = b"IEND\xaeB`\x82"
_MOST_NAMED = 5


@dataclass(frozen=True)
class Result:
    """A finished folder.

    Attributes:
        record: Its `run.json` or `manifest.json`.
        story: The words of a study. A run has none stored.
        figures: Each PNG file's bytes, and its caption. A run has only `run.png`, with no caption.
        hashes: The SHA-256 of the record and of each file that it lists, as they are now.
        altered: The files that have changed, gone or been added to the parts since it was written.
    """

    folder: Path
    record_path: Path
    record: dict[str, Any]
    summary: dict[str, Any]
    story: Story | None
    figures: list[tuple[bytes, str]]
    hashes: dict[str, str]
    altered: list[str]

    @property
    def kind(self) -> str:
        return "run" if self.record_path.name == RECORD else self.record["kind"]

    @property
    def command(self) -> str | None:
        return self.record.get("command")

    @property
    def verified(self) -> bool:
        """Whether it has hashes, which release 0.1.0 did not write, and they all hold."""
        return has_seal(self.record) and not self.altered

    def image(self, name: str) -> bytes:
        """One of its PNG files."""
        return _image(self.folder, name)

    @property
    def warnings(self) -> list[str]:
        """What a reader must be told before any of its results."""
        said = []
        if self.altered:
            said.append(
                f"This folder was altered after its results were computed: {some(self.altered)} "
                f"no longer {'matches' if len(self.altered) == 1 else 'match'} the hashes that "
                "were recorded. Do not rely on these results until they have been computed again."
            )
        if misrun := misrun_axes(self.record):
            cases = {"remove a dam" if name == "remove" else "leave a value out" for name in misrun}
            said.append(
                "This sweep was made by release 0.1.0, which could run the wrong settings at "
                f"points that {listed(sorted(cases), 'or')}. Give its command again to mend them."
            )
        return said


def some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED + 1
    return listed(names if more < 2 else [*names[: _MOST_NAMED - 1], f"{more} other files"])


def record_in(folder: Path) -> Path:
    records = [path for path in (folder / RECORD, folder / MANIFEST) if os.path.isfile(path)]  # noqa: PTH113 (it never raises)
    if not records:
        raise InputError(f"{folder}: holds no results. Name a folder that was given to --out.")
    if len(records) > 1:
        raise InputError(f"{folder}: holds both a run and a study. Give each its own folder.")
    return records[0]


def verify(path: Path, record: dict[str, Any]) -> tuple[dict[str, str], list[str]]:
    """The present hashes of a record and of the files beside it, and the names of those altered."""
    folder, recorded = path.parent, listed_files(record)
    now = {name: file_hash(folder / name) for name in (path.name, *recorded)}
    altered = [path.name] * seal_is_broken(record)
    altered += [n for n in recorded if not is_as_written(folder / n, recorded[n], now[n])]
    if recorded and (folder / PARTS).is_dir():
        altered += [name for name in part_files(folder) if name not in recorded]
    return {name: hash_ for name, hash_ in now.items() if hash_}, altered


def check_finished(path: Path, record: dict[str, Any]) -> None:
    if has_seal(record) and ("hashes" in record or seal_is_broken(record)):
        return
    if has_seal(record) or not (path.parent / FINDINGS).is_file():
        command = f": {record['command']}" if record.get("command") else "."
        raise InputError(
            f"{path.parent}: this study is not finished. Run its command again{command}"
        )


def open_result(folder: str | os.PathLike[str]) -> Result:
    """Open the `out` of a run or of any study.

    Raises:
        InputError: If it holds no finished result, or one that is too damaged to be read.
    """
    source = folder_path(folder)
    path = record_in(source)
    is_run = path.name == RECORD
    record = read_record(path) if is_run else read_manifest(path)
    if not is_run:
        check_finished(path, record)
    hashes, altered = verify(path, record)
    story, captions = (None, [("run.png", "")]) if is_run else _story(source / FINDINGS)
    needed = {"spawners": dict} if is_run else {}
    summary = read_json(source / "summary.json", None, 1, needed, DAMAGED)
    figures = [(_image(source, name), caption) for name, caption in captions]
    return Result(source, path, record, summary, story, figures, hashes, altered)


class _Stored(BaseModel):
    model_config = ConfigDict(strict=True)


class _Table(_Stored):
    caption: str
    headings: list[str]
    rows: list[list[str]]
    left: int


class _Figure(_Stored):
    file: str
    caption: str


class _Told(_Stored):
    title: str
    question: str
    answer: list[str]
    tables: list[_Table]
    notes: list[str]
    lead: list[str] = []
    figures: list[_Figure]


def _story(path: Path) -> tuple[Story, list[tuple[str, str]]]:
    try:
        told = _Told.model_validate(read_json(path, FINDINGS_FORMAT, FORMAT_VERSION, {}, DAMAGED))
    except ValidationError as error:
        raise InputError(f"{path}: {error.errors()[0]['loc'][0]!r} {DAMAGED}") from None
    if any(len(row) != len(table.headings) for table in told.tables for row in table.rows):
        raise InputError(f"{path}: a row of a table {DAMAGED}")
    tables = [Shown(**dict(table)) for table in told.tables]
    words = {name: value for name, value in told if name not in ("tables", "figures")}
    return Story(tables=tables, **words), [(each.file, each.caption) for each in told.figures]


def _image(folder: Path, name: str) -> bytes:
    # The name comes from a file, which may have come from anyone.
    path = folder / Path(name).name
    with located(path):
        data = read_bytes(path, MOST_RECORD_BYTES)
        if not (data.startswith(_PNG) and data.endswith(_PNG_END)):
            raise InputError("is damaged. Restore the original, or run the study again.")
    return data
