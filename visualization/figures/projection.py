"""Where a projection's fish spawn, how old they are, and where they are lost."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.river.river import River
from shad_abm.simulation.history import LAST_YEARS, History, tidy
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
_NATURAL = {
    "prespawn": "Before spawning",
    "postspawn": "After spawning",
    "inriver_harvest": "Caught in the river",
    "removed": "Removed",
}


class Means(NamedTuple):
    """Fish a year, over the last ten years that have been run."""

    units: pd.Series
    ages: pd.DataFrame
    losses: pd.Series
    when: str


def means_of(history: History, river: River) -> Means:
    last = int(history.year.max())
    late = history.rows(history.year > last - LAST_YEARS)
    ledger = tidy("ledger", late, river).query("fate != 'back_at_sea'")
    ledger = ledger.groupby(["fate", "place"])["fish"].sum() / late.year.size
    causes = [
        _NATURAL.get(fate)
        or f"{river.barriers[place].name}, going {'up' if fate == 'upstream_mortality' else 'down'}"
        for fate, place in ledger.index
    ]
    ages = pd.DataFrame(late.run.mean(axis=0).T, columns=["First time", "Repeat"])
    return Means(
        pd.Series(late.units["spawners"].mean(axis=0), list(river.units)),
        ages.set_axis(ages.index + 1),
        ledger.groupby(np.array(causes, str)).sum().sort_values(ascending=False),
        f"years {late.year.min()}-{last}" if last > 1 else "year 1",
    )


def _small(title: str, means: Means) -> Axes:
    axes = new_axes(4.4, 3.5)
    figure_of(axes).suptitle(f"{title}, {means.when}", fontweight="bold", fontsize=11)
    return axes


def _bars(axes: Axes, fish: pd.Series, label: str) -> None:
    if len(fish) > _MOST_BARS:
        shown = fish.index.isin(fish.nlargest(_MOST_BARS - 1).index)
        fish = pd.concat([fish[shown], pd.Series({f"{(~shown).sum()} others": fish[~shown].sum()})])
    axes.barh(range(len(fish)), fish, color=BLUE)
    names = [name if len(name) <= 30 else f"{name[:17]}…{name[-12:]}" for name in fish.index]
    axes.set_yticks(range(len(fish)), map(as_text, names), fontsize=9)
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
