"""What becomes of the run's mass, unit by unit. `nutrients` turns this into its flows."""

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP, REMOVED
from shad_abm.river.network import NONE, Network


@kernel
def shares_reaching_sea(river: Network, shares: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """Of the fish that leave each unit. The arguments are those of `descend`."""
    from_stretch = np.zeros(river.stretches.size)
    from_stretch[0] = 1.0
    for number in range(river.links.size):
        link, through = river.links[number], shares[number]
        if link.barrier != NONE:
            for cause in range(survival.shape[1]):
                through *= survival[link.barrier, cause]
        from_stretch[link.above] += from_stretch[link.below] * through
    from_unit = np.empty(river.units.size)
    for unit in range(from_unit.size):
        from_unit[unit] = from_stretch[river.units[unit].top_stretch]
    return from_unit


@kernel
def record_cargo(
    grams: np.ndarray,
    fish_per_agent: float,
    prespawn_survival: np.ndarray,
    postspawn_survival: np.ndarray,
    harvest: float,
    to_sea: np.ndarray,
    units: np.ndarray,
) -> None:
    """Record, under the unit where each fish stopped, its mass on arrival and what became of it.

    Args:
        grams: The agents' mass, by unit, fate and sex.
        to_sea: The share of each unit's spent adults that reaches the sea.
    """
    for unit in range(units.size):
        record = units[unit]
        for sex in range(2):
            alive_g = grams[unit, ALIVE, sex] * fish_per_agent
            removed_g = grams[unit, REMOVED, sex] * fish_per_agent
            killed_g = grams[unit, KILLED_GOING_UP, sex] * fish_per_agent
            ripe_g = alive_g * prespawn_survival[sex]
            record.arriving_g += alive_g + removed_g + killed_g
            record.harvested_g += ripe_g * harvest + removed_g
            surviving_g = ripe_g * (1 - harvest) * postspawn_survival[sex] * to_sea[unit]
            if sex:
                record.surviving_females_g += surviving_g
            else:
                record.surviving_males_g += surviving_g
