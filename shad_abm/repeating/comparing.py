"""Whether two folders hold the same figures. Words may change between releases, but no number."""

import csv
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from shad_abm.common.version import __version__
from shad_abm.environment.record import only_days
from shad_abm.experiment.record import FINDINGS, RUN, Record
from shad_abm.experiment.results import IN_BRIEF, PARTS
from shad_abm.experiment.store import SUMMARY, part_files
from shad_abm.files.documents import numbers_in
from shad_abm.files.hashes import file_hash
from shad_abm.files.reading import MOST_RECORD_BYTES, decode, read_bytes
from shad_abm.repeating.replay import is_made_from_settings
from shad_abm.repeating.sizing import Differences

_OF_FIGURES = (IN_BRIEF, "fit.json")
_OF_A_RUN = ["point", "replicate", "run_by_year"]
_DESCRIBING = ("parameters", "river", "replicates", "asked", "varied", "limits")
_OF_WORDS = (FINDINGS, "summary.txt")
_ANSWERING = ("title", "question", "answer", "tables")
_TEXTS = (".csv", ".json", ".txt")
_UNREADABLE = (
    OSError,
    ValueError,
    TypeError,
    OverflowError,
    RecursionError,
    csv.Error,
    pa.ArrowException,
)


def compare_folders(recorded: Record, repeated: Record, found: Differences, alone: bool) -> None:
    """Hashes alone would not do, since whoever edits a file can also compute its hash again.

    Args:
        alone: Whether the files beside the first record are nothing to do with it.
    """
    first, second, now = recorded.path.parent, repeated.path.parent, repeated.files
    # Release 0.1.0 listed no files, so there the new folder says which to look for.
    names = () if alone else recorded.files if recorded.has_seal else now
    present = {name: hash_ for name in names if (hash_ := file_hash(first / name))}
    changed = sorted(n for n, hash_ in (recorded.files | present).items() if hash_ != now.get(n))
    tables = [name for name in changed if name.endswith(".csv") or name in _OF_FIGURES]
    if old_sweep := recorded.kind == "sweep" and not recorded.has_seal:
        tables = [SUMMARY]
    for name in tables:
        if name in present:
            _trying(found, name, partial(_compare_file, first, second, name, old_sweep, found))
        elif recorded.kind != RUN:  # A run's fingerprint speaks for the tables that are gone.
            found.unmeasured.append(name)
    # A part's bytes also depend on the library that wrote it, and on where the parts were cut.
    other_parts = old_sweep or any(name.endswith(".parquet") for name in changed)
    if recorded.kind == "sweep" and not alone and part_files(first) and other_parts:
        _trying(found, PARTS, partial(_compare_runs, first, second, found))
    if recorded.has_seal:
        texts = [n for n in changed if n in now and n in present and n.endswith(_TEXTS)]
        _compare_words(recorded, repeated, texts, found)


def compare_summaries(recorded: Record, summary: dict[str, Any], found: Differences) -> None:
    """By the figures that a record keeps, for when its folder is gone."""
    then = recorded.get("figures") or {}
    _trying(found, IN_BRIEF, lambda: found.add_all(IN_BRIEF, then, dict(numbers_in(summary))))


def _trying(found: Differences, name: str, compare: Callable[[], None]) -> None:
    try:
        compare()
    except _UNREADABLE:
        found.reshaped.append(name)


def _compare_words(
    recorded: Record, repeated: Record, texts: list[str], found: Differences
) -> None:
    of_settings = is_made_from_settings(recorded)
    if of_settings:  # Its summary and notes also say how the options were given.
        texts = [name for name in texts if name.endswith(".csv") or name == FINDINGS]
    else:
        _trying(found, recorded.path.name, partial(_compare_records, recorded, repeated, found))
    same_release = recorded["versions"].get("shad-abm") == __version__
    for name in texts:
        paths = [each.path.parent / name for each in (recorded, repeated)]
        if name.endswith(".csv"):
            found.reworded += [name] * _is_reworded(*paths)
            continue
        then, now = map(_words, paths)
        if of_settings and isinstance(then, dict) and isinstance(now, dict):
            then, now = ({key: each.get(key) for key in _ANSWERING} for each in (then, now))
        found.reworded += [name] * (then != now)
        if same_release and name in _OF_WORDS:  # Another release may round otherwise.
            found.reshaped += [name] * bool(_quoted(then) - _quoted(now))


