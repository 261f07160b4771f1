"""Salmon through the generations: one case in full, or several side by side."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.notes import Note
from shad_abm.common.plain import fish, percent
from shad_abm.companions.salmon import measures, words
from shad_abm.companions.salmon.generation import FATES, SOURCES
from shad_abm.companions.salmon.projection import smolt_budget
from shad_abm.companions.salmon.schema import Analysis
from shad_abm.companions.salmon.words import Job, share
from shad_abm.experiment.estimates import estimate
from shad_abm.experiment.goal import RUN, Goal
from shad_abm.findings.differences import with_interval
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.findings.labels import capitalized

_ENTRIES = {
    "wild_smolts": "Wild smolts",
    "stocked_smolts": "Stocked smolts",
    "rounding": "Added by rounding to whole fish",
    "river": "Die in the river",
    "impoundment": "Die in impoundments",
    "dam": "Die at dams",
    "latent": "Die later of passing dams",
    "hatchery_discount": "Hatchery discount",
    "males": "Males, which are not followed",
    "sea": "Females that die at sea",
    "died_at_dam": "Fail a dam and die",
    "left_river": "Fail a dam and leave",
    "broodstock": "Taken as broodstock",
    "spawners": "Spawn",
}


class _Results(NamedTuple):
    ends: dict[str, dict[str, Any]]  # by case: the summary's keys
    last_adults: dict[str, np.ndarray]  # by case and replicate
    tables: dict[str, pd.DataFrame]
    cautions: list[str]


def _results(job: Job) -> _Results:
    ends, last_adults, unstable = {}, {}, []
    parts: dict[str, dict[str, pd.DataFrame]] = {}
    for (case, run), label in zip(job.runs(job.cases.values()), job.cases, strict=True):
        ends[label] = end = measures.at_the_end(case, run)
        end["smolt_budget"] = smolt_budget(case, job.seed, job.replicates)
        last_adults[label] = measures.adults(case, run)[-1].copy()
        unstable += [job.named(label)] * measures.shares_are_unstable(run)
        areas = pd.DataFrame(
            {"share": end["shares"], "wild_share": end["wild_shares"]}, dtype=float
        )
        parts[label] = {
            "generations": measures.by_generation(case, run),
            "areas": areas.reset_index(names="area"),
            "units": measures.by_unit(case, run),
            "ledger": measures.ledger(run),
            "smolts": pd.DataFrame([end["smolt_budget"]]),
        }
    tables = {
        name: pd.concat({label: own[name] for label, own in parts.items()}, names=["case"])
        .reset_index("case")
        .reset_index(drop=True)
        for name in parts[label]
    }
    cautions = [
        "Shares are medians over the replicates that have adults there, so they need not sum to "
        "100%."
    ]
    cautions += [
        Note(
            f"{label}: the shares differ so much between replicates that their medians are "
            "unstable.",
            "Do not rely on them.",
        )
        for label in unstable
    ]
    return _Results(ends, last_adults, tables, cautions)


def single(job: Job) -> Findings:
    found = _results(job)
    (end,), generations = found.ends.values(), found.tables["generations"]
    changed = "; ".join(words.changes(job.first))
    story = Story(
        job.title(job.named(job.label)),
        f"How many adults spawn in {job.when}, and where, with "
        f"{changed or 'the watershed at its defaults'}?",
        _answer(job, end, generations),
        [
            _generations_table(job, generations),
            Shown(
                f"Adults in {job.when}, by area",
                ["Area", "Share of adults", "Wild among them"],
                [
                    [capitalized(area), share(value), share(end["wild_shares"][area])]
                    for area, value in end["shares"].items()
                ],
            ),
            _ledger_table(job, found.tables["ledger"]),
            words.budget_table(job, {job.label: end["smolt_budget"]}),
        ],
        [*words.notes(job), *found.cautions],
    )
    summary = job.about() | end | {"cases": found.ends}
    return Findings(story, summary, lambda: found.tables, lambda: _draw(job, found, story.title))


def _answer(job: Job, end: dict[str, Any], generations: pd.DataFrame) -> list[str]:
    size = (
        f"The median is {fish(end['adults_median'])} adults, and 90% of replicates lie between "
        f"{fish(end['adults']['p5'])} and {fish(end['adults']['p95'])}."
    )
    if end["adults_median"] == 0:
        alive = generations["generation"][generations["median"] > 0]
        size += f" The median is zero from generation {max(alive, default=0) + 1} on."
    if end["p_no_adults"] > 0:
        size += f" In {percent(end['p_no_adults'])} there are none."
    if end["adults_median"] == 0:
        return [size]
    shares = ", ".join(f"{capitalized(area)} {share(s)}" for area, s in end["shares"].items())
    none = percent(end["watched"]["p_no_adults"])
    return [size, f"By area: {shares}. The chance of no adults in {job.watched} is {none}."]


def _generations_table(job: Job, generations: pd.DataFrame) -> Shown:
    levels = ("p5", "p25", "median", "p75", "p95")
    rows = [
        [str(row["generation"]), *(fish(row[p]) for p in levels), percent(row["p_none_watched"])]
        for row in generations.to_dict("records")
    ]
    none = f"Chance of none\nin unit {job.watershed.watched.id}"
    headings = ["Generation", "5th", "25th", "Median", "75th", "95th", none]
    return Shown("Adults by generation: percentiles of the replicates", headings, rows)


def _ledger_table(job: Job, ledger: pd.DataFrame) -> Shown:
    parents = job.first.parameters.generations - 1
    totals = ledger[ledger["generation"] == parents].groupby("entry")["fish"].sum()
    rows = [
        [_ENTRIES[entry], *(f"{totals[entry]:,.1f}" * (entry in side) for side in (SOURCES, FATES))]
        for entry in (*SOURCES, *FATES)
        if entry in totals
    ]
    rows.append(["In all", *(f"{totals.reindex(side).sum():,.1f}" for side in (SOURCES, FATES))])
    caption = f"What becomes of the smolts that return as {job.when}: means"
    return Shown(caption, ["", "Fish in", "Fish out"], rows)


def side_by_side(job: Job, analysis: Analysis) -> Findings:
    found = _results(job)
    (base, first), *others = found.last_adults.items()
    gaps = {label: estimate(adults - first) for label, adults in others}
    rows = [(label, *gap[:3]) for label, gap in gaps.items()]
    differences = pd.DataFrame(rows, columns=["case", "difference", "low", "high"])
    tables = found.tables | {"differences": differences}
    ends = [(job.named(label), end) for label, end in found.ends.items()]
    medians = "; ".join(f"{name}: {fish(end['adults_median'])}" for name, end in ends)
    chances = "; ".join(f"{name}: {percent(end['watched']['p_no_adults'])}" for name, end in ends)
    sizes = [
        [
            job.named(label),
            fish(end["adults_median"]),
            f"{fish(end['adults']['p5'])} to {fish(end['adults']['p95'])}",
            fish(end["adults"]["mean"]),
            with_interval(Goal(RUN), gaps[label]) if label in gaps else "",
        ]
        for label, end in found.ends.items()
    ]
    gap_heading = "Mean, against the first\n(95% interval)"
    story = Story(
        job.title(analysis.title),
        f"How many adults spawn in {job.when}, and where, in each case?",
        [f"Median adults. {medians}.", f"The chance of no adults in {job.watched}. {chances}."],
        [
            words.settings_table(job),
            Shown(
                f"Adults in {job.when}",
                ["Case", "Median", "90% of\nreplicates", "Mean", gap_heading],
                sizes,
            ),
            _areas_table(job, found),
        ],
        [*words.notes(job), *found.cautions],
    )
    summary = job.about() | {"cases": found.ends, "baseline": base}
    summary["differences"] = differences.to_dict("records")
    return Findings(story, summary, lambda: tables, lambda: _draw(job, found, story.title))


def _areas_table(job: Job, found: _Results) -> Shown:
    areas, unit = job.watershed.file.areas, job.watershed.watched.id
    rows = [
        [
            job.named(label),
            *(f"{share(end['shares'][a])} ({share(end['wild_shares'][a])})" for a in areas),
            fish(end["watched"]["adults_median"]),
        ]
        for label, end in found.ends.items()
    ]
    headings = ["Case", *map(capitalized, areas), f"Median adults\nin unit {unit}"]
    return Shown("Each area's share of the adults (and the wild among them)", headings, rows)


def _draw(job: Job, found: _Results, title: str) -> Drawings:
    from shad_abm.companions.salmon import figures

    generations = job.with_names(found.tables["generations"])
    return {
        "adults": (
            "Spawning adults by generation, and their spread between replicates.",
            figures.plot_adults(generations, title),
        ),
        "areas": (
            f"Where adults spawn in {job.when}, and their origin.",
            figures.plot_areas(job.with_names(found.tables["areas"]), title, job.when),
        ),
        "watched": (
            f"Adults in {job.watched}, and the chance that it has none.",
            figures.plot_watched(generations, title, job.watched),
        ),
    }
