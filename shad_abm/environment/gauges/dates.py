"""When each row was measured, however the file spells it."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.calendar import YEARS, Calendar, as_days, with_centuries
from shad_abm.environment.gauges.headings import role

_BLANK = {"", "na", "n/a", "nan", "nat", "null", "#n/a"}
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, 9)
}
_PADDING = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b")
_CLOCK = re.compile(
    r"[ T]?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? *(?:([AP])\.?M\.?)?"
    r" *(?P<zone>[A-Z]{0,4}(?:[+-]\d\d?:?(?:\d\d)?)?)"
)
_PLACES = {"mdy": [2, 0, 1], "dmy": [2, 1, 0], "ymd": [0, 1, 2]}
_NAMES = {"mdy": "month/day/year", "dmy": "day/month/year", "ymd": "year/month/day"}


class _Spelling(NamedTuple):
    numbers: tuple[int, int, int]
    order: str
    """Empty where the spelling does not show it."""
    two_digit_year: bool


def read_times(cells: pd.DataFrame, calendar: Calendar, notes: list[str]) -> pd.Series:
    """The time of each row by the file's own clock, or NaT where the date is blank."""
    parts = {role(heading): cells[heading] for heading in reversed(list(cells))}
    clock = parts.get("time")
    if {"year", "month", "date"} <= set(parts) and parts["date"].str.len().max() <= 2:
        parts.setdefault("day", parts.pop("date"))
    dated = _dated(cells, parts, notes)
    if dated is None and "year" in parts and ("day" in parts or "day_of_year" in parts):
        days = _from_columns(parts, calendar, notes)
    else:
        if dated is None:
            dated, clock = parts.get("time", parts.get("day", cells.get("column 1"))), None
        if dated is None:
            raise InputError("has no dates. Add a column headed date, or one headed year.")
        day_text, clock_text = _split(dated)
        days = _from_text(day_text, calendar, notes)
        if clock_text is not None and (clock is None or "datetime" in parts):
            clock = clock_text
    times = days if clock is None else days + _seconds(clock, notes)
    return pd.Series(times.astype("datetime64[s]"), cells.index)


def _dated(
    cells: pd.DataFrame, parts: dict[str | None, pd.Series], notes: list[str]
) -> pd.Series | None:
    """The column of dates. One that is the same for many rows is a deployment's, or a visit's."""
    headings = [h for h in cells if role(h) in {"datetime", "date"} & set(parts)]
    if len(headings) > 1:
        headings.sort(key=lambda heading: -cells[heading].nunique())
        notes.append(f"Dates come from {headings[0]!r}, not {headings[1]!r}.")
    return cells[headings[0]] if headings else None


def _refuse(text: pd.Series, cell: str, problem: str) -> InputError:
    row = text.index[np.argmax(text.to_numpy() == cell)]
    return InputError(f"row {row}, column {text.name!r}: {cell[:60]!r} {problem}")


def _split(text: pd.Series) -> tuple[pd.Series, pd.Series | None]:
    """Dates apart from times. Each repeats often, so that few spellings are left to parse."""
    cells = text.to_numpy()
    if not any(":" in cell for cell in cells):
        return text, None
    cuts = [max(0, cell.find(":") - 2) if ":" in cell else len(cell) for cell in cells]
    seen: dict[str, str] = {}
    once = seen.setdefault
    days = [once(part := cell[:cut], part) for cell, cut in zip(cells, cuts, strict=True)]
    clocks = [once(part := cell[cut:], part) for cell, cut in zip(cells, cuts, strict=True)]
    return pd.Series(days, text.index, object, text.name), pd.Series(
        clocks, text.index, object, text.name
    )


