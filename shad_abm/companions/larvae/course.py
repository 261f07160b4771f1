"""The line of 1-km cells that is modelled, taken from the river's graph."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.common.phrases import naming
from shad_abm.companions.larvae.parameters import Parameters
from shad_abm.lifecycle.larval.water import km_above_a_dam
from shad_abm.river.graph import Reach
from shad_abm.river.river import River


class Course(NamedTuple):
    """Cells from the lowest up, each named by the km of its lower end."""

    km: np.ndarray
    above_dam_km: np.ndarray
    dams: list[tuple[int, str]]  # km and name
    channel: str

    def height(self, km: np.ndarray | float) -> np.ndarray:
        """From 0 in the lowest cell to 1 in the highest."""
        return np.clip((km - self.km[0]) / max(1, self.km.size - 1), 0, 1)

    @property
    def span(self) -> str:
        return f"km {self.km[0]} to {self.km[-1] + 1}"


def course_of(river: River, channel: str | None, parameters: Parameters) -> Course:
    """The cells on the way from the mouth to the top of `channel` (by default the main stem)."""
    stem, mouth_km = river.graph.graph["mouth"]
    channel = stem if channel is None else match("channel", channel, river.channels)
    route = _route(river, channel)
    dams = {}
    for step in range(1, len(route)):
        barrier = river.barriers.get(river.graph[route[step - 1]][route[step]].get("barrier"))
        if barrier is not None and barrier.kind == "dam":
            dams[mouth_km + step] = barrier
    top_km = mouth_km + len(route) - 1
    last = top_km if parameters.last_km is None else parameters.last_km
    first = parameters.first_km
    if first is None:
        first = min((km for km in dams if km < last), default=mouth_km)
    if not mouth_km <= first < last <= top_km:
        raise InputError(
            naming(
                "the reach from km {} to {} is not on the {}, which runs from km {} to {} by "
                "this channel.",
                first,
                last,
                river.name,
                mouth_km,
                top_km,
            ),
            remedy=naming("Set {first_km} below {last_km}, within those."),
        )
    cells = route[first - mouth_km : last - mouth_km]
    return Course(
        np.arange(first, last),
        km_above_a_dam(river.graph.subgraph(route), {dam.id for dam in dams.values()}, cells),
        [(km, dam.name) for km, dam in dams.items() if first <= km < last],
        river.channels[channel].name,
    )


def _route(river: River, channel: str) -> list[Reach]:
    route = [(channel, river.channels[channel].last_km)]
    while route[-1] != river.graph.graph["mouth"]:
        steps = river.graph.in_edges(route[-1], data="channel")
        route.append(next(below for below, _, taken in steps if taken == route[-1][0]))
    return route[::-1]
