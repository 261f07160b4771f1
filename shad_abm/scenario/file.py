"""Scenario files: what one says of the run, its river and its parameters."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from shad_abm.common.errors import InputError, located, unheard
from shad_abm.common.names import folded, unknown
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.inputs import is_file
from shad_abm.files.reading import read_toml, versioned
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.river.river import River, built_in_rivers, load_river
from shad_abm.scenario.settings import Settings

FORMAT_VERSION = 1
MOST_REPLICATES = 100_000
MOST_WORKERS = 256
_KINDS: dict[str, Any] = {
    **dict.fromkeys(("name", "description", "scenario", "out"), str),
    "river": (str, Mapping),
    "track": bool,
    **dict.fromkeys(("replicates", "seed", "workers"), object),
}
_SYNONYMS = {"agents": "n_agents"}


class ScenarioFile(NamedTuple):
    place: object  # what an error is said to be in
    folder: Path  # where the files that it names are looked for
    stated: dict[str, Any]  # name, river, scenario, replicates, seed, workers, out and track
    values: dict[str, Any]

    def river(self) -> River | None:
        with located(self.place):
            named = self.stated.get("river")
            return None if named is None else load_river(river_beside(named, self.folder))


def read_scenario(scenario: object) -> ScenarioFile | None:
    """A file, or a dict with a file's keys. None for anything else, such as a scenario's name."""
    if not (isinstance(scenario, Mapping) or is_scenario_file(scenario)):
        return None
    path = None if isinstance(scenario, Mapping) else Path(str(scenario)).expanduser()
    folder, place = path.parent if path else Path(), path or "scenario"
    with located(place):
        return ScenarioFile(place, folder, *_split(_document(path or scenario), folder))


def is_scenario_file(scenario: object) -> bool:
    if isinstance(scenario, str):
        like_a_path = any(mark in scenario for mark in "./\\")
        exists = is_file(scenario)
        return scenario.casefold().endswith(".toml") or (like_a_path and exists)
    return isinstance(scenario, os.PathLike)


def names_a_river(text: str) -> bool:
    """Whether this is a built-in river or a river file, where it might have been a scenario."""
    if not is_scenario_file(text):
        return folded(text) in map(folded, built_in_rivers())
    try:
        with unheard():  # Whoever uses it will warn.
            return _is_river(read_toml(Path(text).expanduser()))
    except InputError:
        return False


def _is_river(document: Mapping[str, Any]) -> bool:
    return any(folded(key) == "channels" for key in document)


def _document(source: Any) -> Mapping[str, Any]:
    if isinstance(source, Mapping):
        unsaid = not any(folded(key) == "formatversion" for key in source)
        source = {"format_version": FORMAT_VERSION, **source} if unsaid else source
        return versioned(source, FORMAT_VERSION)
    document = read_toml(source)
    if _is_river(document):
        raise InputError("this is a river file. Give it as the river, not as the scenario.")
    return versioned(document, FORMAT_VERSION)


def _split(document: Mapping[str, Any], folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the file says of the run, and its parameters."""
    names = {folded(name): name for name in (*_KINDS, *Settings.model_fields)} | _SYNONYMS
    found: dict[str, Any] = {}
    for key, value in document.items():
        if folded(key) == "overwrite":
            raise InputError(
                "a file cannot ask to overwrite results.",
                remedy=Phrase("Give {} instead.", Setting("overwrite", True)),
            )
        if folded(key) not in names:
            raise unknown("key", key, names.values(), "docs/scenarios.md lists them.")
        if names[folded(key)] in found:
            raise InputError(f"{names[folded(key)]} is given twice. Keep one.")
        found[names[folded(key)]] = value
    stated = {name: found.pop(name) for name in _KINDS if name in found}
    for name, value in stated.items():
        if not isinstance(value, _KINDS[name]) and not (
            name == "river" and isinstance(value, River)
        ):
            form = "true or false" if name == "track" else "text in quotes"
            raise InputError(f"{name}: {value!r} cannot be used. Write {form}.")
    for name, most in (("replicates", MOST_REPLICATES), ("workers", MOST_WORKERS)):
        if name in stated:
            stated[name] = whole_in(name, stated[name], (1, most))
    if "seed" in stated:
        seed = stated["seed"]
        stated["seed"] = as_seed(int(seed) if isinstance(seed, str) and seed.isdecimal() else seed)
    if "out" in stated:
        stated["out"] = folder / Path(stated["out"]).expanduser()
    return stated, found


def river_beside(river: Any, folder: Path) -> Any:
    """A river file is looked for beside the scenario file that names it."""
    if not isinstance(river, str) or folded(river) in map(folded, built_in_rivers()):
        return river
    path = folder / Path(river).expanduser()
    return path if path.suffix or is_file(path) else river
