"""What a report says, from its summary to its references."""

import json
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib import resources
from typing import NamedTuple

from shad_abm.common.notes import Gravity, Note, gravest_first
from shad_abm.common.plain import listed
from shad_abm.findings import labels
from shad_abm.findings.assumed import assumptions
from shad_abm.findings.report.appendix import add_appendices
from shad_abm.findings.report.document import Document
from shad_abm.findings.report.results import Result
from shad_abm.findings.report.rivers import Uses, add_river
from shad_abm.findings.report.species import cases_of, each_species, species_topics
from shad_abm.findings.species_notes import as_run, life_history_sources, validation
from shad_abm.river.river import without_words
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM
from shad_abm.scenario.management import BY_DAM

_WORDS = tomllib.loads((resources.files(__package__) / "words.toml").read_text("utf-8"))
_QUOTED_PARAGRAPHS = 6
_OF_OBSERVATIONS = ("counts", "tags")
_ASSUMED = {Gravity.CAUTION: "Cautions", Gravity.REMARK: "Assumptions"}


def fill(document: Document, results: Sequence[Result]) -> None:
    rivers: dict[str, Uses] = {}
    for result in results:
        if result.river and result.settings:
            key = json.dumps(without_words(result.river.document()), default=str)
            uses = rivers.setdefault(key, Uses(result.river))
            uses.varied |= set(result.record.get("varied") or ())
            for settings in cases_of(result):
                uses.cases.setdefault(labels.species(settings), []).append(settings)
    told = list(map(_told, results))

    _summary(document, told)
    if rivers:
        document.section("The river" + "s" * (len(rivers) > 1))
        for uses in rivers.values():
            add_river(document, uses)
    document.section("Methods")
    document.add("text", dict.fromkeys(_said("methods", results)))
    document.section("Results")
    # What is true of several results is said once, among the assumptions.
    times = Counter(note for each in told for note in each.notes)
    shared: dict[str, list[Note]] = {}
    for each in told:
        alone = [note for note in each.notes if times[note] == 1 and len(told) > 1]
        section = _result(document, each, alone)
        shared[section] = [note for note in each.notes if note not in alone]
    _assumptions_and_limits(document, told, shared)
    _references(document, results, list(rivers.values()))
    add_appendices(document, results)


class _Told(NamedTuple):
    """A result's notes, in the report's words."""

    result: Result
    grave: list[Note]
    notes: list[Note]
    assumed: dict[Note, list[str]]  # its river's other assumptions, with the species of each
    checks: list[Note]  # what has been checked of the model on its river


def _told(result: Result) -> _Told:
    def heard(said: str) -> Note:
        return result.voice.heard_as(result.understood(said))

    own = list(map(result.voice.heard_as, result.story.all_notes))
    assumed: dict[Note, list[str]] = {}
    checks = []
    for settings in cases_of(result):
        assert result.river is not None
        checks.append(heard(validation(result.river, settings)))
        for note in map(heard, assumptions(result.river, settings)):
            # The result's own notes have the most pressing, unless an earlier release made it.
            if not any(said.endswith(note) for said in own):
                assumed.setdefault(note, []).append(labels.species(settings))
    grave = gravest_first(n for n in (*own, *assumed) if n.gravity is Gravity.GRAVE)
    notes = gravest_first(note for note in own if note and note not in (*grave, *checks))
    return _Told(result, grave, notes, {n: s for n, s in assumed.items() if n not in grave}, checks)


def _summary(document: Document, told: Sequence[_Told]) -> None:
    document.section("Summary")
    results = [each.result for each in told]
    several = len({result.river.name for result in results if result.river}) > 1
    mixed = len(_species_names(results)) > 1
    of_all = [note for note in told[0].grave if all(note in each.grave for each in told)]
    document.add("warning", of_all)
    for result, grave, *_ in told:
        story, voice = result.story, result.voice
        where = [f"{result.river.name}."] if result.river and several else []
        if mixed and result.river:  # A question does not always name its species. A title does.
            where = [f"{story.title}."]
        more = ["The results give the rest."] * (len(story.answer) > _QUOTED_PARAGRAPHS)
        document.add("lead", " ".join([*where, voice(story.question)]))
        document.add("warning", [note for note in grave if note not in of_all])
        document.add("answer", " ".join([*voice.each(story.answer[:_QUOTED_PARAGRAPHS]), *more]))
    how_to_read = dict.fromkeys(_said("summary", results))
    observed = {result.kind in _OF_OBSERVATIONS for result in results}
    nature = "nature" if True not in observed else "mixed" if False in observed else "observed"
    document.add("text", " ".join([*how_to_read, _WORDS[nature]]))


