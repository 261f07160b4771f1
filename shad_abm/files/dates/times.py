"""When each row was measured, from whichever columns say so."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.plain import counted
from shad_abm.files.dates.calendar import YEARS, Calendar, as_days, with_centuries
from shad_abm.files.dates.clocks import from_stamps, refusal, row_and_heading, seconds_of_day
from shad_abm.files.dates.roles import TIME_ROLES, holds_long_numbers, names_a_time
from shad_abm.files.dates.spellings import Hints, days_from_text
from shad_abm.files.sheets.cells import BLANK, DATE, NUMBER, TEXT, kind_of, month_number
from shad_abm.files.sheets.grid import apart, coded, respelt
from shad_abm.files.sheets.headings import has_word
from shad_abm.files.sheets.layout import Layout
from shad_abm.files.sheets.reading import Reading, quoted
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import IGNORE

_FEW_ROWS = 3
_FEW_SHARE = 0.1
_TOP_ROWS = 100_000
_FORMS = ("date", "stamp", "month_day", "clock")
_ONE_FORM = "Write every time like 2020-04-30 14:30."


def read_times(cells: pd.DataFrame, calendar: Calendar, notes: list[str]) -> pd.Series:
    """The time of each row by the file's own clock, or NaT where the date is blank."""
    reading = Reading(Layout(TIME_ROLES), Sheet(cells), notes=notes)
    times, _ = _times(reading, with_times(reading), calendar, strays=False)
    return pd.Series(times, cells.index)


def instants(
    sheet: Sheet, heading: str, calendar: Calendar, notes: list[str], clock: str | None = None
) -> np.ndarray:
    """One column's times to the second, or NaT for a blank, where the time between them matters.

    The time of day may stand in another column, `clock`. A time in another form than the rest is
    refused by its row. A long table is quickest if it was read as a `record`.
    """
    if sheet.holds(heading) == NUMBER and holds_long_numbers(sheet, heading):
        times, text, of_day = from_stamps(sheet, heading, notes), sheet.cells[heading], None
        for cell in text[np.isnat(times)].unique():
            if kind_of(cell) != BLANK:
                raise refusal(text, cell, "is written in another form than the rest.", _ONE_FORM)
    else:
        text, of_day = _apart(sheet, heading)
        hints = Hints(sheet.label(heading), one_form=True)
        times = days_from_text(text, calendar, notes, hints).astype("datetime64[s]")
    if (of_day := of_day if clock is None else sheet.cells[clock]) is None:
        return times
    dated, timed = ~np.isnat(times), np.asarray(of_day != "")
    if clock is None and (dateless := timed & ~dated).any():
        raise refusal(of_day[dateless], of_day[dateless].iloc[0], "has no date.", _ONE_FORM)
    if (bare := dated & ~timed).any():
        row, column = row_and_heading(text, int(bare.argmax()))
        fact = (
            f"{column!r} has no time of day in {counted(int(bare.sum()), 'row')}, the first of "
            f"them row {row}."
        )
        notes.append(Note(fact, "Midnight was taken, which may be most of a day early.", _ONE_FORM))
    return times + seconds_of_day(of_day, dated, notes, exact=True).astype("timedelta64[s]")


def with_times(reading: Reading) -> dict[str, list[str]]:
    """The columns that could play each role. The user's roles come first, and displace others."""
    sheet, roles = reading.sheet, dict[str, list[str]]()
    for heading, role in reading.given.items():
        # A user need not know which form of a date or a time a column is in.
        forms = _FORMS if role in _FORMS else ()
        role = next((form for form in (role, *forms) if _is_in(form, sheet, heading)), role)
        roles.setdefault(role, []).append(heading)
    whole = bool(roles.keys() & {"date", "stamp", "month_day", "month", "day", "day_of_year"})
    for role, fits in reading.layout.candidates(sheet, reading.given).items():
        if reading.layout.roles[role].many:
            roles[role] = roles.get(role, []) + fits
        elif not (whole and role in _FORMS[:3]):
            roles.setdefault(role, fits)
    return roles


def _is_in(form: str, sheet: Sheet, heading: str) -> bool:
    if form == "stamp":
        return holds_long_numbers(sheet, heading)
    return form not in _FORMS or TIME_ROLES[form].suits(sheet, heading)


