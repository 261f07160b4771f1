"""Whether a record, once read, looks like one river's water through its seasons."""

import numpy as np
import pandas as pd

from shad_abm.common.errors import warn
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.plain import counted
from shad_abm.environment.gauges.tracks import Track
from shad_abm.files.sheets.headings import has_word

_COLD_MONTHS, _WARM_MONTHS = (12, 1, 2, 3, 4), (6, 7, 8, 9)
_LEAST_DAYS = 20
_WRONG_WAY_C = 3.0
# From one day to the next, a river's mean moves by about half a degree, and the air's by two.
_AIRY_STEP_C = 1.5
_RAINY_STEP_C = 1.0  # Less is enough where the table is one of weather.
_STRAY_YEARS = 10
_STRAY_SHARE = 0.05
_WHERE = "Check where the sensor lay."


def _gaps(daily: pd.Series) -> np.ndarray:
    return np.diff(daily.index.to_numpy()).astype("timedelta64[D]").astype(int)


def _usual_step_c(daily_c: pd.Series) -> float:
    steps_c = np.abs(np.diff(daily_c.to_numpy()))[_gaps(daily_c) == 1]
    return float(np.median(steps_c)) if len(steps_c) >= _LEAST_DAYS else 0.0


def _is_beside(weather: str, track: Track) -> bool:
    """Whether a column that does not say that it is the water's stands beside one of weather."""
    of_water = has_word(r"wa[ts]+er\w*|w\w{0,2}te?mp|00010|stream|river", track.label)
    return not of_water and any(has_word(weather, heading) for heading in track.sheet.cells)


def is_the_airs(daily_c: pd.Series, track: Track) -> bool:
    """A catchment's flow often comes with its rain, and a temperature that is not the river's."""
    rainy = _is_beside(r"prec|precip\w*|prcp|rain\w*", track)
    return rainy and _usual_step_c(daily_c) > _RAINY_STEP_C


def check_plausible(daily_c: pd.Series, track: Track, name: str, notes: list[str]) -> None:
    months = daily_c.index.month
    cold_c, warm_c = daily_c[months.isin(_COLD_MONTHS)], daily_c[months.isin(_WARM_MONTHS)]
    if (
        min(len(cold_c), len(warm_c)) >= _LEAST_DAYS
        and cold_c.mean() > warm_c.mean() + _WRONG_WAY_C
    ):
        fact = (
            f"The seasons are the wrong way round: December to April averages {cold_c.mean():.1f} "
            f"°C, and June to September {warm_c.mean():.1f}."
        )
        note = Note(fact, "The dates or the column may be wrong.", "Check both.", Gravity.GRAVE)
        notes.append(note)
        warn(note.led_by(name))
    if (step_c := _usual_step_c(daily_c)) > _AIRY_STEP_C:
        fact = f"The temperature usually moves {step_c:.1f} °C from one day to the next."
        notes.append(Note(fact, "That is more like air than water.", _WHERE))
    if _is_beside("rh|hum|humidity", track):
        fact = f"{track.label!r} stands beside a column of humidity."
        notes.append(Note(fact, "It may be the air's temperature.", _WHERE))
    for place in np.flatnonzero(_gaps(daily_c) > 365 * _STRAY_YEARS):
        strays = min(daily_c.index[: place + 1], daily_c.index[place + 1 :], key=len)
        if len(strays) <= _STRAY_SHARE * len(daily_c):
            fact = (
                f"Kept {counted(len(strays), 'day')} from {strays[0]:%Y-%m-%d}, over "
                f"{_STRAY_YEARS} years from the rest."
            )
            notes.append(Note(fact, "The logger's clock may have been wrong.", "Check the dates."))
