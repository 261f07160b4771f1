"""Filling a sweep's store, and summarizing it a part at a time."""

import csv
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from shad_abm.common.plain import inert
from shad_abm.experiment.controls import FEWEST_REPLICATES, luck_of
from shad_abm.experiment.design import Design
from shad_abm.experiment.estimates import estimate, estimate_share
from shad_abm.experiment.goal import run_figures
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Measure, Row, Runner, packed, task
from shad_abm.experiment.store import FAILED, SUMMARY, Store
from shad_abm.experiment.works_rows import Pooled, is_of_works
from shad_abm.scenario.works_plan import sites_of
from shad_abm.simulation.history import LAST_YEARS, ratio
from shad_abm.simulation.year import new_world

_NAMED_FAILURES = 5
_CORRECTED = ("corrected_mean", "corrected_se", "corrected_p_target")
_MOST_YEARS_CORRECTED = 2_000_000  # over a point's replicates, which are then all in memory


def schema_of(design: Design, measure: Measure) -> pa.Schema:
    study = design.study
    blank = measure(new_world(study.river, study.settings, 0), study)
    for other in _with_other_works(design):
        blank |= measure(new_world(other.river, other.settings, 0), other)
    fields = [("point", pa.int64())]
    fields += [(a.label, pa.float64() if a.numeric else pa.string()) for a in design.space.axes]
    fields.append(("replicate", pa.int64()))
    for name, value in blank.items():
        fields.append((name, pa.list_(pa.float64()) if np.ndim(value) else pa.float64()))
    return pa.schema([*fields, ("error", pa.string())])


def _with_other_works(design: Design) -> list[Study]:
    """A study for each set of dams that has works at some point, since each has its columns."""
    if design.study.settings.discharge is None and "discharge" not in design.space.labels:
        return []
    studies = (study for _, study in design.spread())
    return list({tuple(d.id for d in sites_of(s.river, s.settings)): s for s in studies}.values())


def _table(design: Design, runs: range, rows: Sequence[Row], schema: pa.Schema) -> pa.Table:
    n = design.study.replicates
    labelled = []
    for number, group in groupby(zip(runs, rows, strict=True), lambda pair: pair[0] // n):
        cells = {"point": number, **design.space.cells(design.values(number))}
        labelled += [row | cells for _, row in group]
    return pa.Table.from_pylist(labelled, schema)


def fill(
    design: Design,
    measure: Measure,
    store: Store,
    to_do: Sequence[int],
    runner: Runner,
) -> None:
    study, schema = packed(design.study), schema_of(design, measure)
    tasks = (
        task(study, measure, [case for _, case in design.cases(store.runs_of(part))])
        for part in to_do
    )
    for part, rows in zip(to_do, runner.pool.map(tasks), strict=True):
        store.write(part, _table(design, store.runs_of(part), rows, schema))
        runner.advance(len(rows))


def write_summary(
    design: Design, store: Store, columns_of: Callable[[Study], Row]
) -> tuple[int, list[str]]:
    """Write a row for each point. Return how many runs failed, and the first few in words.

    Args:
        columns_of: The columns that say what a point's study ran with.
    """
    failed, named = 0, list[str]()
    headings = dict.fromkeys(name for _, study in design.spread() for name in columns_of(study))
    of_works = [n for n in store.read(0).column_names if is_of_works(n) and "_by_year" not in n]
    with store.file(SUMMARY).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, runs in groupby(_saved_runs(store), lambda row: row["point"]):
            values = design.values(number)
            study = design.study.at(design.space.point(values))
            figures, failures = _figures(study, runs, of_works)
            ran = columns_of(study)
            summary = {name: ran.get(name) for name in headings} | design.space.cells(values)
            summary |= figures | {"failed": len(failures), "point": number}
            writer.writerows([summary] * (number == 0) + [map(inert, summary.values())])
            if failures:
                _note_failures(store, number, failures, first=not failed)
            failed += len(failures)
            for row in failures[: _NAMED_FAILURES - len(named)]:
                place = design.space.named(values)
                named.append(f"Replicate {row['replicate']} at {place}: {row['error']}")
    return failed, named


def _note_failures(store: Store, point: int, failures: list[Row], first: bool) -> None:
    with store.file(FAILED).open("a", encoding="utf-8", newline="") as file:
        rows = [[point, row["replicate"], inert(row["error"])] for row in failures]
        csv.writer(file, lineterminator="\n").writerows(
            [["point", "replicate", "error"]] * first + rows
        )


def _saved_runs(store: Store) -> Iterator[Row]:
    for part in store.parts:
        table = store.read(part)
        lists = [
            f.name for f in table.schema if pa.types.is_list(f.type) and f.name != "run_by_year"
        ]
        yield from table.drop_columns(lists).to_pylist()


def _figures(
    study: Study, runs: Iterator[Row], of_works: list[str]
) -> tuple[dict[str, Any], list[Row]]:
    units = [f"unit_{id_}" for id_ in study.river.units]
    late, failures, sums = [], [], np.zeros(2 + len(units))
    from_hatchery, works, by_replicate = np.zeros(2), Pooled(), {}
    correct = is_corrected(study)
    for row in runs:
        if row["error"] is not None:
            failures.append(row)
            continue
        late.append(np.array(row["run_by_year"][-LAST_YEARS:]))
        if correct:
            by_replicate[row["replicate"]] = np.array(row["run_by_year"])
        aged = row["spawners_aged_5_7"]
        sums += [row["repeat_share"] * aged, aged, *(row[unit] for unit in units)]
        from_hatchery += [row["hatchery_spawners"], row["spawners"]]
        works.add(row)

    names = ["spawners_mean", "spawners_se", "spawners_low", "spawners_high", "p_target"]
    names += ["repeat_share", *units, "hatchery_share"]
    figures: list[Any] = [None] * len(names)
    if late:
        spread, p_target = run_figures(np.array(late), study.settings.target)
        figures = [*spread.values(), p_target, float(ratio(*sums[:2]))]
        figures += (sums[2:] / len(late)).tolist()
        figures.append(float(ratio(*from_hatchery)))
    found = dict(zip(names, figures, strict=True)) | dict.fromkeys(of_works) | works.row()
    plain = (found["spawners_mean"], found["spawners_se"], found["p_target"])
    best = _corrected(study, by_replicate) if len(by_replicate) >= FEWEST_REPLICATES else plain
    return {"replicates": len(late), **found, **dict(zip(_CORRECTED, best, strict=True))}, failures


def is_corrected(study: Study) -> bool:
    """Whether a point's mean is also given less the luck of its replicates."""
    return FEWEST_REPLICATES <= study.replicates <= _MOST_YEARS_CORRECTED / study.settings.years


def _corrected(study: Study, runs: dict[int, np.ndarray]) -> tuple[float, float, float | None]:
    luck, target = luck_of(study, runs, runs.values()), study.settings.target
    late = np.array([run[-LAST_YEARS:] for run in runs.values()])
    mean = estimate(late.mean(axis=1), control=luck.control())
    if target is None:
        return mean.value, mean.se, None
    met = estimate_share((late >= target).mean(axis=1), luck.control(threshold=target))
    return mean.value, mean.se, met.value
