"""Compiling kernels with numba, cached on disk. With NUMBA_DISABLE_JIT=1 they run as Python."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import overload

_Function = TypeVar("_Function", bound=Callable[..., Any])
_DECORATOR = re.compile(rb"@(bare_)?kernel")
# Files that have no kernel, but whose constants, tuples or machinery kernels use.
_ALSO_COMPILED_IN = (
    "common/callbacks.py",
    "common/compiling.py",
    "common/packing.py",
    "lifecycle/ascent.py",
    "lifecycle/this_year.py",
    "parameters/values.py",
    "river/network.py",
)
_OPTIONS = {"error_model": "numpy", "forceinline": True, "no_cfunc_wrapper": True}
COMPILING = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
# For an index in a hot loop: numba then leaves out its test for counting from the end.
unsigned = cast(Callable[[Any], int], np.uint64 if COMPILING else int)
_in_a_kernel = ContextVar("in_a_kernel", default=False)


def fingerprint(package: Path) -> str:
    """Of all that is compiled. It is the same on every system, whatever the line ends."""
    texts = {
        path.relative_to(package).as_posix(): path.read_bytes().replace(b"\r\n", b"\n")
        for path in package.rglob("*.py")
    }
    compiled = sorted(n for n in texts if n in _ALSO_COMPILED_IN or _DECORATOR.search(texts[n]))
    return hashlib.sha256(b"".join(texts[name] for name in compiled)).hexdigest()[:10]


FINGERPRINT = fingerprint(Path(__file__).parents[1])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and keep the machine code for later runs."""
    return _compiled(function, counts_references=True) if COMPILING else _interpreted(function)


def bare_kernel(function: _Function) -> _Function:
    """A kernel that counts no references, which makes it quicker to compile and to run.

    It can make no array. An array that it returned would be freed while still in use, unless it
    is one of a `packed` tuple. So if its annotation says that it returns any, it is refused
    unless another kernel calls it, and gives it no array but in a packed tuple.
    """
    return _compiled(function, counts_references=False) if COMPILING else _interpreted(function)


class _Cache(FunctionCache):
    """A cache that is damaged, or a disk that is full, costs a compilation and nothing more."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a file that was cut short can raise nearly anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _compiled(function: _Function, counts_references: bool) -> _Function:
    """Python and other kernels each get their own compilation, if and when they call.

    The code that takes arguments in from Python is slower to compile than most kernels are, and
    only the few that Python calls need it.
    """
    # numba notices a change to a kernel's own file, but not to the kernels and constants that it
    # takes from other files, and would go on running the old code. It names its cache after the
    # function, so a name that changes with any of those sources prevents that.
    name = function.__qualname__
    function.__qualname__ += f"_{FINGERPRINT}"
    options: Any = _OPTIONS | {"_nrt": counts_references}
    lends = not counts_references and _names_arrays(function.__annotations__.get("return"))
    misuse = f"the bare kernel {name} may return arrays only from a packed tuple, to a kernel"
    from_python: Any = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError):  # With nowhere to write a cache, each process compiles.
        from_python._cache = _Cache(function)  # noqa: SLF001 (numba has no option for it)

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if lends:
            raise TypeError(misuse)
        return from_python(*arguments, **named)

    def from_kernels(*kinds: Any, **named: Any) -> Any:
        if lends and any(map(_holds_arrays, (*kinds, *named.values()))):
            raise numba.TypingError(misuse)
        return function

    call.__qualname__ = name
    overload(call, jit_options=options | {"no_cpython_wrapper": True}, strict=False)(from_kernels)
    return cast(_Function, call)


def _names_arrays(annotation: Any) -> bool:
    parts = (*get_args(annotation), *getattr(annotation, "__annotations__", {}).values())
    return annotation is np.ndarray or any(map(_names_arrays, parts))


def _holds_arrays(kind: Any) -> bool:
    """Of one of numba's types. A packed tuple is no tuple to numba."""
    parts: Any = kind if isinstance(kind, numba.types.BaseTuple) else ()
    return isinstance(kind, numba.types.Array) or any(map(_holds_arrays, parts))


def _interpreted(function: _Function) -> _Function:
    """As when compiled, integers wrap around in silence, and a record's fields are attributes."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        if _in_a_kernel.get():
            return function(*arguments, **named)
        outside = _in_a_kernel.set(True)
        try:
            with np.errstate(all="ignore"):
                return function(*_with_records(arguments), **named)
        finally:
            _in_a_kernel.reset(outside)

    return cast(_Function, call)


def _with_records(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return value.view(np.dtype((np.record, value.dtype)))
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_with_records, value))
    return value
