"""What the headings of a habitat table mean.

A heading counts only if every word in it is known, and a quantity only if it names its unit.
"""

import re
import warnings
from typing import NamedTuple

from shad_abm.common.errors import InputError, InputWarning
from shad_abm.common.names import folded
from shad_abm.common.units import per
from shad_abm.files.sheets.cells import NUMBER
from shad_abm.files.sheets.layout import Layout, Role, worded
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.habitat import FISH, KM2_PER
from shad_abm.river.importing.columns import KM, MILES, RATE_WORDS, words
from shad_abm.river.importing.columns import LAYOUT as DAMS

_METRES = {"m", "metre", "metres", "meter", "meters"}
_M_PER = dict.fromkeys(KM, 1000.0) | dict.fromkeys(MILES, 1609.344) | dict.fromkeys(_METRES, 1.0)
_M_PER |= dict.fromkeys(("ft", "feet"), 0.3048)
_M3_PER_S = dict.fromkeys(("m3s", "m3", "cms", "cumecs"), 1.0)
_M3_PER_S |= dict.fromkeys(("cfs", "ft3s", "ft3"), per("m3/s", "cfs"))
_AREAS = {unit: km2 for unit, km2 in KM2_PER.items() if unit != FISH}
# In the R package's table this is all the area upstream. Its template for users copies that.
_CUMULATIVE = ("habitat_sqkm", "hab_sqkm")
_BY_SEGMENT = "habitatsegmentsqkm"


class _Role(NamedTuple):
    needs: str  # any one of these words
    allows: str
    example: str
    meaning: str
    units: dict[str, float] | None = None


_ROLES = {
    "river": _Role("river system", "name", "river", "the river's name"),
    "region": _Role("region ecoregion", "eco code", "region", "the region, such as NI"),
    "latitude": _Role(
        "latitude lat",
        "deg degree degrees decimal dd n north mouth",
        "latitude",
        "the river's latitude",
    ),
    "dam_order": _Role(
        "order damorder below downstream",
        "dam dams number",
        "dam_order",
        "the number of dams between each segment and the sea",
    ),
    "area": _Role(
        "area habitat hab hectares acres", "segment spawning", "area_km2", "habitat", _AREAS
    ),
    "discharge": _Role(
        "discharge flow q", "mean annual per s sec", "discharge_m3s", "discharge", _M3_PER_S
    ),
    "length": _Role("length", "reach segment", "length_km", "length", _M_PER),
    "segment": _Role("segment reach dam", "name", "segment", "the segment's name"),
}
_REQUIRED = ("river", "region", "latitude", "dam_order")


class Column(NamedTuple):
    heading: str
    scale: float | None  # to km², m³/s or m; None if the heading names no one unit


def _words(heading: str) -> set[str]:
    return words(re.sub(r"\^(?=[23])", "", heading))


def _scale(name: str, label: str) -> float | None:
    units = _ROLES[name].units
    scales = {units[word] for word in _words(label) & set(units)} if units else {1.0}
    return scales.pop() if len(scales) == 1 else None


def _role(name: str) -> Role:
    role = _ROLES[name]
    fits = worded(role.needs, allows=" ".join([role.allows, *(role.units or ())]), words=_words)

    def named(heading: str) -> bool:
        # A bare "Order" is as likely the stream's.
        bare = name == "dam_order" and len(_words(heading)) == 1 and folded(heading) != "damorder"
        return bool(fits(heading)) and "%" not in heading and not bare

    prefer = (lambda label: folded(label) == _BY_SEGMENT, lambda label: _scale(name, label))
    holds = None if name in ("river", "region", "segment") else NUMBER
    return Role(role.meaning, named, holds, firm=True, prefer=prefer)


LAYOUT = Layout({name: _role(name) for name in _ROLES}, telling=set(_ROLES) - {"segment"})


def assign(sheet: Sheet) -> dict[str, Column]:
    """The column for each role that has one."""
    headings = list(sheet.cells)
    # A segment's name only labels it, so any of several will do.
    segment = LAYOUT.candidates(sheet).get("segment", [""])[0]
    found = LAYOUT.assign(sheet, {"segment": segment}).headings
    columns = {name: Column(h, _scale(name, sheet.label(h))) for name, h in found.items()}
    if "area" in columns and not {"discharge", "length"} <= set(columns):
        columns = {r: c for r, c in columns.items() if r not in ("discharge", "length")}
    _check_whole(columns, headings)
    _check_not_cumulative(columns)
    for heading in headings:
        if DAMS.role_of(heading) in RATE_WORDS:
            _warn(f"Column {heading!r} is not used. Give rates with --upstream and --downstream.")
    return columns


def _check_whole(columns: dict[str, Column], headings: list[str]) -> None:
    by_reach = "area" not in columns and ("discharge" in columns or "length" in columns)
    for name in (*_REQUIRED, *(("discharge", "length") if by_reach else ("area",))):
        if name not in columns:
            role = _ROLES[name]
            other = ", or two headed discharge_m3s and length_km" * (name == "area")
            raise InputError(
                f"the row of headings has no column for {role.meaning}. Add one headed "
                f"{role.example}{other}. The columns are {', '.join(map(repr, headings[:30]))}."
            )
    for name, column in columns.items():
        if column.scale is None:
            raise InputError(
                f"column {column.heading!r} does not name one unit. Put it in the heading, as in "
                f"{_ROLES[name].example}."
            )


def _check_not_cumulative(columns: dict[str, Column]) -> None:
    heading = columns["area"].heading if "area" in columns else ""
    if heading.casefold() not in _CUMULATIVE:
        return
    doubt = f"In the R package anadrofish, {heading!r} can be all the area upstream of a dam"
    mend = "If each row holds only its own segment's area, head the column area_km2."
    if folded(columns["river"].heading) == "system":
        raise InputError(
            f"the row of headings has no column habitatSegment_sqkm. Restore it. {doubt}, which "
            f"must not be added up. {mend}"
        )
    _warn(f"{doubt}, which would count habitat more than once. {mend}")


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
