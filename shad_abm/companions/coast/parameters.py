"""The coast model's parameters.

The defaults are those of the paper's R package, which reproduce the paper's results. Several
values that the paper prints do not; `docs/coast.md` lists them.
"""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, ValidationInfo, field_validator, model_validator

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.phrases import Command, Phrase, Setting, naming
from shad_abm.lifecycle.life_history import MOST_AGES, OURS
from shad_abm.lifecycle.nutrients import Nutrients
from shad_abm.parameters.declare import (
    ALL,
    SHARE,
    ByPlace,
    Names,
    Number,
    Numbers,
    Uncertain,
    Whole,
    declare,
)
from shad_abm.parameters.values import Distribution, uncertain
from shad_abm.scenario.management import MOST_YEARS
from shad_abm.scenario.species import Species, load_species

PAPER = "Zydlewski et al. 2021"
PACKAGE = "anadrofish 2.3.2"
_POSTERIOR = f"Summary of the posterior in {PACKAGE}"
_BY_REGION = "; by region"
_AGES, _MORTALITY, _POWER = (2, MOST_AGES), (0.0, 5.0), (0.0, 5.0)


def _fixed(rates: dict[str, Any]) -> dict[str, Any]:
    for rate in rates.values():
        if isinstance(rate, Distribution):
            raise InputError(f"{rate} is a distribution. The coast model takes one number.")
    return rates


_Rates = Annotated[ByPlace, AfterValidator(_fixed)]
_Regional = dict[str, Number]
_RegionalWhole = dict[str, Whole]
_RegionalList = dict[str, Numbers]


def _own(description: str, label: str) -> Any:
    description = f"In the scenario `custom`, {description}; by river, or by dam on built-in rivers"
    return declare({}, description, bounds=SHARE, source=OURS, label=label)


def _current(default: float, description: str) -> Number:
    return declare(default, f"In the scenario `current`, {description}", bounds=SHARE, source=PAPER)


def _regional(
    values: tuple[Any, Any, Any],
    description: str,
    bounds: tuple[float, float],
    unit: str = "",
    source: str = PACKAGE,
) -> Any:
    default = dict(zip(load_species().regions, values, strict=True))
    return declare(default, description + _BY_REGION, unit=unit, bounds=bounds, source=source)


