"""What text files and workbooks have in common: rows gathered, a block at a time, into columns.

A column keeps each spelling once and a small code for each row, so that a long record takes less
memory than its file does.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.cells import DATE, TIME_OF_DAY, mostly
from shad_abm.files.sheets.header import IsHeader

MOST_COLUMNS = 1000
KEPT_AS_NUMBER = "(a number)"
"""The text of a cell in a long record that is held only as a float."""
_MOST_SPELLINGS = 50_000
# What 1.234 and 1,234 are worth depends on the rest of the column, so they stay text.
_PLAINLY_A_NUMBER = re.compile(r"[+-]?(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,15}([.,]\d+)?", re.ASCII)


class Sought(NamedTuple):
    """What a reader looks for in a file."""

    is_header: IsHeader
    by_values: bool = False
    """Whether a row of words above a table will do, where `is_header` accepts none."""
    optional: Callable[[str], bool] = lambda heading: False
    """A column that may be left off the end of a row, and may repeat a heading."""
    notes_below: bool = False
    """Whether lines of prose at the end of a text file are set aside."""
    record: bool = False
    """Whether it is a record in time, which may be long. Its columns are then categorical, times
    of day are kept apart from dates, and a line of prose among the rows is left to the reader."""
    by_place: bool = False
    """Whether columns were named by number, so that the table may have no headings."""
    repeats: bool = False
    """Whether the reader judges columns that repeat a heading, as the user does `by_place`."""


class Hidden(NamedTuple):
    """What a workbook does not show. Rows and columns are numbered from 1."""

    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()
    worksheets: tuple[str, ...] = ()
    """Those that hold a table, and were passed over."""


class Grid(NamedTuple):
    """A table before its columns are named: they are numbered from 0."""

    header: list[str]
    header_row: int
    cells: pd.DataFrame
    stored: pd.DataFrame
    clocks: pd.DataFrame
    above: tuple[str, ...] = ()
    separator: str = ""
    widths: np.ndarray | None = None
    ends_midline: bool = False
    units: tuple[str, ...] = ()
    below: tuple[str, ...] = ()
    hidden: Hidden = Hidden()


class Coded(NamedTuple):
    """Cells as their distinct spellings, and the place of each row's among them."""

    codes: np.ndarray
    spellings: np.ndarray


def coded(cells: pd.Series | np.ndarray) -> Coded:
    """The spellings are those in use, in the order of their first rows."""
    if isinstance(cells, pd.Series) and isinstance(cells.dtype, pd.CategoricalDtype):
        codes = cells.array.codes
        used = pd.unique(codes)
        places = np.zeros(len(cells.array.categories), dtype=codes.dtype)
        places[used] = np.arange(len(used))
        return Coded(places[codes], cells.array.categories.to_numpy(dtype=object)[used])
    return Coded(*pd.factorize(np.asarray(cells, dtype=object)))


def respelt(like: pd.Series, codes: np.ndarray, spellings: Iterable[str]) -> pd.Series:
    """A column in which each row has the spelling that its code points to."""
    places, distinct = pd.factorize(np.array([*spellings, ""], dtype=object))
    rows = pd.Categorical.from_codes(
        places.astype(np.int32)[codes], pd.Index(distinct, dtype=object)
    )
    column = pd.Series(rows, like.index, name=like.name)
    return column if isinstance(like.dtype, pd.CategoricalDtype) else column.astype(object)


def check_width(width: int) -> None:
    if width > MOST_COLUMNS:
        raise InputError(f"has more than the limit of {MOST_COLUMNS:,} columns. Delete some.")


def apart(cells: Iterable[str]) -> tuple[list[str], list[str]]:
    """The date in each cell, and the time of day."""
    days, clocks = [], []
    for cell in cells:
        found = TIME_OF_DAY.search(cell)
        days.append(cell[: found.start()] + cell[found.end() :] if found else cell)
        clocks.append(found[0] if found else "")
    return days, clocks


