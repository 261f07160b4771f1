"""From readings to one value a day, without repeats and sensor faults."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.plain import counted
from shad_abm.environment.gauges.repeats import (
    NAME_THE_SITES,
    ONE_PLACE_C,
    Dropped,
    in_order,
    one_for_each_time,
)
from shad_abm.environment.gauges.units import POSSIBLE_C

# A river's temperature moves by a few degrees in a day, and air's by ten or twenty.
_WIDEST_DAY_C = 10.0
_LARGEST_JUMP_C = 8.0
_REPEATS_AGREE_C = 1.0
_REPEATS_AGREE_SHARE = 0.1
_HOURLY_STEP_C = 1.5
_LEAST_READINGS = 20
_STUCK_DAYS = 21
_ICY_C = 3.0


def daily_temperature_c(readings_c: pd.Series, notes: list[str]) -> pd.Series:
    low, high = POSSIBLE_C
    possible = readings_c.between(low, high).to_numpy()
    if len(extremes := readings_c[~possible & readings_c.notna().to_numpy()]):
        notes.append(
            f"Dropped {counted(len(extremes), 'temperature')} outside {low:g} to {high:g} °C "
            f"(from {extremes.min():.4g} to {extremes.max():.4g}), the first on "
            f"{extremes.index.min():%Y-%m-%d}."
        )
    blocks, dropped = in_order(readings_c, possible, "temperature", notes), Dropped()
    single = one_for_each_time(blocks, "temperature", (_REPEATS_AGREE_C, 0), notes, dropped)
    daily_c = _means((_steady(block, dropped) for block in single), "temperature", notes)
    _check_one_sensor(next((block for block in blocks() if len(block)), readings_c[:0]), notes)
    around_c = daily_c.rolling("7D", center=True, min_periods=4).median()
    why = f"more than {_LARGEST_JUMP_C:g} °C from the median of the week around"
    daily_c = dropped.without(daily_c, (daily_c - around_c).abs() > _LARGEST_JUMP_C, "day", why)
    notes += dropped.notes()
    _note_stuck(daily_c, notes)
    _note_steps(daily_c, notes)
    return daily_c


def daily_discharge_m3_s(readings_m3_s: pd.Series, notes: list[str]) -> pd.Series:
    measured = readings_m3_s.notna().to_numpy()
    blocks, dropped = in_order(readings_m3_s, measured, "discharge", notes), Dropped()
    single = one_for_each_time(blocks, "discharge", (0, _REPEATS_AGREE_SHARE), notes, dropped)
    daily_m3_s = _means(single, "discharge", notes)
    notes += dropped.notes()
    if backward := int((daily_m3_s < 0).sum()):
        notes.append(f"Kept {counted(backward, 'day')} of negative discharge, as a tide can cause.")
    return daily_m3_s


def _check_one_sensor(readings_c: pd.Series, notes: list[str]) -> None:
    """Two sensors whose rows alternate, minutes apart, make a zigzag that no river does."""
    apart = np.diff(readings_c.index.to_numpy())
    soon = (apart > np.timedelta64(0, "s")) & (apart <= np.timedelta64(1, "h"))
    if soon.sum() < _LEAST_READINGS:
        return
    step_c = np.median(np.abs(np.diff(readings_c.to_numpy()))[soon])
    zigzag = f"readings within an hour of each other usually differ by {step_c:.1f} °C"
    if step_c > ONE_PLACE_C:
        raise InputError(f"its {zigzag}, so they are not of one place.", remedy=NAME_THE_SITES)
    if step_c > _HOURLY_STEP_C:
        notes.append(Note(f"The {zigzag}.", "They may not all be from one sensor, in the water."))


def _steady(readings_c: pd.Series, dropped: Dropped) -> pd.Series:
    """Without the days on which the sensor lay in air, and without single wild readings."""
    days = readings_c.index.normalize()
    by_day = readings_c.groupby(days)
    wide = np.asarray(by_day.transform("max") - by_day.transform("min") > _LARGEST_JUMP_C)
    if not wide.any():
        return readings_c
    doubtful = readings_c[wide].groupby(days[wide])
    swing_c = doubtful.quantile(0.9, "higher") - doubtful.quantile(0.1, "lower")
    why = f"whose readings swing by over {_WIDEST_DAY_C:g} °C, as out of water"
    calm = dropped.without(swing_c, swing_c > _WIDEST_DAY_C, "day", why).index
    readings_c = readings_c[~wide | days.isin(calm)]
    median_c = doubtful.median().reindex(readings_c.index.normalize()).to_numpy()
    why = f"more than {_LARGEST_JUMP_C:g} °C from the day's median"
    wild = (readings_c - median_c).abs() > _LARGEST_JUMP_C
    return dropped.without(readings_c, wild, "reading", why)


def _means(blocks: Iterable[pd.Series], what: str, notes: list[str]) -> pd.Series:
    days = pd.concat(b.groupby(b.index.normalize()).agg(["mean", "size"]) for b in blocks)
    sizes = days["size"]
    if len(sizes) < sizes.sum():
        thin = int((sizes < sizes.median() / 2).sum())
        notes.append(
            f"Averaged {sizes.sum():,} {what} readings into {counted(len(sizes), 'day')}"
            + (f", {thin:,} of them with under half the usual number." if thin else ".")
        )
    return days["mean"]


def _note_steps(daily_c: pd.Series, notes: list[str]) -> None:
    """A fault of four days or more moves the week's median with it, and shows only at its ends."""
    adjacent = daily_c.index.to_series().diff() == pd.Timedelta(days=1)
    steps = daily_c.index[adjacent & (daily_c.diff().abs() > _LARGEST_JUMP_C)]
    if len(steps):
        fact = (
            f"Kept {counted(len(steps), 'step')} of over {_LARGEST_JUMP_C:g} °C from one day to "
            f"the next, the first on {steps[0]:%Y-%m-%d}."
        )
        notes.append(Note(fact, "That may be a fault, or 0 for no reading."))


def _note_stuck(daily_c: pd.Series, notes: list[str]) -> None:
    lengths = daily_c.groupby((daily_c != daily_c.shift()).cumsum()).transform("size")
    # Only under ice, and so not from May to October, does a river hold one temperature for weeks.
    ice_free = (daily_c > _ICY_C) | daily_c.index.month.isin(range(5, 11))
    stuck = daily_c[(lengths >= _STUCK_DAYS) & ice_free]
    if len(stuck):
        fact = (
            f"Kept {counted(len(stuck), 'day')} in runs of one value for {_STUCK_DAYS} days or "
            f"more, the first on {stuck.index[0]:%Y-%m-%d}."
        )
        notes.append(Note(fact, "The sensor may have been stuck."))
