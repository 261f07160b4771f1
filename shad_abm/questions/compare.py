"""`compare`: scenarios side by side, on the same random numbers."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.common.phrases import give, naming
from shad_abm.common.plain import fish, listed, percent, setting
from shad_abm.experiment.controls import Luck, luck_of
from shad_abm.experiment.estimates import Estimate, estimate, estimate_share
from shad_abm.experiment.goal import RUN, Goal
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import outcome
from shad_abm.findings import labels
from shad_abm.findings.cautions import cautions_of, paired_note
from shad_abm.findings.differences import differences, with_interval
from shad_abm.findings.findings import Drawings, Findings, Shown, Story
from shad_abm.findings.fit_notes import unlike_rivers
from shad_abm.parameters.declare import field_name
from shad_abm.questions import compare_fishways, compare_works
from shad_abm.questions.setup import How, about, question
from shad_abm.river.river import River, load_river
from shad_abm.scenario.file import is_scenario_file, read_scenario
from shad_abm.scenario.fit_file import read_fit
from shad_abm.scenario.layers import dams_with
from shad_abm.scenario.request import Request, RiverLike, prepare
from shad_abm.scenario.settings import Settings

_MOST_SCENARIOS = 20
_FILES = (
    "differences.csv",
    "scenarios.csv",
    "years.csv",
    "compare.png",
    *compare_works.FILES,
    *compare_fishways.FILES,
)
_FISH = Goal(RUN)
_Figures = dict[str, dict[str, Estimate]]  # by scenario and quantity


class _Option(NamedTuple):
    request: Request
    name: str | None  # if its author gave it one


@question()
def compare(
    scenarios: Mapping[str, Any] | Sequence[Any],
    river: RiverLike = None,
    *,
    how: How,
    **parameters: Any,
) -> Findings:
    """Run scenarios on the same random numbers, 200 times each, and set each against the first.

    Args:
        scenarios: A list, or a dict by name. Each is a scenario's name, a scenario file,
            "default", or a dict of parameters, which may have a `name` and a `scenario`. The
            last two kinds start from the `scenario` argument, if there is one.
        **parameters: Shared by all. They override names and files, and dicts override them.
    """
    given: Any = scenarios
    if isinstance(given, str | River | os.PathLike) and isinstance(river, Mapping | list | tuple):
        given, river = river, given  # The river came first, as it does in other studies.
    options = _options(given, river, how.scenario, parameters)
    requests = [option.request for option in options.values()]
    # All must share one seed and one count, so the first file that gives each has its way.
    stated = {k: v for request in reversed(requests) for k, v in request.stated.items()}
    job = how.start(replace(requests[0], stated=stated), 200)
    studies = {key: replace(job.study, request=each.request) for key, each in options.items()}
    at_dams = any(r.settings.triggers or dams_with(r.river, r.settings) for r in requests)
    measure = compare_fishways.outcome_at_dams if at_dams else outcome
    with job.saving("compare", _FILES) as keep:
        with job.runner(job.study.replicates * len(studies)) as runner:
            runs = {key: runner.paired(each, measure, [()])[0] for key, each in studies.items()}
        written = {key: each.settings.model_dump(mode="json") for key, each in studies.items()}
        varied = [k for w in written.values() for k in w if w[k] != next(iter(written.values()))[k]]
        rivers = {
            k: s.river.document() for k, s in studies.items() if s.river is not job.study.river
        }
        asked = {"scenarios": written, "other_rivers": rivers}
        findings = _findings(studies, _names(options), runs)
        return keep(findings, manifest_of("compare", job.study, varied, asked))


def _options(
    scenarios: Any, river: RiverLike, start: Any, shared: dict[str, Any]
) -> dict[str, _Option]:
    """Each option, under the key that tables and the summary give it."""
    if isinstance(scenarios, str) or not 2 <= len(scenarios) <= _MOST_SCENARIOS:
        raise InputError(f"give from 2 to {_MOST_SCENARIOS} scenarios to compare.")
    given = scenarios.items() if isinstance(scenarios, Mapping) else [(None, s) for s in scenarios]
    parts = []
    for name, scenario in given:
        own = dict(scenario) if isinstance(scenario, Mapping) else {"scenario": scenario}
        base, called = own.pop("scenario", None), own.pop("name", None)
        is_default = base is None or (isinstance(base, str) and folded(base) == "default")
        parts.append((name or called, None if is_default else base, own))

    # What names no river takes that of the first file that does, and equal rivers are one.
    files = [read_scenario(start if base is None else base) for _, base, _ in parts]
    rivers = [load_river(river) if river is not None else file and file.river() for file in files]
    usual = next(filter(None, rivers), None)
    if usual is None:  # A fit names its river, and otherwise there is a default.
        fits = chain(
            (values.get("fit") for values in (shared, *(own for *_, own in parts))),
            (read_fit(f.values["fit"], f.folder) for f in files if f and "fit" in f.values),
        )
        usual = prepare(None, None, {"fit": next(filter(None, fits), None)}).river
    options: dict[str, _Option] = {}
    for (name, base, own), its in zip(parts, rivers, strict=True):
        on = its if its and its.document() != usual.document() else usual
        with located(name or "scenario") if own else nullcontext():
            request = prepare(on, start if base is None else base, shared, own)
        if not own and base is not None and not name:
            stem = Path(base).stem if is_scenario_file(base) else base
            name = request.stated.get("name") or (stem if isinstance(stem, str) else None)
        key = " ".join(str(name or _key(request, base, own)).split())
        key = f"{key} ({len(options) + 1})" if key in options else key
        options[key] = _Option(request, key if name else None)
    if len(years := {each.request.settings.years for each in options.values()}) > 1:
        raise InputError(
            f"the scenarios run for different years: {sorted(years)}.", remedy=give("years")
        )
    if len(firsts := {each.request.settings.first_year for each in options.values()}) > 1:
        raise InputError(
            naming("the scenarios start in different years: {}.", sorted(firsts)),
            remedy=naming("Give all the same fit, or set {first_year} for those without one."),
        )
    return options


def _key(request: Request, base: Any, own: Mapping[str, Any]) -> str:
    """Programs look an unnamed option up by this, so it keeps the parameters' own names."""
    names = [field_name(Settings, key) for key in own]
    values = request.settings.model_dump(mode="json")
    words = [] if base is None or isinstance(base, Mapping) else [str(base)]
    return "; ".join(words + [f"{name} = {setting(values[name])}" for name in names]) or "default"


