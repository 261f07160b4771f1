"""Writing single files, never over one that the user has not offered."""

import errno
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.folder import holding, not_saved, unwritable

OVERWRITE = Setting("overwrite", True)


def free_path(path: str | os.PathLike[str], overwrite: bool, *, spare: object = None) -> Path:
    """A path that may be written. The file `spare`, which is being read, never may."""
    if not os.fspath(path).strip():
        raise InputError("the file to write has no name.", remedy="Give one.")
    target = Path(path).expanduser()
    try:
        if target.is_dir():
            raise InputError(f"{target}: this is a folder.", remedy="Name a file.")
        if target.exists():
            source = Path(str(spare))
            if spare is not None and source.exists() and target.samefile(source):
                raise InputError(
                    f"{target}: this is the file that is being read.", remedy="Name another."
                )
            if not overwrite:
                raise InputError(
                    f"{target}: this file exists.",
                    remedy=Phrase("Name another, or replace it with {}.", OVERWRITE),
                )
            if not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, "read-only")
    except OSError as error:
        raise unwritable(target, error) from None
    return target


def write_file(
    path: str | os.PathLike[str],
    data: bytes,
    overwrite: bool,
    *,
    checks: Iterable[Callable[[], None]] = (),
) -> None:
    """Save a file whole, or leave things as they were.

    Args:
        checks: Called once the file's folder is held. If one raises, nothing is written.
    """
    target = free_path(path, overwrite)
    try:
        if target.exists() and not target.is_file():  # A pipe or a device cannot be replaced.
            target.write_bytes(data)
            return
        real = Path(os.path.realpath(target)) if target.is_symlink() else target
        with holding(real.parent) as folder:
            free_path(target, overwrite)  # Another command may have been quicker.
            for check in checks:
                check()
            with folder.replacing(real.name) as draft:
                draft.write_bytes(data)
    except OSError as error:
        kept = "The earlier file is kept." * os.path.isfile(target)  # noqa: PTH113 (it never raises)
        raise not_saved(target, error, kept) from error
