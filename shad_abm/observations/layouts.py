"""From any layout of counts to one record for each cell of fish.

A table says where, when and what was counted in columns of labels, in the headings of its columns
of fish, or in its title.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.dates.calendar import Calendar
from shad_abm.files.sheets.cells import TEXT
from shad_abm.files.sheets.reading import quoted, rows_named
from shad_abm.files.sheets.told import IGNORE
from shad_abm.observations import headings, when
from shad_abm.observations.cells import fish_in, holds_numbers
from shad_abm.observations.columns import find_fish
from shad_abm.observations.headings import read_heading
from shad_abm.observations.records import with_notes
from shad_abm.observations.roles import COUNTS, DOWN, FISH, UP, holds_dates
from shad_abm.observations.samples import time_counted
from shad_abm.observations.table import Table

_TIMES = ("year", "date", "start", "day", "day_of_year", "week", "month")
_OF_ALL_COUNTS = re.compile(r"(?i)(notes?\W+)?(all )?(counts|figures|values|numbers) (are )?in\b")
_YOUNG = re.compile(r"(?i)(?!.*adult).*\b(juv|juveniles?|yoy|young|smolts?|fry|larvae?|larval)\b")


class Asked(NamedTuple):
    """What the user said about a table."""

    species: str | None
    column: str | None
    year: int | None
    calendar: Calendar


def is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or any(cell.endswith(":") for cell in filled):
        return False
    roles = {COUNTS.role_of(cell) for cell in filled}
    numbers = [cell for cell in filled if re.fullmatch(r"[\d.,]+", cell)]
    # Counts can look like years or hours, but a row of them does not go up in ones.
    run = [int(n[1]) for cell in filled[1:] if (n := re.fullmatch(r"[XxYy]?(\d{1,4})\W*", cell))]
    in_order = len(run) > 2 and set(np.diff(run)) in ({1}, {-1}) and filled[0] not in numbers
    if not all(map(headings.year_in, numbers)):
        return in_order and bool(roles & set(_TIMES))
    if roles & set(_TIMES):
        return len(numbers) != 1 or "year" not in roles
    return in_order or COUNTS.role_of(filled[0]) in ("dam", "species", "river")


def records(table: Table, asked: Asked) -> pd.DataFrame:
    """A row for each cell of the species' columns, whether or not it holds a count."""
    table.prepare()
    _keep_adults(table)
    _label_by_values(table)
    species = find_fish(table, asked.species, asked.column)
    columns = [heading for heading in table.sheet.cells if table.roles.get(heading) in FISH]
    _keep_upstream(table, columns)
    table.check_repeats()
    rows = when.texts(table, asked.year).assign(
        river=table.filled_down("river"), dam=table.filled_down("dam"), species=species
    )
    rows["part"] = _parts(table, rows, columns)
    found = [_of_column(table, heading, rows, len(columns)) for heading in columns]
    long = pd.concat(found or [rows.assign(heading="", role="count", running=False, count=1.0)])
    long = when.dated(table, long, asked.calendar)
    long["minutes"], long["share"] = time_counted(table, long)
    kept = ["river", "dam", "species", "part", "heading", "role", "running", "count", "note"]
    long = long[[*kept, "year", "start", "date", "period", "opens", "minutes", "share"]]
    return _with_years(table, long.reset_index(names="row"))


def _of_column(table: Table, heading: str, rows: pd.DataFrame, columns: int) -> pd.DataFrame:
    said, role = read_heading(heading), table.roles[heading]
    below = [line for line in table.sheet.below if _OF_ALL_COUNTS.match(line)]
    times = next((n for n in map(headings.scale, (heading, table.title, *below)) if n > 1), 1)
    _check_unit(table, heading, times)
    fish = fish_in(table.sheet, heading, scaled=times > 1 or role == "daily_mean")
    if times > 1:
        table.notes.append(f"Each number was multiplied by {times:,}, as the table says.")
    running = headings.says_running(table.title) if said.running is None else said.running
    unit = role.removesuffix("_count").replace("hour", "time")
    own = {unit if unit in rows else key: text for key, text in said.times.items()}
    rows = rows.assign(**{key: text for key, text in own.items() if key in rows})
    if role == "dam_count" or (role != "count" and columns > 1 and not table.one("dam")):
        rows["dam"] = said.rest or (heading if role == "dam_count" and not own else "")
    if "time" in own or (heading in table.given and role == "count" and not own):
        rows["part"] = f"{heading} " * (columns > 1) + rows["part"]
    rows["note"] = with_notes(rows["note"], fish["note"])
    stated = {"running_total": True, "period_count": False, "daily_mean": False}
    count = (fish["count"] * times).round(6)
    return rows.assign(heading=heading, role=role, running=stated.get(role, running), count=count)


