"""What users give of a fishway and of how it is run, declared. `docs/fishways.md` has the rules."""

import re
from functools import partial
from typing import Annotated, Any

from pydantic import PlainSerializer

from shad_abm.common.errors import InputError
from shad_abm.common.units import TEMPERATURE, unit_spelt
from shad_abm.environment.temperature import WATER_BOUNDS_C
from shad_abm.parameters.declare import SHARE, Declared, declare
from shad_abm.parameters.quantities import quantity
from shad_abm.parameters.values import as_written, number, uncertain
from shad_abm.works.dates import dates
from shad_abm.works.parameters import each_dam

_USER = "the user"


def _celsius(value: object) -> float:
    """Licences give it in Fahrenheit, as "50 F"."""
    parts = re.fullmatch(r"(.*\d)(\D+)", value) if isinstance(value, str) else None
    if parts is None or (scale := unit_spelt(parts[2], TEMPERATURE)) is None:
        return number(value)
    return number(parts[1]) if scale.symbol == "C" else (number(parts[1]) - 32) * 5 / 9


def _unit(value: object) -> str:
    if type(value) not in (str, int):
        raise InputError(f"expected the id or the name of a unit, not {value!r}.")
    return str(value).strip()


_ByDam = dict[str, Any]
_Shares = Annotated[
    _ByDam,
    each_dam(uncertain, or_none=True),
    PlainSerializer(lambda values: {dam: as_written(value) for dam, value in values.items()}),
]
_Numbers = Annotated[_ByDam, each_dam(number, or_none=True)]
_Flows = Annotated[_ByDam, each_dam(partial(quantity, wanted="m3/s"), or_none=True)]


def _share(description: str, label: str) -> Any:
    return declare({}, description, bounds=SHARE, source=_USER, label=label)


def _flow(description: str, label: str) -> Any:
    return declare({}, description, unit="m³/s", bounds=(0, 500_000), source=_USER, label=label)


def _fish_a_day(description: str, label: str) -> Any:
    return declare({}, description, unit="fish a day", bounds=(0, 1e12), source=_USER, label=label)


class Fishways(Declared):
    """Each is set by dam, is off until it is given, and is switched off again by "none"."""

    eventual_passage: _Shares = _share(
        "Share of fish that ever pass, if they have time. The rest give up. With it, a dam follows "
        "no timing rule",
        "eventual passage",
    )
    fishway_dates: Annotated[_ByDam, each_dam(dates)] = declare(
        {},
        'Dates on which the fishway is open, such as "1 Apr to 3 Jun"; if none, it has no season',
        source=_USER,
        label="fishway season",
    )
    fishway_min_temperature_c: Annotated[_ByDam, each_dam(_celsius, or_none=True)] = declare(
        {},
        "The fishway is shut on days when the water is colder",
        unit="°C",
        bounds=WATER_BOUNDS_C,
        source=_USER,
        label="least temperature for the fishway",
    )
    fishway_min_flow_m3_s: _Flows = _flow(
        "The fishway is shut on days of less flow", "least flow for the fishway"
    )
    fishway_max_flow_m3_s: _Flows = _flow(
        "The fishway is shut on days of more flow", "greatest flow for the fishway"
    )
    shut_give_up: _Shares = _share(
        "Chance that a waiting fish gives up on a shut day; where not given, as on an open day",
        "chance of giving up on a shut day",
    )
    attraction_flow_m3_s: _Flows = _flow(
        "Above this flow, fish find the fishway less easily", "flow above which attraction falls"
    )
    attraction_exponent: _Numbers = declare(
        {},
        "How fast attraction falls above that flow; at 1, twice the flow halves it",
        bounds=(0, 10),
        source=_USER,
        label="exponent of attraction",
    )
    attraction_spill_effect: _Numbers = declare(
        {},
        "At a dam with works, attraction is multiplied by exp(-this * the share of flow spilled)",
        bounds=(0, 20),
        source=_USER,
        label="effect of spill on attraction",
    )
    fishway_capacity_per_day: _Numbers = _fish_a_day(
        "Most fish of the species that the fishway passes in a day", "fishway capacity"
    )
    fallback: _Shares = _share(
        "Share of ascents after which the fish goes back down, at the dam's downstream survival",
        "fallback",
    )
    fallback_retry: _Shares = _share(
        "Share of the fish that survive falling back which try again; where not given, all",
        "share that tries again after fallback",
    )
    delay_mortality: _Shares = _share(
        "Share of waiting fish that dies for each day that the dam holds them",
        "mortality for each day held",
    )
    delay_egg_loss: _Shares = _share(
        "Share of her eggs that a female loses for each day that the dam holds her",
        "eggs lost for each day held",
    )
    truck_share: _Shares = _share(
        "Share of arriving fish that is trapped and trucked", "share trucked"
    )
    truck_to: Annotated[_ByDam, each_dam(_unit, or_none=True)] = declare(
        {},
        "Unit above the dam, at whose foot trucked fish are released",
        source=_USER,
        label="destination of the truck",
    )
    truck_capacity_per_day: _Numbers = _fish_a_day(
        "Most fish that are trucked in a day", "truck capacity"
    )
    truck_mortality: _Shares = _share("Share of trucked fish that dies", "mortality in the truck")


FISHWAY_BY_DAM = tuple(Fishways.model_fields)
# With any of these, a fishway needs the flow at its dam.
BY_FLOW = ("fishway_min_flow_m3_s", "fishway_max_flow_m3_s", "attraction_flow_m3_s")
# These may hold commas, so only a semicolon parts the values of a sweep.
FISHWAYS_IN_WORDS = ("fishway_dates", "truck_to")
# Any of these can shut it.
CLOSURES = ("fishway_dates", "fishway_min_temperature_c", *BY_FLOW[:2])
# These say what that flow is, with or without turbines.
OF_A_DAMS_FLOW = ("drainage_km2", "flow_share")
