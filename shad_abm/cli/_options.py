"""Options that commands share, and how commands print."""

import json
import shlex
from typing import Annotated, Any

from typer import Argument, Option

River = Annotated[
    str | None,
    Argument(metavar="[RIVER]", help="A built-in river, or a river file. Default: penobscot."),
]
Scenario = Annotated[
    str | None,
    Option(metavar="NAME_OR_FILE", help="Start from a scenario file, or one such as no-passage."),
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
Json = Annotated[bool, Option("--json", help="Print one JSON document instead of text.")]


def show(document: Any, text: object, as_json: bool) -> None:
    print(json.dumps(document, indent=2, allow_nan=False) if as_json else text)


def show_projection(projection: Any, as_json: bool) -> None:
    out = projection.folder and str(projection.folder)
    saved = (
        f"\n\nSaved in {out}. To run it again: shad-abm repeat {shlex.quote(out)}" if out else ""
    )
    show(projection.summary, f"{projection}{saved}", as_json)
