"""The river file's keys. `docs/river-file.md` describes them for users."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ValidationInfo, field_validator, model_validator

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, slug, unknown
from shad_abm.environment.temperature import Normals
from shad_abm.parameters.declare import (
    ALL,
    SHARE,
    Declared,
    Number,
    Text,
    Uncertain,
    Whole,
    declare,
)
from shad_abm.river.assumptions import Assumed
from shad_abm.river.habitat import FISH, FISH_PER, METRIC_FISH_PER_ACRE, unit_spelt

FORMAT_VERSION = 1
MOST_REACHES = 20_000
MOST_BARRIERS = 2_000
MOST_HABITAT = 1e10
LATITUDES = (0, 66)
_KM = (0, MOST_REACHES)


def _id(text: str) -> str:
    if folded(text) in ("", ALL):
        raise InputError(f"{text!r} cannot be an id. Use letters or digits, and not {ALL!r}.")
    return slug(text)


def checked_unit_id(text: str) -> str:
    # Ids go into CSV tables, where a spreadsheet would run one that starts like a formula.
    if not text[:1].isalnum() or not all(c.isalnum() or c in " _-." for c in text):
        raise InputError(
            f"{text!r} cannot be an id. Start with a letter or digit, and go on with those, "
            "spaces and _ - . only."
        )
    return text


def _filled(text: str) -> str:
    if not text:
        raise InputError("is empty. Fill it in.")
    return text


Id = Annotated[Text, AfterValidator(_id)]
Name = Annotated[Text, AfterValidator(_filled)]


class Named(Declared):
    """Something with an id and a name, either of which stands in for the other."""

    @model_validator(mode="before")
    @classmethod
    def _name_and_id(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        given = {folded(key): value for key, value in values.items()}
        label = given.get("name", given.get("id"))
        missing = [key for key in ("id", "name") if key not in given and label is not None]
        return {**values, **dict.fromkeys(missing, label)}


class Channel(Named):
    """A line of 1-km reaches: the main stem, a tributary or a side channel."""

    name: Name
    id: Id
    first_km: Whole = declare(..., "Lowest reach", unit="km", bounds=_KM)
    last_km: Whole = declare(..., "Highest reach", unit="km", bounds=_KM)
    leaves: Text | None = None
    leaves_km: Whole | None = declare(None, "Reach that it leaves", unit="km", bounds=_KM)
    rejoins: Text | None = None
    rejoins_km: Whole | None = declare(None, "Reach that it rejoins", unit="km", bounds=_KM)
    upstream_share: Uncertain | None = declare(None, "Share that turns in", bounds=SHARE)
    downstream_share: Uncertain | None = declare(None, "Share that comes down it", bounds=SHARE)


class Barrier(Named):
    """A dam, a natural barrier or a water intake, crossed by the step into reach `km`."""

    name: Name
    id: Id
    channel: Text | None = None
    km: Whole = declare(..., "Reach just above it", unit="km", bounds=_KM)
    kind: Literal["dam", "natural", "intake"] = "dam"
    trucked: bool = False
    spans_channels: bool = False


class Unit(Named):
    """A production unit: spawning habitat from `first_km` up to the next unit."""

    name: Name
    id: Annotated[Text, AfterValidator(checked_unit_id)]
    channel: Text | None = None
    first_km: Whole = declare(..., "Lowest reach", unit="km", bounds=_KM)
    habitat: Number = declare(..., "Habitat, in the river's habitat_unit", bounds=(0, MOST_HABITAT))


class SpeciesOnRiver(Declared):
    """What a river holds for one species, under `[species.NAME]`."""

    region: Text | None = None
    habitat: dict[Text, Number] | None = declare(
        None, "Its own habitat by unit; a unit that is left out has none", bounds=(0, MOST_HABITAT)
    )
    habitat_unit: Annotated[Text, AfterValidator(unit_spelt)] | None = None
    habitat_is_a_guess: bool = False
    sources: tuple[Text, ...] = ()
    assumptions: tuple[Assumed, ...] = ()
    defaults: dict[str, Any] = declare({}, "Its target, its rates at dams, and other parameters")


def _by_unit_id(amounts: Mapping[str, float], units: tuple[Unit, ...]) -> dict[str, float]:
    ids, found = {folded(unit.id): unit.id for unit in units}, {}
    for key, amount in amounts.items():
        if folded(key) not in ids:
            raise unknown("unit with the id", key, ids.values())
        if ids[folded(key)] in found:
            raise InputError(f"{key} is given twice. Keep one.")
        found[ids[folded(key)]] = amount
    return found


class RiverFile(Declared):
    name: Name
    latitude_deg: Number = declare(..., "Latitude", unit="degrees north", bounds=LATITUDES)
    entry_km: Whole | None = declare(None, "Reach at which fish enter", unit="km", bounds=_KM)
    habitat_unit: Annotated[Text, AfterValidator(unit_spelt)] = FISH
    fish_per_habitat_unit: Number | None = declare(
        None, "Adults that one habitat_unit can produce", unit="fish", bounds=(0, 1e9)
    )
    validation: Text = "No published result checks the model on this river."
    sources: tuple[Text, ...] = ()
    assumptions: tuple[Assumed, ...] = ()
    columns: dict[str, str] | None = declare(None, "The role of each column of an imported table")
    temperature: Normals
    channels: tuple[Channel, ...]
    barriers: tuple[Barrier, ...] = ()
    units: tuple[Unit, ...]
    # Parameters are declared above this layer, so shad_abm.scenario checks these two.
    defaults: dict[str, Any] = declare({}, "Parameters that differ on this river")
    scenarios: dict[str, dict[str, Any]] = declare({}, "Named sets of parameters")
    species: dict[Id, SpeciesOnRiver] = declare({}, "What differs for each species")

    @field_validator("species", mode="before")
    @classmethod
    def _species_differ(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and len(set(map(folded, given))) < len(given):
            raise InputError("a species is given twice. Keep one.")
        return given

    @field_validator("species")
    @classmethod
    def _habitat_by_unit_id(
        cls, species: dict[str, SpeciesOnRiver], info: ValidationInfo
    ) -> dict[str, SpeciesOnRiver]:
        if "units" not in info.data:  # They are at fault, and that is what gets reported.
            return species
        for name, own in species.items():
            if own.habitat is not None:
                with located(f"{name}: habitat"):
                    habitat = _by_unit_id(own.habitat, info.data["units"])
                species[name] = own.model_copy(update={"habitat": habitat})
        return species

    @model_validator(mode="after")
    def _density_needs_an_area(self) -> Self:
        if self.habitat_unit == FISH and self.fish_per_habitat_unit is not None:
            raise InputError(
                "fish_per_habitat_unit is given, but habitat is already in fish. "
                'Add a habitat_unit such as "hectares", or drop it.'
            )
        return self

    @model_validator(mode="after")
    def _scenarios_differ(self) -> Self:
        seen: dict[str, str] = {}
        for name in self.scenarios:
            if (other := seen.setdefault(folded(name), name)) != name:
                raise InputError(f"scenarios: {other!r} and {name!r} are one name. Change one.")
        return self

    @property
    def density(self) -> float:
        """Fish for each habitat_unit."""
        own = self.fish_per_habitat_unit
        return FISH_PER[self.habitat_unit] if own is None else own

    @property
    def usual_density(self) -> float:
        """As `density`, but never one that was chosen for this river."""
        is_metric = (self.habitat_unit, self.density) == ("acres", METRIC_FISH_PER_ACRE)
        return self.density if is_metric else FISH_PER[self.habitat_unit]

    def potential_fish(self, unit: Unit) -> float:
        """The adults that a unit's habitat can produce."""
        return unit.habitat * self.density
