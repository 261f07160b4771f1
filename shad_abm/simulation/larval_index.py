"""The larval index: what multiplies `egg_survival` when `larval_survival` is on.

It is the larval model's survival over that of a *reference*, a long run with fixed luck in which
the river is as its file has it, every dam passes every fish at once, and the water is as at
present. Management and warming must stay out of the reference, or they would be scaled away.
"""

import json
from functools import lru_cache

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.common.errors import InputError
from shad_abm.common.memo import by_identity
from shad_abm.common.packing import packed
from shad_abm.common.phrases import naming
from shad_abm.environment.climate import Climate, Weather, weather_for
from shad_abm.lifecycle.adjustments import Adjustments
from shad_abm.lifecycle.larval.constants import LarvalConstants
from shad_abm.lifecycle.larval.nursery import Nursery
from shad_abm.lifecycle.larval.options import PRESENT_YEARS
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.rearing import rear
from shad_abm.parameters.luck import replicate_key
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods, river_defaults, weather_of
from shad_abm.scenario.management import BY_CHANNEL, Management
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.triggering import Triggers
from shad_abm.simulation.year import World, live_all_years, new_world, this_year

REFERENCE_YEARS = 4000
_REFERENCE_AGENTS = 1000
_SETTLING_YEARS = 50
_BLOCK_YEARS = 50
_REFERENCE_KEY = replicate_key(0, 2**32)  # No run can be this replicate.
# Below this, the mean rests on a few freak years, and dividing by it would give nonsense.
_LEAST_SURVIVAL = 1e-6
# These set how many fish there are, not where and when they spawn, and are often varied in studies.
_ABUNDANCE = ("marine_survival", "egg_survival", "prespawn_survival", "postspawn_survival")
_HABITS = {name for name in LifeHistory.model_fields if name not in (*_ABUNDANCE, "start_age_1")}
_HABITS -= set(Adjustments.model_fields)  # A fit gives each replicate its own.


class LarvalIndex:
    """For any replicate of one river and its settings."""

    def __init__(self, river: River, settings: Settings) -> None:
        days_before = weather_of(river, settings).days_before
        self._nursery = Nursery(river, settings.constants_of_larvae(), days_before)
        self._reference = reference_survival(river, settings)
        self._pools: list[np.ndarray] = []  # by year
        for year, in_force in periods(river, settings):
            self._pools[year - 1 :] = [self._nursery.pools(in_force.remove)] * settings.years

    def set_for(self, world: World, year: int) -> None:
        """Fill `world.larval_index`, once the year's fish have stopped swimming."""
        survival = _survival(self._nursery, self._pools[year], world, year)
        most = 1 / max(world.conditions.egg_survival[year], np.finfo(float).tiny)
        world.larval_index[:] = np.minimum(survival / self._reference, most)


index_for = by_identity(LarvalIndex)


def live(river: River, settings: Settings, key: int) -> World:
    """A replicate of plain spawners, run to its end."""
    return live_through(river, settings, new_world(river, settings, key))


def live_through(river: River, settings: Settings, world: World) -> World:
    with_larvae = settings.larval_survival == "on"
    triggers = Triggers(river, settings)

    def set_index(world: World, year: int) -> None:
        index_for(river, triggers.settings).set_for(world, year)

    return live_all_years(world, set_index if with_larvae else None, triggers.after_year)


def _survival(nursery: Nursery, pools: np.ndarray, world: World, year: int) -> np.ndarray:
    if world.log.fish_per_agent[year] == 0:
        return np.zeros(world.river.units.size)
    temperature_c, from_arrival = world.temperature_c[year], world.breeding.lays_from_arrival
    return nursery.survival_by_unit(world.fish, temperature_c, pools, from_arrival)


def reference_survival(river: River, settings: Settings) -> float:
    """The larval model's survival that counts as an index of 1."""
    climate = Climate()
    if settings.larval_present == "record":
        present = ("temperature", "temperature_use", "temperature_years")
        climate = climate.model_copy(update={name: getattr(settings, name) for name in present})
    # By value, since a worker is sent a new copy of the river with each batch of runs.
    document = json.dumps(river.document(), default=str)
    habits = LifeHistory.model_construct(**{name: getattr(settings, name) for name in _HABITS})
    survival = _reference(document, habits, climate, settings.constants_of_larvae())
    if survival < _LEAST_SURVIVAL:
        raise InputError(
            naming(
                "{larval_survival}: under present temperatures, and with every dam passable, "
                "the larval model leaves next to no recruits ({} an egg), so it cannot be "
                "scaled to {egg_survival}.",
                f"{survival:.2g}",
            ),
            remedy="Check the temperatures and the spawning dates, or turn it off.",
        )
    return survival


@lru_cache(maxsize=256)
def _reference(
    document: str, habits: LifeHistory, climate: Climate, constants: LarvalConstants
) -> float:
    river = River(json.loads(document))
    years = _SETTLING_YEARS + REFERENCE_YEARS
    plain = {**dict(Management()), **dict(Climate()), "changes": (), "larval_survival": "off"}
    plain |= {name: river.shares(name) for name in BY_CHANNEL}
    plain |= {name: getattr(habits, name) for name in _HABITS}
    plain |= {"years": years, "n_agents": _REFERENCE_AGENTS, "start_run": None}
    settings = river_defaults(river).model_copy(update=plain)
    window = (settings.arrival_first_day, settings.arrival_last_day)
    weather = weather_for(river.file.temperature, climate, window, 1)
    world = new_world(river, settings, _REFERENCE_KEY)
    world = world._replace(temperature_c=_present_c(weather, years))
    nursery = Nursery(river, constants, weather.days_before)
    pools, survival = nursery.pools(), np.zeros((years, len(river.units)))

    def note_survival(world: World, year: int) -> None:
        survival[year] = _survival(nursery, pools, world, year)

    live_all_years(world, note_survival)
    eggs_kept = world.log.units["eggs_kept"].sum(axis=1)
    # Rearing the eggs again weights each place by the eggs that its habitat keeps.
    world.conditions.egg_survival[:] = 1.0
    again = packed(world)
    young = np.array([_rear_again(again, year, survival[year]).sum() for year in range(years)])
    # Survival is by the egg, since years of many eggs tend to be poor ones. It is taken block by
    # block, lest the first years of a dwindling run outweigh the rest.
    young, eggs = (
        yearly[_SETTLING_YEARS:].reshape(-1, _BLOCK_YEARS).sum(axis=1)
        for yearly in (young, eggs_kept)
    )
    return float(np.mean(young[eggs > 0] / eggs[eggs > 0])) if eggs.any() else 0.0


@kernel
def _rear_again(world: World, year: int, survival: np.ndarray) -> np.ndarray:
    return rear(world.river, world.breeding, survival, this_year(world, year))


def _present_c(weather: Weather, years: int) -> np.ndarray:
    if weather.years_c is None:
        return weather.draw_c(_REFERENCE_KEY, years)
    present_c = weather.years_c[:PRESENT_YEARS] if weather.in_order else weather.years_c
    return present_c[np.arange(years) % len(present_c)]
