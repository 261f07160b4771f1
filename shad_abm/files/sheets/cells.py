"""What a single cell looks like: a number, a date, a time of day, a unit or plain text."""

import re
from collections.abc import Iterable
from functools import lru_cache

from shad_abm.common.names import folded
from shad_abm.common.units import AREA, ENERGY, FLOW, LENGTH, MONEY, POWER, SHARE, unit_spelt

BLANK, NUMBER, DATE, CLOCK, TEXT = "nothing", "numbers", "dates", "times of day", "text"
VALUES = (NUMBER, DATE, CLOCK)

SPREADSHEET_ERRORS = (
    *("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"),
    *("#nv", "#wert!", "#valeur!", "#¡div/0!", "#¡valor!", "#n/d", "err:502"),
)
NO_VALUE = (
    *("na", "n/a", "nan", "nat", "null", "<na>", "-", "--", "---", "\u2013", "\u2014", ".", "?"),
    *SPREADSHEET_ERRORS,
)
_TOTALS = re.compile(
    r"(grand|sub|river|basin|overall)?(totals?|sum|mean|average|avg|median)(habitat|cost|\d*dams)?"
    r"|alldams|wholeriver|summe|gesamt|somme|totale?s|totaal|totaux|moyenne|mittelwert"
)

# English, French, German, Spanish, Portuguese, Italian, Dutch and Swedish.
_MONTH_NAMES = (
    "january janvier januar janner enero janeiro gennaio januari",
    "february fevrier februar febrero fevereiro febbraio februari",
    "march mars marz maerz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto augustus augusti",
    "september septembre septiembre setiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
)

_AMOUNT = re.compile(r"([+\-\u2212]?[.,]?\d[\d.,'\u2019\s]*(?:[eE][+-]?\d{1,3})?)(.*)", re.DOTALL)
_IN_DIGITS = re.compile(r"(\d{4}|\d\d?)([-/. ]) ?\d\d?\2 ?(\d{4}|\d\d?)(?!\d)|\d{4} ?[年년]")
TIME_OF_DAY = re.compile(
    r"(?<!\d)\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|[hH]\d\d(?:min(?:\d\ds)?)?"
    r"|(?<=^\d{8}[ T][012]\d)[0-5]\d)(?!\d)"
    r"(?:\s*[AaPp]\.? ?[Mm]\b\.?)?"
    r"(?:\s*(?:[A-Z]{1,5}\b|Uhr))?(?:\s*[+-]\d\d?(?::?\d\d)?(?![\d/-]))?"
)
_MEASURES = (FLOW, LENGTH, AREA, SHARE, POWER, ENERGY, MONEY)
# What else stands in a row of units: those that nothing converts, and loggers' own words.
_OTHER_UNIT = re.compile(
    r"(river|r)(k?m|mi|miles?)|(k?m|ft)(3|s|sec)|fish|adults|spawners"
    r"|(deg|degs|degrees?|o)?([cfk]|cel[sc]ius|fahrenheit)|deg[tn]?"
    r"|mgl|ppt|psu|ntu|[mu]scm|hpa|kpa|mbar|volts?|mv|lux"
    r"|seconds?|sec|yr|mo|dy|hr|mn|ts|rn|avg|smp|utc|gmt|units?"
    r"|(yyyy|yy|mmm?|dd|hh|ss)+|mdy|dmy"
)


def _month_spellings() -> dict[str, int]:
    months: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTH_NAMES, 1):
        for name in names.split():
            for length in (3, 4, 5, len(name)):
                months.setdefault(name[:length], set()).add(number)
    # French "jui" could be June or July.
    return {word: min(numbers) for word, numbers in months.items() if len(numbers) == 1}


_MONTHS = _month_spellings()


def month_number(word: str) -> int | None:
    """1 for "January", "janv." or "ENE"."""
    return _MONTHS.get(folded(word))


def is_total(cell: str) -> bool:
    """Whether it names a row that sums up the others, as a total or an average does."""
    return _TOTALS.fullmatch(folded(cell)) is not None


def is_unit(cell: str) -> bool:
    if len(cell) >= 30 or cell.casefold() == "in":  # A fish goes in and out.
        return False
    return bool(unit_spelt(cell, *_MEASURES) or _OTHER_UNIT.fullmatch(folded(cell)))


def amount_and_unit(cell: str) -> tuple[str, str]:
    """ "18 km" as "18" and "km". Anything else is left whole, with no unit."""
    found = _AMOUNT.fullmatch(cell)
    if found and "%" not in cell and is_unit(found[2]):
        return found[1].strip(), found[2].strip()
    # "rkm 18" and "RM 11.2" are how positions on a river are spoken.
    before = re.fullmatch(r"(r?km|rm|mile)\.? *(\d[\d.,]*)", cell, re.IGNORECASE)
    return (before[2], before[1]) if before else (cell, "")


@lru_cache(maxsize=8192)
def kind_of(cell: str) -> str:
    if not cell or cell.casefold() in NO_VALUE:
        return BLANK
    if len(cell) > 60 or not re.search(r"\d", cell):
        return TEXT
    day = TIME_OF_DAY.sub(" ", cell).strip()
    if not day:
        return CLOCK
    if _IN_DIGITS.match(day) or (day != cell and re.fullmatch(r"\d{8}\D?", day)):
        return DATE
    if len(re.findall(r"\d+", day)) == 2 and (
        any(map(month_number, re.findall(r"[^\W\d_]{3,}", day)))
        or re.fullmatch(r"\w{3,9},? \d\d?[-/.]\d\d?[-/.]\d+", day)
    ):
        return DATE
    found = _AMOUNT.fullmatch(amount_and_unit(cell)[0].lstrip("$€£<>~ "))
    return NUMBER if found and found[2] in ("", "%") else TEXT


def mostly(cells: Iterable[str]) -> str:
    """What at least half of the filled cells are, or else text."""
    kinds = [kind for kind in map(kind_of, cells) if kind != BLANK]
    if not kinds:
        return BLANK
    return next((kind for kind in VALUES if 2 * kinds.count(kind) >= len(kinds)), TEXT)
