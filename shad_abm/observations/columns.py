"""Which columns of a table of counts hold the fish, and what each of them is of."""

import re

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, match
from shad_abm.files.sheets.reading import quoted
from shad_abm.files.sheets.told import IGNORE
from shad_abm.observations.cells import holds_numbers, is_blank, is_serial, roughly
from shad_abm.observations.headings import (
    is_other_quantity,
    is_part,
    read_heading,
    says,
    says_fish,
)
from shad_abm.observations.names import dam_key, species_name, split_species
from shad_abm.observations.roles import FISH
from shad_abm.observations.species import choose_species
from shad_abm.observations.table import Table

_MEASURED = re.compile(r"-?\d\d?[.,]\d\d?$")
_NO_RIVAL = r"dead|others?|trucked|stocked|taken|released|jacks?|cum\w*|running|last|previous"
_UNITS = ("hour_count", "day_count", "week_count", "month_count")


def find_fish(table: Table, species: str | None, column: str | None) -> str | None:
    """Give their roles to the columns of fish, and return the species that is read."""
    cells = table.sheet.cells
    told = [heading for heading in cells if table.given.get(heading) in FISH]
    if column is not None and not told:
        columns = [match("column", column, cells.columns)]
    else:
        columns = told or _could_be_fish(table)
    bare = {"number", "date"} if table.one("date") else {"number"}  # Beside a date, 7-8 is none.
    numbered = [h for h in table.unexplained if bare & set(read_heading(h).times)]
    if unit := next((table.given[h] for h in told if table.given[h] in _UNITS), None):
        table.give(unit, *numbered)  # What is said of one numbered column holds for them all.
    elif len(numbered) > 1 and set(numbered) & set(columns):
        raise ask_of_numbered(table, numbered)
    species, kept = _of_one_species(table, columns, species, bool(told))
    table.set_aside("not that species", *(h for h in columns if h not in kept))
    if not told:
        _settle(table, kept)
    return species


def ask_of_numbered(table: Table, numbered: list[str]) -> InputError:
    return table.ask(
        f"the numbered columns, {numbered[0]!r} to {numbered[-1]!r}, could be hours, days, weeks, "
        "months or ages.",
        {numbered[0]: (*_UNITS, "age_count")},
        "The role of one holds for them all.",
    )


def _could_be_fish(table: Table) -> list[str]:
    if table.one("date") and any(says("^night", heading) for heading in table.unexplained):
        table.roles.pop(table.one("day") or "", None)  # Beside "Night", "Day" is fish too.
    cells, free = table.sheet.cells, table.unexplained
    numeric = [h for h in free if holds_numbers(cells[h])]
    table.set_aside("another quantity", *filter(is_other_quantity, numeric))
    for heading in table.unexplained:
        vague = not says_fish(heading) and not read_heading(heading).times
        if vague and len(numeric) > 1 and is_serial(cells[heading]):
            table.give("label", heading)
    # A column headed as a count is read even if it holds words, so that they are reported.
    columns = [h for h in table.unexplained if h in numeric]
    columns = columns or [h for h in table.unexplained if not read_heading(h).rest]
    if columns or table.one("log_date"):
        return columns
    fact = f"has no column of counts. Its columns are {quoted(cells)}."
    choices: dict[str, tuple[str, ...]] = dict.fromkeys(numeric, ("count", IGNORE))
    choices |= {h: ("count", "daily_mean", IGNORE) for h in numeric if says("mean|av(era)?ge?", h)}
    if date := table.one("date"):
        more = "With log_date and no column of counts, each row is one fish."
        raise table.ask(fact, choices | {date: ("log_date",)}, more)
    raise table.ask(fact, choices) if choices else InputError(fact, remedy="Add one headed count.")


