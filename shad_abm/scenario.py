"""Private: what a manager decides, and how it combines with a river's defaults."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, ClassVar, Literal

from shad_abm._declare import (
    ALL,
    SHARE,
    ByPlace,
    Declared,
    Names,
    Number,
    Uncertain,
    Whole,
    declare,
    field_name,
)
from shad_abm._errors import InputError, located
from shad_abm._names import folded, match, unknown
from shad_abm.lifecycle._life_history import OURS, PAPER, LifeHistory
from shad_abm.river._network import check_shares
from shad_abm.river._river import River
from shad_abm.river._schema import Barrier

MOST_YEARS = 1_000
MOST_AGENTS = 1_000_000
GOING_UP = ("upstream", "hours")
BY_DAM = (
    *GOING_UP,
    "upstream_mortality",
    "downstream",
    "juvenile_downstream",
    "indirect_mortality",
    "latent_mortality",
)
BY_CHANNEL = ("upstream_share", "downstream_share")


def _by_dam(default: float, description: str, source: str = PAPER) -> ByPlace:
    return declare({ALL: default}, description, bounds=SHARE, source=source)


def _catch(description: str) -> Uncertain:
    return declare(0.0, description, bounds=SHARE, source=PAPER)


class Management(Declared):
    """Standards at the dams, and fishing."""

    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = "`shad-abm parameters` lists them all."

    upstream: ByPlace = _by_dam(1.0, "Share of fish that must pass a dam within the time")
    hours: ByPlace = declare(
        {ALL: 24.0}, "Time allowed to pass a dam", unit="hours", bounds=(1, 8760), source=PAPER
    )
    upstream_mortality: ByPlace = _by_dam(0.0, "Share that dies of passing up", OURS)
    downstream: ByPlace = _by_dam(1.0, "Survival of adults going down through a dam")
    juvenile_downstream: ByPlace = declare(
        {},
        "Survival of juveniles going down; where not given, that of adults",
        bounds=SHARE,
        source=PAPER,
    )
    indirect_mortality: ByPlace = _by_dam(0.0, "Further share that dies in the river, per dam")
    latent_mortality: ByPlace = _by_dam(0.0, "Further share that dies in the estuary, per dam")
    remove: Names = declare((), "Dams that are taken out, or `all`", source=OURS)
    inriver_harvest: Uncertain = _catch("Share of the run that is caught before it spawns")
    commercial_harvest: Uncertain = _catch("Share of all fish at sea that is caught each year")
    bycatch: Uncertain = _catch("Share of all fish at sea that dies as bycatch each year")
    upstream_share: ByPlace = declare(
        {}, "Share that turns into a channel at its fork", bounds=SHARE, source="the river file"
    )
    downstream_share: ByPlace = declare(
        {}, "Share that goes down a side channel", bounds=SHARE, source="the river file"
    )

    def applies(self, name: str, barrier: Barrier) -> bool:
        """Whether the by-dam parameter `name` has any hold on this barrier."""
        values = getattr(self, name)
        return barrier.id in values or (ALL in values and self.covers(name, barrier))

    def covers(self, name: str, barrier: Barrier) -> bool:
        """Whether the catchment's value of `name` reaches this barrier."""
        trucked = barrier.trucked and name in GOING_UP
        return barrier.kind == "dam" and not trucked and barrier.id not in self.remove

    def value_at(self, name: str, barrier: Barrier) -> Any:
        """The value of a by-dam parameter at one barrier."""
        if self.applies(name, barrier):
            values = getattr(self, name)
            return values[barrier.id if barrier.id in values else ALL]
        if name == "juvenile_downstream":
            return self.value_at("downstream", barrier)
        if name == "hours":  # The time still judges a barrier that only has a share set by name.
            return self.hours[ALL]
        return _HARMLESS[name]

    def holds_fish(self, barrier: Barrier) -> bool:
        """Whether the timing rule applies there. If not, fish pass as in open river."""
        return any(self.applies(name, barrier) for name in GOING_UP)


_HARMLESS = {name: Management.model_fields[name].default.get(ALL) for name in BY_DAM}


