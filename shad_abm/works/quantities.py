"""Flows, lengths and areas as people write them: `51`, `1800 cfs`, `47 ft`, `1 in`."""

import re
from collections.abc import Mapping

from shad_abm.common.errors import InputError
from shad_abm.parameters.values import number

M_PER_FT = 0.3048
# The size of each unit that may follow a number. The first is the one that a bare number is in.
Units = Mapping[str, float]
FLOW_M3_S: Units = {"m3/s": 1.0, "cms": 1.0, "cfs": M_PER_FT**3, "ft3/s": M_PER_FT**3}
LENGTH_M: Units = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": M_PER_FT, "in": 0.0254}
LENGTH_MM: Units = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "ft": 304.8, "in": 25.4}
AREA_KM2: Units = {"km2": 1.0, "mi2": 1.609344**2}
POWER_MW: Units = {"mw": 1.0, "kw": 0.001}
_SPELLINGS = {"feet": "ft", "foot": "ft", "inch": "in", "inches": "in", "sqmi": "mi2"}
_SPELLINGS |= {"sqkm": "km2", "metres": "m", "meters": "m", "squaremiles": "mi2"}
_WITH_UNIT = re.compile(r"\s*([-+.,\d]+(?:[eE][-+]?\d+)?)\s*([^\W\d].*)")


def quantity(value: object, units: Units, bare: float = 1.0) -> float:
    """The value in the first of `units`. A number with no unit is multiplied by `bare`."""
    try:
        return number(value) * bare
    except InputError:
        parts = _WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
        if parts is None:
            raise
    unit = re.sub(r"[\s^.]", "", parts[2].casefold()).replace("³", "3").replace("²", "2")
    unit = _SPELLINGS.get(unit, unit)
    if unit not in units:
        raise InputError(f"{value!r} has no unit that suits here. Use one of: {', '.join(units)}.")
    return number(parts[1]) * units[unit]
