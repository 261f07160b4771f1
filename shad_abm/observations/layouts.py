"""From any layout of counts to one record for each cell of fish.

A table says where, when and what was counted in columns of labels, in the headings of its columns
of fish, or in its title. Each record takes each of these from the first that has it.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, match
from shad_abm.files.dates.calendar import Calendar
from shad_abm.observations import headings, when
from shad_abm.observations.cells import fish_in, holds_numbers, is_blank
from shad_abm.observations.headings import read_heading, role
from shad_abm.observations.names import dam_key, species_name, split_species, words
from shad_abm.observations.species import choose_species
from shad_abm.observations.table import Table, quoted, rows_named

_TIMES = {"year", "date", "day", "day_of_year", "week", "month"}
_DATE = re.compile(r"\d+[-/]\d+([-/]\d+)?|\d\d?[- ][A-Za-z]{3,9}([- ]\d+)?|[A-Za-z]{3} \d\d?")

_YOUNG = re.compile(r"(?i)^(?!.*adult).*\b(juv|juveniles?|yoy|young|smolts?|fry|larvae?|larval)\b")


class Asked(NamedTuple):
    """What the user said about a table."""

    species: str | None = None
    column: str | None = None
    year: int | None = None
    date_order: str | None = None


def is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or any(cell.endswith(":") for cell in filled):
        return False
    roles = {role(cell) for cell in filled}
    numbers = [cell for cell in filled if re.fullmatch(r"[\d.,]+", cell)]
    if any(not read_heading(cell).year for cell in numbers):
        return False
    if roles & _TIMES:
        return len(numbers) != 1 or not roles & {"year"}
    years = [read_heading(cell).year for cell in filled[1:]]
    # Counts can look like years, but a row of them does not go up in ones.
    in_order = len(years) > 2 and None not in years and set(np.diff(years)) in ({1}, {-1})  # type: ignore[arg-type]
    return role(filled[0]) in ("dam", "species", "river") or (in_order and filled[0] not in numbers)


def records(table: Table, asked: Asked, notes: list[str]) -> pd.DataFrame:
    """A row for each cell of the species' columns, whether or not it holds a count."""
    _keep_upstream(table, notes)
    _keep_adults(table, notes)
    columns = _columns_of_fish(table, asked, notes)
    species, columns = _of_one_species(table, columns, asked, notes)
    columns = _without_rivals(table, columns, notes)
    for heading in table.sheet.cells:
        if heading.startswith("column ") and heading == table.sheet.cells.columns[0]:
            _name_first_column(table, heading, columns)
    rows = pd.DataFrame(
        {
            "river": table.filled_down("river", notes),
            "dam": table.dams(notes),
            "part": _parts(table),
        }
    )
    years = when.read_years(table, notes)
    years["year"] = years["year"].fillna(asked.year or when.year_in_title(table, notes))
    as_of = re.search(r"(?i)\bas of [^,;)]+", table.title)
    if as_of and "year" not in table.roles and not when.is_dated(table):
        years["note"] = as_of[0] if years["year"].notna().all() else ""
    own_dams = "dam" not in table.roles
    header_dates = _dates_in_headings(table, columns, years["year"], asked, notes)
    dates: dict[int | None, when.When] = {}
    start = when.read_starts(table, years["year"], asked.date_order)
    found = []
    for heading in columns:
        said = read_heading("" if heading in header_dates else heading)
        year = years["year"] if said.year is None else pd.Series(float(said.year), rows.index)
        times = (
            headings.scale(heading) if headings.scale(heading) > 1 else headings.scale(table.title)
        )
        _check_unit(table, heading, times)
        fish = fish_in(table, heading, scaled=times > 1)
        if times > 1:
            notes.append(f"Each number was multiplied by {times:,}, as the table says.")
        date, period = pd.Series(header_dates.get(heading, pd.NaT), rows.index), ""
        if when.is_dated(table):
            if said.year not in dates:
                counted = table if said.year is None else _without_leap_day(table, said.year)
                in_year = year[counted.sheet.cells.index]
                dates[said.year] = when.read_dates(counted, in_year, asked.date_order, notes)
            date, period = dates[said.year].date.reindex(rows.index), dates[said.year].period
        running = headings.says_running(table.title) if said.running is None else said.running
        remarks = zip(table.text("note"), years["note"], fish["note"], strict=True)
        found.append(
            rows.assign(
                row=rows.index,
                heading=heading,
                species=species,
                dam=said.rest if own_dams else rows["dam"],
                date=date.astype("datetime64[s]"),
                start=start.astype("datetime64[s]"),
                year=year,
                period=period,
                running=running,
                count=(fish["count"] * times).round(6),
                note=["; ".join(filter(None, remark)) for remark in remarks],
            )
        )
    return _with_years(pd.concat(found, ignore_index=True), when.is_dated(table), notes)


