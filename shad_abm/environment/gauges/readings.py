"""A track's numbers with their times, without the values that the file itself disowns."""

import re

import numpy as np
import pandas as pd

from shad_abm.common.notes import Note
from shad_abm.common.plain import counted
from shad_abm.common.units import per
from shad_abm.environment.gauges.flags import (
    DROPPED,
    ICE,
    NO_FLOW,
    NO_READING,
    REJECTED,
    SOUND,
    UNKNOWN,
    UNMEASURED,
    verdicts,
)
from shad_abm.environment.gauges.headings import DISCHARGE, TEMPERATURE
from shad_abm.environment.gauges.tracks import Track
from shad_abm.files.sheets.grid import KEPT_AS_NUMBER, coded

_SENTINELS = (-999999, -99999, -9999.9, -9999, -999.99, -999.9, -999, -99.99, -99.9, -99, 999999)
# A river can flow at these rates, but they are no temperature in either scale.
_HIGH_SENTINELS = (99.9, 99.99, 999, 999.9, 9999, 99999, -888.88, -888.9)
_CFS = per("m3/s", "cfs")
_CONVERTED = [code * times for code in _SENTINELS if abs(code) > 100 for times in (_CFS, 1 / _CFS)]
_NINES = 99999  # A great river can flow at this rate, so it is judged as a converted code is.
_FEW_WORDS_SHARE = 0.05


class Reader:
    """Reads the tracks of one file, keeping notes."""

    def __init__(self, notes: list[str]) -> None:
        self.notes = notes
        self.used: list[Track] = []

    def readings(self, tracks: list[Track]) -> pd.Series:
        """The values of one series, on their times, in the file's order and unit.

        What was dropped is NaN, so that the times of a long record need not be copied.
        """
        self.used += tracks
        return joined([_Readings(track, self.notes).series() for track in tracks])


def joined(parts: list[pd.Series]) -> pd.Series:
    """A long record is not copied for nothing."""
    return parts[0] if len(parts) == 1 else pd.concat(parts)


def _tally(cells: pd.Series) -> str:
    counts = cells.value_counts()
    shown = counts[counts > 0].head(8).items()
    return ", ".join(f"{str(word)[:40] or 'blank'} ({count:,})" for word, count in shown)


def _not_readings(text: pd.Series) -> list[str]:
    """The usual words for no reading, limits such as <0.5, and any other word if it is rare."""
    cells = [c for c in coded(text).spellings if c.casefold() not in (*NO_READING, "")]
    words = [cell for cell in cells if not re.search(r"\d", cell) and cell != KEPT_AS_NUMBER]
    rare = bool(words) and float(text.isin(words).mean()) <= _FEW_WORDS_SHARE
    return [*NO_READING, *words * rare, *(cell for cell in cells if cell[0] in "<>")]


def _converted_codes(values: np.ndarray, coded_: np.ndarray) -> np.ndarray:
    """A code such as -999999 that went through a change of unit with the flows around it.

    A tide can turn a river back at -28.3 m³/s, so a code must also stand far from every true flow.
    """
    alike = np.zeros(len(values), dtype=bool)
    far = np.flatnonzero((values < 0) | (values > 0.99 * min(c for c in _CONVERTED if c > 0)))
    for code in _CONVERTED:
        alike[far] |= np.abs(values[far] / code - 1) < 0.002
    alike |= values == _NINES
    true = ~(alike | coded_ | np.isnan(values))
    if not (alike.any() and true.any()):
        return alike & (values < 0)
    low, high = values.min(where=true, initial=0), values.max(where=true, initial=0)
    return alike & ((values < 3 * low) | (values > 5 * high))


