"""From readings to one value a day, without repeats and sensor faults."""

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted
from shad_abm.environment.gauges.units import POSSIBLE_C

# A river's temperature moves by a few degrees in a day, and air's by ten or twenty.
_WIDEST_DAY_C = 10.0
_LARGEST_JUMP_C = 8.0
_REPEATS_AGREE_C = 1.0
_REPEATS_AGREE_SHARE = 0.1
_ONE_PLACE_C = 4.0
_HOURLY_STEP_C = 1.5
_LEAST_READINGS, _ENOUGH_READINGS = 20, 100_000
_STUCK_DAYS = 21
_ICY_C = 3.0


def _drop(values: pd.Series, unfit: pd.Series, noun: str, why: str, notes: list[str]) -> pd.Series:
    mask = np.asarray(unfit)
    if not mask.any():
        return values
    first = values.index[mask].min()
    notes.append(f"Dropped {counted(int(mask.sum()), noun)} {why}, the first on {first:%Y-%m-%d}.")
    return values[~mask]


def daily_temperature_c(readings_c: pd.Series, notes: list[str]) -> pd.Series:
    low, high = POSSIBLE_C
    impossible = ~readings_c.between(low, high)
    extremes = readings_c[impossible]
    why = f"outside {low:g} to {high:g} °C (from {extremes.min():.4g} to {extremes.max():.4g})"
    readings_c = _drop(readings_c, impossible, "temperature", why, notes)
    readings_c = _in_order(readings_c, "temperature", _REPEATS_AGREE_C, 0, notes)
    _check_one_sensor(readings_c.iloc[:_ENOUGH_READINGS], notes)
    daily_c = _means(_steady(readings_c, notes), "temperature", notes)
    around_c = daily_c.rolling("7D", center=True, min_periods=4).median()
    why = f"more than {_LARGEST_JUMP_C:g} °C from the median of the week around"
    daily_c = _drop(daily_c, (daily_c - around_c).abs() > _LARGEST_JUMP_C, "day", why, notes)
    _note_stuck(daily_c, notes)
    _note_steps(daily_c, notes)
    return daily_c


def daily_discharge_m3_s(readings_m3_s: pd.Series, notes: list[str]) -> pd.Series:
    readings_m3_s = _in_order(readings_m3_s, "discharge", 0, _REPEATS_AGREE_SHARE, notes)
    daily_m3_s = _means(readings_m3_s, "discharge", notes)
    if backward := int((daily_m3_s < 0).sum()):
        notes.append(f"Kept {counted(backward, 'day')} of negative discharge, as a tide can cause.")
    return daily_m3_s


def _in_order(
    values: pd.Series, what: str, within: float, within_share: float, notes: list[str]
) -> pd.Series:
    """The readings sorted, with one for each time."""
    if not values.index.is_monotonic_increasing:
        notes.append(f"The {what} rows were not in order of time, and were sorted.")
        values = values.sort_index(kind="stable")
    if values.index.is_unique:
        return values
    times = values.groupby(level=0).agg(["min", "max", "size"])
    differing = times["min"] < times["max"]
    if differing.mean() > 0.5 or times["size"].median() > 2:
        spread = (times["max"] - times["min"]).median()
        timed = len(np.unique(times.index - times.index.normalize())) > 1
        if within and spread > _ONE_PLACE_C and (timed or times["size"].median() <= 2):
            raise InputError(
                f"has several temperatures for most of its times, usually {spread:.1f} °C apart, "
                "so they are not of one place. Add a column headed site, or one headed statistic "
                "if they are each day's max and min."
            )
        notes.append(
            f"Most {what} rows share their date and time with others. They were taken as separate "
            "readings at one place."
        )
        return values
    notes.append(
        f"Merged {counted(len(values) - len(times), f'{what} row')} repeating an earlier date "
        "or time"
        + (f"; the values differ at {int(differing.sum()):,}." if differing.any() else ".")
    )
    middle = (times["min"] + times["max"]) / 2
    apart = times["max"] - times["min"] > within + within_share * middle.abs()
    return _drop(middle, apart, f"repeated {what}", "whose values disagree", notes)


