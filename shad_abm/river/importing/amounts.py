"""Distances in km and habitat in one unit, wherever the table gives their units.

A unit may stand in the heading, in a row under it, in a column of its own or in each cell.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.notes import Gravity
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.units import AREA, LENGTH, UNITS, per
from shad_abm.common.units import unit_spelt as any_unit_spelt
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.sheets.headings import multiple_in
from shad_abm.files.sheets.reading import few
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.habitat import FISH, FISH_PER, METRIC_FISH_PER_ACRE, unit_spelt
from shad_abm.river.importing.columns import LAYOUT, LENGTHS, habitat_units, words
from shad_abm.river.importing.dams import DamTable
from shad_abm.river.importing.options import ImportOptions, again, ask, at, bounded

MISSING = ("NA", "N/A")
_WIDTHS_M = (0.1, 20_000)
# Headings that say too little for their figures to be taken as fish.
_VAGUE = {"area", "hab", "quantity", "length"}


def _lengths(text: str) -> set[str]:
    """Each unit of length that a heading or a cell names."""
    return set() if "/" in text else words(text) & set(LENGTHS)


def _scaled(values: pd.Series, units: dict[int, str], wanted: str) -> pd.Series:
    sizes = {row: per(wanted, unit) for row, unit in units.items()}
    return values * pd.Series(sizes, values.index, dtype=float)


def _row_units(
    sheet: Sheet, heading: str, unit_column: str | None, known: Callable[[str], set[str]]
) -> tuple[pd.Series, dict[int, str]]:
    """A column's numbers, and each row's unit. That is empty if the table names none."""
    values, in_cells = sheet.amounts(heading, MISSING)

    def one(text: str, place: str) -> set[str]:
        if text and len(known(text)) != 1:
            raise InputError(
                f"{place}: {text!r} is not a unit that column {heading!r} can be in.",
                remedy="Convert the figures to one that it can.",
            )
        return known(text)

    headed = known(heading) | one(sheet.units.get(heading, ""), f"under {heading!r}")
    if len(headed) > 1:
        raise InputError(
            f"column {sheet.label(heading)!r} names two units.", remedy="Keep the true one."
        )
    units: dict[int, str] = {}
    for row in values.dropna().index:
        beside = sheet.cells[unit_column][row] if unit_column else ""
        stated = headed | one(beside, f"row {row}")
        if len(stated) > 1:
            raise InputError(
                f"row {row}: column {unit_column!r} says {beside!r}, but the heading "
                f"{sheet.label(heading)!r} names another unit.",
                remedy="Correct the wrong one.",
            )
        for unit in one(in_cells[row], f"row {row}") or stated:
            units[row] = unit
    bare = [row for row in values.dropna().index if row not in units]
    mixed = [row for row in bare if values[row] != 0 and len(set(units.values())) > 1]
    if mixed:
        raise InputError(
            f"row {mixed[0]}, column {heading!r}: {values[mixed[0]]:g} has no unit, and the "
            "other rows' units differ.",
            remedy="Add its own.",
        )
    return values, (dict.fromkeys(bare, next(iter(units.values()))) | units if units else {})


def distances_km(sheet: Sheet, table: DamTable, role: str) -> pd.Series:
    heading, label = table.headings[role], table.labels[role]
    values, units = _row_units(sheet, heading, table.headings.get("distance_unit"), _lengths)
    if not units:
        start = "the river's mouth" if role == "km" else "the next barrier down"
        table.assume(
            f"Column {label!r} names no unit, so it is read as km from {start}.",
            risk="If it is in miles, every distance is too short.",
            remedy='Add "(miles)" to its heading, and import the table again.',
        )
        return values
    km = _scaled(values, units, "km")
    in_m = "m" in words(label) or sheet.cells[heading].str.contains(r"\d *m$").any()
    if in_m and set(units.values()) == {"m"} and km.max() < 1:
        raise InputError(
            f"column {label!r} is in m, but no figure reaches 1,000.",
            remedy="Write metres or miles in full.",
        )
    if others := sorted({UNITS[unit].name for unit in units.values()} - {"km"}):
        table.assume(f"Column {label!r} is in {few(others)}, converted to km.")
    return km


def _of_habitat(text: str) -> set[str]:
    return habitat_units(text) or _lengths(text)


def habitat_amounts(sheet: Sheet, table: DamTable, options: ImportOptions) -> pd.Series:
    """Each row's habitat, in the unit that this gives the table."""
    heading, label = table.headings["habitat"], table.labels["habitat"]
    values, units = _row_units(sheet, heading, table.headings.get("habitat_unit"), _of_habitat)
    if (times := multiple_in(label, AREA, LENGTH)) > 1:
        values = values * times
        table.assume(f"Column {label!r} was multiplied by {times:,}, as its heading says.")
    named, told = list(dict.fromkeys(units.values())), _told(options.habitat_unit)
    lengths = [unit for unit in named if unit in LENGTHS]
    if len(named) > 1 and (FISH in named or 0 < len(lengths) < len(named)):
        raise InputError(
            f"column {label!r} mixes fish, areas or lengths.", remedy="Convert all to one unit."
        )
    if told is not None and named and told not in named:
        names = few([UNITS[unit].name if unit in LENGTHS else unit for unit in named])
        fact = Phrase(
            "column {} is in {}, but {} was given.",
            repr(label),
            names,
            Setting("habitat_unit", options.habitat_unit),
        )
        raise InputError(fact, remedy="Correct the wrong one.")
    unit = told or (named[0] if named else _unstated(table))
    units = units or dict.fromkeys(values.index, unit)
    if unit in LENGTHS:
        values, unit = _as_hectares(_scaled(values, units, "km"), table, options), "hectares"
    elif options.width_m is not None:
        fact = Phrase(
            "column {} is not a length, so {} has no use.", repr(label), Setting("width_m")
        )
        raise InputError(fact, remedy="Leave it out.")
    elif len(named) > 1 or unit not in FISH_PER:
        how = "mixes units of area" if len(named) > 1 else f"is in {UNITS[unit].name}"
        unit = unit if unit in FISH_PER else "hectares"
        values = _scaled(values, units, unit).round(9)
        table.assume(f"Column {label!r} {how}, converted to {unit}.")
    table.habitat_unit = unit
    if unit != FISH:
        density = METRIC_FISH_PER_ACRE if unit == "acres" else FISH_PER[unit]
        said = f"Habitat is in {unit}, and each produces {density:,.5g} adults."
        remedy = "To change that, set fish_per_habitat_unit in the river file."
        table.assume(said, remedy=remedy, unless="adults_per_acre")
    return values


