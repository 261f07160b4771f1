"""Opening a result folder of any kind, and checking that it is as it was written."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.plain import listed
from shad_abm.experiment.record import FINDINGS, RUN, Record, record_in
from shad_abm.experiment.results import IN_BRIEF, PARTS
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.experiment.store import part_files
from shad_abm.files.folder import folder_path
from shad_abm.files.hashes import file_hash, is_as_written
from shad_abm.files.reading import DAMAGED, MOST_RECORD_BYTES, read_bytes, read_json
from shad_abm.findings.story import Story, read_story

_PNG = b"\x89PNG\r\n\x1a\n"
_PNG_END = b"IEND\xaeB`\x82"
_MOST_NAMED = 5


@dataclass(frozen=True)
class Stored:
    """A finished folder.

    Attributes:
        record: Its `run.json` or `manifest.json`.
        story: Its words. Releases 0.1.0 and 0.2.0 stored none for a run.
        figures: The name of each of its PNG files, and its caption.
        hashes: The SHA-256 of the record and of each file that it lists, as they are now.
        altered: The files that have changed, gone or been added to the parts since it was written.
        in_sentences: Whether its notes are sentences for a terminal, as those releases stored them.
    """

    folder: Path
    record: Record
    summary: dict[str, Any]
    story: Story | None
    figures: list[tuple[str, str]]
    hashes: dict[str, str]
    altered: list[str]
    in_sentences: bool = False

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
                raise InputError(
                    "is damaged.", remedy="Restore the original, or run the study again."
                )
        return data

    @property
    def warnings(self) -> list[Note]:
        """What a reader must be told before any of its results."""
        said, name = [], self.folder.resolve().name
        if self.altered:
            said.append(
                Note(
                    f"The folder “{name}” was altered after its results were computed "
                    f"(see {some(self.altered)}).",
                    "Do not rely on these results until they have been computed again.",
                    gravity=Gravity.GRAVE,
                )
            )
        if misrun := misrun_axes(self.record):
            cases = {"remove a dam" if axis == "remove" else "leave a value out" for axis in misrun}
            said.append(
                Note(
                    f"The sweep in “{name}” was made by release 0.1.0, which could run the wrong "
                    f"settings at points that {listed(sorted(cases), 'or')}.",
                    "Do not rely on those points.",
                    "Giving the sweep's command again corrects them.",
                    Gravity.GRAVE,
                )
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
    has_story = not is_run or FINDINGS in record.files
    story, figures, is_old = read_story(source / FINDINGS) if has_story else (None, [], True)
    summary = read_json(source / IN_BRIEF, None, 1, {"spawners": dict} if is_run else {}, DAMAGED)
    if not record.has_seal:
        altered += _at_odds(record, summary, story)
    return Stored(source, record, summary, story, figures, hashes, altered, is_old)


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
