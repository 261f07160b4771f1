"""The page "Plan for a budget"."""

import solara

from shad_abm import InputError
from shad_abm.visualization.app.state import templates
from shad_abm.visualization.app.state.asking import Ask, of_work
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import Button, heading, tag
from shad_abm.visualization.app.widgets.fields import READING, Control, entered, form, upload_slot
from shad_abm.visualization.app.widgets.results import study
from shad_abm.visualization.app.widgets.settings import goals, more_settings, standards

_PAGE, _MEASURES = "plan", "measures"
_SELDOM = [
    Control("energy_cap_mwh", "Most energy to lose, MWh a year", instead="No limit"),
    Control(
        "energy_price",
        "Price of lost energy",
        help="What losing 1 MWh every year adds to a plan's cost.",
        instead="Nothing",
    ),
    READING["sheet"],
]


def _controls(work: Work) -> list[Control]:
    about = "In the unit of your costs. Put semicolons between several."
    aims = goals(work) | {"habitat": "The habitat that fish can reach"}
    return [
        Control("budget", "Budget", help=about, instead="Such as 5M; 10M; 20M"),
        Control("goal", "Make the most of", "run", options=aims),
    ]


def ask(work: Work) -> Ask:
    asked = {k: v or None for k, v in entered(work, _PAGE, [*_controls(work), *_SELDOM]).items()}
    if _MEASURES not in work.uploads or not asked["budget"]:
        raise InputError("Upload a table of measures, and type a budget.")
    asked["measures_sheet"] = asked.pop("sheet")
    return of_work("plan", work, **asked).given(_MEASURES, work.uploads[_MEASURES])


@solara.component
def Plan(desk: Desk) -> None:
    heading("Plan for a budget", "Which measures, at which dams, give the most fish for the money?")
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            about = "A row for each: its dam, its cost and the rates that it gives. CSV or Excel."
            upload_slot(desk, _MEASURES, "Upload measures", about)
            Button(
                "Download a table to fill in",
                lambda: desk.hand_over(*templates.measures(desk.work)),
                css="quiet",
            )
            form(desk, _PAGE, _controls(desk.work))
            today = f"Today, unless your table says otherwise: {desk.work.as_sentences()}"
            tag("p", today, css="ran")
            with tag("details"):
                tag("summary", "Change these rates")
                standards(desk)
            with tag("details"):
                tag("summary", "Energy, and the worksheet")
                form(desk, _PAGE, _SELDOM)
            more_settings(desk)
        with tag("div", css="stack"):
            study(
                desk,
                _PAGE,
                ask,
                "Find the best plan",
                ready=_MEASURES in desk.work.uploads,
                about="Upload the measures on offer, and type a budget. The search chooses at most "
                "one measure at each dam, and shows what the next best plan would give.",
            )
