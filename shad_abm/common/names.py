"""Matching the names that people type, whatever their case and spacing."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from shad_abm.common.errors import InputError

_MOST_LISTED = 20


@lru_cache(maxsize=8192)
def slug(name: str) -> str:
    """'West Enfield' as 'west_enfield'."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(c for c in letters if not unicodedata.combining(c) and c not in "'\u2019")
    return "_".join(re.findall(r"[^\W_]+", plain))


def folded(name: object) -> str:
    """What two spellings of one name have in common."""
    return slug(str(name)).replace("_", "")


def unknown(what: str, name: object, known: Iterable[str], hint: str = "") -> InputError:
    """The error for a name that matches nothing, with the likeliest mend."""
    choices = {folded(choice): choice for choice in known}
    typed = folded(name)
    close = difflib.get_close_matches(typed, choices, n=1, cutoff=0.7)
    close = close or [choice for choice in choices if len(typed) > 2 and typed in choice][:1]
    parts = [f"there is no {what} {name!r}."]
    if close:
        parts.append(f"Did you mean {choices[close[0]]!r}?")
    if 0 < len(choices) <= _MOST_LISTED:
        parts.append(f"Choose from: {', '.join(choices.values())}.")
    return InputError(" ".join(parts), remedy=hint)


def match(what: str, name: object, known: Iterable[str], hint: str = "") -> str:
    """The member of `known` that `name` spells."""
    choices = list(known)
    typed = folded(name)
    for choice in choices:
        if folded(choice) == typed:
            return choice
    raise unknown(what, name, choices, hint)
