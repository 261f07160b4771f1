"""A gauge's record, once read."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shad_abm.common.plain import counted, wrapped


@dataclass(frozen=True, eq=False, repr=False)
class Gauge:
    """Daily water temperature and discharge, on the days that have a value."""

    name: str
    temperature_c: pd.Series
    discharge_m3_s: pd.Series
    notes: list[str]
    """What was read, dropped, filled and assumed."""
    site: str | None = None
    reading: str = ""
    """What a row was taken to be, and which column was used for what."""
    columns: dict[str, str] = field(default_factory=dict)
    """Each heading's role."""

    @property
    def summary(self) -> dict[str, Any]:
        """The record in brief, ready for JSON. The keys at the top describe temperature."""
        return {
            "name": self.name,
            "site": self.site,
            **_extent(self.temperature_c, "c"),
            "discharge": _extent(self.discharge_m3_s, "m3_s"),
            "reading": self.reading,
            "columns": dict(self.columns),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        return "\n".join(
            [
                self.name + (f", site {self.site}" if self.site else ""),
                "",
                *[wrapped(self.reading), ""] * bool(self.reading),
                wrapped(_described(self.temperature_c, "°C"), "Temperature: "),
                wrapped(_described(self.discharge_m3_s, "m³/s"), "Discharge:   "),
                "",
                *(wrapped(note, "- ") for note in self.notes),
            ]
        )

    __repr__ = __str__


def _extent(daily: pd.Series, unit: str) -> dict[str, Any]:
    keys = ["first", "last", f"mean_{unit}", f"min_{unit}", f"max_{unit}"]
    if daily.empty:
        return {"days": 0, **dict.fromkeys(keys)}
    ends = [day.date().isoformat() for day in daily.index[[0, -1]]]
    figures = [float(daily.mean()), float(daily.min()), float(daily.max())]
    return {"days": len(daily), **dict(zip(keys, [*ends, *figures], strict=True))}


def _described(daily: pd.Series, unit: str) -> str:
    if daily.empty:
        return "none."
    first, last = daily.index[[0, -1]]
    absent = (last - first).days + 1 - len(daily)
    return (
        f"{counted(len(daily), 'day')} from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
        + (f", with {counted(absent, 'day')} missing" if absent else "")
        + f". Mean {daily.mean():,.2f} {unit}, from {daily.min():,.2f} to {daily.max():,.2f}."
    )
