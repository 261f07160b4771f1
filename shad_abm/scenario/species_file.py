"""The species file's keys. `docs/species.md` describes them for users."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.phrases import Command, Phrase
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.nutrients import Nutrients
from shad_abm.lifecycle.sea import SeaEffects
from shad_abm.parameters.declare import Declared, Names, Numbers, Text, declare
from shad_abm.parameters.values import mean_of
from shad_abm.river.assumptions import Assumed
from shad_abm.river.schema import Id, Name
from shad_abm.works.parameters import FishAtWorks

FORMAT_VERSION = 1
MOST_REGIONS = 100
BASES = {
    "measured": "measured in fish",
    "peer": "taken from another model",
    "choice": "our choice, or the file's author's",
}


def _by_sex(*names: str) -> list[str]:
    return [f"{name}_{sex}" for name in names for sex in ("female", "male")]


# Spelt out, so that a parameter that a later release adds does not make older files incomplete.
NEEDED = (
    *("maturity", "start_repeat_share", "start_age_1", "female_share", "marine_survival"),
    *("prespawn_survival", "postspawn_survival", "egg_survival", "hatch_share"),
    *("arrival_first_day", "arrival_last_day", "arrival_exponent", "season_tail_share"),
    *_by_sex("arrival_intercept", "arrival_slope", "arrival_correlation", "growth_max_mm"),
    *_by_sex("growth_rate", "growth_t0", "growth_correlation", "mass", "mass_loss"),
    *("speed_bl_s", "tortuosity", "spawn_start_degree_days", "spawn_end_degree_days"),
    *("fecundity", "capacity_eggs_per_female", "adults_per_acre", "juvenile_mass_g"),
    *("adult_nitrogen", "adult_phosphorus", "juvenile_nitrogen", "juvenile_phosphorus"),
)
NEEDED_FOR_EGGS = ("batch_eggs_first", "batch_eggs_repeat", "batch_interval_days", "yearly_eggs")
IN_ALL_OR_NONE = ("marine_mortality_by_age", "total_length")  # regions
_LEAST_MAX_MM = 80  # In centimetres, every shad and herring comes to less.


class Biology(FishAtWorks, SeaEffects, Nutrients, LifeHistory):
    """The parameters that a species file can set."""

    _noun = "life-history parameter"
    _hint = Phrase(
        "{} lists them. Passage and targets belong in the river file.", Command("species show")
    )

    def check_likely_slips(self) -> None:
        """A run may ask what if, with any value. A species file describes a real fish."""
        if not any(self.maturity):
            raise InputError("maturity: no fish ever matures. Give some age a chance above 0.")
        for name in _by_sex("growth_max_mm"):
            if (max_mm := mean_of(getattr(self, name))) < _LEAST_MAX_MM:
                raise InputError(
                    f"{name}: {max_mm:g} is under {_LEAST_MAX_MM}. Give it in millimetres."
                )
        for name in _by_sex("mass"):
            if not 2 <= (power := getattr(self, name)[1]) <= 4.5:
                raise InputError(
                    f"{name}: the power is {power:g}, and a fish's is near 3. Give a, then b, of "
                    "grams = a * mm^b, as in [1.2e-5, 2.95]."
                )


class Region(Declared):
    name: Name
    latitudes: Numbers = declare(..., "Southern and northern edge", unit="degrees", bounds=(0, 90))
    also: Names = ()  # other spellings

    @model_validator(mode="after")
    def _has_two_edges(self) -> Self:
        if len(self.latitudes) != 2 or self.latitudes[0] >= self.latitudes[1]:
            raise InputError("latitudes: give the southern edge, then the northern: [40, 43].")
        return self


class Group(Declared):
    """Values that share a source. In a file they stand beside `basis` and `source`."""

    region: Text | None = None
    basis: Literal["measured", "peer", "choice"]
    source: Name
    values: dict[str, Any]

    @model_validator(mode="wrap")
    @classmethod
    def _gather_values(cls, given: Any, validate: Any) -> Any:
        if not isinstance(given, Mapping):
            return validate(given)
        about = {k: v for k, v in given.items() if folded(k) in ("region", "basis", "source")}
        values = {k: v for k, v in given.items() if k not in about}
        for key, mend in (
            ("source", "Say where the figures come from"),
            ("basis", f"Give one of {', '.join(BASES)}"),
        ):
            if key not in map(folded, about):
                raise InputError(f"{', '.join(values) or 'the group'}: {key} is missing. {mend}.")
        return validate({**about, "values": values})

    def document(self) -> dict[str, Any]:
        return self.model_dump(exclude={"values"}, exclude_none=True) | self.values


class SpeciesFile(Declared):
    name: Name
    fish: Id | None = None
    based_on: Text | None = None
    description: Text = ""
    cautions: tuple[Assumed, ...] = ()
    regions: dict[Name, Region] = declare({}, "Regions, by their codes")
    values: tuple[Group, ...] = ()
    coast: tuple[Group, ...] = ()

    @model_validator(mode="after")
    def _name_can_be_an_id(self) -> Self:
        if not folded(self.name):
            raise InputError(f"name: {self.name!r} has no letter or digit. Name the fish in words.")
        return self

    @model_validator(mode="after")
    def _regions_differ(self) -> Self:
        if len(self.regions) > MOST_REGIONS:
            raise InputError(f"regions: there are more than the limit of {MOST_REGIONS}.")
        if len(set(map(folded, self.regions))) < len(self.regions):
            raise InputError("regions: two differ only in case or spacing. Change one.")
        return self
