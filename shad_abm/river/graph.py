"""From a river file to a graph of 1-km reaches, refusing any river that cannot exist.

A node is `(channel id, km)`, with attributes `channel`, `km` and `unit`. An edge points
upstream; it has the `channel` that a fish takes by it, and the `barrier` that it crosses, if any.
"""

from collections.abc import Iterable

import networkx as nx

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, unknown
from shad_abm.river.schema import MOST_BARRIERS, MOST_REACHES, Barrier, Channel, RiverFile, Unit

Reach = tuple[str, int]


def build_graph(file: RiverFile) -> nx.DiGraph:
    """The frozen graph. Its own attributes `mouth` and `entry` are reaches."""
    _check_size(file)
    for what in ("channels", "barriers", "units"):
        _check_distinct(what, getattr(file, what))
    builder = _Builder(file)
    for channel in file.channels:
        with located(f"channel {channel.name!r}"):
            builder.lay(channel)
    for channel in file.channels:
        with located(f"channel {channel.name!r}"):
            builder.connect(channel)
    builder.check_flow()
    for barrier in file.barriers:
        with located(f"barrier {barrier.name!r}"):
            builder.place(barrier)
    builder.divide(file.units)
    builder.check_dams_part_units(file.barriers)
    return nx.freeze(builder.graph)


def _check_size(file: RiverFile) -> None:
    reaches = sum(max(0, c.last_km - c.first_km + 1) for c in file.channels)
    for count, most, what in (
        (reaches, MOST_REACHES, "1-km reaches"),
        (len(file.barriers), MOST_BARRIERS, "barriers"),
    ):
        if count > most:
            raise InputError(
                f"the river has {count:,} {what}, and the limit is {most:,}. Check that "
                "distances are in km, and leave out what shad cannot reach."
            )


def _check_distinct(what: str, items: Iterable[Channel | Barrier | Unit]) -> None:
    seen = set()
    for item in items:
        if folded(item.id) in seen:
            raise InputError(f"two {what} are called {item.id!r}. Give each its own name or id.")
        seen.add(folded(item.id))


