"""The one place where users' text files are opened and decoded."""

import codecs
import io
import json
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import folded
from shad_abm.common.notes import Note
from shad_abm.files.inputs import note_read, stand_in

MOST_DOCUMENT_BYTES = 20_000_000
MOST_RECORD_BYTES = 500_000_000  # Our own files hold whole gauge records.
DAMAGED = "is missing or damaged. Restore the original."
_DEEPEST = 60
_BLOCK_LETTERS = 1_000_000
_ODD_SPACE = re.compile("[\xa0\u2000-\u200b\u202f\u205f\u2060\u3000]")
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """A file's contents, unless it is missing or larger than the limit."""
    copy = stand_in(path, most_bytes)
    data = _from_disk(path, most_bytes) if copy is None else copy
    note_read(path, data)
    return data


def _from_disk(path: Path, most_bytes: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file.")
        if path.stat().st_size <= most_bytes:
            with path.open("rb") as file:
                # A pipe reports no size, so the read is bounded too.
                data = file.read(most_bytes + 1)
            if len(data) <= most_bytes:
                return data
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    raise InputError(f"is larger than the limit of {most_bytes / 1e6:g} MB. Trim it.")


def decode(data: bytes, name: object) -> str:
    """Text with plain line ends, from UTF-8, UTF-16 or, with a warning, Windows-1252."""
    return as_utf8(data, name).decode()


def as_utf8(data: bytes, name: object) -> bytes:
    """What `decode` gives, but as UTF-8, in which one wide letter does not double the memory."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), "utf-8")
    start = data[:2000]
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return _recoded(data, encoding, "strict")
    except UnicodeError:
        if encoding != "utf-8" or 0 in start:
            raise InputError("is damaged, or is not a text file. Save it as UTF-8 text.") from None
    # Code pages agree on digits and plain letters, so a wrong guess can only misspell a name.
    warn(
        Note(
            f"{name} is not UTF-8, so it was read as Windows-1252.",
            remedy="If accented names look wrong, save it as UTF-8.",
        )
    )
    return _recoded(data, "cp1252", "replace")


def _recoded(data: bytes, encoding: str, errors: str) -> bytes:
    recoded = io.BytesIO()
    with io.TextIOWrapper(io.BytesIO(data), encoding, errors) as text:
        block = text.read(_BLOCK_LETTERS).lstrip("\ufeff")
        while following := text.read(_BLOCK_LETTERS):
            recoded.write(block.encode())
            block = following
        recoded.write(block.rstrip("\x1a").encode())
    return recoded.getvalue()


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MOST_DOCUMENT_BYTES), path)
    try:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        # Text that was copied from a web page or a report has no-break spaces for some spaces.
        return tomllib.loads(_ODD_SPACE.sub(" ", text))
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        written = text.split("\n")[int(line[1]) - 1][:120] if line else ""
        shown = f" The line is {written!r}." * bool(line)
        if _ODD_SPACE.search(written):
            shown += " It holds a no-break space or the like, as pasted text may. Type it again."
        raise InputError(
            f"is not valid TOML: {error}.{shown} Give each key once, put text and percentages in "
            'straight quotes ("95%"), start notes with #, and write numbers like 1234.5.'
        ) from None
    except RecursionError:
        raise InputError("is nested too deeply to be read. Flatten it.") from None


def versioned(document: Mapping[str, Any], newest: int) -> dict[str, Any]:
    """The document without its `format_version`, which must be one that this release reads."""
    versions = [value for key, value in document.items() if folded(key) == "formatversion"]
    if not versions:
        raise InputError(f"has no format_version. Put `format_version = {newest}` at its top.")
    version = str(versions[0]).strip().removesuffix(".0")
    if not version.isdecimal() or int(version) < 1:
        raise InputError(f"format_version {versions[0]!r} does not exist. Write {newest}.")
    if int(version) > newest:
        raise InputError(
            f"has format_version {version}, but this release reads up to {newest}. "
            "Upgrade shad-abm."
        )
    return {key: value for key, value in document.items() if folded(key) != "formatversion"}


def read_json(
    path: Path, format_: str | None, newest: int, needed: Mapping[str, Any], wrong: str
) -> dict[str, Any]:
    """One of our own files.

    Args:
        needed: The types of its keys. One that may be absent has None among its types.
        wrong: What to say if it is not of this format.
    """
    with located(path):
        document = read_any_json(path)
        if not isinstance(document, dict) or document.get("format") != format_:
            raise InputError(wrong)
        if format_ is not None:
            document = versioned(document, newest)
        check_keys(document, needed)
    return document


def check_keys(document: Mapping[str, Any], needed: Mapping[str, Any]) -> None:
    for key, kind in needed.items():
        value = document.get(key)
        if not isinstance(value, kind) or (isinstance(value, bool) and isinstance(1, kind)):
            raise InputError(f"{key!r} {DAMAGED}")


def read_any_json(path: Path) -> Any:
    text = decode(read_bytes(path, MOST_RECORD_BYTES), path)
    try:
        document = json.loads(
            text, object_pairs_hook=_each_once, parse_constant=_no_constant, parse_float=_finite
        )
        if _depth(document) > _DEEPEST:
            raise ValueError("it is nested too deeply")
        if may_be_unwritable(text) and writable(document) != document:
            raise ValueError("it holds a character that is not text")
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON ({error}). Restore the original.") from None
    return document


def _each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"{next(key for key in keys if keys.count(key) > 1)!r} is given twice")
    return document


def _no_constant(name: str) -> float:
    raise ValueError(f"it holds {name}")


def _finite(text: str) -> float:
    number = float(text)
    return number if abs(number) < float("inf") else _no_constant(text[:30])


def _depth(value: Any) -> int:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + max((_depth(item) for item in items if isinstance(item, dict | list)), default=0)


def may_be_unwritable(json_text: str) -> bool:
    return re.search(r"\\u(0000|[dD][89a-fA-F])", json_text) is not None


def writable(value: Any) -> Any:
    """Text, or a document, without the characters that no page or file name can hold."""
    if isinstance(value, dict):
        return {writable(key): writable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [writable(item) for item in value]
    # The undecodable bytes of a path arrive as lone surrogates.
    return re.sub("[\0\ud800-\udfff]", "\ufffd", value) if isinstance(value, str) else value
