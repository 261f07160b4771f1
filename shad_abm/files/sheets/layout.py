"""Which column gives what, judged by its heading and by its values.

Each reader describes its kind of table as a `Layout` of roles. A column headed "Location" could
give a dam's km, but not if it holds the names of towns; a column of dates can give the date
whatever its heading.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from shad_abm.files.sheets.cells import BLANK
from shad_abm.files.sheets.headings import Named
from shad_abm.files.sheets.sheet import Sheet

_LONGEST_HEADING = 200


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


@dataclass(frozen=True)
class Layout:
    """A kind of table. A heading that fits several roles has the first that its values suit."""

    roles: Mapping[str, Role]
    telling: Collection[str] = ()
    """The roles by which the row of headings is known. With none, all of them."""
    least: int = 2
    """How many of those it must name."""

    def role_of(self, heading: str) -> str | None:
        """By the heading alone."""
        return next(iter(self._named(heading)), None)

    def _named(self, heading: str) -> list[str]:
        if not 0 < len(heading) < _LONGEST_HEADING:
            return []
        return [name for name, role in self.roles.items() if role.named(heading)]

    def is_header(self, cells: Iterable[str]) -> bool:
        roles = {self.role_of(cell) for cell in cells if cell}
        return len(roles & set(self.telling or self.roles)) >= self.least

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
