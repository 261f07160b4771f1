"""Columns that give a parameter dam by dam, in a table of dams or of measures.

Each such parameter has a role of its own name, and is also known by its label.
"""

import re
from dataclasses import replace
from typing import Any
from unicodedata import normalize

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.units import AREA, FLOW, LENGTH, SHARE, TIME, per, unit_spelt
from shad_abm.files.sheets.cells import NO_VALUE, NUMBER, SPREADSHEET_ERRORS, kind_of
from shad_abm.files.sheets.layout import Role
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.parameters.declare import declaration, label_of
from shad_abm.river.importing.columns import RATE_WORDS, in_percent, words
from shad_abm.river.importing.rates import shares_in
from shad_abm.scenario.fishway_columns import HEADINGS, is_fish_a_day
from shad_abm.scenario.fishway_settings import BY_FLOW, FISHWAYS_IN_WORDS
from shad_abm.scenario.management import BY_DAM
from shad_abm.scenario.settings import Settings
from shad_abm.works.parameters import WORKS_IN_WORDS

_UNIT_IN_NAME = re.compile(r"_(m|mm|km2|m3_s|c)$")
# A spreadsheet's error, such as #REF!, hides a value that was meant, so it is no blank.
BLANKS = tuple(word for word in NO_VALUE if word not in SPREADSHEET_ERRORS)


def _without_unit(heading: str) -> tuple[str, str]:
    """ "Rack gap (mm)" and "Rack gap, mm" as "Rack gap" and "mm"."""
    if found := re.search(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$", heading):
        return heading[: found.start()], found[1]
    for gap in re.finditer(r"[\s,_]+|(?=%)", heading):
        if unit_spelt(heading[gap.end() :], FLOW, LENGTH, AREA, SHARE):
            return heading[: gap.start()], heading[gap.end() :]
    return heading, ""


def _is_a_share(name: str) -> bool:
    declared = declaration(Settings, name)
    return declared is not None and declared.bounds == (0, 1)


def _spellings(name: str) -> set[str]:
    spelt = {folded(each) for each in (name, _UNIT_IN_NAME.sub("", name), label_of(Settings, name))}
    return spelt | ({"upstreamhours", "hourstopass", "hoursallowed"} if name == "hours" else set())


def _role(name: str) -> Role:
    """Under "Added spill", a percentage is a share of the flow and any other figure a flow."""
    own, stem = _spellings(name), name.removesuffix("_share")
    borrowed = _spellings(flow) if (flow := f"{stem}_m3_s") in BY_DAM and stem != name else set()
    has_twin = name.endswith("_m3_s") and name.replace("_m3_s", "_share") in BY_DAM

    def named(heading: str) -> bool:
        bare = _without_unit(heading)[0]
        if name in HEADINGS and HEADINGS[name](bare):
            return True
        return bool({folded(heading), folded(bare)} & (own | borrowed))

    def holds(sheet: Sheet, heading: str) -> bool:
        label = sheet.label(heading)
        shares = in_percent(label) or "share" in words(label)
        shares = shares or any(cell.endswith("%") for cell in sheet.sample(heading))
        return shares or folded(heading) in own if borrowed else not (has_twin and shares)

    return Role(label_of(Settings, name), named, holds)


SETTING_ROLES = {name: _role(name) for name in BY_DAM if name not in RATE_WORDS}


def texts_in(sheet: Sheet, heading: str) -> dict[int, Any]:
    cells = sheet.cells[heading].items()
    return {row: normalize("NFC", " ".join(cell.split())) for row, cell in cells if cell}


def filled_in(sheet: Sheet, heading: str) -> dict[int, str]:
    return {row: c for row, c in texts_in(sheet, heading).items() if c.casefold() not in BLANKS}


def rewritten(sheet: Sheet, heading: str, cells: dict[int, str]) -> Sheet:
    table = sheet.cells.copy()
    table[heading] = [cells.get(row, cell) for row, cell in table[heading].items()]
    return replace(sheet, cells=table)


def setting_in(sheet: Sheet, heading: str, name: str) -> dict[int, Any]:
    """Numbers take the table's decimal mark, and the unit of their cell or else their heading."""
    if name in WORKS_IN_WORDS:
        return texts_in(sheet, heading)
    cells = filled_in(sheet, heading)
    if name in FISHWAYS_IN_WORDS:
        return cells
    texts = {row: cell for row, cell in cells.items() if kind_of(cell) != NUMBER}
    figures = rewritten(sheet, heading, dict.fromkeys(texts, ""))
    if _is_a_share(name):
        return shares_in(figures, heading).dropna().to_dict() | texts
    own = getattr(declaration(Settings, name), "unit", "")
    if in_percent(sheet.label(heading)):
        raise InputError(
            f"column {heading!r} is in percent, but {label_of(Settings, name)} is no share.",
            remedy=f"Give it in {own or 'plain figures'}.",
        )
    numbers, units = figures.amounts(heading, BLANKS)
    found = {}
    for row, figure in numbers.dropna().to_dict().items():
        unit = units[row] or _without_unit(sheet.label(heading))[1]
        if (span := unit_spelt(unit, TIME)) and (own_span := unit_spelt(own, TIME)):
            figure, unit = figure * per(own_span.symbol, span), ""
        if own == "fish a day" and is_fish_a_day(unit):
            unit = ""
        if name in BY_FLOW and not unit and not folded(heading).endswith("m3s"):
            raise InputError(
                f"row {row}, column {heading!r}: {figure:g} has no unit.",
                remedy="Put (cfs) or (m3/s) at the end of the heading.",
            )
        found[row] = figure if folded(unit) in ("", folded(own)) else f"{figure!r} {unit}"
    return found | texts