def options_for(label: str, labels: Collection[str], options: ImportOptions) -> ImportOptions:
    """Among several columns of habitat, a unit or a width is only for those that need one."""
    units = {each: _of_habitat(each) for each in labels}
    if units[label] and not all(units.values()):
        options = replace(options, habitat_unit=None)
    areas = [each for each in labels if habitat_units(each)]
    return replace(options, width_m=None) if label in areas and areas != list(labels) else options


def _told(option: str | None) -> str | None:
    if option is None:
        return None
    with located(at("habitat_unit")):
        unit = any_unit_spelt(option, LENGTH, AREA)
        return (
            unit.symbol
            if unit and (unit.kind == AREA or unit.symbol in LENGTHS)
            else unit_spelt(option)
        )


def _unstated(table: DamTable) -> str:
    heading = table.headings["habitat"]
    if LAYOUT.role_of(heading) != "habitat" or words(heading) & _VAGUE:
        raise UnsettledError(
            f"column {heading!r} leaves its unit in doubt.",
            ask("habitat_unit"),
            remedy=Phrase(
                "Give {}: {} or, for a length of river, km, miles or metres.",
                Setting("habitat_unit"),
                ", ".join(FISH_PER),
            ),
        )
    table.assume(
        f"Column {heading!r} names no unit, so it is read as the adult fish that the habitat "
        "can produce.",
        ask("habitat_unit", FISH),
        risk="If it is an area, every result is wrong.",
        remedy=again("habitat_unit"),
        gravity=Gravity.GRAVE,
    )
    return FISH


def _as_hectares(km: pd.Series, table: DamTable, options: ImportOptions) -> pd.Series:
    label, width_m = table.labels["habitat"], bounded("width_m", options.width_m, _WIDTHS_M)
    if width_m is None:
        raise UnsettledError(
            f"column {label!r} gives each dam's habitat as a length of river, and the model needs "
            "an area or a number of fish.",
            ask("width_m"),
            remedy=Phrase(
                "Give the river's mean width with {}, or name a column of areas with {}.",
                Setting("width_m", "METRES"),
                Setting("role", "HEADING=habitat"),
            ),
        )
    table.assume(
        f"Column {label!r} is a length of river. All of it is taken to be spawning habitat "
        f"{width_m:g} m wide.",
        risk="That overstates it if the length counts small streams.",
        remedy=again("width_m"),
    )
    return (km * width_m / 10).round(9)
