"""A study as files and arguments.

The app writes those files and runs the study from them, so the command that it hands out
cannot differ from what it ran.
"""

import hashlib
import math
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

import shad_abm
from shad_abm import InputError
from shad_abm.common.notes import Note
from shad_abm.common.typed import as_typed, typing_in
from shad_abm.files.inputs import copies_of, standing_in
from shad_abm.visualization.app.state.answers import RESULTS, Answer, encoded, write_files, zipped
from shad_abm.visualization.app.state.figures import drawing_of
from shad_abm.visualization.app.state.uploads import file_name, listening
from shad_abm.visualization.app.state.work import Upload, Work

SCENARIO, _RIVER, _FIT = "scenario.toml", "river.toml", "fit"
_PARALLEL = ("run", "compare", "standard", "sweep", "fit", "plan")
_ALL_CORES = threading.Lock()


class File(str):
    """An argument that is the name of one of the study's files."""


@dataclass(frozen=True)
class Ask:
    """
    Attributes:
        command: The name of both the function and the command.
        first: The function's first argument, which the command takes with no flag.
        arguments: Those that the command takes as flags of the same names.
        parameters: Those of its model, which have no flags of their own.
    """

    command: str
    files: dict[str, bytes] = field(default_factory=dict)
    first: str | list[File] | None = None
    arguments: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)

    def given(self, name: str, upload: Upload | None) -> "Ask":
        """With an uploaded file as the argument of this name."""
        if upload is None:
            return self
        path = File(f"{name}/{file_name(upload)}")
        files = self.files | {path: upload.content}
        return replace(self, files=files, arguments=self.arguments | {name: path})

    @cached_property
    def words(self) -> list[str]:
        """What follows `shad-abm` on the command line."""
        found = [self.command, *([self.first] if isinstance(self.first, str) else self.first or ())]
        return found + as_typed(self.arguments, self.parameters)

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr(self.words).encode())
        for content in self.files.values():
            digest.update(content)
        return digest.hexdigest()[:16]

    def call(self, folder: Path) -> Any:
        """Write its files in `folder`, and its results beside them."""

        def placed(value: Any) -> Any:
            if isinstance(value, list):
                return [placed(each) for each in value]
            return Path(value) if isinstance(value, File) else value

        write_files(folder, self.files)
        given = {name: placed(value) for name, value in (self.arguments | self.parameters).items()}
        first = [] if self.first is None else [placed(self.first)]
        # It reads its files under the names that its command gives them, so its results hold no
        # path of a folder that is about to go.
        files = standing_in(copies_of(self.files))
        with _cores(self.command) as cores, typing_in(self.words), files:
            return getattr(shad_abm, self.command)(*first, **given, **cores, out=folder / RESULTS)


@contextmanager
def _cores(command: str) -> Iterator[dict[str, int]]:
    """One study at a time has the workers, since cancelling it ends them all."""
    if command not in _PARALLEL:
        yield {}
    elif _ALL_CORES.acquire(blocking=False):
        try:
            yield {}
        finally:
            _ALL_CORES.release()
    else:
        yield {"workers": 1}


def answer(ask: Ask) -> Answer:
    with tempfile.TemporaryDirectory() as folder, listening():

        def here(note: Note) -> Note:
            for name in ask.files:  # People know an upload by its own name.
                note = note.replacing(str(Path(name)), Path(name).name)
            return note

        try:
            findings = ask.call(Path(folder))
        except InputError as error:
            raise InputError(here(error.note)) from None
        story = replace(findings.story, lead=[], notes=list(map(here, findings.notes)))
        drawings = [drawing_of(figure, caption) for caption, figure in findings.draw().values()]
        return Answer(ask.fingerprint, ask.words, story, drawings, encoded(zipped(Path(folder))))


def scenario_file(work: Work, name: str = "") -> bytes:
    """A scenario file. An uploaded river or gauge record is inside it."""
    document = {"format_version": 1, **({"name": name} if name else {}), **work.parameters}
    document |= {"fit": _FIT} if work.fit else {}
    document["river"] = work.river.document() if work.river_file else work.river_name
    if work.gauge:  # TOML has no null.
        daily_c = [math.nan if each is None else each for each in work.gauge["daily_c"]]
        document["temperature"] = work.gauge | {"daily_c": daily_c}
    return tomli_w.dumps(document).encode()


def _beside(work: Work) -> dict[str, bytes]:
    """The river as a file of its own, to edit or pass on, and the fit that scenarios name."""
    files = {_RIVER: work.river_file.encode()} if work.river_file else {}
    for name, content in work.fit.files().items() if work.fit else ():
        if name.startswith(f"{RESULTS}/"):
            files[_FIT + name.removeprefix(RESULTS)] = content
    return files


def river_argument(work: Work) -> tuple[str, dict[str, bytes]]:
    """For a command that takes no scenario: the river's name or file, and any such file."""
    if work.river_file:
        return File(_RIVER), {_RIVER: work.river_file.encode()}
    return work.river_name, {}


def of_work(command: str, work: Work, **arguments: Any) -> Ask:
    """A study of the river as it is set. Arguments of None are left to their defaults."""
    given = {name: value for name, value in arguments.items() if value is not None}
    files = {SCENARIO: scenario_file(work), **_beside(work)}
    return Ask(command, files, arguments={"scenario": File(SCENARIO), **given})


def of_options(work: Work) -> Ask:
    files = {
        f"option-{number}.toml": scenario_file(work.under(name), name)
        for number, name in enumerate(work.options, 1)
    }
    return Ask("compare", files | _beside(work), first=list(map(File, files)))