class Options(Declared):
    """The question that is asked of the model."""

    years: Whole = declare(50, "Years to project", unit="years", bounds=(1, MOST_YEARS))
    n_agents: Whole = declare(
        1000, "Agents that stand for each year's run", unit="agents", bounds=(1, MOST_AGENTS)
    )
    timing_rule: Literal["published", "exact", "once", "power"] = declare(
        "published",
        "How a standard of a share within a time becomes a daily chance",
        source=f"published, power: shadia; exact, once: {OURS}",
    )
    start_run: Number | None = declare(
        None, "Run in year 1, to which the starting cohorts scale", unit="fish", bounds=(0, 1e12)
    )
    target: Number | None = declare(
        None, "Recovery target for the run", unit="fish", bounds=(0, 1e12), source="the river file"
    )


class Settings(LifeHistory, Options, Management):
    """Every parameter of a run, with dams and channels under their ids."""

    _noun: ClassVar[str] = Management._noun
    _hint: ClassVar[str] = Management._hint


def resolve(river: River, scenario: object, parameters: Mapping[str, Any]) -> Settings:
    """Lay the scenario over the river's defaults, and the user's parameters over both."""
    if isinstance(scenario, Settings):
        settings = scenario
    else:
        settings = river_defaults(river)
        if scenario is not None:
            name = match(f"scenario of the {river.name} called", scenario, river._file.scenarios)
            with located(f"{river._origin}: scenario {name!r}"):
                settings = overlay(settings, river._file.scenarios[name], river)
    given = {k: v for k, v in parameters.items() if field_name(Settings, k) and v is not None}
    if given or settings is not scenario:
        settings = overlay(settings, given, river)
        _check(settings, river)
    return settings


def restore(river: River, parameters: Mapping[str, Any]) -> Settings:
    """The settings of a saved run. They are complete, so the river's defaults have no say."""
    settings = overlay(_bare(river), parameters, river)
    _check(settings, river)
    return settings


def _bare(river: River) -> Settings:
    return Settings().model_copy(update={name: river._shares(name) for name in BY_CHANNEL})


@lru_cache(maxsize=32)
def river_defaults(river: River) -> Settings:
    with located(f"{river._origin}: defaults"):
        return overlay(_bare(river), river._file.defaults, river)


def overlay(base: Settings, values: Mapping[str, Any], river: River) -> Settings:
    """`base` with `values` in force.

    A catchment's value replaces what earlier layers gave the dams that it covers, and removal
    clears a dam's earlier values. Within one layer, a dam's own value wins.
    """
    layer = Settings.parse(values)
    update = {name: getattr(layer, name) for name in layer.model_fields_set}
    with located("remove"):
        removed = _dams_to_remove(layer.remove, river)
    update["remove"] = tuple(id_ for id_ in river.barriers if id_ in removed or id_ in base.remove)
    for name in BY_DAM:
        with located(name):
            given = _by_id(update.get(name, {}), river.barriers.values(), "dam")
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
            given = _by_id(update.get(name, {}), map(river.channels.get, shares), "such channel as")
            if ALL in given:
                raise InputError(f"name the channel that it is for: {', '.join(shares) or 'none'}.")
        update[name] = shares | given
    return base.model_copy(update=update)


def _by_id(values: Mapping[str, Any], parts: Iterable[Any], what: str) -> dict[str, Any]:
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
    ids = set(_by_id(dict.fromkeys(names), river.barriers.values(), "dam"))
    for id_ in ids - {ALL}:
        if river.barriers[id_].kind == "natural":
            raise InputError(f"{id_} is a natural barrier, not a dam. Leave it out.")
    if ALL in ids:
        ids |= {id_ for id_, barrier in river.barriers.items() if barrier.kind == "dam"}
    return ids - {ALL}


def _check(settings: Settings, river: River) -> None:
    settings.check_life_history()
    for name, junctions in river._junctions.items():
        if getattr(settings, name) != river._shares(name):
            check_shares(junctions, getattr(settings, name), name)
