"""The run through time."""

from typing import Any, Protocol

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.common.plain import counted
from shad_abm.visualization.figures.style import (
    BLUE,
    SKY,
    add_title,
    figure_of,
    fish_axis,
    legend_below,
    mark_target,
    new_axes,
)


class Projected(Protocol):
    """What `shad_abm.run` returns."""

    summary: dict[str, Any]
    spawners: pd.DataFrame

    @property
    def caption(self) -> str: ...


def plot_run(projection: Projected, ax: Axes | None = None) -> Figure:
    """Draw the mean run by year, the spread of the replicates and the target.

    Args:
        ax: Axes to draw on. By default, those of a new figure.
    """
    axes = ax or new_axes()
    summary, runs = projection.summary, projection.spawners.to_numpy()
    years = projection.spawners.columns.to_numpy()
    if years.size == 1:  # A band needs width to be seen.
        years, runs = years + np.array([-0.25, 0.25]), np.repeat(runs, 2, axis=1)
    axes.plot(years, runs.mean(axis=0), color=BLUE, linewidth=2.2, label="Mean", clip_on=False)
    for inside, alpha in ((50, 0.5), (95, 0.22)) if len(runs) > 1 else ():
        low, high = np.percentile(runs, [50 - inside / 2, 50 + inside / 2], axis=0)
        label = f"{inside}% of replicates"
        axes.fill_between(years, low, high, color=SKY, alpha=alpha, linewidth=0, label=label)
    mark_target(axes, summary["target"])

    axes.set(xlabel="Year", ylabel="Spawners at the mouth", xlim=(years[0], years[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")
    fish_axis(axes)
    legend_below(axes)
    made = f"{counted(summary['replicates'], 'replicate')}, seed {summary['seed']}."
    title = f"{summary['river']}: projected run ({summary['species_name']})"
    add_title(axes, title, f"{projection.caption} {made}")
    return figure_of(axes)
