"""`score`: a projection beside the counts that came later."""

import itertools
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note, caution
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted, fish, listed, significant
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Case, Row, stacked
from shad_abm.files.sheets.told import Roles
from shad_abm.findings.cautions import cautions_of, held_fixed
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.fitting.checks import at_counts
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.hindcast import LEVELS, held, log_error
from shad_abm.observations.seasons import spans
from shad_abm.questions.fit.inputs import Inputs, Observed, gather
from shad_abm.questions.setup import How, about, question, title
from shad_abm.scenario.request import RiverLike, prepare
from shad_abm.simulation.year import World

_FEWEST_REPLICATES = 100  # for a 95% range that is worth quoting
_WIDE = 30  # times, from one end of a range to the other


@question()
def score(
    river: RiverLike = None,
    *,
    counts: Any = None,
    dam: str | None = None,
    reading: Mapping[str, Any] | None = None,
    leave_out: Any = (),
    role: Roles = None,
    how: How,
    **parameters: Any,
) -> Findings:
    """Set a projection beside the counts that came later, and score it.

    It runs to the year of the last count, with 400 replicates unless you give another number.

    Args:
        counts, dam, reading, role: The table of counts and how to read it, as for `fit`. Those from
            before the projection starts are drawn, and not scored.
        leave_out: Years that are not scored, as `2006`, `"2005-2006"` or `"essex:2006"`.
        **parameters: The `fit` to start from, or a `first_year`; and the `changes` since.
    """
    if counts is None:
        raise InputError(
            "there is nothing to score against.",
            remedy=Phrase("Give the later counts in {}.", Setting("counts")),
        )
    request = prepare(river, how.scenario, parameters)
    if (first := request.settings.first_year) == 1:
        raise InputError(
            "the projection has no calendar years, so it cannot be set beside counts.",
            remedy=Phrase("Give {}, or {}.", Setting("fit"), Setting("first_year")),
        )
    observed = Observed(counts, dam=dam, reading=reading, leave_out=leave_out, role=role)
    inputs = gather(observed, request.river, request.settings)
    if (last := int(inputs.evidence.years[-1])) < first:
        raise InputError(
            f"counts: the last is of {last}, and the projection starts in {first}.",
            remedy="Give later counts, or fit to the earlier years alone.",
        )
    job = how.start(request.at({"years": last - first + 1}), 400)
    study = job.study
    with job.saving("score", ("scores.csv", "years.csv", "score.png")) as keep:
        with job.runner(study.replicates) as runner:
            measure = partial(_passed, inputs.evidence)
            rows = runner.rows(study, measure, [Case([], range(study.replicates))])
        findings = _findings(study, inputs, stacked(rows, "passed"))
        return keep(findings, manifest_of("score", study, [], {"tables": inputs.sources}))


def _passed(evidence: Evidence, world: World, study: Study) -> Row:
    return {"passed": at_counts(study.river, evidence, world.log)}


def _spread(fish: np.ndarray) -> dict[str, Any]:
    return dict(zip(LEVELS, np.quantile(fish, list(LEVELS.values()), axis=0), strict=True))


def _typical(fish: Any) -> Any:
    """The geometric mean of the last axis. One fish is added, to allow for zeros."""
    return np.expm1(np.log1p(np.asarray(fish, float)).mean(axis=-1))


def _tables(study: Study, inputs: Inputs, passed: np.ndarray) -> dict[str, pd.DataFrame]:
    """`passed` is by replicate, count and year."""
    first, scores, tables = study.settings.first_year, [], []
    for number, dam in enumerate(inputs.evidence.dams):
        seen = inputs.counts[(inputs.counts["dam"] == dam) & inputs.counts["used"]]
        seen = seen.set_index("year")["count"].astype(float).clip(lower=0).sort_index()
        years = first + np.arange(passed.shape[2])
        table = pd.DataFrame({"dam": dam, "year": years, **_spread(passed[:, number])})
        table.insert(2, "observed", seen.reindex(years).to_numpy())
        tables.append(table)
        if (judged := table.dropna(subset="observed")).empty:
            continue
        before = seen[seen.index < first]
        errors = log_error(judged, "model")
        last_count = before.iloc[-1] if len(before) else np.nan
        scores.append(
            {"dam": dam, "years": len(judged), "observed": _typical(judged["observed"])}
            | _spread(_typical(passed[:, number, judged.index]))
            | {"error": errors.abs().mean(), "log_bias": errors.mean()}
            | {name: inside.mean() for name, inside in held(judged).items()}
            | {"last_count_error": log_error(judged.assign(last=last_count), "last").abs().mean()}
        )
    whole = pd.DataFrame(scores)
    whole["held"] = held(whole)["held_95"]
    return {"scores": whole, "years": pd.concat(tables, ignore_index=True)}


