"""A fit: counts, ages and dates beside what was observed, the priors, and the hindcasts."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from shad_abm.common.plain import counted
from shad_abm.visualization.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    SKY,
    add_title,
    as_text,
    figure_of,
    fish_axis,
    legend_below,
    new_axes,
    new_panels,
)

_COUNTED = {"linestyle": "", "marker": "o", "markersize": 4, "color": "black"}


class Belief(NamedTuple):
    label: str
    prior: np.ndarray  # its value at each standard score
    draws: np.ndarray
    informed: bool


def _plain(value: float, _: object = None) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:g}"


def _counts_by_year(axes: Axes, name: str) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    axes.yaxis.set_major_formatter(_plain)
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set(ylabel="Fish counted (log scale)", title=name)
    _years(axes)


def _years(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.set_xlabel("Year")
    axes.grid(axis="y", alpha=0.25)


def _one_legend(figure: Figure, panels: Sequence[Axes], columns: int = 5) -> Figure:
    found: dict[str, Artist] = {}
    for axes in panels:
        handles, names = axes.get_legend_handles_labels()
        found |= dict(zip(names, handles, strict=True))
    lines, labels = list(found.values()), list(found)
    figure.legend(
        lines, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )
    return figure


def plot_counts(
    fitted: pd.DataFrame, observed: pd.DataFrame, names: Mapping[str, str], last: int, title: str
) -> Figure:
    """Years after `last` are the forecast. A zero is drawn as 1."""
    dams = fitted.groupby("dam", sort=False)
    figure, panels = new_panels(dams.ngroups, title, 4.6 if dams.ngroups < 3 else 3.8)
    for axes, (dam, rows) in zip(panels, dams, strict=True):
        parts = (rows[rows["year"] <= last], rows[rows["year"] >= last])
        for part, colour, label in zip(parts, (BLUE, ORANGE), ("Fitted", "Forecast"), strict=True):
            if len(part) > 1:
                low, median, high = (part[name].clip(lower=1) for name in ("low", "median", "high"))
                axes.fill_between(part["year"], low, high, color=colour, alpha=0.2, linewidth=0)
                axes.plot(part["year"], median, color=colour, label=label)
        passed = rows["passed"].clip(lower=1)
        axes.plot(rows["year"], passed, ":", color=GREY, label="Passed, in the model")
        counts = observed[observed["dam"] == dam]
        for used, label, face in ((True, "Counted", "black"), (False, "Left out", "white")):
            if len(some := counts[counts["used"] == used]):
                fish = some["count"].clip(lower=1)
                axes.plot(some["year"], fish, **_COUNTED, markerfacecolor=face, label=label)
        _counts_by_year(axes, as_text(names[str(dam)], 40))
    return _one_legend(figure, panels)


def plot_score(
    projected: pd.DataFrame,
    observed: pd.DataFrame,
    names: Mapping[str, str],
    changes: Sequence[int],
    title: str,
) -> Figure:
    """`changes` are the years in which something changed. A zero is drawn as 1."""
    dams = projected.groupby("dam", sort=False)
    figure, panels = new_panels(dams.ngroups, title, 4.6 if dams.ngroups < 3 else 3.8)
    for axes, (dam, rows) in zip(panels, dams, strict=True):
        # Each year is a step, so that a projection of one year can be seen too.
        edges = np.append(rows["year"], rows["year"].iloc[-1] + 1) - 0.5
        fish = rows[["low", "high", "low_80", "high_80", "model"]].clip(lower=1)
        for end, alpha, label in (("", 0.2, "95% range"), ("_80", 0.45, "80% range")):
            shade = {"fill": True, "color": ORANGE, "alpha": alpha, "label": label}
            axes.stairs(fish[f"high{end}"], edges, baseline=fish[f"low{end}"], **shade)
        axes.stairs(fish["model"], edges, baseline=None, color=BLUE, lw=1.5, label="Projected")
        counts = observed[observed["dam"] == dam]
        scored = counts["used"] & (counts["year"] > edges[0])
        for some, label, face in ((scored, "Counted", "black"), (~scored, "Not scored", "white")):
            if some.any():
                years, seen = counts.loc[some, "year"], counts.loc[some, "count"].clip(lower=1)
                axes.plot(years, seen, **_COUNTED, markerfacecolor=face, label=label)
        for year in (year for year in changes if year < edges[-1]):
            axes.axvline(year - 0.5, color=GREY, linestyle=":", label="A change")
        axes.use_sticky_edges = False
        _counts_by_year(axes, as_text(names[str(dam)], 40))
    return _one_legend(figure, panels, 6)


def plot_ages(ages: pd.DataFrame, title: str) -> Figure:
    axes, sampled = new_axes(), ages["observed"].notna().any()
    if sampled:
        axes.bar(ages["age"], ages["observed"], color=SKY, label="Sampled")
    errors = np.maximum([ages["share"] - ages["low"], ages["high"] - ages["share"]], 0)
    axes.errorbar(ages["age"], ages["share"], errors, fmt="o", color="black", label="Fitted")
    axes.set(xlabel="Age, years", ylabel="Share of the run")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    fish_axis(axes, percent=True)
    axes.set_axisbelow(True)
    legend_below(axes)
    said = "In the years that were sampled." if sampled else "No ages were given to the fit."
    add_title(axes, title, said)
    return figure_of(axes)


def plot_timing(
    timing: pd.DataFrame, names: Mapping[str, str], date: Callable[[float], str], title: str
) -> Figure:
    dams = timing.groupby("dam", sort=False)
    figure, panels = new_panels(dams.ngroups, title, 4.2 if dams.ngroups < 3 else 3.6, sharex=True)
    days = timing[["low", "high", "observed"]].to_numpy()
    for axes, (dam, rows) in zip(panels, dams, strict=True):
        errors = [rows["median"] - rows["low"], rows["high"] - rows["median"]]
        axes.errorbar(rows["year"], rows["median"], errors, fmt="_", color=BLUE, label="Fitted")
        axes.plot(rows["year"], rows["observed"], **_COUNTED, label="Observed")
        axes.set(ylabel="Mean date of passing", title=as_text(names[str(dam)], 40))
        axes.set_ylim(days.min() - 4, days.max() + 4)
        axes.yaxis.set_major_formatter(lambda day, _: date(day))
        _years(axes)
    return _one_legend(figure, panels)


def plot_priors(beliefs: Sequence[Belief], scores: np.ndarray, title: str) -> Figure:
    columns = min(len(beliefs), 3)
    rows = -(-len(beliefs) // columns)
    figure = Figure(figsize=(10, 1 + 1.9 * rows), layout="constrained")
    figure.suptitle(textwrap.fill(title, 80, max_lines=2), fontweight="bold", parse_math=False)
    weights, panels = np.exp(-(scores**2) / 2), []
    for number, belief in enumerate(beliefs, 1):
        panels.append(axes := figure.add_subplot(rows, columns, number))
        low, middle, high = belief.prior[[0, scores.size // 2, -1]]
        skewed = low > 0 and high - middle > 3 * (middle - low)
        ends = min(low, belief.draws.min()), max(high, belief.draws.max())
        edges = np.geomspace(*ends, 41) if skewed else np.linspace(*ends, 41)
        before = np.diff(np.interp(edges, belief.prior, np.cumsum(weights) / weights.sum()))
        after = np.histogram(belief.draws, edges)[0] / belief.draws.size
        axes.stairs(after, edges, fill=True, color=SKY, label="After the data (posterior)")
        axes.plot((edges[1:] + edges[:-1]) / 2, before, "k--", lw=1, label="Before (prior)")
        if skewed:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(
                LogLocator(
                    subs=(1,) if high / low > 100 else (1, 3), numticks=5 if high > 1e5 else 12
                )
            )
            axes.xaxis.set_major_formatter(_plain)
            axes.xaxis.set_minor_formatter(NullFormatter())
        said = as_text(belief.label, 48) + "\n(not told by the data)" * (not belief.informed)
        axes.set_title(said, fontsize=9)
        axes.tick_params(labelsize=8)
        axes.set_yticks([])
        axes.spines[["top", "right", "left"]].set_visible(False)
    return _one_legend(figure, panels)


def plot_hindcast(forecasts: pd.DataFrame, names: Mapping[str, str], title: str) -> Figure:
    groups = forecasts.groupby(["dam", "ahead"], sort=False)
    figure, panels = new_panels(groups.ngroups, title)
    for axes, (_, rows) in zip(panels, groups, strict=True):
        low, model, high, seen = (
            rows[name].clip(lower=1) for name in ("low_80", "model", "high_80", "observed")
        )
        errors = [model - low, high - model]
        axes.errorbar(rows["year"], model, errors, fmt="_", color=BLUE, label="Forecast, with 80%")
        axes.plot(rows["year"], seen, **_COUNTED, label="Counted")
        dam, ahead = rows.iloc[0][["dam", "ahead"]]
        _counts_by_year(axes, f"{as_text(names[dam], 30)}, {counted(int(ahead), 'year')} ahead")
    return _one_legend(figure, panels)