def _keep_upstream(table: Table, columns: list[str]) -> None:
    if (heading := table.one("direction")) is None:
        return
    ways = [way for way in table.text("direction").unique() if way]
    down = table.text("direction").isin(list(filter(DOWN.fullmatch, ways)))
    if len(ways) > 1 and not down.any() and not all(map(UP.fullmatch, ways)):
        fact = f"{heading!r} holds {quoted(ways)}, which do not show which fish went up."
        more = "That counts them all. To count only some, write up and down."
        table.doubt(table.ask(fact, {heading: ("part",)}, more))
    if down.all():
        raise InputError("holds only fish going downstream.", remedy="Give those going up.")
    if down.any():
        fish = sum(fish_in(table.sheet, h)["count"][down].abs().sum() for h in columns)
        rows = rows_named(down.index[down])
        table.notes.append(
            f"{fish or down.sum():,.0f} fish going downstream were left out: {rows}."
        )
        table.keep(~down)


def _check_unit(table: Table, heading: str, times: int) -> None:
    for text in (heading, *table.text("unit").unique()):
        # A column of units is never applied, so a multiple there must be the heading's too.
        scale = 1 if text is heading else headings.scale(f"({text})")
        unit = text if scale > 1 else headings.unread_unit(text)
        if unit and (scale == 1 or scale != times):
            raise InputError(
                f"column {heading!r} seems to be in {unit[:40]!r}, and not in single fish.",
                remedy="Give numbers of fish, or put (thousands) or (millions) in its heading.",
            )


def _keep_adults(table: Table) -> None:
    for heading in table.unexplained:
        labels = table.sheet.cells[heading].unique()
        if len(labels) < 8 and any(_YOUNG.match(cell) and len(cell) < 12 for cell in labels):
            table.give("part", heading)
    species = table.filled_down("species")
    young = species.isin(list(filter(_YOUNG.match, species.unique())))
    for heading in table.all("part"):
        young |= table.rows_where(heading, _YOUNG)
    if young.all():
        raise InputError("holds only counts of young fish.", remedy="Give a table of adults.")
    if young.any():
        table.notes.append(f"Young fish were left out: {rows_named(young.index[young])}.")
        table.keep(~young)


def _label_by_values(table: Table) -> None:
    """Dates under any heading, and dams under an empty corner, where the table needs them."""
    cells = table.sheet.cells
    across = any(read_heading(heading).times for heading in table.unexplained)
    dated = any(map(table.one, ("date", "start", "log_date", "day", "day_of_year")))
    yearly = table.one("year") or (table.one("dam") and table.text("dam").is_unique)
    if not dated and (table.one("week") or not yearly):
        dates = [h for h in table.unexplained if holds_dates(table.sheet, h)]
        dates = [h for h in dates if not headings.says(when.OF_THE_FILE, h)]
        if len(dates) == 1 and (not across or dates[0] == cells.columns[0]):
            table.give("date", *dates)
    if across and "column 1" in table.unexplained and not holds_numbers(cells["column 1"]):
        table.choose("dam", ["column 1"])


