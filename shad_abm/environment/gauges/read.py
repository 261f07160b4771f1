"""Reading a record of water temperature and discharge."""

import os
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.plain import counted
from shad_abm.environment.gauges.choice import at_site, by_statistic, in_column, labels
from shad_abm.environment.gauges.columns import LAYOUT, is_header, is_optional
from shad_abm.environment.gauges.daily import daily_discharge_m3_s, daily_temperature_c
from shad_abm.environment.gauges.gauge import Gauge
from shad_abm.environment.gauges.headings import (
    AIR,
    DISCHARGE,
    OTHER,
    TEMPERATURE,
    UNNAMED,
    meaning,
    unit_in,
)
from shad_abm.environment.gauges.plausible import check_plausible
from shad_abm.environment.gauges.readings import Reader, joined
from shad_abm.environment.gauges.series import as_sheet
from shad_abm.environment.gauges.tracks import Track, find_tracks
from shad_abm.environment.gauges.units import M3_PER_FT3, as_celsius, check_unit, infer_unit
from shad_abm.files.dates.calendar import calendar_of
from shad_abm.files.sheets.table import Sheet, read_sheets

MOST_GAUGE_BYTES = 200_000_000
_SCALES = ("°C", "°F")


def read_gauge(
    source: str | os.PathLike[str] | pd.Series,
    *,
    site: str | int | None = None,
    column: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    century: int | None = None,
    sheet: str | None = None,
) -> Gauge:
    """Daily water temperature and discharge from a file, or from a Series on dates.

    The options settle what the source leaves in doubt: which `site`, `column` or worksheet
    (`sheet`); the `unit` (C, F, cfs or m3/s); the `date_order` (mdy, dmy or ymd); and the
    `century` in which two-digit years start (1900 or 2000).
    """
    stated_unit = _unit(unit)
    calendar = calendar_of(date_order, century)
    if isinstance(source, pd.Series):
        place = name = "the Series" if source.name is None else f"the Series {source.name}"
        with located(place):
            table, heading = as_sheet(source)
        sheets, column = [table], column or heading
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        place, name = str(path), path.name
        sheets = read_sheets(
            path,
            is_header,
            MOST_GAUGE_BYTES,
            sheet,
            optional=is_optional,
            by_values=True,
            notes_below=True,
            record=True,
        )
    else:
        raise InputError(
            f"a gauge record is a file or a pandas Series, not a {type(source).__name__}. "
            "From a DataFrame, pass one column, with the dates as its index."
        )
    with located(place):
        notes: list[str] = []
        tracks = find_tracks(sheets, calendar._replace(observed=_from_usgs(sheets[0])), notes)
        return _gauge(name, at_site(tracks, site), column, stated_unit, Reader(notes))


def _unit(unit: str | None) -> str | None:
    if unit is None:
        return None
    if (known := unit_in(str(unit))) is None:
        raise InputError(f"--unit {unit!r} is not known. Write C, F, cfs or m3/s.")
    return known


def _from_usgs(sheet: Sheet) -> bool:
    return any(folded(name) in ("agencycd", "monitoringlocationid") for name in sheet.cells)


def _gauge(
    name: str, tracks: list[Track], column: str | None, unit: str | None, reader: Reader
) -> Gauge:
    chosen = _chosen(tracks, column, unit)
    warm = [track for track in chosen if track.meaning.kind in (TEMPERATURE, UNNAMED)]
    flowing = [track for track in chosen if track.meaning.kind == DISCHARGE]
    if not warm and not flowing:
        air = any(track.meaning.kind == AIR for track in tracks)
        raise InputError(
            "has no column headed as water temperature or discharge"
            + (f", only {labels(tracks)}. " if tracks else ". ")
            + "Air temperature cannot stand in for the water's. " * air
            + "Only if a column does hold either, name it with --column and its unit with --unit."
        )
    if unit is not None and not (warm if unit in _SCALES else flowing):
        raise InputError(
            f"--unit {unit} does not suit {labels(chosen)}. Check --column and --unit."
        )
    temperature_c = discharge_m3_s = pd.Series([], pd.DatetimeIndex([]), dtype=float)
    if warm:
        groups = {"mean": warm} if column is not None else by_statistic(warm)
        temperature_c = _temperature_c(groups, unit if unit in _SCALES else None, reader)
        used = next(iter(groups.values()))
        _note_statistic(used[0], groups, reader.notes)
        check_plausible(temperature_c, used[0], name, reader.notes)
    if flowing:
        try:
            flowing = flowing if column is not None else by_statistic(flowing)["mean"]
            _note_statistic(flowing[0], {"mean": flowing}, reader.notes)
            discharge_m3_s = _discharge_m3_s(flowing, None if unit in _SCALES else unit, reader)
        except InputError as error:
            if temperature_c.empty:
                raise
            reader.notes.append(f"Discharge was left out: {error}")
    if temperature_c.empty and discharge_m3_s.empty:
        raise InputError(f"holds no usable value. {' '.join(reader.notes)} Choose another record.")
    if temperature_c.empty and column is None:
        reader.notes.append(
            "There is no water temperature here. For a USGS site, download parameter 00010."
        )
    unread = [t for t in tracks if t.label not in reader.labels and t.meaning.kind != UNNAMED]
    if unread:
        reader.notes.append(f"Not read: {labels(unread)}.")
    return Gauge(
        name,
        _named(temperature_c, "temperature_c"),
        _named(discharge_m3_s, "discharge_m3_s"),
        list(dict.fromkeys(reader.notes)),
        tracks[0].site or None,
    )


