"""One standard for several species: each is solved alone, and then all are tried at the highest."""

from collections.abc import Sequence
from dataclasses import dataclass

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting, naming
from shad_abm.experiment.curve import Least, least
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.search import search
from shad_abm.questions.standard.capacity import Capacity
from shad_abm.questions.standard.solving import Problem, Solution
from shad_abm.scenario.species import Species, load_species


@dataclass(frozen=True)
class Joint:
    """`least` is for all the species together.

    Attributes:
        setter: The number of the species that decides it. None if the lowest value serves all.
        at_it: Each species' response at the least standard, if there is one.
        conflict: Whether what one species needs was found to make another fall short.
    """

    solutions: Sequence[Solution]
    least: Least
    setter: int | None
    at_it: Sequence[Estimate] = ()
    conflict: bool = False

    @property
    def species(self) -> list[Species]:
        return [load_species(each.problem.study.settings.species) for each in self.solutions]


def check_several(problems: Sequence[Problem]) -> None:
    species = [load_species(problem.study.settings.species) for problem in problems]
    for spelling in ("id", "name"):
        if len({getattr(each, spelling) for each in species}) < len(species):
            raise InputError("species: two have the same name. Drop one, or rename its file's.")
    if problems[0].other is not None:
        raise InputError("frontier: it is for one species at a time. Drop it, or name one species.")
    if isinstance(problems[0].unknown, Capacity):
        raise InputError(
            "species: they share a fishway's capacity, but each is projected by itself.",
            remedy="Solve for one at a time, and allow room for all that come on the same days.",
        )
    if "shutdown_dates" in problems[0].unknown.parameters:
        raise InputError(
            naming("{shutdown_dates}: the best dates differ by species."),
            remedy=Phrase(
                "Give the first day of the shutdown, as in {}.", Setting("shutdown_dates", "15 Jun")
            ),
        )


def combine(solutions: Sequence[Solution]) -> Joint:
    """It makes more runs, so the solutions' runner must still be open."""
    alone = [each.main.least for each in solutions]
    # One species that nothing serves settles the matter, whatever is in doubt for another.
    for fails in (lambda found: found.low is None, lambda found: found.at_the_ceiling):
        if failing := [number for number, found in enumerate(alone) if fails(found)]:
            found = alone[failing[0]]._replace(minimum=None, high=None, lost_at=None)
            if found.low is not None:
                found = found._replace(low=max(each.low or 0 for each in alone))
            return Joint(solutions, found, failing[0])

    setter = max(range(len(alone)), key=lambda number: alone[number].minimum or 0)
    value = alone[setter].minimum or 0.0
    at_it = [each.respond([value], each.main.replicates)[0] for each in solutions]
    if min(map(_margin, solutions, at_it)) < 1:
        return _searched_together(solutions)
    lost = [found.lost_at for found in alone if found.lost_at and found.lost_at > value]
    low, high = max(found.low or 0 for found in alone), max(found.high or 0 for found in alone)
    together = Least(value, low, high, min(lost, default=None), value)
    return Joint(solutions, together, setter if value else None, at_it)


def _margin(solution: Solution, found: Estimate, side: str = "value") -> float:
    """A response as a multiple of what it must reach. A goal of nothing is always met."""
    level = solution.problem.aim.level
    return getattr(found, side) / level if level else float("inf")


def _searched_together(solutions: Sequence[Solution]) -> Joint:
    """More is not always better, so search again on whichever species is furthest from its goal."""

    def of_the_worst(values: Sequence[float], replicates: int) -> list[Estimate]:
        by_value = zip(*(each.respond(values, replicates) for each in solutions), strict=True)
        return [worst(found) for found in by_value]

    def worst(found: Sequence[Estimate]) -> Estimate:
        value, low, high = (
            min(_margin(*pair, side) for pair in zip(solutions, found, strict=True))
            for side in ("value", "low", "high")
        )
        return found[0]._replace(value=value, low=low, high=high)

    scale, effort = solutions[0].problem.scale, solutions[0].problem.effort
    curve = search(of_the_worst, 1.0, scale, effort)
    found = least(curve, 1.0, scale)
    if found.minimum is None or found.at_the_ceiling:
        return Joint(solutions, found._replace(minimum=None), None, conflict=True)
    replicates = curve[found.minimum].replicates
    at_it = [each.respond([found.minimum], replicates)[0] for each in solutions]
    margins = list(map(_margin, solutions, at_it))
    return Joint(solutions, found, margins.index(min(margins)), at_it, conflict=True)
