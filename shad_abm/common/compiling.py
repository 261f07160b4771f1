"""Compiling kernels with numba, cached on disk."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import overload

from shad_abm.common.linking import PartCompiler, WholeCompiler

_Function = TypeVar("_Function", bound=Callable[..., Any])
_DECORATOR = re.compile(rb"@(bare_)?kernel")
# Files that have no kernel, but whose constants, tuples or machinery kernels use.
_ALSO_COMPILED_IN = (
    "common/callbacks.py",
    "common/compiling.py",
    "common/linking.py",
    "common/packing.py",
    "lifecycle/this_year.py",
    "parameters/values.py",
    "river/network.py",
)
_OPTIONS = {"error_model": "numpy", "forceinline": True, "no_cfunc_wrapper": True}
# For an index in a hot loop: numba then leaves out its test for counting from the end.
unsigned = cast(Callable[[Any], int], np.uint64)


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
    return _compiled(function, _OPTIONS | {"_nrt": True})


def bare_kernel(function: _Function) -> _Function:
    """A kernel that counts no references, which makes it quicker to compile and to run.

    It must make no array, and may return only those of a `packed` tuple.
    """
    return _compiled(function, _OPTIONS | {"_nrt": False})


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


def _compiled(function: _Function, options: dict[str, Any]) -> _Function:
    """Python and other kernels each get their own compilation, if and when they call.

    The code that takes arguments in from Python is slower to compile than most kernels are, and
    only the few that Python calls need it.
    """
    # numba notices a change to a kernel's own file, but not to the kernels and constants that it
    # takes from other files, and would go on running the old code. It names its cache after the
    # function, so a name that changes with any of those sources prevents that.
    name = function.__qualname__
    function.__qualname__ += f"_{FINGERPRINT}"
    from_python: Any = numba.njit(nogil=True, pipeline_class=WholeCompiler, **options)(function)
    with suppress(RuntimeError):  # With nowhere to write a cache, each process compiles.
        from_python._cache = _Cache(function)  # noqa: SLF001 (numba has no option for it)

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return from_python(*arguments, **named)

    call.__qualname__ = name
    from_kernels: Any = options | {"no_cpython_wrapper": True, "pipeline_class": PartCompiler}
    overload(call, jit_options=from_kernels, strict=False)(lambda *_, **__: function)
    return cast(_Function, call)
