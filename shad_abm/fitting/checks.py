"""Can the fit be trusted? Whether the agent model agrees with it, and it with the evidence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from shad_abm.common.plain import fish, listed, percent
from shad_abm.fitting.draws import Draws
from shad_abm.fitting.evidence import Evidence
from shad_abm.fitting.fishways import real_flows, without_limits
from shad_abm.fitting.unknowns import OF_COUNTING, inside
from shad_abm.parameters.luck import draw_yearly, replicate_key
from shad_abm.parameters.values import mean_of, quantiles
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.water import DRAWN
from shad_abm.simulation.history import History, ratio
from shad_abm.simulation.larval_index import live_through
from shad_abm.simulation.year import new_world

MOST_GAP = 0.15  # between the agent model and the reduced form
# A flood may pass next to none of the run, and the ratio of two such counts means nothing.
_FEW_IN_A_FLOOD = 0.02
_FAR_SCORE = 2.5
_MOST_COUNT_ERROR = 1.2
_MOST_COUNT_RATIO = 3.0
_MOST_AGES_APART = 0.12
_MOST_DAYS_APART = 10.0


class Reared(NamedTuple):
    """What is kept of one draw's years. Its agents would take too much memory."""

    log: History
    egg_survival: np.ndarray


class Replay(NamedTuple):
    """Fish are by place, draw and year. The places are the mouth, and then each count's."""

    reared: list[Reared]
    agents: np.ndarray
    reduced: np.ndarray
    on_own_flows: np.ndarray  # by year


def at_counts(river: River, evidence: Evidence, log: History, tally: str = "") -> np.ndarray:
    """What the counters would see of the model's fish, or else a tally, by count and year."""
    fish, numbers = (
        log.fish_at_dams(tally) if tally else log.counted(),
        river.layout.barrier_numbers,
    )
    sums = [
        fish[:, [numbers[id_] for id_ in ids]].sum(axis=1) for ids in evidence.barriers.values()
    ]
    return np.reshape(sums, (len(sums), len(fish)))


def replay(river: River, draws: Draws, replicates: int, limits: bool = True) -> Replay:
    """Run draws through the fitted years in the agent model, each with its own luck."""
    density, settings = draws.density, draws.problem.form.settings
    settings = settings if limits else without_limits(settings)
    flow_rows = real_flows(river, settings, density.years)
    rows = np.linspace(0, len(draws.scores) - 1, replicates).astype(int)
    past, years = density.past(draws.scores[rows]), density.years
    boost = past.strength[:, density.ages :] * past.guess.sd[:, None]
    boost = np.exp(boost - past.guess.sd[:, None] ** 2 / 2)
    reared, found = [], []
    for draw, row in enumerate(rows):
        values = {n: float(v[row]) for n, v in draws.parameters.items()}
        values |= {"years": years, "recruitment_sd": 0.0, "habitat_drift_sd": 0.0}
        drawn = with_values(settings, values)
        world = new_world(river, drawn, key := replicate_key(0, draw), flow_rows)
        world.cohorts[:], now = past.first_cohorts[draw], world.conditions
        world.potential[:] *= past.habitat[draw, :, None]
        at_sea = now.marine_survival.copy()
        for year, then in periods(river, drawn):
            later = slice(year - 1, None)
            usual = mean_of(then.egg_survival) * then.productivity_multiplier
            now.egg_survival[later] = usual * boost[draw, later]
            seas = np.log(np.maximum(quantiles(then.marine_survival), 1e-9))
            fitted = np.exp(seas.mean() + seas.std() * draws.scores[row, density.seas])
            own = draw_yearly(then.marine_survival, key, "marine_survival", years)
            now.marine_survival[later] = (at_sea * (fitted / np.maximum(own, 1e-9)))[later]
        now.survival_by_age[:] = drawn.survival_by_age(now.marine_survival)
        reared.append(Reared(world.log, now.egg_survival))
        live_through(river, drawn, world)
        found.append([world.log.spawners, *at_counts(river, density.evidence, world.log)])
    reduced = np.array([past.run.sum(axis=2), *density.passed(past)])
    return Replay(reared, np.array(found).transpose(1, 0, 2), reduced, flow_rows != DRAWN)


