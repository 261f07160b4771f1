"""What the quick swim is given, and what it tallies."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.callbacks import NOBODY
from shad_abm.lifecycle.operation import Operations
from shad_abm.lifecycle.traits import Fish
from shad_abm.river.network import Network

DEATHS = ("killed", "died_waiting", "died_falling", "died_in_truck")  # `killed` is by passing
COUNTED = ("passed", "passed_again", "trucked")  # what a dam's counter sees
# Counts of agents, not of fish: integers add up to the same total in any order of stepping.
_TALLIES = (
    *("arrived", "delay_days"),
    *("passed", "in_time", "dates"),  # of first ascents; `dates` is the sum of their days
    *("above", "above_in_time"),  # those that the fishway leaves alive above the barrier
    "passed_again",
    "trucked",  # those that die in the truck included
    "gave_up",
    "fell_back",  # and are still alive below
    "removed",  # by a subclass, as they waited
    *DEATHS,
)
TALLY = np.dtype([(name, np.int64) for name in _TALLIES], align=True)


class Ascent(NamedTuple):
    """A year's fish, and all that they meet on their way up."""

    fish: Fish
    river: Network
    drive_km: np.ndarray  # these two are the Season's
    daylight: float
    fishways: np.ndarray  # by barrier
    route_shares: np.ndarray  # by link
    tallies: np.ndarray  # by barrier
    key: int
    operations: Operations
    year: int
    fish_per_agent: float


class Leg(NamedTuple):
    """Which fish to move, through which days, and who decides for them."""

    rows: np.ndarray
    first_day: int
    last_day: int  # inclusive
    # The ids of Python functions to ask instead of chance.
    route_chooser: int = NOBODY  # (row, stretch) -> link
    passage_judge: int = NOBODY  # (row, barrier) -> whether it passes
