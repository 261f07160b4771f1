"""The chance that a turbine's blades kill a fish (Franke et al. 1997)."""

from typing import Any

import numpy as np

from shad_abm.works.turbines import Design

GRAVITY_M_S2 = 9.81
_TRICKLE_M3_S = 1e-9  # The formulas divide by the flow, and are at their limit by this one.
_HALF_AREA = 0.707  # The share of a Francis outlet's radius that holds half of its area.


def strike_per_m(design: Design, head_m: float, flow_m3_s: Any) -> np.ndarray:
    """The chance of a fatal strike for each metre of a fish's length."""
    d: Any = design  # Its values are all given, if `lacks_for_strike` names none.
    spin = 2 * np.pi * d.rpm / 60
    energy = GRAVITY_M_S2 * head_m / (spin * d.diameter_m) ** 2
    flow = np.maximum(flow_m3_s, _TRICKLE_M3_S) / (spin * d.diameter_m**3)
    best_flow = (d.best_flow_m3_s or np.nan) / (spin * d.diameter_m**3)
    exposure = _francis if d.runner == "francis" else _axial
    per_m = d.strike_mortality * d.blades / d.diameter_m * exposure(d, energy, flow, best_flow)
    # Far from a runner's working range the formulas can fall below zero.
    return np.maximum(per_m, 0.0)


def strike_probability(design: Design, head_m: float, flow_m3_s: Any, length_m: Any) -> np.ndarray:
    return np.minimum(strike_per_m(design, head_m, flow_m3_s) * length_m, 1.0)


def _axial(d: Any, energy: float, flow: np.ndarray, best_flow: float) -> np.ndarray:
    slope = np.pi * d.efficiency * energy / (2 * flow * d.path_radius)
    if d.runner == "propeller":  # Its blades cannot turn to suit the flow, as a Kaplan's do.
        slope = slope + np.pi * d.path_radius / 8 * (1 / flow - 1 / best_flow)
    angle = np.arctan(slope)
    return np.cos(angle) / (8 * flow) + np.sin(angle) / (np.pi * d.path_radius)


def _francis(d: Any, energy: float, flow: np.ndarray, best_flow: float) -> np.ndarray:
    height, taper = d.inlet_height_m / d.inlet_diameter_m, d.inlet_diameter_m / d.outlet_diameter_m
    outlet_slope = _HALF_AREA * np.pi / (8 * d.swirl * best_flow * taper**3)
    cotangent = height * (
        2 * np.pi * d.efficiency * energy / flow
        + _HALF_AREA**2 * np.pi / (2 * flow * taper**2)
        - 4 * _HALF_AREA * taper * outlet_slope
    )
    angle = np.pi / 2 - np.arctan(cotangent)
    return height * np.sin(angle) / (2 * flow) + np.cos(angle) / np.pi
