"""Points that are tried on ever more of the same replicates. No run is made twice."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

import pandas as pd

from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import Case, Row, Runner

_Key = TypeVar("_Key", bound=Hashable)


class Trials(Generic[_Key]):
    """`point_of` makes a point of the study from whatever is searched over."""

    def __init__(
        self, runner: Runner, study: Study, goal: Goal, point_of: Callable[[_Key], Point]
    ) -> None:
        self._runner, self._study, self._goal, self._point_of = runner, study, goal, point_of
        self._rows: dict[_Key, list[Row]] = {}

    @property
    def runs(self) -> int:
        return sum(map(len, self._rows.values()))

    def tables(self, keys: Sequence[_Key], replicates: int) -> list[pd.DataFrame]:
        """The goal's rows for the first so many replicates at each point."""
        lacking = {key: range(len(self._rows.setdefault(key, [])), replicates) for key in keys}
        cases = [Case(self._point_of(key), more) for key, more in lacking.items() if more]
        rows = iter(self._runner.rows(self._study, self._goal, cases) if cases else ())
        for key, more in lacking.items():
            self._rows[key] += [next(rows) for _ in more]
        return [pd.DataFrame(self._rows[key][:replicates]) for key in keys]

    def estimates(self, keys: Sequence[_Key], replicates: int) -> list[Estimate]:
        return [
            self._goal.estimate(rows, self._study.at(self._point_of(key)))
            for key, rows in zip(keys, self.tables(keys, replicates), strict=True)
        ]