def _of_one_species(
    table: Table, columns: list[str], asked: str | None, told: bool
) -> tuple[str | None, list[str]]:
    """The species that is read, and its columns. Other species' rows are dropped."""
    cells, notes = table.sheet.cells, table.notes
    if table.one("species"):
        labels = table.filled_down("species")
        species, chosen = choose_species(list(labels.unique()), asked, notes)
        table.keep(labels.isin(chosen))
        if len({folded(label) for label in chosen}) > 1:
            notes.append(f"Read as {species}: {quoted(chosen)}.")
        return species, columns
    named = [heading for heading in columns if read_heading(heading).species]
    # Of a species that is not in names.toml, only the user can say that it is one.
    own = [heading for heading in columns if folded(heading) == folded(asked or "")]
    if asked and own and not split_species(asked)[0]:
        return own[0], own
    if named:
        counted = [h for h in named if not all(map(is_blank, cells[h].unique()))]
        species, kept = choose_species(
            counted, asked, notes, [h for h in named if h not in counted]
        )
        if told and (others := [h for h in counted if h not in kept]):
            raise InputError(f"{quoted(others)} cannot be read as {species}.", remedy="Keep one.")
        return species, kept
    if in_title := split_species(table.title)[0]:
        return choose_species([in_title], asked, notes)[0], columns
    return asked and species_name(asked), columns


def _settle(table: Table, columns: list[str]) -> None:
    """Keep the columns that are each of another dam or time. Two of the same are asked about."""
    said = {heading: read_heading(heading) for heading in columns}
    timed = [h for h in columns if said[h].times]
    plain = [h for h in columns if not said[h].rest]
    totals = [h for h in plain if says("totals?|sum|all", h) and h not in timed]
    others = [h for h in columns if h not in totals]
    parts = [h for h in others if is_part(h)]
    if timed and (len(timed) > 1 or not (table.one("year") or table.one("date"))):
        kept = timed
        _check_total(table, timed, totals * ("year" not in said[timed[0]].times))
    elif len(columns) > 1 and any("month" in said[h].times for h in timed):
        raise table.ask_which("count", columns)
    elif len(parts) > 1 and not set(plain) - {*parts, *totals}:
        if not totals:
            fact = f"the fish could be in {quoted(parts, 'or')}, or in all of them together."
            more = "Give the role count to each column that is to be added up."
            raise table.ask(fact, dict.fromkeys(parts, ("count", "dam_count", IGNORE)), more)
        kept = totals
    elif table.one("dam") or set(plain) - set(totals) or (totals and len(others) < 2):
        # "Night count" may hold fish that "Count" lacks, where "Visitors" cannot.
        rivals = [h for h in others if (says_fish(h) or is_part(h)) and not says(_NO_RIVAL, h)]
        kept = [h for h in columns if h in plain or (h in rivals and not totals)] or columns
        if len(kept) > len(plain) > 0:
            table.doubt(table.ask_which("count", kept, "Columns that are all named are added up."))
            kept = plain
    else:
        kept = _dams(table, others, totals) or plain
    table.set_aside("not the count", *(h for h in columns if h not in kept))
    groups: dict[object, list[str]] = {}
    for heading in kept:
        place = "" if table.one("dam") else dam_key(said[heading].rest)
        groups.setdefault((place, *said[heading].times.items()), []).append(heading)
    for group in groups.values():
        separate = [heading for heading in group if not said[heading].running] or group
        best = [heading for heading in separate if said[heading].running is False] or separate
        if len(best) > 1:
            raise table.ask_which("count", best, "Columns that are all named are added up.")
        table.set_aside(f"{best[0]!r} is used instead", *group)
        placed = said[best[0]].rest and not table.one("dam") and (len(kept) > 1 or not parts)
        role = "running_total" if said[best[0]].running else "count"
        table.give("dam_count" if placed else role, *best)


def _dams(table: Table, columns: list[str], totals: list[str]) -> list[str]:
    """Headings that are not known may be dams, unless their values say otherwise."""
    measured = [h for h in columns if table.rows_where(h, _MEASURED).mean() > 0.5]
    if len(measured) < len(columns):
        table.set_aside("not whole numbers", *measured)
        columns = [heading for heading in columns if heading not in measured]
    _check_total(table, columns, totals)
    return columns


def _check_total(table: Table, columns: list[str], totals: list[str]) -> None:
    for total in totals[:1]:
        whole, *parts = (roughly(table.sheet.cells[h]).fillna(0) for h in (total, *columns))
        if ((sum(parts) - whole).abs() > 0.02 * whole)[whole > 0].mean() > 0.5:
            fact = f"{total!r} is not the sum of {quoted(columns)}, so either could hold the fish."
            table.doubt(table.ask(fact, {total: ("count", IGNORE)}))
