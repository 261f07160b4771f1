"""From records to a count for each dam and year, and whether that count is of the whole run."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, percent
from shad_abm.files.sheets.reading import few
from shad_abm.observations.headings import says
from shad_abm.observations.records import PLACE, SEASON, joined, place_name
from shad_abm.observations.table import Table

DAY = pd.Timedelta(days=1)
# A year is partly counted if its gaps would hold this share of its fish, at the rates beside them;
MOST_IN_GAPS = 0.05
# or if this share came in the first or last week, so that the run was under way;
MOST_IN_AN_END_WEEK = 0.25
# or if, in the dam's other years, this share came before its first date or after its last.
MOST_OUTSIDE = 0.25
_LONG_GAP_DAYS = 14
_SAYS_PARTIAL = re.compile(
    r"(?i)(?<!not )\b(partial\w*|partly|part of|incomplete|as of|to date|ytd|so far|in progress"
    r"|at least|minimum|undercount\w*|(ended|stopped|closed|shut( down)?) early|started late)\b"
)


class Season(NamedTuple):
    """The counts at one dam in one year. Each is of the days from its `start` to its `date`."""

    key: tuple[str, str, int]
    counts: pd.DataFrame
    note: str


def yearly_and_dated(records: pd.DataFrame, table: Table) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of `Counts`, from records that are one for each dam and year, or date."""
    rows, dated = [], []
    for (river, dam), here in records.groupby(PLACE, sort=False):
        filled = here.dropna(subset="count")
        has_dates = filled["date"].notna()
        spanned = (here["start"].notna() | here["opens"]).all()
        # Where each year has one date, that is its label, such as 1 January.
        if not here["year"].duplicated().any() and (len(here) > 1 or spanned):
            has_dates[:] = False
            filled = _with_short_years(filled)
        for record in filled[~has_dates].itertuples():
            _check_not_negative(record.count, f"row {record.row}")
            partial = _SAYS_PARTIAL.search(record.note) is not None
            rows.append((river, dam, record.year, record.count, partial, record.note))
        in_season = here[here["date"].notna() & here["year"].isin(filled.loc[has_dates, "year"])]
        seasons = list(_seasons(in_season, table))
        curves = {season.key: _curve(season.counts) for season in seasons}
        for season in seasons:
            total = season.counts["count"].sum()
            _check_not_negative(total, f"{place_name(river, dam)} in {season.key[2]}")
            others = [curve for key, curve in curves.items() if key != season.key and curve[-1]]
            lack = _lacking(season.counts, others)
            note = "; ".join(filter(None, [lack, season.note]))
            rows.append((*season.key, total, bool(lack), note))
            dated.append(season.counts.assign(river=river, dam=dam, year=season.key[2]))
    yearly = pd.DataFrame(rows, columns=[*SEASON, "count", "partial", "note"])
    if (twice := yearly.duplicated(SEASON)).any():
        river, dam, year = yearly.loc[twice, SEASON].iloc[0]
        raise InputError(
            f"has both dated counts and a yearly one for {place_name(river, dam)} in {year}. "
            "Keep one kind."
        )
    columns = [*SEASON, "start", "date", "count"]
    types = {"year": int, "start": "datetime64[s]", "date": "datetime64[s]", "count": float}
    by_date = pd.concat(dated, ignore_index=True) if dated else pd.DataFrame(columns=columns)
    return yearly, by_date[columns].astype(types)


def _with_short_years(records: pd.DataFrame) -> pd.DataFrame:
    """Yearly counts, noted as partial where their dates cover much less than in other years."""
    days = (records["date"] - records["start"]).dt.days + 1
    short = days < days.median() * (1 - MOST_OUTSIDE) if days.notna().any() else days > 0
    covered = [
        f"incomplete: {start.day} {start:%B} to {end.day} {end:%B}"
        for start, end in zip(records.loc[short, "start"], records.loc[short, "date"], strict=True)
    ]
    return records.assign(note=records["note"].mask(short, pd.Series(covered, days.index[short])))


def _check_not_negative(count: float, where: str) -> None:
    if count < 0:
        raise InputError(
            f"{where}: a year's count cannot be {count:,.0f}. Correct it, or write NC if there "
            "was no count."
        )


