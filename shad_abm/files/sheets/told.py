"""What the user said that a table's columns hold: the argument `role`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match, unknown
from shad_abm.common.units import AREA, FLOW, LENGTH, SHARE, TEMPERATURE, unit_spelt
from shad_abm.files.sheets.headings import units_named, words
from shad_abm.files.sheets.layout import Layout
from shad_abm.files.sheets.sheet import Sheet

Roles: TypeAlias = Mapping[Any, str] | Iterable[str] | str | None
"""`{"Anzahl": "count", 1: "year"}`, or the same as `["Anzahl=count", "1=year"]`."""
IGNORE, READ, HIDDEN_ROWS = "ignore", "read", "hidden rows"
_PLACE = re.compile(r"(?i)(?:column *|#)?([1-9]\d{0,3})")


def pairs(role: Roles) -> dict[str, str]:
    """Each role by its heading, which is the form to store."""
    if isinstance(role, Mapping):
        given = [f"{heading}={name}" for heading, name in role.items()]
    else:
        many = isinstance(role, Iterable) and not isinstance(role, str)
        given = list(map(str, role)) if many else [] if role is None else [str(role)]  # type: ignore[arg-type]
    found: dict[str, str] = {}
    for text in given:
        heading, _, name = (part.strip() for part in text.rpartition("="))
        if not (heading and name):
            raise InputError(
                f"role: {text!r} does not name a column and its role.",
                remedy="Write HEADING=ROLE, as in Jahr=year or 3=ignore.",
            )
        if found.setdefault(heading, name) != name:
            raise InputError(f"role: {heading!r} is given two roles.", remedy="Keep one.")
    return found


def role_named(layout: Layout, name: str) -> str | None:
    """A role by its name, by another of its names, or by a heading that would give it."""
    for known, role in layout.roles.items():
        if folded(name) in map(folded, [known, *role.also.split()]):
            return known
    return IGNORE if folded(name) == IGNORE else layout.role_of(name)


@dataclass(frozen=True)
class Told:
    """The roles that were given for one table, by heading or by column number."""

    roles: Mapping[str, str] = field(default_factory=dict)
    prefix: str = ""
    """What names this table, in a command that reads several: "ages:"."""
    loose: frozenset[str] = frozenset()
    """The headings that may be another table's."""
    met: set[str] = field(default_factory=set)

    @property
    def by_place(self) -> bool:
        return any(map(_PLACE.fullmatch, self.roles))

    @property
    def hidden_rows(self) -> str | None:
        """`READ` or `IGNORE`, if the user has said."""
        for text, name in self.roles.items():
            if folded(text) == folded(HIDDEN_ROWS):
                self.met.add(text)
                return match("choice for hidden rows", name, (READ, IGNORE))
        return None

    def heads(self, cells: list[str]) -> bool:
        """Whether a row has every heading that is sure to be this table's, and at least one."""
        named = {text for text in self.roles if not _PLACE.fullmatch(text)}
        held = {text for text in named if folded(text) in map(folded, filter(None, cells))}
        lacking = {folded(text) for text in named - held - self.loose} - {folded(HIDDEN_ROWS)}
        return bool(held) and not lacking

    def on(self, sheet: Sheet, layout: Layout) -> dict[str, str]:
        """The roles by the table's own headings."""
        found: dict[str, str] = {}
        for text, name in self.roles.items():
            heading = column_named(text, sheet)
            if folded(text) == folded(HIDDEN_ROWS) or (heading is None and text in self.loose):
                continue
            with located("role"):
                if heading is None:
                    hint = "A column can also be named by its number, from 1."
                    if self.prefix:
                        hint += " Put the name of its table in front, as in temperature:Tag=date."
                    raise unknown("one column headed", text, sheet.cells, hint)
                if (role := role_named(layout, name)) is None:
                    choices = ", ".join([*layout.roles, IGNORE])
                    raise InputError(f"there is no role {name!r}. Choose from: {choices}.")
                if found.setdefault(heading, role) != role:
                    raise InputError(f"{heading!r} is given two roles.", remedy="Keep one.")
            self.met.add(text)
        return found

    def units_on(self, sheet: Sheet, layout: Layout) -> dict[str, str]:
        """By heading, the units that roles such as `river_mile` and `discharge_cfs` also give."""
        found = {}
        for text, name in self.roles.items():
            scale = unit_spelt("".join(words(name)[-1:]), TEMPERATURE)
            units = [scale] if scale else list(units_named(name, AREA, FLOW, LENGTH, SHARE))
            own_name = folded(name) in map(folded, layout.roles)
            if len(units) == 1 and not own_name and (heading := column_named(text, sheet)):
                found[heading] = units[0].symbol
        return found


def column_named(text: str, sheet: Sheet) -> str | None:
    """A heading comes before a number: in a table headed 7, 8 and 9, "7" is the first column."""
    for same in (str, str.casefold, folded):
        fits = [h for h in sheet.cells if same(text) in (same(h), same(sheet.label(h)))]
        if len(fits) == 1 and not (same is folded and text.startswith("#")):
            return str(fits[0])
    place = _PLACE.fullmatch(text)
    return next((h for h in sheet.cells if place and sheet.place(h) == int(place[1])), None)


def as_told(role: Roles | Told) -> Told:
    return role if isinstance(role, Told) else Told(pairs(role))


@contextmanager
def shared_roles(
    role: Roles, tables: Mapping[str, Layout], others: Iterable[str] = ()
) -> Iterator[dict[str, Told]]:
    """Share roles among the tables that one command reads inside this block.

    "ages:Jahr=year" is for that table alone. "Jahr=year" is for each that has such a column.
    `others` names the tables that the command could have been given, and was not.
    """
    own: dict[str, dict[str, str]] = {name: {} for name in tables}
    loose: dict[str, dict[str, str]] = {name: {} for name in tables}
    for text, name in pairs(role).items():
        table, colon, heading = (part.strip() for part in text.partition(":"))
        meant = [each for each in (*tables, *others) if colon and folded(each) == folded(table)]
        if not tables or (meant and meant[0] not in tables):
            raise InputError(f"role: {text!r} is for a table that was not given.")
        if meant:
            own[meant[0]][heading] = name
            continue
        suited = [each for each in tables if role_named(tables[each], name)] or list(tables)
        if len(suited) > 1 and _PLACE.fullmatch(text):
            ways = " or ".join(f"{each}:{text}={name}" for each in suited)
            raise InputError(
                f"role: column {text} could be in either table.", remedy=f"Write {ways}."
            )
        for each in suited:
            (loose if len(suited) > 1 else own)[each][text] = name
    told = {
        name: Told(
            loose[name] | own[name],
            f"{name}:" * (len(tables) > 1),
            frozenset(loose[name].keys() - own[name].keys()),
        )
        for name in tables
    }
    yield told
    met = {text for each in told.values() for text in each.met}
    if lost := [text for each in told.values() for text in each.loose if text not in met]:
        raise InputError(f"role: no table has a column headed {lost[0]!r}.", remedy="Correct it.")