def _keep_upstream(table: Table, notes: list[str]) -> None:
    down = table.text("direction").str.casefold().str.startswith("d")
    if down.any():
        notes.append(f"Fish going downstream were left out: {rows_named(down.index[down])}.")
        table.choose(~down, notes)


def _check_unit(table: Table, heading: str, times: int) -> None:
    cells = table.sheet.cells
    units = [cell for h in cells if folded(h) in ("unit", "units") for cell in cells[h].unique()]
    for text in (heading, *units):
        # A column of units is never applied, so a multiple there must be the heading's too.
        scale = 1 if text is heading else headings.scale(f"({text})")
        unit = text if scale > 1 else headings.unread_unit(text)
        if unit and (scale == 1 or scale != times):
            raise InputError(
                f"column {heading!r} seems to be in {unit[:40]!r}, and not in single fish. Give "
                "numbers of fish, or put (thousands) or (millions) in its heading."
            )


def _keep_adults(table: Table, notes: list[str]) -> None:
    young = pd.Series(False, table.sheet.cells.index)
    parts = [cells for heading, cells in table.sheet.cells.items() if role(heading) == "part"]
    for cells in (table.filled_down("species", []), *parts):
        young |= cells.isin([cell for cell in cells.unique() if _YOUNG.search(cell)])
    if young.all():
        raise InputError("holds only counts of young fish. Give a table of adults.")
    if young.any():
        notes.append(f"Young fish were left out: {rows_named(young.index[young])}.")
        table.choose(~young, notes)


def _columns_of_fish(table: Table, asked: Asked, notes: list[str]) -> list[str]:
    cells = table.sheet.cells
    if asked.column is not None:
        return [match("column", asked.column, cells.columns)]
    maybe = [heading for heading in table.others() if not headings.is_other_quantity(heading)]
    # A column headed as a count is read even if it holds words, so that they are reported.
    columns = [h for h in maybe if holds_numbers(cells[h])]
    columns = columns or [h for h in maybe if not read_heading(h).rest]
    if not columns:
        raise InputError(
            f"has no column of counts. Its columns are {quoted(cells)}. "
            "Head the one that holds the fish count, or name it with --column."
        )
    unused = [h for h in table.others() if h not in columns and holds_numbers(cells[h])]
    if unused := [h for h in unused if (cells[h] != "").any() and h != "column 1"]:
        notes.append(f"Not read as fish: {quoted(unused)}.")
    return columns


def _of_one_species(
    table: Table, columns: list[str], asked: Asked, notes: list[str]
) -> tuple[str | None, list[str]]:
    """The species that is read, and its columns. Other species' rows are dropped."""
    cells = table.sheet.cells
    if "species" in table.roles:
        labels = table.filled_down("species", notes)
        species, chosen = choose_species(list(labels.unique()), asked.species, notes)
        table.choose(labels.isin(chosen), notes)
        if len({folded(label) for label in chosen}) > 1:
            notes.append(f"Read as {species}: {quoted(chosen)}.")
        return species, columns
    named = [heading for heading in columns if read_heading(heading).species]
    # Of a species that is not in names.toml, only the user can say that it is one.
    if asked.species and not split_species(asked.species)[0]:
        own = [heading for heading in columns if folded(heading) == folded(asked.species)]
        if own:
            return own[0], own
    if named:
        counted = [h for h in named if not all(map(is_blank, cells[h].unique()))]
        empty = [h for h in named if h not in counted]
        return choose_species(counted, asked.species, notes, empty)
    if in_title := split_species(table.title)[0]:
        return choose_species([in_title], asked.species, notes)[0], columns
    return asked.species and species_name(asked.species), columns


