"""`compare`: scenarios side by side, on the same luck."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.plain import fish, percent, setting
from shad_abm.experiment.goal import REPEAT_SHARE, RUN, Estimate, Goal, estimate
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import outcome
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, saving
from shad_abm.parameters.declare import ALL, field_name
from shad_abm.questions import setup
from shad_abm.scenario.request import Request, RiverLike, is_scenario_file, prepare
from shad_abm.scenario.settings import BY_PLACE, Settings

_MOST_SCENARIOS = 20
_FILES = ("differences.csv", "scenarios.csv", "years.csv", "compare.png")
_FISH, _SHARE = Goal(RUN), Goal(REPEAT_SHARE)
_Figures = dict[str, dict[str, Estimate]]  # by scenario and quantity


def compare(
    scenarios: Mapping[str, Any] | Sequence[Any],
    river: RiverLike = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    out: setup.Out = None,
    overwrite: bool = False,
    progress: bool = False,
    spawner_class: type[Spawner] = Spawner,
    **parameters: Any,
) -> Findings:
    """Run scenarios on the same random numbers, and set each against the first.

    Args:
        scenarios: A list, or a dict by label. Each is a scenario's name, a scenario file,
            "default", or a dict of parameters.
        **parameters: Shared by all. They override names and files, and dicts override them.
        replicates: Runs of each. By default 200. The rest are as for `sweep`.
    """
    requests = _requests(scenarios, river, parameters)
    # All must share one seed and one count, so the first file that gives each has its way.
    stated = {k: v for each in reversed(requests.values()) for k, v in each.stated.items()}
    first = next(iter(requests.values()))._replace(stated=stated)
    study = setup.study_of(
        first, first.choose("replicates", replicates, 200), seed, spawner_class, 2
    )
    studies = {n: replace(study, river=r.river, settings=r.settings) for n, r in requests.items()}
    means = setup.means_of(first, workers, scheduler, progress)
    with saving("compare", out, overwrite, _FILES) as keep:
        with means.runner(study, study.replicates * len(studies)) as runner:
            runs = {label: runner.paired(each, outcome, [{}])[0] for label, each in studies.items()}
        written = {label: each.settings.model_dump(mode="json") for label, each in studies.items()}
        varied = [k for w in written.values() for k in w if w[k] != next(iter(written.values()))[k]]
        rivers = {n: s.river.document() for n, s in studies.items() if s.river is not study.river}
        asked = {"scenarios": written, "other_rivers": rivers}
        return keep(_findings(studies, runs), manifest_of("compare", study, varied, asked))


def _requests(scenarios: Any, river: RiverLike, shared: dict[str, Any]) -> dict[str, Request]:
    if isinstance(scenarios, str) or not 2 <= len(scenarios) <= _MOST_SCENARIOS:
        raise InputError(f"give from 2 to {_MOST_SCENARIOS} scenarios to compare.")
    given = scenarios.items() if isinstance(scenarios, Mapping) else [(None, s) for s in scenarios]
    requests: dict[str, Request] = {}
    files = (prepare(None, s, shared) for _, s in given if is_scenario_file(s))
    # What names no river takes that of the first file that does.
    usual = river or next((each.river for each in files if "river" in each.stated), None)
    for label, scenario in given:
        if isinstance(scenario, Mapping):
            base = prepare(usual, scenario.get("scenario"), shared)
            with located(label or "scenario"):
                own = {field_name(Settings, k): v for k, v in scenario.items() if k != "scenario"}
                request = prepare(base.river, base.settings, _beside_shared(own, shared))
            values = setup.fixed_values(request.settings)
            words = [
                scenario.get("scenario"),
                *(f"{name} = {setting(values[name])}" for name in own),
            ]
            label = label or "; ".join(map(str, filter(None, words))) or "default"
        else:
            request = prepare(
                river if is_scenario_file(scenario) else usual,
                None if folded(scenario) == "default" else scenario,
                shared,
            )
            name = Path(scenario).stem if is_scenario_file(scenario) else scenario
            label = label or request.stated.get("name") or name
        label = " ".join(str(label).split())
        requests[f"{label} ({len(requests) + 1})" if label in requests else label] = request
    if len(years := {request.settings.years for request in requests.values()}) > 1:
        raise InputError(f"the scenarios run for different years: {sorted(years)}. Give --years.")
    return requests


def _beside_shared(own: dict[str, Any], shared: dict[str, Any]) -> dict[str, Any]:
    """One scenario's catchment value must not wipe out a dam's value that all of them share."""
    merged = dict(own)
    for name in set(own) & set(BY_PLACE):
        mine = own[name] if isinstance(own[name], Mapping) else {ALL: own[name]}
        common = shared[name] if isinstance(shared.get(name), Mapping) else {}
        taken = {ALL, *map(folded, mine)}
        merged[name] = {**{k: v for k, v in common.items() if folded(k) not in taken}, **mine}
    return merged


def _figures(runs: pd.DataFrame) -> dict[str, Estimate]:
    aged = runs["spawners_aged_5_7"]
    found = {"spawners": estimate(runs["spawners"])}
    if runs["p_target"].notna().all():
        found["p_target"] = estimate(runs["p_target"])
    found["repeat_share"] = estimate(runs["repeat_share"] * aged, aged)
    return found | {name: estimate(runs[name]) for name in runs if name.startswith("unit_")}


def _differences(figures: _Figures) -> pd.DataFrame:
    (_, base), *others = figures.items()
    rows = []
    for label, found in others:
        for name in (name for name in found if name in base):
            gap = found[name] - base[name]
            # How many times more replicates the same interval would take without shared luck.
            apart, paired = found[name].pulls.var() + base[name].pulls.var(), gap.pulls.var()
            gain = apart / paired if paired > 1e-12 * apart else None
            rows.append((label, name, base[name].value, found[name].value, *gap[:3], gain))
    names = [
        "scenario",
        "quantity",
        "baseline",
        "value",
        "difference",
        "low",
        "high",
        "pairing_gain",
    ]
    return pd.DataFrame(rows, columns=names).astype({"pairing_gain": float})


def _by_year(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    by_year = {label: np.stack(rows["run_by_year"]) for label, rows in runs.items()}
    base = next(iter(by_year.values()))
    rows = [
        (label, year, run.mean(), *estimate(run - first)[:3])
        for label, each in by_year.items()
        for year, (run, first) in enumerate(zip(each.T, base.T, strict=True), 1)
    ]
    return pd.DataFrame(rows, columns=["scenario", "year", "spawners", "difference", "low", "high"])


def _findings(studies: Mapping[str, Study], runs: Mapping[str, pd.DataFrame]) -> Findings:
    (base, study), *_ = studies.items()
    figures = {label: _figures(rows) for label, rows in runs.items()}
    means = {label: {k: e.value for k, e in found.items()} for label, found in figures.items()}
    tables = {
        "differences": _differences(figures),
        "scenarios": pd.DataFrame([{"scenario": label, **row} for label, row in means.items()]),
        "years": _by_year(runs),
    }
    rivers = dict.fromkeys(each.river.name for each in studies.values())
    when = setup.late_years(study.settings.years)
    answer = [f"Under {base}, the mean run is {fish(means[base]['spawners'])}."]
    for label in list(studies)[1:]:
        gap = figures[label]["spawners"] - figures[base]["spawners"]
        unsure = " That could be chance." * (gap.low < 0 < gap.high)
        answer.append(
            f"Under {label}, it is {fish(means[label]['spawners'])}: a difference of "
            f"{setup.with_interval(_FISH, gap)}.{unsure}"
        )
    story = Story(
        f"{' and '.join(rivers)}: {len(studies)} scenarios compared",
        f"How does the run in {when} differ between these scenarios?",
        answer,
        [_settings_table(studies), *(_table(base, label, figures) for label in list(studies)[1:])],
        [setup.paired_note(study), f"Seed {study.seed}.", *_notes(studies)],
    )
    differences = tables["differences"].astype(object)
    rows = differences.where(differences.notna(), None).to_dict("records")
    summary = setup.about(study) | {"baseline": base, "scenarios": means, "differences": rows}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.comparison import plot_scenarios

        figure = plot_scenarios(tables["years"], study.settings.target, story.title)
        caption = "Mean runs, and their differences from the first with 95% confidence bands."
        return {"compare": (caption, figure)}

    return Findings(story, summary, lambda: tables, draw)


def _notes(studies: Mapping[str, Study]) -> list[str]:
    """Each caution once, with the scenarios that it is for unless it is for all."""
    whose: dict[str, list[str]] = {}
    for label, study in studies.items():
        for note in setup.cautions(study):
            whose.setdefault(note, []).append(label)
    return [n if len(of) == len(studies) else f"{' and '.join(of)}: {n}" for n, of in whose.items()]


def _settings_table(studies: Mapping[str, Study]) -> Shown:
    several_rivers = len({study.river.name for study in studies.values()}) > 1
    rows = []
    for label, study in studies.items():
        parts = [study.river.name * several_rivers, setup.changed(study.river, study.settings)]
        parts.append("later changes, as noted" * bool(study.settings.changes))
        rows.append([label, "; ".join(filter(None, parts)) or "the defaults"])
    return Shown("The scenarios", ["Scenario", "Settings"], rows, 2)


def _table(base: str, label: str, figures: _Figures) -> Shown:
    words = {"spawners": "Run at the mouth", "p_target": "Years above target"}
    words["repeat_share"] = "Repeat share, ages 5-7"
    rows = []
    for name, found in figures[label].items():
        if (first := figures[base].get(name)) is not None:
            is_share = name in ("p_target", "repeat_share")
            amounts = map(percent if is_share else fish, (first.value, found.value))
            gap = setup.with_interval(_SHARE if is_share else _FISH, found - first)
            rows.append([words.get(name, name.replace("unit_", "Unit ", 1)), *amounts, gap])
    return Shown(
        f"Under {label}, against the first",
        ["", "First", "This", "Difference (95% interval)"],
        rows,
    )
