"""`shad-abm salmon`."""

from typing import Annotated, Any

from typer import Option

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.model_options import Remove, by_dam, gather
from shad_abm.common.errors import InputError
from shad_abm.common.names import folded

_SCENARIOS = (
    "existing, proposed-with-impoundment, proposed, weldon-removed, no-dams, low, medium or high. "
    "Or a whole analysis: base-runs, whole-system-dams, stocking-locations, weldon, recovery, "
    "recovery-survival or smolt-budget."
)
_STOCKING = (
    "baseline (default), below-milford, above-weldon, recovery or none. Or your own, repeatable: "
    "UNIT=SMOLTS, or 4-7:UNIT=SMOLTS for those generations."
)
_Texts = list[str] | None


def salmon(
    scenario: Annotated[str, Option(metavar="NAME", help=_SCENARIOS)] = "existing",
    stocking: Annotated[_Texts, Option(metavar="PLAN", help=_STOCKING)] = None,
    increased_survival: Annotated[
        bool, Option("--increased-survival", help="Egg-to-smolt survival x 2.2, marine x 1.8.")
    ] = False,
    upstream: Annotated[_Texts, by_dam("Share of adults that passes a dam.")] = None,
    downstream: Annotated[_Texts, by_dam("Survival of smolts through a dam.")] = None,
    remove: Remove = None,
    generations: Annotated[
        str | None, Option(metavar="N", help="Generations of five years. Default 15.")
    ] = None,
    assignments: options.Settings = None,
    watershed: Annotated[
        str | None, Option(metavar="FILE", help="Your own watershed. Default: penobscot.")
    ] = None,
    copy_watershed: Annotated[
        str | None, Option(metavar="FILE", help="Write the Penobscot's file to edit, and stop.")
    ] = None,
    with_shad: Annotated[
        bool, Option("--with-shad", help="Show what standards do for shad and salmon together.")
    ] = False,
    standard: Annotated[
        _Texts, Option(metavar="UP/DOWN[/HOURS]", help="One to show with shad. Repeatable.")
    ] = None,
    shad: Annotated[
        _Texts, Option(metavar="KEY=VALUE", help="For the shad: replicates=200. Repeatable.")
    ] = None,
    replicates: Annotated[
        int | None, Option(metavar="N", help="Runs of each case. Default 10000; in a grid, 1600.")
    ] = None,
    seed: options.Seed = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Project Atlantic salmon through the Penobscot's dams.

    \b
    Examples:
      shad-abm salmon --downstream weldon=96% --stocking above-weldon --increased-survival
      shad-abm salmon --scenario weldon --out weldon
      shad-abm salmon --with-shad --standard 95%/96%/48
    """
    if copy_watershed is not None:
        return _copy(copy_watershed, overwrite, as_json)
    named = [f"generations={generations}"] * (generations is not None)
    for name, values in (("upstream", upstream), ("downstream", downstream)):
        named += [f"{name}{'.' if '=' in value else '='}{value}" for value in values or ()]
    parameters = _parameters([*named, *(assignments or ())])
    removed = remove and [dam for dams in remove for dam in dams.split(",")]
    for name, value in (("stocking", stocking), ("remove", removed)):
        if value and parameters.setdefault(name, value) is not value:
            raise InputError(f"{name} is given twice. Keep one.")
    findings = shad_abm.salmon(
        scenario=scenario,
        increased_survival=increased_survival,
        watershed=watershed,
        with_shad=with_shad,
        standards=standard or None,
        shad=_for_shad(shad) if shad else None,
        replicates=replicates,
        seed=seed,
        out=out,
        overwrite=overwrite,
        progress=True,
        **parameters,
    )
    options.show_findings(findings, as_json)


def _parameters(assignments: list[str]) -> dict[str, Any]:
    """Checked here, so that `--set seed=1` cannot be taken for an argument of the function."""
    from shad_abm.companions.salmon.parameters import Parameters
    from shad_abm.parameters.declare import field_name

    parameters = options.assigned(assignments)
    for name in parameters:
        field_name(Parameters, name)
    return parameters


def _for_shad(assignments: list[str]) -> dict[str, Any]:
    ours = ("river", "replicates", "workers")
    how = [each for each in assignments if folded(each.partition("=")[0]) in ours]
    chosen = {folded(key): value for key, value in options.assigned(how).items()}
    return chosen | gather([each for each in assignments if each not in how])


def _copy(path: str, overwrite: bool, as_json: bool) -> None:
    from shad_abm.companions.salmon.watershed import watershed_path
    from shad_abm.files.output import write_file

    write_file(path, watershed_path(None).read_bytes(), overwrite)
    options.show({"file": path}, f"Wrote {path}. Edit it, and give it as --watershed.", as_json)
