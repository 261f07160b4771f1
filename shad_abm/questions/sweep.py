"""`sweep`: the run over a grid or a sample of parameters."""

import csv
import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.csv

from shad_abm.common.errors import InputError
from shad_abm.common.notes import caution, grave
from shad_abm.common.phrases import Phrase, Setting, give
from shad_abm.common.plain import counted, fish, listed, percent
from shad_abm.experiment.axes import MOST_POINTS
from shad_abm.experiment.design import Design, prepare_space
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.results import PARTS
from shad_abm.experiment.resuming import parts_to_do
from shad_abm.experiment.runs import Measure, outcome, runs_a_task
from shad_abm.experiment.store import FAILED, SUMMARY, Store
from shad_abm.experiment.sweeping import fill, is_corrected, write_summary
from shad_abm.findings.axis_words import AxisWords
from shad_abm.findings.cautions import CORRECTED_NOTE
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, write_words_and_figures
from shad_abm.findings.labels import capitalized, columns, late_years
from shad_abm.findings.works_tables import ENERGY_HEADINGS, mwh, share
from shad_abm.parameters.declare import whole_in
from shad_abm.questions.setup import How, Job, about, question, title
from shad_abm.scenario.request import RiverLike
from shad_abm.works.descent import ENERGY, ROUTES, STAGES

_MOST_UNSAVED_RUNS = 100_000
_SHOWN_POINTS = 400
_DRAWN_POINTS = 20_000


@question()
def sweep(
    river: RiverLike = None,
    *,
    samples: int | None = None,
    paired: bool | None = None,
    how: How,
    **parameters: Any,
) -> Findings:
    """Run every combination of some parameters, or a Latin hypercube sample of them.

    Each point has 100 replicates on a grid, and 1 with `samples`. With `out`, the same call
    resumes a sweep that was cut short.

    Args:
        samples: Draw this many points instead of the full grid. "0.1:1" is then a range.
        paired: Whether all points use the same random numbers. By default, on a grid only.
        **parameters: As for `run`. One that is a list, or text such as "0.1:1:0.1", is varied.

    Returns:
        Findings whose `table` has a row for each point. A run that fails is counted in
        `summary["failed"]` and named in the notes; it does not stop the others.
    """
    space = prepare_space(river, how.scenario, parameters)
    if not space.axes:
        raise InputError(
            "nothing varies.",
            remedy=Phrase("Give a list or a range, such as {}.", Setting("upstream", "0.1:1:0.1")),
        )
    samples = None if samples is None else whole_in("samples", samples, (1, MOST_POINTS))
    job = how.start(space.request, 1 if samples else 100, fewest=1, resumes=True)
    design = Design(job.study, space, samples, samples is None if paired is None else bool(paired))
    if job.how.out is None and design.runs > _MOST_UNSAVED_RUNS:
        raise InputError(
            f"{design.runs:,} runs are too many to risk unsaved.", remedy=give("out", "DIR")
        )
    design.check()

    with swept(design, outcome, job) as store:
        findings = describe(design, store)
        if job.how.out is None:
            findings.settle()
        else:
            write_words_and_figures(findings, store.draft)
    if job.how.out is not None:
        findings.folder = store.folder
    return findings


@contextmanager
def swept(design: Design, measure: Measure, job: Job) -> Iterator[Store]:
    """Do whatever runs the folder lacks, and hold it while the caller reads them."""
    asked = {
        "axes": [axis._asdict() for axis in design.space.axes],
        "samples": design.samples,
        "paired": design.paired,
        "columns": measure.__name__,
    }
    manifest = manifest_of("sweep", design.study, design.space.labels, asked)
    manifest |= {"runs": design.runs, "runs_a_part": runs_a_task(design.study, design.runs)}
    with job.stored(manifest, (SUMMARY, FAILED, "sweep.png")) as store:
        to_do = parts_to_do(design, measure, store)
        done = design.runs - sum(len(store.runs_of(part)) for part in to_do)
        with job.runner(design.runs, done) as runner:
            fill(design, measure, store, to_do, runner)
        yield store