def _check_one_sensor(readings_c: pd.Series, notes: list[str]) -> None:
    """Two sensors whose rows alternate, minutes apart, make a zigzag that no river does."""
    apart = np.diff(readings_c.index.to_numpy())
    soon = (apart > np.timedelta64(0, "s")) & (apart <= np.timedelta64(1, "h"))
    if soon.sum() < _LEAST_READINGS:
        return
    step_c = np.median(np.abs(np.diff(readings_c.to_numpy()))[soon])
    zigzag = f"readings within an hour of each other usually differ by {step_c:.1f} °C"
    if step_c > _ONE_PLACE_C:
        raise InputError(
            f"its {zigzag}, so they are not of one place. If a column names each row's sensor, "
            "head it site, and choose one with --site."
        )
    if step_c > _HOURLY_STEP_C:
        notes.append(f"The {zigzag}. Check that they are all from one sensor, in the water.")


def _steady(readings_c: pd.Series, notes: list[str]) -> pd.Series:
    """Without the days on which the sensor lay in air, and without single wild readings."""
    days = readings_c.index.normalize()
    by_day = readings_c.groupby(days)
    wide = np.asarray(by_day.transform("max") - by_day.transform("min") > _LARGEST_JUMP_C)
    if not wide.any():
        return readings_c
    doubtful = readings_c[wide].groupby(days[wide])
    swing_c = doubtful.quantile(0.9, "higher") - doubtful.quantile(0.1, "lower")
    why = f"whose readings swing by over {_WIDEST_DAY_C:g} °C, as out of water"
    calm = _drop(swing_c, swing_c > _WIDEST_DAY_C, "day", why, notes).index
    readings_c = readings_c[~wide | days.isin(calm)]
    median_c = doubtful.median().reindex(readings_c.index.normalize()).to_numpy()
    why = f"more than {_LARGEST_JUMP_C:g} °C from the day's median"
    return _drop(readings_c, (readings_c - median_c).abs() > _LARGEST_JUMP_C, "reading", why, notes)


def _means(values: pd.Series, what: str, notes: list[str]) -> pd.Series:
    by_day = values.groupby(values.index.normalize())
    sizes = by_day.size()
    if len(sizes) < len(values):
        thin = int((sizes < sizes.median() / 2).sum())
        notes.append(
            f"Averaged {len(values):,} {what} readings into {counted(len(sizes), 'day')}"
            + (f", {thin:,} of them with under half the usual number." if thin else ".")
        )
    return by_day.mean()


def _note_steps(daily_c: pd.Series, notes: list[str]) -> None:
    """A fault of four days or more moves the week's median with it, and shows only at its ends."""
    adjacent = daily_c.index.to_series().diff() == pd.Timedelta(days=1)
    steps = daily_c.index[adjacent & (daily_c.diff().abs() > _LARGEST_JUMP_C)]
    if len(steps):
        notes.append(
            f"Kept {counted(len(steps), 'step')} of over {_LARGEST_JUMP_C:g} °C from one day to "
            f"the next, the first on {steps[0]:%Y-%m-%d}. Check for a fault, or 0 for no reading."
        )


def _note_stuck(daily_c: pd.Series, notes: list[str]) -> None:
    lengths = daily_c.groupby((daily_c != daily_c.shift()).cumsum()).transform("size")
    # Only under ice, and so not from May to October, does a river hold one temperature for weeks.
    ice_free = (daily_c > _ICY_C) | daily_c.index.month.isin(range(5, 11))
    stuck = daily_c[(lengths >= _STUCK_DAYS) & ice_free]
    if len(stuck):
        notes.append(
            f"Kept {counted(len(stuck), 'day')} in runs of one value for {_STUCK_DAYS} days or "
            f"more, the first on {stuck.index[0]:%Y-%m-%d}. Check that the sensor was not stuck."
        )
