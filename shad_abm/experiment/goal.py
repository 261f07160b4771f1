"""What a manager wants more of, and how well a set of replicates achieves it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import located
from shad_abm.common.names import folded, match
from shad_abm.common.plain import fish
from shad_abm.experiment.controls import luck_of
from shad_abm.experiment.estimates import Estimate, estimate, estimate_share
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Row
from shad_abm.lifecycle.ocean import REPEAT
from shad_abm.river.river import River
from shad_abm.simulation.history import LAST_YEARS, REPEAT_AGES, ratio
from shad_abm.simulation.year import World

RUN, REPEAT_SHARE = "run", "repeat_share"


def run_figures(late: np.ndarray, target: float | None) -> tuple[dict[str, Any], float | None]:
    """The mean and spread of runs by replicate and year, and the share that meets the target."""
    low, high = np.percentile(late, [2.5, 97.5]).tolist()
    # Years within a replicate are not independent, so the error comes from replicate means.
    se = float(late.mean(axis=1).std(ddof=1) / len(late) ** 0.5) if len(late) > 1 else None
    spread = {"mean": float(late.mean()), "se": se, "low": low, "high": high}
    return spread, None if target is None else float((late >= target).mean())


@dataclass(frozen=True)
class Goal:
    """The run, the repeat share or a unit's spawners, over a run's last `years` years."""

    quantity: str
    unit: int | None = None
    years: int = LAST_YEARS
    threshold: float | None = None  # If given, what counts is the share of years that reach it.

    def __call__(self, world: World, study: Study) -> Row:
        log, late = world.log, slice(-self.years, None)
        part, whole = log.spawners, np.ones(log.year.size)
        if self.unit is not None:
            part = log.units["spawners"][:, self.unit]
        elif self.quantity == REPEAT_SHARE:
            by_history = log.run[:, :, REPEAT_AGES].sum(axis=2)
            part, whole = by_history[:, REPEAT], by_history.sum(axis=1)
        by_year = ratio(part, whole)
        if self.threshold is not None:
            part, whole = by_year >= self.threshold, np.ones(log.year.size)
        return {
            "part": float(part[late].sum()),
            "whole": float(whole[late].sum()),
            "by_year": by_year,
        }

    def estimate(self, rows: pd.DataFrame, study: Study) -> Estimate:
        """From the rows that this goal made of some of the study's replicates."""
        luck = luck_of(study, rows["replicate"], rows["by_year"])
        control = luck.control(self.years, self.threshold)
        if self.threshold is None:
            return estimate(rows["part"], rows["whole"], control)
        return estimate_share(rows["part"] / rows["whole"], control)

    @property
    def is_share(self) -> bool:
        return self.unit is None and self.quantity == REPEAT_SHARE

    @property
    def noun(self) -> str:
        if self.unit is not None:
            return f"spawners in unit {self.quantity}"
        return "repeat spawners at ages 5-7" if self.is_share else "spawners at the mouth"

    def amount(self, value: float) -> str:
        return f"{value:.1%}" if self.is_share else fish(value)


def goal_of(river: River, name: object, also: Sequence[str] = ()) -> Goal:
    """From "run", "repeat_share", or a unit's id, which "unit:" may precede.

    Args:
        also: Other goals that the caller takes, for the hint after a slip.
    """
    text = str(name)
    for quantity in (RUN, REPEAT_SHARE):
        if folded(text) == folded(quantity):
            return Goal(quantity)
    with located("goal"):
        hint = f"Or give {', '.join([RUN, *also])} or {REPEAT_SHARE}."
        unit = match("unit", text.removeprefix("unit:"), river.units, hint)
    return Goal(unit, list(river.units).index(unit))
