"""Distances in km and habitat in one unit, wherever the table gives their units.

A unit may stand in the heading, in a row under it, in a column of its own or in each cell.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.habitat import FISH, FISH_PER, unit_spelt
from shad_abm.river.importing.columns import KM_PER, LAYOUT, found_in, habitat_units, words
from shad_abm.river.importing.dams import DamTable, listed
from shad_abm.river.importing.options import ImportOptions, ask, bounded

MISSING = ("NA", "N/A")
_HECTARES_PER = {"hectares": 1.0, "acres": 0.40468564224, "km2": 100.0, "m2": 1e-4}
_LENGTH_NAMES = {1.0: "km", 1.609344: "statute miles", 0.001: "metres", 0.0003048: "feet"}
_WIDTHS_M = (0.1, 20_000)
# Headings that say too little for their figures to be taken as fish.
_VAGUE = {"area", "hab", "quantity", "length"}
_Unit = TypeVar("_Unit")


def _lengths(text: str) -> set[float]:
    """The km in each unit of length that a heading or a cell names."""
    found = words(text)
    squared = found & {"sq", "square", "2"} or "/" in text
    return set() if squared else {KM_PER[word] for word in found & KM_PER.keys()}


def _row_units(
    sheet: Sheet, heading: str, unit_column: str | None, known: Callable[[str], set[_Unit]]
) -> tuple[pd.Series, dict[int, _Unit]]:
    """A column's numbers, and each row's unit. That is empty if the table names none."""
    values, in_cells = sheet.amounts(heading, MISSING)

    def one(text: str, place: str) -> set[_Unit]:
        if text and len(known(text)) != 1:
            raise InputError(
                f"{place}: {text!r} is not a unit that column {heading!r} can be in. "
                "Convert the figures to one that it can."
            )
        return known(text)

    headed = known(heading) | one(sheet.units.get(heading, ""), f"under {heading!r}")
    if len(headed) > 1:
        raise InputError(f"column {sheet.label(heading)!r} names two units. Keep the true one.")
    units: dict[int, _Unit] = {}
    for row in values.dropna().index:
        beside = sheet.cells[unit_column][row] if unit_column else ""
        stated = headed | one(beside, f"row {row}")
        if len(stated) > 1:
            raise InputError(
                f"row {row}: column {unit_column!r} says {beside!r}, but the heading "
                f"{sheet.label(heading)!r} names another unit. Correct the wrong one."
            )
        for unit in one(in_cells[row], f"row {row}") or stated:
            units[row] = unit
    bare = [row for row in values.dropna().index if row not in units]
    mixed = [row for row in bare if values[row] != 0 and len(set(units.values())) > 1]
    if mixed:
        raise InputError(
            f"row {mixed[0]}, column {heading!r}: {values[mixed[0]]:g} has no unit, and the "
            "other rows' units differ. Add its own."
        )
    return values, (dict.fromkeys(bare, next(iter(units.values()))) | units if units else {})


def distances_km(sheet: Sheet, table: DamTable, role: str) -> pd.Series:
    heading, label = table.headings[role], table.labels[role]
    values, units = _row_units(sheet, heading, table.headings.get("distance_unit"), _lengths)
    if not units:
        start = "the river's mouth" if role == "km" else "the next barrier down"
        table.assume(
            f"Column {label!r} names no unit, so it is read as km from {start}. "
            'If it is in miles, add "(miles)" to its heading.'
        )
        return values
    km = values * pd.Series(units, values.index, dtype=float)
    in_m = "m" in words(label) or sheet.cells[heading].str.contains(r"\d *m$").any()
    if in_m and set(units.values()) == {KM_PER["m"]} and km.max() < 1:
        raise InputError(
            f"column {label!r} is in m, but no figure reaches 1,000. Write metres or miles in full."
        )
    if others := sorted({_LENGTH_NAMES[unit] for unit in units.values()} - {"km"}):
        table.assume(f"Column {label!r} is in {listed(others)}, converted to km.")
    return km


def _of_habitat(text: str) -> set[str | float]:
    return {*(habitat_units(text) or _lengths(text))}


def habitat_amounts(sheet: Sheet, table: DamTable, options: ImportOptions) -> pd.Series:
    """Each row's habitat, in the unit that this gives the table."""
    heading, label = table.headings["habitat"], table.labels["habitat"]
    values, units = _row_units(sheet, heading, table.headings.get("habitat_unit"), _of_habitat)
    named, told = list(dict.fromkeys(units.values())), _told(options.habitat_unit)
    lengths = [unit for unit in named if isinstance(unit, float)]
    if len(named) > 1 and (FISH in named or 0 < len(lengths) < len(named)):
        raise InputError(f"column {label!r} mixes fish, areas or lengths. Convert all to one unit.")
    if told is not None and named and told not in named:
        names = [_LENGTH_NAMES[unit] if isinstance(unit, float) else unit for unit in named]
        raise InputError(
            f"column {label!r} is in {listed(names)}, but --habitat-unit says "
            f"{options.habitat_unit}. Correct the wrong one."
        )
    unit = told or (named[0] if named else _unstated(table))
    if isinstance(unit, float):
        km = values * (pd.Series(units, values.index, dtype=float) if units else unit)
        values, unit = _as_hectares(km, table, options), "hectares"
    elif options.width_m is not None:
        raise InputError(f"column {label!r} is not a length, so --width has no use. Leave it out.")
    elif len(named) > 1:
        scale = {row: _HECTARES_PER[str(own)] / _HECTARES_PER[unit] for row, own in units.items()}
        values = (values * pd.Series(scale, values.index, dtype=float)).round(9)
        table.assume(f"Column {label!r} mixes units of area, converted to {unit}.")
    table.habitat_unit = unit
    if unit != FISH:
        table.assume(
            f"Habitat is in {unit}, and each produces {FISH_PER[unit]:,g} adults "
            "(fish_per_habitat_unit in the river file)."
        )
    return values


