"""A track's numbers with their times, without the values that the file itself disowns."""

import re

import numpy as np
import pandas as pd

from shad_abm.common.plain import counted
from shad_abm.environment.gauges.calendar import Calendar
from shad_abm.environment.gauges.dates import read_times
from shad_abm.environment.gauges.headings import DISCHARGE, TEMPERATURE
from shad_abm.environment.gauges.tracks import Track

# The second line is what the USGS writes in place of a value.
_NO_VALUE = (
    *("na", "n/a", "#n/a", "nan", "null", "none", "nd", "m", "missing", "err", "error"),
    *("ice", "eqp", "ssn", "dis", "mnt", "bkw", "rat", "fld", "dry", "pr", "zfl", "tst", "***"),
    *("-", "--", "---", "\u2013", "\u2014", ".", "?", "no data", "<na>"),
)
_DISOWNED = re.compile(r"\b(eqp|equip|dis|discontinued|mnt|maint|ssn|seasonal|dry)\b", re.I)
_ICE = re.compile(r"\bice\b", re.I)
_PROVISIONAL = re.compile(r"\b(P|(?i:provisional))\b")
_ESTIMATED = re.compile(r"\b(e|(?i:estimated))\b")
_SENTINELS = (-999999, -99999, -9999.9, -9999, -999.99, -999.9, -999, -99.99, -99.9, -99, 999999)
# A river can flow at these rates, but they are no temperature in either scale.
_HIGH_SENTINELS = (99.9, 99.99, 999, 999.9, 9999, 99999, -888.88, -888.9)


class Reader:
    """Reads the tracks of one file, keeping notes and working out each row's time only once."""

    def __init__(self, calendar: Calendar) -> None:
        self.notes: list[str] = []
        self.labels: set[str] = set()
        self._calendar = calendar
        self._times: dict[int, pd.Series] = {}

    def times(self, track: Track) -> pd.Series:
        cells = track.sheet.cells
        if id(cells) not in self._times:
            self._times[id(cells)] = read_times(cells, self._calendar, self.notes)
        return self._times[id(cells)]

    def readings(self, tracks: list[Track]) -> pd.Series:
        """The values of one series, on their times, in the file's order and unit."""
        self.labels.update(track.label for track in tracks)
        return pd.concat([_readings(track, self.times(track), self.notes) for track in tracks])


def _tally(cells: pd.Series) -> str:
    return ", ".join(f"{word} ({count:,})" for word, count in cells.value_counts().head(8).items())


def _matching(cells: pd.Series, pattern: re.Pattern[str]) -> pd.Series:
    return cells.isin([cell for cell in cells.unique() if pattern.search(cell)])


def _readings(track: Track, times: pd.Series, notes: list[str]) -> pd.Series:
    cells = track.sheet.cells
    values = track.sheet.numbers(track.heading, _NO_VALUE, small=track.meaning.kind == TEMPERATURE)
    text = cells[track.heading]
    kept = values.notna()
    notes.append(f"Read {counted(int(kept.sum()), 'value')} from {track.label!r}.")
    if not kept.all():
        absent = _tally(text[~kept].replace("", "blank"))
        notes.append(
            f"{track.label!r} has no value in {counted(int((~kept).sum()), 'row')}: {absent}."
        )

    def drop(unfit: pd.Series, why: str) -> None:
        if unfit.any():
            notes.append(
                f"Dropped {counted(int(unfit.sum()), 'value')} of {track.label!r} {why}, "
                f"the first in row {unfit.idxmax()}."
            )
            kept[unfit.index[unfit]] = False

    codes = _SENTINELS if track.meaning.kind == DISCHARGE else _SENTINELS + _HIGH_SENTINELS
    coded = values.isin(codes)
    drop(coded, f"that stand for no reading: {_tally(values[coded].map('{:g}'.format))}")
    for heading in track.qualifiers:
        flagged = kept & _matching(cells[heading], _DISOWNED)
        drop(flagged, f"flagged as not measured: {_tally(cells[heading][flagged])}")
        if track.meaning.kind == DISCHARGE:
            # Some download tools write 0 where the USGS wrote "Ice".
            frozen = kept & (values == 0) & _matching(cells[heading], _ICE)
            drop(frozen, "that are 0 and flagged as ice")
        for name, pattern in (("provisional", _PROVISIONAL), ("estimated", _ESTIMATED)):
            if count := int((kept & _matching(cells[heading], pattern)).sum()):
                notes.append(f"Kept {counted(count, 'value')} of {track.label!r} marked {name}.")
    drop(kept & times.isna(), "with no date")
    keep = np.asarray(kept)
    return pd.Series(values.to_numpy()[keep], pd.DatetimeIndex(times.to_numpy()[keep]))
