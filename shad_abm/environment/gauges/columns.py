"""The columns of a record that are not measurements: times, sites, units, flags and the like."""

import re

from shad_abm.common.names import folded
from shad_abm.environment.gauges.headings import (
    AIR,
    DISCHARGE,
    TEMPERATURE,
    meaning,
    unit_in,
)
from shad_abm.files.dates.roles import TIME_ROLES, is_one_of, lead
from shad_abm.files.sheets.cells import DATE, NUMBER, TEXT, is_unit
from shad_abm.files.sheets.headings import has_word
from shad_abm.files.sheets.layout import Layout, Role
from shad_abm.files.sheets.sheet import Sheet

FLAG_WORDS = (
    "cd|codes?|flags?|flagged|qual|qual_?codes?|qualifiers?|quality|qc|qf|qa|qaqc|qartod|status|grade|approvals?"
    "|sym|symbols?|qualite|qualitat|calidad"
)
FAULT_WORDS = "rejected|reject|bad|invalid|exclude|excluded|omit|outlier"
SOUND_WORDS = "valid|good|use|keep|ok|accepted"
_MOST_FLAG_CODES = 10


def _names_a_flag(heading: str) -> bool:
    words = lead(heading)
    aside = r"agency|tz|zone|type|method|country|county|state|postal|huc|project|p_?code|units?"
    return not has_word(aside, words) and (
        has_word(f"{FLAG_WORDS}|{FAULT_WORDS}|{SOUND_WORDS}", words) or words.startswith("f_")
    )


def _holds_flags(sheet: Sheet, heading: str) -> bool:
    """ "Temp_QC" may be the checked temperatures themselves."""
    cells = set(sheet.sample(heading))
    codes = all(re.fullmatch(r"-?\d+([.,]0)?|\D.*", cell) for cell in cells)
    return sheet.holds(heading) != NUMBER or (codes and len(cells) <= _MOST_FLAG_CODES)


def _holds_units(sheet: Sheet, heading: str) -> bool:
    cells = set(sheet.sample(heading))
    if LAYOUT.role_of(heading) == "unit":
        return True
    if meaning(heading).kind in (AIR, DISCHARGE):  # "Flow unit" is not the temperature's.
        return False
    # A lone C or F under some other heading is as likely a class or a flag.
    known = [cell for cell in cells if len(cell) > 1 and is_unit(cell) and unit_in(cell)]
    return bool(known) and all(len(cell) <= 12 for cell in cells)


def _holds_sites(sheet: Sheet, heading: str) -> bool:
    """A bare "ID" is a station's in an agency's table of parameters, and else a row's."""
    if folded(heading) != "id":
        return True
    cells = sheet.sample(heading)
    repeats = sheet.holds(heading) == TEXT and 2 * len(set(cells)) <= len(cells)
    return repeats and any(LAYOUT.role_of(other) == "parameter" for other in sheet.cells)


LAYOUT = Layout(
    {
        **TIME_ROLES,
        "site": Role(
            "sites",
            is_one_of(
                "(site|station|sta|gau?ge|(monitoring)?location)(no|number|id|identifier|code)?"
                "|(site|station|location)name|river|id"
            ),
            _holds_sites,
        ),
        "parameter": Role(
            "what was measured",
            is_one_of(
                "(parameter|param|parm|parametre)(code|cd|name)?|variable|usgspcode"
                "|(result)?characteristic(name)?"
            ),
        ),
        "statistic": Role(
            "statistics", is_one_of("(statistic|stat)(id|cd|code)?|(result)?statisticalbase(code)?")
        ),
        "series": Role("series", is_one_of("(timeseries|ts)id")),
        "scenario": Role(
            "scenarios", is_one_of("(climate|emissions?)?scenario|rcp|ssp|pathway|experiment")
        ),
        "model": Role("models", is_one_of("(climate)?model|gcm")),
        "member": Role("members", is_one_of("(ensemble)?member|ensemble|realization")),
        "unit": Role(
            "units",
            is_one_of("units?|unitofmeasure|uom|result(measure)*unit(code)?|unite|einheit|unidad"),
            _holds_units,
            unnamed=True,
        ),
        "flag": Role("flags", _names_a_flag, _holds_flags, many=True),
        "value": Role(
            "values",
            is_one_of(
                "(daily)?(val|values?|reading|result|(mean|max|min)(imum|value|va)?|avg|average)"
                "|result(measure)?(value)?|data|datavalue|measurement|observation|obs"
                "|valeur|wert|messwert|valor"
            ),
            lambda sheet, heading: sheet.holds(heading) != DATE,
            many=True,
        ),
        "sensor": Role("sensors", also="depth"),
        "medium": Role("whether a reading is of air or water"),
        "remark": Role("remarks", many=True, also="notes"),
        TEMPERATURE: Role(
            "water temperature",
            many=True,
            also="water_temperature temp temperature_c temperature_f",
        ),
        DISCHARGE: Role(
            "discharge",
            many=True,
            also="flow streamflow discharge_cfs discharge_m3_s flow_cfs flow_m3_s",
        ),
    }
)


def is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    # "Start date:, 2020-04-01" is a line of a logger's preamble.
    if any(cell.endswith(":") or re.match(r"\d+[-/.]\d+[-/.]\d", cell) for cell in filled):
        return False
    if cells[:2] == ["TS", "RN"]:  # The units below a Campbell logger's header.
        return False
    if len(cells) == 2 and not cells[0]:  # As pandas saves a Series.
        return len(cells[1].split()) <= 3 and meaning(cells[1]).kind in (TEMPERATURE, DISCHARGE)
    roles = {LAYOUT.role_of(cell) for cell in filled if not cell[0].isdigit()}
    timed = roles & {"date", "stamp", "month_day", "day_of_year"} or {"year", "month"} <= roles
    return len(filled) > 1 and bool(timed or (len(filled) > 3 and {"month", "day"} <= roles))


def is_optional(heading: str) -> bool:
    """Loggers leave their event columns off most rows, and editors trim RDB's last tabs."""
    events = r"coupler|host|stopped|end_of_file|button|batt\w*|notes?|comments?|remarks?"
    # A buoy's minutes, mm, repeat the heading of its months, MM.
    if heading == "mm" or LAYOUT.role_of(heading) == "flag":
        return True
    return has_word(rf"{events}|\d+_\d{{5}}", heading)
