"""A spawner's traits as attributes. Each is the agent's row of one of the year's arrays."""

from typing import Any

from shad_abm.common.errors import located
from shad_abm.environment.temperature import DAYS
from shad_abm.parameters.declare import check_bounds
from shad_abm.parameters.values import number, whole_number
from shad_abm.simulation.spring import Spring


def _place_of(agent: Any) -> tuple[Spring, int]:
    return agent._spring, agent._row  # noqa: SLF001 (a trait is a part of its agent)


class Trait:
    """It can be set if it has bounds."""

    def __init__(self, bounds: tuple[float, float] | None = None) -> None:
        self.bounds = bounds

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        if agent is None:
            return self
        spring, row = _place_of(agent)
        return spring.traits[self.name].item(row)

    def __set__(self, agent: Any, value: Any) -> None:
        if self.bounds is None:
            raise AttributeError(f"{self.name} is kept by the model, and cannot be set")
        spring, row = _place_of(agent)
        spring.traits[self.name][row] = self.as_stored(value, spring)

    def as_stored(self, value: Any, spring: Spring) -> float:
        """The value, checked, as the array holds it."""
        assert self.bounds is not None
        with located(self.name):
            check_bounds(result := number(value), self.bounds)
        return result


class Day(Trait):
    """A day as `ShadModel.day` counts it. The arrays count from 0, at the model year's start."""

    def __init__(self) -> None:
        super().__init__((0, DAYS - 1))

    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        return self if agent is None else super().__get__(agent) + _place_of(agent)[0].first_date

    def as_stored(self, value: Any, spring: Spring) -> float:
        first = spring.first_date
        with located(self.name):
            check_bounds(day := whole_number(value), (first, first + DAYS - 1))
        return day - first
