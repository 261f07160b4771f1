"""The app's frame and addresses. All that a tab holds is made here, so that no two share it."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import solara

from shad_abm.visualization.app.pages import companions, lessons
from shad_abm.visualization.app.pages.compare import Compare
from shad_abm.visualization.app.pages.dams import Dams
from shad_abm.visualization.app.pages.fit import Fit
from shad_abm.visualization.app.pages.home import Home
from shad_abm.visualization.app.pages.plan import Plan
from shad_abm.visualization.app.pages.project import Project
from shad_abm.visualization.app.pages.report import Report
from shad_abm.visualization.app.pages.river import RiverPage
from shad_abm.visualization.app.pages.standard import Standard
from shad_abm.visualization.app.pages.watch import Watch
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.widgets.browser import Browser, Notice, Tools
from shad_abm.visualization.app.widgets.elements import link, tag


class Place(NamedTuple):
    title: str
    page: Callable[[Desk], Any]


_MENU: Mapping[str, Mapping[str, Place]] = {
    "": {"": Place("Start", Home)},
    "Set up": {
        "river": Place("River and species", RiverPage),
        "dams": Place("Dams", Dams),
        "fit": Place("Fit to counts", Fit),
    },
    "Ask": {
        "project": Place("Project the run", Project),
        "compare": Place("Compare options", Compare),
        "standard": Place("Find a standard", Standard),
        "plan": Place("Plan for a budget", Plan),
    },
    "Share": {"report": Place("Report", Report)},
    "Learn": {
        "watch": Place("Watch a season", Watch),
        "lessons": Place("Lessons", lessons.Contents),
        "models": Place("Other models", companions.Contents),
    },
}
PLACES = {path: place for group in _MENU.values() for path, place in group.items()}
for _path, _lesson in lessons.LESSONS.items():
    PLACES[_path] = Place(_lesson["name"], partial(lessons.Lesson, page=_path))
for _path, _model in companions.MODELS.items():
    PLACES[_path] = Place(_model["name"], partial(companions.Companion, page=_path))
_STYLE = Path(__file__).with_name("style.css").read_text("utf-8")


@solara.component
def Menu(here: str) -> None:
    with tag("nav", aria_label="Pages", id="pages"):
        for group, places in _MENU.items():
            if group:
                tag("p", group)
            for path, place in places.items():
                current = path == here.partition("/")[0]
                link(place.title, path, aria_current="page" if current else "false")


@solara.component
def Guarded(desk: Desk, here: str) -> Any:
    """A page that fails must leave the frame standing, with its Save and its Undo."""
    fault, clear = solara.use_exception()
    solara.use_effect(clear, [desk.work])
    if fault is None:
        return PLACES[here].page(desk)
    logging.getLogger(__name__).error("A page failed.", exc_info=fault)
    words = f"This page failed, through a fault of ours: {fault!r}. Your work is safe. Try Undo."
    return tag("p", words, css="problem", role="alert")


@solara.component
def Frame(children: Any = ()) -> None:
    """Solara keeps a layout while the address changes, so this draws the pages too."""
    desk: Desk = solara.use_memo(Desk, [])
    solara.use_effect(lambda: desk.close, [])
    path = solara.use_router().path.strip("/")
    here = path if path in PLACES else ""
    with tag("div", css="shad"):
        solara.Title(f"{PLACES[here].title} · Shad ABM")
        solara.Style(_STYLE)
        Browser(desk, here)
        with tag("header"):
            tag("a", "Skip to the page", css="skip", href="#page")
            tag("button", "Menu", css="menu", aria_expanded="false", aria_controls="pages")
            link("Shad ABM", "", css="brand")
            if desk.is_open.value:
                Tools(desk, here)
        Menu(here)
        with tag("main", id="page", tabindex=-1, data_page=here if desk.is_open.value else "…"):
            if desk.is_open.value:
                Guarded(desk, here).key(f"page {here}")
        Notice(desk)


@solara.component
def _DrawnByTheFrame() -> Any:
    return tag("span")


def _routes(below: str = "") -> list[solara.Route]:
    return [
        solara.Route(
            path.rpartition("/")[2] or "/",
            children=_routes(path) if path else [],
            component=_DrawnByTheFrame,
            layout=None if path else Frame,
            label=f"{place.title} · Shad ABM",
        )
        for path, place in PLACES.items()
        if path.rpartition("/")[0] == below
    ]


routes = _routes()