def _seconds(clock: pd.Series, notes: list[str]) -> np.ndarray:
    codes, spellings = pd.factorize(clock.to_numpy())
    seconds = np.zeros(len(spellings), dtype="timedelta64[s]")
    zones = set()
    for i, cell in enumerate(spellings):
        if cell.casefold() in _BLANK:
            continue
        military = f"{cell:0>4}" if cell.isdecimal() else ""
        found = _CLOCK.fullmatch(f"{military[:2]}:{military[2:]}" if military else cell.upper())
        if found is None or int(found[1]) > 24 or int(found[2]) > 59:
            raise _refuse(clock, cell, "is not a time of day. Write it like 14:30.")
        hour = int(found[1]) % 12 + 12 * (found[4] == "P") if found[4] else int(found[1])
        # 24:00 closes the day that it is written on.
        seconds[i] = min(86_399, 3600 * hour + 60 * int(found[2]) + int(found[3] or 0))
        zones.add(found["zone"])
    if zones & {"Z", "UTC", "+00:00", "+0000"} and len(np.unique(seconds)) > 1:
        notes.append("Times are in UTC, so each day runs from midnight UTC.")
    return seconds[codes]


def _spelling(cell: str) -> _Spelling | None:
    text = _PADDING.sub("", cell.casefold().rstrip("tz, "))
    if re.fullmatch(r"[12][0-9]{7}", text):
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    words = re.findall(r"[0-9]+|[^\W0-9_]+", text)
    digits = [word for word in words if word.isascii() and word.isdecimal() and len(word) <= 4]
    names = [word for word in words if word in _MONTHS]
    if len(words) != 3 or len(digits) + len(names) != 3 or len(names) > 1 or words[2] in names:
        return None
    first, second, third = (_MONTHS.get(word) or int(word) for word in words)
    order = "mdy" if words[0] in names else "dmy" if names else ""
    order = "ymd" if words[0] in digits and len(words[0]) == 4 else order
    return _Spelling((first, second, third), order, all(len(word) <= 2 for word in digits))


def _from_text(text: pd.Series, calendar: Calendar, notes: list[str]) -> np.ndarray:
    codes, cells = pd.factorize(text.to_numpy())
    dated = np.array([cell.casefold() not in _BLANK for cell in cells], dtype=bool)
    days = np.full(len(cells), np.datetime64("NaT", "D"))
    written = cells[dated]
    spellings = []
    for cell in written:
        if (spelling := _spelling(cell)) is None:
            if re.fullmatch(r"\d{5}([.,]\d*)?", cell):
                raise _refuse(
                    text,
                    cell,
                    "is a spreadsheet's day number, which may count from 1900 or from 1904. "
                    "Format the column as dates and save it again.",
                )
            raise _refuse(text, cell, "is not a date. Write it like 2020-04-30, or delete the row.")
        spellings.append(spelling)
    if not spellings:
        return days[codes]
    numbers = np.array([spelling.numbers for spelling in spellings])
    orders = np.array([spelling.order for spelling in spellings], dtype="U3")
    short = np.array([spelling.two_digit_year for spelling in spellings])
    if calendar.date_order == "ymd":
        orders[short & (orders == "dmy")] = "ymd"
    unshown = orders == ""
    if unshown.any():
        orders[unshown] = order = calendar.date_order or _order(
            numbers[unshown], short[unshown], written[unshown], text
        )
        source = "as asked" if calendar.date_order else "the only order that fits them all"
        notes.append(f"Dates were read as {_NAMES[order]}, {source}.")
    ymd = np.array([row[_PLACES[order]] for row, order in zip(numbers, orders, strict=True)])
    _check_not_half_converted(ymd[:, 2], unshown, written, text)
    if short.any():
        in_rows = np.cumsum(dated)[codes[dated[codes]]] - 1
        ymd[short, 0] = with_centuries(
            ymd[short, 0], ymd[in_rows[short[in_rows]], 0], calendar, notes
        )
    days[dated] = found = as_days(*ymd.T)
    if np.isnat(found).any():
        bad = np.argmax(np.isnat(found))
        mend = "Correct it" + ", or check --date-order" * bool(unshown[bad])
        problem = f"is not a {_NAMES[orders[bad]]} date from {YEARS[0]} to {YEARS[1]}. {mend}."
        raise _refuse(text, written[bad], problem)
    return days[codes]


