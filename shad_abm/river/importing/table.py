"""Reading a table of dams into rows, in km, one unit of habitat and shares of one."""

import math
from collections import Counter
from functools import partial
from pathlib import Path

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.plain import counted, significant
from shad_abm.files.sheets.cells import is_total
from shad_abm.files.sheets.reading import Reading
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.importing.amounts import MISSING, distances_km, habitat_amounts, options_for
from shad_abm.river.importing.choosing import check_whole, give_roles, open_dams
from shad_abm.river.importing.columns import (
    LAYOUT,
    OUTLETS,
    RATE_WORDS,
    habitat_units,
    is_junction,
)
from shad_abm.river.importing.dams import Dam, DamTable, SpeciesColumn
from shad_abm.river.importing.links import follow_links
from shad_abm.river.importing.options import ByDam, ImportOptions
from shad_abm.river.importing.rates import ask_of_unused_rates, note_missing_rates, read_rates
from shad_abm.river.importing.species_columns import Whose, lend_habitat, species_columns
from shad_abm.river.schema import MOST_BARRIERS, MOST_HABITAT, MOST_REACHES, Barrier, Channel

_MOST_JUNCTIONS = 20_000


def read_dams(
    path: Path, options: ImportOptions, entry_km: int, whose: Whose, by_dam: ByDam
) -> DamTable:
    reading, off, of_species = open_dams(path, options, by_dam)
    with located(path):
        give_roles(reading, off, options.km_from_fork)
        table = DamTable({})
        columns = species_columns(reading, table, off, of_species, whose)
        table.headings = {r: h for r, h in reading.headings.items() if r in LAYOUT.roles}
        if "habitat" not in off:
            lend_habitat(table, columns, whose)
        _check_size(reading)
        check_whole(reading, table, options)
        ask_of_unused_rates(reading, [role for role in RATE_WORDS if role not in off])
        sheet, unused = reading.sheet, reading.unexplained
        table.labels = {role: sheet.label(heading) for role, heading in table.headings.items()}
        for note in reading.notes:
            table.assume(str(note))
        if any(character.isdigit() for line in sheet.above[1:] for character in line):
            table.assume(f"The headings are in row {sheet.header_row}. Nothing above it was used.")
        sheet = reading.sheet = _without_totals(sheet, table)
        habitats = [table.headings["habitat"], *(c.heading for c in columns if c.role == "habitat")]
        read = partial(_read, sheet, options, entry_km, list(map(sheet.label, habitats)))
        read(table)
        for name in filter(reading.one, by_dam.roles):
            values = by_dam.read(sheet, reading.headings[name], name)
            table.settings[name] = {
                dam.id: values[dam.row] for dam in table.dams if dam.row in values
            }
        table.of_species = {c: partial(read, _with_column(sheet, table, c)) for c in columns}
        note_missing_rates(sheet, table, unused, whose.usual)
        each = "one dam or junction each" if "kind" in table.headings else "one dam each"
        each += f" but {table.mouth.name!r}" if table.mouth and not table.forks else ""
        habitat = math.fsum(dam.habitat for dam in [*table.dams, *filter(None, [table.mouth])])
        totals = (
            f"{counted(len(table.dams), 'dam')} and {significant(habitat, 6)} {table.habitat_unit}"
        )
        table.account = reading.account(each, totals)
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


def _check_size(reading: Reading) -> None:
    sheet = reading.sheet
    kinds = sheet.cells[kind] if (kind := reading.one("kind")) else []
    junctions = min(_MOST_JUNCTIONS, sum(map(is_junction, kinds)))
    if len(sheet.cells) - junctions > MOST_BARRIERS + 2:  # Two rows may be the mouth and a total.
        raise InputError(
            f"has {len(sheet.cells):,} rows, and the limit is {MOST_BARRIERS:,} barriers.",
            remedy="Leave out what shad cannot reach.",
        )


def _without_totals(sheet: Sheet, table: DamTable) -> Sheet:
    names = sheet.cells[table.headings.get("name") or table.headings["id"]]
    totals = names.map(is_total).astype(bool)
    for row in names.index[totals]:
        table.assume(f"Row {row}, {names[row]!r}, sums up the others, and was left out.")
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
                    f"{name!r} is in row {earlier} too.",
                    remedy="If it is one dam, delete a row; if not, give each its own name.",
                )
            if is_mouth and table.mouth:
                raise InputError(
                    f"{name!r} and {table.mouth.name!r} both read as the river below the first "
                    "dam.",
                    remedy="Add them up in one row, or rename one that is a dam.",
                )
        if is_mouth:
            table.mouth = dam
        else:
            table.dams.append(dam)
    if not table.dams:
        raise InputError("has no dams.", remedy="Add a row for each.")


def _check(dam: Dam, name_heading: str, km_heading: str | None, table: DamTable) -> None:
    if not dam.name:
        raise InputError(
            f"column {name_heading!r} is empty.",
            remedy="Name the dam or, if the row is none, delete it.",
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
                f"{dam.name!r} has nothing in column {heading!r}.", remedy=f"Fill it in{if_empty}."
            )
        if not 0 <= value <= most:
            unknown = " A figure below 0 often stands for one that is not known." * (value < 0)
            raise InputError(
                f"{dam.name!r} has a {what} of {value:,.12g}.",
                remedy=f"Correct column {heading!r}, to lie from 0 to {most:,.0f}.{unknown}",
            )
