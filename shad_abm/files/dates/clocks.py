"""Times of day, and times that are written as one long number."""

import datetime
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.files.dates.calendar import as_days
from shad_abm.files.sheets.cells import BLANK, NUMBER, kind_of
from shad_abm.files.sheets.grid import coded
from shad_abm.files.sheets.sheet import Sheet

IN_UTC = "Times are in UTC, so each day runs from midnight UTC."
_CLOCK = re.compile(
    r"(\d{1,2})[:H](\d\d)(?:(?::|MIN)(\d\d)(?:[.,]\d+)?S?|MIN)? *(?:([AP])\.? ?M\.?)?"
    r" *(?P<zone>[A-Z]{0,5} ?(?:[+-]\d\d?:?(?:\d\d)?)?)"
)
_ZONES_H = {"Z": 0, "UTC": 0, "GMT": 0, "ADT": -3, "AST": -4, "EDT": -4, "EST": -5, "CDT": -5}
_ZONES_H |= {"CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
_BLOCK_ROWS = 250_000
_FIRST_LIKELY_UNIX_S = 1e9  # September 2001


def row_and_heading(text: pd.Series, place: int) -> tuple[int, str]:
    """Columns that were stacked, so as to be read as one, have both in their index."""
    label = text.index[place]
    return label if isinstance(label, tuple) else (label, text.name)


def refusal(text: pd.Series, cell: str, problem: str, remedy: str = "") -> InputError:
    """The error for the first row that holds this cell."""
    row, heading = row_and_heading(text, int((text == cell).argmax()))
    place = f"row {row}, column {heading!r}"
    return InputError(f"{place}: {cell.strip()[:60]!r} {problem}", remedy=remedy)


def seconds_of_day(
    clock: pd.Series, dated: np.ndarray, notes: list[str], exact: bool = False
) -> np.ndarray:
    """By the file's own clock. `exact` times whose zones differ are put on the first row's."""
    codes, spellings = coded(clock)
    needed = np.zeros(len(spellings), dtype=bool)
    needed[codes[dated]] = True
    seconds = np.zeros(len(spellings), dtype=np.int32)
    zones: dict[str, list[int]] = {}
    with_half, without = "", ""  # A time with AM or PM, and one that could be either.
    for i in np.flatnonzero(needed).tolist():
        cell = spellings[i]
        found = _CLOCK.fullmatch(_from_military(cell) if cell.isdecimal() else cell.upper())
        if found is None and kind_of(cell) == BLANK:
            continue
        if found is None or int(found[1]) > 24 or int(found[2]) > 59:
            raise refusal(clock, cell, "is not a time of day.", "Write it like 14:30.")
        hour = int(found[1]) % 12 + 12 * (found[4] == "P") if found[4] else int(found[1])
        second = 3600 * hour + 60 * int(found[2]) + int(found[3] or 0)
        seconds[i] = second if exact else min(86_399, second)  # 24:00 closes its own day.
        zones.setdefault(found["zone"].strip(), []).append(i)
        if found[4]:
            with_half = with_half or cell
        elif not without and 1 <= int(found[1]) <= 12:
            without = cell
    if exact and with_half and without:
        problem = f"has no AM or PM, though {with_half.strip()!r} has."
        raise refusal(clock, without, problem, "Write every time in one form.")
    if exact and len(zones) > 1:
        _to_one_zone(seconds, zones, clock, spellings, notes)
    headed = re.search(r"(UTC|GMT)(?! ?[+-]0?[1-9])", str(clock.name))
    in_utc = headed or zones.keys() & {"Z", "UTC", "+00:00", "+0000"}
    if in_utc and not exact and len(np.unique(seconds)) > 1:
        notes.append(IN_UTC)
    return seconds[codes]


def _from_military(cell: str) -> str:
    return f"{cell:0>4}"[:2] + ":" + f"{cell:0>4}"[2:]


def _offset_s(zone: str) -> int | None:
    if found := re.fullmatch(r"(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?", zone):
        return int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0))
    return 3600 * _ZONES_H[zone] if zone in _ZONES_H else None


