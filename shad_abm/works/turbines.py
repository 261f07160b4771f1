"""A turbine's design, and a dam's turbines as people list them: `2 old_francis + 1 new_kaplan`."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded, slug
from shad_abm.parameters.declare import SHARE, Declared, Number, Whole, declare, field_name
from shad_abm.parameters.quantities import quantity

STRIKE_SOURCE = "Franke et al. (1997), as the USFWS Turbine Blade Strike Analysis applies it"
MOST_TURBINES = 100
MOST_DESIGNS = 1_000
NO_TURBINES = "none"
FRANCIS_ONLY = ("inlet_height_m", "inlet_diameter_m", "outlet_diameter_m")
HEAD_BOUNDS_M = (0.3, 300)
_FLOW, _SIZE = (0.001, 5_000), (0.05, 20)


def in_units(wanted: str) -> BeforeValidator:
    return BeforeValidator(lambda value: None if value is None else quantity(value, wanted))


_Flow = Annotated[float | None, in_units("m3/s")]
_Length = Annotated[float | None, in_units("m")]


class Design(Declared):
    """One kind of turbine. What must be given depends on what is asked of it."""

    _hint: ClassVar[str] = "docs/works.md lists a turbine's keys."

    runner: Literal["kaplan", "propeller", "francis", "unknown"] = declare(
        "unknown", "Kind of runner"
    )
    capacity_m3_s: _Flow = declare(
        None, "Greatest flow", unit="m³/s", bounds=_FLOW, label="capacity, m³/s"
    )
    least_flow_m3_s: Annotated[float, in_units("m3/s")] = declare(
        0.0,
        "Flow below which it stops",
        unit="m³/s",
        bounds=(0, _FLOW[1]),
        label="least flow, m³/s",
    )
    best_flow_m3_s: _Flow = declare(
        None, "Flow at best efficiency", unit="m³/s", bounds=_FLOW, label="best flow, m³/s"
    )
    diameter_m: _Length = declare(
        None, "Diameter of the runner", unit="m", bounds=_SIZE, label="diameter, m"
    )
    rpm: Number | None = declare(None, "Revolutions a minute", bounds=(1, 3_600))
    blades: Whole | None = declare(None, "Blades or buckets", bounds=(1, 50))
    efficiency: Number | None = declare(None, "Efficiency", bounds=SHARE)
    rated_mw: Annotated[float | None, in_units("MW")] = declare(
        None, "Rated power", unit="MW", bounds=(0.001, 1_000), label="rated MW"
    )
    inlet_height_m: _Length = declare(
        None, "Height of the inlet", unit="m", bounds=(0.01, 20), label="inlet height, m"
    )
    inlet_diameter_m: _Length = declare(
        None, "Diameter at the inlet", unit="m", bounds=_SIZE, label="inlet diameter, m"
    )
    outlet_diameter_m: _Length = declare(
        None, "Diameter at the outlet", unit="m", bounds=_SIZE, label="outlet diameter, m"
    )
    strike_mortality: Number = declare(
        0.2, "λ, which turns strikes into deaths", bounds=SHARE, source=STRIKE_SOURCE
    )
    path_radius: Number = declare(
        0.75, "A fish's path as a share of the radius", bounds=(0.1, 1), source=STRIKE_SOURCE
    )
    swirl: Number = declare(
        1.1, "ξ, the swirl-free flow over the best flow", bounds=(0.5, 2), source=STRIKE_SOURCE
    )

    def lacks_for_strike(self) -> list[str]:
        """The keys that blade strike needs and that are not given."""
        needed = ["diameter_m", "rpm", "blades", "efficiency"]
        needed += ["best_flow_m3_s"] * (self.runner in ("propeller", "francis"))
        needed += FRANCIS_ONLY * (self.runner == "francis")
        lacking = [name for name in needed if getattr(self, name) is None]
        return ["runner"] * (self.runner == "unknown") + lacking

    def check(self) -> None:
        """Refuse values that are wrong only together."""
        if self.efficiency == 0:
            raise InputError("efficiency: a turbine's cannot be 0. Give one such as 0.9.")
        for name in FRANCIS_ONLY if self.runner in ("kaplan", "propeller") else ():
            if getattr(self, name) is not None:
                raise InputError(f"{name}: only a Francis runner has one. Drop it.")
        for name in ("least_flow_m3_s", "best_flow_m3_s"):
            if self.capacity_m3_s and (flow := getattr(self, name) or 0) > self.capacity_m3_s:
                raise InputError(
                    f"{name}: {flow:.6g} m³/s is more than capacity_m3_s, which is "
                    f"{self.capacity_m3_s:.6g}. Check both, and their units."
                )


class Passage(Design):
    """One fish going through one turbine."""

    flow_m3_s: _Flow = declare(None, "Flow through the turbine", unit="m³/s", bounds=_FLOW)
    head_m: _Length = declare(None, "Net head", unit="m", bounds=HEAD_BOUNDS_M)
    length_m: _Length = declare(None, "Total length of the fish", unit="m", bounds=(0.005, 3))

    def lacks_for_strike(self) -> list[str]:
        own = [name for name in ("flow_m3_s", "head_m", "length_m") if getattr(self, name) is None]
        return super().lacks_for_strike() + own


def design_values(given: object) -> dict[str, Any]:
    """Designs as one flat table, by `design.key`, so that a later layer can change one value.

    The values are checked once a dam uses the design, so that a message can name the dam.
    """
    if not isinstance(given, Mapping):
        raise InputError("give each value a design and a key: turbine_designs.old_unit.rpm=100.")
    flat: dict[str, Any] = {}
    for label, entry in given.items():
        inner = entry.items() if isinstance(entry, Mapping) else [("", entry)]
        for key, value in inner:
            place = design_place(f"{label}.{key}".rstrip("."))
            if place in flat:
                raise InputError(f"{place} is given twice. Keep one.")
            with located(place.partition(".")[0]):
                flat[place] = _tidied(place.partition(".")[2], value)
    if len({place.partition(".")[0] for place in flat}) > MOST_DESIGNS:
        raise InputError(f"the limit is {MOST_DESIGNS:,} designs. Drop those that no dam uses.")
    return flat


def design_place(label: str) -> str:
    """`Old Unit.RPM` as `old_unit.rpm`."""
    name, _, key = label.rpartition(".")
    if not name:
        raise InputError(f"{label}: name a design and a key, as in turbine_designs.old_unit.rpm.")
    with located(name):
        return f"{_design_name(name)}.{field_name(Design, key)}"


def _tidied(key: str, value: object) -> object:
    """The value as Design would hold it or, if that refuses it, as it was written."""
    try:
        return getattr(Design.parse({key: value}), key)
    except InputError:
        if not isinstance(value, str | int | float) or str(value) in ("nan", "inf", "-inf"):
            raise
        return value


def _design_name(text: str) -> str:
    name = slug(text)
    if not name[:1].isalpha() or name in (NO_TURBINES, "all", "x"):
        raise InputError(f"{text!r} cannot name a design. Start with a letter, as in unit_1.")
    return name


def values_by_design(flat: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    designs: dict[str, dict[str, Any]] = {}
    for place, value in flat.items():
        name, _, key = place.partition(".")
        designs.setdefault(name, {})[key] = value
    return designs


def _entries(value: object) -> list[str]:
    if isinstance(value, list | tuple) and all(isinstance(entry, str | int) for entry in value):
        value = " + ".join(map(str, value))
    if not isinstance(value, str):
        raise InputError(
            f'expected text such as "2 old_unit + 1 new_unit", not {value!r}. Describe each design '
            "under turbine_designs."
        )
    return (
        [] if folded(value) in ("", NO_TURBINES) else [e.strip() for e in re.split(r"[+,]", value)]
    )


def listed_turbines(value: object) -> list[str]:
    """The design of each turbine, in the order in which they take water."""
    names: list[str] = []
    for entry in _entries(value):
        counted = re.fullmatch(r"(\d{1,9})\s*(?:[x\u00d7*]\s|[\u00d7*]|\s)\s*(.+)", entry)
        count, name = (int(counted[1]), counted[2]) if counted else (1, entry)
        if len(names) + count > MOST_TURBINES:
            raise InputError(f"the limit is {MOST_TURBINES} turbines at a dam. List fewer.")
        names += [_design_name(name)] * count
    return names


def turbine_list(value: object) -> str:
    """The turbines, checked, in the one spelling that files and labels use."""
    runs: list[tuple[int, str]] = []
    for name in listed_turbines(value):
        runs.append((runs.pop()[0] + 1 if runs and runs[-1][1] == name else 1, name))
    return " + ".join(f"{count} {name}" for count, name in runs) or NO_TURBINES


def turbine_choice(value: object) -> str:
    """Some of a dam's turbines: `all`, or their designs or their numbers in its list, from 1."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    entries = _entries(str(value) if type(value) is int else value)
    if not entries:
        raise InputError("name at least one turbine, by its design or its number, or write all.")
    if any(folded(entry) == "all" for entry in entries):
        return "all"
    return " + ".join(entry if entry.isdecimal() else _design_name(entry) for entry in entries)
