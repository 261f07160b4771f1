"""Declaring a group of arguments once, for all the commands or functions that take it."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any, TypeVar

_Result = TypeVar("_Result")


def spliced(
    name: str, group: Callable[..., Any], without: Collection[str] = ()
) -> Callable[[Callable[..., _Result]], Callable[..., _Result]]:
    """Offer `group`'s arguments in place of a function's argument `name`, which gets its result."""
    shared = {k: v for k, v in inspect.signature(group).parameters.items() if k not in without}

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        signature, offered = inspect.signature(function), []
        for own in signature.parameters.values():
            theirs = [each.replace(kind=each.KEYWORD_ONLY) for each in shared.values()]
            offered += theirs if own.name == name else [own]

        @functools.wraps(function)
        def call(*first: Any, **given: Any) -> _Result:
            result = group(**{key: given.pop(key) for key in shared if key in given})
            return function(*first, **given, **{name: result})

        call.__signature__ = signature.replace(parameters=offered)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in offered}
        return call

    return decorate
