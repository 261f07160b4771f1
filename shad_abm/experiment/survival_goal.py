"""A survival standard at dams with works, as a goal."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.experiment.estimates import Estimate, estimate, estimate_share
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Row
from shad_abm.simulation.history import ratio
from shad_abm.simulation.year import World
from shad_abm.works.descent import ADULT, JUVENILE

STAGES_OF = {
    "survival": (ADULT, JUVENILE),
    "adult_survival": (ADULT,),
    "juvenile_survival": (JUVENILE,),
}
_WHOSE = {
    "survival": "both adults and juveniles",
    "adult_survival": "adults",
    "juvenile_survival": "juveniles",
}


def survival_named(name: object) -> str | None:
    return next((quantity for quantity in STAGES_OF if folded(quantity) == folded(name)), None)


@dataclass(frozen=True)
class SurvivalGoal(Goal):
    """Survival before indirect and latent mortality. Each stage must reach it at each dam."""

    barriers: tuple[int, ...] = ()

    def __call__(self, world: World, study: Study) -> Row:
        log = world.log
        sites = np.isin(log.sites["barrier"][0], self.barriers)
        passed = log.passed[-self.years :, list(STAGES_OF[self.quantity])][:, :, sites]
        arrived, survived = (
            passed[name].reshape(len(passed), -1) for name in ("arrived", "survived")
        )
        row: Row = {"survived": survived.sum(axis=0), "arrived": arrived.sum(axis=0)}
        if self.threshold is not None:  # A year without fish cannot show that it is met.
            row["met"] = (
                ((arrived > 0) & (ratio(survived, arrived) >= self.threshold)).all(1).mean()
            )
        return row

    def estimate(self, rows: pd.DataFrame, study: Study) -> Estimate:
        survived, arrived = np.stack(rows["survived"]).T, np.stack(rows["arrived"]).T
        if not arrived.any(axis=1).all():
            raise InputError(
                f"goal: no fish go down a dam at which the {self.noun} is asked for.",
                remedy=Phrase("Let fish pass up it, or name another with {}.", Setting("dam")),
            )
        if self.threshold is not None:
            return estimate_share(rows["met"])
        each = list(map(estimate, survived, arrived))
        worst = min(each, key=lambda found: found.value)
        return worst._replace(low=min(e.low for e in each), high=min(e.high for e in each))

    @property
    def is_share(self) -> bool:
        return True

    @property
    def lowest_of(self) -> str:
        """What its figure is the lowest of, if there are several."""
        several = {"stages": len(STAGES_OF[self.quantity]), "dams": len(self.barriers)}
        return " and ".join(what for what, count in several.items() if count > 1)

    @property
    def noun(self) -> str:
        return f"downstream survival of {_WHOSE[self.quantity]}"
