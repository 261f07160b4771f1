"""A checked watershed: production units joined by dams, as a graph whose edges point upstream."""

import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match, unknown
from shad_abm.companions.salmon.schema import FORMAT_VERSION, Dam, Unit, WatershedFile
from shad_abm.companions.salmon.stocking import Releases, by_generation
from shad_abm.files.inputs import is_file
from shad_abm.files.reading import read_toml, versioned
from shad_abm.parameters.declare import ALL
from shad_abm.scenario.layers import by_id

EXISTING, NO_STOCKING = "existing", "none"
_MOST = {"units": 100, "dams": 200, "areas": 10, "scenarios": 100, "analyses": 100}
_ROUNDING = 0.0005  # Shares printed to four decimals can miss 1 by this much.

WatershedLike = str | os.PathLike[str] | Mapping[str, Any] | None


class Watershed:
    """Arrays have the units in the file's order. `dams` run from the sea upstream."""

    def __init__(self, document: Mapping[str, Any], origin: str) -> None:
        self.origin = origin
        with located(origin):
            self.file = file = WatershedFile.parse(versioned(document, FORMAT_VERSION))
            _check_size_and_names(file)
            self.name = file.name
            self.units: dict[str, Unit] = {unit.id: unit for unit in file.units}
            self.index = {id_: i for i, id_ in enumerate(self.units)}
            self.graph = nx.MultiDiGraph()
            self.graph.add_nodes_from(self.units)
            linked = list(map(self._link, file.dams))
            self.upwards = self._from_the_sea()
            linked.sort(key=lambda dam: self.upwards.index(dam.above))
            self.dams: dict[str, Dam] = {dam.id: dam for dam in linked}
            self.exits = {id_: self._exits(id_) for id_ in self.units}
            self.area_of = np.array([self._area(unit) for unit in file.units])
            self.straying = np.array(
                [self._shares(u.straying, f"unit {u.id!r}: straying") for u in file.units]
            )
            self.settling = {
                dam.id: self._shares(dam.failed_settle, f"dam {dam.name!r}: failed_settle")
                for dam in linked
            }
            starts = {unit.id: unit.start_share for unit in file.units}
            self.start_shares = self._shares(starts, "units: start_share")
            with located("watched_unit"):
                self.watched = self.units[self.unit_id(file.watched_unit)]
            with located("broodstock_dam"):
                self.broodstock_dam = file.broodstock_dam and self._dam_id(file.broodstock_dam)
            for name, plan in file.stocking.items():
                with located(f"stocking: {name}"):
                    self.stocked(plan.smolts)

    def document(self) -> dict[str, Any]:
        """The watershed as plain data, which `load_watershed` reads back."""
        written = self.file.model_dump(mode="json", exclude_none=True)
        return {"format_version": FORMAT_VERSION, **written}

    def by_unit(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """`values` under the ids of the units that its keys name one by one."""
        found = by_id(values, self.units.values(), "unit")
        if ALL in found:
            raise InputError(f"{ALL!r} is not a unit. Name each one: {', '.join(self.units)}.")
        return found

    def unit_id(self, name: str) -> str:
        return next(iter(self.by_unit({name: None})))

    def stocked(self, plan: Releases) -> np.ndarray:
        """Smolts by generation and unit."""
        by_ids = {generations: self.by_unit(smolts) for generations, smolts in plan.items()}
        return by_generation(by_ids, list(self.units))

    def _dam_id(self, name: str) -> str:
        (id_,) = by_id({name: None}, self.file.dams, "dam")
        return match("dam", id_, (dam.id for dam in self.file.dams))

    def _link(self, dam: Dam) -> Dam:
        """Put the dam in the graph, and return it with ids for the names that it holds."""
        with located(f"dam {dam.name!r}"):
            ids = {"above": self.unit_id(dam.above), "below": self.unit_id(dam.below)}
            ids["same_flow_as"] = leader = self._dam_id(dam.same_flow_as or dam.id)
            if leader != dam.id and any(d.same_flow_as for d in self.file.dams if d.id == leader):
                raise InputError(f"{leader} has a same_flow_as of its own. Name that dam instead.")
            needed = len(self.file.flow_quantiles)
            if dam.downstream_by_flow is not None and len(dam.downstream_by_flow) != needed:
                raise InputError(
                    f"downstream_by_flow has {len(dam.downstream_by_flow)} values. Give one for "
                    f"each of the {needed} flow_quantiles."
                )
        self.graph.add_edge(ids["below"], ids["above"], key=dam.id)
        return dam.model_copy(update=ids)

    def _from_the_sea(self) -> list[str]:
        if not nx.is_directed_acyclic_graph(self.graph):
            loop = ", ".join(edge[2] for edge in nx.find_cycle(self.graph))
            raise InputError(f"dams form a loop: {loop}. Correct their `above` and `below`.")
        lowest = [id_ for id_, exits in self.graph.in_degree if not exits]
        if len(lowest) > 1:
            raise InputError(
                f"no dam leads down from units {', '.join(lowest)}, and only one unit may meet "
                "the sea. Give each of the others a dam that has it as `above`."
            )
        return list(nx.topological_sort(self.graph))

    def _exits(self, unit: str) -> list[Dam]:
        """The dams at a unit's foot, with the main route last."""
        exits = [dam for dam in self.dams.values() if dam.above == unit]
        if exits and sum(dam.side_route is None for dam in exits) != 1:
            raise InputError(
                f"unit {unit!r} is left by {', '.join(dam.id for dam in exits)}. One of them is "
                "the main route, and has no side_route; give every other one a side_route."
            )
        return sorted(exits, key=lambda dam: dam.side_route is None)

    def _area(self, unit: Unit) -> int:
        with located(f"unit {unit.id!r}"):
            area = match("area", unit.area, self.file.areas, "Or add it to `areas`.")
        return self.file.areas.index(area)

    def _shares(self, shares: Mapping[str, float], place: str) -> np.ndarray:
        with located(place):
            by_unit, total = self.by_unit(shares), sum(shares.values())
            if abs(total - 1) > _ROUNDING:
                raise InputError(f"the shares sum to {total:.6g}. Make them sum to 1.")
        return np.array([by_unit.get(id_, 0.0) for id_ in self.units]) / total


def _check_size_and_names(file: WatershedFile) -> None:
    for key, most in _MOST.items():
        if (count := len(getattr(file, key))) > most:
            raise InputError(f"has {count:,} {key}, and the limit is {most}. Merge or drop some.")
    if not file.units:
        raise InputError("has no units. Add one under [[units]].")
    for what, names in {
        "units": [unit.id for unit in file.units],
        "dams": [dam.id for dam in file.dams],
        "areas": list(file.areas),
        "stocking plans": [NO_STOCKING, *file.stocking],
        "scenarios or analyses": [EXISTING, *file.scenarios, *file.analyses],
    }.items():
        spellings = list(map(folded, names))
        for i, name in enumerate(names):
            if spellings[i] in spellings[:i]:
                raise InputError(f"two {what} are called {name!r}. Rename one.")


def built_in_watersheds() -> dict[str, Path]:
    folder = Path(str(resources.files(__package__)))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def watershed_path(watershed: str | os.PathLike[str] | None) -> Path:
    built_in = built_in_watersheds()
    if watershed is None:
        return built_in["penobscot"]
    if not isinstance(watershed, str | os.PathLike):
        raise InputError(f"watershed: expected a name or a file's path, not {watershed!r}.")
    path = Path(watershed).expanduser()
    if is_file(path) or any(mark in str(watershed) for mark in "./\\"):
        return path
    if folded(watershed) not in built_in:
        raise unknown("salmon watershed", watershed, built_in, "Or give a watershed file.")
    return built_in[folded(watershed)]


def load_watershed(watershed: WatershedLike = None) -> Watershed:
    """Open the built-in watershed, a watershed file, or a dict with such a file's keys."""
    if isinstance(watershed, Mapping):
        return Watershed(watershed, "watershed")
    path = watershed_path(watershed)
    origin = str(watershed or path.stem)
    with located(origin):
        document = read_toml(path)
    return Watershed(document, origin)
