"""Our versions of Figures 5-10 of Stich, Sheehan & Zydlewski (2019)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shad_abm.experiment.replicates import Study
from shad_abm.simulation.history import ratio
from shad_abm.visualization.figures.style import BLUE, SKY, fish_axis, mark_target, new_panels
from shad_abm.visualization.figures.sweep import surfaces

_HOURS = {"no_dams": "Passage within 24 hours", "no_dams_48": "Passage within 48 hours"}
_BOXES = "Boxes hold the middle half and the median, and whiskers 99%."
_Scenarios = Mapping[str, pd.DataFrame]


def plot_all(
    paper: Mapping[str, Any],
    study: Study,
    temperature_c: np.ndarray,
    normal_c: np.ndarray,
    scenarios: _Scenarios,
    grid: pd.DataFrame,
) -> dict[str, tuple[str, Figure]]:
    target, upper = study.settings.target, f"Spawners {paper['upper_place']}"
    run = [("spawners_mean", target, "Spawners at the mouth", "{x:,.0f}")]
    run.append((f"unit_{paper['upper_unit']}", None, upper, "{x:,.0f}"))
    repeat = [("repeat_share_age_6", paper["marked_repeat_share"], "Repeat share", "{x:.0%}")]
    drawn = [
        (
            "Simulated years, and the normals that stand in for the gauge's own years.",
            _temperatures(temperature_c, normal_c),
        ),
        (
            "Each run, with the mean and 95% of runs. The two scales differ.",
            _projections(scenarios, target),
        ),
        (
            f"Shares in all 50 years, with perfect standards. {_BOXES}",
            _units(scenarios, list(study.river.units), paper["joined_units"]),
        ),
        (f"Years 41-50, with perfect standards. {_BOXES}", _ages(scenarios)),
        ("Means over years 41-50.", _maps(grid, run, "Mean run by standard")),
        ("Means over years 41-50.", _maps(grid, repeat, "Repeat spawners at age 6, by standard")),
    ]
    return {
        f"figure_{number}": (f"After the paper's Figure {number}. {caption}", figure)
        for number, (caption, figure) in enumerate(drawn, 5)
    }


def _temperatures(temperature_c: np.ndarray, normal_c: np.ndarray) -> Figure:
    figure, (axes,) = new_panels(1, "Water temperature")
    days = np.arange(1, normal_c.size + 1)
    years = axes.plot(days, temperature_c.T, color=SKY, alpha=0.4, linewidth=0.6)
    years[0].set_label(f"{len(years)} simulated years")
    axes.plot(days, temperature_c.mean(axis=0), color=BLUE, linewidth=2.5, label="Their mean")
    axes.plot(days, normal_c, color="black", linestyle="--", linewidth=1, label="Normals")
    axes.set(xlabel="Day of the year", ylabel="°C", xlim=(1, days[-1]), ylim=(0, None))
    axes.legend(frameon=False)
    return figure


def _projections(scenarios: _Scenarios, target: float | None) -> Figure:
    figure, panels = new_panels(2, "The run through time")
    for axes, key, name in zip(
        panels, ("no_dams", "no_passage"), ("No dams", "No passage"), strict=True
    ):
        runs = np.stack(scenarios[key]["run_by_year"])
        years, band = np.arange(1, runs.shape[1] + 1), np.percentile(runs, [2.5, 97.5], axis=0)
        axes.plot(years, runs.T, color=SKY, alpha=min(0.5, 30 / len(runs)), linewidth=0.6)
        axes.plot(years, runs.mean(axis=0), color="black", linewidth=2, label="Mean")
        axes.plot(years, band.T, "--", color="black", linewidth=1, label=["95% of runs", None])
        axes.set(title=name, xlabel="Year", ylabel="Spawners at the mouth", xlim=(1, years[-1]))
        axes.set_ylim(0, 1.5 * band.max())
        fish_axis(axes)
    mark_target(panels[0], target)
    panels[0].legend(frameon=False, fontsize=9, loc="upper left")
    return figure


def _boxes(axes: Axes, columns: pd.DataFrame, title: str, labels: tuple[str, str]) -> None:
    axes.boxplot(
        [columns[name].dropna() for name in columns],
        whis=(0.5, 99.5),
        showfliers=False,
        patch_artist=True,
        boxprops={"facecolor": SKY},
        medianprops={"color": "black", "linewidth": 2},
    )
    axes.set_xticks(range(1, columns.shape[1] + 1), map(str, columns), fontsize=8)
    axes.set(title=title, xlabel=labels[0], ylabel=labels[1], ylim=(0, 1.02))
    fish_axis(axes, percent=True)


def _units(scenarios: _Scenarios, ids: list[str], joined: Sequence[str]) -> Figure:
    figure, panels = new_panels(2, "Where fish spawn")
    for axes, (key, name) in zip(panels, _HOURS.items(), strict=True):
        fish = np.concatenate(list(scenarios[key]["units_by_year"]))
        shares = pd.DataFrame(ratio(fish, fish.sum(axis=1, keepdims=True)), columns=ids)
        shares.insert(0, "+".join(joined), sum(shares.pop(unit) for unit in joined))
        _boxes(axes, shares, name, ("Production unit", "Share of spawners"))
    return figure


def _ages(scenarios: _Scenarios) -> Figure:
    figure, panels = new_panels(2, "Repeat spawners by age")
    for axes, (key, name) in zip(panels, _HOURS.items(), strict=True):
        shares = pd.DataFrame(np.concatenate(list(scenarios[key]["repeat_by_age"])))
        shares = shares.rename(columns=lambda age: age + 1).dropna(axis=1, how="all")
        _boxes(axes, shares, name, ("Age", "Repeat share"))
    return figure


def _maps(grid: pd.DataFrame, rows: Sequence[tuple[str, Any, str, str]], title: str) -> Figure:
    figure, panels = new_panels(2 * len(rows), title)
    groups = {f"Passage within {hours:g} hours": cells for hours, cells in grid.groupby("hours")}
    for i, (column, marked, label, form) in enumerate(rows):
        pair = panels[2 * i : 2 * i + 2]
        surfaces(figure, pair, groups, ("upstream", "downstream", column), marked, label, form)
    for axes in panels:
        axes.set(xlabel="Upstream passage", ylabel="Downstream survival")
    return figure
