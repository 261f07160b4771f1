"""How bad input and failed work are reported. Each carries a note, for a surface to word."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from shad_abm.common.notes import Gravity, Note, as_note


class Noted(Exception):
    """Raised with a note, or with a fact and its `remedy`."""

    _gravity = Gravity.GRAVE

    def __init__(self, fact: object = "", *more: object, remedy: str = "") -> None:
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


def warn(note: str, stacklevel: int = 2) -> None:
    """Tell the user at once, without waiting for a result."""
    warnings.warn(InputWarning(note), stacklevel=stacklevel + 1)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a table, a row) in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        # The same error goes on, so that one which carries data keeps it.
        error.args = (error.note.led_by(place),)
        raise error from None
