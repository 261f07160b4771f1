"""The response to a standard, its chance of being enough, and the frontier between two."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import cycle
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.scale import SymmetricalLogScale

from shad_abm.visualization.figures.style import (
    BLUE,
    GREEN,
    GREY,
    LINES,
    SKY,
    VERMILION,
    add_title,
    as_text,
    figure_of,
    fish_axis,
    legend_below,
    new_axes,
)

_Least = tuple[float | None, float | None, float | None]
_MOST_TIMES_THE_GOAL = 3  # A species far above its goal would flatten the others.
_FROM_ZERO = partial(SymmetricalLogScale, linthresh=10, linscale=0.5)


class Along(NamedTuple):
    """An axis: its label, and how a value on it is written."""

    label: str
    amount: Callable[[float], str]
    by_ratio: bool = False

    def mark(self, axis: Axis) -> None:
        if self.by_ratio:  # Its ticks are too many to repeat the unit.
            axis.set_label_text(as_text(f"{self.label} ({self.amount(0).partition(' ')[2]})"))
            axis.axes.set(**{f"{axis.axis_name}scale": _FROM_ZERO(axis)})  # type: ignore[attr-defined]
            axis.set_major_formatter("{x:,.0f}")
            return
        axis.set_label_text(as_text(self.label))
        axis.set_major_formatter(lambda value, _: self.amount(round(value, 9)))


def plot_response(
    response: pd.DataFrame,
    least: _Least,
    level: float,
    *,
    along: Along,
    response_axis: tuple[str, bool],
    titles: tuple[str, str],
) -> Figure:
    """`least` is the answer, and its limits. `response_axis` is a label, and if it is a share."""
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
    _mark_least(axes, level, least, along)
    axes.set(ylabel=response_axis[0], xlim=(x.min(), x.max()))
    along.mark(axes.xaxis)
    fish_axis(axes, response_axis[1])
    if response_axis[1] and (lowest := min(response["low"].min(), level)) > 0.5:
        axes.set_ylim(bottom=min(lowest - 0.02, 0.9))  # From zero, survival would look flat.
    legend_below(axes)
    add_title(axes, *titles)
    return figure_of(axes)


def _mark_least(axes: Axes, level: float, least: _Least, along: Along, colour: str = GREEN) -> None:
    minimum, low, high = least
    axes.axhline(level, color=VERMILION, linestyle="--", label="Goal")
    if minimum is not None and high is not None:
        axes.axvline(minimum, color=colour, label=f"Least: {along.amount(minimum)}")
        axes.axvspan(low or 0, high, color=colour, alpha=0.15, linewidth=0)


def plot_assurance(
    chances: pd.DataFrame,
    least: Mapping[float, float | None],
    *,
    along: Along,
    label: str,
    titles: tuple[str, str],
) -> Figure:
    """`least` has the least standard that reaches each chance, or None."""
    axes, x = new_axes(), chances.iloc[:, 0]
    axes.plot(x, chances["chance"], color=BLUE, label="Chance", clip_on=False)
    band = {"color": SKY, "alpha": 0.4, "linewidth": 0, "label": "95% confidence"}
    axes.fill_between(x, chances["low"], chances["high"], **band)
    for (level, value), colour, dash in zip(
        least.items(), (GREEN, VERMILION), ("-", "--"), strict=True
    ):
        line = {"color": colour, "linestyle": dash, "linewidth": 1.2}
        if value is None:
            axes.axhline(level, label=f"{level:.0%} of draws: not reached", **line)
        else:
            said = f"{level:.0%} of draws: {along.amount(value)}"
            axes.plot([x.min(), value, value], [level, level, 0], label=said, **line)
    axes.set(ylabel=label, xlim=(x.min(), x.max()))
    along.mark(axes.xaxis)
    fish_axis(axes, percent=True)
    axes.set_ylim(0, 1)
    legend_below(axes)
    add_title(axes, *titles)
    return figure_of(axes)


def plot_species(
    responses: Mapping[str, tuple[pd.DataFrame, float]],
    least: _Least,
    *,
    along: Along,
    titles: tuple[str, str],
) -> Figure:
    """`responses` has each species' table and the level that it must reach, by its name."""
    axes = new_axes()
    for (name, (response, level)), line in zip(responses.items(), cycle(LINES)):
        if level:  # Nothing can be drawn as a share of a goal of 0.
            x, shares = response.iloc[:, 0], response[["response", "low", "high"]] / level
            axes.plot(x, shares["response"], marker=".", label=as_text(name, 30), **line)
            band = {"color": line["color"], "alpha": 0.2, "linewidth": 0}
            axes.fill_between(x, shares["low"], shares["high"], **band)
    _mark_least(axes, 1, least, along, GREY)
    axes.margins(x=0)
    axes.set(ylabel="Result as a share of the species' goal")
    axes.set_ylim(0, min(axes.get_ylim()[1], _MOST_TIMES_THE_GOAL))
    along.mark(axes.xaxis)
    fish_axis(axes, percent=True)
    legend_below(axes)
    add_title(axes, *titles)
    return figure_of(axes)


def plot_frontier(
    frontier: pd.DataFrame, along: tuple[Along, Along], ends: tuple[float, float], title: str
) -> Figure:
    """`along` has the axes across and up, and `ends` the range of the second."""
    axes, x, (lowest, highest) = new_axes(), frontier.iloc[:, 0], ends
    axes.plot(
        x,
        frontier["minimum"].where(frontier["verdict"] == "found"),
        color=BLUE,
        marker="o",
        label="Least that meets the goal",
        clip_on=False,
    )
    axes.vlines(
        x,
        frontier["low"],
        frontier["high"].fillna(highest),
        color=SKY,
        linewidth=5,
        zorder=1,
        label="95% confidence",
    )
    for verdict, marker, label in (
        ("out_of_reach", "x", "Out of reach"),
        ("unsettled", "^", "Too near the ceiling to tell"),
    ):
        if len(at := x[frontier["verdict"] == verdict]):
            axes.plot(at, [highest] * len(at), marker, color=VERMILION, label=label, clip_on=False)
    margin, room = x.min() / 2, (highest - lowest) / 20
    axes.set(xlim=(x.min() - margin, x.max() + margin), xticks=x)
    least = frontier["low"].fillna(highest).min()
    bottom = least / 2 if along[1].by_ratio else least - room
    axes.set_ylim(max(lowest, bottom), highest + room / 10)
    along[0].mark(axes.xaxis)
    along[1].mark(axes.yaxis)
    axes.grid(alpha=0.25)
    legend_below(axes)
    add_title(axes, title, "At each level of the other standard")
    return figure_of(axes)
