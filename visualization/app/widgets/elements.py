"""The browser's own elements, which a keyboard and a screen reader can work."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import ipyvuetify
import solara

from shad_abm.common.notes import Gravity, gravest_first
from shad_abm.common.plain import counted
from shad_abm.findings.findings import Shown
from shad_abm.visualization.app.state.voice import said


@cache
def _widget(name: str) -> Any:
    """A class for each tag. A widget that is reused for another tag goes on showing as the old."""
    return type(name, (ipyvuetify.Html,), {})


def tag(name: str, *children: Any, css: str = "", **attributes: Any) -> Any:
    named = {key.replace("_", "-"): value for key, value in attributes.items()}
    return _widget(name).element(tag=name, children=list(children), class_=css, attributes=named)


def link(words: str, page: str, css: str = "", **attributes: Any) -> Any:
    return tag("a", words, css=css, href=f"/{page}", **attributes)


def card_link(title: str, about: str, page: str) -> Any:
    return tag("a", tag("b", title), about, css="card", href=f"/{page}")


def heading(title: str, about: str) -> Any:
    return tag("div", tag("h1", title), tag("p", about), css="heading")


@solara.component
def Button(
    words: str, on_click: Callable[[], Any], css: str = "", disabled: bool = False, label: str = ""
) -> Any:
    """`label` is its full name, where several buttons have the same words."""
    element = tag("button", words, css=css, disabled=disabled, aria_label=label or words)
    solara.v.use_event(element, "click", lambda *_: on_click())
    return element


@solara.component
def Picture(png: str, words: str) -> Any:
    return tag("img", src=f"data:image/png;base64,{png}", alt=words, style="width: 100%")


@solara.component_vue("table.vue", vuetify=False)
def _Table(caption: str, headings: list[str], rows: list[list[str]], left: int) -> None: ...


def table(shown: Shown) -> Any:
    return _Table(
        caption=said(shown.caption),
        headings=[" ".join(said(each).split()) for each in shown.headings],
        rows=[list(map(said, row)) for row in shown.rows],
        left=shown.left,
    )


def grave_notes(sentences: Sequence[str]) -> Any:
    """What must be read before a result. It is never folded away."""
    told = [note for note in gravest_first(sentences) if note.gravity is Gravity.GRAVE]
    return tag("div", *(tag("p", said(note), css="caution") for note in told), hidden=not told)


def notes(sentences: Sequence[str], title: str = "Notes and assumptions") -> Any:
    """The others, under a title that says how many of them are cautions."""
    told = [note for note in gravest_first(sentences) if note and note.gravity is not Gravity.GRAVE]
    cautions = sum(note.gravity is Gravity.CAUTION for note in told)
    title += f" ({counted(cautions, 'caution')})" * bool(cautions)
    items = [tag("li", said(note)) for note in told]
    return tag("details", tag("summary", title), tag("ul", *items), hidden=not items)
