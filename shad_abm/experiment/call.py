"""The call that made a result: its command for people, and its arguments and files for `repeat`."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from shad_abm.common.errors import hearing
from shad_abm.common.typed import typed_command
from shad_abm.experiment.arguments import encoded, shown
from shad_abm.experiment.record import RUN, heading
from shad_abm.files.inputs import as_stored, copying

# These say how and where the work is done, and have no bearing on its results.
INCIDENTAL = ("out", "overwrite", "workers", "scheduler", "progress", "keep_tables")
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class _Call:
    name: str
    arguments: dict[str, Any]
    takes_a_seed: bool
    copies: dict[str, bytes]


_call: ContextVar[_Call | None] = ContextVar("call", default=None)
_first_made: ContextVar[Mapping[str, Any] | None] = ContextVar("first_made", default=None)


def recorded(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let a public function's result say how it was called, and what warnings were given."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*first: _Arguments.args, **given: _Arguments.kwargs) -> _Result:
        named = dict(zip(signature.parameters, first, strict=False)) | given
        arguments = {
            name: value
            for name, value in named.items()
            if name not in INCIDENTAL and not _is_default(value, signature.parameters.get(name))
        }
        with copying() as copies, hearing():
            seeded = "seed" in signature.parameters
            token = _call.set(_Call(function.__name__, arguments, seeded, copies))
            try:
                return function(*first, **given)
            finally:
                _call.reset(token)

    call.is_recorded = True  # type: ignore[attr-defined]
    return call


def _is_default(value: Any, parameter: inspect.Parameter | None) -> bool:
    return value is (None if parameter is None else parameter.default)


@contextmanager
def repeating(record: Mapping[str, Any], command: str) -> Iterator[None]:
    """Results that are made again keep the command and the call that first made them.

    Args:
        command: For a record that has none.
    """
    call = {"call": record["call"]} if record.get("call") else {}
    token = _first_made.set({"command": record.get("command") or command, **call})
    try:
        yield
    finally:
        _first_made.reset(token)


def with_call(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """The manifest, with its command, seed and all, and the call's arguments and files."""
    if (call := _call.get()) is None:
        return dict(manifest)
    command, kind = _command(call, manifest.get("seed")), manifest["kind"]
    arguments, lost = {}, []
    for name, value in call.arguments.items():
        # The manifest has the seed that was used, and a class can only be given again.
        if name not in ("seed", "spawner_class"):
            try:
                arguments[name] = encoded(value)
            except TypeError:
                lost.append(name)
    stored = {"function": call.name, "arguments": arguments, "not_stored": lost}
    # A run is repeated from its settings, so its folder need not pass on anyone's files.
    stored["files"] = as_stored(call.copies, whole=kind != RUN)
    return {
        **heading(kind),
        "command": command,
        **manifest,
        "call": stored,
        **(_first_made.get() or {}),
    }


def _command(call: _Call, seed: int | None) -> str:
    seed = seed if call.takes_a_seed else None
    arguments = {k: v for k, v in call.arguments.items() if k != "seed"}
    arguments |= {} if seed is None else {"seed": seed}
    in_python = ", ".join(f"{name}={shown(value)}" for name, value in arguments.items())
    return typed_command(call.name, seed) or f"shad_abm.{call.name}({in_python})"
