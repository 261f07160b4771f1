"""What a standard must achieve: a goal, its target, and how often it must be reached."""

import re
from dataclasses import dataclass, replace

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.notes import Note, grave
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.experiment.goal import RUN, Goal, goal_of
from shad_abm.experiment.replicates import Point
from shad_abm.experiment.survival_goal import STAGES_OF, survival_named
from shad_abm.findings import labels
from shad_abm.parameters.declare import ALL, SHARE, check_bounds
from shad_abm.parameters.values import number
from shad_abm.questions.standard.measures import survival_goal
from shad_abm.questions.standard.unknown import Unknown

UNDAMMED: Point = [{"remove": [ALL]}]
_OF_UNDAMMED = re.compile(
    r"(.+?)\s*(?:of\s+)?(?:the\s+)?(?:undammed|no[-_ ]dams?)(?:\s+run)?", re.IGNORECASE
)
_MOST_FISH, _MOST_TIMES_UNDAMMED = 1e12, 10


@dataclass(frozen=True)
class Aim:
    """`target` is in the goal's own unit. One `of_undammed` is not known until that is run."""

    goal: Goal
    target: float | None
    probability: float | None = None
    of_undammed: float | None = None

    @property
    def is_relative(self) -> bool:
        """Whether the response is the goal's figure as a share of the undammed river's."""
        return self.of_undammed is not None and self.probability is None

    @property
    def level(self) -> float:
        """What the response must reach."""
        return next(x for x in (self.probability, self.of_undammed, self.target) if x is not None)

    @property
    def measure(self) -> Goal:
        return self.goal if self.probability is None else replace(self.goal, threshold=self.target)


def aim_of(
    unknown: Unknown, goal: str, *, target: object, probability: object, by_year: int | None
) -> Aim:
    request, survival = unknown.request, survival_named(goal)
    also = list(STAGES_OF) * bool(request.settings.turbines)
    wanted = survival_goal(unknown, survival) if survival else goal_of(request.river, goal, also)
    wanted = wanted if by_year is None else replace(wanted, years=1)
    if target is None and wanted.quantity == RUN:
        target = request.settings.target
    if survival and (target is None or _OF_UNDAMMED.fullmatch(str(target).strip())):
        raise InputError("target: give the survival that the standard asks for, such as 95%.")
    if target is None:
        raise InputError(_how_to_choose(wanted, labels.species(request.settings)))
    with located("target"):
        amount, of_undammed = _target(wanted, target)
    return Aim(wanted, amount, None if probability is None else _chance(probability), of_undammed)


def _target(goal: Goal, given: object) -> tuple[float | None, float | None]:
    """As an amount, or as a share of the undammed river's."""
    text = given.strip() if isinstance(given, str) else ""
    relative = _OF_UNDAMMED.fullmatch(text)
    # A number of fish is never a percentage, but a repeat share is.
    if relative or (text.endswith("%") and not goal.is_share):
        part = number(relative[1] if relative else text)
        if not 0 < part <= _MOST_TIMES_UNDAMMED:
            raise InputError(f"{text!r} is out of range. Give a share such as '50% of undammed'.")
        return None, part
    check_bounds(amount := number(given), SHARE if goal.is_share else (0, _MOST_FISH))
    if 0 < amount < 1 and not goal.is_share:
        mend = f"For a share of the undammed run, write {100 * amount:g}%."
        warn(grave(f"The target, {amount:g}, is less than one fish.", remedy=mend))
    return amount, None


def _chance(given: object) -> float:
    with located("probability"):
        check_bounds(chance := number(given), SHARE)
        if chance in SHARE:
            raise InputError(f"no number of runs can show {chance:g}. Give one such as 0.95.")
    return chance


def _how_to_choose(goal: Goal, species: str) -> Note:
    own = (
        Phrase("the share that a management plan asks for, such as {}", Setting("target", "20%"))
        if goal.is_share
        else Phrase(
            "the number of fish that a recovery plan asks for, such as {}",
            Setting("target", "50000"),
        )
    )
    remedy = Phrase(
        "Give {}. It may be {}, or a share of what the river would have without its dams, such as "
        "{}. To see what is possible, compare today's river with one run with {}.",
        Setting("target"),
        own,
        Setting("target", "50% of undammed"),
        Setting("remove", "all"),
    )
    return grave(f"there is no target for {goal.noun} on this river, for {species}.", remedy=remedy)
