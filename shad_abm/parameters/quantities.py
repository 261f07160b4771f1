"""Amounts as people type them: `51`, `1800 cfs`, `47 ft`, `48 h`, `$2.5M`."""

import re
from decimal import Decimal

from shad_abm.common.errors import InputError
from shad_abm.common.units import MULTIPLES, UNITS, per, unit_spelt
from shad_abm.parameters.values import number

MOST_MONEY = 1e15
IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_WITH_UNIT = re.compile(r"\s*([-+.,\d]+(?:[eE][-+]?\d+)?)\s*([^\W\d].*)")
_SIGN = r"(?:(?:us|ca|c)?[$€£]|usd|cad|eur|gbp)"
_SUM = re.compile(rf"(?i)\s*{_SIGN}?\s*(.*?)\s*({'|'.join(MULTIPLES)})?\s*{_SIGN}?\s*", re.DOTALL)


def quantity(value: object, wanted: str, bare: float = 1.0) -> float:
    """The value in the `wanted` unit. A number with no unit is multiplied by `bare`."""
    if isinstance(value, str) and value.strip().endswith("%"):
        raise InputError(f"{value!r} is a share.", remedy=f"Give it in {UNITS[wanted].name}.")
    try:
        return number(value) * bare
    except InputError:
        parts = _WITH_UNIT.fullmatch(value) if isinstance(value, str) else None
        if parts is None:
            raise
    kind = UNITS[wanted].kind
    if (unit := unit_spelt(parts[2], kind)) is None:
        known = ", ".join(symbol for symbol, unit in UNITS.items() if unit.kind == kind)
        raise InputError(f"{value!r} has no unit that suits here.", remedy=f"Use one of: {known}.")
    return number(parts[1]) * per(wanted, unit)


def figure_and_multiple(text: str) -> tuple[str, int]:
    """ "$2.5M" as "2.5" and a million. A spreadsheet's accounting format writes 0 as "$ -"."""
    found = _SUM.fullmatch(text)
    if found and found[1] in ("-", "\u2013", "\u2014") and re.search(_SIGN, text, re.IGNORECASE):
        return "0", 1
    if found is None or not re.search(r"\d", found[1]):
        return text, 1
    return found[1], MULTIPLES.get((found[2] or "").casefold(), 1)


def multiplied(figure: float, multiple: float) -> float:
    return float(Decimal(repr(figure)) * Decimal(repr(multiple)))  # 1.1M is exactly 1,100,000


def sum_of_money(given: object) -> float:
    figure, multiple = figure_and_multiple(given) if isinstance(given, str) else (given, 1)
    if isinstance(figure, str) and figure.endswith("%"):
        raise InputError(f"{given!r} is not a sum.", remedy="Write one such as 250000 or 2.5M.")
    if isinstance(figure, str) and IN_THOUSANDS.fullmatch(figure):
        figure = figure.replace(",", "")
    if not 0 <= (amount := multiplied(number(figure), multiple)) <= MOST_MONEY:
        raise InputError(
            f"{given} is out of range.", remedy=f"Give a sum from 0 to {MOST_MONEY:.0e}."
        )
    return amount
