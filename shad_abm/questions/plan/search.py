"""Finding each budget's two best portfolios by simulation: screen many, then race a few."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shad_abm.experiment.replicates import Study
from shad_abm.parameters.values import Distribution
from shad_abm.questions.plan.habitat import Habitat
from shad_abm.questions.plan.portfolios import Menu, Portfolio, as_portfolios
from shad_abm.questions.plan.runs import Runs
from shad_abm.questions.plan.shortlist import Score, best_by
from shad_abm.scenario.management import BY_DAM

MOST_LISTED = 5_000
SCREENING = 4  # replicates
# Replicates, and the most portfolios that get so many.
HEATS = ((8, 64), (16, 32), (32, 16), (64, 10))
_MOST_LISTED_BESIDE_A_SEARCH = 500
_ALWAYS_RACED, _CLOSE = 10, 0.05
_SHORTLIST = 20
_MOST_STEPS = 12


class Finalists(NamedTuple):
    portfolios: list[Portfolio]  # the best, and any runner-up
    exhaustive: bool  # whether every affordable portfolio was tried


def listed_within(menu: Menu, budgets: Sequence[float]) -> list[np.ndarray | None]:
    """For each budget, all that it affords, or None if those are too many to simulate."""
    few = menu.within(max(budgets), MOST_LISTED) is not None
    most = MOST_LISTED if few else _MOST_LISTED_BESIDE_A_SEARCH
    return [menu.within(budget, most) for budget in budgets]


def runs_expected(menu: Menu, budgets: Sequence[float]) -> int:
    """A guess, for the progress bar and the number of workers."""
    every = listed_within(menu, budgets)
    screened = max((len(each) for each in every if each is not None), default=0)
    a_step = len(menu.one_change(menu.today)) + 2 * _SHORTLIST
    screened += sum(each is None for each in every) * 4 * a_step
    return SCREENING * screened + len(budgets) * min(screened, _ALWAYS_RACED) * 8


def finalists(
    menu: Menu, budgets: Sequence[float], habitat: Habitat, runs: Runs
) -> list[Finalists]:
    every = listed_within(menu, budgets)
    screened = [each for rows in every if rows is not None for each in as_portfolios(rows)]
    runs.scores(list(dict.fromkeys([menu.today, *screened])), SCREENING)
    for budget, rows in zip(budgets, every, strict=True):
        if rows is None:
            _climb(menu, budget, habitat, runs)
    uncertain = _rates_are_uncertain(menu, runs.study)
    return [
        Finalists(_race(menu, budget, runs, uncertain), rows is not None)
        for budget, rows in zip(budgets, every, strict=True)
    ]


def _rates_are_uncertain(menu: Menu, study: Study) -> bool:
    """Whether replicates differ in a dam's rates, and so perhaps in which measure pays."""
    cases = [study, *(study.at(menu.point(p)) for p in as_portfolios(menu.one_change(menu.today)))]
    values = (v for case in cases for name in BY_DAM for v in getattr(case.settings, name).values())
    return study.settings.fit is not None or any(isinstance(v, Distribution) for v in values)


def _screened(runs: Runs, portfolios: Sequence[Portfolio]) -> np.ndarray:
    return np.array([found.value for found in runs.scores(portfolios, SCREENING)])


def _standings(menu: Menu, budget: float, runs: Runs) -> list[Portfolio]:
    """The affordable portfolios that have been tried, best first."""
    tried = np.array(runs.tried())
    tried = tried[menu.allows(tried, budget)]
    return menu.ranked(tried, _screened(runs, as_portfolios(tried)), len(tried))


def _climb(menu: Menu, budget: float, habitat: Habitat, runs: Runs) -> None:
    """Start from the best by habitat and survival, and change the leader until nothing gains.

    Every change at one dam is simulated. There are too many at two dams or more, so only those
    are that the single changes make most promising.
    """
    _screened(runs, best_by(habitat.round_trip, menu, budget, _SHORTLIST)[0])
    _screened(runs, best_by(habitat.accessible, menu, budget, 1)[0])
    leader = None
    for _ in range(_MOST_STEPS):
        if leader == (leader := _standings(menu, budget, runs)[0]):
            return
        near, hopeful = menu.near(leader, budget), []
        for guess in _guesses(menu, leader, habitat, runs):
            hopeful += menu.ranked(near, guess(near), _SHORTLIST // 2)
            hopeful += best_by(guess, menu, budget, _SHORTLIST // 2)[0]
        _screened(runs, hopeful)


def _guesses(menu: Menu, leader: Portfolio, habitat: Habitat, runs: Runs) -> list[Score]:
    """Two forecasts of any portfolio's score, each exact for a change at one dam.

    In the first, changes multiply. The second also knows, from habitat, that a fishway gains more
    once the dam below it is opened.
    """
    tried = np.vstack([leader, menu.one_change(leader)])
    scores = _screened(runs, as_portfolios(tried))
    dam = (tried[1:] != leader).argmax(axis=1)
    floor = 1e-6 * scores.max() + 1e-300  # so that a run that dies out has a log

    def corrected(rough: Score) -> Score:
        errors = np.log((scores + floor) / rough(tried))
        table = menu.by_choice(lambda _: 0.0)
        table[dam, tried[1:][np.arange(dam.size), dam]] = errors[1:] - errors[0]
        return lambda portfolios: np.log(rough(portfolios)) + menu.total(table, portfolios)

    least = 1e-6 * habitat.round_trip(tried).max() + 1e-12
    return [
        corrected(lambda portfolios: np.ones(len(portfolios))),
        corrected(lambda portfolios: habitat.round_trip(portfolios) + least),
    ]


def _race(menu: Menu, budget: float, runs: Runs, uncertain: bool) -> list[Portfolio]:
    """Double the replicates of those that may still come first or second."""
    field = _without_idle_measures(_standings(menu, budget, runs), runs)
    scores = runs.scores(field, SCREENING)
    field = [
        portfolio
        for place, (portfolio, score) in enumerate(zip(field, scores, strict=True))
        if place < _ALWAYS_RACED
        or score.value >= (1 - _CLOSE) * scores[0].value
        or (uncertain and (score - scores[0]).high >= 0)
    ]
    for count, most in HEATS:
        if len(field) <= 2:
            break
        found = dict(zip(field[:most], runs.scores(field[:most], count), strict=True))
        values = np.array([each.value for each in found.values()])
        first, second, *rest = menu.ranked(np.array(list(found)), values, most)
        field = [first, second, *(p for p in rest if (found[p] - found[second]).high >= 0)]
    return field[:2]


def _without_idle_measures(standings: list[Portfolio], runs: Runs) -> list[Portfolio]:
    """A measure that no fish ever meets leaves the score exactly as it was, and only adds cost."""
    alike: dict[str, list[Portfolio]] = defaultdict(list)
    for portfolio, score in zip(standings, _screened(runs, standings), strict=True):
        earlier = alike[f"{score:.11g}"]
        if not any(all(a in (0, b) for a, b in zip(p, portfolio, strict=True)) for p in earlier):
            earlier.append(portfolio)
    return [portfolio for group in alike.values() for portfolio in group]
