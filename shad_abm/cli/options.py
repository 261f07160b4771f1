"""Options that commands share, and how commands print."""

import json
import shlex
from typing import Annotated, Any

from typer import Argument, Option

from shad_abm.cli.voice import speaking
from shad_abm.common.errors import InputError

River = Annotated[
    str | None,
    Argument(metavar="[RIVER]", help="A built-in river, or a river file. Default: penobscot."),
]
Scenario = Annotated[
    str | None,
    Option(metavar="NAME_OR_FILE", help="Start from a scenario file, or one such as no-passage."),
]
Species = Annotated[
    str | None,
    Option(metavar="NAME_OR_FILE", help="One of `shad-abm species list`, or a species file."),
]
Seed = Annotated[int | None, Option(metavar="N", help="Default: a new one, which is reported.")]
Replicates = Annotated[int | None, Option(metavar="N", help="Times to run it. Default 200.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes. Default: all cores, unless the job is small.")
]
Out = Annotated[
    str | None, Option(metavar="DIR", help="Write tables, a figure and a record to this folder.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the results that --out holds.")]
Roles = Annotated[
    list[str] | None,
    Option(
        "--role",
        metavar="HEADING=ROLE",
        help="What a table's column holds, or ignore. A heading may be its number. Repeatable.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document instead of text.")]


Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any of `shad-abm parameters MODEL`. Repeatable."),
]


def assigned(assignments: list[str] | None) -> dict[str, Any]:
    """What `--set` gives a companion model. KEY.PLACE=VALUE makes a dict by place."""
    values: dict[str, Any] = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE.")
        name, _, place = key.strip().partition(".")
        by_place = values.setdefault(name, {})
        if (place or "all") in by_place:
            raise InputError(f"{key} is given twice. Keep one.")
        by_place[place or "all"] = value
    return {name: v["all"] if list(v) == ["all"] else v for name, v in values.items()}


def show(document: Any, text: object, as_json: bool) -> None:
    print(json.dumps(document, indent=2, allow_nan=False) if as_json else text)


def show_projection(projection: Any, as_json: bool) -> None:
    out = projection.folder and str(projection.folder)
    saved = (
        f"\n\nSaved in {out}. To run it again: shad-abm repeat {shlex.quote(out)}" if out else ""
    )
    show(projection.summary, projection.worded(speaking.get()) + saved, as_json)


def show_findings(findings: Any, as_json: bool) -> None:
    out = findings.folder and str(findings.folder)
    saved = f"\n\nSaved in {out}. For a report: shad-abm report {shlex.quote(out)}" if out else ""
    show(findings.summary, findings.worded(speaking.get()) + saved, as_json)
