"""Tables in which each barrier names the next one down, as those of FIPEX and OptiPass do."""

import math
from dataclasses import dataclass, field

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, match
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.files.sheets.cells import TEXT
from shad_abm.files.sheets.reading import few
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.river.importing.columns import is_junction, is_outlet, words
from shad_abm.river.importing.course import MAIN, MAIN_NAMES
from shad_abm.river.importing.dams import Dam, DamTable, Forks
from shad_abm.river.importing.options import HABITAT_SIDES, ImportOptions, again, ask, at, bounded
from shad_abm.river.schema import MOST_REACHES

# Two things at one spot still have an order.
_LEAST_STEP_KM = 1e-6


def _key(cell: str) -> str:
    return " ".join(cell.casefold().removesuffix(".0").split())


def linking_columns(sheet: Sheet, belows: list[str], keys: list[str]) -> tuple[str, str] | None:
    """The column that names the next barrier down, and the column whose names it uses."""
    pairs = []
    for below in belows:
        links = [cell for cell in sheet.cells[below] if not is_outlet(cell)]
        # Under a bare "Downstream", a 1 is a survival, even if some dam has that number.
        if len(words(below)) == 1 and "parent" not in words(below) and sheet.holds(below) != TEXT:
            continue
        for key in keys:
            known = set(map(_key, sheet.cells[key]))
            found = sum(_key(cell) in known for cell in links)
            if 2 * found >= len(links) - 1 and (found or len(sheet.cells) == 1 or not links):
                pairs.append(((len(known) == len(sheet.cells), found), (below, key)))
    return max(pairs, key=lambda pair: pair[0])[1] if pairs else None


@dataclass(eq=False)
class _Node:
    """A barrier, a junction of streams or the outlet."""

    dam: Dam
    is_barrier: bool
    below: "_Node | None" = None
    above: "list[_Node]" = field(default_factory=list)
    barrier_below: Dam | None = None
    habitat_above: float = 0.0
    rivers: set[str] = field(default_factory=set)
    """The channels of all barriers from here up: none, if there is no barrier."""


def follow_links(sheet: Sheet, table: DamTable, options: ImportOptions, entry_km: int) -> None:
    """Give each barrier its km and channel, and the habitat of the junctions above it.

    Without a column of positions, each row's `km` is at first its distance to the next one down.
    """
    outlet = _Node(Dam(0, "the outlet", 0.0, 0.0, "", {}), is_barrier=False)
    nodes = _in_order(sheet, table, outlet)
    if not any(node.is_barrier for node in nodes):
        raise InputError("has no dams.", remedy="Add a row for each.")
    lies_below = _habitat_lies_below(nodes, table, options)
    _measure(nodes, table, options)
    own = {node: node.dam.habitat for node in nodes}
    for node in nodes:
        node.dam.habitat = 0.0
    for node in nodes:
        holder = node.dam if node.is_barrier and not lies_below else node.barrier_below
        holder = holder or outlet.dam
        holder.habitat = round(holder.habitat + own[node], 9)
    if outlet.dam.habitat:
        table.mouth = table.mouth or Dam(nodes[0].dam.row, "The outlet", 0.0, 0.0, "", {})
        table.mouth.habitat += outlet.dam.habitat
    if junctions := sum(not node.is_barrier for node in nodes):
        table.assume(
            f"{counted(junctions, 'row')} of junctions and sources are not barriers. Their habitat "
            "goes to the barrier below them."
        )
    table.dams = [node.dam for node in nodes if node.is_barrier]
    outlet.dam.km = min(entry_km, *(node.dam.km for node in outlet.above))
    table.forks = _channels(outlet, nodes, table, options.main_stem)


def _in_order(sheet: Sheet, table: DamTable, outlet: _Node) -> list[_Node]:
    """Every row, joined to the one below it, from the outlet up."""
    cells, headings = sheet.cells, table.headings
    keys, links = cells[headings.get("id") or headings["name"]], cells[headings["below"]]
    by_key: dict[str, _Node] = {}
    for dam in table.dams:
        junction = "kind" in headings and is_junction(cells[headings["kind"]][dam.row])
        node = by_key.setdefault(_key(keys[dam.row]), _Node(dam, not junction))
        if node.dam is not dam:
            raise InputError(
                f"row {dam.row}: {keys[dam.row]!r} is in row {node.dam.row} too, so a link to it "
                f"is in doubt.",
                remedy=f"Give each its own, in columns {keys.name!r} and {links.name!r}.",
            )
    by_key.pop("", None)
    if len(by_key) < len(table.dams):
        raise InputError(
            f"column {keys.name!r} has an empty cell.", remedy="Give every row its own id."
        )
    named = {links[node.dam.row] for node in by_key.values()}
    outside = {link for link in named if _key(link) not in by_key}
    mouth = {_key(keys[table.mouth.row])} if table.mouth else set()
    for node in by_key.values():
        link = links[node.dam.row]
        # Every river ends somewhere, so if only one name is not a row's, it is the sea's.
        if link in outside and not (is_outlet(link) or _key(link) in mouth or len(outside) == 1):
            raise InputError(
                f"row {node.dam.row}, column {links.name!r}: no row is called {link!r}.",
                remedy='Correct it, or add that barrier. Write "Sink" only if nothing lies below.',
            )
        node.below = by_key.get(_key(link), outlet)
        node.below.above.append(node)
    nodes = list(outlet.above)
    for node in nodes:
        for upper in node.above:
            upper.barrier_below = node.dam if node.is_barrier else node.barrier_below
        nodes += node.above
    if adrift := set(by_key.values()) - set(nodes):
        names = few([node.dam.name for node in sorted(adrift, key=lambda node: node.dam.row)])
        raise InputError(
            f"column {links.name!r} makes a loop, which cuts off {names}.",
            remedy="Have each barrier name the one that is next towards the sea.",
        )
    lowest = [node.dam.name for node in nodes if node.is_barrier and not node.barrier_below]
    if lowest:
        table.assume(f"By column {links.name!r}, no barrier lies below {few(lowest)}.")
    return nodes


