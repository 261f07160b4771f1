"""One river's population, by sex and age, and the mass that its run carries.

Arrays are by sex (females first), age from 1, and replicate.
"""

from typing import NamedTuple

import numpy as np

from shad_abm.companions.coast.draws import Draws, mean_growth
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.systems import Access
from shad_abm.lifecycle.nutrients import Flows, biomass_flows
from shad_abm.river.habitat import ACRES_PER_KM2

_GRAMS_PER_TONNE = 1e6


class Run(NamedTuple):
    """The last year of a projection."""

    spawners_by_age: np.ndarray  # age, replicate
    juveniles: np.ndarray  # that reach the sea
    spawners_before: np.ndarray  # in the year before


class Stock:
    """The life history of a region's fish at one latitude."""

    def __init__(self, given: Parameters, region: str, latitude_deg: float) -> None:
        def by_sex(name: str) -> np.ndarray:
            pair = [getattr(given, f"{name}_{sex}")[region] for sex in ("female", "male")]
            return np.array(pair, float).reshape(2, 1, 1)

        def by_age(name: str) -> np.ndarray:
            values = np.array(getattr(given, name)[region], float)
            return np.take(values, self._ages.astype(int) - 1, mode="clip")

        self._given, self._region = given, region
        oldest = by_sex("oldest")
        self._ages = np.arange(1, oldest.max() + 1).reshape(-1, 1)
        self._alive = self._ages <= oldest
        self._mortality = by_sex("mortality")
        self._mass_coefficient, self._mass_power = by_sex("mass_coefficient"), by_sex("mass_power")
        self._sex_share = np.reshape([given.female_share, 1 - given.female_share], (2, 1, 1))
        self._spawning = np.array([by_age("spawning_female"), by_age("spawning_male")])
        self._mortality_multiples = by_age("mortality_by_age")
        male_length = by_age("male_length_by_age")
        self._length_by_sex = np.array([np.ones_like(male_length), male_length])
        iteroparity = given.iteroparity_per_degree * latitude_deg + given.iteroparity_intercept
        self._post_spawn_survival = np.clip(iteroparity * np.exp(self._mortality), 0, 1)
        if (survival := given.post_spawn_survival[region]) is not None:
            self._post_spawn_survival = np.full((2, 1, 1), survival)

    def mass_g(self, growth: np.ndarray) -> np.ndarray:
        limit_mm, rate, origin = growth
        grown = 1 - np.exp(-np.maximum(rate, 0) * np.maximum(self._ages - origin, 0))
        length_mm = np.maximum(limit_mm, 0) * grown * self._length_by_sex
        return self._mass_coefficient * length_mm**self._mass_power

    def eggs(self, draws: Draws) -> np.ndarray:
        """Of one female in one season, by age and replicate."""
        intercept, slope = self._given.batch_intercept, self._given.batch_slope
        female_g = self.mass_g(draws.growth)[0]
        return draws.batches * 10 ** intercept[self._region] * female_g ** slope[self._region]

    def project(self, draws: Draws, access: Access) -> Run:
        given, share, mortality = self._given, self._sex_share, self._mortality
        eggs = self.eggs(draws)
        spawners, juveniles, before = np.zeros_like(eggs), *np.zeros((2, eggs.shape[1]))
        acres = access.habitat_km2 * ACRES_PER_KM2
        if acres == 0:
            return Run(spawners, juveniles, before)

        to_sea = (
            eggs
            * given.female_share
            * draws.juvenile_survival
            * access.juvenile_downstream_survival
        )
        first, later = self._mortality_multiples[0, 0], self._mortality_multiples[1:]
        to_next_age = np.exp(-mortality * later - given.fishing_mortality) * self._alive[:, 1:]
        to_age_1 = (share * np.exp(-first * mortality))[:, 0]
        returning = self._spawning * self._post_spawn_survival * access.adult_downstream_survival
        # As in the R package, the starting ages are scaled by one year's mortality more.
        survival = np.exp(-mortality - given.fishing_mortality)
        fish = share * np.exp(-(first + 1) * mortality) * survival ** (self._ages - 1)
        fish[:, 1:] *= np.exp(-mortality * np.cumsum(later - 1, axis=0))
        fish = fish * self._alive * draws.start_juveniles
        for _ in range(given.years):
            before = spawners.sum(axis=0)
            spawners = (fish * self._spawning).sum(axis=0)
            room = acres / (acres + given.density_acres * spawners.sum(axis=0))
            juveniles = (to_sea * spawners).sum(axis=0) * room
            # The package pools the adults that return to sea, and parts the sexes anew.
            at_sea = fish * (1 - self._spawning) + (fish * returning).sum(axis=0) * share
            fish[:, 1:] = at_sea[:, :-1] * to_next_age
            fish[:, 0] = juveniles * to_age_1
        return Run(spawners, juveniles, before)

    def biomass_t(self, run: Run) -> Flows:
        """What the mean run carries (the paper's equations 14-18), with mean growth."""
        given = self._given
        spawners = run.spawners_by_age.mean(axis=1, keepdims=True) * self._sex_share
        arriving_g = spawners * self.mass_g(mean_growth(given, self._region))
        in_river = np.exp(-self._mortality * given.months_in_river / 12)
        females, males = (arriving_g * self._post_spawn_survival * in_river).sum(axis=(1, 2))
        return biomass_flows(
            given,
            arriving=arriving_g.sum(),
            surviving_females=females,
            surviving_males=males,
            juveniles=run.juveniles.mean(),
            grams_per_unit=_GRAMS_PER_TONNE,
        )
