"""What the quick form can hold of a fishway: each real year's flow, but no daily limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.environment.discharge import flow_years
from shad_abm.fitting.evidence import MOST_YEARS, Evidence
from shad_abm.river.river import River
from shad_abm.scenario.layers import dams_with, periods, weather_of
from shad_abm.scenario.posterior import with_values
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.water import DRAWN

# The quick form follows one average fish, whose fate cannot depend on how many come with it.
LIMITS = ("fishway_capacity_per_day", "truck_capacity_per_day")


def check_no_triggers(settings: Settings) -> None:
    if settings.triggers:
        raise InputError(
            "triggers: a fit is of the past, in which it is known whether and when each fired.",
            remedy=Phrase(
                "Give {}, and put any that has fired among the {}. Give the others again when you "
                "project from the fit.",
                Setting("triggers", "none"),
                Setting("changes"),
            ),
        )


def without_limits(settings: Settings) -> Settings:
    changes = tuple(
        change._replace(values={n: v for n, v in change.values.items() if n not in LIMITS})
        for change in settings.changes
    )
    return with_values(settings, {name: {} for name in LIMITS} | {"changes": changes})


def without_dates_of_traps(river: River, settings: Settings, evidence: Evidence) -> Evidence:
    """The model keeps the dates of ascents, and not those on which fish are trucked."""
    trapped = set(dams_with(river, with_values(settings, {"years": MOST_YEARS}), ["truck_share"]))
    unknown = [not trapped.isdisjoint(ids) for ids in evidence.barriers.values()]
    return replace(evidence, mean_day=np.where(unknown, np.nan, evidence.mean_day))


def real_flows(river: River, settings: Settings, years: int) -> np.ndarray:
    """For each of the first years, its own row of the discharge record.

    It is DRAWN if the record lacks that year, or if no fishway then responds to flow.
    """
    rows = np.full(years, DRAWN)
    if settings.discharge is None:
        return rows
    held = flow_years(settings.discharge, weather_of(river, settings).days_before).calendar_years
    own = np.array([_row_of(settings.calendar(year + 1), held) for year in range(years)], int)
    for first, then in periods(river, settings):
        rows[first - 1 :] = own[first - 1 :] if responds_to_flow(river, then) else DRAWN
    return rows


def _row_of(year: int, held: Sequence[int]) -> int:
    return held.index(year) if year in held else DRAWN


def responds_to_flow(river: River, settings: Settings) -> bool:
    return any(
        settings.needs_flow(dam)
        or (settings.fishway_at(dam).get("attraction_spill_effect") and settings.has_works(dam))
        for dam in river.barriers.values()
    )
