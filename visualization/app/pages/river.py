"""The page "River and species": a built-in river or the user's own, and its temperatures."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import solara

import shad_abm
from shad_abm import InputError
from shad_abm.common.notes import Gravity, as_note
from shad_abm.common.plain import counted
from shad_abm.visualization.app.state import importing, templates
from shad_abm.visualization.app.state.charts import BLUE, Axis, Chart, Mark, Reading, line
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.importing import ANSWERS, TABLE, Draft
from shad_abm.visualization.app.state.uploads import read_upload
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Upload, Work
from shad_abm.visualization.app.widgets.elements import (
    Button,
    grave_notes,
    heading,
    link,
    notes,
    table,
    tag,
)
from shad_abm.visualization.app.widgets.fields import READING, Control, chooser, form
from shad_abm.visualization.app.widgets.results import ChartView
from shad_abm.visualization.app.widgets.settings import (
    left_behind,
    river_select,
    scenario_select,
    species_select,
)

_OF_A_GAUGE = [
    Control("site", "Site", help="Its number, in a file of several."),
    Control("column", "Column", help="The heading of the water temperature."),
    Control("unit", "Unit", options={"": "As the file says", "C": "Celsius", "F": "Fahrenheit"}),
    READING["date_order"],
    Control(
        "century", "Century", options={"": "As the file says", "1900": "1900s", "2000": "2000s"}
    ),
    READING["sheet"],
]


@solara.component
def RiverPage(desk: Desk) -> None:
    river = desk.work.river
    dams = sum(barrier.kind == "dam" for barrier in river.barriers.values())
    heading("River and species", "Start from a built-in river, or bring your own.")
    with tag("div", css="stack narrow"):
        with tag("section", css="card"):
            with tag("div", css="fields"):
                river_select(desk)
                species_select(desk)
                scenario_select(desk)
            tag(
                "p",
                f"The {river.name} has {counted(dams, 'dam')} and "
                f"{counted(len(river.units), 'area')} of spawning habitat. ",
                link("Set the rates at its dams", "dams"),
                ".",
            )
            grave_notes(river.assumptions)
            notes(river.assumptions, "What its description assumes")
        OwnRiver(desk)
        Gauge(desk)


@solara.component
def OwnRiver(desk: Desk) -> None:
    work = desk.work
    upload, answers = work.uploads.get(TABLE), work.forms.get(ANSWERS, {})
    draft: Draft | None = solara.use_memo(
        lambda: upload and importing.draft_of(upload, answers), [upload, answers]
    )

    def take(upload: Upload) -> None:
        if upload.name.lower().endswith(".toml"):
            text, warnings = importing.river_file(upload)
            told = " ".join(
                [f"Opened {upload.name}.", *map(said, warnings), left_behind(desk.work)]
            )
            desk.change(lambda now: importing.moved_to(now, text), told)
            return
        first = importing.draft_of(upload, {})
        if first.refusal and not first.questions:
            raise InputError(first.refusal)
        desk.change(lambda now: importing.drafting(now, upload))

    with tag("section", css="card"):
        tag("h2", "Your own river")
        tag(
            "p",
            "Upload a spreadsheet with a row for each dam: its name, its river km and the habitat "
            "above it. Passage and survival may be there too.",
            css="soft",
        )
        chooser(desk, "Upload a table of dams", "CSV, Excel, or a river file (.toml).", take)
        Button("Download an example", partial(desk.hand_over, *templates.DAMS), css="quiet")
        with tag("div", css="draft"):
            if upload is not None and draft is not None:
                _settle(desk, upload, draft)


def _settle(desk: Desk, upload: Upload, draft: Draft) -> None:
    tag("h3", f"Check what {upload.name} leaves open")
    tag("p", said(draft.refusal), css="problem", role="alert", hidden=not draft.refusal)
    with tag("div", css="fields"):
        form(desk, ANSWERS, [Control(**field) for field in draft.fields])
    with tag("div").key("what was read"):
        assumed = draft.river.assumptions if draft.river else ()
        grave_notes([*assumed, *(as_note(w).but(gravity=Gravity.GRAVE) for w in draft.warnings)])
        if draft.river is not None:
            table(importing.as_read(draft.river))
            notes(draft.river.assumptions, "All that is assumed")

    def use() -> None:
        told = f"Now on the {draft.river.name}. {left_behind(desk.work)}"  # type: ignore[union-attr]
        desk.change(lambda now: importing.moved_to(now, draft.text), told)

    in_use = draft.text == desk.work.river_file
    with tag("div", css="bar").key("use it"):
        words = "This river is in use" if in_use else "Use this river"
        Button(words, use, css="main", disabled=in_use or draft.river is None)
        if in_use:
            Button(
                "Download its river file",
                partial(desk.hand_over, "river.toml", draft.text.encode()),
            )
        Button(
            "Put the table away",
            lambda: desk.change(lambda now: importing.drafting(now, None)),
            css="quiet",
        )


def _with_gauge(upload: Upload, how: dict[str, Any], work: Work) -> Work:
    options = {key: int(text) if key == "century" else text for key, text in how.items() if text}

    def read(path: Path) -> dict[str, Any]:
        asked: Any = shad_abm.prepare(work.river, None, {"temperature": {**options, "file": path}})
        return asked.settings.temperature.stored()

    record, warnings = read_upload(upload, read)
    told = list(dict.fromkeys([*record["notes"], *warnings]))
    return replace(work, gauge=record | {"notes": told})


def _record_chart(work: Work) -> Chart:
    months = work.settings.temperature.series_c().resample("MS").mean()
    years = (months.index.year + (months.index.month - 0.5) / 12).tolist()
    readings = [
        Reading(round(year, 2), f"{month:%B %Y}", [(BLUE, "Mean", f"{c:.1f} °C")])
        for year, (month, c) in zip(years, months.items(), strict=True)
        if c == c
    ]
    x = Axis("", int(years[0]), int(years[-1]) + 1, "plain")
    y = Axis("Monthly mean, °C", min(0, months.min()), months.max() + 1)
    return Chart("", x, y, [Mark("line", "", BLUE, [line(years, months)])], readings)


@solara.component
def Gauge(desk: Desk) -> None:
    """Only the record is kept with the work. The file stays here, to be read in another way."""
    upload, keep = solara.use_state(None)
    how, keep_how = solara.use_state(dict[str, Any]())
    work = desk.work
    chart = solara.use_memo(lambda: work.gauge and _record_chart(work), [work.gauge])

    def read(upload: Any, how: dict[str, Any]) -> None:
        keep(upload)
        keep_how(how)
        desk.change(partial(_with_gauge, upload, how))

    with tag("section", css="card"):
        tag("h2", "Water temperature")
        tag(
            "p",
            "Temperature decides when fish arrive and spawn. A gauge record takes the place of "
            "the river's usual temperatures.",
            css="soft",
        )
        about = "A USGS download, a logger's export or a table."
        chooser(desk, "Upload a gauge record", about, lambda upload: read(upload, {}))
        with tag("div", css="gauge"):
            if work.gauge and chart:
                with tag("p", css="held"):
                    tag("span", f"Temperatures are fitted to {work.gauge['name']}.")
                    forget = partial(desk.change, lambda now: replace(now.unfitted, gauge=None))
                    Button("Use the river's own", forget, css="quiet")
                ChartView(chart, "The gauge record", tall=160)
                notes(work.gauge["notes"], "How the record was read")
        with tag("details", hidden=upload is None, open=upload is not None and not work.gauge):
            tag("summary", "If the file could be read in two ways")
            with tag("div", css="fields"):
                for each in _OF_A_GAUGE:
                    each.show(
                        each.read(how.get(each.name)),
                        lambda text, name=each.name: read(upload, how | {name: text}),  # type: ignore[misc]
                    )
