"""Does a fit find values that are known? Rivers are drawn from the priors, and then fitted.

    python benchmarks/recovery.py --rivers 100 [--recruitment beverton_holt]

Each river's fish come from the agent model, not from the fit's reduced form. The river, the priors
and the sampler are those of `shad-abm fit`. To save time, the agent model is measured once for all
rivers, and each has one ensemble of chains where a fit has four.

The fit centres habitat on the counts, so no river can be drawn from that prior. The true habitat is
drawn about the river file's instead, and many of these rivers are far from full.
"""

import argparse
import time

import numpy as np
import pandas as pd

from shad_abm.fitting.cohorts import DRIFT_KEPT
from shad_abm.fitting.draws import Draws
from shad_abm.fitting.evidence import MOST_AGED_FISH, Evidence
from shad_abm.fitting.problem import pose
from shad_abm.fitting.unknowns import OF_COUNTING
from shad_abm.lifecycle.recruitment import autoregress, habitat_drift
from shad_abm.parameters.luck import replicate_key
from shad_abm.questions.fit.question import EFFORTS
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.request import prepare
from shad_abm.simulation.larval_index import live_through
from shad_abm.simulation.year import new_world

YEARS, AHEAD, AGED_YEARS, DAM = 20, 5, 3, "essex"
GIVEN = {"downstream": 0.9, "start_run": 100_000, "years": YEARS + AHEAD}
HABITAT_SD = 1.5


def evidence(counts, aged_fish):
    none = np.full(YEARS, np.nan)
    return Evidence(2001, {DAM: (DAM,)}, counts[:YEARS, None], none[:, None], aged_fish, none, none)


def observe(request, truth, rng, number):
    """Counts with the errors that a fit assumes, ages from the last years, and the true run."""
    river, sd = request.river, truth["habitat_drift_sd"]
    values = {name: value for name, value in truth.items() if name not in OF_COUNTING}
    settings = with_values(request.settings, values | {"habitat_drift_sd": 0.0})
    world = new_world(river, settings, replicate_key(1, number))
    before = np.exp(sd * rng.standard_normal(YEARS - 1).cumsum()[::-1])
    after = habitat_drift(rng.standard_normal((1, AHEAD)), np.array([sd]))[0]
    world.potential[:] *= np.concatenate([before, [1], after])[:, None]
    log = live_through(river, settings, world).log
    passed = log.fish_at_dams("passed")[:, river.layout.barrier_numbers[DAM]]
    kept = np.array([DRIFT_KEPT])
    lasting = autoregress(rng.standard_normal((1, passed.size)), kept, np.sqrt(1 - kept**2))[0]
    error = truth["count_drift_sd"] * lasting + truth["count_sd"] * rng.standard_t(4, passed.size)
    aged = np.zeros((YEARS, log.run.shape[2]))
    for year in range(YEARS - AGED_YEARS, YEARS):
        by_age = log.run[year].sum(axis=0)
        if by_age.sum() > MOST_AGED_FISH:
            aged[year] = rng.multinomial(MOST_AGED_FISH, by_age / by_age.sum())
    return rng.poisson(passed * np.exp(error)).astype(float), aged, log.spawners


def ranks(request, problem, number):
    """For each quantity, the share of the fit's draws that lie below the truth."""
    rng = np.random.default_rng([1, number])
    truth = {u.name: float(u.value(rng.standard_normal())) for u in problem.unknowns}
    truth["habitat_multiplier"] = rng.lognormal(0, HABITAT_SD)
    counts, aged, run = observe(request, truth, rng, number)
    problem = problem.given(evidence(counts, aged))
    draws = Draws(problem, problem.draw(EFFORTS[0], (1, number)), AHEAD, rng)
    found = {name: np.mean(draws.values[name] < value) for name, value in truth.items()}
    found["run in the last year"] = np.mean(draws.past.run[:, YEARS - 1].sum(1) < run[YEARS - 1])
    for ahead in (1, AHEAD):
        year = YEARS + ahead - 1
        found[f"count {ahead} ahead"] = np.mean(draws.counts[0, :, year] < counts[year])
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rivers", type=int, default=100)
    parser.add_argument("--out", metavar="FILE", help="Keep each river's ranks, as it is done.")
    parser.add_argument("--recruitment", default="cap")
    given, start = parser.parse_args(), time.process_time()
    request = prepare("merrimack", None, GIVEN | {"recruitment": given.recruitment})
    like = evidence(np.ones(YEARS), np.ones((YEARS, len(request.settings.maturity))))
    posed, rows = pose(request.river, request.settings, like, {}), []
    for number in range(given.rivers):
        rows.append(ranks(request, posed, number))
        if given.out:
            pd.DataFrame(rows).to_csv(given.out, index=False)
    away = (pd.DataFrame(rows) - 0.5).abs()
    held = pd.DataFrame({f"{p}% held": (away <= p / 200).mean() for p in (50, 80, 95)})
    print(f"{given.rivers} rivers, in {time.process_time() - start:.0f} s of CPU")
    print(held.round(2).to_string(), held.mean().round(3).to_string(), sep="\n")
