"""`shad-abm turbine`."""

from typing import Annotated, Any

from typer import Option

import shad_abm
from shad_abm.cli import options


def _value(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=help_, show_default=False)


def turbine(
    runner: Annotated[str | None, _value("KIND", "kaplan, propeller or francis.")] = None,
    units: Annotated[str, _value("si|us", "si: m and m³/s (default). us: ft and ft³/s.")] = "si",
    flow: Annotated[str | None, _value("FLOW", "Flow through this one turbine.")] = None,
    best_flow: Annotated[
        str | None, _value("FLOW", "Flow at best efficiency. Not needed for a Kaplan.")
    ] = None,
    head: Annotated[str | None, _value("LENGTH", "Net head.")] = None,
    diameter: Annotated[str | None, _value("LENGTH", "Diameter of the runner.")] = None,
    rpm: Annotated[str | None, _value("N", "Revolutions a minute.")] = None,
    efficiency: Annotated[str | None, _value("SHARE", "Such as 0.9 or 90%.")] = None,
    blades: Annotated[str | None, _value("N", "Blades or buckets.")] = None,
    length: Annotated[
        str | None, _value("LENGTH", "The fish's total length, in m or ft, or such as 450mm.")
    ] = None,
    inlet_height: Annotated[str | None, _value("LENGTH", "Francis: height of the inlet.")] = None,
    inlet_diameter: Annotated[
        str | None, _value("LENGTH", "Francis: the runner's diameter at the inlet.")
    ] = None,
    outlet_diameter: Annotated[
        str | None, _value("LENGTH", "Francis: the runner's diameter at the outlet.")
    ] = None,
    strike_mortality: Annotated[
        str | None, _value("SHARE", "λ, which turns strikes into deaths. Default 0.2.")
    ] = None,
    path_radius: Annotated[
        str | None, _value("SHARE", "The fish's path as a share of the radius. Default 0.75.")
    ] = None,
    swirl: Annotated[
        str | None, _value("RATIO", "Francis: swirl-free flow over best flow. Default 1.1.")
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Find a fish's chance of surviving the blades of one turbine.

    \b
    Example:
      shad-abm turbine --runner kaplan --units us --flow 1800 --head 47 --diameter 10 \\
        --rpm 100 --efficiency 0.9 --blades 5 --length 1.75
    """
    given = dict(locals())
    del given["as_json"]
    options.show_findings(shad_abm.turbine(**given), as_json)
