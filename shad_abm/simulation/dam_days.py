"""The queue and the count at each dam, day by day, recorded on request."""

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.lifecycle.ascent import COUNTED
from shad_abm.lifecycle.operation import SHUT
from shad_abm.lifecycle.passage import ONCE
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.water import gauge_multiple
from shad_abm.simulation.spring import Spring

MOST_BARRIER_YEARS = 50_000
# Each column is the day's rise in the sum of these tallies.
_FISH = {
    "arrived": ("arrived",),
    "waiting": ("delay_days",),
    "counted": COUNTED,
    "trucked": ("trucked",),
}
_COLUMNS = [
    "year",
    "day",
    "dam",
    *_FISH,
    "open",
    "chance",
    "capacity",
    "flow_m3_s",
    "temperature_c",
]


class DamDays:
    """For each barrier that can hold fish, from the first day on which any swims to the last."""

    def __init__(self, river: River, settings: Settings) -> None:
        if (size := settings.years * len(river.barriers)) > MOST_BARRIER_YEARS:
            raise InputError(
                f"years times barriers is {size:,}, and the limit for a record of their days is "
                f"{MOST_BARRIER_YEARS:,}.",
                remedy="Project fewer years.",
            )
        self._tallies: dict[int, np.ndarray] = {}  # by day, as they stood that evening
        self._tables: list[pd.DataFrame] = []

    def note_day(self, spring: Spring) -> None:
        self._tallies[spring.day] = spring.tallies.copy()

    def note_year(self, spring: Spring, settings: Settings) -> None:
        """`settings` hold the changes that triggers have started."""
        noted, self._tallies = self._tallies, {}
        if not noted:
            return
        days, tallies = np.arange(min(noted), max(noted) + 1), np.array(list(noted.values()))
        fish = {name: np.zeros((days.size, tallies.shape[1])) for name in _FISH}
        for name, parts in _FISH.items():
            daily = np.diff(sum(tallies[part] for part in parts), axis=0, prepend=0)
            fish[name][np.array(list(noted)) - days[0]] = daily * spring.fish_per_agent
        eras = periods(spring.river, settings)
        in_force = [then for first, then in eras if first <= spring.year + 1][-1]
        gauge_m3_s = spring.world.flow_m3_s[spring.year]
        for way in (way for way in spring.fishways if way.can_hold_fish):
            chance = np.array(way.chance_by_day)[days]
            daily_rule = spring.world.rates.fishways["rule"][spring.year, way.number] != ONCE
            multiple = gauge_multiple(in_force, way.barrier)
            columns = {
                "year": settings.calendar(spring.year + 1),
                "day": days + spring.first_date,
                "dam": way.barrier.id,
                **{name: by_barrier[:, way.number] for name, by_barrier in fish.items()},
                "open": chance != SHUT,
                "chance": np.maximum(chance, 0) if daily_rule else np.nan,
                "capacity": np.nan_to_num(way.operation.lift_per_day, posinf=np.nan),
                "flow_m3_s": gauge_m3_s[days] * multiple if gauge_m3_s.size else np.nan,
                "temperature_c": spring.temperature_c[days],
            }
            self._tables.append(pd.DataFrame(columns))

    def table(self) -> pd.DataFrame:
        if not self._tables:
            return pd.DataFrame(columns=_COLUMNS)
        return pd.concat(self._tables, ignore_index=True)
