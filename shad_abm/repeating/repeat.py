"""`repeat`: do stored results come out the same when they are made again?"""

import os
import shlex
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError, InputWarning, located
from shad_abm.common.typed import repeating
from shad_abm.experiment import record as records
from shad_abm.experiment.manifest import MANIFEST, is_manifest, read_manifest
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.experiment.subclass import class_name, described_class
from shad_abm.files.folder import check_empty, folder_path
from shad_abm.files.hashes import has_seal, seal_is_broken
from shad_abm.findings.findings import Findings
from shad_abm.findings.stored import check_finished, record_in, some, verify
from shad_abm.model import check_spawner_class
from shad_abm.questions.run.projection import Projection
from shad_abm.questions.run.question import run
from shad_abm.repeating.comparing import differing_files
from shad_abm.repeating.replay import replay
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore

_PathLike = str | os.PathLike[str]


def repeat(
    record: _PathLike,
    *,
    workers: int | None = None,
    out: _PathLike | None = None,
    overwrite: bool = False,
    keep_tables: bool = True,
    progress: bool = False,
    spawner_class: type[Spawner] = Spawner,
) -> Projection | Findings:
    """Make a run or any study again, and check that it comes out the same, to the last bit.

    Args:
        record: A result folder, or its `run.json` or `manifest.json` alone. The files that the
            study read are not needed.
        workers, out, overwrite, keep_tables, progress: As for `run`.
        spawner_class: The subclass of `Spawner` that made the results, if one did.

    Returns:
        A `Projection` for a run, and `Findings` for a study. Its `summary["identical"]` says
        whether it came out the same; if not, a warning says why. `summary["altered"]` lists the
        folder's files that no longer match their hashes.

    Raises:
        InputError: If the record is damaged, or does not hold all that the study needs.
    """
    check_spawner_class(spawner_class)
    given = Path(record).expanduser()
    path = record_in(given) if os.path.isdir(given) else given  # noqa: PTH112 (it never raises)
    is_study = is_manifest(path)
    saved = read_manifest(path) if is_study else records.read_record(path)
    if saved.get("spawner_class") != class_name(spawner_class):
        raise InputError(
            f"{path}: this {'study' if is_study else 'run'} used the class "
            f"{saved.get('spawner_class') or 'Spawner'}. "
            "Repeat it from Python, giving that as spawner_class."
        )
    # A record that was named alone may have been moved away from its files.
    altered = verify(path, saved)[1] if path != given else [path.name] * seal_is_broken(saved)
    how: dict[str, Any] = {"workers": workers, "overwrite": overwrite, "progress": progress}
    how |= {"out": out, "spawner_class": spawner_class}
    with repeating(saved.get("command") or f"shad-abm repeat {shlex.quote(os.fspath(record))}"):
        if is_study:
            result, differing = _study(path, saved, how, keep_tables)
        else:
            result, differing = _run(path, saved, how | {"keep_tables": keep_tables})
    # A study's words are among its results. A run's are made afresh from its figures.
    edited = [name for name in altered if is_study and os.path.lexists(path.parent / name)]
    result.summary |= {"identical": not (differing or edited), "altered": altered}
    if differing:
        what = f" ({some(differing)})" if is_study else ""
        cause = _cause(saved, altered, spawner_class)
        message = f"The results differ from those recorded in {path}{what}. {cause}"
        warnings.warn(message, InputWarning, stacklevel=2)
    elif edited:
        message = f"The figures came out as recorded, but {some(edited)} has been altered since."
        warnings.warn(f"{path.parent}: {message}", InputWarning, stacklevel=2)
    return result


def _run(path: Path, saved: Mapping[str, Any], how: dict[str, Any]) -> tuple[Any, list[str]]:
    with located(path):
        river = River(saved["river"])
        settings = restore(river, saved["parameters"])
    track = bool(saved.get("track")) and how["out"] is not None
    counts = {"replicates": saved["replicates"], "seed": saved["seed"]}
    projection = run(river, scenario=settings, track=track, **counts, **how)
    same = records.fingerprint(projection.spawners.to_numpy()) == saved.get("spawners_sha256")
    return projection, [] if same else ["the run"]


def _study(
    path: Path, saved: dict[str, Any], how: dict[str, Any], keep_tables: bool
) -> tuple[Any, list[str]]:
    check_finished(path, saved)
    with ExitStack() as stack:
        if how["out"] is None:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        elif (folder := folder_path(how["out"])).resolve() == path.parent.resolve():
            raise InputError(f"{folder}: holds the results to be checked. Choose another folder.")
        elif not how["overwrite"]:
            check_empty(folder)  # A sweep would resume there, and make nothing again.
        findings = replay(path, saved, how | {"out": folder})
        differing = differing_files(path.parent, saved, folder, read_manifest(folder / MANIFEST))
        if how["out"] is None:
            findings.settle(keep_tables)
    return findings, differing


def _cause(saved: Mapping[str, Any], altered: list[str], spawner_class: type[Spawner]) -> str:
    if altered:
        return f"The folder was altered after it was written: see {some(altered)}."
    then, now = saved.get("spawner") or {}, described_class(spawner_class) or {}
    if then and any(then.get(key) != now.get(key) for key in ("code", "values")):
        return f"The class {spawner_class.__name__} has changed since, or Python has."
    if misrun_axes(saved):
        return "Release 0.1.0 let a removed dam keep its rates, so trust the new results."
    if not has_seal(saved) and saved.get("kind"):
        return (
            "It was made by release 0.1.0, whose methods have since been improved, and which "
            "recorded no hashes that would show an edit. Install that release to repeat it exactly."
        )
    versions = saved["versions"]
    changed = [
        f"{k} {versions.get(k)}" for k, v in records.versions().items() if versions.get(k) != v
    ]
    if changed:
        return f"It was made with {', '.join(changed)}; install those to repeat it exactly."
    edited = "" if has_seal(saved) else "edited or "
    return f"The versions are the same, so it was {edited}made on another kind of machine."