def options_for(label: str, labels: Collection[str], options: ImportOptions) -> ImportOptions:
    """Among several columns of habitat, a unit or a width is only for those that need one."""
    units = {each: _of_habitat(each) for each in labels}
    if units[label] and not all(units.values()):
        options = replace(options, habitat_unit=None)
    areas = [each for each in labels if habitat_units(each)]
    return replace(options, width_m=None) if label in areas and areas != list(labels) else options


def _told(option: str | None) -> str | float | None:
    if option is None:
        return None
    with located("--habitat-unit"):
        return KM_PER.get(folded(option)) or unit_spelt(option)


def _unstated(table: DamTable) -> str:
    heading = table.headings["habitat"]
    if LAYOUT.role_of(heading) != "habitat" or words(heading) & _VAGUE:
        raise UnsettledError(
            f"column {heading!r} leaves its unit in doubt. Give --habitat-unit: "
            f"{', '.join(FISH_PER)} or, for a length of river, km, miles or metres. "
            "Convert any other unit first.",
            ask("habitat_unit"),
        )
    table.assume(
        f"Column {heading!r} names no unit, so it is read as the adult fish that the habitat "
        "can produce. If it is an area, every result is wrong: give --habitat-unit.",
        ask("habitat_unit", FISH),
    )
    return FISH


def _as_hectares(km: pd.Series, table: DamTable, options: ImportOptions) -> pd.Series:
    label, width_m = table.labels["habitat"], bounded("--width", options.width_m, _WIDTHS_M)
    if width_m is None:
        raise UnsettledError(
            f"column {label!r} gives each dam's habitat as a length of river, and the model needs "
            f"an area or a number of fish. {found_in(table.labels)} Give the river's mean "
            "width with "
            '--width METRES, or add a column headed "Habitat (ha)", or name a column of areas '
            "with --column habitat=HEADING.",
            ask("width_m"),
        )
    table.assume(
        f"Column {label!r} is a length of river. All of it is taken to be spawning habitat "
        f"{width_m:g} m wide (--width), which overstates it if the length counts small streams."
    )
    return (km * width_m / 10).round(9)
