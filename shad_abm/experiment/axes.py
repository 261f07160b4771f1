"""What a study varies, as people write it: `24,48`, `0.1:1:0.1`, `0.1:1`, or a list."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.plain import setting
from shad_abm.files.inputs import is_file
from shad_abm.parameters.declare import ALL, choices_of, declaration, field_name
from shad_abm.parameters.values import number
from shad_abm.scenario.management import BY_PLACE, IN_WORDS
from shad_abm.scenario.settings import RECORDS, Settings
from shad_abm.scenario.species import load_species

MOST_POINTS = 1_000_000
MOST_VALUES = 10_000
_DEFAULTS = Settings()


class Axis(NamedTuple):
    """A parameter, perhaps at one dam, channel or unit, and the values that it takes."""

    name: str
    place: str | None
    values: tuple[Any, ...]
    continuous: bool = False  # If so, `values` are the two ends.

    @property
    def label(self) -> str:
        return self.name if self.place in (None, ALL) else f"{self.name}.{self.place}"

    @property
    def numeric(self) -> bool:
        return all(isinstance(value, int | float) for value in self.values)

    def at(self, level: float) -> Any:
        """The value that lies this share of the way along."""
        if not self.continuous:
            return self.values[min(int(level * len(self.values)), len(self.values) - 1)]
        low, high = self.values
        if isinstance(low, int):
            return min(low + int(level * (high - low + 1)), high)
        return min(low + float(level) * (high - low), high)

    def cell(self, value: Any) -> float | str:
        """The value as a table holds it."""
        if self.numeric:
            return float(value)
        if self.name in RECORDS and value:
            return str(value["name"])
        if self.name == "species" and value:
            return load_species(value).id
        return "none" if value in (None, []) else setting(value)


def split(parameters: Mapping[str, Any]) -> tuple[dict[str, Any], list[Axis]]:
    """The parameters that are fixed, and those that vary."""
    fixed: dict[str, Any] = {}
    axes = []
    for key, given in parameters.items():
        name = field_name(Settings, key)
        if given is None:
            continue
        if name not in BY_PLACE:
            if axis := _axis(name, None, given):
                axes.append(axis)
            else:
                fixed[name] = given
            continue
        for place, value in (given if isinstance(given, Mapping) else {ALL: given}).items():
            if axis := _axis(name, str(place), value):
                axes.append(axis)
            else:
                fixed.setdefault(name, {})[place] = value
    return fixed, axes


def _axis(name: str, place: str | None, given: Any) -> Axis | None:
    with located(name if place in (None, ALL) else f"{name}: {place}"):
        values, continuous = _alternatives(name, given)
        if values is None:
            return None
        if not values:
            raise InputError("the list is empty, which makes 0 runs. Give at least one value.")
        _check_count(len(values))
    checked = tuple(_checked(name, place, value) for value in values)
    if len({repr(value) for value in checked}) < len(checked):
        raise InputError(f"{name}: a value is listed twice. Keep one.")
    return Axis(name, place, checked, continuous)


def _alternatives(name: str, given: Any) -> tuple[list[Any] | None, bool]:
    if name == "fit":  # Its folder's path may hold a colon or a comma.
        return None, False
    takes_a_list = isinstance(getattr(_DEFAULTS, name), tuple)
    if name == "remove" and isinstance(given, list) and all(isinstance(n, str) for n in given):
        given = ",".join(given)
    if isinstance(given, str):
        if name == "species":  # A file's path may hold a colon.
            several = not is_file(given) and re.search("[,;]", given)
            return ([each.strip() for each in re.split("[,;]", given)] if several else None), False
        if takes_a_list or name in (*RECORDS, "temperature_years", *IN_WORDS):
            return (given.split(";") if ";" in given else None), False
        return _from_text(name, given)
    if name in RECORDS and isinstance(given, Mapping) and ";" in str(given.get("file")):
        files = given["file"].split(";") if isinstance(given["file"], str) else []
        # Options such as the unit apply to each file.
        each = [
            f if f.strip().casefold() == "none" else {**given, "file": f.strip()} for f in files
        ]
        return each or None, False
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        return None, False
    labelled = isinstance(given, pd.Series) and given.index.dtype.kind != "i"
    if labelled or (name == "temperature_years" and isinstance(given, tuple)):
        return None, False
    if isinstance(given, range | np.ndarray):
        _check_count(len(given))
    values = list(given)
    nested = values and all(isinstance(value, list | tuple | np.ndarray) for value in values)
    return (values if nested or not takes_a_list else None), False


def _from_text(name: str, text: str) -> tuple[list[Any] | None, bool]:
    pieces = [piece.strip() for piece in re.split(r"[,;](?![^()]*\))", text)]
    if len(pieces) == 1 and ":" not in text:
        return None, False
    declared = declaration(Settings, name)
    large = declared is not None and declared.bounds[1] >= 1e8 and declared.unit != ""
    if re.search(r"\d,0\d|^\d,\d{3}$", text) or (large and re.search(r"\d,\d{3}(?!\d)", text)):
        raise InputError(
            f"{text!r} could hold a comma within a number. Write numbers like 1234.5, and put a "
            "space after the commas of a list."
        )
    if len(pieces) == 1 and text.count(":") == 1:
        low, high = map(number, text.split(":"))
        if high <= low:
            raise InputError(f"{text!r} is empty or reversed: 0 runs. Write LOW:HIGH.")
        return [low, high], True
    return [
        value for piece in pieces for value in (_steps(piece) if ":" in piece else [piece])
    ], False


def _steps(text: str) -> list[float]:
    if text.count(":") != 2:
        raise InputError(f"{text!r} is not a range. Write FIRST:LAST:STEP, such as 0.1:1:0.1.")
    # Decimal, so that 0.1:1:0.1 holds 0.3 and ends on 1.
    first, last, step = (Decimal(repr(number(part))) for part in text.split(":"))
    if step <= 0 or last < first:
        raise InputError(
            f"{text!r} is empty or reversed: 0 runs. Write FIRST:LAST:STEP, with the lower end "
            "first and a step above 0."
        )
    count = int((last - first) / step) + 1
    _check_count(count)
    return [float(first + step * i) for i in range(count)]


def _check_count(count: int) -> None:
    if count > MOST_VALUES:
        raise InputError(
            f"that is {count:,} values, and the limit for one parameter is {MOST_VALUES:,}. "
            "Take larger steps."
        )


def _checked(name: str, place: str | None, value: Any) -> Any:
    """The value as a file would hold it, or None to leave the option out."""
    says_none = value is None or (isinstance(value, str) and folded(value) in ("", "none"))
    # At a dam, "none" could as well mean that no fish pass.
    if says_none and place is None and "none" not in choices_of(Settings, name):
        return [] if name == "remove" else None
    if name in RECORDS:
        with located(name):
            value = RECORDS[name](value.strip() if isinstance(value, str) else value)
    layer = Settings.parse({name: value if place is None else {place: value}})
    written = layer.model_dump(mode="json", include={name})[name]
    return written if place is None else next(iter(written.values()))
