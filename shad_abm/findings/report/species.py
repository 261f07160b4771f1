"""The species that a result is about, and the river as each of them has it."""

from collections.abc import Iterator

from shad_abm.findings.report.results import Result
from shad_abm.river.habitat import ACRES_PER_KM2, FISH, KM2_PER
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore
from shad_abm.scenario.request import prepare
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species import USUAL_SPECIES, load_species
from shad_abm.scenario.species_layer import on_river, potentials


def cases_of(result: Result) -> list[Settings]:
    """The settings of each option or species, of those on the result's own river."""
    river, asked = result.river, result.record.get("asked", {})
    if river is None or result.settings is None:
        return []
    written = list(asked.get("by_species", ()))
    if result.kind == "compare":
        elsewhere = asked.get("other_rivers", ())
        written = [each for key, each in asked["scenarios"].items() if key not in elsewhere]
    cases = [restore(river, parameters) for parameters in written]
    for axis in asked.get("axes", ()):
        if axis["name"] == "species":
            cases += [prepare(river, None, {"species": each}).settings for each in axis["values"]]
    return cases or [result.settings]


def each_species(result: Result) -> list[Settings]:
    """The settings of the first case of each species."""
    first: dict[object, Settings] = {}
    for settings in cases_of(result):
        first.setdefault(settings.species, settings)
    return list(first.values())


def species_topics(result: Result) -> Iterator[str]:
    """Keys of words.toml."""
    for settings in each_species(result):
        yield from ["species"] * (settings.species != USUAL_SPECIES)
        yield from ["sea_temperature"] * (settings.sea_temperature != "off")
    yield from ["several_species"] * ("by_species" in result.record.get("asked", ()))


def as_its_river(river: River, usual: Settings) -> River:
    """For drawing: the river with this species' habitat."""
    species = load_species(usual.species)
    own = on_river(river, species)
    if species.is_usual_fish and own.habitat is None:
        return river
    unit, density = FISH, None
    amounts = [round(adults) for adults in potentials(river, usual)]
    if own.habitat is not None:
        unit = own.habitat_unit or river.file.habitat_unit
        amounts = [own.habitat.get(id_, 0.0) for id_ in river.units]
    if unit != FISH:
        density = float(f"{KM2_PER[unit] * ACRES_PER_KM2 * usual.adults_per_acre:.4g}")
    document = river.document()
    document.update(habitat_unit=unit, fish_per_habitat_unit=density)
    for entry, amount in zip(document["units"], amounts, strict=True):
        entry["habitat"] = amount
    return River(document, river.origin)
