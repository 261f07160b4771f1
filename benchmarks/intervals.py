"""How often the 95% confidence intervals hold the true value.

The truth of the real model is not known, so a pool of its replicates stands in for all possible
ones. Each trial draws from the pool, and gives its draws to the estimates and the search that
studies use. Between the survivals that were run, a replicate's run is interpolated.

    python benchmarks/intervals.py [TRIALS] [POOL]
"""

import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from _measure import machine
from scipy.interpolate import PchipInterpolator

from shad_abm.experiment.curve import Scale, least
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.goal import RUN, Goal
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.search import Effort, search
from shad_abm.questions.standard.solving import FIRST_REPLICATES, MOST_REPLICATES, PRECISION
from shad_abm.scenario.request import prepare

SURVIVALS = (0.0, 0.3, 0.8, 1.0)
STUDY = Study(prepare("penobscot", None, {"upstream": 0.9, "n_agents": 100}), 1, 1)
MEAN = Goal(RUN)


class Pool:
    def __init__(self, size: int) -> None:
        studies = [STUDY.at([{"downstream": x}]) for x in SURVIVALS]
        runs = np.array([[s.world(i).log.spawners for i in range(size)] for s in studies])
        self.size, self._roots = size, PchipInterpolator(SURVIVALS, np.sqrt(runs))

    def runs(self, survival: float, drawn: np.ndarray) -> np.ndarray:
        """By replicate and year."""
        piece = min(np.searchsorted(SURVIVALS, survival, "right"), len(SURVIVALS) - 1) - 1
        return np.polyval(self._roots.c[:, piece, drawn], survival - SURVIVALS[piece]) ** 2

    def estimate(self, goal: Goal, survival: float, drawn: np.ndarray) -> Estimate:
        by_year = self.runs(survival, drawn)
        counted = by_year if goal.threshold is None else by_year >= goal.threshold
        rows = {"replicate": drawn, "part": counted[:, -goal.years :].sum(axis=1)}
        rows |= {"whole": goal.years, "by_year": list(by_year)}
        return goal.estimate(pd.DataFrame(rows), STUDY)

    def truth(self, goal: Goal, survival: float) -> float:
        """Corrected as each trial is, since the pool's own luck is in every trial too."""
        return self.estimate(goal, survival, np.arange(self.size)).value

    def met_in(self, share: float, years: int) -> Goal:
        """A target that this share of years reaches at a survival of 93%."""
        late = self.runs(0.93, np.arange(self.size))[:, -years:]
        return replace(MEAN, years=years, threshold=float(np.quantile(late, 1 - share)))


def tell(what: str, truth: float, ends: Sequence[tuple[float, float]], more: str = "") -> None:
    low, high = np.transpose(ends)
    above, below = np.mean(low > truth), np.mean(high < truth)
    print(
        f"{what}: {1 - above - below:.1%} of {len(ends)} cover; {above:.1%} lie above the truth "
        f"and {below:.1%} below{more}",
        flush=True,
    )


def fixed_numbers(pool: Pool, trials: int, luck: np.random.Generator) -> None:
    cases = {
        "mean run": (MEAN, 0.93),
        "mean run of a failing stock": (MEAN, 0.1),
        "share of ten years, 50%": (pool.met_in(0.5, 10), 0.93),
        "share of ten years, 95%": (pool.met_in(0.95, 10), 0.93),
        "chance in one year, 95%": (pool.met_in(0.95, 1), 0.93),
    }
    for n in (FIRST_REPLICATES, 100):
        draws = luck.integers(pool.size, size=(trials, n))
        for name, (goal, survival) in cases.items():
            found = [pool.estimate(goal, survival, drawn) for drawn in draws]
            late = [pool.runs(survival, drawn)[:, -goal.years :] for drawn in draws]
            plain = [(y if goal.threshold is None else y >= goal.threshold).mean() for y in late]
            gain = np.var(plain) / np.var([each.value for each in found])
            ends, more = [each[1:3] for each in found], f"; variance cut {gain:.1f}-fold"
            tell(f"{name}, {n} replicates", pool.truth(goal, survival), ends, more)
        gaps = [pool.estimate(MEAN, 0.93, d) - pool.estimate(MEAN, 0.8, d) for d in draws]
        truth = pool.truth(MEAN, 0.93) - pool.truth(MEAN, 0.8)
        tell(f"difference of two means, {n} replicates", truth, [gap[1:3] for gap in gaps])


def least_standards(pool: Pool, trials: int, luck: np.random.Generator) -> None:
    """Each trial has its own true standard, lest it gain from where the scale's steps fall."""
    effort, scale = Effort(FIRST_REPLICATES, MOST_REPLICATES, PRECISION), Scale()
    for name, goal, share in (("mean", MEAN, 0.6), ("chance", pool.met_in(0.9, 10), 0.2)):
        grid = np.linspace(0.9, 0.96, 13)
        response = PchipInterpolator(grid, [pool.truth(goal, x) for x in grid])
        ends, replicates = [], []
        for truth in luck.uniform(grid[0], grid[-1], round(share * trials)):
            level, drawn = float(response(truth)), luck.integers(pool.size, size=effort.most)

            def respond(xs: Sequence[float], n: int, goal: Goal = goal, drawn: np.ndarray = drawn):
                return [pool.estimate(goal, x, drawn[:n]) for x in xs]

            curve = search(respond, level, scale, effort)
            _, low, high, *_ = least(curve, level, scale)
            ends.append(tuple((np.inf if end is None else end) - truth for end in (low, high)))
            replicates.append(max(each.replicates for each in curve.values()))
        more = f"; median {np.median(replicates):.0f} replicates"
        tell(f"least standard for a {name}", 0.0, ends, more)


def main(trials: int = 500, size: int = 4000) -> None:
    print(machine())
    pool, luck = Pool(size), np.random.default_rng(1)
    fixed_numbers(pool, trials, luck)
    least_standards(pool, trials, luck)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
