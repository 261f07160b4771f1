"""The built-in rivers, whose layouts let each dam have its own rates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from shad_abm.common.notes import Note
from shad_abm.common.phrases import Command, Phrase
from shad_abm.companions.coast.systems import RateAt, System
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import mean_of
from shad_abm.river.network import NONE, draw_shares
from shad_abm.river.river import River, built_in_rivers, load_river
from shad_abm.river.schema import Barrier
from shad_abm.scenario.species import Species
from shad_abm.scenario.species_layer import areas_km2, on_river, region_on


@dataclass(frozen=True, eq=False)
class Mapped(System):
    """A river file's production units, each of which is a segment."""

    id: str
    river: River

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, self.id

    @property
    def barriers(self) -> Sequence[Barrier]:
        return list(self.river.barriers.values())

    def through_dams(self, name: str, rate_at: RateAt) -> np.ndarray:
        network = self.river.layout.network
        rates = [rate_at(name, barrier) for barrier in self.barriers]
        routes = _routes(self.river, going_up=name == "upstream")
        through = np.zeros(network.stretches.size)
        through[0] = 1.0
        for (below, above, barrier), share in zip(network.links, routes, strict=True):
            through[above] += through[below] * share * (1 if barrier == NONE else rates[barrier])
        return through[network.units["top_stretch"]]


@cache
def _routes(river: River, going_up: bool) -> np.ndarray:
    """For each link, the share of the traffic of the stretch above it that goes by that link.

    It is below 1 only where channels rejoin. A tributary's share of the run plays no part,
    because this model spreads fish in proportion to habitat.
    """
    name, network = "upstream_share" if going_up else "downstream_share", river.layout.network
    links = network.links
    means = {channel: mean_of(share) for channel, share in river.shares(name).items()}
    (shares,) = draw_shares(river.junctions[name], means, name, links.size, 0, 1)
    if not going_up:
        return shares
    arriving = np.zeros(network.stretches.size)
    arriving[0] = 1.0
    for link, share in zip(links, shares, strict=True):
        arriving[link["above"]] += arriving[link["below"]] * share
    traffic, total = arriving[links["below"]] * shares, arriving[links["above"]]
    evenly = 1 / np.bincount(links["above"])[links["above"]]
    return np.divide(traffic, total, out=evenly, where=total > 0)


def built_in_systems(species: Species) -> list[System]:
    """With this species' habitat and regions."""
    systems: list[System] = []
    for id_ in built_in_rivers():
        river = load_river(id_)
        region, area_km2 = region_on(river, species) or ALL, areas_km2(river, species)
        segments: dict[str, Sequence[str]] = {"segment": [u.name for u in river.units.values()]}
        latitude_deg = river.file.latitude_deg
        systems.append(Mapped(river.name, region, latitude_deg, area_km2, segments, id_, river))
    return systems


_DEPENDS = "The size of the run, and what dams cost it, depend on that."


def habitat_notes(systems: Sequence[System], species: Species) -> Iterator[str]:
    """Say so where a species' habitat is not known."""
    own = [on_river(system.river, species) for system in systems if isinstance(system, Mapped)]
    if not species.is_usual_fish and any(each.habitat is None for each in own):
        yield Note(
            f"The habitat of {species.name} is a guess: it is the area that shad can use.", _DEPENDS
        )
    if any(each.habitat_is_a_guess for each in own):
        how = Phrase("{} says how it was made.", Command("rivers show", "RIVER"))
        yield Note(f"The habitat of {species.name} above each dam is a guess.", _DEPENDS, how)
