"""Writing our own JSON files, so that `reading.read_json` can always read them back."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.files.reading import MOST_RECORD_BYTES, may_be_unwritable, writable


def as_read(document: Any) -> Any:
    """A document as it will be once it has been written and read back."""
    text = json.dumps(document, allow_nan=False)
    plain = json.loads(text)
    return writable(plain) if may_be_unwritable(text) else plain


def as_json(document: Any) -> str:
    """Indented for people, but with a list of numbers, such as a gauge's days, on one line."""
    text = _indented(as_read(document), "\n") + "\n"
    if len(text) > MOST_RECORD_BYTES:
        raise InputError(
            f"the record of this study would take {len(text) / 1e6:,.0f} MB, and the limit is "
            f"{MOST_RECORD_BYTES / 1e6:g}.",
            remedy="Trim its gauge files, or divide it into smaller studies.",
        )
    return text


def _indented(value: Any, line: str) -> str:
    inner = f"{line}  "
    if isinstance(value, dict) and value:
        items = (f"{json.dumps(key)}: {_indented(item, inner)}" for key, item in value.items())
        return "{" + inner + f",{inner}".join(items) + line + "}"
    if isinstance(value, list) and any(isinstance(item, dict | list | str) for item in value):
        items = (_indented(item, inner) for item in value)
        return "[" + inner + f",{inner}".join(items) + line + "]"
    return json.dumps(value)


def numbers_in(value: Any, place: str = "") -> Iterator[tuple[str, float]]:
    """Each number of a document, with its place, such as `dams.weir.passed`."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(item, f"{place}.{key}" if place else str(key))
    elif isinstance(value, int | float):
        yield place, value


def write_json(path: Path, document: Any) -> None:
    """Into a draft: see `folder`."""
    path.write_text(as_json(document), encoding="utf-8", newline="\n")
