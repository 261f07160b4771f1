"""What dams with works add to a run's row, and those columns pooled over replicates.

A column is a figure's name and its dam, such as `adult_survival.lower_mill`. The river's totals of
energy have no dam. Figures are for the last ten years, unless they are `_by_year`.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from shad_abm.river.river import River
from shad_abm.simulation.history import LAST_YEARS, History, by_route
from shad_abm.works.descent import ENERGY, PASSED, ROUTES, STAGES

SHARES = tuple(f"{stage}_{name}" for stage in STAGES for name in ("survival", *ROUTES))
MEANS = (*ENERGY, *(f"{stage}_arrived" for stage in STAGES))
BY_YEAR = (*ENERGY, *(f"{stage}_{name}" for stage in STAGES for name in ("arrived", "survival")))


def works_row(log: History, river: River) -> dict[str, Any]:
    """Empty for a run without works. A share is None where no fish came."""
    if not log.sites.size:
        return {}
    late = slice(-LAST_YEARS, None)
    passed = np.zeros(log.passed.shape[1:], PASSED)
    for name in PASSED.names or ():
        passed[name] = log.passed[name][late].mean(axis=0)
    figures = {name: log.sites[name][late].mean(axis=0) for name in ENERGY} | by_route(passed)
    yearly = {name: log.sites[name] for name in ENERGY} | by_route(log.passed.swapaxes(0, 1))
    row: dict[str, Any] = {name: float(figures[name].sum()) for name in ENERGY}
    ids = list(river.barriers)
    listed = {name: values.tolist() for name, values in figures.items()}
    for site, number in enumerate(log.sites["barrier"][0].tolist()):
        for name, values in listed.items():
            row[f"{name}.{ids[number]}"] = None if math.isnan(values[site]) else values[site]
        row |= {f"{name}_by_year.{ids[number]}": yearly[name][:, site] for name in BY_YEAR}
    return row


def weight_of(column: str) -> str | None:
    """The column of fish by which a share is weighted. Other figures are plain means."""
    name, dot, dam = column.partition(".")
    if name.removesuffix("_by_year") not in SHARES:
        return None
    return f"{name.partition('_')[0]}_arrived{'_by_year' * name.endswith('_by_year')}{dot}{dam}"


def is_of_works(column: str) -> bool:
    return column.partition(".")[0].removesuffix("_by_year") in (*SHARES, *MEANS)


class Pooled:
    """Replicates' rows as one, gathered a row at a time. Every fish counts alike in a share."""

    def __init__(self) -> None:
        self._parts: dict[str, Any] = defaultdict(float)
        self._wholes: dict[str, Any] = defaultdict(float)
        self._weights: dict[str, str | None] = {}

    def add(self, row: Mapping[str, Any]) -> None:
        self._weights = self._weights or {c: weight_of(c) for c in row if is_of_works(c)}
        for column, weight in self._weights.items():
            value = np.asarray(row[column], float)  # None becomes NaN.
            fish = np.asarray(row[weight] if weight else 1.0, float)
            whole = np.where(np.isnan(value), 0.0, fish)
            self._parts[column] = self._parts[column] + np.where(whole > 0, value * whole, 0.0)
            self._wholes[column] = self._wholes[column] + whole

    def row(self) -> dict[str, Any]:
        with np.errstate(invalid="ignore"):
            means = {name: part / self._wholes[name] for name, part in self._parts.items()}
        return {n: v if v.ndim else None if np.isnan(v) else float(v) for n, v in means.items()}


def by_dam(row: Mapping[str, Any], by_year: bool = False) -> dict[str, dict[str, Any]]:
    """A row's figures, or else its yearly ones, under their dams."""
    dams: dict[str, dict[str, Any]] = {}
    for column, value in row.items():
        name, _, dam = column.partition(".")
        if dam and is_of_works(column) and name.endswith("_by_year") == by_year:
            dams.setdefault(dam, {})[name.removesuffix("_by_year")] = value
    return dams
