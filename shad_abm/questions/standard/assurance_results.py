"""How sure a standard is, in words, a table, a figure and keys of the summary."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import percent
from shad_abm.experiment.curve import Ratios
from shad_abm.findings import labels
from shad_abm.findings.findings import Drawings, Shown, Story
from shad_abm.questions.standard.assurance import LEVELS, Assurance
from shad_abm.questions.standard.words import Words

FILES = ("assurance.csv", "assurance.png")
_SHOWN_CHANCES = (0.1, 0.25, 0.5, 0.8, 0.9, 0.95)


def summary_of(found: Assurance | None) -> dict[str, Any]:
    if found is None:
        return {"assurance": None, "assurance_intervals": None}
    least = {f"{level:g}": found.least(level) for level in LEVELS}
    return {
        "assurance": {key: each.minimum for key, each in least.items()},
        "assurance_intervals": {key: {"low": e.low, "high": e.high} for key, e in least.items()},
    }


def _share_of_draws(level: float) -> str:
    return "half" if level == 0.5 else percent(level)


class Sure:
    """`each` has the words of every species that `found` is for."""

    def __init__(self, found: Assurance, each: Sequence[Words], noun: str) -> None:
        self.found, self._each, self._noun = found, each, noun
        self._problem, self._amount = each[0].problem, each[0].unknown.amount
        self._draws = "the fits' draws" if each[1:] else "the fit's draws"
        self._goal = "every species' goal" if each[1:] else "the goal"

    def _interval(self, level: float) -> str:
        return self._each[0].interval(self.found.least(level))

    def _lead(self, scope: str) -> str:
        found, amount, said = self.found, self._amount, list[str]()
        goal = self._goal if self._each[1:] else self._each[0].wanted_of_a_draw
        verb = "meets" if self._each[1:] else "gives"
        for level in LEVELS:
            least, draws = found.least(level), f"in {_share_of_draws(level)} of {self._draws}"
            what = f"{self._noun} {scope} that {verb} {goal}" if not said else "that does so"
            if least.minimum is None:
                best = int(found.chance.argmax())
                none = "value does so" if said else f"{self._noun} {scope} {verb} {goal}"
                unsure = ", which is too near to rule it out" * (least.low is not None)
                said.append(
                    f"No {none} {draws}. The most is {percent(found.chance[best])} of them, at "
                    f"{amount(found.scale.value(best))}{unsure}."
                )
                break
            said.append(
                f"The least {what} {draws} is {amount(least.minimum)} (95% confidence interval "
                f"{self._interval(level)})."
            )
            if least.lost_at is not None:
                lost = f"at {amount(least.lost_at)}, fewer than {_share_of_draws(level)} do"
                said.append(f"More is not always better: {lost}.")
        return " ".join(said)

    def _meaning(self) -> str:
        said = (
            "Each draw is a river that the data allow, so the share of draws is the chance that a "
            "standard is enough."
        )
        if any(words.aim.is_relative for words in self._each):
            said += " Each is set against its own undammed river."
        if not self._each[1:] and (spread := self.found.spread())["low"] is not None:
            low, high, amount = spread["low"], spread["high"], self._amount
            if high is None:
                said += (
                    f" The draws' own least standards run from about {amount(low)} upwards, and "
                    f"the goal is out of reach in {percent(spread['out_of_reach'])} of them."
                )
            elif low < high:
                said += f" About 95% of the draws need from {amount(low)} to {amount(high)}."
        return (
            f"{said} Only more data can lessen this uncertainty. The confidence intervals are for "
            "the simulation's random variation alone."
        )

    def _notes(self) -> Iterator[str]:
        aims, problem = [words.aim for words in self._each], self._problem
        if any(aim.of_undammed is None and not aim.goal.is_share for aim in aims):
            yield Note(
                "The goal is a number of fish, and the run starts from a fit.",
                "The standard then rests on how many fish the river can hold, which counts tell "
                "poorly. It is much steadier for a goal that is a share of the undammed run.",
                Phrase("Try {}.", Setting("target", "50% of undammed")),
            )
        if any(aim.of_undammed is not None and not aim.is_relative for aim in aims):
            yield caution(
                "With a probability, every draw has the same target, which is a share of the "
                "undammed mean over all the draws. It is not a share of each draw's own."
            )
        if problem.assured_precision and problem.precision:
            yield Note(
                "The standard for all the draws together was sought only to "
                f"{problem.unknown.distance(problem.precision)} either way.",
                remedy=Phrase(
                    "To set the precision of every answer, give {}.", Setting("precision")
                ),
            )
        if problem.other is not None:
            yield caution("The frontier is for all the fit's draws together, and not for a share.")
        if self._each[1:]:
            yield "The fits were made apart, so the chance for all is the product of each one's."
        for level in LEVELS:
            least, effort = self.found.least(level), problem.assured_effort
            if least.high is not None and not effort.is_met(least.low, least.high, problem.scale):
                yield (
                    f"For {_share_of_draws(level)} of the draws, the interval is wider than the "
                    f"{problem.unknown.distance(effort.precision)} either way that was wanted."
                )

    def _table(self) -> Shown:
        rows = []
        for level in _SHOWN_CHANCES:
            least = self.found.least(level).minimum
            value = "none found" if least is None else self._amount(least)
            rows.append([percent(level), value, "-" if least is None else self._interval(level)])
        headings = ["Share of draws", f"Least {self._noun}", "95% interval"]
        return Shown(f"The chance of meeting {self._goal}", headings, rows, 0)

    def told(self, story: Story, scope: str, pooled: float | None) -> Story:
        """The story of the answer for all draws together, `pooled`, with this put first."""
        first, *rest = story.answer
        first = f"Now take all {self._draws} together, where a few can carry a mean. {first}"
        if pooled is not None:
            first += (
                f" At {self._amount(pooled)}, {percent(self.found.chance_at(pooled))} of the draws "
                f"meet {self._goal}."
            )
        return replace(
            story,
            answer=[self._lead(scope), self._meaning(), first, *rest],
            tables=[self._table(), *story.tables],
            notes=[*story.notes, *self._notes()],
        )

    def drawn(self, story: Story) -> Drawings:
        from shad_abm.visualization.figures.standard import Along, plot_assurance

        unknown = self._problem.unknown
        across = f"{labels.capitalized(self._noun)} {unknown.where}"
        goal = f"The goal is {self._each[0].wanted_of_a_draw}."
        figure = plot_assurance(
            self.found.table(unknown.name),
            {level: self.found.least(level).minimum for level in LEVELS},
            along=Along(across, unknown.amount, isinstance(self.found.scale, Ratios)),
            label=f"Share of {self._draws} that meet {self._goal}",
            titles=(story.title, story.question if self._each[1:] else goal),
        )
        caption = f"The chance of meeting {self._goal}, with its 95% confidence band."
        return {"assurance": (caption, figure)}
