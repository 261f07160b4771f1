"""Telling whether a user's subclass of `Spawner` is the one that made some results."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

from shad_abm.agents import Spawner
from shad_abm.files.hashes import content_hash


def class_name(spawner_class: type[Spawner]) -> str | None:
    return None if spawner_class is Spawner else spawner_class.__qualname__


def described_class(spawner_class: type[Spawner]) -> dict[str, Any] | None:
    """Its `source`, where Python can find it, and hashes of its `code` and of the `values` it uses.

    The code is that of the class, of its parents, and of the functions that they call from their
    own modules. It is hashed as compiled too, since a class typed at a prompt has no source.
    """
    if spawner_class is Spawner:
        return None
    classes = [each for each in spawner_class.__mro__ if each not in Spawner.__mro__]
    sources = [_source(each) for each in classes]
    code: list[Any] = [source and ast.unparse(ast.parse(source)) for source in sources]
    values: dict[str, str] = {}
    seen: set[FunctionType] = set()
    for each in classes:
        for name, member in vars(each).items():
            functions = list(_functions(member))
            code += [(name, _compiled(function, values, seen)) for function in functions]
            if not functions and not name.startswith("__") and (text := _plain(member)):
                values[f"{each.__name__}.{name}"] = text
    return {
        "source": "\n".join(filter(None, sources)) or None,
        "code": content_hash(code),
        "values": content_hash(values),
    }


def _source(cls: type) -> str | None:
    try:
        source = textwrap.dedent(inspect.getsource(cls))
        ast.parse(source)
    except (OSError, TypeError, SyntaxError):
        return None
    return source


def _functions(member: Any) -> Iterator[FunctionType]:
    inner = (getattr(member, name, None) for name in ("__func__", "fget", "fset", "func"))
    return (each for each in (member, *inner) if isinstance(each, FunctionType))


def _compiled(function: FunctionType, values: dict[str, str], seen: set[FunctionType]) -> Any:
    if function in seen:
        return function.__name__
    seen.add(function)
    names: list[str] = []
    found = [_code(function.__code__, names)]
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    used |= {name: cell.cell_contents for name, cell in cells if cell != type(cell)()}
    used["defaults"] = (function.__defaults__, function.__kwdefaults__)
    for name, value in used.items():
        if isinstance(value, FunctionType) and not _is_a_library(value):
            found.append(_compiled(value, values, seen))
        elif text := _plain(value):
            values[f"{function.__qualname__}.{name}"] = text
    return found


def _is_a_library(function: FunctionType) -> bool:
    file = function.__code__.co_filename
    in_python = file.startswith(inspect.__file__.removesuffix("inspect.py"))
    return in_python or "-packages" in file or (function.__module__ or "").startswith("shad_abm.")


def _code(code: CodeType, names: list[str]) -> list[Any]:
    names += code.co_names
    constants = [_code(c, names) if isinstance(c, CodeType) else _plain(c) for c in code.co_consts]
    return [code.co_code.hex(), code.co_names, constants]


def _plain(value: Any, depth: int = 0) -> str | None:
    """Numbers and text, and collections of them, spelt the same way in every process."""
    if value is None or isinstance(value, bool | int | float | complex | str | bytes):
        return repr(value)
    if hasattr(type(value), "tolist"):
        value = value.tolist()
    if depth > 5 or not isinstance(value, tuple | list | dict | set | frozenset | int | float):
        return None
    if isinstance(value, int | float):
        return repr(value)
    items = [
        str(_plain(v, depth + 1)) for v in (value.items() if isinstance(value, dict) else value)
    ]
    return ",".join(sorted(items) if isinstance(value, set | frozenset) else items).join("[]")
