"""One standard for several species, as findings."""

from collections.abc import Iterator, Sequence
from itertools import starmap, zip_longest
from typing import Any

import pandas as pd

from shad_abm.common.notes import as_note, caution
from shad_abm.common.plain import listed
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.survival_goal import SurvivalGoal
from shad_abm.findings import labels
from shad_abm.findings.cautions import cautions_of, held_fixed, paired_note
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.parameters.declare import label_of
from shad_abm.questions.setup import about, title
from shad_abm.questions.standard import results
from shad_abm.questions.standard.assurance import Assurance, has_draws
from shad_abm.questions.standard.assurance_results import Sure, summary_of
from shad_abm.questions.standard.several import Joint
from shad_abm.questions.standard.words import Words
from shad_abm.scenario.layers import defaults_beneath
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species_layer import OF_ONE_FISH

FILES = ("species.csv",)
_OF_EACH = ("target", "share_of_undammed", "minimum", "low", "high", "verdict")


def cases(joint: Joint) -> list[Study]:
    """Each species at the common standard or, where there is none, at its own answer."""
    return [results.at_the_answer(each, joint.least.minimum) for each in joint.solutions]


def asked(joint: Joint) -> dict[str, Any]:
    """What the species share. Each has its own target."""
    return results.asked(joint.solutions[0].problem) | {"target": None, "share_of_undammed": None}


class _Words:
    def __init__(self, joint: Joint) -> None:
        self.joint, self.cases = joint, cases(joint)
        self.each = [Words(solution) for solution in joint.solutions]
        self.names = [species.name for species in joint.species]
        self.unknown = unknown = self.each[0].unknown
        # Where only some species' juveniles have rates of their own, each is told apart below.
        alike = len({words.unknown.noun for words in self.each}) == 1
        self.noun = unknown.noun if alike else label_of(Settings, unknown.name)
        fitted = has_draws(joint.solutions[0].problem)
        self._pooled = ", over all the draws together" * fitted
        self.sought = f"least {self.noun} {unknown.scope(self.cases[0].final_settings)}"

    def question(self) -> str:
        goals = "; ".join(f"for {name}, {words.wanted}" for name, words in self._by_name())
        return f"What is the {self.sought} that meets every species' goal: {goals}?"

    def _by_name(self) -> Iterator[tuple[str, Words]]:
        return zip(self.names, self.each, strict=True)

    def answer(self) -> list[str]:
        alone = [
            f"For {name} alone{self._pooled}: {' '.join(words.answer(case.final_settings))}"
            for (name, words), case in zip(self._by_name(), self.cases, strict=True)
        ]
        return [*self._for_all(), *alone]

    def _for_all(self) -> list[str]:
        joint, found, amount = self.joint, self.joint.least, self.unknown.amount
        everyone = listed(self.names)
        setter = None if joint.setter is None else self.names[joint.setter]
        conflict = "More is not always better: what one species needs makes another fall short."
        if found.minimum is None:
            if found.at_the_ceiling:
                why = f"It is not settled whether the goal for {setter} is within reach."
                said = f"No least standard can be given for {everyone} together."
            else:
                why = f"The goal for {setter} is out of reach."
                said = f"No {self.noun} {self.unknown.where} serves {everyone} together."
            return [f"{said} {conflict if joint.conflict else why}"]
        said = (
            f"The {self.sought} that serves {everyone} is {amount(found.minimum)} (95% confidence "
            f"interval {self.each[0].interval(found)})."
        )
        lines = [f"{said} It is set by {setter}." if setter else f"{said} No species needs any."]
        if joint.conflict:
            lines.append(f"{conflict} So all were searched together.")
        elif setter and (rivals := self._rivals()):
            lines.append(f"The intervals overlap, so {listed(rivals, 'or')} may need as much.")
        if found.lost_at is not None:
            lines.append(f"At {amount(found.lost_at)}, a species falls short again.")
        return lines

    def _rivals(self) -> list[str]:
        highs = (solution.main.least.high or 0 for solution in self.joint.solutions)
        return [
            name
            for number, (name, high) in enumerate(zip(self.names, highs, strict=True))
            if number != self.joint.setter and high > (self.joint.least.low or 0)
        ]

    def table(self) -> Shown:
        headings = ["Species", "Least standard\nfor it alone", "95% interval"]
        rows = []
        for name, words in self._by_name():
            found = words.solution.main.least
            rows.append([labels.capitalized(name), words.least(found), words.interval(found)])
        if (value := self.joint.least.minimum) is not None:
            headings += ["Its goal", f"Its result\nat {self.unknown.amount(value)}", "95% interval"]
            for row, words, at_it in zip(rows, self.each, self.joint.at_it, strict=True):
                of = " of undammed" * words.aim.is_relative
                row += [words.response(words.aim.level) + of, words.response(at_it.value)]
                row.append(words.limits(at_it))
        return Shown(f"What each species needs{self._pooled}", headings, rows)

    def notes(self) -> Iterator[str]:
        yield caution("Each species is projected by itself, so they do not compete for habitat.")
        yield from self._shared()
        for (name, words), case in zip(self._by_name(), self.cases, strict=True):
            for note in (*words.notes(), *held_fixed(case, [*words.unknown.labels, "target"])):
                yield as_note(note).led_by(f"For {name}")

    def _shared(self) -> Iterator[str]:
        studies = [solution.problem.study for solution in self.joint.solutions]
        if len({each.settings.first_year for each in studies}) > 1:
            starts = (
                f"{n} in {s.settings.first_year}" for n, s in zip(self.names, studies, strict=True)
            )
            yield caution(
                f"The fits end in different years, so the runs start apart: {listed(starts)}.",
                remedy="Give the year to be judged, and those of any changes, as calendar years.",
            )
        given = [
            label_of(Settings, name)
            for name in Settings.model_fields
            if name in OF_ONE_FISH - {"target", "fit"}
            and any(getattr(each.settings, name) != getattr(_usual(each), name) for each in studies)
        ]
        if given:
            yield caution(
                f"Every species was given the same {listed(given)}.",
                remedy="To give each its own, put them under that species in the river file.",
            )


