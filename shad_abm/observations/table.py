"""Opening a table of observations, and setting aside the rows that hold none."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.footer import is_prose
from shad_abm.files.sheets.frame import Source as Source
from shad_abm.files.sheets.frame import frame_as_sheet as frame_as_sheet
from shad_abm.files.sheets.frame import name_of as name_of
from shad_abm.files.sheets.table import Sheet, read_sheets
from shad_abm.observations.headings import role

MOST_BYTES = 50_000_000
_BLANK = {"", "na", "n/a", "nan", "nat", "null", "none", "#n/a"}
_SUMMARY = re.compile(
    r"(?i)\W*(\d+\W*(years?|yrs?)\W*|grand |season |annual |overall |sub|long.term )?"
    r"(totals?|sum|mean|average|avg|median|min|minimum|max|maximum|ytd|all years)\b"
)


@dataclass
class Table:
    """The rows of one table, with the columns that say where, when and what by their role."""

    sheet: Sheet
    roles: dict[str, str]
    footnotes: list[str]

    @property
    def title(self) -> str:
        return " ".join(" ".join(self.sheet.above).replace(",,", " ").split())

    def text(self, name: str) -> pd.Series:
        """The column with this role, which is blank if there is none."""
        if name not in self.roles:
            return pd.Series("", self.sheet.cells.index, dtype=object)
        cells = self.sheet.cells[self.roles[name]]
        return cells.where(~cells.str.casefold().isin(_BLANK), "")

    def filled_down(self, name: str, notes: list[str]) -> pd.Series:
        """A column whose labels may stand once for several rows, as merged cells are saved."""
        cells = self.text(name)
        filled = cells.where(cells != "").ffill().fillna("")
        if (guessed := cells.index[filled != cells]).size:
            notes.append(
                f"A blank under {self.roles[name]!r} was read as the same as the row above, "
                f"first in row {guessed[0]}."
            )
        return filled

    def dams(self, notes: list[str]) -> pd.Series:
        """A blank dam is the one above it, unless the river changes: a river may name none."""
        dams, rivers = self.text("dam"), self.filled_down("river", [])
        by_river = dams.where(dams != "").groupby((rivers != rivers.shift()).cumsum())
        filled = by_river.ffill().fillna("")
        if (guessed := dams.index[filled != dams]).size:
            notes.append(f"A blank dam was read as the one above it, first in row {guessed[0]}.")
        return filled

    def choose(self, rows: pd.Series, notes: list[str]) -> None:
        """Keep some rows of fish. One that goes may hold a merged label for those below it."""
        if rows.all():
            return
        merged = ["river", "year", "species", *["month"] * bool({"day", "date"} & set(self.roles))]
        cells = self.sheet.cells.copy()
        for name in filter(self.roles.__contains__, ["dam", *merged]):
            filled = self.dams(notes) if name == "dam" else self.filled_down(name, notes)
            cells[self.roles[name]] = filled
        self.sheet = replace(self.sheet, cells=cells[rows])

    def others(self) -> list[str]:
        return [heading for heading in self.sheet.cells if role(heading) is None]

    def keep(self, rows: pd.Series) -> None:
        self.sheet = replace(self.sheet, cells=self.sheet.cells[rows])


def open_sheets(
    source: Source, is_header: Callable[[list[str]], bool], sheet: str | None
) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [frame_as_sheet(source)]
    return read_sheets(
        Path(source).expanduser(),
        is_header,
        MOST_BYTES,
        sheet,
        optional=lambda heading: role(heading) == "note",
        notes_below=True,
    )


def as_table(sheet: Sheet, notes: list[str]) -> Table:
    """The table without its footnotes, totals and averages."""
    roles: dict[str, str] = {}
    for heading in sheet.cells:
        # Of a dam's name and its code, or of two dates, the first is used, unless it is empty.
        if (name := role(heading)) and (sheet.cells[heading] != "").any():
            roles.setdefault(name, heading)
    if "start" in roles and not {"date", "year"} & set(roles):
        roles["date"] = roles.pop("start")
    table = Table(sheet, roles, list(sheet.below))

    first = sheet.cells.iloc[:, 0]
    alone = (sheet.cells.iloc[:, 1:] == "").all(axis="columns")
    prose = first[alone].map(lambda cell: is_prose([cell])).reindex(first.index, fill_value=False)
    prose = prose.astype(bool)
    table.footnotes[:0] = first[prose]
    table.keep(~prose)

    cells = table.sheet.cells
    labels = {cells.columns[0], *(h for name, h in roles.items() if name != "note")}
    summary = pd.Series(False, cells.index)
    for heading in labels:
        found = [cell for cell in cells[heading].unique() if _SUMMARY.match(cell)]
        summary |= cells[heading].isin(found)
    if summary.any():
        notes.append(f"Totals and averages were left out: {rows_named(cells.index[summary])}.")
        table.keep(~summary)
    if table.sheet.cells.empty:
        raise InputError("has no rows but notes and totals. Check that it is the right file.")
    return table


def listed(items: list[str], most: int = 8, last: str = "and") -> str:
    """'a, b and c', cut short if there are many."""
    shown = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    return f" {last} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(texts: Iterable[str], last: str = "and") -> str:
    return listed([repr(text) for text in texts], 12, last)


def rows_named(rows: pd.Index) -> str:
    return f"row{'s' * (len(rows) > 1)} {listed([str(row) for row in rows])}"
