"""The year of each row of a table of counts, and its date if it has one."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.dates.calendar import YEARS, Calendar, with_centuries
from shad_abm.files.dates.times import read_times
from shad_abm.observations.cells import explained, split_marks
from shad_abm.observations.headings import year_in
from shad_abm.observations.table import Table

_NO_YEAR = re.compile(r"\d\d?[-/. ]+(\d\d?|[^\W\d]{3,})\.?|[^\W\d]{3,}[-/. ]+\d\d?(st|nd|rd|th)?")
_WITH_YEAR = re.compile(r"\w+[-/.]\w+[-/.]\d")
_OF_THE_FILE = re.compile("(?i)export|generat|download|print|creat|revis|retriev|copyright")
_SPAN = re.compile(r"(.+?)(?: +- +| *\u2013 *| +to +|(?<=/\d)-(?=\d+/)|(?<=/\d\d)-(?=\d+/))(.+)")


class When(NamedTuple):
    date: pd.Series
    period: str
    """'week' or 'month' where the table says so, and then `date` is the period's last day."""


def read_years(table: Table, notes: list[str]) -> pd.DataFrame:
    """Each row's `year`, NaN where it has none, and the `note` of a footnote mark on it."""
    cells = table.filled_down("year", notes)
    years, said = {"": np.nan}, {"": ""}
    for cell in cells[cells != ""].unique():
        number, marks = split_marks(cell)
        found = re.fullmatch(r"(\d\d|\d,?\d{3})([.,]0+)?", number)
        year = int(found[1].replace(",", "")) if found else -1
        if not (0 <= year < 100 or YEARS[0] <= year <= YEARS[1]):
            raise InputError(
                f"row {cells.index[cells == cell][0]}, column {cells.name!r}: {cell[:60]!r} is "
                "not a year. Write one year with four digits, or delete the row."
            )
        years[cell], said[cell] = year, explained(marks, table.footnotes)
    year_of_row = cells.map(years).astype(float)
    if (short := year_of_row < 100).any():
        written = year_of_row[short].to_numpy(dtype=int)
        year_of_row[short] = with_centuries(written, written, Calendar(observed=True), [])
        span = f"{year_of_row[short].min():.0f} to {year_of_row[short].max():.0f}"
        notes.append(f"Two-digit years were read as {span}.")
    return pd.DataFrame({"year": year_of_row, "note": cells.map(said)})


def year_in_title(table: Table, notes: list[str]) -> float:
    """The year of a table whose rows give none, or NaN. The date of an export is not it."""
    cells = pd.concat([table.text("date"), pd.Series(list(table.sheet.cells))]).unique()
    if "year" in table.roles or any(year_in(c) or _WITH_YEAR.match(c) for c in cells):
        return np.nan
    lines = [line for line in table.sheet.above if not _OF_THE_FILE.search(line)]
    if (year := year_in(" ".join(lines))) is None:
        return np.nan
    notes.append(f"The year, {year}, was taken from the title.")
    return year


def is_dated(table: Table) -> bool:
    return bool({"date", "day", "day_of_year", "week", "month"} & set(table.roles))


def read_dates(table: Table, year: pd.Series, date_order: str | None, notes: list[str]) -> When:
    """The rows' dates. `year` completes those that are written without one."""
    roles, calendar = table.roles, Calendar(date_order, observed=True)
    years = _as_text(year)
    for name in ("date", "day", "week"):
        if name in roles and not table.text(name).str.fullmatch(r"\d{0,3}").all():
            date = written_dates(table.text(name), years, calendar, notes)
            heading = roles[name].casefold()
            if "week" in heading and re.search(r"start|begin|of\b", heading):
                return When(date + pd.Timedelta(days=6), "week")
            return When(date, "week" * ("week" in heading))
    if (years == "").all():
        raise InputError("has days or weeks, but no year. Add a column headed year.")
    day = "day" if "day" in roles else "date"
    if "month" in roles and day in roles:
        parts = {"month": table.filled_down("month", notes), "day": table.text(day)}
    elif "day_of_year" in roles or day in roles:
        name = "day_of_year" if "day_of_year" in roles else "day"
        parts = {name: table.text(name if name in roles else day)}
    elif "week" in roles:
        return When(_ends_of_weeks(table.text("week"), years, notes), "week")
    else:
        parts = {"month": table.text("month"), "day": pd.Series("1", years.index, dtype=object)}
        first = read_times(pd.DataFrame({"year": years, **parts}), calendar, notes)
        return When(first + pd.offsets.MonthEnd(0), "month")
    return When(read_times(pd.DataFrame({"year": years, **parts}), calendar, notes), "")


def read_starts(table: Table, year: pd.Series, date_order: str | None) -> pd.Series:
    """The first day of each row's count, in a table that also gives its last."""
    if not {"start", "date"} <= set(table.roles):
        return pd.Series(pd.NaT, year.index)
    # Every start may be 1/1, so the ends are read with them to show the order of day and month.
    both = pd.concat([table.text("start"), table.text("date")])
    years = pd.concat([_as_text(year)] * 2)
    return written_dates(both, years, Calendar(date_order, observed=True), []).iloc[: len(year)]


def _as_text(year: pd.Series) -> pd.Series:
    return year.map(lambda value: "" if np.isnan(value) else f"{value:.0f}").astype(object)


def written_dates(
    cells: pd.Series, years: pd.Series, calendar: Calendar, notes: list[str]
) -> pd.Series:
    def in_full(cell: str, year: str) -> str:
        span = _SPAN.fullmatch(cell)  # A week written as its first and last days.
        last = (span[2] if span else cell).rstrip("* ")
        if not _NO_YEAR.fullmatch(last):
            return last
        if not year:
            raise InputError(f"the date {cell!r} has no year. Add a column headed year.")
        return f"{last}/{year}"

    full = pd.Series(map(in_full, cells, years), cells.index, dtype=object)
    return read_times(full.to_frame("date"), calendar, notes)


def _ends_of_weeks(cells: pd.Series, years: pd.Series, notes: list[str]) -> pd.Series:
    week = pd.to_numeric(cells.where(cells != ""))
    if (wrong := (week < 1) | (week > 53)).any():
        raise InputError(
            f"row {wrong.idxmax()}: there is no week {week[wrong.idxmax()]:.0f}. "
            "Number the weeks of a year from 1 to 53."
        )
    notes.append("Week 1 was read as 1 to 7 January. If your weeks differ, give their last dates.")
    new_year = pd.to_datetime(years.where(years != ""), format="%Y")
    last = new_year + pd.to_timedelta(7 * week - 1, unit="D")
    return last.clip(upper=new_year + pd.offsets.YearEnd(0))
