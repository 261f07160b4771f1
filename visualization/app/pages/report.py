"""The page "Report": all the work as one document, and the files that repeat it."""

from collections.abc import Callable, Iterator
from functools import partial

import solara

from shad_abm import InputError
from shad_abm.findings.labels import capitalized
from shad_abm.visualization.app.pages import companions, compare, fit, plan, standard
from shad_abm.visualization.app.state.asking import Ask, of_work
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.reporting import report_files
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import Button, heading, tag
from shad_abm.visualization.app.widgets.fields import Control, entered, form
from shad_abm.visualization.app.widgets.results import Progress, is_current

_PAGE, _CONTENTS, _PROJECTION = "report", "contents", "projection"
_HEADING = [
    Control("title", "Title", instead="Made from the results"),
    Control("author", "Prepared by"),
    Control("project", "Project number", help="Such as its FERC docket."),
]
_DOWNLOADS = {
    "html": ("Download the report", "A web page in one file, to read, send or print."),
    "docx": ("Download for Word", "The same report, to edit."),
    "zip": (
        "Download all the files",
        "Both reports, every table and input, and the commands that repeat them.",
    ),
}
# In the report's order, by the first word of an answer's key.
_ASKS: dict[str, Callable[[Work], Ask]] = {
    "fit": fit.ask,
    "compare": compare.ask,
    "standard": standard.ask,
    "map": standard.ask_for_map,
    "plan": plan.ask,
} | {page: partial(companions.ask, page=page) for page in companions.MODELS}


def _sections(work: Work) -> dict[str, Control]:
    """A box to tick for each result. Another model's is left out until it is asked for."""
    about = f"With the present settings. {work.as_sentences()}"
    found = {
        _PROJECTION: Control(_PROJECTION, f"{work.river.name}: the projected run", True, about)
    }
    for kind, ask in _ASKS.items():
        for key, each in work.answers.items():
            if key.partition(" ")[0] == kind:
                asked = partial(standard.ask, key=key) if kind == "standard" else ask
                earlier = "Run with earlier settings. " * (not is_current(each, asked, work))
                about = earlier + capitalized(" ".join(map(said, each.story.answer[:1])))
                found[key] = Control(key, each.story.title, "/" not in key, about)
    return found


def _made(work: Work, suffix: str) -> Iterator[bytes]:
    ticked = [key for key, on in entered(work, _CONTENTS, _sections(work).values()).items() if on]
    if not ticked:
        raise InputError("Tick at least one result.")
    ticked.sort(key=lambda key: key != "fit")  # The others start from it.
    studies = [work.answers.get(key) or of_work("run", work) for key in ticked]
    heading = {name: text for name, text in entered(work, _PAGE, _HEADING).items() if text}
    yield report_files(studies, heading, None if suffix == "zip" else suffix)


@solara.component
def Report(desk: Desk) -> None:
    job = desk.jobs["report"]
    status = job.status

    def download(suffix: str) -> None:
        name = "report-files.zip" if suffix == "zip" else f"report.{suffix}"
        job.start(suffix, partial(_made, desk.work, suffix), partial(desk.hand_over, name))

    def delete(key: str) -> None:
        desk.change(lambda now: now.answered(key, None), "Deleted. Undo brings it back.")

    heading(
        "Report", "Everything that you have run, with its methods and settings, in one document."
    )
    with tag("div", css="stack narrow"):
        with tag("section", css="card"):
            tag("h2", "What goes in")
            with tag("ul", css="rows contents"):
                for key, box in _sections(desk.work).items():
                    with tag("li").key(f"section {key}"):
                        form(desk, _CONTENTS, [box])
                        if key != _PROJECTION:
                            Button(
                                "Delete",
                                partial(delete, key),
                                "quiet",
                                label=f"Delete: {box.label}",
                            )
            tag(
                "p",
                "A fit, a comparison, a standard or a plan is listed here once you run it.",
                css="soft",
            )
        with tag("section", css="card"):
            tag("h2", "Its first page")
            with tag("div", css="fields"):
                form(desk, _PAGE, _HEADING)
        with tag("section", css="card"):
            with tag("div", css="fields downloads"):
                for suffix, (words, about) in _DOWNLOADS.items():
                    with tag("div"):
                        Button(words, partial(download, suffix), "main" * (suffix == "html"))
                        tag("small", about)
            with tag("div", css="working"):
                if status.running:
                    Progress(job)
                    Button("Cancel", job.cancel, css="quiet")
                elif status.problem:
                    tag("span", said(status.problem), css="problem", role="alert")
        with tag("div", css="bar"):
            told = "Started afresh. Undo brings your work back."
            Button("Clear all my work", lambda: desk.change(lambda _: Work(), told), css="quiet")
