"""Where a run's temperatures come from: the river's normals or a record, and any warming."""

import re
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Mention, Phrase, Setting, joined, naming
from shad_abm.environment.gauges.years import SEASON, fit_normals, whole_years
from shad_abm.environment.record import Record, as_record
from shad_abm.environment.temperature import (
    DAYS,
    WARMING_BOUNDS_C_PER_DECADE,
    Normals,
    daily_normals_c,
    generate_c,
)
from shad_abm.parameters.declare import Declared, declare
from shad_abm.parameters.luck import draw_yearly
from shad_abm.parameters.values import Distribution, number

MOST_WARMING_C = 20
_USUAL_WINDOW = (61, 200)
_MIDYEAR = 182
_ANY_YEAR = Distribution("uniform", (0.0, 1.0))


def _rate_or_name(value: object) -> float | str:
    return (
        value.strip() if isinstance(value, str) and value.strip()[:1].isalpha() else number(value)
    )


def span_of_years(value: object) -> str | None:
    if value is None:
        return None
    years = re.fullmatch(r"\[?\(?(\d{4})(?:\s*(?:[-\u2013:,]|to)\s*(\d{4}))?\)?]?", str(value))
    if not years or (years[2] or years[1]) < years[1]:
        raise InputError(f'{value!r} is not a span of years. Write one such as "2008-2013".')
    return f"{years[1]}-{years[2] or years[1]}"


_NO_TREND = Note(
    "",
    "A trend in the record is not followed.",
    Phrase("For that, use {}.", Setting("temperature_use", "sequence")),
)


class Climate(Declared):
    temperature: Annotated[
        Record | None,
        PlainValidator(as_record),
        PlainSerializer(lambda record: record and record.stored()),
    ] = declare(
        None,
        "A gauge file, or from Python a Series, in place of the river's normals",
        source="the user",
    )
    temperature_use: Literal["fit", "resample", "sequence"] = declare(
        "fit",
        "Fit the generator to the record, draw its whole years at random, or follow it in order",
        source="this model",
    )
    temperature_years: Annotated[str | None, PlainValidator(span_of_years)] = declare(
        None, "The calendar years of the record to use, such as 2008-2013", source="the user"
    )
    warming: Annotated[float | str, PlainValidator(_rate_or_name)] = declare(
        0.0,
        "Warming of the water from year 1 on; or the name of a river's trend, such as rcp85",
        unit="°C a decade",
        bounds=WARMING_BOUNDS_C_PER_DECADE,
        source="the user, or the river file",
    )


class Weather(NamedTuple):
    """The source of a run's temperatures. Its years are the model's, and need not be calendar's."""

    days_before: int  # between 1 January and the first day of the model's year
    normals: Normals
    years_c: np.ndarray | None  # a record's whole years, which stand in for the generator
    in_order: bool = False
    warming_c_per_decade: float = 0.0
    notes: tuple[str, ...] = ()
    calendar_years: tuple[int, ...] = ()  # in which the rows of years_c start

    def draw_c(self, key: int, years: int) -> np.ndarray:
        """One replicate's temperatures, by year and day."""
        warming_c = self.warming_c_per_decade * np.arange(years) / 10
        if self.years_c is None:
            return generate_c(self.normals, self.days_before, warming_c, key)
        return np.maximum(self.years_c[self.draw_rows(key, years)] + warming_c[:, None], 0.0)

    def draw_rows(self, key: int, years: int) -> np.ndarray:
        """Which of a record's whole years each of a replicate's years takes."""
        if self.in_order:
            return np.arange(years)
        return any_rows(key, "temperature_year", years, len(self.calendar_years))

    def usual_c(self) -> np.ndarray:
        """An average year, before warming."""
        if self.years_c is None:
            return np.roll(daily_normals_c(self.normals), -self.days_before)
        return self.years_c.mean(axis=0)


def any_rows(key: int, name: str, years: int, n_rows: int) -> np.ndarray:
    """For each year, one of a table's rows at random."""
    return (draw_yearly(_ANY_YEAR, key, name, years) * n_rows).astype(int)


