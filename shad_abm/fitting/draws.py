"""What the posterior's draws imply: fish and counts in past and coming years, and later runs."""

from dataclasses import replace

import numpy as np

from shad_abm.fitting.density import Past
from shad_abm.fitting.problem import Problem
from shad_abm.fitting.unknowns import OF_COUNTING
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.posterior import Posterior, with_values
from shad_abm.scenario.settings import Change, Settings

_COUNTS_A_DRAW = 4


class Draws:
    """Histories of the run, each carried `ahead` years past the evidence with luck of its own.

    Attributes:
        values: Each unknown's draws.
        passed: The model's fish, by count, draw and year.
        counts: What might be counted, by count, draw and year, with several for each draw.
    """

    def __init__(
        self, problem: Problem, scores: np.ndarray, ahead: int, rng: np.random.Generator
    ) -> None:
        self.problem, self.density = problem, problem.density()
        self.scores = scores = scores.reshape(-1, self.density.size)
        self.years = problem.evidence.first_year + np.arange(self.density.years + ahead)
        luck = rng.standard_normal((2 + self.density.drifts, len(scores), ahead))
        self.past: Past = self.density.past(scores, luck)
        self.values = {u.name: self.past.guess.values[u.name] for u in problem.unknowns}
        self.passed = self.density.passed(self.past)
        counts = []
        errors = self.density.errors(self.past, self.passed)
        for fish, (_, lasting, spread) in zip(self.passed, errors, strict=True):
            noise = np.sqrt(spread) * rng.standard_t(4, (_COUNTS_A_DRAW, *fish.shape))
            logs = np.concatenate(np.log1p(fish) + lasting + noise)
            counts.append(np.expm1(np.clip(logs, 0, 100)))
        self.counts = np.array(counts)

    def age_shares(self) -> np.ndarray:
        """By draw and age, over the sampled years; with no sample, over all that were fitted."""
        weights = self.density.aged_fish.sum(axis=1)
        weights = weights if weights.any() else np.ones_like(weights)
        run = self.past.run[:, : weights.size] + 1e-300
        return np.average(run / run.sum(axis=2, keepdims=True), axis=1, weights=weights)

    def mean_days(self) -> np.ndarray:
        """The usual day of passing, by count, draw and fitted year."""
        period = self.problem.form.setting.period[: self.density.years]
        return self.past.guess.ascent.mean_day[:, period].transpose(2, 0, 1)

    def settings_after(self, river: River, about: Posterior, most: int, years: int) -> Settings:
        """What a run of `years` years starts from, with at most so many draws.

        Args:
            about: Gives the posterior's words.
        """
        past = self.density.past(self.scores[:: -(-len(self.scores) // most)])
        names = tuple(name for name in self.values if name not in ("start_run", *OF_COUNTING))
        values = past.guess.values
        # The agent model draws the rest of the last cohort's strength afresh each year.
        score = past.strength[:, -1] * values["recruitment_sd"] / past.guess.sd
        columns = [*(values[name] for name in names), score, past.cohorts.reshape(len(score), -1)]
        # In this order, the luck that picks a draw is a control variate for the run.
        order = np.argsort(values["productivity_multiplier"] * values["habitat_multiplier"])
        posterior = replace(about, names=names).holding(np.column_stack(columns)[order])

        medians = {name: float(f"{np.median(self.values[name]):.3g}") for name in names}
        fitted, done = self.problem.form.settings, self.density.years
        settings = with_values(fitted, medians | {"fit": posterior, "years": done + 1})
        later = tuple(Change(y - done, values) for y, values in fitted.changes if y > done + 1)
        return with_values(
            periods(river, settings)[-1][1],
            {"changes": later, "years": years, "start_run": None}
            | {"first_year": fitted.first_year + done},
        )
