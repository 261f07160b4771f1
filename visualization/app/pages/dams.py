"""The page "Dams": every dam's rates in one table."""

from collections.abc import Callable, Mapping
from typing import Any

import solara

from shad_abm.visualization.app.state import dam_table
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.work import AT_DAMS
from shad_abm.visualization.app.widgets.elements import Button, heading, tag
from shad_abm.visualization.app.widgets.projection import KeepOption, LiveRun, use_projection
from shad_abm.visualization.app.widgets.settings import files_rates


@solara.component_vue("../widgets/dams.vue", vuetify=False)
def _Table(
    headings: list[str],
    rows: list[dict[str, Any]],
    heard: float,
    event_commit: Callable[[Any], None],
    event_removal: Callable[[Any], None],
) -> None: ...


@solara.component
def Dams(desk: Desk) -> None:
    work, job = desk.work, desk.jobs["projection"]
    heard, hear = solara.use_state(0.0)
    use_projection(job, work)

    def commit(sent: Mapping[str, Any]) -> None:
        desk.change(lambda now: dam_table.typed(now, str(sent["label"]), str(sent["value"])))
        hear(sent["mark"])

    def removal(sent: Mapping[str, Any]) -> None:
        desk.change(lambda now: dam_table.removing(now, str(sent["dam"]), bool(sent["out"])))

    heading(
        "Dams",
        "Type a rate for every dam, or for one. An empty box shows, in grey, the rate that holds.",
    )
    with tag("div", css="beside"):
        with tag("section", css="card"):
            _Table(
                headings=dam_table.headings(work),
                rows=dam_table.rows(work),
                heard=heard,
                event_commit=commit,
                event_removal=removal,
            )
            with tag("div", css="aside-note"):
                files_rates(desk)
                Button(
                    "Clear the table",
                    lambda: desk.change(lambda now: now.without((*AT_DAMS, "remove"))),
                    css="quiet",
                )
        with tag("div", css="stack stays"):
            LiveRun(job, tall=200)
            with tag("div", css="card"):
                KeepOption(desk)
