"""What becomes of the run's mass, unit by unit. `nutrients` turns this into its flows."""

import numpy as np

from shad_abm.common.compiling import bare_kernel
from shad_abm.lifecycle.this_year import Year
from shad_abm.lifecycle.traits import ALIVE, KILLED_GOING_UP, REMOVED


@bare_kernel
def record_cargo(
    grams: np.ndarray,
    adults_shares: tuple[np.ndarray, np.ndarray],
    juveniles_share: np.ndarray,
    year: Year,
) -> None:
    """Record, under the unit where each fish stopped, its mass on arrival and what became of it.

    Args:
        grams: The agents' mass, by unit, fate and sex.
        adults_shares, juveniles_share: The share that reaches the sea by unit; adults' by sex.
    """
    fish_per_agent, harvest = year.fish_per_agent, year.inriver_harvest
    for unit in range(year.units.size):
        record = year.units[unit]
        record.juveniles_to_sea = record.juveniles * juveniles_share[unit]
        for sex in range(2):
            alive_g = grams[unit, ALIVE, sex] * fish_per_agent
            removed_g = grams[unit, REMOVED, sex] * fish_per_agent
            killed_g = grams[unit, KILLED_GOING_UP, sex] * fish_per_agent
            ripe_g = alive_g * year.prespawn_survival[sex]
            record.arriving_g += alive_g + removed_g + killed_g
            record.harvested_g += ripe_g * harvest + removed_g
            to_sea = adults_shares[sex][unit]
            surviving_g = ripe_g * (1 - harvest) * year.postspawn_survival[sex] * to_sea
            if sex:
                record.surviving_females_g += surviving_g
            else:
                record.surviving_males_g += surviving_g
