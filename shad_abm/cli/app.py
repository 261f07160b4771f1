"""`shad-abm app`."""

from typing import Annotated

from typer import Option


def app(
    port: Annotated[int, Option(metavar="N", help="0 takes any free port.")] = 8765,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="0.0.0.0 lets other computers in, with no password.")
    ] = "127.0.0.1",
    no_open: Annotated[bool, Option("--no-open", help="Do not open a browser.")] = False,
) -> None:
    """Explore the model in a browser."""
    from shad_abm.visualization.app.server import serve

    serve(host, port, not no_open)
