"""The look that all figures share. The colours are Okabe and Ito's, safe for colour-blind eyes."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from shad_abm.common.plain import shortened

BLUE, SKY, VERMILION, GREEN, GREY = "#0072B2", "#56B4E9", "#D55E00", "#009E73", "#555555"
ORANGE, PURPLE = "#E69F00", "#CC79A7"
# Lines differ in dash as well as colour, so that they survive a photocopier.
LINES: list[dict[str, Any]] = [
    {"color": colour, "linestyle": dash}
    for colour, dash in zip(
        (BLUE, ORANGE, GREEN, PURPLE, SKY, "black"), ("-", "-.", ":", "-", "-.", ":"), strict=True
    )
]


def new_axes(width_in: float = 8, height_in: float = 4.8) -> Axes:
    """Axes on a figure of their own. Without pyplot, it needs no display and leaks nothing."""
    axes = Figure(figsize=(width_in, height_in), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def new_panels(
    count: int, title: str, height_in: float = 4.2, sharex: bool = False
) -> tuple[Figure, list[Axes]]:
    """A titled figure with panels two abreast."""
    rows, columns = -(-count // 2), min(count, 2)
    figure = Figure(figsize=(6 + 2 * columns, height_in * rows**0.85), layout="constrained")
    figure.suptitle(textwrap.fill(title, 80, max_lines=2), fontweight="bold", parse_math=False)
    panels: list[Axes] = []
    for number in range(1, count + 1):
        shared = panels[0] if sharex and panels else None
        panels.append(figure.add_subplot(rows, columns, number, sharex=shared))
        panels[-1].spines[["top", "right"]].set_visible(False)
    return figure, panels


def as_text(name: object, longest: int = 80) -> str:
    """A user's words as a label: short, and taken neither for a formula nor for a hidden line."""
    text = shortened(str(name), longest)
    return " " * text.startswith("_") + text.replace("$", r"\$")


def fish_axis(axes: Axes, percent: bool = False) -> None:
    """A vertical axis from zero, of fish or of shares."""
    axes.set_ylim(0, max(axes.get_ylim()[1], 0.05 if percent else 1))
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=not percent, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:.0%}" if percent else "{x:,.0f}")
    axes.grid(axis="y", alpha=0.25)


def mark_target(axes: Axes, target: float | None) -> None:
    if target is not None:
        axes.axhline(target, color=VERMILION, linestyle="--", label=f"Target, {target:,.0f}")


def legend_below(axes: Axes) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=5, frameon=False, fontsize=9)


def figure_of(axes: Axes) -> Figure:
    figure: Any = axes.figure
    return figure


def add_title(axes: Axes, title: str, subtitle: str) -> None:
    lines = textwrap.wrap(subtitle, 105, max_lines=3)
    # Names come from users' files, so a dollar sign in one must not start a formula.
    axes.set_title(
        textwrap.fill(title, 70, max_lines=2),
        loc="left",
        pad=10 + 11 * len(lines),
        fontweight="bold",
        parse_math=False,
    )
    axes.annotate(
        "\n".join(lines),
        (0, 1),
        xycoords="axes fraction",
        xytext=(0, 6),
        textcoords="offset points",
        va="bottom",
        fontsize=9,
        color=GREY,
        parse_math=False,
    )