def spans(years: list[int]) -> str:
    """'1982, 1983, 1984, 1990' as '1982 to 1984 and 1990'."""
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) != 1) + 1)
    named = [[f"{r[0]} to {r[-1]}"] if len(r) > 2 else [*map(str, r)] for r in runs]
    return few([name for names in named for name in names], 12)


def _seasons(records: pd.DataFrame, table: Table) -> Iterator[Season]:
    if records.empty:
        return
    records, notes = records.sort_values("date"), table.notes
    steps = records.groupby("year")["date"].diff().dropna().dt.days
    period = records["period"].iloc[0]
    if not period and len(steps) > 1 and steps.min() > 3 and (steps % 7 == 0).mean() > 0.6:
        period = "week"
    elif not period and len(steps) > 1 and steps.min() >= 28 and steps.median() <= 31:
        period = "month"
        records["date"] += pd.offsets.MonthEnd(0)
    heading, role, opens = records[["heading", "role", "opens"]].iloc[0]
    if period == "week" and opens:
        records["date"] += 6 * DAY
    if table.one("log_date"):
        period = ""
    spans_days = period or (records["date"] - records["start"]).max() > DAY
    if spans_days and role in ("count", "dam_count") and says("per day|daily|(?<=. )day$", heading):
        fact = (
            f"{heading!r} seems to hold daily means, or single days, and not each period's total."
        )
        more = "A daily mean is multiplied by the days of its period."
        table.doubt(table.ask(fact, {heading: ("daily_mean", "period_count")}, more))
    filled = records.dropna(subset="count")
    running = _are_running(filled, period, table)
    if running:
        notes.append("The counts are running totals, so each year's count is its last.")
    elif period and records["start"].isna().all():
        end = "starts" if opens else "ends"
        notes.append(f"Each count was read as being of the whole {period} that {end} on its date.")
    if not running and (below := filled["count"] < 0).any():
        notes.append(
            "Negative counts were kept, as days on which more fish fell back than went up."
            if below.mean() < 0.5
            else "Most counts are negative. Check that this is the right column."
        )
    for key, season in filled.groupby(SEASON, sort=True):
        date, count = season["date"], season["count"]
        if running:
            _check_rising(season)
            start, count = date.shift() + DAY, count.diff().fillna(count)
        elif season["start"].notna().all():
            start = season["start"].clip(upper=date)
        elif period == "month":
            start = date - (date.dt.day - 1) * DAY
        else:
            start = date - DAY * (6 if period == "week" else 0)
            start = start.mask(start <= date.shift(), date.shift() + DAY)
        if role == "daily_mean":
            count = count * ((date - start).dt.days + 1)
        counts = pd.DataFrame({"start": start, "date": date, "count": count})
        said = joined(season["note"])
        yield Season(key, counts, said if len(said) < 200 else "")


def _are_running(filled: pd.DataFrame, period: str, table: Table) -> bool:
    said = filled["running"].iloc[0]
    if not pd.isna(said):
        return bool(said)
    changes = filled.groupby("year")["count"].diff().dropna()
    # A run rises and falls. Counts that only rise are totals, or a season that was cut short.
    if (changes < 0).mean() > 0.05 or (changes > 0).sum() < (4 if period else 10):
        return False
    heading = filled["heading"].iloc[0]
    if not period:
        raise table.ask(
            f"the counts under {heading!r} do not fall as the run ends, so they could be running "
            "totals or daily counts.",
            dict.fromkeys(
                table.all(table.roles.get(heading, "")), ("running_total", "period_count")
            ),
        )
    own = Setting("role", f"{table.told.prefix}{heading}=period_count")
    table.notes.append(
        Note(
            f"The counts under {heading!r} rise through each season, so they were taken for "
            "running totals.",
            "If they are not, each year's count is too low.",
            Phrase("In that case, give {}.", own),
        )
    )
    return True


def _check_rising(season: pd.DataFrame) -> None:
    """A running total may be corrected a little, but one that drops is not a running total."""
    count = season["count"]
    if (drops := count < 0.9 * count.cummax() - 5).any():
        row = season[drops].iloc[0]
        raise InputError(
            f"row {row['row']}: the running total falls to {row['count']:,.0f} from "
            f"{count.cummax()[drops].iloc[0]:,.0f}. Correct it, or write NC if there was no count. "
            "If these are not running totals, give the column the role period_count."
        )


