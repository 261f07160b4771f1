"""Where a projection's fish spawn, how old they are, and where they are lost."""

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    as_text,
    figure_of,
    fish_axis,
    new_axes,
)

_MOST_BARS = 12


class Means(NamedTuple):
    """Fish a year, over the last ten years that have been run."""

    units: pd.Series
    ages: pd.DataFrame
    losses: pd.Series
    when: str


def _small(title: str, means: Means) -> Axes:
    axes = new_axes(4.4, 3.5)
    figure_of(axes).suptitle(f"{title}, {means.when}", fontweight="bold", fontsize=11)
    return axes


def _bars(axes: Axes, fish: pd.Series, label: str) -> None:
    if len(fish) > _MOST_BARS:
        shown = fish.index.isin(fish.nlargest(_MOST_BARS - 1).index)
        fish = pd.concat([fish[shown], pd.Series({f"{(~shown).sum()} others": fish[~shown].sum()})])
    axes.barh(range(len(fish)), fish, color=BLUE)
    axes.set_yticks(range(len(fish)), [as_text(name, 30) for name in fish.index], fontsize=9)
    axes.set(
        xlabel=label, ylim=(max(len(fish), 4) - 0.4, -0.6), xlim=(0, max(axes.get_xlim()[1], 1))
    )
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.tick_params(axis="x", labelsize=9, colors=GREY)


def plot_units(means: Means) -> Figure:
    axes = _small("Where fish spawn", means)
    _bars(axes, means.units, "Spawners a year, by unit")
    return figure_of(axes)


def plot_losses(means: Means) -> Figure:
    axes = _small("Where adults die", means)
    _bars(axes, means.losses, "Deaths a year in the river")
    return figure_of(axes)


def plot_ages(means: Means) -> Figure:
    axes, ages = _small("Ages in the run", means), means.ages
    ages = ages[ages.sum(axis=1).cumsum() > 0] if ages.any(axis=None) else ages
    axes.bar(ages.index, ages["First time"], color=BLUE, label="First time")
    axes.bar(ages.index, ages["Repeat"], bottom=ages["First time"], color=ORANGE, label="Repeat")
    axes.set(xlabel="Age, years", ylabel="Spawners a year")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(0, max(1.1 * ages.sum(axis=1).max(), 1))
    fish_axis(axes)
    axes.set_axisbelow(True)
    axes.legend(frameon=False, fontsize=9)
    return figure_of(axes)
