"""The series of values that a file holds, and the choice among them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, unknown
from shad_abm.environment.gauges.headings import (
    AIR,
    DISCHARGE,
    OTHER,
    TEMPERATURE,
    UNNAMED,
    Meaning,
    meaning,
    role,
    unit_in,
)
from shad_abm.files.sheets.sheet import Sheet

_MOST_LISTED = 12
_MOST_SERIES = 2000
_DESCRIBING = ("series", "scenario", "model", "member", "parameter", "statistic", "unit")


@dataclass(frozen=True, eq=False)
class Track:
    """One quantity at one site: a column, or some rows of a column that holds several."""

    label: str
    meaning: Meaning
    site: str
    sheet: Sheet
    heading: str

    @property
    def qualifiers(self) -> list[str]:
        """The headings of the columns that flag this one's values."""
        flags = [heading for heading in self.sheet.cells if role(heading) == "qualifier"]
        own = [flag for flag in flags if folded(flag.rpartition("_")[0]) == folded(self.heading)]
        shared = [flag for flag in flags if meaning(flag).kind == UNNAMED]
        measured = [h for h in self.sheet.cells if not role(h) and meaning(h).kind != UNNAMED]
        alone = role(self.heading) == "value" or measured in ([], [self.heading])
        return own or (shared if alone else [])


def find_tracks(sheets: list[Sheet]) -> list[Track]:
    return [track for sheet in sheets for track in _tracks_in(*_without_unit_rows(sheet))]


def _without_unit_rows(sheet: Sheet) -> tuple[Sheet, dict[str, str]]:
    """The table without RDB's row of types or a logger's rows of units, and those units."""
    units = dict.fromkeys(sheet.cells, "") | dict(sheet.units)
    skipped = 0
    for _, row in sheet.cells.head(2).iterrows():
        filled = [cell for cell in row if cell]
        types = [cell for cell in filled if re.fullmatch(r"\d*[sdn]", cell, re.IGNORECASE)]
        if len(types) <= len(filled) / 2:
            if any(re.match(r"[-+.,]?\d|[A-Za-z]{3,9}\.? \d", cell) for cell in filled):
                break
            units = {heading: f"{units[heading]} {row[heading]}".strip() for heading in units}
        skipped += 1
    return replace(sheet, cells=sheet.cells.iloc[skipped:]), units


def _tracks_in(sheet: Sheet, units: dict[str, str]) -> Iterator[Track]:
    roles = {heading: role(heading) for heading in sheet.cells}
    keys = {part: heading for heading, part in reversed(roles.items()) if part}
    keys = {part: keys[part] for part in ("site", *_DESCRIBING) if part in keys}
    values = [heading for heading, part in roles.items() if part in (None, "value")]
    # Rows that differ only in their unit are one series. Any other difference keeps them apart.
    telling = [p for p in keys if p not in ("site", "unit") and sheet.cells[keys[p]].nunique() > 1]
    for said, cells in _groups(sheet.cells, keys):
        site = said.pop("site", "")
        # A spreadsheet strips the zeros from 00010.
        words = {
            part: word.zfill(5) if word.isdecimal() and part != "series" else word
            for part, word in said.items()
        }
        for heading in values:
            label = f"{heading} {units[heading]}".strip()
            found = meaning(label)
            if roles[heading] == "value" and any(words.values()):
                label = " ".join(filter(None, [*words.values(), found.statistic]))
                found = _described(words, found)
            else:
                label = " ".join([label, *(words[part] for part in telling)])
                found = _completed(found, _described(words, found))
            yield Track(label, found, site, replace(sheet, cells=cells), heading)


def _described(words: dict[str, str], headed: Meaning) -> Meaning:
    """What a row's own cells say of its value.

    The statistic is read apart, since 00011 is both "instantaneous" and the parameter for °F.
    """
    parameter, unit = words.get("parameter", ""), words.get("unit", "")
    told = meaning(f"{parameter} ({unit})")
    statistic = meaning(words.get("statistic", "")).statistic or told.statistic or headed.statistic
    if parameter.isdecimal():
        foreign = meaning(parameter).kind == UNNAMED
    else:
        foreign = bool(unit) and told.kind == UNNAMED
    if unit and told.kind == DISCHARGE:
        told = told._replace(unit=unit_in(unit))
    return Meaning(OTHER if foreign else told.kind, told.unit, statistic)