def dated_rows(
    reading: Reading, roles: dict[str, list[str]], calendar: Calendar
) -> tuple[Sheet, np.ndarray]:
    """The table without the few rows that have no date, and the time of each that is left."""
    sheet, notes = reading.sheet, reading.notes
    times, heading = _times(reading, roles, calendar, strays=True)
    undated = np.isnat(times)
    if not undated.any():
        return sheet, times
    text = sheet.cells[heading][undated]
    tally = text.astype(object).replace("", "blank").value_counts()
    filled = text[[kind_of(cell) != BLANK for cell in text]]
    few = max(_FEW_SHARE * len(times), min(_FEW_ROWS, (~undated).sum()))
    if len(filled) > few:
        problem = f"is not a date, nor are {len(filled) - 1:,} more."
        raise refusal(text, filled.iloc[0], problem, "Write them like 2020-04-30.")
    timed = [sheet.cells[clock][undated] != "" for clock in roles.get("clock", ())[:1]]
    if timed and timed[0].sum() > few:
        raise InputError(
            f"row {timed[0].idxmax()} and {timed[0].sum() - 1:,} more have a time but no date.",
            remedy="Fill the date in on every row.",
        )
    shown = ", ".join(f"{cell.strip()[:40]} ({n:,})" for cell, n in tally.head(3).items())
    notes.append(
        f"Dropped {counted(len(text), 'row')} with no date, the first in row {text.index[0]}: "
        f"{shown}{' and others' * (len(tally) > 3)}."
    )
    return sheet.only(~undated), times[~undated]


def _times(
    reading: Reading, roles: dict[str, list[str]], calendar: Calendar, strays: bool
) -> tuple[np.ndarray, str]:
    """Each row's time, and the heading of the column that most shows it."""
    sheet, cells, notes = reading.sheet, reading.sheet.cells, reading.notes
    spare = (h for role in TIME_ROLES for h in roles.get(role, ()))
    reading.set_aside("the time is taken from another column", *spare)

    def use(*names: str) -> None:
        for name in names:
            reading.give(name, *filled.get(name, ())[:1])

    filled = {r: [h for h in all_ if sheet.holds(h) != BLANK] for r, all_ in roles.items()}
    parts = {role: cells[all_[0]] for role, all_ in filled.items() if all_}
    clock, text = parts.get("clock"), None
    if "date" in parts:
        heading = _main_dates(sheet, filled["date"])
        reading.give("date", heading)
        text, own_clock = _apart(sheet, heading)
        # A spreadsheet may write midnight after each date, beside a column of the true times.
        if own_clock is not None and (clock is None or len(coded(own_clock).spellings) > 1):
            clock = own_clock
    elif "stamp" in parts:
        heading = filled["stamp"][0]
        days = from_stamps(sheet, heading, notes)
        use("stamp")
        top = days[:_TOP_ROWS]
        if (top != top.astype("datetime64[D]"))[~np.isnat(top)].any():
            return days, heading
    elif {"year", "month_day"} <= set(parts) and not {"month", "day"} <= set(parts):
        heading = filled["month_day"][0]
        text = _with_years(parts["month_day"], parts["year"], calendar, notes)
        use("year", "month_day")
    elif "year" in parts and ("day" in parts or "day_of_year" in parts):
        heading, days = filled["year"][0], _from_columns(parts, calendar, notes, strays)
        by_month = "month" in parts and "day" in parts
        use(
            "year",
            *(
                ("month", "day")
                if by_month
                else ["day_of_year" if "day_of_year" in parts else "day"]
            ),
        )
    elif "month_day" in parts:
        raise InputError(
            f"the dates in {parts['month_day'].name!r} have no year.",
            remedy="Add a column headed year.",
        )
    else:
        heading, strays = _last_resort(reading, roles), False
        reading.give("date", heading)
        text, clock = _apart(sheet, heading)
    if text is not None:
        hints = Hints(sheet.label(heading), _round_the_clock(text, clock), strays)
        days = days_from_text(text, calendar, notes, hints)
    times = days.astype("datetime64[s]", copy=False)
    del days  # A long record has no room for both.
    if clock is not None:
        use(*["clock"] * (clock is parts.get("clock")))
        times += seconds_of_day(clock, ~np.isnat(times), notes).astype("timedelta64[s]")
    elif "hour" in parts:
        # A buoy heads its months MM and its minutes mm.
        minutes = [*filled.get("minute", ()), *filled.get("month", ())[1:]][:1]
        use("hour")
        reading.give("minute", *minutes)
        seconds = 3600 * _whole_numbers(parts["hour"], strays).clip(0)
        seconds += sum(60 * _whole_numbers(cells[h], strays).clip(0) for h in minutes)
        times += seconds.clip(max=86_399).astype("timedelta64[s]")
    return times, heading


def _last_resort(reading: Reading, roles: dict[str, list[str]]) -> str:
    """A column that is headed as dates, so that the refusal can show what is wrong with them."""
    sheet = reading.sheet
    free = [h for h in sheet.cells if h not in reading.given]
    named = [h for h in free if names_a_time(h) and h not in roles.get("clock", ())]
    named += [h for h in free if sheet.holds(h) == DATE]
    if not named:
        fact = f"has no dates. The columns are {quoted(sheet.cells)}."
        add = "Or add a column of dates, or columns headed year, month and day."
        parts = ("date", "year", "month", "day", "day_of_year", IGNORE)
        raise reading.ask(fact, dict.fromkeys(free, parts), add) if free else InputError(fact)
    return named[0]


