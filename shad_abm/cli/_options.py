"""Options that commands share, and how they become the model's parameters."""

import json
import shlex
from typing import Annotated, Any

from typer import Argument, Option

from shad_abm._errors import InputError
from shad_abm._names import folded


def _by_dam(help_: str) -> Any:
    return Option(metavar="[DAM=]VALUE", help=f"{help_} Repeatable.", show_default=False)


River = Annotated[str, Argument(metavar="RIVER", help="A built-in river, or a river file.")]
Scenario = Annotated[
    str | None, Option(metavar="NAME", help="Start from a named scenario, such as no-passage.")
]
Upstream = Annotated[
    list[str] | None, _by_dam("Share that must pass a dam in time: 0.9 or 90%. Default 1.")
]
Hours = Annotated[list[str] | None, _by_dam("Time allowed to pass a dam. Default 24.")]
Downstream = Annotated[list[str] | None, _by_dam("Survival of adults going down. Default 1.")]
JuvenileDownstream = Annotated[
    list[str] | None, _by_dam("Survival of juveniles going down. Default: that of adults.")
]
Remove = Annotated[
    list[str] | None, Option(metavar="DAM", help="Take a dam out, or all. Repeatable.")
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
    str | None, Option(metavar="FISH", help="Recovery target. Default: the river's.")
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Any of `shad-abm parameters`: bycatch=5%, latent_mortality.DAM=0.1. Repeatable.",
    ),
]
Seed = Annotated[int | None, Option(metavar="N", help="Default: a new one, which is reported.")]
Replicates = Annotated[int, Option(metavar="N", help="Times to run the model.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes. Default: all cores, unless the job is small.")
]
Out = Annotated[
    str | None, Option(metavar="DIR", help="Write tables, a figure and a record to this folder.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the results that --out holds.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document instead of text.")]


def gather(assignments: list[str] | None, **options: list[str] | str | None) -> dict[str, Any]:
    """The parameters that `--set` and the named options give. Their values stay text."""
    from shad_abm._declare import ALL, field_name
    from shad_abm.scenario import BY_CHANNEL, BY_DAM, Settings

    given: list[tuple[str, str]] = []
    for name, values in options.items():
        values = [values] if isinstance(values, str) else values or []
        given += [(name, value) for value in values]
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as bycatch=0.05.")
        name, dot, place = key.partition(".")
        name = field_name(Settings, name)
        if dot and name not in (*BY_DAM, *BY_CHANNEL):
            raise InputError(f"--set {key}: {name} is not set dam by dam. Write {name}=VALUE.")
        given.append((name, f"{place}={value}" if dot else value))

    parameters: dict[str, Any] = {}
    for name, value in given:
        if name == "remove":
            parameters.setdefault(name, []).extend(value.split(","))
            continue
        home, key = parameters, name
        if name in (*BY_DAM, *BY_CHANNEL):
            if value.count("=") > 1:
                raise InputError(
                    f"{name}: {value!r} sets several dams. Repeat the option for each."
                )
            place, _, value = value.rpartition("=")
            home, key = parameters.setdefault(name, {}), place.strip() or ALL
        if any(folded(key) == folded(other) for other in home):
            where = "" if key in (name, ALL) else f" for {key}"
            raise InputError(f"{name} is given twice{where}. Keep one.")
        home[key] = value
    return parameters


def show(document: Any, text: object, as_json: bool) -> None:
    print(json.dumps(document, indent=2, allow_nan=False) if as_json else text)


def show_projection(projection: Any, out: str | None, as_json: bool) -> None:
    saved = (
        f"\n\nSaved in {out}. To run it again: shad-abm repeat {shlex.quote(out)}" if out else ""
    )
    show(projection.summary, f"{projection}{saved}", as_json)
