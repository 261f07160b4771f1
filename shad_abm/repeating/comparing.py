"""Whether two folders hold the same figures. Words may change between releases, but no number."""

import csv
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from shad_abm.common.errors import InputError
from shad_abm.common.version import __version__
from shad_abm.experiment.manifest import FINDINGS, MANIFEST, read_manifest
from shad_abm.experiment.record import RECORD, read_record
from shad_abm.experiment.store import SUMMARY, part_files
from shad_abm.files.hashes import file_hash, has_seal, listed_files
from shad_abm.files.reading import MOST_RECORD_BYTES, decode, read_bytes

_IN_BRIEF = "summary.json"
_OF_FIGURES = (_IN_BRIEF, "fit.json")
_OF_A_RUN = ["point", "replicate", "run_by_year"]
_DESCRIBING = ("parameters", "river", "replicates", "asked", "varied", "limits")
_TEXTS = (".csv", ".json", ".txt")
_UNREADABLE = (InputError, OSError, ValueError, RecursionError, csv.Error, pa.ArrowException)


def compared(first: Path, recorded: Mapping[str, Any], second: Path) -> tuple[list[str], list[str]]:
    """The first folder's files whose numbers the second does not have, and those worded otherwise.

    Hashes alone would not do, since whoever edits a file can also compute its hash again.
    """
    is_run = "kind" not in recorded
    repeated = read_record(second / RECORD) if is_run else read_manifest(second / MANIFEST)
    then, now = listed_files(recorded), listed_files(repeated)
    if not has_seal(recorded) and not is_run and not (first / _IN_BRIEF).is_file():
        raise InputError(
            f"{first}: release 0.1.0 recorded no hashes, so its results are needed to check "
            "against. Name the whole folder."
        )
    # A record that stands alone has only its hashes to be checked by.
    then |= {name: hash_ for name in now if (hash_ := file_hash(first / name))}
    if is_run:
        then = {name: hash_ for name, hash_ in then.items() if (first / name).is_file()}
    changed = [name for name in then if then[name] != now.get(name)]
    tables = [name for name in changed if name.endswith(".csv") or name in _OF_FIGURES]
    if old_sweep := recorded.get("kind") == "sweep" and not has_seal(recorded):
        tables = [SUMMARY]
    found = [name for name in tables if not _same(first / name, second / name, old_sweep)]
    # A part's bytes also depend on the library that wrote it, and on where the parts were cut.
    other_parts = old_sweep or any(name.endswith(".parquet") for name in changed)
    if recorded.get("kind") == "sweep" and part_files(first) and other_parts:
        found += ["parts"] * (not _same_runs(first, second))
    if not has_seal(recorded):
        return found, []
    texts = [name for name in changed if name in now and (first / name).is_file()]
    if is_run:  # Its summary also says how the options were given, which its record does not.
        texts = [name for name in texts if name.endswith(".csv")]
    texts = [n for n in texts if n.endswith(_TEXTS) and _text(first / n) != _text(second / n)]
    if recorded["versions"].get("shad-abm") == __version__:  # Another may round otherwise.
        quoting = [name for name in texts if name in (FINDINGS, "summary.txt")]
        found += [name for name in quoting if _quoted(first / name) - _quoted(second / name)]
    if not is_run:
        # A study is made again from its call, but a report describes it from these.
        said, ran = ({key: each.get(key) for key in _DESCRIBING} for each in (recorded, repeated))
        found += [MANIFEST] * (not dict(_numbers(said)).items() <= dict(_numbers(ran)).items())
        values = repeated["parameters"]
        found += [MANIFEST] * any(v != values.get(k, v) for k, v in recorded["parameters"].items())
        texts += [MANIFEST] * (said != ran)
    return list(dict.fromkeys(found)), texts


def _text(path: Path) -> Any:
    """What a file says, however it was saved again."""
    try:
        text = decode(read_bytes(path, MOST_RECORD_BYTES), path)
        return json.loads(text) if path.suffix == ".json" else text.split()
    except _UNREADABLE:
        return None


def _quoted(path: Path) -> set[str]:
    return set(re.findall(r"\d+(?:[.,]\d+)*", json.dumps(_text(path), ensure_ascii=False)))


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
        return dict(_numbers(json.loads(decode(read_bytes(path, MOST_RECORD_BYTES), path))))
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
            part = pq.read_table(folder / name, columns=_OF_A_RUN).to_pandas(ignore_metadata=True)
            for point, replicate, run in part.itertuples(index=False):
                yield point, replicate, None if run is None else run.tobytes()

    try:
        return all(a == b for a, b in zip(runs(first), runs(second), strict=True))
    except _UNREADABLE:
        return False
