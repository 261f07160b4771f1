"""The one table of units, for every reader of a table and every typed setting."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from shad_abm.common.names import slug

FLOW, LENGTH, AREA, TEMPERATURE = "flow", "length", "area", "temperature"
TIME, SHARE, POWER, ENERGY, MONEY = "time", "share", "power", "energy", "money"


class Unit(NamedTuple):
    kind: str
    symbol: str
    """As it is typed, and as one word of a heading once `_` is taken out."""
    name: str
    size: Fraction
    """In the first unit of its kind. Scales of temperature and currencies have none."""
    spellings: str
    """A pattern for its words, joined by `_`."""


_METRE, _KM = "m|met(er|re)s?", "kms?|kilomet(er|re)s?"
_FOOT, _MILE = "ft|f(ee|oo)t", "mi|miles?"


def _square(length: str) -> str:
    return f"({length})_?(2|sq)|(sq|square)_?({length})"


def _cube_a_second(length: str) -> str:
    return f"(({length})_?3|(cu|cubic)_?({length}))_?(per_|a_)?(s|sec|second)(_1)?"


UNITS = {
    symbol: Unit(kind, symbol, name, Fraction(size), spellings)
    for kind, symbol, name, size, spellings in (
        (FLOW, "m3/s", "m³/s", 1, f"cms|cumecs?|{_cube_a_second(_METRE)}"),
        # Two sizes are the floats that stored runs were converted by, and not the exact ratios.
        (FLOW, "cfs", "ft³/s", 0.3048**3, f"cfs|cusecs?|{_cube_a_second(_FOOT)}"),
        (FLOW, "kcfs", "thousands of ft³/s", 1000 * 0.3048**3, "kcfs"),
        (
            FLOW,
            "l/s",
            "litres a second",
            "0.001",
            "lps|ls_1|(l|lit(er|re)s?)_(per_|a_)?(s|sec|second)(_1)?",
        ),
        (AREA, "km2", "km²", 1, _square(_KM)),
        (AREA, "mi2", "square miles", 1.609344**2, _square(_MILE)),
        (AREA, "hectares", "hectares", "0.01", "ha|hectares?"),
        (AREA, "acres", "acres", "0.0040468564224", "ac|acres?"),
        (AREA, "m2", "m²", "1e-6", _square(_METRE)),
        (AREA, "ft2", "square feet", "9.290304e-8", _square(_FOOT)),
        (LENGTH, "m", "metres", 1, _METRE),
        (LENGTH, "km", "km", 1000, f"rkm|{_KM}"),
        (LENGTH, "cm", "cm", "0.01", "cm|centimet(er|re)s?"),
        (LENGTH, "mm", "mm", "0.001", "mm|millimet(er|re)s?"),
        (LENGTH, "miles", "statute miles", "1609.344", f"rm|{_MILE}"),
        (LENGTH, "ft", "feet", "0.3048", _FOOT),
        (LENGTH, "in", "inches", "0.0254", "in|inch(es)?"),
        (TEMPERATURE, "C", "°C", 0, "c|(deg|degs|degrees?)_?c|(degrees?_)?(cel[sc]ius|centigrade)"),
        (TEMPERATURE, "F", "°F", 0, "f|(deg|degs|degrees?)_?f|(degrees?_)?fah?renheit"),
        (TIME, "s", "seconds", 1, "s|secs?|seconds?"),
        (TIME, "min", "minutes", 60, "mins?|minutes?"),
        (TIME, "h", "hours", 3600, "h|hrs?|hours?"),
        (TIME, "d", "days", 86_400, "d|days?"),
        (TIME, "weeks", "weeks", 604_800, "wks?|weeks?"),
        (SHARE, "share", "shares of 1", 1, "share|fraction|proportion|0_1"),
        (SHARE, "percent", "percent", "0.01", "percent(age)?|per_cent|pct"),
        (POWER, "MW", "MW", 1, "mw|megawatts?"),
        (POWER, "kW", "kW", "0.001", "kw|kilowatts?"),
        (ENERGY, "MWh", "MWh", 1, "mwh|mw_h|megawatt_hours?"),
        (ENERGY, "kWh", "kWh", "0.001", "kwh|kw_h|kilowatt_hours?"),
        (ENERGY, "GWh", "GWh", 1000, "gwh|gw_h|gigawatt_hours?"),
        (MONEY, "dollars", "$", 0, "usd|cad|dollars?"),
        (MONEY, "euros", "€", 0, "eur|euros?"),
        (MONEY, "gbp", "£", 0, "gbp"),
    )
}
MULTIPLES = {
    **dict.fromkeys(("k", "thousand", "thousands"), 10**3),
    **dict.fromkeys(("m", "mm", "million", "millions"), 10**6),
}
"""What may follow a sum of money, as in $2.5M."""

_SIGNS = {"%": " percent ", "$": " dollars ", "€": " euros ", "£": " gbp "}
_SIGNS |= {"℃": " deg c ", "℉": " deg f "}
# Among other words these are as likely something else: "Cost in total", "Site F", "Min flow".
_ONLY_ALONE = {"in", "c", "f", "s", "h", "d", "min"}
# In the table's order, so that "sq km" and "m3 s" are met before the lengths in them.
_SPELT = re.compile(
    "(?<![^_])(?:"
    + "|".join(f"(?P<u{i}>{unit.spellings})(?![^_])" for i, unit in enumerate(UNITS.values()))
    + ")"
)
_IN_ORDER = list(UNITS.values())


def _words(text: str) -> str:
    degrees = re.sub(r"[°º˚*]\s*(?=[CFcf]\b)", " deg ", text)
    return slug(degrees.translate(str.maketrans(_SIGNS)))


def _unit_of(found: re.Match[str]) -> Unit:
    return _IN_ORDER[int(str(found.lastgroup)[1:])]


@lru_cache(maxsize=4096)
def unit_spelt(text: str, *kinds: str) -> Unit | None:
    """The unit that the whole text is: "cumecs", "(sq. km)", "°F" or "%"."""
    found = _SPELT.fullmatch(_words(text))
    return _unit_of(found) if found and (not kinds or _unit_of(found).kind in kinds) else None


@lru_cache(maxsize=4096)
def units_in(text: str, *kinds: str) -> frozenset[Unit]:
    """The units that a heading names among its words. "Area (sq km)" names no length."""
    named = [_unit_of(f) for f in _SPELT.finditer(_words(text)) if f[0] not in _ONLY_ALONE]
    named += filter(None, map(unit_spelt, [text, *re.findall(r"[(\[]([^()\[\]]+)[)\]]", text)]))
    return frozenset(unit for unit in named if not kinds or unit.kind in kinds)


def as_one_word(words: str) -> str:
    """Words joined by `_`, with each unit in its one spelling: area_sq_km as area_km2."""
    return _SPELT.sub(
        lambda f: (
            f[0] if f[0] in _ONLY_ALONE or _unit_of(f).kind == TIME else word_for(_unit_of(f))
        ),
        words,
    )


def word_for(unit: Unit) -> str:
    return {"C": "celsius", "F": "fahrenheit"}.get(unit.symbol) or slug(unit.symbol).replace(
        "_", ""
    )


def words_for(*kinds: str) -> str:
    """Every unit of these kinds as `as_one_word` spells it, with spaces between."""
    return " ".join(word_for(unit) for unit in UNITS.values() if unit.kind in kinds)


def per(wanted: str, unit: Unit | str) -> float:
    """How many of the `wanted` unit make one `unit`: `per("km", "miles")` is 1.609344."""
    return float((UNITS[unit] if isinstance(unit, str) else unit).size / UNITS[wanted].size)
