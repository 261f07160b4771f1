"""What a column's heading says that it holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from shad_abm.common.units import FLOW, UNITS, Unit
from shad_abm.files.sheets.headings import has_word, joined, multiple_in, units_named

TEMPERATURE, DISCHARGE, AIR, OTHER, UNNAMED = "temperature", "discharge", "air", "other", "unnamed"

CELSIUS, FAHRENHEIT = UNITS["C"], UNITS["F"]

# USGS parameter and statistic codes.
_PARAMETERS = {
    "00010": (TEMPERATURE, CELSIUS),
    "00011": (TEMPERATURE, FAHRENHEIT),
    "00020": (AIR, None),
    "00021": (AIR, None),
    "00060": (DISCHARGE, UNITS["cfs"]),
    "00061": (DISCHARGE, UNITS["cfs"]),
    "72137": (DISCHARGE, UNITS["cfs"]),
    "30208": (DISCHARGE, UNITS["m3/s"]),
}
_STATISTICS = {
    "max": "00001|t?max|maximum|high",
    "min": "00002|t?min|minimum|low",
    "mean": "00003|mean|avg|average",
    "median": "00008|median",
}
# The sum, standard deviation, variance and skewness of a day's values are not values themselves.
_NO_LEVEL = "0000[69]|0001[03]|sum|total|std\\w*|sd|standard_deviation|variance|skewness"
_NO_MEAN = r"\d{5}|mode|tidal\w*|\w*percentile|quantile|[pq]\d+|\d+th"
_AT_A_MOMENT = "000(00|11|12)|inst\\w*|points?|continuous|raw|sample|unit|none|na"
_AIR = r"l?air|airt\w*|tair|a_?temp|atmp|atmospheric|ambient|dew\w*|soil|luft\w*|lucht\w*|aire|aria"
_AIR_UNLESS_WATER = r"tmax|tmin|tavg|tas"
_OTHER = (
    r"0(?!000)\d{4}|cond\w*|sp_?cond\w*|oxygen|ph|turb\w*|salinity|stage|height|level|pressure"
    r"|precip\w*|rain\w*|batt\w*|volts?|lux|intensity|panel|ptemp|internal|anomaly|sd|stdev|range"
    r"|variance|uncert\w*|num_?pts"
    r"|std|se|error|accuracy|change|delta|diff|difference|warming|accumulated|cumulative|atu"
)
_OTHER_IF_ALONE = r"rh|humidity|noise|tilt|niveau|dissolved"
_TEMPERATURE = (
    r"(w|water|wasser|river|stream|mean|max|min|avg)?temp(eratuu?re?|eratura|s)?[cf]?\d*"
    r"|wtmp?|otmp|t_?water|t_?eau"
)
_DISCHARGE = r"discharge|(stream)?flow|q|debit|abfluss|durchfluss|caudal|vazao|portata|afvoer"
_NO_FLOW = r"log\d*|ln|km_?2|mi_?2|sq|square"
_SCALED = rf"x?1_?000s?|x?100s?|10_?3|thousands?|hundreds?|{_NO_FLOW}"


class Meaning(NamedTuple):
    kind: str
    unit: Unit | None
    statistic: str | None


def unit_in(text: str) -> Unit | None:
    """The one unit of temperature or flow that a heading, a cell or an option names."""
    found, words = units_named(text, TEMPERATURE, FLOW), joined(text)
    if has_word(_SCALED, text) and any(unit.kind == FLOW for unit in found):
        in_thousands = found == {UNITS["cfs"]} and multiple_in(text, FLOW) == 1000
        return UNITS["kcfs"] if in_thousands and not has_word(_NO_FLOW, text) else None
    # A lone letter is a unit only beside the quantity: not in "Temp at site F", nor in "C depth".
    quantity = f"({_TEMPERATURE}|water|mean|max|min|avg|val|value)"
    letter = (
        re.search(r"temp(erature)?(?P<u>[cf])(_|$)", words)
        or re.search(rf"{quantity}_(in_)?(?P<u>[cf])(_|$)", words)
        or re.match(r"(?P<u>[cf])($|_(?!depth|level))", words)
    )
    if not found and letter:
        return UNITS[letter["u"].upper()]
    return next(iter(found)) if len(found) == 1 else None


def statistic_in(cell: str) -> str | None:
    """What a cell of a column of statistics says. A code that is not known is no mean."""
    words = joined(cell)
    if not words or has_word(_AT_A_MOMENT, words) or words == "daily":
        return None
    if has_word(_NO_LEVEL, words):
        return OTHER
    known = (name for name, signs in _STATISTICS.items() if has_word(signs, words))
    other = f"statistic {cell}" if has_word(_NO_MEAN, words) else None
    return other if "tidal" in words else next(known, other)


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    words = joined(heading)
    # "15 min" is an interval, not a minimum.
    unspaced = re.sub(r"(^|_)\d{1,2}_min(_|$)", "_", words)
    statistic = next(
        (name for name, signs in _STATISTICS.items() if has_word(signs, unspaced)), None
    )
    # An RDB heading starts with a series number, which may look like a parameter code.
    named = joined(re.sub(r"(LGR|SEN) S/N: *\d+", "", heading))
    coded = re.sub(r"^x?(?!0\d{4}_)\d+_(?=\d{5}_\d{5}|0(?!000)\d{4})", "", named)
    # Only the first code is a parameter: 00011 is also the statistic "instantaneous".
    code = re.search(r"(?:^x?|_)(\d{5})(?:_|$)", coded)
    unit = unit_in(heading)
    if code and code[1] in _PARAMETERS:
        kind, coded_unit = _PARAMETERS[code[1]]
        after = coded[code.end() :]
        if has_word(_NO_LEVEL, after):
            return Meaning(OTHER, None, None)
        if other := re.match(r"\d{5}|mode|tidal\w*", after):
            statistic = statistic_in(other[0])
        return Meaning(kind, unit or coded_unit, statistic)
    in_degrees = unit in (CELSIUS, FAHRENHEIT)
    if has_word(_AIR, named) or (
        has_word(_AIR_UNLESS_WATER, named) and not has_word("water", named)
    ):
        kind = AIR
    # An oxygen logger's "Q ()" is the quality of its reading.
    elif has_word(_OTHER, named) or re.fullmatch(r"Q *(\(\)|\(?none\)?)", heading):
        kind = OTHER
    elif unit and not in_degrees:
        kind = DISCHARGE
    elif in_degrees or has_word(_TEMPERATURE, named):
        kind = TEMPERATURE
    elif has_word(_DISCHARGE, named):
        kind = DISCHARGE
    else:
        kind = OTHER if has_word(_OTHER_IF_ALONE, named) else UNNAMED
    return Meaning(kind, unit, statistic)
