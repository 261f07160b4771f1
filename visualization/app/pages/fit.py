"""The page "Fit to counts"."""

from collections.abc import Iterator
from typing import Any

import solara

import shad_abm
from shad_abm.visualization.app.state import templates
from shad_abm.visualization.app.state.answers import Answer
from shad_abm.visualization.app.state.asking import Ask, File, answer, of_work, river_argument
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.uploads import file_name
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import Button, heading, tag
from shad_abm.visualization.app.widgets.fields import READING, Control, entered, form, upload_slot
from shad_abm.visualization.app.widgets.results import AnswerView, study
from shad_abm.visualization.app.widgets.settings import Dials, control

_PAGE = "fit"
_TABLES = {
    "counts": ("Upload counts", "Fish counted at dams, by year, week or day. CSV or Excel."),
    "ages": ("Upload ages", "The ages of sampled fish, if you have them. CSV or Excel."),
}
_ASKED = [
    Control("leave_out", "Years to leave out", instead="Such as 2005-2006, 2011"),
    Control("ahead", "Forecast", 5, span=(0, 20, 1), unit="years"),
    Control("hindcast", "Test it on past years", False, "Forecasts each from those before. Slow."),
]
_OF_COUNTS = [
    Control("dam", "Dam", help="The one to read, or the dam of a table that names none."),
    Control("column", "Column", help="The heading of the one column to read."),
    Control("year", "Year", help="For a table that gives none."),
    *READING.values(),
]


def _reading(work: Work) -> dict[str, Any]:
    given = {name: text for name, text in entered(work, _PAGE, _OF_COUNTS).items() if text}
    return given | ({"year": int(given["year"])} if given.get("year", "").isdecimal() else {})


def ask(work: Work) -> Ask:
    asked, reading = entered(work, _PAGE, _ASKED), _reading(work)
    asked |= {"leave_out": asked["leave_out"] or None, "dam": reading.pop("dam", None)}
    found = of_work("fit", work.unfitted, **asked, reading=reading or None)
    for role in _TABLES:
        found = found.given(role, work.uploads.get(role))
    return found


def _to_read(work: Work, role: str) -> Ask:
    upload, (river, files) = work.uploads[role], river_argument(work)
    path, fish = (
        File(f"{role}/{file_name(upload)}"),
        shad_abm.load_species(work.settings.species).fish,
    )
    arguments = {"species": fish, "river": river, **(_reading(work) if role == "counts" else {})}
    return Ask("counts", files | {path: upload.content}, path, arguments)


@solara.component
def AsRead(desk: Desk, role: str) -> None:
    """What an uploaded table holds, or its reader's refusal."""
    job, asked = desk.jobs[f"reading {role}"], _to_read(desk.work, role)

    def read() -> Iterator[Answer]:
        yield answer(asked)

    def start() -> None:
        if job.status.asked != asked.fingerprint:
            job.start(asked.fingerprint, read)

    solara.use_effect(start, [asked.fingerprint])
    status = job.status
    with tag("div", css="as-read"):
        if status.problem:
            tag("p", said(status.problem), css="problem", role="alert")
        elif status.result is None or status.result.asked != asked.fingerprint:
            tag("p", f"Reading the {role}…", css="soft")
        else:
            unfolded = {} if "fit" in desk.work.answers else {"open": True}
            with tag("details", css="card", **unfolded).key(f"as read {unfolded}"):
                tag("summary", f"The {role}, as they were read")
                AnswerView(status.result, css="")


@solara.component
def Fit(desk: Desk) -> None:
    work = desk.work
    given = [role for role in _TABLES if role in work.uploads]
    dials = Dials(
        work.unfitted,
        lambda label, value: desk.change(lambda now: now.as_counted({label: value()})),
    )
    heading("Fit to counts", "Tune the model to the fish that were counted on your river.")
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            for role, (label, about) in _TABLES.items():
                upload_slot(desk, role, label, about)
            Button(
                "Download a table to fill in",
                lambda: desk.hand_over(*templates.counts(desk.work)),
                css="quiet",
            )
            tag("h2", "The river while it was counted")
            tag(
                "small", "Your best guess. The fit starts from it, and says what the counts change."
            )
            for name in ("upstream", "downstream"):
                control(dials, name)
            tag("p", work.unfitted.as_sentences(), css="ran")
            form(desk, _PAGE, _ASKED)
            with tag("details", open=bool(given and desk.jobs["reading counts"].status.problem)):
                tag("summary", "If the counts could be read in two ways")
                form(desk, _PAGE, _OF_COUNTS)
        with tag("div", css="stack"):
            with tag("div", css="card bar spread in-use", hidden="fit" not in work.answers):
                if work.fit:
                    tag(
                        "p",
                        "Every page starts from this fit. A rate that you set replaces it.",
                    )
                    Button("Stop using the fit", lambda: desk.change(lambda now: now.unfitted))
                else:
                    tag("p", "The other pages do not use this fit.")
                    Button("Use the fit", lambda: desk.change(Work.fitted))
            study(
                desk,
                "fit",
                ask,
                "Fit the model",
                ready=bool(given),
                about="Upload counts, ages or both. The fit estimates habitat, survival at sea and "
                "passage, says which of them your counts can tell, and forecasts the next counts.",
            )
            for role in given:
                AsRead(desk, role).key(f"reading {role}")
