"""A year's run on its way up, as agents and pictures see it: day by day and fish by fish."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from shad_abm.common.callbacks import NOBODY, handle_of
from shad_abm.common.compiling import as_python
from shad_abm.lifecycle.migration import migrate, migrate_one, migrate_rows, pick
from shad_abm.lifecycle.passage import OPEN, passes, route_luck
from shad_abm.lifecycle.traits import ALIVE
from shad_abm.parameters.luck import branch
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.year import World, ascent_of, gather

Decision = Callable[[int, int], int]


class Spring:
    """Making one deals the year's run to the rows of `fish`. Years and days count from 0."""

    def __init__(self, river: River, settings: Settings, world: World, year: int) -> None:
        self.river, self.settings, self.year = river, settings, year
        self._ascent = as_python(ascent_of)(world, year, gather(world, year))
        self.fish, self.tallies = world.fish, self._ascent.tallies
        self.fish_per_agent: float = world.log.fish_per_agent.item(year)
        self.standing: list[bool] = world.rates.standing[year].tolist()  # by barrier
        self.temperature_c = world.temperature_c[year]
        self.first_date = world.timing.days_before + 1  # day 0, as a day of the calendar year
        self.day = -1  # the day being swum, or else the last that was
        self._fishways = self._ascent.fishways[["rule", "chance", "days_allowed"]].tolist()
        self._handle: Any = None  # the Ascent, while agents are being stepped

    @property
    def n_agents(self) -> int:
        return self.fish.age.size if self.fish_per_agent > 0 else 0

    def migrating(self) -> np.ndarray:
        """The rows of the fish that may move today."""
        fish = self.fish
        in_season = (fish.arrival_day <= self.day) & (self.day <= fish.spawn_start_day)
        return (in_season & (fish.fate == ALIVE))[: self.n_agents].nonzero()[0]

    def swim_until(self, last_day: int) -> None:
        """Move all fish, with every decision left to chance."""
        if self.n_agents:
            migrate(self._ascent, self.day + 1, last_day)
        self.day = last_day

    @contextmanager
    def deciding(self, route: Decision | None, passage: Decision | None) -> Iterator[None]:
        """Within this, `swim_rows` and `swim_one` ask these functions; see `Ascent`."""
        chooser, judge = (id(decision) if decision else NOBODY for decision in (route, passage))
        self._handle = handle_of(self._ascent._replace(route_chooser=chooser, passage_judge=judge))
        try:
            yield
        finally:
            self._handle = None

    def swim_rows(self, rows: np.ndarray) -> None:
        migrate_rows(self._handle, rows, self.day)

    def swim_one(self, row: int, body: tuple[float, float, float]) -> None:
        """`body` is the fish's length, speed and tortuosity."""
        if self._handle is None:
            raise RuntimeError("The model steps its own spawners. Call model.step() instead.")
        migrate_one(self._handle, row, self.day, body)

    def channels_above(self, stretch: int) -> tuple[int, dict[str, float]]:
        """At a fork: the number of its first link, and each link's channel and share of fish."""
        *_, first, count = self.river.layout.network.stretches.item(stretch)
        channels = self.river.layout.link_channels[first : first + count]
        shares = self._ascent.route_shares[first : first + count].tolist()
        return first, dict(zip(channels, shares, strict=True))

    def can_hold_fish(self, barrier: int) -> bool:
        """Whether it is a standing dam, or another barrier whose passage was set."""
        return self.standing[barrier] or self._fishways[barrier][0] != OPEN

    def route_by_chance(self, row: int, shares: Mapping[str, float]) -> str:
        fork = self.river.layout.network.stretch_of.item(self.fish.reach.item(row))
        luck = route_luck(branch(self._ascent.key, row), fork)
        return list(shares)[pick(np.array([*shares.values()], float), 0, len(shares), luck)]

    def passes_by_chance(self, row: int, dam_id: str) -> bool:
        barrier, waited = self.river.layout.barrier_numbers[dam_id], self.fish.days_at_dam.item(row)
        key = branch(self._ascent.key, row)
        return passes(key, barrier, self.day, waited, self._fishways[barrier])
