"""The `shad-abm` command. Its modules import the model only once a command runs."""

import gc
import sys
import warnings
from typing import Annotated

import typer

from shad_abm.cli import app as _browser
from shad_abm.cli import (
    coast,
    counts,
    fit,
    gauge,
    larvae,
    parameters,
    repeat,
    rivers,
    run,
    salmon,
    species,
    stocking,
    studies,
    tags,
    turbine,
)
from shad_abm.cli.tasks import ByTask
from shad_abm.cli.voice import Terminal, speaking
from shad_abm.common.errors import InputError, InputWarning, Noted, WorkError
from shad_abm.common.typed import typing_in
from shad_abm.common.version import __version__

_app = typer.Typer(
    cls=ByTask,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_app.command("run")(run.run)
_app.command("repeat")(repeat.repeat)
for _name in ("sweep", "standard", "compare", "rank", "sensitivity", "reproduce", "report"):
    _app.command(_name)(getattr(studies, _name))
_app.command("plan")(studies.plan)
_app.command("turbine")(turbine.turbine)
_app.command("stocking")(stocking.stocking)
_app.command("coast")(coast.coast)
_app.command("salmon")(salmon.salmon)
_app.command("larvae")(larvae.larvae)
_app.command("app")(_browser.app)
_app.command("parameters")(parameters.parameters)
_app.add_typer(rivers.app, name="rivers")
_app.add_typer(species.app, name="species")
_app.command("gauge")(gauge.gauge)
_app.command("counts")(counts.counts)
_app.command("tags")(tags.tags)
_app.command("fit")(fit.fit)
_app.command("score")(fit.score)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"shad-abm {__version__}")
        raise typer.Exit


@_app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Model how dams, and standards for passing them, shape a run of shad or river herring."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input exits with 2, and a fault of the machine with 1."""
    gc.set_threshold(20_000)  # At Python's usual pace, collecting takes an eighth of the start.
    if hasattr(sys.stdout, "reconfigure"):  # A name must not crash a console that lacks a letter.
        sys.stdout.reconfigure(errors="replace")
    typed = sys.argv[1:] if arguments is None else arguments
    spoken = speaking.set(Terminal(_app, typed))

    def tell(kind: str, message: object) -> None:
        if isinstance(message, Noted):
            message = message.note.worded(speaking.get())
        print(f"{kind}: {message}", file=sys.stderr)

    with warnings.catch_warnings(), typing_in(typed):
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: tell("Warning", message)
        try:
            _app(arguments, prog_name="shad-abm")
        except (InputError, WorkError, OSError) as error:
            tell("Error", error)
            sys.exit(2 if isinstance(error, InputError) else 1)
        finally:
            speaking.reset(spoken)