class _Builder:
    def __init__(self, file: RiverFile) -> None:
        stems = [channel for channel in file.channels if channel.leaves is None]
        if not stems:
            raise InputError(
                "no channel reaches the sea: there are none, or they leave each other in a loop. "
                "Give the main stem no `leaves`."
            )
        if len(stems) > 1:
            raise InputError(
                f"channel {stems[1].name!r} joins nothing. Give it `leaves`, the channel that it "
                f"branches from; only the main stem ({stems[0].name!r}) has none."
            )
        self.stem = stems[0]
        self.channels: dict[str, list[Channel]] = {}
        for channel in file.channels:
            self.channels.setdefault(folded(channel.name), []).append(channel)
        self.channels |= {folded(c.id): [c] for c in file.channels}
        entry_km = self.stem.first_km if file.entry_km is None else file.entry_km
        self.graph = nx.DiGraph(
            name=file.name, mouth=(self.stem.id, self.stem.first_km), entry=(self.stem.id, entry_km)
        )

    def channel(self, name: str | None) -> Channel:
        if name is None:
            return self.stem
        if folded(name) not in self.channels:
            raise unknown("channel", name, (c.id for cs in self.channels.values() for c in cs))
        channel, *namesakes = self.channels[folded(name)]
        if namesakes:
            raise InputError(
                f"more than one channel is named {name!r}. Use an id, such as {channel.id!r}."
            )
        return channel

    def reach(self, name: str | None, km: int, key: str) -> Reach:
        channel = self.channel(name)
        if not channel.first_km <= km <= channel.last_km:
            raise InputError(
                f"km {km} is off channel {channel.name!r}, which runs from km {channel.first_km} "
                f"to {channel.last_km}. Correct {key}, or lengthen that channel."
            )
        return channel.id, km

    def below_entry(self, reach: Reach) -> bool:
        return reach[0] == self.stem.id and reach[1] < self.graph.graph["entry"][1]

    def lay(self, channel: Channel) -> None:
        if channel.last_km < channel.first_km:
            raise InputError("last_km is below first_km. Count km upstream from the mouth.")
        for km in range(channel.first_km, channel.last_km + 1):
            self.graph.add_node((channel.id, km), channel=channel.id, km=km)
            if km > channel.first_km:
                self.graph.add_edge((channel.id, km - 1), (channel.id, km), channel=channel.id)

    def connect(self, channel: Channel) -> None:
        for link, share in (("leaves", "upstream_share"), ("rejoins", "downstream_share")):
            linked = getattr(channel, link) is not None
            if linked and getattr(channel, share) is None:
                raise InputError(f"it {link} a channel, so it needs {share}. Add it.")
            for key in (share, f"{link}_km"):
                if not linked and getattr(channel, key) is not None:
                    raise InputError(f"it has {key} but no `{link}`. Add that, or drop {key}.")
        if channel is self.stem:
            self.reach(None, self.graph.graph["entry"][1], "entry_km")
        else:
            km = channel.first_km - 1 if channel.leaves_km is None else channel.leaves_km
            fork = self.reach(channel.leaves, km, "first_km or leaves_km")
            if self.below_entry(fork):
                raise InputError("it leaves below the reach where fish enter. Lower entry_km.")
            self.link(fork, (channel.id, channel.first_km), channel)
        if channel.rejoins is not None:
            km = channel.last_km + 1 if channel.rejoins_km is None else channel.rejoins_km
            join = self.reach(channel.rejoins, km, "last_km or rejoins_km")
            if join[0] == channel.id:
                raise InputError("it rejoins itself, which is a loop. Name another channel.")
            self.link((channel.id, channel.last_km), join, channel)

    def link(self, below: Reach, above: Reach, channel: Channel) -> None:
        if self.graph.has_edge(below, above):
            raise InputError(f"{below[0]!r} runs into {above[0]!r} twice. Drop its `rejoins`.")
        self.graph.add_edge(below, above, channel=channel.id)

    def check_flow(self) -> None:
        if not nx.is_directed_acyclic_graph(self.graph):
            loop = max(nx.strongly_connected_components(self.graph), key=len)
            names = ", ".join(sorted({repr(channel) for channel, _ in loop}))
            raise InputError(
                f"channels {names} form a loop. A channel must rejoin upstream of where it "
                "leaves, and must not leave one of its own branches."
            )

    def place(self, barrier: Barrier) -> None:
        channel = self.channel(barrier.channel)
        if channel.rejoins is not None and barrier.km == channel.last_km + 1:
            top = (channel.id, channel.last_km)
            steps = list(self.graph.out_edges(top, data="channel"))
        else:
            reach = self.reach(channel.id, barrier.km, "its km or channel")
            steps = list(self.graph.in_edges(reach, data="channel"))
        own = [(below, above) for below, above, taken in steps if taken == channel.id]
        if not own or self.below_entry(own[0][0]):
            raise InputError(
                f"it is not above km {self.graph.graph['entry'][1]}, where fish enter. "
                "Start the main stem, and entry_km, at least 1 km below it."
            )
        for step in self.graph.in_edges(own[0][1]) if barrier.spans_channels else own:
            if other := self.graph.edges[step].get("barrier"):
                raise InputError(
                    f"it is on the same reach as {other!r} (km {barrier.km}). "
                    "Move one by a km, or put a parallel fishway on a channel of its own."
                )
            self.graph.edges[step]["barrier"] = barrier.id

    def divide(self, units: Iterable[Unit]) -> None:
        starts: dict[Reach, str] = {}
        for unit in units:
            with located(f"unit {unit.id!r}"):
                reach = self.reach(unit.channel, unit.first_km, "its first_km or channel")
                if reach in starts:
                    raise InputError(f"it starts where {starts[reach]!r} does. Merge or move one.")
                starts[reach] = unit.id
        if self.graph.graph["mouth"] not in starts:
            raise InputError(
                f"no unit starts at km {self.stem.first_km}, the foot of {self.stem.name!r}. "
                "Add one, with habitat = 0 if nothing spawns there."
            )
        for reach in nx.topological_sort(self.graph):
            # A reach that starts no unit is in that of the reach below it on its own channel.
            steps = self.graph.in_edges(reach, data="channel")
            below = [lower for lower, _, taken in steps if taken == reach[0]]
            unit_id = starts.get(reach) or self.graph.nodes[below[0]]["unit"]
            self.graph.nodes[reach]["unit"] = unit_id

    def check_dams_part_units(self, barriers: Iterable[Barrier]) -> None:
        # A unit's fish all go down from its top, so a dam inside it would kill fish that never
        # passed it, and would hold none back from the habitat above.
        names = {barrier.id: barrier.name for barrier in barriers if barrier.kind != "intake"}
        unit_of = self.graph.nodes(data="unit")
        for below, above, barrier in self.graph.edges(data="barrier"):
            if barrier in names and unit_of[below] == unit_of[above]:
                raise InputError(
                    f"barrier {names[barrier]!r}: unit {unit_of[below]!r} lies on both sides of "
                    f"it. Start a unit at km {above[1]} of {above[0]!r}, with habitat = 0 if "
                    "nothing spawns there."
                )
