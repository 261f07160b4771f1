"""A heat map's colours as a picture, and its values as a grid that can be pointed at."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colors, image
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure

from shad_abm.common.plain import significant
from shad_abm.visualization.app.state.answers import encoded
from shad_abm.visualization.app.state.charts import Surface

_MOST_ALONG = 50  # places that can be read along an axis. More would swell the saved work.
_SHADES = 12


class HeatMaps:
    """Those of one figure. Each is an image, or contours over the mesh that they were made from."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._pixels: np.ndarray | None = None
        self._bars: dict[Axes, Colorbar] = {
            axes: each.colorbar
            for axes in figure.axes
            for each in (*axes.images, *axes.collections)
            if each.colorbar
        }

    def is_key(self, axes: Axes) -> bool:
        return any(bar.ax is axes for bar in self._bars.values())

    def surface(
        self, axes: Axes, x_words: Callable[[float], str], y_words: Callable[[float], str]
    ) -> Surface | None:
        if not self._bars or (grid := _grid(axes)) is None:
            return None
        bar = self._bars.get(axes) or next(iter(self._bars.values()))
        xs, ys, values = grid
        columns, rows = (slice(None, None, -(-each.size // _MOST_ALONG)) for each in (xs, ys))
        least, most = bar.ax.get_ylim()
        shades = bar.mappable.to_rgba(np.linspace(least, most, _SHADES))
        inside, png = self._inside(axes), io.BytesIO()
        image.imsave(png, inside, format="png", origin="lower")
        return Surface(
            label=" ".join(bar.ax.get_ylabel().split()),
            picture=encoded(png.getvalue()),
            size_px=(inside.shape[1], inside.shape[0]),
            xs=[(x, (axes.fmt_xdata or x_words)(x)) for x in xs[columns].tolist()],
            ys=[(y, (axes.fmt_ydata or y_words)(y)) for y in ys[rows].tolist()],
            values=[list(map(_rounded, row)) for row in values[rows, columns].tolist()],
            shades=[colors.to_hex(shade) for shade in shades],
            ends=(_rounded(least), _rounded(most)),
        )

    def _inside(self, axes: Axes) -> np.ndarray:
        """The pixels between its axes, from the bottom up."""
        if self._pixels is None:
            # The chart draws these itself.
            shown = [
                part
                for each in self._figure.axes
                for part in (*each.lines, *each.spines.values(), each.xaxis, each.yaxis)
                if part.get_visible()
            ]
            for part in shown:
                part.set_visible(False)
            (canvas := FigureCanvasAgg(self._figure)).draw()
            self._pixels = np.array(canvas.buffer_rgba())[::-1]
            for part in shown:
                part.set_visible(True)
        left, bottom, right, top = (round(edge) for edge in axes.bbox.extents)
        return self._pixels[bottom:top, left:right]


def _grid(axes: Axes) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The places along each axis, and the values by row and column."""
    each: Any
    for each in axes.images:
        values = np.ma.filled(each.get_array().astype(float), np.nan)
        values = values if each.origin == "lower" else values[::-1]
        left, right, bottom, top = each.get_extent()
        rows, columns = ((np.arange(size) + 0.5) / size for size in values.shape)
        return left + (right - left) * columns, bottom + (top - bottom) * rows, values
    for each in axes.collections:
        if isinstance(each, QuadMesh):
            places, values = np.asarray(each.get_coordinates()), np.ma.asarray(each.get_array())
            if places.shape[:2] == values.shape:
                return places[0, :, 0], places[:, 0, 1], np.ma.filled(values.astype(float), np.nan)
    return None


def _rounded(value: float) -> str:
    return significant(value) if np.isfinite(value) else "-"
