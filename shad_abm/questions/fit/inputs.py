"""From a user's files and options to the evidence of a fit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.plain import listed
from shad_abm.environment.temperature import DAYS
from shad_abm.fitting.evidence import Evidence, evidence_of
from shad_abm.observations.ages import read_ages
from shad_abm.observations.counts import Counts, read_counts
from shad_abm.observations.names import dam_name
from shad_abm.observations.seasons import spans
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.values import number, whole_number
from shad_abm.river.river import River
from shad_abm.scenario.layers import places_by_id, weather_of
from shad_abm.scenario.settings import CALENDAR_YEARS, Settings
from shad_abm.scenario.species import load_species

_USUAL_ERROR = 0.2
_FIRST_TOTAL_DAYS = 6  # A season's first running total is taken to be of its last week.


@dataclass(frozen=True)
class Observed:
    """The arguments of `fit` that say what was observed."""

    counts: Any = None
    ages: Any = None
    dam: str | None = None
    reading: Mapping[str, Any] | None = None
    tagged: Mapping[str, Any] | None = None
    run_estimate: Mapping[Any, Any] | None = None
    leave_out: Any = ()


class Inputs(NamedTuple):
    evidence: Evidence
    names: dict[str, str]  # of the counted dams
    counts: pd.DataFrame  # dam, year, count and mean_day, and whether it was `used`
    sources: list[str]
    notes: list[str]


def gather(observed: Observed, river: River, settings: Settings) -> Inputs:
    if observed.counts is None and observed.ages is None:
        raise InputError("there is nothing to fit to. Give --counts FILE, --ages FILE or both.")
    species, notes, sources = load_species(settings.species).fish, list[str](), list[str]()
    counts = pd.DataFrame(columns=["dam", "year", "count", "mean_day", "partial"])
    ages, barriers = pd.DataFrame(columns=["year", "age", "fish"]), dict[str, tuple[str, ...]]()
    if observed.counts is not None:
        reading = {
            match("key of reading", key, ("sheet", "column", "year", "date_order")): value
            for key, value in (observed.reading or {}).items()
        }
        read = read_counts(observed.counts, species, observed.dam, **reading).on(river)
        counts = _with_mean_days(read, weather_of(river, settings).days_before)
        barriers = _from_the_mouth(river, read.barriers)
        notes, sources = [*read.notes], [read.origin]
    if observed.ages is not None:
        sample = read_ages(observed.ages, species).on(river)
        ages, notes, sources = sample.tally, [*notes, *sample.notes], [*sources, sample.origin]
        ages = _dated(ages, counts, notes)
        if (old := ages.loc[ages["age"] > len(settings.maturity), "fish"].sum()) > 0:
            notes.append(
                f"{old:,.0f} fish are older than the model's oldest, and count as of that age, "
                f"{len(settings.maturity)}."
            )
    runs = _run_estimates(observed.run_estimate or {})
    names = {
        dam: river.barriers[dam].name if dam in river.barriers else dam_name(dam).title()
        for dam in barriers
    }

    counts["used"] = ~counts["partial"].astype(bool)
    if not counts["used"].all():
        notes.append("Years that were only partly counted are left out of the fit.")
    for dam, years in _left_out(observed.leave_out, names):
        hit = counts["year"].isin(years) & ((counts["dam"] == dam) | (dam is None))
        aged = ages["year"].isin(years) & (dam is None)
        if not (hit.any() or aged.any()):
            raise InputError(f"leave_out: nothing was observed in {spans(years)}. Check the years.")
        counts.loc[hit, "used"], ages = False, ages[~aged]
        notes.append(f"Left out, as asked: {spans(years)}{f' at {names[dam]}' if dam else ''}.")
    used = counts[counts["used"]]
    if used.empty and ages.empty:
        raise InputError("every year is left out or only partly counted. Keep at least one.")
    if len(used) and not (used["count"] > 0).any():
        raise InputError("every count is 0, so there is no run to fit. Check the species and dam.")
    evidence = evidence_of(used, ages, runs, barriers, len(settings.maturity))
    evidence = replace(evidence, tagged=_tagged(observed.tagged or {}, river, settings))
    return Inputs(evidence, names, counts.drop(columns="partial"), sources, notes)


def _from_the_mouth(river: River, barriers: Mapping[str, tuple[str, ...]]) -> dict:
    """The main stem's dams come first, since the first count stands for the size of the run."""
    main = (None, *(id_ for id_, channel in river.channels.items() if channel.leaves is None))
    km = nx.single_source_shortest_path_length(river.graph, river.graph.graph["entry"])
    steps = river.graph.edges(data="barrier")
    at = {
        id_: (river.barriers[id_].channel not in main, km.get(above, np.inf))
        for _, above, id_ in steps
        if id_ is not None
    }
    return dict(sorted(barriers.items(), key=lambda item: min(at[id_] for id_ in item[1])))