def _verdicts(inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    judged = tables["years"].dropna(subset="observed")
    for row in tables["scores"].to_dict("records"):
        years = spans(list(judged.loc[judged["dam"] == row["dam"], "year"]))
        times = (row["model"] + 1) / (row["observed"] + 1)
        off = f"{significant(max(times, 1 / times), 2)} times too {'high' if times > 1 else 'low'}"
        yield (
            f"At {inputs.names[row['dam']]} in {years}, the "
            f"{'geometric mean of the counts' if row['years'] > 1 else 'count'} was "
            f"{fish(row['observed'])}. The projection gave {fish(row['model'])} (95% range "
            f"{fish(row['low'])} to {fish(row['high'])}), which is "
            f"{'within a tenth of it' if 1 / 1.1 < times < 1.1 else off}. "
            + ("The counts lie within that range." if row["held"] else "That is a miss.")
        )


def _notes(study: Study, inputs: Inputs, scores: pd.DataFrame) -> Iterator[str]:
    yield f"Read from {listed(PurePath(source).name for source in inputs.sources)}."
    yield from inputs.notes
    for row in scores[scores["held"] & (scores["high"] > _WIDE * (scores["low"] + 1))].itertuples():
        yield caution(
            f"The range at {inputs.names[str(row.dam)]} spans more than a factor of {_WIDE}, so "
            "counts that lie within it are little evidence that the model is right."
        )
    if study.replicates < _FEWEST_REPLICATES:
        yield Note(
            f"The ranges are from {counted(study.replicates, 'replicate')}.",
            "Their ends are rough.",
            Phrase("Give {}.", Setting("replicates", "400")),
        )
    yield (
        "The projection is of the fish that pass. It has no error of counting, so single counts "
        "will fall outside its ranges more often than the ranges promise."
    )
    yield from held_fixed(study)
    yield from itertools.chain(*cautions_of([study]))


def _findings(study: Study, inputs: Inputs, passed: np.ndarray) -> Findings:
    tables = _tables(study, inputs, passed)
    scores = tables["scores"].to_dict("records")
    rows = [
        [
            *(inputs.names[row["dam"]], str(row["years"]), f"{row['error']:.2f}"),
            "none" if np.isnan(error := row["last_count_error"]) else f"{error:.2f}",
            *(f"{row['log_bias']:+.2f}", f"{row['held_80']:.0%}", f"{row['held_95']:.0%}"),
        ]
        for row in scores
    ]
    headings = ["Dam", "Counts", "Model's\nerror", "Error of the last\ncount before", "Log\nbias"]
    heading = title(study, "a projection beside later counts")
    story = Story(
        heading,
        f"How well did the projection from {study.settings.first_year} foretell the counts?",
        list(_verdicts(inputs, tables)),
        [
            Shown(
                "Year by year: the mean absolute log error, and how often the ranges held",
                [*headings, "80%\nheld", "95%\nheld"],
                rows,
            )
        ],
        list(_notes(study, inputs, tables["scores"])),
        reading=inputs.reading,
    )

    def draw() -> Drawings:
        from shad_abm.visualization.figures.fit import plot_score

        changes = [study.settings.calendar(year) for year, _ in study.settings.changes]
        figure = plot_score(tables["years"], inputs.counts, inputs.names, changes, heading)
        return {"score": ("The fish that the projection passes, beside the counts.", figure)}

    plain = {
        n: t.astype(object).where(t.notna(), None).to_dict("records") for n, t in tables.items()
    }
    summary = about(study) | plain
    summary["columns"] = summary.get("columns", {}) | inputs.columns
    return Findings(story, summary, lambda: tables, draw)
