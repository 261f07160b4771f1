"""Reading the table in an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.inputs import is_unasked
from shad_abm.files.open_points import Question, UnsettledError
from shad_abm.files.sheets.grid import (
    MOST_COLUMNS,
    Columns,
    Grid,
    Hidden,
    Sought,
    check_width,
    coded,
)
from shad_abm.files.sheets.header import (
    COMMENT,
    MOST_TITLE_ROWS,
    Header,
    any_words,
    find_header,
    headless,
    no_header,
)

_BLOCK_CELLS = 200_000
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col) [^>]*?\bhidden=["'](?:1|true)[^>]*>""")


def workbook_grids(
    data: bytes, sought: Sought, most_bytes: int, sheet: str | None
) -> Iterator[Grid]:
    """The table on the named worksheet, or on the only one that has a table."""
    try:
        _check_archive(data, most_bytes)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it skips; none of them holds a value.
            warnings.simplefilter("ignore")
            grid = _grid(data, sought, sheet)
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


def _headers(tops: dict[str, list[list[str]]], sought: Sought) -> dict[str, Header]:
    """The worksheets that hold a table. A page of notes may name the columns, but has no values."""
    if sought.by_place:
        bare = {name: headless(top, sought.is_header) for name, top in tops.items()}
        rest = {name: top for name, top in tops.items() if bare[name] is None}
        return _headers(rest, sought._replace(by_place=False)) | {
            name: Header(place - 1, [""] * len(tops[name][place]))
            for name, place in bare.items()
            if place is not None
        }
    named = {name: h for name, top in tops.items() if (h := find_header(top, sought.is_header))}
    if firm := {name: header for name, header in named.items() if header.is_firm}:
        return firm
    if sought.by_values and all(header.is_setting for header in named.values()):
        found = {name: find_header(top, any_words) for name, top in tops.items()}
        return {name: h for name, h in found.items() if h and h.is_firm} or named
    return named


def _grid(data: bytes, sought: Sought, sheet: str | None) -> Grid:
    pages = _worksheets(data, formulas=False)
    names = [match("worksheet", sheet, pages)] if sheet is not None else list(pages)
    tops = {name: _top(pages[name]) for name in names}
    tables = _headers(tops, sought)
    if not tables:
        raise no_header(", ".join(filter(None, row)) for top in tops.values() for row in top)
    unseen = [name for name in tables if pages[name].sheet_state != "visible" and sheet is None]
    if len(unseen) < len(tables):
        tables = {name: header for name, header in tables.items() if name not in unseen}
    elif len(tables) == 1 and not is_unasked():
        raise UnsettledError(
            f"has its only table on a hidden worksheet, {unseen[0]!r}.",
            Question("sheet", "Worksheet", choices=tuple(tables)),
            remedy=Phrase("To read that, give {}.", Setting("sheet", unseen[0])),
        )
    if len(tables) > 1:
        raise UnsettledError(
            f"has a table on several worksheets: {', '.join(tables)}.",
            Question("sheet", "Worksheet", choices=tuple(tables)),
            remedy=Phrase("Name one with {}, or save it as a file of its own.", Setting("sheet")),
        )
    ((name, header),) = tables.items()
    check_width(len(header.cells))
    columns = Columns(len(header.cells), sought.record)
    headings = _trimmed(header.cells)
    rows = _rows(pages[name], header.place + 2, data)
    rows = ((n, row) for n, row in rows if len(row) != len(headings) or _texts(row) != headings)
    while block := dict(islice(rows, _BLOCK_CELLS // len(header.cells))):
        _add(columns, block)
    titles = header.place if headings else header.place + 1
    above = tuple(" ".join(row).strip() for row in tops[name][:titles] if any(row))
    hidden = _hidden(pages[name])._replace(worksheets=tuple(n for n in unseen if n != name))
    grid = columns.grid(header.cells, header.place + 1 if headings else 0)
    return grid._replace(above=above, hidden=hidden)


def _hidden(page: Any) -> Hidden:
    """openpyxl's quick reader skips what is hidden or filtered out, so the XML is searched."""
    with page._get_source() as source:  # noqa: SLF001
        xml = source.read()
    rows, columns = set(), set[int]()
    for found in _HIDDEN.finditer(xml):
        numbers = dict(re.findall(rb"""\b(r|min|max)=["'](\d+)""", found[0]))
        if b"r" in numbers:
            rows.add(int(numbers[b"r"]))
        elif b"max" in numbers:
            last = min(int(numbers[b"max"]), MOST_COLUMNS)
            columns.update(range(int(numbers[b"min"]), last + 1))
    return Hidden(frozenset(rows), frozenset(columns))


def _texts(values: Iterable[Any]) -> list[str]:
    return list(map(_text, values))


def _add(columns: Columns, rows: dict[int, list[Any]]) -> None:
    check_width(max(map(len, rows.values())))
    cells, stored = {}, {}
    for place, values in enumerate(zip_longest(*rows.values())):
        cells[place] = coded(np.array(_texts(values), dtype=object))
        stored[place] = np.array([v if type(v) in (int, float) else np.nan for v in values], float)
    columns.add(np.array(list(rows)), cells, stored)


def _trimmed(values: list[Any]) -> list[Any]:
    end = len(values)
    while end and not _text(values[end - 1]):
        end -= 1
    return values[:end]


def _rows(page: Any, first_row: int, data: bytes) -> Iterator[tuple[int, list[Any]]]:
    """The filled rows, with their numbers."""
    valueless = set()
    for number, cells in enumerate(page.iter_rows(min_row=first_row), first_row):
        values = _trimmed([cell.value for cell in cells])
        if values and COMMENT.match(_text(values[0])):
            continue
        if values:
            yield number, values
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
