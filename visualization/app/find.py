"""The page "Find a standard"."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import solara

import shad_abm
from shad_abm.common.errors import InputError
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.values import number
from shad_abm.visualization.app.choices import Choices
from shad_abm.visualization.app.controls import Desk
from shad_abm.visualization.app.jobs import Job, JobBar
from shad_abm.visualization.app.widgets import Field, Picture, notes, picture, tag
from shad_abm.visualization.figures.style import new_panels
from shad_abm.visualization.figures.sweep import surfaces

_GRID = {"upstream": "0:1:0.2", "downstream": "0.4:1:0.1"}
_SOLVABLE = [["downstream", "Downstream survival"], ["upstream", "Upstream passage"]]


class _Found(NamedTuple):
    question: str
    answer: str
    notes: list[str]
    response: str
    surface: str | None = None


def _with(choices: Choices, catchment: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a study, with these in place of the catchment's own values."""
    parameters = dict(choices.parameters)
    for name, value in catchment.items():
        by_dam = {**parameters.get(name, {}), ALL: value}
        parameters[name] = {dam: item for dam, item in by_dam.items() if item is not None}
    replicates = max(choices.replicates, 2)
    return parameters | {
        "river": choices.river,
        "seed": choices.seed,
        "replicates": replicates,
        "workers": 1,
    }


def _find(asked: tuple[Choices, str]) -> Iterator[_Found]:
    choices, solve = asked
    if choices.settings.target is None:
        raise InputError("This river has no target of its own. Type one above.")
    least = shad_abm.standard(solve=solve, **_with(choices, {solve: None}))
    answer, cautions = least.summary["answer"], least.summary["notes"]
    found = _Found(least.story.question, answer, cautions, picture(least.figures()["standard"]))
    yield found
    grid = shad_abm.sweep(**_with(choices, _GRID)).table
    figure, (axes,) = new_panels(1, "The mean run, by the standard at every dam", 4.8)
    columns = ("upstream", "downstream", "corrected_mean")
    surfaces(figure, [axes], {"": grid}, columns, choices.settings.target, "Spawners at the mouth")
    axes.set(xlabel="Upstream passage", ylabel="Downstream survival")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:.0%}")
    yield found._replace(surface=picture(figure))


@solara.component
def Find(desk: Desk, job: Job, solve: solara.Reactive[str]) -> None:
    choices, status = desk.choices.value, job.status
    asked, target = (choices, solve.value), choices.settings.target

    def aim(text: str) -> None:
        desk.change(lambda now: now.set("target", number(text) if text.strip() else None))

    with tag("div", css="bar"):
        Field(
            kind="select",
            label="Solve for",
            value=solve.value,
            options=_SOLVABLE,
            help="The other stays as you set it.",
            event_commit=solve.set,
        )
        Field(
            kind="number",
            label="Target, fish",
            value="" if target is None else round(target),
            help="The mean run to reach.",
            least=0,
            event_commit=aim,
        )
        JobBar(job, asked, lambda: job.start(asked, _find), "Find the standard")
    found: _Found | None = status.result
    if found is None:
        tag(
            "p",
            "This finds the least standard at every dam that meets the target, then maps the run "
            "over both standards. It takes about a minute.",
        )
        return
    tag("p", found.question)
    tag("h2", found.answer, css="answer")
    with tag("div", css="two"):
        Picture(found.response, "The mean run against the standard, with the least that suffices")
        if found.surface:
            Picture(found.surface, "The mean run over both standards, with the target's contour")
    tag("p", f"Shown: {status.ran[0].in_words(but=status.ran[1:])}", css="ran")
    notes(found.notes)
