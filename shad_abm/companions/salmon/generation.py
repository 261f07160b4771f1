"""One generation: from spawners to smolts, down the river, to sea and back up.

Counts are whole fish in arrays whose last two axes are origin and replicate. As in the report,
they are rounded after each step rather than sampled.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from shad_abm.companions.salmon.cases import Case
from shad_abm.companions.salmon.draws import Rate, Rates
from shad_abm.companions.salmon.schema import Dam, Unit

WILD, HATCHERY = 0, 1
# Where a generation's fish come from. Rounding the parts of a group can add or drop a few.
SOURCES = ("wild_smolts", "stocked_smolts", "rounding")
FATES = (
    *("river", "impoundment", "dam", "latent", "hatchery_discount", "males", "sea"),
    *("died_at_dam", "left_river", "broodstock", "spawners"),
)


def whole(fish: Rate) -> np.ndarray:
    """Halves round up, as in the spreadsheet that the report's model ran in."""
    return np.floor(fish + 0.5)


class Ledger:
    """Fish by replicate, under an entry of SOURCES or FATES and the unit or dam that it is at."""

    def __init__(self, replicates: int) -> None:
        self.fish: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(replicates))

    def enter(self, entry: str, place: str, fish: np.ndarray) -> None:
        self.fish[entry, place] += fish.reshape(-1, fish.shape[-1]).sum(axis=0)

    def thin(self, fish: np.ndarray, survival: Rate, fate: str, place: str = "") -> np.ndarray:
        """Return the survivors, and enter the rest."""
        if isinstance(survival, float) and survival == 1:
            return fish
        left = whole(fish * survival)
        self.enter(fate, place, fish - left)
        return left

    def divide(self, fish: np.ndarray, shares: Sequence[Rate]) -> list[np.ndarray]:
        """Round each share of a group, and enter what that gains on the exact shares."""
        if len(shares) == 1:
            return [fish]
        parts = [whole(fish * share) for share in shares]
        # Against the exact parts, so that shares that do not sum to 1 leave the ledger open.
        self.enter("rounding", "", whole(sum(parts) - fish * sum(shares)))
        return parts


def next_generation(
    case: Case, generation: int, females: np.ndarray, rates: Rates, ledger: Ledger
) -> np.ndarray:
    """From the spawning females of `generation`, by unit, to those of the next."""
    watershed, aiming = case.watershed, np.zeros_like(females)
    for i, unit in enumerate(watershed.units.values()):
        smolts = np.empty_like(females[i])
        hatched = females[i].sum(axis=0) * rates.smolts_per_female
        smolts[WILD] = whole(np.minimum(hatched, rates.smolt_cap[unit.id]))
        smolts[HATCHERY] = case.stocked[generation, i]
        if not smolts.any():
            continue
        ledger.enter("wild_smolts", unit.id, smolts[WILD])
        ledger.enter("stocked_smolts", unit.id, smolts[HATCHERY])
        returns = _at_sea(case, *descend(case, unit, smolts, rates, ledger), rates, ledger)
        _scatter(returns, watershed.straying[i], aiming, ledger)
    # Broodstock are the parents of the smolts that their own generation stocks.
    broodstock = case.parameters.broodstock * bool(case.stocked[generation + 1].any())
    spawners = _ascend(case, aiming, broodstock, rates, ledger)
    for id_, fish in zip(watershed.units, spawners, strict=True):
        ledger.enter("spawners", id_, fish)
    return spawners


def descend(
    case: Case, natal: Unit, smolts: np.ndarray, rates: Rates, ledger: Ledger
) -> tuple[np.ndarray, Rate]:
    """One unit's smolts that reach the sea, and the latent mortality that they have gathered."""
    watershed, at = case.watershed, rates.at_dams
    own_km = np.array([[natal.longest_km / 2], [natal.stocked_km]])
    smolts = ledger.thin(smolts, rates.survival_per_km[natal.id] ** own_km, "river", natal.id)
    at_foot: dict[str, list[tuple[np.ndarray, Rate]]] = {natal.id: [(smolts, 0.0)]}
    for unit in filter(at_foot.__contains__, reversed(watershed.upwards[1:])):
        (smolts, latent), exits = _merged(at_foot[unit]), watershed.exits[unit]
        routes = ledger.divide(smolts, [at["downstream_share"][dam.id] for dam in exits])
        for dam, fish in zip(exits, routes, strict=True):
            fish = ledger.thin(fish, 1 - at["impoundment_mortality"][dam.id], "impoundment", dam.id)
            fish = ledger.thin(fish, at["downstream"][dam.id], "dam", dam.id)
            onward = rates.survival_per_km[dam.below] ** dam.onward_km
            fish = ledger.thin(fish, onward, "river", dam.below)
            gathered = latent + at["latent_mortality"][dam.id]
            at_foot.setdefault(dam.below, []).append((fish, gathered))
    return _merged(at_foot[watershed.upwards[0]])


