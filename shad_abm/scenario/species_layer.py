"""A species on a river: its region, its habitat, and the layers that it puts beneath a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.memo import by_identity
from shad_abm.common.names import folded
from shad_abm.common.phrases import Command, Phrase, naming
from shad_abm.lifecycle.larval.options import LarvalOptions
from shad_abm.lifecycle.life_history import ADULTS_PER_ACRE, USED_BY_FECUNDITY
from shad_abm.lifecycle.sea import EFFECTS
from shad_abm.parameters.values import extremes
from shad_abm.river.habitat import ACRES_PER_KM2, FISH, KM2_PER
from shad_abm.river.river import River
from shad_abm.river.schema import SpeciesOnRiver
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species import USUAL_SPECIES, Species, load_species
from shad_abm.scenario.species_file import Biology

# These two choose the lowest layers, whichever layer gives them.
CHOOSING = ("species", "region")
# What a river file gives for these is the usual fish's, and does not pass to another. Rates at
# dams do pass, with a note.
OF_ONE_FISH = {
    *Biology.model_fields,
    *LarvalOptions.model_fields,
    *("target", "start_run", "inriver_harvest", "commercial_harvest", "bycatch"),
    *("fit", "fit_draw"),
    "added_habitat",
    "triggers",  # They count that fish.
    *("stocked_larvae", "stocked_survival", "stocking_stop_run", "stocking_stop_years"),
} - {"capacity"}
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


def region_taken(river: River, species: Species, asked: str | None) -> str | None:
    """The region whose values a run takes. None if the species' values are the same in all."""
    if species.varies_by_region:
        with located("region"):
            chosen = None if asked is None else species.region_spelt(asked)
        return chosen or region_on(river, species)
    if asked is not None:
        raise InputError(
            f"region: the values of {species.name} are the same in every region.",
            remedy=Phrase("Leave it out, or choose another of {}.", Command("species list")),
        )
    return None


def for_another_fish(layer: Mapping[str, Any]) -> dict[str, Any]:
    """What is left of a layer of the river file when the species is not the one it is for."""
    left = {name: value for name, value in layer.items() if name not in OF_ONE_FISH}
    if "changes" in left:
        changes = (c._replace(values=for_another_fish(c.values)) for c in left["changes"])
        left["changes"] = tuple(change for change in changes if change.values)
    return left


def check_scenario_suits(scenario: Mapping[str, Any], settings: Settings) -> None:
    """Refuse a scenario of the river file that gives one fish's values to another."""
    species = load_species(settings.species)
    meant_for = load_species(scenario.get("species", USUAL_SPECIES))
    if species.fish != meant_for.fish and (left := for_another_fish(scenario)) != scenario:
        names = ", ".join(name for name in scenario if left.get(name) != scenario[name])
        raise InputError(
            f"this scenario of the river sets {names} for {meant_for.name}, so it cannot be run "
            f"for {species.name}. Add a scenario that names that species."
        )


def check_species(settings: Settings) -> None:
    """Refuse options that this species cannot take, rather than let them do nothing."""
    species = load_species(settings.species)
    if settings.larval_survival == "on" and not species.is_usual_fish:
        raise InputError(
            naming(
                "{larval_survival}: the larval model is of {}, and says nothing of {}.",
                load_species().name,
                species.name,
            ),
            remedy="Turn it off.",
        )
    if settings.larval_survival == "on" and settings.fecundity != "batches":
        raise InputError(
            naming("{larval_survival}: it follows daily batches."),
            remedy="Set fecundity to batches.",
        )
    if settings.sea_temperature != "off":
        if all(extremes(getattr(settings, name)) == (0, 0) for name in EFFECTS):
            raise InputError(
                naming("{sea_temperature}: no effect of it on {} is known.", species.name),
                remedy=naming("Turn it off, or give your own, such as {}.", EFFECTS[-1]),
            )
        for name in ("sea_effect_correlation_female", "sea_effect_correlation_male"):
            if len(getattr(settings, name)) != 1:
                raise InputError(f"{name}: give one value.")
    for kind, names in USED_BY_FECUNDITY.items():
        for name in names if kind != settings.fecundity else ():
            given = getattr(settings, name) != Settings.model_fields[name].default
            if given and name not in species.values(settings.region):
                raise InputError(
                    f"{name} has no effect, because fecundity is {settings.fecundity!r} for "
                    f"{species.name}. Set {USED_BY_FECUNDITY[settings.fecundity][0]} instead."
                )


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


@by_identity
def potentials(river: River, settings: Settings) -> np.ndarray:
    """The adults of the species that each unit can produce."""
    species, adults_per_acre = load_species(settings.species), settings.adults_per_acre
    own, file = on_river(river, species), river.file
    if own.habitat is None:
        # A density that the river file gives is the usual fish's, so no other is scaled from it.
        density = file.density if species.is_usual_fish else file.usual_density
        usual = np.array([unit.habitat * density for unit in file.units])
        return usual * (adults_per_acre / ADULTS_PER_ACRE)
    if (own.habitat_unit or file.habitat_unit) == FISH:
        return np.array([own.habitat.get(id_, 0.0) for id_ in river.units])
    return areas_km2(river, species) * ACRES_PER_KM2 * adults_per_acre


def potentials_as_run(river: River, settings: Settings) -> np.ndarray:
    """With any habitat that is added, and each unit's own multiplier."""
    added = [settings.added_habitat.get(id_, 0.0) for id_ in river.units]
    unreached = [id_ in settings.unreached_units for id_ in river.units]
    times = np.where(unreached, settings.unreached_habitat_multiplier, settings.habitat_multiplier)
    return np.asarray((potentials(river, settings) + added) * times)
