"""Opening a table of observations, and setting aside the rows that hold none."""

import re
from dataclasses import replace

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.files.sheets.cells import BLANK, VALUES, kind_of
from shad_abm.files.sheets.footer import is_prose
from shad_abm.files.sheets.frame import Source, name_of
from shad_abm.files.sheets.header import IsHeader
from shad_abm.files.sheets.layout import Layout
from shad_abm.files.sheets.reading import Reading, open_tables, rows_named
from shad_abm.files.sheets.told import Roles, Told
from shad_abm.observations.roles import is_note

MOST_BYTES = 50_000_000
HABITS = {"optional": is_note, "notes_below": True, "repeats": True}
_BLANK = {"", "na", "n/a", "nan", "nat", "null", "none", "#n/a"}
_SUMMARY = re.compile(
    r"(?i)\W*(\d+\W*(years?|yrs?)?\W*|grand |season |annual |overall |sub\W?|long.term )?"
    r"(totals?|sum|mean|average|avg|median|min|minimum|max|maximum|ytd|all years)\b"
)
_SUBTOTAL = re.compile(r"(?i).*(totals?|\bsum|mean|average)\b|all( ages)?$")
_TIMES = ("year", "date", "start", "month", "week", "day", "time", "age")
_NAMES = ("river", "dam", "species", "note")


class Table(Reading):
    """The reading of one table of counts or of ages."""

    @property
    def title(self) -> str:
        return " ".join(" ".join(self.sheet.above).replace(",,", " ").split())

    def text(self, role: str) -> pd.Series:
        """The column with this role, which is blank if there is none."""
        if (heading := self.one(role)) is None:
            return pd.Series("", self.sheet.cells.index, dtype=object)
        cells = self.sheet.cells[heading]
        return cells.mask(cells.isin([c for c in cells.unique() if c.casefold() in _BLANK]), "")

    def filled_down(self, role: str) -> pd.Series:
        """A column whose labels may stand once for several rows, as merged cells are saved."""
        filled = cells = self.text(role)
        if self.one(role) and (cells == "").any():
            # A blank dam is not the one above it if the river changes: a river may name none.
            rivers = self.filled_down("river") if role == "dam" else cells.str[:0]
            runs = cells.where(cells != "").groupby((rivers != rivers.shift()).cumsum())
            filled = runs.ffill().fillna("")
        if (guessed := cells.index[filled != cells]).size:
            self.notes.append(
                f"A blank under {self.one(role)!r} was read as the same as the row above, "
                f"first in row {guessed[0]}."
            )
        return filled

    def keep(self, rows: pd.Series, merged: bool = True) -> None:
        """Keep some rows. One that goes may hold a `merged` label for those below it."""
        if rows.all():
            return
        cells = self.sheet.cells.copy()
        labels = ["dam", "river", "year", "species", *["month"] * bool(self.one("day"))]
        for role in filter(self.one, labels if merged else ()):
            cells[self.one(role)] = self.filled_down(role)
        self.sheet = replace(self.sheet, cells=cells[rows])

    def rows_where(self, heading: str, test: re.Pattern[str]) -> pd.Series:
        cells = self.sheet.cells[heading]
        return cells.isin(list(filter(test.match, cells.unique())))

    def prepare(self) -> None:
        """Give the roles that say where, when and what, and drop footnotes and totals."""
        self._lift_footnotes()
        self.set_aside("its heading is repeated", *self.repeats)
        fits = self.layout.candidates(self.sheet, [*self.roles, *self.aside])
        for role, headings in fits.items():
            filled = [h for h in headings if self.sheet.holds(h) != BLANK or role == "time"]
            # A dam's code beside its name is spare, and is asked about if it tells rows apart.
            if filled and not (role in _NAMES and self.one(role)):
                self.choose(role, filled[:1] if role in _NAMES else filled)
        self.leave_out_totals(self.sheet.cells.columns[0], *self.roles)

    def check_repeats(self) -> None:
        """A repeated heading matters only if the first column under it is used."""
        cells = self.sheet.cells
        for heading, first in self.repeats.items():
            role = self.roles.get(first, "note")
            same = ((cells[heading] == cells[first]) | (cells[heading] == "")).all()
            if not (same or role in ("note", "label") or self.given.keys() & {heading, first}):
                more = "If one table goes on beside itself, put all its rows under one header."
                raise self.ask_which(role, [first, heading], more)

    def leave_out_totals(self, *headings: str) -> None:
        summary = pd.Series(False, self.sheet.cells.index)
        for heading in (h for h in headings if self.roles.get(h) not in ("note", "minutes")):
            timed = self.roles.get(heading) in _TIMES
            summary |= self.rows_where(heading, _SUMMARY)
            summary |= timed and self.rows_where(heading, _SUBTOTAL)
        if summary.all():
            raise InputError("has no rows but notes and totals. Check that it is the right file.")
        if summary.any():
            rows = rows_named(summary.index[summary])
            self.notes.append(f"Totals and averages were left out: {rows}.")
            self.keep(~summary, merged=False)

    def _lift_footnotes(self) -> None:
        """A sentence may have been cut into several cells at its commas."""
        cells, lines = self.sheet.cells, {}
        maybe = (cells.iloc[:, 1:] == "").all(axis="columns")
        for heading in cells.columns[:2]:
            maybe |= self.rows_where(heading, re.compile(r"(\S+\s+){5}"))
        for number, *row in cells[maybe].itertuples():
            sentence = row[0] and not any(kind_of(cell) in VALUES for cell in row)
            if sentence and is_prose(row):
                lines[number] = ", ".join(filter(None, row))
        below = (*lines.values(), *self.sheet.below)
        self.sheet = replace(self.sheet, cells=cells.drop(index=list(lines)), below=below)


def open_observed(
    source: Source, layout: Layout, is_header: IsHeader, role: Roles | Told, sheet: str | None
) -> list[Table]:
    """The tables in a file, which share one list of notes."""
    opened = open_tables(source, layout, role, MOST_BYTES, sheet, is_header, **HABITS)
    notes = [note for reading in opened for note in reading.notes]
    with located(name_of(source, "fish")):
        return [Table(layout, reading.sheet, reading.told, notes) for reading in opened]
