"""A user's daily temperatures as a parameter: small enough to send to workers and to store."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import match

if TYPE_CHECKING:
    from shad_abm.environment.gauges.gauge import Gauge

READING = ("file", "site", "column", "unit", "date_order", "century", "sheet")
_STORED = {"name", "first_date", "daily_c", "notes"}
_PLAUSIBLE_C = (-5, 50)


@dataclass(frozen=True)
class Record:
    """Equal records hash alike, so what is fitted to one is fitted once."""

    name: str
    first_date: datetime.date
    packed_c: bytes  # a float a day, and NaN where there is none
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<temperatures from {self.name}>"

    def series_c(self) -> pd.Series:
        daily_c = np.frombuffer(self.packed_c)
        return pd.Series(daily_c, pd.date_range(self.first_date, periods=daily_c.size)).dropna()

    def stored(self) -> dict[str, Any]:
        daily_c = np.frombuffer(self.packed_c).tolist()
        return {
            "name": self.name,
            "first_date": self.first_date.isoformat(),
            "daily_c": [None if np.isnan(value) else value for value in daily_c],
            "notes": list(self.notes),
        }


def as_record(value: object) -> Record | None:
    """A record, or one in its stored form. This never opens a file: a river file must not."""
    if value is None or isinstance(value, Record):
        return value
    if not isinstance(value, Mapping) or set(value) != _STORED:
        raise InputError("a gauge record cannot be named here. Give it with --temperature FILE.")
    try:
        daily_c = np.array(value["daily_c"], float)
        first_date = datetime.date.fromisoformat(str(value["first_date"]))
        notes = tuple(map(str, value["notes"]))
        wild = (daily_c < _PLAUSIBLE_C[0]) | (daily_c > _PLAUSIBLE_C[1])
        if daily_c.ndim != 1 or wild.any() or np.isnan(daily_c).all():
            raise ValueError
    except (TypeError, ValueError):
        raise InputError("the stored record is damaged. Restore the original.") from None
    return Record(str(value["name"]), first_date, daily_c.tobytes(), notes)


def gauge_from(source: object, folder: Path) -> "Gauge":
    """From a file, a Series, a Gauge, or a table of a `file` and how to read it."""
    # Most runs have no gauge, and need not load its readers.
    from shad_abm.environment.gauges.gauge import Gauge
    from shad_abm.environment.gauges.read import read_gauge

    options: dict[str, Any] = {}
    if isinstance(source, Mapping):
        options = {match("key", key, READING): value for key, value in source.items()}
        if "file" not in options:
            raise InputError('name the record, as in file = "gauge.csv".')
        source = options.pop("file")
    if isinstance(source, str | os.PathLike):
        source = folder / Path(source).expanduser()
    return source if isinstance(source, Gauge) else read_gauge(source, **options)  # type: ignore[arg-type]


def read_record(source: object, folder: Path = Path()) -> Record | None:
    """From its stored form, or from anything that `gauge_from` takes."""
    stored = isinstance(source, Mapping) and "daily_c" in source
    if stored or source is None or isinstance(source, Record):
        return as_record(source)
    gauge = gauge_from(source, folder)
    if gauge.temperature_c.empty:
        raise InputError(
            f"{gauge.name} holds discharge but no water temperature. Give a record that has "
            "some; at a USGS site that is parameter 00010."
        )
    daily_c = gauge.temperature_c.asfreq("D")
    packed_c = daily_c.to_numpy(float).tobytes()
    return Record(gauge.name, daily_c.index[0].date(), packed_c, tuple(gauge.notes))
