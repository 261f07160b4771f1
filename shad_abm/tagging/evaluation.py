"""From the files of a study, and what the user says of it, to its passage or its survival."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.notes import as_note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.files.sheets.frame import Source
from shad_abm.files.sheets.reading import quoted
from shad_abm.files.sheets.told import Roles
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.quantities import quantity
from shad_abm.parameters.values import number, whole_number
from shad_abm.tagging.ascents import BEFORE_START, IN_OUTAGE, ascents_of
from shad_abm.tagging.controls import control_of, doubts_of
from shad_abm.tagging.downstream import Descents, Downstream, descents_of, joined
from shad_abm.tagging.estimates import Tally
from shad_abm.tagging.reading import read_study
from shad_abm.tagging.stations import period_of
from shad_abm.tagging.study import Study
from shad_abm.tagging.upstream import Upstream

USUAL_FALLBACK_HOURS = 96.0
_MOST_RELEASED = 10**9


@dataclass(frozen=True)
class Described:
    """The arguments of `tags` that say how to read a study, and what is known of it."""

    station: Roles = None
    role: Any = None
    species: str | None = None
    year: int | None = None
    start: Any = None
    end: Any = None
    outage: Iterable[str] | str | None = None
    fallback_hours: float | str | None = None
    released: Any = None
    control: str | int | None = None
    dead_detected: float | str | None = None
    sheet: str | None = None
    date_order: str | None = None


class Evaluated(NamedTuple):
    result: Upstream | Downstream
    studies: list[Study]
    notes: list[str]
    released_given: bool

    @property
    def files(self) -> str:
        return listed(PurePath(study.origin).name for study in self.studies)

    @property
    def readings(self) -> list[str]:
        return [f"Read {PurePath(each.origin).name}: {each.said}" for each in self.studies]


def hours_in(name: str, value: object) -> float:
    with located(name):
        if not 0 < (hours := quantity(value, "h")) <= 8760:
            raise InputError(f"{value} is out of range.", remedy="Give up to 8,760 hours.")
    return hours


def evaluate(
    sources: Sequence[Source], given: Described, hours: float, confidence: float
) -> Evaluated:
    period = period_of(given.start, given.end, given.outage, given.date_order)
    year = None if given.year is None else whole_in("year", given.year, (1800, 2300))
    how = (given.role, given.station, given.species, given.sheet, given.date_order)
    studies = [read_study(source, *how) for source in sources]
    if len({(study.goes_up, study.species) for study in studies}) > 1:
        raise InputError(
            "the files differ in their species, or in which way the fish were going.",
            remedy="Judge each by itself.",
        )
    up, notes = studies[0].goes_up, list[str]()
    for name in ("control", "dead_detected") if up else ("fallback_hours",):
        if getattr(given, name) is not None:
            way = f"is for fish going {'down' if up else 'up'}, and these were not."
            raise InputError(Phrase("{} {}", Setting(name), way), remedy="Leave it out.")
    window = given.fallback_hours
    window = USUAL_FALLBACK_HOURS if window is None else hours_in("fallback_hours", window)
    parts: list[Any] = []
    for study in studies:
        with located(study.origin):
            if up:
                part: Any = ascents_of(study, period, window)
            else:
                part = descents_of(study, period, given.released is not None)
            parts.append(_of_year(part, year))
        own = PurePath(study.origin).name
        notes += [as_note(note).led_by(own) if len(studies) > 1 else note for note in study.notes]
    _check_apart(studies, parts)
    with located(listed(study.origin for study in studies)):
        if up:
            result: Any = _upstream(pd.concat(parts, ignore_index=True), given, hours, confidence)
        else:
            result = _downstream(joined(parts), given, confidence, notes)
    return Evaluated(result, studies, notes, given.released is not None)


def _fish(part: pd.DataFrame | Descents) -> pd.DataFrame:
    return part.fish if isinstance(part, Descents) else part


def _of_year(part: pd.DataFrame | Descents, year: int | None) -> pd.DataFrame | Descents:
    """A year dates a file that has no dates, and chooses among those of one that has."""
    if year is None:
        return part
    years = _fish(part)["year"]
    if years.isna().all():
        dated = _fish(part).assign(year=float(year))
        return replace(part, fish=dated) if isinstance(part, Descents) else dated
    if not (years == year).any():
        held = listed(f"{each:.0f}" for each in sorted(years.dropna().unique()))
        raise InputError(f"has no fish of {year}, only of {held}.", remedy="Check the year.")
    return part.only(years == year) if isinstance(part, Descents) else part[years == year]


def _check_apart(studies: Sequence[Study], parts: Sequence[Any]) -> None:
    """Two files of one year may be two releases, but not the same fish."""
    for later, (study, part) in enumerate(zip(studies, parts, strict=True)):
        for other, its_part in zip(studies[:later], parts, strict=False):
            years, its_years = (set(_fish(each)["year"].fillna(0)) for each in (part, its_part))
            shared = study.fish["tag"].isin(other.fish["tag"])
            tagged = study.columns and "fish" in study.columns.values()
            if years & its_years and (shared.any() if tagged else study.fish.equals(other.fish)):
                tag, row = study.fish.loc[shared.idxmax(), ["tag", "row"]]
                raise InputError(
                    f"{study.origin}: row {row} repeats {tag!r} of {other.origin}.",
                    remedy="Keep all of a fish's detections in one file, and give each file once.",
                )


def _released(given: Any, groups: Mapping[str, int]) -> dict[str, int]:
    """How many more fish of each group were released than the file lists."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        given = [f"{group}={fish}" for group, fish in given.items()]
    more = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        name, _, fish = str(text).rpartition("=")
        with located("released"):
            if not name and len(groups) > 1:
                raise InputError(
                    f"the file has the groups {quoted(groups)}.",
                    remedy=Phrase("Give {} for each.", Setting("released", "GROUP=N")),
                )
            group = match("group", name, groups) if name else next(iter(groups))
            if group in more or not groups[group] <= whole_number(fish) <= _MOST_RELEASED:
                fact = f"{text} is given twice, or does not suit the {groups[group]:,} fish listed."
                raise InputError(fact, remedy="Give the number released, once.")
        more[group] = whole_number(fish) - groups[group]
    if lacking := [group for group in groups if group not in more]:
        raise InputError(f"released: {quoted(lacking)} has no number.", remedy="Give each group's.")
    return more


