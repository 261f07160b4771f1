"""The page "Project the run"."""

import solara

from shad_abm.visualization.app.state.asking import scenario_file
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.widgets.elements import Button, heading, link, tag
from shad_abm.visualization.app.widgets.fields import Control, entered, form
from shad_abm.visualization.app.widgets.projection import (
    Details,
    KeepOption,
    LiveRun,
    use_projection,
)
from shad_abm.visualization.app.widgets.settings import (
    more_settings,
    river_select,
    scenario_select,
    standards,
    target_field,
)

_PAGE, _NOTHING = "project", " "  # No option can have that name.


@solara.component
def Project(desk: Desk) -> None:
    work, job = desk.work, desk.jobs["projection"]
    options = {name: name for name in work.options} | {_NOTHING: "Nothing"}
    against = [Control("against", "Set against", next(iter(options)), options=options)]
    name = entered(work, _PAGE, against)["against"]
    use_projection(job, work, work.under(name) if name in work.options else None, f"“{name}”")

    heading("Project the run", "How many fish return each year, if the dams perform like this?")
    with tag("div", css="bench"):
        with tag("div", css="card controls"):
            river_select(desk)
            scenario_select(desk)
            standards(desk)
            target_field(desk)
            more_settings(desk)
        with tag("div", css="stack"):
            LiveRun(job)
            with tag("div", css="card bar spread"):
                KeepOption(desk)
                if work.options:
                    form(desk, _PAGE, against)
            Details(job)
            with tag("div", css="bar"):
                link("Put this in a report", "report", css="button")
                # A fit is a folder of its own, which only the report's files can carry.
                if not work.fit:
                    Button(
                        "Download as a scenario file",
                        lambda: desk.hand_over("scenario.toml", scenario_file(desk.work)),
                    )
