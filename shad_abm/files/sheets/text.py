"""Splitting delimited text into rows and cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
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

_SEPARATORS = "\t;,|"
_LONGEST_HEADER = 50_000
# pandas pads a short row without a word. With this cell put last in each, its width can be seen.
_END = "\x1f\x1e"
_COMMENT_LINE = re.compile(rf'\n *(?={COMMENT.pattern[3:]}|"{COMMENT.pattern[3:]})[^\n]*')


class _Header(NamedTuple):
    cells: list[str]
    separator: str
    start: int
    end: int


def text_grids(text: str, is_header: IsHeader) -> Iterator[Grid]:
    """The tables in a text. A header that starts like the first one begins another table."""
    headers = [_first_header(text, is_header)]
    headers += _later_headers(text, headers[0], is_header)
    above = tuple(line for line in text[: headers[0].start].splitlines() if line.strip())
    row = text.count("\n", 0, headers[0].start) + 1
    for header, stop in zip(headers, [*(h.start for h in headers[1:]), len(text)], strict=True):
        cells, widths, rows = _body(text, header, stop, row)
        ends_midline = stop == len(text) and not text.endswith("\n")
        yield Grid(header.cells, row, cells, above, header.separator, widths, ends_midline)
        row += rows + 1


def _lines(text: str, start: int) -> Iterator[tuple[int, str]]:
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield start, text[start : min(end, start + _LONGEST_HEADER)]
        start = end


def _split(text: str, start: int, separator: str) -> _Header:
    """The row that starts here, which runs over several lines if a heading was wrapped."""
    lines = [line for _, line in islice(_lines(text, start), 20)]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        cells = [cell.strip() for cell in next(reader, [])]
    except csv.Error:
        cells = []
    return _Header(cells, separator, start, start + sum(map(len, lines[: reader.line_num])))


def _next_row(text: str, header: _Header) -> _Header:
    for start, line in islice(_lines(text, header.end), MOST_TITLE_ROWS):
        if line.strip(f' \n"{_SEPARATORS}') and not re.match(r'"?#(?!"?[\t;,|])', line):
            return _split(text, start, header.separator)
    return header._replace(cells=[])


def _first_header(text: str, is_header: IsHeader) -> _Header:
    declared = re.match(r'"?sep=(.)"?[\t;, ]*\n', text[:100], re.IGNORECASE)
    titles: list[str] = []
    found = None
    for start, line in islice(_lines(text, declared.end() if declared else 0), 100_000):
        if not line.strip(f' \n"{_SEPARATORS}') or re.match(r' *"?#(?!"? *[\t;,|])', line):
            continue
        rows = [_split(text, start, mark) for mark in (declared[1] if declared else _SEPARATORS)]
        rows = [row for row in rows if heads_a_table(row.cells, is_header)]
        # A heading may hold another separator ("Temp, °C"), so the row below has the last word.
        best = max(
            rows,
            key=lambda row: (len(row.cells) > 1, len(_next_row(text, row).cells) == len(row.cells)),
            default=None,
        )
        if found and start < found.end:
            continue
        if found and not (best and outranks(best.cells, found.cells, is_header)):
            break
        found = best
        titles.append(line.strip())
        if len(titles) > MOST_TITLE_ROWS:
            break
    if found is None:
        raise no_header(titles)
    return found


def _later_headers(text: str, first: _Header, is_header: IsHeader) -> Iterator[_Header]:
    word = next(cell for cell in first.cells if cell)
    opening = text[first.start : first.end].partition(word)[0] + word
    start = first.end - 1
    while start := text.find(f"\n{opening}", start) + 1:
        row = _split(text, start, first.separator)
        if word in row.cells and heads_a_table(row.cells, is_header):
            yield row


def _body(
    text: str, header: _Header, stop: int, header_row: int
) -> tuple[pd.DataFrame, np.ndarray, int]:
    """The filled rows below a header, the width of each, and how many rows there were in all."""
    width = len(header.cells)
    frame = _parse(_marked(text, header, stop), header.separator, width, header_row)
    widths = np.zeros(len(frame), dtype=np.int16)
    filled = np.zeros(len(frame), dtype=bool)
    columns = {}
    for place in list(frame):
        codes, spellings = pd.factorize(frame.pop(place).to_numpy())
        widths[(spellings == _END)[codes]] = place
        tidy = np.array(
            [cell.replace(header.separator + _END, "").strip() for cell in spellings], dtype=object
        )
        has_text = (tidy != "")[codes]
        if place < width:
            columns[place] = tidy[codes]
            filled |= has_text
        elif has_text.any():
            raise _too_long(header_row + 1 + int(np.argmax(has_text)), width, header.separator)
    rows = header_row + 1 + np.flatnonzero(filled)
    cells = {place: column[filled] for place, column in columns.items()}
    return pd.DataFrame(cells, rows, dtype=object), widths[filled], len(filled)


def _marked(text: str, header: _Header, stop: int) -> bytes:
    """The rows with comments blanked and each end marked."""
    body = "\n" + text[header.end : stop]
    if "#" in body:
        # An odd number of quotes means that the line is part of a cell of several lines.
        body = _COMMENT_LINE.sub(lambda line: line[0] if _in_cell(line[0]) else "\n", body)
    data = body.encode()[1:]
    if data and not data.endswith(b"\n"):
        data += b"\n"
    return data.replace(b"\n", f"{header.separator}{_END}\n".encode())


def _in_cell(line: str) -> bool:
    return line.count('"') % 2 == 1 and re.search(r'"([\t;,|]|$)', line) is not None


def _parse(data: bytes, separator: str, width: int, header_row: int) -> pd.DataFrame:
    if width > MOST_COLUMNS:
        raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns. Delete some.")
    if not separator.isascii():
        raise InputError(f"has {separator!r} between its cells. Save it with commas or tabs.")
    room = width + 1
    while True:
        # A full first row fixes the number of columns, whatever the first real row holds.
        ruler = (separator * (room - 1) + "\n").encode()
        try:
            return pd.read_csv(
                io.BytesIO(ruler + data),
                sep=separator,
                header=None,
                names=range(room),
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            ).iloc[1:]
        except pd.errors.ParserError as error:
            long = re.search(r"in line (\d+), saw (\d+)", str(error))
            if long is None:
                opened = re.search(r"starting at row (\d+)", str(error))
                raise InputError(
                    f"row {header_row + int(opened[1]) if opened else header_row} opens a quote "
                    "that is never closed. Close or delete it, or get the whole file again."
                ) from None
            if int(long[2]) > width + 50:
                raise _too_long(header_row + int(long[1]) - 1, width, separator) from None
            room = int(long[2])


def _too_long(row: int, width: int, separator: str) -> InputError:
    return InputError(
        f"row {row} has more cells than the {width} headings. "
        f"Put quotes round a cell that holds {separator!r}, or add the missing heading."
    )
