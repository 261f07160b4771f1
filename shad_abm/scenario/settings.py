"""The parameters of a run, declared: management, climate and the question that is asked."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.environment.climate import Climate
from shad_abm.environment.discharge import read_discharge
from shad_abm.environment.record import read_record
from shad_abm.lifecycle.larval.options import LarvalOptions
from shad_abm.lifecycle.life_history import OURS, PAPER, STOCKING_PAPER, LifeHistory
from shad_abm.lifecycle.nutrients import Nutrients
from shad_abm.lifecycle.sea import Sea
from shad_abm.parameters.declare import (
    ALL,
    SHARE,
    ByPlace,
    Declared,
    Names,
    Number,
    Text,
    Uncertain,
    Whole,
    declare,
    field_name,
    whole_in,
)
from shad_abm.river.schema import Barrier
from shad_abm.scenario.posterior import FitSetting
from shad_abm.scenario.species import USUAL_SPECIES, SpeciesSetting
from shad_abm.works.parameters import AS_ADULTS, WORKS_BY_DAM, DamWorks, WorksOptions
from shad_abm.works.turbines import NO_TURBINES

MOST_YEARS = 1_000
CALENDAR_YEARS = (MOST_YEARS + 1, 3_000)
MOST_AGENTS = 1_000_000
MOST_CHANGES = 1_000
GOING_UP = ("upstream", "hours")
GOING_DOWN = ("downstream", "juvenile_downstream")
RATES = (*GOING_UP, "upstream_mortality", *GOING_DOWN, "indirect_mortality", "latent_mortality")
BY_DAM = (*RATES, *WORKS_BY_DAM)
BY_CHANNEL = ("upstream_share", "downstream_share")
BY_UNIT = ("stocked_larvae", "added_habitat")
BY_DESIGN = ("turbine_designs",)
BY_PLACE = (*BY_DAM, *BY_CHANNEL, *BY_UNIT, *BY_DESIGN)
# Parameters that hold a gauge's record, and what reads each from a file in a folder.
RECORDS = {"temperature": read_record, "discharge": read_discharge}
BY_WORKS = "works"  # The value of downstream survival at a dam whose works decide it.
_LISTED = "`shad-abm parameters` lists them all."


def _by_dam(default: float, description: str, label: str, source: str = PAPER) -> ByPlace:
    return declare({ALL: default}, description, bounds=SHARE, source=source, label=label)


def _catch(description: str, label: str = "") -> Uncertain:
    return declare(0.0, description, bounds=SHARE, source=PAPER, label=label)


class Management(DamWorks):
    """Standards and works at the dams, fishing and stocking."""

    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = _LISTED

    upstream: ByPlace = _by_dam(
        1.0, "Share of fish that must pass a dam within the time", "upstream passage"
    )
    hours: ByPlace = declare(
        {ALL: 24.0},
        "Time allowed to pass a dam",
        unit="hours",
        bounds=(1, 8760),
        source=PAPER,
        label="time allowed",
    )
    upstream_mortality: ByPlace = _by_dam(
        0.0, "Share that dies of passing up", "mortality going up", OURS
    )
    downstream: ByPlace = _by_dam(
        1.0,
        "Survival going down through a dam, of adults and, unless they have their own, juveniles",
        "downstream survival of adults",
    )
    juvenile_downstream: ByPlace = declare(
        {},
        "Survival of juveniles going down; where not given, that of adults",
        label="downstream survival of juveniles",
        bounds=SHARE,
        source=PAPER,
    )
    indirect_mortality: ByPlace = _by_dam(
        0.0, "Further share that dies in the river, per dam", "indirect mortality"
    )
    latent_mortality: ByPlace = _by_dam(
        0.0, "Further share that dies in the estuary, per dam", "latent mortality"
    )
    remove: Names = declare(
        (), "Dams that are taken out, or `all`", source=OURS, label="dams removed"
    )
    inriver_harvest: Uncertain = _catch(
        "Share of the run that is caught before it spawns", "harvest in the river"
    )
    commercial_harvest: Uncertain = _catch("Share of all fish at sea that is caught each year")
    bycatch: Uncertain = _catch("Share of all fish at sea that dies as bycatch each year")
    upstream_share: ByPlace = declare(
        {},
        "Share that turns into a channel at its fork",
        label="share going up",
        bounds=SHARE,
        source="the river file",
    )
    downstream_share: ByPlace = declare(
        {},
        "Share that goes down a side channel",
        label="share going down",
        bounds=SHARE,
        source="the river file",
    )
    stocked_larvae: ByPlace = declare(
        {},
        "Larvae released each year. A number for the whole river is shared among the units that "
        "are not named, by their production potential",
        unit="larvae",
        bounds=(0, 1e12),
        source=OURS,
    )
    stocked_survival: Uncertain = declare(
        1.0,
        "A stocked larva's survival as a multiple of a wild one's, which is egg_survival / "
        "hatch_share",
        bounds=(0, 100),
        source=f"{STOCKING_PAPER}, who assume the two equal",
    )
    stocking_stop_run: Number | None = declare(
        None,
        "Stocking ends for good once the run has been this large for stocking_stop_years in a row",
        unit="fish",
        bounds=(0, 1e12),
        source=OURS,
    )
    stocking_stop_years: Whole = declare(
        5,
        "Years in a row at stocking_stop_run that end stocking",
        unit="years",
        bounds=(1, MOST_YEARS),
        source=f"Maine's 2009 Penobscot plan, in {STOCKING_PAPER}",
    )

    def applies(self, name: str, barrier: Barrier) -> bool:
        """Whether the by-dam parameter `name` has any hold on this barrier."""
        values = getattr(self, name)
        return barrier.id in values or (ALL in values and self.covers(name, barrier))

    def stands(self, barrier: Barrier) -> bool:
        """Whether it is a dam that has not been removed."""
        return barrier.kind == "dam" and barrier.id not in self.remove

    def has_works(self, barrier: Barrier) -> bool:
        return self.turbines.get(barrier.id, NO_TURBINES) != NO_TURBINES and self.stands(barrier)

    def covers(self, name: str, barrier: Barrier) -> bool:
        """Whether the catchment's value of `name` reaches this barrier."""
        if name in _OF_WORKS:
            return self.has_works(barrier)
        trucked = barrier.trucked and name in GOING_UP
        by_works = name in GOING_DOWN and self.has_works(barrier)
        return self.stands(barrier) and not trucked and not by_works

    def value_at(self, name: str, barrier: Barrier) -> Any:
        """The value of a by-dam parameter at one barrier. Downstream survival may be BY_WORKS."""
        if self.applies(name, barrier):
            values = getattr(self, name)
            return values[barrier.id if barrier.id in values else ALL]
        if name == "juvenile_downstream" or name in AS_ADULTS:
            return self.value_at(name.removeprefix("juvenile_"), barrier)
        if name == "hours":  # The time still judges a barrier that only has a share set by name.
            return self.hours[ALL]
        return BY_WORKS if name == "downstream" and self.has_works(barrier) else _HARMLESS[name]

    def holds_fish(self, barrier: Barrier) -> bool:
        """Whether the timing rule applies there. If not, fish pass as in open river."""
        return any(self.applies(name, barrier) for name in GOING_UP)


