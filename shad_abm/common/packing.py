"""Handing kernels a named tuple of many arrays as one pointer.

numba passes a tuple value by value. For a World that is 600 values at every call, which takes it
seconds to compile and 100 µs to take in from Python. A kernel reads a packed tuple by the same
names, and gets the same arrays, but cannot index or unpack it.
"""

import struct
import zlib
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array

from shad_abm.common.compiling import COMPILING

_Tuple = TypeVar("_Tuple")
_TUPLES: Any = types.BaseTuple
_WORD = ir.IntType(64)
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}


def packed(value: _Tuple) -> _Tuple:
    """For kernels only: a named tuple of arrays, numbers, None, and more such tuples.

    Its arrays are lent to the kernel, which must not return one of them to Python.
    """
    return cast(_Tuple, _Packed(value)) if COMPILING else value


class _Packed:
    def __init__(self, value: Any) -> None:
        self._value = value  # Holding it keeps the arrays where they are.
        words: list[int] = []
        self._numba_type_ = _type_of(_describe(value, words))
        self._words = np.array(words, np.int64)
        self.address = self._words.ctypes.data

    def __reduce__(self) -> tuple[Any, ...]:
        return _Packed, (self._value,)  # A copy's arrays lie elsewhere.


def _describe(value: Any, words: list[int]) -> Any:
    """Add the value to `words`, and return all that decides its type."""
    if isinstance(value, np.ndarray):
        words += value.ctypes.data, *value.shape, *value.strides
        return np.ndarray, value.dtype, value.ndim, "C" if value.flags.c_contiguous else "A"
    if isinstance(value, tuple):
        return type(value), *(_describe(part, words) for part in value)
    if isinstance(value, np.generic):
        value = value.item()
    is_float = isinstance(value, float)
    words += struct.unpack("q", struct.pack("d", value)) if is_float else [int(value or 0)]
    return (type(value),)


@cache
def _type_of(description: tuple[Any, ...]) -> Any:
    kind, *parts = description
    if kind is np.ndarray:
        return types.Array(numba.from_dtype(parts[0]), *parts[1:])
    if kind is tuple:
        return types.BaseTuple.from_types([_type_of(part) for part in parts])
    if issubclass(kind, tuple):
        return _PackedType(tuple(zip(kind._fields, map(_type_of, parts), strict=True)))
    return _SCALARS[kind]


class _PackedType(types.Type):
    def __init__(self, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = dict(fields)
        self._key = fields
        super().__init__(f"Packed{zlib.crc32(repr(fields).encode()):x}")

    @property
    def key(self) -> Any:
        return self._key


def _words_in(kind: Any) -> int:
    if isinstance(kind, _PackedType):
        return sum(map(_words_in, kind.fields.values()))
    if isinstance(kind, _TUPLES):
        return sum(map(_words_in, kind))
    return 1 + 2 * kind.ndim if isinstance(kind, types.Array) else 1


@register_model(_PackedType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_PackedType)
def _from_python(kind: Any, packed: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(packed, "address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _PackedType

    def generic_resolve(self, kind: _PackedType, name: str) -> Any:  # type: ignore[override]
        return kind.fields.get(name)


@lower_getattr_generic(_PackedType)
def _field(context: Any, builder: Any, kind: _PackedType, pointer: Any, name: str) -> Any:
    before = list(kind.fields.values())[: list(kind.fields).index(name)]
    start = builder.gep(pointer, [_WORD(sum(map(_words_in, before)))])
    return _read(context, builder, kind.fields[name], start)


def _read(context: Any, builder: Any, kind: Any, start: Any) -> Any:
    """The value that `_describe` wrote from this word on."""

    def word(number: int) -> Any:
        value = builder.load(builder.gep(start, [_WORD(number)]))
        # This tells LLVM that no store in a loop can change it.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, _PackedType):
        return start
    if isinstance(kind, _TUPLES):
        offsets = np.cumsum([0, *map(_words_in, kind)]).tolist()
        starts = [builder.gep(start, [_WORD(offset)]) for offset in offsets[:-1]]
        parts = [_read(context, builder, *pair) for pair in zip(kind, starts, strict=True)]
        return context.make_tuple(builder, kind, parts)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        shape = [word(1 + axis) for axis in range(kind.ndim)]
        strides = [word(1 + kind.ndim + axis) for axis in range(kind.ndim)]
        size = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        data = builder.inttoptr(word(0), array.data.type)
        populate_array(array, data, shape, strides, itemsize=size, meminfo=None)
        return array._getvalue()  # noqa: SLF001 (as numba's guide to extending it does)
    if kind == types.float64:
        return builder.bitcast(word(0), ir.DoubleType())
    if kind == types.boolean:
        return cgutils.as_bool_bit(builder, word(0))
    return context.get_dummy_value() if kind == types.none else word(0)
