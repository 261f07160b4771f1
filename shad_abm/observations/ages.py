"""The ages of a sample of the run: a tally, or a row for each fish."""

import re
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, InputWarning, located
from shad_abm.common.names import folded
from shad_abm.observations import headings, layouts, when
from shad_abm.observations.cells import fish_in, holds_numbers, is_blank
from shad_abm.observations.dams import rows_on
from shad_abm.observations.headings import read_heading, role
from shad_abm.observations.names import split_species, words
from shad_abm.observations.species import choose_species
from shad_abm.observations.table import (
    Source,
    Table,
    as_table,
    listed,
    name_of,
    open_sheets,
    quoted,
)
from shad_abm.river.river import River

OLDEST = 30
_KEYS = ["river", "year", "sex", "age"]
_AGE = re.compile(
    r"(final|consensus|total|fish|scale|otolith|oto|est|estimated)?ages?(years?|yrs?|y|class|final|group)?"
)
_AN_AGE = re.compile(
    r"(?i)(?:age|a|x)?[\W_]*(\d\d?)(?:[.,]0+)?(?:e\+?0+)?(\+?)(?: *(?:years?|yrs?))?"
)
_SAMPLE = re.compile(r"n|total|totaln|samplesize|sample|(n|no|number|fish|total)(aged|sampled)")
_SEXES = {
    **dict.fromkeys(("f", "female", "females", "r", "roe"), "female"),
    **dict.fromkeys(("m", "male", "males", "b", "buck"), "male"),
}
_NO_SEX = ("", "u", "unk", "unknown", "unsexed", "undetermined", "na")


@dataclass(frozen=True, eq=False)
class Ages:
    """How many sampled fish were of each age.

    Attributes:
        by_sex: `river`, `year`, `sex`, `age` and `fish`. What the table does not say is blank.
        notes: What was assumed, and what was left out.
        origin: How messages call the table.
    """

    by_sex: pd.DataFrame
    species: str | None
    notes: tuple[str, ...]
    origin: str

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


def _is_age(heading: str) -> bool:
    return _AGE.fullmatch(folded(re.split(r"[(\[]", heading)[0])) is not None


def _age_columns(names: list[str]) -> dict[str, int]:
    """The headings that are each an age, if there are several."""
    found = {name: _AN_AGE.fullmatch(name.strip("% ()")) for name in names}
    ages = {name: int(age[1]) for name, age in found.items() if age and int(age[1]) <= OLDEST}
    return ages if len(ages) > 1 and set(np.diff(list(ages.values()))) == {1} else {}


def is_header(cells: list[str]) -> bool:
    if any(cell.endswith(":") for cell in cells):
        return False
    worded = any(role(cell) or cell.casefold().startswith("age") for cell in cells)
    return any(map(_is_age, cells)) or (worded and bool(_age_columns(cells)))


def holds_ages(file: Source, sheet: str | None = None) -> bool:
    """Whether a table is of ages rather than of counts."""
    name_of(file, "counts")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They are given when it is read.
        first, *_ = open_sheets(file, lambda row: is_header(row) or layouts.is_header(row), sheet)
    return is_header(list(first.cells))


def read_ages(
    file: Source,
    species: str | None = None,
    *,
    sheet: str | None = None,
    column: str | None = None,
) -> Ages:
    """Read ages from a CSV or xlsx file, or from a DataFrame.

    Args:
        species: The one to read, from a table of several.
        sheet: The worksheet, in a workbook of several.
        column: The column of ages, in a table that has those of several readers.

    Raises:
        InputError: If the table cannot be read, or could be read in two ways.
    """
    origin, notes, named, found = name_of(file, "ages"), list[str](), None, []
    sheets = open_sheets(file, is_header, sheet)
    with located(origin):
        for table in (as_table(one, notes) for one in sheets):
            if "species" in table.roles:
                labels = table.filled_down("species", notes)
                named, chosen = choose_species(list(labels.unique()), species, notes)
                table.choose(labels.isin(chosen), notes)
            elif in_title := split_species(table.title)[0]:
                named = choose_species([in_title], species, notes)[0]
            found.append(_records(table, column, notes))
        records = pd.concat(found, ignore_index=True).dropna(subset="fish")
        if (negative := records["fish"] < 0).any():
            row = records.loc[negative, "row"].iloc[0]
            raise InputError(f"row {row}: a number of fish cannot be negative. Correct it.")
        if unaged := records.loc[~(records["age"] > 0), "fish"].sum():
            notes.append(f"Left out: {unaged:,.0f} fish whose age is blank, unread or 0.")
        records = records[(records["age"] > 0) & (records["fish"] > 0)]
        if records.empty:
            raise InputError("holds no aged fish. Check that it is the right file.")
    by_sex = records.groupby(_KEYS, dropna=False)["fish"].sum().reset_index()
    by_sex = by_sex.astype({"year": "Int64", "age": int})
    return Ages(by_sex, named, tuple(dict.fromkeys(notes)), origin)


