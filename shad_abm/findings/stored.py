"""Opening a result folder of any kind, and checking that it is as it was written."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from shad_abm.common.errors import InputError, located
from shad_abm.common.plain import listed
from shad_abm.experiment.record import FINDINGS, RUN, Record, record_in
from shad_abm.experiment.results import IN_BRIEF, PARTS
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.experiment.store import part_files
from shad_abm.files.folder import folder_path
from shad_abm.files.hashes import file_hash, is_as_written
from shad_abm.files.reading import DAMAGED, MOST_RECORD_BYTES, read_bytes, read_json
from shad_abm.findings.findings import FINDINGS_FORMAT, FINDINGS_VERSION, Shown, Story

_PNG = b"\x89PNG\r\n\x1a\n"
_PNG_END = b"IEND\xaeB`\x82"
_MOST_NAMED = 5


@dataclass(frozen=True)
class Stored:
    """A finished folder.

    Attributes:
        record: Its `run.json` or `manifest.json`.
        story: The words of a study. A run has none stored.
        figures: The name of each of a study's PNG files, and its caption.
        hashes: The SHA-256 of the record and of each file that it lists, as they are now.
        altered: The files that have changed, gone or been added to the parts since it was written.
    """

    folder: Path
    record: Record
    summary: dict[str, Any]
    story: Story | None
    figures: list[tuple[str, str]]
    hashes: dict[str, str]
    altered: list[str]

    @property
    def kind(self) -> str:
        return self.record.kind

    def check_unchanged(self) -> None:
        """Another command may have replaced the results while they were being read."""
        if file_hash(self.record.path) != self.hashes.get(self.record.path.name):
            raise _replaced(self.folder)

    def image(self, name: str) -> bytes:
        """One of its PNG files."""
        # The name comes from a file, which may have come from anyone.
        path = self.folder / Path(name).name
        with located(path):
            data = read_bytes(path, MOST_RECORD_BYTES)
            if not (data.startswith(_PNG) and data.endswith(_PNG_END)):
                raise InputError("is damaged. Restore the original, or run the study again.")
        return data

    @property
    def warnings(self) -> list[str]:
        """What a reader must be told before any of its results."""
        said = []
        if self.altered:
            said.append(
                f"The folder “{self.folder.resolve().name}” was altered after its results were "
                f"computed (see {some(self.altered)}). Do not rely on these results until they "
                "have been computed again."
            )
        if misrun := misrun_axes(self.record):
            cases = {"remove a dam" if name == "remove" else "leave a value out" for name in misrun}
            said.append(
                f"The sweep in “{self.folder.resolve().name}” was made by release 0.1.0, which "
                f"could run the wrong settings at points that {listed(sorted(cases), 'or')}. Do "
                "not rely on those points. Giving the sweep's command again corrects them."
            )
        return said


def some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED + 1
    return listed(names if more < 2 else [*names[: _MOST_NAMED - 1], f"{more} other files"])


def _replaced(folder: Path) -> InputError:
    return InputError(
        f"{folder}: another command replaced these results while they were being read.",
        remedy="Try again.",
    )


def verify(record: Record) -> tuple[dict[str, str], list[str]]:
    """The present hashes of a record and of the files beside it, and the names of those altered."""
    folder, recorded = record.path.parent, record.files
    present = () if record.has_seal else sorted(each.name for each in folder.glob("*.json"))
    now = {name: file_hash(folder / name) for name in (record.path.name, *recorded, *present)}
    altered = [record.path.name] * record.seal_is_broken
    altered += [n for n in recorded if not is_as_written(folder / n, recorded[n], now[n])]
    if "runs_a_part" in record and recorded and (folder / PARTS).is_dir():
        altered += [name for name in part_files(folder) if name not in recorded]
    return {name: hash_ for name, hash_ in now.items() if hash_}, altered


def open_result(folder: str | os.PathLike[str]) -> Stored:
    """Open the `out` of a run or of any study.

    Raises:
        InputError: If it holds no finished result, or one that is too damaged to be read.
    """
    source = folder_path(folder)
    record = record_in(source)
    record.check_finished()
    hashes, altered = verify(record)
    if altered and record_in(source) != record:
        raise _replaced(source)
    is_run = record.kind == RUN
    story, figures = (None, []) if is_run else _story(source / FINDINGS)
    summary = read_json(source / IN_BRIEF, None, 1, {"spawners": dict} if is_run else {}, DAMAGED)
    if not record.has_seal:
        altered += _at_odds(record, summary, story)
    return Stored(source, record, summary, story, figures, hashes, altered)


def _at_odds(record: Record, summary: dict[str, Any], story: Story | None) -> list[str]:
    """Release 0.1.0 wrote no hashes, but an edit shows where two of its files say one thing."""
    twice = {"seed": record.get("seed")}
    if story is None:
        ran = record["parameters"]
        twice |= {key: ran.get(key) for key in ("n_agents", "timing_rule")}
        twice |= {"replicates": record["replicates"], "last_year": ran.get("years")}
    names = [record.path.name] * any(
        summary.get(key, value) != value for key, value in twice.items()
    )
    if story and summary.get("answer") != " ".join(story.answer):
        names.append(FINDINGS)
    return [*names, IN_BRIEF] if names else []


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True)


class _Table(_Strict):
    caption: str
    headings: list[str]
    rows: list[list[str]]
    left: int


class _Figure(_Strict):
    file: str
    caption: str


class _Told(_Strict):
    title: str
    question: str
    answer: list[str]
    tables: list[_Table]
    notes: list[str]
    lead: list[str] = []
    figures: list[_Figure]


def _story(path: Path) -> tuple[Story, list[tuple[str, str]]]:
    try:
        told = _Told.model_validate(read_json(path, FINDINGS_FORMAT, FINDINGS_VERSION, {}, DAMAGED))
    except ValidationError as error:
        raise InputError(f"{path}: {error.errors()[0]['loc'][0]!r} {DAMAGED}") from None
    if any(len(row) != len(table.headings) for table in told.tables for row in table.rows):
        raise InputError(f"{path}: a row of a table {DAMAGED}")
    tables = [Shown(**dict(table)) for table in told.tables]
    words = {name: value for name, value in told if name not in ("tables", "figures")}
    return Story(tables=tables, **words), [(each.file, each.caption) for each in told.figures]
