"""The columns of a table of dams that are for one species, such as "Alewife habitat (ha)"."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match, slug
from shad_abm.files.sheets.cells import BLANK
from shad_abm.files.sheets.layout import Assigned, headed
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.importing.columns import LAYOUT, RATE_WORDS
from shad_abm.river.importing.dams import SpeciesColumn

ROLES = ("habitat", *RATE_WORDS)


class Whose(NamedTuple):
    """What is known of species, which are declared above this layer."""

    usual: str
    """The fish that a river file is written for."""
    split: Callable[[str], tuple[list[str], str]]
    """The fish that a text names, which are several for a joint name, and its other words."""


def species_columns(
    sheet: Sheet, found: Assigned, chosen: Mapping[str, str], told: Mapping[str, str], whose: Whose
) -> list[SpeciesColumn]:
    """The other species' columns. They leave `found.unused`, and the usual fish's join `found`.

    Args:
        chosen: The roles that the user has settled for the usual fish.
        told: Headings under keys such as "alewife.upstream". An empty one leaves a column out.
    """
    settled = _told(sheet, told, whose)
    columns = [SpeciesColumn(*key, heading, True) for key, heading in settled.items() if heading]
    free = [*found.unused, *(found.headings[role] for role in ROLES if chosen.get(role))]
    free = [heading for heading in free if heading not in settled.values()]
    for (fish, role), headings in _by_heading(sheet, free, whose).items():
        taken = fish == whose.usual and (role in found.headings or role in chosen)
        if taken or (fish, role) in settled:
            continue
        if len(headings) == 1:
            columns.append(SpeciesColumn(fish, role, headings[0], False))
        else:
            found.notes.append(
                f"Columns {headings[0]!r} and {headings[1]!r} are alike, so neither was used. "
                f'Choose one, as in --column "{fish}.{role}={headings[0]}".'
            )
    found.headings |= {c.role: c.heading for c in columns if c.fish == whose.usual}
    found.unused = [h for h in found.unused if all(h != column.heading for column in columns)]
    return [column for column in columns if column.fish != whose.usual]


def _told(sheet: Sheet, told: Mapping[str, str], whose: Whose) -> dict[tuple[str, str], str]:
    settled = {}
    for key, text in told.items():
        name, _, role = str(key).rpartition(".")
        with located(f"--column {key}"):
            if not slug(name):
                raise InputError("name the species before the dot.")
            role = match("column for one species", role, ROLES)
            heading = headed(str(text), sheet) if str(text).strip() else ""
        fishes, rest = whose.split(name)
        for fish in fishes if fishes and not rest else [slug(name)]:
            settled[fish, role] = heading
    return settled


def _by_heading(sheet: Sheet, free: list[str], whose: Whose) -> dict[tuple[str, str], list[str]]:
    """The headings for each fish and role. One for that fish alone wins over a joint one."""
    alone: dict[tuple[str, str], list[str]] = {}
    joint: dict[tuple[str, str], list[str]] = {}
    for heading in free:
        fishes, rest = whose.split(label := sheet.label(heading))
        # These marks tell a share or a density from an amount of habitat.
        role = LAYOUT.role_of(" ".join([rest, *(mark for mark in "%/" if mark in label)]))
        if role in ROLES and sheet.holds(heading) != BLANK:
            for fish in fishes:
                (alone if len(fishes) == 1 else joint).setdefault((fish, role), []).append(heading)
    return joint | alone


def lend_habitat(found: Assigned, columns: list[SpeciesColumn], whose: Whose) -> bool:
    """Every river has units of habitat, so a table of other fish alone lends them its first."""
    lender = next((column for column in columns if column.role == "habitat"), None)
    if lender is None or "habitat" in found.headings:
        return False
    found.headings["habitat"] = lender.heading
    found.notes.append(
        f"The table has no habitat for {whose.usual}, so column {lender.heading!r} stands in. "
        f"To run the fish that the table is for, give --species {lender.fish}."
    )
    return True