def _usual(study: Study) -> Settings:
    """What a species has of its own, from its fit or else from the river."""
    if study.settings.fit is not None:
        return study.request.beneath[0]
    return defaults_beneath(study.river, study.settings)


def findings_of(joint: Joint, together: Assurance | None, assured: Sequence[Assurance]) -> Findings:
    words, first = _Words(joint), joint.solutions[0].problem

    def which(numbers: Sequence[int]) -> str:
        return f"For {listed(words.names[number] for number in numbers)}"

    cautions = cautions_of(words.cases, which)
    corrected = not isinstance(first.aim.goal, SurvivalGoal)
    alike = first.precision is None and not has_draws(first)
    paired = paired_note(first.study, alike, corrected)
    story = Story(
        title(first.study, f"the least {words.noun}", *words.cases),
        words.question(),
        words.answer(),
        [words.table()],
        [paired, *words.notes(), *cautions.notes],
        cautions.lead,
    )
    if sure := together and Sure(together, words.each, words.noun):
        scope = words.unknown.scope(words.cases[0].final_settings)
        story = sure.told(story, scope, joint.least.minimum)
    ids = [species.id for species in joint.species]
    apart = starmap(results.findings_of, zip_longest(joint.solutions, assured))
    alone = dict(zip(ids, apart, strict=True))
    by_species = {id_: each.summary | {"at_the_standard": None} for id_, each in alone.items()}
    for own, found in zip(by_species.values(), joint.at_it, strict=False):
        own["at_the_standard"] = {"response": found.value, "low": found.low, "high": found.high}
    summary = about(first.study, *words.cases) | asked(joint) | joint.least._asdict()
    summary |= {"replicates": max(each.main.replicates for each in joint.solutions)}
    summary |= {"verdict": results.verdict(joint.least), "by_species": by_species}
    summary |= {"set_by": None if joint.setter is None else ids[joint.setter]}
    summary |= summary_of(together)
    if (value := joint.least.minimum) is not None:
        summary |= first.unknown.at_the_answer(value, first.aim.goal)[1]
    rows = [{"species": id_} | {k: own[k] for k in _OF_EACH} for id_, own in by_species.items()]
    responses = {id_: each.tables["response"] for id_, each in alone.items()}
    tried = pd.concat(responses, names=["species", None]).reset_index("species")
    tables = {
        "species": pd.DataFrame(rows).astype(dict.fromkeys(_OF_EACH[:-1], float)),
        "response": tried.reset_index(drop=True),
    }
    if together:
        tables["assurance"] = together.table(first.unknown.name)

    def draw() -> Drawings:
        from shad_abm.visualization.figures.standard import Along, plot_species

        levels = [solution.problem.aim.level for solution in joint.solutions]
        across = f"{labels.capitalized(words.noun)} {first.unknown.where}"
        figure = plot_species(
            dict(zip(words.names, zip(responses.values(), levels, strict=True), strict=True)),
            joint.least[:3],
            along=Along(across, first.unknown.amount),
            titles=(story.title, words.answer()[0]),
        )
        caption = "Each species' result as a share of its own goal, with its 95% confidence band."
        return (sure.drawn(story) if sure else {}) | {"standard": (caption, figure)}

    return Findings(story, summary, lambda: tables, draw)
