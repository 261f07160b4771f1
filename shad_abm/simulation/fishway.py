"""A barrier as a year's fish meet it, in plain Python. The quick form is in `lifecycle/`."""

from typing import TYPE_CHECKING

from shad_abm.lifecycle.passage import DAILY, DAILY_IF_MOTIVATED, OPEN, dies_passing, passes
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP
from shad_abm.river.schema import Barrier

if TYPE_CHECKING:
    from shad_abm.simulation.spring import Spring


class Fishway:
    """What happens to fish at one barrier, and the tally of it. A fish is named by its row."""

    def __init__(self, spring: "Spring", barrier: Barrier) -> None:
        self.barrier, self._spring, self._fish = barrier, spring, spring.fish
        self._number = number = spring.river.layout.barrier_numbers[barrier.id]
        self._tally = spring.tallies[number]
        self._rule, self._chance, self._days_allowed, self._mortality = (
            spring.world.rates.fishways.item(spring.year, number)
        )
        # Whether it is a standing dam, or another barrier whose passage was set.
        self.can_hold_fish: bool = spring.standing[number] or self._rule != OPEN
        # Whether a fish that waits here tries each day, whatever its motivation.
        self.keeps_fish_trying: bool = self._rule >= DAILY

    def passes_by_chance(self, row: int) -> bool:
        way = self._rule, self._chance, self._days_allowed
        waited = self._fish.days_at_dam.item(row)
        return bool(passes(self._spring.keys[row], self._number, self._spring.day, waited, way))

    def hold(self, row: int) -> None:
        """The fish would have gone on today, and must wait."""
        self._count_a_days_delay(row)

    def stop_short(self, row: int) -> None:
        """Its motivation failed at the dam's km. The paper's rules call that a failed attempt."""
        if self._rule == DAILY_IF_MOTIVATED or self._fish.days_at_dam[row] > 0:
            self._count_a_days_delay(row)

    def let_up(self, row: int) -> bool:
        """The fish passes, and may die of it. Returns whether it ends above the barrier."""
        if self._fish.fate.item(row) != ALIVE:  # A subclass took it out of the run as it decided.
            self._count_a_days_delay(row)
            return False
        waited, tally = self._fish.days_at_dam.item(row), self._tally
        tally["arrived"] += waited == 0
        tally["passed"] += 1
        tally["dates"] += self._spring.day
        tally["in_time"] += waited < self._days_allowed
        self._fish.days_at_dam[row] = 0
        if dies_passing(self._spring.keys[row], self._number, self._mortality):
            tally["killed"] += 1
            self._fish.fate[row] = KILLED_GOING_UP
        return True

    def _count_a_days_delay(self, row: int) -> None:
        self._tally["arrived"] += self._fish.days_at_dam.item(row) == 0
        self._tally["delay_days"] += 1
        self._fish.days_at_dam[row] += 1
        self._fish.delay_days[row] += 1
