"""`shad-abm parameters`."""

from typing import Annotated

from typer import Argument, Option

from shad_abm.cli import _options as options


def parameters(
    model: Annotated[
        str | None, Argument(metavar="[MODEL]", help="A companion model. Default: the main one.")
    ] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print docs/parameters.md.")] = False,
    as_json: options.Json = False,
) -> None:
    """List every parameter that --set accepts."""
    from shad_abm import _reference

    text = _reference.as_markdown() if markdown and not model else _reference.as_text(model)
    options.show(_reference.declarations(model), text, as_json)