def _note_statistic(track: Track, groups: dict[str, list[Track]], notes: list[str]) -> None:
    if "mean" in groups and track.meaning.statistic not in (None, "mean"):
        notes.append(
            f"{track.label!r} is not a daily mean ({track.meaning.statistic}), but stands for one."
        )


def _named(daily: pd.Series, name: str) -> pd.Series:
    return pd.Series(daily.to_numpy(), daily.index.as_unit("us").rename("date"), name=name)


def _chosen(tracks: list[Track], column: str | None, unit: str | None) -> list[Track]:
    """The tracks to read. One with no quantity in its heading takes that of the unit given."""
    if column is not None:
        chosen = in_column(tracks, column)
    else:
        chosen = [track for track in tracks if track.meaning.kind in (TEMPERATURE, DISCHARGE)]
        chosen = chosen or [
            track
            for track in tracks
            if track.meaning.kind == UNNAMED and LAYOUT.role_of(track.heading) == "value"
        ]
        for track in chosen:
            said = " ".join([*track.sheet.above, track.label]).casefold()
            if re.search(r"\bair temp", said) and not re.search(r"water|00010|00060", said):
                raise InputError(
                    f"its title speaks of air temperature. If {track.label!r} is the water's, "
                    "name it with --column."
                )
            titled = meaning(" ".join(track.sheet.above)[:2000]).kind
            if track.meaning.kind == UNNAMED and titled in (DISCHARGE, OTHER) and unit is None:
                raise InputError(
                    f"{track.label!r} has no unit, and the title speaks of something other than "
                    "temperature. Say what it is with --unit C, F, cfs or m3/s."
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


def _stated_unit(track: Track, unit: str | None, notes: list[str]) -> str | None:
    if unit and track.meaning.unit not in (None, unit):
        notes.append(f"{track.label!r} is headed {track.meaning.unit}, but --unit says {unit}.")
    if unit or track.meaning.unit or track.meaning.kind != TEMPERATURE:
        return unit or track.meaning.unit
    # A logger's settings may say "temperature, degrees Celsius". With a figure, it is an alarm's.
    settings = [line for line in track.sheet.above if not re.search(r"\d", line)]
    titled = {m.unit for m in map(meaning, settings) if m.kind == TEMPERATURE and m.unit}
    if len(titled) == 1:
        notes.append(f"The lines above the headings give {track.label!r} in {min(titled)}.")
    return titled.pop() if len(titled) == 1 else None


def _temperature_c(groups: dict[str, list[Track]], unit: str | None, reader: Reader) -> pd.Series:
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


def _statistic_c(tracks: list[Track], unit: str | None, reader: Reader) -> pd.Series:
    parts = []
    # Rows of one column may state different units, so each unit is converted by itself.
    for headed in dict.fromkeys(track.meaning.unit for track in tracks):
        alike = [track for track in tracks if track.meaning.unit == headed]
        track, values = alike[0], reader.readings(alike)
        scale = _stated_unit(track, unit, reader.notes)
        if scale is None and values.count():
            named = track.meaning.kind == TEMPERATURE
            scale = infer_unit(values, track.label, named)
            reader.notes.append(
                f"{track.label!r} states no unit. It was taken as water temperature in {scale}, "
                "the only scale that its values fit. If that is wrong, give --unit."
            )
        if scale and values.count():
            check_unit(values, scale, track.label)
            if scale == "°F":
                reader.notes.append(f"Converted {track.label!r} from °F to °C.")
            values = as_celsius(values, scale)
        parts.append(values)
    return daily_temperature_c(joined(parts), reader.notes)


def _discharge_m3_s(tracks: list[Track], unit: str | None, reader: Reader) -> pd.Series:
    parts = []
    for track in tracks:
        stated = _stated_unit(track, unit, reader.notes)
        if stated is None:
            raise InputError(
                f"{track.label!r} has no known unit. If it is discharge, in plain ft³/s or m³/s, "
                "give --unit cfs or m3/s."
            )
        parts.append(reader.readings([track]) * (M3_PER_FT3 if stated == "ft³/s" else 1))
        if stated == "ft³/s":
            reader.notes.append(f"Converted {track.label!r} from ft³/s to m³/s.")
    return daily_discharge_m3_s(joined(parts), reader.notes)
