"""Where a replicate starts: its own settings, its habitat, and its cohorts at sea."""

from typing import NamedTuple

import numpy as np

from shad_abm.lifecycle.adjustments import shifted_maturity
from shad_abm.lifecycle.ocean import IMMATURE, starting_cohorts
from shad_abm.parameters.luck import process, yearly_ranks
from shad_abm.parameters.values import N_QUANTILES
from shad_abm.river.network import Network
from shad_abm.river.river import River
from shad_abm.scenario.posterior import Posterior, with_values
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species_layer import potentials


class Start(NamedTuple):
    settings: Settings  # with a fit's draw in force, and `maturity` shifted
    cohorts: np.ndarray
    recruitment_score: float | None  # of the year before the first, if it is known


def draw_taken(posterior: Posterior, key: int) -> int:
    """Which of a fit's draws a replicate takes."""
    return int(yearly_ranks(key, process("fit"), 0, 1)[0]) * len(posterior) // N_QUANTILES


def start_of(settings: Settings, key: int) -> Start:
    cohorts = score = None
    if settings.fit is not None:
        row = settings.fit_draw - 1 if settings.fit_draw else draw_taken(settings.fit, key)
        values, score, cohorts = settings.fit.draw(row)
        settings = with_values(settings, values | {"fit": None, "fit_draw": None})
    if settings.maturity_shift_years:
        maturity = shifted_maturity(settings.maturity, settings.maturity_shift_years)
        settings = settings.model_copy(update={"maturity": maturity, "maturity_shift_years": 0.0})
    if cohorts is None:
        cohorts = starting_cohorts(settings, settings.start_run, key)
    elif settings.start_run is not None:
        cohorts *= settings.start_run / max(cohorts[:IMMATURE].sum(), 1e-300)
    return Start(settings, cohorts, score)


def network_of(river: River, settings: Settings) -> Network:
    """The river, with the habitat that these settings give it."""
    network = river.layout.network
    units = network.units.copy()
    added = [settings.added_habitat.get(id_, 0.0) for id_ in river.units]
    units["potential"] = (potentials(river, settings) + added) * settings.habitat_multiplier
    return network._replace(units=units)
