"""Records of counts, and what to do with several for one dam and date."""

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.plain import counted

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
    if records["date"].notna().all() and (records["count"] == 1).mean() > 0.8:  # A row a fish.
        records = records.assign(part=records["row"].astype(str))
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
            f"{place_name(first['river'], first['dam'])} {time}. Delete one. If they are of "
            "different dams or species, or are to be added up, tell them apart in a column headed "
            "dam, species or group."
        )
    records = records.assign(date=records["date"].dt.normalize())
    if not records.duplicated(keys).any():
        return records
    notes.append("Rows for parts of one count, such as ladders, hours or sexes, were added up.")
    holes = records["count"].isna() & records["date"].isna() & (records["part"] != "")
    records["note"] = records["note"].mask(holes, "incomplete: one of its parts is blank")
    groups = records.groupby(keys, dropna=False, sort=False)
    firsts = groups[["row", "heading", "start", "period", "running"]].first()
    note = groups["note"].agg(joined) if records["note"].any() else ""
    return firsts.assign(count=groups["count"].sum(min_count=1), note=note).reset_index()


def joined(remarks: pd.Series) -> str:
    return "; ".join(filter(None, remarks.unique()))
