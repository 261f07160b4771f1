"""`shad-abm larvae`."""

import re
from typing import Annotated, Any

from typer import Argument, Option

from shad_abm.cli import gauge, options
from shad_abm.common.errors import InputError

_PLACED = re.compile(r"\s*(?:km\s*)?(-?[\d.]+)\s*=(.*)", re.IGNORECASE)
_OWN_OPTION = re.compile(r",\s*(site|column|unit|date[-_]order|century|sheet|role)=")
_Gauges = Annotated[
    list[str] | None,
    Option(
        metavar="[KM=]FILE",
        help="A gauge record. For several, repeat it with each one's km. Options for one file "
        "follow its name: 139=FILE,site=01172010,unit=cfs.",
    ),
]


def larvae(
    river: Annotated[
        str | None,
        Argument(metavar="[RIVER]", help="A built-in river, or a file. Default: connecticut."),
    ] = None,
    drift: Annotated[bool, Option("--drift", help="Eggs and small larvae drift.")] = False,
    dams: Annotated[bool, Option("--dams", help="Dams have pools, in which they die.")] = False,
    temperature: _Gauges = None,
    discharge: _Gauges = None,
    juvenile_index: Annotated[
        str | None, Option(metavar="FILE", help="A table of year and index, to correlate with.")
    ] = None,
    channel: Annotated[
        str | None, Option(metavar="ID", help="Go up this channel. Default: the main stem.")
    ] = None,
    years: Annotated[
        str | None,
        Option(metavar="N|FROM-TO", help="Years to generate (20), or the gauges' years to use."),
    ] = None,
    map_year: Annotated[
        int | None, Option(metavar="YEAR", help="The heat maps' year. Default: the median one.")
    ] = None,
    site: gauge.Site = None,
    column: gauge.Column = None,
    unit: gauge.Unit = None,
    date_order: gauge.DateOrder = None,
    century: gauge.Century = None,
    sheet: gauge.Sheet = None,
    role: options.Roles = None,
    assignments: options.Settings = None,
    seed: options.Seed = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Index larval recruitment by day and km of spawning."""
    import inspect

    from shad_abm.companions.larvae.question import larvae

    given = zip(gauge.READING, (site, column, unit, date_order, century, sheet, role), strict=True)
    reading = {name: value for name, value in given if value is not None}
    gauge.check_reading(reading, bool(temperature or discharge))
    parameters = options.assigned(assignments)
    for name in parameters.keys() & inspect.signature(larvae).parameters.keys():
        raise InputError(f"--set {name}: that is not a parameter. See shad-abm larvae --help.")
    findings = larvae(
        river,
        drift=drift,
        dams=dams,
        temperature=_gauges("temperature", temperature, reading, bool(discharge)),
        discharge=_gauges("discharge", discharge, reading, bool(temperature)),
        juvenile_index=juvenile_index,
        channel=channel,
        years=years,
        map_year=map_year,
        seed=seed,
        out=out,
        overwrite=overwrite,
        progress=True,
        **parameters,
    )
    options.show_findings(findings, as_json)


def _gauges(kind: str, given: list[str] | None, reading: dict[str, Any], both: bool) -> Any:
    """One record, or a dict of them by km."""
    reading = gauge.reading_of(kind, reading, both)
    records = {}
    for text in given or ():
        placed = _PLACED.fullmatch(text)
        km = placed[1] if placed else None
        if km in records or (km is None and len(given or ()) > 1):
            raise InputError(
                f"--{kind} {text}: give each of several gauges its own km, as in --{kind} 139=FILE."
            )
        file, *pairs = _OWN_OPTION.split(placed[2] if placed else text)
        own: dict[str, Any] = {
            k.replace("-", "_"): v for k, v in zip(pairs[::2], pairs[1::2], strict=True)
        }
        if roles := [v for k, v in zip(pairs[::2], pairs[1::2], strict=True) if k == "role"]:
            own["role"] = [*reading.get("role", ()), *roles]
        if own.get("century", "").isdecimal():
            own["century"] = int(own["century"])
        records[km] = {"file": file, **reading, **own}
    return records.get(None, records or None)
