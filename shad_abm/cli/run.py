"""`shad-abm run`."""

from typing import Annotated, Any

from typer import Option

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.model_options import with_model_options


@with_model_options
def run(
    *,
    river: options.River = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    track: Annotated[
        bool, Option("--track", help="With --out, add one replicate's agents and daily tracks.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Project the run under the standards that you give.

    \b
    Example:
      shad-abm run --upstream 90% --downstream 95% --downstream milford=98%
    """
    projection = shad_abm.run(
        river,
        scenario=scenario,
        replicates=replicates,
        seed=seed,
        workers=workers,
        out=out,
        overwrite=overwrite,
        track=track or None,
        keep_tables=False,
        progress=True,
        **parameters,
    )
    options.show_projection(projection, as_json)
