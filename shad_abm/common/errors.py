"""How bad input and failed work are reported."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the mend."""


class WorkError(RuntimeError):
    """Work that was started and could not be finished: a run, a worker or the disk failed."""


class InputWarning(UserWarning):
    """Input that was used, on an assumption that the user should check."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a table, a row) in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        # The same error goes on, so that one which carries data keeps it.
        error.args = (f"{place}: {error}",)
        raise error from None
