"""The larval model on a whole river: the survival of the eggs that a year's females lay."""

from collections.abc import Collection

import networkx as nx
import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.larval.cohorts import Cohorts, follow_cohorts
from shad_abm.lifecycle.larval.constants import LarvalConstants
from shad_abm.lifecycle.larval.water import (
    discharges_along_m3_s,
    free_share,
    hydrograph_m3_s,
    km_above_a_dam,
    temperatures_along_c,
)
from shad_abm.lifecycle.traits import ALIVE, Fish
from shad_abm.river.river import River

# The water changes smoothly from mouth to head, so a reach takes that of the nearest of a few
# stations. The cost then does not grow with the river.
STATIONS = 9
_HEIGHTS = np.linspace(0, 1, STATIONS)


class Nursery:
    """A river as its eggs and larvae meet it. They stay where they were spawned."""

    def __init__(self, river: River, constants: LarvalConstants, days_before: int) -> None:
        self._river, self._constants = river, constants
        network = river.layout.network
        from_mouth = nx.single_source_shortest_path_length(river.graph, river.graph.graph["mouth"])
        km = np.array([from_mouth[reach] for reach in river.layout.reaches])
        self._station_of = np.rint(km / max(1, km.max()) * (STATIONS - 1)).astype(np.int64)
        self._unit_of = network.stretches["unit"][network.stretch_of]
        flow_m3_s = hydrograph_m3_s(constants, (np.arange(DAYS) + days_before) % DAYS + 1)
        self._discharge_m3_s = discharges_along_m3_s(constants, flow_m3_s, _HEIGHTS)

    def pools(self, removed: Collection[str] = ()) -> np.ndarray:
        """The share that the pools spare each day, by reach."""
        river = self._river
        dams = {b.id for b in river.barriers.values() if b.kind == "dam" and b.id not in removed}
        reaches = river.layout.reaches
        spared = free_share(self._constants, km_above_a_dam(river.graph, dams, reaches))
        # A river file may end just above its top dam. Its last reach stands for all the habitat
        # beyond, which a pool must not wipe out.
        return np.where([river.graph.out_degree(reach) == 0 for reach in reaches], 1.0, spared)

    def survival_by_unit(
        self, fish: Fish, temperature_c: np.ndarray, pools: np.ndarray, from_arrival: bool
    ) -> np.ndarray:
        """The mean survival to the juvenile stage of each unit's eggs; 0 where none is laid."""
        first_days = fish.arrival_day if from_arrival else fish.spawn_start_day
        first, end = int(first_days.min()), int(fish.spawn_end_day.max())
        days = slice(first, end + self._constants.longest_days)
        cohorts = follow_cohorts(
            self._constants,
            temperatures_along_c(self._constants, temperature_c[days], _HEIGHTS),
            self._discharge_m3_s[days],
            spawning_days=end - first,
        )
        n_units = len(self._river.units)
        return _mean_survival(
            fish, first_days, first, cohorts, self._station_of, self._unit_of, pools, n_units
        )


@kernel
def _mean_survival(
    fish: Fish,
    first_days: np.ndarray,
    day_zero: int,
    cohorts: Cohorts,
    station_of: np.ndarray,
    unit_of: np.ndarray,
    pools: np.ndarray,
    n_units: int,
) -> np.ndarray:
    """A female's eggs are spread evenly over her days of laying."""
    eggs, survivors = np.zeros(n_units), np.zeros(n_units)
    for i in range(fish.reach.size):
        if fish.female[i] and fish.fate[i] == ALIVE:
            reach = fish.reach[i]
            station, unit, pool = station_of[reach], unit_of[reach], pools[reach]
            daily_eggs = fish.batch_eggs[i] / fish.batch_interval_days[i]
            for day in range(first_days[i] - day_zero, fish.spawn_end_day[i] - day_zero):
                spared = pool ** cohorts.days[day, station] if pool < 1 else 1.0
                eggs[unit] += daily_eggs
                survivors[unit] += daily_eggs * cohorts.survival[day, station] * spared
    for unit in range(n_units):
        if eggs[unit] > 0:
            survivors[unit] /= eggs[unit]
    return survivors
