"""What `stocking` found, worded for a manager."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, fish, percent
from shad_abm.companions.stocking.calibration import VARIED
from shad_abm.companions.stocking.parameters import Parameters
from shad_abm.companions.stocking.ricker import SETTLED
from shad_abm.findings.findings import Shown, Story
from shad_abm.parameters.declare import label_of
from shad_abm.parameters.words import departures

LIMITS = [
    "The model is that of Bailey & Zydlewski (2013), North American Journal of Fisheries "
    "Management 33:459-467. It compares options, and does not forecast a river's recovery.",
    "The model has no dams, no fishing, no straying and no good or bad years, and all habitat is "
    "open from year 0.",
    "A stocked larva is assumed to do as well as a wild one, and the hatch share, which sets how "
    "many wild larvae it joins, is an assumption too. Broodstock and genetic risks are left out.",
]
_SAID_ELSEWHERE = ("start", "larvae", "growth_rate", "target")
_Row = dict[str, Any]


def story_of(
    p: Parameters, solved: list[str], summary: _Row, stocked: _Row, late: np.ndarray
) -> Story:
    """`stocked` is the user's start at the user's rate or, if none was given, at the paper's.

    `late` is the run in the last quarter of the years.
    """
    return Story(
        "Stocking and the time to recover",
        f"How soon does a run of {p.start:,.0f} reach {p.goal / 2:,.0f}, half the target of "
        f"{p.goal:,.0f}{', and how much does stocking help' * (stocked['larvae'] > 0)}?",
        [_timing(p, summary["years_to_half_unstocked"], stocked), _level(p, summary)],
        [_savings(p, summary["savings"]), _sensitivity(p, summary["sensitivity"])],
        [*_notes(p, solved, summary, late), *map(caution, LIMITS[1:])],
    )


def _timing(p: Parameters, unstocked: float | None, stocked: _Row) -> str:
    if unstocked == 0:
        return "The run is there already, so stocking saves no time."

    def takes(years: float | None) -> str:
        never = f"does not get there in {counted(p.years, 'year')}"
        return never if years is None else f"takes {years:.1f} years"

    if not stocked["larvae"]:
        return f"With no stocking it {takes(unstocked)}."
    saved, effect = stocked["years_saved"], ""
    if saved is not None:
        effect = f", which is {abs(saved):.1f} years {'sooner' if saved >= 0 else 'later'}"
    rate = f"{stocked['larvae']:,.0f} larvae a year"
    rate = f"With {rate}" if p.larvae else f"No rate was given, but with the paper's {rate}"
    return (
        f"Without stocking it {takes(unstocked)}. {rate} it "
        f"{takes(stocked['years_to_half'])}{effect}."
    )


def _level(p: Parameters, summary: _Row) -> str:
    rate = summary["growth_rate"]
    growth = (
        f"A small, unstocked run {'grows' if rate > 0 else 'shrinks'} at r = {rate:.3f} a year."
    )
    if summary["plateau"] == 0:
        return f"{growth} In the end it dies out."
    if cycle := summary["cycle"]:
        end = (
            "The swings fade only over decades or longer."
            if cycle["fades"]
            else "It never settles."
        )
        return (
            f"{growth} {'With' if p.larvae else 'Without'} stocking the run overshoots, and then "
            f"cycles between {fish(cycle['low'])} and {fish(cycle['high'])} fish, because large "
            f"runs crowd their own larvae. {end}"
        )
    return (
        f"{growth} The plateau {'with' if p.larvae else 'without'} stocking is "
        f"{fish(summary['plateau'])} fish, of which {percent(summary['repeat_share'])} are repeat "
        "spawners."
    )


def _savings(p: Parameters, savings: list[_Row]) -> Shown:
    by_rate: dict[float, list[str]] = {}
    for row in savings:
        years, saved = row["years_to_half"], row["years_saved"]
        cell = f"over {p.years}" if years is None else f"{years:.1f}"
        if row["larvae"] and saved is not None:
            cell += f" ({saved:z.1f})"
        by_rate.setdefault(row["larvae"], []).append(cell)
    starts = dict.fromkeys(row["start"] for row in savings)
    return Shown(
        "Years to half the target (and years saved), by the run at the start",
        ["Larvae a year", *(f"From {start:,.0f}" for start in starts)],
        [[f"{rate:,.0f}", *cells] for rate, cells in by_rate.items()],
        left=0,
    )


def _sensitivity(p: Parameters, effects: dict[str, _Row]) -> Shown:
    rows = [
        [
            name if VARIED[name] == name else f"{label_of(Parameters, name)} ({VARIED[name]})",
            f"{getattr(p, name):.5g}",
            *("-" if change is None else f"{change:+z.2f}" for change in changes.values()),
        ]
        for name, changes in effects.items()
    ]
    return Shown(
        f"Percent change for 1% more of a parameter, from a run of {p.start:,.0f} with "
        + (f"{p.larvae:,.0f} larvae a year" if p.larvae else "no stocking"),
        ["Parameter", "Value", "Plateau", "Years to half"],
        rows,
    )


def _notes(p: Parameters, solved: list[str], summary: _Row, late: np.ndarray) -> Iterator[str]:
    usual = Parameters()
    if changed := departures(p, usual, (*_SAID_ELSEWHERE, *solved)):
        yield f"With {'; '.join(changed.values())}."
    if "alpha" in solved:
        yield f"alpha = {p.alpha:.5g} was solved to give your growth rate."
    elif p.alpha == usual.alpha:
        yield Note(
            "alpha is the paper's equation 4 solved for its growth rate of 0.15, not the 0.003232 "
            "that it prints.",
            remedy="To fit your own river, give its growth rate and target.",
        )
    if "beta" in solved:
        yield f"beta = {p.beta:.5g} was solved to make the unstocked plateau {p.goal:,.0f}."
    plateau = summary["plateau"]
    if abs(late - plateau).max() > max(1, SETTLED * plateau):
        yield caution(
            f"The plateau, {fish(plateau)} fish, is the run that would just replace itself. This "
            f"run has not settled there: in years {3 * p.years // 4}-{p.years} it is between "
            f"{fish(late.min())} and {fish(late.max())}, with a mean of {fish(late.mean())}."
        )
    if any(row["years_to_half"] is None for row in summary["savings"]):
        yield Note(
            f"Some runs do not reach half the target in {counted(p.years, 'year')}.",
            remedy=Phrase("To follow the run for longer, raise {}, up to 1,000.", Setting("years")),
        )
