"""Reading a table of dams into rows, in km, one unit of habitat and shares of one."""

import math
from collections import Counter
from functools import partial
from pathlib import Path

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.reading import MOST_DOCUMENT_BYTES
from shad_abm.files.sheets.cells import is_total
from shad_abm.files.sheets.layout import Assigned
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.importing.amounts import MISSING, distances_km, habitat_amounts, options_for
from shad_abm.river.importing.columns import (
    LAYOUT,
    OUTLETS,
    RATE_WORDS,
    chosen_roles,
    found_in,
    habitat_units,
    is_junction,
    words,
)
from shad_abm.river.importing.dams import Dam, DamTable, SpeciesColumn, listed
from shad_abm.river.importing.links import follow_links, linking_columns
from shad_abm.river.importing.options import ImportOptions, ask
from shad_abm.river.importing.rates import note_missing_rates, read_rates
from shad_abm.river.importing.species_columns import Whose, lend_habitat, species_columns
from shad_abm.river.schema import MOST_BARRIERS, MOST_HABITAT, MOST_REACHES, Barrier, Channel

_NEEDED = 'Head three columns "Dam", "River km" and "Habitat", or name yours with --column.'
_ADD = {"name": "Dam", "km": "River km", "habitat": "Habitat (ha)"}
_MOST_JUNCTIONS = 20_000
_MOST_LISTED = 30


def read_dams(path: Path, options: ImportOptions, entry_km: int, whose: Whose) -> DamTable:
    for_species = {k: v for k, v in (options.columns or {}).items() if "." in str(k)}
    chosen = chosen_roles(
        {k: v for k, v in (options.columns or {}).items() if k not in for_species}
    )
    try:
        sheet = LAYOUT.read(path, MOST_DOCUMENT_BYTES, options.sheet, chosen)
    except InputError as error:
        if "no row of headings" in str(error):
            raise InputError(f"{error} {_NEEDED}") from None
        raise
    with located(path):
        found = _columns(sheet, chosen, options)
        columns = species_columns(sheet, found, chosen, for_species, whose)
        guessed = "habitat" not in chosen and lend_habitat(found, columns, whose)
        _check_size(sheet, found)
        _check_whole(sheet, found, chosen, options)
        labels = {role: sheet.label(heading) for role, heading in found.headings.items()}
        table = DamTable(found.headings, labels, assumptions=found.notes)
        if any(character.isdigit() for line in sheet.above[1:] for character in line):
            table.assume(f"The headings are in row {sheet.header_row}. Nothing above it was used.")
        if found.unused:
            table.assume(f"Columns that were not used: {_quoted(found.unused)}.")
        sheet = _without_totals(sheet, table)
        habitats = [found.headings["habitat"], *(c.heading for c in columns if c.role == "habitat")]
        read = partial(_read, sheet, options, entry_km, list(map(sheet.label, habitats)))
        read(table)
        table.guessed_for = whose.usual if guessed else None
        table.of_species = {c: partial(read, _with_column(sheet, table, c)) for c in columns}
        note_missing_rates(sheet, table, found.unused, whose.usual)
    return table


def _read(
    sheet: Sheet, options: ImportOptions, entry_km: int, habitats: list[str], table: DamTable
) -> DamTable:
    _read_rows(sheet, table, options_for(table.labels["habitat"], habitats, options))
    if "below" in table.headings:
        follow_links(sheet, table, options, entry_km)
    return table


def _with_column(sheet: Sheet, table: DamTable, column: SpeciesColumn) -> DamTable:
    """An unread table of the same dams, which has this column and no other rates."""
    headings = {role: text for role, text in table.headings.items() if role not in RATE_WORDS}
    headings[column.role] = column.heading
    if column.role == "habitat" and habitat_units(sheet.label(column.heading)):
        headings.pop("habitat_unit", None)
    return DamTable(headings, {role: sheet.label(text) for role, text in headings.items()})


def _quoted(headings: list[str]) -> str:
    more = f" and {len(headings) - _MOST_LISTED} more" * (len(headings) > _MOST_LISTED)
    return ", ".join(map(repr, headings[:_MOST_LISTED])) + more


