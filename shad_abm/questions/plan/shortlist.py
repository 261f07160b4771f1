"""The best portfolios by a score that takes no simulation."""

from collections.abc import Callable

import numpy as np

from shad_abm.questions.plan.portfolios import Menu, Portfolio

Score = Callable[[np.ndarray], np.ndarray]  # of each row of portfolios
MOST_SCORED = 100_000
_FRONT = 300


def best_by(score: Score, menu: Menu, budget: float, count: int) -> tuple[list[Portfolio], bool]:
    """The best few, and whether every portfolio was scored."""
    if (every := menu.within(budget, MOST_SCORED)) is not None:
        return menu.ranked(every, score(every), count), True
    built = _built_up(score, menu, budget)
    (best,) = menu.ranked(built, score(built), 1)
    while True:
        near = np.unique(np.concatenate([[best], menu.near(best, budget), built]), axis=0)
        found = menu.ranked(near, score(near), count)
        if score(np.array([found[0]]))[0] <= score(np.array([best]))[0]:
            return found, False
        best = found[0]


def _built_up(score: Score, menu: Menu, budget: float) -> np.ndarray:
    """Decide dam by dam from the top, and keep the portfolios that no cheaper one beats.

    A fishway is worth nothing above an impassable dam until that is opened too. So each portfolio
    is scored both with the dams below as they are today, and with them at their best.
    """
    hopeful = np.array([menu.today], np.int16)
    for _ in range(2):
        for dam in range(len(menu.dams)):
            choices = menu.varied(hopeful, dam)
            hopeful = choices[[len(choices) - 1 - score(choices)[::-1].argmax()]]
    kept = np.array([menu.today], np.int16)
    for dam in reversed(range(len(menu.dams))):
        kept = menu.varied(kept, dam)
        kept = kept[menu.allows(kept, budget, range(dam))]
        helped = kept.copy()
        helped[:, :dam] = hopeful[0, :dam]
        prices = [menu.cost(kept)] + [menu.energy_mwh(kept)] * (menu.energy_cap_mwh < np.inf)
        fronts = [_front(p, s) for s in (score(kept), score(helped)) for p in prices]
        kept = kept[np.unique(np.concatenate(fronts))]
    return kept


def _front(prices: np.ndarray, scores: np.ndarray) -> np.ndarray:
    order = np.lexsort((-scores, prices))
    best_so_far = np.maximum.accumulate(scores[order])
    front = order[np.append(True, best_so_far[1:] > best_so_far[:-1])]
    return front[np.unique(np.linspace(0, front.size - 1, _FRONT).round().astype(int))]
