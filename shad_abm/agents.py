"""The spawning shad, as a Mesa agent."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import mesa

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import unknown
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle import passage
from shad_abm.lifecycle.migration import daily_km, pick
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP, REMOVED
from shad_abm.parameters.declare import SHARE, check_bounds
from shad_abm.parameters.luck import branch
from shad_abm.parameters.values import number, whole_number
from shad_abm.river.network import NONE
from shad_abm.river.schema import Barrier

if TYPE_CHECKING:
    from shad_abm.model import ShadModel

__all__ = ["Spawner"]


class _Trait:
    """An attribute that is the agent's row of one array. It can be set if it has bounds."""

    def __init__(self, bounds: tuple[float, float] | None = None) -> None:
        self.bounds = bounds

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: "Spawner | None", owner: type | None = None) -> Any:
        return self if agent is None else getattr(agent._fish, self.name).item(agent._row)

    def __set__(self, agent: "Spawner", value: Any) -> None:
        if self.bounds is None:
            raise AttributeError(f"{self.name} is kept by the model, and cannot be set")
        with located(self.name):
            check_bounds(result := number(value), self.bounds)
        getattr(agent._fish, self.name)[agent._row] = result


class _Day(_Trait):
    """A day as `ShadModel.day` counts it. The arrays count from 0, at the model year's start."""

    def __get__(self, agent: "Spawner | None", owner: type | None = None) -> Any:
        return self if agent is None else super().__get__(agent) + 1 + agent.model._days_before

    def __set__(self, agent: "Spawner", value: Any) -> None:
        first = agent.model._days_before + 1
        with located(self.name):
            check_bounds(day := whole_number(value), (first, first + DAYS - 1))
        getattr(agent._fish, self.name)[agent._row] = day - first


