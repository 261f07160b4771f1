"""What a column holds, where its rows, the lines above it or its role say more than its heading."""

import re

from shad_abm.common.units import FLOW, Unit, unit_spelt
from shad_abm.environment.gauges import headings
from shad_abm.environment.gauges.columns import LAYOUT
from shad_abm.environment.gauges.headings import (
    AIR,
    DISCHARGE,
    OTHER,
    TEMPERATURE,
    UNNAMED,
    Meaning,
)
from shad_abm.files.sheets.sheet import Sheet


def described(words: dict[str, str], headed: Meaning) -> Meaning:
    """What a row's own cells say of its value.

    The statistic is read apart, since 00011 is both "instantaneous" and the parameter for °F.
    """
    parameter, unit = words.get("parameter", ""), words.get("unit", "")
    told = headings.meaning(f"{parameter} ({unit})")
    statistic = (
        headings.statistic_in(words.get("statistic", "")) or told.statistic or headed.statistic
    )
    if parameter.isdecimal():
        foreign = headings.meaning(parameter).kind == UNNAMED
    else:
        foreign = bool(unit) and told.kind == UNNAMED
    if unit and told.kind == DISCHARGE:
        told = told._replace(unit=headings.unit_in(unit))
    kind = OTHER if foreign or statistic == OTHER else told.kind
    in_air = headings.meaning(words.get("medium", "")).kind == AIR and kind in (
        TEMPERATURE,
        UNNAMED,
    )
    return Meaning(AIR if in_air else kind, told.unit, statistic)


def completed(headed: Meaning, told: Meaning) -> Meaning:
    """A heading's meaning, with what it leaves open taken from the row."""
    unit = headed.unit or (told.unit if told.kind == headed.kind else None)
    kind = AIR if (told.kind, headed.kind) == (AIR, TEMPERATURE) else headed.kind
    return Meaning(
        OTHER if told.statistic == OTHER else kind, unit, headed.statistic or told.statistic
    )


def titled_flow(sheet: Sheet) -> Unit | None:
    """The unit of flow in a line such as "Unit of measure: m³/s", if it is the only such line."""
    lines = (re.split(r"[:=][\s;,]*", line, maxsplit=1) for line in sheet.above)
    stated = [rest for first, *rest in lines if LAYOUT.role_of(first) == "unit"]
    return unit_spelt("".join(stated[0]), FLOW) if len(stated) == 1 else None


def as_told(found: Meaning, role: str, unit_of_role: str) -> Meaning:
    """The user's role decides the quantity. A unit of another quantity is then no unit."""
    if role not in (TEMPERATURE, DISCHARGE):
        return found
    unit = found.unit or headings.unit_in(unit_of_role)
    suits = unit and (unit.kind == FLOW) == (role == DISCHARGE)
    return Meaning(role, unit if suits else None, found.statistic)
