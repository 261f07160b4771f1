"""Counts that were made for only part of each hour or day. They are marked, and never scaled."""

import re

import numpy as np
import pandas as pd

from shad_abm.common.plain import percent
from shad_abm.files.dates.clocks import seconds_of_day
from shad_abm.observations.cells import roughly
from shad_abm.observations.headings import read_heading, says
from shad_abm.observations.records import SEASON
from shad_abm.observations.seasons import MOST_IN_GAPS
from shad_abm.observations.table import Table

FEWEST_HOURS = 8
"""A day that was watched for less is a sample. A lift's working day is longer."""
_STATED = re.compile(r"(?i)(?<![\d.])(\d\d?|five|ten|fifteen)[ _-]?min")
_SPAN = r"^(\d\d?:?\d\d) *(?:-|\u2013|to) *(\d\d?:?\d\d)$"
_NUMBERS = {"five": 5, "ten": 10, "fifteen": 15}


def time_counted(table: Table, cells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For how many minutes each cell's fish were counted, and for what share of the time.

    Each is NaN where the table does not say. The share of a sample of unknown length is 0.
    """

    def clock(text: pd.Series) -> pd.Series:
        text = text.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
        seconds = seconds_of_day(text, np.asarray(text != ""), [])
        return pd.Series(seconds / 60, text.index).where(text != "")

    def stated(heading: str) -> float:
        if found := _STATED.search(heading) or _STATED.search(table.title):
            return float(_NUMBERS.get(found[1].casefold(), found[1]))
        hourly = "time" in read_heading(heading).times or table.roles.get(heading) == "hour_count"
        return 60.0 if hourly else np.nan

    def numbers(role: str) -> np.ndarray:
        if not table.one(role):
            return np.full(len(cells), np.nan)
        return roughly(table.text(role).str.rstrip("minutes% ")).reindex(cells.index).to_numpy()

    lasted = (cells["date"] - cells["start"]).dt.total_seconds().to_numpy() / 60
    known = [numbers("minutes"), 60 * numbers("hours"), np.where(lasted % 1440 > 0, lasted, np.nan)]
    if table.one("time"):
        start, end = table.text("time"), table.text("end_time")
        if not table.one("end_time"):
            start, end = (each.fillna("") for _, each in start.str.extract(_SPAN).items())
        known.append(((clock(end) - clock(start) - 1) % 1440 + 1).reindex(cells.index).to_numpy())
    headings = cells["heading"].unique()
    minutes = cells["heading"].map({h: stated(h) for h in headings}).to_numpy(float)
    for own in reversed(known):
        minutes = np.where(np.isnan(own), minutes, own)
    share = numbers("share_counted")
    share = share / (60 if says("minutes", table.one("share_counted") or "") else 1)
    samples = cells["heading"].isin([h for h in headings if says("samples?|sampled", h)])
    share = np.where(samples & np.isnan(minutes), 0, share / (100 if (share > 1).any() else 1))
    return minutes, share


def sampled(records: pd.DataFrame) -> dict[tuple[str, str, int], tuple[str, bool]]:
    """By season: for how long it was counted, and whether that makes the count a partial one."""
    found = {}
    for key, share in records.dropna(subset=["share", "count"]).groupby(SEASON)["share"]:
        if (mean := share.mean()) < 1 - MOST_IN_GAPS:
            how = f"counted for {percent(mean)} of the time" if mean else "a sample"
            found[key] = f"{how}, not scaled up", True
    if (timed := records.dropna(subset=["minutes", "count", "date"])).empty:
        return found
    timed = timed.assign(day=timed["date"].dt.normalize(), time=timed["part"].str.split("|").str[0])
    for key, rows in timed.drop_duplicates([*SEASON, "date", "time"]).groupby(SEASON):
        each, days = rows["minutes"].median(), rows.groupby("day")["minutes"]
        daily = days.sum().median()
        length = f"{daily:.0f} minutes" if daily < 120 else f"{daily / 60:.3g} hours"
        if each < 60 and daily < 0.9 * 60 * min(24, days.size().median()):
            found[key] = f"{each:.0f}-minute samples, for {length} a day, not scaled up", True
        elif daily < 23 * 60:
            found[key] = f"counted for {length} a day, not scaled up", daily < 60 * FEWEST_HOURS
    return found
