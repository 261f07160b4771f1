"""The graph as arrays for the kernels.

A *stretch* is a run of reaches with no barrier, fork, join or change of unit, which a fish swims
in one move. A *link* is the step from the top of one stretch into the foot of another. Stretches
are numbered from the mouth so that every link leads to a higher number; reaches are numbered
stretch by stretch, and links by the stretch that they leave.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.parameters.luck import draw_yearly, process
from shad_abm.parameters.values import Distribution, extremes
from shad_abm.river.graph import Reach
from shad_abm.river.schema import RiverFile

NONE = -1
STRETCH = np.dtype(
    [(name, np.int64) for name in ("foot", "top", "unit", "first_link", "n_links")], align=True
)
LINK = np.dtype([(name, np.int64) for name in ("below", "above", "barrier")], align=True)
UNIT = np.dtype([("top_stretch", np.int64), ("potential", np.float64)], align=True)
_ROUNDING = 1e-9


class Network(NamedTuple):
    stretch_of: np.ndarray  # by reach
    stretches: np.ndarray
    links: np.ndarray
    units: np.ndarray
    entry: int


class Junction(NamedTuple):
    """A reach where fish have a choice: links by channel, and the one that takes the rest."""

    reach: Reach
    branches: dict[str, int]
    onward: int | None


class Layout:
    """The Network, with the names that its numbers stand for."""

    def __init__(self, file: RiverFile, graph: nx.DiGraph) -> None:
        runs = _stretches(graph)
        self.reaches = [reach for run in runs for reach in run]
        number = {reach: i for i, reach in enumerate(self.reaches)}
        stretch_of = {reach: i for i, run in enumerate(runs) for reach in run}
        unit_number = {unit.id: i for i, unit in enumerate(file.units)}
        self.barrier_numbers = barrier_number = {b.id: i for i, b in enumerate(file.barriers)}

        steps: list[tuple[Reach, Reach]] = []
        stretches = []
        for run in runs:
            onward = list(graph.out_edges(run[-1]))
            unit = unit_number[graph.nodes[run[0]]["unit"]]
            stretches.append((number[run[0]], number[run[-1]], unit, len(steps), len(onward)))
            steps += onward
        links = [
            (stretch_of[a], stretch_of[b], barrier_number.get(graph[a][b].get("barrier"), NONE))
            for a, b in steps
        ]
        tops = _unit_tops(graph, self.reaches)
        units = [(stretch_of[tops[unit.id]], file.potential_fish(unit)) for unit in file.units]
        self.network = Network(
            np.array([stretch_of[reach] for reach in self.reaches]),
            np.array(stretches, STRETCH),
            np.array(links, LINK),
            np.array(units, UNIT),
            number[graph.graph["entry"]],
        )
        self.link_channels = channels = [graph.edges[step]["channel"] for step in steps]
        self.forks = _junctions([below for below, _ in steps], channels)
        self.joins = _junctions([above for _, above in steps], channels)


def _stretches(graph: nx.DiGraph) -> list[list[Reach]]:
    runs: list[list[Reach]] = []
    run_of: dict[Reach, list[Reach]] = {}
    # Sorted, so that the numbers (which address random draws) do not depend on NetworkX's order.
    for reach in nx.lexicographical_topological_sort(graph, key=lambda reach: reach[::-1]):
        below = (reach[0], reach[1] - 1)
        plain = (
            list(graph.predecessors(reach)) == [below]
            and graph.out_degree(below) == 1
            and "barrier" not in graph[below][reach]
            and graph.nodes[below]["unit"] == graph.nodes[reach]["unit"]
        )
        if not plain:
            runs.append([])
        run_of[reach] = run_of[below] if plain else runs[-1]
        run_of[reach].append(reach)
    return runs


def _unit_tops(graph: nx.DiGraph, reaches: list[Reach]) -> dict[str, Reach]:
    """Each unit's highest reach on the channel where the unit starts."""
    tops: dict[str, Reach] = {}
    for reach in reaches:
        unit = graph.nodes[reach]["unit"]
        if tops.setdefault(unit, reach)[0] == reach[0]:
            tops[unit] = reach
    return tops


def _junctions(ends: list[Reach], channels: list[str]) -> list[Junction]:
    meeting: dict[Reach, dict[str, int]] = defaultdict(dict)
    for link, (reach, channel) in enumerate(zip(ends, channels, strict=True)):
        meeting[reach][channel] = link
    junctions = []
    for reach, links in meeting.items():
        onward = links.pop(reach[0], None)
        if links:
            junctions.append(Junction(reach, links, onward))
    return junctions


def check_shares(
    junctions: list[Junction], shares: Mapping[str, float | Distribution], name: str
) -> None:
    """Refuse shares that would create or lose fish at a junction."""
    for (channel, km), branches, onward in junctions:
        least, most = np.sum([extremes(shares[branch]) for branch in branches], axis=0)
        place = f"{name} of {' and '.join(map(repr, branches))}, at km {km} of {channel!r}"
        if most > 1 + _ROUNDING:
            raise InputError(f"{place}: the sum reaches {most:.4g}. Lower it to at most one.")
        if onward is None and least < 1 - _ROUNDING:
            raise InputError(
                f"{place}: the sum falls to {least:.4g}, and {channel!r} ends there, so the other "
                "fish have nowhere to go. Give fixed shares that sum to one."
            )


def draw_shares(
    junctions: list[Junction],
    shares: Mapping[str, float | Distribution],
    name: str,
    n_links: int,
    key: int,
    years: int,
) -> np.ndarray:
    """The share of fish that takes each link, by year."""
    table = np.ones((years, n_links))
    for _, branches, onward in junctions:
        rest = np.ones(years)
        for channel, link in branches.items():
            table[:, link] = draw_yearly(shares[channel], key, name, years, process(channel))
            rest -= table[:, link]
        if onward is not None:
            table[:, onward] = np.maximum(rest, 0.0)
    return table
