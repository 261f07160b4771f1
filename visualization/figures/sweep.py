"""The mean run over what a sweep varied."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.visualization.figures.style import (
    BLUE,
    LINES,
    as_text,
    fish_axis,
    mark_target,
    new_panels,
)

_MEAN = "corrected_mean"
_RUN = "Spawners at the mouth"
_MOST_PANELS = 6


def plot_sweep(
    rows: pd.DataFrame, varied: Sequence[str], target: float | None, grid: bool, title: str
) -> Figure:
    """Contours or lines where the grid allows, and otherwise the run against each input."""
    varied = sorted(varied, key=lambda name: (not _is_scale(rows[name]), -rows[name].nunique()))
    scales = [name for name in varied if _is_scale(rows[name])] if grid else []
    whole = rows[_MEAN].notna().all()  # Failed runs leave holes, which contours would hide.
    if len(scales) >= 2 and _combinations(rows, varied[2:]) <= _MOST_PANELS and whole:
        groups = _groups(rows, varied[2:])
        figure, panels = new_panels(len(groups), title)
        surfaces(figure, panels, groups, (varied[0], varied[1], _MEAN), target, _RUN)
        return figure
    if scales and _combinations(rows, varied[1:]) <= len(LINES):
        figure, (axes,) = new_panels(1, title)
        for (label, line), style in zip(_groups(rows, varied[1:]).items(), LINES, strict=False):
            line = line.sort_values(varied[0])
            axes.plot(line[varied[0]], line[_MEAN], marker=".", label=label or "Mean", **style)
        panels = [axes]
    else:
        varied = varied[:_MOST_PANELS]
        figure, panels = new_panels(len(varied), title)
        for axes, name in zip(panels, varied, strict=True):
            values = rows[name] if rows[name].dtype.kind in "if" else rows[name].map(as_text)
            axes.scatter(
                values,
                rows[_MEAN],
                s=12,
                alpha=0.5 if len(rows) > 50 else 1,
                color=BLUE,
                linewidths=0,
            )
    for axes, name in zip(panels, varied, strict=False):
        mark_target(axes, target)
        axes.set(xlabel=_label(name), ylabel=_RUN)
        fish_axis(axes)
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend(frameon=False, fontsize=9)
    return figure


def _label(name: str) -> str:
    return textwrap.fill(as_text(name, 120), 48)


def _is_scale(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and values.nunique() > 2


def _combinations(rows: pd.DataFrame, names: Sequence[str]) -> int:
    return int(np.prod([rows[name].nunique() for name in names]))


def _groups(rows: pd.DataFrame, names: Sequence[str]) -> dict[str, pd.DataFrame]:
    if not names:
        return {"": rows}
    return {
        as_text(
            ", ".join(f"{n} = {str(v).removesuffix('.0')}" for n, v in zip(names, key, strict=True))
        ): group
        for key, group in rows.groupby(list(names), sort=False)
    }


def surfaces(
    figure: Figure,
    panels: Sequence[Axes],
    groups: dict[str, pd.DataFrame],
    columns: tuple[str, str, str],
    marked: float | None,
    label: str,
    form: str = "{x:,.0f}",
) -> None:
    """Filled contours on one scale, a panel for each group, with a dashed line at `marked`."""
    x, y, z = columns
    heights = pd.concat(groups.values())[z]
    lowest = heights.min() if heights.min() < heights.max() else 0
    levels = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(lowest, heights.max() or 10)
    dashed = ""
    for axes, (name, rows) in zip(panels, groups.items(), strict=True):
        table = rows.pivot_table(index=y, columns=x, values=z)
        axes.set(xlabel=_label(x), ylabel=_label(y), title=name)
        surface = (table.columns, table.index, table.to_numpy())
        axes.pcolormesh(*surface, shading="gouraud", visible=False)  # The app reads values off it.
        filled: Any = axes.contourf(*surface, levels=levels, cmap="cividis")
        if marked is not None and rows[z].min() < marked < rows[z].max():
            axes.contour(*surface, levels=[marked], colors="white", linewidths=3.5)
            axes.contour(*surface, levels=[marked], colors="black", linestyles="--", linewidths=1.5)
            dashed = f"\n(dashed line: {form.format(x=marked)})"
    bar = figure.colorbar(filled, ax=list(panels), label=label + dashed)
    bar.ax.yaxis.set_major_formatter(form)
