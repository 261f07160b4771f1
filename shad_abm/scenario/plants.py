"""The settings of a dam's works as a Plant, and what is wrong with them if they make none."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import unknown
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.environment.discharge import flow_years
from shad_abm.environment.temperature import DAYS
from shad_abm.parameters.declare import ALL
from shad_abm.river.river import River
from shad_abm.river.schema import Barrier
from shad_abm.scenario.fishway_settings import OF_A_DAMS_FLOW
from shad_abm.scenario.management import BY_WORKS, GOING_DOWN
from shad_abm.scenario.settings import Settings
from shad_abm.works.dates import NONE, dates_of, days_of
from shad_abm.works.parameters import WORKS_BY_DAM
from shad_abm.works.plant import Plant
from shad_abm.works.turbines import Design, listed_turbines, values_by_design

# Each plant's routes are worked out for each day of the record: about 70 kB a year.
MOST_PLANT_YEARS = 5_000
PREFIXES = ("", "juvenile_")  # of the parameters for adults and for juveniles
_NEED_TURBINES = tuple(name for name in WORKS_BY_DAM if name not in OF_A_DAMS_FLOW)
_BY_WAY_DOWN = (*GOING_DOWN, *_NEED_TURBINES)
Periods = Sequence[tuple[int, Settings]]


def given_at(settings: Settings, name: str, dam: Barrier) -> Any:
    """A value of the works at this dam, or None if it has none."""
    value = settings.value_at(name, dam)
    return None if value == NONE else value


def stages_by_works(settings: Settings, dam: Barrier) -> list[bool]:
    """Whether the works decide the survival of adults, and of juveniles."""
    return [settings.value_at(name, dam) == BY_WORKS for name in GOING_DOWN]


def plants_of(river: River, settings: Settings) -> dict[str, Plant]:
    """By dam, for settings that do not change."""
    plants = {}
    for dam in river.barriers.values() if settings.turbines else ():
        if settings.has_works(dam):
            with located(f"the works of {dam.name}"):
                plants[dam.id] = _plant(settings, dam)
    return plants


def _plant(settings: Settings, dam: Barrier) -> Plant:
    def at(name: str) -> Any:
        return given_at(settings, name, dam)

    if settings.discharge is None:
        raise InputError(
            "discharge is missing.",
            remedy=Phrase(
                "Give a record of daily flow with {}, or run on rates alone with {}.",
                Setting("discharge", "FILE"),
                Setting("turbines", "none"),
            ),
        )
    if settings.gauge_drainage_km2 is None:
        raise InputError("gauge_drainage_km2 is missing. Add the area that drains to the gauge.")
    if at("drainage_km2") is None:
        raise InputError(f"drainage_km2 is missing. Add it, as drainage_km2.{dam.id}.")
    names, hours = listed_turbines(at("turbines")), at("night_shutdown_hours")
    designs = {name: _design(settings, dam, name) for name in dict.fromkeys(names)}
    shutdown = _shutdown_dates(at("shutdown_dates"), at("shutdown_days"))
    adults, juveniles = (_night_share(at(f"{prefix}night_share"), hours) for prefix in PREFIXES)
    return Plant(
        turbines=tuple(designs[name] for name in names),
        head_m=at("head_m"),
        gauge_multiple=at("drainage_km2") / settings.gauge_drainage_km2 * at("flow_share"),
        minimum_flow_m3_s=at("minimum_flow_m3_s"),
        bypass_flow_m3_s=at("bypass_flow_m3_s"),
        bypass_guidance=(at("bypass_guidance"), at("juvenile_bypass_guidance")),
        spill_effectiveness=at("spill_effectiveness"),
        stopped=_stopped(at("shutdown_turbines"), names) if hours or shutdown != NONE else (),
        shutdown_dates=shutdown,
        night_shutdown_hours=hours,
        night_shutdown_dates=at("night_shutdown_dates") or NONE,
        night_share=(adults, juveniles),
        added_spill_m3_s=at("added_spill_m3_s"),
        added_spill_share=at("added_spill_share"),
        added_spill_dates=at("added_spill_dates") or NONE,
    )


@lru_cache(maxsize=256)
def _parsed(values: tuple[tuple[str, Any], ...]) -> Design:
    design = Design.parse(dict(values))
    design.check()
    return design


def _design(settings: Settings, dam: Barrier, name: str) -> Design:
    known = values_by_design(settings.turbine_designs)
    if name not in known:
        hint = "Describe it under turbine_designs; see docs/works.md."
        raise InputError(f"turbines: {unknown('design', name, known, hint)}")
    has_head = given_at(settings, "head_m", dam) is not None
    struck = [
        f"{prefix}turbine_survival"
        for prefix, by_works in zip(PREFIXES, stages_by_works(settings, dam), strict=True)
        if by_works and given_at(settings, f"{prefix}turbine_survival", dam) is None
    ]
    or_measured = f"or give a measured {' and '.join(struck)} in place of blade strike."
    if struck and not has_head:
        raise InputError(f"head_m is missing. Add it, as head_m.{dam.id}, {or_measured}")
    with located(f"turbine_designs: {name}"):
        design = _parsed(tuple(known[name].items()))
        if design.capacity_m3_s is None:
            raise InputError("capacity_m3_s is missing. Add the turbine's greatest flow.")
        if struck and (lacking := design.lacks_for_strike()):
            are, them = ("is", "it") if len(lacking) == 1 else ("are", "them")
            raise InputError(f"{', '.join(lacking)} {are} missing. Add {them}, {or_measured}")
        if design.rated_mw is None and not (has_head and design.efficiency):
            raise InputError(
                "rated_mw is missing, and the energy cannot be worked out. Add it, or the "
                "turbine's efficiency and the dam's head_m."
            )
    return design


def _shutdown_dates(dates: str | None, n_days: int | None) -> str:
    days = days_of(dates or NONE)
    if n_days is None:
        return dates_of(days)
    if n_days and not days:
        raise InputError(
            'shutdown_days needs a date to count from. Add shutdown_dates, such as "1 Sep".'
        )
    if len(days) == 1:
        days = tuple((days[0] + n) % DAYS for n in range(DAYS))
    if n_days > len(days):
        raise InputError(
            f"shutdown_days is {n_days}, but shutdown_dates ({dates}) holds only {len(days)}. "
            "Lower it, or give only the first date."
        )
    return dates_of(days[:n_days])


def _night_share(given: float | None, hours: float) -> float:
    return hours / 24 if given is None or hours in (0, 24) else given


def _stopped(choice: str, names: list[str]) -> tuple[int, ...]:
    stopped: set[int] = set()
    for entry in choice.split(" + "):
        numbers = {n for n, name in enumerate(names) if entry in (ALL, name, str(n + 1))}
        if not numbers:
            raise InputError(
                f"shutdown_turbines: the dam has no turbine {entry!r}. Give a number from 1 to "
                f"{len(names)}, or one of: {', '.join(dict.fromkeys([*names, ALL]))}."
            )
        stopped |= numbers
    return tuple(sorted(stopped))


def check_works(river: River, periods: Periods, days_before: int) -> None:
    """Refuse works that are incomplete, and values of the works at a dam that has none."""
    settings, plants = periods[0][1], set()
    listed = {id_ for _, then in periods for id_ in then.turbines}
    for year, then in periods:
        try:
            _check_places(river, then, listed)
            plants |= set(plants_of(river, then).values())
        except InputError as error:
            raise InputError(
                error.note.led_by(f"changes: year {year}") if year > 1 else error
            ) from None
    for name, values in values_by_design(settings.turbine_designs).items():
        with located(f"turbine_designs: {name}"):
            _parsed(tuple(values.items()))
    if settings.juvenile_exit_start_c <= settings.juvenile_exit_end_c:
        raise InputError(
            "juveniles leave as the water cools, so juvenile_exit_start_c must lie above "
            "juvenile_exit_end_c. Change one."
        )
    if settings.discharge is None:
        return
    with located("discharge"):
        n_years = len(flow_years(settings.discharge, days_before).calendar_years)
    if len(plants) * n_years > MOST_PLANT_YEARS:
        raise InputError(
            f"{counted(len(plants), 'set')} of works, counting each change, over "
            f"{counted(n_years, 'year')} of discharge make {len(plants) * n_years:,} years to "
            f"work out, and the limit is {MOST_PLANT_YEARS:,}. Use a shorter record."
        )


def _check_places(river: River, settings: Settings, listed: set[str]) -> None:
    if settings.turbines.get(ALL, NONE) != NONE:
        raise InputError("turbines: name the dam that has them, as in turbines.DAM.")
    for name in _NEED_TURBINES:
        for id_ in getattr(settings, name):
            if id_ == ALL or id_ in settings.remove:
                continue
            dam = river.barriers[id_]
            if dam.kind != "dam":
                raise InputError(f"{name}: {dam.name} is not a dam, so it has no works. Drop it.")
            if not listed & {id_, ALL}:
                raise InputError(
                    f"the works of {dam.name}: {name} is given, but turbines is missing. Add "
                    f"turbines.{id_}; see docs/works.md."
                )


def unheeded(
    river: River, layer: Mapping[str, Any], below: Settings, periods: Periods
) -> str | None:
    """Why an option could change no fish's fate: it is a rate under works, or the reverse."""
    parts = [layer, *(values for _, values in layer.get("changes", ()))]
    if any("turbines" in part for part in parts):  # It describes works whole, as a saved run does.
        return None
    given = [(name, part[name]) for part in parts for name in _BY_WAY_DOWN if name in part]
    dams = [dam for dam in river.barriers.values() if dam.kind == "dam"] if given else []
    years = [then for _, then in periods]
    for name, values in given:
        is_new = values.get(ALL) not in (None, getattr(below, name).get(ALL))
        if name in GOING_DOWN:
            standing = [(dam, then) for then in years for dam in dams if then.stands(dam)]
            if is_new and standing and all(then.has_works(dam) for dam, then in standing):
                return (
                    f"{name}: a rate for all dams does not reach dams with works, and every dam "
                    "that stands here has them. To put a rate in place of a dam's works, name the "
                    f"dam, as in {name}.{standing[0][0].id}."
                )
        elif is_new and not any(then.turbines for then in (below, *years)):
            return f"{name} acts only at a dam with works, and no dam has any. See docs/works.md."
        elif fault := _idle(name, [d for d in dams if d.id in values or is_new], values, years):
            return fault
    return None


def _idle(
    name: str, dams: list[Barrier], values: Mapping[str, Any], years: list[Settings]
) -> str | None:
    active = [d for d in dams if any(any(stages_by_works(then, d)) for then in years)]
    for dam in dams:
        if dam in active or (active and dam.id not in values):
            continue
        if any(then.has_works(dam) for then in years):
            return (
                f"{name} would change no fish's survival at {dam.name}, because the rate "
                f"downstream.{dam.id} stands in place of its works. Drop that rate, or give "
                f"turbines.{dam.id} again to go back to the works."
            )
        if dam.id in values and years[0].stands(dam):
            return f"{name}: {dam.name} has no turbines, so it has no works. Drop it."
    return None
