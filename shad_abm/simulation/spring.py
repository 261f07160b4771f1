"""A year's run on its way up, as agents and pictures see it: day by day and fish by fish."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from shad_abm.common.callbacks import NOBODY
from shad_abm.common.packing import packed
from shad_abm.lifecycle.migration import Leg, daily_km, pick
from shad_abm.lifecycle.passage import OPEN, migration_key, passes, route_luck
from shad_abm.lifecycle.traits import ALIVE
from shad_abm.parameters.luck import branches
from shad_abm.river.network import NONE
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.year import World, gather, spawn_and_return, swim_up

Decision = Callable[[int, int], int]


class Spring:
    """Making one deals the year's run to the rows of `fish`. Years and days count from 0."""

    def __init__(
        self, river: River, settings: Settings, world: World, last: "Spring | None" = None
    ) -> None:
        self.river, self.settings, self.world = river, settings, world
        self.year: int = last.year + 1 if last else 0
        self.packed: World = last.packed if last and last.world is world else packed(world)
        year = self.year
        self._season = gather(self.packed, year)
        self._key = migration_key(world.key, year)
        self.fish, self.tallies = world.fish, world.log.tallies[year]
        self.fish_per_agent: float = world.log.fish_per_agent.item(year)
        self.standing: list[bool] = world.rates.standing[year].tolist()  # by barrier
        self.temperature_c = world.temperature_c[year]
        self.first_date = world.timing.days_before + 1  # day 0, as a day of the calendar year
        self.day = -1  # the day being swum, or else the last that was
        self._fishways = [way[:3] for way in world.rates.fishways[year].tolist()]
        # By barrier: whether it is a standing dam, or another barrier whose passage was set.
        self.can_hold_fish = [
            stands or rule != OPEN
            for stands, (rule, *_) in zip(self.standing, self._fishways, strict=True)
        ]
        self._rows = np.arange(self.n_agents)
        self._deciders: tuple[int, int] | None = None

    @property
    def n_agents(self) -> int:
        return self.fish.age.size if self.fish_per_agent > 0 else 0

    def migrating(self) -> np.ndarray:
        """The rows of the fish that may move today."""
        fish = self.fish
        in_season = (fish.arrival_day <= self.day) & (self.day <= fish.spawn_start_day)
        return (in_season & (fish.fate == ALIVE))[: self.n_agents].nonzero()[0]

    def days_of_swimming(self, last_day: int) -> Iterator[np.ndarray]:
        """Move `day` on to this one, stopping to yield `migrating` whenever there are any."""
        while self.day < last_day:
            self.day += 1
            if (rows := self.migrating()).size:
                yield rows
            else:  # Nothing can happen until the next fish arrives.
                to_come = self.fish.arrival_day[self.fish.arrival_day > self.day]
                self.day = int(to_come.min(initial=last_day + 1)) - 1

    def swim_until(self, last_day: int) -> None:
        """Move all fish, with every decision left to chance."""
        swim_up(self.packed, self.year, self._season, Leg(self._rows, self.day + 1, last_day))
        self.day = last_day

    def spawn_and_return(self) -> None:
        """Finish the year."""
        spawn_and_return(self.packed, self.year)

    @contextmanager
    def deciding(self, route: Decision | None, passage: Decision | None) -> Iterator[None]:
        """Within this, `swim_rows` and `swim_one` ask these functions; see `Leg`."""
        self._deciders = id(route) if route else NOBODY, id(passage) if passage else NOBODY
        try:
            yield
        finally:
            self._deciders = None

    def swim_rows(self, rows: np.ndarray, allowance_km: int = NONE) -> None:
        """Move these fish for today, one after another."""
        if self._deciders is None:
            raise RuntimeError("The model steps its own spawners. Call model.step() instead.")
        leg = Leg(rows, self.day, self.day, *self._deciders, allowance_km)
        swim_up(self.packed, self.year, self._season, leg)

    def swim_one(self, row: int, body: tuple[float, float, float]) -> None:
        """`body` is the fish's length, speed and tortuosity."""
        self.swim_rows(self._rows[row : row + 1], max(0, daily_km(*body, self._season.daylight)))

    def channels_above(self, stretch: int) -> tuple[int, dict[str, float]]:
        """At a fork: the number of its first link, and each link's channel and share of fish."""
        *_, first, count = self.river.layout.network.stretches.item(stretch)
        channels = self.river.layout.link_channels[first : first + count]
        shares = self.world.rates.upstream_share[self.year, first : first + count].tolist()
        return first, dict(zip(channels, shares, strict=True))

    def route_by_chance(self, row: int, shares: Mapping[str, float]) -> str:
        fork = self.river.layout.network.stretch_of.item(self.fish.reach.item(row))
        luck = route_luck(self._fish_keys[row], fork)
        return list(shares)[pick(np.array([*shares.values()], float), 0, len(shares), luck)]

    def passes_by_chance(self, row: int, dam_id: str) -> bool:
        barrier, waited = self.river.layout.barrier_numbers[dam_id], self.fish.days_at_dam.item(row)
        return passes(self._fish_keys[row], barrier, self.day, waited, self._fishways[barrier])

    @cached_property
    def _fish_keys(self) -> list[int]:
        return branches(self._key, self.n_agents).tolist()
