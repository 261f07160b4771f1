"""The parts that columns play in saying when: a date, a time of day, a year and the like."""

import re
from collections.abc import Callable
from itertools import pairwise

from shad_abm.common.names import folded
from shad_abm.files.sheets.cells import BLANK, CLOCK, DATE, TEXT, month_number
from shad_abm.files.sheets.headings import Named, has_word, joined
from shad_abm.files.sheets.layout import Role
from shad_abm.files.sheets.sheet import Sheet

TIMES = ("date", "stamp", "month_day", "clock", "year", "month", "day", "day_of_year", "hour")
_DATE = "dates?|date_?time|time_?stamp|ts|datum|fecha|sample_dt|horodatage|zeitpunkt|zeitstempel"
_TIME = "time|sample_tm|zeit|uhrzeit|heure|hora|ora|tijd"
_DAY = "day|dd|dy|dayofmonth|daynu|jour|tag|dia"


def is_one_of(pattern: str) -> Named:
    """The whole heading, or the first language of one such as "Value/Valeur"."""
    compiled = re.compile(pattern)
    return lambda text: any(compiled.fullmatch(folded(part)) for part in (text, text.split("/")[0]))


def lead(heading: str) -> str:
    return joined(re.split(r"[(\[,]", heading)[0])


def _says(pattern: str) -> Named:
    def named(heading: str) -> bool:
        words = lead(heading)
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
_names_a_month_day = is_one_of("mmdd|ddmm|monthday|daymonth|monday")
holds_long_numbers = _mostly(r"\d{8,19}([.,]\d+)?|\d[.,]\d+[eE]\+\d\d")
_military = _mostly(r"\d{1,4}")


def _holds_stamps(sheet: Sheet, heading: str) -> bool:
    """Dates run together, or Unix time. Unless it is headed as a time, it must climb."""
    if not holds_long_numbers(sheet, heading):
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
    if sheet.holds(heading) != TEXT and not _names_a_part(heading):
        return False
    run_together = _names_a_month_day(heading) and _military(sheet, heading)
    return bool(run_together) or 2 * sum(map(is_one, cells)) > len(cells)


def _holds_clocks(sheet: Sheet, heading: str) -> bool:
    named = bool(_says(_TIME)(heading))
    counted = named and not has_word(r"sec\w*|s|elapsed|corrected|step", heading)
    with_colons = named and _mostly(r"\d\d?:.*")(sheet, heading)
    return sheet.holds(heading) == CLOCK or with_colons or (counted and _military(sheet, heading))


def _holds_days(sheet: Sheet, heading: str) -> bool:
    return sheet.holds(heading) == BLANK or _mostly(r"\d{1,3}([.,]0+)?")(sheet, heading)


TIME_ROLES = {
    "date": Role("dates", _either(names_a_time, is_one_of(_DAY)), DATE, unnamed=True),
    "stamp": Role("dates", _names_a_stamp, _holds_stamps, unnamed=True),
    "month_day": Role(
        "months and days",
        _either(_says(_DATE), is_one_of(_DAY), _names_a_month_day),
        _holds_month_days,
        unnamed=True,
    ),
    "clock": Role("times of day", _says(_TIME), _holds_clocks, unnamed=True, also="time"),
    "year": Role("years", is_one_of("year|yr|yy|yyyy|yearnu|annee|jahr|ano|anno|jaar")),
    "month": Role("months", is_one_of("month|mon|mo|mm|monthnu|mois|monat|mes|mese|maand")),
    "day": Role("days", is_one_of(f"{_DAY}|date"), _holds_days),
    "day_of_year": Role(
        "days of the year",
        is_one_of("doy|yday|jday|dayofyear|julian|julianday|juliandate|ordinalday"),
    ),
    "hour": Role("hours", is_one_of("hh|hr|hour|stunde"), _mostly(r"\d\d?")),
    "minute": Role("minutes", is_one_of("mn|minute"), _mostly(r"\d\d?")),
}


def _names_a_part(heading: str) -> bool:
    return any(TIME_ROLES[name].named(heading) for name in TIMES)
