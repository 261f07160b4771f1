"""Declaring a group of options once, for all the commands that take it."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

_Command = Callable[..., None]


def spliced(name: str, group: Callable[..., Any]) -> Callable[[_Command], _Command]:
    """Offer `group`'s arguments in place of a command's argument `name`, which gets its result."""
    shared = inspect.signature(group).parameters

    def decorate(command: _Command) -> _Command:
        offered = [
            each.replace(kind=each.KEYWORD_ONLY)
            for own in inspect.signature(command).parameters.values()
            for each in (shared.values() if own.name == name else [own])
        ]

        @functools.wraps(command)
        def call(**given: Any) -> None:
            result = group(**{key: given.pop(key) for key in shared})
            command(**given, **{name: result})

        call.__signature__ = inspect.Signature(offered)  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in offered}
        return call

    return decorate
