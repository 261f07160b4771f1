"""`turbine`: a fish's chance of surviving the blades of one turbine."""

import os
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.notes import Note, caution, grave
from shad_abm.common.phrases import Mention, Phrase, Setting, joined
from shad_abm.common.units import per
from shad_abm.experiment.call import recorded
from shad_abm.experiment.manifest import companion_manifest
from shad_abm.findings.findings import Drawings, Findings, Shown, Story, saving
from shad_abm.parameters.declare import declaration
from shad_abm.parameters.quantities import quantity
from shad_abm.works.strike import strike_per_m, strike_probability
from shad_abm.works.turbines import STRIKE_SOURCE, Passage

_Value = float | str | None
_FILES = ("by_flow.csv", "by_length.csv", "survival.png")
_POINTS_ON_A_CURVE = 61
_LONGEST_SHAD_M = 0.8
_LIMITS = [
    f"The equations are those of {STRIKE_SOURCE}.",
    Note(
        "Only blade strike is counted.",
        "Pressure, shear and grinding also kill fish, so survival measured in the field may be "
        "lower.",
    ),
]
# Each argument, and the key that holds it in metres and m³/s.
_KEYS = {"flow": "flow_m3_s", "best_flow": "best_flow_m3_s"}
_KEYS |= {name: f"{name}_m" for name in ("head", "diameter", "length", "inlet_height")}
_KEYS |= {name: f"{name}_m" for name in ("inlet_diameter", "outlet_diameter")}


class _Unit(NamedTuple):
    name: str
    size: float  # in m or m³/s


_SYSTEMS = {
    "si": {"m": _Unit("m", 1.0), "m³/s": _Unit("m³/s", 1.0)},
    "us": {"m": _Unit("ft", per("m", "ft")), "m³/s": _Unit("ft³/s", per("m3/s", "cfs"))},
}


