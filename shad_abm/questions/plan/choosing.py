"""Each budget's plan, confirmed on random numbers that played no part in finding it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.goal import RUN, Goal
from shad_abm.questions.plan.habitat import Habitat
from shad_abm.questions.plan.measures import Measure
from shad_abm.questions.plan.portfolios import Menu, Portfolio
from shad_abm.questions.plan.runs import CONFIRM, Runs
from shad_abm.questions.plan.search import Finalists, finalists
from shad_abm.questions.plan.shortlist import best_by
from shad_abm.simulation.history import LAST_YEARS


@dataclass(frozen=True, eq=False)
class Confirmed:
    """A portfolio with its figures. There is one of these for each portfolio."""

    measures: list[Measure]
    cost: float
    energy_mwh: float | None  # lost in a year; None if it is known for none of the measures
    habitat: float
    spawners: Estimate
    score: Estimate  # of the goal, or the spawners again if the goal is habitat


class Choice(NamedTuple):
    budget: float
    best: Confirmed
    runner_up: Confirmed | None
    by_habitat: Confirmed
    exhaustive: bool
    too_close: bool  # whether the best and the runner-up cannot be told apart


def choose(
    menu: Menu, budgets: Sequence[float], habitat: Habitat, runs: Runs, for_habitat: bool
) -> tuple[Confirmed, list[Choice]]:
    """Today's river, and the choice for each budget."""
    by_habitat = [_by_habitat(menu, budget, habitat) for budget in budgets]
    found = by_habitat if for_habitat else finalists(menu, budgets, habitat, runs)
    wanted = [menu.today, *(p for each in found for p in each.portfolios)]
    wanted += [each.portfolios[0] for each in by_habitat]
    confirmed = _confirmed(list(dict.fromkeys(wanted)), menu, habitat, runs)
    choices, goal = [], runs.goal
    for budget, own, other in zip(budgets, found, by_habitat, strict=True):
        order = [confirmed[portfolio] for portfolio in own.portfolios]
        if not for_habitat:
            affordable = [each for p, each in confirmed.items() if menu.allows(p, budget)]
            order = _ordered(order, affordable, confirmed[menu.today], goal)
        best, second, *_ = *order, None
        close = not (for_habitat or second is None or is_clear(best.score - second.score, goal))
        usual = confirmed[other.portfolios[0]]
        choices.append(Choice(budget, best, second, usual, own.exhaustive, close))
    return confirmed[menu.today], choices


def is_clear(difference: Estimate, goal: Goal) -> bool:
    return (difference.low > 0 or difference.high < 0) and _matters(difference, goal)


def _matters(difference: Estimate, goal: Goal) -> bool:
    """A run that has died out still differs between plans, by fractions of a fish."""
    return abs(difference.value) >= (1e-6 if goal.is_share else 0.5)


def _by_habitat(menu: Menu, budget: float, habitat: Habitat) -> Finalists:
    """The runner-up is the cheapest with less habitat, not the best with an idle measure added."""
    (best, *rest), exhaustive = best_by(habitat.accessible, menu, budget, 10_000)
    most, *others = habitat.accessible(np.array([best, *rest]))
    less = [p for p, amount in zip(rest, others, strict=True) if amount < most * (1 - 1e-10)]
    return Finalists([best, *less[:1]], exhaustive)


def _ordered(
    pair: list[Confirmed], affordable: list[Confirmed], today: Confirmed, goal: Goal
) -> list[Confirmed]:
    """The better first or, if they cannot be told apart, the cheaper.

    Any other that was confirmed, such as another budget's, enters if it clearly beats the leader.
    """
    pair = sorted(pair, key=lambda each: -each.score.value)
    better = [each for each in affordable if (each.score - pair[0].score).low > 0]
    pair = sorted(dict.fromkeys([*pair, *better]), key=lambda each: -each.score.value)[:2]
    if pair[0] is not today and not _matters(pair[0].score - today.score, goal):
        return [today, pair[0]]
    if len(pair) == 2 and not is_clear(pair[0].score - pair[1].score, goal):
        pair.sort(key=lambda each: each.cost)
    return pair


def _confirmed(
    portfolios: list[Portfolio], menu: Menu, habitat: Habitat, runs: Runs
) -> dict[Portfolio, Confirmed]:
    study, found = runs.study, {}
    tables = map(pd.DataFrame, runs.rows(CONFIRM, portfolios, study.replicates))
    amounts = habitat.accessible(np.array(portfolios)).tolist()
    for portfolio, rows, amount in zip(portfolios, tables, amounts, strict=True):
        measures = menu.measures(portfolio)
        known = not measures or any(each.energy_mwh is not None for each in measures)
        score = runs.goal.estimate(rows, study)
        found[portfolio] = Confirmed(
            measures,
            float(menu.cost(portfolio)),
            float(menu.energy_mwh(portfolio)) if known else None,
            amount,
            score if runs.goal == Goal(RUN) else Goal(RUN).estimate(_of_the_run(rows), study),
            score,
        )
    return found


def _of_the_run(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that the run would have made, had it been the goal."""
    late = np.stack(rows["run_by_year"].tolist())[:, -LAST_YEARS:]
    return rows.assign(part=late.sum(axis=1), whole=late.shape[1], by_year=rows["run_by_year"])
