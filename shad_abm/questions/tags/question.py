"""`tags`: the arguments of a study or of a plan for one, and its folder."""

import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.splice import spliced
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.files.sheets.frame import Source
from shad_abm.findings.findings import Findings, saving
from shad_abm.parameters.declare import Declared, whole_in
from shad_abm.parameters.values import number
from shad_abm.questions.tags.going_down import survival_findings
from shad_abm.questions.tags.going_up import passage_findings
from shad_abm.questions.tags.planned import Design, plan_findings
from shad_abm.questions.tags.words import Asked
from shad_abm.tagging.evaluation import Described, evaluate, hours_in
from shad_abm.tagging.upstream import Upstream
from shad_abm.tagging.verdict import ESTIMATE, LIMITS, Rule

USUAL_HOURS = 48.0
_FILES = (
    *(f"{name}.csv" for name in ("passage", "fish", "stages", "reaches", "routes", "histories")),
    *(f"{name}.csv" for name in ("by_year", "by_group", "chances")),
    *(f"{name}.png" for name in ("passage", "survival", "chances")),
)
_Share = float | str | None


@recorded
@spliced("described", Described)
@spliced("design", Design)
def tags(
    file: Source | Sequence[Source] | None = None,
    *,
    dam: str | None = None,
    standard: _Share = None,
    hours: float | str | None = None,
    confidence: float | str = 0.95,
    rule: str = LIMITS,
    max_se: _Share = None,
    average_years: int | None = None,
    net_of_fallback: bool = False,
    described: Described,
    plan: bool = False,
    design: Design,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Findings:
    """Judge a tagging study against a standard, or plan one. `docs/tags.md` says how.

    Args:
        file: A table of fish, of detections or of capture histories, as a file or a DataFrame.
            Several files, such as one for each year, are judged together.
        dam: Its name, for the verdict and for the settings that state it as measured.
        standard: The share that must pass in time going up, or survive going down.
        hours: The time allowed going up. The default is 48.
        confidence: Of each one-sided limit.
        rule: "limits" lets the confidence limits decide, and "estimate" the point estimate.
        max_se: A study with a larger standard error is undecided.
        average_years: Judge the mean of the estimates of the last so many years.
        net_of_fallback: Count a fish that fell back for good as a failure.
        station: The stations' roles, as in `{"IR4": "approach", "IR5": "exit"}`.
        role: What the table's columns hold, by heading or number.
        species: The one to read from a table of several, or "all".
        year: The year to read from a table of several, or that of a table with no dates.
        start, end: Of the study. Fish that came before its start are left out.
        outage: When receivers were dead, as in `["IR5=2018-05-25 to 2018-06-13"]`.
        fallback_hours: A fish that goes back down within this time fell back. The default is 96.
        released: How many fish were, in all or by group, if the file lists only those detected.
        control: The group that was released below the dam, or "none" to take all together.
        dead_detected: How many released dead fish reached the stations, as in "2/50".
        sheet, date_order: As for `counts`.
        plan: Say how many fish a study needs, and read no file.
        expected: The share that truly passes or survives, as best you know.
        power: The chance wanted of showing that the standard is met. The default is 80%.
        fish: The size of a study whose chances you want to know.
        approaching: The share of tagged fish that will come to the dam.
        censored: The share whose tags will fail, or be otherwise lost, within the time allowed.
        out, overwrite: As for `run`.
        progress: Has no effect.

    Raises:
        InputError: If the study cannot be read, or could be read in two ways.
    """
    sure = share_in("confidence", confidence, 0.5, 0.9999)
    by = match("rule", rule, (LIMITS, ESTIMATE))
    years = None if average_years is None else whole_in("average_years", average_years, (1, 100))
    precision = None if max_se is None else share_in("max_se", max_se, 0.0001, 0.5)
    held_to = None
    if standard is not None:
        held_to = Rule(share_in("standard", standard, 0.001, 1), by, sure, precision, years)
    elif plan or precision or by != LIMITS:
        fact = "there is no standard to judge by."
        raise InputError(fact, remedy=Phrase("Give one, as in {}.", Setting("standard", "75%")))
    allowed = USUAL_HOURS if hours is None else hours_in("hours", hours)
    of_a_study = vars(described) | {"file": file, "average_years": years}
    _refuse(
        of_a_study | {"net_of_fallback": net_of_fallback or None} if plan else vars(design), plan
    )
    asked = Asked(dam and str(dam), held_to, sure, years, bool(net_of_fallback), hours is not None)
    stored: dict[str, Any] = {"dam": asked.dam, "rule": held_to and asdict(held_to)}

    with saving("tags", out, overwrite, _FILES) as keep:
        if plan and held_to:
            shares = {f.name: getattr(design, f.name) for f in fields(design) if f.name != "fish"}
            read = {n: share_in(n, v, 0, 1) for n, v in shares.items() if v is not None}
            findings, method = plan_findings(held_to, Design(fish=design.fish, **read)), "plan"
        else:
            sources = list(file) if isinstance(file, list | tuple) else [file]
            if not sources or file is None:
                raise InputError(
                    "there is no study to judge.",
                    remedy=Phrase("Name its file, or give {}.", Setting("plan", True)),
                )
            found = evaluate(sources, described, allowed, sure)  # type: ignore[arg-type]
            if isinstance(found.result, Upstream):
                findings, method = passage_findings(found, found.result, asked), "upstream"
                stored["hours"] = allowed
            else:
                findings, method = survival_findings(found, found.result, asked), "downstream"
        manifest = companion_manifest("tags", Declared(), None, stored | {"method": method}, [])
        return keep(findings, manifest)


def share_in(name: str, value: object, least: float, most: float) -> float:
    with located(name):
        if not least <= (share := number(value)) <= most:
            mend = f"Write {value}% for a percentage." if 1 < share <= 100 else ""
            fact = f"{value} is not from {100 * least:g}% to {100 * most:g}%."
            raise InputError(fact, remedy=mend or "Correct it.")
    return share


def _refuse(arguments: dict[str, Any], plan: bool) -> None:
    for name, value in arguments.items():
        if value is not None and not (isinstance(value, list | tuple | dict) and not value):
            what = "a file" if name == "file" else Setting(name)
            use = "a study that was done" if plan else "planning a study"
            other = Phrase("{} {}", "leave out" if plan else "give", Setting("plan", True))
            fact = Phrase("{} is for {}.", what, use)
            raise InputError(fact, remedy=Phrase("Leave it out, or {}.", other))
