"""Replicates of a case through its generations, and the smolt mortality budget."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shad_abm.common.errors import WorkError
from shad_abm.companions.salmon.cases import Case
from shad_abm.companions.salmon.draws import Luck, blocks, draw_rates
from shad_abm.companions.salmon.generation import (
    HATCHERY,
    SOURCES,
    Ledger,
    descend,
    next_generation,
)

BUDGET_SMOLTS = 1_000


class Projected(NamedTuple):
    """Spawning females. The first axis of each array is the generation."""

    by_area: np.ndarray  # generation, area, origin, replicate
    watched: np.ndarray  # generation, replicate
    mean_by_unit: np.ndarray  # generation, unit, origin
    ledger: dict[tuple[int, str, str], float]  # mean fish by parents' generation, entry and place


def project(
    case: Case, seed: int, replicates: int, advance: Callable[[int], None] = lambda _: None
) -> Projected:
    watershed, generations = case.watershed, case.parameters.generations
    by_area = np.zeros((generations, len(watershed.file.areas), 2, replicates))
    watched = np.empty((generations, replicates))
    by_unit = np.zeros((generations, len(watershed.units), 2))
    entered: dict[tuple[int, str, str], float] = defaultdict(float)
    done = 0
    for luck in blocks(seed, replicates):
        these, females = slice(done, done + luck.size), _first_generation(case, luck)
        for row in range(generations):
            if row:
                ledger, rates = Ledger(luck.size), draw_rates(case, luck._replace(generation=row))
                females = next_generation(case, row, females, rates, ledger)
                _check_closed(ledger, row)
                for (entry, place), fish in ledger.fish.items():
                    entered[row, entry, place] += fish.sum()
            for area, fish in zip(watershed.area_of, females, strict=True):
                by_area[row, area, :, these] += fish
            watched[row, these] = females[watershed.index[watershed.watched.id]].sum(axis=0)
            by_unit[row] += females.sum(axis=2)
        done += luck.size
        advance(luck.size)
    means = {key: float(fish) / replicates for key, fish in entered.items() if fish}
    return Projected(by_area, watched, by_unit / replicates, means)


def _first_generation(case: Case, luck: Luck) -> np.ndarray:
    p, shares = case.parameters, case.watershed.start_shares
    placed = [
        luck.stream("start", origin).multinomial(count, shares, luck.size).T
        for origin, count in (
            ("wild", p.start_wild_females),
            ("hatchery", p.start_hatchery_females),
        )
    ]
    return np.ascontiguousarray(np.stack(placed, axis=1), float)


def _check_closed(ledger: Ledger, generation: int) -> None:
    balance = sum(f if entry in SOURCES else -f for (entry, _), f in ledger.fish.items())
    if np.any(balance):
        raise WorkError(
            f"the salmon of generation {generation} do not add up, so no result is given. "
            "This is a fault in shad-abm; please report it with your input."
        )


def smolt_budget(case: Case, seed: int, replicates: int) -> dict[str, float]:
    """Median fates of smolts stocked in the watched unit, as far as the foot of its dam."""
    unit, fates = case.watershed.watched, []
    exits = [dam.id for dam in case.watershed.exits[unit.id]]
    places = {"river": [unit.id], "impoundment": exits, "dam": exits}
    for luck in blocks(seed, replicates):
        smolts, ledger = np.zeros((2, luck.size)), Ledger(luck.size)
        smolts[HATCHERY] = BUDGET_SMOLTS
        descend(case, unit, smolts, draw_rates(case, luck), ledger)
        none = np.zeros(luck.size)
        lost = [sum((ledger.fish[fate, at] for at in places[fate]), none) for fate in places]
        fates.append(np.stack([*lost, BUDGET_SMOLTS - np.sum(lost, axis=0)]))
    medians = np.median(np.concatenate(fates, axis=1), axis=1)
    return dict(zip([*places, "survived"], medians.tolist(), strict=True))
