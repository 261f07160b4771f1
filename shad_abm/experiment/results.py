"""A result folder: checked before work starts, and filled only once the work is whole."""

import itertools
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, WorkError, warn
from shad_abm.common.phrases import Phrase
from shad_abm.experiment.record import (
    FINDINGS,
    Record,
    read_record,
    record_name,
    records_in,
    write_record,
)
from shad_abm.files.documents import numbers_in
from shad_abm.files.drafts import Draft, files_in
from shad_abm.files.folder import REPORTS, Folder, contents, folder_path, holding, not_saved
from shad_abm.files.inputs import not_an_input
from shad_abm.files.output import OVERWRITE
from shad_abm.files.reading import read_any_json

IN_BRIEF = "summary.json"
PARTS, PART = "parts", "part-*.parquet"
_IN_EVERY_FOLDER = ("summary.txt", IN_BRIEF)
_MOST_FIGURES = 1000
_TO_BE_MENDED = "Nothing is lost: the next command that opens this folder will put it in order."


class ResultFolder:
    """A folder that is held for one kind of result.

    Attributes:
        names: The files that this kind of result can have.
        earlier: The record that it held at first, if that can be read.
        outcome: What the user is left with if the work stops now.
    """

    def __init__(self, folder: Folder, kind: str, files: Collection[str]) -> None:
        self.held, self.path, self.kind = folder, folder.path, kind
        self.names = [*files, *_IN_EVERY_FOLDER, FINDINGS]
        self._record_path = self.path / record_name(kind)
        self.earlier = readable_record(self.path)
        self.outcome = "The earlier results are kept." * (self.earlier is not None)

    @cached_property
    def draft(self) -> Path:
        """Where to write the results."""
        return self.held.draft.start()

    def check(self, overwrite: bool, spare: str = "") -> None:
        """Refuse now what could not be saved later."""
        # One kind of result cannot replace another, whose files would stay behind to mislead.
        other = self.earlier and self.earlier.kind != self.kind
        if other or set(records_in(self.path)) - {self._record_path}:
            made_by = f", made by `{self.earlier.kind}`" if self.earlier and other else ""
            raise InputError(
                f"{self.path}: this folder holds a different study{made_by}.",
                remedy="Choose another.",
            )
        if not overwrite:
            check_empty(self.path, spare)
        for path in (self._record_path, *(self.path / name for name in self.names)):
            if path.name == PARTS:
                continue
            if path.is_dir():
                raise InputError(f"{path}: a folder is in the way of a result.", remedy="Move it.")
            if os.name == "nt" and path.exists():
                path.rename(path)  # Windows refuses this if another program has it open.
        self.held.clear_earlier_drafts()

    def save(self, record: Mapping[str, Any], beside: Collection[str] = ()) -> None:
        """Put the draft in place, with its record.

        Args:
            beside: Files of this result that are in the folder already.
        """
        files = {name: self.path / name for name in beside}
        files |= {name: self.draft / name for name in files_in(self.draft)}
        write_record(self.draft, {**record, "figures": _figures(self.draft)}, files)
        self.replace_with(self.held.draft, [*beside, *REPORTS] if beside else ())

    def replace_with(
        self, draft: Draft, staying: Collection[str] = (), coming: Collection[str] = ()
    ) -> None:
        """The earlier results go. A user's own file stays, under another name if it must.

        Args:
            coming: Files that are not in the draft, but will follow it.
        """
        ours, renamed = self._ours(), {}
        for name in sorted({*files_in(draft.new), *coming} - ours):
            if (self.path / name).is_file():
                renamed[name] = self._spare_name(name)
                shutil.copyfile(self.path / name, draft.new / renamed[name])
        draft.commit({*ours, *renamed} - {*staying})
        for name, now in renamed.items():
            said = f"{self.path / name} was not one of the earlier results, so it is kept as {now}."
            warn(said, lasting=False)

    def _ours(self) -> set[str]:
        """The files that the earlier record vouches for or, if it lists none, may have had."""
        parts = self.path.glob(f"{PARTS}/{PART}") if PARTS in self.names else ()
        ours = {f"{PARTS}/{path.name}" for path in parts}
        if self._record_path.exists():
            record = readable_record(self.path)
            listed = record.files if record and not record.seal_is_broken else {}
            names = [name for name in listed if "/" not in name] or self.names
            ours |= {self._record_path.name, *REPORTS, *names} - {PARTS}
        return ours

    def _spare_name(self, name: str) -> str:
        path = Path(name)
        names = (path.with_stem(f"{path.stem}-kept-{n}").as_posix() for n in itertools.count(1))
        return next(each for each in names if not os.path.lexists(self.path / each))


def readable_record(folder: Path) -> Record | None:
    try:
        return next(map(read_record, records_in(folder)), None)
    except InputError:
        return None


def _figures(draft: Path) -> dict[str, float]:
    """Those of the summary, by which a record that has lost its folder can size a difference."""
    if not (draft / IN_BRIEF).exists():  # A sweep that serves another study has none.
        return {}
    with not_an_input():
        return dict(itertools.islice(numbers_in(read_any_json(draft / IN_BRIEF)), _MOST_FIGURES))


def check_empty(folder: Path, spare: str = "") -> None:
    if held := [name for name in contents(folder) if name != spare]:
        raise InputError(
            f"{folder}: the output folder is not empty (it holds {held[0]}).",
            remedy=Phrase("Choose another, or replace its results with {}.", OVERWRITE),
        )


@contextmanager
def result_folder(
    kind: str, out: str | os.PathLike[str], overwrite: bool, files: Collection[str], spare: str = ""
) -> Iterator[ResultFolder]:
    """Hold `out` while the work is done. Write the results in its `draft`, and then `save` them.

    Args:
        files: The tables and figures that this kind of result can have, and any `PARTS`.
        spare: A subfolder that an unfinished try may have left, and that this one will resume.
    """
    with holding(folder_path(out)) as held:
        folder = ResultFolder(held, kind, files)
        try:
            folder.check(overwrite, spare)
            yield folder
        except WorkError as error:
            error.args = (error.note.but(risk=error.note.risk or folder.outcome),)
            raise
        except OSError as error:
            outcome = _TO_BE_MENDED if held.is_half_done else folder.outcome
            raise not_saved(folder.path, error, outcome) from error
        except KeyboardInterrupt as stop:
            if folder.outcome and not hasattr(stop, "__notes__"):
                stop.add_note(f"Stopped. {folder.outcome}")
            raise
