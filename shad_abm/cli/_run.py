"""`shad-abm run`."""

from typing import Annotated

from typer import Option

import shad_abm
from shad_abm.cli import _options as options


def run(
    river: options.River = "penobscot",
    scenario: options.Scenario = None,
    upstream: options.Upstream = None,
    hours: options.Hours = None,
    downstream: options.Downstream = None,
    juvenile_downstream: options.JuvenileDownstream = None,
    remove: options.Remove = None,
    timing_rule: options.TimingRule = None,
    start_run: options.StartRun = None,
    target: options.Target = None,
    years: options.Years = None,
    agents: options.Agents = None,
    assignments: options.Set = None,
    replicates: options.Replicates = 200,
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
    if track and out is None:
        raise shad_abm.InputError("--track writes files. Add --out DIR.")
    parameters = options.gather(
        assignments,
        upstream=upstream,
        hours=hours,
        downstream=downstream,
        juvenile_downstream=juvenile_downstream,
        remove=remove,
        timing_rule=timing_rule,
        start_run=start_run,
        target=target,
        years=years,
        n_agents=agents,
    )
    projection = shad_abm.run(
        river,
        scenario=scenario,
        replicates=replicates,
        seed=seed,
        workers=workers,
        out=out,
        overwrite=overwrite,
        track=track,
        keep_tables=False,
        progress=True,
        **parameters,
    )
    options.show_projection(projection, out, as_json)
