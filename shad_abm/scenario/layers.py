"""Layers of settings, and the one rule by which a later layer lies over an earlier one."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import accumulate
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.phrases import Mention
from shad_abm.environment.climate import Weather, weather_for
from shad_abm.parameters.declare import ALL, field_name
from shad_abm.river.network import check_shares
from shad_abm.river.river import River
from shad_abm.scenario.fishway_checks import check_fishways
from shad_abm.scenario.fishway_settings import FISHWAY_BY_DAM
from shad_abm.scenario.management import (
    BY_CHANNEL,
    BY_DAM,
    BY_PLACE,
    BY_UNIT,
    GOING_DOWN,
    MOST_YEARS,
)
from shad_abm.scenario.places import by_id, dams_to_remove, places_by_id
from shad_abm.scenario.plants import check_works, plants_of
from shad_abm.scenario.relative import most_of, parted, resolved
from shad_abm.scenario.settings import Change, Settings
from shad_abm.scenario.species import USUAL_SPECIES, Species, load_species
from shad_abm.scenario.species_layer import (
    CHOOSING,
    check_species,
    for_another_fish,
    on_river,
    region_taken,
)
from shad_abm.scenario.start_checks import check_habitat, check_start
from shad_abm.scenario.stocking_plan import check_stocking
from shad_abm.scenario.triggers import Trigger
from shad_abm.works.turbines import NO_TURBINES

Layer = dict[str, Any]  # parameters under their declared names, and places under their ids


def named(river: River, scenario: object) -> Layer:
    """The layer of one of the river's scenarios. It is empty if `scenario` is None."""
    if scenario is None:
        return {}
    what, hint = f"scenario of the {river.name} called", "Or give a scenario file."
    name = match(what, scenario, river.file.scenarios, hint)
    with located(f"{river.origin}: scenario {name!r}"):
        return layer_of(river.file.scenarios[name], river)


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
    by_year = {1: now}
    for year, values in settings.changes:
        if year <= settings.years:
            with located(f"changes: year {year}"):
                by_year[year] = now = _changed(now, values, river)
    return list(by_year.items())


def _changed(before: Settings, change: Layer, river: River) -> Settings:
    """A relative change moves each of a fit's draws, where an ordinary one replaces them."""
    values, steps = resolved(change, before, river)
    after = overlay(before, values, river)
    if not steps or before.fit is None or after.fit is None:
        return after
    fit = before.fit.keeping({*after.fit.names, *steps}.__contains__)
    table = fit.table.copy()
    for column, label in enumerate(fit.names):
        if label in steps:
            table[:, column] = steps[label].of(table[:, column], most_of(Settings, label))
    return after.model_copy(update={"fit": fit.holding(table)})


def with_triggers(settings: Settings, starts: Iterable[tuple[int, int]] | None = None) -> Settings:
    """With triggers, by number, as changes in these years. They lie over any planned for then.

    By default each starts, in the order given, as early as it can. Nobody can know whether a
    trigger comes before a removal or after it, so neither puts back a dam that the other took out.
    """
    if not settings.triggers:
        return settings
    if starts is None:
        starts = enumerate(accumulate((when.earliest_year for when, _ in settings.triggers), max))
    started = [Change(y, settings.triggers[n].values) for n, y in starts if y <= settings.years]
    timed = [(each, False) for each in settings.changes] + [(each, True) for each in started]
    changes, gone, gone_by_trigger = list[Change](), set[str](), set[str]()
    for (year, values), is_trigger in sorted(timed, key=lambda pair: pair[0].year):
        changes += _changes({year: _without(gone if is_trigger else gone_by_trigger, values)})
        gone.update(values.get("remove", ()))
        gone_by_trigger.update(values.get("remove", ()) if is_trigger else ())
    return settings.model_copy(update={"changes": tuple(changes)})


def dams_with(river: River, settings: Settings, names: Iterable[str] = FISHWAY_BY_DAM) -> list[str]:
    """Those at which any of these settings of a fishway is on, or may come to be."""
    times, wanted = [then for _, then in periods(river, with_triggers(settings))], set(names)
    return [
        id_
        for id_, dam in river.barriers.items()
        if any(then.fishway_at(dam).keys() & wanted for then in times)
    ]


