"""Writing single files, never over one that the user has not offered."""

import os
from pathlib import Path

from shad_abm.common.errors import InputError


def free_path(path: str | os.PathLike[str], overwrite: bool, *, spare: object = None) -> Path:
    """A path that may be written. The file `spare`, which is being read, never may."""
    if not os.fspath(path).strip():
        raise InputError("the file to write has no name. Give one.")
    target = Path(path).expanduser()
    try:
        if target.is_dir():
            raise InputError(f"{target}: this is a folder. Name a file.")
        if target.exists():
            source = Path(str(spare))
            if spare is not None and source.exists() and target.samefile(source):
                raise InputError(f"{target}: this is the file that is being read. Name another.")
            if not overwrite:
                raise InputError(
                    f"{target}: this file exists. Name another, or replace it with --overwrite "
                    "(overwrite=True in Python)."
                )
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def write_file(path: str | os.PathLike[str], data: bytes, overwrite: bool) -> None:
    target = free_path(path, overwrite)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        file = target.open("wb" if overwrite else "xb")
    except OSError as error:
        raise _unwritable(target, error) from None
    with file:
        file.write(data)


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(f"{target}: cannot write there ({error.strerror}). Choose another place.")
