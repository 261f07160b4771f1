"""What text files and workbooks have in common: comments, a header, and the rows below it."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError

IsHeader = Callable[[list[str]], bool]
MOST_TITLE_ROWS = 200
MOST_COLUMNS = 1000
# "#2 Lock" is a name, and "#N/A" is a spreadsheet's error: dropping either would lose a row.
COMMENT = re.compile(r"\s*#(?!\d|N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!)")


class Grid(NamedTuple):
    """A table before its columns are named: they are numbered from 0."""

    header: list[str]
    header_row: int
    cells: pd.DataFrame
    above: tuple[str, ...]
    separator: str = ""
    widths: np.ndarray | None = None
    ends_midline: bool = False
    stored: pd.DataFrame | None = None
    below: tuple[str, ...] = ()


def heads_a_table(cells: list[str], is_header: IsHeader) -> bool:
    """Whether a row is a header. Loggers head their column of row numbers with a bare #."""
    return any(cells) and (cells[0] == "#" or not COMMENT.match(cells[0])) and is_header(cells)


def outranks(later: list[str], earlier: list[str], is_header: IsHeader) -> bool:
    """Whether the row below a seeming header is the real one, and the first only a title."""
    return sum(map(bool, later)) >= sum(map(bool, earlier)) and heads_a_table(later, is_header)


def no_header(rows: Iterable[str]) -> InputError:
    first = next((row for row in rows if row.strip() and not COMMENT.match(row)), None)
    if first is None:
        return InputError("holds no table. Check that it is the right file, or export it again.")
    return InputError(
        f"has no row of headings that can be recognised. It starts {first[:100]!r}. "
        "Put a row above the values that says what each column holds."
    )
