"""Spawning: who survives to lay, how many eggs each unit keeps, and the juveniles they yield."""

import numpy as np

from shad_abm._compile import kernel
from shad_abm.lifecycle._traits import ALIVE, REMOVED, Fish
from shad_abm.river._network import Network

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
            "removed",
            "prespawn",
            "inriver_harvest",
            "postspawn",
        )
    ],
    align=True,
)


@kernel
def spawn(
    fish: Fish,
    fish_per_agent: float,
    river: Network,
    prespawn_survival: np.ndarray,
    postspawn_survival: np.ndarray,
    harvest: float,
    from_arrival: bool,
    units: np.ndarray,
    n_ages: int,
) -> np.ndarray:
    """Record spawners, deaths and eggs in `units`; return the spent adults by unit and age."""
    agents = np.zeros((units.size, 2, n_ages))
    eggs = np.zeros(units.size)
    for i in range(fish.reach.size if fish_per_agent > 0 else 0):
        unit = river.stretches[river.stretch_of[fish.reach[i]]].unit
        if fish.fate[i] == ALIVE:
            female = int(fish.female[i])
            agents[unit, female, fish.age[i] - 1] += 1
            first_day = fish.arrival_day[i] if from_arrival else fish.spawn_start_day[i]
            batches = max(0, fish.spawn_end_day[i] - first_day) / fish.batch_interval_days[i]
            eggs[unit] += female * fish.batch_eggs[i] * batches
        elif fish.fate[i] == REMOVED:
            units[unit].removed += fish_per_agent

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
def rear(
    river: Network,
    units: np.ndarray,
    eggs_per_potential_fish: float,
    spill: bool,
    downstream_shares: np.ndarray,
    egg_survival: float,
) -> np.ndarray:
    """Cap each unit's eggs by its habitat; return its juveniles, as a single class."""
    for unit in range(units.size):
        record = units[unit]
        record.egg_capacity = river.units[unit].potential * eggs_per_potential_fish
        record.eggs_kept = min(record.eggs_laid, record.egg_capacity)
    if spill:
        _spill(river, units, downstream_shares)
    juveniles = np.empty((units.size, 1))
    for unit in range(units.size):
        juveniles[unit, 0] = units[unit].juveniles = units[unit].eggs_kept * egg_survival
    return juveniles


@kernel
def _spill(river: Network, units: np.ndarray, downstream_shares: np.ndarray) -> None:
    """Let surplus eggs drift down the river into whatever room is left, nearest first."""
    adrift = np.zeros(river.stretches.size)
    for unit in range(units.size):
        adrift[river.units[unit].top_stretch] = units[unit].eggs_laid - units[unit].eggs_kept
    for here in range(river.stretches.size - 1, -1, -1):
        stretch = river.stretches[here]
        for link in range(stretch.first_link, stretch.first_link + stretch.n_links):
            adrift[here] += adrift[river.links[link].above] * downstream_shares[link]
        record = units[stretch.unit]
        kept = min(record.egg_capacity, record.eggs_kept + adrift[here])
        adrift[here] = max(0.0, adrift[here] - (kept - record.eggs_kept))
        record.eggs_kept = kept
