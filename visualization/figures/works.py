"""Figures of a dam's works: survival against flow, and by year."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from shad_abm.visualization.figures.style import BLUE, VERMILION, new_panels

_Unit = tuple[str, float]  # its name, and its size in m or m³/s


def _survival_axis(axes: Axes, lowest: float) -> None:
    axes.set_ylim(max(0.0, min(lowest - 0.02, 0.9)), 1.004)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("Survival")
    axes.grid(axis="y", alpha=0.25)


def turbine_figure(
    tables: Mapping[str, pd.DataFrame],
    title: str,
    case: tuple[float, float, float],
    units: tuple[_Unit, _Unit],
) -> Figure:
    """`case` is the flow, the length and the survival that were asked about."""
    figure, panels = new_panels(2, title)
    lowest = min(table["survival"].min() for table in tables.values())
    curves = (
        ("by_flow", "flow_m3_s", "Flow through the turbine"),
        ("by_length", "length_m", "Total length of the fish"),
    )
    for i, (axes, (name, column, label)) in enumerate(zip(panels, curves, strict=True)):
        unit, size = units[i]
        axes.plot(tables[name][column] / size, tables[name]["survival"], color=BLUE)
        axes.plot(case[i] / size, case[2], "o", color=VERMILION, label=f"As given, {case[2]:.1%}")
        axes.set_xlabel(f"{label} ({unit})")
        _survival_axis(axes, lowest)
    panels[1].legend(frameon=False, loc="lower left")
    return figure
