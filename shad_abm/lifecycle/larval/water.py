"""The water that larvae meet: the pools above dams, and what is assumed where no gauge says.

A place's *height* runs from 0 at the bottom of the river or reach to 1 at its top.
"""

from collections.abc import Collection, Sequence

import networkx as nx
import numpy as np

from shad_abm.lifecycle.larval.constants import LarvalConstants
from shad_abm.river.graph import Reach


def km_above_a_dam(
    graph: nx.DiGraph, dams: Collection[str], reaches: Sequence[Reach]
) -> np.ndarray:
    """From each reach down to the nearest of these dams: 0 just above one, infinite if none."""
    feet = {above for _, above, barrier in graph.edges(data="barrier") if barrier in dams}
    km = nx.multi_source_dijkstra_path_length(graph, feet) if feet else {}
    return np.array([km.get(reach, np.inf) for reach in reaches], float)


def free_share(constants: LarvalConstants, above_dam_km: np.ndarray) -> np.ndarray:
    """What a pool leaves of the current, and of a day's survival."""
    if constants.pool_km == 0:
        return np.ones(above_dam_km.shape)
    return np.minimum(1.0, above_dam_km / constants.pool_km)


def hydrograph_m3_s(constants: LarvalConstants, day_of_year: np.ndarray) -> np.ndarray:
    receding_days = np.maximum(day_of_year - constants.freshet_day, 0)
    flood_m3_s = constants.freshet_m3_s * np.exp(-receding_days / constants.recession_days)
    return constants.base_flow_m3_s + flood_m3_s


def temperatures_along_c(
    constants: LarvalConstants, known_c: np.ndarray, heights: np.ndarray, known_at: float = 0.5
) -> np.ndarray:
    """By day and place, from each day's temperature at one height."""
    return np.maximum(known_c[:, None] - constants.temperature_drop_c * (heights - known_at), 0.0)


def discharges_along_m3_s(
    constants: LarvalConstants, known_m3_s: np.ndarray, heights: np.ndarray, known_at: float = 0.0
) -> np.ndarray:
    """By day and place, from each day's discharge at one height."""
    drop = constants.discharge_drop
    return known_m3_s[:, None] * ((1 - drop * heights) / (1 - drop * known_at))
