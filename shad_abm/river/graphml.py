"""A river's graph as GraphML, which holds only text and numbers."""

import io

import networkx as nx

from shad_abm.river.graph import Reach
from shad_abm.river.schema import RiverFile
from shad_abm.river.schematic import lay_out, unit_starts


def _label(reach: Reach) -> str:
    return f"{reach[0]}:{reach[1]}"


def graphml(file: RiverFile, graph: nx.DiGraph) -> bytes:
    units = {unit.id: unit for unit in file.units}
    barriers = {barrier.id: barrier for barrier in file.barriers}
    starts, places = unit_starts(graph), lay_out(graph).reaches
    ends = {end: _label(graph.graph[end]) for end in ("mouth", "entry")}
    plain = nx.DiGraph(name=file.name, habitat_unit=file.habitat_unit, **ends)
    for reach, values in graph.nodes.items():
        unit, (x, y) = units[values["unit"]], places[reach]
        more: dict[str, object] = {"unit_name": unit.name, "x": x, "y": round(y, 6)}
        if reach in starts:
            more |= {"habitat": unit.habitat, "potential_fish": file.potential_fish(unit)}
        plain.add_node(_label(reach), **values, **more)
    for (below, above), values in graph.edges.items():
        barrier = barriers.get(values.get("barrier"))
        more = {"barrier_name": barrier.name, "barrier_kind": barrier.kind} if barrier else {}
        plain.add_edge(_label(below), _label(above), **values, **more)
    page = io.BytesIO()
    nx.write_graphml(plain, page)
    return page.getvalue()
