"""The app's building blocks. Users' words reach the page only as text, or escaped."""

import base64
import io
import threading
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import solara
from matplotlib.figure import Figure

from shad_abm.findings.findings import Shown

_DRAWING = threading.Lock()  # matplotlib's fonts are shared by all threads.


@solara.component_vue("field.vue")
def Field(
    kind: str,
    label: str,
    value: Any,
    event_commit: Callable[[Any], None],
    help: str = "",
    unit: str = "",
    least: float | None = None,
    most: float | None = None,
    step: float | None = None,
    options: Sequence[Sequence[str]] = (),
) -> None:
    """A labelled control of the browser's own, which a keyboard and a screen reader can work."""


@solara.component_vue("upload.vue")
def Upload(label: str, help: str, most_bytes: int, event_received: Callable[[Any], None]) -> None:
    """A file chooser. It sends no contents of a file that is too large."""


def tag(name: str, *children: Any, css: str = "", **attributes: Any) -> Any:
    return solara.v.Html(tag=name, children=list(children), class_=css, attributes=attributes)


def button(
    label: str, on_click: Callable[[], Any], main: bool = False, disabled: bool = False
) -> Any:
    colours: dict[str, Any] = {"color": "#0072B2", "style": "color: white"} if main else {}
    return solara.Button(label, on_click=on_click, disabled=disabled, outlined=not main, **colours)


def picture(figure: Figure) -> str:
    """The figure as an address that holds it."""
    image = io.BytesIO()
    with _DRAWING:
        figure.savefig(image, format="png", dpi=140)
    return f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"


@solara.component
def Picture(address: str, words: str) -> Any:
    return tag("img", src=address, alt=words, style="width: 100%; object-fit: contain")


def table(shown: Shown) -> Any:
    def row(cells: Sequence[str], kind: str) -> str:
        styles = ["" if i < shown.left else ' class="figure"' for i in range(len(cells))]
        return "".join(
            f"<{kind}{s}>{escape(c)}</{kind}>" for s, c in zip(styles, cells, strict=True)
        )

    rows = [row(shown.headings, "th")] * any(shown.headings) + [row(r, "td") for r in shown.rows]
    body = "".join(f"<tr>{cells}</tr>" for cells in rows)
    return solara.HTML("table", f"<caption>{escape(shown.caption)}</caption>{body}")


def notes(sentences: Sequence[str]) -> Any:
    items = [tag("li", sentence.replace("`", '"')) for sentence in sentences if sentence]
    return tag("details", tag("summary", "Notes and assumptions"), tag("ul", *items))
