"""`run`: a projection from its inputs to its result folder."""

import os
from contextlib import nullcontext
from typing import Any

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.progress import progress_bar
from shad_abm.experiment.call import recorded, with_call
from shad_abm.experiment.manifest import fingerprint, manifest_of
from shad_abm.experiment.pool import count_workers, open_pool
from shad_abm.experiment.record import RUN
from shad_abm.experiment.replicates import Study, run_batches
from shad_abm.experiment.results import IN_BRIEF, ResultFolder, result_folder
from shad_abm.files.documents import write_json
from shad_abm.files.reading import writable
from shad_abm.findings.works_curves import FIGURES as WORKS_FIGURES
from shad_abm.model import check_spawner_class
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.questions.run.projection import Projection
from shad_abm.questions.run.summary import Summarizer
from shad_abm.scenario.file import MOST_REPLICATES
from shad_abm.scenario.layers import dams_with
from shad_abm.scenario.request import RiverLike, prepare
from shad_abm.simulation.dam_days import MOST_BARRIER_YEARS
from shad_abm.simulation.history import TABLES, History
from shad_abm.simulation.tracks import check_trackable
from shad_abm.simulation.year import new_world

_TRACKED = ("agents", "tracks")
_FILES = [f"{name}.csv" for name in (*TABLES, *_TRACKED, "works_by_flow", "dam_days")]
_FILES += ["run.png", "fishways.png", *WORKS_FIGURES]
_MOST_KEPT_BYTES = 2e9
_PathLike = str | os.PathLike[str]


@recorded
def run(
    river: RiverLike = None,
    *,
    scenario: Any = None,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    out: _PathLike | None = None,
    overwrite: bool = False,
    track: bool | None = None,
    keep_tables: bool = True,
    progress: bool = False,
    spawner_class: type[Spawner] = Spawner,
    **parameters: Any,
) -> Projection:
    """Project a river's run many times over. Replicate k is `ShadModel(rng=seed, replicate=k)`.

    Args:
        river, scenario, spawner_class, **parameters: As for `ShadModel`. A scenario file may
            also give `replicates`, `seed`, `workers`, `out` and `track`.
        replicates: By default 200.
        seed: Without one, a seed is drawn and reported in the summary.
        workers: Processes to use. By default all cores, or fewer if the job is small.
        out: A new or empty folder for the tables, the summary, a figure and the record.
        overwrite: Replace the results that `out` holds. Other files are left alone.
        track: Also write replicate 0's `agents` and `tracks` tables to `out`.
        keep_tables: If False, keep only `summary` and `spawners`, so that memory stays flat.
        progress: Show a progress bar on standard error.

    Raises:
        InputError: If any of these cannot be used. That is checked before work starts.
    """
    if "rng" in parameters:
        raise InputError("rng: run() takes its seed as `seed`. Write seed=.")
    check_spawner_class(spawner_class)
    request = prepare(river, scenario, parameters)
    out, track = request.choose("out", out), request.choose("track", track, False)
    replicates = request.choose("replicates", replicates, 200)
    replicates = whole_in("replicates", replicates, (1, MOST_REPLICATES))
    seed = as_seed(request.choose("seed", seed))
    study = Study(request, seed, replicates, spawner_class)
    work = study.work_a_replicate * replicates
    workers = count_workers(request.choose("workers", workers), work)
    if track and out is None:
        raise InputError(
            "track writes files.",
            remedy=Phrase("Add {}; in Python, read .tracks instead.", Setting("out", "DIR")),
        )
    if track:
        check_trackable(study.settings)
    if keep_tables:
        _check_tables_fit(study)

    with nullcontext() if out is None else result_folder(RUN, out, overwrite, _FILES) as folder:
        summarizer, kept = Summarizer(study), []
        with (
            progress_bar("Replicates", replicates, progress) as advance,
            open_pool(workers, None, work, study.compile) as pool,
        ):
            for batch in run_batches(study, pool, with_csv=folder is not None):
                summarizer.add(batch)
                if keep_tables:
                    kept.append(batch.history)
                for name, text in batch.csv.items():
                    _append(folder, f"{name}.csv", text)
                advance(len(batch.replicates))
        history = History.joined(kept) if kept else None
        projection = Projection(study, summarizer.summary(), summarizer.spawners, history)
        if folder is not None:
            _write_the_rest(folder, projection, track)
            projection.folder = folder.path
    return projection


def _check_tables_fit(study: Study) -> None:
    one = new_world(study.river, study.settings, 0).log
    size = study.replicates * sum(array.nbytes for array in one)
    if size > _MOST_KEPT_BYTES:
        raise InputError(
            f"the tables would take {size / 1e9:.1f} GB of memory, and the limit is "
            f"{_MOST_KEPT_BYTES / 1e9:g}. Pass keep_tables=False, with out= to have them as files."
        )


def _append(folder: ResultFolder | None, name: str, text: str) -> None:
    assert folder is not None
    with (folder.draft / name).open("a", encoding="utf-8", newline="") as file:
        file.write(text)


def _write_the_rest(folder: ResultFolder, projection: Projection, track: bool) -> None:
    # Imported here because matplotlib is slow to load, and most runs draw nothing.
    from shad_abm.visualization import plot_run

    for name in _TRACKED * bool(track) + ("works_by_flow",) * bool(projection.summary["works"]):
        getattr(projection, name).to_csv(
            folder.draft / f"{name}.csv", index=False, lineterminator="\n"
        )
    plot_run(projection).savefig(folder.draft / "run.png", dpi=150)
    for name, figure in projection.works_figures().items():
        figure.savefig(folder.draft / f"{name}.png", dpi=150)
    river, settings = projection.river, projection.study.settings
    if dams_with(river, settings) and settings.years * len(river.barriers) <= MOST_BARRIER_YEARS:
        projection.dam_days.to_csv(folder.draft / "dam_days.csv", index=False, lineterminator="\n")
        if (figure := projection.fishway_figure()) is not None:
            figure.savefig(folder.draft / "fishways.png", dpi=150)
    _append(folder, "summary.txt", writable(f"{projection}\n"))
    write_json(folder.draft / IN_BRIEF, projection.summary)
    projection.write_story(folder.draft)
    record = manifest_of(RUN, projection.study, [], {})
    record |= {"track": track, "spawners_sha256": fingerprint(projection.spawners.to_numpy())}
    folder.save(with_call(record))
