"""Which target is whose, when one standard must serve several species."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, unknown
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.questions.standard.aim import Aim
from shad_abm.scenario.layers import defaults_beneath
from shad_abm.scenario.request import Request
from shad_abm.scenario.species import Species, load_species

# A comma before exactly three digits is within a number.
_BETWEEN = re.compile(r";|,(?!\d{3}(?!\d))")


def is_for_all(target: object, count: int) -> bool:
    """Whether it is one value, rather than one for each of `count` species."""
    if isinstance(target, str):
        return "=" not in target and (count == 1 or not _BETWEEN.search(target))
    return not isinstance(target, Mapping | list | tuple)


def targets_of(target: Any, requests: Sequence[Request]) -> list[Any]:
    """From one value, a value for each species in order, or values by name. None is the river's."""
    if is_for_all(target, len(requests)):
        return [target] * len(requests)
    species = [load_species(request.settings.species) for request in requests]
    with located("target"):
        if isinstance(target, Mapping):
            return _by_name(list(target.items()), species)
        given = _BETWEEN.split(target) if isinstance(target, str) else list(target)
        named = [each.rpartition("=")[::2] for each in map(str, given) if "=" in each]
        if len(named) == len(given):
            return _by_name(named, species)
        if named or len(given) != len(species):
            raise InputError(Phrase("give each species its own, as in {}.", _example(species)))
    return given


def _by_name(given: list[tuple[Any, Any]], species: list[Species]) -> list[Any]:
    found: list[Any] = [None] * len(species)
    for name, value in given:
        fits = [
            number
            for spelling in ("id", "name", "origin")
            for number, each in enumerate(species)
            if folded(getattr(each, spelling)) == folded(name)
        ]
        if not fits:
            raise unknown("species in this study called", name, [each.id for each in species])
        if found[fits[0]] is not None:
            raise InputError(f"{name} is given twice. Keep one.")
        found[fits[0]] = value
    return found


def _example(species: Sequence[Species]) -> Setting:
    return Setting("target", ";".join(f"{each.id}=FISH" for each in species))


def check_each_has_its_own(
    target: object, requests: Sequence[Request], aims: Sequence[Aim]
) -> None:
    """A share can serve for every species. A number of one fish says nothing of another."""
    species = [load_species(request.settings.species) for request in requests]
    if len({each.fish for each in species}) == 1:
        return
    for given, request, aim in zip(targets_of(target, requests), requests, aims, strict=True):
        in_fish = aim.of_undammed is None and not aim.goal.is_share
        if given is None:  # A scenario's target lies over every species' own.
            shared = aim.target != defaults_beneath(request.river, request.settings).target
        else:
            shared = is_for_all(target, len(requests))
        if in_fish and shared:
            raise InputError(
                f"target: {aim.target:,.15g} fish cannot be the target of "
                f"{listed(each.name for each in species)} alike.",
                remedy=Phrase(
                    "Give each its own, as in {}, or a share for all, such as '50% of undammed'.",
                    _example(species),
                ),
            )
