"""Calling Python from a kernel, for subclasses that decide fish by fish."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

NOBODY = 0  # In place of the id of a function to ask.


def _ask(typing: Any, function_id: Any, row: Any, place: Any) -> Any:
    """In a kernel: the whole number that the Python function with this `id` returns.

    The caller keeps the function alive. What it raises passes up through the kernel.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        function = builder.inttoptr(arguments[0], python.pyobj)
        numbers = [python.long_from_longlong(number) for number in arguments[1:]]
        reply = python.call_function_objargs(function, numbers)
        for number in numbers:
            python.decref(number)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, reply)):
            python.gil_release(lock)
            context.call_conv.return_exc(builder)
        answer = python.long_as_longlong(reply)
        python.decref(reply)
        python.gil_release(lock)
        return answer

    return types.int64(types.int64, types.int64, types.int64), build


ask = cast(Callable[[int, int, int], int], intrinsic(_ask))
