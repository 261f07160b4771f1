"""The first screen."""

import solara

from shad_abm.visualization.app.pages.watch import Playback
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.widgets.elements import card_link, link, tag
from shad_abm.visualization.app.widgets.settings import river_select

_TASKS = {
    "project": ("Project the run", "Move a slider, and see the next fifty years of fish."),
    "standard": ("Find a standard", "The least passage or survival that meets your target."),
    "river": ("Bring your own river", "Upload a spreadsheet of dams. Add a gauge and counts."),
    "lessons": ("Take a lesson", "Five questions about dams and fish, ten minutes each."),
}


@solara.component
def Home(desk: Desk) -> None:
    with tag("div", css="home"):
        with tag("div", css="welcome"):
            tag("h1", "How many fish will come back?")
            tag(
                "p",
                "Shad ABM follows shad and river herring up a river, past its dams and back to "
                "sea, year after year. Use it to see what a fishway, a screen or a removal would "
                "do for the run, and to put the answer in a report.",
                css="lede",
            )
            with tag("div", css="tasks"):
                for page, (title, about) in _TASKS.items():
                    card_link(title, about, page)
        with tag("section", css="card"):
            with tag("div", css="bar spread"):
                river_select(desk)
                link("Change the dams and watch", "watch")
            Playback(desk.work, in_full=False)
