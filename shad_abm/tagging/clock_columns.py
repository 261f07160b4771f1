"""Tables of fish that keep an event's date in one column and its time of day in another."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from shad_abm.common.names import folded
from shad_abm.files.sheets.cells import CLOCK, DATE, NUMBER
from shad_abm.files.sheets.grid import apart, coded, respelt
from shad_abm.files.sheets.reading import Reading, quoted
from shad_abm.files.sheets.told import IGNORE
from shad_abm.tagging import cells

_MIDNIGHT = re.compile(r"([0:.]*|12[0:.]* ?AM)", re.IGNORECASE)


def with_clocks(reading: Reading, used: Sequence[str]) -> None:
    """Join these columns of dates to their times of day, so that no fish is timed from midnight.

    "Approach Time" goes with "Approach Date". A column that the user calls a clock goes with the
    dates on its left.
    """
    sheet, told = reading.sheet, reading.all("clock")
    headings = list(sheet.cells)
    dated = [h for h in headings if sheet.holds(h) == DATE]
    owners = {}
    for clock in (*told, *reading.unexplained):
        named = [h for h in dated if _event_in(h) == _event_in(clock)]
        military = named and sheet.holds(clock) == NUMBER and "time" in folded(clock)
        if clock in told or sheet.holds(clock) == CLOCK or military:
            left = [h for h in headings[: headings.index(clock)] if h in dated][-1:]
            if named or left:
                owners[clock] = (named or left)[0], bool(named) or clock in told
    if not owners:
        return
    days, clocks = sheet.cells.copy(deep=False), pd.DataFrame(index=sheet.cells.index)
    for heading in used:
        if sheet.clocks is not None and heading in sheet.clocks:
            clocks[heading] = sheet.clocks[heading]
        else:
            codes, spellings = coded(text := sheet.cells[heading])
            days[heading], clocks[heading] = (respelt(text, codes, p) for p in apart(spellings))
    for clock, (owner, sure) in sorted(owners.items(), key=lambda each: not each[1][1]):
        if owner not in used or not all(map(_MIDNIGHT.fullmatch, clocks[owner].unique())):
            continue
        if not sure:
            fact = f"{quoted([clock])} may give the time of day for {quoted([owner])}."
            raise reading.ask(fact, {clock: ("clock", IGNORE)})
        reading.give("clock", clock)
        clocks[owner] = respelt(sheet.cells[clock], *cells.names(sheet, clock))
    reading.sheet = replace(sheet, cells=days, clocks=clocks)


def _event_in(heading: str) -> str:
    return re.sub("^(date|time)(of)?|(date|time)$", "", folded(re.split(r"[(\[]", heading)[0]))
