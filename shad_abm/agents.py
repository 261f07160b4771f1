"""The spawning shad, as a Mesa agent."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

import mesa
import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import unknown
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.traits import ALIVE, REMOVED
from shad_abm.parameters.declare import SHARE, check_bounds
from shad_abm.parameters.values import number, whole_number
from shad_abm.river.schema import Barrier
from shad_abm.simulation.spring import Spring

__all__ = ["Spawner"]


class _Model(Protocol):
    """All that an agent needs of its model."""

    spring: Spring


def _place_of(agent: "Spawner") -> tuple[Spring, int]:
    return agent._spring, agent._row  # noqa: SLF001 (a trait is a part of its agent)


class _Trait:
    """An attribute that is the agent's row of one array. It can be set if it has bounds."""

    def __init__(self, bounds: tuple[float, float] | None = None) -> None:
        self.bounds = bounds

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: "Spawner | None", owner: type | None = None) -> Any:
        if agent is None:
            return self
        spring, row = _place_of(agent)
        return getattr(spring.fish, self.name).item(row)

    def __set__(self, agent: "Spawner", value: Any) -> None:
        if self.bounds is None:
            raise AttributeError(f"{self.name} is kept by the model, and cannot be set")
        with located(self.name):
            check_bounds(result := number(value), self.bounds)
        spring, row = _place_of(agent)
        getattr(spring.fish, self.name)[row] = result


class _Day(_Trait):
    """A day as `ShadModel.day` counts it. The arrays count from 0, at the model year's start."""

    def __get__(self, agent: "Spawner | None", owner: type | None = None) -> Any:
        return self if agent is None else super().__get__(agent) + _place_of(agent)[0].first_date

    def __set__(self, agent: "Spawner", value: Any) -> None:
        spring, row = _place_of(agent)
        first = spring.first_date
        with located(self.name):
            check_bounds(day := whole_number(value), (first, first + DAYS - 1))
        getattr(spring.fish, self.name)[row] = day - first


class Spawner(mesa.Agent):
    """One agent of a year's run, standing for `fish` real shad.

    Each spring has new agents. To change how they behave, subclass this, override `choose_route`
    or `attempt_passage`, and give the subclass to `ShadModel(spawner_class=...)`. A subclass with
    an `__init__` passes its arguments on to this one, after which it may set traits.
    """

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

    def __init__(self, model: _Model, row: int) -> None:
        self._spring, self._row = model.spring, row
        super().__init__(model)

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
        return bool(self._spring.fish.fate[self._row] == ALIVE)

    def choose_route(self, shares: Mapping[str, float]) -> str:
        """Return the id of the channel to take. Called once at each fork.

        Args:
            shares: The channels on offer, with this year's share of fish for each.
        """
        return self._spring.route_by_chance(self._row, shares)

    def attempt_passage(self, dam: Barrier) -> bool:
        """Return whether the fish passes `dam` today.

        Called at most once a day for each standing dam, and for other barriers whose passage is
        set by name. It is not called on a day when the fish lacks the motivation to try.
        """
        return self._spring.passes_by_chance(self._row, dam.id)

    def step(self) -> None:
        """Swim for a day. The model calls this daily, from arrival until spawning starts."""
        body = float(self.length_mm), float(self.speed_bl_s), float(self.tortuosity)
        self._spring.swim_one(self._row, body)

    def remove(self) -> None:
        """Take the fish out of the run. The ledger counts it as `removed`, where it was."""
        if self.alive:
            self._spring.fish.fate[self._row] = REMOVED
        super().remove()


# As they are here, whatever is later done to the class.
_PLAIN = dict(vars(Spawner))
_OF_A_STEP = ("step", "length_mm", "speed_bl_s", "tortuosity")
_ASKED = ("choose_route", "attempt_passage", *_OF_A_STEP)


def check_spawner_class(spawner_class: object) -> None:
    if not (isinstance(spawner_class, type) and issubclass(spawner_class, Spawner)):
        raise InputError(
            f"spawner_class: {spawner_class!r} is not a subclass of Spawner. Give one."
        )


class School:
    """A spring's spawners, by row. The compiled swim asks them only what they have overridden."""

    def __init__(self, spring: Spring, spawners: Sequence[Spawner]) -> None:
        self._spring, self.spawners = spring, spawners
        self._barriers = spring.river.file.barriers

    def _overridden(self) -> set[str]:
        """By a class, or on a single agent."""
        kinds = set(map(type, self.spawners))
        by_class = {n for n in _ASKED for kind in kinds if getattr(kind, n) is not _PLAIN[n]}
        return by_class.union(*map(vars, self.spawners))

    def deciding(self) -> AbstractContextManager[None]:
        """Within this, `swim` may be called."""
        overridden = self._overridden()
        self._one_by_one = not overridden.isdisjoint(_OF_A_STEP)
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

    def _choose_link(self, row: int, fork: int) -> int:
        spawner, (first_link, shares) = self.spawners[row], self._spring.channels_above(fork)
        channels = list(shares)
        choice = spawner.choose_route(shares)
        if choice not in channels:
            with located(f"{type(spawner).__name__}.choose_route at {spawner.reach}"):
                raise unknown("channel", choice, channels)
        return first_link + channels.index(choice)

    def _judge_passage(self, row: int, barrier: int) -> bool:
        if not self._spring.can_hold_fish[barrier]:
            return True
        passed = self.spawners[row].attempt_passage(self._barriers[barrier])
        if passed not in (True, False):
            raise InputError(
                f"{type(self.spawners[row]).__name__}.attempt_passage returned {passed!r}. "
                "Return True or False."
            )
        return bool(passed)
