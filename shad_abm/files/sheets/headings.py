"""Splitting a heading into its words, however they were run together."""

import re
from collections.abc import Callable
from functools import lru_cache

from shad_abm.common.names import folded, slug
from shad_abm.common.units import Unit, as_one_word, units_in, words_for

Named = Callable[[str], object]
"""A test of a heading."""
_FILLER = frozenset({"of", "the", "in", "at"})
_TIMES = {"hundreds?": 100, "thousands?": 1000, "millions?": 1_000_000}
_JOINTS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=[A-Z][a-z]{2})"
    r"|(?<=[A-Za-z]{3})(?=\d)|(?<=[A-Za-z]{2})(?=\d\d)|(?<=\d)(?=[A-Za-z]{4})"
    r"|(?<=[a-z])(?<![A-Za-z]{2})(?=[A-Z][A-Za-z]{2})"
)


@lru_cache(maxsize=8192)
def words(heading: str) -> tuple[str, ...]:
    """'MilesToOutlet' and 'age7plus' as three words each. Units such as kWh and km2 stay whole."""
    return tuple(filter(None, slug(_JOINTS.sub(" ", heading)).split("_")))


def joined(heading: str) -> str:
    return "_".join(words(heading))


def has_word(pattern: str, heading: str) -> bool:
    """Whether a pattern matches one of its words, or several that it joins with `_`."""
    return re.search(f"(^|_)({pattern})(_|$)", joined(heading)) is not None


def units_named(heading: str, *kinds: str) -> frozenset[Unit]:
    """The units of these kinds that it names, as in 'FlowCFS' or 'Area (sq. km)'."""
    return units_in(_JOINTS.sub(" ", heading), *kinds)


def multiple_in(heading: str, *kinds: str) -> int:
    """How many units a figure stands for, as 100 under "Habitat (100 m2)".

    The `kinds` are those of the column's own unit, since "Acres at 1000 cfs" is in single acres.
    """
    said = as_one_word(joined(re.sub(r"(?<=\d)[, ](?=000)", "", heading.replace("\u00d7", " x "))))
    units = words_for(*kinds).replace(" ", "|")
    for pattern in (r"x_?(100+)", r"(1?00+)_?s", rf"(100+)_?({units})"):
        if found := re.search(rf"(?<![^_]){pattern}(?![^_])", said):
            return int(10 ** found[1].count("0"))
    return next((times for word, times in _TIMES.items() if has_word(word, heading)), 1)


def words_and_units(heading: str) -> set[str]:
    """As `words_in`, with each unit as one word in one spelling: 'Area, sq km' has `km2`."""
    return set(as_one_word(joined(heading)).split("_")) - _FILLER


def words_in(heading: str) -> set[str]:
    """The words that carry a heading's meaning."""
    return set(words(heading)) - _FILLER


def worded(*needs: str, allows: str = "", words: Callable[[str], set[str]] = words_in) -> Named:
    """A test for a heading with a word from each of `needs`, and no word that is not known.

    "Km to next dam" is a near miss that would give wrong numbers, so it must not pass for "km".
    """
    groups = [set(some.split()) for some in needs]
    known = set(allows.split()).union(*groups)

    def named(heading: str) -> bool:
        found = words(heading)
        return found <= known and all(found & some for some in groups)

    return named


def spelt(pattern: str) -> Named:
    """A test for a heading whose letters and digits, up to any bracket, match a pattern."""
    compiled = re.compile(pattern)
    return lambda heading: compiled.fullmatch(folded(re.split(r"[(\[]", heading)[0]))
