"""Writing a river file in the layout of the built-in ones, so that people can edit it."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_OPENING = """\
# A river for Shad ABM, made by `shad-abm rivers import`. docs/river-file.md describes every key.
# Settle each assumption below: import again with the setting that it names, or edit this file.
"""


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {toml_value(v)}" for key, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # JSON's numbers and strings are TOML's too, but for one character that JSON leaves bare.
    return json.dumps(value, ensure_ascii=False, allow_nan=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def _lines(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    tables = {key: value for key, value in table.items() if isinstance(value, Mapping)}
    if path and len(tables) < len(table):
        yield f"\n[{'.'.join(map(_key, path))}]"
    for key, value in table.items():
        if isinstance(value, list) and not path:
            yield from (f"\n{key} = [", *(f"    {toml_value(item)}," for item in value), "]")
        elif key not in tables:
            yield f"{_key(key)} = {toml_value(value)}"
    for key, value in tables.items():
        yield from _lines(value, (*path, key))


def river_toml(document: Mapping[str, Any]) -> str:
    return "\n".join([_OPENING, *_lines(document, ())]) + "\n"
