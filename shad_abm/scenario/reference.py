"""The parameter reference, generated from the declarations."""

import math
from importlib import import_module
from typing import Any

from shad_abm.common.names import match
from shad_abm.common.plain import setting, wrapped
from shad_abm.environment.climate import Climate
from shad_abm.lifecycle.larval.options import LarvalOptions
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.nutrients import Nutrients
from shad_abm.lifecycle.sea import Sea
from shad_abm.parameters.declare import ALL, Declared, choices_of, declaration
from shad_abm.scenario.fishway_settings import Fishways
from shad_abm.scenario.management import BY_CHANNEL, BY_DAM, BY_UNIT, Management
from shad_abm.scenario.settings import Options
from shad_abm.works.parameters import DamWorks, WorksOptions
from shad_abm.works.turbines import Passage

COMPANIONS = ("stocking", "coast", "salmon", "larvae")
_GROUPS: dict[str, type[Declared]] = {
    "Management": Management,
    "The projection": Options,
    "Climate": Climate,
    "Life history": LifeHistory,
    "Sea temperature": Sea,
    "Biomass and nutrients": Nutrients,
    "Larval survival": LarvalOptions,
    "A fishway": Fishways,
    "A dam's works": DamWorks,
    "All dams with works": WorksOptions,
}
_SET_BY = dict.fromkeys(BY_DAM, "dam") | dict.fromkeys(BY_CHANNEL, "channel")
_SET_BY |= dict.fromkeys(BY_UNIT, "unit")


def groups(companion: str | None = None) -> dict[str, type[Declared]]:
    """The parameters of the main model, or of a companion, by title."""
    if companion is None:
        return _GROUPS
    if companion == "turbine":  # Its report lists its inputs, as a companion's does.
        return {companion: Passage}
    companion = match("companion model", companion, COMPANIONS)
    return {companion: import_module(f"shad_abm.companions.{companion}.parameters").Parameters}


def declarations(companion: str | None = None) -> dict[str, dict[str, Any]]:
    found = {}
    for title, group in groups(companion).items():
        defaults = group().model_dump(mode="json")
        for name, field in group.model_fields.items():
            declared, default = declaration(group, name), defaults[name]
            assert declared is not None
            found[name] = {
                "group": title,
                "description": field.description,
                "set_by": None if companion else _SET_BY.get(name),
                "default": default.get(ALL, default or None)
                if isinstance(default, dict)
                else default,
                "unit": declared.unit,
                "bounds": list(declared.bounds) if math.isfinite(declared.bounds[0]) else None,
                "choices": list(choices_of(group, name)) or None,
                "source": declared.source,
            }
    return found


def _worded(entry: dict[str, Any]) -> tuple[str, str, str]:
    """The meaning, the default and the allowed values."""
    meaning = entry["description"] + (f"; by {entry['set_by']}" if entry["set_by"] else "")
    default = "none" if entry["default"] in (None, []) else setting(entry["default"])
    allowed = ", ".join(entry["choices"] or ())
    if entry["bounds"]:
        allowed = "{:,.15g} to {:,.15g} {}".format(*entry["bounds"], entry["unit"]).strip()
    return meaning, default, allowed


def as_text(companion: str | None = None) -> str:
    lines = []
    for title in groups(companion):
        lines += ["", title.upper()]
        for name, entry in declarations(companion).items():
            if entry["group"] == title:
                meaning, default, allowed = _worded(entry)
                lines.append(f"{name} = {default}")
                lines.append(wrapped(f"{meaning} ({allowed})." if allowed else meaning, "    "))
    return "\n".join(lines[1:])


def as_markdown(introduction: str) -> str:
    lines = [introduction.rstrip()]
    for title in _GROUPS:
        lines += ["", f"## {title}", "", "| Name | Meaning | Default | Allowed | Source |"]
        lines.append("|---|---|---|---|---|")
        for name, entry in declarations().items():
            if entry["group"] == title:
                cells = (f"`{name}`", *_worded(entry), entry["source"])
                lines.append("| " + " | ".join(cells).replace("*", r"\*") + " |")
    return "\n".join(lines)
