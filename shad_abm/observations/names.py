"""Which species, and which dam, a name in a table means."""

import re
import tomllib
from functools import cache
from importlib import resources
from typing import Any

from shad_abm.common.names import folded
from shad_abm.files.sheets.headings import words

# "Salmon Falls" and "Herring River" are places.
_PLACES = {"falls", "river", "brook", "creek", "stream", "pond", "lake", "pool", "mill", "island"}
_WORKS = re.compile(
    r"the|at|dams?|fish|fishways?|lifts?|fishlift|elevator|ladders?|project|station|facility|trap"
)


@cache
def _known() -> dict[str, Any]:
    text = resources.files("shad_abm.observations").joinpath("names.toml").read_text("utf-8")
    return tomllib.loads(text)


def usual_species() -> str:
    return _known()["usual_species"]


def joint_count(species: str) -> str | None:
    """The name under which a species may be counted together with another."""
    groups = _known()["counted_together"].items()
    return next((name for name, members in groups if species in members), None)


def counted_in(name: str) -> list[str]:
    """The species that a name covers, which are several for a joint count."""
    return _known()["counted_together"].get(name, [name])


@cache
def _species_by_spelling() -> dict[tuple[str, ...], str]:
    listed = _known()["species"].items()
    return {words(other): name for name, others in listed for other in (name, *others)}


def split_species(text: str) -> tuple[str | None, tuple[str, ...]]:
    """The species that a text names, and its other words."""
    all_words = words(text)
    for length in range(min(4, len(all_words)), 0, -1):
        for start in range(len(all_words) - length + 1):
            end = start + length
            name = _species_by_spelling().get(all_words[start:end])
            if name and not _PLACES & set(all_words[end : end + 1]):
                return name, all_words[:start] + all_words[end:]
    return None, all_words


def species_name(text: str) -> str:
    """The usual name of a species, or the text itself if it names none that is known."""
    return split_species(text)[0] or text


def bare(name: str) -> tuple[str, ...]:
    """A place's name without the words for its works: 'Holyoke Dam fish lift' is Holyoke."""
    all_words = words(name)
    return tuple(word for word in all_words if not _WORKS.fullmatch(word)) or all_words


@cache
def _dams_by_code() -> dict[str, str]:
    return {folded(code): name for name, codes in _known()["dams"].items() for code in codes}


def dam_name(text: str) -> str:
    """The dam that a known code or other name stands for, or else the text itself."""
    return _dams_by_code().get("".join(bare(text)), text)


def dam_key(text: str) -> str:
    """What all the spellings of one dam have in common."""
    return "".join(bare(dam_name(text)))


def river_key(text: str) -> tuple[str, ...]:
    """'Connecticut River (MA)' is the Connecticut."""
    all_words = words(re.sub(r"\(.*?\)", "", text))
    return tuple(w for w in all_words if w not in ("the", "river", "r")) or all_words
