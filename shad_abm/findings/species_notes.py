"""What a reader must be told of the species: what is borrowed from another, and what is guessed."""

from collections.abc import Iterator

from shad_abm.common.notes import Note, as_caution, caution
from shad_abm.common.plain import listed
from shad_abm.findings import labels
from shad_abm.lifecycle.sea import LAST_YEAR, USUAL_C
from shad_abm.parameters.declare import ALL, label_of
from shad_abm.parameters.values import mean_of
from shad_abm.river.river import River
from shad_abm.river.schema import RiverFile
from shad_abm.scenario.layers import defaults_beneath, layer_of, periods, river_defaults
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species import USUAL_SPECIES, Species, built_in_named, load_species
from shad_abm.scenario.species_file import BASES, Biology
from shad_abm.scenario.species_layer import on_river
from shad_abm.scenario.stocking_plan import is_stocked

_PERFECT = Settings()
_RATES = (
    *("upstream", "downstream", "juvenile_downstream"),
    *("upstream_mortality", "indirect_mortality", "latent_mortality"),
)
_NOT_CHECKED = (
    "No published result checks the model on this river. It was imported from a table of dams"
)
# What earlier releases wrote in river files, where it points to a command or a page.
_OLD_CHECKS = {
    f"{_NOT_CHECKED}, on assumptions that `shad-abm rivers show` lists.": f"{_NOT_CHECKED}.",
    "Checked against Stich, Sheehan & Zydlewski (2019); see docs/validation.md.": (
        "Checked against Stich, Sheehan & Zydlewski (2019)."
    ),
}


def species_notes(river: River, settings: Settings) -> Iterator[str]:
    species = load_species(settings.species)
    yield from _habitat(river, settings, species)
    if settings.species != USUAL_SPECIES:
        yield from _region(river, settings, species)
        yield from _overridden(river, settings, species)
        yield from _namesake(species)
        yield from map(as_caution, species.cautions)
    if not species.is_usual_fish:
        yield from _borrowed(river, settings, species)
    yield from _sea(settings)


def validation(river: River, settings: Settings) -> str:
    """What the river file says of its checks, which were made with the usual species."""
    if settings.species == USUAL_SPECIES:
        return _OLD_CHECKS.get(river.file.validation, river.file.validation)
    return f"No published result checks the model for {labels.species(settings)} on this river."


def as_run(river: River, settings: Settings) -> RiverFile:
    """The river file, with the checks and the sources that hold for this species."""
    species = load_species(settings.species)
    sources = [*river.file.sources, *on_river(river, species).sources]
    sources += life_history_sources(settings)
    update = {"validation": validation(river, settings), "sources": tuple(sources)}
    return river.file.model_copy(update=update)


def life_history_sources(settings: Settings) -> list[str]:
    """There are none for the usual species, whose sources are those of the defaults."""
    species = load_species(settings.species)
    return [
        f"For {species.name}, {listed(label_of(Settings, name) for name in group.values)} "
        f"({BASES[group.basis]}): {group.source}."
        for group in species.file.values
        if settings.species != USUAL_SPECIES and group.region in (None, settings.region)
    ]


def _habitat(river: River, settings: Settings, species: Species) -> Iterator[str]:
    own = on_river(river, species)
    if own.habitat is None and not species.is_usual_fish:
        yield Note(
            f"The habitat of {species.name} is a guess. The river file gives it none, so it has "
            f"the area of {load_species().name}, at {settings.adults_per_acre:g} adults an acre.",
            "Any lakes beyond that area are left out.",
            about=f"habitat of {species.name}",
        )
    elif own.habitat_is_a_guess:
        yield Note(
            f"The habitat of {species.name} above each dam is a guess, as the river file says.",
            "The size of the run and the worth of each dam depend on it.",
        )


def _namesake(species: Species) -> Iterator[str]:
    if not species.built_in and (id_ := built_in_named(species.name)):
        yield f"These are the values of a species file, not those of the built-in {id_}."


def _region(river: River, settings: Settings, species: Species) -> Iterator[str]:
    given, latitude = on_river(river, species).region, river.file.latitude_deg
    code = settings.region or (next(iter(species.regions)) if len(species.regions) == 1 else None)
    if code is None:
        return
    region = species.regions[code]
    south, north = region.latitudes
    if given is not None and not species.is_region(given, code):
        yield caution(
            f"These are the values of the {region.name} region ({code}), but the river file puts "
            f"this river in {given}."
        )
    elif given is None and not south <= latitude <= north:
        yield caution(
            f"These are the values of the {region.name} region ({code}), which lies from about "
            f"{south:g} to {north:g} degrees north. This river is at {latitude:g}."
        )
    elif given is None and settings.region == species.region_at(latitude):
        yield (
            f"The river file names no region for {species.name}, so {region.name} ({code}) was "
            "taken from its latitude."
        )


def _overridden(river: River, settings: Settings, species: Species) -> Iterator[str]:
    """A river's defaults lie above the species, which would surprise whoever edits its file."""
    given, usual = Biology.parse(species.values(settings.region)), defaults_beneath(river, settings)
    lost = [
        label_of(Settings, name)
        for name, value in given
        if value != getattr(_PERFECT, name)
        and value != getattr(usual, name) == getattr(settings, name)
    ]
    if lost:
        yield caution(f"The river file's {listed(lost)} took the place of the species file's.")


def _borrowed(river: River, settings: Settings, species: Species) -> Iterator[str]:
    usual, theirs = river_defaults(river), load_species().name
    own = layer_of(on_river(river, species).defaults, river)
    names: dict[str, None] = {}
    dams = set()
    for name in _RATES:
        for id_, barrier in river.barriers.items():
            rate = settings.value_at(name, barrier)
            given_for_it = {ALL, id_} & set(own.get(name, ()))
            kept = usual.applies(name, barrier) and rate == usual.value_at(name, barrier)
            if kept and not given_for_it and rate != _PERFECT.value_at(name, barrier):
                names[label_of(Settings, name)] = None
                dams.add(id_)
    if dams:
        yield caution(
            f"The river file has no rates for {species.name} at {labels.dam_names(river, dams)}, "
            f"so those of {theirs} stand in for {listed(names)}."
        )
    if settings.target is None and usual.target is not None:
        yield f"The river's recovery target is for {theirs}, so none is used for {species.name}."
    if any(is_stocked(then) for _, then in periods(river, settings)):
        yield caution(f"What is assumed of stocked larvae comes from {theirs}, not {species.name}.")


def _sea(settings: Settings) -> Iterator[str]:
    if settings.sea_temperature == "off":
        if settings.sea_start_year is not None:
            yield caution("The sea's temperature is not followed, so its first year has no effect.")
        return
    first_c, last_c = settings.usual_sea_c(settings.years)[[0, -1]]
    held = settings.first_sea_year() + settings.years - 1 > LAST_YEAR
    yield Note(
        f"Growth and survival at sea follow the sea's temperature, from {first_c:.1f} °C in "
        f"{settings.first_sea_year()} to {last_c:.1f} °C"
        f"{f', where it stays after {LAST_YEAR}' * held}. The river's own warming is set apart.",
        f"The effects were fitted near {USUAL_C:.1f} °C, and this carries them beyond it.",
        about="sea temperature",
    )
    if mean_of(settings.sea_effect_mortality) < 0:
        yield Note(
            "Here a warmer sea lowers mortality, as it does in shadia, but the paper behind it "
            "(Gilligan-Lunda et al. 2021) reports that mortality rises by about 0.10 a year.",
            "Treat the effect on survival with doubt.",
        )
