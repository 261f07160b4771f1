"""The pages of the other models: stocking, the coast, salmon and larvae."""

import tomllib
from functools import partial
from pathlib import Path
from typing import Any

import solara

from shad_abm.visualization.app.state.asking import Ask
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import card_link, heading, link, tag
from shad_abm.visualization.app.widgets.fields import Control, entered, form, upload_slot
from shad_abm.visualization.app.widgets.results import start_study, study
from shad_abm.visualization.app.widgets.settings import river_names, species_names

_WRITTEN = tomllib.loads(Path(__file__).with_name("companions.toml").read_text("utf-8"))
MODELS = {f"models/{command}": model for command, model in _WRITTEN.items()}
_LISTS = {"river": river_names, "species": species_names}


def _controls(page: str) -> list[Control]:
    return [
        Control(**each | ({"options": _LISTS[each["name"]]()} if each["name"] in _LISTS else {}))
        for each in MODELS[page]["controls"]
    ]


def ask(work: Work, page: str) -> Ask:
    model, command = MODELS[page], page.partition("/")[2]
    values: dict[str, Any] = entered(work, page, _controls(page))
    if "seed" in values:
        values["seed"] = work.set({"seed": values["seed"] or None}).size("seed")
    river = values.pop("river", None)
    by_set = {name: values.pop(name) for name in model.get("set", ())}
    asked = Ask(command, first=river, arguments=values, parameters=by_set)
    return asked.given(model.get("upload", {}).get("name"), work.uploads.get(page))


@solara.component
def Contents(desk: Desk) -> None:
    heading("Other models", "Four more published models, each with a question of its own.")
    with tag("div", css="tasks wide"):
        for page, model in MODELS.items():
            card_link(model["name"], model["question"], page)


@solara.component
def Companion(desk: Desk, page: str) -> None:
    model, job, asking = MODELS[page], desk.jobs[page], partial(ask, page=page)

    def open_with_an_answer() -> None:
        if job.status.asked is None and page not in desk.work.answers:
            start_study(desk, job, page, asking)

    solara.use_effect(open_with_an_answer, [])
    link("All the other models", "models", css="back")
    heading(model["question"], model["about"])
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            form(desk, page, _controls(page))
            if upload := model.get("upload"):
                upload_slot(desk, page, upload["label"], upload["help"])
        with tag("div", css="stack"):
            study(desk, page, asking, "Run")
