"""The share of fish that has passed by a given time, when other fates compete with passing.

This is the Aalen-Johansen estimate. A fish that left or died has failed. Only one that was lost for
a reason unrelated to the dam is censored, and the fish that remain then stand in for it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.tagging.estimates import Estimate, exact_limits

PASSED, FAILED, CENSORED = "passed", "failed", "censored"
_ROUNDING = 1e-12
_MOST_POINTS = 400


class Steps(NamedTuple):
    """What happened at each time, along the last axis. Several studies may lie along the first."""

    waiting: np.ndarray  # just before it, with the fish that are censored then
    events: np.ndarray  # passed or failed
    passed: np.ndarray

    def share(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The share passed after the last step, its variance, and the share that still waits."""
        n = np.maximum(self.waiting, 1).astype(float)
        d, d1 = self.events, self.passed
        after = np.cumprod(1 - d / n, axis=-1)
        before = np.concatenate([np.ones_like(after[..., :1]), after[..., :-1]], axis=-1)
        so_far = np.cumsum(before * d1 / n, axis=-1)
        to_come = so_far[..., -1:] - so_far
        terms = to_come**2 * d / (n * np.maximum(n - d, 1))
        terms += before**2 * d1 * (n - d1) / n**3 - 2 * to_come * before * d1 / n**2
        # Rounding must not decide whether 15 fish of 20 reach 75%.
        return so_far[..., -1].round(12), terms.sum(axis=-1).clip(0), after[..., -1]

    def estimates(self, uncensored: np.ndarray, confidence: float) -> tuple[np.ndarray, ...]:
        """The fields of an Estimate. `uncensored` counts the fish whose fate by then is known."""
        share, variance, waits = self.share()
        varies = (variance > _ROUNDING**1.5) & (share > 0) & (share < 1)
        fish = np.where(varies, share * (1 - share) / np.where(varies, variance, 1), uncensored)
        lower, upper = exact_limits(share, fish, confidence)
        # If no fish was watched for the whole time, those that still waited may all have passed.
        unwatched = uncensored <= self.events.sum(axis=-1)
        _, at_best = exact_limits((share + waits).round(12).clip(max=1), fish, confidence)
        se = np.sqrt(variance) * varies
        return share, se, lower, np.where(unwatched, at_best, upper)


class Incidence:
    """Each fish's hours until its outcome, which is PASSED, FAILED or CENSORED."""

    def __init__(self, hours: np.ndarray | pd.Series, outcome: np.ndarray | pd.Series) -> None:
        self._hours, outcome = np.asarray(hours, float), np.asarray(outcome)
        self._censored = outcome == CENSORED
        # Time 0 is always a step, so that there is one before any event.
        self.times = np.unique(np.append(self._hours[~self._censored], 0.0))

        def at_each_time(which: np.ndarray) -> np.ndarray:
            places = np.searchsorted(self.times, self._hours[which])
            return np.bincount(places, minlength=self.times.size)

        waiting = self._hours.size - np.searchsorted(np.sort(self._hours), self.times)
        self._steps = Steps(waiting, at_each_time(~self._censored), at_each_time(outcome == PASSED))
        self.last_passage = float(self._hours[outcome == PASSED].max(initial=0))

    def by(self, hours: float, confidence: float) -> Estimate:
        """A fish that passes at exactly this time is in time."""
        steps = Steps(*(each[self.times <= hours] for each in self._steps))
        uncensored = np.sum(~self._censored | (self._hours >= hours))
        return Estimate(*map(float, steps.estimates(uncensored, confidence)))

    def ever(self, confidence: float, at_least_hours: float = 0.0) -> Estimate:
        """The share that passed while the study watched."""
        found = self.by(max(self.last_passage, at_least_hours), confidence)
        if found.share < 1:
            return found
        # When the last fish under watch passes, all that were censored are credited with passing,
        # and the variance vanishes. Those last fish are then all that the claim rests on.
        waiting, events, _ = self._steps
        still_waited = np.prod(1 - events[:-1] / waiting[:-1])
        lower, _ = exact_limits(1.0, waiting[-1] / still_waited, confidence)
        return found._replace(lower_limit=float(lower))

    def curve(self, confidence: float, also: list[float]) -> pd.DataFrame:
        """The estimate at each passage, or at some if they are many, and `also` at these."""
        times = self.times[self._steps.passed > 0]
        times = times[:: times.size // _MOST_POINTS + 1]
        times = np.unique([0.0, *times, self.last_passage, *also])
        estimates = pd.DataFrame([self.by(time, confidence) for time in times])
        return pd.concat([pd.Series(times, name="hours"), estimates], axis="columns")
