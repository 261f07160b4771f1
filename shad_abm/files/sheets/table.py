"""Tables as people save them: CSV, tab-separated text and xlsx."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.files.reading import decode, read_bytes
from shad_abm.files.sheets.footer import split_footer
from shad_abm.files.sheets.grid import Grid, IsHeader
from shad_abm.files.sheets.numbers import decimal_marks, parse_numbers
from shad_abm.files.sheets.text import text_grids
from shad_abm.files.sheets.workbook import workbook_grids

_SAVE_AS = "Save it as .xlsx or CSV."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": f"is an old Excel file (.xls), or has a password. {_SAVE_AS}",
    b"%PDF": f"is a PDF. Copy its table into a spreadsheet. {_SAVE_AS}",
    b"\x1f\x8b": "is compressed. Unpack it first.",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table's text, by heading and by the row's number in the user's file.

    Errors from its methods name the row and the column, and leave the file to the caller.
    """

    cells: pd.DataFrame
    above: tuple[str, ...] = ()
    """The titles and comments that stand above the header."""
    separator: str = ""
    stored: pd.DataFrame | None = field(default=None, repr=False)
    """The cells that a workbook holds as numbers, which no spelling can confuse."""
    below: tuple[str, ...] = ()
    """The lines of prose at the end of a text file, if `notes_below` was asked for."""

    def numbers(
        self,
        heading: str,
        missing: Collection[str] = (),
        percent: bool = False,
        small: bool = False,
    ) -> pd.Series:
        """A column as floats. Blanks and the `missing` words, in any case, are NaN.

        With `percent`, 95% is read as 0.95. A `small` quantity never reaches a thousand, so
        that the comma of 12,345 is decimal.
        """
        values = parse_numbers(
            self._typed(heading), missing, percent, self._marks_in_use, self.separator == ";", small
        )
        if self.stored is None:
            return values
        return self.stored[heading].reindex(self.cells.index).fillna(values)

    def _typed(self, heading: str) -> pd.Series:
        text = self.cells[heading]
        if self.stored is None:
            return text
        return text.where(self.stored[heading].reindex(text.index).isna(), "")

    def _marks_in_use(self) -> set[str]:
        columns = (self._typed(heading).iloc[:100_000].unique() for heading in self.cells)
        return {mark for column in columns for mark in decimal_marks(column)}


def read_sheet(path: Path, is_header: IsHeader, most_bytes: int, sheet: str | None = None) -> Sheet:
    """The one table in a file. Its header is the first row that `is_header` accepts."""
    first, *others = read_sheets(path, is_header, most_bytes, sheet)
    if others:
        raise InputError(
            f"{path}: holds a second table, from row {others[0].cells.index[0]}. "
            "Put all rows under one header."
        )
    return first


def read_sheets(
    path: Path,
    is_header: IsHeader,
    most_bytes: int,
    sheet: str | None = None,
    optional: Callable[[str], bool] = lambda heading: False,
    notes_below: bool = False,
) -> list[Sheet]:
    """The tables that stand one below another in a file.

    A column that is `optional` may be left off the end of a row, and may repeat a heading.
    """
    with located(path):
        grids = _grids(path, is_header, most_bytes, sheet, notes_below)
        sheets = [_as_sheet(grid, optional) for grid in grids]
        filled = [table for table in sheets if len(table.cells)]
        if not filled:
            raise InputError("has a header but no rows below it. Add them, or export it again.")
    return filled


def _grids(
    path: Path, is_header: IsHeader, most_bytes: int, sheet: str | None, notes_below: bool
) -> Iterator[Grid]:
    data = read_bytes(path, most_bytes)
    if data.startswith(b"PK\x03\x04"):
        return workbook_grids(data, is_header, most_bytes, sheet)
    for mark, problem in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(problem)
    if sheet is not None:
        raise InputError("is a text file, which has no worksheets. Leave out --sheet.")
    text = decode(data, path)
    if "\0" in text:
        raise InputError(f"is damaged, or is not a table. {_SAVE_AS}")
    if text[:200].lstrip().startswith(("<!", "<?", "<html", "{", "[{")):
        raise InputError("is a web page, XML or JSON, not a table. Download it as CSV.")
    text, below = split_footer(text) if notes_below else (text, ())
    return (grid._replace(below=below) for grid in text_grids(text, is_header))


def _as_sheet(grid: Grid, optional: Callable[[str], bool]) -> Sheet:
    _check_widths(grid, optional)
    places: dict[str, int] = {}
    seen = set()
    for place in grid.cells:
        heading = " ".join(grid.header[place].split()) if place < len(grid.header) else ""
        if not heading and not (grid.cells[place].to_numpy() != "").any():
            continue
        # Signs stay in the key, because "Pass %" and "Pass #" are different columns.
        key = (folded(heading), *(sign for sign in "%#" if sign in heading))
        if heading and key in seen and not optional(heading):
            raise InputError(
                f"row {grid.header_row}: two columns are headed {heading!r}. Rename or delete one."
            )
        if not heading or key in seen:
            heading = f"{heading} column {place + 1}".strip()
        seen.add(key)
        places[heading] = place

    def headed(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[list(places.values())].set_axis(list(places), axis="columns")

    stored = None if grid.stored is None else headed(grid.stored)
    return Sheet(headed(grid.cells), grid.above, grid.separator, stored, below=grid.below)


def _check_widths(grid: Grid, optional: Callable[[str], bool]) -> None:
    """Refuse a short row, since a lost cell moves the rest under the wrong headings."""
    if grid.widths is None or not len(grid.widths):
        return
    needed = [i + 1 for i, heading in enumerate(grid.header) if heading and not optional(heading)]
    short = grid.widths < max(needed, default=0)
    last_is_cut = grid.widths[-1] < grid.widths[:-1].min(initial=len(grid.header))
    if grid.ends_midline and (short[-1] or last_is_cut) and not short[:-1].any():
        raise InputError(
            f"row {grid.cells.index[-1]}, the last, has {grid.widths[-1]} of {len(grid.header)} "
            "cells, so the file may be cut short. Get it again, or complete or delete that row."
        )
    if short.any():
        first = np.argmax(short)
        raise InputError(
            f"row {grid.cells.index[first]} has {grid.widths[first]} of {len(grid.header)} cells. "
            f"Keep a {grid.separator!r} for each empty cell, or start a note with #."
        )
