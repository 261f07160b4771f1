"""The chance that a standard meets its goal, over the draws of a fit.

The search's own answer is for the mean over all the draws, which a few huge runs can carry. Each
draw is a river that the data allow, so the share of them that meet the goal says how sure it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.experiment.curve import Scale
from shad_abm.experiment.search import SCAN_POINTS
from shad_abm.experiment.survival_goal import SurvivalGoal
from shad_abm.questions.standard.margins import Margins
from shad_abm.questions.standard.solving import FIRST_REPLICATES, Problem

LEVELS = (0.5, 0.8)
FEWEST_REPLICATES = 100  # near an answer. With fewer, a regression cannot tell the draws apart.
_COARSE = 50  # replicates at a value of the scan that some draws meet and others miss
_MOST_ROUNDS = 12
_ROUGHER = 3
_Z = 1.96
_Tries = dict[int, int]  # replicates, by step of the scale


class Assured(NamedTuple):
    """The least standard that so many draws meet, its interval, and where that is lost again."""

    minimum: float | None
    low: float | None
    high: float | None
    lost_at: float | None


@dataclass(frozen=True)
class Assurance:
    """Arrays have an entry for each step of the scale."""

    scale: Scale
    chance: np.ndarray
    low: np.ndarray
    high: np.ndarray
    tries: _Tries
    least_steps: list[np.ndarray]  # by species and draw; infinite where the goal is out of reach

    def steps(self, level: float) -> list[int | None]:
        """Where the chance first reaches the level, and then its upper and lower limits."""
        reached = (each >= level for each in (self.chance, self.high, self.low))
        return [int(each.argmax()) if each.any() else None for each in reached]

    def least(self, level: float) -> Assured:
        first, low, high = self.steps(level)
        lost = None
        if high is not None and (short := self.high[high:] < level).any():
            lost = high + int(short.argmax())
        # Each limit lies between two steps, and is rounded outwards.
        found = (first, low and low - 1, high, lost)
        return Assured(*(None if step is None else self.scale.value(step) for step in found))

    def chance_at(self, value: float) -> float:
        return float(self.chance[round(self.scale.place(value))])

    def table(self, name: str) -> pd.DataFrame:
        steps = range(self.scale.steps + 1)
        columns = {"chance": self.chance, "low": self.low, "high": self.high}
        tried = [self.tries.get(step, 0) for step in steps]
        return pd.DataFrame({name: map(self.scale.value, steps), **columns, "replicates": tried})

    def spread(self) -> dict[str, Any]:
        """Of the draws' own least standards, for one species. None is out of reach."""
        (steps,) = self.least_steps
        found: dict[str, Any] = {}
        for key, level in (("median", 0.5), ("low", 0.025), ("high", 0.975)):
            step = np.quantile(steps, level, method="inverted_cdf")
            found[key] = None if math.isinf(step) else self.scale.value(int(step))
        return found | {"out_of_reach": float(np.isinf(steps).mean()), "draws": steps.size}


def has_draws(problem: Problem) -> bool:
    settings = problem.study.settings
    drawn = settings.fit is not None and settings.fit_draw is None
    # Survival through works comes from their design, on which counts have next to no bearing.
    return drawn and not isinstance(problem.aim.goal, SurvivalGoal)


def rougher_for_the_mean(problem: Problem) -> Problem:
    """The mean over draws has so long a tail that it would cost many times the leading answer."""
    if not has_draws(problem) or problem.precision is None:
        return problem
    rougher = round(_ROUGHER * problem.precision, 6)
    return replace(problem, precision=rougher, assured_precision=problem.precision)


def runs_for_assurance(problem: Problem) -> int:
    """A guess. It is large enough for workers to be started at once."""
    return has_draws(problem) * 16 * FEWEST_REPLICATES


def assurance_from(species: Sequence[Margins], tries: _Tries) -> Assurance:
    """Each draw's margin runs straight between the values tried. Fits are independent."""
    scale, tried = species[0].solution.problem.scale, sorted(tries)
    steps = np.arange(scale.steps + 1)
    between = np.column_stack([np.interp(steps, tried, unit) for unit in np.eye(len(tried))])
    chances, least = np.ones((3, steps.size)), []
    for own in species:
        found = [own.at(scale.value(step), tries[step]) for step in tried]
        margins = between @ np.array([each.by_draw for each in found])
        reach = _Z * between @ np.array([[each.se] for each in found])
        chances *= [(margins + side * reach >= 0).mean(axis=1) for side in (0, -1, 1)]
        met = margins >= 0
        least.append(np.where(met.any(axis=0), met.argmax(axis=0), math.inf))
    return Assurance(scale, chances[0], chances[1], chances[2], tries, least)


def assurance_of(species: Sequence[Margins]) -> Assurance:
    """For all of these species together. It scans the scale, and then closes in on each level."""
    problem = species[0].solution.problem
    scale, effort = problem.scale, problem.assured_effort
    first, most = (max(FEWEST_REPLICATES, each) for each in (effort.first, effort.most))
    near = max(1.0, 0.01 * scale.steps)
    scan: _Tries = {}
    for step in {round(scale.steps * i / (SCAN_POINTS - 1)) for i in range(SCAN_POINTS)}:
        clear = all(own.is_clear(scale.value(step), FIRST_REPLICATES) for own in species)
        scan[step] = FIRST_REPLICATES if clear else _COARSE
    # The search for the mean has left runs that cost nothing more.
    made = {round(scale.place(x)): e.replicates for x, e in species[0].solution.main.curve.items()}
    made |= scan
    focus: dict[float, tuple[int, int]] = {}  # by level: a step, and its replicates

    def curves() -> Assurance:
        close: _Tries = {}
        for step, replicates in sorted(focus.values()):
            close[step] = made[step] = replicates
        # A rough try just beside a close one would only put a kink in the curve.
        tries = {
            step: replicates
            for step, replicates in scan.items()
            if step in (0, scale.steps) or all(abs(step - each) > 2 * near for each in close)
        }
        return assurance_from(species, tries | close)

    def next_try(found: Assurance, level: float) -> tuple[int, int] | None:
        at, low, high = found.steps(level)
        if low is None:
            return None
        at = int(found.chance.argmax()) if at is None else at
        step, replicates = focus.get(level, (None, first))
        if step is None or abs(step - at) > near:
            close = [each for each in made if abs(each - at) <= near and made[each] >= first]
            step = max(close, key=made.__getitem__, default=at)
            return step, max(replicates, made.get(step, 0))
        ends = found.least(level)
        if replicates >= most or effort.is_met(ends.low, ends.high, scale):
            return None
        if high is None and replicates >= 4 * first:  # The chance levels off near this level.
            return None
        return step, min(most, math.ceil(1.6 * replicates))

    for _ in range(_MOST_ROUNDS):
        found = curves()
        wanted = {level: tried for level in LEVELS if (tried := next_try(found, level))}
        if not wanted:
            return found
        focus |= wanted
    return curves()
