"""A column of numbers, whichever marks it uses for decimals and thousands."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.sheets.grid import coded

_OTHER = {".": ",", ",": "."}
_TIDY = str.maketrans({"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(\2\d{{3}})*)"
        rf"([{mark}]\d*)?([eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_NOT_PLAIN = re.compile(r"[^0-9.eE+-]")


def _readings(text: str) -> dict[str, float]:
    """What the text is worth with each decimal mark that it could be written with."""
    body = text.translate(_TIDY).removesuffix("%").rstrip()
    readings = {}
    for mark, pattern in _WRITTEN_WITH.items():
        if pattern.fullmatch(body):
            plain = re.sub(f"[{_OTHER[mark]} ']", "", body).replace(",", ".")
            # Decimal, so that 57% is exactly the float that 0.57 is.
            value = float(Decimal(plain) / 100 if text.endswith("%") else plain)
            if math.isfinite(value):
                readings[mark] = value
    return readings


def decimal_marks(spellings: Iterable[str]) -> set[str]:
    """The decimal marks that some of these cells can only be using."""
    return {next(iter(found)) for found in map(_readings, spellings) if len(found) == 1}


def parse_numbers(
    text: pd.Series,
    missing: Collection[str],
    percent: bool,
    marks_elsewhere: Callable[[], set[str]],
    doubt_points: bool,
    small: bool,
) -> pd.Series:
    """Floats. What 1,234 means is settled by the column, or else by the rest of the table."""
    codes, spellings = coded(text)
    absent = {"", *(word.casefold() for word in missing)}
    places = np.flatnonzero([cell.casefold() not in absent for cell in spellings])
    values = np.full(len(spellings), np.nan)

    def refuse(cell: str, problem: str) -> InputError:
        row = (text == cell).idxmax()
        return InputError(f"row {row}, column {text.name!r}: {cell[:60]!r} {problem}")

    plain = _plain(spellings[places])
    if plain is not None:
        values[places] = plain
    else:
        readings = {cell: _readings(cell) for cell in spellings[places]}
        for cell, found in readings.items():
            if not found or (cell.endswith("%") and not percent):
                raise refuse(cell, "is not a number. Write a plain number.")
        mark = _mark(readings, marks_elsewhere, doubt_points, small, refuse)
        values[places] = [found[mark] for found in readings.values()]
    return pd.Series(values[codes], text.index, name=text.name, copy=False)


def _plain(spellings: np.ndarray) -> np.ndarray | None:
    """The quick way, for a column with no commas whose points are plainly decimal."""
    if not _NOT_PLAIN.search("".join(spellings)) and "." in decimal_marks(spellings[:200]):
        with suppress(ValueError):
            values = spellings.astype(float)
            return values if np.isfinite(values).all() else None
    return None


def _mark(
    readings: dict[str, dict[str, float]],
    marks_elsewhere: Callable[[], set[str]],
    doubt_points: bool,
    small: bool,
    refuse: Callable[[str, str], InputError],
) -> str:
    proofs: dict[str, str] = {}
    for cell, found in readings.items():
        if len(found) == 1:
            proofs.setdefault(next(iter(found)), cell)
    if len(proofs) == 2:
        earlier, later = proofs.values()
        raise refuse(
            later,
            f"and {earlier!r} use different decimal marks. Write decimals with a point, and "
            "thousands with nothing.",
        )
    if proofs:
        return next(iter(proofs))
    doubtful = [cell for cell, found in readings.items() if found["."] != found[","]]
    if not doubtful:
        return "."
    written = {mark for cell in doubtful for mark in _OTHER if mark in cell}
    # Among whole numbers, a lone 9,999 is more likely a code for no reading.
    if small and len(written) == 1 and len(doubtful) > len(readings) / 2:
        return written.pop()
    marks = marks_elsewhere()
    if len(marks) == 1:
        return next(iter(marks))
    with_comma = [cell for cell in doubtful if "," in cell]
    if not (marks or with_comma or doubt_points):
        return "."
    cell = (with_comma or doubtful)[0]
    low, high = sorted(readings[cell].values(), key=abs)
    raise refuse(
        cell,
        f"could be {low:g} or {high:g}, and the file does not show which. "
        f"If it is {high:g}, write it with no separator; if {low:g}, write {low:.4f}.",
    )
