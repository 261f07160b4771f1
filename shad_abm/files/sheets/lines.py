"""How a text file's lines are split into cells, and which of them is the header."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from shad_abm.files.sheets.cells import TIME_OF_DAY
from shad_abm.files.sheets.grid import Sought
from shad_abm.files.sheets.header import (
    MOST_TITLE_ROWS,
    Header,
    IsHeader,
    after_a_preamble,
    any_words,
    find_header,
    has_values,
    headless,
    heads_a_table,
    is_row_of_units,
    no_header,
)

SEPARATORS = "\t;,|"
SPACES = " "
_LONGEST_HEADER = 50_000
_MOST_COMMENTS = 100_000
_WORD = r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?'
_WITH_CLOCK = re.compile(rf'[^\s"]+ +{TIME_OF_DAY.pattern}(?!\S)|{_WORD}')
_WORDS = re.compile(rf"\d\d?:\S+ [AP]M\b|{_WORD}")


def _by_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _by_gaps_or_words(line: str) -> list[str]:
    """Headings of several words, over values that stand only one space apart."""
    return _WITH_CLOCK.findall(line) if line.lstrip()[:1].isdigit() else _by_gaps(line)


class Dialect(NamedTuple):
    separator: str
    aligned: Callable[[str], list[str]] | None = None
    """How to split a line, where spaces line the columns up."""


_ALIGNED = [
    Dialect(SPACES, split)
    for split in (_by_gaps, _WORDS.findall, _WITH_CLOCK.findall, _by_gaps_or_words)
]


class Row(NamedTuple):
    cells: list[str]
    start: int
    end: int


class Heading(NamedTuple):
    row: Row
    dialect: Dialect
    units: tuple[str, ...] = ()
    """The units, where they stand in a comment under the headings."""


def _lines(data: bytes, start: int) -> Iterator[tuple[int, int, str]]:
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        yield start, end, data[start : min(end, start + _LONGEST_HEADER)].decode(errors="replace")
        start = end


def row_at(data: bytes, start: int, dialect: Dialect) -> Row:
    """The row that starts here, which runs over several lines if a heading was wrapped."""
    ends = []

    def lines() -> Iterator[str]:
        for _, end, line in islice(_lines(data, start), 20):
            ends.append(end)
            yield line

    if dialect.aligned:
        cells = [cell.strip('"') for cell in dialect.aligned(next(lines(), ""))]
    else:
        try:
            cells = next(
                csv.reader(lines(), delimiter=dialect.separator, skipinitialspace=True), []
            )
        except csv.Error:
            cells = []
    return Row([cell.strip() for cell in cells], start, ends[-1] if ends else start)


class _Top:
    """The first lines of a file, without blanks and comments."""

    def __init__(self, data: bytes, start: int) -> None:
        self.data = data
        self.lines: dict[int, str] = {}
        self.comments: list[int] = []
        for at, _, line in islice(_lines(data, start), _MOST_COMMENTS):
            if mark := re.match(r' *"?#+(?!"? *[\t;,|]) *', line):
                if not self.lines and re.search(r"\w", line) and '"' not in mark[0]:
                    self.comments.append(at + mark.end())
            elif line.strip(f' \n"{SEPARATORS}') and not re.fullmatch(r"[-=+|\s]+", line):
                self.lines[at] = line.strip()
                if len(self.lines) > MOST_TITLE_ROWS + 20:
                    break

    def search(
        self, dialect: Dialect, is_header: IsHeader, commented: bool
    ) -> tuple[Header, Heading] | None:
        rows: list[Row] = []

        def split() -> Iterator[list[str]]:
            wrapped_until = 0
            for start in [*self.comments[-2:] * commented, *self.lines]:
                if start >= wrapped_until:
                    rows.append(row := row_at(self.data, start, dialect))
                    if any("\n" in c for c in row.cells) and heads_a_table(row.cells, is_header):
                        wrapped_until = row.end
                    yield row.cells

        found = find_header(split(), is_header)
        if found is None:
            return None
        row, *rest = rows[found.place :]
        # Prose splits into words too, so these must show that they are a table's headings.
        doubtful = dialect.aligned or row.start in self.comments
        if doubtful and not (found.is_firm and found.fits):
            return None
        under = [r.cells for r in rest[:1] if r.start in self.comments or r.cells[:1] == ["#"]]
        units = [cell.strip("#") for cells in under if is_row_of_units(cells) for cell in cells]
        return found, Heading(row, dialect, tuple(units))

    def rows(self, dialect: Dialect) -> list[list[str]]:
        return [row_at(self.data, start, dialect).cells for start in self.lines]

    def without_headings(self, dialects: list[Dialect], is_header: IsHeader) -> Heading | None:
        """Blank headings that take up no room, over a table that starts with its values."""
        splits = {d: [row_at(self.data, start, d) for start in self.lines] for d in dialects}

        def values(dialect: Dialect) -> int:
            return sum(has_values([cell]) for row in splits[dialect] for cell in row.cells)

        # Spaces would also split a date from its time, so they are the last resort.
        marked = [d for d in dialects if not d.aligned and values(d)]
        dialect = max(marked or dialects, key=values)
        place = headless([row.cells for row in splits[dialect]], is_header)
        if place is None:
            return None
        first = splits[dialect][place]
        return Heading(Row([""] * len(first.cells), first.start, first.start), dialect)


def first_heading(data: bytes, sought: Sought) -> Heading:
    """The header, and the way of splitting lines that shows the best table under it."""
    declared = re.match(rb'"?sep=(.)"?[\t;, ]*\n', data[:100], re.IGNORECASE)
    top = _Top(data, declared.end() if declared else 0)
    marks = [mark for mark in SEPARATORS if any(mark in line for line in top.lines.values())]
    marks = [declared[1].decode(errors="replace")] if declared else marks or [","]
    delimited = [Dialect(mark) for mark in marks]
    tries = [(delimited, False), (_ALIGNED, False), (delimited + _ALIGNED, True)]
    if sought.by_place and (bare := top.without_headings(delimited + _ALIGNED, sought.is_header)):
        return bare
    best = None
    for is_header in [sought.is_header, any_words][: 1 + sought.by_values]:
        # A preamble has lines of words too, and may hold a small table of its own.
        if is_header is any_words and any(after_a_preamble(top.rows(d)) for d in delimited):
            break
        for dialects, commented in tries[: 1 if declared else 2 + bool(top.comments)]:
            found = [top.search(dialect, is_header, commented) for dialect in dialects]
            if is_header is any_words:
                found = [one for one in found if one and one[0].is_firm]
            best = max(filter(None, [best, *found]), key=lambda one: one[0].merit, default=None)
            if best and best[0].is_firm and best[0].fits:
                return best[1]
        if best and not best[0].is_setting:
            break
    if best is None:
        raise no_header(top.lines.values())
    return best[1]


def later_rows(data: bytes, first: Heading, is_header: IsHeader) -> Iterator[Row]:
    """The headers of further tables, which start as the first does."""
    if not (word := next(filter(None, first.row.cells), "")):
        return
    opening = data[first.row.start : first.row.end].partition(word.encode())[0] + word.encode()
    start = first.row.end - 1
    while start := data.find(b"\n" + opening, start) + 1:
        row = row_at(data, start, first.dialect)
        if word in row.cells and (
            row.cells == first.row.cells or heads_a_table(row.cells, is_header)
        ):
            yield row
