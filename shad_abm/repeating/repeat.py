"""`repeat`: do stored results come out the same when they are made again?"""

import os
import shlex
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError, warn
from shad_abm.experiment.call import repeating
from shad_abm.experiment.manifest import fingerprint
from shad_abm.experiment.record import RUN, Record, read_record, record_in
from shad_abm.experiment.results import IN_BRIEF, check_empty
from shad_abm.experiment.subclass import class_name
from shad_abm.files.drafts import RECORDS
from shad_abm.files.folder import folder_path, mend
from shad_abm.findings.findings import Findings
from shad_abm.findings.stored import verify
from shad_abm.model import check_spawner_class
from shad_abm.questions.run.projection import Projection
from shad_abm.repeating.comparing import compare_folders, compare_summaries
from shad_abm.repeating.replay import is_made_from_settings, replay
from shad_abm.repeating.sizing import Differences
from shad_abm.repeating.verdict import Verdict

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
        whether it came out the same; if not, a warning says by how much, and why.
        `summary["verdict"]` is "identical", "rounding", "changed", "altered" or "unknown", and
        `summary["largest_difference"]` gives the figure that moved most. `summary["altered"]` lists
        the files that no longer match their hashes, and `summary["reworded"]` those whose words
        came out otherwise.

    Raises:
        InputError: If the record is damaged, or does not hold all that the study needs.
    """
    check_spawner_class(spawner_class)
    given = Path(record).expanduser()
    if given.name in RECORDS:
        mend(given.parent)
    saved = record_in(given) if os.path.isdir(given) else read_record(given)  # noqa: PTH112 (it never raises)
    folder = saved.path.parent
    altered, alone = _state_of_files(saved, named=saved.path == given)
    _check_repeatable(saved, spawner_class, alone)
    if out is not None and folder_path(out).resolve() == folder.resolve():
        if saved.kind != RUN:
            raise InputError(
                f"{out}: holds the results to be checked.", remedy="Choose another folder."
            )
        alone = True  # They are about to be replaced.
    # A file that is gone misleads nobody, and settings that are run again are put to the test.
    tested = [saved.path.name] * is_made_from_settings(saved)
    edited = [name for name in altered if os.path.lexists(folder / name) and name not in tested]
    how: dict[str, Any] = {"workers": workers, "overwrite": overwrite, "progress": progress}
    how |= {"out": out, "keep_tables": keep_tables, "spawner_class": spawner_class}
    with (
        repeating(saved, f"shad-abm repeat {shlex.quote(os.fspath(record))}"),
        ExitStack() as stack,
    ):
        if out is not None and not overwrite:
            check_empty(folder_path(out))  # A sweep would resume there, and make nothing again.
        elif out is None and not (alone and saved.kind == RUN):
            # Files are compared, so they are saved even if they are not wanted.
            how["out"] = stack.enter_context(tempfile.TemporaryDirectory())
        result = replay(saved, how)
        found = _compared(saved, result, alone)
        if out is None and isinstance(result, Findings):
            result.settle(keep_tables)
        elif out is None:
            result.folder = None
    verdict = Verdict(saved, found, altered, edited, spawner_class)
    result.summary |= verdict.summary()
    if note := verdict.note():
        warn(note, lasting=False)
    return result


def _state_of_files(saved: Record, named: bool) -> tuple[list[str], bool]:
    """The names of those that were altered, and whether the record has been moved from them."""
    altered, folder = verify(saved)[1], saved.path.parent
    if not named:
        return altered, False
    if saved.has_seal:
        alone = set(saved.files) <= set(altered)
    else:
        alone = not (folder / IN_BRIEF).is_file()
    if alone or saved.path.name not in RECORDS:
        return [saved.path.name] * saved.seal_is_broken, True
    return [name for name in altered if os.path.lexists(folder / name)], False


def _check_repeatable(saved: Record, spawner_class: type[Spawner], alone: bool) -> None:
    if saved.get("spawner_class") != class_name(spawner_class):
        raise InputError(
            f"{saved.path}: this {'run' if saved.kind == RUN else 'study'} used the class "
            f"{saved.get('spawner_class') or 'Spawner'}.",
            remedy="Repeat it from Python, giving that as spawner_class.",
        )
    saved.check_finished()
    lost = alone or not (saved.path.parent / IN_BRIEF).is_file()
    if lost and not saved.has_seal and saved.kind != RUN:
        raise InputError(
            f"{saved.path.parent}: release 0.1.0 recorded no hashes, so its results are needed to "
            "check against.",
            remedy="Name the whole folder.",
        )


def _compared(saved: Record, result: Projection | Findings, alone: bool) -> Differences:
    found = Differences()
    if result.folder is not None:
        compare_folders(saved, record_in(result.folder), found, alone)
    if alone or not (saved.path.parent / IN_BRIEF).is_file():
        compare_summaries(saved, result.summary, found)
        found.unmeasured = [name for name in found.unmeasured if name not in found.files]
    if isinstance(result, Projection) and "years.csv" not in found.files:
        same = fingerprint(result.spawners.to_numpy()) == saved.get("spawners_sha256")
        found.unmeasured += ["the run in each year"] * (not same)
    return found
