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
from shad_abm.experiment.manifest import is_manifest, read_manifest
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.experiment.subclass import class_name, described_class
from shad_abm.files.folder import check_empty, folder_path
from shad_abm.files.hashes import has_seal, seal_is_broken
from shad_abm.files.inputs import standing_in
from shad_abm.findings.findings import Findings
from shad_abm.findings.stored import check_finished, record_in, some, verify
from shad_abm.model import check_spawner_class
from shad_abm.questions.run.projection import Projection
from shad_abm.questions.run.question import run
from shad_abm.repeating.comparing import compared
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
        folder's files that no longer match their hashes, and `summary["reworded"]` those whose
        words came out otherwise.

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
    in_place = out is not None and folder_path(out).resolve() == path.parent.resolve()
    if in_place and is_study:
        raise InputError(f"{out}: holds the results to be checked. Choose another folder.")
    with_files = is_study or (path != given and not in_place)
    command = saved.get("command") or f"shad-abm repeat {shlex.quote(os.fspath(record))}"
    with repeating(command), ExitStack() as stack:
        if with_files:
            how["out"] = _folder_for(out, overwrite, stack)
        result: Any
        differing, reworded = list[str](), list[str]()
        if is_study:
            check_finished(path, saved)
            result = replay(path, saved, how)
        else:
            result, differing = _run(path, saved, how, keep_tables)
        if with_files and not differing:
            differing, reworded = compared(path.parent, saved, folder_path(how["out"]))
        if out is None and is_study:
            result.settle(keep_tables)
        elif out is None:
            result.folder = None
    # A file that is gone misleads nobody, and a run's record has just been put to the test.
    edited = [name for name in altered if os.path.lexists(path.parent / name)]
    edited = [name for name in edited if with_files and (is_study or name != path.name)]
    result.summary |= {"identical": not (differing or edited), "altered": altered}
    result.summary["reworded"] = reworded
    if differing:
        cause = _cause(saved, altered, spawner_class)
        message = f"The results differ from those recorded in {path} ({some(differing)}). {cause}"
    elif edited:
        message = f"{path.parent}: the folder was altered after it was written: see {some(edited)}."
    elif reworded:
        message = (
            f"The figures came out the same, but the words in {some(reworded)} did not. Repeat it "
            "with --out, and read the new folder."
        )
    else:
        return result
    warnings.warn(message, InputWarning, stacklevel=2)
    return result


def _folder_for(out: _PathLike | None, overwrite: bool, stack: ExitStack) -> _PathLike:
    """Where the new results go. Their files are compared, so they are saved even if not wanted."""
    if out is None:
        return stack.enter_context(tempfile.TemporaryDirectory())
    if not overwrite:
        check_empty(folder_path(out))  # A sweep would resume there, and make nothing again.
    return out


def _run(
    path: Path, saved: dict[str, Any], how: dict[str, Any], keep_tables: bool
) -> tuple[Any, list[str]]:
    with located(path), standing_in({}):  # A record names no other file.
        river = River(saved["river"])
        settings = restore(river, saved["parameters"])
    track = bool(saved.get("track")) and how["out"] is not None
    counts = {"replicates": saved["replicates"], "seed": saved["seed"]}
    result = run(river, scenario=settings, track=track, keep_tables=keep_tables, **counts, **how)
    same = records.fingerprint(result.spawners.to_numpy()) == saved.get("spawners_sha256")
    return result, [] if same else ["the run"]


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
