"""Each year's temperature and discharge along the reach: from gauges, or generated and assumed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Phrase, Setting, naming
from shad_abm.common.plain import counted
from shad_abm.companions.larvae.course import Course
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.companions.larvae.stations import Station, between, read_stations
from shad_abm.environment.climate import span_of_years
from shad_abm.environment.gauges.years import years_in_words
from shad_abm.environment.record import columns_by_table
from shad_abm.environment.temperature import DAYS, generate_c
from shad_abm.lifecycle.larval.water import (
    discharges_along_m3_s,
    hydrograph_m3_s,
    temperatures_along_c,
)
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed, replicate_key
from shad_abm.river.river import River

USUAL_YEARS = 20
MOST_YEARS = 500
MOST_KM_YEARS = 100_000


class Water:
    """Years are the calendar's if there is any gauge, and otherwise count from 1."""

    def __init__(
        self,
        river: River,
        course: Course,
        parameters: Parameters,
        temperature: Any,
        discharge: Any,
        years: int | str | None,
        seed: int | None,
    ) -> None:
        self.course, self.parameters = course, parameters
        self.thermometers = read_stations("temperature", temperature, course, parameters)
        self.flow_gauges = read_stations("discharge", discharge, course, parameters)
        self._stations = [*self.thermometers, *self.flow_gauges]
        self.years = _years(self._stations, years)
        if len(self.years) > MOST_YEARS or len(self.years) * course.km.size > MOST_KM_YEARS:
            raise InputError(
                f"{counted(len(self.years), 'year')} of {course.km.size:,} km is past the limit "
                f"of {MOST_YEARS} years and {MOST_KM_YEARS:,} km-years.",
                remedy=naming(
                    "Give fewer {}, or a shorter reach with {first_km} and {last_km}.",
                    Setting("years"),
                ),
            )
        seed = as_seed(seed)
        self.seed = None if self.thermometers else seed
        if self.seed is not None:
            days = parameters.days()
            days_before = parameters.first_day - 1 if days[-1] > DAYS else 0
            normals, no_trend = river.file.temperature, np.zeros(len(self.years))
            years_c = generate_c(normals, days_before, no_trend, replicate_key(self.seed, 0))
            self._generated_c = dict(
                zip(self.years, years_c[:, days - 1 - days_before], strict=True)
            )

    def temperature_c(self, year: int) -> np.ndarray:
        """By day and cell."""
        course, parameters = self.course, self.parameters
        heights = course.height(course.km)
        if not self.thermometers:
            along_c = temperatures_along_c(parameters, self._generated_c[year], heights)
        elif anchor := self._anchor(self.thermometers, year):
            along_c = temperatures_along_c(parameters, anchor[0], heights, anchor[1])
        else:
            along_c = between(self.thermometers, year, course.km)
        return np.maximum(along_c + parameters.warming_c, 0.0)

    def discharge_m3_s(self, year: int) -> np.ndarray:
        """By day and cell. Water that a tide pushes upstream counts as still."""
        course, parameters = self.course, self.parameters
        heights = course.height(course.km)
        if not self.flow_gauges:
            assumed_m3_s = hydrograph_m3_s(parameters, (parameters.days() - 1) % DAYS + 1)
            return discharges_along_m3_s(parameters, assumed_m3_s, heights)
        if anchor := self._anchor(self.flow_gauges, year):
            along_m3_s = discharges_along_m3_s(parameters, anchor[0], heights, anchor[1])
        else:
            along_m3_s = between(self.flow_gauges, year, course.km)
        return np.maximum(along_m3_s, 0.0)

    def _anchor(self, stations: list[Station], year: int) -> tuple[np.ndarray, float] | None:
        """The season and the height of a lone gauge whose place is known."""
        station, *others = stations
        if others or station.km is None:
            return None
        return station.seasons.loc[year].to_numpy(), float(self.course.height(station.km))

    def notes(self) -> Iterator[str]:
        parameters = self.parameters
        cooler = f"{parameters.temperature_drop_c:g} °C cooler at the top than at the bottom"
        if self.thermometers:
            yield _source("Temperature", self.thermometers, cooler)
        else:
            yield caution(
                f"Temperatures are generated from the river's normals with seed {self.seed}, so "
                f"they are those of no real year. The water is assumed {cooler}."
            )
        if parameters.warming_c:
            yield f"Every temperature is then moved by {parameters.warming_c:+g} °C."
        if self.flow_gauges:
            lower = f"{100 * parameters.discharge_drop:g}% lower at the top than at the bottom"
            yield _source("Discharge", self.flow_gauges, lower)
        else:
            yield Note(
                f"Discharge is assumed, not measured: {parameters.hydrograph_in_words()}.",
                "The default is of the Connecticut's size, and may not suit this river.",
                Phrase("For a record, give {}.", Setting("discharge", "FILE")),
            )
        if any((gauge.seasons.loc[self.years] <= 0).any(axis=None) for gauge in self.flow_gauges):
            yield (
                "Where discharge is zero or upstream nothing drifts, and zooplankton is that of "
                "1,000 m³/s, as in the paper."
            )
        if self._stations:
            yield (
                f"The years used, which every record covers, are "
                f"{years_in_words(np.array(self.years))}."
            )
        yield from (note for station in self._stations for note in station.notes)

    def columns(self) -> dict[str, Any]:
        return columns_by_table({station.name: station.columns for station in self._stations})

    def stored(self) -> dict[str, list[dict[str, Any]]]:
        """The gauges' seasons as they were used, for the record of a run."""
        kinds = {"temperature_c": self.thermometers, "discharge_m3_s": self.flow_gauges}
        return {
            kind: [
                {"name": name, "km": km, "seasons": seasons.loc[self.years].to_numpy().tolist()}
                for name, km, seasons, *_ in stations
            ]
            for kind, stations in kinds.items()
        }


def _source(what: str, stations: list[Station], assumed: str) -> str:
    first, *others = stations
    if first.km is None:
        return Note(
            f"{what} is that of {first.name} all along the reach.",
            remedy="To let it vary, give the gauge's km, or several gauges.",
        )
    places = ", ".join(f"{station.name} at km {station.km:g}" for station in stations)
    if others:
        return f"{what} follows straight lines between {places}, and is level beyond them."
    return f"{what} is that of {places}, and is assumed {assumed}."


def _years(stations: list[Station], years: int | str | None) -> list[int]:
    if not stations:
        if isinstance(years, str) and "-" in years[1:]:
            raise InputError("years: a span needs a gauge. Add one, or give a count such as 20.")
        count = whole_in("years", USUAL_YEARS if years is None else years, (1, MOST_YEARS))
        return list(range(1, count + 1))
    shared = sorted(set.intersection(*(set(station.seasons.index) for station in stations)))
    if not shared:
        each = "; ".join(f"{s.name} covers {years_in_words(s.seasons.index)}" for s in stations)
        raise InputError(f"the gauges share no season: {each}. Give records of the same years.")
    with located("years (with a gauge, these are calendar years)"):
        span = span_of_years(years)
        chosen = [y for y in shared if span is None or int(span[:4]) <= y <= int(span[5:])]
        if not chosen:
            raise InputError(
                f"no season in {span}. Choose from {years_in_words(np.array(shared))}."
            )
    return chosen
