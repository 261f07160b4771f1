"""The year of each row of a table of counts, and its date if it has one."""

import re

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.files.dates.calendar import YEARS, Calendar, with_centuries
from shad_abm.files.dates.times import read_times
from shad_abm.observations.cells import explained, roughly, split_marks
from shad_abm.observations.headings import says, year_in
from shad_abm.observations.records import with_notes
from shad_abm.observations.table import Table

OF_THE_FILE = r"(export|generat|download|print|creat|revis|retriev|copyright|updat|enter|modif)\w*"
_NO_YEAR = re.compile(r"\d\d?[-/. ]+(\d\d?|[^\W\d]{3,})\.?|[^\W\d]{3,}[-/. ]+\d\d?(st|nd|rd|th)?")
_WITH_YEAR = re.compile(r"\w+[-/.]\w+[-/.]\d")
_TO = r" +- +| *\u2013 *| +to +"
_SPAN = re.compile(rf"(.+?)(?:{_TO})(.+)|([^-]*\d[^-]*)-([^-]+)")
_PARTS = ("start", "week", "day", "day_of_year")
_LEAP_DAY = r"(?i)0?2\W29|29\W0?2|29\W*feb\w*|feb\w*\W*29"


def holds_years(table: Table, heading: str) -> bool:
    values = roughly(table.sheet.cells[heading]).dropna()
    return len(values) > 0 and bool(values.isin(range(1850, 2100)).all())


def read_years(table: Table, given: int | None = None) -> pd.DataFrame:
    """Each row's `year`, NaN where it has none, and the `note` of a footnote mark on it."""
    cells = table.filled_down("year")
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
        years[cell], said[cell] = year, explained(marks, table.sheet.below)
    year_of_row = cells.map(years).astype(float)
    if (short := year_of_row < 100).any():
        written = year_of_row[short].to_numpy(dtype=int)
        year_of_row[short] = with_centuries(written, written, Calendar(observed=True), [])
        span = f"{year_of_row[short].min():.0f} to {year_of_row[short].max():.0f}"
        table.notes.append(f"Two-digit years were read as {span}.")
    year_of_row = year_of_row.fillna(given or _year_in_title(table))
    return pd.DataFrame({"year": year_of_row, "note": cells.map(said)})


def _year_in_title(table: Table) -> float:
    """The year of a table whose rows give none, or NaN. The date of an export is not it."""
    dates = (table.text(role).unique() for role in ("date", "log_date", "start"))
    cells = np.concatenate([*dates, table.sheet.cells.columns])
    if table.one("year") or any(year_in(c) or _WITH_YEAR.match(c) for c in cells):
        return np.nan
    lines = [line for line in table.sheet.above if not says(OF_THE_FILE, line)]
    if (year := year_in(" ".join(lines))) is None:
        return np.nan
    table.notes.append(f"The year, {year}, was taken from the title.")
    return year


def texts(table: Table, year: int | None) -> pd.DataFrame:
    """What each row says of its time, by role, and its `note`. A heading may add to it."""
    years = read_years(table, year)
    rows = pd.DataFrame({r: table.text(r) for r in (*_PARTS, "time")})
    rows["date"] = table.text("log_date" if table.one("log_date") else "date")
    rows["month"] = table.filled_down("month") if table.one("day") else table.text("month")
    rows["year"] = years["year"].map("{:.0f}".format).replace("nan", "")
    as_of = re.search(r"(?i)\bas of [^,;)]+", table.title)
    if as_of and not table.one("year") and (rows.drop(columns="year") == "").all(axis=None):
        years["note"] = as_of[0]
    return rows.assign(note=with_notes(table.text("note"), years["note"]))


