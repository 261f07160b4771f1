"""Fishway settings that are wrong only together, or on this river."""

from collections.abc import Sequence
from typing import Any

import networkx as nx

from shad_abm.common.errors import InputError, located
from shad_abm.common.phrases import Phrase, Setting, give
from shad_abm.common.plain import counted
from shad_abm.parameters.values import quantiles
from shad_abm.parameters.words import in_units
from shad_abm.river.graph import Reach
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import BY_FLOW, FISHWAY_BY_DAM
from shad_abm.scenario.settings import Settings

MOST_FISHWAY_YEARS = 50_000  # Each has a table of its days: 3 kB.


def foot_of(river: River, unit_id: str) -> Reach:
    """A unit's lowest reach."""
    return next(r for r in river.layout.reaches if river.graph.nodes[r]["unit"] == unit_id)


def check_fishways(river: River, periods: Sequence[tuple[int, Settings]]) -> None:
    dams = set()
    for year, then in periods:
        for dam in river.barriers.values() if any(getattr(then, n) for n in FISHWAY_BY_DAM) else ():
            if given := then.fishway_at(dam):
                dams.add(dam.id)
                with located(f"changes: year {then.calendar(year)}: " * (year > 1) + dam.name):
                    _check_passage(then, dam, given)
                    _check_flows(then, dam, given)
                    _check_truck(river, dam, given)
    if len(dams) * (years := periods[0][1].years) > MOST_FISHWAY_YEARS:
        raise InputError(
            f"{counted(len(dams), 'fishway')} with settings of their own, over {years:,} years, "
            f"make {len(dams) * years:,} years to work out, and the limit is "
            f"{MOST_FISHWAY_YEARS:,}.",
            remedy="Project fewer years, or give those settings at fewer dams.",
        )


def _at(name: str, dam: Barrier, value: str | None = None) -> Setting:
    return Setting(f"{name}.{dam.id}", value)


def _check_passage(settings: Settings, dam: Barrier, given: dict[str, Any]) -> None:
    if "eventual_passage" in given:
        in_time, ever = settings.value_at("upstream", dam), given["eventual_passage"]
        # A replicate draws both at the same rank, so two distributions may overlap.
        refused = settings.low_eventual_passage == "refused"
        if refused and (quantiles(in_time) > quantiles(ever)).any():
            raise InputError(
                f"upstream ({in_units(Settings, 'upstream', in_time)}) is above eventual_passage "
                f"({in_units(Settings, 'eventual_passage', ever)}), but more fish cannot pass in "
                "time than ever pass.",
                remedy=Phrase(
                    "Give the share that passes in time as {}, or raise {}. To have it raised "
                    "wherever it must be, give {}.",
                    _at("upstream", dam),
                    _at("eventual_passage", dam),
                    Setting("low_eventual_passage", "raised"),
                ),
            )
    elif settings.timing_rule == "once":
        for name in filter(given.get, ("attraction_exponent", "attraction_spill_effect")):
            raise InputError(
                f"{name} lowers a daily chance of passing, and the `once` timing rule has none.",
                remedy=Phrase("Describe this dam with {}.", _at("eventual_passage", dam)),
            )


def _check_flows(settings: Settings, dam: Barrier, given: dict[str, Any]) -> None:
    if given.get("attraction_exponent") and "attraction_flow_m3_s" not in given:
        raise InputError(
            "attraction_exponent needs the flow above which attraction falls.",
            remedy=Phrase("Give {}.", _at("attraction_flow_m3_s", dam)),
        )
    least, most = given.get("fishway_min_flow_m3_s", 0), given.get("fishway_max_flow_m3_s")
    if most is not None and least > most:
        raise InputError(
            f"fishway_min_flow_m3_s ({least:g}) is above fishway_max_flow_m3_s ({most:g}), so the "
            "fishway could never open.",
            remedy="Change one.",
        )
    for name in filter(given.__contains__, BY_FLOW):
        if settings.discharge is None:
            raise InputError(f"{name} needs a record of daily flow.", remedy=give("discharge"))
        if settings.value_at("drainage_km2", dam) and settings.gauge_drainage_km2 is None:
            raise InputError(
                "drainage_km2 cannot scale the flow without the area that drains to the gauge.",
                remedy=give("gauge_drainage_km2"),
            )


def _check_truck(river: River, dam: Barrier, given: dict[str, Any]) -> None:
    if not given.get("truck_share"):
        return
    if "truck_to" not in given:
        raise InputError(
            "truck_share needs a unit to which the fish are taken.",
            remedy=Phrase("Give {}.", _at("truck_to", dam)),
        )
    above = _units_above(river, dam)
    if given["truck_to"] not in above:
        raise InputError(
            f"truck_to: the unit {given['truck_to']} does not begin above this dam.",
            remedy=f"Choose one of: {', '.join(above)}." if above else "No unit does.",
        )


def _units_above(river: River, dam: Barrier) -> list[str]:
    tops = [top for _, top, barrier in river.graph.edges(data="barrier") if barrier == dam.id]
    above = set(tops).union(*(nx.descendants(river.graph, top) for top in tops))
    return [unit for unit in river.units if foot_of(river, unit) in above]
