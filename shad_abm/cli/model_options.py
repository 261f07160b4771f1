"""The options that set the model's parameters, for every command that runs it."""

import re
from functools import partial
from typing import Annotated, Any, get_args

from typer import Option

from shad_abm.cli import gauge, options
from shad_abm.cli.repeats import only
from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.splice import spliced


def by_dam(help_: str) -> Any:
    return Option(metavar="[DAM=]VALUE", help=f"{help_} Repeatable.", show_default=False)


Upstream = Annotated[
    list[str] | None, by_dam("Share that must pass a dam in time: 0.9 or 90%. Default 1.")
]
Hours = Annotated[list[str] | None, by_dam("Time allowed to pass a dam. Default 24.")]
Downstream = Annotated[list[str] | None, by_dam("Survival of adults going down. Default 1.")]
JuvenileDownstream = Annotated[
    list[str] | None, by_dam("Survival of juveniles going down. Default: that of adults.")
]
Remove = Annotated[
    list[str] | None, Option(metavar="DAM", help="Take a dam out, or all. Repeatable.")
]
StockedLarvae = Annotated[
    list[str] | None,
    Option(metavar="[UNIT=]N", help="Larvae a year, in the whole river or a unit. Repeatable."),
]
TimingRule = Annotated[
    str | None,
    Option(
        metavar="RULE",
        help="How a standard becomes a daily chance: published, exact, once or power.",
    ),
]
Years = Annotated[str | None, Option(metavar="N", help="Years to project. Default 50.")]
Agents = Annotated[str | None, Option(metavar="N", help="Agents a year. Default 1000.")]
StartRun = Annotated[str | None, Option(metavar="FISH", help="The run in year 1.")]
Target = Annotated[
    list[str] | None, Option(metavar="FISH", help="Recovery target. Default: the river's.")
]
Species = Annotated[list[str] | None, *get_args(options.Species)[1:]]
Change = Annotated[
    list[str] | None,
    Option(
        "--change",
        metavar="YEAR:KEY=VALUE",
        help="Management from that year on: 10:upstream.milford=0.9, 15:remove=weldon. Repeatable.",
    ),
]
Trigger = Annotated[
    list[str] | None,
    Option(
        "--trigger",
        metavar="WHEN:KEY=VALUE",
        help="A change that waits for a count: '20000 at milford for 2 years after 3 years:"
        "upstream.howland=0.9'. 'for' and 'after' may be left out. Repeatable.",
    ),
]
Temperature = Annotated[
    str | None, Option(metavar="FILE", help="A gauge record, in place of the river's normals.")
]
TemperatureUse = Annotated[
    str | None, Option(metavar="HOW", help="fit (default), resample its years, or sequence.")
]
TemperatureYears = Annotated[
    str | None, Option(metavar="FROM-TO", help="Use only these years of the record.")
]
Discharge = Annotated[
    str | None, Option(metavar="FILE", help="A gauge's daily flows, for dams that have works.")
]
Warming = Annotated[
    str | None, Option(metavar="RATE", help="°C a decade, or a river's trend such as rcp85.")
]
SeaTemperature = Annotated[
    str | None,
    Option(metavar="TREND", help="Let growth and survival at sea follow rcp45 or rcp85."),
]
Fit = Annotated[
    list[str] | None,
    Option(metavar="DIR", help="Start from this fit: its river, values and cohorts."),
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Any of `shad-abm parameters`: bycatch=5%, latent_mortality.DAM=0.1. Repeatable.",
    ),
]


def _parameters(
    fit: Fit = None,
    species: Species = None,
    upstream: Upstream = None,
    hours: Hours = None,
    downstream: Downstream = None,
    juvenile_downstream: JuvenileDownstream = None,
    remove: Remove = None,
    stocked_larvae: StockedLarvae = None,
    timing_rule: TimingRule = None,
    start_run: StartRun = None,
    target: Target = None,
    years: Years = None,
    agents: Agents = None,
    changes: Change = None,
    triggers: Trigger = None,
    warming: Warming = None,
    sea_temperature: SeaTemperature = None,
    temperature: Temperature = None,
    temperature_use: TemperatureUse = None,
    temperature_years: TemperatureYears = None,
    discharge: Discharge = None,
    site: gauge.Site = None,
    column: gauge.Column = None,
    unit: gauge.Unit = None,
    date_order: gauge.DateOrder = None,
    century: gauge.Century = None,
    sheet: gauge.Sheet = None,
    role: options.Roles = None,
    assignments: Set = None,
    own_tables: bool = False,
    several_fits: bool = False,
) -> dict[str, Any]:
    given = {name: value for name, value in locals().items() if value is not None}
    fits = list(dict.fromkeys(given.pop("fit", ())))
    several = given.pop("several_fits") and len(fits) > 1
    if fits:
        given["fit"] = fits[0] if several else only("--fit", fits)
    own_roles = []
    if given.pop("own_tables") and given.pop("role", None):
        own_roles = [text for text in role or () if not gauge.record_meant(text)]
        if of_records := [text for text in role or () if text not in own_roles]:
            given["role"] = of_records
    if species:  # Repeating these two is the same as listing them.
        given["species"] = ";".join(species)
    if target:
        for_each = "=" in "".join(target) or re.search("[,;]", given.get("species", ""))
        given["target"] = ";".join(target) if for_each else only("--target", target)
    reading = {name: given.pop(name) for name in gauge.READING if name in given}
    parameters = gather(given.pop("assignments", None), n_agents=given.pop("agents", None), **given)
    parameters |= {"fit": fits} if several else {}
    records = [name for name in gauge.RECORDS if name in parameters]
    gauge.check_reading(reading, bool(records))
    for name in records if reading else ():
        how = gauge.reading_of(name, reading, len(records) > 1)
        parameters[name] = {"file": parameters[name], **how}
    return parameters | ({"role": own_roles} if own_roles else {})


