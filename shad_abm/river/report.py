"""What `shad-abm rivers` says of a river: as data for JSON, and as text."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from shad_abm.common.notes import gravest_first, worded
from shad_abm.common.phrases import PYTHON, Voice
from shad_abm.common.plain import counted, percent, setting, table, wrapped
from shad_abm.parameters.values import Distribution, extremes, mean_of
from shad_abm.river.habitat import FISH
from shad_abm.river.old_assumptions import understood
from shad_abm.river.river import River, built_in_rivers, load_river
from shad_abm.river.schema import SpeciesOnRiver
from shad_abm.river.schematic import unit_starts


def amount(value: float) -> str:
    """A figure from a river file, unrounded."""
    return f"{value:,.12g}"


def share_in_words(share: float | Distribution | None) -> str:
    if share is None:
        return ""
    about = "about " if isinstance(share, Distribution) else ""
    return about + percent(mean_of(share))


def habitat_in_words(river: River) -> str:
    file = river.file
    if file.habitat_unit == FISH:
        return "in adult fish that it can produce"
    return f"in {file.habitat_unit}, at {file.density:,.6g} fish each"


def cautions(river: River) -> list[str]:
    """What is allowed in a river file, but is more often a slip."""
    found = []
    if not any(map(river.file.potential_fish, river.units.values())):
        found.append("No unit has any habitat, so the run will die out.")
    for channel in river.channels.values():
        share = channel.upstream_share
        if share is not None and extremes(share)[1] == 0:
            found.append(
                f"No fish turns into {channel.name} unless upstream_share.{channel.id} is set."
            )
    return found


def outline(river: River) -> dict[str, Any]:
    file = river.file
    return {
        "name": river.name,
        "n_reaches": len(river.graph),
        "n_channels": len(river.channels),
        "n_barriers": len(river.barriers),
        "n_dams": sum(barrier.kind == "dam" for barrier in river.barriers.values()),
        "n_units": len(river.units),
        "potential_fish": math.fsum(map(file.potential_fish, file.units)),
        "scenario_names": list(file.scenarios),
        "validation": file.validation,
    }


def outline_text(river: River) -> str:
    facts = outline(river)
    counts = [counted(facts[f"n_{noun}s"], noun) for noun in ("channel", "barrier", "unit")]
    return wrapped(
        f"{river.name}: {facts['n_reaches']:,} km in {counts[0]}, with {counts[1]} and "
        f"{counts[2]}. Its habitat can produce {facts['potential_fish']:,.0f} adults."
    )


def listing() -> tuple[dict[str, Any], str]:
    """The built-in rivers, as data and as text."""
    rivers = [{"id": id_, **outline(load_river(id_))} for id_ in built_in_rivers()]
    rows = [
        (
            river["id"],
            ", ".join(river["scenario_names"]),
            f"{river['n_reaches']:,}",
            str(river["n_dams"]),
            f"{river['potential_fish']:,.0f}",
        )
        for river in rivers
    ]
    by_validation: dict[str, list[str]] = {}
    for river in rivers:
        by_validation.setdefault(river["validation"], []).append(river["id"])
    notes = [wrapped(f"{', '.join(ids)}: {said}", "- ") for said, ids in by_validation.items()]
    grid = table(("River", "Scenarios", "Km", "Dams", "Potential (fish)"), rows, left=2)
    return {"rivers": rivers}, "\n".join([grid, "", *notes])


def description(river: River) -> dict[str, Any]:
    """The river file's contents, with what it leaves to be worked out filled in."""
    file, graph = river.file, river.graph
    document = {**outline(river), **file.model_dump(mode="json")}
    document |= {"entry_km": graph.graph["entry"][1], "fish_per_habitat_unit": file.density}
    document["assumptions"] = list(map(str, river.assumptions))
    for fish, own in file.species.items():
        document["species"][fish]["assumptions"] = [str(understood(a)) for a in own.assumptions]
    starts = {unit: reach for reach, unit in unit_starts(graph).items()}
    for entry, unit in zip(document["units"], file.units, strict=True):
        entry |= {"channel": starts[unit.id][0], "potential_fish": file.potential_fish(unit)}

    channels = {entry["id"]: entry for entry in document["channels"]}
    crossed: dict[str, set[str]] = {}
    for (below, above), step in graph.edges.items():
        if below[0] != step["channel"]:
            channels[step["channel"]] |= {"leaves": below[0], "leaves_km": below[1]}
        if above[0] != step["channel"]:
            channels[step["channel"]] |= {"rejoins": above[0], "rejoins_km": above[1]}
        if "barrier" in step:
            crossed.setdefault(step["barrier"], set()).add(step["channel"])
    for entry in document["barriers"]:
        entry["channels"] = sorted(crossed[entry["id"]])
        del entry["channel"]
    return document