def dated(table: Table, rows: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The rows with a `year`, the `start` and `date` of each count, and its `period`.

    The period is "week" or "month" if the table says so. A date that `opens` it is its first day.
    """
    notes = table.notes
    has = {role for role in (*_PARTS, "year", "date", "month") if (rows[role] != "").any()}
    for role in has & {"week", "month"} if "year" not in has else ():
        # As in 2019-W14 and April 2019.
        year = rows[role].str.extract(r"(\d{4})")[0].fillna("")
        rest = rows[role].str.replace(r"\W*\d{4}\W*", "", regex=True)
        rows = rows.assign(year=year, iso=rows[role].str.contains(r"\d-?W"), **{role: rest})
        has |= {"year"} if year.str.len().any() else set()
    if "year" in has and not table.one("year"):
        # A table with a column for each year has a row for 29 February, which most years lack.
        day = rows["date"] if "date" in has else rows["month"] + " " + rows["day"]
        leap = day.isin([cell for cell in day.unique() if re.fullmatch(_LEAP_DAY, cell)])
        rows = rows[~leap | (roughly(rows["year"]) % 4 == 0)]
    start = date = pd.Series(pd.NaT, rows.index, dtype="datetime64[s]")
    headings = " ".join(h for r in ("date", "start", "week") for h in table.all(r))
    period, opens = "week" * says("weeks?|wk", headings), False
    if has & {"date", "start"}:
        start, date = _written(rows, "date" if "date" in has else "start", calendar, notes)
        if {"date", "start"} <= has:
            # Every start may be 1/1, so the ends are read with them to show the order of the parts.
            both = pd.concat([rows.assign(date=rows["start"]), rows])
            start = _written(both, "date", calendar, [])[1].iloc[: len(rows)]
        opens = "date" not in has and bool(start.isna().all())
        if says("dates?", headings) and "date" in has and "week" in has:
            period = ""  # Days may be labelled with their weeks.
    elif has & {"month", "day", "day_of_year", "week"} and "year" not in has:
        raise InputError("has days or weeks, but no year.", remedy="Add a column headed year.")
    elif has & {"day", "day_of_year"}:
        parts = ["month", "day"] if {"month", "day"} <= has else [max(has & {"day", "day_of_year"})]
        if parts[0] == "month":  # A column for each month has days that the short ones lack.
            rows = rows[rows["count"].notna() | ~rows["day"].isin(["29", "30", "31"])]
        start, date, period = pd.NaT, read_times(rows[["year", *parts]], calendar, notes), ""
    elif "week" in has:
        iso = says("iso", headings) or bool(np.any(rows.get("iso")))
        date, period = _ends_of_weeks(rows, iso, notes), "week"
    elif "month" in has:
        first = read_times(rows[["year", "month"]].assign(day="1"), calendar, notes)
        date, period = first + pd.offsets.MonthEnd(0), "month"
    times = {"year": roughly(rows["year"]), "start": start, "date": date}
    rows = rows.assign(**times, period=period, opens=opens)
    return rows.astype(dict.fromkeys(("start", "date"), "datetime64[s]"))


def _ends(cell: str) -> tuple[str, str]:
    """'Apr 1-7' as 'Apr 1' and 'Apr 7'. A single date has no first end."""
    span = None if _NO_YEAR.fullmatch(cell) else _SPAN.fullmatch(cell)
    if span is None or (span[3] and (":" in cell or not re.search(r"[/.]|[^\W\d]{3}", cell))):
        return "", cell
    first, last = (part.strip() for part in filter(None, span.groups()))
    if re.fullmatch(r"\d\d?(,? \d{4})?", last) and _NO_YEAR.fullmatch(first):
        last = re.sub(r"\d+\w*$", last, first)
    year = re.search(r"[,/. ]+\d{4}$|(?<=\d)/\d+(/\d\d)$", last)
    if first.isdecimal() and len(first) < 3:
        return re.sub(r"^\d+", first, last), last
    return first + ((year[1] or year[0]) if year and _NO_YEAR.fullmatch(first) else ""), last


def _written(
    rows: pd.DataFrame, role: str, calendar: Calendar, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """The first and last days in a column of dates or spans. The rows' years complete them."""

    def in_full(cell: str, year: str) -> str:
        if not _NO_YEAR.fullmatch(cell):
            return cell
        if not year:
            raise InputError(f"the date {cell!r} has no year.", remedy="Add a column headed year.")
        return f"{cell}/{year}"

    pairs = list(zip(rows[role], rows["year"], strict=True))
    full = {p: [in_full(end, p[1]) for end in _ends(p[0].rstrip("* "))] for p in set(pairs)}
    ends = np.array([full[pair] for pair in pairs], dtype=object).T.ravel()
    times = read_times(pd.DataFrame({"date": ends}, np.tile(rows.index, 2)), calendar, notes)
    return times.iloc[: len(rows)], times.iloc[len(rows) :]


def _ends_of_weeks(rows: pd.DataFrame, iso: bool, notes: list[str]) -> pd.Series:
    week = roughly(rows["week"].str.replace(r"(?i)^(week|wk|w)\W*", "", regex=True))
    if len(wrong := rows["week"][~week.isin(range(1, 54)) & (rows["week"] != "")]):
        raise InputError(
            f"row {wrong.index[0]}: there is no week {wrong.iloc[0][:40]}.",
            remedy="Number the weeks of a year from 1 to 53.",
        )
    new_year = pd.to_datetime(rows["year"].where(rows["year"] != ""), format="%Y")
    # The first ISO week is the one that ends on a Sunday from 4 to 10 January.
    late = (3 - new_year.dt.day_of_week) % 7 - 3 if iso else 0
    if not iso:
        remedy = "If your weeks differ, give their last dates."
        notes.append(Note("Week 1 was read as 1 to 7 January.", remedy=remedy))
    last = new_year + pd.to_timedelta(7 * week - 1 + late, unit="D")
    return last.clip(upper=new_year + pd.offsets.YearEnd(0))