class Parameters(Nutrients):
    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = Phrase("{} lists them all.", Command("parameters", "coast"))
    regions_from: ClassVar[Species] = load_species()

    upstream: _Rates = _own("the share that passes a dam", "upstream passage")
    downstream: _Rates = _own(
        "survival of adults going down through a dam", "downstream survival of adults"
    )
    juvenile_downstream: _Rates = _own(
        "survival of juveniles, if not that given for adults", "downstream survival of juveniles"
    )
    remove: Names = declare(
        (), "In the scenario `custom`, dams taken out: by name, by river, or `all`", source=OURS
    )
    current_upstream: Number = _current(0.4, "the share that passes each dam")
    current_downstream: Number = _current(0.8, "survival of adults going down through each dam")
    current_juvenile_downstream: Number = _current(0.95, "survival of juveniles at each dam")
    fishing_mortality: Number = declare(
        0.0,
        "Instantaneous fishing mortality at sea",
        unit="a year",
        bounds=_MORTALITY,
        source=PAPER,
    )
    years: Whole = declare(
        50, "The year that is reported", unit="years", bounds=(1, MOST_YEARS), source=PAPER
    )
    draws: Literal["shared", "independent", "means"] = declare(
        "shared",
        "Whether rivers share a replicate's draws, each has its own, or all take the means",
        source=OURS,
    )

    batches: Uncertain = declare(
        uncertain("normal(6.1, 0.5)"),
        "Batches of eggs that a female spawns, drawn for each replicate",
        unit="batches",
        bounds=(0, 100),
        source=PACKAGE,
    )
    juvenile_survival: Uncertain = declare(
        uncertain("normal(0.0059167, 0.0011833)"),
        "Survival from larva to out-migrant, drawn for each replicate",
        bounds=SHARE,
        source=PACKAGE,
    )
    start_juveniles: Uncertain = declare(
        uncertain("uniform(1e6, 8e8)"),
        "The year class from which a river's starting ages are scaled, drawn for each replicate",
        unit="fish",
        bounds=(0, 1e12),
        source=PACKAGE,
    )
    density_acres: Number = declare(
        0.21904,
        "Beverton-Holt density coefficient",
        unit="acres a spawner",
        bounds=(1e-6, 1000),
        source=PACKAGE,
    )
    female_share: Number = declare(0.5, "Share that is female", bounds=SHARE, source=PACKAGE)
    iteroparity_per_degree: Number = declare(
        0.0508,
        "Rise in the share of repeat spawners for each degree of latitude",
        bounds=SHARE,
        source=f"{PAPER}, equation 6",
    )
    iteroparity_intercept: Number = declare(
        -1.65, "That line's value at the equator", bounds=(-100, 1), source=f"{PAPER}, equation 6"
    )
    months_in_river: Number = declare(
        2.0,
        "Stay of adults in fresh water; bears on nutrients only",
        unit="months",
        bounds=(0, 12),
        source=PAPER,
    )

    oldest_female: _RegionalWhole = _regional((13, 13, 9), "Oldest female", _AGES, "years")
    oldest_male: _RegionalWhole = _regional((11, 11, 8), "Oldest male", _AGES, "years")
    mortality_female: _Regional = _regional(
        (0.47, 0.47, 0.65), "Instantaneous natural mortality of females", _MORTALITY, "a year"
    )
    mortality_male: _Regional = _regional(
        (0.54, 0.54, 0.73), "Instantaneous natural mortality of males", _MORTALITY, "a year"
    )
    mortality_by_age: _RegionalList = _regional(
        ((3, 1),) * 3,
        "Multiples of that mortality in the year that ends at each age from 1; the last holds for "
        "older fish",
        (0, 100),
    )
    post_spawn_survival: dict[str, Number | None] = _regional(
        (None,) * 3, "Survival of spawning; if not given, it follows latitude", SHARE
    )
    spawning_female: _RegionalList = _regional(
        (
            (0, 0, 0, 0.04, 0.69, 0.69, 0.9, 1),
            (0, 0, 0, 0.04, 0.27, 0.64, 0.81, 0.9, 1),
            (0, 0, 0.01, 0.09, 0.33, 0.63, 0.92, 1),
        ),
        "Share of females that spawns, by age from 1; the last holds for older fish",
        SHARE,
    )
    spawning_male: _RegionalList = _regional(
        (
            (0, 0, 0.03, 0.21, 0.82, 1),
            (0, 0, 0, 0.12, 0.5, 0.79, 0.84, 0.8, 1),
            (0, 0, 0.07, 0.29, 0.6, 0.86, 1),
        ),
        "Share of males that spawns, likewise",
        SHARE,
    )
    mass_coefficient_female: _Regional = _regional(
        (1.7929e-4, 3.57e-5, 1.56e-7), "A female's grams are this times mm to a power", (0, 1), "g"
    )
    mass_power_female: _Regional = _regional(
        (2.59191232, 2.87206329, 3.76132154), "That power, for females", _POWER
    )
    mass_coefficient_male: _Regional = _regional(
        (9.51e-5, 1.8e-6, 1.05e-7), "A male's grams are this times mm to a power", (0, 1), "g"
    )
    mass_power_male: _Regional = _regional(
        (2.67820909, 3.34567105, 3.81882622), "That power, for males", _POWER
    )
    batch_intercept: _Regional = _regional(
        (0.239, -0.54, -1.45), "Intercept of log10 eggs in a batch on log10 grams", (-10, 10)
    )
    batch_slope: _Regional = _regional((1.39, 1.64, 1.96), "Slope of that line", _POWER)
    length_limit_mm: _Regional = _regional(
        (482.48, 481.319, 458.942), "Von Bertalanffy limit of length", (1, 2000), "mm", _POSTERIOR
    )
    male_length_by_age: _RegionalList = _regional(
        ((1,),) * 3, "A male's length as a multiple of that curve's, by age from 1", (0, 10)
    )
    length_limit_sd_mm: _Regional = _regional(
        (2.968, 1.894, 2.188), "SD of that limit between replicates", (0, 200), "mm", _POSTERIOR
    )
    growth_rate: _Regional = _regional(
        (0.53099, 0.5342, 0.59196), "Von Bertalanffy rate", (0, 5), "a year", _POSTERIOR
    )
    growth_rate_sd: _Regional = _regional(
        (0.02076, 0.01608, 0.01793), "SD of that rate", (0, 1), "a year", _POSTERIOR
    )
    growth_origin: _Regional = _regional(
        (-0.26233, -0.28681, -0.16576), "Age at which length is 0", (-5, 1), "years", _POSTERIOR
    )
    growth_origin_sd: _Regional = _regional(
        (0.01125, 0.00666, 0.00931), "SD of that age", (0, 1), "years", _POSTERIOR
    )
    growth_correlations: _RegionalList = _regional(
        ((-0.767, -0.572, 0.623), (-0.914, -0.776, 0.855), (-0.905, -0.462, 0.556)),
        "Correlations of limit with rate, limit with origin, and rate with origin",
        (-1, 1),
        source=_POSTERIOR,
    )

    width_coefficient_m: Number = declare(
        10.0,
        "Width of a reach whose mean discharge is 1 m3/s",
        unit="m",
        bounds=(0, 1000),
        source=f"{PAPER}, equation 1, which gives it as typical",
    )
    width_power: Number = declare(
        0.5,
        "Power of discharge with which width rises",
        bounds=(0.01, 2),
        source=f"{PAPER}, equation 1, which gives it as typical",
    )
    wetted_share: Number = declare(
        0.8, "Share of a reach that never dries", bounds=SHARE, source=f"{PAPER}, equation 2"
    )
    least_width_m: Number = declare(
        15.0, "Narrowest reach that fish use", unit="m", bounds=(0, 10_000), source=PAPER
    )

    @classmethod
    def region_names(cls) -> dict[str, str]:
        """By code. A species that has no regions has one for all its rivers."""
        regions = cls.regions_from.regions
        return {code: region.name for code, region in regions.items()} or {ALL: "all rivers"}

    @classmethod
    def region_spelt(cls, text: object) -> str:
        species = cls.regions_from
        try:
            return species.region_spelt(text) if species.regions else ALL
        except InputError as error:
            mend = Phrase(
                "Those are the regions of {}; {} chooses another.", species.name, Setting("species")
            )
            raise InputError(Phrase.of(error.note), remedy=mend) from None

    @classmethod
    def is_regional(cls, name: str) -> bool:
        return str(cls.model_fields[name].description).endswith(_BY_REGION)

    @field_validator("*", mode="before")
    @classmethod
    def _for_every_region(cls, value: Any, info: ValidationInfo) -> Any:
        """One value stands for all regions, and a region that is not named keeps its default."""
        default = cls.model_fields[str(info.field_name)].default
        if not cls.is_regional(str(info.field_name)):
            return value
        named: dict[str, Any] = {}
        for key, item in value.items() if isinstance(value, Mapping) else [(ALL, value)]:
            place = ALL if folded(key) == ALL else cls.region_spelt(key)
            if place in named:
                raise InputError(f"{place} is given twice. Keep one.")
            named[place] = item
        return {code: named.get(code, named.get(ALL, default[code])) for code in default}

    @field_validator("spawning_female", "spawning_male", "mortality_by_age", "male_length_by_age")
    @classmethod
    def _has_an_age(cls, value: _RegionalList) -> _RegionalList:
        if not all(0 < len(shares) <= MOST_AGES for shares in value.values()):
            raise InputError(f"give a value for each age from 1, and at most {MOST_AGES}.")
        return value

    @model_validator(mode="after")
    def _correlations_can_hold(self) -> Self:
        for region, values in self.growth_correlations.items():
            if len(values) != 3 or np.linalg.eigvalsh(self.growth_matrix(region))[0] < 1e-9:
                raise InputError(
                    naming(
                        "{growth_correlations}: {}: give three that can hold together, with "
                        "none of "
                        "them 1 or -1.",
                        region,
                    )
                )
        return self

    def growth_matrix(self, region: str) -> np.ndarray:
        """The correlations of limit, rate and origin."""
        a, b, c = self.growth_correlations[region]
        return np.array([[1, a, b], [a, 1, c], [b, c, 1]])
