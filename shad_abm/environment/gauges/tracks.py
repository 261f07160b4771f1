"""The series of values that a file holds, whether each has a column or some rows of one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, slug
from shad_abm.environment.gauges.columns import LAYOUT
from shad_abm.environment.gauges.described import as_told, completed, described, titled_flow
from shad_abm.environment.gauges.flags import NO_READING, Flags, flags_of
from shad_abm.environment.gauges.headings import (
    AIR,
    DISCHARGE,
    OTHER,
    TEMPERATURE,
    UNNAMED,
    Meaning,
    meaning,
)
from shad_abm.environment.gauges.wide import lengthened
from shad_abm.files.dates.calendar import Calendar
from shad_abm.files.dates.roles import TIMES
from shad_abm.files.dates.times import dated_rows, with_times
from shad_abm.files.sheets.cells import BLANK, NUMBER, TEXT, amount_and_unit, kind_of
from shad_abm.files.sheets.grid import coded
from shad_abm.files.sheets.headings import has_word
from shad_abm.files.sheets.reading import Reading
from shad_abm.files.sheets.sheet import Sheet

_MOST_SERIES = 2000
_MOST_KINDS = 500
_MOST_SENSORS = 50
_OF_SERIES = ("site", "series", "scenario", "model", "member")
_ORDER = (*_OF_SERIES, "parameter", "medium", "sensor", "statistic", "unit")
_DESCRIBING = (*_OF_SERIES, "statistic", "unit", "sensor", "medium")
_PROSE = r"notes?|comments?|remarks?|text|method\w*|basis|equipment\w*|project|weather|units?"
# "Temperature basis" is what a conductance was corrected to.
_ASIDE = r"basis|notes?|comments?|remarks?|description|method"
_VAGUE = ("data", "obs", "observation", "measurement")
_IN_AIR = r"((in|the)_)?(air|atmosphere|atmospheric|ambient)(_(temp\w*|logger|sensor|probe))?"
_COUNTING = r"id|row|record|index|no|num|number|n|rep|replicate|sample|reading|lat\w*|lon\w*|column"
# The Water Survey of Canada's parameters, in its daily files and in its real-time ones.
_CANADIAN_DAILY = {"1": "discharge (m3/s)", "2": "water level"}
_CANADIAN = {"5": "water temperature (°C)", "6": "mean discharge (m3/s)", "47": "discharge (m3/s)"}


@dataclass(frozen=True, eq=False)
class Track:
    """One quantity at one site: a column, or some rows of a column that holds several."""

    label: str
    meaning: Meaning
    site: str
    sheet: Sheet
    heading: str
    times: np.ndarray
    flags: Flags
    reading: Reading
    unit_word: str = ""
    """The end of the label that gives the unit, where rows state their own."""

    @property
    def is_told(self) -> bool:
        """Whether the user said what its column holds."""
        return self.reading.given.get(self.heading) == self.meaning.kind

    @property
    def series(self) -> str:
        """Rows that differ only in their unit are one series."""
        return self.label.removesuffix(self.unit_word).strip()


@dataclass
class _Plan:
    """How a table holds its series."""

    values: list[str]
    long: list[str]
    """Those of the `values` whose rows say what they are."""
    keys: dict[str, str] = field(default_factory=dict)
    """The columns that tell series apart, by what they say."""
    spare: list[str] = field(default_factory=list)


def find_tracks(readings: list[Reading], calendar: Calendar) -> list[Track]:
    """A table that is laid out as a calendar is replaced in `readings` by its long form."""
    tracks: list[Track] = []
    for place, reading in enumerate(readings):
        sheet = reading.sheet = _with_second_headings(reading.sheet)
        notes = reading.notes
        if sheet.header_row > 1 and any(
            not line.startswith(("#", '"#')) for line in sheet.above[1:]
        ):
            notes.append(f"The headings are in row {readings[0].sheet.header_row}.")
        if sheet.below:
            notes.append(f"Left out the text below the table, from {sheet.below[0][:40]!r}.")
        roles = with_times(reading)
        if long := lengthened(reading, roles):
            readings[place] = reading = long
            roles = with_times(reading)
        sheet, times = dated_rows(reading, roles, calendar)
        if len(times):
            tracks += _tracks_in(reading, sheet, times, roles)
    if not tracks and not any(len(reading.sheet.cells.columns) > 1 for reading in readings):
        raise InputError("has only one column.", remedy="Put the values beside their dates.")
    return tracks


def _with_second_headings(sheet: Sheet) -> Sheet:
    """Above the first figure, a row of words says more of each column."""
    units, count = dict(sheet.units), 0
    for row in sheet.cells.head(2).itertuples(index=False):
        if any(re.match(r"[-+.,]?\d|\w{3,9}\.? \d", cell) for cell in row):
            break
        count += 1
        for heading, cell in zip(sheet.cells, row, strict=True):
            if kind_of(cell) != BLANK:
                units[heading] = f"{units.get(heading, '')} {cell}".strip()
    return replace(sheet.only(slice(count, None)), units=units) if count else sheet


def _label(sheet: Sheet, heading: str) -> str:
    return f"{heading} {sheet.units.get(heading, '')}".strip()


def _is_measured(sheet: Sheet, heading: str) -> bool:
    """Whether a column holds readings, or only words for their absence."""
    cells = sheet.sample(heading)
    return any(kind_of(c) == NUMBER for c in cells) or all(
        c.casefold() in NO_READING for c in cells
    )


def _kinds_named(sheet: Sheet, heading: str) -> set[str]:
    """The quantities that a column's cells name, if it is one that could say what a row is."""
    if sheet.holds(heading) != TEXT or has_word(_PROSE, heading):
        return set()
    cells = coded(sheet.cells[heading]).spellings
    if len(cells) > _MOST_KINDS or (sheet.cells[heading] == "").mean() > 0.5:
        return set()
    return {meaning(cell).kind for cell in cells if len(cell) < 80}