def _compare_records(recorded: Record, repeated: Record, found: Differences) -> None:
    """A study is made again from its call, but a report describes it from these keys."""
    name = recorded.path.name
    said, ran = ({key: each.get(key) for key in _DESCRIBING} for each in (recorded, repeated))
    for each in (said, ran):
        each["parameters"] = {key: only_days(v) for key, v in (each["parameters"] or {}).items()}
    found.add_all(name, dict(numbers_in(said)), dict(numbers_in(ran)))
    then, now = (_without_numbers(each["parameters"]) for each in (said, ran))
    found.reshaped += [name] * any(value != now.get(key, value) for key, value in then.items())
    found.reworded += [name] * (_without_numbers(said) != _without_numbers(ran))


def _without_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_numbers(item) for item in value]
    return 0 if isinstance(value, int | float) else value


def _words(path: Path) -> Any:
    """What a file says, however it was saved again, without the figures that are sized."""
    try:
        text = decode(read_bytes(path, MOST_RECORD_BYTES), path)
        if path.suffix == ".json":
            return _without_numbers(json.loads(text)) | {"seal": None}
        return text.split()
    except _UNREADABLE:
        return None


def _is_reworded(first: Path, second: Path) -> bool:
    """Whether a table's words differ, in the columns that it had at first."""
    try:
        return any(
            cell != new.get(column) and _figure(cell) is None
            for old, new in zip(_rows(first, False), _rows(second, False), strict=True)
            for column, cell in old.items()
        )
    except _UNREADABLE:
        return True


def _quoted(words: Any) -> set[str]:
    return set(re.findall(r"\d+(?:[.,]\d+)*", json.dumps(words, ensure_ascii=False)))


def _compare_file(
    first: Path, second: Path, name: str, of_a_sweep: bool, found: Differences
) -> None:
    """A later release may add keys and columns, but no rows."""
    if name.endswith(".json"):
        paths = first / name, second / name
        then, now = (json.loads(decode(read_bytes(p, MOST_RECORD_BYTES), p)) for p in paths)
        found.add_all(name, dict(numbers_in(then)), dict(numbers_in(now)))
        return
    # A row at a time, since a table may not fit in memory.
    rows = zip(_rows(first / name, of_a_sweep), _rows(second / name, of_a_sweep), strict=True)
    for number, (old, new) in enumerate(rows, 2):
        for column, cell in old.items():
            if cell != new.get(column) and (figure := _figure(cell)) is not None:
                found.add(name, f"{column}, row {number}", figure, _figure(new.get(column)))


def _rows(path: Path, of_a_sweep: bool) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file)
        names = list(rows.fieldnames or ())
        # Before `replicates` come a point's labels, which release 0.1.0 did not always get right.
        names = names[names.index("replicates") :] if of_a_sweep else names
        yield from ({name: row[name] for name in names} for row in rows)


def _figure(cell: str | None) -> float | None:
    with suppress(ValueError):
        return None if cell is None else float(cell)
    return None


def _compare_runs(first: Path, second: Path, found: Differences) -> None:
    """A part at a time, since a sweep's runs may not fit in memory."""

    def runs(folder: Path) -> Iterator[tuple[Any, ...]]:
        for name in part_files(folder):
            part = pq.read_table(folder / name, columns=_OF_A_RUN).to_pydict()
            yield from zip(*(part[column] for column in _OF_A_RUN), strict=True)

    for (*which, then), (*same, now) in zip(runs(first), runs(second), strict=True):
        if which != same:
            raise ValueError("another run stands in this place")
        if then != now:
            place = "point {}, replicate {}".format(*which)
            for year, figures in enumerate(zip(then or (), now or (), strict=True), 1):
                found.add(PARTS, f"{place}, year {year}", *figures)
