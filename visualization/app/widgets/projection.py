"""A projection that follows the settings, on whichever page has them."""

from functools import partial

import solara

from shad_abm import InputError
from shad_abm.common.plain import fish, percent
from shad_abm.findings.labels import late_years
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.jobs import Job
from shad_abm.visualization.app.state.projecting import (
    Projected,
    detail_charts,
    key_of,
    projections,
    run_chart,
)
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Work
from shad_abm.visualization.app.widgets.elements import Button, grave_notes, notes, table, tag
from shad_abm.visualization.app.widgets.fields import Field
from shad_abm.visualization.app.widgets.results import ChartView, Progress


def use_projection(job: Job, work: Work, other: Work | None = None, name: str = "") -> None:
    """Project again whenever the settings change."""
    asked = (key_of(work), other and key_of(other), name)

    def start() -> None:
        if job.status.asked is None or job.status.asked[0] != asked:
            run = partial(projections, work, other, name)
            job.start((asked, run), run)

    solara.use_effect(start, [asked])


def figure(value: str, words: str, css: str = "", more: str = "") -> None:
    """A phone leaves out `more`."""
    tag("div", tag("b", value, css=css), tag("span", words), tag("small", more), css="tile")


def _against(shown: Projected) -> None:
    if shown.other is None:
        return
    base = f"against {shown.other.name}"
    its = f"The other gives {fish(shown.other.projection.summary['spawners']['mean'])}."
    if key_of(shown.work) == key_of(shown.other.work):
        figure("0", base, "against", its)
        return
    try:
        gap, _, interval = shown.projection.difference_from(shown.other.projection).partition(" ")
        figure(gap, base, "against", f"95% interval: {interval.strip('()')}. {its}")
    except InputError:
        figure("?", base, "against", f"{its} One replicate cannot test a difference.")


def headline(shown: Projected) -> None:
    summary = shown.projection.summary
    run, when = summary["spawners"], late_years(summary)
    spread = f"95% of years have {fish(run['low'])} to {fish(run['high'])}"
    if "median" in run:
        spread += f", and the median is {fish(run['median'])}"
    figure(fish(run["mean"]), f"fish a year at the mouth in {when}", "mean", spread)
    if summary["target"] is not None:
        figure(
            percent(summary["p_target"]), f"of years meet the target of {summary['target']:,.0f}"
        )
    _against(shown)


@solara.component
def Working(job: Job) -> None:
    """It keeps its height, so that the page does not jump while a slider moves."""
    status = job.status
    shown: Projected | None = status.result
    with tag("div", css="working", data_running=str(status.running).lower()):
        if status.running:
            Progress(job)
            Button("Cancel", job.cancel, css="quiet")
        elif status.problem:
            tag("span", said(status.problem), css="problem", role="alert")
        elif status.asked and (shown is None or key_of(shown.work) != status.asked[0][0]):
            tag("span", "Stopped before it had finished with your settings.", role="status")
            Button("Finish", lambda: job.start(status.asked, status.asked[1]), css="quiet")


def what_ran(shown: Projected) -> None:
    work = shown.work
    tag(
        "p",
        f"{work.river.name}, {work.how_run()}. {work.as_sentences()}",
        css="ran",
    )


@solara.component
def LiveRun(job: Job, tall: int = 300) -> None:
    shown: Projected | None = job.status.result
    chart = solara.use_memo(lambda: shown and run_chart(shown), [shown])
    with tag("section", css="card live"):
        grave_notes(shown.projection.notes if shown else ())
        with tag("div", css="tiles", aria_live="polite"):
            if shown is not None:
                headline(shown)
        Working(job)
        if shown is not None and chart:
            ChartView(chart, tall=tall)
            what_ran(shown)


@solara.component
def Details(job: Job) -> None:
    shown: Projected | None = job.status.result
    with tag("section", css="card", hidden=shown is None):
        if shown is not None:
            with tag("div", css="panels"):
                for chart in detail_charts(shown.projection).values():
                    ChartView(chart)
            if (at_the_dams := shown.projection.at_the_dams).rows:
                table(at_the_dams)
            notes(shown.projection.notes)


@solara.component
def KeepOption(desk: Desk) -> None:
    name = solara.use_reactive("")

    def keep() -> None:
        called = name.peek().strip() or f"Option {len(desk.work.options) + 1}"
        told = f"Kept as “{called}”. Change the settings and keep another, then compare them."
        if desk.change(lambda work: work.keeping(called), told):
            name.set("")

    with tag("div", css="bar keep"):
        Field("text", "Name these settings", name.value, name.set, instead="Such as “Today”")
        Button("Keep as an option", keep)
