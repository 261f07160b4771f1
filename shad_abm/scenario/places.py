"""The dams, channels and units that someone named, under their ids."""

from collections.abc import Iterable, Mapping
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, unknown
from shad_abm.parameters.declare import ALL
from shad_abm.river.river import River
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM
from shad_abm.scenario.management import (
    BY_CHANNEL,
    BY_DESIGN,
    BY_UNIT,
    GOING_UP,
)
from shad_abm.works.dates import NONE
from shad_abm.works.turbines import design_place


def places_by_id(name: str, values: Mapping[str, Any], river: River) -> dict[str, Any]:
    """One parameter's values, under the ids of the dams, channels or units that they are for."""
    if name in BY_DESIGN:
        return {design_place(label): value for label, value in values.items()}
    if name in BY_UNIT:
        return by_id(values, river.units.values(), "unit")
    if name in BY_CHANNEL:
        shares = river.shares(name)
        given = by_id(values, map(river.channels.get, shares), "such channel as")
        if ALL in given:
            raise InputError(f"name the channel that it is for: {', '.join(shares) or 'none'}.")
        return given
    given = by_id(values, river.barriers.values(), "dam")
    going_up = name in (*GOING_UP, "upstream_mortality", *FISHWAY_BY_DAM)
    for id_ in given.keys() - {ALL} if going_up else ():
        if river.barriers[id_].kind == "intake":
            raise InputError(f"{id_} is a water intake, which acts only going down.")
    if name == "truck_to":
        return {id_: _destination(id_, unit, river) for id_, unit in given.items()}
    return given


def _destination(dam: str, unit: str, river: River) -> str:
    if unit == NONE:
        return unit
    with located(dam):
        (id_,) = by_id({unit: None}, river.units.values(), "unit")
        if id_ == ALL:
            raise InputError("a truck goes to one unit.", remedy="Name it.")
    return id_


def by_id(values: Mapping[str, Any], parts: Iterable[Any], what: str) -> dict[str, Any]:
    """`values` under the ids of the dams or channels that its keys name."""
    if not values or list(values) == [ALL]:
        return dict(values)
    parts = list(parts)
    ids = {folded(part.name): part.id for part in parts} | {folded(p.id): p.id for p in parts}
    names = [folded(part.name) for part in parts]
    found: dict[str, Any] = {}
    for key, value in values.items():
        id_ = ALL if folded(key) == ALL else ids.get(folded(key))
        if id_ is None:
            raise unknown(what, key, [part.id for part in parts])
        if folded(key) != folded(id_) and names.count(folded(key)) > 1:
            raise InputError(f"more than one is named {key!r}. Use its id, such as {id_!r}.")
        if id_ in found:
            raise InputError(f"{id_} is given twice. Keep one.")
        found[id_] = value
    return found


def dams_to_remove(names: Iterable[str], river: River) -> set[str]:
    ids = set(by_id(dict.fromkeys(names), river.barriers.values(), "dam"))
    for id_ in ids - {ALL}:
        if river.barriers[id_].kind == "natural":
            raise InputError(f"{id_} is a natural barrier, not a dam. Leave it out.")
    if ALL in ids:
        ids |= {id_ for id_, barrier in river.barriers.items() if barrier.kind == "dam"}
    return ids - {ALL}
