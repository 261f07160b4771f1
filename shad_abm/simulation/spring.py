"""A year's run on its way up, as agents and pictures see it: day by day and fish by fish."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shad_abm.common.callbacks import NOBODY
from shad_abm.common.packing import packed
from shad_abm.lifecycle.ascent import Leg
from shad_abm.lifecycle.migration import pick
from shad_abm.lifecycle.operation import in_turn
from shad_abm.lifecycle.passage import migration_key, route_luck
from shad_abm.lifecycle.traits import ALIVE, REMOVED
from shad_abm.parameters.luck import branches
from shad_abm.river.network import NONE
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.fishway import Fishway
from shad_abm.simulation.year import World, gather, spawn_and_return, swim_in_order, swim_up

Decision = Callable[[int, int], int]


class Ahead(NamedTuple):
    """A km that a fish may swim next."""

    reach: int
    link: int = NONE  # if it leads into another stretch
    fishway: Fishway | None = None  # if it crosses any barrier, which counts the fish that pass
    dam: Barrier | None = None  # that barrier, if it can hold fish back


class Spring:
    """Making one deals the year's run to the rows of `fish`. Years and days count from 0."""

    def __init__(
        self, river: River, settings: Settings, world: World, last: "Spring | None" = None
    ) -> None:
        self.river, self.settings, self.world = river, settings, world
        self.year: int = last.year + 1 if last else 0
        self.packed: World = last.packed if last and last.world is world else packed(world)
        year = self.year
        self.season = gather(self.packed, year)
        self.key = migration_key(world.key, year)
        self.fish, self.tallies = world.fish, world.log.tallies[year]
        self.traits = world.fish._asdict()  # as agents read and set them
        self.fish_per_agent: float = world.log.fish_per_agent.item(year)
        self.standing: list[bool] = world.rates.standing[year].tolist()  # by barrier
        self.temperature_c = world.temperature_c[year]
        self.first_date = world.timing.days_before + 1  # day 0, as a day of the calendar year
        self.day = -1  # the day being swum, or else the last that was
        self._ways_on: dict[int, list[Ahead]] = {}
        self._rows = np.arange(self.n_agents)
        self._deciders: tuple[int, int] | None = None

    @property
    def n_agents(self) -> int:
        return self.fish.age.size if self.fish_per_agent > 0 else 0

    def migrating(self) -> np.ndarray:
        """The rows of the fish that may move today, in the order in which they do."""
        fish = self.fish
        in_season = (fish.arrival_day <= self.day) & (self.day <= fish.spawn_start_day)
        rows = (in_season & (fish.fate == ALIVE))[: self.n_agents].nonzero()[0]
        limited = self.world.operations.is_limited[self.year]
        return in_turn(rows, self.key, self.day) if limited else rows

    def is_migrating(self, row: int) -> bool:
        if self._deciders is None:
            raise RuntimeError("The model steps its own spawners. Call model.step() instead.")
        fish = self.fish
        in_season = fish.arrival_day.item(row) <= self.day <= fish.spawn_start_day.item(row)
        return bool(in_season and fish.fate.item(row) == ALIVE and not fish.settled.item(row))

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
        leg = Leg(self._rows, self.day + 1, last_day)
        swim_up(self.world, self.packed, self.year, self.season, leg)
        self.day = last_day

    def count_the_removed(self) -> None:
        """Tally the fish that were taken out of the run as they waited at a dam."""
        for row in np.flatnonzero((self.fish.fate == REMOVED) & (self.fish.falls == 0)).tolist():
            if fishway := self.fishway_holding(row):
                self.tallies["removed"][fishway.number] += 1

    def spawn_and_return(self) -> None:
        """Finish the year."""
        spawn_and_return(self.packed, self.year)

    @contextmanager
    def deciding(self, route: Decision | None, passage: Decision | None) -> Iterator[None]:
        """Within this, spawners may step, and `swim_rows` asks these functions; see `Leg`."""
        self._deciders = id(route) if route else NOBODY, id(passage) if passage else NOBODY
        try:
            yield
        finally:
            self._deciders = None

    def swim_rows(self, rows: np.ndarray) -> None:
        """Move these fish for today, one after another."""
        assert self._deciders is not None
        leg = Leg(rows, self.day, self.day, *self._deciders)
        swim_in_order(self.packed, self.year, self.season, leg)

    @cached_property
    def keys(self) -> list[int]:
        """By row, the address of each fish's random draws on its way up."""
        return branches(self.key, self.n_agents).tolist()

    @cached_property
    def fishways(self) -> list[Fishway]:
        """By barrier."""
        return [Fishway(self, barrier) for barrier in self.river.barriers.values()]

    def fishway_at(self, dam: Barrier) -> Fishway:
        return self.fishways[self.river.layout.barrier_numbers[dam.id]]

    def fishway_holding(self, row: int) -> Fishway | None:
        """Where this fish is waiting, if it is."""
        if self.fish.days_at_dam.item(row) == 0:
            return None
        return self.fishways[self.river.layout.network.links["barrier"][self.fish.heading[row]]]

    def stretch_of(self, row: int) -> int:
        return int(self.river.layout.network.stretch_of[self.fish.reach[row]])

    def ways_on(self, reach: int) -> list[Ahead]:
        """One way from most reaches, several from a fork, and none from the top of a route."""
        if reach not in self._ways_on:
            network = self.river.layout.network
            _, top, _, first, count = network.stretches.item(network.stretch_of[reach])
            links = map(self._across, range(first, first + count))
            self._ways_on[reach] = [Ahead(reach + 1)] if reach < top else list(links)
        return self._ways_on[reach]

    def _across(self, link: int) -> Ahead:
        _, above, barrier = self.river.layout.network.links.item(link)
        foot = self.river.layout.network.stretches["foot"].item(above)
        if barrier == NONE:
            return Ahead(foot, link)
        fishway = self.fishways[barrier]
        return Ahead(foot, link, fishway, fishway.barrier if fishway.can_hold_fish else None)

    def channels_above(self, stretch: int) -> tuple[int, dict[str, float]]:
        """At a fork: the number of its first link, and each link's channel and share of fish."""
        *_, first, count = self.river.layout.network.stretches.item(stretch)
        channels = self.river.layout.link_channels[first : first + count]
        shares = self.world.rates.upstream_share[self.year, first : first + count].tolist()
        return first, dict(zip(channels, shares, strict=True))

    def route_by_chance(self, row: int, shares: Mapping[str, float]) -> str:
        luck = route_luck(self.keys[row], self.stretch_of(row))
        return list(shares)[pick(np.array([*shares.values()], float), 0, len(shares), luck)]
