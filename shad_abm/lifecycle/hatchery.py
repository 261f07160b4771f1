"""Stocking: when larvae are released, and which fish of later runs came from the hatchery.

Once released, a hatchery fish lives as a wild one does. So the hatchery's cohorts are a part of
the whole population's, followed beside them, and their offspring count as wild.
"""

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel
from shad_abm.common.sums import total
from shad_abm.lifecycle.ocean import FIRST_TIME, REPEAT
from shad_abm.lifecycle.this_year import Year

STOCKING_RULE = np.dtype(
    [(name, float) for name in ("eggs_per_larva", "stop_run", "stop_years")], align=True
)
HATCHERY_YEAR = np.dtype(
    [("spawners", float), ("years_at_goal", np.int64), ("begun", bool), ("stopped", bool)],
    align=True,
)


@bare_kernel
def release(year: Year, rules: np.ndarray, records: np.ndarray) -> None:
    """Put the planned larvae into the units, unless the runs so far have ended stocking."""
    record, last_year = records[year.number], records[max(year.number - 1, 0)]
    record.begun = last_year.begun or total(year.planned_larvae) > 0
    if record.begun and year.spawners >= rules[year.number].stop_run:
        record.years_at_goal = last_year.years_at_goal + 1
    record.stopped = last_year.stopped or record.years_at_goal >= rules[year.number].stop_years
    if not record.stopped:
        for unit in range(year.units.size):
            year.units[unit].stocked_larvae = year.planned_larvae[unit]


@kernel
def hatchery_part(adults: np.ndarray, hatchery: np.ndarray, cohorts: np.ndarray) -> np.ndarray:
    """Of these adults by age, the hatchery's: the share that it had of that age's run."""
    part = np.zeros(adults.size)
    for age in range(adults.size):
        run = cohorts[FIRST_TIME, age] + cohorts[REPEAT, age]
        if run > 0:
            part[age] = adults[age] * ((hatchery[FIRST_TIME, age] + hatchery[REPEAT, age]) / run)
    return part
