"""The stocking model's parameters. Their defaults are the paper's, for the Penobscot."""

from typing import ClassVar

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Command, Phrase, naming
from shad_abm.lifecycle.life_history import MOST_AGES, OURS, STOCKING_PAPER
from shad_abm.parameters.declare import SHARE, Declared, Number, Numbers, Whole, declare

PAPERS_TARGET = 633_000.0
_MOST_EGGS_LOG10 = 8
# Above zero, so that there is always a growth rate to solve for.
_SOME = (1e-6, 1.0)


def _from_paper(default: float, description: str, unit: str, bounds: tuple[float, float]) -> Number:
    return declare(default, description, unit=unit, bounds=bounds, source=STOCKING_PAPER)


class Parameters(Declared):
    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = Phrase("{} lists them all.", Command("parameters", "stocking"))

    start: Number = _from_paper(1000.0, "The run in year 0", "fish", (0, 1e12))
    larvae: Number = _from_paper(0.0, "Larvae stocked each year from year 0", "larvae", (0, 1e12))
    years: Whole = declare(
        100, "Years to project", unit="years", bounds=(1, 1000), source=STOCKING_PAPER
    )
    growth_rate: Number | None = declare(
        None,
        "Growth of a small, unstocked run, on the log scale. If given, alpha and beta are solved",
        unit="per year",
        bounds=(0.001, 2),
        source=OURS,
    )
    target: Number | None = declare(
        None,
        f"Recovery target; without one, {PAPERS_TARGET:,.0f}. If given, beta is solved so that the "
        "unstocked run levels off there, unless you set beta",
        unit="fish",
        bounds=(1, 1e12),
        source=OURS,
    )

    alpha: Number = declare(
        3.382e-3,
        "Ricker's alpha: fish of age 1 for each larva, where larvae are few",
        unit="per larva",
        bounds=(1e-12, 1),
        source=f"{STOCKING_PAPER}, eq. 4 solved for a growth rate of 0.15",
    )
    beta: Number = _from_paper(
        5.4737e-10, "Ricker's beta: the strength of density dependence", "per larva", (1e-30, 1)
    )
    hatch_share: Number = _from_paper(0.1, "Share of wild eggs that become larvae, h", "", _SOME)
    spawning_share: Number = _from_paper(0.9, "Share of the run that spawns, p", "", _SOME)
    female_share: Number = _from_paper(0.5, "Share of spawners that are female", "", _SOME)
    marine_mortality: Number = _from_paper(
        0.38, "Instantaneous mortality at sea, M", "per year", (0, 5)
    )
    postspawn_survival: Number = _from_paper(0.7, "Survival just after spawning", "", SHARE)
    fecundity_slope: Number = _from_paper(
        0.0045, "m of eggs a female = 10^(m * length + b)", "per mm", (0, 1)
    )
    fecundity_intercept: Number = _from_paper(
        2.2, "b of eggs a female = 10^(m * length + b)", "", (-10, _MOST_EGGS_LOG10)
    )
    maturity: Numbers = declare(
        (0, 0, 0, 0.02, 0.23, 0.48, 0.64, 0.71, 1),
        "Chance that an immature fish matures, by age from 1; its length sets the oldest age",
        bounds=SHARE,
        source=f"{STOCKING_PAPER}, Table 1",
    )
    length_mm: Numbers = declare(
        (0, 0, 0, 470, 520, 570, 600, 610, 620),
        "Fork length by age from 1; unused before fish mature",
        unit="mm",
        bounds=(0, 5000),
        source=f"{STOCKING_PAPER}, Table 1",
    )

    @property
    def goal(self) -> float:
        """The target in force."""
        return PAPERS_TARGET if self.target is None else self.target

    def check(self) -> None:
        """Refuse values that are each in range but do not fit together."""
        ages = len(self.maturity)
        if ages > MOST_AGES or max(self.maturity, default=0) < _SOME[0]:
            raise InputError(
                f"maturity: give from 1 to {MOST_AGES} values, one for each age, with at least one "
                "above 0."
            )
        if len(self.length_mm) != ages:
            raise InputError(
                naming("{length_mm}: give {} values, one for each age of maturity.", ages)
            )
        first = int(np.flatnonzero(self.maturity)[0])
        if 0 in self.length_mm[first:]:
            age = self.length_mm.index(0, first) + 1
            raise InputError(
                naming("{length_mm}: fish of age {} spawn, so give their length.", age)
            )
        if self.fecundity_slope * max(self.length_mm) + self.fecundity_intercept > _MOST_EGGS_LOG10:
            raise InputError(
                naming("a female would lay more than {} eggs.", f"{10**_MOST_EGGS_LOG10:,}"),
                remedy=naming(
                    "Lower {fecundity_slope}, which is per mm, or {fecundity_intercept}."
                ),
            )
