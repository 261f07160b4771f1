"""What `compare` reports of fishways: the fates of the fish at each dam, and triggers' years."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Row, outcome
from shad_abm.findings import fishway_tables as told
from shad_abm.findings.findings import Shown
from shad_abm.findings.labels import late_years
from shad_abm.simulation.history import LAST_YEARS
from shad_abm.simulation.year import World

FILES = ("fates.csv",)


def outcome_at_dams(world: World, study: Study) -> Row:
    """Beside the usual outcome, fish a year by barrier, over the last ten years."""
    log = world.log
    fish = {"counted": log.counted(), **log.fates_at_dams()}
    at_dams = {name: by_year[-LAST_YEARS:].mean(axis=0) for name, by_year in fish.items()}
    starts = log.triggers["start_year"][-1]
    return outcome(world, study) | {"at_dams": at_dams, "trigger_starts": starts}


class FishwaysCompared:
    """Options are under their keys. It is empty unless their runs are of `outcome_at_dams`."""

    def __init__(self, studies: Mapping[str, Study], runs: Mapping[str, pd.DataFrame]) -> None:
        self._studies = studies
        runs = {key: rows for key, rows in runs.items() if "at_dams" in rows}
        self._dams = [dam for key, rows in runs.items() for dam in self._fates(key, rows)]
        self._triggers = {
            key: told.trigger_years(
                studies[key].river, studies[key].settings, np.stack(rows["trigger_starts"])
            )
            for key, rows in runs.items()
        }

    def _fates(self, key: str, rows: pd.DataFrame) -> list[dict[str, Any]]:
        river, settings = self._studies[key].river, self._studies[key].final_settings
        each, found = list(rows["at_dams"]), []
        means = {name: np.mean([one[name] for one in each], axis=0) for name in each[0]}
        for dam in filter(settings.holds_fish, river.barriers.values()):
            fish = {n: float(m[river.layout.barrier_numbers[dam.id]]) for n, m in means.items()}
            counted = fish.pop("counted")
            if arrived := sum(fish.values()):
                found.append(
                    {"scenario": key, "dam": dam.id, "name": dam.name}
                    | {"arrived": arrived, "counted": counted}
                    | {"fates": {fate: count / arrived for fate, count in fish.items()}}
                )
        return found

    def summary(self) -> dict[str, Any]:
        triggers = [{"scenario": key} | t for key, own in self._triggers.items() for t in own]
        return {"dams": self._dams, "triggers": triggers}

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [{k: v for k, v in dam.items() if k != "fates"} | dam["fates"] for dam in self._dams]
        return {"fates": pd.DataFrame(rows)} if rows else {}

    def shown(self) -> list[Shown]:
        number = {key: str(n) for n, key in enumerate(self._studies, 1)}
        order = list(dict.fromkeys(dam["dam"] for dam in self._dams))
        dams = sorted(self._dams, key=lambda dam: order.index(dam["dam"]))
        (first, *headings), cells = told.fate_cells(dams)
        fates = [[c[0], number[d["scenario"]], *c[1:]] for d, c in zip(dams, cells, strict=True)]
        triggers = [
            [
                number[key],
                *told.trigger_cells(n, t, self._studies[key].river.barriers[t["dam"]].name),
            ]
            for key, own in self._triggers.items()
            for n, t in enumerate(own, 1)
        ]
        when = late_years(next(iter(self._studies.values())).settings)
        both = (
            Shown(told.fates_caption(when), [first, "Option", *headings], fates, 2),
            Shown(told.TRIGGERS_CAPTION, ["Option", *told.TRIGGER_HEADINGS], triggers, 2),
        )
        return [each for each in both if each.rows]
