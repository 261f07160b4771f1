"""What was typed on the command line, for the record of the results that it makes."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# These have no bearing on results. The seed is put back as the one that was used.
_WITH_A_VALUE = ("--out", "--workers", "--scheduler", "--seed")
_ALONE = ("--overwrite", "--json")
_words: ContextVar[Sequence[str]] = ContextVar("words", default=())


@contextmanager
def typing_in(words: Sequence[str]) -> Iterator[None]:
    token = _words.set(words)
    try:
        yield
    finally:
        _words.reset(token)


def typed_command(name: str, seed: int | None) -> str | None:
    """The command line, if it is what called the function of this name."""
    if list(_words.get()[:1]) != [name]:
        return None
    words, kept = iter(_words.get()), ["shad-abm"]
    for word in words:
        if word in _WITH_A_VALUE:
            next(words, None)
        elif word not in _ALONE and word.partition("=")[0] not in _WITH_A_VALUE:
            kept.append(word)
    return shlex.join(kept + ["--seed", str(seed)] * (seed is not None))