class Spawner(mesa.Agent):
    """One agent of a year's run, standing for `fish` real shad.

    Each spring has new agents. To change how they behave, subclass this, override `choose_route`
    or `attempt_passage`, and give the subclass to `ShadModel(spawner_class=...)`. A subclass with
    an `__init__` passes its arguments on to this one, after which it may set traits.
    """

    model: "ShadModel"

    age = _Trait()
    female = _Trait()
    repeat_spawner = _Trait()
    length_mm = _Trait((0, 5000))
    speed_bl_s = _Trait((0, 100))
    tortuosity = _Trait(SHARE)
    arrival_day = _Day()
    spawn_start_day = _Day()
    spawn_end_day = _Day()
    batch_eggs = _Trait((0, 1e8))
    batch_interval_days = _Trait((0.1, DAYS))
    days_at_dam = _Trait()
    delay_days = _Trait()

    def __init__(self, model: "ShadModel", row: int) -> None:
        self._fish, self._row = model._world.fish, row
        self._fish_per_agent = model._fish_per_agent
        self._key = branch(branch(branch(model._world.key, model._year), passage.MIGRATION), row)
        super().__init__(model)

    @property
    def fish(self) -> float:
        """How many real fish this agent stands for."""
        return self._fish_per_agent

    @property
    def mass_g(self) -> float:
        return float(self.model._settings.mass_g(self.length_mm, self.female))

    @property
    def reach(self) -> tuple[str, int]:
        """Its node of `model.river.graph`: (channel, km). Before it arrives, the entry."""
        return self.model.river.layout.reaches[self._fish.reach[self._row]]

    @property
    def km(self) -> int:
        return self.reach[1]

    @property
    def unit(self) -> str:
        """The production unit that it is in."""
        return str(self.model.river.graph.nodes[self.reach]["unit"])

    @property
    def alive(self) -> bool:
        """False once a dam has killed it on its way up, or it has been removed."""
        return bool(self._fish.fate[self._row] == ALIVE)

    def choose_route(self, shares: Mapping[str, float]) -> str:
        """Return the id of the channel to take. Called once at each fork.

        Args:
            shares: The channels on offer, with this year's share of fish for each.
        """
        options = list(shares)
        luck = passage.route_luck(self._key, self._stretch())
        return options[pick(tuple(shares.values()), 0, len(options), luck)]

    def attempt_passage(self, dam: Barrier) -> bool:
        """Return whether the fish passes `dam` today.

        Called at most once a day for each standing dam, and for other barriers whose passage is
        set by name. It is not called on a day when the fish lacks the motivation to try.
        """
        barrier = self.model.river.layout.barrier_numbers[dam.id]
        rule, chance, allowed, _ = self._fishway(barrier)
        day, waited = self.model._day_index, self.days_at_dam
        return passage.passes(self._key, barrier, day, waited, rule, chance, allowed)

    def step(self) -> None:
        """Swim for a day. The model calls this daily, from arrival until spawning starts."""
        model, fish, row = self.model, self._fish, self._row
        day = model._today
        if day is None:
            raise RuntimeError("The model steps its own spawners. Call model.step() instead.")
        network, season = model.river.layout.network, model._season
        left = daily_km(self.length_mm, self.speed_bl_s, self.tortuosity, season.daylight)
        willing = passage.willing_km(self._key, day, season.drive_km[day], left)
        while left > 0 and self.alive:
            _, top, _, first_link, n_links = network.stretches[self._stretch()].item()
            swum = min(top - fish.reach.item(row), left, willing)
            fish.reach[row] += swum
            left, willing = left - swum, willing - swum
            if left == 0 or fish.reach[row] < top or n_links == 0:
                return
            if fish.heading[row] == NONE:
                fish.heading[row] = self._choose(first_link, n_links)
            _, above, barrier = network.links[fish.heading[row]].item()
            rule = passage.OPEN if barrier == NONE else self._fishway(barrier)[0]
            km_paid = rule >= passage.DAILY and self.days_at_dam > 0
            motivated = km_paid or willing > 0
            if rule != passage.DAILY_IF_MOTIVATED and not motivated and self.days_at_dam == 0:
                return
            if barrier != NONE and not self._cross(barrier, motivated):
                return
            fish.reach[row] = network.stretches["foot"][above]
            fish.heading[row], fish.days_at_dam[row] = NONE, 0
            left, willing = left - 1, willing - (not km_paid)

    def remove(self) -> None:
        """Take the fish out of the run. The ledger counts it as `removed`, where it was."""
        if self.alive:
            self._fish.fate[self._row] = REMOVED
        super().remove()

    def _fishway(self, barrier: int) -> tuple[int, float, int, float]:
        return self.model._world.rates.fishways.item(self.model._year, barrier)

    def _stretch(self) -> int:
        return self.model.river.layout.network.stretch_of.item(self._fish.reach[self._row])

    def _choose(self, first_link: int, n_links: int) -> int:
        if n_links == 1:
            return first_link
        links = slice(first_link, first_link + n_links)
        channels = self.model.river.layout.link_channels[links]
        shares = self.model._world.rates.upstream_share[self.model._year, links].tolist()
        choice = self.choose_route(dict(zip(channels, shares, strict=True)))
        if choice not in channels:
            with located(f"{type(self).__name__}.choose_route at {self.reach}"):
                raise unknown("channel", choice, channels)
        return first_link + channels.index(choice)

    def _cross(self, barrier: int, motivated: bool) -> bool:
        """Try a barrier, and keep its tally."""
        model, fish, row = self.model, self._fish, self._row
        rule, _, allowed, mortality = self._fishway(barrier)
        dam, tally = (
            model.river.file.barriers[barrier],
            model._world.log.tallies[model._year, barrier],
        )
        tally["arrived"] += self.days_at_dam == 0
        passed = motivated
        if motivated and (
            rule != passage.OPEN or model._world.rates.standing[model._year, barrier]
        ):
            passed = self.attempt_passage(dam)
            if passed not in (True, False):
                raise InputError(
                    f"{type(self).__name__}.attempt_passage returned {passed!r}. "
                    "Return True or False."
                )
        if not passed or not self.alive:
            tally["delay_days"] += 1
            fish.days_at_dam[row] += 1
            fish.delay_days[row] += 1
            return False
        tally["passed"] += 1
        tally["in_time"] += self.days_at_dam < allowed
        if passage.dies_passing(self._key, barrier, mortality):
            tally["killed"] += 1
            fish.fate[row] = KILLED_GOING_UP
        return True
