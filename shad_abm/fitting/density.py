"""The posterior's density: a history of the run, and how well it agrees with the evidence.

A history's coordinates are the unknowns, the strength of each cohort, each year's luck at sea, and
the steps by which capacity drifted. In view 0 all are standard scores, so a change in productivity
changes every later run. In view 1 the cohorts are numbers of fish as the first count would see
them, so the same change leaves the runs as they are, and alters only how lucky each cohort must
have been. Past capacities are then levels too, and not steps.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shad_abm.fitting.capacity import Walk
from shad_abm.fitting.cohorts import (
    Luck,
    Stock,
    follow_errors,
    live_reduced,
    steady_cohorts,
)
from shad_abm.fitting.evidence import MOST_AGED_FISH, Evidence
from shad_abm.fitting.probes import Ascent, ReducedForm
from shad_abm.fitting.sampler import Walkers
from shad_abm.fitting.unknowns import SCORES, Unknown
from shad_abm.lifecycle.adjustments import shifted_maturity
from shad_abm.lifecycle.ocean import IMMATURE
from shad_abm.lifecycle.recruitment import autoregress, habitat_drift, surprises_of

_MISREAD = 0.002  # the share of aged fish that is given each age by mistake
_LEAST_DATE_SD_DAYS = 4.0
_BLOCK_YEARS = 8
_SHIFTS_YEARS = np.arange(-20, 20.01, 0.02)
_TINY = 1e-12
_HOPELESS = -1e12
_HABITATS = ("habitat_multiplier", "unreached_habitat_multiplier")
_DRIFT = "habitat_drift_sd"


class Guess(NamedTuple):
    """What follows from the unknowns alone, by walker."""

    values: dict[str, np.ndarray]
    ascent: Ascent
    stock: Stock
    steady: np.ndarray  # the cohorts that one recruit a year would give
    seen: np.ndarray  # the log of the share of the run that the first count sees
    per_recruit: np.ndarray  # the log of the fish that it sees of one recruit
    sd: np.ndarray  # of log recruits, from all causes
    kept: np.ndarray  # their autocorrelation

    @property
    def fresh(self) -> np.ndarray:
        """The weight of a year's own surprise, at which the series keeps a variance of 1."""
        return np.sqrt(1 - self.kept**2)


class Past(NamedTuple):
    """One history of the run for each walker."""

    guess: Guess
    first_cohorts: np.ndarray
    cohorts: np.ndarray  # in the spring after the last year
    run: np.ndarray  # walker, year, age
    strength: np.ndarray  # walker, cohort: standard scores, from the oldest of the first run
    recruits: np.ndarray  # walker, year: logs
    at_sea: np.ndarray  # walker, year: what multiplied survival
    habitat: np.ndarray  # walker, year: what multiplied capacity