def _main_dates(sheet: Sheet, headings: list[str]) -> str:
    """One date for many rows is a deployment's, or a visit's. Local time is better than UTC."""
    if len(headings) == 1:
        return headings[0]
    top = sheet.only(slice(_TOP_ROWS))

    def rank(heading: str) -> tuple[int, bool]:
        both = pd.concat([part for part in _apart(top, heading) if part is not None], axis=1)
        return -int((~both.duplicated()).sum()), bool(re.search("UTC|GMT", heading))

    return min(headings, key=rank)


def _apart(sheet: Sheet, heading: str) -> tuple[pd.Series, pd.Series | None]:
    """Dates apart from times. Each repeats often, so that few spellings are left to parse."""
    text = sheet.cells[heading]
    if sheet.clocks is not None and heading in sheet.clocks:
        return text, sheet.clocks[heading]
    codes, spellings = coded(text)
    days, clocks = apart(spellings)
    if not any(clocks):
        return text, None
    return respelt(text, codes, days), respelt(text, codes, clocks)


def _round_the_clock(days: pd.Series, clock: pd.Series | None) -> bool:
    if clock is None:
        return False
    day = coded(days.iloc[:_TOP_ROWS]).codes
    turns = day[1:] != day[:-1]
    try:
        seconds = seconds_of_day(clock.iloc[:_TOP_ROWS], np.ones(len(day), dtype=bool), [])
    except InputError:
        return False
    steps = np.diff(seconds) % 86_400
    if not 0 < turns.sum() <= len(day) / 2 or turns.all():
        return False
    return bool((steps[turns] == np.median(steps[~turns])).all())


def _with_years(
    month_days: pd.Series, years: pd.Series, calendar: Calendar, notes: list[str]
) -> pd.Series:
    year = _whole_numbers(years, strays=True)
    if (short := (year >= 0) & (year < 100)).any():
        year[short] = with_centuries(year[short], year[short], calendar, notes)
    codes, spellings = coded(month_days)
    places, pairs = pd.factorize(year * len(spellings) + codes)
    dates = []
    for number, code in (divmod(pair, len(spellings)) for pair in pairs):
        cell = spellings[code]
        cell = f"{cell[:-2]}-{cell[-2:]}" if cell.isdecimal() else cell
        dates.append(f"{cell} {number}" if number >= 0 and re.search(r"\d", cell) else "")
    return respelt(month_days, places, dates)


def _whole_numbers(
    text: pd.Series, strays: bool, worded: Callable[[str], int | None] = lambda cell: None
) -> np.ndarray:
    """Whole numbers, with -1 for a blank or, if there may be `strays`, a word such as "Total"."""
    codes, cells = coded(text)
    numbers = []
    for cell in cells:
        digits = re.fullmatch(r"([0-9]{1,4})([.,]0+)?", cell)
        if not (digits or worded(cell) or kind_of(cell) in (BLANK, TEXT)[: 1 + strays]):
            raise refusal(text, cell, "is not a whole number.", "Correct it.")
        numbers.append(int(digits[1]) if digits else worded(cell) or -1)
    return np.array(numbers, dtype=np.int64)[codes]


def _from_columns(
    parts: dict[str, pd.Series], calendar: Calendar, notes: list[str], strays: bool
) -> np.ndarray:
    by_month = "month" in parts and "day" in parts
    day_text = parts["day"] if by_month or "day_of_year" not in parts else parts["day_of_year"]
    year, day = _whole_numbers(parts["year"], strays), _whole_numbers(day_text, strays)
    month = _whole_numbers(parts["month"], strays, month_number) if by_month else np.ones_like(day)
    dated = (year >= 0) & (month >= 0) & (day >= 0)
    short = dated & (year < 100)
    if short.any():
        year[short] = with_centuries(year[short], year[short], calendar, notes)
    from_october = has_word("water_?year|wy", str(parts["year"].name))
    if from_october and ((month >= 10).any() or has_word("water|d?o?wy", str(day_text.name))):
        raise InputError(
            f"column {parts['year'].name!r} holds water years, which do not start in January.",
            remedy="Add a column of dates, or of calendar years.",
        )
    if by_month:
        days = as_days(year, month, day)
    else:
        if "day_of_year" not in parts and day.max() <= 31:
            raise InputError(
                f"column {day_text.name!r} could be the day of the year or of a month.",
                remedy="If 1 is 1 January, head it day_of_year; if not, add a column headed month.",
            )
        notes.append(f"Dates come from the year and {day_text.name!r}, with 1 January as day 1.")
        days = as_days(year, month, month) + (day - 1).astype("timedelta64[D]")
        days[days.astype("datetime64[Y]").astype(np.int64) + 1970 != year] = "NaT"
    impossible = dated & np.isnat(days)
    if impossible.any():
        bad = np.argmax(impossible)
        of = f"month {month[bad]} of " if by_month else ""
        raise InputError(
            f"row {day_text.index[bad]}: there is no day {day[bad]} in {of}{year[bad]}.",
            remedy=f"Count days from 1, in years from {YEARS[0]} to {YEARS[1]}.",
        )
    days[~dated] = "NaT"
    return days
