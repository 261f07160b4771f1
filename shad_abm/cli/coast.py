"""`shad-abm coast`."""

from typing import Annotated, Any

from typer import Option

import shad_abm
from shad_abm.cli import options
from shad_abm.common.errors import InputError
from shad_abm.common.names import folded


def _rate(help_: str) -> Any:
    return Option(metavar="[PLACE=]VALUE", help=f"{help_} Repeatable.", show_default=False)


def coast(
    species: options.Species = None,
    habitat: Annotated[
        str | None, Option(metavar="FILE", help="A table of habitat: .rda, CSV or xlsx.")
    ] = None,
    role: options.Roles = None,
    download: Annotated[
        bool,
        Option("--download", help="Fetch the published table of 169 shad rivers, and keep it."),
    ] = False,
    river: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this river. Repeatable.")
    ] = None,
    upstream: Annotated[list[str] | None, _rate("Share that passes a dam: 0.9 or 90%.")] = None,
    downstream: Annotated[list[str] | None, _rate("Survival of adults going down.")] = None,
    juvenile_downstream: Annotated[
        list[str] | None, _rate("Survival of juveniles. Default: that given for adults.")
    ] = None,
    remove: Annotated[
        list[str] | None,
        Option(metavar="PLACE", help="Take out a dam, a river's dams, or all. Repeatable."),
    ] = None,
    assignments: options.Settings = None,
    replicates: Annotated[
        int | None, Option(metavar="N", help="Runs of each river and scenario. Default 1000.")
    ] = None,
    seed: options.Seed = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Estimate what dams have cost the shad or the river herring of the whole coast.

    Runs every river undammed, dammed and with current passage; without a table, the built-in
    rivers. Your own rates add the scenario `custom`. A PLACE is a river or, on the built-in
    rivers, a dam.
    """
    rates = {
        "upstream": upstream,
        "downstream": downstream,
        "juvenile_downstream": juvenile_downstream,
    }
    given = [
        f"{name}.{value}" if "=" in value else f"{name}={value}"
        for name, values in rates.items()
        for value in values or ()
    ]
    given += [f"remove={','.join(remove)}"] if remove else []
    parameters = options.assigned([*given, *(assignments or ())])
    own: dict[str, Any] = {"habitat": habitat, "download": download, "river": river}
    own |= {"replicates": replicates, "seed": seed, "out": out, "overwrite": overwrite}
    own |= {"progress": True, "species": species, "role": role}
    for name in parameters:
        if folded(name) in own:
            raise InputError(f"--set {name}: that is not a parameter. `--help` lists the options.")
    options.show_findings(shad_abm.coast(**own, **parameters), as_json)
