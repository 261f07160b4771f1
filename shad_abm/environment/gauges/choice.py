"""The choice among a file's series: by site, by column and by statistic."""

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, slug, unknown
from shad_abm.environment.gauges.headings import AIR, DISCHARGE, OTHER, TEMPERATURE, has_word
from shad_abm.environment.gauges.tracks import Track
from shad_abm.files.sheets.cells import BLANK

_MOST_LISTED = 12
_ABOUT_A_SENSOR = "id|serial|count|n|num|number|obs|samples|depth|offset|interval|alarm"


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
    if not _is_one(found):
        raise InputError(f"--column {column!r} could be {labels(found)}. Give one in full.")
    if found[0].meaning.kind in (AIR, OTHER):
        what = "air temperature" if found[0].meaning.kind == AIR else "another quantity"
        raise InputError(
            f"{found[0].label!r} is headed as {what}, not water temperature or discharge. "
            "Choose another with --column or, only if the heading is wrong, correct it."
        )
    return found


def by_statistic(tracks: list[Track]) -> dict[str, list[Track]]:
    """The tracks that give a day's mean, and those whose midpoint can stand in for it."""
    groups: dict[str, list[Track]] = {}
    for track in tracks:
        groups.setdefault(track.meaning.statistic or "mean", []).append(track)
    groups = {name: _likeliest(group) for name, group in groups.items()}
    extremes: dict[str, list[Track]] = {n: groups[n] for n in ("max", "min") if n in groups}
    paired = len(extremes) == 2 and all(_is_one(group) for group in extremes.values())
    chosen = extremes if paired and tracks[0].meaning.kind != DISCHARGE else {}
    middle = groups.get("mean") or groups.get("median")
    if middle and not _is_one(middle):
        raise InputError(f"has several columns alike: {labels(middle)}. Choose one with --column.")
    if not middle and not chosen:
        raise InputError(
            f"has no daily mean, only {labels(tracks)}. Get the means, or the readings themselves. "
            "Naming one of these with --column has it stand for the mean, which biases a run."
        )
    return {"mean": middle, **chosen} if middle else chosen


def _likeliest(tracks: list[Track]) -> list[Track]:
    """Without an empty column, or one such as "Temp sensor ID", where there is another."""
    if _is_one(tracks):
        return tracks
    tracks = [t for t in tracks if t.sheet.holds(t.heading) != BLANK] or tracks
    return [
        t for t in tracks if t.meaning.unit or not has_word(_ABOUT_A_SENSOR, slug(t.heading))
    ] or tracks


def _is_one(tracks: list[Track]) -> bool:
    """Whether these are parts of one series, as when downloads are pasted together."""
    return len({(track.series, track.meaning.kind) for track in tracks}) == 1