def _records(table: Table, column: str | None, notes: list[str]) -> pd.DataFrame:
    names = list(table.sheet.cells)
    # A study of growth adds a row for each earlier age of a fish, with its length at that age.
    for name in (name for name in names if re.fullmatch("backcalc(ulated)?", folded(name))):
        earlier = table.sheet.cells[name].str.casefold().isin(["true", "t", "yes", "y", "1"])
        notes.append(f"{earlier.sum():,} rows of back-calculated ages were left out.")
        table.choose(~earlier, notes)
    rows = pd.DataFrame(
        {
            "row": table.sheet.cells.index,
            "river": table.filled_down("river", notes),
            "year": _years(table, notes),
            "sex": table.text("sex").map(lambda cell: _SEXES.get(folded(cell), "")),
        }
    )
    sexes = table.text("sex")
    known = sexes.map(folded).isin([*_SEXES, *_NO_SEX]) | sexes.map(headings.is_whole).astype(bool)
    if (odd := sexes[~known]).size:
        notes.append(
            f"A sex written as {quoted(odd.unique())} was not recognised, so those fish count as "
            "of unknown sex. Write F or M."
        )
    for name in (name for name in names if role(name) in ("sex", "part")):
        labels, by_sex = table.sheet.cells[name], role(name) == "sex"
        whole = labels.isin([label for label in labels.unique() if headings.is_whole(label)])
        own = rows["sex"] != "" if by_sex else ~whole & (labels != "")
        # A sample that is given only as a whole keeps its rows.
        pooled = whole & own.groupby([rows["river"], rows["year"]], dropna=False).transform("any")
        if pooled.any():
            parts, one = ("sexes", "sex") if by_sex else ("groups", "group")
            notes.append(
                f"Rows for the {parts} together were left out, since each {one} has its own."
            )
            table.keep(~pooled)
            rows = rows[~pooled]
    if by_age := _age_columns(names):
        fish = _whole_fish(table, list(by_age), notes)
        return pd.concat([rows.assign(age=age, fish=fish[name]) for name, age in by_age.items()])
    heading = _column_of_ages(names, column, notes)
    rows["age"] = _ages(table.sheet.cells[heading], notes)
    tallies = _tallies(table, heading, rows, notes)
    if not tallies:
        notes.append("Each row was read as one fish.")
        return rows.assign(fish=1.0)
    found = []
    for name in tallies:
        sex = next((_SEXES[word] for word in words(name) if word in _SEXES), rows["sex"])
        year = read_heading(name).year or rows["year"]
        found.append(rows.assign(sex=sex, year=year, fish=fish_in(table, name)["count"]))
        _check_not_shares(found[-1]["fish"], name, table.title)
    return pd.concat(found)


def _years(table: Table, notes: list[str]) -> pd.Series:
    if "year" in table.roles or "date" not in table.roles:
        year = when.read_years(table, notes)["year"]
        return year.fillna(when.year_in_title(table, notes))
    # The year of a date is plain even where its day and month are in doubt.
    cells = table.text("date")
    years = cells.map({cell: headings.year_in(cell) for cell in cells.unique()}).astype(float)
    if years[cells != ""].notna().all():
        return years
    return when.read_dates(table, years, None, notes).date.dt.year.astype(float)


def _column_of_ages(names: list[str], column: str | None, notes: list[str]) -> str:
    found = [n for n in names if (folded(n) == folded(column) if column else _is_age(n))]
    agreed = [n for n in found if re.search("final|consensus", folded(n)) or folded(n) == "age"]
    if not found:
        raise InputError(
            f"has no column headed {column or 'age'}. Its columns are {listed(names)}."
        )
    if len(agreed or found) > 1:
        raise InputError(
            f"the ages could be in {quoted(found, 'or')}. "
            "Head the one to be used 'age', and the others something else."
        )
    if len(found) > 1:
        notes.append(f"Ages come from {agreed[0]!r}.")
    return (agreed or found)[0]