def _species_names(results: Iterable[Result]) -> set[str]:
    return {labels.species(settings) for result in results for settings in each_species(result)}


def _result(document: Document, told: _Told, notes: list[Note]) -> str:
    """Add a result's section, and give its number."""
    result, story, voice = told.result, told.result.story, told.result.voice
    number = document.subsection(story.title)
    document.add("warning", result.stored.warnings)  # A reader does not know which folder this is.
    document.add("text", voice.each([story.question, *story.reading]))
    document.add("warning", told.grave)
    document.add("answer", voice.each(story.answer))
    figures = [(voice(caption), png) for caption, png in result.figures]
    document.exhibits(figures, [table.in_voice(voice) for table in story.tables])
    document.add("lead", ["These notes apply to this result:"] * bool(notes))
    document.add("bullet", notes)
    return number


def _assumptions_and_limits(
    document: Document, told: Sequence[_Told], shared: dict[str, list[Note]]
) -> None:
    """`shared` holds each result's section number, with the notes that it left to be said here."""
    results = [each.result for each in told]
    limits = _said("limits", results)
    holds_in: dict[Note, dict[str, None]] = {}
    holds_for: dict[Note, dict[str, None]] = {}
    for each, (section, notes) in zip(told, shared.items(), strict=True):
        result = each.result
        limits += result.voice.each(map(result.understood, result.record.get("limits", ())))
        limits += [f"{result.river.name}: {c}" for c in each.checks if c] if result.river else []
        for note, species in each.assumed.items():
            holds_for.setdefault(note, {}).update(dict.fromkeys(species))
        for note in (*notes, *each.assumed):
            holds_in.setdefault(note, {})[section] = None
    parts: dict[str, list[str]] = {heading: [] for heading in _ASSUMED.values()}
    everyone = _species_names(results)
    for note, at in sorted(holds_in.items(), key=lambda each: -len(each[1])):
        whose = holds_for.get(note, everyone)
        scope = [f"in section{'s' * (len(at) > 1)} {listed(at)}"] * (len(at) < len(told))
        scope += [f"for {listed(whose)}"] * (len(whose) < len(everyone))
        if note not in limits:
            said = f"{labels.capitalized(', '.join(scope))}: {note}" if scope else note
            parts[_ASSUMED[note.gravity]].append(said)
    document.section("Assumptions and limits")
    for heading, sentences in (parts | {"Limits": limits}).items():
        if sentences:
            document.subsection(heading)
            document.add("bullet", dict.fromkeys(sentences))


def _topics(result: Result) -> Iterator[str]:
    """The keys of words.toml that bear on a result."""
    if (settings := result.settings) is not None:
        yield from ("model", f"timing_{settings.timing_rule}")
        yield from ["fit", "from_a_fit"] * (settings.fit is not None)
        varied = result.record.get("varied") or ()  # One option may bring works of its own.
        changing = (
            *(change.values for change in settings.changes),
            *(t.values for t in settings.triggers),
        )
        used = {name for name, value in settings if name in BY_DAM and value}
        used |= {label.partition(".")[0] for label in varied}.union(*changing)
        by_flow = settings.discharge is not None or "discharge" in varied
        yield from ["works"] * (by_flow and bool(used & {"turbines", "changes"}))
        yield from ["eventual_passage"] * ("eventual_passage" in used)
        yield from ["fishways"] * bool(used & set(FISHWAY_BY_DAM) - {"eventual_passage"})
        yield from ["triggers"] * bool(settings.triggers or "triggers" in varied)
    yield from species_topics(result)
    yield result.kind
    yield from ["assurance"] * bool(result.stored.summary.get("assurance"))
    if result.kind == "tags":
        yield f"tags_{result.record['asked'].get('method')}"


def _said(part: str, results: Sequence[Result]) -> list[str]:
    topics = {topic for result in results for topic in _topics(result)}
    return [
        " ".join(text.split())
        for key, words in _WORDS["topics"].items()
        if key in topics
        for text in words.get(part, ())
    ]


def _references(document: Document, results: Sequence[Result], rivers: list[Uses]) -> None:
    cited = sorted({_WORDS["references"][key] for key in _said("cites", results)})
    if cited:
        document.section("References")
        document.add("text", cited)
    for uses in rivers:
        river, sources = uses.river, []
        for settings, *_ in uses.cases.values():
            in_appendix = life_history_sources(settings)  # They speak of parameters by name.
            sources += [s for s in as_run(river, settings).sources if s not in in_appendix]
        document.add("lead", [f"{river.name}: its description has these sources."] * bool(sources))
        document.add("bullet", dict.fromkeys(sources))
