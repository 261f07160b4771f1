"""Stocking by place and generation, as people write it and as the model needs it."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError, located
from shad_abm.parameters.declare import whole_in

MOST_GENERATIONS = 100
MOST_SMOLTS = 1e9
_ALWAYS = "1-"
_FORMS = "Write UNIT=SMOLTS, or GENERATIONS:UNIT=SMOLTS as in 4-7:2=100000."

Releases = dict[str, dict[str, int]]  # smolts by span of generations and unit


def span(text: object) -> range:
    """The generations that '4', '4-7' or '4-' stands for."""
    parts = re.fullmatch(r"\s*([0-9]{1,3})\s*(?:([-\u2013])\s*([0-9]{1,3})?\s*)?", str(text))
    first = int(parts[1]) if parts else 0
    last = int(parts[3] or MOST_GENERATIONS) if parts and parts[2] else first
    if not 1 <= first <= last <= MOST_GENERATIONS:
        raise InputError(
            f"{text!r} is not a span of generations from 1 to {MOST_GENERATIONS}. "
            "Write 4, 4-7, or 4- for the fourth on."
        )
    return range(first, last + 1)


def _typed(text: object) -> tuple[str, str, str]:
    place, equals, smolts = str(text).partition("=")
    if not equals:
        raise InputError(f"{text!r} is not a release, and a plan's name stands alone. {_FORMS}")
    generations, _, unit = place.rpartition(":")
    return generations or _ALWAYS, unit, smolts


def releases(given: object) -> Releases:
    """From `{unit: smolts}`, `{generations: {unit: smolts}}`, or texts like '4-7:2=100000'."""
    entries: list[tuple[Any, Any, Any]] = []
    if isinstance(given, Mapping):
        for key, value in given.items():
            if isinstance(value, Mapping):
                entries += [(key, unit, smolts) for unit, smolts in value.items()]
            else:
                entries.append((_ALWAYS, key, value))
    elif isinstance(given, Sequence):
        entries = list(map(_typed, [given] if isinstance(given, str) else given))
    else:
        raise InputError(f"expected a plan's name or smolts by unit, not {given!r}. {_FORMS}")
    found: Releases = {}
    for generations, unit, smolts in entries:
        span(generations)
        by_unit, unit = found.setdefault(str(generations).strip(), {}), str(unit).strip()
        if unit in by_unit:
            raise InputError(f"unit {unit} is stocked twice in one generation. Keep one.")
        by_unit[unit] = whole_in(f"unit {unit}", smolts, (0, MOST_SMOLTS))
    return found


def _name_or_releases(given: object) -> str | Releases:
    if isinstance(given, list | tuple) and len(given) == 1:
        given = given[0]
    return given if isinstance(given, str) and "=" not in given else releases(given)


Smolts = Annotated[Releases, PlainValidator(releases), PlainSerializer(dict)]
Stocking = Annotated[
    str | Releases, PlainValidator(_name_or_releases), PlainSerializer(lambda plan: plan)
]


def by_generation(plan: Releases, units: Sequence[str]) -> np.ndarray:
    """Smolts by generation (row 0 is unused) and unit. The plan's keys must be unit ids."""
    smolts = np.full((MOST_GENERATIONS + 1, len(units)), np.nan)
    for generations, by_unit in plan.items():
        for unit, count in by_unit.items():
            cells = list(span(generations)), units.index(unit)
            with located(f"generations {generations}"):
                if not np.isnan(smolts[cells]).all():
                    raise InputError(f"unit {unit} is stocked twice in one generation. Keep one.")
            smolts[cells] = count
    return np.nan_to_num(smolts)
