"""Gauges along the river, each cut into the seasons that it covers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.companions.larvae.course import Course
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.environment.gauges.years import (
    LEAST_MEASURED_SHARE,
    LONGEST_INTERPOLATED_DAYS,
    bridged,
    by_year_and_day,
    days_in_words,
    years_in_words,
)
from shad_abm.environment.record import gauge_from, gauge_notes
from shad_abm.parameters.declare import check_bounds
from shad_abm.parameters.values import number

MOST_GAUGES = 50
FARTHEST_KM = 200
_SERIES = {"temperature": ("temperature_c", "00010"), "discharge": ("discharge_m3_s", "00060")}


class Station(NamedTuple):
    name: str
    km: float | None
    seasons: pd.DataFrame  # a row for each usable year, and a column for each day of the season
    notes: list[str]
    columns: dict[str, str]


def read_stations(kind: str, given: Any, course: Course, parameters: Parameters) -> list[Station]:
    """The "temperature" or "discharge" gauges, lowest first, from one source or a dict by km."""
    if given is None:
        return []
    by_km = isinstance(given, Mapping) and not any(folded(key) == "file" for key in given)
    with located(kind):
        if isinstance(given, list | tuple):
            raise InputError("give several gauges as a dict by km, as in {139: 'a.csv', 229: ...}.")
        if not by_km:
            return [_station(kind, None, given, parameters)]
        if not 1 <= len(given) <= MOST_GAUGES:
            raise InputError(f"there are {len(given)} gauges. Give from 1 to {MOST_GAUGES}.")
        sources = {_km(place, course): source for place, source in given.items()}
        if len(sources) < len(given):
            raise InputError("two gauges are at one km. Keep one, or correct the km.")
        return [_station(kind, km, sources[km], parameters) for km in sorted(sources)]


def _km(place: object, course: Course) -> float:
    with located(f"a gauge's km, on or near the reach ({course.span})"):
        km = number(place)
        check_bounds(km, (max(0, course.km[0] - FARTHEST_KM), course.km[-1] + 1 + FARTHEST_KM))
    return km


def _station(kind: str, km: float | None, source: Any, parameters: Parameters) -> Station:
    gauge = gauge_from(source, kind)
    attribute, code = _SERIES[kind]
    daily = getattr(gauge, attribute)
    with located(gauge.name):
        if daily.empty:
            raise InputError(
                f"holds no {kind}. {gauge.reading}",
                remedy=f"Give a record that has some (at a USGS site, parameter {code}), or say "
                "what it holds with its unit.",
            )
        seasons, notes = _seasons(daily, parameters)
    where = "" if km is None else f" at km {km:g}"
    name = f"{kind.capitalize()}{where}, {gauge.name}"
    told = gauge_notes(name, gauge.reading, [*gauge.notes, *notes])
    return Station(gauge.name, km, seasons, [*told], gauge.columns)


def _seasons(daily: pd.Series, parameters: Parameters) -> tuple[pd.DataFrame, list[str]]:
    n_days, longest = parameters.days().size, LONGEST_INTERPOLATED_DAYS
    years = by_year_and_day(daily, parameters.first_day)
    measured = years.iloc[:, :n_days].notna()
    joined = bridged(years.to_numpy().ravel(), longest).reshape(years.shape)
    seasons = pd.DataFrame(joined[:, :n_days], years.index, measured.columns)
    # A logger that goes in a few days late, or comes out early, leaves nothing to draw a line to.
    for fill in (pd.DataFrame.bfill, pd.DataFrame.ffill):
        seasons = fill(seasons, axis=1, limit=longest, limit_area="outside")
    usable = seasons.notna().all(axis=1) & (measured.mean(axis=1) >= LEAST_MEASURED_SHARE)
    season = days_in_words(parameters.first_day, parameters.last_day)
    rule = (
        f"A year needs {LEAST_MEASURED_SHARE:.0%} of the days from {season}, and no gap of over "
        f"{longest} days."
    )
    if not usable.any():
        counts = measured.sum(axis=1)
        best = f" The fullest, {counts.idxmax()}, has {counts.max()} of {n_days}."
        raise InputError(
            f"the record ({daily.index[0]:%Y-%m-%d} to {daily.index[-1]:%Y-%m-%d}) misses the "
            f"season in every year. {rule}{best * bool(counts.max())}",
            remedy=Phrase(
                "Give a fuller record, or move the season with {} and {}.",
                Setting("first_day", "DAY"),
                Setting("last_day", "DAY"),
            ),
        )
    notes = []
    if (thin := measured.any(axis=1) & ~usable).any():
        notes.append(f"Left out {years_in_words(years.index[thin])}. {rule}")
    gaps = (~measured[usable]).sum(axis=1)
    if gaps.any():
        notes.append(
            f"Filled {counted(int(gaps.sum()), 'day')} in "
            f"{years_in_words(gaps.index[gaps > 0])}, by a "
            "straight line across each short gap, or from the nearest day at a season's end."
        )
    return seasons[usable], notes


def between(stations: list[Station], year: int, km: np.ndarray) -> np.ndarray:
    """By day and cell: a straight line from gauge to gauge, and level beyond the outermost."""
    places = [station.km or 0.0 for station in stations]
    daily = np.array([station.seasons.loc[year] for station in stations])
    return np.array([np.interp(km, places, values) for values in daily.T])