class Growing:
    """An array that grows in place. Blocks joined at the end would take twice the memory."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype, self._bytes = np.dtype(dtype), bytearray()

    def __len__(self) -> int:
        return len(self._bytes) // self._dtype.itemsize

    def add(self, block: np.ndarray) -> None:
        if block.itemsize > self._dtype.itemsize:
            self._dtype, self._bytes = block.dtype, bytearray(self.whole().astype(block.dtype).data)
        self._bytes += block.astype(self._dtype, copy=False).tobytes()

    def whole(self) -> np.ndarray:
        return np.frombuffer(self._bytes, self._dtype)


class _Words:
    def __init__(self, blank_rows: int) -> None:
        self.known = {"": 0}
        self._codes = Growing(np.int8)
        self._codes.add(np.zeros(blank_rows, dtype=np.int8))

    def add(self, codes: np.ndarray, spellings: Iterable[str]) -> None:
        known = self.known
        places = [known.setdefault(cell, len(known)) for cell in spellings]
        self._codes.add(np.array(places, dtype=np.min_scalar_type(-len(known)))[codes])

    def whole(self) -> pd.Categorical:
        codes = self._codes.whole()
        return pd.Categorical.from_codes(codes, pd.Index(list(self.known), dtype=object))


class Columns:
    """Gathers the blocks of a table's rows."""

    def __init__(self, width: int, record: bool) -> None:
        self._record = record
        self._count = 0
        self._rows = Growing(np.int32)
        self._cells = {place: _Words(0) for place in range(width)}
        self._clocks: dict[int, _Words] = {}
        self._stored: dict[int, Growing] = {}

    def add(
        self, rows: np.ndarray, cells: Mapping[int, Coded], stored: Mapping[int, np.ndarray]
    ) -> None:
        """Take these rows. A column that `cells` lacks is blank in them."""
        blank = Coded(np.zeros(len(rows), dtype=np.int8), np.array([""], dtype=object))
        for place in sorted({*self._cells, *cells}):
            if place not in self._cells:
                self._cells[place] = _Words(self._count)
            codes, spellings = cells.get(place, blank)
            numbers = stored.get(place)
            if self._record:
                spellings = self._without_clocks(place, Coded(codes, spellings))
                if len(self._cells[place].known) > _MOST_SPELLINGS:
                    spellings, values = _without_numbers(spellings)
                    numbers = values[codes] if numbers is None else np.fmax(numbers, values[codes])
            self._cells[place].add(codes, spellings)
            if numbers is not None and not np.isnan(numbers).all():
                self._numbers(place).add(numbers)
        self._rows.add(rows.astype(np.int32))
        self._count += len(rows)

    def _numbers(self, place: int) -> Growing:
        """A column's numbers, with NaN for the rows so far that had none."""
        numbers = self._stored.setdefault(place, Growing(float))
        numbers.add(np.full(self._count - len(numbers), np.nan))
        return numbers

    def _without_clocks(self, place: int, cells: Coded) -> np.ndarray:
        if place not in self._clocks:
            sample = cells.spellings[:: len(cells.spellings) // 50 + 1]
            if not any(map(TIME_OF_DAY.search, sample)) or mostly(sample) != DATE:
                return cells.spellings
            self._clocks[place] = _Words(self._count)
        days, clocks = apart(cells.spellings)
        self._clocks[place].add(cells.codes, clocks)
        return np.array(days, dtype=object)

    def grid(self, header: list[str], header_row: int) -> Grid:
        rows, self._rows = self._rows.whole(), Growing(np.int32)
        unbroken = len(rows) and rows[-1] - rows[0] == len(rows) - 1
        index = pd.RangeIndex(rows[0], rows[-1] + 1) if unbroken else pd.Index(rows)
        stored = {place: self._numbers(place).whole() for place in self._stored}
        cells, clocks = (
            pd.DataFrame({place: words.whole() for place, words in part.items()}, index, copy=False)
            for part in (self._cells, self._clocks)
        )
        if not self._record:
            cells = cells.astype(object)
        return Grid(header, header_row, cells, pd.DataFrame(stored, index, copy=False), clocks)


def _without_numbers(spellings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    plain = np.array([_PLAINLY_A_NUMBER.fullmatch(cell) is not None for cell in spellings], bool)
    values = np.full(len(spellings), np.nan)
    values[plain] = [float(cell.replace(",", ".")) for cell in spellings[plain]]
    return np.where(plain, np.array(KEPT_AS_NUMBER, dtype=object), spellings), values
