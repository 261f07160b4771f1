"""How a table was read: a role for every column, or a reason for setting it aside.

A reader opens its table with `open_table`, settles what only it can judge with `give` and
`set_aside`, raises `ask` where another reading would change the answer, and ends with `account`.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, listed, shortened
from shad_abm.files.inputs import is_unasked
from shad_abm.files.open_points import Question, UnsettledError
from shad_abm.files.sheets.cells import BLANK
from shad_abm.files.sheets.frame import Source, frame_as_sheet
from shad_abm.files.sheets.header import IsHeader, NoHeaderError
from shad_abm.files.sheets.headings import units_named
from shad_abm.files.sheets.layout import Layout
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.table import read_sheets
from shad_abm.files.sheets.told import HIDDEN_ROWS, IGNORE, READ, Roles, Told, as_told

_MOST_OFFERED = 6


class Account(NamedTuple):
    """A finished reading, which is said before any result."""

    said: str
    columns: dict[str, str]
    """Every heading's role, which is `ignore` for one that was set aside."""


def as_one(accounts: Sequence[Account]) -> Account:
    """The account of tables that stand one below another."""
    columns = {heading: role for account in accounts for heading, role in account.columns.items()}
    return Account(" Then ".join(account.said for account in accounts), columns)


def few(items: Sequence[str], most: int = 8, last: str = "and") -> str:
    """'a, b and c', cut short if there are many."""
    shown = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    return listed(shown, last)


def quoted(texts: Iterable[str], last: str = "and") -> str:
    return few([repr(shortened(text, 60)) for text in texts], 12, last)


