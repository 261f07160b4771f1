"""`shad-abm stocking`."""

from typing import Annotated, Any

from typer import Option

import shad_abm
from shad_abm.cli import options
from shad_abm.common.errors import InputError


def stocking(
    start: Annotated[
        str | None, Option(metavar="FISH", help="The run in year 0. Default 1000.")
    ] = None,
    larvae: Annotated[
        str | None, Option(metavar="N", help="Stocked each year, such as 12e6. Default 0.")
    ] = None,
    growth_rate: Annotated[
        str | None, Option(metavar="R", help="Calibrate to this log growth a year, such as 0.2.")
    ] = None,
    target: Annotated[
        str | None, Option(metavar="FISH", help="Calibrate so that the run levels off here.")
    ] = None,
    assignments: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Find how much sooner a run recovers if larvae are stocked.

    \b
    Example:
      shad-abm stocking --start 5000 --larvae 12e6
    """
    from shad_abm.companions.stocking.parameters import Parameters
    from shad_abm.parameters.declare import field_name

    named = {"start": start, "larvae": larvae, "growth_rate": growth_rate, "target": target}
    given: dict[str, Any] = {name: value for name, value in named.items() if value is not None}
    for key, value in options.assigned(assignments).items():
        if (name := field_name(Parameters, key)) in given:
            raise InputError(f"{name} is given twice. Keep one.")
        given[name] = value
    options.show_findings(shad_abm.stocking(out=out, overwrite=overwrite, **given), as_json)
