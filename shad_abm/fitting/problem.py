"""Setting a fit up: from settings, evidence and priors to a density, and from that to draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import listed
from shad_abm.fitting.capacity import CENTRING_COUNTS, holding
from shad_abm.fitting.density import Density
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.fishways import check_no_triggers
from shad_abm.fitting.probes import MULTIPLIERS, ReducedForm, reduce, unreached_units
from shad_abm.fitting.sampler import Ensemble, disagreement
from shad_abm.fitting.tagging import EVENTUAL, OF_A_DAM, ON_TIME, as_parameters, parts_of
from shad_abm.fitting.unknowns import (
    LABELS,
    OF_COUNTING,
    PASSAGE,
    Unknown,
    habitat_prior,
    label_of,
    start_prior,
    unreached_prior,
    usual_priors,
)
from shad_abm.parameters.values import Distribution
from shad_abm.river.river import River
from shad_abm.scenario.layers import replaced_in
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.relative import parted
from shad_abm.scenario.settings import Settings

MOST_DISAGREEMENT = 1.05
_SETTLING_YEARS = 100
_OPENED = 0.01  # Unreached habitat has been opened once this share of the eggs is laid there.
_UNREACHED = "unreached_habitat_multiplier"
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
    capacity_from_counts: bool  # whether that of `habitat_multiplier` is centred on the last ones

    def density(self) -> Density:
        return Density(self.form, self.unknowns, self.fixed, self.evidence)

    def given(self, evidence: Evidence) -> "Problem":
        """The same river and priors, with other evidence from the same dams."""
        problem = replace(self, evidence=evidence, form=self.form.knowing(len(evidence.years)))
        priors = {}
        if self.start_from_evidence:
            priors["start_run"] = start_prior(_first_run(problem))
        if self.capacity_from_counts:
            priors["habitat_multiplier"] = habitat_prior(_habitat_holding_the_run(problem))
        unknowns = (
            Unknown(u.name, u.label, priors[u.name]) if u.name in priors else u
            for u in self.unknowns
        )
        return replace(problem, unknowns=tuple(unknowns))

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
    capacity_from: str = "counts",
) -> Problem:
    """Choose the unknowns and measure the agent model, for `settings.years` years.

    Args:
        own: The user's priors, and the values that the user has fixed.
    """
    from_counts = capacity_from == "counts"
    check_no_triggers(settings)
    priors = usual_priors(river, settings, evidence, from_counts)
    _check_own(own, priors)
    studied = evidence.tagging.held() | {n: v for n, v in own.items() if isinstance(v, float)}
    # A dam's first passage rate is always an axis of the quick form, or else fixed.
    held = {n: studied[n] for n in evidence.tagging.priors if "@" in n or not n.startswith(PASSAGE)}
    settings = with_values(settings, {**evidence.tagging.settings, **as_parameters(held)})
    # What the user says of habitat is said of all of it, and a value that is known does not drift.
    centred = from_counts and evidence.has_numbers and "habitat_multiplier" not in own
    centred &= settings.habitat_multiplier > 0
    if isinstance(own.get("habitat_multiplier"), float):
        priors.pop("habitat_drift_sd", None)
    if centred or (from_counts and _UNREACHED in own):
        fitted = [n for n, p in (priors | dict(own)).items() if isinstance(p, Distribution)]
        known = {n: v for n, v in own.items() if n not in (*fitted, *OF_COUNTING, *held)}
        units = {*unreached_units(river, with_values(settings, known), fitted)}
        if units := units | {*settings.unreached_units}:
            priors[_UNREACHED] = unreached_prior(settings)
            in_order = tuple(id_ for id_ in river.units if id_ in units)
            settings = with_values(settings, {"unreached_units": in_order})
    if _UNREACHED in own and not settings.unreached_units:
        raise InputError(
            f"{_UNREACHED}: this fit has no unreached habitat.", remedy="Leave it out."
        )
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
    stated = {n: v for n, v in given.items() if n not in (*OF_COUNTING, *held)}
    settings = with_values(settings, stated)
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
    form = reduce(river, settings, unknowns, counted, advance, held, len(evidence.years))
    from_evidence = evidence.has_numbers and not settings.start_run and "start_run" not in own
    problem = Problem(form, unknowns, fixed, evidence, from_evidence, centred).given(evidence)
    if "start_run" not in priors:
        problem = replace(problem, fixed=fixed | {"start_run": _settled_run(problem)})
    return problem


def _check_own(own: Mapping[str, object], usual: Mapping[str, object]) -> None:
    """Of a dam's rates, only its first passage can be an unknown without a study."""
    for name in own.keys() - usual.keys():
        first_passage = name.startswith(PASSAGE) and "@" not in name
        if name.startswith(OF_A_DAM) and (
            not first_passage or EVENTUAL + parts_of(name)[1] in usual
        ):
            dams = listed(each for each in usual if each.startswith(OF_A_DAM)) or "none"
            raise InputError(
                f"{name} is not among this fit's unknowns. Those of its dams are {dams}.",
                remedy="Name one of those, or give the value as an ordinary setting.",
            )


