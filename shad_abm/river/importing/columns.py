"""What the headings of a table of dams mean.

A heading is recognised only if every word in it is known. "Km to next dam" and "Habitat (sq mi)"
are near misses that would give wrong numbers, so they are left for the user to settle.
"""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match, slug, unknown
from shad_abm.river.habitat import SPELLINGS

REQUIRED = ("name", "km", "habitat")
RATE_WORDS = {
    "upstream": "upstream passage",
    "downstream": "downstream survival",
    "juvenile_downstream": "juvenile survival",
}
NEEDED = 'Head three columns "Dam", "River km" and "Habitat", or name yours with --column.'


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


KM = _set("km rkm kms kilometre kilometres kilometer kilometers")
MILES = _set("mi rm mile miles")
_PERCENT = _set("percent percentage pct")
_AREAS = {
    slug(spelt): unit for unit, all_ in SPELLINGS.items() if unit != "fish" for spelt in all_
} | {"sqkm": "km2", "km_2": "km2", "sqm": "m2", "m_2": "m2"}
_AREA = re.compile(rf"(?<![^_])({'|'.join(sorted(_AREAS, key=len, reverse=True))})(?![^_])")
_RATE = _PERCENT | _set("passage pass rate probability share proportion fraction shad")
_FILLER = _set("of the in at")


class _Role(NamedTuple):
    needs: tuple[frozenset[str], ...]  # a word from each
    allows: frozenset[str]


_ROLES = {
    "name": _Role((_set("name dam dams barrier project site facility structure"),), _set("or")),
    "km": _Role(
        (KM | MILES | _set("distance position location"),),
        _set("river dam from mouth sea"),
    ),
    "habitat": _Role(
        (_set("habitat production potential capacity area hectares acres"),),
        frozenset(SPELLINGS["fish"])
        | _set("above upstream up to next it dam spawning available accessible carrying")
        | _set("km2 m2 total cumulative"),
    ),
    "channel": _Role((_set("channel river stream tributary branch waterbody"),), _set("name")),
    "upstream": _Role(
        (_set("upstream up passage efficiency"),), _RATE | _set("fish adult fishway")
    ),
    "downstream": _Role((_set("downstream down survival"),), _RATE | _set("fish adult adults")),
    "juvenile_downstream": _Role(
        (_set("juvenile juveniles"), _set("downstream down survival")), _RATE
    ),
}


def words(heading: str) -> set[str]:
    """A heading's words, with any unit of area as the one word that a river file uses."""
    parted = slug(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading))
    parted = re.sub(r"(?<![^_])(up|down)_stream", r"\1stream", parted)
    parted = re.sub(r"^(river|dam)(km|miles?|name)$", r"\1_\2", parted)
    return set(_AREA.sub(lambda area: _AREAS[area[0]], parted).split("_")) - _FILLER


def role_of(heading: str) -> str | None:
    found = words(heading)
    # On their own, these are as likely a reservoir's or a turbine's as the fish's.
    if found & {"area", "capacity"} and not found & _set("habitat spawning above carrying"):
        return None
    if "/" in heading and found & set(_AREAS.values()):  # A density, such as fish/ha.
        return None
    for name, role in _ROLES.items():
        if all(found & some for some in role.needs) and found <= role.allows.union(*role.needs):
            return None if name in REQUIRED and in_percent(heading) else name
    return None


def in_percent(heading: str) -> bool:
    return "%" in heading or bool(words(heading) & _PERCENT)


def habitat_units(heading: str) -> set[str]:
    """The units that a heading names. Beside an area, "shad" only says whose habitat it is."""
    found = words(heading)
    counts = found & (set(SPELLINGS["fish"]) - {"shad"} | {"production", "potential", "capacity"})
    return (found & set(_AREAS.values())) or ({"fish"} if counts - {"potential"} else set())


def chosen_roles(columns: Mapping[str, str]) -> dict[str, str]:
    with located("--column"):
        return {match("kind of column", role, _ROLES): str(text) for role, text in columns.items()}


def is_header(cells: list[str], chosen: Mapping[str, str]) -> bool:
    named = {folded(heading): role for role, heading in chosen.items() if heading.strip()}
    roles = {named.get(folded(cell)) or role_of(cell) for cell in cells if 0 < len(cell) < 200}
    return len(roles & set(REQUIRED)) >= 2


def assign(headings: Iterable[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """The heading for each role that has one. A role that is `chosen` as "" has none."""
    headings = list(headings)
    found = {role: _named(text, headings) for role, text in chosen.items() if text.strip()}
    for role in _ROLES:
        fits = [h for h in headings if h not in found.values() and role_of(h) == role]
        if role == "km":  # Beside "River km", a "Location" is a town.
            fits = [h for h in fits if words(h) & (KM | MILES)] or fits
        if role not in chosen and len(fits) > 1:
            raise InputError(
                f"columns {fits[0]!r} and {fits[1]!r} could both give {role}. "
                f'Choose one: --column "{role}={fits[0]}".'
            )
        if role not in chosen and fits:
            found[role] = fits[0]
        if role in REQUIRED and role not in found:
            raise InputError(
                f"no column is known to give each dam's {role}. The columns are "
                f"{', '.join(map(repr, headings))}. {NEEDED[:-1]} {role}=HEADING."
            )
    return {role: found[role] for role in _ROLES if role in found}


def _named(text: str, headings: list[str]) -> str:
    fits = [h for h in headings if h == text] or [h for h in headings if folded(h) == folded(text)]
    if len(fits) != 1:
        raise unknown("one column headed", text, headings)
    return fits[0]
