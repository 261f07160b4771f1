"""`sweep`: the run over a grid or a sample of parameters."""

import csv
import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.csv

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError, WorkError
from shad_abm.common.plain import counted, fish, percent, setting
from shad_abm.experiment.axes import MOST_POINTS
from shad_abm.experiment.design import Design, prepare_space
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.runs import Measure, outcome, runs_a_task, with_values
from shad_abm.experiment.store import PARTS, SUMMARY, Store, open_store, saved_manifest
from shad_abm.experiment.sweeping import fill, parts_to_do, write_summary
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, write_words_and_figures
from shad_abm.parameters.declare import whole_in
from shad_abm.questions import setup
from shad_abm.scenario.request import Request, RiverLike

_MOST_UNSAVED_RUNS = 100_000
_SHOWN_POINTS = 400
_DRAWN_POINTS = 20_000


def sweep(
    river: RiverLike = None,
    *,
    scenario: Any = None,
    samples: int | None = None,
    replicates: int | None = None,
    paired: bool | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    out: setup.Out = None,
    overwrite: bool = False,
    progress: bool = False,
    spawner_class: type[Spawner] = Spawner,
    **parameters: Any,
) -> Findings:
    """Run every combination of some parameters, or a Latin hypercube sample of them.

    Args:
        **parameters: As for `run`. One that is a list, or text such as "0.1:1:0.1", is varied.
        samples: Draw this many points instead of the full grid. "0.1:1" is then a range.
        replicates: Runs at each point. By default 100 on a grid, and 1 with `samples`.
        paired: Whether all points share their luck. By default, on a grid only.
        scheduler: A Dask client, or a scheduler's address, to do the runs.
        out: The folder for the results. The same call resumes a sweep that was cut short.

    Returns:
        Findings whose `table` has a row for each point. A run that fails is counted in
        `summary["failed"]` and named in the notes; it does not stop the others.
    """
    request, space = prepare_space(river, scenario, parameters)
    if not space.axes:
        raise InputError("nothing varies. Give a list or a range, such as --upstream 0.1:1:0.1.")
    samples = None if samples is None else whole_in("samples", samples, (1, MOST_POINTS))
    replicates = request.choose("replicates", replicates, 1 if samples else 100)
    seed = seed_to_resume(request.choose("seed", seed), out, overwrite)
    study = setup.study_of(request, replicates, seed, spawner_class)
    means = setup.means_of(request, workers, scheduler, progress)
    design = Design(study, space, samples, samples is None if paired is None else bool(paired))
    if out is None and design.runs > _MOST_UNSAVED_RUNS:
        raise InputError(f"{design.runs:,} runs are too many to risk unsaved. Add --out DIR.")
    design.check()

    with swept(design, outcome, means, out, overwrite) as store:
        findings = describe(request, design, store)
        if out is None:
            _ = findings.table, findings.tables  # Read before the temporary folder goes.
        else:
            write_words_and_figures(findings, store.folder)
            findings.folder = store.folder
    return findings


def seed_to_resume(seed: int | None, out: setup.Out, overwrite: bool) -> int | None:
    """A command that gave no seed must find its own again."""
    saved = None if seed is not None or out is None or overwrite else saved_manifest(out)
    return seed if saved is None else saved.get("seed")


@contextmanager
def swept(
    design: Design, measure: Measure, means: setup.Means, out: setup.Out, overwrite: bool
) -> Iterator[Store]:
    """Do whatever runs the folder lacks, and hold it while the caller reads them."""
    axes = design.space.axes
    asked = {
        "axes": [axis._asdict() for axis in axes],
        "samples": design.samples,
        "paired": design.paired,
        "columns": measure.__name__,
    }
    manifest = manifest_of("sweep", design.study, design.space.labels, asked)
    manifest |= {"runs": design.runs, "runs_a_part": runs_a_task(design.study, design.runs)}
    resume = "" if out is None else f" Finished runs are in {out}, and the same command resumes."
    with (
        tempfile.TemporaryDirectory() as scratch,
        open_store(scratch if out is None else out, manifest, overwrite) as store,
    ):
        to_do = parts_to_do(design, measure, store)
        done = design.runs - sum(len(store.runs_of(part)) for part in to_do)
        try:
            store.drop_derived(stale=bool(to_do))
            with means.runner(design.study, design.runs, done) as runner:
                fill(design, measure, store, to_do, runner)
            yield store
        except OSError as error:
            raise WorkError(f"the sweep stopped: {error.strerror or error}.{resume}") from error
        except WorkError as error:
            raise WorkError(f"{error}{resume}") from error
        except KeyboardInterrupt as stop:
            stop.add_note(f"Stopped.{resume}")
            raise


