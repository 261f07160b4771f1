"""Copies of the files that a study reads, so that it can be repeated without them."""

import base64
import binascii
import hashlib
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError

Copies = dict[str, dict[str, Any]]  # by path: `bytes`, `sha256` and `zlib`, which is in base 64
_PACKAGE = Path(__file__).parents[1]
# In a checkout, the built-in rivers and species lie beside the package.
_BUILT_IN = (_PACKAGE, _PACKAGE.parent / "rivers", _PACKAGE.parent / "species")
_copying: ContextVar[tuple[dict[str, bytes], ...]] = ContextVar("copying", default=())
_unasked = ContextVar("unasked", default=False)
_standing_in: ContextVar[Copies | None] = ContextVar("standing_in", default=None)


@contextmanager
def copying() -> Iterator[dict[str, bytes]]:
    """Yield a dict that gains each file that is read, compressed, under its path."""
    copies: dict[str, bytes] = {}
    token = _copying.set((*_copying.get(), copies))
    try:
        yield copies
    finally:
        _copying.reset(token)


def note_read(path: Path, data: bytes) -> None:
    if _copying.get() and not _is_built_in(path):
        packed = zlib.compress(data, 6 if len(data) < 5e6 else 1)
        for copies in _copying.get():
            copies[path.as_posix()] = packed


def as_stored(copies: Mapping[str, bytes], whole: bool = True) -> Copies:
    """Without `whole`, only each file's size and hash."""
    stored = {}
    for path, packed in copies.items():
        data = zlib.decompress(packed)
        stored[path] = {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        stored[path] |= {"zlib": base64.b64encode(packed).decode()} if whole else {}
    return stored


def copies_of(files: Mapping[str, bytes]) -> Copies:
    """For files that are held in memory, so that they can be read under these names."""
    return as_stored({name: zlib.compress(data, 1) for name, data in files.items()})


@contextmanager
def not_an_input() -> Iterator[None]:
    """Read from the disk, and keep no copy. An output folder's own record is no input."""
    tokens = _copying.set(()), _standing_in.set(None)
    try:
        yield
    finally:
        _copying.reset(tokens[0])
        _standing_in.reset(tokens[1])


@contextmanager
def standing_in(copies: Copies) -> Iterator[None]:
    """Read these copies in place of the disk. A study from elsewhere can open no other file."""
    token = _standing_in.set(copies)
    try:
        yield
    finally:
        _standing_in.reset(token)


@contextmanager
def unasked(active: bool) -> Iterator[None]:
    """Repeat a study of release 0.2.0 or before, which assumed what its tables left open."""
    token = _unasked.set(active)
    try:
        yield
    finally:
        _unasked.reset(token)


def is_unasked() -> bool:
    return _unasked.get()


def reads_the_disk() -> bool:
    return _standing_in.get() is None


def is_file(path: str | os.PathLike[str]) -> bool:
    """Whether there is such a file to read. Unlike `Path.is_file`, this never raises."""
    copies = _standing_in.get()
    if copies is None or _is_built_in(Path(path)):
        return os.path.isfile(path)  # noqa: PTH113
    return _name_in(copies, Path(path)) is not None


def stand_in(path: Path, most_bytes: int) -> bytes | None:
    """The copy of a file, or None if the disk is to be read."""
    copies = _standing_in.get()
    if copies is None or _is_built_in(path):
        return None
    if (name := _name_in(copies, path)) is None:
        raise InputError("the study holds no copy of this file, and may open no other.")
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(copies[name]["zlib"]), most_bytes)
        if hashlib.sha256(data).hexdigest() == copies[name]["sha256"]:
            return data
    except (binascii.Error, zlib.error, KeyError, TypeError, ValueError):
        pass
    raise InputError("the record's copy of this file is damaged.", remedy="Restore the original.")


def _is_built_in(path: Path) -> bool:
    return ".." not in path.parts and any(path.is_relative_to(folder) for folder in _BUILT_IN)


def _name_in(copies: Copies, path: Path) -> str | None:
    """Another machine has another home folder, and may write paths with other slashes."""

    def spelling(name: str) -> str:
        return re.sub("[\ud800-\udfff]", "\ufffd", name).replace("\\", "/")

    wanted, names = spelling(path.as_posix()), {spelling(name): name for name in copies}
    if wanted in names:
        return names[wanted]
    home = Path("~").expanduser().as_posix()
    tail = wanted.removeprefix(home) if wanted.startswith(f"{home}/") else None
    return next((name for spelt, name in names.items() if tail and spelt.endswith(tail)), None)
