"""Blade strike, against the USFWS spreadsheet's examples as the R package tbsa records them."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shad_abm import InputError, report, turbine
from shad_abm.cli import main
from shad_abm.works.strike import strike_probability
from shad_abm.works.turbines import Design

NAMES = ("flow", "best_flow", "head", "diameter", "rpm", "efficiency", "blades", "length")
NAMES += ("inlet_height", "inlet_diameter", "outlet_diameter")
CHECKS = [  # in feet and ft³/s
    ("kaplan", (1800, None, 47, 10, 100, 0.9, 5, 1.75), 0.132),
    ("propeller", (1850, 1665, 48, 10, 92, 0.8, 5, 1.81), 0.133),
    ("francis", (2300, 2070, 50, 11.5, 100, 0.85, 13, 1.25, 1.7, 11, 8), 0.176),
    ("francis", (2288, 2150.72, 60, 10.76, 97.3, 0.94, 13, 1.5, 4, 11.22, 10.76), 0.268),
]
KAPLAN = dict(zip(NAMES, CHECKS[0][1], strict=False), runner="kaplan", units="us")


@pytest.mark.parametrize(("runner", "values", "expected"), CHECKS)
def test_published_examples_in_both_systems_of_units(runner, values, expected):
    in_feet = {name: value for name, value in zip(NAMES, values, strict=False) if value}
    power = {"flow": 3, "best_flow": 3, "rpm": 0, "efficiency": 0, "blades": 0}
    in_metres = {name: value * 0.3048 ** power.get(name, 1) for name, value in in_feet.items()}
    us = turbine(runner=runner, units="us", **in_feet).summary
    assert us["strike_probability"] == pytest.approx(expected, abs=0.0005)
    assert us["survival"] == 1 - us["strike_probability"]
    assert turbine(runner=runner, **in_metres).summary["survival"] == pytest.approx(us["survival"])


def test_a_value_may_name_its_own_unit():
    mixed = KAPLAN | {"units": "SI", "flow": "1800 cfs", "head": "47ft", "diameter": "120 inches"}
    found = turbine(**mixed | {"length": "533.4mm", "efficiency": "90%", "runner": "Kaplan"})
    assert found.summary["survival"] == pytest.approx(turbine(**KAPLAN).summary["survival"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"head": None, "rpm": None}, "rpm, head are missing. Add `rpm`, `head`"),
        ({"runner": "propeller"}, "best_flow is missing"),
        ({"runner": "pelton"}, "no runner 'pelton'"),
        ({"runner": None}, "kaplan, propeller or francis"),
        ({"flow": 0}, "flow: 0 ft³/s is out of range"),
        ({"length": 450}, "length: 450 ft is out of range.*450mm"),
        ({"efficiency": 90}, "Write 0.9 or 90%"),
        ({"efficiency": 0}, "efficiency: a turbine's cannot be 0"),
        ({"blades": 4.5}, "blades: 4.5 is not a whole number"),
        ({"head": "47 cfs"}, "head: '47 cfs' has no unit that suits"),
        ({"head": "nan"}, "head: 'nan' is not a finite"),
        ({"inlet_height": 2}, "inlet_height: only a Francis"),
        ({"units": "imperial"}, "Choose from: si, us"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        turbine(**KAPLAN | change)


def test_doubtful_input_is_noted():
    assert "longer than any shad" in str(turbine(**KAPLAN | {"units": "si"}))
    certain = turbine(**KAPLAN | {"diameter": 1, "flow": 5, "rpm": 900})
    assert certain.summary["survival"] == 0
    assert "above 1" in str(certain)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from(["kaplan", "propeller", "francis"]),
    st.tuples(*[st.floats(0.05, 20)] * 4),
    st.tuples(*[st.floats(0.3, 300)] * 4),
)
def test_strike_is_a_chance_that_grows_with_length(runner, sizes, others):
    names = ("diameter_m", "inlet_height_m", "inlet_diameter_m", "outlet_diameter_m")
    rpm, best, head, flow = others
    design = Design(
        runner=runner,
        rpm=rpm + 1,
        best_flow_m3_s=best,
        blades=5,
        efficiency=0.9,
        **dict(zip(names, sizes, strict=True)),
    )
    short, long = (strike_probability(design, head, flow, length) for length in (0.1, 0.5))
    assert 0 <= short <= long <= 1


def test_the_command_its_folder_and_its_report(tmp_path, capsys):
    flags = [f"--{name}={value}" for name, value in KAPLAN.items() if value]
    with pytest.raises(SystemExit, match="0"):
        main(["turbine", *flags, "--json", "--out", str(tmp_path / "out")])
    assert json.loads(capsys.readouterr().out)["survival"] == pytest.approx(0.868, abs=0.0005)
    assert "Survival is 86.8%" in report(tmp_path / "out").read_text()
