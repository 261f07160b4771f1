"""The commands that answer a question with many runs."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Argument, Exit, Option

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.model_options import (
    gather,
    with_model_options,
    with_model_options_and_fits,
    with_model_options_and_roles,
)
from shad_abm.common.errors import InputError
from shad_abm.common.splice import spliced


def _text(metavar: str, help_: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=help_)


Goal = Annotated[str, _text("WHAT", "run, repeat_share, or the id of a unit.")]
Replicates = Annotated[int | None, _text("N", "Runs of each case. Default 200.")]
Runs = Annotated[int, _text("N", "Runs in all.", "--runs", "--replicates")]


def _how(
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: Annotated[str | None, _text("ADDRESS", "A Dask scheduler to do the runs.")] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> dict[str, Any]:
    return {**locals(), "progress": True}


_with_run_options = spliced("how", _how)


@contextmanager
def _saying_how_to_resume() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt as stop:
        print(*getattr(stop, "__notes__", ["Stopped."]), file=sys.stderr)
        raise Exit(130) from None


@with_model_options
@_with_run_options
def sweep(
    *,
    river: options.River = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    samples: Annotated[int | None, _text("N", "Draw a Latin hypercube of N points.")] = None,
    replicates: Annotated[
        int | None, _text("N", "Runs at each point: 100, or 1 if sampled.")
    ] = None,
    paired: Annotated[
        bool | None,
        Option("--paired/--unpaired", help="Share luck among points. Default: on a grid."),
    ] = None,
    how: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Run a grid or a sample of parameters.

    Give any parameter a list (24,48) or a range (0.1:1:0.1, or with --samples 0.1:1). With --out,
    the same command resumes a sweep that was cut short. Exits with 1 if any run failed.

    \b
    Example:
      shad-abm sweep --upstream 0.2:1:0.2 --downstream 0.8:1:0.05 --hours 24,48 --out grid
    """
    how |= {"samples": samples, "replicates": replicates, "paired": paired}
    with _saying_how_to_resume():
        findings = shad_abm.sweep(river, scenario=scenario, **how, **parameters)
    options.show_findings(findings, as_json)
    if findings.summary["failed"]:
        raise Exit(1)