def description_text(river: River, voice: Voice = PYTHON) -> str:
    document = description(river)
    opening = (
        f"Fish enter at km {document['entry_km']}. The latitude is "
        f"{document['latitude_deg']:g}° north. Habitat is {habitat_in_words(river)}."
    )
    scenarios = (f"{name}: {_values(v)}" for name, v in document["scenarios"].items())
    parts = [
        "\n".join([outline_text(river), wrapped(opening), wrapped(document["validation"])]),
        *_tables(document),
        bullets("Temperature", _temperature(document["temperature"])),
        bullets("Defaults", (_values({key: v}) for key, v in document["defaults"].items())),
        bullets("Scenarios", scenarios),
        bullets("Sources", document["sources"]),
        bullets("Assumptions", river.assumptions, voice),
        *(
            bullets(f"For {fish}", _of_species(river, own), voice)
            for fish, own in river.file.species.items()
        ),
    ]
    return "\n\n".join(filter(None, parts))


def _of_species(river: River, own: SpeciesOnRiver) -> Iterator[str]:
    if own.region:
        yield f"The region is {own.region}."
    if own.habitat is not None:
        amounts = "; ".join(f"{id_} {amount(value)}" for id_, value in own.habitat.items())
        yield f"Habitat, in {own.habitat_unit or river.file.habitat_unit}: {amounts}."
    if own.habitat_is_a_guess:
        yield "The habitat is a guess."
    yield from (_values({key: value}) for key, value in own.defaults.items())
    yield from (*own.sources, *gravest_first(map(understood, own.assumptions)))


def bullets(heading: str, items: Iterable[str], voice: Voice = PYTHON) -> str:
    lines = [wrapped(worded(item, voice), "- ") for item in items]
    return "\n".join([heading, *lines]) if lines else ""


def _values(parameters: dict[str, Any]) -> str:
    return "; ".join(f"{key} = {setting(value)}" for key, value in parameters.items())


def _link(channel: dict[str, Any], link: str, share: str) -> str:
    if channel[link] is None:
        return ""
    return f"{channel[link]} km {channel[f'{link}_km']}: {setting(channel[share])}"


def _tables(document: dict[str, Any]) -> Iterator[str]:
    yield table(
        ("Channel", "Leaves: share going up", "Rejoins: share going down", "From km", "To km"),
        (
            (
                channel["id"],
                _link(channel, "leaves", "upstream_share"),
                _link(channel, "rejoins", "downstream_share"),
                str(channel["first_km"]),
                str(channel["last_km"]),
            )
            for channel in document["channels"]
        ),
        left=3,
    )
    if document["barriers"]:
        yield table(
            ("Barrier", "Id", "Kind", "Channel", "Km"),
            (
                (
                    barrier["name"],
                    barrier["id"],
                    barrier["kind"] + ", trucked" * barrier["trucked"],
                    ", ".join(barrier["channels"]),
                    str(barrier["km"]),
                )
                for barrier in document["barriers"]
            ),
            left=4,
        )
    area = [] if document["habitat_unit"] == FISH else [document["habitat_unit"].capitalize()]
    yield table(
        ("Unit", "Channel", "From km", *area, "Potential (fish)"),
        (
            (
                unit["id"],
                unit["channel"],
                str(unit["first_km"]),
                *(amount(unit["habitat"]) for _ in area),
                f"{unit['potential_fish']:,.0f}",
            )
            for unit in document["units"]
        ),
        left=2,
    )


def _temperature(normals: dict[str, Any]) -> Iterator[str]:
    pairs = zip(normals["days"], normals["normal_c"], strict=True)
    yield "Normal °C (day of the year): " + ", ".join(f"{c:g} ({day:g})" for day, c in pairs) + "."
    yield (
        f"Daily anomaly: SD {normals['anomaly_sd_c']:g} °C, "
        f"autocorrelation {normals['anomaly_autocorrelation']:g}."
    )
    if trends := normals["warming_c_per_decade"]:
        yield f"Warming that a run can ask for, in °C a decade: {setting(trends)}."
