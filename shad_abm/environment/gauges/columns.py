"""The columns of a record that are not measurements: times, sites, units, flags and the like."""

import re
from collections.abc import Callable
from itertools import pairwise

from shad_abm.common.names import folded, slug
from shad_abm.environment.gauges.headings import (
    AIR,
    DISCHARGE,
    TEMPERATURE,
    has_word,
    meaning,
    unit_in,
)
from shad_abm.files.sheets.cells import BLANK, CLOCK, DATE, NUMBER, TEXT, is_unit, month_number
from shad_abm.files.sheets.layout import Layout, Named, Role, parted
from shad_abm.files.sheets.sheet import Sheet

FLAG_WORDS = (
    "cd|codes?|flags?|flagged|qual|qual_?codes?|qualifiers?|quality|qc|qf|qa|qaqc|qartod|status|grade|approvals?"
    "|sym|symbols?|qualite|qualitat|calidad"
)
FAULT_WORDS = "rejected|reject|bad|invalid|exclude|excluded|omit|outlier"
SOUND_WORDS = "valid|good|use|keep|ok|accepted"
TIMES = ("date", "stamp", "month_day", "clock", "year", "month", "day", "day_of_year", "hour")
_DATE = "dates?|date_?time|time_?stamp|ts|datum|fecha|sample_dt|horodatage|zeitpunkt|zeitstempel"
_TIME = "time|sample_tm|zeit|uhrzeit|heure|hora|ora|tijd"
_DAY = "day|dd|dy|dayofmonth|daynu|jour|tag|dia"
_MOST_FLAG_CODES = 10


def _is(pattern: str) -> Named:
    """The whole heading, or the first language of one such as "Value/Valeur"."""
    compiled = re.compile(pattern)
    return lambda text: any(compiled.fullmatch(folded(part)) for part in (text, text.split("/")[0]))


def _lead(heading: str) -> str:
    return parted(re.split(r"[(\[,]", heading)[0])


def _says(pattern: str) -> Named:
    def named(heading: str) -> bool:
        words = _lead(heading)
        aside = has_word(r"download\w*|modified|export\w*|by|zone|change|analysis|prep\w*", words)
        return words.count("_") <= 4 and not aside and has_word(pattern, words)

    return named


def _either(*tests: Named) -> Named:
    return lambda heading: any(test(heading) for test in tests)


def _mostly(pattern: str) -> Callable[[Sheet, str], bool]:
    def holds(sheet: Sheet, heading: str) -> bool:
        cells = sheet.sample(heading)
        return 2 * sum(re.fullmatch(pattern, cell) is not None for cell in cells) > len(cells)

    return holds


names_a_time = _says(f"{_DATE}|{_TIME}")
_names_a_stamp = _either(names_a_time, _says("epoch|unix|posix|unixtime"))
_names_a_month_day = _is("mmdd|ddmm|monthday|daymonth|monday")
_long_numbers = _mostly(r"\d{8,19}([.,]\d+)?|\d[.,]\d+[eE]\+\d\d")
_military = _mostly(r"\d{1,4}")


def _holds_stamps(sheet: Sheet, heading: str) -> bool:
    """Dates run together, or Unix time. Unless it is headed as a time, it must climb."""
    if not _long_numbers(sheet, heading):
        return False
    cells = [cell for cell in sheet.sample(heading) if cell.isdecimal()]
    climbs = len(cells) > 1 and all(int(a) < int(b) for a, b in pairwise(cells))
    return climbs or bool(_names_a_stamp(heading))


def _holds_month_days(sheet: Sheet, heading: str) -> bool:
    def is_one(cell: str) -> bool:
        parts = re.findall(r"\d+|[^\W\d_]+", cell)
        return len(parts) == 2 and all(re.fullmatch(r"\d\d?", p) or month_number(p) for p in parts)

    cells = sheet.sample(heading)
    # Unless it is headed as a day, 4.1 is a measurement.
    if sheet.holds(heading) != TEXT and LAYOUT.role_of(heading) not in TIMES:
        return False
    run_together = _names_a_month_day(heading) and _military(sheet, heading)
    return bool(run_together) or 2 * sum(map(is_one, cells)) > len(cells)


