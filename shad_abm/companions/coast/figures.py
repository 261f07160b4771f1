"""The coast model's figures, after Figures 5-9 of Zydlewski et al. (2021)."""

import textwrap
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from shad_abm.companions.coast.outcomes import Outcomes
from shad_abm.companions.coast.passage import CURRENT, CUSTOM, DAMMED, UNDAMMED
from shad_abm.lifecycle.nutrients import SUBSTANCES
from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    add_title,
    as_text,
    figure_of,
    fish_axis,
    new_axes,
)

# In the order in which they are drawn: from the least passage to none needed.
_COLOURS = {DAMMED: BLUE, CURRENT: ORANGE, CUSTOM: PURPLE, UNDAMMED: SKY}
_RIVERS_A_PANEL, _MOST_RIVERS = 60, 180
_BOXES = "Boxes hold half of the replicates and whiskers 95%; the line is the median."


class Subject(NamedTuple):
    species: str
    scope: str  # which rivers the figures cover
    regions: dict[str, str]  # their names, by code


def drawings(outcomes: Outcomes, subject: Subject, year: int) -> dict[str, tuple[str, Figure]]:
    """Each figure with its caption."""
    species, scope, names = subject
    by_region, rivers, regions = (
        table.assign(region=table["region"].map(names))
        for table in (outcomes.replicates, outcomes.rivers, outcomes.regions)
    )
    total = by_region.groupby(["scenario", "replicate"], as_index=False)["spawners"].sum()
    run, key = f"Spawners in year {year}", _key_to_boxes(by_region)
    return {
        "coast": (
            f"The total run under each scenario. {key}",
            _plot_total(total, f"The potential {species} run of {scope}", run),
        ),
        "regions": (
            f"The run of each region under each scenario. {key}",
            _plot_regions(by_region, f"The potential {species} run by region, in {scope}", run),
        ),
        "rivers": (
            "Each river's mean run, by region and from north to south. Every bar starts at zero.",
            _plot_rivers(
                rivers, _run_bars, f"The potential {species} run by river, in {scope}", run
            ),
        ),
        "habitat": (
            "Each river's habitat below and above its first dams, by region and from north to "
            "south.",
            _plot_rivers(rivers, _habitat_bars, f"Habitat of {species} in {scope}", "Habitat, km²"),
        ),
        "nutrients": (
            "What adults carry in from the sea (above the line), the part of it that rivers keep "
            "(solid), and what juveniles carry out (below the line).",
            _plot_nutrients(regions, f"What {species} carry in and out of {scope}"),
        ),
    }


def _key_to_boxes(replicates: pd.DataFrame) -> str:
    return _BOXES if replicates["replicate"].max() else "There is one replicate, and so no range."


def _scenarios(table: pd.DataFrame) -> list[str]:
    return [name for name in _COLOURS if name in set(table["scenario"])]


def _keys(scenarios: Iterable[str]) -> list[Patch]:
    return [Patch(color=_COLOURS[name], label=name.capitalize()) for name in scenarios]


