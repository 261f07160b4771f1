"""The model's Mesa DataCollector."""

from collections.abc import Iterable
from typing import Any

import mesa
import pandas as pd

from shad_abm.simulation.history import REPEAT_AGES, History

_TOTALS = ("spawners", "repeat_share", "juveniles", "adults_to_sea", "juveniles_to_sea")


class YearlyCollector(mesa.DataCollector):
    """Reports the last finished year; before there is one, year 0 with no results.

    `mesa.batch_run` on Mesa 3.3 looks rows up by step, so a model that steps by day has to
    collect every day. The data frame still has a row a year.
    """

    def __init__(self, units: Iterable[str], seed: int, replicate: int) -> None:
        super().__init__({"year": "years_done"})
        # batch_run returns no tables, so where fish spawn is among the model's columns.
        results = [*_TOTALS, *(f"spawners_{unit}" for unit in units), "hatchery_share"]
        self._row: list[Any] = [*[None] * len(results), seed, replicate]
        # These columns are filled directly: as Mesa reporters, they would take a fifth of a run.
        self._columns = [self.model_vars.setdefault(n, []) for n in [*results, "seed", "replicate"]]

    def note_year(self, history: History, year: int) -> None:
        by_age = history.run[year].tolist()
        first_time, repeat = sum(by_age[0][REPEAT_AGES]), sum(by_age[1][REPEAT_AGES])
        units, ocean = history.units[year], history.ocean[year]
        run, from_hatchery = history.spawners.item(year), history.hatchery.item(year)[0]
        self._row[:-2] = [
            run,
            repeat / (first_time + repeat) if repeat > 0 else 0.0,
            sum(units["juveniles"].tolist()),
            float(ocean["adults_to_sea"]),
            float(ocean["juveniles_to_sea"]),
            *units["spawners"].tolist(),
            from_hatchery / run if run > 0 else 0.0,
        ]

    def collect(self, model: mesa.Model) -> None:
        super().collect(model)
        for column, value in zip(self._columns, self._row, strict=True):
            column.append(value)

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        years = self.model_vars["year"]
        rows = [i for i, year in enumerate(years) if year > (years[i - 1] if i else 0)]
        return pd.DataFrame({k: [values[i] for i in rows] for k, values in self.model_vars.items()})
