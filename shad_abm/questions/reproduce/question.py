"""`reproduce`: the study of Stich, Sheehan & Zydlewski (2019), run again."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import WorkError
from shad_abm.common.extras import optional
from shad_abm.common.notes import Note
from shad_abm.common.plain import counted
from shad_abm.experiment.design import Design, prepare_space
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Row, outcome
from shad_abm.experiment.store import Store
from shad_abm.files.folder import folder_path
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, saving
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import replicate_key
from shad_abm.questions.reproduce.claims import PAPER, claims
from shad_abm.questions.sensitivity.question import METHODS, PAPERS_DESIGN, response_in_words
from shad_abm.questions.sensitivity.regression import both_responses, detailed_outcome
from shad_abm.questions.setup import How, about, question, title
from shad_abm.questions.sweep import describe, swept
from shad_abm.scenario.layers import weather_of
from shad_abm.scenario.request import prepare
from shad_abm.simulation.history import LAST_YEARS, ratio
from shad_abm.simulation.year import World

_CELLS = 200
_SWEEP = "sweep"
_SIMULATED_YEARS = 40
_FILES = ["claims.csv", "coefficients.csv", "grid.csv"]
_FILES += [f"figure_{number}.png" for number in range(5, 11)]


@question(without=("scenario", "spawner_class"))
def reproduce(
    *,
    runs: int = 50_000,
    how: How,
) -> Findings:
    """Run the paper's design, and set each of its claims beside our value.

    Args:
        runs: Shared evenly among its 200 standards. `replicates` is another name for it.
    """
    optional("statsmodels", "analysis")
    runs = whole_in(
        "runs", runs if how.replicates is None else how.replicates, (2 * _CELLS, 200_000)
    )
    space = prepare_space(PAPER["river"], None, PAPERS_DESIGN)
    parts = None if how.out is None else folder_path(how.out) / _SWEEP
    job = replace(how, out=parts, replicates=None).start(
        space.request, runs // _CELLS, resumes=True
    )
    study = job.study
    design = Design(study, space, None, paired=False)
    few = replace(study, replicates=min(PAPER["scenario_runs"], max(20, runs // 20)))
    named = {
        "no_dams": prepare(study.river, PAPER["no_dams"]),
        "no_dams_48": prepare(study.river, PAPER["no_dams"], {"hours": 48}),
        "no_passage": prepare(study.river, PAPER["no_passage"]),
    }
    with saving("reproduce", how.out, how.overwrite, _FILES, spare=_SWEEP) as keep:
        with swept(design, detailed_outcome, job) as store:
            with job.runner(few.replicates * len(named)) as runner:
                scenarios = {
                    name: runner.paired(replace(few, request=request), _spread, [()])[0]
                    for name, request in named.items()
                }
            swept_findings = describe(design, store)
            if swept_findings.summary["failed"]:
                raise WorkError(" ".join(swept_findings.summary["notes"][:2]))
            grid, cells, columns = swept_findings.table, *_saved_runs(store)
        varied = {name: cells[name].to_numpy() for name in PAPERS_DESIGN}
        effects, notes = both_responses(study, PAPER["upper_unit"], varied, columns)
        grid["repeat_share_age_6"] = cells.groupby("point")["repeat_share_age_6"].mean()
        findings = _findings(design, scenarios, cells, grid, effects, notes)
        manifest = manifest_of("reproduce", study, list(PAPERS_DESIGN), {"runs": design.runs})
        return keep(findings, manifest)


def _spread(world: World, study: Study) -> Row:
    """What Figures 7 and 8 need beside the usual."""
    units, late = world.log.units["spawners"], world.log.run[-LAST_YEARS:]
    return outcome(world, study) | {
        "units_by_year": units,
        "repeat_by_age": np.where(
            late.sum(axis=1) > 0, ratio(late[:, 1], late.sum(axis=1)), np.nan
        ),
    }


def _saved_runs(store: Store) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """Each run's single figures, and its lists as rows of arrays, which single precision halves."""
    frames, lists = [], dict[str, np.ndarray]()
    for part in store.parts:
        table, runs = store.read(part), store.runs_of(part)
        names = [f.name for f in table.schema if hasattr(f.type, "value_type")]
        frames.append(table.drop_columns([*names, "error"]).to_pandas())
        for name in names:
            values = table[name].combine_chunks().flatten().to_numpy().reshape(len(runs), -1)
            if name not in lists:
                lists[name] = np.empty((store.runs_of(store.parts[-1]).stop, values.shape[1]), "f4")
            lists[name][runs.start : runs.stop] = values
    return pd.concat(frames, ignore_index=True), lists


def _findings(
    design: Design,
    scenarios: dict[str, pd.DataFrame],
    cells: pd.DataFrame,
    grid: pd.DataFrame,
    effects: dict[str, pd.DataFrame],
    notes: list[str],
) -> Findings:
    study = design.study
    claimed = claims(study, scenarios, cells, effects)
    shown = [
        Shown("The paper's claims", ["Claim", "Paper", "Ours"], claimed.to_numpy().tolist(), 3)
    ]
    for number, (response, rows) in enumerate(effects.items(), 3):
        rows["paper"] = rows["input"].map(PAPER["coefficients"].get(response, {})).astype(float)
        figures = [
            [re.sub("[_.]", " ", n), *("-" if np.isnan(x) else f"{x:.3f}" for x in xs)]
            for n, *xs in rows.to_numpy()
        ]
        on = response_in_words(response, study.river)
        caption = f"Its Table {number}: standardized effects on {on}"
        shown.append(Shown(caption, ["Input", "Ours", "SE", "Paper"], figures))
    first = claimed.iloc[0]
    story = Story(
        title(study, f"the published study, from {counted(design.runs, 'run')}"),
        "Does this model give the results of Stich, Sheehan & Zydlewski (2019)?",
        [
            f"With no dams our mean run is {first['ours']}, and the paper's {first['paper']}. "
            f"The table sets all {len(claimed)} of its claims beside our values."
        ],
        shown,
        [
            f"Each of the {_CELLS} standards has {study.replicates} replicates of its own, and "
            f"each named scenario {len(scenarios['no_dams'])}. Seed {study.seed}. Least standards "
            "are read from that grid by straight lines, with 95% confidence intervals.",
            Note(
                "The no-dam and no-passage figures were used in calibration.",
                "So they are not independent tests.",
                "See docs/validation.md.",
            ),
            *notes,
            METHODS["regression"][2],
            "The paper also regresses on the yearly means of its few agents' traits. Ours hardly "
            "vary, so they are left out, and the sexes share one day of arrival.",
        ],
    )
    coefficients = (
        pd.concat(effects, names=["response", None]).reset_index(0).reset_index(drop=True)
    )
    tables = {"claims": claimed, "coefficients": coefficients, "grid": grid}
    summary = about(study) | {"runs": design.runs, "claims": claimed.to_dict("records")}
    summary["responses"] = {
        name: dict(zip(rows["input"], rows["coefficient"], strict=True))
        for name, rows in effects.items()
    }

    def draw() -> Drawings:
        from shad_abm.questions.reproduce.figures import plot_all

        weather = weather_of(study.river, study.settings)
        temperature_c = weather.draw_c(replicate_key(study.seed, 0), _SIMULATED_YEARS)
        return plot_all(PAPER, study, temperature_c, weather.usual_c(), scenarios, grid)

    return Findings(story, summary, lambda: tables, draw)
