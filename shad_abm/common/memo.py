"""Remembering results for arguments that never change but cannot be hashed, such as settings."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar

_Result = TypeVar("_Result")


class _Same:
    """Equal only for the very same object. Holding the object keeps its id from being reused."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: Any) -> bool:
        return self.value is other.value


def by_identity(function: Callable[..., _Result], size: int = 16) -> Callable[..., _Result]:
    """`function`, with its last few results kept for when the same objects come again."""
    remembered = lru_cache(size)(lambda *same: function(*(each.value for each in same)))

    @wraps(function, updated=())
    def look_up(*arguments: Any) -> _Result:
        return remembered(*map(_Same, arguments))

    return look_up
