"""The runs of a plan. Each is done once, and is saved in the order in which it was asked for."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from shad_abm.experiment.estimates import Estimate, estimate
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.resuming import class_values_differ, model_changed
from shad_abm.experiment.runs import Case, Row, Runner, packed, task
from shad_abm.experiment.store import Store
from shad_abm.questions.plan.portfolios import Menu, Portfolio
from shad_abm.simulation.history import LAST_YEARS
from shad_abm.simulation.year import World

SEARCH, CONFIRM = "search", "confirm"
_Key = tuple[str, Portfolio, int]  # a stage, a portfolio and a replicate
_LISTS = ("by_year", "run_by_year", "energy_mwh")
_SCHEMA = pa.schema(
    {"stage": pa.string(), "point": pa.string(), "replicate": pa.int64()}
    | dict.fromkeys(("part", "whole"), pa.float64())
    | dict.fromkeys(_LISTS, pa.list_(pa.float64()))
    | {"error": pa.string()}
)


def search_seed(seed: int) -> int:
    """The user's seed is kept for the figures that are reported, so that `compare` repeats them."""
    return int(np.random.default_rng([seed, 1]).integers(2**31))


def _measured(goal: Goal, world: World, study: Study) -> Row:
    log, energy = world.log, np.full(len(study.river.barriers), np.nan)
    if log.sites.size:
        energy[log.sites["barrier"][0]] = log.sites["energy_mwh"][-LAST_YEARS:].mean(axis=0)
    return {**goal(world, study), "run_by_year": log.spawners, "energy_mwh": energy}


class Runs:
    """Within a stage, all portfolios meet the same random numbers.

    A search that resumes starts again from the top, and finds its runs done as far as it had come.
    """

    def __init__(self, study: Study, goal: Goal, menu: Menu, runner: Runner, store: Store) -> None:
        self.study, self.goal = study, goal
        self._menu, self._runner, self._measure = menu, runner, partial(_measured, goal)
        self._studies = {SEARCH: replace(study, seed=search_seed(study.seed)), CONFIRM: study}
        self._rows: dict[_Key, Row] = {}
        self._store, self._unsaved, self._parts = store, list[Row](), 0
        self._earlier = self._read()
        self._check_earlier()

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

    def close(self) -> None:
        """Save the last runs, and drop any that only an earlier release's search asked for."""
        self._save()
        for part in self._store.parts:
            if part >= self._parts:
                self._store.drop(part)

    def _do(self, stage: str, keys: list[_Key]) -> None:
        to_do = [key for key in keys if key not in self._earlier]
        self._runner.advance(len(keys) - len(to_do))
        fresh = self._runner.each(self._studies[stage], self._measure, self._cases(to_do))
        for key in keys:
            self._rows[key] = row = self._earlier.pop(key, None) or next(fresh)
            chosen = {measure.dam: measure.name for measure in self._menu.measures(key[1])}
            self._unsaved.append(row | {"stage": stage, "point": json.dumps(chosen)})
            if len(self._unsaved) == self._store.manifest["runs_a_part"]:
                self._save()
        next(fresh, None)  # It counts its last batch as it ends.

    def _save(self) -> None:
        if self._unsaved:
            self._store.write(self._parts, pa.Table.from_pylist(self._unsaved, _SCHEMA))
            self._unsaved, self._parts = [], self._parts + 1

    def _read(self) -> dict[_Key, Row]:
        menu, found = self._menu, {}
        numbers = [{m.name: k for k, m in enumerate(offered, 1)} for offered in menu.offered]
        for part in filter(self._store.is_done, self._store.parts):
            for row in self._store.read(part).to_pylist():
                chosen = json.loads(row["point"])
                portfolio = tuple(
                    by_name[chosen[dam]] if dam in chosen else 0
                    for dam, by_name in zip(menu.dams, numbers, strict=True)
                )
                arrays = {name: np.array(row[name], float) for name in _LISTS}
                found[row["stage"], portfolio, row["replicate"]] = row | arrays
        return found

    def _check_earlier(self) -> None:
        """Results are not mixed with any that this installation would not repeat."""
        keys = list({key[1]: key for key in self._earlier}.values())
        for key in keys if class_values_differ(self._store) else keys[-1:]:
            (row,) = task(packed(self._studies[key[0]]), self._measure, self._cases([key]))()
            then = self._earlier[key]["run_by_year"]
            if "error" in row or not np.allclose(row["run_by_year"], then, rtol=1e-9, atol=0):
                raise model_changed(self._store)

    def _cases(self, keys: Iterable[_Key]) -> list[Case]:
        spans: list[tuple[Portfolio, range]] = []
        for _, portfolio, i in keys:
            follows = spans and spans[-1][0] == portfolio and spans[-1][1].stop == i
            spans.append((portfolio, range(spans.pop()[1].start if follows else i, i + 1)))
        return [Case(self._menu.point(portfolio), span) for portfolio, span in spans]