def _until_changed(settings: Settings, name: str) -> str:
    if not name.startswith((*OF_A_DAM, *MULTIPLIERS)):
        return ""
    label, since = name.replace(ON_TIME, PASSAGE).partition("@")[0], parts_of(name)[2]
    later = tuple(each for each in settings.changes if settings.calendar(each.year) > (since or 0))
    year = replaced_in(with_values(settings, {"changes": later}), label)
    if name == _UNREACHED:  # A relative change of habitat moves it too.
        moved = [y for y, then in later if "habitat_multiplier" in parted(Settings, then)[1]]
        year = min(filter(None, [year, *moved]), default=None)
    return f"{',' * (name in MULTIPLIERS)} before {settings.calendar(year)}" if year else ""


def _first_run(problem: Problem) -> float:
    """A rough guess from the first three years seen, with every unknown at its prior's median."""
    evidence, density = problem.evidence, problem.density()
    runs = evidence.run[np.isfinite(evidence.run)]
    if evidence.dams:
        shares = density.guess(np.zeros((1, density.size))).ascent.passed[0, 0]
        by_dam = (evidence.counts + 1) / np.maximum(shares, 1e-3)
        runs = next((dam[np.isfinite(dam)] for dam in by_dam.T if np.isfinite(dam).any()), runs)
    return float(np.median(runs[:3])) if runs.size else 1.0


def _habitat_holding_the_run(problem: Problem) -> float:
    """The multiplier at which the river would just keep up its last few runs.

    Every other unknown is at its prior's median, or at what tagged fish showed. Runs that came
    after unreached habitat was opened say nothing of the rest, so they are passed over.
    """
    evidence, density, setting = problem.evidence, problem.density(), problem.form.setting
    scores = np.zeros((1, density.size))
    tagged = evidence.tagging.means()
    for i, unknown in enumerate(problem.unknowns):
        if unknown.name in tagged:
            scores[0, i] = np.clip(unknown.score(np.array(tagged[unknown.name])), -3, 3)
    guess, period = density.guess(scores), setting.period[: density.years]
    runs = np.log(evidence.run)
    if evidence.dams:
        by_dam = np.log((evidence.counts + 1) / np.maximum(guess.ascent.passed[0, period], 1e-3))
        counted = next((dam for dam in by_dam.T if np.isfinite(dam).any()), runs)
        both = np.isfinite(runs - counted)
        runs = counted + ((runs - counted)[both].mean() if both.any() else 0)
    eggs = guess.ascent.eggs[0]
    opened = (eggs @ setting.unreached > _OPENED * eggs.sum(axis=1))[period]
    years = np.flatnonzero(np.isfinite(runs))
    years = (years[~opened[years]] if not opened[years].all() else years)[-CENTRING_COUNTS:]
    if not years.size:
        return problem.form.settings.habitat_multiplier
    habitat = guess.stock.habitat.copy()
    habitat[..., 0] = 1.0
    middle = int(np.median(years))
    boost = float(np.exp(density.usual_boost(guess, middle + 1)[0, middle]))
    stock, run = guess.stock._replace(habitat=habitat), float(np.exp(runs[years].mean()))
    found = holding(run, setting, stock, problem.form.usual_period[middle], boost)
    return problem.form.settings.habitat_multiplier if found is None else found


def _settled_run(problem: Problem) -> float:
    """Ages alone say nothing of numbers, so the run starts where the river would hold it."""
    setting = problem.form.setting
    years = len(problem.evidence.years) + _SETTLING_YEARS
    form = replace(problem.form, setting=setting._replace(period=np.zeros(years, np.int64)))
    density = replace(problem, form=form, fixed=problem.fixed | {"start_run": 1e4}).density()
    past = density.past(np.zeros((1, density.size)), np.zeros((2, 1, _SETTLING_YEARS)))
    return max(float(f"{past.run[0, -1].sum():.3g}"), 1e3)
