"""The lessons. Each has settings of its own, and leaves the user's alone."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import solara

from shad_abm import InputError
from shad_abm.common.plain import fish, percent
from shad_abm.findings import labels
from shad_abm.findings.findings import Shown
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.projecting import (
    Projected,
    count_chart,
    detail_charts,
    key_of,
    late_count,
)
from shad_abm.visualization.app.state.work import SIZES, Value, Work
from shad_abm.visualization.app.widgets.elements import (
    Button,
    card_link,
    heading,
    link,
    table,
    tag,
)
from shad_abm.visualization.app.widgets.projection import LiveRun, figure, use_projection
from shad_abm.visualization.app.widgets.results import ChartView
from shad_abm.visualization.app.widgets.settings import Dials, control

_WRITTEN = tomllib.loads(Path(__file__).with_name("lessons.toml").read_text("utf-8"))["lessons"]
LESSONS = {f"lessons/{number}": lesson for number, lesson in enumerate(_WRITTEN, 1)}
_MOST_TRIES = 8


def settings_of(work: Work, page: str) -> Work:
    """The lesson's own work, with what the student has moved."""
    lesson = LESSONS[page]
    start = Work(lesson.get("river", Work.river_name), dict(lesson["preset"]))
    moved = {k: v for k, v in work.forms.get(page, {}).items() if k in lesson["controls"]}
    try:
        return start.set(moved).check()
    except InputError:  # A link may hold anything.
        return start


@solara.component
def Contents(desk: Desk) -> None:
    heading("Lessons", "Each asks one question, and takes about ten minutes.")
    with tag("div", css="tasks wide"):
        for number, (page, lesson) in enumerate(LESSONS.items(), 1):
            card_link(f"{number}. {lesson['name']}", lesson["question"], page)


def _tried(shown: Projected, lesson: dict[str, Any]) -> dict[str, str]:
    """One row of the table of tries, by heading."""
    work, row = shown.work, {}
    for label in lesson["controls"]:
        name = label.partition(".")[0]
        if label in SIZES:
            row[label.capitalize()] = str(work.size(label))
        else:
            value = work.values.get(label, getattr(work.settings, name))
            noun = labels.varied_noun(work.river, work.settings, label)
            row[labels.capitalized(noun)] = labels.capitalized(labels.amount(name, value))
    if dam := lesson.get("counted_at"):
        row["Mean count"] = fish(late_count(shown.projection, dam))
    if lesson.get("in_time"):
        row["Passed in time"] = percent(shown.projection.summary["dams"][dam]["within_standard"])
    return row | {"Mean run": fish(shown.projection.summary["spawners"]["mean"])}


@solara.component
def Evidence(shown: Projected, page: str) -> None:
    lesson = LESSONS[page]
    with tag("section", css="card"):
        if dam := lesson.get("counted_at"):
            with tag("div", css="tiles"):
                figure(
                    fish(late_count(shown.projection, dam)),
                    "fish a year counted at the lift",
                    "count",
                )
                if lesson.get("in_time"):
                    at_it = shown.projection.summary["dams"][dam]
                    figure(percent(at_it["within_standard"]), "of arriving fish pass in time")
                if shown.other is not None:
                    figure(fish(late_count(shown.other.projection, dam)), lesson["other_count"])
            ChartView(count_chart(shown, dam), tall=200)
        else:
            ChartView(detail_charts(shown.projection)[lesson["chart"]])


@solara.component
def Lesson(desk: Desk, page: str) -> None:
    lesson, job = LESSONS[page], desk.jobs[page]
    moved = desk.work.forms.get(page, {})
    own: Work = solara.use_memo(lambda: settings_of(desk.work, page), [moved])
    against = lesson.get("against")
    use_projection(job, own, against and own.set(against["values"]), against and against["name"])
    shown: Projected | None = job.status.result
    tries: dict[str, dict[str, str]] = solara.use_memo(dict, [])
    if shown is not None and key_of(shown.work) == key_of(own):
        tries.setdefault(key_of(own), _tried(shown, lesson))

    def move(label: str, value: Callable[[], Value | None]) -> None:
        def change(now: Work) -> Work:
            settings_of(now, page).set({label: value()}).check()
            return now.entering(page, {label: value()})

        desk.change(change)

    def start_again() -> None:
        tries.clear()
        desk.change(lambda now: replace(now, forms=now.forms | {page: {}}))

    number = int(page.rpartition("/")[2])
    link("All lessons", "lessons", css="back")
    heading(lesson["question"], f"Lesson {number}: {lesson['name']}")
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            tag("h2", "Try this")
            tag("ol", *(tag("li", step) for step in lesson["steps"]), css="steps")
            for label in lesson["controls"]:
                control(Dials(own, move), label)
            Button("Start again", start_again, css="quiet")
            tag("details", tag("summary", "Why?"), tag("p", lesson["explanation"]))
            if (following := f"lessons/{number + 1}") in LESSONS:
                link("Next lesson", following, css="button")
        with tag("div", css="stack"):
            if "counted_at" in lesson and shown is not None:
                Evidence(shown, page)
            LiveRun(job, tall=200 if "counted_at" in lesson else 280).key("run")
            if len(rows := list(tries.values())[-_MOST_TRIES:]) > 1:
                with tag("section", css="card tries").key("tries"):
                    cells = [list(row.values()) for row in rows]
                    table(Shown("What you have tried", list(rows[0]), cells, 0))
            if "chart" in lesson and shown is not None:
                Evidence(shown, page).key("chart")
