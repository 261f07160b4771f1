"""Survival going down: each fish's history of detection, and what the histories show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.sheets.reading import quoted, rows_named
from shad_abm.tagging.estimates import Estimate, Tally
from shad_abm.tagging.histories import RELEASE
from shad_abm.tagging.layout import ABOVE, BELOW, RELEASED, ROUTE
from shad_abm.tagging.stations import Period, in_period
from shad_abm.tagging.study import Study, as_times
from shad_abm.tagging.survival import MISSED, REMOVED, SEEN, Reach, at_the_dam, reaches

MOST_STATIONS = 50


@dataclass(frozen=True)
class Descents:
    """Histories of detection, with a column for the release and for each station in turn.

    Attributes:
        fish: For each history, its `count`, `group`, `route` and `year`.
        dam: The place of the last station above the dam, which is 0 if that is the release.
    """

    stations: list[str]
    dam: int
    fish: pd.DataFrame
    histories: np.ndarray

    @property
    def count(self) -> int:
        return int(self.fish["count"].sum())

    def only(self, which: pd.Series | np.ndarray) -> "Descents":
        which = np.asarray(which)
        return replace(self, fish=self.fish[which], histories=self.histories[which])

    def reaches(self, confidence: float) -> list[Reach]:
        return reaches(self.histories, self.fish["count"].to_numpy(), confidence)

    def from_the_dam(self, confidence: float) -> Reach:
        """The dam's reach, for fish that are known to have been alive at its top."""
        known = self.histories[:, : self.dam + 1].any(axis=1) | ~self.histories.any(axis=1)
        below = self.histories[:, self.dam :].copy()
        below[known, 0] = np.maximum(below[known, 0], SEEN)
        return reaches(below, self.fish["count"].to_numpy(), confidence)[0]

    def with_unseen(self, group: str, count: int) -> "Descents":
        """With more fish of a group, which were released and never detected."""
        like = self.fish[self.fish["group"] == group].iloc[:1].assign(count=count, route="")
        history = np.eye(1, len(self.stations), dtype=np.int8)
        fish = pd.concat([self.fish, like], ignore_index=True)
        return replace(self, fish=fish, histories=np.vstack([self.histories, history]))


def joined(parts: Sequence[Descents]) -> Descents:
    first = parts[0]
    if any((part.stations, part.dam) != (first.stations, first.dam) for part in parts):
        raise InputError("the files have different stations.", remedy="Judge each by itself.")
    fish = pd.concat([part.fish for part in parts], ignore_index=True)
    return replace(first, fish=fish, histories=np.vstack([part.histories for part in parts]))


