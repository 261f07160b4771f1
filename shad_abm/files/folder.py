"""The one way to write: hold a folder, write a draft in it, and put that in place when whole."""

import errno
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from shad_abm.common.errors import InputError, WorkError
from shad_abm.files.drafts import Draft, files_in, flush, flush_folders
from shad_abm.files.locks import LOCK, MARKER, locked

REPORT = "report.html"
REPORTS = (REPORT, "report.docx")  # They go when the results that they tell of are replaced.
# What file browsers leave in a folder that people would call empty.
CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
WAIT_S = 3.0  # Long enough for another command to save a file, but not to do a study.
_DRAFT, _LONG_DRAFT = ".unfinished-shad-abm", ".unfinished-shad-abm-runs"
_LOCKS = (LOCK, MARKER, ".lock")  # Sweeps of release 0.2.0 and before left the last behind.
_EARLIER_DRAFT = re.compile(r"\.unfinished(-[a-z0-9_]{8})?")  # as those releases named theirs


class DiskError(WorkError, OSError):
    """Writing failed. It is an OSError too, for programs that catch those."""


def folder_path(out: str | os.PathLike[str]) -> Path:
    if not os.fspath(out).strip():
        raise InputError("the output folder has no name.", remedy="Give one, such as results.")
    return Path(out).expanduser()


def contents(folder: Path) -> list[str]:
    """What people would say that a folder holds."""
    idle = {*CLUTTER, *_LOCKS, _DRAFT, _LONG_DRAFT}
    names = (path.name for path in folder.iterdir()) if folder.is_dir() else ()
    return sorted(name for name in names if name not in idle and not _EARLIER_DRAFT.fullmatch(name))


class Folder:
    """A folder that this process holds.

    Attributes:
        draft: For files that belong together. It is discarded unless it is committed.
        long_draft: For work that can be resumed. It outlasts a failure.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.draft, self.long_draft = Draft(path, _DRAFT), Draft(path, _LONG_DRAFT)

    @property
    def is_half_done(self) -> bool:
        return self.draft.is_half_done or self.long_draft.is_half_done

    @contextmanager
    def replacing(self, name: str) -> Iterator[Path]:
        """Yield a path to write, which takes the place of one file in a single step."""
        draft, target = self.path / _DRAFT / "file", self.path / name
        draft.parent.mkdir(exist_ok=True)
        yield draft
        flush(draft)
        with suppress(OSError):  # A private file stays private.
            shutil.copymode(target, draft)
        target.parent.mkdir(exist_ok=True)
        draft.replace(target)
        flush_folders(target.parent)

    def tidy(self) -> None:
        """Put right whatever a command that failed or was killed has left."""
        self.draft.discard()
        self.long_draft.mend()
        if not files_in(self.long_draft.new):
            self.long_draft.discard()

    def clear_earlier_drafts(self) -> None:
        """Only for a result folder: elsewhere such a name could be anyone's."""
        for path in self.path.glob(".unfinished*"):
            if _EARLIER_DRAFT.fullmatch(path.name):
                with suppress(OSError):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


@contextmanager
def holding(path: Path) -> Iterator[Folder]:
    """Make a folder if need be, and hold it. One that was made and is left empty goes again.

    Raises:
        InputError: If it is in use, or cannot be written in.
    """
    folder = Folder(path)
    with ExitStack() as stack:
        try:
            if path.exists() and not path.is_dir():
                raise InputError(f"{path}: this is a file, not a folder.", remedy="Name another.")
            for new in reversed([each for each in (path, *path.parents) if not each.exists()]):
                stack.callback(_remove_if_empty, new)
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(path, WAIT_S))
            folder.tidy()
        except OSError as error:
            raise unwritable(path, error) from None
        try:
            yield folder
        finally:
            with suppress(OSError):  # The next command will.
                folder.tidy()


def mend(path: Path) -> None:
    """Before a folder is read: finish or undo a replacement that is half done."""
    if Folder(path).is_half_done:
        with holding(path):
            pass


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()


def unwritable(place: Path, error: OSError) -> InputError:
    """For a fault that shows before any work is done."""
    return InputError(
        f"{place}: cannot write there ({_cause(error)}).", remedy="Choose another place."
    )


def not_saved(place: Path, error: OSError, outcome: str) -> DiskError:
    """`outcome` says what the user has now."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = "Make room on the disk, or choose another place."
    elif isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
        remedy = "If another program, such as Excel or Word, has the file open, close it."
    else:
        remedy = "Try again, or choose another place."
    file = Path(str(error.filename2 or error.filename or "")).name
    named = f"{file}: " * (file not in ("", "file", place.name))
    failure = DiskError(
        f"{place}: could not be saved ({named}{_cause(error)}). {outcome}".strip(),
        remedy=remedy,
    )
    failure.errno = error.errno
    return failure


def _cause(error: OSError) -> str:
    # Arrow's own words for a fault of the disk are long, and Windows's say the most.
    plain = error.errno and not getattr(error, "winerror", None)
    return os.strerror(error.errno or 0) if plain else str(error.strerror or error)
