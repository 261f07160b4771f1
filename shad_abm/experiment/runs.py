"""Single runs as rows of figures, and the tasks that carry them to workers and back."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
import pandas as pd

from shad_abm.common.compiling import FINGERPRINT
from shad_abm.common.errors import InputError, WorkError
from shad_abm.common.version import __version__
from shad_abm.experiment.pool import Pool
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.works_rows import works_row
from shad_abm.lifecycle.ocean import REPEAT
from shad_abm.simulation.history import LAST_YEARS, REPEAT_AGES, ratio
from shad_abm.simulation.year import World

MOST_RUNS = 10_000_000
Row = dict[str, Any]
Measure = Callable[[World, Study], Row]
_BUILD = f"{__version__} ({FINGERPRINT})"
_A_TASK = 20_000_000  # agent-years: about two seconds


class Case(NamedTuple):
    """Replicates of a study at one point."""

    point: Point
    replicates: range


def outcome(world: World, study: Study) -> Row:
    """A run's means over its last ten years, and its run in every year."""
    log, late, target = world.log, slice(-LAST_YEARS, None), study.settings.target
    run = log.spawners[late]
    by_history = log.run[late, :, REPEAT_AGES].sum(axis=(0, 2)) / run.size
    units = (log.units["spawners"][late].sum(axis=0) / run.size).tolist()
    return {
        "spawners": float(run.mean()),
        "p_target": None if target is None else float((run >= target).mean()),
        "repeat_share": float(ratio(by_history[REPEAT], by_history.sum())),
        "spawners_aged_5_7": float(by_history.sum()),
        **{f"unit_{id_}": fish for id_, fish in zip(study.river.units, units, strict=True)},
        "hatchery_spawners": float(log.hatchery["spawners"][late].sum() / run.size),
        "run_by_year": log.spawners,
        **works_row(log, study.river),
    }


def check_size(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(f"that is {runs:,} runs, and the limit is {MOST_RUNS:,}. Ask for fewer.")


def runs_a_task(study: Study, runs: int) -> int:
    """Enough to dwarf the cost of sending them, and few enough to share a small job evenly."""
    return max(1, min(_A_TASK // study.work_a_replicate, runs // 16, 1000))


def packed(study: Study) -> bytes:
    """The study with its river and gauge record, so that a worker needs no file."""
    return bytes(cloudpickle.dumps(study))


def task(study: bytes, measure: Measure, cases: Sequence[Case]) -> Callable[[], list[Row]]:
    return partial(_work, _BUILD, study, measure, cases)


@lru_cache(maxsize=8)
def _unpacked(study: bytes) -> Any:
    return cloudpickle.loads(study)


def _work(build: str, study: bytes, measure: Measure, cases: Sequence[Case]) -> list[Row]:
    if build != _BUILD:
        raise InputError(f"a worker has shad-abm {_BUILD}, not {build}. Install the same on all.")
    return [row for case in cases for row in _rows(_unpacked(study), measure, case)]


def _rows(base: Study, measure: Measure, case: Case) -> Iterator[Row]:
    """A run that fails gives a row that says why, so that the others are not lost."""
    study = None
    for replicate in case.replicates:
        try:
            study = study or base.at(case.point)
            yield {"replicate": replicate, **measure(study.world(replicate), study)}
        except Exception as error:
            yield {"replicate": replicate, "error": f"{type(error).__name__}: {error}"}


class Runner(NamedTuple):
    """Runs cases whose rows fit in memory, and stops at the first that fails."""

    pool: Pool
    advance: Callable[[int], None]
    pool_for: Callable[[float], Pool] | None = None  # by the work asked for, if not always `pool`

    def rows(self, study: Study, measure: Measure, cases: Sequence[Case]) -> list[Row]:
        return list(self.each(study, measure, cases))

    def each(self, study: Study, measure: Measure, cases: Sequence[Case]) -> Iterator[Row]:
        """The rows in order, as they come in."""
        runs = sum(len(case.replicates) for case in cases)
        pool = self.pool_for(runs * study.work_a_replicate) if self.pool_for else self.pool
        batches, sent = list(_batches(cases, runs_a_task(study, runs))), packed(study)
        done = pool.map(task(sent, measure, batch) for batch in batches)
        for batch, part in zip(batches, done, strict=True):
            asked = (point for point, replicates in batch for _ in replicates)
            for point, row in zip(asked, part, strict=True):
                if "error" in row:
                    raise WorkError(
                        f"replicate {row['replicate']} of seed {study.seed} failed"
                        f"{f' with {list(point)}' if any(point) else ''}: {row['error']}"
                    )
            yield from part
            self.advance(len(part))

    def paired(self, study: Study, measure: Measure, points: Sequence[Point]) -> list[pd.DataFrame]:
        """A table for each point, with the same replicates in each."""
        n = study.replicates
        rows = self.rows(study, measure, [Case(point, range(n)) for point in points])
        return [pd.DataFrame(rows[start : start + n]) for start in range(0, len(rows), n)]


def _batches(cases: Sequence[Case], size: int) -> Iterator[list[Case]]:
    batch, room = [], size
    for point, replicates in cases:
        while replicates:
            batch.append(Case(point, replicates[:room]))
            replicates, room = replicates[room:], room - len(replicates[:room])
            if room == 0:
                yield batch
                batch, room = [], size
    if batch:
        yield batch


def stacked(rows: Sequence[Row], name: str) -> np.ndarray:
    return np.array([row[name] for row in rows])
