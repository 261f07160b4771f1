"""The parameters of a run, gathered, with the question that is asked and its later changes."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.environment.climate import Climate
from shad_abm.environment.discharge import read_discharge
from shad_abm.environment.record import read_record
from shad_abm.lifecycle.larval.options import LarvalOptions
from shad_abm.lifecycle.life_history import OURS, LifeHistory
from shad_abm.lifecycle.nutrients import Nutrients
from shad_abm.lifecycle.sea import Sea
from shad_abm.parameters.declare import (
    ByPlace,
    Declared,
    Names,
    Number,
    Text,
    Whole,
    declare,
    field_name,
    whole_in,
)
from shad_abm.scenario.management import HOW_TO_LIST, MOST_YEARS, Management
from shad_abm.scenario.posterior import FitSetting
from shad_abm.scenario.relative import joined, parted
from shad_abm.scenario.species import USUAL_SPECIES, SpeciesSetting
from shad_abm.scenario.triggers import Trigger, read_triggers
from shad_abm.works.parameters import WORKS_BY_DAM, WorksOptions

CALENDAR_YEARS = (MOST_YEARS + 1, 3_000)
MOST_AGENTS = 1_000_000
MOST_CHANGES = 1_000
# Parameters that hold a gauge's record, and what reads each from a file in a folder.
RECORDS = {"temperature": read_record, "discharge": read_discharge}
# What can change in a later year beside management: in the young and the sea, and in habitat.
OF_SURVIVAL = ("productivity_multiplier", "marine_survival")
OF_HABITAT = ("habitat_multiplier", "unreached_habitat_multiplier", "added_habitat")
_CHANGEABLE = (*Management.model_fields, *OF_SURVIVAL, *OF_HABITAT)


class Change(NamedTuple):
    """What holds from the spring of `year` on. The values are as a file writes them."""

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
            Phrase(
                "give each change a year and what changes: {}, or in a file [[changes]] with "
                "year = 10 and upstream = 0.9.",
                Setting("changes", "10:upstream=0.9"),
            )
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
        raise InputError(
            Phrase.of(error.note), remedy="Count the years of the projection, from 1."
        ) from None
    values = {key: value for key, value in entry.items() if folded(key) != "year"}
    with located(f"year {year}"):
        return Change(year, _changed_values(values))


def _changed_values(values: Mapping[str, Any]) -> dict[str, Any]:
    if not values:
        raise InputError("nothing changes. Add a value such as upstream = 0.9, or drop it.")
    for name in (field_name(Settings, key) for key in values):
        if name not in _CHANGEABLE:
            can = (each for each in _CHANGEABLE if each not in WORKS_BY_DAM)
            raise InputError(
                f"{name} holds for the whole run, so move it out of this change. These can "
                f"change: a dam's works, {', '.join(can)}."
            )
    plain, moved = parted(Settings, values)
    plain = Settings.parse(plain).model_dump(mode="json", exclude_unset=True)
    return joined(plain, moved)


Changes = Annotated[
    tuple[Change, ...],
    PlainValidator(_changes),
    PlainSerializer(lambda changes: [{"year": year, **values} for year, values in changes]),
]
Triggers = Annotated[
    tuple[Trigger, ...],
    PlainValidator(lambda given: read_triggers(given, _changed_values)),
    PlainSerializer(lambda triggers: [trigger.written() for trigger in triggers]),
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
    unreached_units: Names = declare(
        (),
        "Units whose habitat takes unreached_habitat_multiplier in place of habitat_multiplier. A "
        "fit names those that lay behind a shut dam",
        label="units that counted fish did not reach",
        source=OURS,
    )
    changes: Changes = declare(
        (), "What changes in a later year; see docs/scenarios.md", source=OURS
    )
    triggers: Triggers = declare(
        (), "What changes once a dam's count is reached; see docs/fishways.md", source=OURS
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
    _hint: ClassVar[str] = HOW_TO_LIST

    def first_sea_year(self) -> int:
        by_calendar = self.sea_start_year is None and self.first_year > 1
        return self.first_year if by_calendar else super().first_sea_year()
