"""What a report says, from its summary to its references."""

import io
import json
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import resources

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted, listed
from shad_abm.findings import labels
from shad_abm.findings.assumed import assumptions
from shad_abm.findings.findings import Shown
from shad_abm.findings.report.appendix import add_appendices
from shad_abm.findings.report.document import Document
from shad_abm.findings.report.prose import Prose
from shad_abm.findings.report.results import Result
from shad_abm.findings.report.species import as_its_river, each_species, species_topics
from shad_abm.findings.species_notes import as_run, life_history_sources, validation
from shad_abm.river.habitat import FISH
from shad_abm.river.report import amount, habitat_in_words
from shad_abm.river.river import River
from shad_abm.river.schematic import unit_starts
from shad_abm.scenario.layers import defaults_beneath
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species_layer import potentials

_WORDS = tomllib.loads((resources.files(__package__) / "words.toml").read_text("utf-8"))
_QUOTED_PARAGRAPHS = 6
_OF_OBSERVATIONS = ("counts", "tags")
_Uses = tuple[River, dict[str, Settings]]  # a river, and settings for each species on it
_Told = Sequence[tuple[Result, Prose]]


def fill(document: Document, results: Sequence[Result]) -> None:
    told = [(result, Prose(result)) for result in results]
    rivers: dict[str, _Uses] = {}
    for result in results:
        if result.river and result.settings:
            key = json.dumps(result.river.document(), default=str)
            _, species = rivers.setdefault(key, (result.river, {}))
            for settings in each_species(result):
                species.setdefault(labels.species(settings), settings)
    notes = [prose.each(result.story.notes) for result, prose in told]

    _summary(document, told)
    if rivers:
        document.section("The river" + "s" * (len(rivers) > 1))
        for river, species in rivers.values():
            _river(document, river, species)
    document.section("Methods")
    document.add("text", dict.fromkeys(_said("methods", results)))
    document.section("Results")
    # What is true of several results is said once, among the assumptions.
    times = Counter(note for each in notes for note in each)
    shared: dict[str, list[str]] = {}
    for (result, prose), own in zip(told, notes, strict=True):
        alone = [note for note in own if times[note] == 1 and len(told) > 1]
        section = _result(document, result, prose, alone)
        shared[section] = [note for note in own if note not in alone]
    _assumptions_and_limits(document, told, shared)
    _references(document, results, list(rivers.values()))
    add_appendices(document, told)


def _summary(document: Document, told: _Told) -> None:
    document.section("Summary")
    several = len({result.river.name for result, _ in told if result.river}) > 1
    mixed = len(_species_names(told)) > 1
    for result, prose in told:
        story = result.story
        where = [f"{result.river.name}."] if result.river and several else []
        if mixed and result.river:  # A question does not always name its species. A title does.
            where = [f"{story.title}."]
        more = ["The results give the rest."] * (len(story.answer) > _QUOTED_PARAGRAPHS)
        document.add("lead", " ".join([*where, prose(story.question), *prose.each(story.lead)]))
        document.add("answer", " ".join([*prose.each(story.answer[:_QUOTED_PARAGRAPHS]), *more]))
    how_to_read = dict.fromkeys(_said("summary", [result for result, _ in told]))
    observed = {result.kind in _OF_OBSERVATIONS for result, _ in told}
    nature = "nature" if True not in observed else "mixed" if False in observed else "observed"
    document.add("text", " ".join([*how_to_read, _WORDS[nature]]))


def _species_names(told: _Told) -> set[str]:
    return {labels.species(settings) for result, _ in told for settings in each_species(result)}


def _river(document: Document, river: River, species: dict[str, Settings]) -> None:
    from shad_abm.visualization.figures.river import plot_river  # matplotlib is slow to load.

    dams = counted(sum(barrier.kind == "dam" for barrier in river.barriers.values()), "dam")
    document.add(
        "text",
        f"{river.name} is modelled as {len(river.graph):,} km of river with {dams}. "
        f"Its habitat is divided into {counted(len(river.units), 'production unit')}, each a "
        "stretch of river that can produce a stated number of adults.",
    )
    usual = {name: defaults_beneath(river, settings) for name, settings in species.items()}
    seen = {name: as_its_river(river, settings) for name, settings in usual.items()}
    figures = []
    for own in {id(each): each for each in seen.values()}.values():
        with suppress(InputError):  # A river too large to draw still has its tables.
            png = io.BytesIO()
            plot_river(own, ids=False).savefig(png, format="png", dpi=150)
            whose = listed(name for name, each in seen.items() if each is own)
            caption = f"{river.name}: its barriers and its habitat for {whose}, from the mouth up."
            figures.append((caption, png.getvalue()))
    starts = {unit: km for (_, km), unit in unit_starts(river.graph).items()}
    columns = {"Starts at km": [f"{starts[id_]:,}" for id_ in river.units]}
    for name, own in seen.items():
        if own.file.habitat_unit != FISH:
            heading = f"Habitat of {name}, {habitat_in_words(own)}"
            columns[heading] = [amount(unit.habitat) for unit in own.units.values()]
        adults = potentials(river, usual[name])
        columns[f"Adults that it can produce: {name}"] = [f"{n:,.0f}" for n in adults]
    units = list(zip((unit.name for unit in river.units.values()), *columns.values(), strict=True))
    habitat = Shown(f"{river.name}: habitat", ["Production unit", *columns], units)
    barriers = [_dams(river, settings) for settings in usual.values()]
    alike = all(table.rows == barriers[0].rows for table in barriers)
    barriers = (
        [
            replace(t, caption=f"{t.caption} ({name})")
            for t, name in zip(barriers, usual, strict=True)
        ]
        if not alike
        else barriers[:1]
    )
    document.exhibits(figures, [*barriers, habitat])


