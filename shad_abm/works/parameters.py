"""What users give of a dam's works and of the measures taken there, declared."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.environment.discharge import Discharge, as_discharge
from shad_abm.environment.temperature import DAYS, WATER_BOUNDS_C
from shad_abm.parameters.declare import ALL, SHARE, ByPlace, Declared, Number, declare
from shad_abm.parameters.quantities import quantity
from shad_abm.parameters.values import number, whole_number
from shad_abm.works.dates import ALL_YEAR, NONE, dates, days_of
from shad_abm.works.turbines import (
    HEAD_BOUNDS_M,
    design_values,
    in_units,
    turbine_choice,
    turbine_list,
)

_FLOW, _AREA = (0, 100_000), (0.1, 10_000_000)
_USER, _OURS = "the user", "this model"


def each_dam(read: Callable[[Any], Any], or_none: bool = False) -> PlainValidator:
    """Read one value for all dams, or a table by dam. `or_none` lets a value be taken away."""

    def one(value: object) -> Any:
        return NONE if or_none and folded(value) == NONE else read(value)

    def by_dam(given: object) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            return {ALL: one(given)}
        if sum(folded(dam) == ALL for dam in given) > 1:
            raise InputError(f"{ALL!r} is given twice. Keep one.")
        values = {}
        for dam, value in given.items():
            with located(dam):
                values[ALL if folded(dam) == ALL else str(dam)] = one(value)
        return values

    return PlainValidator(by_dam)


_ByDam = dict[str, Any]
_Numbers = Annotated[_ByDam, each_dam(number)]
_NumbersOrNone = Annotated[_ByDam, each_dam(number, or_none=True)]
_Flows = Annotated[_ByDam, each_dam(partial(quantity, wanted="m3/s"))]
_Dates = Annotated[_ByDam, each_dam(dates)]


def _share(default: float | None, description: str, source: str = _OURS, label: str = "") -> Any:
    values = {} if default is None else {ALL: default}
    return declare(values, description, bounds=SHARE, source=source, label=label)


def _flow(description: str, label: str) -> Any:
    return declare({ALL: 0.0}, description, unit="m³/s", bounds=_FLOW, source=_USER, label=label)


class DamWorks(Declared):
    """A dam has works if it has turbines. Each of these is set by dam, and can change by year."""

    turbines: Annotated[_ByDam, each_dam(turbine_list)] = declare(
        {},
        'Turbines in the order in which they take water, such as "2 old_unit + 1 new_unit"',
        source=_USER,
    )
    head_m: Annotated[_ByDam, each_dam(partial(quantity, wanted="m"))] = declare(
        {},
        "Net head on the turbines",
        unit="m",
        bounds=HEAD_BOUNDS_M,
        source=_USER,
        label="net head",
    )
    drainage_km2: Annotated[_ByDam, each_dam(partial(quantity, wanted="km2"))] = declare(
        {},
        "Area that drains to the dam",
        unit="km²",
        bounds=_AREA,
        source=_USER,
        label="drainage area",
    )
    flow_share: _Numbers = _share(
        1.0,
        "Share of the river's water in the dam's channel",
        _USER,
        label="share of the river's flow",
    )
    minimum_flow_m3_s: _Flows = _flow(
        "Flow that must spill before any turbine runs", label="minimum flow"
    )
    spill_effectiveness: _Numbers = declare(
        {ALL: 1.0},
        "How strongly spill draws fish; at 1 they follow the water",
        bounds=(0, 100),
        source="stryke; Nieland & Sheehan (2020)",
    )
    bypass_flow_m3_s: _Flows = _flow("Flow through the downstream bypass", label="bypass flow")
    bypass_guidance: _Numbers = _share(
        0.0,
        "Share of the adults that do not spill which is guided to the bypass",
        label="guidance to the bypass",
    )
    juvenile_bypass_guidance: _Numbers = _share(
        None,
        "Share of juveniles guided to the bypass; where not given, that of adults",
        label="guidance of juveniles to the bypass",
    )
    rack_gap_mm: Annotated[_ByDam, each_dam(partial(quantity, wanted="mm"), or_none=True)] = (
        declare(
            {},
            "Clear gap between the bars of the rack",
            unit="mm",
            bounds=(3, 1000),
            source=_USER,
            label="rack gap",
        )
    )
    rack_mortality: ByPlace = _share(0.0, "Share of the fish that a rack stops which dies on it")
    spill_survival: ByPlace = _share(
        0.97,
        "Survival of adults in spill",
        "Nieland & Sheehan (2020), for salmon smolts",
        label="survival in spill",
    )
    juvenile_spill_survival: ByPlace = _share(
        None,
        "Survival of juveniles in spill; where not given, that of adults",
        label="survival of juveniles in spill",
    )
    bypass_survival: ByPlace = _share(
        0.99,
        "Survival of adults in the bypass",
        "an example in the USFWS blade strike analysis",
        label="survival in the bypass",
    )
    juvenile_bypass_survival: ByPlace = _share(
        None,
        "Survival of juveniles in the bypass; where not given, that of adults",
        label="survival of juveniles in the bypass",
    )
    turbine_survival: ByPlace = _share(
        None,
        "Measured survival of adults in the turbines, in place of blade strike",
        _USER,
        label="measured turbine survival of adults",
    )
    juvenile_turbine_survival: ByPlace = _share(
        None,
        "Measured survival of juveniles in the turbines, in place of blade strike",
        _USER,
        label="measured turbine survival of juveniles",
    )
    shutdown_dates: _Dates = declare(
        {}, 'Dates on which turbines are stopped, such as "1 Sep to 31 Oct"', source=_USER
    )
    shutdown_days: Annotated[_ByDam, each_dam(whole_number, or_none=True)] = declare(
        {},
        "Days of shutdown, counted from the first of shutdown_dates; where not given, all of them",
        unit="days",
        bounds=(0, DAYS),
        source=_USER,
        label="length of the shutdown",
    )
    shutdown_turbines: Annotated[_ByDam, each_dam(turbine_choice)] = declare(
        {ALL: ALL},
        "Turbines that a shutdown stops, by design or by number",
        source=_USER,
        label="turbines to shut down",
    )
    night_shutdown_hours: _Numbers = declare(
        {ALL: 0.0},
        "Hours of shutdown each night",
        unit="hours",
        bounds=(0, 24),
        source=_USER,
        label="nightly shutdown",
    )
    night_shutdown_dates: _Dates = declare(
        {ALL: ALL_YEAR}, "Dates of the night shutdown", source=_USER, label="nightly shutdown dates"
    )
    night_share: _NumbersOrNone = _share(
        None,
        "Share of adults that passes in those hours; where not given, hours / 24",
        _USER,
        label="share that passes at night",
    )
    juvenile_night_share: _NumbersOrNone = _share(
        None,
        "Share of juveniles that passes in those hours; where not given, that of adults",
        label="share of juveniles that passes at night",
    )
    added_spill_m3_s: _Flows = _flow("Flow that is added to the minimum flow", label="added spill")
    added_spill_share: _Numbers = _share(
        0.0,
        "Share of the dam's flow that is added to the minimum flow",
        _USER,
        label="added spill as a share of flow",
    )
    added_spill_dates: _Dates = declare({ALL: ALL_YEAR}, "Dates of the added spill", source=_USER)


WORKS_BY_DAM = tuple(DamWorks.model_fields)
# How the works are run, as against how they are built.
OPERATIONS = tuple(
    name for name in WORKS_BY_DAM if name.startswith(("shutdown", "night_shutdown", "added_spill"))
)
# Where a dam has no value for juveniles, they take the adults'. Not so in a turbine, where
# survival turns on a fish's length.
AS_ADULTS = tuple(
    name
    for name in WORKS_BY_DAM
    if name.startswith("juvenile_") and name != "juvenile_turbine_survival"
)


def _one_date(value: object) -> str:
    if len(days_of(text := dates(value))) != 1:
        raise InputError(f'{value!r} is not one date. Write one such as "15 Aug".')
    return text


class FishAtWorks(Declared):
    """The size and the dates of the fish that meet the works. A species file may set these."""

    total_length_ratio: Number = declare(
        1.13, "An adult's total length over its fork length", bounds=(1, 1.5), source=_OURS
    )
    body_width_ratio: Number = declare(
        0.10, "A fish's width over its total length", bounds=(0.01, 0.5), source="stryke"
    )
    juvenile_length_mm: Annotated[float, in_units("mm")] = declare(
        100.0,
        "Total length of juveniles going down",
        unit="mm",
        bounds=(10, 500),
        source=_OURS,
        label="length of juveniles",
    )
    juvenile_exit_from: Annotated[str, PlainValidator(_one_date)] = declare(
        "15 Aug",
        "Date from which cooling water sends juveniles down",
        source=_OURS,
        label="first date on which juveniles may leave",
    )
    juvenile_exit_start_c: Number = declare(
        20.0,
        "Juveniles start to leave as the water cools to this",
        unit="°C",
        bounds=WATER_BOUNDS_C,
        source="after Gurshin & Balge (2018)",
        label="temperature at which juveniles start to leave",
    )
    juvenile_exit_end_c: Number = declare(
        10.0,
        "All juveniles have left once the water has cooled to this",
        unit="°C",
        bounds=WATER_BOUNDS_C,
        source="after Gurshin & Balge (2018)",
        label="temperature by which juveniles have left",
    )
    juvenile_exit_dates: Annotated[str, PlainValidator(dates)] = declare(
        NONE,
        "Dates over which juveniles leave evenly, whatever the temperature",
        source=_USER,
        label="dates on which juveniles leave",
    )


class WorksOptions(FishAtWorks):
    """What all the works of a river share, for the whole run."""

    turbine_designs: Annotated[dict[str, Any], PlainValidator(design_values)] = declare(
        {},
        "Turbine designs by name, with the keys that docs/works.md lists",
        source=_USER,
        label="turbine design",
    )
    discharge: Annotated[
        Discharge | None,
        PlainValidator(as_discharge),
        PlainSerializer(lambda record: record and record.stored()),
    ] = declare(
        None,
        "A gauge file of daily discharge, or from Python a Series",
        source=_USER,
        label="discharge record",
    )
    gauge_drainage_km2: Annotated[float | None, in_units("km2")] = declare(
        None,
        "Area that drains to that gauge",
        unit="km²",
        bounds=_AREA,
        source=_USER,
        label="drainage area of the gauge",
    )


# These may hold commas, so only a semicolon parts the values of a sweep.
WORKS_IN_WORDS = (
    "turbines",
    "shutdown_turbines",
    *(name for name in (*WORKS_BY_DAM, *WorksOptions.model_fields) if name.endswith("_dates")),
)
