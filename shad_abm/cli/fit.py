"""`shad-abm fit`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import shad_abm
from shad_abm.cli import options
from shad_abm.cli.model_options import with_model_options_and_roles
from shad_abm.common.errors import InputError
from shad_abm.common.names import folded


def _many(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=f"{help_} Repeatable.")


Counts = Annotated[
    str | None, Option(metavar="FILE", help="Yearly, weekly or daily counts at dams.")
]
Dam = Annotated[
    str | None, Option(metavar="NAME", help="The one to read, or the dam of a table with none.")
]
CountsOption = Annotated[
    list[str] | None, _many("KEY=VALUE", "Its sheet, column, year or date_order, as in counts.")
]
LeaveOut = Annotated[list[str] | None, _many("YEARS", "Leave out 2006, 2005-2006 or DAM:2006.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler to do the work.")
]


def _pairs(option: str, given: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--{option} {text}: write it as in --{option} {example}.")
        if key.strip() in pairs:
            raise InputError(f"--{option}: {key} is given twice. Keep one.")
        pairs[key.strip()] = value
    return pairs


def _lists(option: str, given: list[str] | None, example: str) -> dict[str, Any]:
    """As `_pairs`, but a key that is given again has a list."""
    lists: dict[str, list[str]] = {}
    for text in given or ():
        ((key, value),) = _pairs(option, [text], example).items()
        lists.setdefault(key, []).append(value)
    return {key: values if len(values) > 1 else values[0] for key, values in lists.items()}


def _studies(given: list[str] | None, options_: list[str] | None) -> dict[str, Any] | None:
    studies = [next(iter(_pairs("tags", [t], "essex=tags.csv").items())) for t in given or ()]
    own: list[list[str]] = [[] for _ in studies]
    for text in options_ or ():
        key, equals, value = text.partition("=")
        whose, _, key = key.rpartition(":")
        named = ({"", folded(dam), folded(file), folded(Path(file).name)} for dam, file in studies)
        meant = [each for each, names in zip(own, named, strict=True) if folded(whose) in names]
        if not meant:
            raise InputError(f"--tags-option {text}: no --tags names such a study.")
        for each in meant:
            each.append(key + equals + value)
    found: dict[str, list[dict[str, Any]]] = {}
    for (dam, file), texts in zip(studies, own, strict=True):
        how = _lists("tags-option", texts, "end=2025-06-30")
        found.setdefault(dam, []).append({"file": file} | how)
    return found or None


@with_model_options_and_roles
def fit(
    *,
    river: options.River = None,
    counts: Counts = None,
    ages: Annotated[str | None, Option(metavar="FILE", help="Ages of sampled fish.")] = None,
    dam: Dam = None,
    counts_option: CountsOption = None,
    tagged: Annotated[
        list[str] | None, _many("DAM=K/N@YEAR", "K of N tagged fish passed, in that year.")
    ] = None,
    tags: Annotated[list[str] | None, _many("DAM=FILE", "A tagging study, as in tags.")] = None,
    tags_option: Annotated[
        list[str] | None,
        _many("KEY=VALUE", "As station=IR4=approach. For some studies, put DAM: or FILE: first."),
    ] = None,
    run_estimate: Annotated[
        list[str] | None, _many("YEAR=FISH", "The run at the mouth, as 2010=900000+-25%.")
    ] = None,
    leave_out: LeaveOut = None,
    fix: Annotated[list[str] | None, _many("NAME=VALUE", "An unknown that you know.")] = None,
    prior: Annotated[
        list[str] | None, _many("NAME=PRIOR", 'As "habitat_multiplier=lognormal(1, 0.3)".')
    ] = None,
    capacity_from: Annotated[
        str, Option(metavar="WHAT", help="What sets capacity: counts, or the river file's habitat.")
    ] = "counts",
    ahead: Annotated[int, Option(metavar="YEARS", help="Years to forecast.")] = 5,
    hindcast: Annotated[
        bool, Option("--hindcast", help="Score forecasts made from each year's past alone.")
    ] = False,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: Annotated[
        int | None, Option(metavar="N", help="Draws to check in the agent model. Default 40.")
    ] = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Fit the model to counts and ages, and forecast the counts.

    \b
    Example:
      shad-abm fit merrimack --counts essex.csv --downstream 90% --out fitted
      shad-abm run --fit fitted --upstream essex=80%
    """
    findings = shad_abm.fit(
        river,
        counts=counts,
        ages=ages,
        dam=dam,
        reading=_pairs("counts-option", counts_option, "sheet=Essex"),
        tagged=_lists("tagged", tagged, "holyoke=9/18@1980"),
        tags=_studies(tags, tags_option),
        run_estimate=_pairs("run-estimate", run_estimate, "2010=900000+-25%"),
        leave_out=leave_out or (),
        fix=_pairs("fix", fix, "upstream.essex=0.5"),
        prior=_pairs("prior", prior, '"habitat_multiplier=lognormal(1, 0.3)"'),
        capacity_from=capacity_from,
        ahead=ahead,
        hindcast=hindcast,
        scenario=scenario,
        replicates=replicates,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
        progress=True,
        **parameters,
    )
    options.show_findings(findings, as_json)


@with_model_options_and_roles
def score(
    *,
    river: options.River = None,
    counts: Counts = None,
    dam: Dam = None,
    counts_option: CountsOption = None,
    leave_out: LeaveOut = None,
    scenario: options.Scenario = None,
    parameters: dict[str, Any],
    replicates: Annotated[int | None, Option(metavar="N", help="Runs. Default 400.")] = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Set a projection beside the counts that came later, and score it.

    \b
    Example:
      shad-abm score --fit fitted --change 2013:upstream.essex=75% --counts later.csv
    """
    findings = shad_abm.score(
        river,
        counts=counts,
        dam=dam,
        reading=_pairs("counts-option", counts_option, "sheet=Essex"),
        leave_out=leave_out or (),
        scenario=scenario,
        replicates=replicates,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
        progress=True,
        **parameters,
    )
    options.show_findings(findings, as_json)
