"""The portfolios that measures make. A portfolio takes at most one measure at each dam."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from shad_abm.experiment.replicates import Point
from shad_abm.questions.plan.measures import Measure, point_of

Portfolio = tuple[int, ...]  # for each dam, 0 for as today, or which of its measures, from 1
_ROUNDING = 1e-9


class Menu:
    """Measures by dam, from the mouth up. Methods take many portfolios, as an array's rows.

    Args:
        energy_price: What a MWh that is lost each year adds to a measure's cost.
        energy_cap_mwh: The most that a portfolio may lose in a year.
    """

    def __init__(
        self,
        dams: Iterable[str],
        measures: Sequence[Measure],
        energy_price: float = 0.0,
        energy_cap_mwh: float = math.inf,
    ) -> None:
        by_dam = {dam: [each for each in measures if each.dam == dam] for dam in dams}
        self.dams = [dam for dam, offered in by_dam.items() if offered]
        self.offered = [by_dam[dam] for dam in self.dams]
        self.today: Portfolio = (0,) * len(self.dams)
        self.energy_price, self.energy_cap_mwh = energy_price, energy_cap_mwh
        self._energy = self.by_choice(lambda measure: measure.energy_mwh or 0.0)
        self._cost = self.by_choice(lambda measure: measure.cost) + energy_price * self._energy

    def by_choice(self, figure: Callable[[Measure], float]) -> np.ndarray:
        """A table by dam and choice, with 0 for as today."""
        table = np.zeros((len(self.dams), 1 + max(map(len, self.offered))))
        for row, offered in zip(table, self.offered, strict=True):
            row[1 : 1 + len(offered)] = list(map(figure, offered))
        return table

    def total(self, table: np.ndarray, portfolios: object) -> np.ndarray:
        return table[np.arange(len(self.dams)), np.asarray(portfolios)].sum(axis=-1)

    def cost(self, portfolios: object) -> np.ndarray:
        return self.total(self._cost, portfolios)

    def energy_mwh(self, portfolios: object) -> np.ndarray:
        return self.total(self._energy, portfolios)

    @property
    def size(self) -> int:
        return math.prod(1 + len(offered) for offered in self.offered)

    def measures(self, portfolio: Portfolio) -> list[Measure]:
        return [offered[k - 1] for offered, k in zip(self.offered, portfolio, strict=True) if k]

    def point(self, portfolio: Portfolio) -> Point:
        return point_of(self.measures(portfolio))

    def allows(
        self, portfolios: object, budget: float, open_dams: Sequence[int] = ()
    ) -> np.ndarray:
        """Whether each keeps within both limits, or still could by a choice at the open dams."""
        allowed = np.ones(np.asarray(portfolios).shape[:-1], np.bool_)
        for table, limit in ((self._cost, budget), (self._energy, self.energy_cap_mwh)):
            least = self.total(table, portfolios) + table[list(open_dams)].min(axis=1).sum()
            allowed &= least <= limit * (1 + _ROUNDING)
        return allowed

    def varied(self, portfolios: np.ndarray, dam: int) -> np.ndarray:
        """Each of them, with every choice at one dam."""
        choices = 1 + len(self.offered[dam])
        found = np.repeat(portfolios, choices, axis=0)
        found[:, dam] = np.tile(np.arange(choices), len(portfolios))
        return found

    def within(self, budget: float, most: int) -> np.ndarray | None:
        """Every portfolio that is allowed, or None if there are more than `most`."""
        tables = np.stack([self._cost, self._energy], axis=-1)
        limits = np.array([budget, self.energy_cap_mwh]) * (1 + _ROUNDING)
        found, totals = np.array([self.today], np.int16), np.zeros((1, 2))
        for dam, offered in enumerate(self.offered):
            totals = totals[:, None] + tables[dam, : 1 + len(offered)]
            # A measure further up may gain energy, and so make room.
            least = totals + tables[dam + 1 :].min(axis=1).sum(axis=0)
            rows, choices = np.nonzero((least <= limits).all(axis=-1))
            if rows.size > most:
                return None
            found, totals = found[rows], totals[rows, choices]
            found[:, dam] = choices
        return found

    def one_change(self, portfolio: Portfolio) -> np.ndarray:
        """Those that differ at one dam, whatever they cost."""
        start = np.array([portfolio], np.int16)
        found = np.concatenate([self.varied(start, dam) for dam in range(len(self.dams))])
        return found[(found != start).any(axis=1)]

    def near(self, portfolio: Portfolio, budget: float) -> np.ndarray:
        """Those that are allowed, and differ at one dam or two."""
        ones = self.one_change(portfolio)
        dam = (ones != portfolio).argmax(axis=1)
        first, second = np.nonzero(dam[:, None] < dam)
        twos = ones[first]
        twos[np.arange(first.size), dam[second]] = ones[second, dam[second]]
        found = np.concatenate([ones, twos])
        return found[self.allows(found, budget)]

    def ranked(self, portfolios: np.ndarray, scores: np.ndarray, most: int) -> list[Portfolio]:
        """The best first and, of those that score alike, the cheapest and then the simplest."""
        alike = np.round(scores / max(np.abs(scores).max(initial=0), 1e-300), 11)
        keys = ((portfolios > 0).sum(axis=1), self.cost(portfolios), -alike)
        return as_portfolios(portfolios[np.lexsort(keys)[:most]])


def as_portfolios(rows: np.ndarray) -> list[Portfolio]:
    return list(map(tuple, rows.tolist()))
