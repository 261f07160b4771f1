"""A study's matplotlib figures as charts with hover, so that the app and the report show the same.

Each panel becomes a chart of its own, which fits a phone. A figure with anything that a chart
cannot show, such as hatching, stays a picture.
"""

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import collections, colors, patches, ticker
from matplotlib.axes import Axes
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from shad_abm.common.plain import significant
from shad_abm.visualization.app.state.answers import encoded
from shad_abm.visualization.app.state.charts import (
    Axis,
    Chart,
    Drawing,
    Mark,
    Point,
    Reading,
    box,
    line,
)
from shad_abm.visualization.app.state.heat_maps import HeatMaps

_DASHES: dict[Any, Any] = {"-": "solid", ":": "dotted"}
_MOST_POINTS = 20_000
_Told = dict[float, str]  # a mark's values, by their place on the axis


class _NoChart(Exception):
    pass


def drawing_of(figure: Figure, caption: str) -> Drawing:
    try:
        places = {axes.get_position(original=True).bounds for axes in figure.axes}
        if len(places) < len(figure.axes):  # Two scales in one panel.
            raise _NoChart
        maps = HeatMaps(figure)
        panels = [axes for axes in figure.axes if axes.axison and not maps.is_key(axes)]
        return Drawing(caption, [_Panel(axes).chart(maps) for axes in panels])
    except _NoChart:
        return Drawing(caption, [], picture(figure))


def picture(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130)
    return encoded(image.getvalue())


def _words(text: object) -> str:
    return " ".join(str(text).replace(r"\$", "$").split())


def _name(artist: Any) -> str:
    return "" if str(artist.get_label() or "_").startswith("_") else _words(artist.get_label())


def _colour(colour: Any, alpha: float | None = None) -> str:
    return colors.to_hex(colors.to_rgba(colour, alpha), keep_alpha=True)


def _key(name: str, handle: Any) -> Mark:
    if isinstance(handle, Line2D):
        kind: Any = "dots" if handle.get_linestyle() == "None" else "line"
        dash = _DASHES.get(handle.get_linestyle(), "dashed")
        return Mark(kind, name, _colour(handle.get_color(), handle.get_alpha()), [], dash)
    if not isinstance(handle, patches.Patch):
        return Mark("dots", name, "", [])
    return _shapes(name, handle, [])


def _shapes(name: str, patch: patches.Patch, parts: list[list[Point]]) -> Mark:
    """A patch that is white or empty shows by its edge."""
    face = _colour(patch.get_facecolor())
    if patch.get_hatch():
        raise _NoChart
    if face.startswith("#ffffff") or face.endswith("00") or not patch.get_fill():
        return Mark("line", name, _colour(patch.get_edgecolor()), parts)
    return Mark("shapes", name, face, parts)


class _Scale:
    """One axis of a panel, and how its values read."""

    def __init__(self, axis: Any) -> None:
        if axis.get_scale() not in ("linear", "log"):
            raise _NoChart
        # A panel that shares an axis leaves its neighbour to label it.
        siblings = getattr(axis.axes, f"get_shared_{axis.axis_name}_axes")().get_siblings(axis.axes)
        named = [getattr(each, f"get_{axis.axis_name}label")() for each in (axis.axes, *siblings)]
        self.label, self._format = _words(next(filter(None, named), "")), axis.get_major_formatter()
        least, most = ends = axis.get_view_interval().tolist()
        places = [float(at) for at in axis.get_majorticklocs()]
        texts = [_words(text) for text in self._format.format_ticks(places)]
        worded = any(c.isalpha() for text in texts for c in text) and axis.get_scale() != "log"
        self._fixed = isinstance(axis.get_major_locator(), ticker.FixedLocator)
        self.ticks = dict(zip(places, texts, strict=True)) if worded or self._fixed else {}
        self.kind: Any = "number"
        if axis.get_scale() == "log":
            self.kind = "log"
        elif texts and all(text.endswith("%") for text in texts) and max(map(abs, ends)) < 20:
            self.kind = "percent"
        elif 1800 < least < most < 2300:
            self.kind = "plain"  # Calendar years take no comma.
        shown = [(at, text) for at, text in self.ticks.items() if min(ends) <= at <= max(ends)]
        if not places:  # The figure shows no scale, as for a density.
            shown = [(least, "")]
        self.axis = Axis(self.label, min(ends), max(ends), self.kind, shown, least > most)

    def text(self, value: float, figures: int = 3) -> str:
        if self.ticks and self._fixed and value in self.ticks:
            return self.ticks[value]
        if self.ticks and not self._fixed:
            return _words(self._format(value))
        if self.kind == "percent":
            return f"{100 * value:.{figures + 1}g}%"
        if self.kind == "plain":
            return f"{value:g}"
        return significant(value, figures)