def _columns(sheet: Sheet, chosen: dict[str, str], options: ImportOptions) -> Assigned:
    """Ids, links and their distances count only where the links' values are the ids'."""
    others = dict.fromkeys(LAYOUT.roles, "")
    told = LAYOUT.assign(sheet, others | chosen).headings
    fits = LAYOUT.candidates(sheet, told.values()) | {role: [told[role]] for role in told}
    fits = {role: all_ for role, all_ in fits.items() if role in told or role not in chosen}
    if "id" in fits and "name" not in told and not any(map(LAYOUT.role_of, fits.get("name", ()))):
        fits.pop("name", None)
        chosen = chosen | {"name": ""}
    ids, names = fits.get("id", []), fits.get("name", [])
    belows = [] if options.km_from_fork else fits.get("below", [])
    pair = linking_columns(sheet, belows, ids + names)
    # With steps and no positions, the table is linked, and a link that fails is a slip to name.
    stepped = "step" in fits and "km" not in fits
    if pair is None and ids + names and ("below" in told or (belows and stepped)):
        pair = told.get("below") or belows[0], (ids + names)[0]
    if pair is None:
        settled = {"id": next(iter(ids), ""), "below": "", "step": "", "kind": ""}
    else:
        settled = {"id": pair[1] if pair[1] in ids else "", "below": pair[0]}
    found = LAYOUT.assign(sheet, chosen | settled)
    if "km" in found.headings and "step" in found.headings:
        found.unused.append(found.headings.pop("km" if "step" in told else "step"))
    return found


def _check_size(sheet: Sheet, found: Assigned) -> None:
    kinds = sheet.cells[found.headings["kind"]] if "kind" in found.headings else []
    junctions = min(_MOST_JUNCTIONS, sum(map(is_junction, kinds)))
    if len(sheet.cells) - junctions > MOST_BARRIERS + 2:  # Two rows may be the mouth and a total.
        raise InputError(
            f"has {len(sheet.cells):,} rows, and the limit is {MOST_BARRIERS:,} barriers. "
            "Leave out what shad cannot reach."
        )


def _check_whole(
    sheet: Sheet, found: Assigned, chosen: dict[str, str], options: ImportOptions
) -> None:
    """Refuse a table that lacks something, saying what it has and how to give the rest."""
    headings, linked = found.headings, "below" in found.headings
    placed = "km" in headings or "step" in headings
    if options.km_apart is not None and (placed or not linked):
        raise InputError(
            "--km-apart is only for a table that has no distances, in which each barrier names "
            "the next one down. Leave it out."
        )
    if options.habitat_side is not None and not linked:
        raise InputError(
            "--habitat-side is only for a table in which each barrier names the next one down. "
            "In this one, give each dam the habitat above it."
        )
    if linked and "km" in headings and "km" not in chosen:
        _check_not_a_step(headings["km"])
    has = {"name": "name" in headings or "id" in headings, "habitat": "habitat" in headings}
    has["km"] = placed or options.km_apart is not None
    lacking = [role for role in _ADD if not has[role]]
    if not lacking:
        return
    questions = [
        ask("columns", key=role, about=LAYOUT.roles[role].meaning, choices=found.unused)
        for role in lacking
        if found.unused
    ]
    columns = f"The columns are {_quoted(list(sheet.cells))}."
    if not any(map(LAYOUT.role_of, headings.values())) and not chosen:
        message = f"has no row of headings that can be recognised. {columns} {_NEEDED}"
        raise UnsettledError(message, *questions)
    parts = [
        f"no column is known to give {listed(LAYOUT.roles[role].meaning for role in lacking)}.",
        found_in(headings),
        *found.notes,
        columns,
        *(
            f'Add a column headed "{_ADD[role]}", or name yours with --column {role}=HEADING.'
            for role in lacking
        ),
    ]
    if linked and "km" in lacking:
        questions.insert(0, ask("km_apart"))
        parts.append(
            'A column headed "Km to downstream barrier" will do too. If no distances are known, '
            "--km-apart KM spaces the barriers evenly, which makes up how far fish must swim."
        )
    raise UnsettledError(" ".join(filter(None, parts)), *questions)