def describe(design: Design, store: Store) -> Findings:
    study, words = design.study, AxisWords(design)
    failed, failures = write_summary(design, store, lambda at: columns(at.river, at.settings))
    path, labels = store.file(SUMMARY), design.space.labels
    head = _read(path, _SHOWN_POINTS)
    # A figure of an enormous sweep shows an even sample of its points.
    stride = -(-design.points // _DRAWN_POINTS)
    drawn = _read(path, stride=stride)

    years = "the last ten years" if "years" in labels else late_years(study.settings)
    kind = "sampled point" if design.samples else "point"
    made = f"{counted(design.points, kind)} of {counted(study.replicates, 'replicate')}"
    lost = grave(
        f"{counted(failed, 'run')} failed, and the figures leave that out.",
        "They may be biased by it.",
        "See failed.csv.",
    )
    notes: list[str] = [*[lost] * bool(failed), *map(caution, failures)]
    notes.append(
        "All points use the same random numbers, so differences are surer than each figure."
        if design.paired
        else "Each point has replicates of its own, so their errors are independent."
    )
    notes += [CORRECTED_NOTE] * is_corrected(study)
    cautions = words.cautions()
    story = Story(
        title(study, f"a sweep of {made}", *words.by_species),
        f"How does the run in {years} change with {listed(words.ranges())}?",
        _answer(design, words, path),
        [_shown(design, words, head), *_works_shown(design, words, head)],
        notes + cautions.notes,
        cautions.lead,
    )
    summary = about(study, *words.by_species) | {
        "points": design.points,
        "runs": design.runs,
        "failed": failed,
    }
    whole = head.astype(object).where(head.notna(), None).to_dict("records")
    summary |= {"varied": labels, "rows": whole if design.points <= _SHOWN_POINTS else None}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.sweep import plot_sweep

        target = None if {"target", "species"} & set(labels) else study.settings.target
        grid = design.samples is None and stride == 1
        # Shares are drawn as percentages, under their names in words.
        names = {k: capitalized(v) + ", %" * (k in words.shares) for k, v in words.nouns.items()}
        rows = drawn.assign(**{label: (100 * drawn[label]).round(9) for label in words.shares})
        heading = title(study, f"mean run, {years}", *words.by_species)
        figure = plot_sweep(rows.rename(columns=names), list(names.values()), target, grid, heading)
        return {"sweep": (f"The mean run at the mouth in {years}, from {made}.", figure)}

    def main() -> pd.DataFrame:
        return _read(store.file(SUMMARY))

    def tables() -> dict[str, pd.DataFrame]:
        return {"summary": main(), "runs": pd.read_parquet(store.folder / PARTS)}

    return Findings(story, summary, tables, draw, main)


def _read(path: Path, stop: int | None = None, stride: int = 1) -> Any:
    """Some rows of the summary, through Arrow, which reads every digit back."""
    with path.open("rb") as file:
        text = b"".join([next(file), *islice(file, 0, stop, stride)])
    table = pyarrow.csv.read_csv(io.BytesIO(text))
    blank = {field.name: float for field in table.schema if field.type == pyarrow.null()}
    return table.to_pandas().astype(blank)


def _answer(design: Design, words: AxisWords, path: Path) -> list[str]:
    extremes, target, met = list[tuple[float, int]](), design.study.settings.target, 0
    with path.open(encoding="utf-8", newline="") as file:
        for row in filter(lambda row: row["corrected_mean"], csv.DictReader(file)):
            extremes.append((mean := float(row["corrected_mean"]), int(row["point"])))
            extremes = [min(extremes), max(extremes)]
            met += mean >= (target or 0)
    if not extremes:
        return ["Every run failed."]
    least, most = (
        f"{fish(mean)} ({words.point(design.values(point))})" for mean, point in extremes
    )
    answer = f"The mean run ranges from {least} to {most}."
    if target is not None and not {"target", "species"} & set(design.space.labels):
        answer += f" It reaches the target of {target:,.0f} at {met:,} of {design.points:,} points."
    return [answer]


def _shown(design: Design, words: AxisWords, rows: pd.DataFrame) -> Shown:
    figures = {
        "corrected_mean": ("Mean\nrun", fish),
        "corrected_se": ("Standard\nerror", fish),
        "corrected_p_target": ("Years above\ntarget", percent),
        "repeat_share": ("Repeat\nshare", percent),
    }
    if is_corrected(design.study):
        figures["spawners_mean"] = ("Plain\nmean run", fish)
    return _points(design, words, rows, figures, "")


def _works_shown(design: Design, words: AxisWords, rows: pd.DataFrame) -> list[Shown]:
    """Energy, and then each dam's routes and survival."""
    if ENERGY[0] not in rows:
        return []
    energy = {name: (head, mwh) for name, head in zip(ENERGY, ENERGY_HEADINGS, strict=True)}
    shown = [_points(design, words, rows, energy, ": energy at the dams with works")]
    for id_, dam in design.study.river.barriers.items():
        figures = {
            f"{stage}_{name}.{id_}": (f"{stage.title()}\n{name}", share)
            for stage in STAGES
            for name in (*ROUTES, "survival")
            if name != "rack" or rows.get(f"{stage}_rack.{id_}", pd.Series()).any()
        }
        if figures.keys() <= set(rows):
            what = f": shares by route, and survival, at {dam.name}"
            shown.append(_points(design, words, rows, figures, what))
    return shown


def _points(
    design: Design, words: AxisWords, rows: pd.DataFrame, figures: dict[str, Any], what: str
) -> Shown:
    """`figures` gives the heading of each column to show, and what words its values."""
    figures = {name: how for name, how in figures.items() if rows[name].notna().any()}
    cells = [
        words.amounts(design.values(row["point"]))
        + ["-" if pd.isna(row[name]) else said(row[name]) for name, (_, said) in figures.items()]
        for row in rows.to_dict("records")
    ]
    part = f"The first {len(rows)} points" if len(rows) < design.points else "Each point"
    varied = [textwrap.fill(capitalized(noun), 20) for noun in words.nouns.values()]
    headings = [*varied, *(heading for heading, _ in figures.values())]
    return Shown(part + what, headings, cells, len(varied))
