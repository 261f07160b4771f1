"""What a column's heading says that it holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from shad_abm.common.names import folded, slug

TEMPERATURE, DISCHARGE, AIR, OTHER, UNNAMED = "temperature", "discharge", "air", "other", "unnamed"

# USGS parameter and statistic codes.
_PARAMETERS = {
    "00010": (TEMPERATURE, "°C"),
    "00011": (TEMPERATURE, "°F"),
    "00020": (AIR, None),
    "00021": (AIR, None),
    "00060": (DISCHARGE, "ft³/s"),
    "00061": (DISCHARGE, "ft³/s"),
    "72137": (DISCHARGE, "ft³/s"),
    "30208": (DISCHARGE, "m³/s"),
}
_STATISTICS = {
    "max": "00001|t?max|maximum|high",
    "min": "00002|t?min|minimum|low",
    "mean": "00003|mean|avg|average",
    "median": "00008|median",
}
_AIR = r"air|airt\w*|tair|atemp|atmp|atmospheric|ambient|dew\w*|soil"
_AIR_UNLESS_WATER = r"tmax|tmin|tavg|tas"
_OTHER = (
    r"0(?!000)\d{4}|cond\w*|sp_?cond\w*|oxygen|ph|turb\w*|salinity|stage|height|level|pressure"
    r"|precip\w*|rain\w*|batt\w*|volts?|lux|intensity|panel|ptemp|internal|anomaly|sd|stdev|range"
    r"|std|se|error|accuracy|change|delta|diff|difference|warming|accumulated|cumulative|atu"
)
_TEMPERATURE = r"(w|water|river|stream|mean|max|min|avg)?temp(erature?|eratura|s)?[cf]?\d*|wtmp?"
_DISCHARGE = r"discharge|(stream)?flow|q|debit|abfluss"
_UNITS = {
    "°C": r"(deg|degs|degrees?)_?c|cel[sc]ius|centigrade|\w*temp(erature)?c",
    "°F": r"(deg|degs|degrees?)_?f|fah?renheit|\w*temp(erature)?f",
    "ft³/s": r"cfs|cusecs?|(ft_?3|cubic_f(ee|oo)?t)_?(per_|a_)?(s|sec|second)",
    "m³/s": r"cms|cumecs?|(m_?3|cubic_met(er|re)s?)_?(per_|a_)?(s|sec|second)",
}
_SCALED = r"x?1_?000s?|x?100s?|10_?3|thousands?|hundreds?|log\d*|ln|km_?2|mi_?2|sq|square"
_ROLES = {
    "year": "year|yr|yyyy|yearnu",
    "month": "month|mon|mo|monthnu",
    "day": "day|dd|dayofmonth|daynu",
    "day_of_year": "doy|yday|jday|dayofyear|julian|julianday|juliandate|ordinalday",
    "site": "(site|station|sta|gau?ge|(monitoring)?location)(no|number|id|identifier|code)?"
    "|(site|station|location)name|river",
    "parameter": "(parameter|param|parm)(code|cd|name)?|variable|characteristicname",
    "statistic": "(statistic|stat)(id|cd|code)?",
    "series": "(timeseries|ts)id",
    "scenario": "(climate|emissions?)?scenario|rcp|ssp|pathway|experiment",
    "model": "(climate)?model|gcm",
    "member": "(ensemble)?member|ensemble|realization",
    "unit": "units?|unitofmeasure|uom|resultmeasure(measure)?unit(code)?",
    "qualifier": r"qual(code|ifiers?)?|flags?|approvals?status",
    "value": "(daily)?(val|values?|reading|result|(mean|max|min)(imum|value|va)?|avg|average)"
    "|resultmeasure(value)?",
}


class Meaning(NamedTuple):
    kind: str
    unit: str | None
    statistic: str | None


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return slug(re.sub(r"[°º˚*]\s*(?=[CFcf]\b)", " deg ", spaced.replace("℃", "°C")))


def _has(pattern: str, words: str) -> bool:
    return re.search(f"(^|_)({pattern})(_|$)", words) is not None


def unit_in(text: str) -> str | None:
    """The one unit that a heading, a cell or an option names."""
    words = _words(text.replace("℉", "°F"))
    if _has(_SCALED, words) and any(_has(_UNITS[unit], words) for unit in ("ft³/s", "m³/s")):
        return None
    found = [unit for unit, pattern in _UNITS.items() if _has(pattern, words)]
    # A lone letter is a unit only beside the quantity: in "Temp at site F" it is a name.
    letter = re.search(
        rf"(^|({_TEMPERATURE}|water|mean|max|min|avg|val|value)_(in_)?)(?P<u>[cf])(_|$)", words
    ) or re.search(r"[(\[]\s*(?P<u>[CFcf])\s*[)\]]", text)
    if not found and letter:
        return f"°{letter['u'].upper()}"
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    words = _words(heading)
    # "15 min" is an interval, not a minimum.
    unspaced = re.sub(r"(^|_)\d{1,2}_min(_|$)", "_", words)
    statistic = next((name for name, signs in _STATISTICS.items() if _has(signs, unspaced)), None)
    # An RDB heading starts with a series number, which may look like a parameter code.
    named = _words(re.sub(r"(LGR|SEN) S/N: *\d+", "", heading))
    coded = re.sub(r"^x?(?!0\d{4}_)\d+_(?=\d{5}_\d{5}|0(?!000)\d{4})", "", named)
    # Only the first code is a parameter: 00011 is also the statistic "instantaneous".
    code = re.search(r"(?:^x?|_)(\d{5})(?:_|$)", coded)
    unit = unit_in(heading)
    if code and code[1] in _PARAMETERS:
        kind, coded_unit = _PARAMETERS[code[1]]
        return Meaning(kind, unit or coded_unit, statistic)
    in_degrees = unit in ("°C", "°F")
    if _has(_AIR, named) or (_has(_AIR_UNLESS_WATER, named) and not _has("water", named)):
        kind = AIR
    elif _has(_OTHER, named):
        kind = OTHER
    elif unit and not in_degrees:
        kind = DISCHARGE
    elif in_degrees or _has(_TEMPERATURE, named):
        kind = TEMPERATURE
    else:
        kind = DISCHARGE if _has(_DISCHARGE, named) else UNNAMED
    return Meaning(kind, unit, statistic)


@lru_cache(maxsize=4096)
def role(heading: str) -> str | None:
    """The part that a column plays, if it is one that describes the values or holds any kind."""
    key = folded(heading)
    for name, pattern in _ROLES.items():
        if re.fullmatch(pattern, key):
            return name
    words = _words(re.split(r"[(\[,]", heading)[0])
    if re.search(r"_(cd|flags?|qual|qualifiers?|qc|code)$", words):
        return "qualifier" if words not in ("agency_cd", "tz_cd") else "label"
    if words.count("_") <= 4 and not _has(r"download\w*|modified|export\w*|by|zone", words):
        if _has("date_?time|time_?stamp|ts", words):
            return "datetime"
        if _has("dates?|datum|fecha|sample_dt", words):
            return "date"
        if _has("time|sample_tm", words):
            return "time"
    return None


def is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    # "Start date:, 2020-04-01" is a line of a logger's preamble.
    if any(cell.endswith(":") or re.match(r"\d+[-/.]\d+[-/.]\d", cell) for cell in filled):
        return False
    if cells[:2] == ["TS", "RN"]:  # The units below a Campbell logger's header.
        return False
    if len(cells) == 2 and not cells[0]:  # As pandas saves a Series.
        return len(cells[1].split()) <= 3 and meaning(cells[1]).kind in (TEMPERATURE, DISCHARGE)
    timed = {"datetime", "date", "time", "day", "day_of_year"}
    return len(filled) > 1 and any(role(cell) in timed for cell in filled)


def is_optional(heading: str) -> bool:
    """Loggers leave their event columns off most rows, and editors trim RDB's last tabs."""
    events = r"coupler|host|stopped|end_of_file|button|batt\w*|notes?|comments?|remarks?"
    words = _words(heading)
    return role(heading) == "qualifier" or _has(events, words) or _has(r"\d+_\d{5}", words)
