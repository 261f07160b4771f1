"""Matching the rivers and dams that a table names to those of a river file."""

from itertools import permutations

import networkx as nx
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded, unknown
from shad_abm.files.sheets.reading import few
from shad_abm.observations.names import bare, dam_key, dam_name, river_key
from shad_abm.river.river import River

_SIDES = {"east", "west", "north", "south", "left", "right", "river", "hydro", "falls"}


def rows_on(river: River, rivers: pd.Series, dams: pd.Series, notes: list[str]) -> pd.Series:
    """Which rows of a table, that may cover a whole coast, are of this river."""
    named = [name for name in rivers.unique() if name]
    own = set(river_key(river.name))
    ours = [name for name in named if set(river_key(name)) <= own or own <= set(river_key(name))]
    # A tributary's dams are in the river file, but a table gives them the tributary's name.
    channels = {river_key(channel.name) for channel in river.channels.values()}
    ours += [name for name in named if river_key(name) in channels and name not in ours]
    if not ours and len(named) > 1:
        keys = {dam_key(barrier.name) for barrier in river.barriers.values()}
        ours = [name for name in named if keys & set(dams[rivers == name].map(dam_key))]
        if not ours:
            raise InputError(f"has nothing from the {river.name}. Its rivers are {few(named, 20)}.")
    if named and not ours:
        notes.append(f"The table is of the {named[0]}, and was used for the {river.name}.")
        return pd.Series(True, rivers.index)
    if others := [name for name in named if name not in ours]:
        notes.append(f"Rows of other rivers were left out: {few(others)}.")
    return ~rivers.isin(others)


def barriers_named(river: River, name: str, notes: list[str]) -> tuple[str, ...]:
    """The ids of the barrier that a name means, or of the side-by-side routes of one dam."""
    if not name:
        lowest = _lowest_dam(river)
        notes.append(
            f"The table names no dam, so its counts were placed at the lowest, "
            f"{river.barriers[lowest].name}. To place them elsewhere, add a column headed dam."
        )
        return (lowest,)
    barriers = river.barriers.values()
    for same in (folded, lambda text: "".join(bare(text))):
        found = [b.id for b in barriers if same(name) in (same(b.id), same(b.name))]
        if len(found) == 1:
            return (found[0],)
    given = bare(name)
    spellings = {given, bare(dam_name(name))}
    routes = [b.id for b in barriers if any(bare(b.name)[: len(s)] == s for s in spellings)]
    spare = _SIDES | set(river_key(river.name))
    found = (
        [b.id for b in barriers if dam_key(b.name) == dam_key(name)]
        or routes
        or [b.id for b in barriers if set(given) - spare <= set(bare(b.name)) <= set(given)]
        or [b.id for b in barriers if _is_code(name, b.name)]
    )
    names = [river.barriers[id_].name for id_ in found]
    if not found:
        raise unknown(
            f"dam on the {river.name} named",
            name,
            [barrier.name for barrier in barriers],
            "Rename it in the table, or delete its counts.",
        )
    if len(found) > 1 and not (found == routes and _side_by_side(river, routes)):
        raise InputError(
            f"the dam {name!r} could be {few(names, last='or')}. Write its name in full."
        )
    together = " together. If it was made at one place, name that" * (len(found) > 1)
    notes.append(f"The count at {name!r} was taken as the fish that pass {few(names)}{together}.")
    return tuple(found)


def _is_code(code: str, name: str) -> bool:
    """Whether a few capitals are a name's first letters or its initials."""
    if not (code.isupper() and code.isalpha() and 2 <= len(code) <= 4):
        return False
    letters = code.casefold()
    initials = "".join(word[0] for word in bare(name))
    return letters in (initials, f"{initials}d") or (
        len(code) > 2 and "".join(bare(name)).startswith(letters)
    )


def _steps(river: River) -> dict[str, tuple[object, object]]:
    """The reaches below and above each barrier."""
    edges = river.graph.edges(data="barrier")
    return {barrier: (below, above) for below, above, barrier in edges if barrier}


def _side_by_side(river: River, ids: list[str]) -> bool:
    """Whether no fish can pass two of these, so that their counts add up."""
    steps = _steps(river)
    pairs = permutations(ids, 2)
    return not any(nx.has_path(river.graph, steps[a][1], steps[b][0]) for a, b in pairs)


def _lowest_dam(river: River) -> str:
    dams = [barrier.id for barrier in river.barriers.values() if barrier.kind == "dam"]
    steps = _steps(river)
    above = {
        other
        for id_ in dams
        for reached in [nx.descendants(river.graph, steps[id_][1]) | {steps[id_][1]}]
        for other in dams
        if steps[other][0] in reached
    }
    lowest = [id_ for id_ in dams if id_ not in above]
    if len(lowest) != 1:
        names = few([river.barriers[id_].name for id_ in lowest], last="or")
        why = f"fish may come first to {names}" if dams else "it has none"
        raise InputError(
            f"names no dam, and on the {river.name} {why}. Add a column headed dam that says "
            "where the fish were counted."
        )
    return lowest[0]
