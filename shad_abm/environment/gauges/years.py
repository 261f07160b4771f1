"""A record as the model uses it: whole years to resample, or normals for the generator."""

import datetime
from itertools import groupby

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.plain import counted
from shad_abm.environment.temperature import DAYS, WATER_BOUNDS_C, Normals, daily_normals_c

SEASON = (91, 212)
LONGEST_INTERPOLATED_DAYS = 7
LEAST_MEASURED_SHARE = 0.75
_HALF_WINDOW_DAYS = 7
_LONGEST_BRIDGED_DAYS = 14
_LEAST_PAIRS = 30
_ENOUGH_YEARS = 3
_KNOTS = [datetime.date(2001, m, d).timetuple().tm_yday for m in range(1, 13) for d in (1, 15)]


def whole_years(
    temperature_c: pd.Series,
    first_day: int = 1,
    season: tuple[int, int] = SEASON,
    fallback_c: np.ndarray | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """A row of 365 days for each usable year, and notes on what was filled or left out.

    Rows are named by the year in which they start, and columns by the day of the year.
    `fallback_c` (normals from 1 January) fills days outside the season that no year has measured.
    """
    order = np.roll(np.arange(DAYS), 1 - first_day)
    in_season = _in_season(season)[order]
    measured = by_year_and_day(temperature_c, first_day)
    measured_c = measured.to_numpy()
    joined_c = bridged(measured_c.ravel(), LONGEST_INTERPOLATED_DAYS).reshape(-1, DAYS)
    own_c = _own_normals_c(temperature_c)[order]
    filler_c = own_c if fallback_c is None else np.where(np.isnan(own_c), fallback_c[order], own_c)
    filled_c = np.where(np.isnan(joined_c), filler_c, joined_c)

    has = ~np.isnan(measured_c)
    seasoned = (has[:, in_season].mean(axis=1) >= LEAST_MEASURED_SHARE) & ~np.isnan(
        joined_c[:, in_season]
    ).any(axis=1)
    usable = seasoned & ~np.isnan(filled_c).any(axis=1)
    notes = []
    if (thin := has.any(axis=1) & ~seasoned).any():
        notes.append(
            f"Left out {years_in_words(measured.index[thin])}: the season "
            f"({days_in_words(*season)}) has under "
            f"{LEAST_MEASURED_SHARE:.0%} of its days, meets a gap of over "
            f"{LONGEST_INTERPOLATED_DAYS} days, or runs past an end of the record."
        )
    if (unfilled := seasoned & ~usable).any():
        notes.append(
            f"Left out {years_in_words(measured.index[unfilled])}: no year of the record has "
            f"{_stretches(np.isnan(_own_normals_c(temperature_c)))}."
        )
    gaps = np.isnan(joined_c[usable])
    for count, how in (
        ((~has[usable] & ~gaps).sum(), "by interpolation across short gaps"),
        ((gaps & ~np.isnan(own_c)).sum(), "outside the season from the record's own normals"),
        ((gaps & np.isnan(own_c)).sum(), "outside the season from the river's normals"),
    ):
        if count:
            notes.append(f"In the years used, filled {counted(int(count), 'day')} {how}.")
    if frozen := int((filled_c[usable] < WATER_BOUNDS_C[0]).sum()):
        notes.append(f"In the years used, raised {counted(frozen, 'day')} from below 0 °C to 0.")
    years_c = filled_c[usable].clip(*WATER_BOUNDS_C)
    return pd.DataFrame(years_c, measured.index[usable], measured.columns), notes


def fit_normals(
    temperature_c: pd.Series, fallback_c: np.ndarray, season: tuple[int, int] = SEASON
) -> tuple[Normals, list[str]]:
    """The temperature generator that fits the record, and notes on the fit."""
    in_season = _in_season(season)
    own_c = _own_normals_c(temperature_c)
    lacking = np.isnan(own_c)
    if (lacking & in_season).any():
        raise InputError(
            f"the record has no temperature for {_stretches(lacking & in_season)} in any year.",
            remedy=f"Give one that covers the season, {days_in_words(*season)}.",
        )
    # A knot at each end of what was measured keeps the fallback out of the measured days.
    ends = ~lacking & (np.roll(lacking, 1) | np.roll(lacking, -1))
    days = np.union1d(_KNOTS, np.flatnonzero(ends) + 1)
    normal_c = np.where(lacking, fallback_c, own_c)[days - 1].clip(*WATER_BOUNDS_C)
    curve = {"days": days.tolist(), "normal_c": normal_c.round(3).tolist()}

    measured_c = by_year_and_day(temperature_c, 1).to_numpy()
    anomaly_c = np.where(in_season, measured_c - daily_normals_c(Normals(**curve)), np.nan).ravel()
    paired = ~np.isnan(anomaly_c[1:] + anomaly_c[:-1])
    if paired.sum() < min(_LEAST_PAIRS, max(3, in_season.sum() // 2)):
        raise InputError(
            f"the record has only {counted(int(paired.sum()), 'pair')} of consecutive days in the "
            f"season ({days_in_words(*season)}), too few to fit its weather.",
            remedy="Give a daily record.",
        )
    today_c, tomorrow_c = anomaly_c[:-1][paired], anomaly_c[1:][paired]
    sd_c = float(np.nanstd(anomaly_c, ddof=1))
    varies = min(today_c.std(), tomorrow_c.std()) > 1e-9
    rho = float(np.corrcoef(today_c, tomorrow_c)[0, 1]) if varies else 0.0
    seasons = np.count_nonzero(~np.isnan(anomaly_c)) / in_season.sum()
    notes = [
        f"Fitted 15-day normals to the record, and weather to {seasons:.1f} seasons' worth of "
        f"days: SD {sd_c:.2f} °C, day-to-day correlation {rho:.3f}."
    ]
    if lacking.any():
        notes.append(f"The record lacks {_stretches(lacking)}, so the river's normals stand in.")
    if seasons < _ENOUGH_YEARS:
        fact = f"With under {_ENOUGH_YEARS} seasons, the normals follow those years' weather."
        notes.append(Note(fact, "The SD understates how much years differ."))
    if rho < 0:
        fact = "A river's correlation cannot be negative, so 0 is used."
        notes.append(Note(fact, "The record may be at fault.", "Check it."))
    fitted = Normals(
        **curve, anomaly_sd_c=round(sd_c, 4), anomaly_autocorrelation=round(max(0, rho), 4)
    )
    return fitted, notes


def _in_season(season: tuple[int, int]) -> np.ndarray:
    first, last = season
    return (np.arange(1, DAYS + 1) - first) % DAYS <= (last - first) % DAYS


def by_year_and_day(temperature_c: pd.Series, first_day: int) -> pd.DataFrame:
    """Every year from the first to the last, NaN where not measured, without 29 February."""
    dates = pd.DatetimeIndex(temperature_c.index)
    kept = ~((dates.month == 2) & (dates.day == 29))
    day = dates.day_of_year.to_numpy() - (dates.is_leap_year & (dates.month > 2))
    year, place = np.divmod((dates.year.to_numpy() * DAYS + day - first_day)[kept], DAYS)
    years = pd.RangeIndex(year.min(), year.max() + 1) if len(year) else pd.RangeIndex(0)
    grid = np.full((len(years), DAYS), np.nan)
    grid[year - years.start, place] = temperature_c.to_numpy()[kept]
    days = pd.Index(np.roll(np.arange(1, DAYS + 1), 1 - first_day), name="day")
    return pd.DataFrame(grid, years.rename("year"), days)


def bridged(values: np.ndarray, longest: int) -> np.ndarray:
    """With straight lines across the inner gaps of up to `longest` days."""
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return values
    places = np.arange(len(values))
    gap = np.diff(known, prepend=-np.inf, append=np.inf)[np.searchsorted(known, places)] - 1
    return np.where(gap <= longest, np.interp(places, known, values[known]), values)


def _own_normals_c(temperature_c: pd.Series) -> np.ndarray:
    """15-day means from 1 January, NaN for the parts of the year that the record lacks."""
    by_day_c = by_year_and_day(temperature_c, 1).mean().to_numpy(dtype=float)
    laps_c = bridged(np.tile(by_day_c, 3), _LONGEST_BRIDGED_DAYS)
    centre = np.arange(DAYS, 2 * DAYS)
    total_c, count, whole = laps_c[centre], np.ones(DAYS), np.ones(DAYS, dtype=bool)
    # The window narrows on both sides at the record's edge: a lopsided one is biased in spring.
    for offset in range(1, _HALF_WINDOW_DAYS + 1):
        pair_c = laps_c[centre - offset] + laps_c[centre + offset]
        whole &= ~np.isnan(pair_c)
        total_c += np.where(whole, pair_c, 0)
        count += 2 * whole
    return total_c / count


def _runs(numbers: list[int]) -> list[tuple[int, int]]:
    runs = [list(run) for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return [(run[0][1], run[-1][1]) for run in runs]


def years_in_words(years: pd.Index) -> str:
    return ", ".join(f"{a}-{b}" if a < b else f"{a}" for a, b in _runs(years.tolist()))


def days_in_words(first: int, last: int) -> str:
    dates = [datetime.date(2001, 1, 1) + datetime.timedelta(day - 1) for day in (first, last)]
    return " to ".join(dict.fromkeys(f"{date.day} {date:%B}" for date in dates))


def _stretches(days: np.ndarray) -> str:
    runs = _runs((np.flatnonzero(days) + 1).tolist())
    if len(runs) > 1 and days[0] and days[-1]:
        runs = [*runs[1:-1], (runs[-1][0], runs[0][1])]
    return " and ".join(days_in_words(*run) for run in runs)