class _Readings:
    def __init__(self, track: Track, notes: list[str]) -> None:
        self._track, self._notes = track, notes
        text = track.sheet.cells[track.heading]
        small = track.meaning.kind == TEMPERATURE
        self._values = track.sheet.numbers(track.heading, _not_readings(text), small=small)
        self._dry = self._without_flow() if track.meaning.kind == DISCHARGE else np.False_
        if self._dry.any():
            self._values = self._values.mask(self._dry, 0.0)
            rows = counted(int(self._dry.sum()), "row")
            notes.append(f"{track.label!r} was taken as 0 in {rows} marked dry or as zero flow.")
        self._kept = kept = self._values.notna().to_numpy().copy()
        notes.append(f"Read {counted(int(kept.sum()), 'value')} from {track.label!r}.")
        if not kept.all():
            rows = counted(int((~kept).sum()), "row")
            notes.append(f"{track.label!r} has no value in {rows}: {_tally(text[~kept])}.")

    def _without_flow(self) -> np.ndarray:
        """The USGS writes Dry or ZFl in place of a flow of 0, or beside an empty value."""
        track, values = self._track, self._values.to_numpy()
        dry = np.zeros(len(values), dtype=bool)
        for text in (track.sheet.cells[h] for h in (track.heading, *track.flags.own)):
            if marks := [cell for cell in coded(text).spellings if re.search(NO_FLOW, cell)]:
                dry |= text.isin(marks).to_numpy() & ~(values > 0)
        return dry

    def _drop(self, unfit: np.ndarray, why: str) -> None:
        if unfit.any():
            self._notes.append(
                f"Dropped {counted(int(unfit.sum()), 'value')} of {self._track.label!r} {why}, "
                f"the first in row {self._values.index[unfit.argmax()]}."
            )
            self._kept &= ~unfit

    def series(self) -> pd.Series:
        track, values = self._track, self._values.to_numpy()
        codes = _SENTINELS if track.meaning.kind == DISCHARGE else _SENTINELS + _HIGH_SENTINELS
        coded_ = np.isin(values, codes)
        if track.meaning.kind == DISCHARGE:
            coded_ |= _converted_codes(values, coded_)
        tally = _tally(pd.Series(values[coded_]).map("{:g}".format))
        self._drop(coded_, f"that stand for no reading: {tally}")
        for heading in (*track.flags.own, *track.flags.shared):
            self._heed(heading)
        for heading in track.flags.remarks:
            self._note_remarks(heading)
        times = pd.DatetimeIndex(track.times, copy=False)
        return pd.Series(np.where(self._kept, values, np.nan), times, copy=False)

    def _note_remarks(self, heading: str) -> None:
        remarks = self._track.sheet.cells[heading]
        said = verdicts(heading, list(coded(remarks).spellings))
        doubts = [cell for cell in said if said[cell] in (UNMEASURED, REJECTED)]
        if (marked := self._kept & remarks.isin(doubts).to_numpy()).any():
            fact = (
                f"Kept {counted(int(marked.sum()), 'value')} of {self._track.label!r} on which "
                f"{heading!r} casts doubt: {_tally(remarks[marked])}."
            )
            self._notes.append(Note(fact, "They may be wrong.", "Delete any that are."))

    def _heed(self, heading: str) -> None:
        track = self._track
        flags = track.sheet.cells[heading]
        said = verdicts(heading, list(coded(flags).spellings))
        for verdict in sorted(set(said.values()) - {SOUND}, key=lambda v: (v not in DROPPED, v)):
            cells = [cell for cell in said if said[cell] == verdict]
            marked = self._kept & ~self._dry & flags.isin(cells).to_numpy()
            if verdict == ICE and track.meaning.kind == DISCHARGE and heading in track.flags.own:
                # Some download tools write 0 where the USGS wrote "Ice".
                self._drop(marked & (self._values.to_numpy() == 0), "that are 0 and flagged as ice")
                marked &= self._kept
            if not marked.any():
                continue
            kept = f"Kept {counted(int(marked.sum()), 'value')} of {track.label!r}"
            tally = _tally(flags[marked])
            if heading in track.flags.shared:
                self._notes.append(
                    f"{kept} flagged in {heading!r}, which may be about another column: {tally}."
                )
            elif verdict in DROPPED:
                self._drop(marked, f"flagged as {verdict}: {tally}")
            elif verdict == UNKNOWN:
                fact = f"{kept} flagged in {heading!r} with codes that are not known: {tally}."
                self._notes.append(Note(fact, "They may mark faults.", "Check what they mean."))
            else:
                self._notes.append(f"{kept} marked {verdict}: {tally}.")
