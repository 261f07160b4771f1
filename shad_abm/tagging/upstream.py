"""Passage going up, from what became of each fish."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.tagging.ascents import (
    AFTER_END,
    BEFORE_START,
    FLAGS,
    IN_OUTAGE,
    MISSED_APPROACH,
    NEVER_APPROACHED,
    TIMED,
)
from shad_abm.tagging.estimates import Estimate, Tally
from shad_abm.tagging.incidence import CENSORED, FAILED, PASSED, Incidence
from shad_abm.tagging.stations import LONGEST_SEASON_S
from shad_abm.tagging.study import HOUR_S

_SILENCE_BY_CHANCE = 0.001


class Stage(NamedTuple):
    """One step towards passing."""

    did: int
    of: int
    estimate: Estimate  # which allows for censored fish
    hours: tuple[float, float, float] | None  # the quartiles, among those that did it


class Silence(NamedTuple):
    """A time in which fish kept coming and none was seen to pass."""

    start: float
    end: float
    fish: int


@dataclass(frozen=True)
class Upstream:
    """`fish` is from `ascents_of`. `unlisted` more were released, and never detected."""

    fish: pd.DataFrame
    hours: float
    confidence: float
    unlisted: int = 0

    @cached_property
    def timed(self) -> pd.DataFrame:
        return self.fish[self.fish["use"] == TIMED]

    def incidence(self, net_of_fallback: bool = False) -> Incidence:
        undone = self.timed["never_returned"] & net_of_fallback
        return Incidence(self.timed["hours"], self.timed["outcome"].mask(undone, FAILED))

    def in_time(self, net_of_fallback: bool = False) -> Estimate:
        return self.incidence(net_of_fallback).by(self.hours, self.confidence)

    def eventual(self, net_of_fallback: bool = False) -> Estimate:
        return self.incidence(net_of_fallback).ever(self.confidence, self.hours)

    def in_time_at_best(self, net_of_fallback: bool = False) -> Estimate:
        """If each fish that was missed at the exit passed as early as it could have."""
        earliest = self.fish.assign(hours=self.fish["earliest_hours"])
        return replace(self, fish=earliest).in_time(net_of_fallback)

    def in_time_if_lost_fish_failed(self, net_of_fallback: bool) -> Estimate:
        """The least that it could be, were no fish censored."""
        failed = self.fish.assign(outcome=self.fish["outcome"].replace(CENSORED, FAILED))
        return replace(self, fish=failed).in_time(net_of_fallback)

    def by(self, column: str) -> dict[object, "Upstream"]:
        """For each year, or each group, that has fish to time."""
        parts = self.fish.groupby(column)
        found = {key: Upstream(fish, self.hours, self.confidence) for key, fish in parts}
        return {key: part for key, part in found.items() if len(part.timed)}

    def counts(self) -> dict[str, int]:
        """How many fish each rule touched."""
        use, outcome = self.fish["use"], self.timed["outcome"]
        in_time = self.timed["hours"] <= self.hours
        uses = (TIMED, NEVER_APPROACHED, MISSED_APPROACH, IN_OUTAGE, BEFORE_START, AFTER_END)
        which = {name: use == name for name in uses} | {
            "passed_in_time": (outcome == PASSED) & in_time,
            "passed_late": (outcome == PASSED) & ~in_time,
            "left_or_died": outcome == FAILED,
            "censored": outcome == CENSORED,
            "censored_in_time": (outcome == CENSORED) & (self.timed["hours"] < self.hours),
            "perhaps_in_time": ~in_time & (self.timed["earliest_hours"] < self.hours),
        }
        counts = {name: int(each.sum()) for name, each in {**which, **self.fish[[*FLAGS]]}.items()}
        counts[NEVER_APPROACHED] += self.unlisted
        return {"released": len(self.fish) + self.unlisted} | counts

    def stages(self) -> dict[str, Stage]:
        """Approached of released, entered of approached, passed of entered and of approached."""
        came, released = self.fish["use"] != NEVER_APPROACHED, len(self.fish) + self.unlisted
        approach = Tally.of(came.sum(), released).estimate(self.confidence)
        travel = self.travel_hours()
        found = {"approached": Stage(int(came.sum()), released, approach, _quartiles(travel))}
        timed, missed = self.timed, self.timed["missed_entrance"]
        if timed["entry"].notna().any():
            found["entered"] = self._stage(timed["entry_hours"], timed["entry"], missed)
            if len(inside := timed[timed["entry"] == PASSED]):
                hours = inside["hours"] - inside["entry_hours"]
                unknown = inside["missed_entrance"] | inside["missed_exit"]
                found["passed_of_entered"] = self._stage(hours, inside["outcome"], unknown)
        return found | {"passed": self._stage(timed["hours"], timed["outcome"], False, self.hours)}

    def travel_hours(self) -> pd.Series:
        """From release to approach, but not of fish that were tagged in another season."""
        seconds = self.timed["approached"] - self.timed["released"]
        return seconds[seconds <= LONGEST_SEASON_S] / HOUR_S

    def _stage(
        self, hours: pd.Series, outcome: pd.Series, bounded: pd.Series | bool, at_least: float = 0
    ) -> Stage:
        estimate, did = Incidence(hours, outcome).ever(self.confidence, at_least), outcome == PASSED
        delay = _quartiles(hours[did & np.logical_not(bounded)])
        return Stage(int(did.sum()), len(hours), estimate, delay)

    def silence(self) -> Silence | None:
        """The gap between passages that is too long for chance, as a dead receiver would leave."""
        timed = self.timed.dropna(subset="approached")
        start, passed = timed["approached"].to_numpy(), (timed["outcome"] == PASSED).to_numpy()
        until = start + timed["hours"].to_numpy() * HOUR_S
        quick = int((passed & (timed["hours"] <= self.hours)).sum())
        if not quick:
            return None
        edges = np.sort([start.min() - 1, *until[passed], until.max()])
        watched = np.sort(start[(timed["outcome"] != CENSORED) | (timed["hours"] >= self.hours)])
        came = np.searchsorted(watched, edges[1:] - self.hours * HOUR_S)
        came = (came - np.searchsorted(watched, edges[:-1], "right")).clip(0)
        gap = int(came.argmax())
        usual = quick / (len(watched) - came[gap] + 1)
        if len(watched) * (1 - usual) ** came[gap] > _SILENCE_BY_CHANCE:
            return None
        inside = watched[(watched > edges[gap]) & (watched < edges[gap + 1])]
        return Silence(inside[0], edges[gap + 1], len(inside))


def _quartiles(hours: pd.Series) -> tuple[float, float, float] | None:
    low, median, high = hours.quantile([0.25, 0.5, 0.75])
    return None if np.isnan(median) else (low, median, high)
