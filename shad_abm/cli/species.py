"""`shad-abm species`."""

import shlex
from typing import Annotated

from typer import Argument, Option, Typer

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.voice import speaking
from shad_abm.common.errors import InputError

app = Typer(
    help="List and show species, and make your own.", no_args_is_help=True, rich_markup_mode=None
)


@app.command("list")
def list_(as_json: options.Json = False) -> None:
    """List the built-in species."""
    from shad_abm.questions.species import listing

    options.show(*listing(speaking.get()), as_json)


@app.command()
def show(
    species: Annotated[
        str | None, Argument(metavar="[SPECIES]", help="A built-in species, or a species file.")
    ] = None,
    region: Annotated[
        str | None, Option(metavar="CODE", help="Only the values that hold in this region.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Check a species, and show each of its values with its source."""
    from shad_abm.companions.coast.life_history import check_coast_values
    from shad_abm.questions.species import description, description_text

    loaded = shad_abm.load_species() if species is None else shad_abm.load_species(species)
    check_coast_values(loaded)
    code = None if region is None else loaded.region_spelt(region)
    options.show(description(loaded, code), description_text(loaded, code, speaking.get()), as_json)


@app.command()
def new(
    file: Annotated[str | None, Argument(metavar="[FILE]", help="The same as --out.")] = None,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write it here. Default: print it.")
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="SPECIES", help="The built-in species to start from.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that exists.")] = False,
    as_json: options.Json = False,
) -> None:
    """Start a species file from a commented copy of a built-in one, which runs as it is."""
    from shad_abm.files.output import write_file
    from shad_abm.questions.species import template
    from shad_abm.scenario.species import USUAL_SPECIES

    if file is not None and out is not None:
        raise InputError(f"both {file} and --out {out} name the file to write. Keep one.")
    out = out if file is None else file
    written = template(start or USUAL_SPECIES, out)
    text = written.rstrip()
    if out is not None:
        write_file(out, written.encode(), overwrite)
        text = f"Saved {out}. Edit it, then: shad-abm species show {shlex.quote(out)}"
    options.show({"file": out, "template": written}, text, as_json)
