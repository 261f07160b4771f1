"""What does this table of counts, or of ages, hold?"""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import percent
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.files.sheets.frame import Source
from shad_abm.files.sheets.told import Roles, pairs
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, saving
from shad_abm.observations.ages import Ages, holds_ages, read_ages
from shad_abm.observations.counts import Counts, read_counts
from shad_abm.observations.records import PLACE, place_name
from shad_abm.observations.seasons import half_way, spans
from shad_abm.parameters.declare import Declared
from shad_abm.river.river import River, load_river

_MOST_ABREAST = 5
_FILES = ("counts.csv", "dated.csv", "ages.csv", "counts.png", "ages.png")


@recorded
def counts(
    file: Source,
    species: str | None = None,
    dam: str | None = None,
    *,
    river: River | str | os.PathLike[str] | None = None,
    column: str | None = None,
    year: int | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    role: Roles = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Findings:
    """Read a table of fish counts or of ages, and show what it holds.

    Args:
        file: A CSV or xlsx file, or a DataFrame, in a layout that `docs/counts.md` lists.
        species: The one to read, from a table of several. The default is American shad.
        dam: The one to read, or the name of the dam in a table that names none.
        river: A river whose dams the table's names must match, as they must for a fit.
        column: The heading of the one column of counts, or of ages, to read.
        year: The year of a table of counts that gives none.
        date_order: "mdy", "dmy" or "ymd", where the dates leave it in doubt.
        sheet: The worksheet to read, in a workbook of several.
        role: What columns hold, by heading or number: `{"Jahr": "year", 3: "ignore"}`.
        out: A folder for the tables and the figure.
        overwrite: Replace the results that `out` holds.

    Returns:
        Findings whose tables are `counts` and `dated`, or else `ages`.

    Raises:
        InputError: If the table cannot be read, or could be read in two ways.
    """
    on = None if river is None else load_river(river)
    with saving("counts", out, overwrite, _FILES) as keep:
        how: dict[str, Any] = {"sheet": sheet, "column": column, "role": pairs(role)}
        if holds_ages(file, sheet, how["role"]):
            if dam or year or date_order:
                settings = map(Setting, ("dam", "year", "date_order"))
                raise InputError(Phrase("a table of ages takes no {}, {} or {}.", *settings))
            ages = read_ages(file, species, **how)
            findings = _of_ages(ages.on(on) if on else ages)
        else:
            read = read_counts(file, species, dam, year=year, date_order=date_order, **how)
            findings = _of_counts(read.on(on) if on else read, on)
        return keep(findings, companion_manifest("counts", Declared(), None, {}, []))


def _rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, with null for a blank and whole numbers of fish as such."""

    def plain(value: Any) -> Any:
        if pd.isna(value) or value == "":
            return None
        return int(value) if isinstance(value, float) and value.is_integer() else value

    return [{key: plain(value) for key, value in row.items()} for row in frame.to_dict("records")]


def _title(what: str, species: str | None, origin: str) -> str:
    return f"{what}{f' of {species}' if species else ''} in {Path(origin).name}"


def _of_counts(read: Counts, river: River | None) -> Findings:
    halves = half_way(read.dated)
    yearly = read.yearly.merge(halves, how="left", on=[*PLACE, "year"])
    yearly["half_by"] = yearly["half_by"].mask(yearly["partial"])
    several = yearly["river"].nunique() > 1

    def name(place: str, dam: str) -> str:
        if river is not None:
            return " and ".join(river.barriers[id_].name for id_ in read.barriers[dam])
        return f"{dam} ({place})" if several and dam and place else place_name(place, dam)

    named = yearly.assign(dam=list(map(name, yearly["river"], yearly["dam"])))
    answer = [_about(dam, here) for dam, here in named.groupby("dam", sort=False)]
    story = Story(
        _title("Counts", read.species, read.origin),
        "How many fish were counted at each dam in each year?",
        answer,
        _shown(named),
        read.notes,
        reading=[f"Read as {read.account.said}"],
    )
    rows = _rows(yearly.assign(half_by=yearly["half_by"].dt.strftime("%Y-%m-%d")))

    def draw() -> Drawings:
        from shad_abm.visualization.figures.observations import counts_figure

        caption = "Fish counted in each year. An open point is a year that was only partly counted."
        return {"counts": (caption, counts_figure(named))}

    tables = {"counts": yearly} | ({"dated": read.dated} if len(read.dated) else {})
    summary = {"species": read.species, "columns": read.account.columns, "counts": rows}
    return Findings(story, summary, lambda: tables, draw)


def _shown(yearly: pd.DataFrame) -> list[Shown]:
    """A column for each dam, if they are few; otherwise a row for each dam and year."""
    fish = yearly["count"].map("{:,.0f}".format)
    halves = yearly["half_by"].map(lambda day: "" if pd.isna(day) else f"{day.day} {day:%b}")
    cells = {
        "Fish counted in each year.": fish.mask(yearly["partial"], "(part) " + fish),
        "The day by which half of the year's fish had been counted.": halves,
    }
    tables = []
    for caption, column in cells.items():
        long = yearly[["dam", "year"]].astype(str).assign(cell=column)[column != ""]
        if 0 < long["dam"].nunique() <= _MOST_ABREAST:
            wide = long.pivot(index="year", columns="dam", values="cell")[long["dam"].unique()]
            rows = wide.fillna("").reset_index().to_numpy().tolist()
            tables.append(Shown(caption, ["Year", *wide], rows))
        elif len(long):
            heading = "Day" if column is halves else "Fish"
            tables.append(Shown(caption, ["Dam", "Year", heading], long.to_numpy().tolist()))
    return tables


def _about(dam: str, here: pd.DataFrame) -> str:
    whole, years = here.loc[~here["partial"], "count"], spans(list(here["year"]))
    if whole.empty:
        return f"At {dam}, only part of the run was counted in {years}."
    if len(here) == 1:
        return f"At {dam}, {whole.iloc[0]:,.0f} fish were counted in {years}."
    low, high = f"{whole.min():,.0f}", f"{whole.max():,.0f}"
    which = "A fully counted year" if len(whole) < len(here) else "A year"
    fish = low if low == high else f"between {low} and {high}"
    return f"At {dam} there are counts for {len(here)} years: {years}. {which} has {fish} fish."


def _of_ages(read: Ages) -> Findings:
    tally = read.tally
    total = tally["fish"].sum()
    shares = tally.groupby("age")["fish"].sum() / total
    mean_age = float((shares * shares.index).sum())
    years = [int(year) for year in tally["year"].dropna().unique()]
    wide = tally.assign(year=tally["year"].astype(object).fillna("Unknown").map(str)).pivot_table(
        index="year", columns="age", values="fish", aggfunc="sum", fill_value=0
    )
    rows = [
        [
            str(year),
            *(f"{n:,.0f}" for n in (*fish, fish.sum())),
            f"{(fish * fish.index).sum() / fish.sum():.2f}",
        ]
        for year, fish in wide.iterrows()
    ]
    rivers = read.by_sex["river"].nunique()
    answer = (
        f"The table holds the ages of {total:,.0f} fish{f' from {spans(years)}' if years else ''}. "
        f"Their mean age is {mean_age:.2f} years, and the commonest age is {shares.idxmax()} "
        f"({percent(shares.max())})."
    )
    one = Phrase("Name one with {}.", Setting("river"))
    headings = ["Year", *(f"Age {age}" for age in wide), "All", "Mean age"]
    story = Story(
        _title("Ages", read.species, read.origin),
        "How old were the fish that were sampled?",
        [answer],
        [Shown("Fish of each age.", headings, rows)],
        [*read.notes, *[Note(f"These are {rivers} rivers together.", remedy=one)] * (rivers > 1)],
        reading=[f"Read as {read.account.said}"],
    )

    def draw() -> Drawings:
        from shad_abm.visualization.figures.observations import ages_figure

        return {"ages": ("The share of each age among the sampled fish.", ages_figure(wide))}

    summary = {
        "species": read.species,
        "columns": read.account.columns,
        "counts": [],
        "ages": {str(age): float(share) for age, share in shares.items()},
        "mean_age": mean_age,
        "tally": _rows(tally),
    }
    return Findings(story, summary, lambda: {"ages": read.by_sex}, draw)
