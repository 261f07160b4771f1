"""Management as numbers: what holds at each dam and fork, and in each fishery, in each year."""

from typing import Any, NamedTuple

import numpy as np

from shad_abm.common.memo import by_identity
from shad_abm.lifecycle.passage import (
    DAILY,
    FISHWAY,
    OPEN,
    RULE_OF,
    daily_chances,
    days_allowed,
    passage_chance,
)
from shad_abm.parameters.luck import draw_yearly, process
from shad_abm.parameters.values import Distribution
from shad_abm.river.network import draw_shares
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import periods
from shad_abm.scenario.management import BY_CHANNEL, BY_WORKS, RATES
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.stocking_plan import draw_stocking

_periods = by_identity(periods)  # They are the same for every replicate.


class Rates(NamedTuple):
    """Arrays with a row a year."""

    fishways: np.ndarray  # year, barrier
    standing: np.ndarray  # year, barrier: whether it is a dam that has not been removed
    adult_survival: np.ndarray  # year, barrier, cause; NaN where a dam's works decide it
    juvenile_survival: np.ndarray  # year, barrier, cause
    upstream_share: np.ndarray  # year, link
    downstream_share: np.ndarray  # year, link
    inriver_harvest: np.ndarray
    commercial_harvest: np.ndarray
    bycatch: np.ndarray
    planned_larvae: np.ndarray  # year, unit
    stocking_rules: np.ndarray


def draw_rates(river: River, settings: Settings, key: int) -> Rates:
    (_, first), *later = _periods(river, settings)
    rates = _unchanging(river, first, key)
    for year, in_force in later:
        for array, changed in zip(rates, _unchanging(river, in_force, key), strict=True):
            array[year - 1 :] = changed[year - 1 :]
    return rates


def drawn_at(value: float | Distribution, name: str, barrier: Barrier, key: int) -> float:
    """One draw a replicate: how well a dam works does not average out over the years.

    Juveniles share the adults' luck, and eventual passage that of passage in time.
    """
    if not isinstance(value, Distribution):
        return value
    luck = "upstream" if name == "eventual_passage" else name.removeprefix("juvenile_")
    return float(draw_yearly(value, key, luck, 1, process(barrier.id))[0])


@by_identity
def _given_at_dams(river: River, settings: Settings) -> tuple[dict[str, list[Any]], np.ndarray]:
    """What all replicates share: each rate by barrier, and whether each barrier holds fish."""
    barriers = river.barriers.values()
    given = {name: [settings.value_at(name, barrier) for barrier in barriers] for name in RATES}
    rates = {name: [np.nan if v == BY_WORKS else v for v in each] for name, each in given.items()}
    return rates, np.array([settings.holds_fish(barrier) for barrier in barriers], bool)


def _unchanging(river: River, settings: Settings, key: int) -> Rates:
    years, barriers = settings.years, list(river.barriers.values())
    given_at_dams, holds = _given_at_dams(river, settings)

    def at_dams(name: str) -> np.ndarray:
        at_each = zip(given_at_dams[name], barriers, strict=True)
        return np.array([drawn_at(value, name, barrier, key) for value, barrier in at_each], float)

    shares, hours = at_dams("upstream"), at_dams("hours")
    chance = passage_chance(settings.timing_rule, shares, hours)
    fishways = np.empty((years, len(barriers)), FISHWAY)
    fishways["rule"] = np.where(holds, RULE_OF[settings.timing_rule], OPEN)
    fishways["chance"] = np.where(holds, chance, 1.0)
    fishways["days_allowed"] = days_allowed(hours)
    fishways["mortality"] = at_dams("upstream_mortality")
    for i, barrier in enumerate(barriers if settings.eventual_passage else ()):
        if (given := settings.fishway_at(barrier).get("eventual_passage")) is not None:
            eventual = drawn_at(given, "eventual_passage", barrier, key)
            fishways["rule"][:, i] = DAILY
            fishways["chance"][:, i], _ = daily_chances(shares[i], hours[i], eventual)

    later = [1 - at_dams("indirect_mortality"), 1 - at_dams("latent_mortality")]
    adult, juvenile = (
        np.tile(np.stack([at_dams(name), *later], axis=1), (years, 1, 1))
        for name in ("downstream", "juvenile_downstream")
    )
    n_links = river.layout.network.links.size
    up, down = (
        draw_shares(river.junctions[name], getattr(settings, name), name, n_links, key, years)
        for name in BY_CHANNEL
    )
    standing = np.array([settings.stands(barrier) for barrier in barriers], bool)
    larvae, rules = draw_stocking(river, settings, key)
    fisheries = ("inriver_harvest", "commercial_harvest", "bycatch")
    return Rates(
        fishways=fishways,
        standing=np.tile(standing, (years, 1)),
        adult_survival=adult,
        juvenile_survival=juvenile,
        upstream_share=up,
        downstream_share=down,
        planned_larvae=larvae,
        stocking_rules=rules,
        **{name: draw_yearly(getattr(settings, name), key, name, years) for name in fisheries},
    )
