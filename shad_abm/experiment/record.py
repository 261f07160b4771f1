"""The record of a run or a study: its one format, its writer and its reader.

A run's is called `run.json` and a study's `manifest.json`, each with its own word under `format`,
because programs look for those. They differ in nothing else.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.documents import write_json
from shad_abm.files.drafts import RECORDS, RUN_RECORD, STUDY_RECORD
from shad_abm.files.folder import mend
from shad_abm.files.hashes import has_seal, listed_files, seal_is_broken, sealed
from shad_abm.files.inputs import not_an_input
from shad_abm.files.reading import check_keys, read_any_json, versioned

RUN = "run"
FORMAT_VERSION = 1
FINDINGS = "findings.json"
_OF_A_RUN, _OF_A_STUDY = "shad-abm run", "shad-abm study"
_KEYS: dict[str, Any] = {
    "kind": str,
    **dict.fromkeys(("asked", "parameters", "versions"), dict),
    **dict.fromkeys(("seed", "replicates", "runs", "runs_a_part"), int | None),
    **dict.fromkeys(("command", "spawner_class", "identity", "seal"), str | None),
    **dict.fromkeys(("river", "call", "layers", "adopted", "spawner"), dict | None),
    **dict.fromkeys(("hashes", "figures"), dict | None),
    **dict.fromkeys(("varied", "limits"), list | None),
    "track": bool | None,
}
_NEEDED_BY_A_RUN = {"river": dict, "seed": int, "replicates": int}


class Record(dict[str, Any]):
    """A record's keys, as this release would have written them.

    Attributes:
        has_seal: False for one of release 0.1.0, which has no hashes either.
        seal_is_broken: Whether it was altered after it was written.
    """

    def __init__(self, path: Path, stored: Mapping[str, Any]) -> None:
        super().__init__(_migrated(stored))
        self.path = path
        self.has_seal, self.seal_is_broken = has_seal(stored), seal_is_broken(stored)

    @property
    def kind(self) -> str:
        return str(self["kind"])

    @property
    def files(self) -> dict[str, str]:
        """The hash of each file that was saved with it."""
        return listed_files(self)

    @property
    def is_finished(self) -> bool:
        """Only a study that saves its runs as it goes has a record before it is."""
        if self.has_seal:
            return "hashes" in self or self.seal_is_broken
        return "runs_a_part" not in self or (self.path.parent / FINDINGS).is_file()

    def check_finished(self) -> None:
        if not self.is_finished:
            command = f": {self['command']}" if self.get("command") else "."
            raise InputError(
                f"{self.path.parent}: this study is not finished.",
                remedy=f"Run its command again{command}",
            )


def _migrated(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Up to release 0.2.0, the record of a run lacked the keys that say what was asked, and a fit
    always took its capacity from the river file's habitat."""
    if stored["format"] == _OF_A_RUN:
        return {"asked": {}, "varied": [], **stored, "kind": RUN}
    asked, call = stored.get("asked"), stored.get("call")
    if stored.get("kind") == "fit" and isinstance(asked, dict) and "capacity_from" not in asked:
        method = {"capacity_from": "habitat"}
        if isinstance(call, dict) and isinstance(call.get("arguments"), dict):
            call = call | {"arguments": call["arguments"] | method}
        return {**stored, "asked": asked | method, "call": call}
    return dict(stored)


def heading(kind: str) -> dict[str, Any]:
    """The keys with which every record starts."""
    format_ = _OF_A_RUN if kind == RUN else _OF_A_STUDY
    return {"format": format_, "format_version": FORMAT_VERSION, "kind": kind}


def record_name(kind: str) -> str:
    return RUN_RECORD if kind == RUN else STUDY_RECORD


def write_record(
    folder: Path, record: Mapping[str, Any], files: Mapping[str, Path] | None = None
) -> None:
    """Seal a record and write it in a draft's folder.

    Args:
        files: Where each file of the result is now. None for work that is not finished.
    """
    write_json(folder / record_name(record["kind"]), sealed(record, files))


def read_record(path: Path) -> Record:
    """From a file of any name."""
    with located(path), not_an_input():
        stored = read_any_json(path)
        if not isinstance(stored, dict) or stored.get("format") not in (_OF_A_RUN, _OF_A_STUDY):
            raise InputError(
                "is not the record of a run or a study.",
                remedy=f"Name a result folder, or its {RUN_RECORD} or {STUDY_RECORD}.",
            )
        record = Record(path, versioned(stored, FORMAT_VERSION))
        check_keys(record, _KEYS | (_NEEDED_BY_A_RUN if record.get("kind") == RUN else {}))
    return record


def records_in(folder: Path) -> list[Path]:
    return [folder / name for name in RECORDS if os.path.isfile(folder / name)]  # noqa: PTH113 (it never raises)


def record_in(folder: Path) -> Record:
    """The record of a result folder."""
    mend(folder)
    paths = records_in(folder)
    if not paths:
        raise InputError(
            f"{folder}: holds no results.",
            remedy=Phrase("Name a folder that was given to {}.", Setting("out")),
        )
    if len(paths) > 1:
        raise InputError(
            f"{folder}: holds both a run and a study.", remedy="Give each its own folder."
        )
    return read_record(paths[0])