def _dams(river: River, usual: Settings) -> Shown:
    perfect = Settings()
    names = ("upstream", "downstream", "juvenile_downstream")
    at = {name: labels.rates(river, usual, name) for name in names}
    # Where a river gives no rates, its dams are not perfect: each study states its own.
    if at == {name: labels.rates(river, perfect, name) for name in names}:
        at = {}
    rows = [
        [barrier.name, labels.capitalized(barrier.kind), f"{barrier.km:,}"]
        + [labels.amount(name, by[id_]) if id_ in by else "-" for name, by in at.items()]
        for id_, barrier in river.barriers.items()
    ]
    rates = [labels.capitalized(labels.label_of(Settings, name)) for name in at]
    own = ", with the rates that they have unless a result states others" * bool(at)
    return Shown(f"{river.name}: barriers{own}", ["Name", "Kind", "River km", *rates], rows, 2)


def _result(document: Document, result: Result, prose: Prose, notes: list[str]) -> str:
    """Add a result's section, and give its number."""
    story = result.story
    number = document.subsection(story.title)
    document.add("warning", result.stored.warnings)  # A reader does not know which folder this is.
    document.add("text", [prose(story.question), *prose.each([*story.reading, *story.lead])])
    document.add("answer", prose.each(story.answer))
    document.exhibits([(prose(caption), png) for caption, png in result.figures], story.tables)
    document.add("lead", ["These notes apply to this result:"] * bool(notes))
    document.add("bullet", notes)
    return number


def _assumptions_and_limits(document: Document, told: _Told, shared: dict[str, list[str]]) -> None:
    """`shared` holds each result's section number, with the notes that it left to be said here."""
    limits = _said("limits", [result for result, _ in told])
    holds_in: dict[str, dict[str, None]] = {}
    holds_for: dict[str, dict[str, None]] = {}
    checks = set()
    for (result, prose), (section, notes) in zip(told, shared.items(), strict=True):
        limits += prose.each(result.record.get("limits", ()))
        for settings in each_species(result):
            assert result.river is not None
            for note in prose.each(assumptions(result.river, settings)):
                holds_for.setdefault(note, {})[labels.species(settings)] = None
                notes = [*notes, note]
            checks.add(checked := prose(validation(result.river, settings)))
            limits += [f"{result.river.name}: {checked}"] * bool(checked)
        for note in notes:
            holds_in.setdefault(note, {})[section] = None
    assumed, everyone = [], _species_names(told)
    for note, at in sorted(holds_in.items(), key=lambda each: -len(each[1])):
        whose = holds_for.get(note, everyone)
        scope = [f"in section{'s' * (len(at) > 1)} {listed(at)}"] * (len(at) < len(told))
        scope += [f"for {listed(whose)}"] * (len(whose) < len(everyone))
        if note not in checks:
            assumed.append(f"{labels.capitalized(', '.join(scope))}: {note}" if scope else note)
    document.section("Assumptions and limits")
    for heading, sentences in (("Assumptions", assumed), ("Limits", limits)):
        if sentences:
            document.subsection(heading)
            document.add("bullet", dict.fromkeys(sentences))


def _topics(result: Result) -> Iterator[str]:
    """The keys of words.toml that bear on a result."""
    if (settings := result.settings) is not None:
        yield from ("model", f"timing_{settings.timing_rule}")
        yield from ["fit", "from_a_fit"] * (settings.fit is not None)
        varied = result.record.get("varied") or ()  # One option may bring works of its own.
        yield from ["works"] * (settings.discharge is not None or "discharge" in varied)
    yield from species_topics(result)
    yield result.kind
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


def _references(document: Document, results: Sequence[Result], rivers: list[_Uses]) -> None:
    cited = sorted({_WORDS["references"][key] for key in _said("cites", results)})
    if cited:
        document.section("References")
        document.add("text", cited)
    for river, species in rivers:
        sources = []
        for settings in species.values():
            in_appendix = life_history_sources(settings)  # They speak of parameters by name.
            sources += [s for s in as_run(river, settings).sources if s not in in_appendix]
        document.add("lead", [f"{river.name}: its description has these sources."] * bool(sources))
        document.add("bullet", dict.fromkeys(sources))
