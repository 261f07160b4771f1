"""What a study varies, in words."""

from collections.abc import Sequence
from typing import Any

from shad_abm.common.plain import listed
from shad_abm.experiment.design import Design
from shad_abm.findings import labels
from shad_abm.findings.cautions import Cautions, cautions_of, held_fixed
from shad_abm.parameters.declare import SHARE, declaration
from shad_abm.scenario.settings import Settings

_MOST_LISTED = 5


class AxisWords:
    def __init__(self, design: Design) -> None:
        self._design, self._space = design, design.space
        # Places that are varied by name count as set, but no dam that is varied counts as removed.
        self._first = first = design.study.at(self._space.point(design.values(0))[:1])
        self.nouns = {
            label: labels.varied_noun(first.river, first.settings, label)
            for label in self._space.labels
        }
        # A case of each species, if that is among what varies.
        species = (v for axis in self._space.axes if axis.name == "species" for v in axis.values)
        self.by_species = [first.at([{"species": each}]) for each in species]
        self.shares = [
            axis.label
            for axis in self._space.axes
            if axis.numeric and (said := declaration(Settings, axis.name)) and said.bounds == SHARE
        ]

    def amounts(self, values: Sequence[Any]) -> list[str]:
        pairs = zip(self._space.axes, self._space.in_force(values), strict=True)
        return [labels.value_in_words(self._first.river, axis.name, v) for axis, v in pairs]

    def point(self, values: Sequence[Any]) -> str:
        pairs = zip(self.nouns.values(), self.amounts(values), strict=True)
        return ", ".join(f"{noun} {amount}" for noun, amount in pairs)

    def ranges(self) -> list[str]:
        """Each axis, with the values that it takes."""
        found, first = [], self._design.values(0)
        for i, (axis, noun) in enumerate(zip(self._space.axes, self.nouns.values(), strict=True)):
            ends = axis.continuous or len(axis.values) > _MOST_LISTED
            shown = [axis.values[0], axis.values[-1]] if ends else axis.values
            words = [self.amounts([*first[:i], value, *first[i + 1 :]])[i] for value in shown]
            count = "" if axis.continuous else f"{len(axis.values):,} values "
            span = f"{count}from {words[0]} to {words[-1]}"
            found.append(
                f"{noun} ({span if ends else (', ' if axis.numeric else '; ').join(words)})"
            )
        return found

    def cautions(self) -> Cautions:
        """What is held fixed, and the notes of every point."""
        points: list[list[str]] = []

        def studies() -> Any:
            for values, study in self._design.spread():
                points.append(self.amounts(values))
                yield study

        def which(numbers: Sequence[int]) -> str:
            for i, noun in enumerate(self.nouns.values()):
                theirs = list(dict.fromkeys(points[number][i] for number in numbers))
                alone = sum(point[i] in theirs for point in points) == len(numbers)
                if alone and len(theirs) <= _MOST_LISTED:
                    return f"With {noun} {listed(theirs, 'or')}"
            return "At some points"

        lead, notes = cautions_of(studies(), which)
        return Cautions(lead, [*held_fixed(self._first, self._space.labels), *notes])