def descents_of(study: Study, period: Period, from_release: bool) -> Descents:
    """`from_release` says that the fish which were never detected are, or will be, counted."""
    if study.in_order:
        study = _with_the_rest(study)
    study = in_period(_setting_out_in(study, period), period)
    when = study.fish[RELEASED].fillna(pd.Series(study.first(study.at([ABOVE, BELOW, ROUTE]))))
    if period.outages:
        study.notes.append(
            Note(
                "Going down, an outage counts as missed detections, and its dates were not used.",
                "If two stations were dead at once, survival is understated.",
            )
        )
    above, stations = study.stations(ABOVE), _in_order(study)
    from_release |= study.lists_unseen
    if not (from_release or above):
        raise InputError(
            "lists only fish that were detected, and has no station above the dam, so those "
            "that died there cannot be counted.",
            remedy=Phrase("Give {}, the number that were released.", Setting("released", "N")),
        )
    place = [stations.index(name) + 1 if name in stations else 0 for name in study.roles]
    seen = study.seen[study.at([ABOVE, BELOW, RELEASED])]
    histories = np.zeros((len(study.fish), len(stations) + 1), np.int8)
    cells = seen["fish"], np.array(place)[seen["station"]]
    np.maximum.at(histories, cells, np.where(seen["removed"], REMOVED, SEEN))
    if RELEASE not in study.roles or not study.in_order:  # A history says where its release was.
        histories[:, 0] = from_release
    removed = np.cumsum(histories == REMOVED, axis=1) - (histories == REMOVED) > 0
    if (again := (removed & (histories != MISSED)).any(axis=1)).any():
        fact = (
            f"in {rows_named(study.fish['row'][again].tolist())} a fish is seen after its removal."
        )
        raise InputError(fact, remedy="Correct its codes.")
    if study.in_order and (late := histories[:, 0] == MISSED).any():
        study.notes.append(
            Note(
                f"The histories of {study.fish['count'][late].sum():,} fish start with 0, so each "
                "was taken to be released where it was first seen.",
                "If the first digit is a station and not the release, every reach is misplaced.",
                "In that case put a 1 before each history, and add the fish that were never seen.",
            )
        )
    fish = study.fish[["count", "group", "route", "year"]].copy()
    fish["year"] = fish["year"].fillna(pd.Series(as_times(when).year))
    fish["year"] = fish["year"].fillna(fish["year"].mode().get(0, np.nan))
    at_routes = study.seen[study.at([ROUTE])].sort_values("time").groupby("fish")["station"].last()
    fish.loc[at_routes.index, "route"] = np.array(list(study.roles), object)[at_routes]
    return Descents([RELEASE, *stations], len(above), fish, histories)


def _setting_out_in(study: Study, period: Period) -> Study:
    """Without the fish of other times, which would have no detections and so count as dead."""
    if period.start is None and period.end is None:
        return study
    start = -np.inf if period.start is None else period.start
    end = np.inf if period.end is None else period.end
    first = study.first(study.at([RELEASED, ABOVE, BELOW, ROUTE]))
    when = study.fish[RELEASED].fillna(pd.Series(first).where(np.isfinite(first))).to_numpy()
    outside = {"before the start": when < start, "after the end": when > end}
    for words, which in outside.items():
        if which.any():
            study.notes.append(Note(f"{which.sum():,} fish that set out {words} are left out."))
    if not (kept := ~np.any(list(outside.values()), axis=0)).any():
        raise InputError("no fish set out while the study ran.", remedy="Check its start and end.")
    below = study.first(study.at([BELOW]))
    if cut := int((kept & np.isfinite(below) & (below > end)).sum()):
        fact = (
            f"{cut:,} fish were first seen below the dam after the study's end, and count as dead."
        )
        remedy = Phrase("Give a later {}, or none.", Setting("end"))
        study.notes.append(Note(fact, "Survival is understated.", remedy, Gravity.GRAVE))
    if not kept.all() and (undated := int(np.isnan(when).sum())):
        fact = f"{undated:,} fish have no time of release or detection, and were all kept as dead."
        risk = "If some set out before the start or after the end, survival is understated."
        study.notes.append(Note(fact, risk, "Add a column headed released.", Gravity.GRAVE))
    return study.only_fish(kept)


def _with_the_rest(study: Study) -> Study:
    """A station with no role is below the dam, unless it comes before one that is above it."""
    names = list(study.roles)
    last = max(map(names.index, study.stations(ABOVE)), default=-1)
    if last < 0 and not study.stations(BELOW):
        # Two stations must lie below the dam, so with only two it can be nowhere else.
        elsewhere = len(study.stations("")) > 2
        study.notes.append(
            Note(
                "No station is said to be above the dam, so the dam was taken to lie between the "
                "release and the first station.",
                "If it lies in another reach, the dam's survival and verdict are of the wrong one."
                * elsewhere,
                Phrase(
                    "Give {} for the last station above it, or {} for the first below.",
                    Setting("station", "NAME=above"),
                    Setting("station", "NAME=below"),
                )
                * elsewhere,
                Gravity.GRAVE if elsewhere else Gravity.REMARK,
            )
        )
    elif last < 0:
        last = names.index(study.stations(BELOW)[0]) - 1
    roles = {n: study.roles[n] or (ABOVE if i <= last else BELOW) for i, n in enumerate(names)}
    return replace(study, roles=roles)