_OF_WORKS = frozenset(WORKS_BY_DAM) - {"turbines"}
_CHANGEABLE = [name for name in Management.model_fields if name not in WORKS_BY_DAM]
_HARMLESS = {name: Management.model_fields[name].default.get(ALL) for name in BY_DAM}


class Change(NamedTuple):
    """Management that holds from the spring of `year` on. The values are as a file writes them."""

    year: int
    values: dict[str, Any]


def _changes(given: object) -> tuple[Change, ...]:
    """From a list of tables that each have a `year`, or from one table by year."""
    if isinstance(given, Mapping):
        by_year = not any(folded(key) == "year" for key in given)
        if by_year and all(isinstance(values, Mapping) for values in given.values()):
            given = [{"year": year, **values} for year, values in given.items()]
        else:
            given = [given]
    if not isinstance(given, list | tuple) or not all(isinstance(c, Mapping) for c in given):
        raise InputError(
            "give each change a year and what changes: --change 10:upstream=0.9, or in a file "
            "[[changes]] with year = 10 and upstream = 0.9."
        )
    if len(given) > MOST_CHANGES:
        raise InputError(f"there are {len(given):,}, and the limit is {MOST_CHANGES:,}.")
    years: dict[int, dict[str, Any]] = {}
    for year, values in map(_change, given):
        for name, value in values.items():
            with located(f"year {year}"):
                _add(years.setdefault(year, {}), name, value)
    return tuple(Change(*entry) for entry in sorted(years.items()))


