"""A season at a fishway: the queue and the count by day, under the flow."""

from collections.abc import Mapping
from datetime import date, timedelta

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    as_text,
    fish_axis,
)

_MARGIN_DAYS = 4
_MOST_TIMES_THE_PEAK = 2  # A capacity far above the run would flatten it.


def plot_dam_days(by_dam: Mapping[str, pd.DataFrame], title: str) -> Figure:
    """`by_dam` has one year's rows of the table `dam_days`, under each dam's name."""
    figure = Figure(figsize=(8, 1 + 3.3 * len(by_dam)), layout="constrained")
    figure.suptitle(as_text(title, 90), fontweight="bold", wrap=True)
    heights = [1, 2.4] * len(by_dam)
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    days = pd.concat(by_dam.values())
    busy = days.loc[days["waiting"] + days["counted"] + days["arrived"] > 0, "day"]
    first, last = busy.min() - _MARGIN_DAYS, busy.max() + _MARGIN_DAYS
    for (name, rows), water, fish in zip(by_dam.items(), panels[::2], panels[1::2], strict=True):
        rows = rows[rows["day"].between(first, last)]
        water.set_title(as_text(name), loc="left", fontsize=11)
        _water(water, rows)
        _fish(fish, rows)
        for axes in (water, fish):
            axes.spines[["top", "right"]].set_visible(False)
            for day in rows.loc[~rows["open"].astype(bool), "day"]:
                shut = {"color": "#DDDDDD", "linewidth": 0, "zorder": 0, "label": "Fishway shut"}
                axes.axvspan(day - 0.5, day + 0.5, **shut)
    shown = days.loc[days["day"].between(first, last), "day"]
    panels[-1].set_xlim(shown.min() - 0.5, shown.max() + 0.5)
    panels[-1].xaxis.set_major_locator(MaxNLocator(8, integer=True))
    panels[-1].xaxis.set_major_formatter(lambda day, _: _date(day))
    marks = {
        label: mark
        for axes in panels[1::2]
        for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        marks.values(), list(marks), loc="outside lower center", ncols=4, frameon=False, fontsize=9
    )
    figure.align_ylabels()
    return figure


def _date(day_of_year: float) -> str:
    day = date(2001, 1, 1) + timedelta(round(day_of_year) - 1)
    return f"{day.day} {day:%b}"


def _water(axes: Axes, rows: pd.DataFrame) -> None:
    """Without a record of flow, the temperature is all that the season follows."""
    has_flow = rows["flow_m3_s"].notna().any()
    axes.plot(rows["day"], rows["flow_m3_s" if has_flow else "temperature_c"], color=GREY)
    axes.set_ylabel("Flow, m³/s" if has_flow else "Water, °C")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,g}")


def _fish(axes: Axes, rows: pd.DataFrame) -> None:
    axes.bar(rows["day"], rows["counted"], color=BLUE, label="Counted that day")
    axes.step(rows["day"], rows["waiting"], where="mid", color=ORANGE, label="Held below the dam")
    capacity, peak = rows["capacity"].max(), rows[["counted", "waiting"]].max(axis=None)
    if capacity <= _MOST_TIMES_THE_PEAK * peak:
        axes.axhline(capacity, color=VERMILION, linestyle="--", label="Fishway's capacity")
    axes.set_ylabel("Fish")
    fish_axis(axes)
