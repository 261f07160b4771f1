"""The columns of a table of dams that are for one species, such as "Alewife habitat (ha)"."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from shad_abm.common.errors import InputError
from shad_abm.common.names import match, slug, unknown
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.sheets.cells import BLANK
from shad_abm.files.sheets.layout import Role
from shad_abm.files.sheets.reading import Reading, quoted
from shad_abm.files.sheets.told import column_named
from shad_abm.river.importing.columns import LAYOUT, RATE_WORDS
from shad_abm.river.importing.dams import DamTable, SpeciesColumn
from shad_abm.river.importing.options import again

ROLES = ("habitat", *RATE_WORDS)


class Whose(NamedTuple):
    """What is known of species, which are declared above this layer."""

    usual: str
    """The fish that a river file is written for."""
    split: Callable[[str], tuple[list[str], str]]
    """The fish that a text names, which are several for a joint name, and its other words."""


def species_columns(
    reading: Reading, table: DamTable, off: Collection[str], told: Mapping[str, str], whose: Whose
) -> list[SpeciesColumn]:
    """The other species' columns. Each gets a role such as `alewife.habitat`.

    Args:
        off: The roles that the user has said no column has, for the usual fish.
        told: Headings under such roles. An empty one leaves a column out.
    """
    settled = _told(reading, told, whose)
    columns = [SpeciesColumn(*key, heading, True) for key, heading in settled.items() if heading]
    free = [*reading.unexplained, *(h for h, role in reading.given.items() if role in ROLES)]
    free = [heading for heading in free if heading not in settled.values()]
    for (fish, role), headings in _by_heading(reading, free, whose).items():
        taken = fish == whose.usual and (reading.one(role) or role in off)
        if taken or (fish, role) in settled:
            continue
        if len(headings) == 1:
            columns.append(SpeciesColumn(fish, role, headings[0], False))
        else:
            table.assume(
                f"Columns {quoted(headings)} are alike, so neither was used.",
                risk=f"The {fish} have no {RATE_WORDS.get(role, role)} of their own.",
                remedy=again("role", f"{headings[0]}={fish}.{role}"),
                warn=True,
            )
    for column in columns:
        _give(reading, column, [c.fish for c in columns if c.heading == column.heading], whose)
    return [column for column in columns if column.fish != whose.usual]


def _give(reading: Reading, column: SpeciesColumn, fishes: list[str], whose: Whose) -> None:
    role = column.role
    if whose.usual not in fishes:
        role = f"{'+'.join(fishes)}.{role}"
        meaning = f"the {RATE_WORDS.get(column.role, column.role)} of {' and '.join(fishes)}"
        roles = {**reading.layout.roles, role: Role(meaning, many=True)}
        reading.layout = replace(reading.layout, roles=roles)
    elif column.told:
        reading.set_aside(f"{column.heading!r} is used instead", *reading.all(role))
    reading.give(role, column.heading)
    if column.told:
        reading.given.setdefault(column.heading, role)


def _told(reading: Reading, told: Mapping[str, str], whose: Whose) -> dict[tuple[str, str], str]:
    settled = {}
    for key, text in told.items():
        names, _, role = key.rpartition(".")
        if not slug(names):
            raise InputError(f"{key!r} names no species.", remedy="Put one before the dot.")
        role = match("column for one species", role, ROLES)
        if (heading := column_named(text, reading.sheet) if text else "") is None:
            raise unknown("one column headed", text, reading.sheet.cells)
        for name in names.split("+"):
            fishes, rest = whose.split(name)
            for fish in fishes if fishes and not rest else [slug(name)]:
                settled[fish, role] = heading
    return settled


def _by_heading(
    reading: Reading, free: list[str], whose: Whose
) -> dict[tuple[str, str], list[str]]:
    """The headings for each fish and role. One for that fish alone wins over a joint one."""
    alone: dict[tuple[str, str], list[str]] = {}
    joint: dict[tuple[str, str], list[str]] = {}
    for heading in free:
        fishes, rest = whose.split(label := reading.sheet.label(heading))
        # These marks tell a share or a density from an amount of habitat.
        role = LAYOUT.role_of(" ".join([rest, *(mark for mark in "%/" if mark in label)]))
        if role in ROLES and reading.sheet.holds(heading) != BLANK:
            for fish in fishes:
                (alone if len(fishes) == 1 else joint).setdefault((fish, role), []).append(heading)
    return joint | alone


def lend_habitat(table: DamTable, columns: list[SpeciesColumn], whose: Whose) -> None:
    """Every river has units of habitat, so a table of other fish alone lends them its first."""
    lender = next((column for column in columns if column.role == "habitat"), None)
    if lender is not None and "habitat" not in table.headings:
        table.headings["habitat"], table.guessed_for = lender.heading, whose.usual
        table.assume(
            f"The table has no habitat for {whose.usual}, so column {lender.heading!r} stands in.",
            remedy=Phrase(
                "To run the fish that the table is for, give {}.", Setting("species", lender.fish)
            ),
        )