def checked_with_triggers(
    river: River, settings: Settings, starts: Iterable[tuple[int, int]] | None = None
) -> Settings:
    def with_works(each: Settings) -> set[str]:
        return {id_ for _, then in periods(river, each) for id_ in plants_of(river, then)}

    with located("triggers, once they fire"):
        _check_periods(started := with_triggers(settings, starts), river)
        for id_ in sorted(with_works(started) ^ with_works(settings)):
            raise InputError(
                f"they would decide whether {river.barriers[id_].name} ever has works.",
                remedy="Give it turbines from the first year, or change it in a fixed year.",
            )
    return started


def replaced_by_trigger(settings: Settings, label: str) -> bool:
    """Whether a trigger can override a parameter, such as `upstream.milford`."""
    return (
        replaced_in(with_triggers(settings.model_copy(update={"changes": ()})), label) is not None
    )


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
    return weather_for(
        river.file.temperature, settings, window, settings.years, settings.first_year
    )


def _bare(river: River) -> Settings:
    return Settings().model_copy(update={name: river.shares(name) for name in BY_CHANNEL})


@lru_cache(maxsize=64)
def river_defaults(
    river: River, species: str | Species = USUAL_SPECIES, region: str | None = None
) -> Settings:
    """The lowest layers: the species, the river's defaults, then the river's for that species."""
    fish = load_species(species)
    region = region_taken(river, fish, region)
    settings = _bare(river).model_copy(update={"species": species, "region": region})
    if species != USUAL_SPECIES:  # Its values are the parameters' defaults.
        settings = overlay(settings, fish.values(region), river)
    general = _defaults(river, river.file.defaults, "defaults")
    own = _defaults(river, on_river(river, fish).defaults, f"species.{fish.fish}.defaults")
    for layer in (general if fish.is_usual_fish else for_another_fish(general), own):
        settings = in_force(settings, layer, river)
    return settings


def defaults_beneath(river: River, settings: Settings) -> Settings:
    """What these settings would be with no scenario and no options but the species."""
    return river_defaults(river, settings.species, settings.region)


def _defaults(river: River, values: Mapping[str, Any], place: str) -> Layer:
    with located(f"{river.origin}: {place}"):
        layer = layer_of(values, river)
        for name in layer.keys() & CHOOSING:
            raise InputError(
                f"{name} cannot be a default. Name the species in a scenario, and give its region "
                "under [species.NAME]."
            )
        return layer


def overlay(base: Settings, values: Mapping[str, Any], river: River) -> Settings:
    """`base` with `values`, as someone wrote them, in force."""
    return in_force(base, layer_of(values, river), river)


def in_force(base: Settings, layer: Layer, river: River) -> Settings:
    """`base` under a layer, whose values for the whole river replace those of single places."""

    def replaces(name: str, id_: str) -> bool:
        return name in BY_UNIT or base.covers(name, river.barriers[id_])

    def still_drawn(label: str) -> bool:
        name, _, id_ = label.partition(".")
        return id_ in update[name] and id_ not in layer.get(name, ()) if id_ else name not in layer

    update = laid(dict(base), layer, replaces)
    update["remove"] = tuple(id_ for id_ in river.barriers if id_ in update["remove"])
    if base.fit is not None and "fit" not in layer:
        update["fit"] = base.fit.keeping(still_drawn)
    if (first := update["first_year"]) > MOST_YEARS:  # Changes may be given in calendar years.
        years: dict[int, Layer] = {}
        for year, then in update["changes"]:
            year -= first - 1 if first <= year < first + MOST_YEARS else 0
            years[year] = laid(years.get(year, {}), then, replaces)
        update["changes"] = _changes(years)
    return base.model_copy(update=update)


def by_calendar(layer: Layer, settings: Settings) -> Layer:
    """With its changes in calendar years, which lie over any that count the same year from 1."""
    years: dict[int, Layer] = {}
    for year, then in layer["changes"]:
        called = settings.calendar(year) if year <= MOST_YEARS else year
        years[called] = laid(years.get(called, {}), then, lambda *_: False)
    return layer | {"changes": _changes(years)}


def laid(below: Layer, above: Layer, replaces: Callable[[str, str], bool]) -> Layer:
    """Two layers as one.

    Removals add up, and clear what was set below at those dams; turbines clear a dam's downstream
    rates. A value for all places clears those that it `replaces`. Changes of one year are layers
    too, and follow the same rule.
    """
    layer = _without(set(above.get("remove", ())), below)
    built = {id_ for id_, listed in above.get("turbines", {}).items() if listed != NO_TURBINES}
    for name in layer.keys() & GOING_DOWN if built else ():
        layer[name] = {id_: rate for id_, rate in layer[name].items() if id_ not in built - {ALL}}
    for name, value in above.items():
        own = layer.get(name)
        if own and name == "remove":
            value = sorted({*own, *value})
        elif own and name == "changes":
            years = dict(own)
            years |= {year: laid(years.get(year, {}), new, replaces) for year, new in value}
            value = _changes(years)
        elif own and value and name == "triggers":
            value = _triggers([*own, *value], replaces)
        elif own and name in BY_PLACE:
            cleared = [id_ for id_ in own if ALL in value and id_ != ALL and replaces(name, id_)]
            value = {id_: rate for id_, rate in own.items() if id_ not in cleared} | value
        layer[name] = value
    return layer


