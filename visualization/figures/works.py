"""Figures of a dam's works: survival against flow, and by year."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from shad_abm.common.units import per
from shad_abm.visualization.figures.style import BLUE, LINES, SKY, VERMILION, as_text, new_panels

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


def _by_dam_and_stage(
    rows: pd.DataFrame, names: Mapping[str, str], title: str
) -> tuple[Figure, Iterator[tuple[Axes, str, str, pd.DataFrame]]]:
    """A row of panels for each dam: adults, then juveniles. Each comes with that dam's rows."""
    dams = [id_ for id_ in names if (rows["dam"] == id_).any()]
    figure, panels = new_panels(2 * len(dams), title, height_in=3.8)
    places = [(id_, stage) for id_ in dams for stage in ("adult", "juvenile")]
    return figure, (
        (axes, as_text(names[id_]), stage, rows[rows["dam"] == id_])
        for axes, (id_, stage) in zip(panels, places, strict=True)
    )


def _styles(rows: pd.DataFrame) -> dict[str, dict]:
    cases = rows["case"].unique()
    return {case: LINES[n % len(LINES)] | {"label": as_text(case)} for n, case in enumerate(cases)}


def _one_legend(figure: Figure) -> None:
    lines: dict[str, Artist] = {}
    for axes in figure.axes:
        lines |= {
            label: line for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    columns = 2 if max(map(len, lines), default=0) > 30 else 3
    figure.legend(
        list(lines.values()), list(lines), loc="outside lower center", ncols=columns, frameon=False
    )


def plot_by_flow(rows: pd.DataFrame, names: Mapping[str, str], title: str) -> Figure:
    """A line for each case, from rows of dam, stage, case, length_mm, flow_m3_s and survival."""
    figure, panels = _by_dam_and_stage(rows, names, title)
    styles, cfs = _styles(rows), per("m3/s", "cfs")
    for axes, name, stage, at_dam in panels:
        own = at_dam[at_dam["stage"] == stage]
        if own.empty:
            axes.set_axis_off()
            axes.set_title(f"{name}: {stage}s have a rate", fontsize=10)
            continue
        for case, line in own.groupby("case", sort=False):
            axes.plot(line["flow_m3_s"], line["survival"], **styles[case])
        lengths = " or ".join(f"{mm:g}" for mm in own["length_mm"].unique()[:3])
        axes.set_title(f"{name}: {stage}s of {lengths} mm", fontsize=10)
        axes.set(xlabel="Flow at the dam (m³/s)", xlim=(0, own["flow_m3_s"].max()))
        in_cfs = axes.secondary_xaxis(
            "top", (lambda flow: np.divide(flow, cfs), lambda flow: np.multiply(flow, cfs))
        )
        in_cfs.xaxis.set_major_formatter("{x:,.0f} cfs")
        in_cfs.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        in_cfs.tick_params(labelsize=8)
        _survival_axis(axes, own["survival"].min())
    _one_legend(figure)
    return figure


def plot_by_year(rows: pd.DataFrame, names: Mapping[str, str], title: str) -> Figure:
    """A line for each case, from rows of dam, case, year and each stage's survival."""
    figure, panels = _by_dam_and_stage(rows, names, title)
    styles = _styles(rows)
    for axes, name, stage, own in panels:
        column = f"{stage}_survival"
        for case, line in own.groupby("case", sort=False):
            axes.plot(line["year"], line[column], marker="o" * (len(line) < 3), **styles[case])
        if (low := f"{column}_low") in own:
            band = (own["year"], own[low], own[f"{column}_high"])
            axes.fill_between(*band, color=SKY, alpha=0.3, linewidth=0, label="95% of replicates")
        axes.set_title(
            f"{name}: {stage}s" + ", none came" * bool(own[column].isna().all()), fontsize=10
        )
        axes.set_xlabel("Year")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
        _survival_axis(axes, own.get(low, own[column]).fillna(1).min())
    _one_legend(figure)
    return figure
