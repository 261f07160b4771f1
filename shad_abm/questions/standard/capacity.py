"""Solving for the least number of fish that a fishway must pass in a day."""

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.experiment.curve import Ratios, Scale
from shad_abm.experiment.replicates import Point
from shad_abm.questions.standard.unknown import Unknown

_NAME = "fishway_capacity_per_day"
# A ladder on a brook and a lift on a great river lie on one scale, whose steps are about 1%.
_SCALE = Ratios(0.0, 1e7, 1201)


class Capacity(Unknown):
    usual_precision = 0.05

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def noun(self) -> str:
        return "fishway capacity"

    def scale(self, precision: float) -> Scale:
        return _SCALE

    def point(self, value: float) -> Point:
        return [{self.name: self.at_each(value)}]

    def amount(self, value: float) -> str:
        return f"{value:,.10g} fish a day"

    def distance(self, value: float) -> str:
        return f"{100 * value:.2g}%"

    def check(self) -> None:
        for id_ in () if self.at_all else self.places:
            if self.request.river.barriers[id_].kind == "intake":
                raise InputError(f"dam: {id_} is a water intake, which has no fishway.")

    def notes(self) -> list[str]:
        return [
            Note(
                "This is the capacity that the goal needs. Fish may still queue on the busiest "
                "days.",
                "So the fishway may meet the goal and miss a standard for passage in time.",
                "To see the share that passes in time, run the river with this capacity.",
            ),
            *super().notes(),
        ]


# By what `solve` calls it: its kind, and the parameter that it sets.
CAPACITIES: dict[str, tuple[type[Unknown], str]] = {
    _NAME: (Capacity, _NAME),
    "fishway_capacity": (Capacity, _NAME),
    "capacity": (Capacity, _NAME),
}
