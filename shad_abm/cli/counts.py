"""`shad-abm counts`."""

from typing import Annotated

from typer import Argument, Option

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.gauge import DateOrder, Sheet


def counts(
    file: Annotated[str, Argument(metavar="FILE", help="A table of counts or of ages.")],
    species: Annotated[
        str | None, Option(metavar="NAME", help="The one to read, of several. Default: shad.")
    ] = None,
    dam: Annotated[
        str | None, Option(metavar="NAME", help="The one to read, or the dam of a table with none.")
    ] = None,
    river: Annotated[
        str | None, Option(metavar="NAME_OR_FILE", help="Check the dams against this river's.")
    ] = None,
    role: options.Roles = None,
    column: Annotated[
        str | None, Option(metavar="HEADING", help="The one column of counts or ages to read.")
    ] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="The year of a table that gives none.")
    ] = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Read a table of fish counts or of ages, and show what it holds.

    \b
    Example:
      shad-abm counts lift_counts.xlsx --species shad --river merrimack
    """
    findings = shad_abm.counts(
        file,
        species=species,
        dam=dam,
        river=river,
        column=column,
        year=year,
        date_order=date_order,
        sheet=sheet,
        role=role,
        out=out,
        overwrite=overwrite,
    )
    options.show_findings(findings, as_json)
