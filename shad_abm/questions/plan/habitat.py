"""Accessible habitat, the goal of barrier planners such as OptiPass."""

import numpy as np

from shad_abm.parameters.values import Distribution, mean_of
from shad_abm.questions.plan.measures import Measure, point_of
from shad_abm.questions.plan.portfolios import Menu
from shad_abm.river.network import NONE
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import periods
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species import load_species
from shad_abm.scenario.species_layer import on_river

HABITAT = "habitat"


class Habitat:
    """Each unit's habitat times the passage at every dam below it, under the last year's rates.

    It is in the river's own unit, and leaves out what lies below the first barrier. Where several
    ways lead to a unit, each counts by the share of fish that takes it.
    """

    def __init__(self, request: Request, menu: Menu) -> None:
        river, self._network = request.river, request.river.layout.network
        today = _at_the_end(request)
        self._amounts, self.unit = _amounts(river, today)
        self._shares = _link_shares(river, today)
        self._column = {river.layout.barrier_numbers[dam]: i for i, dam in enumerate(menu.dams)}

        def rates(measure: Measure) -> tuple[float, float]:
            after = _at_the_end(request.at(*point_of([measure])))
            return _rates(after, river.barriers[measure.dam])

        offered = dict(zip(menu.dams, menu.offered, strict=True))
        self._rates = [  # by barrier: choice, (passage, survival)
            np.array([_rates(today, dam), *map(rates, offered.get(id_, ()))])
            for id_, dam in river.barriers.items()
        ]
        shut = [np.zeros(len(rates)) for rates in self._rates]
        self._below = float(self._reached(np.array([menu.today]), shut)[0])

    def accessible(self, portfolios: np.ndarray) -> np.ndarray:
        return self._reached(portfolios, [rates[:, 0] for rates in self._rates]) - self._below

    def round_trip(self, portfolios: np.ndarray) -> np.ndarray:
        """With the survival going down as well. It is a rough guide to the run."""
        return self._reached(portfolios, [rates.prod(axis=1) for rates in self._rates])

    def _reached(self, portfolios: np.ndarray, passing: list[np.ndarray]) -> np.ndarray:
        network, total = self._network, np.zeros(len(portfolios))
        # By stretch: the share of fish that would come without barriers, and the share that does.
        arriving = {network.stretch_of[network.entry]: (1.0, np.ones(len(portfolios)))}
        counted = set()
        for stretch, (_, _, unit, first_link, n_links) in enumerate(network.stretches.tolist()):
            if stretch not in arriving:
                continue
            unhindered, here = arriving.pop(stretch)
            if unit not in counted:  # Stretches are numbered upwards, so this is its foot.
                counted.add(unit)
                total += self._amounts[unit] * (here / unhindered)
            for link in range(first_link, first_link + n_links):
                _, above, barrier = network.links[link].tolist()
                share, passed = self._shares[link], here
                if barrier != NONE:
                    column = self._column.get(barrier)
                    passed = here * passing[barrier][0 if column is None else portfolios[:, column]]
                would, does = arriving.get(above, (0.0, np.zeros(1)))
                arriving[above] = would + unhindered * share, does + passed * share
        return total


def _at_the_end(request: Request) -> Settings:
    return periods(request.river, request.settings)[-1][1]


def _rates(settings: Settings, dam: Barrier) -> tuple[float, float]:
    def rate(name: str) -> float:
        value = settings.value_at(name, dam)
        # What works do to survival shows only when they are simulated.
        return mean_of(value) if isinstance(value, float | Distribution) else 1.0

    passage = rate("upstream")
    # Beside an eventual passage, upstream passage says only how soon fish get above the dam.
    if passage and (ever := settings.fishway_at(dam).get("eventual_passage")) is not None:
        passage = max(passage, mean_of(ever))
    return passage, (rate("downstream") + rate("juvenile_downstream")) / 2


def _amounts(river: River, settings: Settings) -> tuple[list[float], str]:
    """Each unit's habitat for the species, and what it is measured in."""
    own, file = on_river(river, load_species(settings.species)), river.file
    if own.habitat is None:
        return [unit.habitat for unit in file.units], file.habitat_unit
    return [own.habitat.get(id_, 0.0) for id_ in river.units], own.habitat_unit or file.habitat_unit


def _link_shares(river: River, settings: Settings) -> np.ndarray:
    """The share of fish that takes each link. None is 0, so that every unit has a way to it."""
    shares = np.ones(river.layout.network.links.size)
    for _, branches, onward in river.layout.forks:
        for channel, link in branches.items():
            shares[link] = mean_of(settings.upstream_share[channel])
        if onward is not None:
            shares[onward] = 1 - shares[list(branches.values())].sum()
    return np.maximum(shares, 1e-12)
