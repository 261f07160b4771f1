"""Each agent's traits and daily positions, recorded on request."""

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.spring import Spring

MOST_TRACKED_AGENT_YEARS = 500_000
_FATES = np.array(["alive", "killed_going_up", "removed"])
_DAYS = ("arrival_day", "spawn_start_day", "spawn_end_day")
_WORKING_STATE = ("reach", "heading", "days_at_dam", "fate", "falls", "settled")


def check_trackable(settings: Settings) -> None:
    size = settings.years * settings.n_agents
    if size > MOST_TRACKED_AGENT_YEARS:
        raise InputError(
            f"track: years times agents is {size:,}, and the limit for tracking is "
            f"{MOST_TRACKED_AGENT_YEARS:,}. Lower one of them."
        )


class Tracker:
    def __init__(self, river: River, settings: Settings) -> None:
        check_trackable(settings)
        self._first_year = settings.first_year
        self._places = pd.DataFrame([river.graph.nodes[reach] for reach in river.layout.reaches])
        self._traits: list[pd.DataFrame] = []
        self._positions = [np.empty((4, 0), np.int32)]

    def note_day(self, spring: Spring, rows: np.ndarray) -> None:
        date, reach = spring.first_date + spring.day, spring.fish.reach[rows]
        columns = np.broadcast_arrays(self._first_year + spring.year, rows, date, reach)
        self._positions.append(np.array(columns, np.int32))

    def note_year(self, spring: Spring) -> None:
        year = self._first_year + spring.year
        fish, fish_per_agent = spring.fish, spring.fish_per_agent
        table = pd.DataFrame({"year": year, "agent": range(fish.age.size), "fish": fish_per_agent})
        for name, values in fish._asdict().items():
            if name not in _WORKING_STATE:
                table[name] = values + spring.first_date if name in _DAYS else values.copy()
        table["mass_g"] = spring.settings.mass_g(fish.length_mm, fish.female)
        table["fate"] = _FATES[fish.fate]
        table = self._placed(table, fish.reach)
        self._traits.append(table if fish_per_agent > 0 else table.iloc[:0])

    def agents(self) -> pd.DataFrame:
        return pd.concat(self._traits, ignore_index=True) if self._traits else pd.DataFrame()

    def tracks(self) -> pd.DataFrame:
        positions = np.hstack(self._positions)
        year, agent, day, reach = positions[:, np.lexsort(positions[2::-1])]
        return self._placed(pd.DataFrame({"year": year, "agent": agent, "day": day}), reach)

    def _placed(self, table: pd.DataFrame, reach: np.ndarray) -> pd.DataFrame:
        return table.join(self._places.take(reach).reset_index(drop=True))
