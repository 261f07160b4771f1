"""Dates that are written as text, in any order and in several languages."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.names import slug
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.files.dates.calendar import YEARS, Calendar, as_days, with_centuries
from shad_abm.files.dates.clocks import refusal
from shad_abm.files.dates.swapped import put_back
from shad_abm.files.sheets.cells import BLANK, DATE, kind_of, month_number
from shad_abm.files.sheets.grid import coded

_PADDING = {"st", "nd", "rd", "th", "er", "of", "at", "de", "del", "a", "t", "z", "年", "月", "日"}
_PLACES = {"mdy": [2, 0, 1], "dmy": [2, 1, 0], "ymd": [0, 1, 2]}
_NAMES = {"mdy": "month/day/year", "dmy": "day/month/year", "ymd": "year/month/day"}


class Hints(NamedTuple):
    """What else a table shows of its dates."""

    label: str = ""
    round_the_clock: bool = False
    """Whether the readings run through each midnight at their usual pace."""
    strays: bool = False
    """Whether a cell that is nothing like a date gives NaT, rather than an error."""
    one_form: bool = False
    """Whether a date that is spelt unlike the rest is refused."""


class _Spelling(NamedTuple):
    numbers: tuple[int, int, int]
    order: str
    """Empty where the spelling does not show it."""
    two_digit_year: bool


def _spelling(cell: str) -> _Spelling | None:
    words = [word for word in re.findall(r"[0-9]+|[^0-9_]+", slug(cell)) if word not in _PADDING]
    if len(words) == 1 and re.fullmatch(r"[12][0-9]{7}", words[0]):
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) == 4 and words[0].isalpha():  # The day of the week.
        del words[0]
    digits = [word for word in words if re.fullmatch("[0-9]{1,4}", word)]
    names = [word for word in words if month_number(word)]
    if len(words) != 3 or len(digits) + len(names) != 3 or len(names) > 1 or words[2] in names:
        return None
    first, second, third = (month_number(word) or int(word) for word in words)
    order = "mdy" if words[0] in names else "dmy" if names else ""
    order = "ymd" if words[0] in digits and len(words[0]) == 4 else order
    return _Spelling((first, second, third), order, all(len(word) <= 2 for word in digits))


def _check_stray(cell: str, text: pd.Series, allowed: bool) -> None:
    if re.fullmatch(r"[2-7]\d{4}([.,]\d*)?", cell.strip()):
        raise refusal(
            text,
            cell,
            "is a spreadsheet's day number, which may count from 1900 or from 1904.",
            "Format the column as dates, check them, and save it again.",
        )
    if not allowed or kind_of(cell.strip()) == DATE or re.search(r"\d\W*[^\W\d]{3,}\W*\d{4}", cell):
        raise refusal(text, cell, "is not a date.", "Write it like 2020-04-30.")


def days_from_text(
    text: pd.Series, calendar: Calendar, notes: list[str], hints: Hints
) -> np.ndarray:
    """Each row's day, or NaT."""
    codes, cells = coded(text)
    found = [_spelling(cell) for cell in cells]
    for cell, spelling in zip(cells, found, strict=True):
        if spelling is None and kind_of(cell.strip()) != BLANK:
            _check_stray(cell, text, hints.strays)
    dated = np.array([spelling is not None for spelling in found], dtype=bool)
    days = np.full(len(cells), np.datetime64("NaT", "D"))
    written, spellings = cells[dated], list(filter(None, found))
    if not spellings:
        return days[codes]
    numbers = np.array([spelling.numbers for spelling in spellings])
    orders = np.array([spelling.order for spelling in spellings], dtype="U3")
    short = np.array([spelling.two_digit_year for spelling in spellings])
    styles = np.array([f"{spelling.order}{spelling.two_digit_year}" for spelling in spellings])
    if hints.one_form and len(set(styles)) > 1:
        _refuse_the_odd_form(text, written, styles, np.bincount(codes)[dated])
    if calendar.date_order == "ymd":
        orders[short & (orders == "dmy")] = "ymd"
    unshown = orders == ""
    if unshown.any():
        order, why = calendar.date_order or "", "as asked"
        if not order:
            order, why = _order(numbers[unshown], short[unshown], written[unshown], text, hints)
        orders[unshown] = order
        notes.append(f"Dates were read as {_NAMES[order]}, {why}.")
    ymd = np.array([row[_PLACES[order]] for row, order in zip(numbers, orders, strict=True)])
    if short.any():
        changes = codes[np.append(True, codes[1:] != codes[:-1])]
        in_rows = np.cumsum(dated)[changes[dated[changes]]] - 1
        ymd[short, 0] = with_centuries(
            ymd[short, 0], ymd[in_rows[short[in_rows]], 0], calendar, notes
        )
    as_written = as_days(*ymd.T)
    if np.isnat(as_written).any():
        bad = np.argmax(np.isnat(as_written))
        mend = Phrase("Correct it, or check {}.", Setting("date_order"))
        problem = f"is not a {_NAMES[orders[bad]]} date from {YEARS[0]} to {YEARS[1]}."
        raise refusal(text, written[bad], problem, mend if unshown[bad] else "Correct it.")
    days[dated] = _true_days(
        put_back(ymd, as_written, styles), as_written, (written, styles), text, notes
    )
    return days[codes]


