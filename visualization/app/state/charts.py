"""Charts as plain data, which the browser draws and a saved file can hold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

BLUE, ORANGE = "#0072B2", "#E69F00"
Point = tuple[float | None, float | None]  # A point of None breaks a line.


@dataclass(frozen=True)
class Axis:
    label: str
    least: float
    most: float
    kind: Literal["number", "plain", "percent", "log"] = "number"
    ticks: list[tuple[float, str]] = field(default_factory=list)  # if they are words
    reversed: bool = False


@dataclass(frozen=True)
class Mark:
    """A line, dots or rings, filled shapes (bands and bars), or words at a point."""

    kind: Literal["line", "dots", "rings", "shapes", "words"]
    name: str  # for the legend, if it has one
    colour: str
    parts: list[list[Point]]
    dash: Literal["solid", "dashed", "dotted"] = "solid"


@dataclass(frozen=True)
class Reading:
    """What is shown on hovering at one place."""

    at: float
    heading: str
    rows: list[tuple[str, str, str]]  # a colour, a name and a value


@dataclass(frozen=True)
class Surface:
    """A heat map that fills a chart.

    Attributes:
        picture: A PNG in base 64.
        xs, ys: The places that can be read, each with its words.
        values: By row and column of those.
        shades: The key's colours, which run evenly between its two `ends`.
    """

    label: str
    picture: str
    size_px: tuple[int, int]
    xs: list[tuple[float, str]]
    ys: list[tuple[float, str]]
    values: list[list[str]]
    shades: list[str]
    ends: tuple[str, str]


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: list[Mark]
    readings: list[Reading]
    across: bool = False  # whether readings go by row, as for horizontal bars
    surface: Surface | None = None


@dataclass(frozen=True)
class Drawing:
    """One figure: a chart for each panel or, where charts cannot show it, a PNG in base 64."""

    caption: str
    charts: list[Chart]
    picture: str = ""


def line(xs: Iterable[float], ys: Iterable[float]) -> list[Point]:
    return [(_short(x), _short(y)) for x, y in zip(xs, ys, strict=True)]


def band(xs: Sequence[float], lows: Sequence[float], highs: Sequence[float]) -> list[Point]:
    return line(xs, lows) + line(xs, highs)[::-1]


def box(left: float, right: float, bottom: float, top: float) -> list[Point]:
    return line((left, right, right, left, left), (bottom, bottom, top, top, bottom))


def _short(value: float) -> float | None:
    """Six figures are more than a screen can show. JSON has no NaN."""
    return float(f"{value:.6g}") if abs(value) < float("inf") else None
