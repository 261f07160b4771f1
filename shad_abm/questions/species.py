"""What `shad-abm species` says of a species: as data for JSON, and as text."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.common.notes import worded
from shad_abm.common.phrases import PYTHON, Command, Phrase, Setting, Voice
from shad_abm.common.plain import setting, table, wrapped
from shad_abm.findings.labels import capitalized
from shad_abm.lifecycle.life_history import USED_BY_FECUNDITY
from shad_abm.lifecycle.sea import SeaEffects
from shad_abm.parameters.declare import declaration
from shad_abm.river.importing.writing import toml_value
from shad_abm.scenario.species import Species, built_in_species, load_species
from shad_abm.scenario.species_file import BASES, FORMAT_VERSION, Biology, Group

_HOW_TO_EDIT = f"""\
# A species for Shad ABM. It runs as it is; replace its figures with yours.
# `shad-abm species show FILE` finds faults, and lists what the model read. To project the run,
# give this file as the species.
# docs/species.md describes every key. `fish` is the name under which river files give this
# species' habitat and its rates at dams.
#
# Each [[values]] heading starts a group of parameters that share a source and a basis, which is
# one of: {", ".join(BASES)}. When you change a figure, move it to a group of its own with
# your source. A group that names a region holds only there.
"""


def outline(species: Species) -> dict[str, Any]:
    return {
        "id": species.id,
        "name": species.name,
        "fish": species.fish,
        "description": species.file.description,
        "regions": {code: r.model_dump(mode="json") for code, r in species.regions.items()},
        "cautions": list(map(str, species.cautions)),
    }


def listing(voice: Voice = PYTHON) -> tuple[dict[str, Any], str]:
    """The built-in species, as data and as text."""
    all_ = [load_species(name) for name in built_in_species()]
    rows = [
        (s.id, s.file.description, ", ".join(s.regions if s.varies_by_region else ())) for s in all_
    ]
    text = table(("Species", "What it is", "Regions"), rows, left=3)
    advice = Phrase(
        "Give one with {}. {} lists its values and sources.",
        Setting("species"),
        Command("species show", "NAME"),
    ).worded(voice)
    return {"species": list(map(outline, all_))}, f"{text}\n\n{wrapped(advice)}"


def _groups(species: Species, region: str | None) -> Iterator[tuple[str, Group]]:
    for part in ("values", "coast"):
        for group in getattr(species.file, part):
            if region is None or group.region in (None, region):
                yield part, group


def description(species: Species, region: str | None = None) -> dict[str, Any]:
    """Every value with its meaning and its source; for one region, if that is given."""
    parts: dict[str, list[dict[str, Any]]] = {"values": [], "coast": []}
    for part, group in _groups(species, region):
        for name, value in group.values.items():
            entry = {"name": name, "value": value, **group.model_dump(exclude={"values"})}
            if part == "values" and (declared := declaration(Biology, name)):
                entry |= {"meaning": Biology.model_fields[name].description, "unit": declared.unit}
            parts[part].append(entry)
    return outline(species) | {"format_version": FORMAT_VERSION, **parts}


def description_text(species: Species, region: str | None = None, voice: Voice = PYTHON) -> str:
    groups = list(_groups(species, region))
    counts: Counter[str] = Counter(group.basis for _, group in groups for _ in group.values)
    tally = "; ".join(f"{counts[basis]} {meaning}" for basis, meaning in BASES.items())
    name = capitalized(species.name)
    parts = [wrapped(f"{name}. {species.file.description}") + "\n" + wrapped(f"Values: {tally}.")]
    if species.varies_by_region:
        rows = [
            (code, each.name, "{:g} to {:g}".format(*each.latitudes))
            for code, each in species.regions.items()
            if region in (None, code)
        ]
        parts.append(table(("Region", "Name", "Degrees north"), rows, left=3))
    for part, group in groups:
        where = [*["For `coast`"] * (part == "coast"), *filter(None, [group.region])]
        heading = f"{', '.join([*where, group.basis])}: {group.source}"
        lines = (wrapped(f"{key} = {setting(v)}", "    ") for key, v in group.values.items())
        parts.append("\n".join([wrapped(capitalized(heading)), *lines]))
    given = {name for part, group in groups if part == "values" for name in group.values}
    if left := [name for name in Biology.model_fields if name not in given | _no_effect(species)]:
        parts.append(wrapped(f"Left at the defaults of `shad-abm parameters`: {', '.join(left)}."))
    if species.cautions:
        parts.append(
            "\n".join(["Cautions", *(wrapped(worded(c, voice), "- ") for c in species.cautions)])
        )
    return "\n\n".join(parts)


def _no_effect(species: Species) -> set[str]:
    kinds = {group.values.get("fecundity") for group in species.file.values}
    unused = {n for kind, names in USED_BY_FECUNDITY.items() if kind not in kinds for n in names}
    return unused if species.is_usual_fish else unused | set(SeaEffects.model_fields)


def template(start: str, file: str | None) -> str:
    """A whole species file that starts as a copy of a built-in one, under another name."""
    species = load_species(start)
    if not species.built_in:
        raise InputError(
            f"{start} is not a built-in species.",
            remedy="Start from one that is, or copy that file yourself.",
        )
    document = species.document()
    # A name of its own, so that results from edited values are not taken for the built-in's.
    document["name"] = f"{species.name} ({Path(file).stem if file else 'my values'})"
    document["description"] = f"Started from the built-in {species.id}."
    parts = {part: document.pop(part) for part in ("regions", "values", "coast")}
    lines = [_HOW_TO_EDIT, *(f"{key} = {_toml(value)}" for key, value in document.items())]
    lines += ["", "[regions]"]
    lines += [f"{code} = {_toml(region)}" for code, region in parts.pop("regions").items()]
    for part, groups in parts.items():
        for group in groups:
            lines += ["", f"[[{part}]]"]
            for key, value in group.items():
                if part == "values" and (declared := Biology.model_fields.get(key)):
                    lines.append(f"# {declared.description}{_unit(key)}")
                lines.append(f"{key} = {_toml(value)}")
    return "\n".join(lines) + "\n"


def _unit(name: str) -> str:
    declared = declaration(Biology, name)
    return f" ({declared.unit})" if declared and declared.unit else ""


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {_toml(v)}" for k, v in value.items() if v != []) + " }"
    if isinstance(value, list) and any(isinstance(v, dict | str) and "." in str(v) for v in value):
        return "\n".join(["[", *(f"    {toml_value(sentence)}," for sentence in value), "]"])
    return json.dumps(value, ensure_ascii=False)