def _ages(cells: pd.Series, notes: list[str]) -> pd.Series:
    ages = {}
    for cell in cells.unique():
        found = None if cell.startswith("-") else _AN_AGE.fullmatch(cell)
        if is_blank(cell) or re.fullmatch(r"(?i)u|unread\w*|regen\w*|unaged|-9+", cell):
            ages[cell] = np.nan
        elif found and int(found[1]) <= OLDEST:
            ages[cell] = int(found[1])
            notes += [f"An age such as {found[1]}+ was read as {found[1]}."] * (
                bool(found[2]) and not any("+ was read" in note for note in notes)
            )
        else:
            raise InputError(
                f"row {cells.index[cells == cell][0]}, column {cells.name!r}: {cell[:60]!r} is not "
                f"an age in whole years, up to {OLDEST}. Correct it, or write NA if it is unknown."
            )
    return cells.map(ages).astype(float)


def _tallies(table: Table, age: str, rows: pd.DataFrame, notes: list[str]) -> list[str]:
    """The columns that hold numbers of fish. There are none if each row is one fish."""
    cells = table.sheet.cells
    numeric = [h for h in table.others() if h != age and holds_numbers(cells[h])]
    fish = [h for h in numeric if not headings.is_other_quantity(h)]
    repeats = rows.duplicated(_KEYS).any()
    split = [
        h
        for h in fish
        if (said := read_heading(h)).rest.casefold() in _SEXES or (said.year and not said.rest)
    ]
    plain = [h for h in fish if not read_heading(h).rest and h not in split]
    if repeats:  # "Fish" and "Number" also head the serial numbers of single fish.
        serial = [h for h in plain if _is_serial(cells[h], rows["year"])]
        notes += [f"The column {h!r} was read as a label, and not as a tally." for h in serial]
        plain = [h for h in plain if h not in serial]
    if not split and len(plain) > 1:
        raise InputError(
            f"the numbers of fish could be in {quoted(plain, 'or')}. Delete or rename all but one."
        )
    if not (split or plain or repeats) and len(rows) > 2 and numeric:
        raise InputError(
            f"has one row for each age, but no column of fish among {quoted(numeric)}"
            ". Add a column headed fish, with the number of that age and not their share."
        )
    return split or plain


def _is_serial(cells: pd.Series, year: pd.Series) -> bool:
    numbers = pd.to_numeric(cells, errors="coerce")
    steps = numbers.sort_values().groupby(year.fillna(0)).diff()
    return bool((steps.dropna() == 1).mean() > 0.7 and not (steps == 0).any())


def _whole_fish(table: Table, columns: list[str], notes: list[str]) -> pd.DataFrame:
    """The fish under a column for each age, which may hold shares of a sample of known size."""
    cells = table.sheet.cells
    marked = any("%" in cell for name in columns for cell in (name, *cells[name].unique()))
    plain = Table(
        replace(table.sheet, cells=cells.map(lambda cell: cell.rstrip("% "))), {}, table.footnotes
    )
    fish = pd.DataFrame({name: fish_in(plain, name, scaled=True)["count"] for name in columns})
    sums = fish.sum(axis="columns")[lambda total: total > 0]
    hundreds = len(sums) > 2 and sums.between(98, 102).all() and not (sums == 100).all()
    fractions = (fish.fillna(0) % 1 != 0).any(axis=None)
    sample = next((name for name in cells if _SAMPLE.fullmatch(folded(name))), None)
    size = fish_in(table, sample)["count"] if sample else None
    differs = size is not None and sums.between(98, 102).all() and (size[sums.index] != sums).any()
    if not (marked or hundreds or fractions or differs or headings.is_share(table.title)):
        return fish
    if size is None or size[sums.index].isna().any() or (size[sums.index] <= 1).all():
        raise InputError(
            "gives the ages as shares, which do not say how many fish were aged. Add a column "
            "headed n, with the size of each sample."
        )
    notes.append(f"Shares were turned into fish by the sample sizes under {sample!r}.")
    return fish.div(sums, axis="index").mul(size, axis="index").round(6)


def _check_not_shares(fish: pd.Series, heading: str, title: str) -> None:
    if (fish.dropna() % 1 != 0).any() or headings.is_share(title):
        raise InputError(
            f"column {heading!r} holds shares or fractions, which do not say how many fish were "
            "aged. Give the number of fish of each age."
        )
