"""A river as the coast model sees it: segments of habitat, and the dams below them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, slug, unknown
from shad_abm.river.schema import Barrier

RATES = ("upstream", "downstream", "juvenile_downstream")
# One of RATES at a barrier, or at any dam of a river whose dams have no names (None).
RateAt = Callable[[str, Barrier | None], float]


class Access(NamedTuple):
    """The habitat that fish reach, and their mean survival from it through the dams to the sea."""

    habitat_km2: float
    adult_downstream_survival: float
    juvenile_downstream_survival: float


@dataclass(frozen=True, eq=False)
class System(ABC):
    name: str
    region: str
    latitude_deg: float
    area_km2: np.ndarray  # by segment
    segments: dict[str, Sequence[Any]]  # further columns, which tell the segments apart

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def barriers(self) -> Sequence[Barrier]:
        """Those whose places are known."""
        return ()

    @abstractmethod
    def through_dams(self, name: str, rate_at: RateAt) -> np.ndarray:
        """For each segment, the share that gets through all the dams between it and the sea."""

    def access(self, rate_at: RateAt) -> Access:
        """The paper's equations 3 and 11-13: fish spread in proportion to habitat in reach."""
        up, adults, juveniles = (self.through_dams(name, rate_at) for name in RATES)
        reached = self.area_km2 * up
        total = float(reached.sum())
        if total == 0:
            return Access(0.0, np.nan, np.nan)
        return Access(
            total, *(float((reached * down).sum()) / total for down in (adults, juveniles))
        )


@dataclass(frozen=True, eq=False)
class Listed(System):
    """A river from a table, which says how many dams lie below a segment but not which."""

    dam_order: np.ndarray

    def through_dams(self, name: str, rate_at: RateAt) -> np.ndarray:
        return rate_at(name, None) ** self.dam_order


def named(systems: Sequence[System], name: object) -> System | None:
    """The river that `name` spells. Spacing counts only if two rivers differ in nothing else."""
    for key in (slug, folded):
        fits = [system for system in systems if key(str(name)) in map(key, system.names)]
        if len(fits) > 1:
            raise InputError(
                f"{name!r} could be {fits[0].name!r} or {fits[1].name!r}. Write one exactly."
            )
        if fits:
            return fits[0]
    return None


def chosen(systems: Sequence[System], names: Sequence[str], hint: str) -> list[System]:
    """The rivers that are named, or else all of them, by region and from north to south."""
    found = set()
    for name in names:
        system = named(systems, name)
        if system is None:
            raise unknown("river", name, [system.name for system in systems], hint)
        found.add(system)
    return sorted(found or systems, key=lambda s: (s.region, -s.latitude_deg, s.name))
