"""Dates that a spreadsheet has scrambled.

Set for another country, it takes 4 May for 5 April, or 04/01/21 for 2004-01-21, wherever that
makes a date. The 13th to the 31st make none, so it leaves them as they were.
"""

from itertools import permutations

import numpy as np

from shad_abm.files.dates.calendar import as_days

_LEAST_PROOF_DAYS = 8
_LAST_MONTH = 12


def _backward_steps(days: np.ndarray) -> int:
    """Against the way that the record runs, which may be from the newest row."""
    steps = np.diff(days).astype(int)
    return int(min((steps < 0).sum(), (steps > 0).sum()))


def _span(days: np.ndarray) -> int:
    return int((days.max() - days.min()).astype(int))


def _unscrambled(ymd: np.ndarray, days: np.ndarray, suspect: np.ndarray) -> list[np.ndarray]:
    """The record with the suspects' year, month and day in each other order that makes dates."""
    near = int(np.median(ymd[~suspect, 0]))
    parts, records = ymd[suspect] % 100, []
    for order in list(permutations(range(3)))[1:]:
        year, month, day = parts[:, order].T
        record = days.copy()
        record[suspect] = as_days(near + (year - near + 50) % 100 - 50, month, day)
        if not np.isnat(record).any() and (record != days).any():
            records.append(record)
    return records


def put_back(ymd: np.ndarray, days: np.ndarray, styles: np.ndarray) -> np.ndarray | None:
    """The true dates, where the order of the rows proves them, and `days` where none is in doubt.

    Each argument has a row for each distinct date, in the file's order. The answer is None if the
    dates look scrambled but nothing proves how.
    """
    early = ymd[:, 2] <= _LAST_MONTH
    groups = [styles != style for style in np.unique(styles) if not early[styles == style].any()]
    for place, suspect in enumerate([*groups, early]):
        if min(suspect.sum(), (~suspect).sum()) < 1 or len(days) < 4:
            continue
        records = _unscrambled(ymd, days, suspect)
        proven = [record for record in records if not _backward_steps(record)]
        if proven and _backward_steps(days) and suspect.sum() >= _LEAST_PROOF_DAYS:
            closest = min(proven, key=_span)
            if _span(closest) <= _span(days):
                return closest
        # Two spellings that part at the 13th are suspect even in a short or a sorted file.
        tighter = any(_span(record) < _span(days) for record in records)
        unbroken = np.diff(np.unique(days)).astype(int).max(initial=0) <= 1
        spelt_apart = place < len(groups) and min(suspect.sum(), (~suspect).sum()) > 1
        if spelt_apart and (tighter or (records and early[suspect].all() and not unbroken)):
            return None
    return days