class Density:
    """The sampler's Target. `fixed` holds the values that are not among the unknowns."""

    def __init__(
        self,
        form: ReducedForm,
        unknowns: Sequence[Unknown],
        fixed: Mapping[str, float],
        evidence: Evidence,
    ) -> None:
        self.form, self.unknowns, self.fixed, self.evidence = form, unknowns, fixed, evidence
        self.years, self.ages = evidence.aged_fish.shape
        first = len(unknowns)
        self.cohorts = slice(first, first + self.ages + self.years)
        self.seas = slice(self.cohorts.stop, self.cohorts.stop + self.years)
        self.drifts = bool(fixed.get(_DRIFT, True))
        self._walk = Walk(self.years if self.drifts else 1)
        self.size = self.seas.stop + self._walk.steps
        self._steps = slice(self.seas.stop, self.size)
        self._recruits = slice(first + self.ages, self.cohorts.stop)
        self._start = next((i for i, u in enumerate(unknowns) if u.name == "start_run"), None)
        shift = fixed.get("maturity_shift_years")
        shifts = _SHIFTS_YEARS if shift is None else np.array([shift])
        self._maturity = np.array([shifted_maturity(form.settings.maturity, s) for s in shifts])
        self._last: tuple[np.ndarray, Guess] | None = None
        sizes = evidence.aged_fish.sum(axis=1, keepdims=True)
        self._aged_years = np.flatnonzero(sizes)
        self.aged_fish = evidence.aged_fish / np.maximum(sizes / MOST_AGED_FISH, 1)

    def blocks(self) -> list[tuple[int, np.ndarray]]:
        unknowns, everything = np.arange(len(self.unknowns)), np.arange(self.size)
        cohorts, seas = everything[self.cohorts], everything[self.seas]
        parts = max(1, round(self.years / _BLOCK_YEARS))
        # A cohort is counted some years after it is born, beside that year's luck at sea.
        spans = zip(np.array_split(cohorts, parts), np.array_split(seas, parts), strict=True)
        years = [np.concatenate(span) for span in spans]
        few = np.array_split(unknowns, -(-unknowns.size // 4)) if unknowns.size else []
        drift = []
        if self._walk.steps:  # All of the past is measured from the last year's habitat.
            tied = unknowns[[u.name in (*_HABITATS, _DRIFT) for u in self.unknowns]]
            drift = [np.concatenate([tied, everything[self._steps]])]
        return [
            *((1, block) for block in (*few, *years, *drift, *drift)),
            *((0, block) for block in (*few, *years, *drift)),
            (1, everything),
            (0, everything),
        ]

    def at(self, view: int, position: np.ndarray) -> Walkers:
        with np.errstate(all="ignore"):
            scores = position.copy()
            past = self._from_fish(scores) if view else self.past(scores)
            guess, fish = past.guess, scores.copy()
            fish[:, self.cohorts] = past.strength * guess.sd[:, None]
            fish[:, self._recruits] = past.recruits + guess.per_recruit[:, None]
            cohorts = self.ages + self.years
            stretch = cohorts * np.log(guess.sd) + (cohorts - 1) * np.log(1 - guess.kept**2) / 2
            if self._start is not None:
                fish[:, self._start] = np.log(guess.values["start_run"]) + guess.seen
                stretch += self.unknowns[self._start].log_stretch(scores[:, self._start])
            if self._walk.steps:
                sd = guess.values[_DRIFT]
                fish[:, self._steps] = self._walk.levels(scores[:, self._steps], sd)
                stretch += self._walk.steps * np.log(sd)
            log_prior = -np.einsum("ij,ij->i", scores, scores) / 2
            log_likelihood = self._log_likelihood(past)
            allowed = np.isfinite(log_prior + log_likelihood + stretch)
            allowed &= (abs(scores[:, : len(self.unknowns)]) <= SCORES[-1]).all(axis=1)
            priors = np.where(allowed, [log_prior, log_prior - stretch], _HOPELESS)
        log_likelihood[~allowed] = _HOPELESS
        return Walkers(np.array([scores, fish]), priors, log_likelihood)

    def guess(self, scores: np.ndarray) -> Guess:
        """Most steps leave the unknowns as they are, so the last answer is kept."""
        scores = scores[:, : len(self.unknowns)]
        if self._last is None or not np.array_equal(scores, self._last[0]):
            self._last = scores.copy(), self._guess(scores)
        return self._last[1]

    def _guess(self, scores: np.ndarray) -> Guess:
        walkers, form = len(scores), self.form
        values = {name: np.full(walkers, value) for name, value in self.fixed.items()}
        values |= {u.name: u.value(scores[:, i]) for i, u in enumerate(self.unknowns)}
        ascent = form.ascent(values, walkers)
        back_to_sea = ascent.back_to_sea
        if "postspawn_survival" in values and "postspawn_survival" not in self.fixed:
            back_to_sea = back_to_sea * values["postspawn_survival"][:, None]
        rows = np.searchsorted(_SHIFTS_YEARS, values["maturity_shift_years"] - 0.01)
        maturity = self._maturity[np.minimum(rows, len(self._maturity) - 1)]
        habitat = [np.where(form.in_force[name], values[name][:, None], 1.0) for name in _HABITATS]
        stock = Stock(ascent.eggs, back_to_sea, np.stack(habitat, axis=2), maturity)
        steady = steady_cohorts(form.setting, stock)
        seen = np.log(ascent.passed[:, 0, 0] + _TINY) if self.evidence.dams else np.zeros(walkers)
        per_recruit = seen + np.log(steady[:, :IMMATURE].sum(axis=(1, 2)))
        # The two causes are joined in one series, of the same variance and autocorrelation.
        variance = values["recruitment_sd"] ** 2 + form.recruitment_sd**2 + _TINY
        kept = values["recruitment_autocorrelation"] * values["recruitment_sd"] ** 2 / variance
        return Guess(values, ascent, stock, steady, seen, per_recruit, np.sqrt(variance), kept)

    def past(self, scores: np.ndarray, ahead: np.ndarray | None = None) -> Past:
        """From view 0. `ahead` has standard scores for further years: cohorts, sea, any drift."""
        guess = self.guess(scores)
        cohorts, at_sea = scores[:, self.cohorts], scores[:, self.seas]
        drift_sd = guess.values[_DRIFT]
        habitat = self._habitat(self._walk.levels(scores[:, self._steps], drift_sd))
        if ahead is not None:
            cohorts, at_sea = np.hstack([cohorts, ahead[0]]), np.hstack([at_sea, ahead[1]])
            habitat = np.hstack([habitat, habitat_drift(ahead[-1], drift_sd)])
        strength = autoregress(np.ascontiguousarray(cohorts), guess.kept, guess.fresh)
        boost = strength[:, self.ages :] * guess.sd[:, None]
        boost += self.usual_boost(guess, boost.shape[1])
        luck = Luck(np.zeros_like(boost), np.exp(boost), np.exp(self.form.sea_sd * at_sea), habitat)
        first = self._first_cohorts(guess, strength, guess.values["start_run"])
        last = first.copy()
        run, expected = live_reduced(self.form.setting, guess.stock, luck, last)
        recruits = np.log(expected) + boost
        return Past(guess, first, last, run, strength, recruits, luck.at_sea, habitat)

    def _habitat(self, levels: np.ndarray) -> np.ndarray:
        return self._walk.factors(levels) if self.drifts else np.ones((len(levels), self.years))

    def usual_boost(self, guess: Guess, years: int) -> np.ndarray:
        """The log of what multiplies recruits in a year of no luck, by walker and year."""
        in_force = self.form.in_force["productivity_multiplier"][self.form.setting.period[:years]]
        productivity = np.log(guess.values["productivity_multiplier"])
        return productivity[:, None] * in_force - (guess.sd**2 / 2)[:, None]

    def _from_fish(self, position: np.ndarray) -> Past:
        """From view 1. It turns `position` into view 0."""
        if self._start is not None:
            counted, position[:, self._start] = position[:, self._start].copy(), 0.0
        guess = self.guess(position)
        if self._start is not None:
            guess = guess._replace(
                values=guess.values | {"start_run": np.exp(counted - guess.seen)}
            )
            position[:, self._start] = self.unknowns[self._start].score(guess.values["start_run"])
        strength = position[:, self.cohorts] / guess.sd[:, None]
        recruits = position[:, self._recruits] - guess.per_recruit[:, None]
        at_sea = np.exp(self.form.sea_sd * position[:, self.seas])
        levels = position[:, self._steps]
        habitat = self._habitat(levels)
        position[:, self._steps] = self._walk.scores(levels, guess.values[_DRIFT])
        first = self._first_cohorts(guess, strength, guess.values["start_run"])
        last, luck = first.copy(), Luck(np.exp(recruits), np.zeros_like(at_sea), at_sea, habitat)
        run, expected = live_reduced(self.form.setting, guess.stock, luck, last)
        boost = recruits - np.log(expected) - self.usual_boost(guess, self.years)
        strength[:, self.ages :] = boost / guess.sd[:, None]
        position[:, self.cohorts] = surprises_of(strength, guess.kept, guess.fresh)
        return Past(guess, first, last, run, strength, recruits, at_sea, habitat)

    def _first_cohorts(self, guess: Guess, strength: np.ndarray, run: np.ndarray) -> np.ndarray:
        by_age = np.exp(strength[:, self.ages - 1 :: -1] * guess.sd[:, None])
        cohorts = guess.steady * by_age[:, None]
        return cohorts * (run / cohorts[:, :IMMATURE].sum(axis=(1, 2)))[:, None, None]

    def passed(self, past: Past) -> np.ndarray:
        """Fish, by count, walker and year."""
        run = past.run @ np.ones(self.ages)
        shares = past.guess.ascent.passed[:, self.form.setting.period[: run.shape[1]]]
        return shares.transpose(2, 0, 1) * run

    def errors(self, past: Past, passed: np.ndarray) -> list[tuple[np.ndarray, ...]]:
        """What `follow_errors` gives for each count. One fish is added, to allow for zeros."""
        counts = np.full((passed.shape[2], len(passed)), np.nan)
        counts[: self.years] = self.evidence.counts + 1
        values = past.guess.values
        return [
            follow_errors(
                np.log(count / (fish + 1)), 1 / count, values["count_sd"], values["count_drift_sd"]
            )
            for count, fish in zip(counts.T, passed, strict=True)
        ]

    def _log_likelihood(self, past: Past) -> np.ndarray:
        evidence, values = self.evidence, past.guess.values
        total = np.zeros(len(past.run))
        for log_likelihood, *_ in self.errors(past, self.passed(past)):
            total += log_likelihood
        if self._aged_years.size:
            run = past.run[:, self._aged_years] + _TINY
            shares = run / (run @ np.ones(self.ages))[..., None] + _MISREAD
            total += np.log(shares).reshape(len(run), -1) @ self.aged_fish[self._aged_years].ravel()
        for dam, days in enumerate(evidence.mean_day.T if evidence.has_dates else ()):
            if (years := np.flatnonzero(np.isfinite(days))).size:
                usual = past.guess.ascent.mean_day[:, self.form.setting.period[years], dam]
                late = (days[years] - usual) / date_sd_days(days[years])
                total -= 2.5 * np.log1p(late**2 / 4).sum(axis=1)
        for year in np.flatnonzero(np.isfinite(evidence.run)):
            error = np.log(past.run[:, year].sum(axis=1) / evidence.run[year] + _TINY)
            total -= (error / evidence.run_sd[year]) ** 2 / 2
        evidence.tagging.add_log_likelihood(total, values)
        return total


def date_sd_days(days: np.ndarray) -> float:
    """How far one year's mean date strays: as far as those that were seen do."""
    return max(float(days.std()), _LEAST_DATE_SD_DAYS)
