"""Finding the row of headings among titles, a logger's settings and rows of units.

A row is judged by its own words and by the rows under it. "time diff, 41" names a time, but it
holds a number and no table follows it, so it is a setting.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.cells import BLANK, DATE, TEXT, VALUES, is_unit, kind_of

IsHeader = Callable[[list[str]], bool]
MOST_TITLE_ROWS = 200
# "#2 Lock" is a name, and "#N/A" is a spreadsheet's error: dropping either would lose a row.
COMMENT = re.compile(r"\s*#(?!\d|N/A|NV\b|REF!|VALUE!|WERT!|NAME\?|DIV/0!|NUM!|NULL!)")
_ENOUGH_ROWS = 10
_FEW_ROWS = 2
_MOST_BETWEEN = 3  # Rows of units and the like, between headings and their values.


@dataclass
class Header:
    place: int
    cells: list[str]
    below: list[list[str]] = field(default_factory=list)
    """The first rows under it that hold values."""

    @property
    def is_setting(self) -> bool:
        """Whether it holds a value itself. A run of years or dates may well be headings."""
        values = [cell for cell in self.cells if kind_of(cell) in VALUES]
        periods = all(kind_of(v) == DATE or re.fullmatch(r"(18|19|2\d)\d\d", v) for v in values)
        return bool(values) and not (periods and len(values) > 1)

    @property
    def support(self) -> int:
        """The rows under it that are a table's. A word and one value may be another setting."""
        return sum(
            len(filled) > 2 or kind_of(filled[0]) != TEXT for filled in map(_filled, self.below)
        )

    @property
    def is_firm(self) -> bool:
        """Whether it stands squarely over a table of values."""
        return len(self.cells) > 1 and not self.is_setting and bool(self.below)

    @property
    def fits(self) -> bool:
        return 2 * sum(len(row) == len(self.cells) for row in self.below) > len(self.below)

    @property
    def merit(self) -> tuple[bool, bool, float]:
        """For choosing among ways to split the lines: the right one shows the most values."""
        counts = [
            sum(kind_of(cell) in VALUES for cell in row) / (1 + (len(row) != len(self.cells)))
            for row in self.below
        ]
        return len(self.cells) > 1, self.is_firm, sum(counts) / max(1, len(counts))


def _filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell]


def has_values(cells: Iterable[str]) -> bool:
    return any(kind_of(cell) in VALUES for cell in cells)


def any_words(cells: list[str]) -> bool:
    """The test of a header that knows no heading, and leaves it all to the rows below."""
    return len(_filled(cells)) > 1 and not has_values(cells)


def heads_a_table(cells: list[str], is_header: IsHeader) -> bool:
    """Whether a row is a header. Loggers head their column of row numbers with a bare #."""
    return any(cells) and (cells[0] == "#" or not COMMENT.match(cells[0])) and is_header(cells)


def is_row_of_units(cells: Sequence[str]) -> bool:
    """Whether a row under the headings gives their units, or their types as the USGS does."""
    filled = [cell for cell in cells if kind_of(cell) != BLANK]
    # A dash marks a column that has no unit.
    if 2 * sum(map(is_field_type, filled)) > len(filled) or {*cells} == {"", "-"}:
        return True
    # The first cell alone will not do: "C" and "M" are names too.
    return not has_values(cells) and any(map(is_unit, cells[1:])) and filled[-1:] != ["M"]


def is_field_type(cell: str) -> bool:
    return re.fullmatch(r"\d+[sdn]|[sdn]", cell) is not None or bool(
        re.fullmatch(r"\d+[SDN]", cell)
    )


def find_header(rows: Iterable[list[str]], is_header: IsHeader) -> Header | None:
    """The row that heads the first table."""
    best = rival = None
    for place, row in enumerate(islice(rows, MOST_TITLE_ROWS + _ENOUGH_ROWS)):
        if not any(row):
            continue
        if place < MOST_TITLE_ROWS and heads_a_table(row, is_header):
            later = Header(place, row)
            if best is None or _displaces(later, best):
                best, rival = later, None
                continue
            # A header like the first begins a second table, and both are to be read.
            if _filled(row)[0] != _filled(best.cells)[0] and best.below and not later.is_setting:
                rival = later
                continue
        if best is not None and has_values(row):
            (rival or best).below.append(row)
            if rival and rival.support >= _ENOUGH_ROWS:
                # A row or two about the deployment often stands above a long record.
                return rival if len(best.below) <= _FEW_ROWS else best
            if best.support >= _ENOUGH_ROWS and not best.is_setting:
                break
    return best


def _displaces(later: Header, earlier: Header) -> bool:
    """Whether a later row is the real header, and the earlier only a title or a setting."""
    words, earlier_words = _filled(later.cells), _filled(earlier.cells)
    if later.is_setting or earlier.is_setting:
        return not later.is_setting or (earlier.is_setting and not earlier.below)
    if earlier.support or (earlier.below and words[0] == earlier_words[0]):
        return False
    in_units = 2 * sum(map(is_unit, words)) > len(words) or all(map(is_field_type, words))
    if in_units and not earlier.below and len(words) <= len(earlier_words):
        return False
    return len(words) >= len(earlier_words)


def after_a_preamble(rows: Sequence[list[str]]) -> int | None:
    """Where a long run of dated rows starts, if what stands just above cannot be its headings."""
    dated = [bool(row) and kind_of(row[0]) == DATE and len(row) == len(rows[-1]) for row in rows]
    start = max((place + 1 for place, is_dated in enumerate(dated) if not is_dated), default=0)
    above = rows[max(0, start - _MOST_BETWEEN) : start]
    words = [row for row in above if row and row[0].endswith(":") <= row[-1].endswith(":")]
    headed = any(len(row) == len(rows[-1]) and not has_values(row) and row[-1] for row in words)
    is_label = bool(above) and len(_filled(above[-1])) == 1
    return start if len(rows) - start >= 2 * _ENOUGH_ROWS and is_label and not headed else None


def headless(rows: Sequence[list[str]], is_header: IsHeader) -> int | None:
    """The place of a table's first row, if that is a row of values and no heading stands above."""
    widths = [len(row) for row in rows if has_values(row)]
    if not widths:
        return None
    usual = max(widths, key=widths.count)
    if (start := after_a_preamble(rows)) and not any(map(is_header, rows[:start])):
        return start
    for place, row in enumerate(rows):
        if heads_a_table(row, is_header):
            return None
        if len(row) >= usual and (has_values(row) or len(_filled(row)) >= min(usual, 2)):
            return place if has_values(row) else None
    return None


class NoHeaderError(InputError):
    """A file that has rows, but no headings."""


def no_header(rows: Iterable[str]) -> InputError:
    first = next((row for row in rows if row.strip() and not COMMENT.match(row)), None)
    if first is None:
        return InputError("holds no table. Check that it is the right file, or export it again.")
    return NoHeaderError(
        f"has no row of headings that can be recognised. It starts {first[:100]!r}.",
        remedy="Put a row above the values that says what each column holds.",
    )
