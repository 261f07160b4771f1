"""A user's own river, checked as a run would see it: from a river file, or a table of dams."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, InputWarning, warn
from shad_abm.files.open_points import Question, UnsettledError
from shad_abm.files.output import free_path, write_file
from shad_abm.files.sheets.layout import Role
from shad_abm.files.sheets.told import Roles
from shad_abm.observations.names import counted_in, split_species
from shad_abm.river.importing.dams import DamTable
from shad_abm.river.importing.importer import draft_river
from shad_abm.river.importing.options import ByDam, ImportOptions
from shad_abm.river.importing.species_columns import Whose
from shad_abm.river.report import bullets
from shad_abm.river.river import River
from shad_abm.scenario.fishway_settings import BY_FLOW, FISHWAY_BY_DAM
from shad_abm.scenario.request import prepare
from shad_abm.scenario.setting_columns import SETTING_ROLES, setting_in
from shad_abm.scenario.species import USUAL_SPECIES, built_in_named, load_species

_PathLike = str | os.PathLike[str]
# An inventory's "Turbines" or "Head" only describes a dam, so these count only when given a role.
_BY_DAM = ByDam(
    {
        name: role if name in (*FISHWAY_BY_DAM, "hours") else Role(role.meaning)
        for name, role in SETTING_ROLES.items()
    },
    setting_in,
)
# A table of dams cannot hold a record of flow, so a run brings it. This stands in for the check.
_ANY_FLOW = {"name": "any gauge", "first_date": "2001-01-01", "daily_m3_s": "1 " * 730, "notes": []}


def check_river(river: River) -> None:
    """Refuse a river whose defaults, scenarios or built-in species could not be run."""
    cases: list[tuple[str, str | None, dict[str, Any]]] = [("defaults", None, {})]
    cases += [(f"scenario {name!r}", name, {}) for name in river.file.scenarios]
    cases += [
        (f"species.{fish}", None, {"species": id_})
        for fish in river.file.species
        if (id_ := built_in_named(fish))
    ]
    defaults = river.file.defaults
    awaits_flow = "discharge" not in defaults and not defaults.keys().isdisjoint(BY_FLOW)
    for place, scenario, options in cases:
        try:
            prepare(river, scenario, options | ({"discharge": _ANY_FLOW} if awaits_flow else {}))
        except InputError as error:
            # A fault that shows only once the layers are combined does not know its place.
            if str(error).startswith(f"{river.origin}: "):
                raise
            raise InputError(error.note.led_by(f"{river.origin}: {place}")) from None


class ImportAssumptions(InputWarning):
    """The list of what an import assumed, which the command prints in its own way."""


def import_river(
    table: _PathLike,
    out: _PathLike | None = None,
    *,
    name: str | None = None,
    latitude_deg: float | str | None = None,
    normals: River | _PathLike | None = None,
    entry_km: int | str | None = None,
    habitat_unit: str | None = None,
    habitat_below: float | str | None = None,
    habitat_side: str | None = None,
    width_m: float | str | None = None,
    km_apart: float | str | None = None,
    cumulative: bool | None = None,
    main_stem: str | None = None,
    forks: Mapping[str, float | str] | None = None,
    leaves: Mapping[str, str] | None = None,
    shares: Mapping[str, float | str] | None = None,
    km_from_fork: bool = False,
    passage_words: Mapping[str, float | str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    role: Roles = None,
    overwrite: bool = False,
) -> River:
    """Make a river from a CSV or xlsx table with a row for each dam; see `docs/own-river.md`.

    What had to be assumed is in the river's `assumptions`, and in one `InputWarning`. A rate
    that is left empty has a warning of its own. `review_import` gives all this as data.

    Args:
        out: A river file to write. With `overwrite`, it may exist.
        name: By default, the table's file name.
        normals: The river whose temperatures to borrow. By default, the nearest in latitude.
        entry_km: Where fish enter.
        habitat_unit: "fish", "hectares", "acres", "km2", "m2" or a length, if the table has none.
        habitat_below: The habitat below the first dam.
        habitat_side: "above" or "below": where a row's habitat lies, in a table in which each
            barrier names the next one down.
        width_m: The river's mean width, which turns habitat given as a length into an area.
        km_apart: How far apart to put barriers that name the next one down, but give no distance.
        cumulative: Whether a dam's habitat is all that lies above it, or only up to the next.
        main_stem: The channel that reaches the sea.
        forks, leaves, shares: By tributary: the km at which it leaves, the channel that it
            leaves, and the share of the fish there that turns in.
        km_from_fork: Whether a tributary's dams are measured from its own mouth.
        passage_words: The share that passes where the table gives a word: {"ladder": 0.6}.
        role: What columns hold, by heading or number: {"Abschnitt": "km", 5: "ignore"}. For one
            species, put its name first: {"Lakes (ha)": "alewife.habitat"}.
        columns: The same, the other way round: {"km": "Abschnitt"}.
        sheet: The worksheet, in a workbook of several.

    Raises:
        InputError: If the table or an option cannot be used. Nothing is then written.
    """
    path = Path(table)
    if out is not None:
        free_path(out, overwrite, spare=path)
    options = ImportOptions(
        name=name,
        latitude_deg=latitude_deg,
        normals=normals,
        entry_km=entry_km,
        habitat_unit=habitat_unit,
        habitat_below=habitat_below,
        habitat_side=habitat_side,
        width_m=width_m,
        km_apart=km_apart,
        passage_words=passage_words,
        cumulative=cumulative,
        main_stem=main_stem,
        forks=forks,
        leaves=leaves,
        shares=shares,
        km_from_fork=km_from_fork,
        columns=columns,
        sheet=sheet,
        role=role,
    )
    river, data, dams = _imported(path, options)
    for note in dams.warnings:
        warn(note.led_by(path))
    warning = bullets(f"{path} was imported on these assumptions:", river.assumptions)
    warn(ImportAssumptions(warning))
    if out is not None:
        write_file(out, data, overwrite)
    return river


def _split_fish(text: str) -> tuple[list[str], str]:
    name, rest = split_species(text)
    built_in = filter(None, map(built_in_named, counted_in(name) if name else ()))
    return [load_species(id_).fish for id_ in built_in], " ".join(rest)


def _imported(path: Path, options: ImportOptions) -> tuple[River, bytes, DamTable]:
    data, dams = draft_river(path, options, Whose(USUAL_SPECIES, _split_fish), _BY_DAM)
    # The river comes from the very bytes that are written, so the two cannot differ.
    river = River(tomllib.loads(data.decode()), str(path))
    check_river(river)
    return river, data, dams


@dataclass(frozen=True)
class ImportReview:
    """How an import stands with the options given so far."""

    river: River | None = None
    text: str = ""
    """The river file."""
    refusal: str = ""
    """Why there is no river. If there are no questions either, the table itself needs mending."""
    questions: tuple[Question, ...] = ()
    """What would lift the refusal or, if there is none, settle an assumption."""
    warnings: tuple[str, ...] = ()
    """Those of the river's `assumptions` that are most often wrong."""


def review_import(table: _PathLike, **options: Any) -> ImportReview:
    """Try `import_river`'s options on a table, and give its refusal or assumptions as data."""
    try:
        river, data, dams = _imported(Path(table), ImportOptions(**options))
    except InputError as error:
        questions = error.questions if isinstance(error, UnsettledError) else ()
        return ImportReview(refusal=error.note, questions=questions)
    return ImportReview(river, data.decode(), "", tuple(dams.questions), tuple(dams.warnings))