def _holds_clocks(sheet: Sheet, heading: str) -> bool:
    named = bool(_says(_TIME)(heading))
    counted = named and not has_word(r"sec\w*|s|elapsed|corrected|step", slug(heading))
    with_colons = named and _mostly(r"\d\d?:.*")(sheet, heading)
    return sheet.holds(heading) == CLOCK or with_colons or (counted and _military(sheet, heading))


def _names_a_flag(heading: str) -> bool:
    words = _lead(heading)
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


def _holds_days(sheet: Sheet, heading: str) -> bool:
    return sheet.holds(heading) == BLANK or _mostly(r"\d{1,3}([.,]0+)?")(sheet, heading)


LAYOUT = Layout(
    {
        "date": Role("dates", _either(names_a_time, _is(_DAY)), DATE, unnamed=True),
        "stamp": Role("dates", _names_a_stamp, _holds_stamps, unnamed=True),
        "month_day": Role(
            "months and days",
            _either(_says(_DATE), _is(_DAY), _names_a_month_day),
            _holds_month_days,
            unnamed=True,
        ),
        "clock": Role("times of day", _says(_TIME), _holds_clocks, unnamed=True),
        "year": Role("years", _is("year|yr|yy|yyyy|yearnu|annee|jahr|ano|anno|jaar")),
        "month": Role("months", _is("month|mon|mo|mm|monthnu|mois|monat|mes|mese|maand")),
        "day": Role("days", _is(f"{_DAY}|date"), _holds_days),
        "day_of_year": Role(
            "days of the year",
            _is("doy|yday|jday|dayofyear|julian|julianday|juliandate|ordinalday"),
        ),
        "hour": Role("hours", _is("hh|hr|hour|stunde"), _mostly(r"\d\d?")),
        "minute": Role("minutes", _is("mn|minute"), _mostly(r"\d\d?")),
        "site": Role(
            "sites",
            _is(
                "(site|station|sta|gau?ge|(monitoring)?location)(no|number|id|identifier|code)?"
                "|(site|station|location)name|river|id"
            ),
            _holds_sites,
        ),
        "parameter": Role(
            "what was measured",
            _is(
                "(parameter|param|parm|parametre)(code|cd|name)?|variable|usgspcode"
                "|(result)?characteristic(name)?"
            ),
        ),
        "statistic": Role(
            "statistics", _is("(statistic|stat)(id|cd|code)?|(result)?statisticalbase(code)?")
        ),
        "series": Role("series", _is("(timeseries|ts)id")),
        "scenario": Role(
            "scenarios", _is("(climate|emissions?)?scenario|rcp|ssp|pathway|experiment")
        ),
        "model": Role("models", _is("(climate)?model|gcm")),
        "member": Role("members", _is("(ensemble)?member|ensemble|realization")),
        "unit": Role(
            "units",
            _is("units?|unitofmeasure|uom|result(measure)*unit(code)?|unite|einheit|unidad"),
            _holds_units,
            unnamed=True,
        ),
        "flag": Role("flags", _names_a_flag, _holds_flags),
        "value": Role(
            "values",
            _is(
                "(daily)?(val|values?|reading|result|(mean|max|min)(imum|value|va)?|avg|average)"
                "|result(measure)?(value)?|data|datavalue|measurement|observation|obs"
                "|valeur|wert|messwert|valor"
            ),
            lambda sheet, heading: sheet.holds(heading) != DATE,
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
    words = (cell for cell in filled if not cell[0].isdigit())
    timed = ("date", "stamp", "month_day", "day_of_year")
    return len(filled) > 1 and any(LAYOUT.role_of(cell) in timed for cell in words)


def is_optional(heading: str) -> bool:
    """Loggers leave their event columns off most rows, and editors trim RDB's last tabs."""
    events = r"coupler|host|stopped|end_of_file|button|batt\w*|notes?|comments?|remarks?"
    # A buoy's minutes, mm, repeat the heading of its months, MM.
    if heading == "mm" or LAYOUT.role_of(heading) == "flag":
        return True
    return has_word(rf"{events}|\d+_\d{{5}}", parted(heading))
