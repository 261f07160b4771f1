"""The ages of a sample of the run: a tally, or a row for each fish."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, InputWarning, located
from shad_abm.common.names import folded, match
from shad_abm.common.notes import Note
from shad_abm.files.dates.calendar import Calendar
from shad_abm.files.sheets.frame import Source, name_of
from shad_abm.files.sheets.header import NoHeaderError
from shad_abm.files.sheets.reading import Account, as_one, open_sheets, quoted
from shad_abm.files.sheets.told import IGNORE, Roles, Told, as_told, column_named, role_named
from shad_abm.observations import age_columns as columns
from shad_abm.observations import layouts, when
from shad_abm.observations.cells import is_blank, roughly
from shad_abm.observations.columns import ask_of_numbered
from shad_abm.observations.dams import rows_on
from shad_abm.observations.headings import is_whole, read_heading, says, says_fish, year_in
from shad_abm.observations.names import split_species
from shad_abm.observations.roles import AGES, COUNTS, holds_dates
from shad_abm.observations.species import choose_species
from shad_abm.observations.table import HABITS, MOST_BYTES, Table, open_observed
from shad_abm.observations.tallies import once_each, tallies
from shad_abm.river.river import River

_NO_SEX = ("", "u", "unk", "unknown", "unsexed", "undetermined", "na")
_MOST_AGED_A_YEAR = 5000  # Larger rows under bare numbers are more likely counts by the month.


@dataclass(frozen=True, eq=False)
class Ages:
    """How many sampled fish were of each age.

    Attributes:
        by_sex: `river`, `year`, `sex`, `age` and `fish`. What the table does not say is blank.
        notes: What was assumed, and what was left out.
        origin: How messages call the table.
        account: How the table was read.
    """

    by_sex: pd.DataFrame
    species: str | None
    notes: tuple[str, ...]
    origin: str
    account: Account

    @property
    def tally(self) -> pd.DataFrame:
        """`year`, `age` and `fish`, for the sexes together."""
        return self.by_sex.groupby(["year", "age"], dropna=False)["fish"].sum().reset_index()

    def on(self, river: River) -> "Ages":
        """The ages from one river, of a table that may hold several."""
        notes, rivers = list(self.notes), self.by_sex["river"]
        with located(self.origin):
            ours = rows_on(river, rivers, rivers.str[:0], notes)
        return replace(self, by_sex=self.by_sex[ours].reset_index(drop=True), notes=tuple(notes))


def is_header(cells: list[str]) -> bool:
    if any(cell.endswith(":") for cell in cells):
        return False
    worded = any(COUNTS.role_of(cell) or cell.casefold().startswith("age") for cell in cells)
    return any(map(columns.is_age, cells)) or (worded and bool(columns.by_age(cells)))


def holds_ages(file: Source, sheet: str | None, role: Roles) -> bool:
    """Whether a table is of ages rather than of counts."""
    origin, told = name_of(file, "counts"), as_told(role)
    kinds = {(not role_named(COUNTS, n), not role_named(AGES, n)) for n in told.roles.values()}
    if sure := kinds & {(True, False), (False, True)}:
        return (True, False) in sure
    with warnings.catch_warnings(), suppress(NoHeaderError):
        warnings.simplefilter("ignore", InputWarning)  # They are given when it is read.
        first, *_ = open_sheets(
            file, lambda r: is_header(r) or layouts.is_header(r), told, MOST_BYTES, sheet, **HABITS
        )
        named = {column_named(text, first) for text in told.roles}
        free = [heading for heading in first.cells if heading not in named]
        if fits := columns.of_ages(first, free):
            # Beside counts, "Scales" is how many were taken.
            return any("age" in h.casefold() for h in fits) or not any(map(says_fish, free))
        tallied = any(role_named(AGES, name) == "count" for name in told.roles.values())
        across = [] if tallied else list(columns.by_age(free))
        if not across or any(says("ages?|yrs?", text) for text in (*free, *first.above)):
            return bool(across)
        fish = sum(roughly(first.cells[heading]).median() for heading in across)
        if (
            any(COUNTS.role_of(heading) in ("date", "month") for heading in free)
            or columns.by_age(free)[across[0]] > 4
            or len(across) >= 12
            or fish > _MOST_AGED_A_YEAR
        ):
            with located(origin):
                (table := Table(COUNTS, first)).doubt(ask_of_numbered(table, across))
        return True
    return False


def read_ages(
    file: Source,
    species: str | None = None,
    *,
    sheet: str | None = None,
    column: str | None = None,
    role: Roles | Told = None,
) -> Ages:
    """Read ages from a CSV or xlsx file, or from a DataFrame.

    `shad_abm.counts` describes the arguments.

    Raises:
        InputError: If the table cannot be read, or could be read in two ways.
    """
    origin, named, found, accounts = name_of(file, "ages"), None, [], []
    tables = open_observed(file, AGES, is_header, role, sheet)
    notes = tables[0].notes
    with located(origin):
        for table in tables:
            if column is not None and not table.one("age"):
                table.given[heading := match("column", column, table.sheet.cells)] = "age"
                table.roles[heading] = "age"
            table.prepare()
            if table.one("species"):
                labels = table.filled_down("species")
                named, chosen = choose_species(list(labels.unique()), species, notes)
                table.keep(labels.isin(chosen))
            elif in_title := split_species(table.title)[0]:
                named = choose_species([in_title], species, notes)[0]
            records, each_row = _records(table)
            table.check_repeats()
            if len(negative := records[records["fish"] < 0]):
                row = negative.index[0]
                raise InputError(f"row {row}: a number of fish cannot be negative. Correct it.")
            if unaged := records.loc[~(records["age"] > 0), "fish"].sum():
                notes.append(f"Left out: {unaged:,.0f} fish whose age is blank, unread or 0.")
            found.append(records[(records["age"] > 0) & (records["fish"] > 0)])
            accounts.append(table.account(each_row, f"{found[-1]['fish'].sum():,.0f} aged fish"))
        if (records := pd.concat(found)).empty:
            raise InputError("holds no aged fish. Check that it is the right file.")
    by_sex = records.groupby(["river", "year", "sex", "age"], dropna=False)["fish"].sum()
    by_sex = by_sex.reset_index().astype({"year": "Int64", "age": int})
    return Ages(by_sex, named, tuple(dict.fromkeys(notes)), origin, as_one(accounts))


def _records(table: Table) -> tuple[pd.DataFrame, str]:
    """The fish of each row and age, and what a row was taken to be."""
    # A study of growth adds a row for each earlier age of a fish, with its length at that age.
    earlier = table.text("back_calculated").str.casefold().isin(["true", "t", "yes", "y", "1"])
    if earlier.any():
        table.notes.append(f"{earlier.sum():,} rows of back-calculated ages were left out.")
        table.keep(~earlier)
    across = columns.find_ages(table)
    table.leave_out_totals(*table.all("age"), *columns.short_labels(table))
    rows = _without_wholes(table, _samples(table))
    if across:
        fish = columns.whole_fish(table, list(across))
        each = (_of_column(rows, h).assign(age=age, fish=fish[h]) for h, age in across.items())
        return pd.concat(each), "one sample each"
    rows["age"] = _ages(table.text("age"), table.notes)
    if counts := tallies(table, rows):
        each = (_of_column(rows, heading).assign(fish=fish) for heading, fish in counts.items())
        return pd.concat(each), "each a tally of one age"
    return once_each(table, rows).assign(fish=1.0), "one fish each"


def _of_column(rows: pd.DataFrame, heading: str) -> pd.DataFrame:
    year = float(read_heading(heading).times.get("year", 0))
    return rows.assign(sex=columns.sex_in(heading) or rows["sex"], year=year or rows["year"])


def _samples(table: Table) -> pd.DataFrame:
    """The river, year and sex of each row."""
    sexes = table.text("sex")
    known = {cell: columns.SEXES.get(folded(cell), "") for cell in sexes.unique()}
    if odd := [c for c, sex in known.items() if not (sex or folded(c) in _NO_SEX or is_whole(c))]:
        fact = f"A sex written as {quoted(odd)} was not recognised, so it counts as unknown."
        table.notes.append(Note(fact, remedy="Write F or M."))
    labels = {"river": table.filled_down("river"), "year": _years(table), "sex": sexes.map(known)}
    return pd.DataFrame(labels)


def _years(table: Table) -> pd.Series:
    if not (table.one("year") or table.one("date")):
        other = rf"class|cohort|brood|birth|hatch\w*|yc|aged|read|{when.OF_THE_FILE}"
        free = [h for h in table.unexplained if table.sheet.cells[h].any() and not says(other, h)]
        if dates := [heading for heading in free if holds_dates(table.sheet, heading)]:
            table.choose("date", dates)
        elif years := [h for h in free if when.holds_years(table, h) and not year_in(h)]:
            fact = f"{quoted(years, 'or')} could be the year in which the fish were sampled."
            table.doubt(table.ask(fact, dict.fromkeys(years, ("year", IGNORE))))
    if table.one("year") or not table.one("date"):
        return when.read_years(table)["year"]
    # The year of a date is plain even where its day and month are in doubt.
    cells = table.text("date")
    years = cells.map({cell: year_in(cell) for cell in cells.unique()}).astype(float)
    if years[cells != ""].notna().all():
        return years
    dated = when.dated(table, when.texts(table, None), Calendar(observed=True))
    return dated["date"].dt.year.astype(float)


def _without_wholes(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows for both sexes, or for all sites, beside rows for each, are the same fish again."""
    for heading in (*table.all("sex"), *table.all("part"), *columns.short_labels(table)):
        labels, by_sex = table.sheet.cells[heading], heading == table.one("sex")
        whole = labels.isin(list(filter(is_whole, labels.unique())))
        own = rows["sex"] != "" if by_sex else ~whole & (labels != "")
        # A sample that is given only as a whole keeps its rows.
        pooled = whole & own.groupby([rows["river"], rows["year"]], dropna=False).transform("any")
        if pooled.any():
            table.give("sex" if by_sex else "part", heading)
            table.notes.append(f"Rows that pool the others under {heading!r} were left out.")
            table.keep(~pooled, merged=False)
            rows = rows[~pooled]
    return rows.copy()


def _ages(cells: pd.Series, notes: list[str]) -> pd.Series:
    ages = {}
    for cell in cells.unique():
        found = None if cell.startswith("-") else columns.AN_AGE.fullmatch(cell)
        if is_blank(cell) or re.fullmatch(r"(?i)u|unread\w*|regen\w*|unaged|-9+", cell):
            ages[cell] = np.nan
        elif found and int(found["age"]) <= columns.OLDEST:
            ages[cell] = int(found["age"])
            if found["plus"] and not any("+ was read" in note for note in notes):
                notes.append(f"An age such as {ages[cell]}+ was read as {ages[cell]}.")
        else:
            raise InputError(
                f"row {cells.index[cells == cell][0]}, column {cells.name!r}: {cell[:60]!r} is not "
                f"an age in whole years, up to {columns.OLDEST}.",
                remedy="Correct it, or write NA if it is unknown.",
            )
    return cells.map(ages).astype(float)
