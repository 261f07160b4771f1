"""Counts that were made for only part of each hour or day. They are marked, and never scaled."""

import re

import numpy as np
import pandas as pd

from shad_abm.files.dates.clocks import seconds_of_day
from shad_abm.observations.cells import roughly
from shad_abm.observations.headings import read_heading
from shad_abm.observations.records import SEASON
from shad_abm.observations.table import Table

FEWEST_HOURS = 8
"""A day that was watched for less is a sample. A lift's working day is longer."""
_STATED = re.compile(r"(?i)(?<![\d.])(\d\d?|five|ten|fifteen)[ _-]?min")
_NUMBERS = {"five": 5, "ten": 10, "fifteen": 15}


def minutes_counted(table: Table, cells: pd.DataFrame) -> np.ndarray:
    """For how long each cell's fish were counted, or NaN if the table does not say."""

    def clock(role: str) -> pd.Series:
        text = table.text(role).str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
        return (seconds_of_day(text, np.asarray(text != ""), []) / 60) * text.ne("").map({True: 1})

    def stated(heading: str) -> float:
        if found := _STATED.search(heading) or _STATED.search(table.title):
            return float(_NUMBERS.get(found[1].casefold(), found[1]))
        hourly = "time" in read_heading(heading).times or table.roles.get(heading) == "hour_count"
        return 60.0 if hourly else np.nan

    minutes = roughly(table.text("minutes")).fillna(60 * roughly(table.text("hours")))
    if table.one("time") and table.one("end_time"):
        minutes = minutes.fillna((clock("end_time") - clock("time") - 1) % 1440 + 1)
    by_heading = cells["heading"].map({h: stated(h) for h in cells["heading"].unique()})
    own = minutes.reindex(cells.index).to_numpy(float)
    return np.where(np.isnan(own), by_heading, own)


def sampled(records: pd.DataFrame) -> dict[tuple[str, str, int], tuple[str, bool]]:
    """By season: for how long it was counted, and whether that makes the count a partial one."""
    timed = records.dropna(subset=["minutes", "count", "date"])
    timed = timed.assign(day=timed["date"].dt.normalize(), time=timed["part"].str.split("|").str[0])
    found = {}
    for key, rows in timed.drop_duplicates([*SEASON, "date", "time"]).groupby(SEASON):
        each, days = rows["minutes"].median(), rows.groupby("day")["minutes"]
        daily = days.sum().median()
        length = f"{daily:.0f} minutes" if daily < 120 else f"{daily / 60:.3g} hours"
        if each < 60 and daily < 0.9 * 60 * min(24, days.size().median()):
            found[key] = f"{each:.0f}-minute samples, for {length} a day, not scaled up", True
        elif daily < 23 * 60:
            found[key] = f"counted for {length} a day, not scaled up", daily < 60 * FEWEST_HOURS
    return found