def cost_of_limits(river: River, draws: Draws, dams: Sequence[str], replicates: int) -> np.ndarray:
    """By fitted year, the most by which daily limits change the count at any of these dams.

    A year with no count cannot have misled the fit, so it has 0.
    """
    numbers = [river.layout.barrier_numbers[id_] for id_ in dams]
    shares = []
    for limits in (True, False):
        logs = [each.log for each in replay(river, draws, replicates, limits).reared]
        of_the_run = [ratio(log.counted()[:, numbers], log.spawners[:, None]) for log in logs]
        shares.append(np.mean(of_the_run, axis=0))
    evidence, (limited, free) = draws.density.evidence, shares
    seen = np.isfinite(evidence.counts).any(axis=1) | (not evidence.dams)
    return ratio(abs(limited - free), np.maximum(limited, free)).max(axis=1) * seen


def gap(again: Replay) -> float:
    """How far apart the two are in a usual year, at the mouth and the first count, as a share."""
    few = np.where(again.on_own_flows, 1 + _FEW_IN_A_FLOOD * again.reduced[0], 1)
    shares = (again.agents[:2] + few) / (again.reduced[:2] + few)
    return float(np.expm1(abs(np.log(shares.mean(axis=1))).mean(axis=1).max()))


def misfits(draws: Draws, names: dict[str, str]) -> Iterator[str]:
    """What the model cannot produce, in words. `names` are the counted dams'."""
    evidence, years = draws.problem.evidence, draws.density.years
    for dam, counts, passed in zip(evidence.dams, evidence.counts.T, draws.passed, strict=True):
        seen, usual = np.isfinite(counts), np.median(passed[:, :years], axis=0)
        errors = np.log1p(counts[seen]) - np.log1p(usual[seen])
        if abs(np.median(errors)) > np.log(_MOST_COUNT_RATIO):
            yield (
                f"the counts at {names[dam]}: they are about {fish(np.median(counts[seen]))} a "
                f"year, where it passes {fish(np.median(usual[seen]))}"
            )
        elif np.sqrt(np.mean(errors**2)) > _MOST_COUNT_ERROR and _scatter(draws) > 1:
            yield f"the swings in the counts at {names[dam]}, and puts them down to counting error"
    if evidence.has_ages:
        sample = draws.density.aged_fish.sum(axis=0)
        apart = abs(sample / sample.sum() - draws.age_shares().mean(axis=0)).sum() / 2
        if apart > _MOST_AGES_APART + sample.sum() ** -0.5:
            yield f"the ages: {percent(apart)} of its fish would have to be of another age"
    for dam, days, usual in zip(evidence.dams, evidence.mean_day.T, draws.mean_days(), strict=True):
        if (seen := np.isfinite(days)).any():
            late = float(np.mean(np.median(usual[:, seen], axis=0) - days[seen]))
            if abs(late) > _MOST_DAYS_APART * (1 + 1 / seen.sum()):
                when = "late" if late > 0 else "early"
                yield f"the dates at {names[dam]}: its fish pass {abs(late):.0f} days too {when}"
    run = np.median(draws.past.run[:, :years].sum(axis=2), axis=0)
    for row in np.flatnonzero(abs(np.log((run + 1) / evidence.run)) > 3 * evidence.run_sd):
        yield f"the estimate of the run in {draws.years[row]}: it has {fish(run[row])} fish"
    strained = [
        inside(unknown.label)
        for unknown, score in zip(draws.problem.unknowns, draws.scores.T, strict=False)
        if abs(np.median(score)) > _FAR_SCORE and unknown.name not in OF_COUNTING
    ]
    if strained:
        yield f"these data without values that the priors all but rule out, for {listed(strained)}"


def _scatter(draws: Draws) -> float:
    values = draws.past.guess.values
    return float(np.median(np.hypot(*(values[name] for name in OF_COUNTING))))
