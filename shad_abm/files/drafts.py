"""Replacing several files of a folder at once: all of them, or none.

New files are written in `new`, inside a hidden workplace in the same folder. To commit them, the
files that they replace are moved to `old`, that is renamed `replaced`, and the new ones are moved
in. No step needs room on the disk for a file, and nothing is deleted until all have succeeded.

If the process is killed, the workplace shows what to do. With `old` in it, those files are put
back. With `replaced`, the rest of the new ones are moved in. In between the folder has no record,
which leaves first and arrives last, so a mixture is never taken for a result.
"""

import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

RUN_RECORD, STUDY_RECORD = RECORDS = ("run.json", "manifest.json")


class Draft:
    """Files on their way into `folder`, whose lock the caller holds.

    Attributes:
        new: Where to write them.
    """

    def __init__(self, folder: Path, workplace: str) -> None:
        self._folder, self._work = folder, folder / workplace
        self.new, self._old, self._replaced = (self._work / n for n in ("new", "old", "replaced"))

    @property
    def is_half_done(self) -> bool:
        """Whether a commit has begun and not ended."""
        return os.path.lexists(self._old) or os.path.lexists(self._replaced)

    def start(self) -> Path:
        """An empty `new`."""
        self.discard()
        self.new.mkdir(parents=True)
        return self.new

    def commit(self, removing: Iterable[str] = ()) -> None:
        """Move the new files in, and delete those named. On an error they stay in `new`."""
        names = files_in(self.new)
        for name in names:
            flush(self.new / name)
        try:
            self._old.mkdir()
            for name in reversed(_record_last({*names, *removing})):
                if os.path.lexists(path := self._folder / name) and not _is_folder(path):
                    _move(name, self._folder, self._old)
            self._old.rename(self._replaced)
            flush_folders(self.new, self._work, self._folder)
            for name in names:
                _move(name, self.new, self._folder)
        except BaseException:
            with suppress(OSError):  # Whatever opens the folder next will mend it.
                self._undo(names)
            raise
        flush_folders(self._folder)
        with suppress(OSError):
            self.discard()

    def _undo(self, names: list[str]) -> None:
        if self._replaced.exists():
            for name in reversed(names):
                if not (self.new / name).exists():
                    _move(name, self._folder, self.new)
            self._replaced.rename(self._old)
        self.mend()

    def mend(self) -> None:
        """Undo or complete a commit that was cut short."""
        # The folder may have come from anyone, and a link could lead to any files at all.
        for path in (self._work, self.new, self._old, self._replaced):
            if os.path.lexists(path) and not _is_folder(path):
                path.unlink()
        for mark, source in ((self._old, self._old), (self._replaced, self.new)):
            if mark.exists():
                for name in files_in(source):
                    _move(name, source, self._folder)
                self._throw_away(mark)

    def discard(self) -> None:
        """Leave the folder whole, with no workplace in it."""
        self.mend()
        if self.new.exists():
            self._throw_away(self.new)
        shutil.rmtree(self._work, ignore_errors=True)

    def _throw_away(self, path: Path) -> None:
        """It is renamed first, so that a file which cannot be deleted means nothing later."""
        spent = self._work / f"spent-{uuid.uuid4().hex}"
        path.rename(spent)
        shutil.rmtree(spent, ignore_errors=True)


def files_in(folder: Path) -> list[str]:
    """All below a folder, in the order in which they may be moved in."""

    def below(inner: Path) -> Iterable[str]:
        for path in inner.iterdir():
            yield from below(path) if _is_folder(path) else [path.relative_to(folder).as_posix()]

    return _record_last(below(folder)) if folder.exists() else []


def _record_last(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (name in RECORDS, name))


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _move(name: str, source: Path, target: Path) -> None:
    if "/" in name:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
    (source / name).replace(target / name)


def flush(path: Path) -> None:
    """Wait until a file is on the disk. Some disks say only now that they are full."""
    with path.open("ab") as file:
        os.fsync(file.fileno())


def flush_folders(*folders: Path) -> None:
    """Keep renamings in order through a power cut, where the system allows it."""
    for folder in folders:
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
