"""Setting a fit up: from settings, evidence and priors to a density, and from that to draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.fitting.density import Density
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.probes import ReducedForm, reduce
from shad_abm.fitting.sampler import Ensemble, disagreement
from shad_abm.fitting.unknowns import (
    LABELS,
    OF_COUNTING,
    PASSAGE,
    Unknown,
    label_of,
    start_prior,
    usual_priors,
)
from shad_abm.parameters.values import Distribution
from shad_abm.river.river import River
from shad_abm.scenario.layers import replaced_in
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.settings import Settings

MOST_DISAGREEMENT = 1.05
_SETTLING_YEARS = 100
_THINNING = 8  # Sweeps that are closer than this add little.


class Effort(NamedTuple):
    """Sweeps of each ensemble."""

    settling: int
    drawing: int


@dataclass(frozen=True)
class Problem:
    """All that a worker needs to draw from the posterior."""

    form: ReducedForm
    unknowns: tuple[Unknown, ...]
    fixed: dict[str, float]
    evidence: Evidence
    start_from_evidence: bool  # whether the prior of `start_run` is centred on the first counts

    def density(self) -> Density:
        return Density(self.form, self.unknowns, self.fixed, self.evidence)

    def given(self, evidence: Evidence) -> "Problem":
        """The same river and priors, with other evidence from the same dams."""
        problem = replace(self, evidence=evidence)
        if not self.start_from_evidence:
            return problem
        start = Unknown("start_run", LABELS["start_run"], start_prior(_first_run(problem)))
        others = (unknown for unknown in self.unknowns if unknown.name != start.name)
        return replace(problem, unknowns=(start, *others))

    def draw(self, effort: Effort, seed: tuple[int, ...]) -> np.ndarray:
        """One ensemble's standard scores, by sweep, walker and coordinate."""
        # With more threads the last bit of a sum could differ, and then the whole chain.
        with threadpool_limits(1):
            ensemble = Ensemble(self.density(), np.random.default_rng(seed))
            ensemble.settle(effort.settling)
            return ensemble.draw(effort.drawing)[::-_THINNING][::-1]

    def compile(self) -> None:
        """Have the kernels ready on disk, for workers to load."""
        density = self.density()
        density.at(0, np.zeros((1, density.size)))

    def disagreement(self, draws: np.ndarray) -> np.ndarray:
        """R-hat of each unknown, from several ensembles' draws."""
        return disagreement(draws[..., : len(self.unknowns)])


def pose(
    river: River,
    settings: Settings,
    evidence: Evidence,
    own: Mapping[str, Distribution | float],
    advance: Callable[[float], None] = lambda _: None,
) -> Problem:
    """Choose the unknowns and measure the agent model, for `settings.years` years.

    Args:
        own: The user's priors, and the values that the user has fixed.
    """
    priors = usual_priors(river, settings, evidence)
    if evidence.has_numbers or settings.start_run:
        start = settings.start_run or 1.0
        priors = {"start_run": start_prior(start) if evidence.has_numbers else start} | priors
    if not evidence.dams and (idle := set(own) & set(OF_COUNTING)):
        raise InputError(f"{min(idle)} describes counts, and there are none. Leave it out.")
    priors |= own
    unknowns = tuple(
        Unknown(name, label_of(name, river) + _until_changed(settings, name), prior)
        for name, prior in priors.items()
        if isinstance(prior, Distribution)
    )
    given = {name: value for name, value in priors.items() if not isinstance(value, Distribution)}
    settings = with_values(settings, {n: v for n, v in given.items() if n not in OF_COUNTING})
    usual = [name for name in LABELS if name not in (*priors, *OF_COUNTING, "postspawn_survival")]
    fixed = {name: getattr(settings, name) or 0.0 for name in usual} | given
    for name in priors:
        if name.startswith(PASSAGE) and name.removeprefix(PASSAGE) in settings.remove:
            raise InputError(
                f"{label_of(name, river)} cannot be fitted, because that dam is removed.",
                remedy=Phrase(
                    "Put it back, or remove it from a later year with {}.", Setting("changes")
                ),
            )
    counted = [evidence.barriers[dam] for dam in evidence.dams]
    form = reduce(river, settings, unknowns, counted, advance)
    from_evidence = evidence.has_numbers and not settings.start_run and "start_run" not in own
    problem = Problem(form, unknowns, fixed, evidence, from_evidence).given(evidence)
    if "start_run" not in priors:
        problem = replace(problem, fixed=fixed | {"start_run": _settled_run(problem)})
    return problem


def _until_changed(settings: Settings, name: str) -> str:
    year = replaced_in(settings, name) if name.startswith(PASSAGE) else None
    return f" before {settings.calendar(year)}" if year else ""


def _first_run(problem: Problem) -> float:
    """A rough guess from the first three years seen, with every unknown at its prior's median."""
    evidence, density = problem.evidence, problem.density()
    runs = evidence.run[np.isfinite(evidence.run)]
    if evidence.dams:
        shares = density.guess(np.zeros((1, density.size))).ascent.passed[0, 0]
        by_dam = (evidence.counts + 1) / np.maximum(shares, 1e-3)
        runs = next((dam[np.isfinite(dam)] for dam in by_dam.T if np.isfinite(dam).any()), runs)
    return float(np.median(runs[:3])) if runs.size else 1.0


def _settled_run(problem: Problem) -> float:
    """Ages alone say nothing of numbers, so the run starts where the river would hold it."""
    setting = problem.form.setting
    years = len(problem.evidence.years) + _SETTLING_YEARS
    form = replace(problem.form, setting=setting._replace(period=np.zeros(years, np.int64)))
    density = replace(problem, form=form, fixed=problem.fixed | {"start_run": 1e4}).density()
    past = density.past(np.zeros((1, density.size)), np.zeros((2, 1, _SETTLING_YEARS)))
    return max(float(f"{past.run[0, -1].sum():.3g}"), 1e3)
