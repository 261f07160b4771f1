"""The model's Mesa DataCollector."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import mesa
import pandas as pd

from shad_abm._history import REPEAT_AGES, History

_TOTALS = ("spawners", "repeat_share", "juveniles", "adults_to_sea", "juveniles_to_sea")


def _columns(units: Iterable[str]) -> list[str]:
    """`mesa.batch_run` returns no tables, so where fish spawn is among the model's columns."""
    return ["year", *_TOTALS, *(f"spawners_{unit}" for unit in units), "seed", "replicate"]


def year_row(history: History, year: int | None, seed: int, replicate: int) -> list[Any]:
    """The values of the columns. Before any year has finished, that is year 0 with no results."""
    if year is None:
        return [0, *[None] * (len(_TOTALS) + history.units.shape[1]), seed, replicate]
    first_time, repeat = (sum(ages[REPEAT_AGES]) for ages in history.run[year].tolist())
    units, ocean = history.units[year], history.ocean[year]
    return [
        year + 1,
        float(history.run[year].sum()),
        repeat / (first_time + repeat) if repeat > 0 else 0.0,
        float(units["juveniles"].sum()),
        float(ocean["adults_to_sea"]),
        float(ocean["juveniles_to_sea"]),
        *units["spawners"].tolist(),
        seed,
        replicate,
    ]


def _report(column: int, model: Any) -> Any:
    return model._last_year[column]


class YearlyCollector(mesa.DataCollector):
    """Reports the last finished year.

    `mesa.batch_run` on Mesa 3.3 looks rows up by step, so a model that steps by day has to
    collect every day. The data frame still has a row a year.
    """

    def __init__(self, units: Iterable[str]) -> None:
        super().__init__({name: partial(_report, i) for i, name in enumerate(_columns(units))})

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        years = self.model_vars["year"]
        rows = [i for i, year in enumerate(years) if year > (years[i - 1] if i else 0)]
        return pd.DataFrame({k: [values[i] for i in rows] for k, values in self.model_vars.items()})
