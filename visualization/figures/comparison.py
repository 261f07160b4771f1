"""Scenarios, dams and inputs, side by side."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    LINES,
    ORANGE,
    as_text,
    fish_axis,
    mark_target,
    new_panels,
)

_MOST_BARS = 25
_MOST_EFFECTS = 12


def plot_scenarios(years: pd.DataFrame, target: float | None, title: str) -> Figure:
    figure, (runs, gaps) = new_panels(2, title, height_in=4.8)
    scenarios = years.groupby("scenario", sort=False)
    for i, ((name, rows), style) in enumerate(zip(scenarios, cycle(LINES))):
        marker = "o" if len(rows) == 1 else None
        runs.plot(rows["year"], rows["spawners"], label=as_text(name, 130), marker=marker, **style)
        if i:
            gaps.plot(rows["year"], rows["difference"], marker=marker, **style)
            gaps.fill_between(
                rows["year"],
                rows["low"],
                rows["high"],
                color=style["color"],
                alpha=0.2,
                linewidth=0,
            )
    mark_target(runs, target)
    fish_axis(runs)
    runs.set(xlabel="Year", ylabel="Mean spawners at the mouth")
    gaps.axhline(0, color=GREY, linewidth=0.8)
    gaps.set(xlabel="Year", ylabel="Difference from the first option")
    for axes in (runs, gaps):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter("{x:.0f}")
    gaps.yaxis.set_major_formatter("{x:,.0f}")
    gaps.grid(axis="y", alpha=0.25)
    wide = max(map(len, years["scenario"])) > 50
    figure.legend(loc="outside lower center", ncols=1 if wide else 2, frameon=False, fontsize=9)
    return figure


def plot_gains(
    dams: pd.DataFrame, actions: Mapping[str, str], label: str, percent: bool, title: str
) -> Figure:
    groups = {action: dams[dams["action"] == action].head(_MOST_BARS) for action in actions}
    longest = max(map(len, groups.values()))
    figure, panels = new_panels(len(groups), title, height_in=2.2 + 0.32 * longest, sharex=True)
    for axes, (action, rows) in zip(panels, groups.items(), strict=True):
        for name, words, shift, colour in (
            ("alone", "Alone", -0.2, BLUE),
            ("given_others", "Given all the others", 0.2, ORANGE),
        ):
            places, margin = np.arange(len(rows)) + shift, rows[f"{name}_high"] - rows[name]
            axes.barh(
                places,
                rows[name],
                0.38,
                xerr=margin,
                color=colour,
                label=words,
                error_kw={"linewidth": 1},
            )
        _label_bars(axes, rows["name"], label, f"{actions[action]} one dam")
        axes.xaxis.set_major_formatter("{x:.1%}" if percent else "{x:,.0f}")
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    return figure


def plot_effects(responses: Mapping[str, pd.DataFrame], label: str, title: str) -> Figure:
    longest = min(_MOST_EFFECTS, max(map(len, responses.values())))
    figure, panels = new_panels(len(responses), title, height_in=1.8 + 0.28 * longest)
    for axes, (name, table) in zip(panels, responses.items(), strict=True):
        rows = table.head(_MOST_EFFECTS)
        axes.barh(
            range(len(rows)),
            rows["effect"],
            xerr=rows["margin"],
            color=BLUE,
            error_kw={"linewidth": 1},
        )
        _label_bars(axes, rows["input"], label, name)
        axes.xaxis.set_major_formatter("{x:,.10g}")
    return figure


def _label_bars(axes: Axes, names: pd.Series, label: str, title: str) -> None:
    axes.set_yticks(range(len(names)), map(as_text, names), fontsize=9)
    axes.set(xlabel=label, title=title, ylim=(len(names) - 0.4, -0.6))
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.grid(axis="x", alpha=0.25)
    axes.set_axisbelow(True)
