"""`shad-abm repeat`."""

from typing import Annotated

import typer

import shad_abm
from shad_abm.cli import options


def repeat(
    record: Annotated[str, typer.Argument(help="A result folder, or the run.json from one.")],
    workers: options.Workers = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Run a saved projection again, and check that it comes out the same.

    Exits with 1 if it does not.
    """
    projection = shad_abm.repeat(
        record, workers=workers, out=out, overwrite=overwrite, keep_tables=False, progress=True
    )
    options.show_projection(projection, as_json)
    if not projection.summary["identical"]:
        raise typer.Exit(1)
    if not as_json:
        print("\nThe run is identical to the recorded one, in every replicate and year.")