def rows_named(rows: Collection[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {few([str(row) for row in rows])}"


@dataclass
class Reading:
    """One table, while its columns are being accounted for."""

    layout: Layout
    sheet: Sheet
    told: Told = field(default_factory=Told)
    notes: list[str] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict, init=False)
    """By heading."""
    aside: dict[str, str] = field(default_factory=dict, init=False)
    """Why each other column is not used, in a few words."""
    given: dict[str, str] = field(default_factory=dict, init=False)
    """The user's own roles by heading, which nothing overrules."""
    stands_for: dict[str, list[str]] = field(default_factory=dict, init=False)
    """In a table that was laid out afresh, the user's columns that each new one was made of."""

    def __post_init__(self) -> None:
        self.given = self.told.on(self.sheet, self.layout)
        if units := self.told.units_on(self.sheet, self.layout):
            self.sheet = replace(self.sheet, units={**self.sheet.units, **units})
        self.roles = {h: role for h, role in self.given.items() if role != IGNORE}
        self.aside = {h: "as asked" for h, role in self.given.items() if role == IGNORE}
        for name, role in self.layout.roles.items():
            if len(twice := self.all(name)) > 1 and not role.many:
                raise InputError(
                    f"role: {quoted(twice)} cannot both give {role.meaning}.", remedy="Keep one."
                )
        self._settle_hidden_rows()

    def recognise(self, but: Iterable[str] = ()) -> "Reading":
        """Give roles by headings and values, `but` for some. Rivals for one role are asked of."""
        left = set(but)
        for name, fits in self.layout.candidates(self.sheet, [*self.roles, *self.aside]).items():
            if name not in left:
                self.choose(name, fits)
        return self

    def choose(self, name: str, fits: Sequence[str]) -> None:
        """Give a role to the best of these columns. Of two that are the same, the first will do."""
        role, cells = self.layout.roles[name], self.sheet.cells
        best = [h for h in fits if self.sheet.holds(h) != BLANK] or list(fits)
        if not role.many:
            for better in role.prefer:
                best = [h for h in best if better(self.sheet.label(h))] or best
            best = self.all(name) or best
            said = [(units_named(self.sheet.label(h)), *cells[h]) for h in best if len(best) > 1]
            if len(set(said)) > 1:
                raise self.ask_which(name, best)
            best = best[:1]
        self.give(name, *best)
        for heading in (heading for heading in fits if heading not in best):
            empty = self.sheet.holds(heading) == BLANK
            self.set_aside("empty" if empty else f"{best[0]!r} is used instead", heading)

    def one(self, role: str) -> str | None:
        return next(iter(self.all(role)), None)

    def all(self, role: str) -> list[str]:
        """The headings that have a role, from left to right."""
        return [heading for heading in self.sheet.cells if self.roles.get(heading) == role]

    @property
    def headings(self) -> dict[str, str]:
        """The first heading of each role that has one."""
        return {name: heading for name in self.layout.roles if (heading := self.one(name))}

    @property
    def unexplained(self) -> list[str]:
        return [h for h in self.sheet.cells if h not in self.roles and h not in self.aside]

    def give(self, role: str, *headings: str) -> None:
        for heading in (heading for heading in headings if heading not in self.given):
            self.roles[heading] = role
            self.aside.pop(heading, None)

    def set_aside(self, reason: str, *headings: str) -> None:
        for heading in (heading for heading in headings if heading not in self.given):
            self.aside[heading] = reason
            self.roles.pop(heading, None)

    def ask(self, fact: str, choices: Mapping[str, Sequence[str]], more: str = "") -> InputError:
        """The refusal that offers roles for some headings. `more` is a further way to mend it."""
        prefix = self.told.prefix
        questions = [
            Question("role", f"What {heading!r} holds", prefix + heading, tuple(roles))
            for heading, roles in choices.items()
        ]
        offers = [(h, role) for h, roles in choices.items() for role in roles]
        if len(choices) > 1:
            offers = [offer for offer in offers if offer[1] != IGNORE] or offers
        ways = [Setting("role", f"{prefix}{h}={role}") for h, role in offers[:_MOST_OFFERED]]
        rest = ", or the like for another column" * (len(offers) > len(ways))
        remedy = Phrase(f"Give {listed(['{}'] * len(ways), 'or')}{rest}.", *ways)
        return UnsettledError(fact, *questions, remedy=remedy + " " + more if more else remedy)

    def ask_which(self, role: str, headings: Sequence[str], more: str = "") -> InputError:
        """The refusal for columns that could each play one role."""
        both = "both" if len(headings) == 2 else "each"
        fact = f"columns {quoted(headings)} could {both} give {self.layout.roles[role].meaning}."
        return self.ask(fact, dict.fromkeys(headings, (role, IGNORE)), more)

    def doubt(self, question: InputError) -> None:
        """Ask, unless an old study is being repeated. The caller then goes on as it used to."""
        if not is_unasked():
            raise question

    def need(self, *roles: str, more: str = "") -> None:
        """Refuse a table that lacks one of these, and offer the columns that are free."""
        for role in (role for role in roles if not self.all(role)):
            free = [h for h in self.sheet.cells if h not in self.roles and h not in self.given]
            free = [h for h in free if self.sheet.holds(h) != BLANK]
            free = [h for h in free if self.layout.roles[role].suits(self.sheet, h)] or free
            fact = (
                f"no column is known to give {self.layout.roles[role].meaning}. "
                f"The columns are {quoted(self.sheet.cells)}."
            )
            if not free:
                raise InputError(fact, remedy=more or f"Add a column headed {role}.")
            raise self.ask(fact, dict.fromkeys(free, (role, IGNORE)), more)

    def account(self, each_row: str, totals: str = "", otherwise: str = "not needed") -> Account:
        """End the reading, as in `account("one fish each", "45 fish")`.

        A column that is still unexplained is set aside as `otherwise`, so first ask about any
        that could change the answer.
        """
        for heading in self.unexplained:
            self.set_aside("empty" if self.sheet.holds(heading) == BLANK else otherwise, heading)
        self._settle_hidden_columns()
        self._settle_tables_abreast()
        rows = self.sheet.cells.index.nunique() if self.stands_for else len(self.sheet.cells)
        parts = [f"{counted(rows, 'row')}, {each_row}"]
        theirs = {h: self.stands_for.get(h, [h]) for h in self.sheet.cells}
        for name in self.headings:
            if used := [each for heading in self.all(name) for each in theirs[heading]]:
                parts.append(f"{self.layout.roles[name].meaning} from {quoted(used)}")
        said = "; ".join([*parts, f"in all, {totals}"] if totals else parts) + "."
        by_reason: dict[str, list[str]] = {}
        for heading in filter(self.aside.__contains__, self.sheet.cells):
            by_reason.setdefault(self.aside[heading], []).append(heading)
        if by_reason:
            unused = (f"{quoted(headings)} ({why})" for why, headings in by_reason.items())
            said += f" Set aside: {'; '.join(unused)}."
        return Account(said, {e: self.roles.get(h, IGNORE) for h in theirs for e in theirs[h]})

    @property
    def repeats(self) -> dict[str, str]:
        """Each column that repeats a heading, with that heading."""
        stems = {h: re.sub(r" column \d+$", "", h) for h in self.sheet.cells}
        return {h: stem for h, stem in stems.items() if h != stem and stem in stems}

    def _settle_tables_abreast(self) -> None:
        """Where two tables stand side by side, one's values must not take the other's dates."""
        cells, place = self.sheet.cells, self.sheet.place
        for second, first in self.repeats.items():
            timed = [h for h in (first, second) if self.roles.get(h) in ("date", "year")]
            if not timed or place(second) - place(first) < 2:
                continue
            if (cells[first].to_numpy() == cells[second].to_numpy()).all():
                continue
            left = [h for h in cells if place(first) <= place(h) < place(second)]
            other = left if timed[0] == second else [h for h in cells if place(h) > place(second)]
            if strays := [h for h in other if h in self.roles and h not in self.given]:
                fact = f"{quoted(strays)} may be of a second table, with times of its own."
                self.doubt(self.ask(fact, {h: (IGNORE, self.roles[h]) for h in strays}))

    def _settle_hidden_rows(self) -> None:
        hidden, choice = self.sheet.hidden, self.told.hidden_rows
        if hidden.worksheets:
            self.notes.append(
                Note(f"Hidden worksheets were not read: {quoted(hidden.worksheets)}.")
            )
        if not hidden.rows or not (unseen := self.sheet.cells.index.isin(hidden.rows)).any():
            return
        rows = f"hidden {rows_named(self.sheet.cells.index[unseen])}"
        if choice is None:
            fact = f"has {rows}, which may or may not be meant to count."
            self.doubt(self.ask(fact, {HIDDEN_ROWS: (IGNORE, READ)}))
        if choice == IGNORE:
            if unseen.all():
                raise InputError("has no rows but hidden ones.", remedy="Show those to be read.")
            self.sheet = self.sheet.only(~unseen)
        self.notes.append(
            Note(f"The reading {'leaves out' if choice == IGNORE else 'has'} {rows}.")
        )

    def _settle_hidden_columns(self) -> None:
        used = [h for h in self.roles if h not in self.given and self.sheet.holds(h) != BLANK]
        unseen = [h for h in used if self.sheet.place(h) in self.sheet.hidden.columns]
        if unseen:
            fact = f"the workbook hides {quoted(unseen)}, which may or may not be meant for use."
            self.doubt(self.ask(fact, {h: (self.roles[h], IGNORE) for h in unseen}))


def open_sheets(
    source: Source,
    is_header: IsHeader,
    told: Told,
    most_bytes: int,
    sheet: str | None,
    **habits: Any,
) -> list[Sheet]:
    """The tables in a file. With roles, they may have headings in any language, or none."""
    if isinstance(source, pd.DataFrame):
        return [frame_as_sheet(source)]

    def heads(cells: list[str]) -> bool:
        return is_header(cells) or told.heads(cells)

    habits = {"by_values": True, "by_place": told.by_place} | habits
    return read_sheets(Path(source).expanduser(), heads, most_bytes, sheet, **habits)


def open_tables(
    source: Source,
    layout: Layout,
    role: Roles | Told,
    most_bytes: int,
    sheet: str | None = None,
    is_header: IsHeader | None = None,
    **habits: Any,
) -> list[Reading]:
    """A reading of each table in a file, with only the user's roles. `Sought` lists the habits."""
    told, heads = as_told(role), is_header or layout.is_header
    place = "the DataFrame" if isinstance(source, pd.DataFrame) else source
    try:
        sheets = open_sheets(source, heads, told, most_bytes, sheet, **habits)
    except NoHeaderError as error:
        try:
            bare = open_sheets(source, heads, told, most_bytes, sheet, **habits, by_place=True)[0]
        except InputError:
            raise error from None
        roles = (*layout.roles, IGNORE)
        example = Setting("role", f"{told.prefix}1={roles[0]}")
        raise UnsettledError(
            error.note,
            *(Question("role", f"What {h} holds", told.prefix + h, roles) for h in bare.cells),
            remedy=error.note.remedy
            + Phrase(" Or give each a role by its number, as in {}.", example)
            + f" The roles are {listed(roles)}.",
        ) from None
    with located(place):
        return [Reading(layout, one, told) for one in sheets]


def open_table(
    source: Source, layout: Layout, role: Roles | Told, *args: Any, **how: Any
) -> Reading:
    """As `open_tables`, for a file that must hold only one."""
    first, *others = open_tables(source, layout, role, *args, **how)
    if others:
        raise InputError(
            f"{source}: holds a second table, from row {others[0].sheet.cells.index[0]}.",
            remedy="If its columns and units are the same, put all rows under one header.",
        )
    return first
