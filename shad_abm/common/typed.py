"""The command line that makes a result, for its record: as it was typed, or as the app writes it.

This is the one module outside `cli/` that knows what a flag looks like.
"""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# These have no bearing on results. The seed is put back as the one that was used.
_WITH_A_VALUE = ("--out", "--workers", "--scheduler", "--seed")
_ALONE = ("--overwrite", "--json")
# Flags that are not the setting's own name.
FLAGS = {
    "n_agents": "--agents",
    "changes": "--change",
    "triggers": "--trigger",
    "latitude_deg": "--latitude",
    "width_m": "--width",
    "forks": "--fork",
    "shares": "--share",
    "passage_words": "--passage-word",
    "columns": "--column",
    "standards": "--standard",
    "reading": "--counts-option",
}
_words: ContextVar[Sequence[str]] = ContextVar("words", default=())


@contextmanager
def typing_in(words: Sequence[str]) -> Iterator[None]:
    token = _words.set(words)
    try:
        yield
    finally:
        _words.reset(token)


def as_typed(arguments: Mapping[str, object], parameters: Mapping[str, object] = {}) -> list[str]:
    """The words that give a command these arguments of its function, and these parameters."""
    found: list[str] = []
    for name, value in arguments.items():
        flag = FLAGS.get(name) or f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            found += [flag] * value
        elif isinstance(value, Mapping):
            found += [word for key, each in value.items() for word in (flag, f"{key}={each}")]
        else:
            found += [flag, str(value)]
    for name, value in parameters.items():
        at = value.items() if isinstance(value, Mapping) else [("", value)]
        found += [w for dam, v in at for w in ("--set", f"{name}{'.' * bool(dam)}{dam}={v}")]
    return found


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
