"""A fit in words and figures."""

import datetime
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.notes import Gravity, Note, caution
from shad_abm.common.plain import counted, fish, listed, percent, significant
from shad_abm.findings import labels
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.findings.notes import replaced_rates
from shad_abm.fitting.hindcast import RULES
from shad_abm.fitting.problem import MOST_DISAGREEMENT
from shad_abm.fitting.tagging import OF_A_DAM
from shad_abm.fitting.unknowns import inside, label_of
from shad_abm.observations.seasons import spans
from shad_abm.questions.fit import account
from shad_abm.questions.fit.fishways import fishway_notes
from shad_abm.questions.fit.results import STORED_DRAWS, Results
from shad_abm.questions.setup import about, title
from shad_abm.scenario.fit_file import FittedRiver
from shad_abm.scenario.posterior import Posterior

_HABITAT = "habitat_multiplier"
_FEW_YEARS = 10
_FAR_FORECAST = 2.0  # times the last fitted run, either way


class Fit(Findings):
    """Findings that `run` and every study take as `fit=`."""

    fitted_river: FittedRiver
    cautions: list[Note]


def findings_of(results: Results, scenario: str | None) -> Fit:
    study, draws, tables = results.study, results.draws, results.tables
    cautions, data = account.cautions_of(results), _data(results)
    limits, of_fishways = list(account.habitat_notes(results)), fishway_notes(results)
    cautions += [note for note in of_fishways if note.gravity is Gravity.GRAVE]
    story = Story(
        title(study, "the model fitted to observations"),
        f"What do {data} say of this river?",
        [
            *_forecast(results),
            *account.explanation(results),
            *_told(results),
            *_hindcast_verdict(results),
            *account.verdict(results, cautions),
        ],
        [_unknowns_table(results), _forecast_table(results), *_hindcast_table(results)],
        [*limits, *(note for note in of_fishways if note not in cautions), *_notes(results)],
        [*cautions, *replaced_rates(study.request)],
        results.inputs.reading,
    )
    parameters = results.parameters.set_index("name").drop(columns="label")
    hindcast = None
    if results.forecasts is not None:
        hindcast = {"scores": _rows(tables["hindcast"]), "forecasts": _rows(results.forecasts)}
    summary = about(study) | {
        "parameters": parameters.to_dict("index"),
        "fixed": results.fixed,
        "columns": about(study).get("columns", {}) | results.inputs.columns,
        **{name: _rows(tables[name]) for name in ("fitted", "forecast", "run", "timing")},
        "ages": {
            str(age): share for age, share in results.ages[["age", "share"]].itertuples(False)
        },
        "hindcast": hindcast,
        "converged": bool((results.disagreement <= MOST_DISAGREEMENT).all()),
        "agent_model_gap": results.gap,
        "warnings": list(map(str, cautions)),
        "capacity_from": results.capacity_from,
        "explanation": account.summary(results),
    }
    findings = Fit(story, summary, lambda: tables, lambda: _draw(results))
    findings.cautions = cautions
    words = Posterior(data, (), draws.density.ages, _repeated(cautions), b"", _repeated(limits))
    settings = draws.settings_after(study.river, words, STORED_DRAWS, study.settings.years)
    findings.fitted_river = FittedRiver(study.river, settings, scenario)
    return findings


def _repeated(notes: list[Note]) -> tuple[str, ...]:
    """For later results. The remedies are for whoever makes the fit."""
    return tuple(f"{note.fact} {note.risk}".strip() for note in notes)


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.to_dict("records"))


def _data(results: Results) -> str:
    evidence, parts = results.inputs.evidence, []

    def span(seen: Any) -> str:
        first, last = evidence.years[seen][[0, -1]]
        return f"in {first}" if first == last else f"in {first}-{last}"

    if evidence.dams:
        dams = listed(results.inputs.names[dam] for dam in evidence.dams)
        parts.append(f"the counts at {dams} {span(np.isfinite(evidence.counts).any(axis=1))}")
    if results.inputs.aged:
        parts.append(results.inputs.aged)
    elif evidence.has_ages:
        aged = evidence.aged_fish
        parts.append(f"the ages of {aged.sum():,.0f} fish {span(aged.any(axis=1))}")
    return listed(parts)


def _figure(name: str, value: float) -> str:
    if name == "start_run":
        return fish(value)
    if name.startswith(OF_A_DAM) or name == "postspawn_survival":
        return percent(value)
    if name.endswith("_multiplier") and value < 0.1:
        return significant(value, 2)
    return f"{float(f'{value:.3g}'):,.{2 if abs(value) < 10 else 1 if abs(value) < 100 else 0}f}"


def _between(row: Any) -> str:
    return f"{fish(row.low)} to {fish(row.high)}"


