"""The look that all figures share. The colours are Okabe and Ito's, safe for colour-blind eyes."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, SKY, VERMILION, GREEN, GREY = "#0072B2", "#56B4E9", "#D55E00", "#009E73", "#555555"


def new_axes(width_in: float = 8, height_in: float = 4.8) -> Axes:
    """Axes on a figure of their own. Without pyplot, it needs no display and leaks nothing."""
    axes = Figure(figsize=(width_in, height_in), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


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
