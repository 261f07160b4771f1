"""What a passage standard means for one fish at a dam on one day."""

import numpy as np

from shad_abm.common.compiling import bare_kernel
from shad_abm.parameters.luck import branch, process, rank, uniform
from shad_abm.parameters.values import LEVELS

# How a fishway treats a fish: as any other km of river; by a daily chance, which waning
# motivation lowers further or does not; or by one draw for the whole season.
OPEN, DAILY_IF_MOTIVATED, DAILY, ONCE = range(4)
RULE_OF = {
    "published": DAILY_IF_MOTIVATED,
    "power": DAILY_IF_MOTIVATED,
    "exact": DAILY,
    "once": ONCE,
}
FISHWAY = np.dtype(
    [("rule", np.int64), ("chance", float), ("days_allowed", np.int64), ("mortality", float)],
    align=True,
)

# Parts of the address of a fish's draws on its way up.
_MIGRATION = process("migration")
_SWIM, _ROUTE, _ATTEMPT, _EVER, _WHEN, _INJURY, _EVENT = range(7)
_EXPONENTIAL = -np.log(LEVELS)


def days_allowed(hours: np.ndarray | float) -> np.ndarray:
    return np.ceil(np.asarray(hours) / 24 - 1e-9)


def passage_chance(rule: str, share: np.ndarray | float, hours: np.ndarray | float) -> np.ndarray:
    """The daily chance for a standard of `share` within `hours`; for `once`, the season's."""
    share, days = np.asarray(share, float), np.asarray(hours) / 24
    if rule == "published":
        chance = (1 + share) ** (1 / days) - 1
    elif rule == "exact":
        chance = 1 - (1 - share) ** (1 / days)
    elif rule == "power":
        chance = share**days
    else:
        chance = share
    return np.clip(chance, 0, 1)


def daily_chances(share: float, hours: float, eventual: float) -> tuple[float, float]:
    """A waiting fish's chance of passing in a day and, if it does not, of giving up.

    They are such that `share` pass within `hours`, and `eventual` pass in the end.
    """
    eventual = max(eventual, share)
    still_waiting = (1 - share / eventual) ** (1 / (hours / 24)) if eventual else 0.0  # after a day
    chance = eventual * (1 - still_waiting)
    return chance, (1 - eventual) * (1 - still_waiting) / (1 - chance) if chance < 1 else 0.0


def share_in_time(rule: str, share: float, hours: float) -> float:
    """The share of motivated fish that the rule really passes within the standard's time."""
    chance = passage_chance(rule, share, hours)
    return float(chance if rule == "once" else 1 - (1 - chance) ** days_allowed(hours))


@bare_kernel
def migration_key(replicate_key: int, year: int) -> int:
    """A fish's key for its way up is this, branched by its row."""
    return branch(branch(replicate_key, year), _MIGRATION)


@bare_kernel
def _address(fish_key: int, purpose: int, place: int, day: int) -> int:
    # The three parts share one integer, as purposes stay below 8 and days below 512.
    return branch(fish_key, (place * 512 + day) * 8 + purpose)


@bare_kernel
def _draw(fish_key: int, purpose: int, place: int, day: int) -> float:
    return uniform(_address(fish_key, purpose, place, day))


@bare_kernel
def willing_km(fish_key: int, day: int, drive_km: float, allowance_km: int) -> int:
    """Steps before motivation first fails today.

    With a chance m at each step that number is geometric: an exponential draw times -1 / ln(m),
    rounded down. So one draw a day serves in place of one a km.
    """
    steps = _EXPONENTIAL[rank(_address(fish_key, _SWIM, 0, day))] * drive_km
    return int(min(steps, float(allowance_km)))


@bare_kernel
def route_luck(fish_key: int, fork: int) -> float:
    return _draw(fish_key, _ROUTE, fork, 0)


@bare_kernel
def event_luck(fish_key: int, event: int, barrier: int, day: int) -> float:
    """For the events of `lifecycle/operation.py`."""
    return uniform(branch(_address(fish_key, _EVENT, barrier, day), event))


@bare_kernel
def can_pass(fish_key: int, barrier: int, falls: int, rule: int, chance: float) -> bool:
    """Whether any number of attempts could succeed."""
    return _draw(fish_key, _EVER, barrier, falls) < chance if rule == ONCE else chance > 0


@bare_kernel
def passes(
    fish_key: int, barrier: int, day: int, tries: tuple[int, int], way: tuple[int, float, int]
) -> bool:
    """Whether today's attempt succeeds, after so many days' wait and so many falls back."""
    (waited, falls), (rule, chance, allowed) = tries, way
    if rule == ONCE:
        ever = can_pass(fish_key, barrier, falls, rule, chance)
        return ever and waited >= int(_draw(fish_key, _WHEN, barrier, falls) * allowed)
    return chance >= 1 or _draw(fish_key, _ATTEMPT, barrier, day) < chance


@bare_kernel
def dies_passing(fish_key: int, barrier: int, falls: int, mortality: float) -> bool:
    return mortality > 0 and _draw(fish_key, _INJURY, barrier, falls) < mortality
