"""A year's season: when fish arrive, and how their urge to swim upstream fades."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from shad_abm.common.compiling import kernel
from shad_abm.common.sums import total
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.parameters.values import mean_of


class Season(NamedTuple):
    """Days count from 0, the first day of the model's year."""

    degree_days: np.ndarray  # the sum of temperatures before each day, and after the last
    arrived_by: np.ndarray  # sex, day: the share that has arrived by that day's end
    drive_km: np.ndarray  # by day: -swim_multiplier / ln(motivation), the scale of an unbroken swim
    daylight: float  # as a share of 24 hours


class Timing(NamedTuple):
    """What shapes every season of a run."""

    days_before: int  # between 1 January and the first day of the model's year
    first_day: int
    last_day: int
    arrival_exponent: float
    tail_share: float
    end_degree_days: float
    day_length_h: np.ndarray
    swim_multiplier: float


def timing_of(life: LifeHistory, days_before: int, day_length_h: np.ndarray) -> Timing:
    return Timing(
        days_before=days_before,
        first_day=(life.arrival_first_day - 1 - days_before) % DAYS,
        last_day=(life.arrival_last_day - 1 - days_before) % DAYS,
        arrival_exponent=float(life.arrival_exponent),
        tail_share=float(life.season_tail_share),
        end_degree_days=float(mean_of(life.spawn_end_degree_days)),
        day_length_h=day_length_h,
        swim_multiplier=float(life.swim_multiplier),
    )


@kernel
def season_of(timing: Timing, temperature_c: np.ndarray, arrival: np.ndarray) -> Season:
    """The season that these temperatures and arrival coefficients (by sex) make."""
    first_day, last_day, tail_share = timing.first_day, timing.last_day, timing.tail_share
    degree_days = np.zeros(DAYS + 1)
    for day in range(DAYS):
        degree_days[day + 1] = degree_days[day] + temperature_c[day]

    arrived_by = np.zeros((2, DAYS))
    for sex in range(2):
        for day in range(first_day, DAYS):
            arrived_by[sex, day] = 1.0
        at_sea = 1.0
        for day in range(first_day, last_day):
            odds_against = math.exp(-(arrival[sex, 0] + arrival[sex, 1] * temperature_c[day]))
            at_sea *= 1 - (1 + odds_against) ** -timing.arrival_exponent
            arrived_by[sex, day] = 1 - at_sea
            if arrived_by[sex, day] == 1.0:
                break

    # The season comes from the arrival distribution, not from the agents' extreme dates, which
    # would make the answer depend on how many agents there are.
    opens = closes = first_day
    while arrived_by[0, opens] + arrived_by[1, opens] < 2 * tail_share:
        opens += 1
    while arrived_by[0, closes] + arrived_by[1, closes] < 2 * (1 - tail_share):
        closes += 1
    spent = degree_days[closes + 1] + timing.end_degree_days
    while closes < DAYS - 1 and degree_days[closes + 1] < spent:
        closes += 1

    drive_km = np.zeros(DAYS)
    drive_km[:] = np.inf
    warmth = degree_days[closes + 1] - degree_days[opens + 1]
    if warmth > 0:
        for day in range(opens, DAYS):
            motivation = 1 - (degree_days[day + 1] - degree_days[opens + 1]) / warmth
            if motivation < 1:
                drive_km[day] = (
                    -timing.swim_multiplier / math.log(motivation) if motivation > 0 else 0.0
                )
    daylight = total(timing.day_length_h[opens : closes + 1]) / (closes + 1 - opens) / 24
    return Season(degree_days, arrived_by, drive_km, daylight)


def mean_arrival_days(timing: Timing, temperature_c: np.ndarray, arrival: np.ndarray) -> np.ndarray:
    """For each of these years, with the sexes averaged."""
    seasons = map(partial(season_of, timing), temperature_c, arrival)
    return np.array([DAYS - season.arrived_by.sum() / 2 for season in seasons])
