"""The choice among a file's series: by site, by column and by statistic."""

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, unknown
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.units import FLOW, per
from shad_abm.environment.gauges.flags import NO_READING
from shad_abm.environment.gauges.headings import AIR, DISCHARGE, OTHER, TEMPERATURE, UNNAMED
from shad_abm.environment.gauges.tracks import Track
from shad_abm.environment.gauges.units import as_celsius
from shad_abm.files.sheets.cells import BLANK
from shad_abm.files.sheets.headings import has_word, words
from shad_abm.files.sheets.reading import few
from shad_abm.files.sheets.told import IGNORE

_ABOUT_A_SENSOR = "id|serial|count|n|num|number|obs|samples|depth|offset|interval|alarm"
_PART_OF_A_FLOW = (
    r"spill\w*|attraction|bypass|fishway|ladder|lift|gates?|canal|powerhouse|generation|units?_\d"
)
_WATER = {"water", "river", "h2o", "tw", "wt", "wasser", "eau", "agua"}
_SI = ("C", "m3/s")
_ROUNDING_C, _ROUNDING_SHARE = 0.35, 0.01  # A whole °F is up to 0.28 °C out.


def _site_key(site: object) -> str:
    return folded(site).removeprefix("usgs").lstrip("0")


def labels(tracks: list[Track]) -> str:
    return few(list(dict.fromkeys(repr(track.label) for track in tracks)), 12)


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
        raise InputError(
            f"names no site, so {site!r} cannot be found in it.",
            remedy=Phrase("Leave out {}.", Setting("site")),
        )
    held = few([_holding(here) for here in sites.values()], 12)
    if "" in sites:
        row = sites[""][0].sheet.cells.index[0]
        raise InputError(
            f"row {row} names no site, while other rows do.", remedy="Fill in every row's site."
        )
    problem = f"holds {len(sites)} sites:" if site is None else f"has no site {site!r}. It holds"
    raise InputError(f"{problem} {held}.", remedy=_choose("site"))


def _choose(setting: str) -> Phrase:
    return Phrase("Choose one with {}.", Setting(setting))


def _holding(tracks: list[Track]) -> str:
    kinds = [k for k in (TEMPERATURE, DISCHARGE) if any(t.meaning.kind == k for t in tracks)]
    return tracks[0].site + (f" ({' and '.join(kinds)})" if kinds else "")


def in_column(tracks: list[Track], column: object) -> list[Track]:
    """The tracks that `column` names, whole or by a part that only one has."""
    typed = folded(column)
    found = [track for track in tracks if folded(track.label) == typed]
    found = found or [track for track in tracks if folded(track.heading) == typed]
    found = found or [track for track in tracks if typed and typed in folded(track.label)]
    if not found:
        raise unknown("column of values", column, [track.label for track in tracks])
    if not _is_one(found):
        raise InputError(
            Phrase("{} could be {}.", Setting("column", str(column)), labels(found)),
            remedy="Give one in full.",
        )
    if found[0].meaning.kind in (AIR, OTHER):
        what = "air temperature" if found[0].meaning.kind == AIR else "another quantity"
        raise InputError(
            f"{found[0].label!r} is headed as {what}, not water temperature or discharge.",
            remedy=_choose("column") + " Only if the heading is wrong, correct it.",
        )
    return found


def by_statistic(tracks: list[Track]) -> dict[str, list[Track]]:
    """The tracks that give a day's mean, and those whose midpoint can stand in for it."""
    if tracks[0].is_told and _is_one(tracks):
        return {"mean": tracks}
    groups: dict[str, list[Track]] = {}
    for track in tracks:
        groups.setdefault(track.meaning.statistic or "mean", []).append(track)
    groups = {name: _likeliest(group) for name, group in groups.items()}
    extremes: dict[str, list[Track]] = {n: groups[n] for n in ("max", "min") if n in groups}
    paired = len(extremes) == 2 and all(_is_one(group) for group in extremes.values())
    chosen = extremes if paired and tracks[0].meaning.kind != DISCHARGE else {}
    middle = groups.get("mean") or groups.get("median")
    if middle and not _is_one(middle):
        fact, kind = f"has several columns alike: {labels(middle)}.", middle[0].meaning.kind
        if len(headings := dict.fromkeys(track.heading for track in middle)) < len(middle):
            raise InputError(fact, remedy=_choose("column"))
        roles = (TEMPERATURE, DISCHARGE) if kind == UNNAMED else (kind,)
        more = Phrase("Or name one with {}.", Setting("column"))
        raise middle[0].reading.ask(fact, dict.fromkeys(headings, (*roles, IGNORE)), more)
    if middle and _is_a_part(part := middle[0]):
        fact = f"{part.label!r} may be only a part of the river's flow."
        part.reading.doubt(part.reading.ask(fact, {part.heading: (DISCHARGE, IGNORE)}))
    if not middle and not chosen:
        raise InputError(
            f"has no daily mean, only {labels(tracks)}.",
            remedy=Phrase(
                "Get the means, or the readings themselves. Naming one of these with {} has it "
                "stand for the mean, which biases a run.",
                Setting("column"),
            ),
        )
    return {"mean": middle, **chosen} if middle else chosen


def _likeliest(tracks: list[Track]) -> list[Track]:
    """Without an empty column, or one such as "Temp sensor ID", where there is another."""
    if _is_one(tracks):
        return tracks
    tracks = [t for t in tracks if t.sheet.holds(t.heading) != BLANK] or tracks
    tracks = [t for t in tracks if not _is_a_part(t)] or tracks
    tracks = [
        t for t in tracks if t.meaning.unit or not has_word(_ABOUT_A_SENSOR, t.heading)
    ] or tracks
    if len(tracks) == 2 and not _is_one(tracks) and _agree(*tracks):
        return [min(tracks, key=lambda t: not t.meaning.unit or t.meaning.unit.symbol not in _SI)]
    return tracks


def _is_a_part(track: Track) -> bool:
    is_a_flow = track.meaning.kind == DISCHARGE and not track.is_told
    return is_a_flow and has_word(_PART_OF_A_FLOW, track.heading)


def _agree(first: Track, second: Track) -> bool:
    """Whether two columns are one series in two units."""
    if first.meaning.unit == second.meaning.unit or not np.array_equal(first.times, second.times):
        return False
    metric = []
    for track in (first, second):
        if (unit := track.meaning.unit) is None:
            return False
        try:
            values = track.sheet.numbers(track.heading, NO_READING)
        except InputError:
            return False
        is_a_flow = unit.kind == FLOW
        metric.append(values * per("m3/s", unit) if is_a_flow else as_celsius(values, unit.name))
    within = (_ROUNDING_SHARE, 0.0) if is_a_flow else (0.0, _ROUNDING_C)
    return bool(np.allclose(metric[0], metric[1], *within, equal_nan=True))


def ask_if_the_waters(used: Track, tracks: list[Track]) -> None:
    """Beside a column headed only "Water", one headed "Temp" may be the air's."""
    if used.is_told or _WATER & set(words(used.label)):
        return
    for other in (t for t in tracks if t.meaning.kind == UNNAMED and t.heading != used.heading):
        is_free = other.heading not in other.reading.given and other.sheet.sample(other.heading)
        if is_free and folded(other.heading) in _WATER:
            used.reading.doubt(used.reading.ask_which(TEMPERATURE, [used.heading, other.heading]))


def _is_one(tracks: list[Track]) -> bool:
    """Whether these are parts of one series, as when downloads are pasted together."""
    return len({(track.series, track.meaning.kind) for track in tracks}) == 1
