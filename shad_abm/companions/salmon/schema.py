"""The watershed file's keys. `docs/salmon.md` describes them for users."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from shad_abm.common.errors import InputError
from shad_abm.companions.salmon.stocking import MOST_SMOLTS, Smolts
from shad_abm.parameters.declare import (
    SHARE,
    Declared,
    Names,
    Number,
    Numbers,
    Text,
    Uncertain,
    declare,
)
from shad_abm.river.schema import Id, Name, Named, checked_unit_id

FORMAT_VERSION = 1
_KM = (0, 10_000)


def _rising(quantiles: tuple[float, ...]) -> tuple[float, ...]:
    ends = quantiles[:1] + quantiles[-1:]
    if ends != (0, 1) or any(a >= b for a, b in pairwise(quantiles)):
        raise InputError("must rise from 0 to 1. Put them in order, with both ends.")
    return quantiles


_Quantiles = Annotated[Numbers, AfterValidator(_rising)]


class RiverMortality(Declared):
    """The distribution from which each unit draws its smolts' mortality."""

    quantiles: _Quantiles
    per_km: Numbers = declare(..., "Mortality at each quantile", unit="per km", bounds=SHARE)

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        if len(self.per_km) != len(self.quantiles):
            raise InputError(f"per_km needs one value for each of {len(self.quantiles)} quantiles.")
        return self


class SideRoute(Declared):
    """The triangular distribution of the share of smolts that takes it, which rises with flow."""

    least: Number = declare(..., "At the lowest flow", bounds=SHARE)
    likeliest: Number = declare(..., "The mode", bounds=SHARE)
    most: Number = declare(..., "At the highest flow", bounds=SHARE)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.least <= self.likeliest <= self.most:
            raise InputError("likeliest must lie from least to most. Put them in order.")
        return self


class Unit(Named):
    """A production unit: the river between dams."""

    name: Name
    id: Annotated[Text, AfterValidator(checked_unit_id)]
    area: Text
    longest_km: Number = declare(..., "Longest way through it", unit="km", bounds=_KM)
    stocked_km: Number = declare(..., "From its stocking site to its foot", unit="km", bounds=_KM)
    smolt_cap: Number = declare(..., "Most wild smolts", unit="smolts", bounds=(0, MOST_SMOLTS))
    start_share: Number = declare(0.0, "Share of the first generation", bounds=SHARE)
    straying: dict[Text, Number] = declare(..., "Where its adults aim for", bounds=SHARE)


class Dam(Named):
    """The step from the unit `above` to the unit `below`."""

    name: Name
    id: Id
    above: Text
    below: Text
    onward_km: Number = declare(..., "From it to the foot of `below`", unit="km", bounds=_KM)
    upstream: Uncertain = declare(..., "Share of adults that passes", bounds=SHARE)
    downstream: Uncertain | None = declare(None, "Survival of smolts", bounds=SHARE)
    downstream_by_flow: Numbers | None = declare(None, "At each flow quantile", bounds=SHARE)
    same_flow_as: Text | None = None
    impoundment_mortality: Uncertain = declare(0.0, "Share that dies in its pool", bounds=SHARE)
    side_route: SideRoute | None = None
    exempt: bool = False
    failed_die: Number = declare(0.0, "Of adults that fail: share that dies", bounds=SHARE)
    failed_leave: Number = declare(0.0, "Share that goes back to sea", bounds=SHARE)
    failed_settle: dict[Text, Number] = declare(..., "Where the rest spawn", bounds=SHARE)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.downstream is None) == (self.downstream_by_flow is None):
            raise InputError("give downstream or downstream_by_flow, and only one of them.")
        if self.failed_die + self.failed_leave > 1:
            raise InputError("failed_die and failed_leave sum to more than 1. Lower one.")
        return self


class Plan(Declared):
    smolts: Smolts
    assumption: Text = ""


class Analysis(Declared):
    """Cases that are set side by side."""

    title: Name
    shared: dict[str, Any] = declare({}, "Parameters of every case")
    scenarios: Names = ()
    cases: dict[Text, dict[str, Any]] = declare({}, "Parameters, and a scenario, by label")
    multipliers: Numbers = declare((), "Of egg-to-smolt and marine survival", bounds=(0.01, 100))
    smolts_only: bool = False


class WatershedFile(Declared):
    name: Name
    shad_river: Text | None = None
    watched_unit: Text
    broodstock_dam: Name | None = None
    areas: Names
    sources: tuple[Text, ...] = ()
    assumptions: tuple[Text, ...] = ()
    flow_quantiles: _Quantiles = (0.0, 1.0)
    river_mortality: RiverMortality
    units: tuple[Unit, ...]
    dams: tuple[Dam, ...] = ()
    defaults: dict[str, Any] = declare({}, "Parameters that differ in this watershed")
    stocking: dict[Text, Plan] = declare({}, "Named stocking plans")
    scenarios: dict[Text, dict[str, Any]] = declare({}, "Named sets of parameters")
    analyses: dict[Text, Analysis] = declare({}, "Named sets of cases")