def _refuse_the_odd_form(
    text: pd.Series, cells: np.ndarray, styles: np.ndarray, rows: np.ndarray
) -> None:
    usual = styles == max(dict.fromkeys(styles), key=lambda style: rows[styles == style].sum())
    problem = f"is written in another form than {cells[usual][0].strip()!r}."
    raise refusal(text, cells[~usual][0], problem, "Write every date in one form.")


def _true_days(
    true: np.ndarray | None,
    as_written: np.ndarray,
    spelt: tuple[np.ndarray, np.ndarray],
    text: pd.Series,
    notes: list[str],
) -> np.ndarray:
    cells, styles = spelt
    other = cells[np.argmax(styles != styles[0])]
    if true is None:
        raise refusal(
            text,
            other,
            f"is spelled unlike {cells[0].strip()!r}. The spellings are mixed, and part at the "
            "13th of the month, so a spreadsheet may have swapped its day and month.",
            "Read the file as the logger or the agency wrote it.",
        )
    if (moved := true != as_written).any():
        first = np.argmax(moved)
        notes.append(
            f"A spreadsheet seems to have swapped the parts of "
            f"{counted(int(moved.sum()), 'date')}. They were put back, which alone sets the rows "
            f"in order: {cells[first].strip()!r} is {true[first]}."
        )
    elif len(set(styles)) > 1:
        notes.append(f"Dates have several spellings: {cells[0].strip()!r} and {other.strip()!r}.")
    return true


def _headed_order(label: str) -> str | None:
    """The order in a heading such as "Date (dd/mm/yyyy)" or "mm-dd"."""
    for order, pattern in (("ymd", r"\by+\W?m+\W?d"), ("mdy", r"\bm+\W?d+"), ("dmy", r"\bd+\W?m+")):
        if re.search(pattern + r"(\b|d|y)", label.replace("_", " "), re.IGNORECASE):
            return order
    return None


def _unbroken(readings: dict[str, np.ndarray], round_the_clock: bool) -> list[str]:
    """The orders that remain, given that the wrong one scatters a daily record over years."""
    steps = {order: abs(np.diff(days).astype(int)) for order, days in readings.items()}
    runs = {
        o: (apart[apart > 0] == 1).sum() / max(1, (apart > 0).sum()) for o, apart in steps.items()
    }
    best = [order for order in readings if runs[order] > 0.8]
    if not best or any(0.2 <= run <= 0.8 for run in runs.values()):
        return list(readings)
    days = len(np.unique(readings[best[0]]))
    # The first of each month would pass for twelve days of January.
    firsts = any((d == d.astype("datetime64[M]")).all() for d in readings.values())
    if round_the_clock and days > 2 and not firsts:
        return best
    if days > 12 and "ymd" in readings:
        return best if best == ["ymd"] else [order for order in readings if order != "ymd"]
    return list(readings)


def _order(
    numbers: np.ndarray, short: np.ndarray, cells: np.ndarray, text: pd.Series, hints: Hints
) -> tuple[str, str]:
    """The one order of day, month and year that the file allows, and what shows it."""
    readings = {}
    for order, places in _PLACES.items():
        if order != "ymd" or short.all():
            year, month, day = numbers[:, places].T
            readings[order] = as_days(np.where(short, 2000 + year, year), month, day)
    faults = {order: np.isnat(days) for order, days in readings.items()}
    fitting = [order for order in readings if not faults[order].any()]
    if not fitting:
        likeliest = min(faults, key=lambda order: faults[order].sum())
        raise refusal(
            text,
            cells[np.argmax(faults[likeliest])],
            f"is not a {_NAMES[likeliest]} date, and no other order fits every row.",
            "Correct it, or write all dates like 2020-04-30.",
        )
    why = "the only order that fits them all"
    unbroken = _unbroken({order: readings[order] for order in fitting}, hints.round_the_clock)
    if {"mdy", "dmy"} <= set(fitting) and len(unbroken) == 1:
        why = "the only order in which the days follow one another"
    fitting = unbroken
    headed = _headed_order(hints.label)
    if len(fitting) > 1 and headed in fitting:
        fitting, why = [headed], "as their heading says"
    for other in fitting[1:]:
        differs = readings[other] != readings[fitting[0]]
        if differs.any():
            raise refusal(
                text,
                cells[np.argmax(differs)],
                f"could be {' or '.join(_NAMES[order] for order in fitting)}, and no other date "
                "shows which.",
                Phrase("Give {} {}.", Setting("date_order"), " or ".join(fitting)),
            )
    return fitting[0], why