def _in_order(study: Study) -> list[str]:
    """The stations down the river, as the fish's own times show it."""
    stations = study.stations(ABOVE, BELOW)
    if len(study.stations(BELOW)) < 2:
        raise InputError(
            "has fewer than two stations below the dam, so a fish that died cannot be told from "
            "one that was missed.",
            remedy=Phrase(
                "Give {} for a second. If the fish were going up, give {} for the station just "
                "below the dam.",
                Setting("station", "NAME=below"),
                Setting("station", "NAME=approach"),
            ),
        )
    if len(stations) > MOST_STATIONS:
        raise InputError(f"has more than {MOST_STATIONS} stations.", remedy="Join or ignore some.")
    places = [list(study.roles).index(name) for name in stations]
    times = np.array([study.first(study.seen["station"].to_numpy() == p) for p in places])
    times[np.isinf(times)] = np.nan
    sooner = np.array([(one < times).sum(axis=1) for one in times])
    upper = np.array([study.roles[name] == ABOVE for name in stations])
    if sooner[~upper][:, upper].sum() > sooner[upper][:, ~upper].sum():
        raise InputError(
            f"most fish reach {quoted(study.stations(BELOW))} before "
            f"{quoted(study.stations(ABOVE))}, so they are not going down.",
            remedy=Phrase(
                "Check the roles. For fish going up, give {} for the station just below the dam.",
                Setting("station", "NAME=approach"),
            ),
        )
    # Where no fish shows which of two comes first, the file's order stands.
    leads = (sooner > sooner.T) | ((sooner == sooner.T) & np.triu(np.ones_like(sooner, bool), 1))
    return [stations[i] for i in np.lexsort((-leads.sum(axis=1), ~upper))]


@dataclass(frozen=True)
class Downstream:
    """`control` fish were released below the dam. `dead` is the share of dead fish detected."""

    treated: Descents
    control: Descents | None
    dead: Tally | None
    confidence: float

    @cached_property
    def reaches(self) -> list[Reach]:
        return self.treated.reaches(self.confidence)

    @cached_property
    def of_control(self) -> Reach | None:
        return self.control.from_the_dam(self.confidence) if self.control else None

    @property
    def fish(self) -> int:
        """Those that are known to have set out through the dam's reach."""
        return self.reaches[self.treated.dam].fish

    def dam(self) -> Estimate | None:
        return self._corrected(self.reaches[self.treated.dam])

    def _corrected(self, reach: Reach) -> Estimate | None:
        control = self.of_control and self.of_control.survival
        if reach.survival is None or (self.control and not (control and control.share)):
            return None
        dead = self.dead and self.dead.estimate(self.confidence)
        return at_the_dam(reach.survival, control, dead) if control or dead else reach.survival

    def routes(self) -> dict[str, tuple[Estimate, int, Estimate | None]]:
        """For each, its share of the fish whose route is known, their number and their survival."""
        known = self.treated.only(self.treated.fish["route"] != "")
        found = {}
        for route in known.fish["route"].unique():
            took = known.only(known.fish["route"] == route)
            at_dam = took.histories.copy()
            at_dam[:, 0] = SEEN  # Its route shows that it reached the dam, whatever missed it.
            survival = self._corrected(
                replace(took, histories=at_dam).from_the_dam(self.confidence)
            )
            share = Tally.of(took.count, known.count).estimate(self.confidence)
            found[route] = share, took.count, survival
        return found

    def by(self, column: str) -> dict[object, "Downstream"]:
        """For each year, against that year's control, or for each group."""
        found = {}
        for key in sorted(self.treated.fish[column].dropna().unique()):
            control = self.control
            if control and column == "year":
                control = control.only(control.fish[column] == key)
            treated = self.treated.only(self.treated.fish[column] == key)
            found[key] = replace(self, treated=treated, control=control)
        return found