def _check_not_a_step(heading: str) -> None:
    found = words(heading)
    if found & {"distance", "dist"} and not found & {*OUTLETS, "outlet", "coast", "river"}:
        raise UnsettledError(
            f"column {heading!r} could count from the river's mouth, or from the next barrier "
            f'down. Give --column "km={heading}" or --column "step={heading}".',
            *(
                ask("columns", key=role, about=LAYOUT.roles[role].meaning, choices=[heading])
                for role in ("km", "step")
            ),
        )


def _without_totals(sheet: Sheet, table: DamTable) -> Sheet:
    names = sheet.cells[table.headings.get("name") or table.headings["id"]]
    totals = names.map(is_total).astype(bool)
    for row in names.index[totals]:
        table.assume(f"Row {row}, {names[row]!r}, is a total, and was left out.")
    return sheet.only(~totals)


def _names(sheet: Sheet, table: DamTable) -> dict[int, str]:
    """Each row's name. Its id stands in for none, and tells apart two that are alike."""
    names, ids = (
        {row: " ".join(cell.split()) for row, cell in sheet.cells[table.headings[role]].items()}
        if role in table.headings
        else {}
        for role in ("name", "id")
    )
    if not (names and ids):
        return names or ids
    times = Counter(map(folded, names.values()))
    # The same id twice is a row entered twice, which must still be refused.
    return {
        row: name if name and times[folded(name)] == 1 else f"{name} {ids[row]}".strip()
        for row, name in names.items()
    }


def _read_rows(sheet: Sheet, table: DamTable, options: ImportOptions) -> None:
    headings = table.headings
    place = next((role for role in ("km", "step") if role in headings), None)
    km = distances_km(sheet, table, place) if place else pd.Series(0.0, sheet.cells.index)
    habitat = habitat_amounts(sheet, table, options)
    rates = read_rates(sheet, table, options)

    seen: dict[str, int] = {}
    for row, name in _names(sheet, table).items():
        channel = sheet.cells[headings["channel"]][row] if "channel" in headings else ""
        channel = "" if channel.upper() in MISSING else " ".join(channel.split())
        given = {role: float(v[row]) for role, v in rates.items() if not math.isnan(v[row])}
        dam = Dam(row, name, float(km[row]), float(habitat[row]), channel, given)
        is_mouth = folded(name) in OUTLETS or dam.id.startswith(("below_", "downstream_of_"))
        if is_mouth and math.isnan(dam.km):
            dam.km = 0.0
        with located(f"row {row}"):
            _check(dam, headings.get("name") or headings["id"], headings.get(place or ""), table)
            if (earlier := seen.setdefault(folded(name), row)) != row:
                raise InputError(
                    f"{name!r} is in row {earlier} too. If it is one dam, delete a row; if not, "
                    "give each its own name."
                )
            if is_mouth and table.mouth:
                raise InputError(
                    f"{name!r} and {table.mouth.name!r} both read as the river below the first "
                    "dam. Add them up in one row, or rename one that is a dam."
                )
        if is_mouth:
            table.mouth = dam
        else:
            table.dams.append(dam)
    if not table.dams:
        raise InputError("has no dams. Add a row for each.")


def _check(dam: Dam, name_heading: str, km_heading: str | None, table: DamTable) -> None:
    if not dam.name:
        raise InputError(
            f"column {name_heading!r} is empty. Name the dam or, if the row is none, delete it."
        )
    Barrier.parse({"name": dam.name, "km": 0})
    if folded(dam.channel):
        with located(f"column {table.headings['channel']!r}"):
            Channel.parse({"name": dam.channel, "first_km": 0, "last_km": 0})
    habitat_heading = table.headings["habitat"]
    for what, heading, value, most, if_empty in (
        ("km", km_heading, dam.km, MOST_REACHES, ". If the row is a note, start it with #"),
        ("habitat", habitat_heading, dam.habitat, MOST_HABITAT, ", with 0 if nothing spawns there"),
    ):
        if math.isnan(value):
            raise InputError(
                f"{dam.name!r} has nothing in column {heading!r}. Fill it in{if_empty}."
            )
        if not 0 <= value <= most:
            unknown = " A figure below 0 often stands for one that is not known." * (value < 0)
            raise InputError(
                f"{dam.name!r} has a {what} of {value:,.12g}. Correct column {heading!r}, to lie "
                f"from 0 to {most:,.0f}.{unknown}"
            )
