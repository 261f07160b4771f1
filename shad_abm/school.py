"""A spring's agents, and how much of their behaviour the compiled swim may do for them."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from shad_abm.agents import Spawner, checked_choice, checked_passage
from shad_abm.common.compiling import COMPILING
from shad_abm.common.errors import InputError, located
from shad_abm.simulation.agent_traits import Trait
from shad_abm.simulation.spring import Spring

# As they are here, whatever is later done to the class.
_PLAIN = {name: value for name, value in vars(Spawner).items() if not name.startswith("_")}
_DECISIONS = {"choose_route", "attempt_passage"}  # The compiled swim can stop to ask for these.
# The traits that a subclass may define, by when the model reads them.
_EACH_STEP = {"length_mm", "speed_bl_s", "tortuosity"}
_BEFORE_THE_SWIM = {"arrival_day", "spawn_start_day"}
_EACH_EVENING = {"spawn_start_day"}
_AT_SPAWNING = {"spawn_end_day", "batch_eggs", "batch_interval_days"}
_DEFINABLE = _EACH_STEP | _BEFORE_THE_SWIM | _AT_SPAWNING
_KEPT = {name for name, value in _PLAIN.items() if isinstance(value, Trait | property)} - _DEFINABLE
_OF_A_STEP = {name for name, value in _PLAIN.items() if callable(value)} - _DECISIONS - {"remove"}


def _overridden_by(kind: type) -> set[str]:
    return {name for name, plain in _PLAIN.items() if getattr(kind, name) is not plain}


def check_spawner_class(spawner_class: object) -> None:
    if not (isinstance(spawner_class, type) and issubclass(spawner_class, Spawner)):
        raise InputError(
            f"spawner_class: {spawner_class!r} is not a subclass of Spawner. Give one."
        )
    for name in sorted(_overridden_by(spawner_class) & _KEPT):
        raise InputError(
            f"{spawner_class.__name__}.{name}: the model keeps this, so a subclass's own value "
            "would have no effect.",
            remedy=f"Take it out. A subclass may define {', '.join(sorted(_DEFINABLE))}.",
        )


class School:
    """A spring's spawners, by row. With none, the compiled swim moves every fish by itself."""

    def __init__(self, spring: Spring, spawners: Sequence[Spawner]) -> None:
        self._spring, self.spawners = spring, spawners
        self._own_traits: set[str] = set()

    def _overridden(self) -> set[str]:
        """By a class, or on a single agent."""
        by_class = map(_overridden_by, set(map(type, self.spawners)))
        return set[str]().union(*by_class, *map(vars, self.spawners))

    def deciding(self) -> AbstractContextManager[None]:
        """Within this, `swim` may be called."""
        overridden = self._overridden()
        self._one_by_one = not COMPILING or not overridden.isdisjoint(_OF_A_STEP | _EACH_STEP)
        self._take_up(overridden & _DEFINABLE - self._own_traits)
        return self._spring.deciding(
            route=self._choose_link if "choose_route" in overridden else None,
            passage=self._judge_passage if "attempt_passage" in overridden else None,
        )

    def swim(self, rows: np.ndarray) -> None:
        """Move these spawners for a day, in order."""
        if self._one_by_one:
            for row in rows.tolist():
                self.spawners[row].step()
        else:
            self._spring.swim_rows(rows)
        if self._own_traits:
            self._read(self._own_traits & _EACH_EVENING, rows.tolist())

    def get_ready_to_spawn(self) -> None:
        eggs_left = self._spring.fish.batch_eggs.copy() if "batch_eggs" in self._own_traits else 1.0
        self._read(self._own_traits & _AT_SPAWNING, range(len(self.spawners)))
        self._spring.fish.batch_eggs[:] *= eggs_left
        if self.spawners:
            self._spring.count_the_removed()

    def _take_up(self, names: set[str]) -> None:
        """Set aside what was dealt, for `super()` to give. The model takes the subclass's."""
        for name in names:
            self._spring.traits[name] = self._spring.traits[name].copy()
        if (
            "batch_eggs" in names
        ):  # Until spawning, it is the share of her eggs that delay has left.
            self._spring.fish.batch_eggs[:] = 1.0
        self._own_traits |= names
        self._read(names & _BEFORE_THE_SWIM, range(len(self.spawners)))

    def _read(self, names: set[str], rows: Sequence[int]) -> None:
        for name in sorted(names):
            values = getattr(self._spring.fish, name)
            for row in rows:
                spawner = self.spawners[row]
                with located(type(spawner).__name__):
                    values[row] = _PLAIN[name].as_stored(getattr(spawner, name), self._spring)

    def _choose_link(self, row: int, fork: int) -> int:
        spawner, (first_link, shares) = self.spawners[row], self._spring.channels_above(fork)
        channels = list(shares)
        return first_link + checked_choice(spawner, spawner.choose_route(shares), channels)

    def _judge_passage(self, row: int, barrier: int) -> bool:
        fishway, spawner = self._spring.fishways[barrier], self.spawners[row]
        if not fishway.can_hold_fish:
            return True
        return checked_passage(spawner, spawner.attempt_passage(fishway.barrier))
