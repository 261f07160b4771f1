"""Spawning: who survives to lay, how many eggs each unit keeps, and the juveniles they yield."""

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
    capacity_eggs_per_female: float
    mass_law: tuple[float, ...]  # a and b of males, of females, and then of total length


def breeding_of(life: LifeHistory) -> Breeding:
    return Breeding(
        lays_from_arrival=life.spawning_days == "residence",
        lays_once=life.fecundity == "yearly",
        eggs_spill=life.capacity == "spill",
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


@kernel
def rear(river: Network, breeding: Breeding, larval_index: np.ndarray, year: Year) -> np.ndarray:
    """Cap each unit's eggs by its habitat; return its juveniles, as a single class.

    Stocked larvae count as the eggs that would have yielded them, and share the cap with wild ones.
    A wild egg is *worth* the `larval_index` of the unit where it was laid, unless that is empty.
    """
    units = year.units
    eggs_per_potential_fish = year.female_share * breeding.capacity_eggs_per_female
    # By stretch: all eggs, the hatchery's among them, and the rest's worth.
    surplus = np.zeros((river.stretches.size, 3))
    hatchery_kept, worth_kept = np.zeros(units.size), np.zeros(larval_index.size)
    for unit in range(units.size):
        record = units[unit]
        record.egg_capacity = river.units[unit].potential * eggs_per_potential_fish
        stocked = record.stocked_larvae * year.eggs_per_larva
        eggs = record.eggs_laid + stocked
        record.eggs_kept = min(eggs, record.egg_capacity)
        if stocked > 0:
            hatchery_kept[unit] = record.eggs_kept * (stocked / eggs)
        top, spare = river.units[unit].top_stretch, eggs - record.eggs_kept
        surplus[top, 0], surplus[top, 1] = spare, max(0.0, stocked - hatchery_kept[unit])
        if larval_index.size and eggs > 0:
            worth = larval_index[unit] * (record.eggs_laid / eggs)
            worth_kept[unit], surplus[top, 2] = record.eggs_kept * worth, spare * worth
    if breeding.eggs_spill:
        _spill(river, year, surplus, hatchery_kept, worth_kept)
    juveniles = np.zeros((units.size, 1))
    for unit in range(units.size):
        record = units[unit]
        eggs = worth_kept[unit] + hatchery_kept[unit] if larval_index.size else record.eggs_kept
        juveniles[unit, 0] = record.juveniles = eggs * year.egg_survival
        record.hatchery_juveniles = hatchery_kept[unit] * year.egg_survival
        record.eggs_kept = max(0.0, record.eggs_kept - hatchery_kept[unit])
    return juveniles


@bare_kernel
def _spill(
    river: Network,
    year: Year,
    surplus: np.ndarray,
    hatchery_kept: np.ndarray,
    worth_kept: np.ndarray,
) -> None:
    """Let surplus eggs drift down the river into whatever room is left, nearest first."""
    for here in range(river.stretches.size - 1, -1, -1):
        stretch, eggs = river.stretches[here], surplus[here]
        for link in range(stretch.first_link, stretch.first_link + stretch.n_links):
            for kind in range(3):
                eggs[kind] += surplus[river.links[link].above, kind] * year.downstream_share[link]
        adrift, stocked, worth = eggs[0], eggs[1], eggs[2]
        record = year.units[stretch.unit]
        kept = min(record.egg_capacity, record.eggs_kept + adrift)
        settled = kept - record.eggs_kept
        hatchery_share = min(1.0, stocked / adrift) if adrift > 0 else 0.0
        hatchery_kept[stretch.unit] += settled * hatchery_share
        if worth_kept.size and adrift > 0:
            worth_settled = worth * min(1.0, settled / adrift)
            worth_kept[stretch.unit] += worth_settled
            worth -= worth_settled
        adrift = max(0.0, adrift - settled)
        eggs[0], eggs[1], eggs[2] = adrift, adrift * hatchery_share, worth
        record.eggs_kept = kept
