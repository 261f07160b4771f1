"""The water of a replicate's years: its temperature and its flow, by day."""

from typing import NamedTuple

import numpy as np

from shad_abm.environment.discharge import flow_years
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import weather_of
from shad_abm.scenario.settings import Settings

DRAWN = -1  # in place of a row of the record: any, at random


class Water(NamedTuple):
    days_before: int  # between 1 January and the first day of the model's year
    temperature_c: np.ndarray  # year, day
    flow_m3_s: np.ndarray  # year, day: at the gauge. It has no days if there is no record.
    flow_rows: np.ndarray  # by year: which of the record's years it takes


def draw_water(
    river: River, settings: Settings, key: int, own_rows: np.ndarray | int = DRAWN
) -> Water:
    """`own_rows` gives a year, or all years, a certain year of the discharge record."""
    weather, years = weather_of(river, settings), settings.years
    rows, flow_m3_s = np.zeros(years, np.int64), np.empty((years, 0))
    if settings.discharge is not None:
        record = flow_years(settings.discharge, weather.days_before)
        rows = record.draw_rows(weather, key, years).astype(np.int64)
        rows = np.where(own_rows == DRAWN, rows, own_rows)
        flow_m3_s = record.flow_m3_s[rows]
    return Water(weather.days_before, weather.draw_c(key, years), flow_m3_s, rows)


def gauge_multiple(settings: Settings, dam: Barrier) -> float:
    """A dam's flow over the gauge's. Without both drainage areas, the river's is the gauge's."""
    area_km2, gauge_km2 = settings.value_at("drainage_km2", dam), settings.gauge_drainage_km2
    by_area = area_km2 / gauge_km2 if area_km2 and gauge_km2 else 1.0
    return float(by_area * settings.value_at("flow_share", dam))
