"""Records of counts, and what to do with several for one dam and date."""

from collections.abc import Iterable

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted
from shad_abm.observations.headings import is_whole

PLACE = ["river", "dam"]
SEASON = [*PLACE, "year"]


def place_name(river: str, dam: str) -> str:
    return dam or river or "the dam"


def one_for_each(records: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A record for each dam and year, or date. Parts are added up; rivals are refused."""
    coded = records["count"].isin([-99, -999, -9999, -99999]) & (
        records["date"].isna() | (records["count"] < -99)
    )
    if coded.any():
        notes.append(f"{records.loc[coded, 'count'].iloc[0]:.0f} was read as no count.")
        records = records.assign(count=records["count"].mask(coded))
    keys = [*SEASON, "date"]
    same = records.duplicated([*keys, "part", "count"])
    if (copies := same & records["count"].notna()).any():
        first = records.loc[copies, "row"].iloc[0]
        notes.append(
            f"{counted(int(copies.sum()), 'row')}, from row {first}, repeated an earlier count, "
            "which was read only once."
        )
    records = records[~same]
    filled = records.dropna(subset="count")
    if (rivals := filled.duplicated([*keys, "part"], keep=False)).any():
        _, pair = next(iter(filled[rivals].groupby([*keys, "part"], dropna=False, sort=False)))
        first = pair.iloc[0]
        time = f"in {first['year']}" if pd.isna(first["date"]) else f"on {first['date']:%Y-%m-%d}"
        raise InputError(
            f"rows {first['row']} and {pair['row'].iloc[1]} give different counts for "
            f"{place_name(first['river'], first['dam'])} {time}.",
            remedy="Delete one. If they are of different dams or species, or are to be added up, "
            "tell them apart in a column headed dam, species or group.",
        )
    records = _without_wholes(records.assign(date=records["date"].dt.normalize()), notes)
    if not records.duplicated(keys).any():
        return records
    notes.append("The parts of one count, such as ladders or hours, were added up.")
    holes = records["count"].isna() & records["date"].isna() & (records["part"] != "|")
    records["note"] = records["note"].mask(holes, "incomplete: one of its parts is blank")
    groups = records.groupby(keys, dropna=False, sort=False)
    firsts = groups[["row", "heading", "start", "period", "opens", "running", "role"]].first()
    note = groups["note"].agg(joined) if records["note"].any() else ""
    return firsts.assign(count=groups["count"].sum(min_count=1), note=note).reset_index()


def _without_wholes(records: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row for both ladders, beside one for each, must not count the fish twice."""
    marks = {p: tuple(map(is_whole, p.split("|"))) for p in records["part"].unique()}
    wholes = {part: sum(each) for part, each in marks.items()}
    if not any(wholes.values()):
        return records
    # The row for the whole is kept, since the table may list only some of its parts.
    level = records["part"].map(wholes).where(records["count"].notna())
    keys = [records[key] for key in (*SEASON, "date")]
    highest = level.groupby(keys, dropna=False).transform("max")
    # A blank for the whole hides no fish, so it does not make the year a partial one.
    blank = records["count"].isna() & (records["part"].map(wholes) > 0) & highest.notna()
    parts = (highest > 0) & (level != highest)
    sums = records["count"].where(parts & (level == 0)).groupby(keys, dropna=False).transform("sum")
    kept = records["count"].where(~parts).groupby(keys, dropna=False).transform("sum")
    kinds = records["part"].map(marks).where(level == highest)
    if (crossed := kinds.groupby(keys, dropna=False).transform("nunique") > 1).any():
        raise InputError(
            f"from row {records.loc[crossed, 'row'].iloc[0]}, the same fish are divided in two "
            "ways, as by sex and by origin. Keep the rows of one."
        )
    if (over := (sums > kept * 1.001) & ~parts).any():
        raise InputError(
            f"row {records.loc[over, 'row'].iloc[0]} seems to be the total of other rows, but they "
            "add up to more. Delete it or, if it is one more part, give it another name."
        )
    if (added := parts & ~blank).any():
        first = records.loc[added, "row"].iloc[0]
        notes.append(f"Parts, such as row {first}, were not added to a row that gives their whole.")
    return records[~parts & ~blank]


def with_notes(notes: pd.Series, more: pd.Series) -> pd.Series:
    return notes.combine(more, lambda *both: joined(both)) if (more != "").any() else notes


def joined(remarks: Iterable[str]) -> str:
    return "; ".join(filter(None, dict.fromkeys(remarks)))
