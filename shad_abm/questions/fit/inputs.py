"""From a user's files and options to the evidence of a fit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located, renaming
from shad_abm.common.names import match
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Command, Mention, Phrase, Setting, give, naming
from shad_abm.environment.temperature import DAYS
from shad_abm.files.inputs import is_unasked
from shad_abm.files.sheets.told import Roles, Told, shared_roles
from shad_abm.fitting.evidence import MOST_AGED_FISH, Evidence, evidence_of
from shad_abm.observations.ages import Ages, read_ages
from shad_abm.observations.counts import Counts, read_counts
from shad_abm.observations.names import dam_name
from shad_abm.observations.roles import AGES, COUNTS
from shad_abm.observations.seasons import spans
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.values import number
from shad_abm.questions.fit.tagged import Measured, Studies, studies_of, tallies_of
from shad_abm.river.river import River
from shad_abm.scenario.layers import weather_of
from shad_abm.scenario.settings import CALENDAR_YEARS, Settings
from shad_abm.scenario.species import load_species
from shad_abm.tagging.layout import TAGS

_NOMINAL_YEARS = range(2001, 2011)  # for ages with no year, and nothing else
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
    role: Roles = None
    tags: Mapping[str, Any] | None = None
    tags_option: Mapping[str, Any] | None = None


class Inputs(NamedTuple):
    evidence: Evidence
    names: dict[str, str]  # of the counted dams
    counts: pd.DataFrame  # dam, year, count and mean_day, and whether it was `used`
    sources: list[str]
    notes: list[str]
    reading: list[str]  # how each table was read
    columns: dict[str, str]  # each heading's role, after the table's name if there are two
    aged: str  # the sample of ages in words, if some of it has no year
    studies: list[Measured]  # They join the evidence once the years of the dams' changes are known.
    cautions: tuple[Note, ...] = ()  # about those studies, which results from the fit repeat


def gather(observed: Observed, river: River, settings: Settings) -> Inputs:
    if observed.counts is None and observed.ages is None:
        remedy = Phrase("Give {}, {} or both.", Setting("counts"), Setting("ages"))
        if observed.tags:
            alone = " Without them, {} gives the settings that state a dam as it was measured."
            remedy += Phrase(alone, Command("tags"))
        raise InputError("there is nothing to fit to.", remedy=remedy)
    species, notes, sources = load_species(settings.species).fish, list[str](), list[str]()
    counts = pd.DataFrame(columns=["dam", "year", "count", "mean_day", "partial"])
    ages, barriers = pd.DataFrame(columns=["year", "age", "fish"]), dict[str, tuple[str, ...]]()
    read, sample, tags = _read(observed, species, river)
    if read is not None:
        counts = _with_mean_days(read, weather_of(river, settings).days_before)
        barriers = _from_the_mouth(river, read.barriers)
        notes, sources = [*read.notes], [read.origin]
    if sample is not None:
        ages, notes, sources = sample.tally, [*notes, *sample.notes], [*sources, sample.origin]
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
            raise InputError(
                naming("{leave_out}: nothing was observed in {}.", spans(years)),
                remedy="Check the years.",
            )
        counts.loc[hit, "used"], ages = False, ages[~aged]
        notes.append(f"Left out, as asked: {spans(years)}{f' at {names[dam]}' if dam else ''}.")
    used = counts[counts["used"]]
    if used.empty and ages.empty:
        raise InputError("every year is left out or only partly counted. Keep at least one.")
    if len(used) and not (used["count"] > 0).any():
        raise InputError("every count is 0, so there is no run to fit. Check the species and dam.")
    ages, aged_in_words = _dated(ages, counts if is_unasked() else used, runs, notes)
    evidence = evidence_of(used, ages, runs, barriers, len(settings.maturity))
    studies = [*tallies_of(observed.tagged or {}, river), *tags.measured]
    sources, notes = [*sources, *tags.sources], [*notes, *tags.notes]
    tables = {name: table for name, table in (("counts", read), ("ages", sample)) if table}
    said = [f"The {name} were read as {table.account.said}" for name, table in tables.items()]
    columns = {
        f"{name}:" * (len(tables) > 1) + heading: role
        for name, table in tables.items()
        for heading, role in table.account.columns.items()
    }
    said, columns = [*said, *tags.reading], columns | tags.columns
    counts = counts.drop(columns="partial")
    return Inputs(evidence, names, counts, sources, notes, said, columns, aged_in_words, studies)


def _read(
    observed: Observed, species: str, river: River
) -> tuple[Counts | None, Ages | None, Studies]:
    keys = ("sheet", "column", "year", "date_order")
    how = {match("key of reading", k, keys): v for k, v in (observed.reading or {}).items()}
    layouts = {"counts": COUNTS, "ages": AGES, "tags": TAGS}
    given = {
        name: layout for name, layout in layouts.items() if getattr(observed, name) is not None
    }
    if observed.tags_option and not observed.tags:
        raise InputError("tags_option: there is no study for it.", remedy=give("tags"))
    counts = ages = None
    with shared_roles(observed.role, given, layouts) as told:
        if "counts" in told:
            with renaming(**{key: f"reading.{key}" for key in keys}):
                counts = read_counts(
                    observed.counts, species, observed.dam, role=told["counts"], **how
                )
        if "ages" in told:
            ages = read_ages(observed.ages, species, role=told["ages"])
        for_all = {"species": species, **(observed.tags_option or {})}
        tags = studies_of(observed.tags or {}, for_all, river, told.get("tags", Told()))
    return counts and counts.on(river), ages and ages.on(river), tags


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


def _dated(
    ages: pd.DataFrame, counts: pd.DataFrame, runs: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """A sample with no year stands for the usual ages, so it is shared among all the years."""
    undated = ages["year"].isna()
    if not undated.any():
        return ages, ""
    years = sorted({*counts["year"], *ages["year"].dropna()})
    if is_unasked() and years:
        notes.append(f"Ages with no year were taken to be of the last, {years[-1]}.")
        return ages.assign(year=ages["year"].fillna(years[-1])), ""
    fish = ages.loc[undated, "fish"].sum()
    notes.append(
        f"The {fish:,.0f} fish with no year stand for the usual ages of the run. They count as one "
        "sample, shared evenly among the years."
    )
    if not (years := sorted({*years, *runs["year"]})):
        years = list(_NOMINAL_YEARS)
        fact = f"Nothing gives a year, so the fit calls its years {spans(years)}."
        notes.append(Note(fact, "The calendar years in its results mean nothing."))
    share = min(1, MOST_AGED_FISH / fish) / len(years)
    usual = (ages[undated].assign(year=year, fish=ages["fish"] * share) for year in years)
    some = "" if undated.all() else f", {fish:,.0f} of them"
    said = f"the ages of {ages['fish'].sum():,.0f} fish{some} of no stated year"
    return pd.concat([ages[~undated], *usual]), said


def _left_out(given: Any, names: dict[str, str]) -> Iterable[tuple[str | None, list[int]]]:
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for text in (part for item in items if item is not None for part in str(item).split(",")):
        found = re.fullmatch(r"(?:(.+)[:=])?\s*(\d{4})\s*(?:[-\u2013]\s*(\d{4})\s*)?", text)
        if not found or int(found[3] or found[2]) < int(found[2]):
            raise InputError(
                naming("{leave_out}: write 2006, 2005-2006 or DAM:2006, not {}.", f"{text!r}")
            )
        ids = {name: dam for dam, name in names.items()} | {dam: dam for dam in names}
        with located(Mention("leave_out")):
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