_NOT_OPTIONS = ["own_tables", "several_fits"]
with_model_options = spliced("parameters", _parameters, _NOT_OPTIONS)
with_model_options_and_fits = spliced(
    "parameters", partial(_parameters, several_fits=True), _NOT_OPTIONS
)
# For a command that reads tables of its own: `role` then has the roles that are not a gauge's.
with_model_options_and_roles = spliced(
    "parameters", partial(_parameters, own_tables=True), _NOT_OPTIONS
)


def gather(assignments: list[str] | None, **named: list[str] | str | None) -> dict[str, Any]:
    """The parameters that `--set` and the named options give. Their values stay text."""
    from shad_abm.parameters.declare import ALL, field_name
    from shad_abm.scenario.management import BY_PLACE
    from shad_abm.scenario.settings import Settings

    given: list[tuple[str, str]] = []
    for name, values in named.items():
        values = [values] if isinstance(values, str) else values or []
        given += [(name, value) for value in values]
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as bycatch=0.05.")
        name, dot, place = key.partition(".")
        name = field_name(Settings, name)
        if dot and name not in BY_PLACE:
            raise InputError(f"--set {key}: {name} is not set dam by dam. Write {name}=VALUE.")
        given.append((name, f"{place}={value}" if dot else value))

    parameters: dict[str, Any] = {}
    choices: list[list[dict[str, Any]]] = []
    for name, value in given:
        if name == "triggers" and _are_choices(value):
            if choices:
                raise InputError("--trigger gives choices twice. A sweep can vary one trigger.")
            choices = [[] if folded(t) == "none" else [_trigger(t)] for t in value.split(";")]
            continue
        if name in ("changes", "triggers") and (name, folded(value)) != ("triggers", "none"):
            entry = _change(value) if name == "changes" else _trigger(value)
            parameters.setdefault(name, []).append(entry)
            continue
        if name == "remove":
            parameters.setdefault(name, []).extend(value.split(","))
            continue
        home, key = parameters, name
        if name in BY_PLACE:
            if value.count("=") > 1:
                raise InputError(
                    f"{name}: {value!r} sets several places. Repeat the option for each."
                )
            place, _, value = value.rpartition("=")
            home, key = parameters.setdefault(name, {}), place.strip() or ALL
        if any(folded(key) == folded(other) for other in home):
            where = "" if key in (name, ALL) else f" for {key}"
            raise InputError(f"{name} is given twice{where}. Keep one.")
        home[key] = value
    if choices:  # Any other triggers hold in every choice.
        if isinstance(always := parameters.get("triggers", []), str):
            raise InputError("triggers is given twice. Keep one.")
        parameters["triggers"] = [[*always, *each] for each in choices]
    return parameters


def _are_choices(text: str) -> bool:
    return ";" in text and all(":" in each or folded(each) == "none" for each in text.split(";"))


def _trigger(text: str) -> dict[str, Any]:
    when, _, assignment = text.partition(":")
    parts = re.fullmatch(
        r"\s*(?P<count>\S+) at (?P<dam>.+?)(?: for (?P<years_running>\d+)(?: years?)?)?"
        r"(?: after (?P<after_years>\d+)(?: years?)?)?\s*",
        when,
    )
    if not parts or "=" not in assignment:
        raise InputError(
            f"--trigger {text}: write 'COUNT at DAM:KEY=VALUE'. Before the colon may come 'for 2 "
            "years' running, and then 'after 3 years'."
        )
    return {key: value for key, value in parts.groupdict().items() if value} | gather([assignment])


def _change(text: str) -> dict[str, Any]:
    year, colon, assignment = text.partition(":")
    if not colon or "=" not in assignment:
        raise InputError(f"--change {text}: write YEAR:KEY=VALUE, such as 10:upstream.milford=0.9.")
    return {"year": year, **gather([assignment])}
