"""What is uncertain, drawn once for each replicate."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.names import slug
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.parameters.luck import process
from shad_abm.parameters.values import (
    N_QUANTILES,
    STANDARD_NORMAL,
    Distribution,
    mean_of,
    quantiles,
)


class Draws(NamedTuple):
    """The last axis of each is the replicate."""

    growth: np.ndarray  # limit of length, rate and origin
    batches: np.ndarray
    juvenile_survival: np.ndarray
    start_juveniles: np.ndarray


def mean_growth(given: Parameters, region: str) -> np.ndarray:
    """The limit of length, the rate and the origin, as a column."""
    means = (given.length_limit_mm, given.growth_rate, given.growth_origin)
    return np.array([[mean[region]] for mean in means])


def draw(given: Parameters, region: str, river: str, replicates: int, seed: int) -> Draws:
    """A river's draws. They depend neither on the scenario nor on which other rivers are run."""
    place = process(slug(river)) if given.draws == "independent" else 0

    def values(name: str, value: float | Distribution, *parts: int) -> np.ndarray:
        if given.draws == "means":
            return np.full(replicates, mean_of(value))
        # A Latin hypercube: with one draw from each of as many equally likely slices as there
        # are replicates, the mean run hardly depends on the seed.
        rng = np.random.default_rng([process(name), place, *parts, seed])
        levels = (rng.permutation(replicates) + rng.random(replicates)) / replicates
        return quantiles(value)[np.minimum((levels * N_QUANTILES).astype(int), N_QUANTILES - 1)]

    number = list(given.region_names()).index(region)
    normal = np.array([values("growth", STANDARD_NORMAL, number, i) for i in range(3)])
    sds = (given.length_limit_sd_mm, given.growth_rate_sd, given.growth_origin_sd)
    spread = np.array([[sd[region]] for sd in sds]) * np.linalg.cholesky(
        given.growth_matrix(region)
    )
    return Draws(
        mean_growth(given, region) + spread @ normal,
        *(values(name, getattr(given, name)) for name in Draws._fields[1:]),
    )
