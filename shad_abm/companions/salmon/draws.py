"""One generation's random rates, for many replicates at once.

Each rate is a quantile of a uniform draw that depends only on seed, replicate, generation, process
and place. So cases with one seed share their luck, whatever their rates or number of replicates.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from shad_abm.companions.salmon.cases import Case
from shad_abm.companions.salmon.parameters import BY_DAM, Parameters
from shad_abm.companions.salmon.schema import Dam, SideRoute
from shad_abm.parameters.luck import process
from shad_abm.parameters.values import N_QUANTILES, Distribution, quantiles

BLOCK = 2_500  # Replicates that are stepped together. It is part of every draw's address.

Rate = float | np.ndarray  # fixed, or by replicate


class Luck(NamedTuple):
    """The luck of one block of replicates in one generation."""

    seed: int
    block: int
    size: int
    generation: int = 1

    def stream(self, name: str, place: str = "") -> np.random.Generator:
        address = (self.block, self.generation, process(name), process(place))
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=address))

    def uniform(self, name: str, place: str = "") -> np.ndarray:
        return self.stream(name, place).random(self.size)

    def value(self, value: float | Distribution, name: str, place: str) -> Rate:
        if not isinstance(value, Distribution):
            return value
        return quantiles(value)[(self.uniform(name, place) * N_QUANTILES).astype(int)]


def blocks(seed: int, replicates: int) -> Iterator[Luck]:
    for block, first in enumerate(range(0, replicates, BLOCK)):
        yield Luck(seed, block, min(BLOCK, replicates - first))


class Rates(NamedTuple):
    smolts_per_female: np.ndarray
    smolt_cap: dict[str, Rate]  # by unit
    survival_per_km: dict[str, Rate]  # by unit
    at_dams: dict[str, dict[str, Rate]]  # by parameter and dam
    discount: Rate
    marine_survival: np.ndarray  # origin, replicate


def draw_rates(case: Case, luck: Luck) -> Rates:
    p, watershed = case.parameters, case.watershed
    egg_to_smolt = lognormal(
        luck.uniform("egg_to_smolt"),
        p.egg_to_smolt_mean * p.egg_to_smolt_multiplier,
        p.egg_to_smolt_sd,
        p.egg_to_smolt_most,
    )
    wild, hatchery = (
        lognormal(luck.uniform("marine", origin), mean * p.marine_multiplier, sd, p.marine_most)
        for origin, mean, sd in (
            ("wild", p.marine_wild_mean, p.marine_wild_sd),
            ("hatchery", p.marine_hatchery_mean, p.marine_hatchery_sd),
        )
    )
    caps, per_km, curve = {}, {}, watershed.file.river_mortality
    for id_, unit in watershed.units.items():
        caps[id_] = luck.value(case.in_unit("smolt_cap", unit) or 0.0, "smolt_cap", id_)
        if (given := case.in_unit("river_mortality_per_km", unit)) is not None:
            per_km[id_] = 1 - luck.value(given, "river", id_)
        else:
            per_km[id_] = 1 - np.interp(luck.uniform("river", id_), curve.quantiles, curve.per_km)
    return Rates(
        eggs(luck.uniform("eggs"), p) * egg_to_smolt,
        caps,
        per_km,
        _at_dams(case, luck),
        discount(luck.uniform("discount"), p) if p.hatchery_discount else 1.0,
        # The discount makes wild equivalents; hatchery survival on top would count the loss twice.
        np.stack([wild, wild if p.hatchery_discount else hatchery]),
    )


def _at_dams(case: Case, luck: Luck) -> dict[str, dict[str, Rate]]:
    river_flow, spread = luck.uniform("flow"), case.parameters.flow_spread

    def flow(name: str, place: str) -> np.ndarray:
        return np.clip(river_flow + spread * (2 * luck.uniform(name, place) - 1), 0, 1)

    def rate(name: str, dam: Dam) -> Rate:
        if (value := case.at_dam(name, dam)) is not None:
            return luck.value(value, name, dam.id)
        if name == "downstream_share" and dam.side_route:
            return triangular(flow("side_flow", dam.id), dam.side_route)
        quantile = flow("dam_flow", dam.same_flow_as or dam.id)
        return np.interp(quantile, case.watershed.file.flow_quantiles, dam.downstream_by_flow or ())

    dams = case.watershed.dams.values()
    rates = {name: {dam.id: rate(name, dam) for dam in dams} for name in BY_DAM}
    for name in ("upstream_share", "downstream_share"):
        rates[name] = shares = {dam.id: rate(name, dam) for dam in dams if dam.side_route}
        for *sides, main in filter(None, case.watershed.exits.values()):
            shares[main.id] = np.maximum(0.0, 1.0 - sum(shares[dam.id] for dam in sides))
    return rates


def eggs(level: np.ndarray, p: Parameters) -> np.ndarray:
    """Quantiles of the truncated normal."""
    if p.eggs_sd == 0:
        return np.full(level.shape, p.eggs_mean)
    low, high = (ndtr((end - p.eggs_mean) / p.eggs_sd) for end in (p.eggs_least, p.eggs_most))
    drawn = p.eggs_mean + p.eggs_sd * ndtri(low + level * (high - low))
    return np.clip(drawn, p.eggs_least, p.eggs_most)


def lognormal(level: np.ndarray, mean: float, sd: float, most: float) -> np.ndarray:
    """Quantiles of the lognormal with this arithmetic mean and SD, truncated at `most`."""
    sigma = np.sqrt(np.log1p((sd / mean) ** 2))
    if sigma == 0:
        return np.full(level.shape, mean)
    mu = np.log(mean) - sigma**2 / 2
    return np.exp(mu + sigma * ndtri(level * ndtr((np.log(most) - mu) / sigma)))


def discount(level: np.ndarray, p: Parameters) -> np.ndarray:
    """Quantiles of the log-logistic that starts at 1, truncated at its highest."""
    odds_at_most = ((p.discount_most - 1) / p.discount_scale) ** p.discount_shape
    level = level * odds_at_most / (1 + odds_at_most)
    return 1 + p.discount_scale * (level / (1 - level)) ** (1 / p.discount_shape)


def triangular(level: np.ndarray, route: SideRoute) -> np.ndarray:
    width, rise = route.most - route.least, route.likeliest - route.least
    return np.where(
        level * width <= rise,
        route.least + np.sqrt(level * width * rise),
        route.most - np.sqrt((1 - level) * width * (width - rise)),
    )