def describe(request: Request, design: Design, store: Store) -> Findings:
    study, axes = design.study, design.space.axes
    failed, failures = write_summary(design, store)
    path, labels = store.folder / SUMMARY, [axis.label for axis in axes]
    head = _read(path, _SHOWN_POINTS)
    # A figure of an enormous sweep shows an even sample of its points.
    stride = -(-design.points // _DRAWN_POINTS)
    drawn = _read(path, stride=stride)

    years = "the last ten years" if "years" in labels else setup.late_years(study.settings.years)
    kind = "sampled point" if design.samples else "point"
    made = f"{counted(design.points, kind)} of {counted(study.replicates, 'replicate')}"
    ends = [design.space.layer(design.point(n)) for n in (0, design.points - 1)]
    notes = [f"{counted(failed, 'run')} failed, and the figures leave that out. See failed.csv."]
    notes = notes * bool(failed) + failures
    notes.append(
        "All points share their luck, so differences between them are surer than each figure."
        if design.paired
        else "Each point has replicates of its own, so their errors are independent."
    )
    notes += setup.method_notes(
        request, study, labels, *(with_values(study, end).settings for end in ends)
    )
    story = Story(
        setup.title(study, f"a sweep of {made}"),
        f"How does the run in {years} change with {'; and with '.join(map(str, axes))}?",
        _answer(design, path),
        [_shown(design, head)],
        notes,
    )
    summary = setup.about(study) | {"points": design.points, "runs": design.runs, "failed": failed}
    whole = head.astype(object).where(head.notna(), None).to_dict("records")
    summary |= {"varied": labels, "rows": whole if design.points <= _SHOWN_POINTS else None}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.sweep import plot_sweep

        target = None if "target" in labels else study.settings.target
        grid = design.samples is None and stride == 1
        figure = plot_sweep(drawn, labels, target, grid, f"{study.river.name}: mean run, {years}")
        return {"sweep": (f"The mean run at the mouth in {years}, from {made}.", figure)}

    def tables() -> dict[str, pd.DataFrame]:
        return {"summary": _read(path), "runs": pd.read_parquet(store.folder / PARTS)}

    return Findings(story, summary, tables, draw, main=lambda: _read(path))


def _read(path: Path, stop: int | None = None, stride: int = 1) -> Any:
    """Some rows of the summary, through Arrow, which reads every digit back."""
    with path.open("rb") as file:
        text = b"".join([next(file), *islice(file, 0, stop, stride)])
    table = pyarrow.csv.read_csv(io.BytesIO(text))
    blank = {field.name: float for field in table.schema if field.type == pyarrow.null()}
    return table.to_pandas().astype(blank)


def _answer(design: Design, path: Path) -> list[str]:
    extremes, target, met = list[tuple[float, int]](), design.study.settings.target, 0
    with path.open(encoding="utf-8", newline="") as file:
        for row in filter(lambda row: row["spawners_mean"], csv.DictReader(file)):
            extremes.append((mean := float(row["spawners_mean"]), int(row["point"])))
            extremes = [min(extremes), max(extremes)]
            met += mean >= (target or 0)
    if not extremes:
        return ["Every run failed."]
    least, most = (
        f"{fish(mean)} ({design.space.named(design.point(point))})" for mean, point in extremes
    )
    answer = f"The mean run ranges from {least} to {most}."
    if target is not None and all(axis.name != "target" for axis in design.space.axes):
        answer += f" It reaches the target of {target:,.0f} at {met:,} of {design.points:,} points."
    return [answer]


def _shown(design: Design, rows: pd.DataFrame) -> Shown:
    columns = {
        "spawners_mean": ("Mean\nrun", fish),
        "spawners_se": ("Standard\nerror", fish),
        "p_target": ("Years above\ntarget", percent),
        "repeat_share": ("Repeat\nshare", percent),
    }
    columns = {name: how for name, how in columns.items() if rows[name].notna().any()}
    labels = [axis.label for axis in design.space.axes]
    cells = [
        [
            setting(float(f"{row[n]:.6g}")) if isinstance(row[n], float) else setting(row[n])
            for n in labels
        ]
        + ["-" if pd.isna(row[name]) else words(row[name]) for name, (_, words) in columns.items()]
        for row in rows.to_dict("records")
    ]
    part = f"The first {len(rows)} points" if len(rows) < design.points else "Each point"
    return Shown(part, [*labels, *(heading for heading, _ in columns.values())], cells, len(labels))
