"""Where a replicate starts: its own settings, its habitat, and its cohorts at sea."""

from typing import NamedTuple

import numpy as np

from shad_abm.common.memo import by_identity
from shad_abm.lifecycle.adjustments import shifted_maturity
from shad_abm.lifecycle.conditions import Conditions, draw_conditions
from shad_abm.lifecycle.ocean import IMMATURE, starting_cohorts
from shad_abm.lifecycle.recruitment import draw_habitat_drift
from shad_abm.parameters.luck import process, yearly_ranks
from shad_abm.parameters.values import N_QUANTILES
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.posterior import Posterior, with_values
from shad_abm.scenario.settings import OF_SURVIVAL, Settings
from shad_abm.scenario.species_layer import potentials_as_run

periods_of = by_identity(periods)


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


def conditions_of(river: River, start: Start, key: int) -> Conditions:
    """A later change in productivity or survival at sea keeps the luck of each year."""
    (_, before), *later = periods_of(river, start.settings)
    found = draw_conditions(before, key, before.years, start.recruitment_score)
    for year, then in later:
        if any(getattr(then, name) != getattr(before, name) for name in OF_SURVIVAL):
            changed = draw_conditions(then, key, then.years, start.recruitment_score)
            for array, new in zip(found, changed, strict=True):
                array[year - 1 :] = new[year - 1 :]
        before = then
    return found


def potential_of(river: River, settings: Settings, key: int) -> np.ndarray:
    """The adults that each unit's habitat can produce, by year and unit."""
    found = np.empty((settings.years, len(river.units)))
    for year, then in periods_of(river, settings):
        found[year - 1 :] = potentials_as_run(river, then)
    return found * draw_habitat_drift(settings, key, settings.years)[:, None]