def _plan(sheet: Sheet, roles: dict[str, list[str]]) -> _Plan:
    cast = {heading for headings in roles.values() for heading in headings}
    free = [h for h in sheet.cells if h not in cast and LAYOUT.role_of(h) not in TIMES]
    numeric = [heading for heading in free if _is_measured(sheet, heading)]
    if "value" in roles or len(numeric) > 1:
        numeric = [heading for heading in numeric if not has_word(_ASIDE, heading)]
    told = [*roles.get(TEMPERATURE, ()), *roles.get(DISCHARGE, ())]
    kinds = {h: _kinds_named(sheet, h) for h in [*roles.get("parameter", ()), *free]}
    # With no column of units, "low flow" is as likely a word on the river's state.
    telling = {TEMPERATURE, DISCHARGE} if "unit" in roles else {TEMPERATURE}
    naming = [h for h in kinds if kinds[h] & telling]
    long = roles.get("value", [])
    long = [heading for heading in long if folded(heading) not in _VAGUE] or long
    if "parameter" in roles:
        long = [h for h in told if meaning(h).kind == UNNAMED] or long
    if not long and not told and (naming or "parameter" in roles):
        named = {h: meaning(_label(sheet, h)).kind for h in numeric}
        if not {TEMPERATURE, DISCHARGE} & set(named.values()):
            long = [h for h in numeric if named[h] == UNNAMED and not has_word(_COUNTING, h)]
    plan = _Plan([h for h in sheet.cells if h in (*long, *numeric, *told)], long)
    plan.keys = {part: roles[part][0] for part in _DESCRIBING if part in roles}
    for heading in [*naming * bool(long), *roles.get("parameter", ())][:1]:
        plan.keys["parameter"] = heading
        if long:
            wanted = (h for h in numeric if meaning(h).kind in (TEMPERATURE, DISCHARGE))
            plan.values = list(dict.fromkeys([*long, *wanted, *told]))
    for heading in (h for h in free if AIR in kinds[h] and h not in plan.keys.values()):
        if any(re.fullmatch(_IN_AIR, slug(cell)) for cell in coded(sheet.cells[heading]).spellings):
            plan.keys.setdefault("medium", heading)
    plan.spare = [
        h
        for h in free
        if h not in (*long, *plan.keys.values())
        and meaning(h).kind not in (TEMPERATURE, DISCHARGE)
        and not has_word("rep|replicate|sample|reading|period", h)
    ]
    return plan


def _tracks_in(
    reading: Reading, sheet: Sheet, times: np.ndarray, roles: dict[str, list[str]]
) -> Iterator[Track]:
    plan = _plan(sheet, roles)
    flags = {h: flags_of(h, sheet, roles.get("flag", []), plan.values) for h in plan.values}
    for own in flags.values():
        guessed = [heading for heading in own.remarks if heading not in reading.given]
        own.remarks[:] = guessed + roles.get("remark", [])
    if "sensor" not in roles and (sensor := _tells_repeats_apart(sheet, times, plan)):
        plan.keys["sensor"] = sensor
        plan.values = [heading for heading in plan.values if heading != sensor]
    for part, heading in plan.keys.items():
        reading.give(part, heading)
    # Rows that differ only in their unit are one series. Any other difference keeps them apart.
    telling = [
        part
        for part, heading in plan.keys.items()
        if part not in ("site", "unit") and len(coded(sheet.cells[heading]).spellings) > 1
    ]
    titled = titled_flow(sheet) if len(plan.values) == 1 else None
    for said, rows in _groups(sheet, plan.keys):
        site, part_of_sheet = said.pop("site", ""), sheet.only(rows)
        words = {part: _in_full(part, word, sheet, plan) for part, word in said.items()}
        for heading in plan.values:
            label = _label(sheet, heading)
            found = meaning(label)
            if heading in plan.long and any(words.values()):
                shown = [words[part] for part in sorted(words, key=_ORDER.index)]
                label = " ".join(dict.fromkeys(filter(None, [*shown, found.statistic])))
                found = described(words, found)
            else:
                label = " ".join([label, *(words[part] for part in telling)])
                found = completed(found, described(words, found))
            by_row = heading in plan.long and bool(words.get("parameter"))
            if titled and found.unit is None and found.kind in (UNNAMED, DISCHARGE):
                found = Meaning(DISCHARGE, titled, found.statistic)
                said_above = f"The lines above the headings give {label!r} in {titled.name}."
                reading.notes.append(said_above)
            if heading in reading.given and not (by_row and found.kind != UNNAMED):
                found = as_told(found, reading.given[heading], sheet.units.get(heading, ""))
            track = Track(
                label, found, site, part_of_sheet, heading, times[rows], flags[heading], reading
            )
            if by_row:
                track = replace(track, unit_word=words.get("unit", ""))
            yield from _by_own_units(track)