def weather_for(
    normals: Normals, climate: Climate, window: tuple[int, int], years: int, first_year: int = 1
) -> Weather:
    """The weather of a river with these normals, whose fish arrive within `window`.

    `first_year` is what year 1 is called. A record in sequence starts there, if it can.
    """
    first, last = window
    # A run that starts in autumn or winter must not be cut in two by New Year.
    days_before = first - 1 if last < first or first > _MIDYEAR else 0
    weather = Weather(days_before, normals, None)
    record, use, span = climate.temperature, climate.temperature_use, climate.temperature_years
    if record is not None:
        season = SEASON if window == _USUAL_WINDOW else window
        with located(f"temperature: {record.name}"):
            curve = (normals.days, normals.normal_c)
            weather = _from_record(record, use, span, days_before, season, curve, years, first_year)
    elif use != "fit" or span is not None:
        name = "temperature_years" if span else "temperature_use"
        raise InputError(
            Phrase("{} needs a record.", Mention(name)),
            remedy=Phrase("Add {}, or drop it.", Setting("temperature", "FILE")),
        )
    with located("warming"):
        return _warmed(weather, _rate(climate.warming, normals), years, first_year)


def _rate(warming: float | str, normals: Normals) -> float:
    if not isinstance(warming, str):
        return warming
    trends = normals.warming_c_per_decade
    if not trends:
        raise InputError(f"this river has no trend called {warming!r}. Give °C a decade, as 0.3.")
    return trends[match("trend", warming, trends, "Or give °C a decade.")]


def _warmed(weather: Weather, rate: float, years: int, first_year: int) -> Weather:
    total_c = rate * (years - 1) / 10
    if abs(total_c) > MOST_WARMING_C:
        raise InputError(
            f"{rate:g} °C a decade comes to {total_c:.0f} °C by year {years}, and the limit is "
            f"{MOST_WARMING_C}. Lower it, or the years."
        )
    if rate == 0:
        return weather
    note = (
        f"The water {'warms' if rate > 0 else 'cools'} by {abs(rate):g} °C a decade, or "
        f"{abs(total_c):.1f} °C by year {first_year + years - 1}"
        + (", on top of any trend in the record" if weather.in_order else "")
        + "."
    )
    return weather._replace(
        warming_c_per_decade=rate, notes=(*weather.notes, Note(note, about="warming"))
    )


@lru_cache(maxsize=16)
def _from_record(
    record: Record,
    use: str,
    span: str | None,
    days_before: int,
    season: tuple[int, int],
    curve: tuple[tuple[float, ...], tuple[float, ...]],
    years: int,
    first_year: int,
) -> Weather:
    series_c = record.series_c()
    if span is not None:
        held = f"{series_c.index[0].year}-{series_c.index[-1].year}"
        series_c = series_c[span[:4] : span[5:]]
        if series_c.empty:
            raise InputError(
                f"has no day in {span}.",
                remedy=naming("Choose {temperature_years} within {}.", held),
            )
    rivers = Normals(days=curve[0], normal_c=curve[1])
    fallback_c = daily_normals_c(rivers)
    source = f"{record.name} ({series_c.index[0]:%Y-%m-%d} to {series_c.index[-1]:%Y-%m-%d})"
    if use == "fit":
        fitted, notes = fit_normals(series_c, fallback_c, season)
        how = _NO_TREND.but(fact=f"Temperatures come from a generator fitted to {source}.")
        return Weather(days_before, fitted, None, notes=(how, *record.told(notes)))

    table, notes = whole_years(series_c, days_before + 1, season, fallback_c)
    if table.empty:
        raise InputError(
            joined(" ", ["has no whole year.", *notes]),
            remedy=Phrase("Try {}.", Setting("temperature_use", "fit")),
        )
    if use == "resample":
        how = _NO_TREND.but(
            fact=f"Each year's temperatures are drawn from the whole years of {source}, of which "
            f"there {'is only one' if len(table) == 1 else f'are {len(table)}'}."
        )
    else:
        if span is None and first_year in table.index:
            table = table.loc[first_year:]
        first = int(table.index[0])
        unbroken = int((table.index == first + np.arange(len(table))).sum())
        if unbroken < years:
            raise InputError(
                f"has {unbroken} whole year(s) in a row from {first}, but the run needs {years}."
                + Phrase.of(*(Phrase(" {}", note) for note in notes)),
                remedy=naming(
                    "Lower the years, start later with {temperature_years}, or use {}.",
                    Setting("temperature_use", "resample"),
                ),
            )
        start = f"from {first}" if first == first_year else f"with {first} as year {first_year}"
        how = Note(f"Temperatures follow {source} in every replicate, {start}.")
    years_c = np.ascontiguousarray(table.to_numpy(float)).reshape(-1, DAYS)
    told, dated = (how, *record.told(notes)), tuple(table.index.tolist())
    return Weather(days_before, rivers, years_c, use == "sequence", 0.0, told, dated)
