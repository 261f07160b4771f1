"""Splitting text into rows and cells, a block at a time."""

import io
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.footer import split_footer
from shad_abm.files.sheets.grid import Coded, Columns, Grid, Growing, Sought, check_width, coded
from shad_abm.files.sheets.header import COMMENT
from shad_abm.files.sheets.lines import Dialect, Row, first_heading, later_rows

BLOCK_BYTES = 2_000_000
_FOOTER_BYTES = 50_000
# pandas pads a short row without a word. With this cell put last in each, its width can be seen.
_END = "\x1f\x1e"
_COMMENT_LINE = re.compile(rf'\n *(?={COMMENT.pattern[3:]}|"{COMMENT.pattern[3:]})[^\n]*')
_RULE = re.compile(r"^[-=+| ]*(--|==)[-=+| ]*$", re.MULTILINE)


class _OpenQuoteError(InputError):
    """The text ends inside a quoted cell."""


def text_grids(data: bytes, sought: Sought) -> Iterator[Grid]:
    """The tables in UTF-8 text. A header that starts like the first one begins another table."""
    first = first_heading(data, sought)
    end, below = _footer(data, first.row) if sought.notes_below else (len(data), ())
    headers = [first.row, *(r for r in later_rows(data, first, sought.is_header) if r.start < end)]
    top = data[: data.rfind(b"\n", 0, first.row.start) + 1].decode()
    above = tuple(line for line in top.splitlines() if line.strip())
    headed = any(first.row.cells)
    row = top.count("\n") + headed
    for header, stop in zip(headers, [*(h.start for h in headers[1:]), end], strict=True):
        body = _Body(header, row, first.dialect, sought.record)
        body.read(data, stop)
        yield body.columns.grid(header.cells, row * headed)._replace(
            above=above,
            separator=first.dialect.separator,
            widths=body.widths.whole(),
            ends_midline=stop == len(data) and not data.endswith(b"\n"),
            units=first.units,
            below=below,
        )
        row = body.last_row + 1


def _footer(data: bytes, header: Row) -> tuple[int, tuple[str, ...]]:
    """Where the table ends, and the prose below it."""
    start = max(data.rfind(b"\n", 0, max(0, len(data) - _FOOTER_BYTES)), header.end - 1, 0)
    # The stand-in is the header, which with the row under it is never a footer.
    kept, below = split_footer("header" + data[start:].decode())
    return (start + len(kept.encode()) - len("header") if below else len(data)), below


class _Body:
    """The filled rows below a header, and the width of each."""

    def __init__(self, header: Row, header_row: int, dialect: Dialect, record: bool) -> None:
        self._start, self._width, self._aligned = header.end, len(header.cells), dialect.aligned
        self._separator = "\t" if dialect.aligned else dialect.separator
        check_width(self._width)
        self.columns = Columns(self._width, record)
        self.widths = Growing(np.int16)
        self.last_row = header_row

    def read(self, data: bytes, stop: int) -> None:
        start, size = self._start, BLOCK_BYTES
        while start < stop:
            end = data.find(b"\n", start + size, stop) + 1 or stop
            marked = self._marked(data[start:end].decode())
            try:
                frame = _parse(marked, self._separator, self._width, self.last_row)
            except _OpenQuoteError:
                # The block may have ended inside a cell of several lines, but none is this long.
                if end == stop or size > 4 * BLOCK_BYTES:
                    raise
                size += BLOCK_BYTES
                continue
            self._take(frame)
            start, size = end, BLOCK_BYTES

    def _marked(self, text: str) -> bytes:
        """The rows with comments blanked and each end marked."""
        body = "\n" + text.removesuffix("\n")
        if "#" in body:
            # An odd number of quotes means that the line is part of a cell of several lines.
            body = _COMMENT_LINE.sub(lambda line: line[0] if _in_cell(line[0]) else "\n", body)
        if self._aligned:
            lines = _RULE.sub("", body).split("\n")
            body = "\n".join("\t".join(self._aligned(line)) for line in lines)
        return f"{body[1:]}\n".replace("\n", f"{self._separator}{_END}\n").encode()

    def _take(self, frame: pd.DataFrame) -> None:
        widths = np.zeros(len(frame), dtype=np.int16)
        filled = np.zeros(len(frame), dtype=bool)
        columns, end = {}, self._separator + _END
        for place in list(frame):
            codes, spellings = coded(frame.pop(place))
            widths[(spellings == _END)[codes]] = place
            tidy = np.array([cell.replace(end, "").strip() for cell in spellings], dtype=object)
            has_text = (tidy != "")[codes]
            if place < self._width:
                columns[place] = Coded(codes, tidy)
                filled |= has_text
            elif has_text.any():
                row = self.last_row + 1 + int(np.argmax(has_text))
                raise _too_long(row, self._width, " " if self._aligned else self._separator)
        kept = {place: Coded(codes[filled], tidy) for place, (codes, tidy) in columns.items()}
        self.columns.add(self.last_row + 1 + np.flatnonzero(filled), kept, {})
        self.widths.add(widths[filled])
        self.last_row += len(filled)


def _in_cell(line: str) -> bool:
    return line.count('"') % 2 == 1 and re.search(r'"([\t;,|]|$)', line) is not None


def _parse(data: bytes, separator: str, width: int, row_above: int) -> pd.DataFrame:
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
                raise _OpenQuoteError(
                    f"row {row_above + int(opened[1]) if opened else row_above} opens a quote "
                    "that is never closed. Close or delete it, or get the whole file again."
                ) from None
            if int(long[2]) > width + 50:
                raise _too_long(row_above + int(long[1]) - 1, width, separator) from None
            room = int(long[2])


def _too_long(row: int, width: int, separator: str) -> InputError:
    return InputError(
        f"row {row} has more cells than the {width} headings. "
        f"Put quotes round a cell that holds {separator!r}, or add the missing heading."
    )
