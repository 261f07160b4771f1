"""Figures of the larval model."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.companions.larvae.course import Course
from shad_abm.companions.larvae.scenarios import SCENARIOS
from shad_abm.companions.larvae.tree import Leaf
from shad_abm.companions.larvae.words import date_of
from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    LINES,
    VERMILION,
    add_title,
    figure_of,
    legend_below,
    new_axes,
    new_panels,
)

_MONTH_STARTS = 1 + np.cumsum([0] + [calendar.monthrange(2001, m % 12 + 1)[1] for m in range(23)])
_CONDITIONS = {
    "temperature_c": ("Temperature (°C)", "inferno"),
    "discharge_m3_s": ("Discharge (m³/s)", "Blues"),
    "zooplankton_m3": ("Zooplankton (a m³)", "Greens"),
}
_INDEX = "An index, not a number of fish."


def _heat_map(axes: Axes, course: Course, days: np.ndarray, values: np.ndarray, **look: Any) -> Any:
    extent = (days[0], days[-1] + 1, course.km[0], course.km[-1] + 1)
    image = axes.imshow(
        values.T, origin="lower", aspect="auto", extent=extent, interpolation="nearest", **look
    )
    months = np.flatnonzero(np.isin(_MONTH_STARTS, days))[:: 1 + days.size // 200]
    axes.set_xticks(_MONTH_STARTS[months], [f"1 {calendar.month_abbr[m % 12 + 1]}" for m in months])
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_ylabel("River km")
    axes.fmt_xdata, axes.fmt_ydata = lambda day: date_of(int(day)), lambda km: str(int(km))
    return image


def plot_recruitment(course: Course, days: np.ndarray, survival: np.ndarray, title: str) -> Figure:
    """A panel for each scenario, on one scale."""
    figure, panels = new_panels(len(SCENARIOS), title, 4.0)
    for axes, scenario, values in zip(panels, SCENARIOS, survival, strict=True):
        image = _heat_map(
            axes, course, days, values, cmap="YlGnBu", vmin=0, vmax=survival.max() or 1
        )
        axes.set_title(f"Scenario {scenario.label}", loc="left", fontsize=10)
        axes.set_xlabel("Day of spawning")
        if scenario.dams and course.dams:
            km = [km for km, _ in course.dams]
            axes.plot([days[0]] * len(km), km, ">", color=VERMILION, clip_on=False, label="Dam")
            axes.set_title("Arrows mark dams", loc="right", fontsize=8, color=VERMILION)
        if not values.any():
            axes.text(0.5, 0.5, "No recruits", transform=axes.transAxes, ha="center", color=GREY)
    figure.colorbar(image, ax=panels, label="Survival from egg to juvenile (an index)", shrink=0.7)
    return figure


def plot_conditions(
    course: Course, days: np.ndarray, conditions: Mapping[str, np.ndarray], title: str
) -> Figure:
    figure, panels = new_panels(len(conditions), title, 3.6)
    for axes, (name, values) in zip(panels, conditions.items(), strict=True):
        label, colours = _CONDITIONS[name]
        axes.set_title(label, loc="left", fontsize=10)
        axes.set_xlabel("Day")
        figure.colorbar(_heat_map(axes, course, days, values, cmap=colours), ax=axes)
    return figure


def _finish(axes: Axes, across: str, up: str, title: str, subtitle: str) -> Figure:
    axes.set(xlabel=across, ylabel=up)
    top = axes.get_ylim()[1]
    axes.set_ylim(-0.02 * top, top)  # A line at zero must not hide in the axis.
    axes.grid(axis="y", alpha=0.25)
    add_title(axes, title, subtitle)
    return figure_of(axes)


def plot_kilometres(course: Course, by_km: np.ndarray, chosen: int, river_name: str) -> Figure:
    """`by_km` is by scenario, year and cell."""
    axes = new_axes()
    edges = np.append(course.km, course.km[-1] + 1)
    least, most = by_km[chosen].min(axis=0), by_km[chosen].max(axis=0)
    axes.stairs(most, edges, baseline=least, fill=True, color=LINES[chosen]["color"], alpha=0.12)
    for scenario, values, line in zip(SCENARIOS, by_km, LINES, strict=False):
        axes.stairs(values.mean(axis=0), edges, baseline=None, label=scenario.label, lw=2, **line)
    for km, _ in course.dams:
        axes.axvline(km, color=GREY, linewidth=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_below(axes)
    subtitle = (
        f"{_INDEX} Lines are means of the years; shading spans the years of scenario "
        f"{SCENARIOS[chosen].number}." + " Upright lines are dams." * bool(course.dams)
    )
    title = f"{river_name}: annual potential by km"
    return _finish(axes, "River km of spawning", "Annual potential of one km", title, subtitle)


def plot_years(years: Sequence[int], annual: np.ndarray, river_name: str) -> Figure:
    axes = new_axes()
    every = range(years[0], years[-1] + 1)  # The line breaks at a year that the gauges miss.
    for scenario, values, line in zip(SCENARIOS, annual, LINES, strict=False):
        by_year = pd.Series(values, years).reindex(every)
        axes.plot(every, by_year, marker="o", markersize=4, label=scenario.label, **line)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    legend_below(axes)
    title = f"{river_name}: annual potential by year"
    return _finish(axes, "Year", "Annual potential of the reach", title, _INDEX)


def plot_leaves(leaves: Sequence[Leaf], title: str) -> Figure:
    """Neighbouring bars share a branch."""
    axes = new_axes(10, 1.8 + 0.75 * len(leaves))
    rows = range(len(leaves))
    bars = axes.barh(rows, [leaf.potential for leaf in leaves], 0.6, color=BLUE)
    axes.bar_label(bars, [f"{leaf.km_years:,} km-years" for leaf in leaves], padding=3, fontsize=8)
    axes.set_yticks(rows, [leaf.conditions.replace("; ", "\n") for leaf in leaves], fontsize=8)
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.set_xlabel("Mean annual potential of one km")
    add_title(axes, title, f"Leaves of the regression tree. {_INDEX}")
    return figure_of(axes)


def plot_survey(index: pd.Series, potential: np.ndarray, index_km: int, title: str) -> Figure:
    axes = new_axes()
    axes.scatter(potential, index, color=BLUE)
    for turn, i in enumerate(np.argsort(potential)):  # Neighbours' labels go to opposite sides.
        point, offset = (potential[i], index.iloc[i]), (-10, 6 if turn % 2 else -13)
        axes.annotate(str(index.index[i]), point, offset, textcoords="offset points", fontsize=8)
    axes.margins(0.08)
    across = f"Annual potential of the lowest {index_km} km"
    return _finish(axes, across, "Juvenile index", title, "The survey against the model, by year.")
