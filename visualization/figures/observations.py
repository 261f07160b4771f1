"""Figures of what was counted and aged in a river."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.visualization.figures.style import BLUE, GREY, as_text, fish_axis, new_panels

_MOST_PANELS = 8


def counts_figure(yearly: pd.DataFrame) -> Figure:
    """A panel for each of the dams with the most years. Lines break at years with no count."""
    dams = yearly["dam"].value_counts(sort=False).nlargest(_MOST_PANELS, keep="first").index
    shown = [dam for dam in yearly["dam"].unique() if dam in dams]
    in_all = yearly["dam"].nunique()
    some = f", at {len(shown)} of {in_all} dams" if len(shown) < in_all else ""
    figure, panels = new_panels(len(shown), f"Fish counted in each year{some}", height_in=3.6)
    years = range(yearly["year"].min() - 1, yearly["year"].max() + 2)
    for axes, dam in zip(panels, shown, strict=True):
        here = yearly[yearly["dam"] == dam].set_index("year")
        whole, part = here.loc[~here["partial"], "count"], here.loc[here["partial"], "count"]
        axes.plot(
            whole.reindex(years), "o-", color=BLUE, markersize=4, clip_on=False, in_layout=False
        )
        axes.plot(part, "o", color=BLUE, markerfacecolor="white", clip_on=False, in_layout=False)
        axes.set_title(as_text(dam), loc="left")
        axes.set(xlabel="Year", ylabel="Fish", xlim=(years[0], years[-1]))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        fish_axis(axes)
    return figure


def ages_figure(fish: pd.DataFrame) -> Figure:
    """`fish` has a row for each year and a column for each age."""
    figure, (axes,) = new_panels(1, "Ages of the sampled fish")
    axes.bar(fish.columns, fish.sum() / fish.sum().sum(), color=BLUE, alpha=0.6, label="All years")
    if len(fish) > 1:
        shares = fish.div(fish.sum(axis="columns"), axis="index").stack()
        ages = shares.index.get_level_values(-1)
        axes.plot(ages, shares, "o", color=GREY, markersize=3, label="Single years")
        axes.legend(frameon=False)
    axes.set(xlabel="Age (years)", ylabel="Share of the sample", xticks=list(fish.columns))
    fish_axis(axes, percent=True)
    return figure
