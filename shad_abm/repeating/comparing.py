"""Whether two folders hold the same figures. Words may change between releases, but no number."""

import csv
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from shad_abm.common.errors import InputError
from shad_abm.experiment.store import SUMMARY, part_files
from shad_abm.files.hashes import has_seal, listed_files

_IN_BRIEF = "summary.json"
_UNREADABLE = (OSError, ValueError, RecursionError, csv.Error, pa.ArrowException)


def differing_files(
    first: Path, recorded: Mapping[str, Any], second: Path, repeated: Mapping[str, Any]
) -> list[str]:
    """The first folder's tables, and its summary, whose numbers the second does not have."""
    then, now = listed_files(recorded), listed_files(repeated)
    if not has_seal(recorded):
        then = dict.fromkeys([*(path.name for path in first.glob("*.csv")), _IN_BRIEF], "")
        if not (first / _IN_BRIEF).is_file():
            raise InputError(
                f"{first}: release 0.1.0 recorded no hashes, so its results are needed to check "
                "against. Name the whole folder."
            )
    tables = [name for name in then if name.endswith(".csv") or name == _IN_BRIEF]
    if old_sweep := recorded["kind"] == "sweep" and not has_seal(recorded):
        tables = [SUMMARY]
    changed = [name for name in tables if then.get(name, "") != now.get(name)]
    found = [name for name in changed if not _same(first / name, second / name, old_sweep)]
    # A part's bytes also depend on the library that wrote it, and on where the parts were cut.
    parts = [name for name in then if name.endswith(".parquet")] or part_files(first)
    if any(then.get(name, "") != now.get(name) for name in parts) and part_files(first):
        found += ["parts"] * (not _same_runs(first, second))
    return found


def _same(first: Path, second: Path, of_a_sweep: bool) -> bool:
    """A later release may add keys and columns, but no rows."""
    try:
        then, now = (_figures(path, of_a_sweep) for path in (first, second))
    except _UNREADABLE:
        return False
    rows = [{place[0] for place in each if isinstance(place[0], int)} for each in (then, now)]
    return then.items() <= now.items() and rows[0] == rows[1]


def _numbers(value: Any, place: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, (*place, key))
    elif isinstance(value, int | float):
        yield place or ("",), value


def _figures(path: Path, of_a_sweep: bool) -> dict[tuple[Any, ...], float]:
    """Each number of a file, by its place."""
    if path.suffix == ".json":
        return dict(_numbers(json.loads(path.read_bytes())))
    found = {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file)
        names = list(rows.fieldnames or ())
        # Before `replicates` come a point's labels, which release 0.1.0 did not always get right.
        names = names[names.index("replicates") :] if of_a_sweep else names
        for number, row in enumerate(rows):
            for name in names:
                with suppress(ValueError, TypeError):
                    found[number, name] = float(row[name])
    return {place: value for place, value in found.items() if value == value}


def _same_runs(first: Path, second: Path) -> bool:
    """A part at a time, since a sweep's runs may not fit in memory."""

    def runs(folder: Path) -> Iterator[tuple[Any, ...]]:
        for name in part_files(folder):
            part = pd.read_parquet(folder / name, columns=["point", "replicate", "run_by_year"])
            for point, replicate, run in part.itertuples(index=False):
                yield point, replicate, None if run is None else run.tobytes()

    try:
        return all(a == b for a, b in zip(runs(first), runs(second), strict=True))
    except _UNREADABLE:
        return False
