"""Reading a table of dams into rows, in km, one unit of habitat and shares of one."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, slug
from shad_abm.files.reading import MOST_DOCUMENT_BYTES
from shad_abm.files.sheets.table import Sheet, read_sheet
from shad_abm.river.habitat import FISH, FISH_PER, unit_spelt
from shad_abm.river.importing import columns
from shad_abm.river.schema import MOST_BARRIERS, MOST_HABITAT, MOST_REACHES, Barrier, Channel

_KM_A_MILE = 1.609344
_MISSING = ("NA", "N/A")
_TOTALS = {"total", "totals", "sum", "grandtotal", "totalhabitat"}
_MOUTHS = {"mouth", "rivermouth", "estuary", "sea", "ocean"}
_MOST_NAMED = 8
_IF_NOT_GIVEN = {
    "upstream": "every fish passes",
    "downstream": "every adult survives",
    "juvenile_downstream": "juveniles fare as adults do",
}


@dataclass(eq=False)
class Dam:
    row: int
    name: str
    km: float
    habitat: float
    channel: str
    rates: dict[str, float]
    reach: int = 0

    @property
    def id(self) -> str:
        return slug(self.name)


@dataclass
class DamTable:
    headings: dict[str, str]
    dams: list[Dam] = field(default_factory=list)
    mouth: Dam | None = None
    """A row that is no dam, but gives the habitat below the first."""
    habitat_unit: str = FISH
    assumptions: list[str] = field(default_factory=list)


def listed(items: Iterable[str]) -> str:
    *rest, last = names = list(items)
    if len(names) > _MOST_NAMED:
        rest, last = names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"
    return f"{', '.join(rest)} and {last}" if rest else last


def read_dams(
    path: Path, chosen: Mapping[str, str], sheet_name: str | None, habitat_unit: str | None
) -> DamTable:
    chosen = columns.chosen_roles(chosen)
    try:
        sheet = read_sheet(
            path, lambda cells: columns.is_header(cells, chosen), MOST_DOCUMENT_BYTES, sheet_name
        )
    except InputError as error:
        raise InputError(
            f"{error} {columns.NEEDED}" if "of headings" in str(error) else error
        ) from None
    with located(path):
        if len(sheet.cells) > MOST_BARRIERS + 2:  # Two rows may be the mouth and a total.
            raise InputError(
                f"has {len(sheet.cells):,} rows, and the limit is {MOST_BARRIERS:,} barriers. "
                "Leave out what shad cannot reach."
            )
        table = DamTable(columns.assign(sheet.cells, chosen))
        if unused := [h for h in sheet.cells if h not in table.headings.values()]:
            table.assumptions.append(f"Columns that were not used: {', '.join(map(repr, unused))}.")
        _settle_habitat_unit(table, habitat_unit)
        _read_rows(sheet, table)
        _note_missing_rates(table)
    return table


def _settle_habitat_unit(table: DamTable, option: str | None) -> None:
    heading = table.headings["habitat"]
    named = columns.habitat_units(heading)
    if option is not None:
        with located("--habitat-unit"):
            unit = unit_spelt(option)
        if named and unit not in named:
            raise InputError(
                f"column {heading!r} is in {listed(sorted(named))}, but --habitat-unit says "
                f"{unit}. Correct one of them."
            )
    elif (
        len(named) > 1
        or columns.role_of(heading) != "habitat"
        or (not named and "area" in columns.words(heading))
    ):
        raise InputError(
            f"column {heading!r} leaves its unit in doubt. Give --habitat-unit: "
            f"{', '.join(FISH_PER)}. Convert any other unit first."
        )
    elif named:
        (unit,) = named
    else:
        unit = FISH
        table.assumptions.append(
            f"Column {heading!r} names no unit, so it is read as the adult fish that the habitat "
            "can produce. If it is an area, every result is wrong: give --habitat-unit."
        )
    table.habitat_unit = unit
    if unit != FISH:
        table.assumptions.append(
            f"Habitat is in {unit}, and each produces {FISH_PER[unit]:,g} adults "
            "(fish_per_habitat_unit in the river file)."
        )


def _km_a_unit(table: DamTable) -> float:
    heading = table.headings["km"]
    found = columns.words(heading)
    other = found & {"m", "metres", "meters", "ft", "feet"}
    if other or (found & columns.MILES and found & columns.KM):
        raise InputError(f"column {heading!r} is not plainly in km or in miles. Convert it to km.")
    if found & columns.MILES:
        table.assumptions.append(f"Column {heading!r} is in statute miles, converted to km.")
        return _KM_A_MILE
    if not found & columns.KM:
        table.assumptions.append(
            f"Column {heading!r} names no unit, so it is read as km from the river's mouth. "
            'If it is in miles, head it "River mile".'
        )
    return 1.0


def _shares(sheet: Sheet, heading: str, role: str) -> pd.Series:
    try:
        values = sheet.numbers(heading, _MISSING, percent=True)
    except InputError as error:
        raise InputError(f"{error} To leave the column out, add --column {role}=") from None
    bare = ~sheet.cells[heading].str.endswith("%").astype(bool)
    if columns.in_percent(heading):
        # A workbook stores a cell that shows 90% as 0.9, so a heading's % settles nothing there.
        doubtful = bare & (values > 0) & (values < 1 if (values[bare] > 1).any() else values <= 1)
        if doubtful.any():
            value = values[doubtful].iloc[0]
            raise InputError(
                f"row {doubtful.idxmax()}, column {heading!r}: {value:g} could be {value:g}% or "
                f"{100 * value:g}%. Take the percent out of the heading, and write shares "
                "(0.9) or put the sign in each cell (90%)."
            )
        # Rounded, so that 57.3 is the very float that 0.573 is.
        values = values.mask(bare, (values / 100).round(12))
    wrong = (values < 0) | (values > 1)
    if wrong.any():
        row = wrong.idxmax()
        raise InputError(
            f"row {row}, column {heading!r}: {sheet.cells[heading][row]} is not a share. Write "
            "0 to 1, or 0% to 100%; if the whole column is in percent, put % in its heading."
        )
    return values


def _read_rows(sheet: Sheet, table: DamTable) -> None:
    headings = table.headings
    names = sheet.cells[headings["name"]].map(lambda name: " ".join(name.split()))
    totals = names.map(folded).isin(_TOTALS)
    for row in names.index[totals]:
        table.assumptions.append(f"Row {row}, {names[row]!r}, is a total, and was left out.")
    sheet = Sheet(sheet.cells[~totals], sheet.above, sheet.separator, sheet.stored)
    km = sheet.numbers(headings["km"], _MISSING) * _km_a_unit(table)
    habitat = sheet.numbers(headings["habitat"], _MISSING)
    rates = {r: _shares(sheet, headings[r], r) for r in columns.RATE_WORDS if r in headings}

    seen: dict[str, int] = {}
    for row, name in names[~totals].items():
        channel = sheet.cells[headings["channel"]][row] if "channel" in headings else ""
        channel = "" if channel.upper() in _MISSING else " ".join(channel.split())
        given = {role: float(v[row]) for role, v in rates.items() if not math.isnan(v[row])}
        dam = Dam(row, name, float(km[row]), float(habitat[row]), channel, given)
        is_mouth = folded(name) in _MOUTHS or dam.id.startswith(("below_", "downstream_of_"))
        if is_mouth and math.isnan(dam.km):
            dam.km = 0.0
        with located(f"row {row}"):
            _check(dam, headings)
            if (earlier := seen.setdefault(folded(name), row)) != row:
                raise InputError(
                    f"{name!r} is in row {earlier} too. Delete one, or give each its own name."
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


def _check(dam: Dam, headings: Mapping[str, str]) -> None:
    if not dam.name:
        raise InputError(f"column {headings['name']!r} is empty. Name the dam, or delete the row.")
    Barrier.parse({"name": dam.name, "km": 0})
    if folded(dam.channel):
        with located(f"column {headings['channel']!r}"):
            Channel.parse({"name": dam.channel, "first_km": 0, "last_km": 0})
    for role, value, most, if_empty in (
        ("km", dam.km, MOST_REACHES, "Fill it in. If the row is a note, start it with #."),
        ("habitat", dam.habitat, MOST_HABITAT, "Fill it in, with 0 if nothing spawns there."),
    ):
        if math.isnan(value):
            raise InputError(f"{dam.name!r} has nothing in column {headings[role]!r}. {if_empty}")
        if not 0 <= value <= most:
            raise InputError(
                f"{dam.name!r} has a {role} of {value:,.12g}. Correct column "
                f"{headings[role]!r}, to lie from 0 to {most:,.0f}."
            )


def _note_missing_rates(table: DamTable) -> None:
    for role, what in columns.RATE_WORDS.items():
        outcome = _IF_NOT_GIVEN[role]
        lacking = [dam.name for dam in table.dams if role not in dam.rates]
        if lacking and (role in table.headings or role != "juvenile_downstream"):
            where = "any dam" if len(lacking) == len(table.dams) else listed(lacking)
            table.assumptions.append(
                f"The table gives no {what} for {where}, so {outcome} there unless a run sets "
                f"--{role.replace('_', '-')}."
            )
