"""Reading a record of water temperature and discharge."""

import os
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.notes import Gravity, Note, as_note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.common.units import UNITS, Unit, per
from shad_abm.environment.gauges.choice import (
    ask_if_the_waters,
    at_site,
    by_statistic,
    in_column,
    labels,
)
from shad_abm.environment.gauges.columns import LAYOUT, is_header, is_optional
from shad_abm.environment.gauges.daily import daily_discharge_m3_s, daily_temperature_c
from shad_abm.environment.gauges.gauge import Gauge
from shad_abm.environment.gauges.headings import (
    AIR,
    CELSIUS,
    DISCHARGE,
    FAHRENHEIT,
    OTHER,
    TEMPERATURE,
    UNNAMED,
    meaning,
    unit_in,
)
from shad_abm.environment.gauges.plausible import check_plausible, is_the_airs
from shad_abm.environment.gauges.readings import Reader, joined
from shad_abm.environment.gauges.series import as_sheet
from shad_abm.environment.gauges.tracks import Track, find_tracks
from shad_abm.environment.gauges.units import SAY_THE_UNIT, as_celsius, check_unit, infer_unit
from shad_abm.files.dates.calendar import calendar_of
from shad_abm.files.inputs import is_unasked
from shad_abm.files.sheets.reading import Reading, as_one, open_tables
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import IGNORE, Roles, Told, as_told

MOST_GAUGE_BYTES = 200_000_000
_SCALES = (CELSIUS, FAHRENHEIT)
_LEFT_OUT = {AIR: "air temperature", OTHER: "another quantity", UNNAMED: "not needed"}


def read_gauge(
    source: str | os.PathLike[str] | pd.Series,
    *,
    site: str | int | None = None,
    column: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    century: int | None = None,
    sheet: str | None = None,
    role: Roles | Told = None,
) -> Gauge:
    """Daily water temperature and discharge from a file, or from a Series on dates.

    The options settle what the source leaves in doubt: which `site`, `column` or worksheet
    (`sheet`); the `unit` (C, F, cfs or m3/s); the `date_order` (mdy, dmy or ymd); and the
    `century` in which two-digit years start (1900 or 2000). `role` says what columns hold, by
    heading or number: `{"Tag": "date", 2: "temperature", "Q": "ignore"}`.
    """
    stated_unit = _unit(unit)
    calendar = calendar_of(date_order, century)
    if isinstance(source, pd.Series):
        place = name = "the Series" if source.name is None else f"the Series {source.name}"
        with located(place):
            table, heading = as_sheet(source)
            readings, column = [Reading(LAYOUT, table, as_told(role))], column or heading
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        place, name = str(path), path.name
        habits = {"optional": is_optional, "notes_below": True, "record": True}
        readings = open_tables(path, LAYOUT, role, MOST_GAUGE_BYTES, sheet, is_header, **habits)
    else:
        raise InputError(
            f"a gauge record is a file or a pandas Series, not a {type(source).__name__}.",
            remedy="From a DataFrame, pass one column, with the dates as its index.",
        )
    with located(place):
        tracks = find_tracks(readings, calendar._replace(observed=_from_usgs(readings[0].sheet)))
        reader = Reader([note for reading in readings for note in reading.notes])
        return _gauge(name, readings, at_site(tracks, site), column, stated_unit, reader)


def _unit(unit: str | None) -> Unit | None:
    known = None if unit is None else unit_in(str(unit))
    if unit is not None and known is None:
        fact = Phrase("{} is not known.", Setting("unit", str(unit)))
        raise InputError(fact, remedy="Write C, F, cfs or m3/s.")
    return known


def _from_usgs(sheet: Sheet) -> bool:
    return any(folded(name) in ("agencycd", "monitoringlocationid") for name in sheet.cells)