def _names(options: Mapping[str, _Option]) -> dict[str, str]:
    """What people call each: its name, or else how it differs from the first."""
    first, names = next(iter(options.values())).request, {}
    for key, (request, name) in options.items():
        if name is None and request is first:
            name = "Baseline"
        elif name is None and request.river is first.river:
            name = differences(first.river, first.settings, request.settings)
        names[key] = (
            name or f"{request.river.name}: {labels.described(request.river, request.settings)}"
        )
    return names


def _figures(runs: pd.DataFrame, luck: Luck, target: float | None) -> dict[str, Estimate]:
    aged, control = runs["spawners_aged_5_7"], luck.control()
    found = {"spawners": estimate(runs["spawners"], control=control)}
    if runs["p_target"].notna().all():
        found["p_target"] = estimate_share(runs["p_target"], luck.control(threshold=target))
    found["repeat_share"] = estimate(runs["repeat_share"] * aged, aged, control)
    units = [name for name in runs if name.startswith("unit_")]
    return found | {name: estimate(runs[name], control=control) for name in units}


def _differences(studies: Mapping[str, Study], figures: _Figures) -> pd.DataFrame:
    (first, base), *others = figures.items()
    rows = []
    for key, found in others:
        # Two rivers may give one id to quite different units.
        alike = studies[key].river.units.keys() == studies[first].river.units.keys()
        for name in (n for n in found if n in base and (alike or not n.startswith("unit_"))):
            gap = found[name] - base[name]
            # How many times more replicates the same interval would take without shared luck.
            apart, paired = found[name].pulls.var() + base[name].pulls.var(), gap.pulls.var()
            gain = apart / paired if paired > 1e-12 * apart else None
            rows.append((key, name, base[name].value, found[name].value, *gap[:3], gain))
    names = ["scenario", "quantity", "baseline", "value", "difference", "low", "high"]
    return pd.DataFrame(rows, columns=[*names, "pairing_gain"]).astype({"pairing_gain": float})


def _by_year(
    runs: Mapping[str, pd.DataFrame], luck: Mapping[str, Luck], first_year: int
) -> pd.DataFrame:
    by_year = {
        key: [
            estimate(run, control=luck[key].control(slice(year, year + 1)))
            for year, run in enumerate(np.stack(rows["run_by_year"]).T)
        ]
        for key, rows in runs.items()
    }
    base = next(iter(by_year.values()))
    rows = [
        (key, year, run.value, *(run - first)[:3])
        for key, each in by_year.items()
        for year, (run, first) in enumerate(zip(each, base, strict=True), first_year)
    ]
    return pd.DataFrame(rows, columns=["scenario", "year", "spawners", "difference", "low", "high"])


