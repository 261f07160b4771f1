"""A gauge's daily discharge as a parameter, and the whole years of it that a run draws on."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.notes import as_note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.environment.climate import Weather, any_rows
from shad_abm.environment.gauges.years import (
    LONGEST_INTERPOLATED_DAYS,
    bridged,
    by_year_and_day,
    years_in_words,
)
from shad_abm.environment.record import Daily, about_gauge, about_stored, gauge_from
from shad_abm.environment.temperature import DAYS

MOST_RECORD_YEARS = 200
_MOST_M3_S = 500_000  # More than the Amazon in flood.


@dataclass(frozen=True)
class Discharge(Daily):
    packed_m3_s: bytes  # a float a day, and NaN where there is none

    def __repr__(self) -> str:
        return f"<discharge from {self.name}>"

    def stored(self) -> dict[str, Any]:
        # As one text, decades of days take one line of a file, and TOML can hold the gaps.
        days = " ".join(map(repr, np.frombuffer(self.packed_m3_s).tolist()))
        return self.described("daily_m3_s", days)


def is_stored(value: object) -> bool:
    return isinstance(value, Mapping) and "daily_m3_s" in value


def as_discharge(value: Any) -> Discharge | None:
    """A record, or one in its stored form. This never opens a file."""
    if value is None or isinstance(value, Discharge):
        return value
    with about_stored(value, "daily_m3_s", "discharge") as about:
        return Discharge(**about, packed_m3_s=_packed(value["daily_m3_s"]))


@lru_cache(maxsize=8)
def _packed(text: str) -> bytes:
    daily_m3_s = np.array(text.split(), float)
    wild = (np.abs(daily_m3_s) > _MOST_M3_S).any()
    if wild or np.isnan(daily_m3_s).all() or daily_m3_s.size > MOST_RECORD_YEARS * 366:
        raise ValueError
    return daily_m3_s.tobytes()


def read_discharge(source: object, folder: Path = Path()) -> Discharge | None:
    """From its stored form, or from anything that `gauge_from` takes."""
    if source is None or is_stored(source) or isinstance(source, Discharge):
        return as_discharge(source)
    gauge = gauge_from(source, "discharge", folder)
    if gauge.discharge_m3_s.empty:
        why = [note for note in gauge.notes if note.startswith("Discharge was left out")]
        if why:
            raise InputError(as_note(why[0]).led_by(f"{gauge.name} holds no discharge"))
        raise InputError(
            f"{gauge.name} holds no discharge.",
            remedy="Give a record that has some; at a USGS site that is parameter 00060.",
        )
    daily_m3_s = gauge.discharge_m3_s.asfreq("D")
    if len(daily_m3_s) > MOST_RECORD_YEARS * 366:
        raise InputError(
            f"{gauge.name} spans over {MOST_RECORD_YEARS} years, the limit.", remedy="Trim it."
        )
    # A tide can turn a gauge's flow back, but not a dam's; a large negative is a code for a gap.
    for wrong, what in (
        (daily_m3_s < 0, "below zero"),
        (daily_m3_s > _MOST_M3_S, f"over {_MOST_M3_S:,} m³/s"),
    ):
        if wrong.any():
            raise InputError(
                f"{gauge.name} has {counted(int(wrong.sum()), 'day')} of discharge {what}, the "
                f"first on {wrong.idxmax():%Y-%m-%d}. A dam cannot pass that.",
                remedy="Leave those days blank, or use another gauge.",
            )
    about = about_gauge(gauge, daily_m3_s)
    about["notes"] = tuple(note for note in about["notes"] if "temperature" not in note)
    return Discharge(**about, packed_m3_s=daily_m3_s.to_numpy(float).tobytes())


def with_discharge_read(values: Any, folder: Path) -> Any:
    """A river file's parameters, with the record that they name in its stored form.

    A river file may have come from anyone, so it can open only what lies in or below its folder.
    """
    if not isinstance(values, Mapping):
        return values
    values = dict(values)
    for key, source in values.items():
        if folded(key) == "discharge" and not is_stored(source):
            with located("discharge"):
                _check_beside(source, folder)
                record = read_discharge(source, folder)
            values[key] = record and record.stored()
    return values


def _check_beside(source: object, folder: Path) -> None:
    if isinstance(source, Mapping):
        source = next((value for key, value in source.items() if folded(key) == "file"), "")
    if not isinstance(source, str):
        raise InputError(f"expected a file's name in quotes, not {source!r}.")
    path = Path(os.path.realpath(folder / Path(source).expanduser()))
    if not path.is_relative_to(os.path.realpath(folder)):
        raise InputError(
            f"{source} lies outside the river file's folder.",
            remedy=Phrase("Move it there, or give it with {}.", Setting("discharge", "FILE")),
        )


class FlowYears(NamedTuple):
    """The whole years of a record. They are the model's years, and need not be the calendar's."""

    calendar_years: tuple[int, ...]  # in which they start
    flow_m3_s: np.ndarray  # year, day
    notes: tuple[str, ...]

    def draw_rows(self, weather: Weather, key: int, years: int) -> np.ndarray:
        """For each year, that of its temperatures if the record has it, or else one at random."""
        rows = any_rows(key, "discharge_year", years, len(self.calendar_years))
        if not weather.calendar_years:
            return rows
        row_of = {year: row for row, year in enumerate(self.calendar_years)}
        same = np.array([row_of.get(year, -1) for year in weather.calendar_years])
        same = same[weather.draw_rows(key, years)]
        return np.where(same >= 0, same, rows)


@lru_cache(maxsize=8)
def flow_years(record: Discharge, days_before: int) -> FlowYears:
    daily_m3_s = np.frombuffer(record.packed_m3_s)
    series = pd.Series(daily_m3_s, pd.date_range(record.first_date, periods=daily_m3_s.size))
    table = by_year_and_day(series, days_before + 1)
    measured = table.to_numpy()
    joined = bridged(measured.ravel(), LONGEST_INTERPOLATED_DAYS).reshape(-1, DAYS)
    whole = ~np.isnan(joined).any(axis=1)
    rule = (
        "energy is summed over the whole year, so a year must lie within the record and have no "
        f"gap of over {LONGEST_INTERPOLATED_DAYS} days."
    )
    if not whole.any():
        raise InputError(f"{record.name} has no whole year: {rule}", remedy="Give a longer record.")
    notes: list[str] = list(record.notes)
    if (broken := ~whole & ~np.isnan(measured).all(axis=1)).any():
        notes.append(f"Left out {years_in_words(table.index[broken])}: {rule}")
    if filled := int(np.isnan(measured[whole]).sum()):
        notes.append(f"Filled {counted(filled, 'day')} by interpolation across short gaps.")
    return FlowYears(tuple(table.index[whole].tolist()), joined[whole], tuple(notes))
