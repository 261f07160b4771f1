"""What a row with an age is: a tally of fish, one fish, or one of several rows for a fish."""

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted
from shad_abm.files.sheets.headings import worded
from shad_abm.files.sheets.reading import quoted
from shad_abm.observations.age_columns import SEXES, short_labels
from shad_abm.observations.cells import fish_in, holds_numbers, is_serial, roughly
from shad_abm.observations.headings import is_other_quantity, is_share, read_heading, says
from shad_abm.observations.table import Table

_NUMBER = "n no nr num number numbers"
_is_tally = worded(
    f"{_NUMBER} count counts catch caught freq frequency tally qty quantity sampled aged total"
    " abundance anzahl nombre effectif antal aantal cantidad",
    allows="fish shad individuals sample size at age observed",
)
_is_vague = worded(f"{_NUMBER} fish total value sample individuals")
_LABEL = (
    r"id|(fish|sample|specimen|tag|scale|envelope|record|serial) (no|nr|num|number)|specimen|tag"
)
_MEASURE = (
    r"size|len|girth|\w*spawn\w*|marks?|repeats?|reader\w*|month|day|week|class|cohort|yc|age\w*"
    r"|haul|set|net|mesh|station|site"
)


def _is_fish(heading: str) -> bool:
    return bool(_is_tally(heading) or _is_vague(heading) or read_heading(heading).species)


def _is_label(heading: str) -> bool:
    return says(_LABEL, heading) or heading.replace(" ", "").casefold() in ("fish#", "fishid")


