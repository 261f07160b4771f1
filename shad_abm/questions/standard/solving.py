"""Running the search: how hard to try, and what the response is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from shad_abm.common.errors import InputError, located, warn
from shad_abm.experiment.curve import Curve, Least, Scale, least
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import Runner
from shad_abm.experiment.search import SCAN_POINTS, Effort, Respond, search
from shad_abm.experiment.trials import Trials
from shad_abm.parameters.values import number
from shad_abm.questions.standard.aim import UNDAMMED, Aim
from shad_abm.questions.standard.unknown import Unknown

PRECISION = Unknown.usual_precision
FIRST_REPLICATES = 25
_FINEST, _COARSEST = 0.001, 0.25
MOST_REPLICATES = 1600  # at the usual precision; a finer one is allowed more
_MOST_AT_ANY_PRECISION = 25_600
_FRONTIER_LEVELS = 10
_LESS_ON_THE_FRONTIER = 4
_FOR_A_FIXED_TARGET = 400  # undammed replicates
_USUAL_CLOSING_RUNS = 400


@dataclass(frozen=True)
class Problem:
    """`precision` is None if the study's number of replicates rules."""

    study: Study
    unknown: Unknown
    aim: Aim
    precision: float | None
    other: Unknown | None = None  # what a frontier holds at each level
    assured_precision: float | None = None  # for shares of a fit's draws, if it is another

    @property
    def scale(self) -> Scale:
        return self.unknown.scale(self.precision or PRECISION)

    @property
    def is_finer_than_a_step(self) -> bool:
        """An interval is rounded outwards to the scale, so no effort makes it that narrow."""
        return self.precision is not None and self.precision < self.scale.finest

    @property
    def effort(self) -> Effort:
        if self.precision is None:
            return Effort(self.study.replicates, self.study.replicates)
        precision = max(self.precision, self.scale.finest)
        most = MOST_REPLICATES * max(1, (self.unknown.usual_precision / precision) ** 2)
        reach = precision * self.scale.span
        return Effort(FIRST_REPLICATES, round(min(most, _MOST_AT_ANY_PRECISION)), reach)

    @property
    def assured_effort(self) -> Effort:
        return replace(self, precision=self.assured_precision or self.precision).effort

    @property
    def usual_runs(self) -> int:
        """A guess, for the progress bar and the number of workers."""
        closing = 6.0 * self.study.replicates
        if self.precision is not None:
            finer = self.unknown.usual_precision / self.precision
            closing = min(_USUAL_CLOSING_RUNS * finer**2, 1e5)
        searches = 1 + _FRONTIER_LEVELS * (self.other is not None)
        return math.ceil(SCAN_POINTS * self.effort.first + closing) * searches


class Solved(NamedTuple):
    curve: Curve
    least: Least
    runs: int

    @property
    def replicates(self) -> int:
        """The most that any value was tried on."""
        return max(found.replicates for found in self.curve.values())


@dataclass(frozen=True)
class Solution:
    problem: Problem  # with its target known, and as many replicates as the answer took
    main: Solved
    respond: Respond  # the main response at more values, for as long as the runner is open
    trials: Trials[float]  # the runs behind it
    undammed_trials: Trials[None]
    frontier: dict[float, Solved] = field(default_factory=dict)
    undammed: Estimate | None = None

    @property
    def runs(self) -> int:
        frontier = sum(each.runs for each in self.frontier.values())
        return self.trials.runs + self.undammed_trials.runs + frontier


def precision_of(given: object, replicates_given: bool) -> float | None:
    with located("precision"):
        precision = PRECISION if given is None else number(given)
        if not _FINEST <= precision <= _COARSEST:
            raise InputError(
                f"{given} is out of range. Give half the interval's width, from 0.1% to 25%: "
                "for one point either way, write 1% or 0.01."
            )
    if replicates_given and given is not None:
        warn("The number of replicates is given, so the precision is not used.")
    return None if replicates_given else precision


def solve(problem: Problem, runner: Runner) -> Solution:
    aim, effort, study = problem.aim, problem.effort, problem.study
    problem = replace(problem, unknown=problem.unknown.prepared(study, runner, aim.goal))
    free = Trials[None](runner, study, aim.goal, lambda _: UNDAMMED)
    undammed = None
    if aim.of_undammed is not None:
        # A chance needs its target in fish beforehand. A mean is set against the same replicates.
        enough = effort.first if aim.is_relative else min(effort.most, _FOR_A_FIXED_TARGET)
        (undammed,) = free.estimates([None], max(enough, effort.first))
        if undammed.value <= 0:
            raise InputError(
                f"target: even without dams there are no {aim.goal.noun}, so a share of them "
                "means nothing. Give a number."
            )
        aim = replace(aim, target=float(f"{aim.of_undammed * undammed.value:.3g}"))

    def along(held: Point, effort: Effort) -> tuple[Solved, Respond, Trials[float]]:
        trials = Trials[float](
            runner, study, aim.measure, lambda x: [*held, *problem.unknown.point(x)]
        )

        def respond(values: Sequence[float], replicates: int) -> list[Estimate]:
            found = trials.estimates(values, replicates)
            if not aim.is_relative:
                return found
            (whole,) = free.estimates([None], replicates)
            return [each / whole for each in found]

        curve = search(respond, aim.level, problem.scale, effort)
        return Solved(curve, least(curve, aim.level, problem.scale), trials.runs), respond, trials

    (main, respond, trials), frontier = along([], effort), {}
    if (other := problem.other) is not None:
        less = effort._replace(most=max(effort.first, effort.most // _LESS_ON_THE_FRONTIER))
        levels = other.scale(PRECISION)._replace(steps=_FRONTIER_LEVELS)
        for x in map(levels.value, range(1, _FRONTIER_LEVELS + 1)):
            frontier[x], *_ = along(other.point(x), less)
    if aim.is_relative:
        (undammed,) = free.estimates([None], free.runs)
        aim = replace(aim, target=aim.level * undammed.value)
    done = replace(problem, aim=aim, study=replace(study, replicates=main.replicates))
    return Solution(done, main, respond, trials, free, frontier, undammed)
