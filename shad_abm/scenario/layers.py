"""Private: how what a manager decides combines with a river's defaults, year by year."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match, unknown
from shad_abm.environment.climate import Weather, weather_for
from shad_abm.parameters.declare import ALL, field_name
from shad_abm.river.network import check_shares
from shad_abm.river.river import River
from shad_abm.scenario.settings import BY_CHANNEL, BY_DAM, BY_UNIT, GOING_UP, Change, Settings
from shad_abm.scenario.stocking_plan import check_stocking


def named(river: River, scenario: object) -> Settings:
    """The river's defaults, under one of its scenarios if that is not None."""
    if isinstance(scenario, Settings):
        return scenario
    if scenario is None:
        return river_defaults(river)
    what, hint = f"scenario of the {river.name} called", "Or give a scenario file."
    name = match(what, scenario, river.file.scenarios, hint)
    with located(f"{river.origin}: scenario {name!r}"):
        return overlay(river_defaults(river), river.file.scenarios[name], river)


def resolve(river: River, scenario: object, parameters: Mapping[str, Any]) -> Settings:
    """Lay the scenario over the river's defaults, and the user's parameters over both."""
    settings = named(river, scenario)
    given = {k: v for k, v in parameters.items() if field_name(Settings, k) and v is not None}
    if given or settings is not scenario:
        settings = overlay(settings, given, river)
        check(settings, river)
    return settings


def restore(river: River, parameters: Mapping[str, Any]) -> Settings:
    """The settings of a saved run. They are complete, so the river's defaults have no say."""
    settings = overlay(_bare(river), parameters, river)
    check(settings, river)
    return settings


def periods(river: River, settings: Settings) -> list[tuple[int, Settings]]:
    """The settings in force from year 1, and from each later year in which they change."""
    if not settings.changes:
        return [(1, settings)]
    now = settings.model_copy(update={"changes": ()})
    in_force = {1: now}
    for year, values in settings.changes:
        if year <= settings.years:
            with located(f"changes: year {year}"):
                in_force[year] = now = overlay(now, values, river)
    return list(in_force.items())


def replaced_in(settings: Settings, label: str) -> int | None:
    """The first year in which a change overrides a parameter, such as `upstream.milford`."""
    name, _, place = label.partition(".")
    for year, values in settings.changes:
        given = values.get(name, {})
        hit = bool({ALL, place} & set(given)) if isinstance(given, dict) else name != "remove"
        if year <= settings.years and (hit or place in values.get("remove", ())):
            return year
    return None


def weather_of(river: River, settings: Settings) -> Weather:
    window = (settings.arrival_first_day, settings.arrival_last_day)
    return weather_for(river.file.temperature, settings, window, settings.years)


def _bare(river: River) -> Settings:
    return Settings().model_copy(update={name: river.shares(name) for name in BY_CHANNEL})


@lru_cache(maxsize=32)
def river_defaults(river: River) -> Settings:
    with located(f"{river.origin}: defaults"):
        return overlay(_bare(river), river.file.defaults, river)


