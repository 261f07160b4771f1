"""Where a river's parts go in a diagram. Nothing here draws, so any front end can use it.

The diagram is like a transit map. `x` is a lane, with the main stem in lane 0. `y` is a row,
from 0 at the mouth, and every barrier, unit, fork and join has a row to itself. Distances are
not to scale, so locks 1 km apart stay as legible as dams 200 km apart.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from shad_abm.river.graph import Reach

Point = tuple[float, float]
# Where things stand on a channel, in km from the middle of their reach.
_JOIN_BELOW_BARRIER, _STEP, _JOIN, _FORK = -0.6, -0.5, -0.2, 0.0
_BEND_ROWS, _TIP_ROWS = 0.35, 0.6


@dataclass(eq=False)
class Site:
    """A row of the diagram: a barrier, the start of a unit, both, a fork or a join."""

    channel: str
    km: int
    offset_km: float
    barrier: str | None = None
    unit: str | None = None
    leaving: str | None = None
    rejoining: str | None = None
    x: int = 0
    y: int = 0


class Schematic(NamedTuple):
    sites: list[Site]  # from the mouth up
    lines: dict[str, list[Point]]  # by channel
    reaches: dict[Reach, Point]


def lay_out(graph: nx.DiGraph) -> Schematic:
    """The diagram of a river's graph."""
    on_channel = _sites_by_channel(graph)
    sites = _in_rows(on_channel)
    stem = graph.graph["mouth"][0]
    lanes = _lanes(sites, on_channel, stem)
    for y, site in enumerate(sites):
        site.x, site.y = lanes[site.channel], y
    forks = {site.leaving: site for site in sites if site.leaving}
    joins = {site.rejoining: site for site in sites if site.rejoining}
    kms = defaultdict(list)
    for channel, km in graph:
        kms[channel].append(km)

    lines: dict[str, list[Point]] = {}
    reaches: dict[Reach, Point] = {}
    for channel, x in lanes.items():
        fork, join, own = forks.get(channel), joins.get(channel), on_channel[channel]
        first_km, last_km = min(kms[channel]), max(kms[channel])
        rows: dict[float, float] = {} if fork is None else {first_km - 1: fork.y + _BEND_ROWS}
        for site in own:
            rows.setdefault(site.km + site.offset_km, site.y)
        foot = min(rows.values())
        if join is not None:
            top = rows[last_km + 1] = join.y - _BEND_ROWS
        elif own and own[-1].leaving and own[-1].km == last_km:
            top = own[-1].y - _BEND_ROWS
        else:
            top = rows[last_km] = (own[-1] if own else forks[channel]).y + _TIP_ROWS
        lines[channel] = [
            *([(fork.x, fork.y - _BEND_ROWS)] if fork else []),
            (x, foot),
            (x, top),
            *([(join.x, join.y + _BEND_ROWS)] if join else []),
        ]
        heights = np.interp(kms[channel], list(rows), list(rows.values())).tolist()
        for km, height in zip(kms[channel], heights, strict=True):
            reaches[channel, km] = (float(x), height)
    return Schematic(sites, lines, reaches)


def unit_starts(graph: nx.DiGraph) -> dict[Reach, str]:
    """The units' ids, by their lowest reach."""
    starts: dict[str, Reach] = {}
    for reach in nx.topological_sort(graph):
        starts.setdefault(graph.nodes[reach]["unit"], reach)
    return {reach: unit for unit, reach in starts.items()}


def _sites_by_channel(graph: nx.DiGraph) -> dict[str, list[Site]]:
    starts = unit_starts(graph)
    found: dict[str, list[Site]] = defaultdict(list)
    for reach in graph:
        channel, km = reach
        steps = {step["channel"]: (below, step) for below, step in graph.pred[reach].items()}
        barrier = steps.pop(channel)[1].get("barrier") if channel in steps else None
        if barrier or reach in starts:
            found[channel].append(Site(channel, km, _STEP, barrier, starts.get(reach)))
        for side, ((_, top_km), step) in steps.items():
            crossed = step.get("barrier")
            if crossed and crossed != barrier:
                found[side].append(Site(side, top_km + 1, _STEP, crossed))
            offset_km = _JOIN_BELOW_BARRIER if crossed and crossed == barrier else _JOIN
            found[channel].append(Site(channel, km, offset_km, rejoining=side))
        for step in graph.succ[reach].values():
            if step["channel"] != channel:
                found[channel].append(Site(channel, km, _FORK, leaving=step["channel"]))
    for sites in found.values():
        sites.sort(key=lambda site: site.km + site.offset_km)
    return found


def _in_rows(on_channel: dict[str, list[Site]]) -> list[Site]:
    """Upstream order, with each branch's sites kept together straight after its fork."""
    sites = [site for own in on_channel.values() for site in own]
    joins = {site.rejoining: site for site in sites if site.rejoining}
    after: dict[Site, list[Site]] = {site: [] for site in sites}
    for own in on_channel.values():
        for lower, upper in pairwise(own):
            after[lower].append(upper)
    for fork in sites:
        if fork.leaving:
            own = on_channel.get(fork.leaving, [])
            after[fork] += own[:1]
            if fork.leaving in joins:
                after[own[-1] if own else fork].append(joins[fork.leaving])

    waiting = Counter(site for later in after.values() for site in later)
    ready, rows = [site for site in sites if not waiting[site]], []
    while ready:
        rows.append(ready.pop())
        for site in after[rows[-1]]:
            waiting[site] -= 1
            if not waiting[site]:
                ready.append(site)
    return rows


def _lanes(sites: list[Site], on_channel: dict[str, list[Site]], stem: str) -> dict[str, int]:
    """Each channel's lane: the nearest beyond its parent's that no other is using."""
    rejoining = {site.rejoining for site in sites}
    lanes, taken = {stem: 0}, {0}
    for site in sites:
        if site.leaving:
            lane = next(x for x in count(lanes[site.channel] + 1) if x not in taken)
            lanes[site.leaving] = lane
            if on_channel.get(site.leaving) or site.leaving in rejoining:
                taken.add(lane)
        if site.rejoining:
            taken.remove(lanes[site.rejoining])
        if site is on_channel[site.channel][-1] and site.channel not in rejoining:
            taken.remove(lanes[site.channel])
    return lanes
