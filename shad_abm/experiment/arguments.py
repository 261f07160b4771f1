"""A question's arguments as JSON, and back. What JSON lacks is written as {"$": kind, ...}."""

import datetime
import math
import os
from collections.abc import KeysView, Mapping, ValuesView
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.environment.gauges.gauge import Gauge

_KIND = "$"
_LONGEST_SHOWN = 300


def encoded(value: Any) -> Any:
    """Raises TypeError for an object that has no stored form."""
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return _tagged("float", repr(value))
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, os.PathLike):
        return _tagged("path", Path(value).as_posix())
    if isinstance(value, datetime.date | np.datetime64):
        return _tagged("date" if type(value) is datetime.date else "time", str(value))
    if isinstance(value, Mapping):
        if _KIND not in value and all(isinstance(key, str) for key in value):
            return {key: encoded(item) for key, item in value.items()}
        return _tagged("dict", [[encoded(key), encoded(item)] for key, item in value.items()])
    if isinstance(value, list | set | frozenset | KeysView | ValuesView | pd.Index):
        return [encoded(item) for item in value]
    if isinstance(value, range):
        return _tagged("range", [value.start, value.stop, value.step])
    if isinstance(value, np.ndarray):
        return _tagged("array", encoded(value.tolist()))
    if type(value) is tuple:
        return _tagged("tuple", encoded(list(value)))
    if isinstance(value, pd.Series):
        return _tagged("series", [encoded(value.name), _index(value.index), _column(value)])
    if isinstance(value, pd.DataFrame):
        columns = [[encoded(name), _column(column)] for name, column in value.items()]
        return _tagged("frame", [_index(value.index), columns])
    if isinstance(value, Gauge):
        return _tagged("gauge", [encoded(getattr(value, field.name)) for field in fields(value)])
    return _of_our_own(value)


def _of_our_own(value: Any) -> Any:
    """A river, a species, a record or a fit is accepted wherever its stored form is."""
    value = getattr(value, "fitted_river", value)
    if getattr(value, "built_in", False) and hasattr(value, "id"):
        return value.id
    for method in ("document", "stored"):
        if type(value).__module__.startswith("shad_abm.") and hasattr(value, method):
            return encoded(getattr(value, method)())
    raise TypeError(type(value).__name__)


def _tagged(kind: str, value: Any) -> dict[str, Any]:
    return {_KIND: kind, "value": value}


def _index(index: pd.Index) -> list[Any]:
    return [
        [encoded(index.names[n]), _column(index.get_level_values(n))] for n in range(index.nlevels)
    ]


def _column(values: Any) -> dict[str, Any]:
    if values.dtype.kind == "M":
        times = pd.DatetimeIndex(values)
        zone = None if times.tz is None else str(times.tz)
        text = [None if time is pd.NaT else time.isoformat() for time in times]
        return {"type": "time", "zone": zone, "values": text}
    if values.dtype.kind == "f":
        numbers = values.to_numpy(float, na_value=np.nan).tolist()
        return {"type": "float", "values": [None if n != n else encoded(n) for n in numbers]}
    return {"type": "any", "values": encoded(values.tolist())}


def decoded(value: Any) -> Any:
    """Raises KeyError, TypeError or ValueError for what `encoded` did not write."""
    if isinstance(value, list):
        return [decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    if _KIND not in value:
        return {key: decoded(item) for key, item in value.items()}
    kind, held = value[_KIND], value["value"]
    if kind == "series":
        name, index, column = held
        return pd.Series(_values(column), _as_index(index), name=decoded(name))
    if kind == "frame":
        index, columns = held
        by_name = {decoded(name): _values(column) for name, column in columns}
        return pd.DataFrame(by_name, _as_index(index))
    makers: dict[str, Any] = {
        "float": float,
        "path": Path,
        "date": datetime.date.fromisoformat,
        "time": pd.Timestamp,
        "dict": dict,
        "tuple": tuple,
        "array": np.array,
        "range": lambda ends: range(*ends),
        "gauge": lambda parts: Gauge(*parts),
    }
    return makers[kind](decoded(held))


def _values(column: dict[str, Any]) -> Any:
    values = decoded(column["values"])
    if column["type"] == "time":
        times = pd.to_datetime(values, utc=column["zone"] is not None, format="ISO8601")
        return times.tz_convert(column["zone"]) if column["zone"] else times
    return np.array(values, float) if column["type"] == "float" else values


def _as_index(levels: list[Any]) -> pd.Index:
    indexes = [pd.Index(_values(column), name=decoded(name)) for name, column in levels]
    return indexes[0] if len(indexes) == 1 else pd.MultiIndex.from_arrays(indexes)


def shown(value: Any) -> str:
    """An argument as a person would type it in Python, or in angle brackets if they could not."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, type):
        return value.__name__
    if isinstance(value, Mapping):
        text = "{" + ", ".join(f"{shown(k)}: {shown(v)}" for k, v in value.items()) + "}"
        return text if len(text) <= _LONGEST_SHOWN else "<a dict, which the record holds>"
    if isinstance(value, list | tuple):
        items = ", ".join(map(shown, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if value is None or isinstance(value, str | bool | int | float | range):
        return repr(value)
    name = getattr(value, "name", None)
    return f"<{type(value).__name__}{f' {name!r}' if isinstance(name, str) else ''}>"