def _forecast(results: Results) -> Iterator[str]:
    evidence, tables = results.inputs.evidence, results.tables
    said = []
    if len(forecast := tables["forecast"]):
        first = next(forecast.itertuples())
        said.append(
            f"The forecast count at {results.inputs.names[first.dam]} in {first.year} is "
            f"{fish(first.median)} (95% interval {_between(first)})."
        )
    if evidence.has_numbers:
        last = list(tables["run"].itertuples())[len(evidence.years) - 1]
        said.append(
            f"The run at the mouth in {last.year} was about {fish(last.median)} ({_between(last)})."
        )
    if evidence.has_ages:
        ages = results.ages
        fitted, seen = (ages["age"] @ ages[column] for column in ("share", "observed"))
        said.append(f"The fitted fish have a mean age of {fitted:.2f}, and the sample {seen:.2f}.")
    yield " ".join(said)


def _habitat_is_unsure(results: Results) -> bool:
    """See the test of recovery in docs/validation.md."""
    return results.draws.problem.capacity_from_counts and _HABITAT in results.draws.values


def _told(results: Results) -> Iterator[str]:
    table, said = results.parameters, []
    if results.draws.problem.capacity_from_counts:  # Its prior is itself made from the counts.
        table = table[table["name"] != _HABITAT]
    if untold := [inside(label) for label in table.loc[~table["informed"].astype(bool), "label"]]:
        said.append(
            f"The data could not tell {listed(untold, 'or')}. "
            f"{'It is' if len(untold) == 1 else 'Each is'} about as uncertain as it was before."
        )
    if _habitat_is_unsure(results):
        said.append(
            "Do not rely on the interval for habitat. Its prior was made from these same counts, "
            "and on simulated rivers such 95% intervals held the true habitat only about six times "
            "in ten. Most misses were too low."
        )
    if results.confounded:
        dam = results.inputs.names[results.inputs.evidence.dams[0]]
        said.append(
            f"Counts at {dam} cannot tell its passage from the size of the run, since only their "
            "product is counted. A tagging study there, or an estimate of the run, would."
        )
    if not results.inputs.evidence.has_numbers:
        said.append(
            "Ages say nothing of how many fish there are, so habitat, productivity and passage "
            "keep the river's values."
        )
    yield from [" ".join(said)] * bool(said)


def _hindcast_verdict(results: Results) -> Iterator[str]:
    said = []
    for row in results.tables.get("hindcast", pd.DataFrame()).itertuples():
        best = min(row.last_year, row.five_year_mean)
        side = "smaller" if row.model < best else "larger"
        beside = f"{abs(row.model / best - 1):.0%} {side} than" if best else "larger than"
        said.append(
            f"In hindcasts {counted(row.ahead, 'year')} ahead at {results.inputs.names[row.dam]}, "
            f"the model's error is {beside} that of the better simple rule."
        )
    yield from [" ".join(said)] * bool(said)


def _unknowns_table(results: Results) -> Shown:
    unsure = {_HABITAT: " (unreliable)" * _habitat_is_unsure(results)}
    rows = [
        [
            row.label,
            _figure(row.name, row.median),
            f"{_figure(row.name, row.low)} to {_figure(row.name, row.high)}"
            + unsure.get(row.name, ""),
            "yes" if row.informed else "no",
        ]
        for row in results.parameters.itertuples()
    ]
    return Shown("The unknowns", ["Unknown", "Median", "95% interval", "Told by\nthe data"], rows)


def _forecast_table(results: Results) -> Shown:
    rows = [
        [results.inputs.names[row.dam], str(row.year), fish(row.median), _between(row)]
        for row in results.tables["forecast"].itertuples()
    ]
    return Shown("The forecast of the counts", ["Dam", "Year", "Median", "95% interval"], rows)


def _hindcast_table(results: Results) -> Iterator[Shown]:
    if results.forecasts is not None:
        rows = [
            [results.inputs.names[row["dam"]], str(row["ahead"]), str(row["forecasts"])]
            + [f"{row[rule]:.2f}" for rule in RULES]
            + [f"{row[held]:.0%}" for held in ("held_80", "held_95")]
            for row in _rows(results.tables["hindcast"])
        ]
        headings = ["Dam", "Years\nahead", "Forecasts", "Model", "As last\nyear"]
        yield Shown(
            "Hindcasts: the mean absolute log error, and how often the model's intervals held",
            [*headings, "Mean of\nfive", "80%\nheld", "95%\nheld"],
            rows,
        )


