"""The page "Lessons". Each has settings of its own, and leaves the user's alone."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

import solara

from shad_abm.visualization.app.choices import Choices
from shad_abm.visualization.app.controls import SLIDERS, Desk, Problem, count, slider
from shad_abm.visualization.app.jobs import JobBar, use_jobs
from shad_abm.visualization.app.project import Results, project, use_projection
from shad_abm.visualization.app.widgets import Field, button, tag

LESSONS = tomllib.loads(Path(__file__).with_name("lessons.toml").read_text("utf-8"))["lessons"]


def preset(lesson: dict[str, Any]) -> Choices:
    usual = Choices()
    replicates = lesson.get("replicates", usual.replicates)
    return replace(usual, values={**usual.values, **lesson["preset"]}, replicates=replicates)


@solara.component
def Lessons() -> None:
    number = solara.use_reactive(0)
    Lesson(number).key(f"lesson {number.value}")


@solara.component
def Lesson(number: solara.Reactive[int]) -> None:
    lesson = LESSONS[number.value]
    desk: Desk = solara.use_memo(lambda: Desk(preset(lesson)), [])
    (job, start), choices = use_jobs(2), desk.choices.value
    use_projection(start, preset(lesson))
    moved = choices != preset(lesson)
    solara.use_effect(lambda: job.start(choices, project) if moved else job.cancel(), [choices])
    current = job if moved else start
    shown = current.status.result or start.status.result
    with tag("div", css="body"):
        with tag("aside"):
            Field(
                kind="select",
                label="Lesson",
                value=str(number.value),
                options=[[str(i), f"{i + 1}. {each['name']}"] for i, each in enumerate(LESSONS)],
                event_commit=lambda text: number.set(int(text)),
            )
            tag("h2", "Try this")
            tag("p", lesson["task"])
            for name in lesson["controls"]:
                (slider if name in SLIDERS else count)(desk, name)
            button("Start again", lambda: desk.change(lambda _: preset(lesson)))
            tag("details", tag("summary", "Why?"), tag("p", lesson["explanation"]))
        with tag("main"):
            tag("h2", lesson["question"])
            Problem(desk)
            JobBar(current, choices, lambda: current.start(choices, project))
            if shown is not None:
                Results(shown, start.status.result if moved else None)
