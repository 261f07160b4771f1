"""Which column of a table of dams gives what, with the user's roles and the links between rows."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.common.units import AREA, LENGTH
from shad_abm.files.open_points import UnsettledError
from shad_abm.files.reading import MOST_DOCUMENT_BYTES
from shad_abm.files.sheets.headings import units_named
from shad_abm.files.sheets.reading import Reading, open_table, quoted
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import pairs
from shad_abm.river.importing.amounts import MISSING
from shad_abm.river.importing.columns import LAYOUT, OUTLETS, words
from shad_abm.river.importing.dams import DamTable
from shad_abm.river.importing.links import linking_columns
from shad_abm.river.importing.options import ByDam, ImportOptions, ask

_ADD = {"name": "Dam", "km": "River km", "habitat": "Habitat (ha)"}
_OF_LINKS = ("id", "below", "step", "kind")


class Opened(NamedTuple):
    reading: Reading
    off: set[str]
    """The roles that the user has said no column has."""
    of_species: dict[str, str]
    """Headings, under roles such as `alewife.habitat`."""


def open_dams(path: Path, options: ImportOptions, by_dam: ByDam) -> Opened:
    """`columns` is the older way to give roles, the other way round."""
    given = [(str(role), str(text).strip()) for role, text in (options.columns or {}).items()]
    with located(Phrase.of(Setting("columns"))):
        given = [(r if "." in r else match("kind of column", r, LAYOUT.roles), t) for r, t in given]
    ids = [text for role, text in given if role == "id"]
    given = [(role, "" if role == "name" and text in ids else text) for role, text in given]
    given += [(role, text) for text, role in pairs(options.role).items()]
    roles = [f"{text}={role}" for role, text in given if text and "." not in role]
    layout = replace(LAYOUT, roles={**LAYOUT.roles, **by_dam.roles})
    reading = open_table(path, layout, roles, MOST_DOCUMENT_BYTES, options.sheet)
    return Opened(reading, {r for r, t in given if not t}, {r: t for r, t in given if "." in r})


def give_roles(reading: Reading, off: Collection[str], km_from_fork: bool) -> None:
    """Ids, links and their distances count only where the links' values are the ids'."""
    sheet, told = reading.sheet, reading.headings
    found = reading.layout.candidates(sheet, reading.given)
    fits = {role: all_ for role, all_ in found.items() if role not in off}
    if "id" in fits | told and not any(map(LAYOUT.role_of, fits.get("name", ()))):
        fits.pop("name", None)
    every = fits | {role: [heading] for role, heading in told.items()}
    ids, names = every.get("id", []), every.get("name", [])
    belows = [] if km_from_fork else every.get("below", [])
    pair = linking_columns(sheet, belows, ids + names)
    # With steps and no positions, the table is linked, and a link that fails is a slip to name.
    stepped = "step" in every and "km" not in every
    if pair is None and ids + names and ("below" in told or (belows and stepped)):
        pair = told.get("below") or belows[0], (ids + names)[0]
    if pair is None:
        unlinked = [h for role in _OF_LINKS[1:] for h in fits.pop(role, ())]
        reading.set_aside("the rows are not linked", *unlinked)
        reading.give("id", *ids[:1])
    else:
        reading.give("below", pair[0])
        reading.give("id", *[pair[1]] * (pair[1] in ids))
    if "km" in every and "step" in every and pair is not None:
        reading.set_aside(
            "positions come from another", *fits.pop("km" if "step" in told else "step", ())
        )
    for role in (role for role in fits if role not in ("id", "below")):
        reading.choose(role, _not_converted(reading, fits[role]))


def _not_converted(reading: Reading, headings: list[str]) -> list[str]:
    """Without any column that gives an earlier one again, in miles or in acres."""
    kept = headings[:1]
    for heading in headings[1:]:
        if twin := next((h for h in kept if _agree(reading.sheet, h, heading)), None):
            reading.set_aside(f"{twin!r} in another unit", heading)
        else:
            kept.append(heading)
    return kept


def _agree(sheet: Sheet, *headings: str) -> bool:
    units = [unit for h in headings for unit in units_named(sheet.label(h), LENGTH, AREA)]
    if len(set(units)) != 2 or len(units) != 2 or units[0].kind != units[1].kind:
        return False
    try:
        first, second = (sheet.numbers(heading, MISSING) for heading in headings)
    except InputError:
        return False
    ratio = float(units[1].size / units[0].size)
    # Each may have been rounded to a whole number, which tells little if the figures are small.
    rounding = min(0.5 * (1 + ratio), 0.02 * first.max())
    return bool(np.allclose(first, second * ratio, 0.005, rounding, equal_nan=True))


def check_whole(reading: Reading, table: DamTable, options: ImportOptions) -> None:
    """Refuse a table that lacks something, saying what it has and how to give the rest."""
    headings, linked = table.headings, "below" in table.headings
    placed = "km" in headings or "step" in headings
    only_for = "{} is only for a table {}in which each barrier names the next one down."
    if options.km_apart is not None and (placed or not linked):
        fact: str = Phrase(only_for, Setting("km_apart"), "that has no distances, ")
        raise InputError(fact, remedy="Leave it out.")
    if options.habitat_side is not None and not linked:
        fact = Phrase(only_for, Setting("habitat_side"), "")
        raise InputError(fact, remedy="In this one, give each dam the habitat above it.")
    if linked and "km" in headings and headings["km"] not in reading.given:
        found = words(heading := headings["km"])
        if found & {"distance", "dist"} and not found & {*OUTLETS, "outlet", "coast", "river"}:
            fact = f"column {heading!r} could count from the sea, or from the next barrier down."
            raise reading.ask(fact, {heading: ("km", "step")})
    has = {"name": "name" in headings or "id" in headings, "habitat": "habitat" in headings}
    has["km"] = placed or options.km_apart is not None
    if not (lacking := {role: LAYOUT.roles[role].meaning for role in _ADD if not has[role]}):
        return
    free = [h for h in reading.sheet.cells if h not in reading.roles and h not in reading.given]
    questions = [ask("columns", key=r, about=lacking[r], choices=free) for r in lacking if free]
    found_in = [f"{LAYOUT.roles[role].meaning} in {text!r}" for role, text in headings.items()]
    fact = f"no column is known to give {listed(lacking.values())}."
    fact += f" Found {', '.join(found_in)}." * bool(found_in)
    for heading in (h for h in free if LAYOUT.role_of(h) in lacking):
        fact += f" Column {heading!r} holds {reading.sheet.holds(heading)}."
    remedy = Phrase(
        f"Add {{}}, or name yours with {listed(['{}'] * len(lacking))}.",
        listed(f'a column headed "{_ADD[role]}"' for role in lacking),
        *(Setting("role", f"HEADING={role}") for role in lacking),
    )
    if linked and "km" in lacking:
        questions.insert(0, ask("km_apart"))
        remedy += Phrase(
            ' A column headed "Km to downstream barrier" will do too. If no distances are known, '
            "{} spaces the barriers evenly, which makes up how far fish must swim.",
            Setting("km_apart", "KM"),
        )
    fact += f" The columns are {quoted(reading.sheet.cells)}."
    raise UnsettledError(fact, *questions, remedy=remedy)