def _notes(results: Results) -> Iterator[str]:
    study, inputs, evidence = results.study, results.inputs, results.inputs.evidence
    yield f"Read from {listed(PurePath(source).name for source in inputs.sources)}."
    yield from inputs.notes
    for row in np.flatnonzero(np.isfinite(evidence.run)):
        yield f"The run in {evidence.years[row]} was estimated at {fish(evidence.run[row])}."
    if results.fixed:
        values = results.fixed.items()
        fixed = (f"{inside(label_of(n, study.river))} at {_figure(n, v)}" for n, v in values)
        yield f"Fixed: {listed(fixed)}."
    if 0 < (years := int(np.isfinite(evidence.counts).any(axis=1).sum())) < _FEW_YEARS:
        yield caution(f"With counts from only {counted(years, 'year')}, the priors decide much.")
    yield from _far_forecast(results)
    both = results.tables["fitted"].merge(inputs.counts[inputs.counts["used"]], on=["dam", "year"])
    for dam, rows in both[~both["count"].between(both["low"] - 1, both["high"] + 1)].groupby("dam"):
        yield caution(
            f"The count at {inputs.names[str(dam)]} lies outside the fitted interval in "
            f"{spans(list(rows['year']))}.",
            remedy="If the fishway or the count failed, leave it out.",
        )
    if evidence.dams:
        yield (
            "A count is the fish that passed, with an error of its own year and one that fades "
            "over several. The forecast includes both. Runs from the fit give the fish that pass."
        )
    if evidence.has_ages:
        yield "Ages are taken to be of the whole run. A year's sample counts as 100 fish at most."
    varied = [*results.draws.parameters, *results.fixed, "years", "first_year"]
    yield Note(
        f"Assumed, and not fitted: {labels.described(study.river, study.settings, varied)}.",
        "Counts cannot tell downstream survival from productivity, so an error in those rates "
        "becomes one in the fit.",
        "Give the rates that held.",
    )
    yield from _changes(results)
    yield (
        f"With {counted(study.replicates, 'draw')} of the fit, the agent model gives the fitted "
        f"numbers to within {percent(results.gap)} in a usual year. Seed {study.seed}."
    )


def _changes(results: Results) -> Iterator[str]:
    """A later rate that tagged fish measured was fitted, whatever its change gave."""
    study = results.study
    for index, then in study.settings.changes:
        year, assumed, guessed = study.settings.calendar(index), {}, {}
        for name, value in then.items():
            places = value if isinstance(value, dict) else {}
            fitted = {p for p in places if f"{name}.{p}@{year}" in results.draws.parameters}
            if fitted:
                guessed[name] = {p: v for p, v in places.items() if p in fitted}
                value = {p: v for p, v in places.items() if p not in fitted}
            if value or not fitted:
                assumed[name] = value
        if assumed:
            said = labels.change_in_words(study.river, {"year": year, **assumed})
            # A change at every dam also gives the first guess at one that was studied.
            studied = any(name.endswith(f"@{year}") for name in results.draws.values)
            but = ", except where the table of unknowns gives a later rate"
            yield f"Also assumed: {said}{but * (studied and not guessed)}."
        if guessed:
            said = labels.change_in_words(study.river, {"year": year, **guessed})
            yield f"Only a first guess, which the fitted rate replaced: {said}."


def _far_forecast(results: Results) -> Iterator[str]:
    """With few counts, the run is drawn towards what the priors say that the river can hold."""
    draws, table = results.draws, results.parameters.set_index("name")
    run = np.median(draws.past.run.sum(axis=2), axis=0)
    change = (run[-1] + 1) / (run[draws.density.years - 1] + 1)
    names = table.index.intersection(["productivity_multiplier", "habitat_multiplier"])
    untold = [inside(table.at[name, "label"]) for name in names if not table.at[name, "informed"]]
    if untold and not 1 / _FAR_FORECAST < change < _FAR_FORECAST:
        yield Note(
            f"The run is forecast to {'grow' if change > 1 else 'shrink'} to {fish(run[-1])} by "
            f"{draws.years[-1]}.",
            f"The data could not tell {listed(untold, 'or')}, so that rests partly on the priors.",
            "Check them before you rely on it.",
        )


def _date(day: float) -> str:
    date = datetime.date(2001, 1, 1) + datetime.timedelta(round(day) - 1)
    return f"{date.day} {date:%b}"


def _draw(results: Results) -> Drawings:
    from shad_abm.visualization.figures import fit as figures

    study, inputs, drawn = results.study, results.inputs, Drawings()
    evidence = inputs.evidence
    if evidence.dams:
        last, heading = int(evidence.years[-1]), title(study, "counts, observed and fitted")
        drawn["counts"] = (
            "The counts, the fit and the forecast, with 95% intervals for a count.",
            figures.plot_counts(results.counts, inputs.counts, inputs.names, last, heading),
        )
    drawn["ages"] = (
        "The share of the run at each age, with 95% intervals.",
        figures.plot_ages(results.ages, title(study, "ages in the run")),
    )
    if evidence.has_dates:
        drawn["timing"] = (
            "The mean date of passing in each year, and the model's in a usual year.",
            figures.plot_timing(
                results.timing, inputs.names, _date, title(study, "when fish pass")
            ),
        )
    if unknowns := results.draws.problem.unknowns:
        scores = np.linspace(-3, 3, 241)
        panels = [
            figures.Belief(u.label, u.value(scores), results.draws.values[u.name], told)
            for u, told in zip(unknowns, results.parameters["informed"], strict=True)
        ]
        drawn["priors"] = (
            "What was believed of each unknown before the data, and after.",
            figures.plot_priors(panels, scores, title(study, "prior and posterior")),
        )
    if results.forecasts is not None:
        drawn["hindcast"] = (
            "Forecasts made from earlier years alone, with 80% intervals, beside the counts.",
            figures.plot_hindcast(results.forecasts, inputs.names, title(study, "hindcasts")),
        )
    return drawn