def _findings(
    studies: Mapping[str, Study], names: Mapping[str, str], runs: Mapping[str, pd.DataFrame]
) -> Findings:
    (base, study), *_ = studies.items()
    works = compare_works.WorksCompared(studies, runs)
    fishways = compare_fishways.FishwaysCompared(studies, runs)
    luck = {
        k: luck_of(studies[k], rows["replicate"], rows["run_by_year"]) for k, rows in runs.items()
    }
    figures = {
        key: _figures(rows, luck[key], studies[key].settings.target) | works.energy(key)
        for key, rows in runs.items()
    }
    means = {key: {k: e.value for k, e in found.items()} for key, found in figures.items()}
    tables = {
        "differences": _differences(studies, figures),
        "scenarios": pd.DataFrame([{"scenario": key, **row} for key, row in means.items()]),
        "years": _by_year(runs, luck, study.settings.first_year),
        **works.tables(),
        **fishways.tables(),
    }
    rivers = dict.fromkeys(each.river.name for each in studies.values())
    numbered = {key: f"{number}. {name}" for number, (key, name) in enumerate(names.items(), 1)}
    answer = [f"Under option 1 ({names[base]}), the mean run is {fish(means[base]['spawners'])}."]
    answer[0] += works.sentence(base)
    for number, key in enumerate(list(studies)[1:], 2):
        gap = figures[key]["spawners"] - figures[base]["spawners"]
        unsure = " That could be chance." * (gap.low < 0 < gap.high)
        answer.append(
            f"Under option {number} ({names[key]}), it is {fish(means[key]['spawners'])}: a "
            f"difference of {with_interval(_FISH, gap)}.{unsure}{works.sentence(key)}"
        )
    settings = [
        [numbered[key], _run_with(study, each, names[key], len(rivers) > 1)]
        for key, each in studies.items()
    ]
    lead, notes = cautions_of(
        studies.values(), lambda of: f"Option{'s' * (len(of) > 1)} {listed(str(n + 1) for n in of)}"
    )
    lead += unlike_rivers([each.request for each in studies.values()])
    when = labels.late_years(study.settings)
    heading = f"{' and '.join(rivers)}: {len(studies)} options compared"
    story = Story(
        labels.titled(heading, *(each.settings for each in studies.values())),
        f"How does the run in {when} differ between these options?",
        answer,
        [
            _side_by_side(numbered, figures),
            *fishways.shown(),
            *works.shown(numbered),
            Shown("What each option was run with", ["Option", "Settings"], settings, 2),
            _by_unit(study.river, list(studies), tables["differences"], figures),
        ],
        [paired_note(study), f"Seed {study.seed}.", *notes],
        lead,
    )
    gaps = tables["differences"].astype(object)
    rows = gaps.where(gaps.notna(), None).to_dict("records")
    summary = about(study, *studies.values())
    summary |= {"baseline": base, "scenarios": means, "differences": rows}
    summary |= {"works": works.records(), **fishways.summary()}

    def draw() -> Drawings:
        from shad_abm.visualization.figures.comparison import plot_scenarios

        targets = {each.settings.target for each in studies.values()}
        years = tables["years"].assign(scenario=tables["years"]["scenario"].map(numbered))
        figure = plot_scenarios(years, targets.pop() if len(targets) == 1 else None, story.title)
        caption = "Mean runs, and their differences from the first with 95% confidence bands."
        return {"compare": (caption, figure)} | works.draw(numbered, " and ".join(rivers))

    return Findings(story, summary | {"names": dict(names)}, lambda: tables, draw)


def _run_with(first: Study, option: Study, name: str, name_river: bool) -> str:
    """All of an option's settings, after what sets it apart if its name does not say."""
    whole = f"{option.river.name}: " * name_river + labels.described(option.river, option.settings)
    if option is first or option.river is not first.river:
        return whole
    apart = differences(first.river, first.settings, option.settings)
    return whole if apart == name else f"{apart}. In full: {whole}"


def _side_by_side(names: Mapping[str, str], figures: _Figures) -> Shown:
    first, rows = next(iter(figures.values())), []
    shares = {"p_target": "Years above\ntarget", "repeat_share": "Repeat share,\nages 5-7"}
    shares = {k: words for k, words in shares.items() if any(k in f for f in figures.values())}
    for key, found in figures.items():
        gap = "-" if found is first else with_interval(_FISH, found["spawners"] - first["spawners"])
        cells = [percent(found[name].value) if name in found else "-" for name in shares]
        rows.append([names[key], fish(found["spawners"].value), gap, *cells])
    headings = ["Option", "Mean run", "Difference from the first\n(95% interval)", *shares.values()]
    return Shown("The options side by side", headings, rows)


def _by_unit(river: River, keys: list[str], gaps: pd.DataFrame, figures: _Figures) -> Shown:
    rows = []
    for key, name in gaps[["scenario", "quantity"]].itertuples(index=False):
        if name.startswith("unit_"):
            first, found = figures[keys[0]][name], figures[key][name]
            place = [str(keys.index(key) + 1), river.units[name.removeprefix("unit_")].name]
            rows.append(
                [*place, fish(first.value), fish(found.value), with_interval(_FISH, found - first)]
            )
    headings = [
        "Option",
        "Unit",
        "Under\nthe first",
        "Under\nthis one",
        "Difference (95% interval)",
    ]
    return Shown("Where the fish spawn", headings, rows, 2)
