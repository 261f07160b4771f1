"""From egg to juvenile: the growth, drift and survival of each day's and each place's cohort."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from shad_abm.common.compiling import kernel
from shad_abm.lifecycle.larval.constants import LarvalConstants

FATES = ("recruited", "too_cold", "too_hot", "starved", "pool", "too_slow", "season_ended")
_RECRUITED, _TOO_COLD, _TOO_HOT, _STARVED, _POOL, _TOO_SLOW, _SEASON_ENDED = range(len(FATES))
_UNFED_STAGES = 2  # egg and yolk sac
# Each limb of the Thornton-Lessem curve: a temperature, the share of full feeding there, and the
# temperature at which that share is _NEARLY_FULL.
_ALEWIFE_LIMBS = ((5.0, 0.17, 24.0), (29.0, 0.01, 26.0))
_NEARLY_FULL = 0.98
_LARGEST_LOG = 100.0  # Keeps the zooplankton finite whatever terms a user gives.


class Drift(NamedTuple):
    """Cells must then lie in a line, from the lowest up."""

    velocity_km_d: np.ndarray  # day, cell
    until_mm: float


class Cohorts(NamedTuple):
    """Arrays by day and cell of spawning."""

    survival: np.ndarray  # to the juvenile stage
    days: np.ndarray  # from spawning until its fate was settled
    fate: np.ndarray  # a place in FATES


class _Days(NamedTuple):
    """What a day in a cell does to any cohort there."""

    temperature_c: np.ndarray
    development: np.ndarray
    intake: np.ndarray
    respiration: np.ndarray
    velocity_km_d: np.ndarray


class _Rules(NamedTuple):
    viable_c: np.ndarray
    stage_g: np.ndarray
    stage_survival: np.ndarray
    intake_power: float
    respiration_power: float
    least_share_of_peak: float
    drifts_below_g: float
    longest_days: int


def zooplankton_m3(
    constants: LarvalConstants, temperature_c: np.ndarray, discharge_m3_s: np.ndarray
) -> np.ndarray:
    # The paper takes still water as 1,000 m³/s.
    flow = np.log(np.where(discharge_m3_s > 0, discharge_m3_s / 1000, 1.0))
    base, warm, warm_2, fast, fast_2 = constants.zooplankton
    log = base + (warm + warm_2 * temperature_c) * temperature_c + (fast + fast_2 * flow) * flow
    return np.exp(np.minimum(log, _LARGEST_LOG))


def _ration(constants: LarvalConstants, prey_m3: np.ndarray) -> np.ndarray:
    ample, bend = constants.ample_zooplankton_m3, constants.prey_saturation * constants.prey_scale
    share = prey_m3 / (1 + bend * prey_m3) * ((1 + bend * ample) / ample)
    return constants.full_ration * np.minimum(1.0, share)


def _appetite(constants: LarvalConstants, temperature_c: np.ndarray) -> np.ndarray:
    if constants.feeding_curve == "q10":
        curve = constants.feeding_q10 ** ((temperature_c - constants.feeding_reference_c) / 10)
    else:
        curve = np.ones_like(temperature_c)
        for end_c, share, full_c in _ALEWIFE_LIMBS:
            along = (temperature_c - end_c) / (full_c - end_c)
            curve *= expit(logit(share) + along * (logit(_NEARLY_FULL) - logit(share)))
    return np.where(temperature_c < constants.least_feeding_c, 0.0, curve)


def follow_cohorts(
    constants: LarvalConstants,
    temperature_c: np.ndarray,
    discharge_m3_s: np.ndarray,
    pool_survival: np.ndarray | None = None,
    drift: Drift | None = None,
    spawning_days: int | None = None,
) -> Cohorts:
    """Follow a cohort from each cell and each of the first `spawning_days` days (by default all).

    Temperature and discharge are by day and cell; `pool_survival` is a day's, by cell.
    """
    n_days, n_cells = temperature_c.shape
    scale, power = constants.stage_days
    period_days = constants.growth_period_days
    ration = _ration(constants, zooplankton_m3(constants, temperature_c, discharge_m3_s))
    cost, cost_power, cost_per_c = constants.respiration
    days = _Days(
        temperature_c,
        np.maximum(temperature_c, constants.viable_c[0]) ** -power / scale,
        constants.intake[0] / period_days * ration * _appetite(constants, temperature_c),
        cost / period_days * np.exp(cost_per_c * temperature_c),
        drift.velocity_km_d if drift else np.empty((0, 0)),
    )
    mortality = np.array(constants.daily_mortality, float)
    grams, length_power = constants.mass_g
    rules = _Rules(
        np.array(constants.viable_c, float),
        grams * np.array(constants.stage_mm, float) ** length_power,
        np.exp(-mortality) if constants.mortality_form == "instantaneous" else 1 - mortality,
        float(constants.intake[1]),
        float(cost_power),
        1.0 - constants.starving_loss,
        grams * drift.until_mm**length_power if drift else 0.0,
        constants.longest_days,
    )
    shape = (n_days if spawning_days is None else spawning_days, n_cells)
    cohorts = Cohorts(np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape, np.int64))
    pools = np.ones(n_cells) if pool_survival is None else pool_survival
    _follow_all(rules, _Days(*map(np.ascontiguousarray, days)), pools, cohorts)
    return cohorts


@kernel
def _follow_all(rules: _Rules, days: _Days, pool_survival: np.ndarray, cohorts: Cohorts) -> None:
    for day in range(cohorts.fate.shape[0]):
        for cell in range(cohorts.fate.shape[1]):
            fate, last_day, survival = _follow(rules, days, pool_survival, day, cell)
            cohorts.fate[day, cell] = fate
            cohorts.days[day, cell] = last_day - day + 1
            cohorts.survival[day, cell] = survival


@kernel
def _follow(
    rules: _Rules, days: _Days, pool_survival: np.ndarray, spawned: int, cell: int
) -> tuple[int, int, float]:
    """One cohort's fate, the day of it, and its survival."""
    survival, stages_done, developed = 1.0, 0, 0.0
    mass_g = peak_g = rules.stage_g[0]  # Length follows the peak, so it never shrinks.
    to_foot_km = 0.5
    end = min(spawned + rules.longest_days, days.intake.shape[0])
    for day in range(spawned, end):
        if stages_done < _UNFED_STAGES:
            if days.temperature_c[day, cell] < rules.viable_c[0]:
                return _TOO_COLD, day, 0.0
            if days.temperature_c[day, cell] > rules.viable_c[1]:
                return _TOO_HOT, day, 0.0
            survival *= rules.stage_survival[0]
            developed += days.development[day, cell]
            if developed >= 1:
                stages_done, developed = stages_done + 1, 0.0
        else:
            size_class = 1 + (peak_g >= rules.stage_g[1]) + (peak_g >= rules.stage_g[2])
            survival *= rules.stage_survival[size_class]
            log_g = math.log(mass_g)
            mass_g += days.intake[day, cell] * math.exp(rules.intake_power * log_g)
            mass_g -= days.respiration[day, cell] * math.exp(rules.respiration_power * log_g)
            peak_g = max(peak_g, mass_g)
        if pool_survival[cell] == 0:
            return _POOL, day, 0.0
        survival *= pool_survival[cell]
        if mass_g < rules.least_share_of_peak * peak_g:
            return _STARVED, day, 0.0
        if peak_g >= rules.stage_g[3]:
            return _RECRUITED, day, survival
        if peak_g < rules.drifts_below_g or (
            rules.drifts_below_g > 0 and stages_done < _UNFED_STAGES
        ):
            cell, to_foot_km = _drift(days.velocity_km_d, day, cell, to_foot_km)
    return (_TOO_SLOW if end - spawned == rules.longest_days else _SEASON_ENDED), end - 1, 0.0


@kernel
def _drift(velocity_km_d: np.ndarray, day: int, cell: int, to_foot_km: float) -> tuple[int, float]:
    """A day's travel, at each cell's own speed, as far as still water or the lowest cell."""
    left_d = 1.0
    while cell > 0 and velocity_km_d[day, cell] > 0:
        crossing_d = to_foot_km / velocity_km_d[day, cell]
        if crossing_d > left_d:
            return cell, to_foot_km - left_d * velocity_km_d[day, cell]
        cell, to_foot_km, left_d = cell - 1, 1.0, left_d - crossing_d
    return cell, to_foot_km
