"""Scenario files, and how a river, a scenario and further arguments become one request."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, unknown
from shad_abm.environment.record import read_record
from shad_abm.files.reading import read_toml, versioned
from shad_abm.parameters.declare import field_name, whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.river.river import River, built_in_rivers, load_river
from shad_abm.scenario.layers import check, named, overlay, resolve
from shad_abm.scenario.settings import Settings

FORMAT_VERSION = 1
MOST_REPLICATES = 100_000
MOST_WORKERS = 256
_USUAL_RIVER = "penobscot"
_KINDS: dict[str, Any] = {
    **dict.fromkeys(("name", "description", "scenario", "out"), str),
    "river": (str, Mapping),
    "track": bool,
    **dict.fromkeys(("replicates", "seed", "workers"), object),
}
_SYNONYMS = {"agents": "n_agents"}

RiverLike = River | str | os.PathLike[str] | Mapping[str, Any] | None


class Request(NamedTuple):
    river: River
    settings: Settings
    # What a scenario file says beside parameters: name, replicates, seed, workers, out, track.
    stated: dict[str, Any]
    earlier: Settings  # before the arguments

    def choose(self, name: str, given: Any, otherwise: Any = None) -> Any:
        """An argument wins over the scenario file."""
        return self.stated.get(name, otherwise) if given is None else given


def prepare(river: RiverLike, scenario: object, parameters: Mapping[str, Any]) -> Request:
    """Open and check all that a run needs."""
    parameters = _with_record(parameters, Path())
    if not (isinstance(scenario, Mapping) or is_scenario_file(scenario)):
        opened = load_river(_USUAL_RIVER if river is None else river)
        return Request(opened, resolve(opened, scenario, parameters), {}, named(opened, scenario))

    path = None if isinstance(scenario, Mapping) else Path(str(scenario)).expanduser()
    folder, place = path.parent if path else Path(), path or "scenario"
    opened_first = None if river is None else load_river(river)
    with located(place):
        stated, values = _split(_document(path or scenario), folder)
        opened = opened_first or load_river(river_beside(stated.get("river", _USUAL_RIVER), folder))
        base = resolve(opened, stated.get("scenario"), {})
        replaced = {"temperature"} if parameters.get("temperature") else set()
        values = _with_record({k: v for k, v in values.items() if k not in replaced}, folder)
        settings = overlay(base, values, opened)
        # With further arguments, only the whole has to hold together.
        if all(value is None for value in parameters.values()):
            check(settings, opened)
    return Request(opened, resolve(opened, settings, parameters), stated, settings)


def is_scenario_file(scenario: object) -> bool:
    if isinstance(scenario, str):
        like_a_path = any(mark in scenario for mark in "./\\")
        exists = os.path.isfile(scenario)  # noqa: PTH113 (it never raises)
        return scenario.casefold().endswith(".toml") or (like_a_path and exists)
    return isinstance(scenario, os.PathLike)


def _document(source: Any) -> Mapping[str, Any]:
    if isinstance(source, Mapping):
        return versioned({**source, "format_version": FORMAT_VERSION}, FORMAT_VERSION)
    document = read_toml(source)
    if any(folded(key) == "channels" for key in document):
        raise InputError("this is a river file. Give it as the river, not as the scenario.")
    return versioned(document, FORMAT_VERSION)


def _split(document: Mapping[str, Any], folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the file says of the run, and its parameters."""
    names = {folded(name): name for name in (*_KINDS, *Settings.model_fields)} | _SYNONYMS
    found: dict[str, Any] = {}
    for key, value in document.items():
        if folded(key) == "overwrite":
            raise InputError("a file cannot ask to overwrite results. Give --overwrite instead.")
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
    return path if path.suffix or path.is_file() else river


def _with_record(parameters: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The parameters, with any gauge record read."""
    values = {}
    for key, value in parameters.items():
        if field_name(Settings, key) == "temperature":
            with located("temperature"):
                value = read_record(value, folder)
        values[key] = value
    return values
