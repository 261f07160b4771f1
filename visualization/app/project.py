"""The page "Project the run"."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import solara

import shad_abm
from shad_abm.common.plain import fish, percent
from shad_abm.common.progress import progress_bar
from shad_abm.experiment.estimates import estimate
from shad_abm.experiment.goal import RUN, Goal
from shad_abm.experiment.replicates import Batch, Study
from shad_abm.findings.differences import with_interval
from shad_abm.findings.findings import Shown
from shad_abm.findings.labels import late_years
from shad_abm.findings.late_means import means_of
from shad_abm.findings.run_words import dams_table
from shad_abm.questions.run.projection import Projection
from shad_abm.questions.run.summary import Summarizer
from shad_abm.simulation.history import LAST_YEARS, History
from shad_abm.visualization.app.choices import Choices
from shad_abm.visualization.app.downloads import zipped
from shad_abm.visualization.app.jobs import Job, JobBar
from shad_abm.visualization.app.widgets import Picture, button, notes, picture, table, tag
from shad_abm.visualization.figures.projection import plot_ages, plot_losses, plot_units
from shad_abm.visualization.figures.run import plot_run
from shad_abm.visualization.figures.style import legend_below

_SHOW_AFTER_S = 1.5


@dataclass(frozen=True, eq=False)
class Projected:
    choices: Choices  # with the replicates that have finished
    projection: Projection
    charts: list[str]


def project(choices: Choices) -> Iterator[Projected]:
    """The projection so far, now and then, and at last the whole."""
    study = Study(choices.request, choices.seed, choices.replicates)
    done: list[History] = []
    show_at = time.monotonic() + _SHOW_AFTER_S
    with progress_bar("Replicates", choices.replicates, show=False) as advance:
        for replicate in range(choices.replicates):
            done.append(study.world(replicate).log)
            advance(1)
            # Drawing takes a second, so it is not worth doing when the end is near.
            worthwhile = time.monotonic() > show_at and len(done) < 0.6 * choices.replicates
            if worthwhile or len(done) == choices.replicates:
                yield _projected(replace(choices, replicates=len(done)), History.joined(done))
                show_at = time.monotonic() + 2 * _SHOW_AFTER_S


def _projected(choices: Choices, history: History) -> Projected:
    study = Study(choices.request, choices.seed, choices.replicates)
    summarizer = Summarizer(study)
    summarizer.add(Batch(range(study.replicates), history, {}))
    means = means_of(history, study.river)
    return Projected(
        choices,
        Projection(study, summarizer.summary(), summarizer.spawners, None),
        [picture(plot(means)) for plot in (plot_units, plot_ages, plot_losses)],
    )


def _fan(shown: Projected, pinned: Projected | None) -> str:
    figure = plot_run(shown.projection)
    if pinned is not None:
        axes, mean = figure.axes[0], pinned.projection.spawners.mean()
        axes.plot(mean, color="black", linestyle="-.", label="Pinned mean")
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * mean.max()))
        legend_below(axes)
    return picture(figure)


def _against(shown: Projected, pinned: Projected) -> str:
    now, then = (
        each.projection.spawners.iloc[:, -LAST_YEARS:].mean(axis=1) for each in (shown, pinned)
    )
    words = f"The pinned mean is {fish(then.mean())}."
    a, b = ((c.seed, c.replicates, c.settings.years) for c in (shown.choices, pinned.choices))
    if a != b or len(now) < 2:
        return f"{words} To test the difference, run both with the same seed, years and replicates."
    gap = with_interval(Goal(RUN), estimate(now - then))
    return f"{words} The difference, with its 95% interval, is {gap}."


def _results_zip(choices: Choices) -> bytes:
    same = {"scenario": choices.settings, "seed": choices.seed, "replicates": choices.replicates}
    return zipped(
        partial(shad_abm.run, choices.river, workers=1, keep_tables=False, **dict[str, Any](same))
    )


@solara.component
def Results(shown: Projected, pinned: Projected | None) -> None:
    summary: dict[str, Any] = shown.projection.summary
    run, fan = summary["spawners"], solara.use_memo(lambda: _fan(shown, pinned), [shown, pinned])
    with tag("div", css="wide-beside"):
        Picture(fan, "The run by year: its mean, its range and the target")
        with tag("div"):
            tag("p", fish(run["mean"]), css="big mean")
            tag(
                "p",
                f"fish a year at the mouth, in {late_years(summary['last_year'])}; "
                f"95% of years have {fish(run['low'])} to {fish(run['high'])}.",
            )
            if summary["target"] is not None:
                tag("p", percent(summary["p_target"]), css="big")
                tag("p", f"of years meet the target of {summary['target']:,.0f}.")
            if pinned is not None and pinned is not shown:
                tag("p", _against(shown, pinned), css="against")
    tag("p", f"Shown: {shown.choices.in_words()}", css="ran shown")
    if pinned is not None:
        tag("p", f"Pinned: {pinned.choices.in_words()}", css="ran")
    with tag("div", css="three"):
        for chart, words in zip(shown.charts, ("Spawners by unit", "Ages", "Deaths"), strict=True):
            Picture(chart, words)
    if summary["dams"]:
        table(Shown(*dams_table(summary)))
    notes(summary["notes"])


def use_projection(job: Job, choices: Choices) -> None:
    """Project again whenever the choices change."""

    def start() -> None:
        if job.status.asked != choices:
            job.start(choices, project)

    solara.use_effect(start, [choices])


@solara.component
def Project(choices: Choices, job: Job, pinned: solara.Reactive[Projected | None]) -> None:
    use_projection(job, choices)
    shown: Projected | None = job.status.result
    archive = solara.use_memo(
        lambda: lambda: _results_zip(shown.choices) if shown else b"", [shown]
    )
    with tag("div", css="bar"):
        JobBar(job, choices, lambda: job.start(choices, project))
        if shown is not None:
            button("Pin to compare", lambda: pinned.set(shown), disabled=pinned.value is shown)
            if pinned.value is not None:
                button("Unpin", lambda: pinned.set(None))
            with solara.FileDownload(shown.choices.as_scenario_file, "scenario.toml"):
                button("Download scenario", lambda: None)
            with solara.FileDownload(archive, "results.zip"):
                button("Download results", lambda: None)
    if shown is not None:
        Results(shown, pinned.value)
