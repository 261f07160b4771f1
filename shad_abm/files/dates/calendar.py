"""Years, months and days as dates, and the century of a two-digit year."""

import datetime
from typing import NamedTuple

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting

YEARS = (1800, 2300)
_LONGEST_BREAK_YEARS = 25
_IN_FULL = "Write the years with four digits."
_ORDERS = {
    **dict.fromkeys(["mdy", "monthfirst", "monthdayyear", "mmddyyyy"], "mdy"),
    **dict.fromkeys(["dmy", "dayfirst", "daymonthyear", "ddmmyyyy"], "dmy"),
    **dict.fromkeys(["ymd", "yearfirst", "yearmonthday", "yyyymmdd"], "ymd"),
}


class Calendar(NamedTuple):
    """What is known of a file's dates, beyond their spelling."""

    date_order: str | None = None
    century: int | None = None
    observed: bool = False
    """Whether the values are known to be measurements, which cannot lie in the future."""


def calendar_of(date_order: str | None, century: int | None = None) -> Calendar:
    """From the two settings, as they were typed."""
    if date_order is not None and folded(date_order) not in _ORDERS:
        unknown = Phrase("{} is not known.", Setting("date_order", str(date_order)))
        raise InputError(unknown, remedy="Write mdy, dmy or ymd.")
    if century not in (None, 1800, 1900, 2000, 2100):
        unknown = Phrase("{} is not known.", Setting("century", str(century)))
        raise InputError(unknown, remedy="Write 1900 or 2000.")
    return Calendar(_ORDERS.get(folded(date_order)), century and int(century))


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
        raise InputError("has two-digit years that run for over a century.", remedy=_IN_FULL)
    this_year = datetime.date.today().year
    if calendar.observed and calendar.century is None:
        full = this_year - (this_year - years) % 100
    else:
        start = _first_year(years)
        full = start + (years - start) % 100
        full += calendar.century or _century(start, int(full.max()), this_year)
    why = "as asked" if calendar.century else "the latest that are not in the future"
    mend = "" if calendar.century else Phrase("If that is wrong, give {}.", Setting("century"))
    span = f"{full.min()} to {full.max()}" if full.min() < full.max() else f"{full.min()}"
    notes.append(Note(f"Two-digit years were read as {span}, {why}.", remedy=mend))
    return full


def _first_year(years: np.ndarray) -> int:
    """The year after the longest break, with 00 following 99."""
    present = np.unique(years)
    breaks = (present - np.roll(present, 1) - 1) % 100
    if (breaks > _LONGEST_BREAK_YEARS).sum() > 1:
        raise InputError(
            "has two-digit years that may lie in different centuries.", remedy=_IN_FULL
        )
    return int(present[np.argmax(breaks)])


def _century(first: int, last: int, this_year: int) -> int:
    """The first year's century, unless the record could as well be a projection."""
    if 2000 + last <= this_year:
        return 2000
    # A record that ends in 00 is left in doubt, since projections often end in 2100.
    if 2000 < 1900 + last <= this_year:
        return 1900
    raise InputError(
        f"has two-digit years, so it could start in {1900 + first} or in {2000 + first}.",
        remedy=Phrase(
            "Give {} or {}, or write the years with four digits.",
            Setting("century", "1900"),
            Setting("century", "2000"),
        ),
    )
