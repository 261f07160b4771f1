"""numba's compiler, spared the work that our kernels do not need.

numba optimizes every function and turns it into machine code, and then does both again inside each
function that calls it. A kernel's parts never run alone, so here that is done once, for the whole.
"""

import gc
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class WholeCompiler(Compiler):
    """For a kernel that Python calls."""

    def compile_extra(self, func: Any) -> Any:
        # Compiling makes millions of small objects, and sifting them would take an eighth of it.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            if collecting:
                gc.enable()


class PartCompiler(Compiler):
    """For a kernel that other kernels call."""

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Part(target.codegen(), "part"), *rest)


class _Part(JITCodeLibrary):
    """Code that is linked into its callers, and has no machine code of its own."""

    @property
    def codegen(self) -> Any:
        return _NoEngine(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _NoEngine:
    """numba's code generator, but for the step that looks for a function among the machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: Any) -> None:
        pass
