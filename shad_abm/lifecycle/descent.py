"""Downstream survival: from the top of each unit, through the dams, to the sea."""

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.river.network import NONE, Network

# A dam kills in this order, each cause taking its share of the fish that the last one left.
CAUSES = ("direct", "indirect", "latent")


@kernel
def descend(
    river: Network,
    leaving: np.ndarray,
    shares: np.ndarray,
    survival: np.ndarray,
    deaths: np.ndarray,
) -> np.ndarray:
    """Return the fish of each class that reach the sea.

    Args:
        leaving: Fish by unit and class.
        shares: For each link, the share of the fish at its upper end that goes down it.
        survival: By barrier and cause.
        deaths: By barrier and cause; the deaths are added to it.
    """
    passing = np.zeros(river.stretches.size)
    for unit in range(river.units.size):
        passing[river.units[unit].top_stretch] = leaving[unit].sum()
    through = shares.copy()
    for number in range(river.links.size - 1, -1, -1):
        link = river.links[number]
        if link.barrier != NONE:
            for cause in range(len(CAUSES)):
                lost = through[number] * (1 - survival[link.barrier, cause])
                deaths[link.barrier, cause] += passing[link.above] * lost
                through[number] *= survival[link.barrier, cause]
        passing[link.below] += passing[link.above] * through[number]

    # All classes share the same odds, so one pass up the river serves for every one of them.
    to_sea = np.zeros(river.stretches.size)
    to_sea[0] = 1.0
    for number in range(river.links.size):
        link = river.links[number]
        to_sea[link.above] += to_sea[link.below] * through[number]
    survivors = np.zeros(leaving.shape[1])
    for unit in range(river.units.size):
        for group in range(survivors.size):
            survivors[group] += leaving[unit, group] * to_sea[river.units[unit].top_stretch]
    return survivors
