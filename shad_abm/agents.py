"""The spawning shad, as a Mesa agent."""

from collections.abc import Mapping
from typing import Any, Protocol

import mesa

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import unknown
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.migration import daily_km
from shad_abm.lifecycle.passage import willing_km
from shad_abm.lifecycle.traits import ALIVE, REMOVED
from shad_abm.parameters.declare import SHARE
from shad_abm.river.network import NONE
from shad_abm.river.schema import Barrier
from shad_abm.simulation.agent_traits import Day, Trait
from shad_abm.simulation.spring import Ahead, Spring

__all__ = ["Spawner"]


class _Model(Protocol):
    """All that an agent needs of its model."""

    spring: Spring


class Spawner(mesa.Agent):
    """One agent of a year's run, standing for `fish` real shad.

    Each spring has new agents. To change how they behave, subclass this, override `choose_route`
    or `attempt_passage`, and give the subclass to `ShadModel(spawner_class=...)`. A subclass with
    an `__init__` passes its arguments on to this one, after which it may set traits. It may also
    define its size, speed, dates and fecundity as constants or properties.
    """

    age = Trait()
    female = Trait()
    repeat_spawner = Trait()
    length_mm = Trait((0, 5000))
    speed_bl_s = Trait((0, 100))
    tortuosity = Trait(SHARE)
    arrival_day = Day()
    spawn_start_day = Day()
    spawn_end_day = Day()
    batch_eggs = Trait((0, 1e8))
    batch_interval_days = Trait((0.1, DAYS))
    days_at_dam = Trait()
    delay_days = Trait()

    def __init__(self, model: _Model, row: int) -> None:
        self._spring, self._row = model.spring, row
        super().__init__(model)

    def step(self) -> None:
        """Swim for a day, a km at a time. The model calls this from arrival until spawning starts.

        This is the rule of the migration. The model runs a compiled form of it, which gives the
        same fish, unless a subclass overrides this or a part of it, or the compiler is off.
        """
        km_able = self.km_able_today()
        km_willing = self.km_willing_today(km_able)
        for _ in range(km_willing):
            ahead = self.next_reach()  # At a fork, this asks choose_route.
            if ahead is None:
                return  # It is at the top of its route.
            if dam := ahead.dam:
                fishway = self._spring.fishway_at(dam)
                if fishway.traps(self._row):
                    fishway.truck(self._row)
                    return
                if not (fishway.has_room() and checked_passage(self, self.attempt_passage(dam))):
                    self.wait_below(dam)
                    return
            self.move_to(ahead)
            if not self.alive or self._has_fallen_back():
                return
        if km_willing < km_able:
            self._stop_short()

    def choose_route(self, shares: Mapping[str, float]) -> str:
        """Return the id of the channel to take. Called once at each fork.

        Args:
            shares: The channels on offer, with this year's share of fish for each.
        """
        return self._spring.route_by_chance(self._row, shares)

    def attempt_passage(self, dam: Barrier) -> bool:
        """Return whether the fish passes `dam` today.

        Called at most once a day for each standing dam, and for other barriers whose passage is
        set by name. It is not called on a day when the fish lacks the motivation to try, or the
        fishway is shut or full.
        """
        return self._spring.fishway_at(dam).passes_by_chance(self._row)

    def km_able_today(self) -> int:
        """How far its body can carry it in a day's light."""
        spring, fish, row = self._spring, self._spring.fish, self._row
        body = float(self.length_mm), float(self.speed_bl_s), float(self.tortuosity)
        if not spring.is_migrating(row):
            return 0
        # A subclass may have its own, which the rest of the year must see too.
        fish.length_mm[row], fish.speed_bl_s[row], fish.tortuosity[row] = body
        return max(0, daily_km(*body, spring.season.daylight))

    def km_willing_today(self, km_able: int) -> int:
        """It gains each km with a chance equal to its motivation, and one failure ends its day."""
        spring, day = self._spring, self._spring.day
        km = willing_km(spring.keys[self._row], day, spring.season.drive_km.item(day), km_able)
        fishway = spring.fishway_holding(self._row)
        if fishway and fishway.keeps_fish_trying:
            km += 1  # It found the will for the dam's km on the day that it came.
        return min(km, km_able)

    def next_reach(self) -> Ahead | None:
        """The next km of its route, with any dam in the way, or None if the route ends here."""
        spring, fish, row = self._spring, self._spring.fish, self._row
        ways = spring.ways_on(fish.reach.item(row))
        if not ways:
            return None
        if ways[0].link == NONE:  # Most of a river is plain water, with one way on.
            return ways[0]
        if fish.heading.item(row) == NONE:  # It chooses once.
            fish.heading[row] = ways[self._choose_way() if len(ways) > 1 else 0].link
        return ways[fish.heading.item(row) - ways[0].link]

    def move_to(self, ahead: Ahead) -> None:
        """Gain that km. At a barrier the fish is counted, and may die or fall back."""
        if ahead.fishway is None or ahead.fishway.let_up(self._row):
            self._spring.fish.reach[self._row] = ahead.reach
            self._spring.fish.heading[self._row] = NONE

    def wait_below(self, dam: Barrier) -> None:
        """Spend the rest of the day below the dam, where it may give up or die."""
        self._spring.fishway_at(dam).hold(self._row)

    def _has_fallen_back(self) -> bool:
        return bool(self._spring.fish.falls.item(self._row))

    def _stop_short(self) -> None:
        """Its motivation has failed with daylight to spare, perhaps just below a dam."""
        ahead = self.next_reach()
        if ahead and ahead.fishway:
            ahead.fishway.stop_short(self._row)

    def _choose_way(self) -> int:
        _, shares = self._spring.channels_above(self._spring.stretch_of(self._row))
        channels = list(shares)
        return checked_choice(self, self.choose_route(shares), channels)

    @property
    def fish(self) -> float:
        """How many real fish this agent stands for."""
        return self._spring.fish_per_agent

    @property
    def mass_g(self) -> float:
        return float(self._spring.settings.mass_g(self.length_mm, self.female))

    @property
    def reach(self) -> tuple[str, int]:
        """Its node of `model.river.graph`: (channel, km). Before it arrives, the entry."""
        return self._spring.river.layout.reaches[self._spring.fish.reach[self._row]]

    @property
    def km(self) -> int:
        return self.reach[1]

    @property
    def unit(self) -> str:
        """The production unit that it is in."""
        return str(self._spring.river.graph.nodes[self.reach]["unit"])

    @property
    def alive(self) -> bool:
        """False once a dam has killed it on its way up, or it has been removed."""
        return bool(self._spring.fish.fate.item(self._row) == ALIVE)

    def remove(self) -> None:
        """Take the fish out of the run. The ledger counts it as `removed`, where it was."""
        if self.alive:
            self._spring.fish.fate[self._row] = REMOVED
        super().remove()


def checked_choice(spawner: Spawner, choice: Any, channels: list[str]) -> int:
    """Which of the channels `choose_route` answered."""
    if choice not in channels:
        with located(f"{type(spawner).__name__}.choose_route at {spawner.reach}"):
            raise unknown("channel", choice, channels)
    return channels.index(choice)


def checked_passage(spawner: Spawner, passed: Any) -> bool:
    """What `attempt_passage` answered."""
    if passed not in (True, False):
        raise InputError(
            f"{type(spawner).__name__}.attempt_passage returned {passed!r}. Return True or False."
        )
    return bool(passed)
