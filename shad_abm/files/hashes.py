"""The hashes by which a result folder shows that it is as it was written.

A folder's record (`run.json` or `manifest.json`) lists the SHA-256 of every other file under
`hashes`, and that of its own contents under `seal`.
"""

import codecs
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.files.documents import as_json, as_read
from shad_abm.files.reading import read_any_json

# Release 0.1.0 wrote none of these, so a record that has any of them once had a seal.
_SINCE_SEALS = ("seal", "hashes", "command", "call", "identity", "spawner")
_OUTSIDE_THE_SEAL = ("seal", "format_version")
_TEXT = (".csv", ".json", ".txt")


def file_hash(path: Path) -> str | None:
    """None if it cannot be read."""
    try:
        return _hash_of(path) if path.is_file() else None
    except OSError:
        return None


def _hash_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def content_hash(document: Any) -> str:
    """The same for the same values, however the JSON is indented, ordered or spelt."""
    plain = json.loads(json.dumps(document), parse_float=_number)
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def _number(text: str) -> float:
    """Some programs that save JSON again write 1.0 as 1."""
    number = float(text)
    return int(number) if number.is_integer() else number


def _seal(record: Mapping[str, Any]) -> str:
    return content_hash({k: v for k, v in record.items() if k not in _OUTSIDE_THE_SEAL})


def sealed(record: Mapping[str, Any], files: Mapping[str, Path] | None = None) -> dict[str, Any]:
    """The record with its seal, and the hashes of these files under their names.

    Args:
        files: None for work that is not finished, and for a file that stands alone.
    """
    whole = {key: value for key, value in record.items() if key not in ("hashes", "seal")}
    if files is not None:
        whole["hashes"] = {name: _hash_of(files[name]) for name in sorted(files)}
    whole = as_read(whole)
    return whole | {"seal": _seal(whole)}


def has_seal(record: Mapping[str, Any]) -> bool:
    """Whether it was written with one, even if that has since been taken out."""
    return any(key in record for key in _SINCE_SEALS)


def seal_is_broken(record: Mapping[str, Any]) -> bool:
    return has_seal(record) and record.get("seal") != _seal(record)


def listed_files(record: Mapping[str, Any]) -> dict[str, str]:
    """The record's hashes, without any name that would lead out of its folder."""
    hashes = record.get("hashes") or {}
    inside = (
        name
        for name in hashes
        if not ({"..", "/"} & set(PurePosixPath(name).parts) or {"\\", ":"} & set(name))
    )
    return {name: hashes[name] for name in inside}


def is_as_written(path: Path, recorded: str, now: str | None) -> bool:
    """Other line ends, or JSON that an editor has indented otherwise, alter nothing."""
    if now == recorded or now is None or path.suffix not in _TEXT:
        return now == recorded
    if path.suffix == ".json":
        try:
            text = as_json(read_any_json(path))
        except InputError:
            return False
        if hashlib.sha256(text.encode()).hexdigest() == recorded:
            return True
    digest = hashlib.sha256()
    with path.open("rb") as file:
        if file.read(3) != codecs.BOM_UTF8:
            file.seek(0)
        for line in file:
            digest.update(line[:-2] + b"\n" if line.endswith(b"\r\n") else line)
    return digest.hexdigest() == recorded
