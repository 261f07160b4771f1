"""`shad-abm tags`."""

from typing import Annotated, Any

from typer import Argument, Option

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.gauge import DateOrder, Sheet
from shad_abm.common.names import slug


def _value(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=help_, show_default=False)


def tags(
    file: Annotated[
        list[str] | None,
        Argument(metavar="[FILE]...", help="Fish, detections or capture histories."),
    ] = None,
    dam: Annotated[str | None, _value("NAME", "The dam, for the verdict and settings.")] = None,
    standard: Annotated[
        str | None, _value("SHARE", "The share that must pass in time, or survive, as 75%.")
    ] = None,
    hours: Annotated[
        str | None, Option("--hours", metavar="HOURS", help="Time allowed going up. Default 48.")
    ] = None,
    confidence: Annotated[
        str | None, _value("SHARE", "Of each one-sided limit. Default 95%.")
    ] = None,
    rule: Annotated[
        str | None, _value("limits|estimate", "What decides the verdict. Default: limits.")
    ] = None,
    max_se: Annotated[
        str | None, _value("SHARE", "A larger standard error leaves it undecided.")
    ] = None,
    average_years: Annotated[int | None, _value("N", "Judge the mean of the last N years.")] = None,
    net_of_fallback: Annotated[
        bool, Option("--net-of-fallback", help="A fish that fell back for good has failed.")
    ] = False,
    station: Annotated[
        list[str] | None,
        _value(
            "NAME=ROLE",
            "approach, entrance, exit, above, below, route, release or ignore. Repeatable.",
        ),
    ] = None,
    role: options.Roles = None,
    species: Annotated[str | None, _value("NAME", "The one to read, of several, or all.")] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="The one to read, or that of the study.")
    ] = None,
    start: Annotated[str | None, _value("DATE", "Leave out fish that came earlier.")] = None,
    end: Annotated[
        str | None, _value("DATE", "When the receivers stopped. Default: the file's last time.")
    ] = None,
    outage: Annotated[
        list[str] | None,
        _value("DATES", 'A dead receiver, as "IR5=2018-05-25 to 2018-06-13". Repeatable.'),
    ] = None,
    fallback_hours: Annotated[
        str | None, _value("HOURS", "Going back down within this is fallback. Default 96.")
    ] = None,
    released: Annotated[
        list[str] | None,
        _value("[GROUP=]N", "Fish released, if the file lists only those detected. Repeatable."),
    ] = None,
    control: Annotated[
        str | None, _value("GROUP", "The group released below the dam, or none.")
    ] = None,
    dead_detected: Annotated[
        str | None, _value("K/N", "K of N released dead fish reached the stations.")
    ] = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    plan: Annotated[bool, Option("--plan", help="Say how many fish a study needs.")] = False,
    expected: Annotated[str | None, _value("SHARE", "Plan: the dam's true share.")] = None,
    power: Annotated[
        str | None, _value("SHARE", "Plan: the chance wanted of showing it. Default 80%.")
    ] = None,
    fish: Annotated[int | None, _value("N", "Plan: weigh a study of this many tags.")] = None,
    approaching: Annotated[
        str | None, _value("SHARE", "Plan: tagged fish that will come to the dam.")
    ] = None,
    censored: Annotated[
        str | None, _value("SHARE", "Plan: tags that will be lost within the time allowed.")
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Judge a tagging study against a standard, or plan one.

    \b
    Example:
      shad-abm tags fish.csv --dam "Lower Mill" --standard 75% --hours 48
      shad-abm tags detections.csv --station Tailrace=approach --station Flume=exit
      shad-abm tags --plan --standard 75% --expected 85%
    """
    given: dict[str, Any] = {k: v for k, v in locals().items() if v is not None and v != []}
    del given["as_json"]
    if file and len(file) == 1:
        given["file"] = file[0]
    findings = shad_abm.tags(**given)
    options.show_findings(findings, as_json)
    if not as_json and (settings := findings.summary.get("settings")):
        place = slug(dam) if dam else "DAM"
        flags = " ".join(f"--set {name}.{place}={value:g}" for name, value in settings.items())
        print(f"\nTo run the dam as measured:\n  shad-abm run RIVER {flags}")
