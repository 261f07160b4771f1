"""What a reader must be told of a run that has works."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from shad_abm.common.notes import Note, caution, grave
from shad_abm.common.plain import counted, percent
from shad_abm.environment.discharge import flow_years
from shad_abm.environment.gauges.years import years_in_words
from shad_abm.parameters.declare import ALL, label_of
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import periods, weather_of, with_triggers
from shad_abm.scenario.plants import given_at, stages_by_works
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.works_plan import schedule, sites_of
from shad_abm.simulation.history import LAST_YEARS
from shad_abm.works.dates import NONE
from shad_abm.works.exits import juveniles_by_day
from shad_abm.works.parameters import WORKS_BY_DAM
from shad_abm.works.plant import Plant, shifts
from shad_abm.works.strike import GRAVITY_M_S2
from shad_abm.works.turbines import Design

_NOTABLE_SHARE = 0.1
_OWN = Settings()
WHAT_ENERGY_MEANS = Note(
    "Energy is that of the dams with works. Energy lost is what their shutdowns, added spill and "
    "bypass flow cost; the energy of a dam that is removed is not counted in it.",
    about="energy",
)


def works_notes(river: River, settings: Settings) -> list[str]:
    if settings.discharge is None:
        return []
    eras = schedule(river, settings)
    found: list[str] = [
        _idle(f"{river.barriers[id_].name} is removed", name)
        for era in eras
        for id_, name in product(era.settings.remove, WORKS_BY_DAM)
        if id_ in getattr(era.settings, name)
    ]
    if not any(era.plants for era in eras):
        all_years = (then for _, then in periods(river, with_triggers(settings)))
        if any(then.needs_flow(dam) for then in all_years for dam in river.barriers.values()):
            return [*dict.fromkeys(found), *_flow_years(river, settings)]
        unused = caution(
            f"No dam has works, so the record {settings.discharge.name} has no effect."
        )
        return [*dict.fromkeys(found), unused]
    found += [
        Note(
            "At a dam with works, downstream survival is works-based: it follows each day's flow "
            "and each fish's length, and a rate given for all dams does not apply.",
            "In a turbine only blade strike is counted, unless a measured survival is given.",
        ),
        WHAT_ENERGY_MEANS,
        *_flow_years(river, settings),
        *_late_juveniles(river, settings),
    ]
    days_before = weather_of(river, settings).days_before
    flow_m3_s = flow_years(settings.discharge, days_before).flow_m3_s
    for era in eras:
        for id_, plant in era.plants.items():
            found += _at_dam(era.settings, river.barriers[id_], plant)
            day = shifts(plant, flow_m3_s * plant.gauge_multiple, days_before)[0]
            if not day.water.turbines.any() and not _is_stopped(plant):
                found.append(
                    grave(
                        f"No turbine at {river.barriers[id_].name} runs on any day of the record.",
                        "If its flows or the drainage areas are in the wrong units, its survival "
                        "and energy are wrong.",
                        "Check them.",
                    )
                )
    return list(dict.fromkeys([*found, *_for_some_years(river, settings)]))


def _idle(why: str, name: str) -> Note:
    return caution(f"{why}, so this has no effect: {label_of(Settings, name)}.")


def _is_stopped(plant: Plant) -> bool:
    """Whether a measure may keep the turbines dry on purpose."""
    return plant.shutdown_dates != NONE or plant.added_spill_share == 1


def _for_some_years(river: River, settings: Settings) -> Iterator[str]:
    eras, first = schedule(river, settings), max(1, settings.years - LAST_YEARS + 1)
    late = eras[sum(era.first_year <= first for era in eras) - 1 :]
    for dam in sites_of(river, settings):
        if len({tuple(stages_by_works(era.settings, dam)) for era in late}) > 1:
            yield caution(
                f"The works of {dam.name} decide survival in only some of the last ten years. The "
                "shares by route are of those years, but survival and energy are of all ten."
            )


def _flow_years(river: River, settings: Settings) -> Iterator[str]:
    assert settings.discharge is not None
    weather = weather_of(river, settings)
    record = flow_years(settings.discharge, weather.days_before)
    years, warm = record.calendar_years, set(weather.calendar_years)
    how = "at random"
    if warm & set(years):
        how = "that of its temperatures" + ", or else one at random" * bool(warm - set(years))
    yield (
        f"Each year takes one whole year of {settings.discharge.name} ({how}), which has "
        f"{counted(len(years), 'whole year')}: {years_in_words(pd.Index(years))}."
    )
    yield from settings.discharge.told(n for n in record.notes if n not in settings.discharge.notes)


def _late_juveniles(river: River, settings: Settings) -> Iterator[str]:
    if settings.juvenile_exit_dates != NONE:
        return
    weather = weather_of(river, settings)
    usual_c = weather.usual_c()[None] + weather.warming_c_per_decade * (settings.years - 1) / 10
    if (late := juveniles_by_day(settings, usual_c, weather.days_before)[0, -1]) > _NOTABLE_SHARE:
        yield Note(
            f"The water stays too warm to send {percent(late)} of juveniles down.",
            "So they all meet the flow of the year's last day.",
            "Give the dates on which juveniles leave.",
            about="late juveniles",
        )


def _is_too_much(design: Design, head_m: float) -> bool:
    """Whether water would pass at twice the speed of a free fall, as if ft³/s were read as m³/s."""
    if design.diameter_m is None or design.capacity_m3_s is None:
        return False
    speed_m_s = design.capacity_m3_s / (np.pi * design.diameter_m**2 / 4)
    return bool(speed_m_s > 2 * (2 * GRAVITY_M_S2 * head_m) ** 0.5)


def _at_dam(settings: Settings, dam: Barrier, plant: Plant) -> Iterator[str]:
    adults, juveniles = stages_by_works(settings, dam)
    if not juveniles:
        whose = "juveniles" if adults else "all fish, so its works decide only its energy"
        yield caution(
            f"At {dam.name}, a rate given by name stands in place of the works for {whose}."
        )
    has_rack = given_at(settings, "rack_gap_mm", dam) is not None
    if has_rack and adults and not (plant.bypass_flow_m3_s or plant.minimum_flow_m3_s):
        yield caution(
            f"{dam.name} has a rack but no bypass or minimum flow, so the fish that the rack stops "
            "die on days when nothing spills."
        )
    if plant.head_m and any(_is_too_much(design, plant.head_m) for design in plant.turbines):
        yield grave(
            f"A turbine at {dam.name} has a capacity that its runner could not pass under that "
            "head.",
            "If a unit was mistaken, its survival and energy are wrong.",
            "Check the units of its capacity, its diameter and the head.",
        )
    night = plant.night_shutdown_hours > 0
    for name, needs, has in (
        ("bypass_guidance", "bypass flow", plant.bypass_flow_m3_s > 0),
        ("juvenile_bypass_guidance", "bypass flow", plant.bypass_flow_m3_s > 0),
        ("rack_mortality", "rack", has_rack),
        ("night_share", "nightly shutdown", night),
        ("juvenile_night_share", "nightly shutdown", night),
        ("night_shutdown_dates", "nightly shutdown", night),
        ("shutdown_turbines", "shutdown", night or plant.shutdown_dates != NONE),
        ("added_spill_dates", "added spill", plant.added_spill_m3_s + plant.added_spill_share > 0),
    ):
        usual = getattr(_OWN, name).get(ALL, NONE)
        if not has and settings.applies(name, dam) and settings.value_at(name, dam) != usual:
            yield _idle(f"{dam.name} has no {needs}", name)