def _add(values: dict[str, Any], name: str, value: Any) -> None:
    """What is given for one year is one layer, so its order has no say."""
    if name not in values:
        values[name] = value
    elif name == "remove":
        values[name] = list(dict.fromkeys([*values[name], *value]))
    elif isinstance(value, dict) and not set(value) & set(values[name]):
        values[name] |= value
    else:
        raise InputError(f"{name} is given twice. Keep one.")


def _change(entry: Mapping[str, Any]) -> Change:
    years = [value for key, value in entry.items() if folded(key) == "year"]
    if len(years) != 1:
        raise InputError(f"{dict(entry)} needs one year. Add year = 10, say.")
    try:
        year = whole_in("year", years[0], (1, CALENDAR_YEARS[1]))
    except InputError as error:
        raise InputError(f"{error} Count the years of the projection, from 1.") from None
    values = {key: value for key, value in entry.items() if folded(key) != "year"}
    with located(f"year {year}"):
        if not values:
            raise InputError("nothing changes. Add a value such as upstream = 0.9, or drop it.")
        for name in (field_name(Settings, key) for key in values):
            if name not in Management.model_fields:
                raise InputError(
                    f"{name} holds for the whole run, so move it out of this change. These can "
                    f"change: a dam's works, {', '.join(_CHANGEABLE)}."
                )
        return Change(year, Management.parse(values).model_dump(mode="json", exclude_unset=True))


Changes = Annotated[
    tuple[Change, ...],
    PlainValidator(_changes),
    PlainSerializer(lambda changes: [{"year": year, **values} for year, values in changes]),
]


class Options(Declared):
    """The question that is asked of the model."""

    species: SpeciesSetting = declare(
        USUAL_SPECIES,
        "A built-in species or a species file, which sets the life history; see docs/species.md",
        source="the species file",
    )
    region: Text | None = declare(
        None,
        "Region whose values the species takes; by default the river's",
        source="the river file",
    )
    fit: FitSetting = declare(
        None,
        "The folder of a fit, whose river, settings and cohorts are the start; see docs/fitting.md",
        label="fitted to",
        source="the user",
    )
    fit_draw: Whole | None = declare(
        None, "Give every replicate this one of the fit's draws", bounds=(1, 1e6), source=OURS
    )
    first_year: Whole = declare(
        1,
        "The calendar year of year 1, by which results and changes then go. A fit sets it",
        bounds=(1, CALENDAR_YEARS[1]),
        source=OURS,
    )
    years: Whole = declare(
        50,
        "Years to project",
        label="length of the projection",
        unit="years",
        bounds=(1, MOST_YEARS),
    )
    n_agents: Whole = declare(
        1000,
        "Agents that stand for each year's run",
        unit="agents",
        label="agents a year",
        bounds=(1, MOST_AGENTS),
    )
    timing_rule: Literal["published", "exact", "once", "power"] = declare(
        "published",
        "How a standard of a share within a time becomes a daily chance",
        source=f"published, power: shadia; exact, once: {OURS}",
    )
    start_run: Number | None = declare(
        None,
        "Run in year 1, to which the starting cohorts scale",
        label="starting run",
        unit="fish",
        bounds=(0, 1e12),
    )
    target: Number | None = declare(
        None, "Recovery target for the run", unit="fish", bounds=(0, 1e12), source="the river file"
    )
    added_habitat: ByPlace = declare(
        {},
        "Adults that a unit can produce beyond those of the river file's habitat",
        unit="fish",
        bounds=(0, 1e12),
        source=OURS,
    )
    changes: Changes = declare(
        (), "Management that starts in a later year; see docs/scenarios.md", source=OURS
    )

    def calendar(self, year: int) -> int:
        """What a year of the projection, counted from 1, is called."""
        return year + self.first_year - 1

    def late_years(self, span: int) -> tuple[int, int]:
        """What the first and the last of the projection's last so many years are called."""
        return self.calendar(max(1, self.years - span + 1)), self.calendar(self.years)


class Settings(
    WorksOptions, LarvalOptions, Nutrients, Sea, LifeHistory, Climate, Options, Management
):
    """Every parameter of a run, with dams, channels and units under their ids."""

    _noun: ClassVar[str] = "parameter"
    _hint: ClassVar[str] = _LISTED

    def first_sea_year(self) -> int:
        by_calendar = self.sea_start_year is None and self.first_year > 1
        return self.first_year if by_calendar else super().first_sea_year()
