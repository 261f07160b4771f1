"""Rearing: a unit can keep only so many eggs. This is the model's one density dependence."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel
from shad_abm.lifecycle.spawning import Breeding
from shad_abm.lifecycle.this_year import Year
from shad_abm.river.network import Network


@bare_kernel
def eggs_kept(eggs: float, capacity: float, beverton_holt: bool) -> float:
    """How many of these eggs a habitat rears. The model and the fit both ask this.

    Both forms keep all of a few eggs, and never more than `capacity`.
    """
    if beverton_holt and eggs > 0:
        return eggs * (capacity / (eggs + capacity))
    return min(eggs, capacity)


class _Eggs(NamedTuple):
    """Eggs by place. The cap sees only the total, and takes the same share of each part."""

    total: np.ndarray
    stocked: np.ndarray  # the part that stands for stocked larvae
    wild_worth: np.ndarray  # the rest, each times the larval index of the unit where it was laid


@kernel
def rear(river: Network, breeding: Breeding, larval_index: np.ndarray, year: Year) -> np.ndarray:
    """Return each unit's juveniles, as a single class.

    Stocked larvae count as the eggs that would have yielded them, and share the cap with wild ones.
    `larval_index` is empty unless the larval model is on.
    """
    kept, surplus = _no_eggs(river.units.size), _no_eggs(river.stretches.size)
    eggs_per_potential_fish = year.female_share * breeding.capacity_eggs_per_female
    for unit in range(river.units.size):
        year.units[unit].egg_capacity = year.potential[unit] * eggs_per_potential_fish
        index = larval_index[unit] if larval_index.size else 1.0
        _fill(year, breeding, (unit, river.units[unit].top_stretch), index, kept, surplus)
    if breeding.eggs_spill:
        _spill(river, breeding, year, kept, surplus)

    juveniles = np.zeros((river.units.size, 1))
    for unit in range(river.units.size):
        record, stocked = year.units[unit], kept.stocked[unit]
        eggs = kept.wild_worth[unit] + stocked if larval_index.size else kept.total[unit]
        juveniles[unit, 0] = record.juveniles = eggs * year.egg_survival
        record.hatchery_juveniles = stocked * year.egg_survival
        record.eggs_kept = max(0.0, kept.total[unit] - stocked)
    return juveniles


@kernel
def _no_eggs(places: int) -> _Eggs:
    return _Eggs(np.zeros(places), np.zeros(places), np.zeros(places))


@bare_kernel
def _fill(
    year: Year,
    breeding: Breeding,
    place: tuple[int, int],
    index: float,
    kept: _Eggs,
    surplus: _Eggs,
) -> None:
    """A unit keeps what it can of its own eggs. The surplus lies in its top stretch."""
    unit, top = place
    record = year.units[unit]
    stocked = record.stocked_larvae * year.eggs_per_larva
    eggs = record.eggs_laid + stocked
    if eggs > 0:
        kept.total[unit] = eggs_kept(eggs, record.egg_capacity, breeding.beverton_holt)
        surplus.total[top] = eggs - kept.total[unit]

        kept.stocked[unit] = kept.total[unit] * (stocked / eggs)
        surplus.stocked[top] = max(0.0, stocked - kept.stocked[unit])
        worth = index * (record.eggs_laid / eggs)
        kept.wild_worth[unit] = kept.total[unit] * worth
        surplus.wild_worth[top] = surplus.total[top] * worth


@kernel
def _spill(river: Network, breeding: Breeding, year: Year, kept: _Eggs, surplus: _Eggs) -> None:
    """Let surplus eggs drift down the river into whatever room is left, nearest first."""
    offered = np.empty(river.units.size)  # each unit's own eggs, and those that have drifted in
    for unit in range(offered.size):
        offered[unit] = kept.total[unit] + surplus.total[river.units[unit].top_stretch]
    for here in range(river.stretches.size - 1, -1, -1):
        stretch = river.stretches[here]
        for link in range(stretch.first_link, stretch.first_link + stretch.n_links):
            above, share = river.links[link].above, year.downstream_share[link]
            surplus.total[here] += surplus.total[above] * share
            surplus.stocked[here] += surplus.stocked[above] * share
            surplus.wild_worth[here] += surplus.wild_worth[above] * share
            if river.stretches[above].unit != stretch.unit:
                offered[stretch.unit] += surplus.total[above] * share
        unit, adrift = stretch.unit, surplus.total[here]
        if adrift > 0:
            before = kept.total[unit]
            # A unit under Beverton-Holt is never full, so an egg must not be offered to it twice.
            eggs = offered[unit] if breeding.beverton_holt else before + adrift
            capacity = year.units[unit].egg_capacity
            kept.total[unit] = max(before, eggs_kept(eggs, capacity, breeding.beverton_holt))
            settled = kept.total[unit] - before
            surplus.total[here] = max(0.0, adrift - settled)

            stocked_share = min(1.0, surplus.stocked[here] / adrift)
            kept.stocked[unit] += settled * stocked_share
            surplus.stocked[here] = surplus.total[here] * stocked_share
            worth_settled = surplus.wild_worth[here] * min(1.0, settled / adrift)
            kept.wild_worth[unit] += worth_settled
            surplus.wild_worth[here] -= worth_settled
        else:
            surplus.stocked[here] = 0.0  # Rounding may have left a trace.
