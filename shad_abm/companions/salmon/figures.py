"""Figures of the salmon model."""

import textwrap
from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.common.plain import fish, percent
from shad_abm.findings.labels import capitalized
from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    LINES,
    ORANGE,
    SKY,
    VERMILION,
    add_title,
    as_text,
    figure_of,
    fish_axis,
    legend_below,
    new_axes,
    new_panels,
)


def _generation_axis(axes: Axes) -> None:
    axes.set_xlabel("Generation (five years each)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _lines(axes: Axes, generations: pd.DataFrame, column: str) -> None:
    cases = generations.groupby("case", sort=False)
    # Cases often coincide, so each line is thinner than those under it.
    widths = np.linspace(1.2, min(0.7 + 0.8 * cases.ngroups, 5), cases.ngroups)[::-1]
    for (label, rows), width, style in zip(cases, widths, cycle(LINES)):
        (line,) = axes.plot(rows["generation"], rows[column], label=as_text(label), **style)
        line.set(linewidth=width, clip_on=False)
    _generation_axis(axes)


def _rows(axes: Axes, labels: pd.Series) -> np.ndarray:
    """Name a row for each label, from the top down, and return their places."""
    places = np.arange(len(labels))
    axes.set_yticks(places, list(map(as_text, labels)))
    axes.set_ylim(len(labels) - 0.5, -0.5)
    return places


def _legend_of(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False, fontsize=9)


def plot_adults(generations: pd.DataFrame, title: str) -> Figure:
    if generations["case"].nunique() > 1:
        return _adults_by_case(generations, title)
    axes, x = new_axes(), generations["generation"]
    for low, high, alpha, label in (("p5", "p95", 0.15, "90%"), ("p25", "p75", 0.35, "Half")):
        ends = generations[low], generations[high]
        axes.fill_between(x, *ends, color=BLUE, alpha=alpha, lw=0, label=f"{label} of replicates")
    axes.plot(x, generations["median"], color=BLUE, label="Median")
    axes.plot(
        x, generations["wild_median"], color=ORANGE, linestyle="--", label="Median, wild only"
    )
    axes.set_ylabel("Spawning adults")
    _generation_axis(axes)
    fish_axis(axes)
    add_title(axes, title, "Adults that spawn, after broodstock is taken")
    legend_below(axes)
    return figure_of(axes)


def _adults_by_case(generations: pd.DataFrame, title: str) -> Figure:
    figure, (course, spread) = new_panels(2, title, height_in=4.8)
    _lines(course, generations, "median")
    course.set_ylabel("Median spawning adults")
    fish_axis(course)
    last = generations[generations["generation"] == generations["generation"].max()]
    places = _rows(spread, last["case"])
    spread.hlines(places, last["p5"], last["p95"], GREY, linewidth=1.5, label="90% of replicates")
    for place, low, high in zip(places, last["p25"], last["p75"], strict=True):
        edges = [place - 0.1, place + 0.1]
        spread.fill_betweenx(edges, low, high, color=GREY, lw=0, label="Half of replicates")
    ring = {"color": "black", "markerfacecolor": "white", "clip_on": False}
    spread.plot(last["median"], places, "o", label="Median", **ring)
    spread.set_xlim(left=0)
    spread.set_xlabel(f"Adults in generation {last['generation'].max()}")
    spread.set_title("Median, middle half and 90%", fontsize=10, color=GREY)
    spread.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    spread.xaxis.set_major_formatter("{x:,.0f}")
    _legend_of(figure, course)
    return figure


def plot_watched(generations: pd.DataFrame, title: str, where: str) -> Figure:
    figure, (adults, chance) = new_panels(2, f"{title}. Adults in {where}", height_in=4.4)
    _lines(adults, generations, "watched_median")
    _lines(chance, generations, "p_none_watched")
    adults.set_ylabel("Median spawning adults")
    chance.set(ylabel="Chance of no adults", ylim=(0, 1))
    fish_axis(adults)
    fish_axis(chance, percent=True)
    if generations["case"].nunique() > 1:
        _legend_of(figure, adults)
    return figure


def plot_areas(areas: pd.DataFrame, title: str, when: str) -> Figure:
    cases, by_area = areas["case"].drop_duplicates(), areas.groupby("area", sort=False)
    figure = Figure(figsize=(10, 2 + 0.4 * len(cases)), layout="constrained")
    figure.suptitle(textwrap.fill(title, 80, max_lines=2), fontweight="bold", parse_math=False)
    panels = figure.subplots(1, by_area.ngroups, sharey=True, squeeze=False)[0]
    for axes, (area, rows) in zip(panels, by_area, strict=True):
        places, shares = _rows(axes, cases), rows["share"].fillna(0)
        wild = shares * rows["wild_share"].fillna(0)
        axes.barh(places, wild, 0.6, color=ORANGE, label="Wild")
        bars = axes.barh(places, shares - wild, 0.6, left=wild, color=BLUE, label="Hatchery")
        labels = ["no adults" if np.isnan(share) else percent(share) for share in rows["share"]]
        axes.bar_label(bars, labels, padding=3, fontsize=9)
        axes.set(xlim=(0, 1.2), xticks=[0, 0.5, 1], title=as_text(capitalized(str(area))))
        axes.xaxis.set_major_formatter("{x:.0%}")
        axes.spines[["top", "right"]].set_visible(False)
    panels[len(panels) // 2].set_xlabel(f"Median share of all adults in {when}")
    _legend_of(figure, panels[0])
    return figure


def plot_smolts(smolts: pd.DataFrame, title: str, subtitle: str) -> Figure:
    axes = new_axes(height_in=2.4 + 0.4 * len(smolts))
    places, left = _rows(axes, smolts["case"]), np.zeros(len(smolts))
    for cause, colour in (("river", SKY), ("impoundment", ORANGE), ("dam", VERMILION)):
        deaths = smolts[cause].to_numpy()
        bars = axes.barh(places, deaths, 0.6, left=left, color=colour, label=cause.capitalize())
        axes.bar_label(bars, [f"{n:.0f}" if n else "" for n in deaths], label_type="center")
        left += deaths
    axes.set_xlabel("Smolts killed")
    add_title(axes, title, subtitle)
    _legend_of(figure_of(axes), axes)
    return figure_of(axes)


def plot_grid(medians: Mapping[str, pd.DataFrame], title: str, subtitle: str) -> Figure:
    figure, panels = new_panels(len(medians), f"{title}. {subtitle[:-1]}", height_in=4.4)
    most = max(1.0, *(table.to_numpy().max() for table in medians.values()))
    for axes, (label, table) in zip(panels, medians.items(), strict=True):
        axes.imshow(table, cmap="Blues", vmin=0, vmax=most, origin="lower", aspect="auto")
        for (row, column), adults in np.ndenumerate(table.to_numpy()):
            colour = "white" if adults > 0.6 * most else "black"
            axes.text(column, row, fish(adults), ha="center", va="center", color=colour, size=9)
        ticks = [f"{multiplier:g}" for multiplier in table.index]
        axes.set_xticks(range(len(ticks)), ticks)
        axes.set_yticks(range(len(ticks)), ticks)
        axes.set(xlabel="Multiplier of marine survival", title=as_text(label))
        axes.set_ylabel("Multiplier of egg-to-smolt survival")
    return figure


def plot_standards(standards: pd.DataFrame, title: str, when: str) -> Figure:
    figure, panels = new_panels(2, title, height_in=2 + 0.45 * len(standards))
    for axes, species, mean, colour, label in (
        (panels[0], "shad", "shad_spawners", BLUE, "Mean shad at the mouth"),
        (panels[1], "salmon", "salmon_mean", ORANGE, f"Mean salmon in {when}"),
    ):
        margin = standards[f"{species}_high"] - standards[f"{species}_difference"]
        places = _rows(axes, standards["standard"])
        bars = axes.barh(places, standards[mean], 0.6, xerr=margin, color=colour)
        axes.bar_label(bars, list(map(fish, standards[mean])), padding=4, fontsize=9)
        axes.set(xlabel=label, xlim=(0, 1.25 * max(1, standards[mean].max())))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:,.0f}")
    panels[1].tick_params(labelleft=False)
    return figure
