"""Release 0.2.0's range of standards over a fit's draws, kept only so that its folders repeat.

It solves again for 40 draws, on six replicates that range from bad luck to good.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from shad_abm.experiment.curve import Ratios
from shad_abm.experiment.replicates import Point
from shad_abm.experiment.runs import Case, Runner
from shad_abm.questions.standard.aim import UNDAMMED
from shad_abm.questions.standard.assurance import has_draws
from shad_abm.questions.standard.solving import Solution
from shad_abm.simulation.history import ratio

_DRAWS = 40
_REPLICATES, _CHOSEN_FROM = 6, 60
_HALVINGS = 3
IS_REPEATED: ContextVar[bool] = ContextVar("is_repeated", default=False)
METHOD = "draws_judged_by"  # Later records have this key, among what was asked.


@contextmanager
def by_its_own_method(asked: Mapping[str, Any]) -> Iterator[None]:
    token = IS_REPEATED.set(METHOD not in asked)
    try:
        yield
    finally:
        IS_REPEATED.reset(token)


@dataclass(frozen=True)
class Doubt:
    solution: Solution
    least: np.ndarray  # by draw; infinite where the goal is out of reach
    met: float  # the share of draws that meet the goal at the answer, or else at the best value

    @property
    def _spread(self) -> list[float | None]:
        """The median, and the ends of the 95% range, rounded outwards. None is out of reach."""
        scale, found = self.solution.problem.scale, list[float | None]()
        for level, rounded in ((0.5, round), (0.025, math.floor), (0.975, math.ceil)):
            x = float(np.quantile(self.least, level, method="nearest"))
            found.append(None if math.isinf(x) else scale.value(rounded(scale.place(x))))
        return found

    def summary(self) -> dict[str, Any]:
        found = self.solution.main.least
        data = dict(zip(("median", "low", "high"), self._spread, strict=True))
        data |= {"out_of_reach": float(np.isinf(self.least).mean()), "met": self.met}
        return {
            "data": data | {"draws": self.least.size},
            "simulation": {"low": found.low, "high": found.high},
        }


class _Responses:
    """Of single draws of the fit, on the chosen replicates."""

    def __init__(self, solution: Solution, runner: Runner, draws: list[int], at: float) -> None:
        self._problem, self._runner = solution.problem, runner
        study, aim = self._problem.study, self._problem.aim

        def by_replicate(point: Point) -> np.ndarray:
            middling = [*point, {"fit_draw": draws[len(draws) // 2]}]
            rows = runner.rows(study, aim.goal, [Case(middling, range(_CHOSEN_FROM))])
            return ratio(*([row[name] for row in rows] for name in ("part", "whole")))

        luck = by_replicate(self._problem.unknown.point(at))
        if aim.is_relative:  # Then it is luck only in so far as the undammed river lacks it.
            luck -= aim.level * by_replicate(UNDAMMED)
        self._replicates = [
            int(band[abs(luck[band] - luck[band].mean()).argmin()])
            for band in np.array_split(np.argsort(luck, kind="stable"), _REPLICATES)
        ]
        self._whole = dict.fromkeys(draws, 1.0)
        if aim.is_relative:
            self._whole = self._means(dict.fromkeys(draws, UNDAMMED))

    def _means(self, points: Mapping[int, Point]) -> dict[int, float]:
        if not points:
            return {}
        cases = [
            Case([*point, {"fit_draw": draw}], range(replicate, replicate + 1))
            for draw, point in points.items()
            for replicate in self._replicates
        ]
        rows = self._runner.rows(self._problem.study, self._problem.aim.measure, cases)
        sums = np.reshape([(row["part"], row["whole"]) for row in rows], (len(points), -1, 2))
        return dict(zip(points, ratio(*sums.sum(axis=1).T).tolist(), strict=True))

    def surplus(self, values: Mapping[int, float]) -> dict[int, float]:
        """By how much each draw's response exceeds the goal, at that draw's value."""
        means = self._means({draw: self._problem.unknown.point(x) for draw, x in values.items()})
        level = self._problem.aim.level
        return {draw: float(ratio(y, self._whole[draw])) - level for draw, y in means.items()}


def doubt_of(solution: Solution, runner: Runner) -> Doubt | None:
    settings, scale = solution.problem.study.settings, solution.problem.scale
    if settings.fit is None or not has_draws(solution.problem):
        return None
    # The draws are in the order of the runs that they can hold, so even steps give a fair sample.
    draws = sorted({int((i + 0.5) * len(settings.fit) / _DRAWS) + 1 for i in range(_DRAWS)})
    found = solution.main.least
    answer = found.best_at if found.minimum is None else found.minimum
    responses = _Responses(solution, runner, draws, answer)
    tried: dict[int, dict[float, float]] = {draw: {} for draw in draws}

    def attempt(values: Mapping[int, float]) -> None:
        new = {draw: x for draw, x in values.items() if x not in tried[draw]}
        for draw, surplus in responses.surplus(new).items():
            tried[draw][new[draw]] = surplus

    def brackets() -> dict[int, tuple[float, float]]:
        """For draws that have one: the least value that meets the goal, and the try below it."""
        ends = {}
        for draw, surplus in tried.items():
            above = min((x for x in surplus if surplus[x] >= 0), default=-math.inf)
            if lower := [x for x in surplus if x < above]:
                ends[draw] = max(lower), above
        return ends

    attempt(dict.fromkeys(draws, answer))
    attempt({d: scale.lowest if tried[d][answer] >= 0 else scale.highest for d in draws})
    # More is not always better, so the value that is best on average gets a try as well.
    attempt({d: found.best_at for d in draws if max(tried[d].values()) < 0})
    for _ in range(_HALVINGS * (2 if isinstance(scale, Ratios) else 1)):  # That scale is wide.
        attempt(
            {
                draw: scale.value(round(scale.place((below + above) / 2)))
                for draw, (below, above) in brackets().items()
            }
        )
    least = {d: scale.lowest if max(tried[d].values()) >= 0 else math.inf for d in draws}
    for draw, (below, above) in brackets().items():
        short, spare = tried[draw][below], tried[draw][above]
        least[draw] = above - (above - below) * spare / (spare - short)
    met = float(np.mean([tried[draw][answer] >= 0 for draw in draws]))
    return Doubt(solution, np.array(list(least.values())), met)
