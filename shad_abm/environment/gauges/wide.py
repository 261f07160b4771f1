"""A record laid out as a calendar, with a column for each month, day of the month or year."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.environment.gauges.flags import NO_READING
from shad_abm.files.dates.calendar import as_days
from shad_abm.files.sheets.cells import month_number
from shad_abm.files.sheets.reading import Reading

# Each part of a date that can head the columns: how, and how many columns it takes to be sure.
_HEADED = {
    "month": (r"(?P<stem>)(?P<part>[^\W\d_]{3,})\.?", 3),
    "day": (r"(?P<stem>\D*?)[ _]?(?P<part>0?[1-9]|[12]\d|3[01])", 28),
    "year": (r"(?P<stem>\D*?)[ _]?(?P<part>(18|19|20|21)\d\d)", 2),
}
_LEAP_YEAR = 2000
_MOST_DAYS = 1_000_000


def _across(reading: Reading, roles: dict[str, list[str]], part: str) -> tuple[str, dict[str, int]]:
    """What the headings of such columns share, and the month, day or year of each."""
    pattern, least = _HEADED[part]
    by_stem: dict[str, dict[str, int]] = {}
    for heading in reading.sheet.cells:
        found = re.fullmatch(pattern, heading)
        if found and heading not in (*reading.aside, *roles.get("flag", ())):
            number = month_number(found["part"]) if part == "month" else int(found["part"])
            by_stem.setdefault(found["stem"], {}).update({heading: number} if number else {})
    runs = [(stem, run) for stem, run in by_stem.items() if len(set(run.values())) >= least]
    return runs[0] if len(runs) == 1 else ("", {})


def lengthened(reading: Reading, roles: dict[str, list[str]]) -> Reading | None:
    """The table with a row for each day, if its rows give all of a date but one part."""
    had = {*roles, *("month", "day") * bool({"month_day", "day_of_year"} & set(roles))}
    lacking = [part for part in _HEADED if part not in had]
    if len(lacking) != 1 or {"date", "stamp"} & had:
        return None
    part, sheet = lacking[0], reading.sheet
    stem, run = _across(reading, roles, part)
    if not run:
        return None
    if len(run) * len(sheet.cells) > _MOST_DAYS:
        fact = f"has a column for each {part}, and over the limit of {_MOST_DAYS:,} such values."
        raise InputError(fact, remedy="Keep one site.")
    headings, value = list(sheet.cells), stem or "value"
    after = {h: later for h in run for later in headings[headings.index(h) + 1 :][:1]}
    flags = {h: later for h, later in after.items() if later in roles.get("flag", ())}
    kept = [h for h in headings if h not in (*run, *flags.values())]
    blocks = [
        sheet.cells[kept]
        .astype(object)
        .assign(**{part: str(number), value: sheet.cells[heading].astype(object)})
        .assign(**{"flag": sheet.cells[flags[heading]].astype(object)} if heading in flags else {})
        for heading, number in run.items()
    ]
    cells = pd.concat(blocks).fillna("")
    stored = None
    if sheet.stored is not None and any(heading in sheet.stored for heading in run):
        stored = pd.concat(sheet.stored.reindex(columns=list(run))[h] for h in run).to_frame(value)
    long = replace(sheet, cells=cells, stored=stored, clocks=None, places={})
    named = {name: all_[0] for name, all_ in roles.items()} | {part: part}
    long = long.only(~_no_such_day(cells, named, value))
    inner = Reading(reading.layout, long, notes=reading.notes)
    inner.given = {h: role for h, role in reading.given.items() if h in kept}
    if told := [reading.given[heading] for heading in run if heading in reading.given]:
        inner.given[value] = told[0]
    inner.roles = {h: role for h, role in inner.given.items() if h not in reading.aside}
    inner.aside = {h: why for h, why in reading.aside.items() if h in kept}
    inner.stands_for = {value: list(run), "flag": list(flags.values()), part: []}
    reading.notes.append(f"The table has a column for each {part}, from {next(iter(run))!r} on.")
    return inner


def _no_such_day(cells: pd.DataFrame, named: dict[str, str], value: str) -> np.ndarray:
    """A calendar has cells for such days as 30 February, and fills them with nothing or a code."""
    empty = cells[value].str.casefold().isin(["", *NO_READING]).to_numpy()
    if not {"month", "day"} <= set(named):
        return empty
    year, month, day = (
        pd.to_numeric(cells[named[name]].map(lambda c: month_number(c) or c), errors="coerce")
        .fillna(_LEAP_YEAR if name == "year" else 1)
        .to_numpy(np.int64)
        for name in ("year", "month", "day")
    )
    coded = cells[value].str.fullmatch(r"0([.,]0*)?|-9[9.,0]*").to_numpy(bool)
    return (empty | coded) & np.isnat(as_days(year + _LEAP_YEAR * (year < 100), month, day))
