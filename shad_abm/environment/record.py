"""A user's daily temperatures as a parameter: small enough to send to workers and to store."""

import datetime
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.common.notes import Note, as_note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.open_points import OF_A_READING

if TYPE_CHECKING:
    from shad_abm.environment.gauges.gauge import Gauge

READING = ("file", "site", "column", "unit", "date_order", "century", "sheet", "role")
_PLAUSIBLE_C = (-5, 50)


@dataclass(frozen=True, repr=False)
class Daily:
    """What is kept of a gauge beside its values. Equal records hash alike, and are fitted once."""

    name: str
    first_date: datetime.date
    notes: tuple[Note, ...]
    reading: str  # Empty in a record that an earlier release stored.
    columns: tuple[tuple[str, str], ...]

    def told(self, more: Iterable[str] = ()) -> list[Note]:
        return gauge_notes(self.name, self.reading, [*self.notes, *more])

    def described(self, key: str, days: object) -> dict[str, Any]:
        """The stored form, with the values under this key."""
        plain = (note.to_json() if note.risk or note.remedy else str(note) for note in self.notes)
        head = {"name": self.name, "first_date": self.first_date.isoformat(), key: days}
        read = {"reading": self.reading, "columns": dict(self.columns)} if self.reading else {}
        return head | {"notes": list(plain)} | read


def gauge_notes(name: str, reading: str, said: Iterable[str]) -> list[Note]:
    """The reading, then what was done to the record in one note, then each that has a risk."""
    notes = list(map(as_note, said))
    done = " ".join(note.fact for note in notes if not note.risk)
    told = [Note(reading, about=OF_A_READING), Note(done), *(note for note in notes if note.risk)]
    return [note.led_by(name) for note in told if note]


def only_days(stored: Any) -> Any:
    """A parameter's stored value, less the words of a record, which a release may change."""
    if not (isinstance(stored, dict) and stored.keys() & {"daily_c", "daily_m3_s"}):
        return stored
    return {k: v for k, v in stored.items() if k not in ("notes", "reading", "columns")}


def columns_of(settings: Any, **others: Mapping[str, str]) -> dict[str, Any]:
    """The key `columns` of a summary, if any table was read."""
    records = {kind: getattr(settings, kind) for kind in ("temperature", "discharge")}
    tables = others | {kind: dict(r.columns) for kind, r in records.items() if r and r.columns}
    return columns_by_table(tables)


def columns_by_table(tables: Mapping[str, Mapping[str, str]]) -> dict[str, Any]:
    """A heading that two tables have in different roles takes the later one's name in front."""
    columns: dict[str, str] = {}
    for name, table in tables.items():
        for heading, role in table.items():
            columns[heading if columns.get(heading, role) == role else f"{name}:{heading}"] = role
    return {"columns": columns} if columns else {}


def about_gauge(gauge: "Gauge", daily: pd.Series) -> dict[str, Any]:
    """The fields of `Daily`, for one of a gauge's series."""
    return {
        "name": gauge.name,
        "first_date": daily.index[0].date(),
        "notes": tuple(map(as_note, gauge.notes)),
        "reading": gauge.reading,
        "columns": tuple(gauge.columns.items()),
    }


@contextmanager
def about_stored(value: Any, key: str, setting: str) -> Iterator[dict[str, Any]]:
    """The fields of `Daily`, for a block that reads the stored values and may find them damaged."""
    keys = set(value) - {"reading", "columns"} if isinstance(value, Mapping) else None
    if keys != {"name", "first_date", key, "notes"}:
        remedy = Phrase("Give it with {}.", Setting(setting, "FILE"))
        raise InputError("a gauge record cannot be named here.", remedy=remedy)
    try:
        notes = (Note.from_json(n) if isinstance(n, dict) else Note(str(n)) for n in value["notes"])
        yield {
            "name": str(value["name"]),
            "first_date": datetime.date.fromisoformat(str(value["first_date"])),
            "notes": tuple(notes),
            "reading": str(value.get("reading", "")),
            "columns": tuple((str(h), str(r)) for h, r in value.get("columns", {}).items()),
        }
    except (TypeError, ValueError, AttributeError, KeyError):
        raise InputError("the stored record is damaged.", remedy="Restore the original.") from None


@dataclass(frozen=True)
class Record(Daily):
    packed_c: bytes  # a float a day, and NaN where there is none

    def __repr__(self) -> str:
        return f"<temperatures from {self.name}>"

    def series_c(self) -> pd.Series:
        daily_c = np.frombuffer(self.packed_c)
        return pd.Series(daily_c, pd.date_range(self.first_date, periods=daily_c.size)).dropna()

    def stored(self) -> dict[str, Any]:
        daily_c = np.frombuffer(self.packed_c).tolist()
        return self.described("daily_c", [None if np.isnan(day) else day for day in daily_c])


def as_record(value: Any) -> Record | None:
    """A record, or one in its stored form. This never opens a file: a river file must not."""
    if value is None or isinstance(value, Record):
        return value
    with about_stored(value, "daily_c", "temperature") as about:
        daily_c = np.array(value["daily_c"], float)
        wild = (daily_c < _PLAUSIBLE_C[0]) | (daily_c > _PLAUSIBLE_C[1])
        if daily_c.ndim != 1 or wild.any() or np.isnan(daily_c).all():
            raise ValueError
        return Record(**about, packed_c=daily_c.tobytes())


def gauge_from(source: object, kind: str, folder: Path = Path()) -> "Gauge":
    """From a file, a Series, a Gauge, or a table of a `file` and how to read it."""
    # Most runs have no gauge, and need not load its readers.
    from shad_abm.environment.gauges.gauge import Gauge
    from shad_abm.environment.gauges.read import read_gauge
    from shad_abm.files.sheets.told import Told, pairs

    options: dict[str, Any] = {}
    if isinstance(source, Mapping):
        options = {match("key", key, READING): value for key, value in source.items()}
        if "file" not in options:
            raise InputError('name the record, as in file = "gauge.csv".')
        source = options.pop("file")
    # A command may read other tables too, so a question about this one names it.
    roles = pairs(options.get("role")).items()
    options["role"] = Told({h.removeprefix(f"{kind}:"): role for h, role in roles}, f"{kind}:")
    if isinstance(source, str | os.PathLike):
        source = folder / Path(source).expanduser()
    return source if isinstance(source, Gauge) else read_gauge(source, **options)  # type: ignore[arg-type]


def read_record(source: object, folder: Path = Path()) -> Record | None:
    """From its stored form, or from anything that `gauge_from` takes."""
    stored = isinstance(source, Mapping) and "daily_c" in source
    if stored or source is None or isinstance(source, Record):
        return as_record(source)
    gauge = gauge_from(source, "temperature", folder)
    if gauge.temperature_c.empty:
        raise InputError(
            f"{gauge.name} holds discharge but no water temperature.",
            remedy="Give a record that has some; at a USGS site that is parameter 00010.",
        )
    daily_c = gauge.temperature_c.asfreq("D")
    return Record(**about_gauge(gauge, daily_c), packed_c=daily_c.to_numpy(float).tobytes())
