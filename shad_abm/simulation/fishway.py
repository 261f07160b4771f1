"""A barrier as a year's fish meet it, in plain Python. `lifecycle/meeting.py` is the quick form."""

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.operation import (
    DIES_FALLING,
    DIES_IN_TRUCK,
    DIES_WAITING,
    FALLS,
    GIVES_UP,
    IS_TRAPPED,
    LIFT,
    OPERATION,
    RETRIES,
    SHUT,
    TRUCK,
    befalls,
    fall_survival,
    places,
)
from shad_abm.lifecycle.passage import DAILY, DAILY_IF_MOTIVATED, OPEN, dies_passing, passes
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP
from shad_abm.river.network import NONE
from shad_abm.river.schema import Barrier

if TYPE_CHECKING:
    from shad_abm.simulation.spring import Spring

_FIELDS = OPERATION.names or ()
_NO_LIMITS = {"lift_per_day": float("inf"), "truck_per_day": float("inf")}


class Fishway:
    """What happens to fish at one barrier, and the tally of it. A fish is named by its row."""

    def __init__(self, spring: "Spring", barrier: Barrier) -> None:
        self.barrier, self._spring, self._fish = barrier, spring, spring.fish
        self.number = number = spring.river.layout.barrier_numbers[barrier.id]
        self._tally = spring.tallies[number]
        year, operations = spring.year, spring.world.operations
        way = spring.world.rates.fishways.item(year, number)
        self._rule, usual_chance, self._days_allowed, self._mortality = way
        # Whether it is a standing dam, or another barrier whose passage was set.
        self.can_hold_fish: bool = spring.standing[number] or self._rule != OPEN
        # Whether a fish that waits here tries each day, whatever its motivation.
        self.keeps_fish_trying: bool = self._rule >= DAILY

        self._site = site = operations.site_of.item(year, number)
        if site == NONE:
            self.operation = SimpleNamespace(**dict.fromkeys(_FIELDS, 0.0) | _NO_LIMITS)
            self.chance_by_day: list[float] = [usual_chance] * DAYS
        else:
            values = zip(_FIELDS, operations.rules.item(year, site), strict=True)
            self.operation = SimpleNamespace(**dict(values))
            self.chance_by_day = operations.chance[year, site].tolist()

    def is_open(self) -> bool:
        return self.chance_by_day[self._spring.day] != SHUT

    def has_room(self) -> bool:
        """Whether it is open today, and not yet full."""
        return self.is_open() and self._has_a_place(LIFT, self.operation.lift_per_day)

    def traps(self, row: int) -> bool:
        """Each fish is, or is not, one for the truck. It is taken on a day when there is room."""
        for_the_truck = self._befalls(row, IS_TRAPPED, self.operation.truck_share, day=0)
        return (
            for_the_truck
            and self.is_open()
            and self._has_a_place(TRUCK, self.operation.truck_per_day)
        )

    def passes_by_chance(self, row: int) -> bool:
        day, tries = self._spring.day, (self._waited(row), self._fish.falls.item(row))
        way = self._rule, self.chance_by_day[day], self._days_allowed
        return bool(passes(self._spring.keys[row], self.number, day, tries, way))

    def hold(self, row: int) -> None:
        """The fish would have gone on today, and must wait. It may die of that, or give up."""
        self._count_a_days_delay(row)
        give_up = self.operation.give_up if self.is_open() else self.operation.shut_give_up
        if self._lives_through_delay(row) and self._befalls(row, GIVES_UP, give_up):
            self._settle(row)

    def stop_short(self, row: int) -> None:
        """Its motivation failed at the dam's km. The paper's rules call that a failed attempt.

        It would have stopped here with no dam too, so the day costs it nothing more.
        """
        if self._rule == DAILY_IF_MOTIVATED or self._waited(row) > 0:
            self._count_a_days_delay(row)

    def let_up(self, row: int) -> bool:
        """The fish passes, and may die of it or fall back. Returns whether it ends above."""
        if self._fish.fate.item(row) != ALIVE:  # A subclass took it out of the run as it decided.
            self._count_a_days_delay(row)
            return False
        in_time, falls = self._waited(row) < self._days_allowed, self._fish.falls.item(row)
        self._take_a_place(LIFT)
        if falls == 0:
            self._count(passed=1, in_time=in_time, dates=self._spring.day)
        else:
            self._count(passed_again=1)

        if dies_passing(self._spring.keys[row], self.number, falls, self._mortality):
            self._count(killed=1)
            self._fish.fate[row] = KILLED_GOING_UP
        elif self._befalls(row, FALLS, self.operation.fallback):
            self._fall_back(row)
            return False
        else:
            self._count(above=1, above_in_time=in_time)
        self._leave(row)
        return True

    def truck(self, row: int) -> None:
        """If it lives, the fish is set down at the foot of the truck's unit."""
        self._take_a_place(TRUCK)
        self._count(trucked=1)
        self._leave(row)
        self._fish.heading[row] = NONE
        if self._befalls(row, DIES_IN_TRUCK, self.operation.truck_mortality, day=0):
            self._count(died_in_truck=1)
            self._fish.fate[row] = KILLED_GOING_UP
        else:
            self._fish.reach[row] = self.operation.truck_reach

    def _fall_back(self, row: int) -> None:
        spring = self._spring
        self._count_a_days_delay(row)
        self._count(fell_back=self._fish.falls[row] == 0)
        self._fish.falls[row] += 1
        operations, length_mm = spring.world.operations, self._fish.length_mm.item(row)
        survival = fall_survival(operations, spring.year, self._site, spring.day, length_mm)
        if self._befalls(row, DIES_FALLING, 1 - survival):
            self._die_below(row, died_falling=1)
        elif not self._befalls(row, RETRIES, self.operation.fallback_retry):
            self._settle(row)
        else:
            self._lives_through_delay(row)

    def _lives_through_delay(self, row: int) -> bool:
        if self._fish.fate.item(row) != ALIVE:
            return False
        self._fish.batch_eggs[row] *= 1 - self.operation.delay_egg_loss
        if dies := self._befalls(row, DIES_WAITING, self.operation.delay_mortality):
            self._die_below(row, died_waiting=1)
        return not dies

    def _settle(self, row: int) -> None:
        """It stops trying, and will spawn below."""
        fish = self._fish
        self._count(gave_up=fish.falls[row] == 0)
        fish.settled[row], fish.days_at_dam[row], fish.heading[row] = True, 0, NONE

    def _die_below(self, row: int, **cause: int) -> None:
        self._count(fell_back=-int(self._fish.falls[row] > 0), **cause)
        self._fish.fate[row] = KILLED_GOING_UP

    def _leave(self, row: int) -> None:
        self._count(arrived=self._waited(row) == 0, fell_back=-(self._fish.falls.item(row) > 0))
        self._fish.days_at_dam[row] = self._fish.falls[row] = 0

    def _count_a_days_delay(self, row: int) -> None:
        self._count(arrived=self._waited(row) == 0, delay_days=1)
        self._fish.days_at_dam[row] += 1
        self._fish.delay_days[row] += 1

    def _count(self, **agents: Any) -> None:
        for name, count in agents.items():
            if count:
                self._tally[name] += count

    def _waited(self, row: int) -> int:
        return int(self._fish.days_at_dam.item(row))

    def _befalls(self, row: int, event: int, chance: float, day: int | None = None) -> bool:
        day = self._spring.day if day is None else day
        return chance > 0 and bool(befalls(self._spring.keys[row], event, self.number, day, chance))

    def _has_a_place(self, carrier: int, fish_per_day: float) -> bool:
        if fish_per_day == float("inf"):
            return True
        spring, agents = self._spring, fish_per_day / self._spring.fish_per_agent
        taken = spring.world.operations.taken[self._site, carrier, spring.day]
        return bool(taken < places(spring.key, carrier, self.number, spring.day, agents))

    def _take_a_place(self, carrier: int) -> None:
        if self._site != NONE:
            self._spring.world.operations.taken[self._site, carrier, self._spring.day] += 1
