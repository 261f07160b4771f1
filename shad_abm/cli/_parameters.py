"""`shad-abm parameters`."""

from typing import Annotated

from typer import Option

from shad_abm.cli import _options as options


def parameters(
    markdown: Annotated[bool, Option("--markdown", help="Print docs/parameters.md.")] = False,
    as_json: options.Json = False,
) -> None:
    """List every parameter that --set accepts."""
    from shad_abm import _reference

    text = _reference.as_markdown() if markdown else _reference.as_text()
    options.show(_reference.declarations(), text, as_json)
