"""`fit`: from observations to a fitted river, its forecast and its folder."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, warn
from shad_abm.common.names import match
from shad_abm.common.notes import Gravity
from shad_abm.common.phrases import naming
from shad_abm.common.progress import progress_bar
from shad_abm.common.splice import spliced
from shad_abm.experiment.manifest import manifest_of
from shad_abm.experiment.pool import Pool, open_pool
from shad_abm.findings.findings import Findings
from shad_abm.fitting import hindcast as hindcasts
from shad_abm.fitting.account import account_of
from shad_abm.fitting.checks import gap, replay
from shad_abm.fitting.draws import Draws
from shad_abm.fitting.fishways import without_dates_of_traps
from shad_abm.fitting.problem import MOST_DISAGREEMENT, Effort, Problem, pose
from shad_abm.fitting.tagging import EVENTUAL, ON_TIME, PASSAGE, parts_of
from shad_abm.fitting.unknowns import CAPACITY_FROM, own_priors
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.values import Distribution, as_written
from shad_abm.questions.fit.crediting import credit
from shad_abm.questions.fit.inputs import Observed, gather
from shad_abm.questions.fit.results import FILES, Results
from shad_abm.questions.fit.words import findings_of
from shad_abm.questions.setup import How, question
from shad_abm.river.river import River
from shad_abm.scenario.fit_file import FIT
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.request import RiverLike, prepare

ENSEMBLES = 4
# If the ensembles disagree after the first effort, they start again with the second.
EFFORTS = (Effort(settling=80, drawing=80), Effort(settling=240, drawing=160))
MOST_AHEAD = 100
_REPLAYS = 40
_ANY_FIRST_YEAR = 1500  # Every calendar year of a change lies within the longest run from here.
_STEPS = 10  # of the progress bar, for measuring the agent model and for each ensemble
_WORK_A_STEP = 2_000_000  # in agent-years


@question(without=("spawner_class",))
@spliced("observed", Observed)
def fit(
    river: RiverLike = None,
    *,
    observed: Observed,
    fix: Mapping[str, Any] | None = None,
    prior: Mapping[str, Any] | None = None,
    capacity_from: str = "counts",
    ahead: int = 5,
    hindcast: bool = False,
    how: How,
    **parameters: Any,
) -> Findings:
    """Fit the model to counts and ages, and forecast the counts. `docs/fitting.md` says how.

    Give the result, or its folder, as `fit=` to `run` or any study. Here `replicates` is how
    many of the fit's draws are checked in the agent model, and is 40 by default.

    Args:
        counts, ages: Tables, as files or DataFrames. Either alone will do.
        dam: The one dam to read from `counts`, or the dam of a table that names none.
        reading: How to read `counts`: any of `sheet`, `column`, `year` and `date_order`.
        role: What columns hold, by heading or number: `{"Jahr": "year", "ages:2": "count"}`.
        tagged: By dam, how many tagged fish passed, of those that came, and in what year:
            `{"holyoke": "9/18@1980"}`. A dam may have a list of them.
        tags: By dam, a tagging study's file, or a dict of its `file` and any of the arguments by
            which `shad_abm.tags` reads one, its `release_km` and its `stage`. Or a list of those.
        tags_option: Such arguments for all of the studies.
        run_estimate: By year, the run at the mouth and its standard error: `{2010: "9e5+-25%"}`.
        leave_out: Years, as `2006`, `"2005-2006"` or, for one dam, `"essex:2006"`.
        fix: Unknowns whose values you know: `{"upstream.essex": 0.5}`.
        prior: Unknowns for which you have a prior: `{"habitat_multiplier": "lognormal(1, 0.3)"}`.
        capacity_from: "counts" centres the river's capacity on its last counts, and lets it drift.
            "habitat" centres it on the river file and holds it still, as release 0.2.0 did.
        ahead: Years to forecast.
        hindcast: Also fit to each year's past alone, and score those forecasts.
        **parameters: The river as it was while it was observed. They centre the priors.
    """
    ahead = whole_in("ahead", ahead, (0, MOST_AHEAD))
    capacity_from = match("source of capacity", capacity_from, CAPACITY_FROM)
    if parameters.get("first_year") is not None:
        raise InputError(
            naming("{first_year}: a fit starts with its first observation."), remedy="Leave it out."
        )
    # The observations give the first year, and reading them needs the river and the species.
    request = prepare(river, how.scenario, parameters | {"first_year": _ANY_FIRST_YEAR})
    if request.settings.fit is not None:
        raise InputError("fit: a fit cannot start from another. Give it all the observations.")
    if request.settings.sea_temperature != "off":
        raise InputError(
            naming("{sea_temperature}: it projects the years to come, and a fit is of the past."),
            remedy="Leave it out here, and give it to the runs that start from the fit.",
        )
    inputs = gather(observed, request.river, request.settings)
    evidence = inputs.evidence
    job = how.start(request.at({"first_year": evidence.first_year}), _REPLAYS, fewest=1)
    study, own = job.study, _own(fix or {}, prior or {}, request.river)
    swims = bool(evidence.dams) and not isinstance(own.get("swim_multiplier"), float)
    fitted_dams = [id_ for ids in evidence.barriers.values() for id_ in ids]
    fitted_dams += [parts_of(n)[1] for n in own if n.startswith((PASSAGE, EVENTUAL, ON_TIME))]
    tagging, credited = credit(study, inputs.studies, swims, fitted_dams)
    evidence = without_dates_of_traps(study.river, study.settings, evidence)
    evidence = replace(evidence, tagging=tagging)
    grave = tuple(note for note in credited if note.gravity is Gravity.GRAVE)
    inputs = inputs._replace(evidence=evidence, notes=[*inputs.notes, *credited], cautions=grave)
    undated = {m.dam.id: m.result for m in inputs.studies if not (m.year or m.source)}
    origins = list(hindcasts.targets(evidence)) if hindcast else []
    if hindcast and not origins:
        raise InputError(
            f"hindcast: it needs {hindcasts.FEWEST_COUNTS} years of counts at one dam, and another "
            "count 1 or 5 years later. Give more years, or leave it out."
        )
    years = len(evidence.years) + max(ahead, *hindcasts.AHEAD)
    steps = (1 + ENSEMBLES) * _STEPS + 3 * len(origins)

    with job.saving("fit", (*FILES, FIT)) as keep:
        with progress_bar("Fitting", steps, how.progress) as advance:
            settings = with_values(study.settings, {"years": years})
            problem = pose(study.river, settings, evidence, own, _in_steps(advance), capacity_from)
            work = steps * _WORK_A_STEP
            with open_pool(job.how.workers, how.scheduler, work, problem.compile) as pool:
                scores = _converged(problem, study.seed, pool, advance)
                forecasts = []
                for rows in pool.map(
                    partial(hindcasts.forecasts_from, problem, origin, study.seed)
                    for origin in origins
                ):
                    forecasts += rows
                    advance(3)
        draws = Draws(problem, scores, ahead, np.random.default_rng(study.seed))
        again = replay(study.river, draws, study.replicates)
        results = Results(
            study=study,
            inputs=inputs,
            draws=draws,
            disagreement=problem.disagreement(scores),
            gap=gap(again),
            account=account_of(study.river, draws, again.reared),
            capacity_from=capacity_from,
            forecasts=pd.DataFrame(forecasts) if hindcast else None,
            fixed={n: value for n, value in own.items() if not isinstance(value, Distribution)},
        )
        findings = findings_of(results, _scenario_name(how, request.stated))
        asked = {"tables": inputs.sources, "ahead": ahead, "hindcast": hindcast}
        asked |= {"priors": {u.name: as_written(u.prior) for u in problem.unknowns}}
        asked |= {"fixed": results.fixed, "tagged": undated, "capacity_from": capacity_from}
        if len(undated) < len(inputs.studies):
            asked["tags"] = [each._asdict() for each in tagging.tallies]
        manifest = manifest_of("fit", study, [n for n in draws.parameters if "@" not in n], asked)
        findings.documents[FIT] = findings.fitted_river.text()
        keep(findings, manifest)
    for caution in findings.cautions:
        warn(caution)
    return findings


def _own(fix: Mapping[str, Any], prior: Mapping[str, Any], river: River) -> dict:
    fixed, priors = own_priors(fix, river), own_priors(prior, river)
    for name, value in fixed.items():
        if name in priors:
            raise InputError(f"{name} is both fixed and given a prior. Keep one.")
        if isinstance(value, Distribution):
            raise InputError(f"fix: {name} needs one number. Give {value} as a prior instead.")
    return fixed | priors


def _scenario_name(how: How, stated: Mapping[str, Any]) -> str | None:
    name = stated.get("scenario") if stated else how.scenario
    return name if isinstance(name, str) else None


def _in_steps(advance: Callable[[int], None]) -> Callable[[float], None]:
    done = 0.0

    def tell(share: float) -> None:
        nonlocal done
        before, done = done, done + share * _STEPS
        advance(round(done) - round(before))

    return tell


def _converged(
    problem: Problem, seed: int, pool: Pool, advance: Callable[[int], None]
) -> np.ndarray:
    """Each ensemble has its own seed, so the number of workers changes nothing."""
    for effort in EFFORTS:
        scores = []
        for drawn in pool.map(partial(problem.draw, effort, (seed, n)) for n in range(ENSEMBLES)):
            scores.append(drawn)
            advance(_STEPS)
        if (problem.disagreement(np.array(scores)) <= MOST_DISAGREEMENT).all():
            break
    return np.array(scores)
