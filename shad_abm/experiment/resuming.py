"""Which of a folder's saved runs a sweep may keep."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from shad_abm.common.errors import InputError, warn
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase
from shad_abm.common.plain import counted
from shad_abm.experiment.design import Design
from shad_abm.experiment.runs import Case, Measure, packed, task
from shad_abm.experiment.store import Store
from shad_abm.experiment.sweeping import schema_of
from shad_abm.files.hashes import has_seal
from shad_abm.files.output import OVERWRITE


def parts_to_do(design: Design, measure: Measure, store: Store) -> list[int]:
    """What is left. Results are not mixed with any that this installation would not repeat."""
    if store.earlier is None:
        return list(store.parts)
    schema = schema_of(design, measure)
    if not store.earlier.has_seal:
        _adopt(design, measure, store, schema)
    done = [part for part in store.parts if store.is_done(part)]
    if class_values_differ(store):
        # An attribute may be a mere switch, such as one for logging, so the results decide.
        if not all(_repeats(design, measure, store, part, every_point=True) for part in done):
            raise model_changed(
                store, f"a value that {store.manifest['spawner_class']} uses has changed"
            )
    elif 0 < len(done) < len(store.parts) and not _repeats(design, measure, store, done[0]):
        raise model_changed(store)
    # A later release may save more columns, and one folder must not hold two kinds of part.
    kept = {part for part in done if store.read(part).schema.names == schema.names}
    return [part for part in store.parts if part not in kept]


def misrun_axes(manifest: Mapping[str, Any]) -> list[str]:
    """What a sweep of release 0.1.0 varied, and may have run with the wrong settings.

    Where a point left an option out, that release ran it with the first value of the list. Where
    a point removed a dam, the dam kept any rates that the options gave it.
    """
    axes = [] if has_seal(manifest) else manifest.get("asked", {}).get("axes")
    found = []
    for axis in axes if manifest.get("kind") == "sweep" and isinstance(axes, list) else ():
        values = axis.get("values") if isinstance(axis, dict) else None
        if isinstance(values, list) and values:
            if values[0] is not None and None in values:
                found.append(str(axis.get("name")))
            elif axis.get("name") == "remove" and _has_own_rates(manifest, values):
                found.append("remove")
    return found


def _has_own_rates(manifest: Mapping[str, Any], removals: list[Any]) -> bool:
    dams = {str(dam) for dams in removals if isinstance(dams, list) for dam in dams}
    by_dam = [set(value) for value in manifest["parameters"].values() if isinstance(value, dict)]
    return any(places & dams or ("all" in dams and places - {"all"}) for places in by_dam)


def _adopt(design: Design, measure: Measure, store: Store, schema: pa.Schema) -> None:
    """Release 0.1.0 stamped no part, so each must show that its runs are this sweep's."""
    subclassed = store.manifest["spawner_class"] is not None
    agree, doubted, misrun = 0, 0, 0
    for part in store.parts:
        table = store.whole(part)
        if table is not None and _may_be_misrun(design, store, part):
            misrun += len(table)
            continue
        if table is None or table.schema.names != schema.names:
            continue
        if _is_labelled(design, store, part) and _repeats(design, measure, store, part, subclassed):
            store.adopt(part)
            agree += 1
        else:
            doubted += 1
    # An odd part was copied in or damaged, and is run again. More mean another model or class.
    if doubted > agree or (doubted and subclassed):
        raise model_changed(store)
    if misrun:
        warn(
            Note(
                f"{store.folder}: release 0.1.0 could run the wrong settings at a point that "
                f"removes a dam or leaves a value out, so {counted(misrun, 'saved run')} will be "
                "made again.",
                "Discard any figures that you took from this folder before.",
                gravity=Gravity.GRAVE,
            ),
            lasting=False,
        )


def _may_be_misrun(design: Design, store: Store, part: int) -> bool:
    for number, _ in design.cases(store.runs_of(part)):
        for axis, value in zip(design.space.axes, design.values(number), strict=True):
            if value is None or (axis.name == "remove" and value):
                return True
    return False


def _is_labelled(design: Design, store: Store, part: int) -> bool:
    rows = store.read(part, ["point", *design.space.labels, "replicate"]).to_pylist()
    return rows == [
        {"point": number, **design.space.cells(design.values(number)), "replicate": replicate}
        for number, case in design.cases(store.runs_of(part))
        for replicate in case.replicates
    ]


def _repeats(
    design: Design, measure: Measure, store: Store, part: int, every_point: bool = False
) -> bool:
    """Whether the part's first run, or its first at each point, comes out as it was saved."""
    saved = store.read(part, ["run_by_year"])["run_by_year"].to_pylist()
    for place, case in _first_runs(design, store.runs_of(part)):
        (row,) = task(packed(design.study), measure, [case])()
        then = np.array(saved[place] or [], float)
        if "error" in row or then.shape != row["run_by_year"].shape:
            return False
        if not np.allclose(row["run_by_year"], then, rtol=1e-9, atol=0):
            return False
        if not every_point:
            break
    return True


def _first_runs(design: Design, runs: range) -> Iterator[tuple[int, Case]]:
    place = 0
    for _, case in design.cases(runs):
        yield place, case._replace(replicates=case.replicates[:1])
        place += len(case.replicates)


def class_values_differ(store: Store) -> bool:
    """Whether a value that a subclass of `Spawner` uses is not what the saved runs had."""
    return store.earlier is not None and _values(store.earlier) != _values(store.manifest)


def _values(manifest: Mapping[str, Any]) -> object:
    return (has_seal(manifest) and (manifest.get("spawner") or {}).get("values")) or None


def model_changed(store: Store, cause: str = "") -> InputError:
    mend = "Put it back" if cause else "Install the versions in manifest.json"
    own = f"the class {store.manifest['spawner_class']}, " * bool(store.manifest["spawner_class"])
    cause = cause or f"{own}the model or its libraries have changed"
    return InputError(
        f"{store.folder}: a saved run now comes out differently, so {cause}.",
        remedy=Phrase("{}, or start again with {}.", mend, OVERWRITE),
    )
