"""The response to a standard, and the frontier between two."""

import pandas as pd
from matplotlib.figure import Figure

from shad_abm.visualization.figures.style import (
    BLUE,
    GREEN,
    SKY,
    VERMILION,
    add_title,
    as_text,
    figure_of,
    fish_axis,
    legend_below,
    new_axes,
)

_PERCENT = "{x:.0%}"


def plot_response(
    response: pd.DataFrame,
    least: tuple[float | None, float | None, float | None],
    level: float,
    percent: bool,
    labels: tuple[str, str],
    titles: tuple[str, str],
) -> Figure:
    """`least` is the answer, and the two ends of its interval."""
    minimum, low, high = least
    axes, x = new_axes(), response.iloc[:, 0]
    axes.plot(x, response["response"], color=BLUE, marker=".", label="Values tried", clip_on=False)
    axes.fill_between(
        x,
        response["low"],
        response["high"],
        color=SKY,
        alpha=0.4,
        linewidth=0,
        label="95% confidence",
    )
    axes.axhline(level, color=VERMILION, linestyle="--", label="Goal")
    if minimum is not None:
        axes.axvline(minimum, color=GREEN, label=f"Least: {100 * minimum:g}%")
        axes.axvspan(
            low or 0,
            1 if high is None else high,
            color=GREEN,
            alpha=0.15,
            linewidth=0,
        )
    axes.set(xlabel=as_text(labels[0]), ylabel=labels[1], xlim=(0, 1))
    axes.xaxis.set_major_formatter(_PERCENT)
    fish_axis(axes, percent)
    legend_below(axes)
    add_title(axes, *titles)
    return figure_of(axes)


def plot_frontier(frontier: pd.DataFrame, labels: tuple[str, str], title: str) -> Figure:
    axes, x = new_axes(), frontier.iloc[:, 0]
    axes.plot(
        x,
        frontier["minimum"],
        color=BLUE,
        marker="o",
        label="Least that meets the goal",
        clip_on=False,
    )
    axes.vlines(
        x,
        frontier["low"],
        frontier["high"].fillna(1),
        color=SKY,
        linewidth=5,
        zorder=1,
        label="95% confidence",
    )
    beyond = x[frontier["minimum"].isna()]
    if len(beyond):
        axes.plot(
            beyond, [1] * len(beyond), "x", color=VERMILION, label="Out of reach", clip_on=False
        )
    axes.set(xlabel=as_text(labels[0]), ylabel=labels[1], xlim=(0.05, 1.05), xticks=x)
    axes.set_ylim(max(0, frontier["low"].fillna(1).min() - 0.05), 1.005)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_PERCENT)
    axes.grid(alpha=0.25)
    legend_below(axes)
    add_title(axes, title, "At each level of the other standard")
    return figure_of(axes)
