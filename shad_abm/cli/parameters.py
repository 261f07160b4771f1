"""`shad-abm parameters`."""

from typing import Annotated

from typer import Argument, Option

from shad_abm.cli import options


def parameters(
    model: Annotated[
        str | None, Argument(metavar="[MODEL]", help="A companion model. Default: the main one.")
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print docs/parameters.md.")] = False,
    as_json: options.Json = False,
) -> None:
    """List every parameter that --set accepts."""
    from shad_abm.scenario import reference

    text = reference.as_markdown() if markdown and not model else reference.as_text(model)
    options.show(reference.declarations(model), text, as_json)
