"""An option that takes one value is refused if it is given two. The parser would keep the last."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.common.plain import listed


def only(flag: str, values: Sequence[object]) -> Any:
    first, *others = distinct = list(dict.fromkeys(values))
    if others:
        given = "" if isinstance(first, bool) else f" ({listed(map(repr, distinct))})"
        raise InputError(
            f"{flag} takes one value, but is given {len(distinct)}{given}.", remedy="Keep one."
        )
    return first


def refuse_repeats(command: Any, words: Sequence[str]) -> None:
    if inner := getattr(command, "commands", {}).get(words[0] if words else None):
        return refuse_repeats(inner, words[1:])
    singles = [p for p in command.params if p.param_type_name == "option" and not p.multiple]
    # The command's own parser, made to keep every value, knows which words are values.
    keeping = copy(command)
    keeping.params = [copy(each) for each in command.params]
    for each in keeping.params:
        each.multiple = each.param_type_name == "option"
    context = keeping.context_class(keeping, resilient_parsing=True, ignore_unknown_options=True)
    given, _, _ = keeping.make_parser(context).parse_args(list(words))
    for option in singles:
        if values := given.get(option.name):
            only(" or ".join([*option.opts, *option.secondary_opts]), values)
