"""What it takes to check a report: the parameters, the commands and the hashes."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from shad_abm.common.plain import fish, listed, setting
from shad_abm.common.version import __version__
from shad_abm.experiment.results import PARTS
from shad_abm.findings import labels
from shad_abm.findings.assumed import starts_from
from shad_abm.findings.findings import Shown
from shad_abm.findings.report.document import Document
from shad_abm.findings.report.results import Result
from shad_abm.findings.report.species import each_species
from shad_abm.findings.species_notes import life_history_sources
from shad_abm.findings.stored import Stored, some
from shad_abm.parameters.declare import ALL
from shad_abm.scenario.layers import defaults_beneath, restore, river_defaults
from shad_abm.scenario.management import BY_PLACE
from shad_abm.scenario.reference import declarations, groups
from shad_abm.scenario.request import prepare
from shad_abm.scenario.settings import Settings

_STATED = {
    "seed": "Random seed",
    "replicates": "Replicates of each case",
    "spawner_class": "Spawners",
}
_HEADINGS = ["Parameter", "Value", "Source of this value", "Default, and its source", "In results"]
_LONGEST_VALUE = 600
_FIGURES = 7  # as many as anyone types, and fewer than a change of units leaves
_AUTHOR = "The author"
_OF_THE_SPECIES = "The species, on this river"


def add_appendices(document: Document, told: Sequence[Result]) -> None:
    document.section("Parameters that differ from the defaults", appendix=True)
    document.add(
        "text",
        "Every other parameter has its default, which the command “shad-abm parameters” lists. "
        "Each result's folder records them all.",
    )
    used: dict[tuple[str, ...], list[str]] = {}
    for number, result in enumerate(told, 1):
        for row in _parameters(result):
            used.setdefault(row, []).append(str(number))
    order = list(dict.fromkeys(name for name, *_ in used))
    rows = [
        [f"{name}: {meaning}", value, source, default, ", ".join(numbers)][: 4 + (len(told) > 1)]
        for (name, meaning, value, source, default), numbers in sorted(
            used.items(), key=lambda item: order.index(item[0][0])
        )
    ]
    headings = _HEADINGS[: 4 + (len(told) > 1)]
    document.table(Shown("The parameters, by name", headings, rows, len(headings)))
    species = [settings for result in told for settings in each_species(result)]
    sources = dict.fromkeys(said for each in species for said in life_history_sources(each))
    document.add("lead", ["The species' values have these sources."] * bool(sources))
    document.add("bullet", sources)

    document.section("Commands and hashes", appendix=True)
    document.add(
        "text",
        f"This report was written by shad-abm {__version__}. The command “shad-abm repeat FOLDER” "
        "runs a result again, and says whether it came out the same. A file's SHA-256 hash changes "
        "if anything in the file does, so the hashes below show whether a folder is the one that "
        "this report was made from.",
    )
    for number, result in enumerate(told, 1):
        record = result.record
        document.subsection(f"Result {number}. {result.story.title}")
        document.add("warning", result.stored.warnings)
        folder = result.stored.folder.resolve().name
        if command := record.get("command"):
            document.add("command", command)
        else:
            document.add("lead", "Its command was not recorded. This one repeats it:")
            document.add("command", shlex.join(["shad-abm", "repeat", folder]))
        stated = {label: record.get(key) for key, label in _STATED.items()}
        if result.kind == "standard" and (most := result.stored.summary.get("replicates")):
            del stated[_STATED["replicates"]]  # A search adds replicates near its answer.
            stated["Most replicates of any value"] = most
        facts = (
            ("Folder", folder),
            *((label, str(value)) for label, value in stated.items() if value is not None),
            ("Computed with", ", ".join(f"{name} {v}" for name, v in record["versions"].items())),
            ("Check of the files", _checked(result.stored)),
            *_hashes(result.stored),
        )
        document.table(Shown("Provenance", ["Item", "Value"], facts, 2))


def _checked(stored: Stored) -> str:
    if stored.altered:
        return f"Altered since the results were computed: {some(stored.altered)}"
    if stored.record.has_seal:
        return "Every file matches the hash that was recorded with the results"
    return "Not possible: the folder records no hashes, as those of release 0.1.0 did not"


def _hashes(stored: Stored) -> Iterator[tuple[str, str]]:
    for name, hash_ in stored.hashes.items():
        if not name.startswith(f"{PARTS}/"):  # There may be thousands. The manifest has theirs.
            yield f"SHA-256 of {name}", hash_
    call = stored.record.get("call") or {}
    for path, copy in call.get("files", {}).items():
        yield f"SHA-256 of the input {PurePosixPath(path).name}", copy["sha256"]


def _parameters(result: Result) -> Iterator[tuple[str, ...]]:
    record, asked = result.record, result.record.get("asked", {})
    if not record["parameters"]:  # It read a table, and ran no model.
        return
    if result.river is None or "by_species" not in asked:
        yield from _of_a_case(
            result, record["parameters"], result.settings, record.get("varied", ())
        )
        return
    rows: dict[tuple[str, ...], list[str]] = {}
    for parameters in asked["by_species"]:
        settings = restore(result.river, parameters)
        for row in _of_a_case(result, parameters, settings, asked.get("solved", ())):
            rows.setdefault(row, []).append(labels.species(settings))
    for (name, meaning, words, *sources), whose in rows.items():
        shared = len(whose) == len(asked["by_species"])
        yield name, meaning, words if shared else f"For {listed(whose)}: {words}", *sources


def _of_a_case(
    result: Result, parameters: dict[str, Any], settings: Settings | None, varied: Sequence[str]
) -> Iterator[tuple[str, ...]]:
    companion = None if result.river else result.kind
    declared, record = declarations(companion), result.record
    defaults: dict[str, Any] = {}
    for group in groups(companion).values():
        defaults |= {n: f.get_default() for n, f in group.model_fields.items()}
        if not any(field.is_required() for field in group.model_fields.values()):
            defaults |= group().model_dump(mode="json")
    sources, of_each = {}, []
    if result.river and settings:
        beneath = {"The river file": river_defaults(result.river)}
        beneath[_OF_THE_SPECIES] = defaults_beneath(result.river, settings)
        for name in result.river.file.scenarios:
            # A value that was typed may happen to be a scenario's, so the command must name it.
            named = re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", record.get("command") or "")
            if named and starts_from(name, result.river, settings) and not settings.fit:
                beneath[f"The river file's scenario “{name}”"] = prepare(
                    result.river, name
                ).settings
        sources = {name: each.model_dump(mode="json") for name, each in beneath.items()}
        usual = (defaults_beneath(result.river, each) for each in each_species(result))
        of_each = [each.model_dump(mode="json") for each in usual]
    drawn = varied if result.kind == "fit" else ()
    if settings and settings.fit:
        drawn = ("fit", "first_year", *settings.fit.names)
    fitted = {label.partition(".")[0] for label in drawn}
    for name, value in parameters.items():
        places = [v.partition(".")[2] for v in varied if v.partition(".")[0] == name]
        if value == defaults.get(name) and not places:
            continue
        source = _AUTHOR if name == "species" else _source(name, value, sources, defaults)
        value = _in_calendar(name, value, parameters)
        words = _words(value)
        if name == "first_year" and result.kind == "fit":
            source = "The first year that was observed"
        elif name == "changes" and result.kind == "fit":
            if any("@" in unknown for unknown in result.stored.summary["parameters"]):
                source += ". Where the fit estimated a later rate, this was only its first guess"
        elif name == "years" and settings and settings.first_year != 1:
            words += f", to {settings.calendar(settings.years)}"
        elif name == "target" and (share := _share_of_undammed(result, settings)):
            words, source = (
                f"About {fish(value)}",
                f"The study: {share} of the undammed river's run",
            )
        if places and result.kind == "compare":
            options = record["asked"]["scenarios"].values()
            values = [_in_calendar(name, each.get(name), each) for each in options]
            own = [each.get(name) for each in of_each]
            differ_by_species = name != "species" and len(own) > 1 and all(v in own for v in values)
            words, source = (
                _by_option(values),
                _OF_THE_SPECIES if differ_by_species else _AUTHOR,
            )
        elif places:
            marked = {place or ALL: "varied" for place in places}
            words = _words(value | marked) if isinstance(value, dict) else "varied"
            kept = name in BY_PLACE and ALL not in marked
            source = _source(name, value | marked, sources, defaults) if kept else _AUTHOR
        if name in fitted:
            source = "The fit" + ", and at other places the river file or the author" * (
                name in BY_PLACE
            )
            if not places and name not in ("fit", "first_year"):
                words, source = _words(_rounded(value)), f"{source}; a median of its draws"
        entry = declared.get(name) or {"description": "", "unit": "", "default": None, "source": ""}
        meaning = entry["description"] + f" ({entry['unit']})" * bool(entry["unit"])
        default = "; ".join(filter(None, [_words(entry["default"]), entry["source"]]))
        yield name, meaning, words, source, default


def _source(
    name: str, value: Any, sources: Mapping[str, Mapping[str, Any]], defaults: Mapping[str, Any]
) -> str:
    """Who gave a value. One that is set place by place may have a source for each."""
    for whose, values in sources.items():
        if values.get(name) == value:
            return whose
    if name not in BY_PLACE or not isinstance(value, dict):
        return _AUTHOR
    places: dict[str, list[str]] = {}
    for place, each in value.items():
        if (defaults.get(name) or {}).get(place) != each:
            theirs = (w for w, values in sources.items() if values[name].get(place) == each)
            places.setdefault(next(theirs, _AUTHOR), []).append(place)
    if places.keys() <= {_AUTHOR}:
        return _AUTHOR
    return ". ".join(f"{whose} ({', '.join(ids)})" for whose, ids in places.items())


def _in_calendar(name: str, value: Any, parameters: Mapping[str, Any]) -> Any:
    """A record counts the years of its changes from 1, whatever the year in which it starts."""
    if name != "changes" or not value:
        return value
    before = parameters.get("first_year", 1) - 1
    return [change | {"year": change["year"] + before} for change in value]


def _share_of_undammed(result: Result, settings: Settings | None) -> str:
    """The share of the undammed run from which a search made its target, if it did."""
    summary = result.stored.summary
    if settings and "by_species" in summary:
        summary = summary["by_species"].get(labels.species_id(settings), {})
    share = summary.get("share_of_undammed") if summary.get("goal") == "run" else None
    return f"{100 * share:.4g}%" if share else ""


def _rounded(value: Any, figures: int = 3) -> Any:
    """By default, to the figures that an estimate can bear. The folder's record has them all."""
    if isinstance(value, dict):
        return {place: _rounded(each, figures) for place, each in value.items()}
    return float(f"{value:.{figures}g}") if isinstance(value, float) else value


def _by_option(values: Sequence[object]) -> str:
    options: dict[str, list[str]] = {}
    for number, value in enumerate(values, 1):
        options.setdefault(_words(value), []).append(str(number))
    if len(options) == 1:
        return next(iter(options))
    return ". ".join(
        f"Option{'s' * (len(numbers) > 1)} {listed(numbers)}: {words}"
        for words, numbers in options.items()
    )


def _words(value: object) -> str:
    if isinstance(value, dict) and isinstance(value.get("name"), str):  # A file, stored whole.
        return value["name"]
    words = "none" if value in (None, [], {}) else setting(_rounded(value, _FIGURES))
    return words if len(words) <= _LONGEST_VALUE else "too long to list; see the folder's record"
