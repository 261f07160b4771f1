"""What a projection reports of dams with works."""

from collections import defaultdict
from typing import Any

import numpy as np

from shad_abm.experiment.replicates import Batch, Study
from shad_abm.experiment.works_rows import Pooled, by_dam, works_row
from shad_abm.findings import works_curves
from shad_abm.findings.findings import Drawings
from shad_abm.findings.works_tables import works_in_words
from shad_abm.works.descent import ENERGY

_REPLICATES_IN_A_RANGE = 1000  # They are enough for a 95% range, and keep memory flat.


class WorksSummarizer:
    def __init__(self, study: Study) -> None:
        self._study, self._pooled = study, Pooled()
        self._survival: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, batch: Batch) -> None:
        years = self._study.settings.years
        for n, replicate in enumerate(batch.replicates if batch.history.sites.size else ()):
            log = batch.history.rows(slice(n * years, (n + 1) * years))
            self._pooled.add(row := works_row(log, self._study.river))
            for column in row if replicate < _REPLICATES_IN_A_RANGE else ():
                if "_survival_by_year." in column:
                    self._survival[column].append(row[column])

    def summary(self) -> dict[str, Any] | None:
        if not (row := self._pooled.row()):
            return None
        river, settings, yearly = self._study.river, self._study.settings, by_dam(row, by_year=True)
        for column, replicates in self._survival.items():
            name, _, dam = column.partition("_by_year.")
            ends = [_range(year[~np.isnan(year)]) for year in np.transpose(replicates)]
            yearly[dam][f"{name}_low"], yearly[dam][f"{name}_high"] = np.transpose(ends)
        dams = {
            id_: {
                "name": river.barriers[id_].name,
                "works": works_in_words(river, settings, id_),
                **figures,
                "by_year": {name: _for_json(values) for name, values in yearly[id_].items()},
            }
            for id_, figures in by_dam(row).items()
        }
        return {name: row[name] for name in ENERGY} | {"dams": dams}


def _range(values: np.ndarray) -> np.ndarray:
    return np.percentile(values, [2.5, 97.5]) if values.size else np.full(2, np.nan)


def _for_json(values: np.ndarray) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def draw_works(study: Study, summary: dict[str, Any]) -> Drawings:
    if not summary["works"]:
        return {}
    dams = summary["works"]["dams"]
    flows = works_curves.by_flow(study.river, study.settings)
    flows["case"] = flows["operation"]
    yearly = {id_: dam["by_year"] for id_, dam in dams.items()}
    years = works_curves.by_year(yearly, study.settings.first_year)
    names = {id_: dam["name"] for id_, dam in dams.items()}
    return works_curves.drawings(names, flows, years.assign(case="All fish"), study.river.name)