def _order(numbers: np.ndarray, short: np.ndarray, cells: np.ndarray, text: pd.Series) -> str:
    """The one order of day, month and year in which every date exists."""
    readings = {}
    for order, places in _PLACES.items():
        if order != "ymd" or short.all():
            year, month, day = numbers[:, places].T
            readings[order] = as_days(np.where(short, 2000 + year, year), month, day)
    faults = {order: np.isnat(days) for order, days in readings.items()}
    fitting = [order for order in readings if not faults[order].any()]
    if not fitting:
        likeliest = min(faults, key=lambda order: faults[order].sum())
        raise _refuse(
            text,
            cells[np.argmax(faults[likeliest])],
            f"is not a {_NAMES[likeliest]} date, and no other order fits every row. "
            "Correct it, or write all dates like 2020-04-30.",
        )
    if "ymd" in fitting and len(cells) > 12:
        # Taking days for years scatters an unbroken record over decades. This cannot tell days
        # from months, since the first of each month would pass for twelve days of January.
        runs = {o: (abs(np.diff(readings[o]).astype(int)) == 1).mean() for o in fitting}
        year_first = runs.pop("ymd")
        year_last = max(runs.values(), default=0)
        if max(year_first, year_last) > 0.8 and min(year_first, year_last) < 0.2:
            fitting = ["ymd"] if year_first > year_last else list(runs)
    for other in fitting[1:]:
        differs = readings[other] != readings[fitting[0]]
        if differs.any():
            raise _refuse(
                text,
                cells[np.argmax(differs)],
                f"could be {' or '.join(_NAMES[order] for order in fitting)}, and no other date "
                f"shows which. Give --date-order {' or '.join(fitting)}.",
            )
    return fitting[0]


def _check_not_half_converted(
    day: np.ndarray, unshown: np.ndarray, cells: np.ndarray, text: pd.Series
) -> None:
    """A spreadsheet set for the other order misreads the 1st to 12th and leaves the rest."""
    if 1 < unshown.sum() < len(day) - 1 and ((day > 12) == unshown).all():
        raise _refuse(
            text,
            cells[np.argmin(unshown)],
            "is spelled unlike the dates after the 12th, so a spreadsheet may have swapped its day "
            "and month. Export the record again, with all dates like 2020-04-30.",
        )


def _whole_numbers(text: pd.Series, words: dict[str, int]) -> np.ndarray:
    """Whole numbers, with -1 for a blank."""
    codes, cells = pd.factorize(text.to_numpy())
    numbers = []
    for cell in cells:
        digits = re.fullmatch(r"([0-9]{1,4})([.,]0+)?", cell)
        if not (digits or cell.casefold() in _BLANK or cell.casefold() in words):
            raise _refuse(text, cell, "is not a whole number. Correct it, or delete the row.")
        numbers.append(int(digits[1]) if digits else words.get(cell.casefold(), -1))
    return np.array(numbers, dtype=np.int64)[codes]


def _from_columns(
    parts: dict[str | None, pd.Series], calendar: Calendar, notes: list[str]
) -> np.ndarray:
    by_month = "month" in parts and "day" in parts
    day_text = parts["day"] if by_month or "day_of_year" not in parts else parts["day_of_year"]
    year, day = _whole_numbers(parts["year"], {}), _whole_numbers(day_text, {})
    month = _whole_numbers(parts["month"], _MONTHS) if by_month else np.ones_like(day)
    dated = (year >= 0) & (month >= 0) & (day >= 0)
    short = dated & (year < 100)
    if short.any():
        year[short] = with_centuries(year[short], year[short], calendar, notes)
    if by_month:
        days = as_days(year, month, day)
    else:
        if role(str(day_text.name)) == "day" and day.max() <= 31:
            raise InputError(
                f"column {day_text.name!r} could be the day of the year or of a month. "
                "Head it day_of_year, or add a column headed month."
            )
        notes.append(f"Dates come from the year and {day_text.name!r}, with 1 January as day 1.")
        days = as_days(year, month, month) + (day - 1).astype("timedelta64[D]")
        days[days.astype("datetime64[Y]").astype(np.int64) + 1970 != year] = "NaT"
    impossible = dated & np.isnat(days)
    if impossible.any():
        bad = np.argmax(impossible)
        of = f"month {month[bad]} of " if by_month else ""
        raise InputError(
            f"row {day_text.index[bad]}: there is no day {day[bad]} in {of}{year[bad]}. "
            f"Count days from 1, in years from {YEARS[0]} to {YEARS[1]}."
        )
    days[~dated] = "NaT"
    return days
