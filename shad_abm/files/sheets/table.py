"""Reading tables from CSV, text in tabs or aligned columns, and xlsx."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.reading import as_utf8, read_bytes
from shad_abm.files.sheets.cells import BLANK, DATE, NUMBER, TEXT, is_total, kind_of
from shad_abm.files.sheets.grid import Grid, Sought
from shad_abm.files.sheets.header import IsHeader, is_field_type, is_row_of_units
from shad_abm.files.sheets.lines import SPACES
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.text import text_grids
from shad_abm.files.sheets.workbook import workbook_grids

_SAVE_AS = "Save it as .xlsx or CSV."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": f"is an old Excel file (.xls), or has a password. {_SAVE_AS}",
    b"%PDF": f"is a PDF. Copy its table into a spreadsheet. {_SAVE_AS}",
    b"\x1f\x8b": "is compressed. Unpack it first.",
}
_MOST_UNIT_ROWS = 3


def read_sheet(
    path: Path, is_header: IsHeader, most_bytes: int, sheet: str | None = None, **habits: Any
) -> Sheet:
    """The one table in a file, under a row that `is_header` accepts. `Sought` lists the habits."""
    first, *others = read_sheets(path, is_header, most_bytes, sheet, **habits)
    if others:
        raise InputError(
            f"{path}: holds a second table, from row {others[0].cells.index[0]}. "
            "If its columns and units are the same, put all rows under one header."
        )
    return first


def read_sheets(
    path: Path, is_header: IsHeader, most_bytes: int, sheet: str | None = None, **habits: Any
) -> list[Sheet]:
    """The tables that stand one below another in a file."""
    sought = Sought(is_header, **habits)
    with located(path):
        grids = _grids(path, sought, most_bytes, sheet)
        sheets = [_with_units(_as_sheet(grid, sought)) for grid in grids]
        filled = [table for table in sheets if len(table.cells)]
        if not filled:
            raise InputError("has a header but no rows below it. Add them, or export it again.")
    return filled


def _grids(path: Path, sought: Sought, most_bytes: int, sheet: str | None) -> Iterator[Grid]:
    data = read_bytes(path, most_bytes)
    if data.startswith(b"PK\x03\x04"):
        return workbook_grids(data, sought, most_bytes, sheet)
    for mark, problem in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(problem)
    if sheet is not None:
        raise InputError(
            "is a text file, which has no worksheets.",
            remedy=Phrase("Leave out {}.", Setting("sheet")),
        )
    data = as_utf8(data, path)
    if b"\0" in data:
        raise InputError(f"is damaged, or is not a table. {_SAVE_AS}")
    if data[:200].lstrip().startswith((b"<!", b"<?", b"<html", b"{", b"[{")):
        raise InputError("is a web page, XML or JSON, not a table. Download it as CSV.")
    return text_grids(data, sought)


def _as_sheet(grid: Grid, sought: Sought) -> Sheet:
    _check_widths(grid, sought)
    headings: dict[int, str] = {}
    seen = set()
    for place in grid.cells:
        heading = " ".join(grid.header[place].split()) if place < len(grid.header) else ""
        if not heading and not (grid.cells[place] != "").any():
            continue
        # Signs stay in the key, because "Pass %" and "Pass #" are different columns.
        key = (folded(heading), *(sign for sign in "%#" if sign in heading))
        judged = sought.repeats or sought.by_place or sought.optional(heading)
        if heading and key in seen and not judged:
            raise InputError(
                f"row {grid.header_row}: two columns are headed {heading!r}.",
                remedy=Phrase(
                    "Give each a heading that says what it holds, or a role by its number: {}.",
                    Setting("role", f"{place + 1}=ignore"),
                ),
            )
        # A weather buoy heads its months MM and its minutes mm.
        if not heading or heading in headings.values():
            heading = f"{heading} column {place + 1}".strip()
        seen.add(key)
        headings[place] = heading

    def headed(frame: pd.DataFrame) -> pd.DataFrame:
        columns = {heading: frame[place] for place, heading in headings.items() if place in frame}
        return pd.DataFrame(columns, frame.index, copy=False)

    units = {headings[place]: unit for place, unit in enumerate(grid.units) if place in headings}
    return Sheet(
        headed(grid.cells),
        grid.above,
        grid.separator,
        headed(grid.stored),
        units=units,
        clocks=headed(grid.clocks),
        header_row=grid.header_row,
        below=grid.below,
        places={heading: place + 1 for place, heading in headings.items()},
        hidden=grid.hidden,
    )


def _with_units(sheet: Sheet) -> Sheet:
    """The table with its rows of units, or of the USGS's field types, lifted out."""
    units, count = dict(sheet.units), 0
    for row in sheet.cells.head(_MOST_UNIT_ROWS).itertuples(index=False):
        if not is_row_of_units(row):
            break
        count += 1
        if 2 * sum(map(is_field_type, row)) <= sum(map(bool, row)):
            for heading, cell in zip(sheet.cells, row, strict=True):
                if kind_of(cell) != BLANK:
                    units[heading] = f"{units.get(heading, '')} {cell.strip('()[]')}".strip()
    return replace(sheet.only(slice(count, None)), units=units) if count else sheet


def _is_remark(cells: list[str]) -> bool:
    kinds = [kind_of(cell) for cell in cells if cell]
    return kinds[0] == TEXT and DATE not in kinds and kinds.count(NUMBER) <= 1


def _check_widths(grid: Grid, sought: Sought) -> None:
    """Refuse a short row, since a lost cell moves the rest under the wrong headings."""
    if grid.widths is None or not len(grid.widths):
        return
    # Between spaces, no cell can be left off without the rest moving.
    aligned = grid.separator == SPACES
    needed = [i + 1 for i, h in enumerate(grid.header) if h and (aligned or not sought.optional(h))]
    short = grid.widths < max(needed, default=0)
    last_is_cut = grid.widths[-1] < grid.widths[:-1].min(initial=len(grid.header))
    total = is_total(grid.cells.iloc[-1, 0])
    if grid.ends_midline and (short[-1] or last_is_cut) and not short[:-1].any() and not total:
        raise InputError(
            f"row {grid.cells.index[-1]}, the last, has {grid.widths[-1]} of {len(grid.header)} "
            "cells, so the file may be cut short. Get it again, or complete or delete that row."
        )
    places = np.flatnonzero(short)
    for place, row in zip(places, grid.cells.iloc[places].itertuples(index=False), strict=True):
        # A row of units may stop short too, unless spaces leave it unclear where each belongs.
        units = place < _MOST_UNIT_ROWS and is_row_of_units(row)
        if not aligned if units else is_total(row[0]) or (sought.record and _is_remark(list(row))):
            continue
        mend = "Write NA in" if aligned else f"Keep a {grid.separator!r} for"
        raise InputError(
            f"row {grid.cells.index[place]} has {grid.widths[place]} of {len(grid.header)} cells. "
            f"{mend} each empty cell or, if the row is only a note, start it with #."
        )