def _merged(groups: list[tuple[np.ndarray, Rate]]) -> tuple[np.ndarray, Rate]:
    """Latent mortality is a sum over dams, so its mean serves for fish that took any routes."""
    if len(groups) == 1:
        return groups[0]
    total = np.sum([fish for fish, _ in groups], axis=0)
    return total, sum(fish * latent for fish, latent in groups) / np.maximum(total, 1)


def _at_sea(case: Case, fish: np.ndarray, latent: Rate, rates: Rates, ledger: Ledger) -> np.ndarray:
    fish = ledger.thin(fish, 1 - latent, "latent")
    fish[HATCHERY] = ledger.thin(fish[HATCHERY], 1 / rates.discount, "hatchery_discount")
    fish = ledger.thin(fish, case.parameters.female_share, "males")
    return ledger.thin(fish, rates.marine_survival, "sea")


def _scatter(fish: np.ndarray, shares: np.ndarray, units: np.ndarray, ledger: Ledger) -> None:
    (chosen,) = shares.nonzero()
    for unit, part in zip(chosen, ledger.divide(fish, list(shares[chosen])), strict=True):
        units[unit] += part


def _ascend(
    case: Case, aiming: np.ndarray, broodstock: int, rates: Rates, ledger: Ledger
) -> np.ndarray:
    """Spawners by unit, from returning females by the unit that they aim for."""
    watershed, spawners = case.watershed, np.zeros_like(aiming)
    below: dict[str, dict[str, np.ndarray]] = {id_: {} for id_ in watershed.dams}  # by target
    ways = {target: _ways_up(case, target, rates) for target in watershed.units}

    def enter_unit(unit: str, target: str, fish: np.ndarray) -> None:
        if unit == target:
            spawners[watershed.index[unit]] += fish
            return
        dams, shares = zip(*ways[target][unit].items(), strict=True)
        for dam, part in zip(dams, ledger.divide(fish, shares), strict=True):
            below[dam][target] = below[dam].get(target, 0) + part

    for target, fish in zip(watershed.units, aiming, strict=True):
        if fish.any():
            enter_unit(watershed.upwards[0], target, fish)
    for dam in watershed.dams.values():
        if not below[dam.id]:
            continue
        arrived = np.stack(list(below[dam.id].values()))
        passed = whole(arrived * rates.at_dams["upstream"][dam.id])
        _fail(case, dam, (arrived - passed).sum(axis=0), spawners, ledger)
        if dam.id == watershed.broodstock_dam and broodstock:
            taken = whole(passed * broodstock / np.maximum(passed.sum(axis=(0, 1)), broodstock))
            ledger.enter("broodstock", dam.id, taken)
            passed -= taken
        for target, fish in zip(below[dam.id], passed, strict=True):
            enter_unit(dam.above, target, fish)
    return spawners


def _ways_up(case: Case, target: str, rates: Rates) -> dict[str, dict[str, Rate]]:
    """For each unit below `target`, the share of the fish bound for it that tries each dam."""
    using: dict[str, dict[str, Rate]] = {target: {}}
    for unit in filter(using.__contains__, reversed(case.watershed.upwards)):
        through = 1.0 if unit == target else sum(using[unit].values())
        for dam in case.watershed.exits[unit]:
            if np.any(share := through * rates.at_dams["upstream_share"][dam.id]):
                using.setdefault(dam.below, {})[dam.id] = share
    return {
        unit: {dam: share / np.maximum(sum(dams.values()), 1e-300) for dam, share in dams.items()}
        for unit, dams in using.items()
    }


def _fail(case: Case, dam: Dam, failed: np.ndarray, spawners: np.ndarray, ledger: Ledger) -> None:
    staying = 1 - dam.failed_die - dam.failed_leave
    died, left, stayed = ledger.divide(failed, [dam.failed_die, dam.failed_leave, staying])
    ledger.enter("died_at_dam", dam.id, died)
    ledger.enter("left_river", dam.id, left)
    _scatter(stayed, case.watershed.settling[dam.id], spawners, ledger)
