"""Dates that recur each year, as people write them: `15 Jun to 15 Jul + 1 Sep to 31 Oct`."""

import datetime
import re
from functools import lru_cache

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.environment.temperature import DAYS

NONE, ALL_YEAR = "none", "all year"
# Spelt out, because the calendar module's names follow the machine's language.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
_NEW_YEAR = datetime.date(2001, 1, 1)  # Of a year with no 29 February, as the model's have none.


def day_in_words(day: int) -> str:
    """A day of the year, counted from 0, as `1 Sep`."""
    date = _NEW_YEAR + datetime.timedelta(int(day) % DAYS)
    return f"{date.day} {_MONTHS[date.month - 1][:3]}"


def _day(text: str) -> int:
    day_first = re.fullmatch(r"(\d{1,2})(?:st|nd|rd|th)?[\s-]*([a-z]{3,})\.?", text)
    month_first = re.fullmatch(r"([a-z]{3,})\.?[\s-]*(\d{1,2})(?:st|nd|rd|th)?", text)
    day, word = day_first.groups() if day_first else ("", "")
    word, day = month_first.groups() if month_first else (word, day)
    months = [n for n, name in enumerate(_MONTHS, 1) if word and name.lower().startswith(word)]
    if not months:
        raise InputError(
            f'{text!r} is not a date. Name the month and give no year, as in "1 Sep to 31 Oct".'
        )
    try:
        return (datetime.date(_NEW_YEAR.year, months[0], int(day)) - _NEW_YEAR).days
    except ValueError:
        raise InputError(f"{text!r} is not a day of the model's 365. Choose another.") from None


@lru_cache(maxsize=1024)
def spans(text: str) -> tuple[tuple[int, int], ...]:
    """The first and last day of each span, counted from 0 on 1 January."""
    if folded(text) in ("", NONE):
        return ()
    if folded(text) == folded(ALL_YEAR):
        return ((0, DAYS - 1),)
    found = []
    for span in re.split(r"[+,&]|\band\b", text.casefold()):
        ends = re.split(r"\bto\b|[\u2013\u2014]|\s-\s", span)
        if len(ends) == 1 and span.count("-") == 1 and len(re.findall(r"\d+", span)) == 2:
            ends = span.split("-")
        if len(ends) > 2:
            raise InputError(f"{span.strip()!r} has more than two dates. Join spans with +.")
        found.append((_day(ends[0].strip()), _day(ends[-1].strip())))
    return tuple(found)


def spans_in_words(found: tuple[tuple[int, int], ...]) -> str:
    if found == ((0, DAYS - 1),):
        return ALL_YEAR
    each = (" to ".join(dict.fromkeys(map(day_in_words, span))) for span in found)
    return " + ".join(each) or NONE


def dates(value: object) -> str:
    """The dates, checked, in the one spelling that files and labels use."""
    if isinstance(value, list | tuple) and all(isinstance(span, str) for span in value):
        value = " + ".join(value)
    if not isinstance(value, str):
        raise InputError(f'expected dates in quotes, such as "1 Sep to 31 Oct", not {value!r}.')
    return spans_in_words(spans(value))


def days_of(text: str) -> tuple[int, ...]:
    """Each of the days once, in the order written. A span may run over New Year."""
    each = ((first + n) % DAYS for first, last in spans(text) for n in _offsets(first, last))
    return tuple(dict.fromkeys(each))


def _offsets(first: int, last: int) -> range:
    return range((last - first) % DAYS + 1)


def dates_of(days: tuple[int, ...]) -> str:
    """What `days_of` reads as these days."""
    found: list[tuple[int, int]] = []
    for day in days:
        follows = bool(found) and day == (found[-1][1] + 1) % DAYS
        found.append((found.pop()[0] if follows else day, day))
    return spans_in_words(tuple(found))


def on_days(text: str, days_before: int = 0) -> np.ndarray:
    """Whether each day is among the dates, in a year that starts `days_before` after 1 January."""
    chosen = np.zeros(DAYS, bool)
    chosen[list(days_of(text))] = True
    return np.roll(chosen, -days_before)
