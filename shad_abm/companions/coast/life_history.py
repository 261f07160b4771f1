"""The coast model's parameters for any species, made from its species file."""

import math
from copy import copy
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import create_model

from shad_abm.common.errors import InputError, located
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.lifecycle.nutrients import Nutrients
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import as_written, mean_of, quantiles
from shad_abm.scenario.species import Species
from shad_abm.scenario.species_file import Biology

_GROWTH = {"length_limit": "max_mm", "growth_rate": "rate", "growth_origin": "t0"}


@lru_cache(maxsize=16)
def parameters_for(species: Species) -> type[Parameters]:
    """`Parameters`, with this species' regions and its values as the defaults.

    The usual fish keeps the life history that was published with this model.
    """
    if species.is_usual_fish and not species.file.coast:
        return Parameters
    with located(species.origin):
        group = Parameters if species.is_usual_fish else _with_regions_of(species)
        by_region = {code: _values(species, code) for code in group.region_names()}
        values = {name: _merged(name, by_region) for name in set().union(*by_region.values())}
        with located("for `coast`"):
            checked = group.parse(values)
    return _with_defaults(group, dict(checked))


def check_coast_values(species: Species) -> None:
    """Refuse a wrong value under [[coast]], whether or not `coast` could run this species."""
    for number, group in enumerate(species.file.coast, 1):
        with located(f"{species.origin}: coast entry {number}"):
            Parameters.parse(group.values)


def _with_regions_of(species: Species) -> type[Parameters]:
    group = type("Parameters", (Parameters,), {"regions_from": species, "__module__": __name__})
    codes = group.region_names()  # type: ignore[attr-defined]
    regional = filter(Parameters.is_regional, Parameters.model_fields)
    first = {name: next(iter(Parameters.model_fields[name].default.values())) for name in regional}
    # These only give the defaults their shape: `_translated` replaces every one.
    return _with_defaults(group, {name: dict.fromkeys(codes, v) for name, v in first.items()})


def _with_defaults(group: type[Parameters], defaults: dict[str, Any]) -> type[Parameters]:
    fields: dict[str, Any] = {}
    for name, value in defaults.items():
        field = copy(group.model_fields[name])
        field.default = value
        fields[name] = (field.annotation, field)
    return create_model("Parameters", __base__=group, **fields)


def _merged(name: str, by_region: dict[str, dict[str, Any]]) -> Any:
    values = {code: own[name] for code, own in by_region.items() if name in own}
    if name not in Parameters.model_fields or not Parameters.is_regional(name):
        first, *others = values.values()
        if len(values) < len(by_region) or any(other != first for other in others):
            raise InputError(
                f"{name} differs by region, and `coast` takes one for all. Give it under [[coast]]."
            )
        return first
    return values


def _values(species: Species, code: str) -> dict[str, Any]:
    region = None if code == ALL else code
    own = {name: entry.value for name, entry in species.sourced(region, "coast").items()}
    if species.is_usual_fish:
        return own
    if "density_acres" not in own:
        raise InputError(
            "no value is given for density_acres, which `coast` needs. Add it under [[coast]]."
        )
    return _translated(Biology.parse(species.values(region))) | own


def _translated(life: Biology) -> dict[str, Any]:
    """The main model's life history in this model's terms."""
    if life.fecundity != "yearly":
        raise InputError('`coast` has no spawning days. Give fecundity = "yearly" and yearly_eggs.')
    survival, (a, b), (eggs_a, eggs_b) = (
        mean_of(life.marine_survival),
        life.mass_female,
        life.yearly_eggs,
    )
    if 0 in (survival, a, b, eggs_a):
        raise InputError("`coast` needs marine_survival, mass_female and yearly_eggs above 0.")
    values: dict[str, Any] = {name: getattr(life, name) for name in Nutrients.model_fields}
    for sex in ("female", "male"):
        values |= {
            f"oldest_{sex}": len(life.maturity),
            f"mortality_{sex}": -math.log(survival),
            f"spawning_{sex}": 1 - np.cumprod(1 - np.array(life.maturity)),
            f"mass_coefficient_{sex}": getattr(life, f"mass_{sex}")[0],
            f"mass_power_{sex}": getattr(life, f"mass_{sex}")[1],
        }
    for ours, theirs in _GROWTH.items():
        value, unit = getattr(life, f"growth_{theirs}_female"), "_mm" * (theirs == "max_mm")
        values[f"{ours}{unit}"] = mean_of(value)
        values[f"{ours}_sd{unit}"] = float(np.std(quantiles(value) - quantiles(value)[0]))
    return values | {
        "growth_correlations": life.growth_correlation_female,
        "male_length_by_age": _mean_length_mm(life, "male") / _mean_length_mm(life, "female"),
        "mortality_by_age": life.marine_mortality_by_age or (1,),
        "post_spawn_survival": mean_of(life.postspawn_survival),
        "female_share": mean_of(life.female_share),
        "juvenile_survival": as_written(life.egg_survival),
        "batches": float(np.mean(life.yearly_eggs_multiples)),
        # Eggs and mass are both powers of length, so eggs are a power of mass.
        "batch_slope": eggs_b / b,
        "batch_intercept": math.log10(eggs_a) - eggs_b / b * math.log10(a),
    }


def _mean_length_mm(life: Biology, sex: str) -> np.ndarray:
    limit, rate, origin = (mean_of(getattr(life, f"growth_{t}_{sex}")) for t in _GROWTH.values())
    ages = np.arange(1, len(life.maturity) + 1)
    return np.maximum(limit * (1 - np.exp(-rate * (ages - origin))), 1e-9)