def _to_one_zone(
    seconds: np.ndarray,
    zones: dict[str, list[int]],
    clock: pd.Series,
    cells: np.ndarray,
    notes: list[str],
) -> None:
    first, *others = zones
    for zone in others:
        own_s, first_s = _offset_s(zone), _offset_s(first)
        if own_s is None or first_s is None:
            problem = f"is not in the time zone of {cells[zones[first][0]]!r}."
            raise refusal(clock, cells[zones[zone][0]], problem, "Put every time on one clock.")
        seconds[zones[zone]] += first_s - own_s
    notes.append(f"The times in {clock.name!r} are in several zones, and were put in {first}.")


def from_stamps(sheet: Sheet, heading: str, notes: list[str]) -> np.ndarray:
    """Times from 20200413, 202004131430 or Unix time. A cell that is no such number has none."""
    text = sheet.cells[heading]
    for cell in sheet.sample(heading):
        if re.fullmatch(r"\d[.,]\d{1,7}E\+\d\d", cell):
            problem = "is a time that a spreadsheet has rounded."
            raise refusal(text, cell, problem, "Read the logger's own file.")
    words = [
        cell for cell in coded(text).spellings if not cell[:1].isdigit() or kind_of(cell) != NUMBER
    ]
    stamps = sheet.numbers(heading, words).to_numpy()
    sample = stamps[~np.isnan(stamps)][:: 1 + len(stamps) // 1000].copy()
    digits = int(np.log10(np.median(sample).clip(1))) + 1 if len(sample) else 0
    # A clock that was never set counts from 0, and a total is longer than a time.
    least, most = 10.0 ** (digits - 1 - (digits % 3 == 1)), 10.0**digits
    fits, sample = (stamps >= least) & (stamps < most), sample[(sample >= least) & (sample < most)]

    def converted(convert: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        times = np.full(len(stamps), np.datetime64("NaT", "s"))
        for rows in (slice(i, i + _BLOCK_ROWS) for i in range(0, len(stamps), _BLOCK_ROWS)):
            times[rows][fits[rows]] = convert(stamps[rows][fits[rows]])
        return times

    # Only the years 2027 to 2036 of Unix time look like ten such digits, and never for a whole day.
    if digits in (8, 12, 14) or (digits == 10 and not np.isnat(_run_together(sample, 10)).any()):
        times = converted(lambda block: _run_together(block, digits))
        if (bad := fits & np.isnat(times)).any():
            raise InputError(
                f"row {text.index[bad.argmax()]}, column {heading!r}: "
                f"{stamps[bad.argmax()]:.0f} is not a date such as 20200430.",
                remedy="Correct it.",
            )
        return times
    per_second = 1000 ** ((digits - 8) // 3)
    middle_s = np.median(sample) / per_second if len(sample) else 0
    label = sheet.label(heading)
    latest = datetime.datetime.now(datetime.UTC).timestamp() + 366 * 86_400
    likely = _FIRST_LIKELY_UNIX_S <= middle_s <= latest and "since" not in label.lower()
    if not (likely or re.search("unix|posix|epoch|1970", label, re.IGNORECASE)):
        raise InputError(
            f"column {label!r} counts time from a start that it does not show.",
            remedy='If that is 1 January 1970, head it "Unix time"; if not, convert it to dates.',
        )
    notes += [f"{label!r} was read as Unix time, which counts from 1970.", IN_UTC]
    return converted(lambda block: (block / per_second).astype(np.int64).astype("datetime64[s]"))


def _run_together(stamps: np.ndarray, digits: int) -> np.ndarray:
    day, clock = np.divmod(stamps.astype(np.int64) * 10 ** (14 - digits), 1_000_000)
    times = as_days(day // 10_000, day // 100 % 100, day % 100).astype("datetime64[s]")
    seconds = clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100
    times += np.minimum(seconds, 86_399).astype("timedelta64[s]")
    times[(seconds > 86_400) | (clock // 100 % 100 > 59)] = "NaT"
    return times