def _curve(counts: pd.DataFrame) -> np.ndarray:
    """The fish that had come by the end of each day of the year, from day 0 to day 366."""
    last, first = (counts[name].to_numpy().astype("datetime64[D]") for name in ("date", "start"))
    first = np.where(np.isnat(first), last - np.timedelta64(6, "D"), first)
    ends, starts = ((day - day.astype("datetime64[Y]")).astype(int) + 1 for day in (last, first))
    totals = counts["count"].to_numpy().clip(0).cumsum()
    days = np.column_stack([np.where(starts <= ends, starts, 1) - 1, ends]).ravel()
    fish = np.column_stack([np.r_[0, totals[:-1]], totals]).ravel()
    return np.interp(np.arange(367), days, fish)


def _lacking(counts: pd.DataFrame, other_years: list[np.ndarray]) -> str:
    """Why a season's count falls short of its run, or nothing if it does not."""
    first, last = counts["start"].iloc[0], counts["date"].iloc[-1]
    began, ended = (None if pd.isna(first) else first.day_of_year), last.day_of_year
    curve = _curve(counts)
    total = curve[-1]

    def share(curve: np.ndarray, after: int, until: int) -> float:
        return (curve[min(until, 366)] - curve[max(after, 0)]) / curve[-1]

    # A handful of fish says nothing of the shape of a run.
    shaped = total >= 50 and (began is not None or len(counts) > 1)
    stop = f"counting ends on {last.day} {last:%B}"
    if shaped and ended < 365 and (late := share(curve, ended - 7, ended)) > MOST_IN_AN_END_WEEK:
        return f"{stop}, with {percent(late)} of the fish in the last week"
    if (
        other_years
        and (late := np.median([share(c, ended, 366) for c in other_years])) > MOST_OUTSIDE
    ):
        return f"{stop}, and in other years {percent(late)} of the fish came later"
    if began is not None and began > 1:
        start = f"counting starts on {first.day} {first:%B}"
        if shaped and (early := share(curve, began - 1, began + 6)) > MOST_IN_AN_END_WEEK:
            return f"{start}, with {percent(early)} of the fish in the first week"
        if other_years and (
            (early := np.median([share(c, 0, began - 1) for c in other_years])) > MOST_OUTSIDE
        ):
            return f"{start}, and in other years {percent(early)} of the fish came earlier"
    gaps = ((counts["start"] - counts["date"].shift()).dt.days - 1).fillna(0)
    rate = counts["count"].clip(lower=0) / ((counts["date"] - counts["start"]).dt.days + 1)
    missed = gaps * (rate + rate.shift()) / 2
    # The rates beside a long gap say little: it may be the winter, or hide the peak of the run.
    long = (gaps > _LONG_GAP_DAYS) & bool(other_years)
    likely = missed[~long].sum() / max(total + missed[~long].sum(), 1)
    for gap, start_of_next in zip(
        gaps[long], counts.loc[long, "start"].dt.day_of_year, strict=True
    ):
        until = start_of_next - 1
        likely += np.median([share(c, until - int(gap), until) for c in other_years])
    if likely > MOST_IN_GAPS:
        return (
            f"no count on {counted(int(gaps.sum()), 'day')}, which may have held "
            f"{percent(min(likely, 1))} of the fish"
        )
    return ""


def half_way(dated: pd.DataFrame) -> pd.DataFrame:
    """For each dam and year, `half_by`: the day by the end of which half of its fish had come."""
    rows = []
    for (river, dam, year), counts in dated.groupby(SEASON):
        curve = _curve(counts)
        # A first running total that already holds half of the fish does not say when they came.
        early = pd.isna(counts["start"].iloc[0]) and counts["count"].iloc[0] > curve[-1] / 2
        if curve[-1] and not early:
            day = int(np.argmax(curve >= curve[-1] / 2))
            rows.append((river, dam, year, pd.Timestamp(year, 1, 1) + (day - 1) * DAY))
    halves = pd.DataFrame(rows, columns=[*SEASON, "half_by"])
    return halves.astype({"year": int, "half_by": "datetime64[s]"})