def _habitat_lies_below(nodes: list[_Node], table: DamTable, options: ImportOptions) -> bool:
    """FIPEX's table of junctions gives each row the stream below it. Other tables look upstream."""
    if options.habitat_side is not None:
        with located(at("habitat_side")):
            return match("side", options.habitat_side, HABITAT_SIDES) == "below"
    label = table.labels["habitat"]
    if words(label) & {"upstream", "above", "us"}:
        return False
    sources = [node for node in nodes if not (node.is_barrier or node.above) and node.dam.habitat]
    if sources:
        why = "below it, down to the next row, since a stream's source has some"
    else:
        why = "above it, up to the next barriers"
    table.assume(
        f"Column {label!r} is read as each row's habitat {why}.",
        ask("habitat_side", HABITAT_SIDES[bool(sources)]),
        remedy=again("habitat_side"),
    )
    return bool(sources)


def _measure(nodes: list[_Node], table: DamTable, options: ImportOptions) -> None:
    apart_km = bounded("km_apart", options.km_apart, (1, MOST_REACHES))
    for node in nodes:
        assert node.below is not None
        dam, lower = node.dam, node.below.dam
        if "km" not in table.headings:
            dam.km = round(lower.km + max(apart_km or dam.km, _LEAST_STEP_KM), 9)
        elif dam.km <= lower.km and lower.row:
            raise InputError(
                f"row {dam.row}: {dam.name!r}, at km {dam.km:g}, is not above {lower.name!r}, at "
                f"km {lower.km:g}, which it names as the next one down.",
                remedy=Phrase(
                    "Correct one. If the figures are distances between barriers, give {}.",
                    Setting("role", f"{table.headings['km']}=step"),
                ),
            )
        if dam.km > MOST_REACHES:
            raise InputError(
                f"row {dam.row}: {dam.name!r} comes to km {dam.km:,.0f}, past the limit of "
                f"{MOST_REACHES:,}.",
                remedy="Check the distances, and put their unit in the heading.",
            )
    if apart_km:
        table.assume(
            f"The table has no positions. Each barrier is put {apart_km:g} km above the next one "
            "down.",
            risk="How far fish swim, and when they arrive, is made up.",
            remedy=again("km_apart"),
        )


def _channels(outlet: _Node, nodes: list[_Node], table: DamTable, stem: str | None) -> Forks:
    """At a fork, a channel goes on where its name does, or else towards the most habitat."""
    for node in reversed(nodes):
        node.above = [upper for upper in node.above if upper.rivers]
        node.habitat_above = math.fsum([node.dam.habitat, *(n.habitat_above for n in node.above)])
        own = {folded(node.dam.channel)} if node.is_barrier else set()
        node.rivers = own.union(*(upper.rivers for upper in node.above))
    outlet.above = [upper for upper in outlet.above if upper.rivers]
    forks = Forks(MAIN, {}, {}, {n.dam: n.barrier_below for n in nodes if n.is_barrier})
    used, guessed = set(MAIN_NAMES), []
    starts: list[tuple[_Node, str | None, float]] = [(outlet, None, 0.0)]
    for foot, parent, fork_km in starts:
        dams, sides = _walk(foot, folded(stem or "") if parent is None else "")
        name = next((dam.channel for dam in dams if folded(dam.channel) not in used), "")
        if parent is None:
            on_stem = [dam.channel for dam in dams if stem and folded(dam.channel) == folded(stem)]
            name = forks.stem = next(iter(on_stem), name) or MAIN
        else:
            name = name or f"{dams[0].name} branch"
            forks.km[name], forks.leaves[name] = fork_km, parent
        used.add(folded(name))
        for dam in dams:
            dam.channel = name
        for node, side in sides:
            km = node.dam.km
            if node.is_barrier or node is outlet:
                km = (km + min(upper.dam.km for upper in node.above)) / 2
                guessed.append(node.dam.name)
            starts.append((side, name, km))
    if guessed:
        table.assume(
            f"The river forks above {few([*dict.fromkeys(guessed)])}. A fork is put halfway to the "
            "nearest barrier above it, which does not change the dams that fish must pass.",
            remedy=again("forks"),
        )
    return forks


def _walk(node: _Node, river: str) -> tuple[list[Dam], list[tuple[_Node, _Node]]]:
    """A channel's barriers from its foot up, and each fork with the branch that leaves there."""
    dams: list[Dam] = []
    sides: list[tuple[_Node, _Node]] = []
    while True:
        if node.is_barrier:
            dams.append(node.dam)
            river = river or folded(node.dam.channel)
        if not node.above:
            return dams, sides
        ranked = sorted(
            node.above,
            key=lambda n: (not (river and river in n.rivers), -n.habitat_above, n.dam.id),
        )
        sides += [(node, side) for side in ranked[1:]]
        node = ranked[0]
