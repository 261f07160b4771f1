"""Results on a page: charts, a study's answer, and the bar that starts and cancels it."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import solara

from shad_abm import InputError
from shad_abm.visualization.app.state.answers import Answer
from shad_abm.visualization.app.state.asking import Ask, answer
from shad_abm.visualization.app.state.charts import Chart
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.jobs import Job
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import (
    Button,
    Picture,
    grave_notes,
    link,
    notes,
    table,
    tag,
)

_ROWS_SHOWN, _PANELS_SHOWN = 12, 6


@solara.component_vue("chart.vue", vuetify=False)
def _Chart(chart: dict[str, Any], words: str, tall: int) -> None: ...


@solara.component
def ChartView(chart: Chart, words: str = "", tall: int = 280) -> Any:
    return _Chart(chart=asdict(chart), words=words, tall=tall)


@solara.component
def Progress(job: Job) -> Any:
    share = job.share_done.value
    return tag("progress", aria_label="Progress", **({"value": share} if share else {}))


@solara.component
def JobBar(
    job: Job, words: str, start: Callable[[], None], ready: bool, about: str, css: str
) -> None:
    """One button starts and cancels, so that it keeps the keyboard's focus."""
    status = job.status
    with tag("div", css="job" + " card" * bool(about)):
        with tag("div", css="bar"):
            if status.running:
                Button("Cancel", job.cancel)
                Progress(job)
            else:
                Button(words, start, css=css, disabled=not ready)
                tag("p", about, css="soft", hidden=not about)
        if status.problem:
            tag("p", said(status.problem), css="problem", role="alert")


def start_study(desk: Desk, job: Job, key: str, ask: Callable[[Work], Ask]) -> None:
    """Run it on the work as it is now, and keep its answer under `key`."""
    began = desk.work

    def work() -> Iterable[Answer]:
        yield answer(ask(began))

    def keep(found: Answer) -> None:
        def with_it(now: Work) -> Work:
            if "/" not in key and now.river is not began.river:
                raise InputError(f"“{found.story.title}” was dropped, since the river changed.")
            return now.answered(key, found)

        desk.change(with_it)

    job.start(key, work, keep)


def is_current(found: Answer, ask: Callable[[Work], Ask], work: Work) -> bool:
    try:
        return found.asked == ask(work).fingerprint
    except InputError:
        return False


def study(
    desk: Desk,
    key: str,
    ask: Callable[[Work], Ask],
    words: str,
    ready: bool = True,
    about: str = "",
    css: str = "main",
) -> None:
    """The button that runs a study, and its latest answer. Until then `about` says what it does."""
    job, found = desk.jobs[key.partition(" ")[0]], desk.work.answers.get(key)
    start = partial(start_study, desk, job, key, ask)
    JobBar(job, words, start, ready, about * (found is None), css).key(f"{words} bar")
    with tag("div").key(f"{words} answer"):
        if found is not None:
            stale = not is_current(found, ask, desk.work)
            tag(
                "p",
                "You have changed something since this was run. It shows the earlier settings.",
                css="caution stale",
                role="status",
                hidden=not stale,
            )
            AnswerView(found)
            with tag("div", css="bar after"):
                if "/" not in key:
                    link("Put this in a report", "report", css="button")
                name = f"{found.command[0]}.zip"
                Button("Download its tables and figures", lambda: desk.hand_over(name, found.zip))


@solara.component
def AnswerView(found: Answer, css: str = "card result") -> None:
    story = found.story
    with tag("section", css=css):
        tag("h2", story.title)
        for sentence in (story.question, *story.reading):
            tag("p", said(sentence), css="soft")
        grave_notes(story.lead)
        main = next((each for each in story.answer if any(map(str.isdigit, each))), None)
        for sentence in story.answer:
            tag("p", said(sentence), css="answer" + " first" * (sentence is main))
        for drawing in found.drawings:
            with tag("details" if len(drawing.charts) > _PANELS_SHOWN else "figure"):
                if len(drawing.charts) > _PANELS_SHOWN:
                    tag("summary", said(drawing.caption))
                with tag("div", css="panels"):
                    for chart in drawing.charts:
                        ChartView(chart, said(drawing.caption))
                    if drawing.picture:
                        with tag("div", css="scrolls picture", tabindex=0):
                            Picture(drawing.picture, drawing.caption)
                if len(drawing.charts) <= _PANELS_SHOWN:
                    tag("figcaption", said(drawing.caption))
        for shown in story.tables:
            if len(shown.rows) > _ROWS_SHOWN:
                tag(
                    "details",
                    tag("summary", said(shown.caption)),
                    table(replace(shown, caption="")),
                )
            elif shown.rows:
                table(shown)
        notes(story.notes)
