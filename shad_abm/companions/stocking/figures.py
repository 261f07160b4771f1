"""Figures 3 to 5 of Bailey & Zydlewski (2013), for the user's own run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shad_abm.companions.stocking.ricker import years_to_reach
from shad_abm.visualization.figures import style


def draw_stocking(
    tables: Mapping[str, pd.DataFrame], target: float, years: int
) -> dict[str, tuple[str, Figure]]:
    """Each figure by name, with its caption."""
    half = f"Half the target is {target / 2:,.0f} fish."
    return {
        "runs": (
            "The run by year, and when it reaches half the target, as in the paper's Figure 3.",
            _runs(tables["runs"], target),
        ),
        "by_start": (
            "Years to half the target by the run at the start, as in the paper's Figure 4.",
            _by_start(tables["by_start"], half, years),
        ),
        "by_larvae": (
            "Years to half the target by the stocking rate, as in the paper's Figure 5.",
            _by_larvae(tables["by_larvae"], half, years),
        ),
    }


def _rate(larvae: float) -> str:
    number = f"{larvae / 1e6:,.6g} million" if larvae >= 1e6 else f"{larvae:,.0f}"
    return f"{number} larvae a year" if larvae else "no stocking"


def _runs(runs: pd.DataFrame, target: float) -> Figure:
    axes = style.new_axes()
    cases = runs.groupby(["start", "larvae"], sort=False)
    for (_, run), line in zip(cases, style.LINES, strict=False):
        start, larvae = run["start"].iloc[0], run["larvae"].iloc[0]
        when = float(years_to_reach(run["spawners"].to_numpy(), target / 2))
        label = f"From {start:,.0f}, {_rate(larvae)}"
        if not np.isnan(when):
            label += f": year {when:.1f}"
            axes.plot([when, when], [0, target / 2], color=line["color"], linewidth=0.7)
            axes.plot(when, target / 2, "o", color=line["color"])
        axes.plot(run["year"], run["spawners"], label=label, linewidth=2, **line)
    style.mark_target(axes, target)
    axes.axhline(target / 2, color=style.GREY, linewidth=0.7)
    axes.set(xlabel="Year", ylabel="Spawning run, fish", xlim=(0, runs["year"].max()))
    style.fish_axis(axes)
    style.add_title(axes, "The run as it recovers", "Dots mark where it reaches half the target.")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False, fontsize=9)
    return style.figure_of(axes)


def _by_start(cases: pd.DataFrame, half: str, years: int) -> Figure:
    axes = style.new_axes()
    for (_, curve), line in zip(cases.groupby("larvae"), style.LINES, strict=False):
        label = _rate(curve["larvae"].iloc[0]).capitalize()
        axes.plot(curve["start"], curve["years_to_half"], label=label, linewidth=2, **line)
    axes.set(xscale="log", xlim=(cases["start"].min(), cases["start"].max()))
    axes.set_xlabel("Run at the start, fish (log scale)")
    axes.xaxis.set_major_formatter("{x:,.12g}")
    return _finish(axes, cases, "Time to recover, by the run at the start", half, years)


def _by_larvae(cases: pd.DataFrame, half: str, years: int) -> Figure:
    axes = style.new_axes()
    for (_, curve), line in zip(cases.groupby("start"), style.LINES, strict=False):
        label = f"From {curve['start'].iloc[0]:,.0f} fish"
        axes.plot(curve["larvae"] / 1e6, curve["years_to_half"], label=label, linewidth=2, **line)
    axes.set(xlabel="Larvae stocked each year, millions", xlim=(0, cases["larvae"].max() / 1e6))
    return _finish(axes, cases, "Time to recover, by the stocking rate", half, years)


def _finish(axes: Axes, cases: pd.DataFrame, title: str, subtitle: str, years: int) -> Figure:
    if cases["years_to_half"].isna().any():
        subtitle += f" Where a line is missing, the run does not get there by year {years}."
    axes.set_ylabel("Years to half the target")
    style.fish_axis(axes)
    style.add_title(axes, title, subtitle)
    style.legend_below(axes)
    return style.figure_of(axes)
