"""Where a replicate starts: its own settings, its habitat, and its cohorts at sea."""

from typing import NamedTuple

import numpy as np

from shad_abm.lifecycle.adjustments import shifted_maturity
from shad_abm.lifecycle.ocean import starting_cohorts
from shad_abm.river.network import Network
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species_layer import potentials


class Start(NamedTuple):
    settings: Settings  # with `maturity` shifted
    cohorts: np.ndarray
    recruitment_score: float | None  # of the year before the first, if it is known


def start_of(settings: Settings, key: int) -> Start:
    if settings.maturity_shift_years:
        maturity = shifted_maturity(settings.maturity, settings.maturity_shift_years)
        settings = settings.model_copy(update={"maturity": maturity, "maturity_shift_years": 0.0})
    return Start(settings, starting_cohorts(settings, settings.start_run, key), None)


def network_of(river: River, settings: Settings) -> Network:
    """The river, with the habitat that these settings give it."""
    network = river.layout.network
    units = network.units.copy()
    units["potential"] = potentials(river, settings) * settings.habitat_multiplier
    return network._replace(units=units)