class _Panel:
    def __init__(self, axes: Axes) -> None:
        if axes.tables or axes.name != "rectilinear":
            raise _NoChart
        self.axes, self.x, self.y = axes, _Scale(axes.xaxis), _Scale(axes.yaxis)
        self.bars = [each for each in axes.containers if isinstance(each, BarContainer)]
        lying = any(each.orientation == "horizontal" for each in self.bars)
        self.across = lying or (bool(self.y.ticks) and not self.x.ticks and self.y.axis.reversed)
        self.along, self.value = (self.y, self.x) if self.across else (self.x, self.y)

    def chart(self, maps: HeatMaps) -> Chart:
        title = _words(self.axes.get_title("left") or self.axes.get_title())
        if surface := maps.surface(self.axes, self.x.text, self.y.text):
            over = [mark for mark, _ in self._lines()]
            return Chart(title, self.x.axis, self.y.axis, over, [], surface=surface)
        if self.axes.images:
            raise _NoChart
        found = [*self._fills(), *self._bars(), *self._lines(), *self._texts()]
        if sum(len(part) for mark, _ in found for part in mark.parts) > _MOST_POINTS:
            raise _NoChart
        found = self._keyed(found)
        rows = defaultdict(list)
        for mark, told in sorted(found, key=lambda each: each[0].kind == "shapes"):
            for at, text in told.items():
                unnamed = "Range" if " to " in text else self.value.label
                rows[at].append((mark.colour, mark.name or unnamed, text))
        label = "" if self.along.ticks else f"{self.along.label}: ".removeprefix(": ")
        readings = [Reading(at, label + self.along.text(at, 6), rows[at]) for at in sorted(rows)]
        marks = [mark for mark, _ in found]
        return Chart(title, self.x.axis, self.y.axis, marks, readings, self.across)

    def _keyed(self, found: list[tuple[Mark, _Told]]) -> list[tuple[Mark, _Told]]:
        """With the entries of a legend that was written by hand, or for the whole figure."""
        own = self.axes.get_legend()
        named, keys = {mark.name for mark, _ in found}, []
        for legend in [own] if own else self.axes.figure.legends:
            for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
                key = _key(_words(text.get_text()), handle)
                if key.name not in named and any(m.colour[:7] == key.colour[:7] for m, _ in found):
                    keys.append(key)
        names = {(key.kind, key.colour): key.name for key in keys}
        return [
            (replace(mark, name=mark.name or names.get((mark.kind, mark.colour), "")), told)
            for mark, told in found
        ] + [(key, {}) for key in keys]

    def _in_data(self, points: Any, transform: Any) -> np.ndarray:
        points = np.ma.filled(np.ma.asarray(points, float), np.nan).reshape(-1, 2)
        if transform is self.axes.transData:
            return points
        return self.axes.transData.inverted().transform(transform.transform(points))

    def _told(self, points: np.ndarray) -> _Told:
        """The value at each place, or the range of them."""
        values = defaultdict(list)
        for at, value in points[np.isfinite(points).all(axis=1), :: -1 if self.across else 1]:
            values[self._place(at)].append(value)
        return {
            at: " to ".join(dict.fromkeys(self.value.text(v) for v in (min(each), max(each))))
            for at, each in values.items()
        }

    def _place(self, at: float) -> float:
        """Bars and dots that stand side by side at a tick are read together."""
        nearest = min(self.along.ticks, key=lambda tick: abs(tick - at), default=math.inf)
        return nearest if abs(nearest - at) < 0.5 else float(f"{at:.6g}")

    def _lines(self) -> Iterator[tuple[Mark, _Told]]:
        each: Line2D
        with_bars = [c for c in self.axes.containers if isinstance(c, ErrorbarContainer)]
        names = {container.lines[0]: _name(container) for container in with_bars}
        for each in self.axes.lines:
            points = self._in_data(each.get_xydata(), each.get_transform())
            hollow = each.get_markerfacecolor() in ("white", "none", "w")
            told = self._told(points) if each.get_transform() is self.axes.transData else {}
            colour, name = (
                _colour(each.get_color(), each.get_alpha()),
                names.get(each) or _name(each),
            )
            if each.get_linestyle() != "None":
                drawn = self._in_data(each.get_path().vertices, each.get_transform())
                dash = _DASHES.get(each.get_linestyle(), "dashed")
                yield Mark("line", name, colour, [line(*drawn.T)], dash), told
                told = {}
            if each.get_marker() not in ("None", "", None, "_", "|"):
                yield Mark("rings" if hollow else "dots", name, colour, [line(*points.T)]), told

    def _bars(self) -> Iterator[tuple[Mark, _Told]]:
        for bars in self.bars:
            by_colour = defaultdict(list)
            for bar in bars:
                by_colour[bar.get_facecolor(), bar.get_edgecolor()].append(bar)
            for same in by_colour.values():
                boxes, told = [], {}
                for bar in same:
                    (x, y), width, height = bar.get_xy(), bar.get_width(), bar.get_height()
                    at, size = (y + height / 2, width) if self.across else (x + width / 2, height)
                    if math.isfinite(size):
                        boxes.append(box(x, x + width, y, y + height))
                        told[self._place(at)] = self.value.text(size)
                yield _shapes(_name(bars) or _name(same[0]), same[0], boxes), told

    def _fills(self) -> Iterator[tuple[Mark, _Told]]:
        in_bars = {bar for bars in self.bars for bar in bars}
        for patch in (each for each in self.axes.patches if each not in in_bars):
            points = self._in_data(patch.get_path().vertices, patch.get_transform())
            told = {}
            if isinstance(patch, patches.StepPatch):
                values, edges, _ = patch.get_data()
                told = self._told(np.column_stack([(edges[1:] + edges[:-1]) / 2, values]))
            yield _shapes(_name(patch), patch, [line(*points.T)]), told
        kind: Any
        for group in self.axes.collections:
            paths: Any = [path.vertices for path in group.get_paths()]
            transform, shades = group.get_transform(), group.get_facecolor()
            if isinstance(group, collections.PathCollection):
                kind, paths, transform = "dots", [group.get_offsets()], group.get_offset_transform()
                if not len(shades) or (np.asarray(shades)[:, :3] == 1).all():
                    kind, shades = "rings", group.get_edgecolor()
            elif isinstance(group, collections.LineCollection):
                kind, shades = "line", group.get_edgecolor()
            elif isinstance(group, collections.PolyCollection):
                kind = "shapes"
            else:
                raise _NoChart
            if group.get_array() is not None or len(np.unique(shades, axis=0)) != 1:
                raise _NoChart
            if parts := [self._in_data(path, transform) for path in paths]:
                told = self._told(np.vstack(parts)) if transform is self.axes.transData else {}
                yield (
                    Mark(kind, _name(group), _colour(shades[0]), [line(*p.T) for p in parts]),
                    told,
                )

    def _texts(self) -> Iterator[tuple[Mark, _Told]]:
        """Words that label a point. Those over the panel repeat the page's, and bars have hover."""
        for text in self.axes.texts:
            at_a_point = getattr(text, "xycoords", "") == "data"
            if not self.bars and (at_a_point or text.get_transform() is self.axes.transData):
                x, y = getattr(text, "xy", text.get_position())
                yield Mark("words", _words(text.get_text()), "#333333", [line([x], [y])]), {}
