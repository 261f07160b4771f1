"""`shad-abm rivers`."""

import io
import shlex
import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.voice import speaking
from shad_abm.common.errors import InputError
from shad_abm.common.names import folded

app = Typer(
    help="List, show and check rivers, and make your own.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
_FIGURE_FORMATS = ("png", "svg", "pdf")


def _option(metavar: str, help_: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help_, show_default=False)


River = Annotated[str, Argument(metavar="RIVER", help="A built-in river, or a river file.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace a file that exists.")]


@app.command("list")
def list_(as_json: options.Json = False) -> None:
    """List the built-in rivers."""
    from shad_abm.river.report import listing

    options.show(*listing(), as_json)


@app.command()
def show(
    river: River = "penobscot",
    figure: Annotated[str | None, _option("FILE", "Draw a schematic: .png, .svg or .pdf.")] = None,
    graphml: Annotated[str | None, _option("FILE", "Write the graph as GraphML.")] = None,
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Show a river's channels, barriers, habitat, sources and assumptions."""
    from shad_abm.files.output import free_path, write_file
    from shad_abm.river import report
    from shad_abm.scenario.own_river import check_river

    asked = {"figure": figure, "graphml": graphml}
    files = {key: file for key, file in asked.items() if file is not None}
    paths = {free_path(file, overwrite, spare=river).resolve() for file in files.values()}
    if len(paths) < len(files):
        raise InputError(f"{figure}: --figure and --graphml both name this file. Change one.")
    loaded = shad_abm.load_river(river)
    check_river(loaded)
    if figure is not None:
        write_file(figure, _drawn(loaded, figure), overwrite)
    if graphml is not None:
        loaded.write_graphml(graphml, overwrite=overwrite)
    saved = f"\n\nSaved {' and '.join(files.values())}." if files else ""
    text = "" if as_json else report.description_text(loaded, speaking.get()) + saved
    options.show(report.description(loaded) | {"files": files}, text, as_json)


def _drawn(river: Any, file: str) -> bytes:
    kind = Path(file).suffix.lower().removeprefix(".")
    if kind not in _FIGURE_FORMATS:
        raise InputError(f"{file}: a figure's name must end in .png, .svg or .pdf. Change it.")
    from shad_abm.visualization import plot_river

    page = io.BytesIO()
    plot_river(river).savefig(page, format=kind, dpi=150)
    return page.getvalue()


@app.command()
def check(river: River = "penobscot", as_json: options.Json = False) -> None:
    """Check a river, its defaults and every one of its scenarios."""
    from shad_abm.common.plain import counted
    from shad_abm.river import report
    from shad_abm.scenario.own_river import check_river

    loaded = shad_abm.load_river(river)
    check_river(loaded)
    facts, notes = report.outline(loaded), report.cautions(loaded)
    scenarios = counted(len(facts["scenario_names"]), "scenario")
    verdict = f"No fault found in the river, its defaults or its {scenarios}."
    parts = [report.outline_text(loaded), verdict, report.bullets("Notes", notes)]
    options.show({"ok": True, **facts, "notes": notes}, "\n".join(filter(None, parts)), as_json)


@app.command()
def new(
    file: Annotated[str | None, Argument(metavar="[FILE]", help="The same as --out.")] = None,
    out: Annotated[str | None, _option("FILE", "Write it here. Default: print it.")] = None,
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Start a river file from a commented template, which runs as it is."""
    from shad_abm.files.output import write_file
    from shad_abm.river.river import template_path

    if file is not None and out is not None:
        raise InputError(f"both {file} and --out {out} name the file to write. Keep one.")
    out = out if file is None else file
    template = template_path().read_text(encoding="utf-8")
    text = template.rstrip()
    if out is not None:
        write_file(out, template.encode(), overwrite)
        text = f"Saved {out}. Edit it, then: shad-abm rivers check {shlex.quote(out)}"
    options.show({"file": out, "template": template}, text, as_json)


def _pairs(option: str, form: str, given: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in given or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{option} {pair}: write {form}.")
        if folded(key) in map(folded, pairs):
            raise InputError(f"{option} is given twice for {key}. Keep one.")
        pairs[key.strip()] = value.strip()
    return pairs


_Text = str | None
_Texts = list[str] | None


@app.command("import")
def import_(
    table: Annotated[str, Argument(metavar="TABLE", help="CSV or xlsx, with a row for each dam.")],
    out: Annotated[str, _option("FILE", "The river file to write, such as my.toml.")],
    name: Annotated[_Text, _option("TEXT", "The river's name. Default: the table's.")] = None,
    latitude: Annotated[_Text, _option("DEGREES", "Degrees north.")] = None,
    normals: Annotated[
        _Text, _option("RIVER", "Borrow this river's temperatures. Default: the nearest.")
    ] = None,
    entry_km: Annotated[_Text, _option("KM", "Where fish enter. Default 0.")] = None,
    habitat_unit: Annotated[
        _Text, _option("UNIT", "fish, hectares, acres, km2, m2, km or miles.")
    ] = None,
    habitat_below: Annotated[
        _Text, _option("AMOUNT", "Habitat below the first dam. Default 0.")
    ] = None,
    width: Annotated[
        _Text, _option("METRES", "The river's mean width, if habitat is given as a length.")
    ] = None,
    km_apart: Annotated[
        _Text, _option("KM", "Space barriers evenly, if each names the next down but no distance.")
    ] = None,
    habitat_side: Annotated[
        _Text, _option("above|below", "Where a row's habitat lies, in a table of linked barriers.")
    ] = None,
    passage_word: Annotated[
        _Texts, _option("WORD=SHARE", "The passage that a word stands for. Repeatable.")
    ] = None,
    cumulative: Annotated[
        bool | None,
        Option(
            "--cumulative/--not-cumulative",
            help="A dam's habitat is all that lies above it, or only that up to the next dams.",
            show_default=False,
        ),
    ] = None,
    main_stem: Annotated[_Text, _option("CHANNEL", "The channel that reaches the sea.")] = None,
    fork: Annotated[_Texts, _option("TRIBUTARY=KM", "Where it leaves. Repeatable.")] = None,
    leaves: Annotated[
        _Texts, _option("TRIBUTARY=CHANNEL", "What it leaves, if not the main stem. Repeatable.")
    ] = None,
    share: Annotated[
        _Texts, _option("TRIBUTARY=SHARE", "Share of the fish there that turns in. Repeatable.")
    ] = None,
    km_from_fork: Annotated[
        bool, Option("--km-from-fork", help="A tributary's dams are measured from its own mouth.")
    ] = False,
    role: options.Roles = None,
    column: Annotated[
        _Texts, _option("ROLE=HEADING", "The same as --role, the other way round. Repeatable.")
    ] = None,
    sheet: Annotated[_Text, _option("NAME", "The worksheet, in a workbook of several.")] = None,
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Make a river file from a table of dams.

    The table needs each dam's name, river km and the habitat above it. It may add the channel,
    upstream passage, downstream survival and juvenile survival. Whatever else is not given as an
    option is assumed, printed, and written into the file.

    \b
    Example:
      shad-abm rivers import dams.csv --out my.toml --latitude 43.2 --habitat-below 120
    """
    from shad_abm.river import report
    from shad_abm.scenario.own_river import ImportAssumptions, import_river

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ImportAssumptions)
        river = import_river(
            table,
            out,
            name=name,
            latitude_deg=latitude,
            normals=normals,
            entry_km=entry_km,
            habitat_unit=habitat_unit,
            habitat_below=habitat_below,
            habitat_side=habitat_side,
            width_m=width,
            km_apart=km_apart,
            passage_words=_pairs("--passage-word", "WORD=SHARE", passage_word),
            cumulative=cumulative,
            main_stem=main_stem,
            forks=_pairs("--fork", "TRIBUTARY=KM", fork),
            leaves=_pairs("--leaves", "TRIBUTARY=CHANNEL", leaves),
            shares=_pairs("--share", "TRIBUTARY=SHARE", share),
            km_from_fork=km_from_fork,
            columns=_pairs("--column", "WHAT=HEADING, such as km=Chainage", column),
            sheet=sheet,
            role=role,
            overwrite=overwrite,
        )
    parts = [
        report.bullets("Read", river.file.sources),
        report.outline_text(river),
        report.bullets("Assumed: check each of these", river.assumptions, speaking.get()),
        f"Saved {out}. To see it: shad-abm rivers show {shlex.quote(out)}",
    ]
    options.show(report.description(river) | {"file": out}, "\n\n".join(parts), as_json)