@recorded
def turbine(
    *,
    runner: str | None = None,
    units: str = "si",
    flow: _Value = None,
    best_flow: _Value = None,
    head: _Value = None,
    diameter: _Value = None,
    rpm: _Value = None,
    efficiency: _Value = None,
    blades: _Value = None,
    length: _Value = None,
    inlet_height: _Value = None,
    inlet_diameter: _Value = None,
    outlet_diameter: _Value = None,
    strike_mortality: _Value = None,
    path_radius: _Value = None,
    swirl: _Value = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> Findings:
    """The chance that the blades of one turbine kill a fish; see `docs/works.md`.

    Args:
        runner: "kaplan", "propeller" or "francis".
        units: "si" for m and m³/s, or "us" for ft and ft³/s. A value may name its own, as "450 mm".
        flow, best_flow: Through this turbine, now and at its best efficiency. A Kaplan needs no
            `best_flow`.
        head, diameter, rpm, efficiency, blades: The net head, and the runner.
        length: The fish's total length.
        inlet_height, inlet_diameter, outlet_diameter: Of a Francis runner.
        strike_mortality, path_radius, swirl: The method's constants; 0.2, 0.75 and 1.1 by default.
        out, overwrite: As for `run`.
        progress: Has no effect, because the answer is immediate.

    Raises:
        InputError: If any of these is missing or cannot be used.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    system = _SYSTEMS[units := match("system of units", units, _SYSTEMS)]
    passage = _passage({n: v for n, v in given.items() if _key(n) in Passage.model_fields}, system)
    with saving("turbine", out, overwrite, _FILES) as keep:
        manifest = companion_manifest("turbine", passage, None, {"units": units}, _LIMITS)
        return keep(_findings(passage, units), manifest)


def _key(argument: str) -> str:
    return _KEYS.get(argument, argument)


def _argument(key: str) -> str:
    return next((name for name in _KEYS if _KEYS[name] == key), key)


def _passage(given: dict[str, Any], system: dict[str, _Unit]) -> Passage:
    """The arguments in metres and m³/s. Messages speak of them as they were given."""
    values = {}
    for name, value in given.items():
        if name in _KEYS:
            with located(name):
                value = _measured(value, _KEYS[name], system)
        values[_key(name)] = value
    passage = Passage.parse(values)
    if lacking := [_argument(key) for key in passage.lacks_for_strike()]:
        raise InputError(
            joined(", ", map(Mention, lacking))
            + f" {'is' if len(lacking) == 1 else 'are'} missing.",
            remedy=Phrase("Add {}.", joined(", ", map(Setting, lacking)))
            + " A runner is kaplan, propeller or francis." * ("runner" in lacking),
        )
    try:
        passage.check()
    except InputError as error:
        key, _, cause = str(error).partition(": ")
        raise InputError(f"{_argument(key)}: {cause}") from None
    return passage


def _measured(value: object, key: str, system: dict[str, _Unit]) -> float:
    declared = declaration(Passage, key)
    assert declared is not None
    unit, (least, most) = system[declared.unit], declared.bounds
    size = quantity(value, "m" if declared.unit == "m" else "m3/s", unit.size)
    if not least <= size <= most:
        raise InputError(
            f"{size / unit.size:,.6g} {unit.name} is out of range.",
            remedy=Phrase(
                "Give a value from {} to {} {}, check {}, or name the value's own unit, as in {}.",
                f"{least / unit.size:,.3g}",
                f"{most / unit.size:,.6g}",
                unit.name,
                Setting("units"),
                "450mm" if declared.unit == "m" else "1800cfs",
            ),
        )
    return size


def _findings(passage: Passage, units: str) -> Findings:
    p: Any = passage
    system = _SYSTEMS[units]
    strike = float(strike_probability(p, p.head_m, p.flow_m3_s, p.length_m))
    flows = p.flow_m3_s * np.linspace(0.3, 1.2, _POINTS_ON_A_CURVE)
    lengths = np.linspace(0, 1.2 * p.length_m, _POINTS_ON_A_CURVE)
    tables = {}
    for name, flow, length in (("by_flow", flows, p.length_m), ("by_length", p.flow_m3_s, lengths)):
        chance = strike_probability(p, p.head_m, flow, length)
        columns = {"flow_m3_s": flow, "length_m": length, "strike_probability": chance}
        tables[name] = pd.DataFrame(columns | {"survival": 1 - chance})
    summary = {"strike_probability": strike, "survival": 1 - strike, "units": units}
    summary |= {"inputs": passage.model_dump(exclude_none=True, include=set(_used(passage)))}

    fish, water = (_in(system, key, getattr(p, key)) for key in ("length_m", "flow_m3_s"))
    kind = "propeller" if p.runner == "propeller" else p.runner.title()
    story = Story(
        f"Blade strike in a {kind} turbine",
        f"What share of fish {fish} long survives this turbine at {water}?",
        [f"Survival is {1 - strike:.1%}. The chance of a fatal blade strike is {strike:.1%}."],
        [Shown("The turbine and the fish", ["Input", "Value"], _inputs(passage, system))],
        [*_doubts(passage, system), *_LIMITS],
    )

    def draw() -> Drawings:
        from shad_abm.visualization.figures.works import turbine_figure

        case = (p.flow_m3_s, p.length_m, 1 - strike)
        figure = turbine_figure(tables, story.title, case, (system["m³/s"], system["m"]))
        caption = (
            f"Survival against flow for a fish of {fish}, and against length at {water}. "
            "Head and efficiency are held as given."
        )
        return {"survival": (caption, figure)}

    return Findings(story, summary, lambda: tables, draw)


def _used(passage: Passage) -> list[str]:
    needed = Passage(runner=passage.runner).lacks_for_strike()
    constant = "swirl" if passage.runner == "francis" else "path_radius"
    return ["runner", *needed, "strike_mortality", constant]


def _in(system: dict[str, _Unit], key: str, value: float) -> str:
    declared = declaration(Passage, key)
    unit = system.get(declared.unit if declared else "", _Unit("", 1.0))
    return f"{value / unit.size:,.6g} {unit.name}".strip()


def _inputs(passage: Passage, system: dict[str, _Unit]) -> list[list[str]]:
    return [
        [str(Passage.model_fields[key].description), _in(system, key, getattr(passage, key))]
        for key in _used(passage)[1:]
    ]


def _doubts(passage: Passage, system: dict[str, _Unit]) -> list[str]:
    p: Any = passage
    doubts: list[str] = []
    if p.length_m > _LONGEST_SHAD_M:
        doubts.append(
            grave(
                f"A fish of {_in(system, 'length_m', p.length_m)} is longer than any shad.",
                "If that is not what was meant, the survival is too low.",
                Phrase("Check {} and {}.", Setting("length"), Setting("units")),
            )
        )
    if not 0 < (unclipped := float(strike_per_m(p, p.head_m, p.flow_m3_s)) * p.length_m) <= 1:
        doubts.append(
            grave(
                f"The equations give a chance {'above 1' if unclipped else 'of 0 or less'}, which "
                "was held to that bound.",
                "They do not describe such a case.",
                "Check the inputs and their units.",
            )
        )
    for key in sorted(passage.model_fields_set - set(_used(passage))):
        doubts.append(
            caution(
                Phrase(
                    "{} has no part in the equations for this kind of runner.",
                    Mention(_argument(key)),
                )
            )
        )
    return doubts