def _in_full(part: str, word: str, sheet: Sheet, plan: _Plan) -> str:
    if not word.isdecimal() or part == "series":
        return word
    if part == "sensor":
        return f"{plan.keys[part]} {word}"
    if part == "parameter" and folded(plan.keys[part]) == "parameterparametre":
        return _CANADIAN.get(word, f"parameter {word} level" if word == "46" else word)
    if part == "parameter" and "PARAM" in sheet.cells and {"SYM", "ID"} & set(sheet.cells):
        return _CANADIAN_DAILY.get(word, word)
    return word.zfill(5)  # A spreadsheet strips the zeros from 00010.


def _by_own_units(track: Track) -> Iterator[Track]:
    """A column of cells such as "12.5 °C", as a track for each unit."""
    if not any(amount_and_unit(cell)[1] for cell in track.sheet.sample(track.heading)):
        yield track
        return
    bare, units = track.sheet.units_apart(track.heading)
    for unit in coded(units).spellings:
        rows = np.asarray(units == unit)
        told = meaning(f"value ({unit})")
        found = track.meaning._replace(unit=told.unit) if unit else track.meaning
        if unit and track.meaning.kind in (UNNAMED, TEMPERATURE, DISCHARGE):
            agrees = told.unit and track.meaning.kind in (UNNAMED, told.kind)
            found = found._replace(kind=told.kind if agrees else OTHER)
        yield replace(track, meaning=found, sheet=bare.only(rows), times=track.times[rows])


def _group_numbers(sheet: Sheet, headings: list[str]) -> np.ndarray | None:
    """A number for each row, shared by rows that agree in these columns. None if all do."""
    numbers = None
    for codes, spellings in (coded(sheet.cells[heading]) for heading in headings):
        if len(spellings) > 1:
            pairs = codes if numbers is None else numbers.astype(np.int64) * len(spellings) + codes
            numbers = pd.factorize(pairs)[0].astype(np.int32)
    return numbers


def _groups(sheet: Sheet, keys: dict[str, str]) -> list[tuple[dict[str, str], np.ndarray | slice]]:
    def said(place: int) -> dict[str, str]:
        return {part: " ".join(sheet.cells[h].iloc[place].split()) for part, h in keys.items()}

    numbers = _group_numbers(sheet, list(keys.values()))
    if numbers is None:
        return [(said(0), slice(None))]
    if numbers.max() >= _MOST_SERIES:
        raise InputError(
            f"holds more than the limit of {_MOST_SERIES:,} series.", remedy="Keep one site."
        )
    parts = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    return sorted(((said(rows[0]), rows) for rows in parts), key=lambda one: [*one[0].values()])


def _tells_repeats_apart(sheet: Sheet, times: np.ndarray, plan: _Plan) -> str | None:
    """A column, such as a depth or a sensor's name, that explains why many rows share a time."""
    if not plan.spare or (times[1:] > times[:-1]).all() or (times[1:] < times[:-1]).all():
        return None

    def repeats(more: list[str]) -> int:
        numbers = _group_numbers(sheet, [*plan.keys.values(), *more])
        pairs = times.view(np.int64) * (1 if numbers is None else int(numbers.max()) + 1)
        pairs += 0 if numbers is None else numbers
        pairs.sort()
        return int((pairs[1:] == pairs[:-1]).sum())

    before = repeats([])
    if before < 0.2 * len(times):
        return None
    for heading in plan.spare:
        levels = len(coded(sheet.cells[heading]).spellings)
        few = 1 < levels <= min(_MOST_SENSORS, len(times) / 2)
        if few and repeats([heading]) <= 0.05 * before and not _names_rows(sheet, heading):
            return heading
    return None


def _names_rows(sheet: Sheet, heading: str) -> bool:
    """Whether a column says which of several other columns each row fills."""
    return bool(_kinds_named(sheet, heading) & {TEMPERATURE, DISCHARGE})
