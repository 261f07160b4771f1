"""A record's readings in order of time, a block of days at once, with one for each time.

A file near the size limit has ten million readings, which there is no room to copy at every step.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted

BLOCK_READINGS = 250_000
ONE_PLACE_C = 4.0
NAME_THE_SITES = Phrase(
    "If a column names each row's sensor, give {}, and choose one with {}.",
    Setting("role", "HEADING=site"),
    Setting("site"),
)
Blocks = Callable[[], Iterator[pd.Series]]


@dataclass
class Dropped:
    """What has been dropped from all blocks, by the reason."""

    _times: dict[tuple[str, str], tuple[int, pd.Timestamp]] = field(default_factory=dict)

    def without(self, values: pd.Series, unfit: pd.Series, noun: str, why: str) -> pd.Series:
        mask = np.asarray(unfit)
        if not mask.any():
            return values
        count, first = self._times.get((noun, why), (0, values.index[mask].min()))
        self._times[noun, why] = count + int(mask.sum()), first
        return values[~mask]

    def notes(self) -> list[str]:
        return [
            f"Dropped {counted(count, noun)} {why}, the first on {first:%Y-%m-%d}."
            for (noun, why), (count, first) in self._times.items()
        ]


def in_order(values: pd.Series, kept: np.ndarray, what: str, notes: list[str]) -> Blocks:
    """The `kept` readings, sorted, in blocks of whole days. There is always at least one."""
    times, order = values.index.to_numpy(), None
    if (times[1:] < times[:-1]).any():
        notes.append(f"The {what} rows were not in order of time, and were sorted.")
        order = np.argsort(times, kind="stable")
    marks = (times if order is None else order)[BLOCK_READINGS::BLOCK_READINGS]
    days = np.unique((marks if order is None else times[marks]).astype("datetime64[D]"))
    starts = np.searchsorted(times, days.astype(times.dtype), sorter=order)

    def blocks() -> Iterator[pd.Series]:
        for start, end in pairwise([0, *starts[starts > 0], len(times)]):
            rows = slice(start, end) if order is None else order[start:end]
            yield values.iloc[rows][kept[rows]]

    return blocks


def _by_time(block: pd.Series) -> pd.DataFrame:
    return block.groupby(level=0).agg(["min", "max", "size"])


def one_for_each_time(
    blocks: Blocks, what: str, within: tuple[float, float], notes: list[str], dropped: Dropped
) -> Iterator[pd.Series]:
    """Repeats are merged if they agree `within` an amount plus a share of their value."""
    if not _are_repeats(blocks, what, bool(within[0]), notes):
        yield from blocks()
        return
    for block in blocks():
        if not block.index.is_unique:
            times = _by_time(block)
            middle = (times["min"] + times["max"]) / 2
            apart = times["max"] - times["min"] > within[0] + within[1] * middle.abs()
            block = dropped.without(middle, apart, f"repeated {what}", "whose values disagree")
        yield block


def _are_repeats(blocks: Blocks, what: str, in_degrees: bool, notes: list[str]) -> bool:
    """Whether rows that share a time are one reading written again, and not several."""
    rows, sizes, spreads, clocks = 0, [], [], set()
    for block in blocks():
        rows += len(block)
        clocks |= set(np.unique(block.index - block.index.normalize())[:2])
        if block.index.is_unique:
            sizes.append(np.ones(len(block), dtype=np.int8))
            continue
        times = _by_time(block)
        sizes.append(times["size"].clip(upper=100).to_numpy(np.int8))
        spread = (times["max"] - times["min"]).to_numpy(np.float32)
        spreads.append(spread[spread > 0])
    if not spreads:
        return False
    size, spread = np.concatenate(sizes), np.concatenate(spreads)
    usual_size = np.median(size)
    if len(spread) <= len(size) / 2 and usual_size <= 2:
        notes.append(
            f"Merged {counted(rows - len(size), f'{what} row')} repeating an earlier date or time"
            + (f"; the values differ at {len(spread):,}." if len(spread) else ".")
        )
        return True
    usual_c = np.median(np.append(spread, np.zeros(len(size) - len(spread), np.float32)))
    if in_degrees and usual_c > ONE_PLACE_C and (len(clocks) > 1 or usual_size <= 2):
        raise InputError(
            f"has several temperatures for most of its times, usually {usual_c:.1f} °C apart, so "
            "they are not of one place.",
            remedy=NAME_THE_SITES
            + " If they are each day's max and min, add a column headed statistic.",
        )
    notes.append(
        f"Most {what} rows share their date and time with others. They were taken as separate "
        "readings at one place."
    )
    return False
