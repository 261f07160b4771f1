"""How bad input and failed work are reported. Each carries a note, for a surface to word."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from shad_abm.common.notes import Gravity, Note, as_note


class Noted(Exception):
    """Raised with a note, or with a fact and its `remedy`."""

    _gravity = Gravity.GRAVE

    def __init__(self, fact: object = "", *more: object, remedy: str = "") -> None:
        if isinstance(fact, Noted):
            fact = fact.note
        if not isinstance(fact, Note):
            fact = Note(fact if isinstance(fact, str) else str(fact), gravity=self._gravity)
        super().__init__(fact.but(remedy=remedy) if remedy else fact, *more)

    @property
    def note(self) -> Note:
        """The message as data: its `fact`, `risk`, `remedy` and `gravity`."""
        return as_note(self.args[0])


class InputError(Noted, ValueError):
    """Input that cannot be used. The message names the place, the cause and the mend."""


class WorkError(Noted, RuntimeError):
    """Work that was started and could not be finished: a run, a worker or the disk failed."""


class InputWarning(Noted, UserWarning):
    """Input that was used, on an assumption that the user should check."""

    _gravity = Gravity.CAUTION


_listeners: ContextVar[tuple[list[Note], ...]] = ContextVar("listeners", default=())
_names: ContextVar[Mapping[str, str] | None] = ContextVar("names", default=None)


def warn(note: str | InputWarning, stacklevel: int = 2, *, lasting: bool = True) -> None:
    """Tell the user at once, and add it to the notes of any result that is being made.

    A warning that is not `lasting` is about how the work goes, and has no bearing on its results.
    """
    warning = note if isinstance(note, InputWarning) else InputWarning(note)
    warning.args = (warning.note.renamed(_names.get() or {}),)
    for listener in _listeners.get() if lasting else ():
        listener.append(warning.note)
    warnings.warn(warning, stacklevel=stacklevel + 1)


@contextmanager
def hearing() -> Iterator[list[Note]]:
    """Gather this thread's lasting warnings, whatever Python's filters make of them."""
    found: list[Note] = []
    token = _listeners.set((*_listeners.get(), found))
    try:
        yield found
    finally:
        _listeners.reset(token)


def heard() -> list[Note]:
    """The warnings that were given since work on this result began."""
    return [note for listener in _listeners.get()[-1:] for note in listener]


@contextmanager
def unheard() -> Iterator[None]:
    """For a trial, or a second reading, whose warnings are given at another time."""
    token = _listeners.set(())
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            yield
    finally:
        _listeners.reset(token)


@contextmanager
def renaming(**names: str) -> Iterator[None]:
    """For a caller that takes a reader's settings under other names, as `sheet="reading.sheet"`."""
    token = _names.set(names)
    try:
        yield
    except Noted as error:
        error.args = (error.note.renamed(names),)
        raise
    finally:
        _names.reset(token)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a table, a row) in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        # The same error goes on, so that one which carries data keeps it.
        error.args = (error.note.led_by(place),)
        raise error from None