def tallies(table: Table, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The fish in each column that tallies them. There is none if the rows are of single fish."""
    if not table.all("count"):
        _find_tallies(table, rows)
    found = {heading: fish_in(table.sheet, heading)["count"] for heading in table.all("count")}
    for heading, fish in found.items():
        if (fish.dropna() % 1 != 0).any() or is_share(table.title):
            raise InputError(
                f"column {heading!r} holds shares or fractions, which do not say how many fish "
                "were aged.",
                remedy="Give the number of fish of each age.",
            )
    groups = [h for h in short_labels(table) if table.sheet.cells[h].nunique() > 1]
    for heading in groups if found and rows.duplicated().any() else ():
        if says("reader|structure|method", heading):
            fact = f"the tallies for each {heading!r} could be of the same fish."
            more = "That adds them up. If they are the same fish, keep the rows of one."
            table.doubt(table.ask(fact, {heading: ("part",)}, more))
        table.give("part", heading)
    return found


def _find_tallies(table: Table, rows: pd.DataFrame) -> None:
    cells = table.sheet.cells
    numeric = [h for h in table.unexplained if cells[h].any() and holds_numbers(cells[h])]
    said = {heading: read_heading(heading) for heading in numeric}
    split = [h for h in numeric if said[h].rest.casefold() in SEXES or "year" in said[h].times]
    if split := [heading for heading in split if not is_other_quantity(heading)]:
        table.give("count", *split, *(h for h in numeric if says("^un(k|known|sexed)$", h)))
        return
    repeats = rows.duplicated().any()
    sure = list[str]()
    unsure = [h for h in table.unexplained if not (repeats or cells[h].any()) and _is_fish(h)]
    for heading in numeric:
        values, grouped = roughly(cells[heading]), _one_row_a_group(table, rows, heading)
        serial = is_serial(cells[heading], rows["year"])
        climbs = len(rows) > 3 and (values.diff().dropna() > 0).all()
        # The size of a year's sample may be repeated beside each of its ages.
        level = values.groupby(rows["year"].fillna(0)).transform("nunique").max() == 1
        level = level and values.max() > 1 and rows["age"].nunique() > 2
        named = _is_fish(heading)
        if (_is_label(heading) and (repeats or not named)) or (
            named and repeats and (serial or (climbs and not _is_tally(heading)))
        ):
            table.give("label", heading)
        elif named and not _is_label(heading) and not (level or (climbs and repeats)):
            vague = _is_vague(heading) and not says("n|of", heading)
            (unsure if vague and (not grouped or serial) else sure).append(heading)
        elif named:
            unsure.append(heading)
        elif (
            is_other_quantity(heading)
            or (values % 1 > 0).any()
            or (says(_MEASURE, heading) and (repeats or not unsure))
        ):
            table.set_aside("not a number of fish", heading)
        elif grouped and not (serial and repeats):
            unsure.append(heading)
    if len(sure) > 1:
        raise table.ask_which("count", sure)
    table.give("count", *sure)
    if unsure and not sure:
        fact = f"{quoted(unsure, 'or')} could be a number of fish, or a label of one fish."
        more = "Give the role count to each that is to be added up." * (len(unsure) > 1)
        table.doubt(table.ask(fact, dict.fromkeys(unsure, ("count", "label")), more))
        table.give("count", *(h for h in unsure if not read_heading(h).rest))
    elif numeric and not (sure or repeats) and len(rows) > 2 and not table.all("label"):
        raise table.ask(
            f"has one row for each age, but no column of fish among {quoted(numeric)}.",
            dict.fromkeys(numeric, ("count", "label")),
            "With a label, each row is one fish. A share does not say how many fish were aged.",
        )


def _one_row_a_group(table: Table, rows: pd.DataFrame, without: str) -> bool:
    """Whether no two rows are of the same age and group, as in a tally."""
    cells = table.sheet.cells.drop(columns=without)
    # A column in which most rows differ is a fish's own, such as its weight, and is no group.
    groups = cells.loc[
        :, (cells.nunique() <= min(60, len(cells) / 2 + 1)) | cells.columns.isin(table.all("part"))
    ]
    return not pd.concat([rows, groups], axis="columns", ignore_index=True).duplicated().any()


def once_each(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each fish, of a table that may have one for each annulus or each reader."""
    cells, age = table.sheet.cells, rows["age"]
    for heading in (h for h in cells if h not in table.given and h != table.one("age")):
        ring = roughly(cells[heading])
        if _counts_up(ring) and ((age == age.shift()) | (ring == 1) | age.isna()).all():
            last = ring.shift(-1).fillna(1) == 1
            if ((ring - age)[last].abs() <= 1).mean() > 0.8 and not table.one("fish_id"):
                table.choose("annulus", [heading])
                break
    spare = [h for h in cells if table.roles.get(h, "label") == "label" and h not in table.given]
    labels = [h for h in spare if _is_label(h) or _is_vague(h)]
    first = pd.Series(True, rows.index)
    if table.one("annulus"):
        first = roughly(table.text("annulus")) == 1
    elif name := table.one("fish_id"):
        fish = age.groupby([rows["river"], rows["year"], cells[name]], dropna=False)
        rings = fish.transform("nunique") == fish.transform("max")
        if (odd := (fish.transform("nunique") > 1) & ~rings & (cells[name] != "")).any():
            raise InputError(
                f"row {odd.idxmax()}: the fish {cells.at[odd.idxmax(), name]!r} has several ages.",
                remedy="Keep the rows of one reader, or of the agreed ages.",
            )
        rows = rows.assign(age=fish.transform("max").where(cells[name] != "", age))
        first = (fish.cumcount() == 0) | (cells[name] == "")
    else:
        for heading in labels:
            fish = age[cells[heading] != ""].groupby([rows["year"].fillna(0), cells[heading]])
            again = fish.size() > 1
            spread = (fish.max() - fish.min())[again]
            if again.mean() > 0.3 and ((spread <= 1).mean() > 0.8 or _counts_up(age)):
                fact = f"rows that share one {heading!r} could be the same fish, or several fish."
                more = "With fish_id, each fish is counted once."
                table.doubt(table.ask(fact, {heading: ("fish_id", "label")}, more))
        table.give("label", *labels)
    if not first.all():
        again = counted(int((~first).sum()), "further row")
        table.notes.append(
            f"Each fish was counted once, so {again} of the same fish were left out."
        )
        table.keep(first, merged=False)
    return rows[first]


def _counts_up(values: pd.Series) -> bool:
    """Whether a column runs 1, 2, 3, 1, 2, as the annuli of one fish after another do."""
    follows = values.diff() == 1
    return bool(
        (follows | (values == 1)).all() and follows.mean() > 0.3 and (values == 1).sum() > 1
    )
