"""Years, months and days as dates, and the century of a two-digit year."""

import datetime
from typing import NamedTuple

import numpy as np

from shad_abm.common.errors import InputError

YEARS = (1800, 2300)
_LONGEST_BREAK_YEARS = 25
_IN_FULL = "Write the years with four digits."


class Calendar(NamedTuple):
    """What is known of a file's dates, beyond their spelling."""

    date_order: str | None = None
    century: int | None = None
    observed: bool = False
    """Whether the values are known to be measurements, which cannot lie in the future."""


def as_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Dates, with NaT for those that do not exist."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    days[~real | (year < YEARS[0]) | (year > YEARS[1])] = "NaT"
    return days


def with_centuries(
    years: np.ndarray, row_by_row: np.ndarray, calendar: Calendar, notes: list[str]
) -> np.ndarray:
    """Two-digit years in full."""
    steps = (np.diff(row_by_row) + 50) % 100 - 50
    if abs(steps).max(initial=0) <= _LONGEST_BREAK_YEARS and abs(steps.sum()) >= 100:
        raise InputError(f"has two-digit years that run for over a century. {_IN_FULL}")
    this_year = datetime.date.today().year
    if calendar.observed and calendar.century is None:
        full = this_year - (this_year - years) % 100
    else:
        start = _first_year(years)
        full = start + (years - start) % 100
        full += calendar.century or _century(start, int(full.max()), this_year)
    why = "as --century asks" if calendar.century else "the latest that are not in the future"
    mend = "" if calendar.century else " If that is wrong, give --century."
    span = f"{full.min()} to {full.max()}" if full.min() < full.max() else f"{full.min()}"
    notes.append(f"Two-digit years were read as {span}, {why}.{mend}")
    return full


def _first_year(years: np.ndarray) -> int:
    """The year after the longest break, with 00 following 99."""
    present = np.unique(years)
    breaks = (present - np.roll(present, 1) - 1) % 100
    if (breaks > _LONGEST_BREAK_YEARS).sum() > 1:
        raise InputError(f"has two-digit years that may lie in different centuries. {_IN_FULL}")
    return int(present[np.argmax(breaks)])


def _century(first: int, last: int, this_year: int) -> int:
    """The first year's century, unless the record could as well be a projection."""
    if 2000 + last <= this_year:
        return 2000
    # A record that ends in 00 is left in doubt, since projections often end in 2100.
    if 2000 < 1900 + last <= this_year:
        return 1900
    raise InputError(
        f"has two-digit years, so it could start in {1900 + first} or in {2000 + first}. "
        "Give --century 1900 or --century 2000, or write the years with four digits."
    )