def overlay(base: Settings, values: Mapping[str, Any], river: River) -> Settings:
    """`base` with `values` in force.

    A catchment's value replaces what earlier layers gave the dams that it covers, and removal
    clears a dam's earlier values. Within one layer, a dam's own value wins. Changes add to
    those of earlier layers.
    """
    layer = Settings.parse(values)
    update = {name: getattr(layer, name) for name in layer.model_fields_set}
    with located("remove"):
        removed = _dams_to_remove(layer.remove, river)
    update["remove"] = tuple(id_ for id_ in river.barriers if id_ in removed or id_ in base.remove)
    for name in BY_DAM:
        with located(name):
            given = by_id(update.get(name, {}), river.barriers.values(), "dam")
            for id_ in given if name in (*GOING_UP, "upstream_mortality") else ():
                if id_ != ALL and river.barriers[id_].kind == "intake":
                    raise InputError(f"{id_} is a water intake, which acts only going down.")
        kept = {
            id_: value
            for id_, value in getattr(base, name).items()
            if id_ == ALL
            or not (id_ in removed or (ALL in given and base.covers(name, river.barriers[id_])))
        }
        update[name] = kept | given
    for name in BY_CHANNEL:
        shares = getattr(base, name)
        with located(name):
            given = by_id(update.get(name, {}), map(river.channels.get, shares), "such channel as")
            if ALL in given:
                raise InputError(f"name the channel that it is for: {', '.join(shares) or 'none'}.")
        update[name] = shares | given
    for name in update.keys() & BY_UNIT:
        with located(name):
            given = by_id(update[name], river.units.values(), "unit")
        update[name] = given if ALL in given else getattr(base, name) | given
    by_year = {year: _without(removed, values) for year, values in base.changes}
    for change in layer.changes:
        later = _change_by_id(change, river, base)
        by_year[change.year] = _merged(by_year.get(change.year, {}), later, river, base)
    update["changes"] = tuple(Change(*entry) for entry in sorted(by_year.items()) if entry[1])
    return base.model_copy(update=update)


def _change_by_id(change: Change, river: River, base: Settings) -> dict[str, Any]:
    """Its values, checked against the river, with its dams and channels under their ids."""
    values = dict(change.values)
    with located(f"changes: year {change.year}"):
        overlay(base.model_copy(update={"changes": ()}), values, river)
    for name in values:
        if name == "remove":
            values[name] = sorted(_dams_to_remove(values[name], river))
        elif name in (*BY_DAM, *BY_CHANNEL):
            parts = river.barriers if name in BY_DAM else river.channels
            values[name] = by_id(values[name], parts.values(), "")
        elif name in BY_UNIT:
            values[name] = by_id(values[name], river.units.values(), "")
    return values


def _without(dams: set[str], values: Mapping[str, Any]) -> dict[str, Any]:
    """A change's values, less what they set at dams that a later layer has removed."""
    kept = dict(values)
    for name in set(kept) & set(BY_DAM):
        kept[name] = {id_: value for id_, value in kept[name].items() if id_ not in dams}
    return {name: value for name, value in kept.items() if value != {}}


def _merged(
    earlier: dict[str, Any], later: dict[str, Any], river: River, base: Settings
) -> dict[str, Any]:
    """Two layers' changes of one year, as one."""
    values = _without(set(later.get("remove", ())), earlier)
    for name, value in later.items():
        own = values.get(name, {})
        if name == "remove":
            value = sorted({*own, *value})
        elif isinstance(value, dict) and ALL in value and name in BY_DAM:
            spared = (d for d in own if d != ALL and not base.covers(name, river.barriers[d]))
            value = {id_: own[id_] for id_ in spared} | value
        elif isinstance(value, dict) and ALL not in value:
            value = own | value
        values[name] = value
    return values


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


def _dams_to_remove(names: Iterable[str], river: River) -> set[str]:
    ids = set(by_id(dict.fromkeys(names), river.barriers.values(), "dam"))
    for id_ in ids - {ALL}:
        if river.barriers[id_].kind == "natural":
            raise InputError(f"{id_} is a natural barrier, not a dam. Leave it out.")
    if ALL in ids:
        ids |= {id_ for id_, barrier in river.barriers.items() if barrier.kind == "dam"}
    return ids - {ALL}


def check(settings: Settings, river: River) -> None:
    """Refuse values that are wrong only together."""
    settings.check_life_history()
    weather_of(river, settings)
    for year, in_force in periods(river, settings):
        check_stocking(river, in_force, f"changes: year {year}: " if year > 1 else "")
        for name, junctions in river.junctions.items():
            if getattr(in_force, name) != river.shares(name):
                label = f"changes: year {year}: {name}" if year > 1 else name
                check_shares(junctions, getattr(in_force, name), label)
