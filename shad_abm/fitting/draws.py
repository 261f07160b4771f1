"""What the posterior's draws imply: fish and counts in past and coming years, and later runs."""

from dataclasses import replace

import numpy as np

from shad_abm.fitting.density import Past
from shad_abm.fitting.problem import Problem
from shad_abm.fitting.tagging import EVENTUAL, ON_TIME, PASSAGE, as_parameters, parts_of
from shad_abm.fitting.unknowns import OF_COUNTING
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.posterior import Posterior, with_values
from shad_abm.scenario.settings import Change, Settings

_COUNTS_A_DRAW = 4
_OF_TIMING = (EVENTUAL, ON_TIME)


class Draws:
    """Histories of the run, each carried `ahead` years past the evidence with luck of its own.

    Attributes:
        values: Each unknown's draws.
        parameters: The same as settings of the model, without those that describe the counts.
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
        self.parameters = self._as_parameters(self.past)
        self.passed = self.density.passed(self.past)
        counts = []
        errors = self.density.errors(self.past, self.passed)
        for fish, (_, lasting, spread) in zip(self.passed, errors, strict=True):
            noise = np.sqrt(spread) * rng.standard_t(4, (_COUNTS_A_DRAW, *fish.shape))
            logs = np.concatenate(np.log1p(fish) + lasting + noise)
            counts.append(np.expm1(np.clip(logs, 0, 100)))
        self.counts = np.array(counts)

    def _as_parameters(self, past: Past) -> dict[str, np.ndarray]:
        # A drawn share and a fixed one may together give a dam's passage in time.
        timed = {name.partition(".")[2] for name in self.values if name.startswith(_OF_TIMING)}
        tied = [kind + dam for dam in sorted(timed) for kind in _OF_TIMING]
        names = [name for name in (*self.values, *tied) if name not in OF_COUNTING]
        return as_parameters({name: past.guess.values[name] for name in names})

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
        values, drawn = past.guess.values, self._as_parameters(past)
        names = tuple(name for name in drawn if name != "start_run" and "@" not in name)
        # The agent model draws the rest of the last cohort's strength afresh each year.
        score = past.strength[:, -1] * values["recruitment_sd"] / past.guess.sd
        columns = [*(drawn[name] for name in names), score, past.cohorts.reshape(len(score), -1)]
        # In this order, the luck that picks a draw is a control variate for the run.
        order = np.argsort(values["productivity_multiplier"] * values["habitat_multiplier"])
        posterior = replace(about, names=names).holding(np.column_stack(columns)[order])

        medians = {name: float(f"{np.median(v):.3g}") for name, v in self.parameters.items()}
        medians.pop("start_run", None)
        fitted, done = self.problem.form.settings, self.density.years
        settings = with_values(fitted, medians | {"fit": posterior, "years": done + 1})
        settings = with_values(settings, self._to_come(fitted.calendar(done + 1)))
        later = tuple(Change(y - done, values) for y, values in settings.changes if y > done + 1)
        # A change ends the draws of the dam as it was, and a study of the new one begins others.
        for change in [each for each in settings.changes if each.year <= done + 1]:
            settings = periods(river, with_values(settings, {"changes": (change,)}))[-1][1]
            suffix = f"@{fitted.calendar(change.year)}"
            for name in (name for name in drawn if name.endswith(suffix)):
                assert settings.fit is not None
                fit = settings.fit.adding(name.removesuffix(suffix), drawn[name][order])
                settings = with_values(settings, {"fit": fit})
        return with_values(
            settings,
            {"changes": later, "years": years, "start_run": None}
            | {"first_year": fitted.first_year + done},
        )

    def _to_come(self, year: int) -> dict[str, str]:
        """A dam that was studied after a change later than this year has a distribution.

        The counts knew nothing of it, so its draws are independent of the others. Its two shares
        of passage get one worth in fish, which keeps the first below the second at every rank.
        """
        later = {n: v for n, v in self.parameters.items() if (parts_of(n)[2] or 0) > year}
        worth = {n: v.mean() * (1 - v.mean()) / v.var() - 1 for n, v in later.items() if v.var()}
        found = {}
        for name in worth:
            fish = worth.get(name.replace(PASSAGE, EVENTUAL), worth[name])
            share = later[name].mean()
            found[name] = f"beta({share * fish:.6g}, {(1 - share) * fish:.6g})"
        return found
