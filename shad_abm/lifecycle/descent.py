"""Downstream survival: from the top of each unit, through the dams, to the sea."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.common.sums import total
from shad_abm.river.network import NONE, Network

# A dam kills in this order, each cause taking its share of the fish that the last one left.
CAUSES = ("direct", "indirect", "latent")


class WayDown(NamedTuple):
    """What adults, or juveniles, meet on their way to the sea in one year."""

    shares: np.ndarray  # by link: the share of the fish at its upper end that takes it
    survival: np.ndarray  # by barrier and cause
    deaths: np.ndarray  # by barrier and cause; `descend` adds to it


class AtSea(NamedTuple):
    fish: np.ndarray  # by class
    share: np.ndarray  # by unit: the share of the fish that left it


@kernel
def descend(leaving: np.ndarray, river: Network, way: WayDown) -> AtSea:
    """Take fish, by unit and class, to the sea."""
    passing = np.zeros(river.stretches.size)
    for unit in range(river.units.size):
        passing[river.units[unit].top_stretch] = total(leaving[unit])
    through = np.zeros(river.links.size)
    for number in range(river.links.size - 1, -1, -1):
        link, through[number] = river.links[number], way.shares[number]
        if link.barrier != NONE:
            for cause in range(len(CAUSES)):
                lost = through[number] * (1 - way.survival[link.barrier, cause])
                way.deaths[link.barrier, cause] += passing[link.above] * lost
                through[number] *= way.survival[link.barrier, cause]
        passing[link.below] += passing[link.above] * through[number]

    # All classes share the same odds, so one pass up the river serves for every one of them.
    to_sea = np.zeros(river.stretches.size)
    to_sea[0] = 1.0
    for number in range(river.links.size):
        link = river.links[number]
        to_sea[link.above] += to_sea[link.below] * through[number]
    survivors, share = np.zeros(leaving.shape[1]), np.zeros(river.units.size)
    for unit in range(river.units.size):
        share[unit] = to_sea[river.units[unit].top_stretch]
        for group in range(survivors.size):
            survivors[group] += leaving[unit, group] * share[unit]
    return AtSea(survivors, share)
