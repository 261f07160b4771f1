"""The larval model's results, analysed, as a summary, tables and figures."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.companions.larvae import tree
from shad_abm.companions.larvae.juvenile_index import correlation
from shad_abm.companions.larvae.scenarios import SCENARIOS, Outcome, Scenario, one_year
from shad_abm.companions.larvae.water import Water
from shad_abm.findings.findings import Drawings
from shad_abm.lifecycle.larval.cohorts import FATES, zooplankton_m3

_TABLES = ("years", "kilometres", "days", "cohorts", "fates", "importance", "tree", "survey")
_FIGURES = ("recruitment", "conditions", "kilometres", "years", "tree", "survey")
FILES = (*(f"{name}.csv" for name in _TABLES), *(f"{name}.png" for name in _FIGURES))


def _frame(keys: dict[str, Any], by_scenario: Any) -> pd.DataFrame:
    columns = zip(SCENARIOS, by_scenario, strict=True)
    return pd.DataFrame(keys | {each.column: np.ravel(values) for each, values in columns})


class Results:
    def __init__(
        self,
        river_name: str,
        water: Water,
        scenario: Scenario,
        outcome: Outcome,
        index: pd.Series | None,
        map_year: int | None,
    ) -> None:
        self.river_name, self.water, self.scenario = river_name, water, scenario
        self.outcome, self.index = outcome, index
        self.course, self.parameters, self.years = water.course, water.parameters, water.years
        self.chosen = SCENARIOS.index(scenario)
        self.annual = outcome.annual[self.chosen]
        median = np.argsort(self.annual, kind="stable")[len(self.years) // 2]
        self.map_year = map_year or self.years[median]
        self.variables = tree.variables_of(
            self.course.km, self.parameters.days(), outcome.temperature_c, outcome.discharge_m3_s
        )
        self.importance: list[np.ndarray | None] = [None] * len(SCENARIOS)
        self.leaves: list[tree.Leaf] = []
        self.why_no_tree = self._grow_trees()
        self.index_km = min(self.parameters.index_km, self.course.km.size)
        self.surveyed = np.empty((len(SCENARIOS), 0))
        self.correlations: list[tuple[float | None, float | None]] = []
        if index is not None:
            rows = np.searchsorted(self.years, index.index)
            self.surveyed = outcome.by_km[:, rows, : self.index_km].sum(axis=2)
            self.correlations = [correlation(index.to_numpy(), each) for each in self.surveyed]

    def _grow_trees(self) -> str | None:
        if len(self.years) < tree.LEAST_YEARS:
            return f"it needs at least {tree.LEAST_YEARS} years."
        try:
            self.importance = [tree.importance(self.variables, p) for p in self.outcome.by_km]
        except InputError as missing_extra:  # The rest of the answer is worth having without it.
            return str(missing_extra)
        if self.importance[self.chosen] is None:
            return "the potential does not vary with place, temperature or flow."
        self.leaves = tree.pruned_tree(self.variables, self.outcome.by_km[self.chosen])
        return None

    def unevenness(self, row: int) -> float | None:
        """The coefficient of variation among the km: its mean over the years with recruits."""
        by_km = self.outcome.by_km[row][self.outcome.annual[row] > 0]
        return float((by_km.std(axis=1) / by_km.mean(axis=1)).mean()) if by_km.size else None

    def best_day(self, row: int) -> int | None:
        by_day = self.outcome.by_day[row]
        return int(self.parameters.days()[by_day.argmax()]) if by_day.any() else None

    def summary(self) -> dict[str, Any]:
        return {
            "river": self.river_name,
            "first_km": int(self.course.km[0]),
            "last_km": int(self.course.km[-1]) + 1,
            "seed": self.water.seed,
            **self.water.columns(),
            "years": self.years,
            "map_year": self.map_year,
            **self._scenario_summary(self.chosen),
            "tree": [leaf._asdict() for leaf in self.leaves] or None,
            "scenarios": [self._scenario_summary(row) for row in range(len(SCENARIOS))],
        }

    def _scenario_summary(self, row: int) -> dict[str, Any]:
        scenario, shares, survey = SCENARIOS[row], self.importance[row], None
        if self.index is not None:
            r, p = self.correlations[row]
            survey = {"r": r, "p": p, "years": len(self.index)}
        return {
            "scenario": scenario.number,
            "drift": scenario.drift,
            "dams": scenario.dams,
            "annual_potential": float(self.outcome.annual[row].mean()),
            "potential_by_year": self.outcome.annual[row].tolist(),
            "cv_among_km": self.unevenness(row),
            "best_day": self.best_day(row),
            "fates": dict(zip(FATES, self.outcome.fates[row].tolist(), strict=True)),
            "importance": None
            if shares is None
            else dict(zip(self.variables.ids, shares.tolist(), strict=True)),
            "correlation": survey,
        }

    @cached_property
    def _maps(self) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The map year's conditions, and its survival in each scenario, by day and cell."""
        water = self.water.temperature_c(self.map_year), self.water.discharge_m3_s(self.map_year)
        conditions = {
            "temperature_c": water[0],
            "discharge_m3_s": water[1],
            "zooplankton_m3": zooplankton_m3(self.parameters, *water),
        }
        each = one_year(self.parameters, self.course, *water)
        return conditions, np.array([cohorts.survival for cohorts in each])

    def by_year(self) -> pd.DataFrame:
        return _frame({"year": self.years}, self.outcome.annual)

    def tables(self) -> dict[str, pd.DataFrame]:
        km, days, years = self.course.km, self.parameters.days(), self.years
        conditions, survival = self._maps
        km_years = {"year": np.repeat(years, km.size), "km": np.tile(km, len(years))}
        cohorts = {"year": self.map_year, "day": days.repeat(km.size), "km": np.tile(km, days.size)}
        tables = {
            "years": self.by_year(),
            "kilometres": _frame(km_years, self.outcome.by_km),
            "days": _frame({"day": days}, self.outcome.by_day),
            "cohorts": _frame(cohorts | {k: v.ravel() for k, v in conditions.items()}, survival),
            "fates": _frame({"fate": FATES}, self.outcome.fates),
        }
        if any(shares is not None for shares in self.importance):
            blank = np.full(len(self.variables.ids), np.nan)
            shares = [blank if each is None else each for each in self.importance]
            tables["importance"] = _frame({"variable": self.variables.ids}, shares)
        if self.leaves:
            tables["tree"] = pd.DataFrame(self.leaves)
        if self.index is not None:
            survey = {"year": self.index.index, "juvenile_index": self.index.to_numpy()}
            tables["survey"] = _frame(survey, self.surveyed)
        return tables

    def drawings(self) -> Drawings:
        from shad_abm.companions.larvae import figures as draw

        course, days, name = self.course, self.parameters.days(), self.river_name
        conditions, survival = self._maps
        year = f"{'generated year ' * (not self.water.thermometers)}{self.map_year}"
        scenario = f"scenario {self.scenario.label}"
        drawings = {
            "recruitment": (
                f"Survival from egg to juvenile by day and km of spawning, in {year}: an index.",
                draw.plot_recruitment(course, days, survival, f"{name}: recruitment in {year}"),
            ),
            "conditions": (
                f"Temperature, discharge and modelled zooplankton in {year}.",
                draw.plot_conditions(course, days, conditions, f"{name}: the water in {year}"),
            ),
            "kilometres": (
                "Annual potential by km of spawning: the mean of the years.",
                draw.plot_kilometres(course, self.outcome.by_km, self.chosen, name),
            ),
            "years": (
                "Annual potential of the whole reach, by year.",
                draw.plot_years(self.years, self.outcome.annual, name),
            ),
        }
        if self.leaves:
            drawings["tree"] = (
                f"The leaves of the regression tree for {scenario}.",
                draw.plot_leaves(self.leaves, f"{name}, {scenario}"),
            )
        if self.index is not None:
            drawings["survey"] = (
                f"The juvenile index against the potential of the lowest {self.index_km} km.",
                draw.plot_survey(
                    self.index, self.surveyed[self.chosen], self.index_km, f"{name}, {scenario}"
                ),
            )
        return drawings
