"""Reading the table in an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.files.sheets.grid import (
    COMMENT,
    MOST_COLUMNS,
    MOST_TITLE_ROWS,
    Grid,
    IsHeader,
    heads_a_table,
    no_header,
    outranks,
)


def workbook_grids(
    data: bytes, is_header: IsHeader, most_bytes: int, sheet: str | None
) -> Iterator[Grid]:
    """The table on the named worksheet, or on the only one that has a table."""
    try:
        _check_archive(data, most_bytes)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it skips; none of them holds a value.
            warnings.simplefilter("ignore")
            grid = _grid(data, is_header, sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # A damaged workbook raises whatever the XML or zip reader meets first.
        raise InputError("is a damaged workbook. Save it again as .xlsx or CSV.") from None
    yield grid


def _check_archive(data: bytes, most_bytes: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "is a zip archive or a spreadsheet other than .xlsx (such as .ods). "
                "Unpack it, or save it as .xlsx or CSV."
            )
        if sum(part.file_size for part in archive.infolist()) > most_bytes:
            raise InputError(
                f"unpacks to more than the limit of {most_bytes / 1e6:g} MB. Save it as CSV."
            )


def _worksheets(data: bytes, formulas: bool) -> dict[str, Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
    for page in book.worksheets:
        page.reset_dimensions()  # Some programs record a wrong size, which would hide rows.
    return {page.title: page for page in book.worksheets}


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value).strip()


def _top(page: Any) -> list[list[str]]:
    rows = islice(page.iter_rows(values_only=True), MOST_TITLE_ROWS)
    return [[_text(value) for value in row] for row in rows]


def _header_place(top: list[list[str]], is_header: IsHeader) -> int | None:
    found = None
    for place, row in enumerate(top):
        if found is None:
            found = place if heads_a_table(row, is_header) else None
        elif outranks(row, top[found], is_header):
            found = place
        elif any(row):
            break
    return found


def _grid(data: bytes, is_header: IsHeader, sheet: str | None) -> Grid:
    pages = _worksheets(data, formulas=False)
    names = [match("worksheet", sheet, pages)] if sheet is not None else list(pages)
    tops = {name: _top(pages[name]) for name in names}
    places = {name: _header_place(top, is_header) for name, top in tops.items()}
    tables = {name: place for name, place in places.items() if place is not None}
    if not tables:
        raise no_header(", ".join(filter(None, row)) for top in tops.values() for row in top)
    if len(tables) > 1:
        raise InputError(
            f"has a table on several worksheets: {', '.join(tables)}. "
            "Name one with --sheet, or save it as a file of its own."
        )
    ((name, place),) = tables.items()
    header = tops[name][place]
    rows = _rows(pages[name], place + 2, data)
    width = max([len(header), *map(len, rows.values())])
    if width > MOST_COLUMNS:
        raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns. Delete some.")
    rows = {n: row for n, row in rows.items() if list(map(_text, row)) != _trimmed(header)}
    padded = [row + [None] * (width - len(row)) for row in rows.values()]
    text = [[_text(value) for value in row] for row in padded]
    stored = [[v if type(v) in (int, float) else np.nan for v in row] for row in padded]
    return Grid(
        header,
        place + 1,
        pd.DataFrame(text, list(rows), range(width), dtype=object),
        tuple(" ".join(row).strip() for row in tops[name][:place] if any(row)),
        stored=pd.DataFrame(stored, list(rows), range(width), dtype=float),
    )


def _trimmed(values: list[Any]) -> list[Any]:
    end = len(values)
    while end and not _text(values[end - 1]):
        end -= 1
    return values[:end]


def _rows(page: Any, first_row: int, data: bytes) -> dict[int, list[Any]]:
    """The filled rows by their number."""
    rows = {}
    valueless = set()
    for number, cells in enumerate(page.iter_rows(min_row=first_row), first_row):
        values = _trimmed([cell.value for cell in cells])
        if values and COMMENT.match(_text(values[0])):
            continue
        if values:
            rows[number] = values
        # A formula whose result is empty text has the type "str"; one never worked out has "n".
        valueless |= {
            (number, cell.column)
            for cell in cells
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "column")
        }
    if valueless:
        for cells in _worksheets(data, formulas=True)[page.title].iter_rows(min_row=first_row):
            for cell in cells:
                if cell.data_type == "f" and (cell.row, cell.column) in valueless:
                    raise InputError(
                        f"cell {cell.coordinate} holds a formula that was never worked out. "
                        "Open the workbook in a spreadsheet program and save it again."
                    )
    return rows