def _region_ticks(names: list[str]) -> list[str]:
    return [as_text(textwrap.fill(name, 70 // len(names) + 1)) for name in names]


def _titled(width_in: float, height_in: float, title: str) -> Figure:
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    figure.suptitle(textwrap.fill(title, 80, max_lines=2), fontweight="bold", parse_math=False)
    return figure


def _places(count: int, scenarios: list[str]) -> tuple[np.ndarray, float]:
    """Where each scenario stands in each of so many groups, and the width of one."""
    step = 0.8 / len(scenarios)
    offsets = (np.arange(len(scenarios)) - (len(scenarios) - 1) / 2) * step
    return offsets[:, None] + np.arange(count), 0.85 * step


def _box(axes: Axes, rows: pd.DataFrame, scenario: str, place: float, width: float) -> None:
    spawners = rows.loc[rows["scenario"] == scenario, "spawners"]
    levels = {"whislo": 0.025, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 0.975}
    colour = _COLOURS[scenario]
    if len(spawners) == 1:
        axes.bar(place, spawners, width, color=colour)
        return
    axes.bxp(
        [{name: spawners.quantile(level) for name, level in levels.items()}],
        [place],
        widths=width,
        showfliers=False,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": colour, "edgecolor": colour, "linewidth": 1.5},
        medianprops={"color": "black"},
    )


def _plot_total(total: pd.DataFrame, title: str, label: str) -> Figure:
    axes, scenarios = new_axes(), _scenarios(total)
    for place, scenario in enumerate(scenarios):
        _box(axes, total, scenario, place, 0.5)
    axes.set_xticks(range(len(scenarios)), [name.capitalize() for name in scenarios])
    axes.set(xlim=(-0.6, len(scenarios) - 0.4), ylabel=label)
    fish_axis(axes)
    add_title(axes, title, _key_to_boxes(total))
    return figure_of(axes)


def _plot_regions(replicates: pd.DataFrame, title: str, label: str) -> Figure:
    axes, scenarios = new_axes(), _scenarios(replicates)
    regions = list(replicates["region"].unique())
    places, width = _places(len(regions), scenarios)
    for scenario, row in zip(scenarios, places, strict=True):
        for region, place in zip(regions, row, strict=True):
            _box(axes, replicates[replicates["region"] == region], scenario, place, 0.85 * width)
    axes.set_xticks(range(len(regions)), _region_ticks(regions))
    axes.set(xlim=(-0.6, len(regions) - 0.4), ylabel=label)
    fish_axis(axes)
    add_title(axes, title, _key_to_boxes(replicates))
    figure = figure_of(axes)
    figure.legend(handles=_keys(scenarios), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _habitat_bars(axes: Axes, rows: pd.DataFrame) -> list[Any]:
    dammed = rows[rows["scenario"] == DAMMED]
    y, below, above = dammed["y"], dammed["habitat_km2"], dammed["habitat_lost_km2"]
    axes.xaxis.set_major_formatter("{x:,g}")
    return [
        axes.barh(y, below, color=BLUE, label="Below the first dams"),
        axes.barh(y, above, left=below, color=SKY, label="Above them"),
    ]


def _run_bars(axes: Axes, rows: pd.DataFrame) -> list[Any]:
    # Nested, not stacked, because passage can give fewer fish than no passage does.
    keys: list[Any] = []
    for scenario, height in ((UNDAMMED, 0.86), (CURRENT, 0.6), (DAMMED, 0.32), (CUSTOM, 0)):
        own = rows[rows["scenario"] == scenario]
        style: dict[str, Any] = {"color": _COLOURS[scenario], "label": scenario.capitalize()}
        if height:
            keys.append(axes.barh(own["y"], own["spawners"], height, **style))
        elif len(own):
            keys += axes.plot(own["spawners"], own["y"], "D", ms=5, mec="black", mew=0.5, **style)
    axes.xaxis.set_major_formatter(
        lambda x, _: f"{x / 1e6:,g} million" if x >= 1e6 else f"{x:,.10g}"
    )
    return keys


def _plot_rivers(
    rivers: pd.DataFrame, bars: Callable[[Axes, pd.DataFrame], list[Any]], title: str, label: str
) -> Figure:
    undammed = rivers[rivers["scenario"] == UNDAMMED]
    if len(undammed) > _MOST_RIVERS:
        undammed = undammed.nlargest(_MOST_RIVERS, "habitat_km2").sort_index()
        title += f" (the {_MOST_RIVERS} with most habitat)"
    n_panels = -(-len(undammed) // _RIVERS_A_PANEL)
    each = -(-len(undammed) // n_panels)
    crowded = each > 25
    figure = _titled(5 + 3 * n_panels, 1.9 + each * (0.16 if crowded else 0.36), title)
    panels = figure.subplots(1, n_panels, sharex=True, squeeze=False)[0]
    for number, axes in enumerate(panels):
        part = undammed.iloc[number * each : (number + 1) * each]
        rows = rivers.assign(y=rivers["river"].map({n: i for i, n in enumerate(part["river"])}))
        keys = bars(axes, rows.dropna(subset="y"))
        names = [as_text(n, 26) for n in part["river"]]
        axes.set_yticks(range(len(part)), names, fontsize=8 if crowded else 10)
        axes.set(ylim=(each - 0.4, -0.6), xlabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(4 if n_panels > 1 else 6, steps=[1, 2, 5, 10]))
        axes.grid(axis="x", alpha=0.25)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        _mark_regions(axes, list(part["region"]))
    panels[0].set_xlim(0, max(panels[0].get_xlim()[1] * 1.03, 1e-3))
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _mark_regions(axes: Axes, regions: list[str]) -> None:
    """Name each region in the margin, and rule a line between two."""
    for name in dict.fromkeys(regions):
        first, count = regions.index(name), regions.count(name)
        if first:
            axes.axhline(first - 0.5, color=GREY, linestyle=":", linewidth=1)
        roomy = count >= (12 if len(regions) > 25 else 5)
        axes.annotate(
            as_text(name if roomy else textwrap.fill(name, 12)),
            (1.01, first + (count - 1) / 2),
            xycoords=("axes fraction", "data"),
            va="center",
            rotation=-90 if roomy else 0,
            fontsize=9,
            color=GREY,
        )


def _plot_nutrients(regions: pd.DataFrame, title: str) -> Figure:
    figure, scenarios = _titled(8, 8.5, title), _scenarios(regions)
    names = list(regions["region"].unique())
    places, width = _places(len(names), scenarios)
    for axes, substance in zip(figure.subplots(3, sharex=True), SUBSTANCES, strict=True):
        for scenario, x in zip(scenarios, places, strict=True):
            own, colour = regions[regions["scenario"] == scenario], _COLOURS[scenario]
            carried_in, kept, out = (
                own[f"{substance}_{flow}_t"] for flow in ("carried_in", "kept", "out_in_juveniles")
            )
            axes.bar(x, carried_in, width, facecolor="white", edgecolor=colour)
            axes.bar(x, kept, width, color=colour, edgecolor=colour)
            axes.bar(x, -out, width, facecolor="white", edgecolor=colour, hatch="/////")
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set_ylabel(f"{substance.capitalize()}, tonnes a year")
        axes.yaxis.set_major_formatter("{x:,g}")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_xticks(range(len(names)), _region_ticks(names))
    parts = [
        Patch(facecolor="white", edgecolor=GREY, label="Carried in, and out again, by adults"),
        Patch(color=GREY, label="Carried in and kept"),
        Patch(facecolor="white", edgecolor=GREY, hatch="/////", label="Carried out by juveniles"),
    ]
    blanks = [Patch(visible=False, label=" ")] * (len(scenarios) - len(parts))
    keys = [*_keys(scenarios), *parts, *blanks]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    return figure