def _with_mean_days(read: Counts, days_before: int) -> pd.DataFrame:
    """The mean day of the year on which a dam's fish passed, where the table has dates."""
    days = {}
    for place, rows in read.dated.groupby(["dam", "year"]):
        fish, total = rows["count"].clip(lower=0), rows["count"].clip(lower=0).sum()
        # A first total that holds much of the run does not say when those fish came.
        if total > 0 and fish[rows["start"].isna()].sum() < total / 3 and len(rows) > 2:
            length = (rows["date"] - rows["start"]).dt.days.fillna(_FIRST_TOTAL_DAYS)
            day = (rows["date"].dt.day_of_year - length / 2 - days_before - 1) % DAYS
            days[place] = float(np.average(day, weights=fish)) + days_before + 1
    yearly = read.yearly[["dam", "year", "count", "partial"]]
    places = zip(yearly["dam"], yearly["year"], strict=True)
    return yearly.assign(mean_day=[days.get(place, np.nan) for place in places])


def _dated(ages: pd.DataFrame, counts: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    years = pd.concat([counts["year"], ages["year"].dropna()])
    if ages["year"].notna().all():
        return ages
    if years.empty:
        raise InputError("ages: the table gives no year, and a fit needs one. Add that column.")
    notes.append(f"Ages with no year were taken to be of the last, {years.max()}.")
    return ages.assign(year=ages["year"].fillna(years.max()))


def _left_out(given: Any, names: dict[str, str]) -> Iterable[tuple[str | None, list[int]]]:
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for text in (part for item in items if item is not None for part in str(item).split(",")):
        found = re.fullmatch(r"(?:(.+)[:=])?\s*(\d{4})\s*(?:[-\u2013]\s*(\d{4})\s*)?", text)
        if not found or int(found[3] or found[2]) < int(found[2]):
            raise InputError(f"leave_out: write 2006, 2005-2006 or DAM:2006, not {text!r}.")
        ids = {name: dam for dam, name in names.items()} | {dam: dam for dam in names}
        with located("leave_out"):
            dam = found[1] and ids[match("counted dam", found[1].strip(), ids)]
        yield dam, list(range(int(found[2]), int(found[3] or found[2]) + 1))


def _run_estimates(given: Mapping[Any, Any]) -> pd.DataFrame:
    rows = []
    for year, value in given.items():
        with located(f"run_estimate: {year}"):
            parts = (
                re.split(r"±|\+/?-", value) if isinstance(value, str) else np.ravel(value).tolist()
            )
            fish, error = map(number, [*parts, _USUAL_ERROR][:2]) if parts else (0, 0)
            if len(parts) > 2 or not (fish > 0 and 0.001 <= error <= 2):
                raise InputError("write the fish and their standard error, as in 900000+-25%.")
            rows.append((whole_in("year", year, CALENDAR_YEARS), fish, np.log1p(error**2) ** 0.5))
    return pd.DataFrame(rows, columns=["year", "fish", "sd"])


def _tagged(given: Mapping[str, Any], river: River, settings: Settings) -> dict:
    found = {}
    with located("tagged"):
        for dam, value in places_by_id("upstream", given, river).items():
            parts = (
                re.split(r"/|\bof\b", value) if isinstance(value, str) else np.ravel(value).tolist()
            )
            numbers = tuple(map(whole_number, parts))
            if dam not in river.barriers or len(numbers) != 2 or not 0 <= numbers[0] <= numbers[1]:
                raise InputError("name a dam, and how many passed of how many: holyoke=9/18.")
            found[dam] = numbers
        if found and settings.timing_rule != "once":
            raise InputError(
                f"the share that passed {listed(river.barriers[dam].name for dam in found)} is of "
                "a whole season, and passage here is a daily chance. Add --timing-rule once."
            )
    return found
