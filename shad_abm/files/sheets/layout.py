"""Which column gives what, judged by its heading and by its values.

Each reader describes its kind of table as a `Layout` of roles. A column headed "Location" could
give a dam's km, but not if it holds the names of towns; a column of dates can give the date
whatever its heading.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, slug, unknown
from shad_abm.files.open_points import Question, UnsettledError
from shad_abm.files.sheets.cells import BLANK
from shad_abm.files.sheets.headings import Named as Named
from shad_abm.files.sheets.headings import worded as worded
from shad_abm.files.sheets.headings import words_in as words_in
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.table import read_sheet

_LONGEST_HEADING = 200


def parted(heading: str) -> str:
    """ "MilesToOutlet" as "miles_to_outlet". A unit such as kWh or SqKm stays whole."""
    return slug(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=[A-Z][a-z]{2})", " ", heading))


class Role(NamedTuple):
    """The part that a column can play."""

    meaning: str
    named: Named = lambda heading: False
    """With none, a column has this role only if the user or the reader gives it."""
    holds: str | Callable[[Sheet, str], bool] | None = None
    """A kind from `cells`, or a test of the column under a heading."""
    unnamed: bool = False
    """Whether a column may play it on its values alone, if no other could."""
    firm: bool = False
    """Whether the heading is enough where no column has the right values. The reader then refuses
    the odd cells, where leaving the column out would change the answer."""
    prefer: tuple[Named, ...] = ()
    """Tests that settle a tie between headings, in order."""
    many: bool = False
    """Whether several columns may play it at once."""
    also: str = ""
    """Other names by which a user may call it, between spaces."""

    def suits(self, sheet: Sheet, heading: str) -> bool:
        if callable(self.holds):
            return self.holds(sheet, heading)
        return self.holds is None or sheet.holds(heading) in (self.holds, BLANK)


@dataclass
class Assigned:
    headings: dict[str, str] = field(default_factory=dict)
    """By role."""
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Layout:
    """A kind of table. A heading that fits several roles has the first that its values suit."""

    roles: Mapping[str, Role]
    telling: Collection[str] = ()
    """The roles by which the row of headings is known. With none, all of them."""
    least: int = 2
    """How many of those it must name."""
    option: str | None = None
    """The option by which a user names a role's column, if there is one."""

    def role_of(self, heading: str) -> str | None:
        """By the heading alone."""
        return next(iter(self._named(heading)), None)

    def _named(self, heading: str) -> list[str]:
        if not 0 < len(heading) < _LONGEST_HEADING:
            return []
        return [name for name, role in self.roles.items() if role.named(heading)]

    def is_header(self, cells: Iterable[str], chosen: Mapping[str, str] | None = None) -> bool:
        told = {folded(heading): role for role, heading in (chosen or {}).items() if heading}
        roles = {told.get(folded(cell)) or self.role_of(cell) for cell in cells if cell}
        return len(roles & set(self.telling or self.roles)) >= self.least

    def read(
        self,
        path: Path,
        most_bytes: int,
        sheet: str | None = None,
        chosen: Mapping[str, str] | None = None,
    ) -> Sheet:
        """The table under the row that names these roles or, failing that, any row of words."""
        is_header = partial(self.is_header, chosen=chosen)
        return read_sheet(path, is_header, most_bytes, sheet, by_values=True)

    def candidates(self, sheet: Sheet, taken: Collection[str] = ()) -> dict[str, list[str]]:
        """The columns that could play each role, from left to right."""
        fits: dict[str, list[str]] = {}
        misfits: dict[str, list[str]] = {}
        free = []
        for heading in (heading for heading in sheet.cells if heading not in taken):
            # A unit under a heading can tell against it, as "%" does under "Habitat".
            names = self._named(sheet.label(heading)) if heading in sheet.units else []
            names = names or self._named(heading)
            suited = next((n for n in names if self.roles[n].suits(sheet, heading)), None)
            firm = next((name for name in names if self.roles[name].firm), None)
            if suited:
                fits.setdefault(suited, []).append(heading)
            elif firm:
                misfits.setdefault(firm, []).append(heading)
            else:
                free.append(heading)
        fits = misfits | fits
        for name, role in self.roles.items():
            if role.unnamed and name not in fits:
                alike = [h for h in free if sheet.holds(h) != BLANK and role.suits(sheet, h)]
                if len(alike) == 1:
                    fits[name] = alike
                    free.remove(alike[0])
        return {name: fits[name] for name in self.roles if name in fits}

    def assign(self, sheet: Sheet, chosen: Mapping[str, str] | None = None) -> Assigned:
        """The one column for each role that has one. A role that is `chosen` as "" has none."""
        chosen, found = chosen or {}, Assigned()
        told = {role: headed(text, sheet) for role, text in chosen.items() if text.strip()}
        fits = self.candidates(sheet, told.values())
        for name, role in self.roles.items():
            if name in told:
                found.headings[name] = told[name]
            elif name in fits and name not in chosen:
                found.headings[name] = heading = self._only_one(name, fits[name], sheet)
                if not (role.named(heading) or role.named(sheet.label(heading))):
                    found.notes.append(
                        f"Column {heading!r} was taken for {role.meaning}, by its values."
                    )
        found.unused = [h for h in sheet.cells if h not in found.headings.values()]
        for heading in found.unused:
            for name in self._named(heading)[:1]:
                role = self.roles[name]
                if name not in (*found.headings, *chosen) and isinstance(role.holds, str):
                    found.notes.append(
                        f"Column {heading!r} holds {sheet.holds(heading)}, so it was not taken "
                        f"for {role.meaning}."
                    )
        return found

    def _only_one(self, name: str, fits: list[str], sheet: Sheet) -> str:
        fits = [h for h in fits if sheet.holds(h) != BLANK] or fits
        for better in self.roles[name].prefer:
            fits = [h for h in fits if better(sheet.label(h))] or fits
        if len(fits) == 1:
            return fits[0]
        meaning = self.roles[name].meaning
        tie = f"columns {fits[0]!r} and {fits[1]!r} could both give {meaning}."
        if self.option is None:
            raise InputError(f"{tie} Delete the one that is not to be used.")
        raise UnsettledError(
            f'{tie} Choose one, as in {self.option} "{name}={fits[0]}".',
            Question("columns", f"The column that gives {meaning}", name, tuple(fits)),
        )


def headed(text: str, sheet: Sheet) -> str:
    headings = list(sheet.cells)
    fits = [h for h in headings if h == text] or [h for h in headings if folded(h) == folded(text)]
    if len(fits) != 1:
        raise unknown("one column headed", text, headings)
    return fits[0]