def _without(dams: set[str], layer: Layer) -> Layer:
    kept = dict(layer)
    for name in kept.keys() & BY_DAM if dams else ():
        kept[name] = {id_: value for id_, value in kept[name].items() if id_ not in dams}
    if dams and "changes" in kept:
        kept["changes"] = _changes({year: _without(dams, then) for year, then in kept["changes"]})
    if dams and kept.get("triggers"):
        kept["triggers"] = _triggers(Trigger(w, _without(dams, v)) for w, v in kept["triggers"])
    return kept


def _triggers(
    given: Iterable[Trigger], replaces: Callable[[str, str], bool] = lambda *_: False
) -> tuple[Trigger, ...]:
    """Those that wait for the same thing are one, whose later values lie over its earlier."""
    merged: dict[Any, Layer] = {}
    for when, values in given:
        merged[when] = laid(merged.get(when, {}), values, replaces)
    left = {when: {n: v for n, v in then.items() if v != {}} for when, then in merged.items()}
    return tuple(Trigger(when, values) for when, values in left.items() if values)


def _changes(years: Mapping[int, Layer]) -> tuple[Change, ...]:
    left = {year: {n: v for n, v in years[year].items() if v != {}} for year in sorted(years)}
    return tuple(Change(year, values) for year, values in left.items() if values)


def layer_of(values: Mapping[str, Any], river: River) -> Layer:
    """What someone wrote, checked against the declarations and the river.

    A relative value waits for a replicate's own draw, so it becomes a change in year 1.
    """
    _, moved = parted(Settings, values)
    waiting = {key: value for key, value in values.items() if field_name(Settings, key) in moved}
    parsed = Settings.parse({key: value for key, value in values.items() if key not in waiting})
    layer = _under_ids({n: v for n, v in parsed if n in parsed.model_fields_set}, river)
    if not moved:
        return layer
    at_once = layer_of({"changes": {1: waiting}}, river)
    return layer | laid(at_once, {"changes": layer.get("changes", ())}, lambda *_: False)


def _under_ids(values: Layer, river: River) -> Layer:
    layer = dict(values)
    for name, value in values.items():
        with located(Mention(name)):
            if name == "remove":
                layer[name] = sorted(dams_to_remove(value, river))
            elif name == "unreached_units":
                layer[name] = tuple(by_id(dict.fromkeys(value), river.units.values(), "unit"))
            elif name in BY_PLACE:
                layer[name] = places_by_id(name, value, river)
            elif name == "changes":
                years = {}
                for year, then in value:
                    with located(f"year {year}"):
                        years[year] = _under_ids(then, river)
                layer[name] = _changes(years)
            elif name == "triggers":
                layer[name] = _triggers(_trigger_by_id(each, river) for each in value)
    return layer


def _trigger_by_id(trigger: Trigger, river: River) -> Trigger:
    (dam,) = by_id({trigger.when.dam: None}, river.barriers.values(), "dam")
    if dam == ALL or river.barriers[dam].kind == "intake":
        raise InputError(f"{dam} has no count.", remedy="Name the one dam where fish are counted.")
    return Trigger(trigger.when._replace(dam=dam), _under_ids(trigger.values, river))


def check(settings: Settings, river: River) -> None:
    """Refuse values that are wrong only together."""
    check_species(settings)
    check_start(settings, river)
    settings.check_life_history()
    _check_periods(settings, river)
    if settings.triggers:
        checked_with_triggers(river, settings)


def _check_periods(settings: Settings, river: River) -> None:
    by_year = periods(river, settings)
    check_fishways(river, by_year)
    check_works(river, by_year, weather_of(river, settings).days_before)
    for year, then in by_year:
        when = f"changes: year {year}: " if year > 1 else ""
        check_stocking(river, then, when)
        check_habitat(then, river, when)
        for name, junctions in river.junctions.items():
            if getattr(then, name) != river.shares(name):
                label = f"changes: year {year}: {name}" if year > 1 else name
                check_shares(junctions, getattr(then, name), label)
