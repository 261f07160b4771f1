"""Fish against cost, for the plans that each budget buys."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    SKY,
    add_title,
    as_text,
    figure_of,
    fish_axis,
    legend_below,
    new_axes,
)

_ROLES = {
    "by_habitat": ("Chosen by habitat", {"color": ORANGE, "marker": "s", "markersize": 8}),
    "runner_up": ("Runner-up", {"color": SKY, "marker": "^", "markerfacecolor": "white"}),
    "best": ("The plan for each budget", {"color": BLUE, "marker": "o"}),
}


def plot_plans(
    plans: pd.DataFrame,
    today: float,
    title: str,
    cost_label: str,
    sign: str,
    label: str,
    percent: bool,
) -> Figure:
    """`plans` has a row for each budget and role. `sign` is the currency's, if it is known."""
    axes = new_axes(height_in=5.2)
    axes.axhline(today, color=GREY, linestyle="--", linewidth=1, label="Today")
    axes.plot([0], [today], color=GREY, marker="o")
    for role, (words, style) in _ROLES.items():
        rows = plans[plans["role"] == role]
        if len(rows):
            margin = rows["gain_high"] - rows["gain"]
            axes.errorbar(rows["cost"], rows["value"], margin, linestyle="", label=words, **style)
    axes.margins(y=0.1)
    fish_axis(axes, percent)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda x, _: as_text(f"{sign}{x:,.10g}") if x >= 0 else "")
    axes.set(xlabel=as_text(cost_label), ylabel=as_text(label))
    add_title(axes, title, "Means, with 95% confidence intervals of the gain over today.")
    legend_below(axes)
    return figure_of(axes)
