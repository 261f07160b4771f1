"""A species on a river: its region, its habitat, and the layers that it puts beneath a run."""

import numpy as np

from shad_abm.common.errors import located
from shad_abm.common.names import folded
from shad_abm.lifecycle.life_history import ADULTS_PER_ACRE
from shad_abm.river.habitat import ACRES_PER_KM2, FISH, FISH_PER, KM2_PER
from shad_abm.river.river import River
from shad_abm.river.schema import SpeciesOnRiver
from shad_abm.scenario.species import Species

_NOTHING = SpeciesOnRiver()


def on_river(river: River, species: Species) -> SpeciesOnRiver:
    """What the river file says of this species."""
    for name, own in river.file.species.items():
        if folded(name) in (folded(species.fish), folded(species.name)):
            return own
    return _NOTHING


def region_on(river: River, species: Species) -> str | None:
    """The river file's choice or, failing that, the region at the river's latitude."""
    if len(species.regions) < 2:
        return next(iter(species.regions), None)
    if (given := on_river(river, species).region) is None:
        return species.region_at(river.file.latitude_deg)
    with located(f"{river.origin}: species.{species.fish}"):
        return species.region_spelt(given)


def areas_km2(river: River, species: Species) -> np.ndarray:
    """Its habitat by unit. Where the file gives it none of its own, it has the units'."""
    own, file = on_river(river, species), river.file
    if own.habitat is None:
        return np.array([unit.habitat for unit in file.units]) * KM2_PER[file.habitat_unit]
    amounts = np.array([own.habitat.get(id_, 0.0) for id_ in river.units])
    unit = own.habitat_unit or file.habitat_unit
    if unit == FISH:
        density = species.values(region_on(river, species))["adults_per_acre"]
        return amounts / (max(float(density), 1e-9) * ACRES_PER_KM2)
    return amounts * KM2_PER[unit]


def potentials(river: River, species: Species, adults_per_acre: float) -> np.ndarray:
    """The adults of this species that each unit can produce."""
    own, file = on_river(river, species), river.file
    if own.habitat is None:
        # A density that the river file gives is the usual fish's, so no other is scaled from it.
        density = file.density if species.is_usual_fish else FISH_PER[file.habitat_unit]
        usual = np.array([unit.habitat * density for unit in file.units])
        return usual * (adults_per_acre / ADULTS_PER_ACRE)
    if (own.habitat_unit or file.habitat_unit) == FISH:
        return np.array([own.habitat.get(id_, 0.0) for id_ in river.units])
    return areas_km2(river, species) * ACRES_PER_KM2 * adults_per_acre
