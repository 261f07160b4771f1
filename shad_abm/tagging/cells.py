"""The cells of a tagging study as names, codes and times."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.plain import listed
from shad_abm.files.dates.calendar import Calendar
from shad_abm.files.dates.clocks import refusal
from shad_abm.files.dates.times import instants
from shad_abm.files.sheets.cells import BLANK, DATE, NO_VALUE, SPREADSHEET_ERRORS, kind_of
from shad_abm.files.sheets.grid import KEPT_AS_NUMBER, Coded, coded
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.tagging.layout import FATE_OF, FATES

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")


def names(sheet: Sheet, heading: str) -> Coded:
    """A column's distinct names, whatever their case. A blank is ""."""
    codes, spellings = coded(sheet.cells[heading])
    if KEPT_AS_NUMBER in spellings and sheet.stored is not None:
        kept = (spellings == KEPT_AS_NUMBER)[codes]
        more, values = pd.factorize(sheet.stored[heading].to_numpy()[kept])
        codes = codes.astype(int)
        codes[kept] = len(spellings) + more
        spellings = np.array([*spellings, *(f"{number:.15g}" for number in values)], object)
    tidy = ["" if len(cell) < 9 and kind_of(cell) == BLANK else cell for cell in spellings]
    same, _ = pd.factorize(np.array([cell.casefold() for cell in tidy], object))
    codes, used = pd.factorize(same[codes])
    _, firsts = np.unique(same, return_index=True)
    return Coded(codes, np.array(tidy, object)[firsts[used]])


def tags(sheet: Sheet, heading: str) -> Coded:
    found = names(sheet, heading)
    for place, tag in enumerate(found.spellings):
        if not tag or _ROUNDED.fullmatch(tag):
            where = f"row {sheet.cells.index[np.argmax(found.codes == place)]}, column {heading!r}"
            if not tag:
                raise InputError(f"{where}: the tag is blank.", remedy="Fill it in on every row.")
            raise InputError(
                f"{where}: a spreadsheet has rounded the tag to {tag}, so fish cannot be told "
                "apart.",
                remedy="Export the tags again, as text.",
            )
    return found


def fates(sheet: Sheet, heading: str) -> Coded:
    codes, spellings = names(sheet, heading)
    for cell in spellings:
        if cell and folded(cell) not in FATE_OF:
            raise refusal(
                sheet.cells[heading],
                cell,
                "does not say whether the dam failed this fish.",
                f"Write {listed(FATES, 'or')}. A fish is censored only if it was lost for a "
                "reason unrelated to the dam.",
            )
    return Coded(codes, np.array([FATE_OF.get(folded(cell), "") for cell in spellings], object))


def numbers(sheet: Sheet, heading: str) -> pd.Series:
    """NA is a blank, but a spreadsheet's error is not."""
    return sheet.numbers(heading, [word for word in NO_VALUE if word not in SPREADSHEET_ERRORS])


def detection_codes(sheet: Sheet, heading: str) -> np.ndarray:
    values = numbers(sheet, heading).fillna(0)
    if not (known := values.isin([0, 1, 2])).all():
        raise InputError(
            f"row {known.idxmin()}, column {heading!r}: {values[~known].iloc[0]:g} is no code of "
            "detection.",
            remedy="Write 0 for missed, 1 for seen, or 2 for seen and removed.",
        )
    return values.to_numpy(int)


def seconds(
    sheet: Sheet,
    wanted: Mapping[str, np.ndarray],
    calendar: Calendar,
    notes: list[str],
    clock: str | None = None,
) -> dict[str, np.ndarray]:
    """The times in some rows, by their places, of each of some columns.

    The columns are read as one, so that a date in any of them settles the order of day and month
    for all, and all are put on one clock.
    """
    if len(wanted) == 1:
        ((heading, places),) = wanted.items()
        whole = len(places) == len(sheet.cells)
        part = sheet if whole else sheet.only(np.isin(range(len(sheet.cells)), places))
        return {heading: _seconds(instants(part, heading, calendar, notes, clock))}
    if not wanted or any(sheet.holds(heading) not in (DATE, BLANK) for heading in wanted):
        return {h: seconds(sheet, {h: places}, calendar, notes)[h] for h, places in wanted.items()}
    sizes = [len(places) for places in wanted.values()]
    rows = sheet.cells.index.to_numpy()[np.concatenate(list(wanted.values()))]
    headings = pd.Categorical.from_codes(np.repeat(range(len(wanted)), sizes), list(wanted))
    index = pd.MultiIndex.from_arrays([rows, headings])

    name = ", ".join(wanted)

    def stacked(frame: pd.DataFrame) -> pd.DataFrame:
        blank = pd.Series("", sheet.cells.index)
        parts = [coded(frame.get(h, blank).iloc[places]) for h, places in wanted.items()]
        columns = [pd.Categorical.from_codes(c, pd.Index(s, dtype=object)) for c, s in parts]
        return pd.DataFrame({name: union_categoricals(columns)}, index)

    clocks = None if sheet.clocks is None or sheet.clocks.empty else stacked(sheet.clocks)
    times = instants(Sheet(stacked(sheet.cells), clocks=clocks), name, calendar, notes)
    return dict(zip(wanted, np.split(_seconds(times), np.cumsum(sizes)[:-1]), strict=True))


def _seconds(times: np.ndarray) -> np.ndarray:
    return np.where(np.isnat(times), np.nan, times.astype(np.int64))
