"""What each station is for, and when the study and its receivers were watching."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, unknown
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, listed, shortened
from shad_abm.files.dates.calendar import calendar_of
from shad_abm.files.dates.times import instants
from shad_abm.files.sheets.cells import TIME_OF_DAY
from shad_abm.files.sheets.reading import few, quoted
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import IGNORE, Roles, pairs, role_named
from shad_abm.tagging.layout import (
    ABOVE,
    APPROACH,
    BELOW,
    ENTRANCE,
    EXIT,
    OF_A_STATION,
    RELEASED,
    ROUTE,
    TAGS,
)
from shad_abm.tagging.study import DAY_S, Study, in_words

LONGEST_SEASON_S = 180 * DAY_S
_MOST_NAMED = 40
_CHOICES = (APPROACH, ENTRANCE, EXIT, ABOVE, BELOW, ROUTE, "release", IGNORE)


class Outage(NamedTuple):
    station: str | None  # With none, it is whatever shows that fish have passed.
    start: float
    end: float


class Period(NamedTuple):
    """In a study's seconds."""

    start: float | None = None
    end: float | None = None
    outages: tuple[Outage, ...] = ()


def station_roles(given: Roles) -> dict[str, str]:
    roles = {}
    with located("station"):
        for name, text in pairs(given).items():
            role = role_named(TAGS, text)
            if role not in (*OF_A_STATION, ROUTE, RELEASED, IGNORE):
                raise unknown("role for a station", text, _CHOICES)
            roles[name] = str(role)
    return roles


def _station_named(name: str, study: Study) -> str | None:
    for spelling in (name, f"station {name}"):
        for same in (str, folded):
            if len(fits := [s for s in study.roles if same(s) == same(spelling)]) == 1:
                return fits[0]
    return None


def with_roles(study: Study, given: Mapping[str, str], lenient: bool = False) -> Study:
    roles = dict(study.roles)
    for name, role in given.items():
        if station := _station_named(name, study):
            roles[station] = role
        elif not lenient:
            raise InputError(
                f"there is no station {name!r}. The file has {_all_of(roles)}.",
                remedy="Check its name. Leave it out if it never detected a fish.",
            )
    if not (lenient or study.stated or study.in_order or set(roles.values()) & set(OF_A_STATION)):
        raise no_roles(list(roles))
    return replace(study, roles=roles)


def _all_of(stations: Iterable[str]) -> str:
    return few([repr(shortened(name, 40)) for name in stations], _MOST_NAMED)


def no_roles(stations: Sequence[str]) -> InputError:
    def each(*roles: str) -> list[Setting]:
        return [Setting("station", f"NAME={role}") for role in roles]

    return InputError(
        f"nothing says where its stations stand. They may be {_all_of(stations)}.",
        remedy=Phrase(
            "For fish going up, give {} for the station just below the dam, and {} or {} for one "
            "that shows that a fish passed. You may add {} for the fishway's entrance, and {} for "
            "one that shows that a fish left. For fish going down, give {} for each station above "
            "the dam, and {} for two or more below it.",
            *each(APPROACH, EXIT, ABOVE, ENTRANCE, BELOW, ABOVE, BELOW),
        ),
    )


def period_of(
    start: object, end: object, outages: Iterable[str] | str | None, date_order: str | None
) -> Period:
    def moment(name: str, value: object, closes: bool) -> float:
        """A date with no time takes in its whole day."""
        text = str(value).strip()
        cells = Sheet(pd.DataFrame({name: [text]}, dtype=object))
        try:
            time = instants(cells, name, calendar_of(date_order), [])[0]
        except InputError:
            time = np.datetime64("NaT")
        if np.isnat(time):
            fact = f"{name}: {text!r} is not a date, or its day and month are in doubt."
            raise InputError(fact, remedy="Write it like 2025-06-30 or 2025-06-30 12:00.")
        return float(
            time.astype(np.int64) + (DAY_S - 1) * (closes and not TIME_OF_DAY.search(text))
        )

    found = []
    for text in [outages] if isinstance(outages, str) else outages or ():
        station, _, dates = str(text).rpartition("=")
        first, *rest = re.split(r"\s+to\s+|\.\.", dates)
        if len(rest) > 1:
            raise InputError(
                f"outage: {text!r} has more than two dates.", remedy="Give each apart."
            )
        span = moment("outage", first, False), moment("outage", [first, *rest][-1], True)
        found.append(Outage(station.strip() or None, *span))
    period = Period(
        None if start is None else moment("start", start, False),
        None if end is None else moment("end", end, True),
        tuple(found),
    )
    for first_s, last_s in (period[:2], *(outage[1:] for outage in found)):
        if first_s is not None and last_s is not None and last_s <= first_s:
            fact = f"a time from {in_words(first_s)} cannot end on {in_words(last_s)}."
            raise InputError(fact, remedy="Check the dates.")
    return period


def role_in(outage: Outage, study: Study) -> str:
    if outage.station is None:
        return EXIT
    if (station := _station_named(outage.station, study)) is not None:
        return study.roles[station]
    if (role := role_named(TAGS, outage.station)) in OF_A_STATION:
        return str(role)
    with located("outage"):
        raise unknown("station", outage.station, study.roles)


def in_period(study: Study, period: Period) -> Study:
    """Without the detections that are not of this study, and with releases taken from stations."""
    at_release = study.at([RELEASED])
    if at_release.any() and np.isfinite(first := study.first(at_release)).any():
        released = study.fish[RELEASED].fillna(pd.Series(first).where(np.isfinite(first)))
        every = bool(np.isfinite(first).all())
        study = replace(study, fish=study.fish.assign(released=released))
        study = replace(study, lists_unseen=study.lists_unseen or every)
    time, used = study.seen["time"].to_numpy(), study.at((*OF_A_STATION, ROUTE))
    if (period.start or period.end or period.outages) and not np.isfinite(time).any():
        raise InputError(
            "gives no dates, so the study's start, end and outages cannot be applied.",
            remedy="Leave them out.",
        )
    start = -np.inf if period.start is None else period.start - LONGEST_SEASON_S
    reasons = {
        "before the fish was released": study.before(study.fish[RELEASED].to_numpy()),
        "more than 180 days before the study's start": time < start,
        "after the study's end": time > (np.inf if period.end is None else period.end),
    }
    for why, which in reasons.items():
        if len(rows := np.unique(study.seen["row"][which & used])):
            number = counted(int((which & used).sum()), "detection")
            study.notes.append(Note(f"Left out: {number} {why}, the first in row {rows[0]}."))
    if idle := study.stations(""):
        study.notes.append(
            Note(
                f"Detections at {quoted(idle)} were not used, since no role was given.",
                "If any of them shows what became of a fish at this dam, the result would change.",
                Phrase(
                    "Give {}, where the role is {}.",
                    Setting("station", f"{idle[0]}=ROLE"),
                    listed(_CHOICES, "or"),
                ),
            )
        )
    return study.only_seen(~np.any(list(reasons.values()), axis=0))