def _completed(headed: Meaning, told: Meaning) -> Meaning:
    """A heading's meaning, with what it leaves open taken from the row."""
    unit = headed.unit or (told.unit if told.kind == headed.kind else None)
    return Meaning(headed.kind, unit, headed.statistic or told.statistic)


def _groups(
    cells: pd.DataFrame, keys: dict[str, str]
) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    if not keys:
        yield {}, cells
        return
    groups = cells.groupby(list(keys.values()), sort=True)
    if groups.ngroups > _MOST_SERIES:
        raise InputError(f"holds more than the limit of {_MOST_SERIES:,} series. Keep one site.")
    for said, rows in groups if groups.ngroups > 1 else [(None, cells)][: len(cells)]:
        said = said or rows.iloc[0][list(keys.values())]
        yield dict(zip(keys, said, strict=True)), rows


def _site_key(site: object) -> str:
    return folded(site).removeprefix("usgs").lstrip("0")


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def labels(tracks: list[Track]) -> str:
    return _listed([repr(track.label) for track in tracks])


def at_site(tracks: list[Track], site: object) -> list[Track]:
    """The tracks of the site asked for, or of the only one."""
    sites: dict[str, list[Track]] = {}
    for track in tracks:
        sites.setdefault(_site_key(track.site), []).append(track)
    if site is None and len(sites) <= 1:
        return tracks
    if site is not None and _site_key(site) in sites:
        return sites[_site_key(site)]
    if list(sites) == [""]:
        raise InputError(f"names no site, so {site!r} cannot be found in it. Leave out --site.")
    held = _listed([_holding(here) for here in sites.values()])
    if "" in sites:
        row = sites[""][0].sheet.cells.index[0]
        raise InputError(f"row {row} names no site, while other rows do. Fill in every row's site.")
    problem = f"holds {len(sites)} sites:" if site is None else f"has no site {site!r}. It holds"
    raise InputError(f"{problem} {held}. Choose one with --site.")


def _holding(tracks: list[Track]) -> str:
    kinds = [k for k in (TEMPERATURE, DISCHARGE) if any(t.meaning.kind == k for t in tracks)]
    return tracks[0].site + (f" ({' and '.join(kinds)})" if kinds else "")


def in_column(tracks: list[Track], column: object) -> list[Track]:
    """The tracks that `--column` names, whole or by a part that only one has."""
    typed = folded(column)
    found = [track for track in tracks if folded(track.label) == typed]
    found = found or [track for track in tracks if folded(track.heading) == typed]
    found = found or [track for track in tracks if typed and typed in folded(track.label)]
    if not found:
        raise unknown("column of values", column, [track.label for track in tracks])
    if len({track.label for track in found}) > 1:
        raise InputError(f"--column {column!r} could be {labels(found)}. Give one in full.")
    if found[0].meaning.kind in (AIR, OTHER):
        what = "air temperature" if found[0].meaning.kind == AIR else "another quantity"
        raise InputError(
            f"{found[0].label!r} is headed as {what}, not water temperature or discharge. "
            "Choose another with --column or, if the heading is wrong, change it."
        )
    return found


def by_statistic(tracks: list[Track]) -> dict[str, list[Track]]:
    """The tracks that give a day's mean, and those whose midpoint can stand in for it."""
    groups: dict[str, list[Track]] = {}
    for track in tracks:
        groups.setdefault(track.meaning.statistic or "mean", []).append(track)
    extremes: dict[str, list[Track]] = {n: groups[n] for n in ("max", "min") if n in groups}
    paired = len(extremes) == 2 and all(_is_one(group) for group in extremes.values())
    chosen = extremes if paired and tracks[0].meaning.kind != DISCHARGE else {}
    middle = groups.get("mean") or groups.get("median")
    if middle and not _is_one(middle):
        raise InputError(f"has several columns alike: {labels(middle)}. Choose one with --column.")
    if not middle and not chosen:
        raise InputError(
            f"has no daily mean, only {labels(tracks)}. To use one as it is, name it with --column."
        )
    return {"mean": middle, **chosen} if middle else chosen


def _is_one(tracks: list[Track]) -> bool:
    """Whether these are parts of one series, as when downloads are pasted together."""
    return len({track.label for track in tracks}) == 1
