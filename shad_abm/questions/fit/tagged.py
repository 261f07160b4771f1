"""The tagging studies that a fit is given: as tallies, or as the studies' own files."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located, renaming
from shad_abm.common.names import match
from shad_abm.common.notes import Note, as_note
from shad_abm.files.sheets.told import Told, pairs
from shad_abm.parameters.declare import ALL, whole_in
from shad_abm.parameters.values import number
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import places_by_id
from shad_abm.scenario.settings import CALENDAR_YEARS
from shad_abm.tagging.downstream import Downstream
from shad_abm.tagging.evaluation import Described, evaluate, tally_in
from shad_abm.tagging.upstream import Upstream

CONFIDENCE = 0.95
_ANY_HOURS = 48.0  # The time allowed is the dam's own in that year, which is known later.
_OF_READING = [field.name for field in fields(Described)]
# A filing states each study once, for both its verdict and the fit.
_OF_A_VERDICT = ("standard", "hours", "confidence", "rule", "max_se", "average_years", "dam")
_KEYS = ("file", *_OF_READING, "release_km", "stage", "net_of_fallback", *_OF_A_VERDICT)
_SETTING_OF = {"adults": "downstream", "juveniles": "juvenile_downstream"}


class Measured(NamedTuple):
    """One year of one study."""

    dam: Barrier
    year: int | None
    result: tuple[int, int] | Upstream | Downstream
    source: str = ""
    survival: str = "downstream"  # the setting that a study going down informs
    net_of_fallback: bool = False


class Studies(NamedTuple):
    measured: list[Measured]
    sources: list[str]
    reading: list[str]
    columns: dict[str, str]
    notes: list[Note]


def _by_dam(given: Mapping[Any, Any], river: River) -> Iterator[tuple[Barrier, str, Any]]:
    """Each of a dam's studies, with any year that follows its name, as in `essex:2025`."""
    if not isinstance(given, Mapping):
        raise InputError("must name each study's dam.", remedy="Give a dict by dam.")
    for key, value in given.items():
        named = re.fullmatch(r"(.*?)(?:\s*[:@]\s*(\d{4}))?\s*", str(key), re.DOTALL)
        assert named is not None
        (id_,) = places_by_id("upstream", {named[1]: None}, river)
        if id_ == ALL:
            raise InputError("a study is of one dam.", remedy="Name it.")
        is_tally = isinstance(value, list | tuple) and value and pd.api.types.is_number(value[0])
        for each in value if isinstance(value, list | tuple) and not is_tally else [value]:
            yield river.barriers[id_], named[2] or "", each


def tallies_of(given: Mapping[Any, Any], river: River) -> list[Measured]:
    found = []
    with located("tagged"):
        for dam, year, value in _by_dam(given, river):
            if isinstance(value, str):
                value, *years = re.split(r"@|\bin\b|:", value)
            else:
                numbers = np.ravel(value).tolist()
                value, years = numbers[:2], numbers[2:]
            years += [year] * bool(year)
            if (tally := tally_in(value)) is None or len(years) > 1:
                raise InputError(
                    "name a dam, how many passed of how many, and the year: holyoke=9/18@1980."
                )
            when = whole_in("year", years[0], CALENDAR_YEARS) if years else None
            found.append(Measured(dam, when, tally))
    return found


def studies_of(
    given: Mapping[Any, Any], for_all: Mapping[str, Any], river: River, told: Told
) -> Studies:
    """`for_all` holds the options, and `told` the roles, that were given for all of them."""
    found = Studies([], [], [], {}, [])
    with located("tags"):
        entries = list(_by_dam(given, river))
    seen = set()
    for dam, year, entry in entries:
        with located("tags"):
            entry = entry if isinstance(entry, Mapping) else {"file": entry}
            keyed = (*for_all.items(), *[("year", year)] * bool(year), *entry.items())
            how: dict[str, Any] = {
                match("key of a study", key, _KEYS): value for key, value in keyed
            }
            stage = match("stage", how.get("stage", "adults"), _SETTING_OF)
            release_km = None if how.get("release_km") is None else number(how["release_km"])
        own = pairs(how.get("role"))
        shared = frozenset(told.roles) if len(entries) > 1 else told.loose
        how["role"] = Told({**told.roles, **own}, told.prefix, shared - set(own), told.met)
        described = Described(**{name: how[name] for name in _OF_READING if name in how})
        with renaming(**{name: f"tags_option.{name}" for name in _OF_READING if name != "role"}):
            study = evaluate([how.get("file")], described, _ANY_HOURS, CONFIDENCE)
            found.notes.extend(as_note(note).led_by(study.files) for note in study.notes)
        result, (read,) = study.result, study.studies
        if isinstance(result, Upstream) and release_km is not None:
            result.fish["release_km"] = result.fish["release_km"].fillna(release_km)
        by_year: Mapping[Any, Upstream | Downstream] = result.by("year")
        if len(by_year) < 2:
            by_year = {min(by_year, default=None): result}
        for when, part in by_year.items():
            key = (dam.id, when, read.fish[["tag", "row", "count"]].to_json(), stage)
            if key in seen:
                raise InputError(f"tags: {read.origin} is given twice.", remedy="Keep one.")
            seen.add(key)
            net = str(how.get("net_of_fallback")).lower() in ("true", "yes", "1")
            dated = None if when is None else int(when)
            found.measured.append(Measured(dam, dated, part, study.files, _SETTING_OF[stage], net))
        found.sources.append(read.origin)
        found.reading.extend(study.readings)
        found.columns.update({f"tags:{heading}": role for heading, role in read.columns.items()})
    return found
