"""Changes that are relative to what held before, such as a fitted value."""

import math
from collections.abc import Mapping
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.plain import listed
from shad_abm.parameters.declare import ALL, SHARE, declaration, field_name
from shad_abm.parameters.values import Relative, relative
from shad_abm.river.river import River
from shad_abm.scenario.management import BY_DAM, BY_WORKS, GOING_DOWN, Management

# Shares that get through, so that the rest is a loss.
_WITH_A_LOSS = ("upstream", "eventual_passage", *GOING_DOWN, "marine_survival")
_SCALED = (
    *_WITH_A_LOSS,
    *("upstream_mortality", "indirect_mortality", "latent_mortality"),
    *("inriver_harvest", "commercial_harvest", "bycatch"),
    *("productivity_multiplier", "habitat_multiplier"),
)


def parted(
    group: type[Management], values: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The ordinary values, and the relative ones as a file writes them."""
    plain, moved = {}, {}
    for key, value in values.items():
        name = field_name(group, key)
        if not ((declared := declaration(group, name)) and math.isfinite(declared.bounds[1])):
            plain[key] = value  # It is no number, and a dam or a file may be called x2.
            continue
        by_place = value if isinstance(value, Mapping) else {ALL: value}
        with located(name):
            steps = {place: step for place, v in by_place.items() if (step := relative(v))}
            for step in steps.values():
                _check(name, step)
            if steps and name not in BY_DAM and isinstance(value, Mapping):
                raise InputError("is not set dam by dam. Give one value.")
        if steps:
            written = {place: str(step) for place, step in steps.items()}
            moved[name] = written if name in BY_DAM else written[ALL]
        if rest := {place: v for place, v in by_place.items() if place not in steps} or not steps:
            plain[key] = rest if steps else value
    return plain, moved


def _check(name: str, step: Relative) -> None:
    if name not in _SCALED:
        raise InputError(
            f"cannot be relative to what it was. Only {listed(_SCALED)} can.",
            remedy="Give its new value.",
        )
    if step.of_loss and name not in _WITH_A_LOSS:
        raise InputError(
            "is no share of fish that get through, so it has no loss to multiply.",
            remedy=f"Write {step._replace(of_loss=False)}.",
        )


def joined(plain: Mapping[str, Any], moved: Mapping[str, Any]) -> dict[str, Any]:
    """What `parted` took apart, under declared names."""
    whole = dict(plain)
    for name, value in moved.items():
        whole[name] = whole.get(name, {}) | value if isinstance(value, dict) else value
    return whole


def resolved(
    change: Mapping[str, Any], before: Management, river: River
) -> tuple[dict[str, Any], dict[str, Relative]]:
    """A change with numbers in place of its relative values; and those, by label."""
    plain, moved = parted(type(before), change)
    if not moved:
        return plain, {}
    if "habitat_multiplier" in moved and getattr(before, "unreached_units", None):
        moved["unreached_habitat_multiplier"] = moved["habitat_multiplier"]  # It means all habitat.
    found, steps = dict[str, Any](), dict[str, Relative]()
    for name, given in moved.items():
        if name not in BY_DAM:
            steps[name] = step = relative(given) or Relative(1.0)
            found[name] = step.of(getattr(before, name), most_of(type(before), name))
            continue
        found[name] = {}
        for dam in river.barriers.values():
            own = dam.id in plain.get(name, ()) or dam.id in change.get("remove", ())
            text = given.get(dam.id, given.get(ALL) if before.covers(name, dam) else None)
            if own or not (step_there := relative(text)):
                continue
            if name == "eventual_passage" and name not in before.fishway_at(dam):
                if dam.id not in given:
                    continue
                raise InputError(
                    f"{name}: {dam.name} has none to multiply.", remedy="Give its new value."
                )
            if (was := before.value_at(name, dam)) == BY_WORKS:
                raise InputError(
                    f"{name}: the works of {dam.name} decide it, so there is no one rate to "
                    "multiply.",
                    remedy="Give it a rate, or change its works.",
                )
            steps[f"{name}.{dam.id}"], found[name][dam.id] = step_there, step_there.of(was, 1.0)
    return joined(plain, found), steps


def most_of(group: type[Management], label: str) -> float:
    """The most that a relative change can make of a parameter."""
    declared = declaration(group, label.partition(".")[0])
    return (declared.bounds if declared else SHARE)[1]