def _without_rivals(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    """The columns that are each of another dam, year or date. Two of the same are ambiguous."""
    timed = [h for h in columns if read_heading(h).year or _DATE.fullmatch(h)]
    plain = [h for h in columns if not read_heading(h).rest]
    totals = [h for h in plain if {"total", "totals", "sum", "all"} & set(words(h))]
    if timed and (len(timed) > 1 or not {"year", "date"} & set(table.roles)):
        kept = timed
    elif "dam" in table.roles or set(plain) - set(totals):
        kept = plain or columns
    else:
        kept = [heading for heading in columns if heading not in plain] or plain

    rivals: dict[object, list[str]] = {}
    for heading in kept:
        said = read_heading(heading)
        place = "" if "dam" in table.roles else dam_key(said.rest)
        rivals.setdefault(heading if _DATE.fullmatch(heading) else (place, said.year), []).append(
            heading
        )
    kept = []
    for group in rivals.values():
        separate = [heading for heading in group if not read_heading(heading).running] or group
        daily = [heading for heading in separate if read_heading(heading).running is False]
        if len(daily or separate) > 1:
            raise InputError(
                f"the counts could be in {quoted(separate, 'or')}"
                ". Name one with --column, or delete the others."
            )
        kept += daily or separate
    if unused := [heading for heading in columns if heading not in kept]:
        notes.append(f"Counts come from {quoted(kept)}, not {quoted(unused)}.")
    return kept


def _name_first_column(table: Table, heading: str, columns: list[str]) -> None:
    """A table with a column for each year often leaves the corner above its dams empty."""
    if all(read_heading(h).year for h in columns) and not holds_numbers(table.sheet.cells[heading]):
        table.roles.setdefault("dam", heading)


def _parts(table: Table) -> pd.Series:
    """What tells apart rows that are to be added up, such as two ladders or the two sexes."""
    parts = pd.Series("", table.sheet.cells.index, dtype=object)
    for heading in table.sheet.cells:
        if role(heading) in ("part", "sex"):
            parts += table.sheet.cells[heading].str.casefold() + "|"
    return parts


def _dates_in_headings(
    table: Table, columns: list[str], year: pd.Series, asked: Asked, notes: list[str]
) -> dict[str, pd.Timestamp]:
    dated = [heading for heading in columns if _DATE.fullmatch(heading)]
    if not dated or when.is_dated(table):
        return {}
    only = f"{year.iloc[0]:.0f}" if year.nunique() == 1 else ""
    cells = pd.Series(dated, [1] * len(dated), dtype=object)
    calendar = Calendar(asked.date_order, observed=True)
    years = pd.Series(only, cells.index)
    return dict(zip(dated, when.written_dates(cells, years, calendar, notes), strict=True))


def _without_leap_day(table: Table, year: int) -> Table:
    """A table with a column for each year has a row for 29 February, which most years lack."""
    first = next(
        table.text(name) for name in ("date", "day", "week", "month") if name in table.roles
    )
    leap = first.str.fullmatch(r"(?i)0?2\W29|29\W0?2|29\W*feb\w*|feb\w*\W*29")
    common = Table(table.sheet, table.roles, table.footnotes)
    common.keep(~leap | pd.Timestamp(year, 1, 1).is_leap_year)
    return common


def _with_years(found: pd.DataFrame, dated: bool, notes: list[str]) -> pd.DataFrame:
    by_date = found["date"].dt.year
    if (differs := by_date.notna() & found["year"].notna() & (by_date != found["year"])).any():
        first = found[differs].iloc[0]
        raise InputError(
            f"row {first['row']}: the date {first['date']:%Y-%m-%d} is not in {first['year']:.0f}"
            ", the year that is given for it. Correct one of them."
        )
    found["year"] = by_date if dated else by_date.fillna(found["year"])
    if found["year"].isna().all():
        raise InputError(
            "does not say in which year the fish were counted. Add a column headed year or date, "
            "or give --year."
        )
    if (lost := found["year"].isna() & found["count"].notna()).any():
        rows = pd.Index(found.loc[lost, "row"].unique())
        notes.append(f"Counts with no year or date were left out: {rows_named(rows)}.")
    return found.dropna(subset="year").astype({"year": int})
