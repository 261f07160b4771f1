"""Spawning: who survives to lay, and how many eggs are laid in each unit."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel, unsigned
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.this_year import Year
from shad_abm.lifecycle.traits import ALIVE, REMOVED, Fish
from shad_abm.river.network import Network

# What the nutrient table is made from. Masses are as the fish arrived.
UNIT_CARGO = (
    "arriving_g",
    "harvested_g",
    "surviving_females_g",
    "surviving_males_g",
    "juveniles_to_sea",
)
UNIT_YEAR = np.dtype(
    [
        (name, float)
        for name in (
            "reached",
            "spawners",
            "eggs_laid",
            "eggs_kept",
            "egg_capacity",
            "juveniles",
            "stocked_larvae",
            "hatchery_juveniles",
            "removed",
            "prespawn",
            "inriver_harvest",
            "postspawn",
            *UNIT_CARGO,
        )
    ],
    align=True,
)


class Breeding(NamedTuple):
    """What holds for spawning and rearing in every year."""

    lays_from_arrival: bool
    lays_once: bool
    eggs_spill: bool
    beverton_holt: bool
    capacity_eggs_per_female: float
    mass_law: tuple[float, ...]  # a and b of males, of females, and then of total length


def breeding_of(life: LifeHistory) -> Breeding:
    return Breeding(
        lays_from_arrival=life.spawning_days == "residence",
        lays_once=life.fecundity == "yearly",
        eggs_spill=life.capacity == "spill",
        beverton_holt=life.recruitment == "beverton_holt",
        capacity_eggs_per_female=float(life.capacity_eggs_per_female),
        mass_law=tuple(map(float, (*life.mass_male, *life.mass_female, *life.total_length))),
    )


@kernel
def spawn(
    fish: Fish, river: Network, breeding: Breeding, year: Year
) -> tuple[np.ndarray, np.ndarray]:
    """Record spawners, deaths and eggs in the year's units.

    Returns:
        The spent adults by unit and age, and the agents' grams by unit, fate and sex.
    """
    units, length_mm, fish_per_agent = year.units, year.length_mm, year.fish_per_agent
    mass_law, from_arrival = breeding.mass_law, breeding.lays_from_arrival
    n_ages = length_mm.shape[1]
    usual_g = np.zeros((2, n_ages))
    for sex in range(2):
        for age in range(n_ages):
            usual_g[sex, age] = _mass_g(mass_law, sex, length_mm[sex, age])
    grams = np.zeros((units.size, REMOVED + 1, 2))
    agents = np.zeros((units.size, 2, n_ages))
    eggs = np.zeros(units.size)
    for i in range(fish.reach.size if fish_per_agent > 0 else 0):
        unit = river.stretches[unsigned(river.stretch_of[unsigned(fish.reach[i])])].unit
        female, row = int(fish.female[i]), unsigned(fish.age[i] - 1)
        mass_g = usual_g[female, row]
        # A power is slow, and only a length that the user has changed needs its own.
        if fish.length_mm[i] != length_mm[female, row]:
            mass_g = _mass_g(mass_law, female, fish.length_mm[i])
        grams[unsigned(unit), unsigned(fish.fate[i]), female] += mass_g
        if fish.fate[i] == ALIVE:
            agents[unsigned(unit), female, row] += 1
            first_day = fish.arrival_day[i] if from_arrival else fish.spawn_start_day[i]
            batches = max(0, fish.spawn_end_day[i] - first_day) / fish.batch_interval_days[i]
            if breeding.lays_once:  # unless the year ends before the water is warm enough
                batches = 1.0 if fish.spawn_start_day[i] < DAYS - 1 else 0.0
            eggs[unsigned(unit)] += female * fish.batch_eggs[i] * batches
        elif fish.fate[i] == REMOVED:
            units[unit].removed += fish_per_agent

    return _survive_spawning(agents, eggs, year), grams


@bare_kernel
def _mass_g(mass_law: tuple[float, ...], sex: int, fork_length_mm: float) -> float:
    total_mm = max(mass_law[4] * fork_length_mm + mass_law[5], 0.0)
    return mass_law[2 * sex] * total_mm ** mass_law[2 * sex + 1]


@kernel
def _survive_spawning(agents: np.ndarray, eggs: np.ndarray, year: Year) -> np.ndarray:
    """The spent adults by unit and age, from the living agents (by unit, sex and age)."""
    units, fish_per_agent, harvest = year.units, year.fish_per_agent, year.inriver_harvest
    prespawn_survival, postspawn_survival = year.prespawn_survival, year.postspawn_survival
    n_ages = agents.shape[2]
    spent = np.zeros((units.size, n_ages))
    for unit in range(units.size):
        record = units[unit]
        record.eggs_laid = eggs[unit] * fish_per_agent * prespawn_survival[1] * (1 - harvest)
        for sex in range(2):
            for age in range(n_ages):
                reached = agents[unit, sex, age] * fish_per_agent
                ripe = reached * prespawn_survival[sex]
                spawners = ripe * (1 - harvest)
                record.reached += reached
                record.prespawn += reached - ripe
                record.inriver_harvest += ripe * harvest
                record.spawners += spawners
                record.postspawn += spawners * (1 - postspawn_survival[sex])
                spent[unit, age] += spawners * postspawn_survival[sex]
    return spent