def _parts(table: Table, rows: pd.DataFrame, columns: list[str]) -> pd.Series:
    """What tells apart rows that are to be added up, such as two ladders or a log's entries."""
    cells, parts = table.sheet.cells, rows["time"] + "|"
    for heading in (*table.all("part"), *table.all("sex")):
        parts += cells[heading].str.casefold() + "|"
    keys = rows.drop(columns="note").assign(part=parts)[(cells[columns] != "").any(axis="columns")]
    twice = cells.loc[keys.index[keys.duplicated(keep=False)]]
    if twice.empty and not table.one("log_date"):
        return parts
    group = keys.loc[twice.index].groupby(list(keys), dropna=False).ngroup()

    def differs(heading: str) -> bool:
        return bool((twice[heading].groupby(group).nunique() > 1).any())

    rivals, date = any(map(differs, columns)), table.one("date")
    if table.one("log_date") or (date and _is_log(table, keys, columns, rivals)):
        table.give("log_date", *table.all("date"))
        return parts + rows.index.astype(str)
    spare = [h for h in cells if table.roles.get(h, "label") == "label" and h not in table.given]
    apart = [h for h in spare if differs(h)]
    apart = [h for h in apart if rivals or not headings.is_other_quantity(h)]
    apart = [h for h in apart if table.sheet.holds(h) == TEXT][:3] or apart[:3]
    if apart or (rivals and date):
        which = [h for h in columns if differs(h)] or apart
        first = twice.index[twice[which[0]].groupby(group).transform("nunique") > 1]
        pair = rows_named(twice.index[group == group[first[0]]])
        fact = f"{pair} give {'different ' * rivals}counts for the same place and time."
        fact += f" They differ in {quoted(apart)}." * bool(apart)
        choices = dict.fromkeys(apart, ("part", "dam") if rivals else ("part", "dam", IGNORE))
        choices |= {h: ("date", "part") for h in apart if holds_dates(table.sheet, h) and not date}
        more = "Parts, and the entries of a log, are added up. If a row is wrong, delete it."
        table.doubt(table.ask(fact, choices | ({date: ("log_date",)} if date else {}), more))
    return parts


def _is_log(table: Table, keys: pd.DataFrame, columns: list[str], rivals: bool) -> bool:
    """Whether rows are entries made as fish passed, and so are no repeats of one another."""
    if (table.sheet.cells[columns] == "1").any(axis="columns").mean() > 0.8:
        return True
    again = keys.duplicated().sum()
    minutes = (keys["date"] + " " + keys["time"]).str.extract(r"\d:(\d\d)")[0].dropna().astype(int)
    if table.one("end_time"):
        return False
    if len(minutes):  # Counts by the hour or the quarter keep to the clock, and fish do not.
        return (
            minutes.nunique() > 2 and (minutes % 5 > 0).any() and (rivals or again < len(keys) / 2)
        )
    untimed = table.one("time") and not keys["time"].any()
    often = rivals and again > max(2, len(keys) / 10)
    return bool(often and (untimed or (table.one("direction") and not table.one("time"))))


def _with_years(table: Table, found: pd.DataFrame) -> pd.DataFrame:
    by_date = found["date"].dt.year
    if (differs := by_date.notna() & found["year"].notna() & (by_date != found["year"])).any():
        first = found[differs].iloc[0]
        raise InputError(
            f"row {first['row']}: the date {first['date']:%Y-%m-%d} is not in {first['year']:.0f}"
            ", the year that is given for it. Correct one of them."
        )
    found["year"] = by_date if by_date.notna().any() else found["year"]
    if found["year"].isna().all():
        fact = "does not say in which year the fish were counted."
        more = Phrase("For one season, give {}.", Setting("year"))
        free = [heading for heading in table.sheet.cells if when.holds_years(table, heading)]
        if free := free or [h for h in table.unexplained if holds_dates(table.sheet, h)]:
            raise table.ask(fact, dict.fromkeys(free, ("year", "date", IGNORE)), more)
        raise InputError(fact, remedy="Add a column headed year or date. " + more)
    if (lost := found["year"].isna() & found["count"].notna()).any():
        rows = rows_named(found.loc[lost, "row"].unique())
        table.notes.append(f"Counts with no year or date were left out: {rows}.")
    return found.dropna(subset="year").astype({"year": int})