def _gauge(
    name: str,
    readings: list[Reading],
    tracks: list[Track],
    column: str | None,
    unit: Unit | None,
    reader: Reader,
) -> Gauge:
    chosen = _chosen(tracks, column, unit)
    warm = [track for track in chosen if track.meaning.kind in (TEMPERATURE, UNNAMED)]
    flowing = [track for track in chosen if track.meaning.kind == DISCHARGE]
    if not warm and not flowing:
        raise _nothing_to_read(readings[0], tracks)
    if unit is not None and not (warm if unit in _SCALES else flowing):
        raise InputError(
            Phrase("{} does not suit {}.", Setting("unit", unit.symbol), labels(chosen)),
            remedy=Phrase("Check {} and {}.", Setting("column"), Setting("unit")),
        )
    temperature_c = discharge_m3_s = pd.Series([], pd.DatetimeIndex([]), dtype=float)
    if warm:
        told = len(reader.notes)
        groups = {"mean": warm} if column is not None else by_statistic(warm)
        temperature_c = _temperature_c(groups, unit if unit in _SCALES else None, reader)
        used = next(iter(groups.values()))
        if not (column or used[0].is_told or is_unasked()) and is_the_airs(temperature_c, used[0]):
            fact = (
                f"{used[0].label!r} stands beside rainfall, and moves from day to day as air does."
            )
            question = used[0].reading.ask(fact, {used[0].heading: (TEMPERATURE, IGNORE)})
            if not flowing:
                raise question
            others = [track for track in tracks if track not in warm]
            notes = [*reader.notes[:told], question.note.but(gravity=Gravity.REMARK)]
            used[0].reading.set_aside(_LEFT_OUT[AIR], *(track.heading for track in warm))
            return _gauge(name, readings, others, column, unit, Reader(notes))
        if column is None:
            ask_if_the_waters(used[0], tracks)
        _note_statistic(used[0], groups, reader.notes)
        check_plausible(temperature_c, used[0], name, reader.notes)
    if flowing:
        try:
            flowing = flowing if column is not None else by_statistic(flowing)["mean"]
            _note_statistic(flowing[0], {"mean": flowing}, reader.notes)
            discharge_m3_s = _discharge_m3_s(flowing, None if unit in _SCALES else unit, reader)
        except InputError as error:
            if temperature_c.empty or flowing[0].is_told:
                raise
            reader.used = [track for track in reader.used if track not in flowing]
            reader.notes.append(
                Note("Discharge was left out: " + error.note.fact, remedy=error.note.remedy)
            )
    if temperature_c.empty and discharge_m3_s.empty:
        said = " ".join(as_note(note).fact for note in reader.notes)
        raise InputError(f"holds no usable value. {said}", remedy="Choose another record.")
    if temperature_c.empty and column is None:
        mend = "For a USGS site, download parameter 00010."
        reader.notes.append(Note("There is no water temperature here.", remedy=mend))
    _cast(tracks, reader)
    daily = {"water temperature": temperature_c, "discharge": discharge_m3_s}
    totals = [f"{counted(len(days), 'day')} of {what}" for what, days in daily.items() if len(days)]
    accounts = [
        reading.account(
            "a run of days each" if reading.stands_for else "one time each",
            " and ".join(totals) * (reading is readings[-1]),
        )
        for reading in readings
    ]
    account = as_one(accounts)
    return Gauge(
        name,
        _named(temperature_c, "temperature_c"),
        _named(discharge_m3_s, "discharge_m3_s"),
        list(dict.fromkeys(reader.notes)),
        tracks[0].site or None,
        account.said,
        account.columns,
    )


def _nothing_to_read(reading: Reading, tracks: list[Track]) -> InputError:
    fact = "has no column headed as water temperature or discharge"
    fact += f", only {labels(tracks)}." if tracks else "."
    if any(track.meaning.kind == AIR for track in tracks):
        fact += " Air temperature cannot stand in for the water's."
    free = [track.heading for track in tracks if track.meaning.kind == UNNAMED]
    if not free:
        return InputError(fact, remedy="Choose another record.")
    more = Phrase("Or name one with {} and its unit with {}.", Setting("column"), Setting("unit"))
    return reading.ask(fact, dict.fromkeys(free, (TEMPERATURE, DISCHARGE, IGNORE)), more)


def _cast(tracks: list[Track], reader: Reader) -> None:
    """Give the columns of values their roles, now that it is known which were read."""
    unread = [track for track in tracks if track not in reader.used]
    for track in unread:
        why = _LEFT_OUT.get(track.meaning.kind, f"{track.meaning.kind} that was not read")
        track.reading.set_aside(why, *[track.heading] * (track.heading not in track.reading.roles))
    for track in reader.used:
        kind = DISCHARGE if track.meaning.kind == DISCHARGE else TEMPERATURE
        both = track.reading.roles.get(track.heading, kind) != kind
        track.reading.give("value" if both else kind, track.heading)
        track.reading.give("flag", *track.flags.own, *track.flags.shared)
        track.reading.give("remark", *track.flags.remarks)
    # The account names whole columns, but not the other series that share a column.
    shared = [t for t in unread if t.heading in t.reading.roles and t.meaning.kind != UNNAMED]
    if shared:
        reader.notes.append(f"Not read: {labels(shared)}.")


def _note_statistic(track: Track, groups: dict[str, list[Track]], notes: list[str]) -> None:
    if "mean" in groups and track.meaning.statistic not in (None, "mean"):
        fact = (
            f"{track.label!r} is not a daily mean ({track.meaning.statistic}), but stands for one."
        )
        notes.append(Note(fact, "That may bias a run."))


def _named(daily: pd.Series, name: str) -> pd.Series:
    return pd.Series(daily.to_numpy(), daily.index.as_unit("us").rename("date"), name=name)


