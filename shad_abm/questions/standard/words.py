"""A least standard, worded for a manager."""

import math
import re

from shad_abm.common.notes import caution
from shad_abm.common.plain import counted, percent
from shad_abm.experiment.curve import Least
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.survival_goal import SurvivalGoal
from shad_abm.findings import labels
from shad_abm.findings.findings import Shown
from shad_abm.questions.standard.assurance import Assured
from shad_abm.questions.standard.solving import Solution
from shad_abm.questions.standard.unknown import share
from shad_abm.scenario.settings import Settings

_SAID_WITH_A_VOWEL = r"8|1[18]\b"


class Words:
    def __init__(self, solution: Solution) -> None:
        self.solution, self.problem = solution, solution.problem
        self.unknown, self.aim = self.problem.unknown, self.problem.aim
        self.when = labels.late_years(self.problem.study.settings, self.aim.goal.years)

    @property
    def response_is_share(self) -> bool:
        return self.aim.probability is not None or self.aim.is_relative or self.aim.goal.is_share

    @property
    def _lowest_of(self) -> str:
        return self.aim.goal.lowest_of if isinstance(self.aim.goal, SurvivalGoal) else ""

    @property
    def _target(self) -> str:
        aim, target = self.aim, self.aim.target or 0
        if aim.of_undammed is not None:
            return aim.goal.amount(target)
        return share(target) if aim.goal.is_share else f"{target:,.15g}"

    def response(self, value: float) -> str:
        if self.aim.probability is not None:
            return percent(value) if 0.9995 < value < 1 or value < 0.0005 else f"{value:.1%}"
        value = max(value, 0)
        return f"{value:.1%}" if self.aim.is_relative else self.aim.goal.amount(value)

    def _tried(self, value: float) -> str:
        """With more digits if rounding would make a result that falls short look like the goal."""
        level = self.aim.level
        if value >= level or self.response(value) != self.response(level):
            return self.response(value)
        if self.response_is_share:
            return f"{math.floor(value * 1e5) / 1e5:.3%}"
        return f"{math.floor(value):,}"

    def limits(self, found: Estimate) -> str:
        return f"{self.response(found.low)} to {self.response(found.high)}"

    def interval(self, found: Least | Assured) -> str:
        if found.low is None:
            return "-"
        if found.high is None:
            return f"{self.unknown.amount(found.low)} or more, if any"
        return f"{self.unknown.amount(found.low)} to {self.unknown.amount(found.high)}"

    def axis_labels(self) -> tuple[str, str]:
        response = labels.capitalized(self.aim.goal.noun)
        if self.aim.probability is not None:
            response = f"Chance of {self._target} or more"
        elif self._lowest_of:
            response = f"Downstream survival: the lowest\nof the {self._lowest_of}"
        elif self.aim.is_relative:
            response += "\nas a share of the undammed river's"
        unknown = f"{labels.capitalized(self.unknown.noun)} {self.unknown.where}"
        return unknown, f"{response}, {self.when}"

    @property
    def wanted(self) -> str:
        return self._wanted(f" (about {self._target})")

    @property
    def wanted_of_a_draw(self) -> str:
        """A share is of that draw's own undammed river, so it is no one number of fish."""
        return self._wanted("")

    def _wanted(self, about: str) -> str:
        aim = self.aim
        wanted = f"{self._target} {aim.goal.noun}"
        if aim.of_undammed is not None:
            part = f"{share(aim.of_undammed)} of the undammed river's"
            wanted = f"{part} {aim.goal.noun}{about}"
            if aim.probability is not None:
                wanted = f"{self._target} {aim.goal.noun} ({part} mean)"
        how = "a mean"
        if aim.probability is not None:
            chance = share(aim.probability)
            how = f"{'an' if re.match(_SAID_WITH_A_VOWEL, chance) else 'a'} {chance} chance"
        return f"{how} of {wanted} in {self.when}"

    def _sought(self, settings: Settings) -> str:
        return f"least {self.unknown.noun} {self.unknown.scope(settings)} that gives {self.wanted}"

    def question(self, settings: Settings) -> str:
        study = self.problem.study
        given = "; ".join(labels.standards(study.river, settings, self.unknown.labels, brief=True))
        given += " by the last year" * bool(given and study.settings.changes)
        return f"What is the {self._sought(settings)}{f', with {given}' if given else ''}?"

    def answer(self, settings: Settings) -> list[str]:
        """Its first paragraph can be quoted alone."""
        (curve, found, _), amount = self.solution.main, self.unknown.amount
        best = curve[found.best_at]
        of = " of the undammed river's" * self.aim.is_relative
        of += f" in the lowest of the {self._lowest_of}" * bool(
            self._lowest_of and self.aim.probability is None
        )
        ceiling = (
            f"{'a chance of ' * (self.aim.probability is not None)}{self.response(best.value)}"
            f"{of} (95% confidence interval {self.limits(best)}), at {amount(found.best_at)}"
        )
        if found.at_the_ceiling:
            return self._unsettled(ceiling)
        if found.minimum is None:
            return [
                f"The goal, {self.wanted}, is out of reach at any {self.unknown.noun}. The best "
                f"result is {ceiling}."
            ]
        lines = [
            f"The {self._sought(settings)} is {amount(found.minimum)} (95% confidence interval "
            f"{self.interval(found)})."
        ]
        if found.minimum == 0:
            lines[0] += " The goal is met even with none."
        lines += self.unknown.at_the_answer(found.minimum, self.aim.goal)[0]
        effort = self.problem.effort
        if not effort.is_met(found.low, found.high, self.problem.scale):
            lines.append(
                f"That is wider than the {self.unknown.distance(effort.precision)} either way that "
                f"was wanted. The response rises so slowly here that the search stopped at "
                f"{counted(self.solution.main.replicates, 'replicate')}."
            )
        if found.lost_at is not None:
            lines.append(
                f"More is not always better: {amount(found.lost_at)} falls short. The best result "
                f"is {ceiling}."
            )
        return lines

    def _unsettled(self, ceiling: str) -> list[str]:
        main, noun, amount = self.solution.main, self.unknown.noun, self.unknown.amount
        tried = counted(main.curve[main.least.best_at].replicates, "replicate")
        if self.problem.precision is None:
            why = f"The {tried} are too few to tell"
            mend = "Use more replicates, or leave their number to the search."
            if main.least.minimum is not None:
                mend = f"These replicates met it at {amount(main.least.minimum)}. {mend}"
        else:
            why = f"The goal lies so near the most that {noun} can give that no sensible effort "
            why += f"will settle it: {tried} could not tell"
            mend = "For a standard that can be quoted, lower the goal or improve something else."
        short = f"Less than {amount(main.least.low)} falls short. " if main.least.low else ""
        return [
            f"No least standard can be given for {self.wanted}. {why} whether it is within reach. "
            f"The ceiling is {ceiling}.",
            short + mend,
        ]

    def notes(self) -> list[str]:
        solution, found = self.solution, self.unknown.notes()
        if isinstance(self.aim.goal, SurvivalGoal):
            said = "Survival is that at the dam, before indirect and latent mortality."
            each = (
                f" All the {self._lowest_of} must reach the target, so the lowest is what counts."
            )
            found.append(caution(said + each * bool(self._lowest_of)))
        if self.problem.is_finer_than_a_step:
            step = self.unknown.distance(self.problem.scale.step)
            found.append(f"The finest step is {step}, so the search aimed at {step} either way.")
        if len({each.replicates for each in solution.main.curve.values()}) > 1:
            found.append(
                f"The search made {counted(solution.runs, 'run')}. It scanned the whole range on "
                f"{self.problem.effort.first} replicates, and added more only near the answer."
            )
        if (whole := solution.undammed) is not None:
            amount = self.aim.goal.amount
            doubt = "allows for" if self.aim.is_relative else "leaves out"
            found.append(
                f"With every dam removed and all else the same, the mean is {amount(whole.value)} "
                f"{self.aim.goal.noun} ({amount(max(whole.low, 0))} to {amount(whole.high)}). The "
                f"standard's interval {doubt} the random variation in that figure."
            )
        return found

    def response_table(self) -> Shown:
        rows = [
            [
                self.unknown.amount(x),
                self._tried(found.value),
                self.limits(found),
                f"{found.replicates:,}",
                "yes" if found.value >= self.aim.level else "no",
            ]
            for x, found in self.solution.main.curve.items()
        ]
        heading = "Mean" if self.aim.probability is None else "Chance"
        heading = "Lowest\nmean" if heading == "Mean" and self._lowest_of else heading
        heading = "Share of\nundammed" if self.aim.is_relative else heading
        headings = [labels.capitalized(self.unknown.noun), heading, "95% interval", "Replicates"]
        return Shown("The values tried", [*headings, "Goal met"], rows, 0)

    def frontier_labels(self) -> tuple[str, str]:
        other = self.problem.other or self.unknown
        return f"{labels.capitalized(other.noun)} {other.where}", f"Least {self.unknown.noun}"

    def frontier_table(self) -> Shown:
        other = self.problem.other or self.unknown
        rows = [
            [other.amount(x), self.least(each.least), self.interval(each.least)]
            for x, each in self.solution.frontier.items()
        ]
        headings = [labels.capitalized(other.noun), f"Least {self.unknown.noun}", "95% interval"]
        return Shown("The frontier", headings, rows, 0)

    def least(self, found: Least) -> str:
        if found.at_the_ceiling:
            return "too near the ceiling to tell"
        return "out of reach" if found.minimum is None else self.unknown.amount(found.minimum)
