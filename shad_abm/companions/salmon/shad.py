"""What one standard, at the dams that both pass, does for shad and for salmon."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.notes import Note, as_note
from shad_abm.common.phrases import Mention, Phrase, joined
from shad_abm.common.plain import fish, listed, percent
from shad_abm.companions.salmon import measures, words
from shad_abm.companions.salmon.cases import Case
from shad_abm.companions.salmon.words import Job
from shad_abm.experiment.estimates import estimate
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.parameters.declare import SHARE, Declared, Number, declare
from shad_abm.questions.compare import compare
from shad_abm.river.river import River, load_river
from shad_abm.river.schema import Barrier
from shad_abm.scenario.file import river_beside

_USUAL = ("95%/96%/48", "90%/90%/48", "75%/80%/48")
_MOST_STANDARDS, _SHAD_REPLICATES = 12, 100
_NOT_FOR_SHAD = ("species", "region", "scenarios", "remove", "seed", "out", "overwrite", "progress")


class _Standard(Declared):
    _noun: ClassVar[str] = "part of a standard called"

    upstream: Number = declare(..., "Share that passes up", bounds=SHARE)
    downstream: Number = declare(..., "Survival going down", bounds=SHARE)
    hours: Number = declare(24.0, "Time that shad are allowed", unit="hours", bounds=(1, 8760))

    def __str__(self) -> str:
        up, down = (f"{100 * share:.6g}%" for share in (self.upstream, self.downstream))
        return f"{up} in {self.hours:g} h, {down} down"


class _Plan(NamedTuple):
    river: River
    dams: list[Barrier]
    standards: dict[str, _Standard]  # Perfect passage is the first.
    salmon: dict[str, Case]
    shad: dict[str, dict[str, Any]]
    shad_options: dict[str, Any]


def _standards(given: Any) -> dict[str, _Standard]:
    given = _USUAL if given is None else [given] if isinstance(given, str | Mapping) else given
    if not isinstance(given, Sequence) or not 1 <= len(given) <= _MOST_STANDARDS:
        raise InputError(f"standards: give a list of 1 to {_MOST_STANDARDS}.")
    found = [_Standard(upstream=1, downstream=1)]
    for each in given:
        with located(f"standard {each!r}"):
            if isinstance(each, str):
                if each.count("/") not in (1, 2):
                    raise InputError("write UP/DOWN or UP/DOWN/HOURS, such as 95%/96%/48.")
                each = dict(zip(_Standard.model_fields, each.split("/"), strict=False))
            found.append(_Standard.parse(each))
    if len(distinct := {str(standard): standard for standard in found}) < 2:
        raise InputError("standards: perfect passage is always shown. Give another standard.")
    return distinct


def plan_with_shad(
    job: Job, standards: Any, shad: Mapping[str, Any] | None
) -> tuple[Callable[[], Findings], dict[str, Any]]:
    """Check what is asked. Return what runs it, and a record of it."""
    if not isinstance(shad, Mapping | None):
        raise InputError(f"shad: expected a dict of arguments for `compare`, not {shad!r}.")
    options, watershed = {"replicates": _SHAD_REPLICATES, **(shad or {})}, job.watershed
    if ours := [key for key in _NOT_FOR_SHAD if key in options]:
        raise InputError(f"shad: {ours[0]} is not set for the shad alone. Leave it out.")
    own = watershed.file.shad_river
    named = options.pop("river", own and river_beside(own, Path(watershed.origin).parent))
    if named is None:
        raise InputError(f"{watershed.origin}: names no river for the shad. Add shad_river.")
    river = load_river(named)
    both = [b for b in river.barriers.values() if b.kind == "dam" and b.id in watershed.dams]
    removed = [dam.id for dam in both if dam.id in job.first.parameters.remove]
    dams = [dam for dam in both if dam.id not in removed and not watershed.dams[dam.id].exempt]
    if not dams:
        raise InputError(
            f"the {river.name} and the salmon's watershed share no standing dam. Choose a "
            "scenario that leaves one standing, or give a dam the same id in both."
        )
    # A standard does not apply where shad are trucked, so it builds salmon no fishway there.
    every, fishways = [dam.id for dam in dams], [dam.id for dam in dams if not dam.trucked]
    plan = _Plan(river, dams, _standards(standards), {}, {}, options)
    for label, standard in plan.standards.items():
        rates = {
            "upstream": dict.fromkeys(fishways, standard.upstream),
            "downstream": dict.fromkeys(every, standard.downstream),
        }
        plan.salmon[label] = job.first.under(rates).checked()
        plan.shad[label] = rates | {"hours": dict.fromkeys(fishways, standard.hours)}
        plan.shad[label] |= {"remove": removed} if removed else {}
    written = {k: v if isinstance(v, int | float | str) else str(v) for k, v in options.items()}
    record = {"standards": plan.shad, "shad": written, "river": river.document()}
    return partial(_together, job, plan), record


def _together(job: Job, plan: _Plan) -> Findings:
    how = {"seed": job.seed, "progress": job.progress, **plan.shad_options}
    with located("shad"):
        compared = compare(plan.shad, plan.river, **how)
    shad: dict[str, Any] = compared.summary
    runs = job.runs([job.first, *plan.salmon.values()])
    (today, _), *salmon = [
        (measures.at_the_end(case, run), measures.adults(case, run)[-1].copy())
        for case, run in runs
    ]
    gaps = {row["scenario"]: row for row in shad["differences"] if row["quantity"] == "spawners"}
    rows = []
    for (label, standard), (end, adults) in zip(plan.standards.items(), salmon, strict=True):
        means, gap = shad["scenarios"][label], gaps.get(label, {})
        salmon_gap = estimate(adults - salmon[0][1])
        rows.append(
            {"standard": label, **standard.model_dump()}
            | {"shad_spawners": means["spawners"], "shad_p_target": means.get("p_target")}
            | {f"shad_{key}": gap.get(key, 0.0) for key in ("difference", "low", "high")}
            | {"salmon_median": end["adults_median"], "salmon_mean": end["adults"]["mean"]}
            | {"salmon_difference": salmon_gap.value}
            | {"salmon_low": salmon_gap.low, "salmon_high": salmon_gap.high}
            | {"salmon_p_none_watched": end["watched"]["p_no_adults"]}
        )
    table = pd.DataFrame(rows)
    story = Story(
        f"{job.watershed.name}: one standard, for shad and salmon",
        f"What does one standard at {listed(dam.name for dam in plan.dams)} do for each?",
        _answer(job, rows, today),
        [_table(job, rows)],
        _notes(job, plan, compared.notes),
    )

    def draw() -> Drawings:
        from shad_abm.companions.salmon.figures import plot_standards

        caption = "Each species' mean, with the 95% interval of its gap from perfect passage."
        return {"standards": (caption, plot_standards(table, story.title, job.when))}

    summary = job.about() | {"shad_replicates": shad["replicates"]}
    summary |= {"shared_dams": [dam.id for dam in plan.dams], "standards": rows}
    return Findings(story, summary, lambda: {"standards": table}, draw)


def _kept(row: dict[str, Any], perfect: dict[str, Any], mean: str) -> str:
    return words.share(row[mean] / perfect[mean] if perfect[mean] else None)


def _answer(job: Job, rows: list[dict[str, Any]], today: dict[str, Any]) -> list[str]:
    perfect, *others = rows
    return [
        f"With perfect passage at those dams, the means are {fish(perfect['shad_spawners'])} "
        f"shad and {fish(perfect['salmon_mean'])} salmon. With no new standard "
        f"({job.named(job.label)}), the salmon's mean is {fish(today['adults']['mean'])}.",
        " ".join(
            f"With {row['standard']}, they are {fish(row['shad_spawners'])} shad and "
            f"{fish(row['salmon_mean'])} salmon."
            for row in others
        ),
    ]


def _table(job: Job, rows: list[dict[str, Any]]) -> Shown:
    headings = ["Option and\nits standard", "Shad,\nmean", "Of\nperfect", "Years above\ntarget"]
    headings += ["Salmon,\nmean", "Of\nperfect", "Salmon,\nmedian"]
    headings += [f"No salmon\nin unit {job.watershed.watched.id}"]
    cells = [
        [
            f"{number}. {row['standard']}",  # The shad's notes go by these numbers.
            fish(row["shad_spawners"]),
            _kept(row, rows[0], "shad_spawners"),
            words.share(row["shad_p_target"]),
            fish(row["salmon_mean"]),
            _kept(row, rows[0], "salmon_mean"),
            fish(row["salmon_median"]),
            percent(row["salmon_p_none_watched"]),
        ]
        for number, row in enumerate(rows, 1)
    ]
    caption = f"Shad at the mouth over their last ten years, and salmon that spawn in {job.when}"
    return Shown(caption, headings, cells)


def _notes(job: Job, plan: _Plan, of_shad: list[Note]) -> list[str]:
    said = [
        "Each standard replaces those dams' own rates, even where these are better. For shad, the "
        "timing rule decides how many really pass in time. "
        "Going down, it holds for smolts and for adult and juvenile shad.",
        "The time allowed bears only on shad, which may try a dam again. For salmon, the upstream "
        "share is all that ever pass.",
    ]
    if trucked := [dam.name for dam in plan.dams if dam.trucked]:
        said.append(
            f"At {' and '.join(trucked)} only the downstream standard applies: shad are trucked, "
            "and salmon pass up as before."
        )
    said.append("Every other dam keeps the rates that its own model gives it.")
    if changed := words.changes(job.first):
        said.append(f"Salmon: {'; '.join(changed)}.")
    own = {key: value for key, value in plan.shad_options.items() if key != "replicates"}
    if own:
        given = (Phrase("{} = {}", Mention(key), value) for key, value in own.items())
        said.append(Phrase("Shad: {}.", joined("; ", given)))
    return [
        *said,
        *(as_note(n).led_by("Salmon") for n in words.notes(job)),
        *(n.led_by("Shad") for n in of_shad),
    ]