def _chosen(tracks: list[Track], column: str | None, unit: Unit | None) -> list[Track]:
    """The tracks to read. One with no quantity in its heading takes that of the unit given."""
    if column is not None:
        chosen = in_column(tracks, column)
    else:
        chosen = [track for track in tracks if track.meaning.kind in (TEMPERATURE, DISCHARGE)]
        told = {track.meaning.kind for track in chosen if track.is_told}
        chosen = [track for track in chosen if track.is_told or track.meaning.kind not in told]
        chosen = chosen or [
            track
            for track in tracks
            if track.meaning.kind == UNNAMED
            and track.reading.given.get(track.heading, LAYOUT.role_of(track.heading)) == "value"
        ]
        for track in (track for track in chosen if not track.is_told):
            said = " ".join([*track.sheet.above, track.label]).casefold()
            if re.search(r"\bair temp", said) and not re.search(r"water|00010|00060", said):
                fact = f"its title speaks of air temperature, so {track.label!r} may be the air's."
                raise track.reading.ask(fact, {track.heading: (TEMPERATURE, IGNORE)})
            titled = meaning(" ".join(track.sheet.above)[:2000]).kind
            if track.meaning.kind == UNNAMED and titled in (DISCHARGE, OTHER) and unit is None:
                raise InputError(
                    f"{track.label!r} has no unit, and the title speaks of something other than "
                    "temperature.",
                    remedy=SAY_THE_UNIT,
                )
    if unit is None:
        return chosen
    kind = TEMPERATURE if unit in _SCALES else DISCHARGE
    return [
        replace(track, meaning=track.meaning._replace(kind=kind))
        if track.meaning.kind == UNNAMED
        else track
        for track in chosen
    ]


def _stated_unit(track: Track, unit: Unit | None, notes: list[str]) -> Unit | None:
    if unit and (headed := track.meaning.unit) and headed != unit:
        fact = f"{track.label!r} is headed {headed.name}, but was read as {unit.name}, as asked."
        notes.append(Note(fact, "If the heading is right, every value is wrong."))
    if unit or track.meaning.unit or track.meaning.kind != TEMPERATURE:
        return unit or track.meaning.unit
    # A logger's settings may say "temperature, degrees Celsius". With a figure, it is an alarm's.
    settings = [line for line in track.sheet.above if not re.search(r"\d", line)]
    titled = {m.unit for m in map(meaning, settings) if m.kind == TEMPERATURE and m.unit}
    if len(titled) == 1:
        notes.append(f"The lines above the headings give {track.label!r} in {min(titled).name}.")
    return titled.pop() if len(titled) == 1 else None


def _temperature_c(groups: dict[str, list[Track]], unit: Unit | None, reader: Reader) -> pd.Series:
    daily = {name: _statistic_c(tracks, unit, reader) for name, tracks in groups.items()}
    if "max" not in daily:
        return daily["mean"]
    high_c, low_c = daily["max"].align(daily["min"], join="inner")
    midpoint_c = ((high_c + low_c) / 2)[high_c >= low_c]
    if crossed := len(high_c) - len(midpoint_c):
        reader.notes.append(f"On {counted(crossed, 'day')} the minimum exceeds the maximum.")
    mean_c = daily.get("mean", midpoint_c.iloc[:0])
    filled_c = midpoint_c[~midpoint_c.index.isin(mean_c.index)]
    if len(filled_c):
        reader.notes.append(
            f"Filled {counted(len(filled_c), 'day')} lacking a mean with the midpoint of the "
            "maximum and the minimum."
        )
    return pd.concat([mean_c, filled_c]).sort_index()


def _statistic_c(tracks: list[Track], unit: Unit | None, reader: Reader) -> pd.Series:
    parts = []
    # Rows of one column may state different units, so each unit is converted by itself.
    for headed in dict.fromkeys(track.meaning.unit for track in tracks):
        alike = [track for track in tracks if track.meaning.unit == headed]
        track, values = alike[0], reader.readings(alike)
        scale = _stated_unit(track, unit, reader.notes)
        if scale is None and values.count():
            named = track.meaning.kind == TEMPERATURE
            scale = UNITS[infer_unit(values, track.label, named)[1]]
            fact = (
                f"{track.label!r} states no unit. It was taken as water temperature in "
                f"{scale.name}, the only scale that its values fit."
            )
            reader.notes.append(
                Note(fact, remedy=Phrase("If that is wrong, give {}.", Setting("unit")))
            )
        if scale and values.count():
            check_unit(values, scale.name, track.label)
            if scale == FAHRENHEIT:
                reader.notes.append(f"Converted {track.label!r} from °F to °C.")
            values = as_celsius(values, scale.name)
        parts.append(values)
    return daily_temperature_c(joined(parts), reader.notes)


def _discharge_m3_s(tracks: list[Track], unit: Unit | None, reader: Reader) -> pd.Series:
    parts = []
    for track in tracks:
        stated = _stated_unit(track, unit, reader.notes)
        if stated is None:
            raise InputError(
                f"{track.label!r} has no known unit.",
                remedy=Phrase("If it is discharge, give {} cfs, m3/s or l/s.", Setting("unit"))
                + " A flow in any other unit must first be converted to one of those.",
            )
        parts.append(reader.readings([track]) * per("m3/s", stated))
        if stated.symbol != "m3/s":
            reader.notes.append(f"Converted {track.label!r} from {stated.name} to m³/s.")
    return daily_discharge_m3_s(joined(parts), reader.notes)