def _upstream(fish: pd.DataFrame, given: Described, hours: float, confidence: float) -> Upstream:
    by_group = isinstance(given.released, Mapping) or "=" in str(given.released)
    groups = fish["group"].value_counts(sort=False).to_dict() if by_group else {"": len(fish)}
    unlisted = sum(_released(given.released, groups).values())
    found = Upstream(fish, hours, confidence, unlisted)
    if found.timed.empty:
        cut = fish["use"].isin([IN_OUTAGE, BEFORE_START]).any() or given.end is not None
        raise InputError(
            "no fish was seen to approach the dam while the study ran, so there is no passage "
            "to judge.",
            remedy="Check the start, the end and the outages." if cut else "Check the roles.",
        )
    return found


def _downstream(
    fish: Descents, given: Described, confidence: float, notes: list[str]
) -> Downstream:
    groups = fish.fish.groupby("group", sort=False)["count"].sum().to_dict()
    if given.released is not None and fish.fish["year"].nunique() > 1:
        raise InputError(
            "has fish of several years, so the number released cannot be shared among them.",
            remedy=Phrase("Give {}, or add a row for each release.", Setting("year", "YEAR")),
        )
    for group, count in _released(given.released, groups).items():
        fish = fish.with_unseen(group, count)
    control = control_of(given.control, list(groups))
    below = (fish.fish["group"] == control).to_numpy()
    controls = None if control is None else fish.only(below)
    found = Downstream(fish.only(~below), controls, _dead(given.dead_detected), confidence)
    if found.dam() is None:
        raise InputError(
            "the dam's survival cannot be estimated, because no fish"
            + " of one of the groups" * bool(controls)
            + " was seen both at the first station below it and at a later one.",
            remedy=Phrase(
                "Check the stations. Leave out one that was dead with {}.",
                Setting("station", "NAME=ignore"),
            ),
        )
    notes += doubts_of(found, control, given.released is not None)
    return found


def tally_in(value: object) -> tuple[int, int] | None:
    """From "9/18", "9 of 18" or a pair."""
    parts = re.split(r"/|\bof\b", value) if isinstance(value, str) else np.ravel(value).tolist()  # type: ignore[call-overload]
    if len(parts) != 2:
        return None
    some, fish = map(whole_number, parts)
    return (some, fish) if 0 <= some <= fish else None


def _dead(given: object) -> Tally | None:
    if given is None:
        return None
    with located("dead_detected"):
        counts = tally_in(given)
        dead = Tally.of(*counts) if counts and counts[1] else Tally(number(given), np.inf)
        if not 0 <= dead.share < 1:
            raise InputError(
                f"{given} is no share of the dead fish.",
                remedy="Write how many were detected of how many were released, as in 2/50.",
            )
    return dead
