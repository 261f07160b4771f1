"""The runs of a plan. Each is done once, and is saved in the order in which it was asked for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from shad_abm.experiment.estimates import Estimate, estimate
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Case, Row, Runner
from shad_abm.questions.plan.portfolios import Menu, Portfolio
from shad_abm.simulation.history import LAST_YEARS
from shad_abm.simulation.year import World

SEARCH, CONFIRM = "search", "confirm"
_Key = tuple[str, Portfolio, int]  # a stage, a portfolio and a replicate


def search_seed(seed: int) -> int:
    """The user's seed is kept for the figures that are reported, so that `compare` repeats them."""
    return int(np.random.default_rng([seed, 1]).integers(2**31))


def _measured(goal: Goal, world: World, study: Study) -> Row:
    log, energy = world.log, np.full(len(study.river.barriers), np.nan)
    if log.sites.size:
        energy[log.sites["barrier"][0]] = log.sites["energy_mwh"][-LAST_YEARS:].mean(axis=0)
    return {**goal(world, study), "run_by_year": log.spawners, "energy_mwh": energy}


class Runs:
    """Within a stage, all portfolios meet the same random numbers."""

    def __init__(self, study: Study, goal: Goal, menu: Menu, runner: Runner) -> None:
        self.study, self.goal = study, goal
        self._menu, self._runner, self._measure = menu, runner, partial(_measured, goal)
        self._studies = {SEARCH: replace(study, seed=search_seed(study.seed)), CONFIRM: study}
        self._rows: dict[_Key, Row] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def tried(self) -> list[Portfolio]:
        return list(dict.fromkeys(each for stage, each, _ in self._rows if stage == SEARCH))

    def rows(self, stage: str, portfolios: Sequence[Portfolio], count: int) -> list[list[Row]]:
        """The first so many replicates of each."""
        keys = [(stage, each, i) for each in dict.fromkeys(portfolios) for i in range(count)]
        self._do(stage, [key for key in keys if key not in self._rows])
        return [[self._rows[stage, each, i] for i in range(count)] for each in portfolios]

    def scores(self, portfolios: Sequence[Portfolio], count: int) -> list[Estimate]:
        """Plain means of the search's replicates, which are too few to be corrected for luck."""
        return [
            estimate([row["part"] for row in rows], [row["whole"] for row in rows])
            for rows in self.rows(SEARCH, portfolios, count)
        ]

    def _do(self, stage: str, keys: list[_Key]) -> None:
        rows = self._runner.each(self._studies[stage], self._measure, self._cases(keys))
        for key, row in zip(keys, rows, strict=True):
            self._rows[key] = row

    def _cases(self, keys: Iterable[_Key]) -> list[Case]:
        spans: list[tuple[Portfolio, range]] = []
        for _, portfolio, i in keys:
            follows = spans and spans[-1][0] == portfolio and spans[-1][1].stop == i
            spans.append((portfolio, range(spans.pop()[1].start if follows else i, i + 1)))
        return [Case(self._menu.point(portfolio), span) for portfolio, span in spans]