@with_model_options_and_fits
@_with_run_options
def standard(
    *,
    river: options.River = None,
    solve: Annotated[
        str,
        _text(
            "WHICH",
            "upstream, downstream, juvenile_downstream, both_downstream or "
            "fishway_capacity_per_day. With works, also "
            "spill (a share of the flow), added_spill_m3_s or shutdown_days.",
        ),
    ] = "downstream",
    dam: Annotated[
        list[str] | None, _text("DAM", "Solve for this dam. Repeatable. Default: all.")
    ] = None,
    goal: Goal = "run",
    probability: Annotated[
        str | None, _text("SHARE", "The chance of reaching --target. Default: the mean must.")
    ] = None,
    by_year: Annotated[int | None, _text("N", "Judge this year. Default: the last ten.")] = None,
    frontier: Annotated[
        bool, Option("--frontier", help="Also solve at ten levels of the other standard.")
    ] = False,
    precision: Annotated[
        str | None, _text("SHARE", "Half the width of the interval that you want. Default 1%.")
    ] = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: Annotated[
        int | None, _text("N", "Runs at every value. Default: as many as --precision takes.")
    ] = None,
    how: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Find the least standard that meets a goal.

    --target is a number, or a share of the undammed river's, such as "50% of undammed".
    For several species, repeat --species, and give each its own --target, as in alewife=2000000.
    If they have been fitted, repeat --fit instead of --species.
    At dams with works, --goal may also be survival, adult_survival or juvenile_survival.

    \b
    Example:
      shad-abm standard --solve upstream --goal 5A --target 10000 --probability 50%
    """
    how |= {
        "solve": solve,
        "dam": dam[0] if dam and len(dam) == 1 else dam or None,
        "goal": goal,
        "probability": probability,
        "by_year": by_year,
        "precision": precision,
    }
    how |= {"frontier": frontier, "scenario": scenario, "replicates": replicates}
    options.show_findings(shad_abm.standard(river, **how, **parameters), as_json)


@with_model_options
@_with_run_options
def compare(
    *,
    scenarios: Annotated[
        list[str],
        Argument(
            metavar="[RIVER] SCENARIO...",
            help='Each is a name, a file, "default", or in quotes [NAME:] KEY=VALUE pairs.',
        ),
    ],
    river: Annotated[str | None, _text("RIVER", "A built-in river, or a river file.")] = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: Replicates = None,
    how: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Set scenarios against the first, on the same random numbers.

    \b
    Example:
      shad-abm compare default "New screen: downstream.milford=0.98" plan.toml --downstream 90%
    """
    from shad_abm.scenario.file import names_a_river

    if names_a_river(scenarios[0]):
        if river is not None:
            raise InputError(f"two rivers are given, {scenarios[0]} and {river}. Keep one.")
        river, *scenarios = scenarios
    how |= {"scenario": scenario, "replicates": replicates}
    findings = shad_abm.compare(list(map(_scenario, scenarios)), river, **how, **parameters)
    options.show_findings(findings, as_json)


def _scenario(text: str) -> Any:
    # A colon after an equals sign belongs to a value, as in changes=10:remove=weldon.
    named = None if os.path.isfile(text) else re.fullmatch(r"([^=]+?):(?![\\/])\s*(.+)", text, re.S)  # noqa: PTH113
    name, text = ({"name": named[1].strip()}, named[2]) if named else ({}, text)
    if "=" not in text or (text.casefold().endswith(".toml") and "scenario=" not in text):
        return name | {"scenario": text}
    pairs = re.split(r"[\s,;]+(?=[\w.-]+=)", text.strip())
    base = dict(pair.split("=", 1) for pair in pairs if pair.startswith("scenario="))
    return name | base | gather([pair for pair in pairs if not pair.startswith("scenario=")])


@with_model_options
@_with_run_options
def rank(
    *,
    river: options.River = None,
    action: Annotated[str, _text("WHICH", "improve, remove or both.")] = "both",
    improve: Annotated[
        list[str] | None,
        _text("KEY=VALUE", "What an improved dam achieves. Default: 100% both ways, in 24 h."),
    ] = None,
    goal: Goal = "run",
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: Annotated[int | None, _text("N", "Runs of each case. Default 100.")] = None,
    how: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Rank dams by what improving or removing each would gain.

    \b
    Example, with today's rates:
      shad-abm rank --upstream 50% --downstream 90%
    """
    how |= {"action": action, "improve": gather(improve), "goal": goal, "replicates": replicates}
    options.show_findings(shad_abm.rank(river, scenario=scenario, **how, **parameters), as_json)


@with_model_options_and_roles
@_with_run_options
def plan(
    *,
    river: options.River = None,
    measures: Annotated[str, _text("TABLE", "A spreadsheet with a row for each measure.")],
    budget: Annotated[
        list[str], _text("SUM", "A sum, a list (2M,5M) or a range (2M:10M:2M). Repeatable.")
    ],
    measures_sheet: Annotated[str | None, _text("NAME", "The worksheet that holds them.")] = None,
    goal: Annotated[str, _text("WHAT", "run, habitat, repeat_share, or the id of a unit.")] = "run",
    energy_cap_mwh: Annotated[
        str | None, _text("MWH", "The most energy that a plan may lose in a year.")
    ] = None,
    energy_price: Annotated[
        str | None, _text("SUM", "What losing 1 MWh every year adds to a plan's cost.")
    ] = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: Annotated[
        int | None, _text("N", "Runs that confirm each plan. Default 200.")
    ] = None,
    how: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Find the measures that give the most fish for a budget.

    The table has headings such as Dam, Measure, Cost, Upstream passage and Downstream survival.
    The other options describe the river as it is today. With --out, the same command resumes a
    plan that was cut short.

    \b
    Example:
      shad-abm plan --measures measures.csv --budget 5M:25M:5M --upstream 20% --downstream 70%
    """
    how |= {"measures": measures, "budget": budget, "measures_sheet": measures_sheet, "goal": goal}
    how |= {"energy_cap_mwh": energy_cap_mwh, "energy_price": energy_price}
    how |= {"scenario": scenario, "replicates": replicates}
    with _saying_how_to_resume():
        options.show_findings(shad_abm.plan(river, **how, **parameters), as_json)


@with_model_options
@_with_run_options
def sensitivity(
    *,
    river: options.River = None,
    method: Annotated[str, _text("WHICH", "regression, sobol or morris.")] = "regression",
    goal: Annotated[
        str | None, _text("UNIT", "The second response. Default: the top unit.")
    ] = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    runs: Runs = 4000,
    how: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Measure which inputs matter most.

    The standards are inputs unless you fix them. A range makes any other parameter one.

    \b
    Example:
      shad-abm sensitivity --method sobol --set marine_survival=0.5:0.7
    """
    how |= {"method": method, "goal": goal, "runs": runs}
    options.show_findings(
        shad_abm.sensitivity(river, scenario=scenario, **how, **parameters), as_json
    )


@_with_run_options
def reproduce(*, runs: Runs = 50_000, how: dict[str, Any], as_json: options.Json = False) -> None:
    """Run the published study again, and compare.

    With --out, it draws the paper's figures, and the same command resumes if it is cut short.
    """
    with _saying_how_to_resume():
        options.show_findings(shad_abm.reproduce(runs=runs, **how), as_json)


def report(
    folders: Annotated[
        list[str], Argument(metavar="DIR...", help="The --out folders of runs and studies.")
    ],
    out: Annotated[
        str | None, _text("FILE", "Ends in .html or .docx. Default: report.html.")
    ] = None,
    title: Annotated[str | None, _text("TEXT", "Default: made from the results.")] = None,
    author: Annotated[str | None, _text("TEXT", "Who prepared it.")] = None,
    project: Annotated[str | None, _text("TEXT", "The project's number.")] = None,
    date: Annotated[str | None, _text("TEXT", "Default: today.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace that file.")] = False,
    as_json: options.Json = False,
) -> None:
    """Join results into one report, as a web page or a Word file.

    \b
    Example:
      shad-abm report least options --title "Passage at Milford" --out milford.docx
    """
    front = {"title": title, "author": author, "project": project, "date": date}
    path = shad_abm.report(folders, out, overwrite=overwrite, **front)
    options.show({"report": str(path)}, f"Wrote {path}.", as_json)
