"""A river's schematic, with its barriers and habitat."""

import os
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.common.errors import InputError
from shad_abm.common.plain import shortened
from shad_abm.river.report import amount, habitat_in_words, share_in_words
from shad_abm.river.river import River, load_river
from shad_abm.river.schematic import Schematic, Site, lay_out
from shad_abm.visualization.figures.style import BLUE, GREEN, GREY, VERMILION

MOST_ROWS = 400
_ROW_IN, _LANE_IN, _LETTER_IN, _BARS_IN = 0.26, 0.36, 0.07, 3.4
_LONGEST_NAME = 40
_MARKS: dict[str, dict[str, Any]] = {
    "dam": {"label": "Dam or lock", "marker": "_", "color": "black", "ms": 15, "mew": 4},
    "natural": {"label": "Natural barrier", "marker": "^", "color": GREY, "ms": 9},
    "intake": {"label": "Water intake", "marker": "D", "color": VERMILION, "ms": 7},
    "unit": {"label": "Start of a unit", "marker": "o", "color": GREEN, "mfc": "white", "mew": 2},
}


def plot_river(
    river: River | str | os.PathLike[str] | Mapping[str, Any] = "penobscot", *, ids: bool = True
) -> Figure:
    """Draw a river from its mouth up, with a row for each barrier, unit, fork and join.

    Args:
        ids: Whether to show each unit's id beside its habitat.

    Raises:
        InputError: If the river is at fault, or has more rows than a figure can hold.
    """
    river = load_river(river)
    return schematic_figure(river, river.shares("upstream_share"), ids)


def schematic_figure(river: River, shares: Mapping[str, Any], ids: bool) -> Figure:
    """`shares` gives what each branch takes of the fish. One that it lacks is drawn with none."""
    schematic = lay_out(river.graph)
    sites = schematic.sites
    if len(sites) > MOST_ROWS:
        raise InputError(
            f"{river.origin}: its schematic needs {len(sites):,} rows, and the limit is "
            f"{MOST_ROWS}. Write GraphML instead, and open that in a graph viewer."
        )
    labels = [_label(river, site, shares) for site in sites]
    units = [_short(site.unit or "") * ids for site in sites]
    lanes = 1 + max(x for line in schematic.lines.values() for x, _ in line)
    widths = [_LANE_IN * (lanes + 0.6), _BARS_IN]
    text_in = _LETTER_IN * (max(map(len, labels)) + max(map(len, units)))
    size = (max(7.0, sum(widths) + text_in + 0.5), 1.7 + _ROW_IN * max(len(sites), 3))
    figure = Figure(figsize=size, layout="constrained")
    course, bars = figure.subplots(1, 2, width_ratios=widths)

    _draw_course(course, river, schematic)
    course.set(xlim=(-0.8, lanes - 0.2), xticks=[])
    _draw_habitat(bars, river, sites)
    bars.yaxis.tick_right()
    for axes, texts in ((course, labels), (bars, units)):
        # Names come from users' files, so a dollar sign in one must not start a formula.
        axes.set_yticks(range(len(sites)), texts, parse_math=False, fontsize=9)
        axes.tick_params(axis="y", length=0)
        axes.set_ylim(-0.6, len(sites) - 0.2)
        axes.spines[:].set_visible(False)
        for y in range(0, len(sites), 2):
            axes.axhspan(y - 0.5, y + 0.5, color="#F1F1F1", linewidth=0, zorder=0)
    bars.tick_params(axis="y", labelcolor=GREY)
    for site, text in zip(sites, course.get_yticklabels(), strict=True):
        if site.leaving or site.rejoining:
            text.set(color=BLUE, style="italic")

    title = f"{_short(river.name)}: barriers and habitat"
    figure.suptitle(title, x=0.01, ha="left", fontweight="bold", parse_math=False)
    figure.legend(
        loc="outside lower center",
        ncols=len(_MARKS),
        frameon=False,
        fontsize=9,
        title="Fish swim up the page. Distances are not to scale.",
        title_fontsize=9,
    )
    return figure


def _short(name: str) -> str:
    return shortened(name, _LONGEST_NAME)


def _label(river: River, site: Site, shares: Mapping[str, Any]) -> str:
    if site.leaving:
        share = shares.get(site.leaving)
        does = "leaves" if share is None else f"takes {share_in_words(share)} of fish"
        what = f"{_short(river.channels[site.leaving].name)} {does}"
    elif site.rejoining:
        what = f"{_short(river.channels[site.rejoining].name)} rejoins"
    elif site.barrier:
        what = _short(river.barriers[site.barrier].name)
    else:
        what = _short(river.units[str(site.unit)].name)
    return f"{what}, km {site.km}"


def _draw_course(axes: Axes, river: River, schematic: Schematic) -> None:
    for line in schematic.lines.values():
        axes.plot(*zip(*line, strict=True), color=BLUE, linewidth=3, solid_capstyle="round")
    marked = [site for site in schematic.sites if site.barrier or site.unit]
    kinds = [river.barriers[site.barrier].kind if site.barrier else "unit" for site in marked]
    for kind, style in _MARKS.items():
        points = [(s.x, s.y) for s, its in zip(marked, kinds, strict=True) if its == kind]
        if points:
            axes.plot(*zip(*points, strict=True), linestyle="", **style)


def _draw_habitat(axes: Axes, river: River, sites: list[Site]) -> None:
    habitat = {site.y: river.units[site.unit].habitat for site in sites if site.unit}
    drawn = axes.barh(list(habitat), list(habitat.values()), height=0.62, color=GREEN)
    axes.bar_label(drawn, [amount(value) for value in habitat.values()], padding=3, fontsize=8)
    axes.set_xlim(0, 1.3 * max(habitat.values()) or 1)
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.xaxis.set_major_formatter(lambda value, _: amount(value))
    axes.tick_params(axis="x", labelsize=8)
    axes.set_xlabel(f"Habitat up to the next unit\n{habitat_in_words(river)}", fontsize=9)
