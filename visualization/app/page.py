"""The app. All that a tab holds is made here, so that no two tabs share it."""

from functools import partial
from pathlib import Path
from typing import Any

import solara

from shad_abm.visualization.app.choices import Choices
from shad_abm.visualization.app.companions import MODELS, Companions, use_benches
from shad_abm.visualization.app.controls import Controls, Desk, Problem
from shad_abm.visualization.app.find import Find
from shad_abm.visualization.app.jobs import use_jobs
from shad_abm.visualization.app.lessons import Lessons
from shad_abm.visualization.app.project import Project
from shad_abm.visualization.app.season import Season
from shad_abm.visualization.app.watch import Watch
from shad_abm.visualization.app.widgets import tag

WATCH, PROJECT, FIND, LESSONS = "Watch a season", "Project the run", "Find a standard", "Lessons"
OTHERS = "Other models"
_STYLE = Path(__file__).with_name("style.css").read_text("utf-8")
# Perfect fishways would leave a newcomer no queue to see.
_FIRST = {"upstream": 0.5, "downstream": 0.95}


def _first_choices() -> Choices:
    choices = Choices()
    for name, value in _FIRST.items():
        choices = choices.set(name, value)
    return choices


@solara.component
def Layout(children: Any = ()) -> Any:
    return solara.Div(children=list(children))


@solara.component
def Page() -> None:
    page = solara.use_reactive(WATCH)
    desk: Desk = solara.use_memo(lambda: Desk(_first_choices()), [])
    season = solara.use_memo(lambda: solara.reactive(Season(desk.choices.peek())), [])
    projecting, finding = use_jobs(2)
    pinned: solara.Reactive[Any] = solara.use_reactive(None)
    solve = solara.use_reactive("downstream")
    benches, model = use_benches(), solara.use_reactive(next(iter(MODELS)))
    choices = desk.choices.value

    with tag("div", css="shad"):
        solara.Title("Shad ABM")
        solara.Style(_STYLE)
        with tag("header"):
            tag("h1", "Shad ABM")
            with tag("nav"):
                for name in (WATCH, PROJECT, FIND, LESSONS, OTHERS):
                    current = ["current"] * (name == page.value)
                    solara.Button(
                        name, on_click=partial(page.set, name), text=True, classes=current
                    )
        if page.value == LESSONS:
            Lessons()
            return
        if page.value == OTHERS:
            Companions(benches, model)
            return
        with tag("div", css="body"):
            with tag("aside"):
                Controls(desk)
            with tag("main"):
                Problem(desk)
                if page.value == WATCH:
                    Watch(choices, season)
                elif page.value == PROJECT:
                    Project(choices, projecting, pinned)
                else:
                    Find(desk, finding, solve)
