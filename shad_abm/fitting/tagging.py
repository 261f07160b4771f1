"""What tagged fish tell a fit: of a dam as it was in one stretch of years, and of how fish swim.

An unknown of a dam is named as its setting is. After a change to the dam it is another unknown,
with the change's year added: `upstream.essex@1999`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from shad_abm.parameters.values import Distribution, mean_of

PASSAGE, EVENTUAL = "upstream.", "eventual_passage."
# The share of the fish that ever pass which do so in time. It stands in for passage in time, so
# that no draw has more fish passing in time than ever pass.
ON_TIME = "on_time."
SURVIVALS = ("downstream.", "juvenile_downstream.")
OF_A_DAM = (PASSAGE, EVENTUAL, ON_TIME, *SURVIVALS)
_TINY = 1e-12


class Tagged(NamedTuple):
    """So many fish of so many, as evidence of one unknown. Censoring makes them fractional."""

    unknown: str
    passed: float
    fish: float
    year: int | None


class Swim(NamedTuple):
    """How well each of some values of `swim_multiplier` accounts for one release."""

    year: int | None
    multipliers: np.ndarray
    log_likelihood: np.ndarray


@dataclass(frozen=True)
class Tagging:
    """All of a fit's studies.

    Attributes:
        priors: Of the unknowns that they bear on, and of any other dam with an eventual passage.
        settings: What keeps a study's rates from outlasting the dam that it measured.
    """

    tallies: tuple[Tagged, ...] = ()
    swims: tuple[Swim, ...] = ()
    priors: Mapping[str, Distribution | float] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)

    def until(self, year: int) -> "Tagging":
        return replace(
            self,
            tallies=tuple(each for each in self.tallies if (each.year or year) <= year),
            swims=tuple(each for each in self.swims if (each.year or year) <= year),
        )

    def means(self) -> dict[str, float]:
        """Each unknown as its tagged fish alone would have it."""
        totals: dict[str, np.ndarray] = {}
        for name, passed, fish, _ in self.tallies:
            totals[name] = totals.get(name, np.array([1, 2])) + np.array([passed, fish])
        return {name: float(passed / fish) for name, (passed, fish) in totals.items()}

    def held(self) -> dict[str, float]:
        """Where the quick form of the model holds these unknowns, unless it has an axis for one.

        Counts can tell little of delay or of survival going down, so those need none.
        """
        return {name: mean_of(prior) for name, prior in self.priors.items()} | self.means()

    def add_log_likelihood(self, total: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
        for name, passed, fish, _ in self.tallies:
            share = np.clip(values[name], _TINY, 1 - _TINY)
            total += passed * np.log(share) + (fish - passed) * np.log1p(-share)
        for _, multipliers, log_likelihood in self.swims:
            swim = np.log(np.maximum(values["swim_multiplier"], _TINY))
            total += np.interp(swim, np.log(multipliers), log_likelihood)


def parts_of(name: str) -> tuple[str, str, int | None]:
    """The setting, the dam and the year of the change, from such as `upstream.essex@1999`."""
    label, _, year = name.partition("@")
    setting, _, dam = label.partition(".")
    return setting, dam, int(year) if year else None


def as_parameters(values: Mapping[str, Any]) -> dict[str, Any]:
    """The unknowns as settings of the model, with passage in time in place of ON_TIME."""
    found = {}
    for name, value in values.items():
        if name.startswith(ON_TIME):
            dam = name.removeprefix(ON_TIME)
            found[PASSAGE + dam] = value * values[EVENTUAL + dam]
        else:
            found[name] = value
    return found
