"""Declared values as a sentence gives them, for the main model and its companions."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from shad_abm.common.plain import listed, setting
from shad_abm.parameters.declare import ALL, SHARE, Declared, declaration, label_of
from shad_abm.parameters.values import Distribution, as_written, relative

_Where = Callable[[str, str], str]  # From a parameter and a place's id to "at Milford".


def in_units(group: type[Declared], name: str, value: Any) -> str:
    """One value of a parameter, as a percentage or with its unit."""
    declared = declaration(group, name)
    if value is None or value in ([], (), {}):
        return "none"
    if isinstance(value, str) and value.startswith(("x", "loss x")) and (step := relative(value)):
        times = f"{step.times:.6g} times"
        return f"with {times} the loss of before" if step.of_loss else f"{times} what it was"
    if isinstance(value, Distribution):
        value = as_written(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or declared is None:
        return setting(list(value) if isinstance(value, tuple) else value)
    if declared.bounds == SHARE:
        return f"{100 * value:.6g}%"
    figure = f"{value:,.0f}" if abs(value) >= 1e4 and value == int(value) else f"{value:.6g}"
    return figure if declared.unit in label_of(group, name) else f"{figure} {declared.unit}"


def by_place(values: Mapping[str, str], where: Callable[[str], str]) -> str:
    """As "20% at Milford and 90% elsewhere", from each place's value in words."""
    words = [f"{value} {where(id_)}" for id_, value in values.items() if id_ != ALL]
    if ALL in values:
        words.append(values[ALL] + " elsewhere" * bool(words))
    return listed(words) or "none"


def departures(
    given: Declared,
    usual: Declared,
    leave_out: Collection[str] = (),
    where: _Where = lambda _, id_: f"at {id_}",
) -> dict[str, str]:
    """By name, each parameter that is not as usual, as "upstream passage 95% at Weldon"."""
    group, found = type(given), {}
    assumed = usual.model_dump(mode="json")
    for name, value in given.model_dump(mode="json").items():
        if name in leave_out or value == assumed[name]:
            continue
        if isinstance(value, dict):
            amounts = {id_: in_units(group, name, each) for id_, each in value.items()}
            words = by_place(amounts, partial(where, name))
        elif isinstance(value, bool):
            words = "on" if value else "off"
        else:
            words = in_units(group, name, value)
        found[name] = f"{label_of(group, name)} {words}"
    return found
