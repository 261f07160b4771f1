"""Figures of a tagging study."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    LINES,
    VERMILION,
    add_title,
    as_text,
    figure_of,
    legend_below,
    new_axes,
)

_LONGEST_IN_TIMES_ALLOWED = 8


def passage_figure(
    curve: pd.DataFrame, hours: float, standard: float | None, title: str, subtitle: str
) -> Figure:
    """`curve` has the share passed, and its limits, at each of its hours."""
    axes = new_axes()
    # One straggler must not squeeze the time allowed into a corner.
    right = 1.05 * min(max(curve["hours"].max(), 1.5 * hours), _LONGEST_IN_TIMES_ALLOWED * hours)
    curve = pd.concat([curve, curve.tail(1).assign(hours=max(right, curve["hours"].max()))])
    limits = curve["lower_limit"], curve["upper_limit"]
    axes.step(curve["hours"], curve["share"], where="post", color=BLUE, label="Passed")
    axes.fill_between(
        curve["hours"], *limits, step="post", color=BLUE, alpha=0.15, lw=0, label="Limits"
    )
    axes.axvline(hours, color=GREY, linestyle=":", label=f"Time allowed, {hours:g} hours")
    if standard is not None:
        label = f"Standard, {100 * standard:g}%"
        axes.plot([0, hours], [standard] * 2, "--o", markevery=[1], color=VERMILION, label=label)
    axes.set(xlim=(0, right), ylim=(0, 1.02))
    axes.set(xlabel="Hours since first approach", ylabel="Share of fish that had passed")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", alpha=0.25)
    add_title(axes, title, subtitle)
    legend_below(axes)
    return figure_of(axes)


def survival_figure(
    rows: pd.DataFrame, of_the_dam: int, standard: float | None, title: str, subtitle: str
) -> Figure:
    """A row for each estimate, by its label. The first `of_the_dam` are the dam's own."""
    axes = new_axes(height_in=2.2 + 0.36 * len(rows))
    for place, (share, _, lower, upper) in enumerate(rows.to_numpy()):
        colour = BLUE if place < of_the_dam else GREY
        axes.plot([lower, upper], [place] * 2, color=colour, linewidth=2)
        axes.plot(share, place, "o", color=colour)
    if standard is not None:
        label = f"Standard for the dam, {100 * standard:g}%"
        axes.axvline(standard, color=VERMILION, linestyle="--", label=label)
        figure_of(axes).legend(loc="outside lower center", frameon=False, fontsize=9)
    axes.set_yticks(range(len(rows)), [as_text(label, 40) for label in rows.index])
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Survival")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="x", alpha=0.25)
    add_title(axes, title, subtitle)
    return figure_of(axes)


def chances_figure(chances: pd.DataFrame, standard: float, title: str, subtitle: str) -> Figure:
    axes = new_axes()
    verdicts = {"met": "Met", "not_met": "Not met", "undecided": "Undecided"}
    for (name, label), line in zip(verdicts.items(), LINES, strict=False):
        axes.plot(chances["true_share"], chances[name], label=label, **line)
    axes.axvline(standard, color=VERMILION, linestyle="--", label=f"Standard, {100 * standard:g}%")
    axes.set(ylim=(0, 1.02), xlabel="The dam's true share", ylabel="Chance of the verdict")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", alpha=0.25)
    add_title(axes, title, subtitle)
    legend_below(axes)
    return figure_of(axes)
