"""Compiling kernels with numba, cached on disk."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_DECORATOR = re.compile(rb"@(bare_)?kernel")
# Files that have no kernel, but whose constants kernels use.
_ALSO_COMPILED_IN = ("parameters/values.py", "river/network.py", "lifecycle/this_year.py")


def _fingerprint() -> str:
    package = Path(__file__).parents[1]
    paths = sorted(package.rglob("*.py"))
    sources = [text for text in map(Path.read_bytes, paths) if _DECORATOR.search(text)]
    sources += [(package / name).read_bytes() for name in _ALSO_COMPILED_IN]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


FINGERPRINT = _fingerprint()
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True, "nogil": True}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and keep the machine code for later runs."""
    return _compiled(function, _OPTIONS | {"_nrt": True})


def bare_kernel(function: _Function) -> _Function:
    """A kernel that neither makes nor returns an array, and so need not count references."""
    return _compiled(function, _OPTIONS | {"_nrt": False})


def as_python(function: _Function) -> _Function:
    """A kernel's own source, for one that does less work than numba would to take in a World."""
    return getattr(function, "py_func", function)


def _compiled(function: _Function, options: dict[str, Any]) -> _Function:
    # numba notices a change to a kernel's own file, but not to the kernels and constants that it
    # takes from other files, and would go on running the old code. It names its cache after the
    # function, so a name that changes with any of those sources prevents that.
    function.__qualname__ += f"_{FINGERPRINT}"
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Nowhere to write a cache: compile in each process instead.
        return cast(_Function, numba.njit(**options)(function))
