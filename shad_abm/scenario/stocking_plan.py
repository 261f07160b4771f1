"""The stocking parameters as numbers: larvae by year and unit, and what each is worth."""

import math

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import naming
from shad_abm.lifecycle.hatchery import STOCKING_RULE
from shad_abm.parameters.declare import ALL
from shad_abm.parameters.luck import draw_yearly, process
from shad_abm.parameters.values import extremes
from shad_abm.river.river import River
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species_layer import potentials


def is_stocked(settings: Settings) -> bool:
    return any(extremes(larvae)[1] > 0 for larvae in settings.stocked_larvae.values())


def _reach_of(place: str, river: River, settings: Settings) -> np.ndarray:
    """Weights by unit. The river's number goes to the units not named, by their potential."""
    if place != ALL:
        return np.array([id_ == place for id_ in river.units], float)
    return potentials(river, settings) * [id_ not in settings.stocked_larvae for id_ in river.units]


def draw_stocking(river: River, settings: Settings, key: int) -> tuple[np.ndarray, np.ndarray]:
    """The larvae that are planned, by year and unit, and each year's STOCKING_RULE."""
    years, given = settings.years, settings.stocked_larvae
    larvae = np.zeros((years, len(river.units)))
    for place, value in given.items():
        weights = _reach_of(place, river, settings)
        if weights.any():
            yearly = draw_yearly(value, key, "stocked_larvae", years, process(place))
            larvae += np.outer(yearly, weights / weights.sum())
    rules = np.empty(years, STOCKING_RULE)
    relative = draw_yearly(settings.stocked_survival, key, "stocked_survival", years)
    rules["eggs_per_larva"] = relative / settings.hatch_share
    stop_run = settings.stocking_stop_run
    rules["stop_run"] = math.inf if stop_run is None else stop_run
    rules["stop_years"] = settings.stocking_stop_years
    return larvae, rules


def check_stocking(river: River, settings: Settings, when: str) -> None:
    if not is_stocked(settings):
        return
    given = settings.stocked_larvae
    if extremes(given.get(ALL, 0.0))[1] > 0 and not _reach_of(ALL, river, settings).any():
        raise InputError(
            naming(
                "{}{stocked_larvae}: the number for the whole river is shared among the units"
                " that are not named, and none of those has habitat.",
                when,
            ),
            remedy="Give the larvae unit by unit.",
        )
    best = extremes(settings.egg_survival)[1] * extremes(settings.stocked_survival)[1]
    if best > settings.hatch_share:
        raise InputError(
            naming(
                "{}a stocked larva would yield up to {} juveniles ({egg_survival} / "
                "{hatch_share} * {stocked_survival}).",
                when,
                f"{best / settings.hatch_share:.3g}",
            ),
            remedy=naming("Raise {hatch_share}, or lower one of the others."),
        )
