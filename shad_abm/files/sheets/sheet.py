"""A table once read: its text by heading, and its columns as numbers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shad_abm.files.sheets.cells import amount_and_unit, mostly
from shad_abm.files.sheets.grid import KEPT_AS_NUMBER, Hidden, coded, respelt
from shad_abm.files.sheets.numbers import decimal_marks, parse_numbers

_SAMPLED = 200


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
    """The cells that are held as numbers, as a workbook's are, which no spelling can confuse."""
    units: Mapping[str, str] = field(default_factory=dict)
    """What a row of units says under each heading."""
    clocks: pd.DataFrame | None = field(default=None, repr=False)
    """In a record, the time of day that stood in one cell with each date."""
    header_row: int = 1
    """It is 0 in a table that has no headings."""
    below: tuple[str, ...] = ()
    """The lines of prose at the end of a text file, if `notes_below` was asked for."""
    places: Mapping[str, int] = field(default_factory=dict)
    """Each column's number in the user's file, from 1."""
    hidden: Hidden = field(default_factory=Hidden)
    _samples: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    def label(self, heading: str) -> str:
        """A heading with the unit that stands under it."""
        return f"{heading} ({self.units[heading]})" if heading in self.units else heading

    def place(self, heading: str) -> int:
        return self.places.get(heading) or list(self.cells).index(heading) + 1

    def only(self, rows: pd.Series | np.ndarray | slice) -> "Sheet":
        """Some of the rows, chosen by a mask or by their places."""
        places = rows if isinstance(rows, slice) else np.asarray(rows)
        cells = self.cells.iloc[places]

        def alike(frame: pd.DataFrame | None) -> pd.DataFrame | None:
            if frame is None or frame.columns.empty:
                return None
            return frame.iloc[places] if len(frame) == len(self.cells) else frame

        return replace(self, cells=cells, stored=alike(self.stored), clocks=alike(self.clocks))

    def sample(self, heading: str) -> list[str]:
        """Some of a column's filled cells, from top to bottom."""
        if heading not in self._samples:
            self._samples[heading] = self._sampled(heading)
        return self._samples[heading]

    def _sampled(self, heading: str) -> list[str]:
        text, stored = self.cells[heading], self._stored(heading)
        filled = np.flatnonzero(np.asarray(text != ""))
        places = filled[:: len(filled) // _SAMPLED + 1]
        return [
            f"{stored.iloc[place]:.15g}" if cell == KEPT_AS_NUMBER and stored is not None else cell
            for place, cell in zip(places, text.iloc[places], strict=True)
        ]

    def holds(self, heading: str) -> str:
        """What most of a column is: one of the kinds in `cells`."""
        return mostly(self.sample(heading))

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
            self.typed(heading), missing, percent, self._marks_in_use, self.separator == ";", small
        )
        stored = self._stored(heading)
        return values if stored is None else stored.fillna(values)

    def units_apart(self, heading: str) -> tuple["Sheet", pd.Series]:
        """The table with "18" for each "18 km" in a column, and each row's unit or ""."""
        text = self.cells[heading]
        codes, spellings = coded(text)
        pairs = np.array([amount_and_unit(cell) for cell in spellings], dtype=object).reshape(-1, 2)

        units = respelt(text, codes, pairs[:, 1])
        if not any(pairs[:, 1]):
            return self, units
        cells = self.cells.copy(deep=False)
        cells[heading] = respelt(text, codes, pairs[:, 0])
        return replace(self, cells=cells), units

    def amounts(self, heading: str, missing: Collection[str] = ()) -> tuple[pd.Series, pd.Series]:
        """A column whose cells may carry their unit, as floats and as each row's unit or ""."""
        bare, units = self.units_apart(heading)
        return bare.numbers(heading, missing), units

    def _stored(self, heading: str) -> pd.Series | None:
        if self.stored is None or heading not in self.stored:
            return None
        stored = self.stored[heading]
        return stored if stored.index.equals(self.cells.index) else stored.reindex(self.cells.index)

    def typed(self, heading: str) -> pd.Series:
        """A column's text, but for the cells that a workbook stored as numbers."""
        text, stored = self.cells[heading], self._stored(heading)
        return text if stored is None else text.where(stored.isna(), "")

    def _marks_in_use(self) -> set[str]:
        top = self.only(slice(100_000))
        columns = (coded(top.typed(heading)).spellings for heading in self.cells)
        bare = ([amount_and_unit(cell)[0] for cell in column] for column in columns)
        marks = {mark for column in bare for mark in decimal_marks(column)}
        # Failing those, settings above the table such as "Latitude: 59.9056" show the mark.
        stated = [re.split(r"[:=;]", line)[-1].strip() for line in self.above]
        shown = [mark for value in stated for mark in decimal_marks([value])]
        return marks or (set(shown) if len(shown) > 1 else set())
