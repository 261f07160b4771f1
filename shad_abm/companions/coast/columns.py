"""What the headings of a habitat table mean.

A heading counts only if every word in it is known, and a quantity only if it names its unit.
"""

from typing import NamedTuple

from shad_abm.common.errors import InputError, warn
from shad_abm.common.names import folded
from shad_abm.common.notes import Note, grave
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.units import UNITS, per, words_for
from shad_abm.files.sheets.cells import NUMBER
from shad_abm.files.sheets.headings import multiple_in, units_named, worded
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.reading import Reading
from shad_abm.river.habitat import KM2_PER
from shad_abm.river.importing.columns import LAYOUT as DAMS
from shad_abm.river.importing.columns import RATE_WORDS, words

# In the R package's table this is all the area upstream. Its template for users copies that.
_CUMULATIVE = ("habitat_sqkm", "hab_sqkm")
_BY_SEGMENT = "habitatsegmentsqkm"


class _Role(NamedTuple):
    needs: str  # any one of these words
    allows: str
    example: str
    meaning: str
    unit: str = ""  # to which it is converted


_ROLES = {
    "river": _Role("river system", "name", "river", "the river's name"),
    "region": _Role("region ecoregion", "eco code", "region", "the region"),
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
        "area habitat hab hectares acres", "segment spawning", "area_km2", "habitat", "km2"
    ),
    "discharge": _Role(
        "discharge flow q", "mean annual m3 ft3", "discharge_m3s", "discharge", "m3/s"
    ),
    "length": _Role("length", "reach segment", "length_km", "length", "m"),
    "segment": _Role("segment reach dam", "name", "segment", "the segment's name"),
}
_REQUIRED = ("river", "region", "latitude", "dam_order")


class Column(NamedTuple):
    heading: str
    scale: float  # to km², m³/s or m


def _scale(name: str, label: str) -> float | None:
    if not (wanted := _ROLES[name].unit):
        return 1.0
    kind = UNITS[wanted].kind
    units = units_named(label, kind) or units_named(f"{label}/s", kind)  # "Discharge (m3)"
    # The paper's own acre, so that a table in acres keeps its figures.
    scales = {KM2_PER.get(unit.symbol) or per(wanted, unit) for unit in units}
    return scales.pop() * multiple_in(label, kind) if len(scales) == 1 else None


def _role(name: str) -> Role:
    role = _ROLES[name]
    units = words_for(UNITS[role.unit].kind) if role.unit else ""
    fits = worded(role.needs, allows=f"{role.allows} {units}", words=words)

    def named(heading: str) -> bool:
        # A bare "Order" is as likely the stream's.
        bare = name == "dam_order" and len(words(heading)) == 1 and folded(heading) != "damorder"
        return bool(fits(heading)) and "%" not in heading and not bare

    prefer = (lambda label: folded(label) == _BY_SEGMENT, lambda label: _scale(name, label))
    holds = None if name in ("river", "region", "segment") else NUMBER
    return Role(role.meaning, named, holds, firm=True, prefer=prefer)


LAYOUT = Layout({name: _role(name) for name in _ROLES}, telling=set(_ROLES) - {"segment"})


def assign(reading: Reading) -> dict[str, Column]:
    """The column for each role that has one."""
    sheet = reading.sheet
    # A segment's name only labels it, so any of several will do.
    segments = LAYOUT.candidates(sheet, reading.given).get("segment", [])
    reading.recognise(but=["segment"]).choose("segment", segments[:1])
    by_reach = [*reading.all("discharge"), *reading.all("length")]
    if reading.one("area") and len(by_reach) < 2:
        reading.set_aside("the area is given", *by_reach)
    needed = ("discharge", "length") if by_reach and not reading.one("area") else ("area",)
    for name in (*_REQUIRED, *needed):
        other = ", or two headed discharge_m3s and length_km" * (name == "area")
        reading.need(name, more=f"A column headed {_ROLES[name].example}{other} would do.")
    columns = {}
    for name, heading in reading.headings.items():
        if name in ("discharge", "length") and len(by_reach) < 2:
            continue
        if (scale := _scale(name, sheet.label(heading))) is None:
            example = Setting("role", f"{heading}={_ROLES[name].example}")
            remedy = Phrase("Put it in the heading, or in its role, as in {}.", example)
            raise InputError(f"column {heading!r} does not name one unit.", remedy=remedy)
        columns[name] = Column(heading, scale)
    _check_not_cumulative(reading)
    for heading in (h for h in reading.unexplained if DAMS.role_of(h) in RATE_WORDS):
        remedy = Phrase("Give rates with {} and {}.", Setting("upstream"), Setting("downstream"))
        warn(
            Note(
                f"Column {heading!r} is not used.", "Its rates are not those that were run.", remedy
            )
        )
    return columns


def _check_not_cumulative(reading: Reading) -> None:
    heading = reading.one("area") or ""
    if heading.casefold() not in _CUMULATIVE or heading in reading.given:
        return
    doubt = f"In the R package anadrofish, {heading!r} can be all the area upstream of a dam."
    mend = Phrase(
        "If each row holds only its own segment's area, give {}.",
        Setting("role", f"{heading}=area"),
    )
    if folded(reading.one("river")) == "system":
        fact = f"the row of headings has no column habitatSegment_sqkm. {doubt}"
        raise InputError(fact, remedy="Restore it. " + mend)
    warn(grave(doubt, "That would count habitat more than once.", mend))
