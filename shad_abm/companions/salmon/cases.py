"""A case: the watershed's defaults, a scenario and the user's parameters, laid in that order."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import match
from shad_abm.common.phrases import Mention, naming
from shad_abm.companions.salmon.parameters import (
    BY_DAM,
    BY_SIDE_ROUTE,
    BY_UNIT,
    INCREASED_SURVIVAL,
    MULTIPLIERS,
    Parameters,
)
from shad_abm.companions.salmon.schema import Analysis, Dam, Unit
from shad_abm.companions.salmon.stocking import Releases, span
from shad_abm.companions.salmon.watershed import EXISTING, NO_STOCKING, Watershed
from shad_abm.parameters.declare import ALL, field_name
from shad_abm.parameters.values import Distribution, extremes
from shad_abm.scenario.layers import by_id

_MOST_CASES, _MOST_MULTIPLIERS = 12, 11
_WHEN_REMOVED = dict(zip(BY_DAM, (1.0, 1.0, 0.0, 0.0), strict=True))


@dataclass(frozen=True)
class Case:
    """Parameters whose places are all ids of this watershed."""

    watershed: Watershed
    parameters: Parameters

    def at_dam(self, name: str, dam: Dam) -> Any:
        """A number or a distribution; or None, where the watershed's flow curve decides."""
        if dam.id in self.parameters.remove and name in _WHEN_REMOVED:
            return _WHEN_REMOVED[name]
        values = getattr(self.parameters, name)
        if dam.id in values:
            return values[dam.id]
        if ALL in values and covers(name, dam):
            return values[ALL]
        return getattr(dam, name, None)

    def in_unit(self, name: str, unit: Unit) -> float | Distribution | None:
        values = getattr(self.parameters, name)
        return values.get(unit.id, values.get(ALL, getattr(unit, name, None)))

    @cached_property
    def stocked(self) -> np.ndarray:
        """Smolts by generation and unit."""
        plan = self.parameters.stocking
        if isinstance(plan, str):
            plan = {} if plan == NO_STOCKING else self.watershed.file.stocking[plan].smolts
        return self.watershed.stocked(plan)

    def under(self, *layers: Mapping[str, Any]) -> "Case":
        """This case with each layer in force in turn."""
        parameters = self.parameters
        for layer in layers:
            parameters = _overlay(parameters, spelt(layer), self.watershed)
        return Case(self.watershed, parameters)

    def in_scenario(self, name: object) -> "Case":
        scenarios = {EXISTING: {}, **self.watershed.file.scenarios}
        name = match("scenario", name, scenarios)
        with located(f"{self.watershed.origin}: scenario {name!r}"):
            return self.under(scenarios[name])

    def checked(self) -> "Case":
        """Refuse values that are wrong only together."""
        with located("stocking"):
            _check_in_time(_plan(self.parameters.stocking, self.watershed), self.parameters)
        _check_life_history(self.parameters)
        _check_routes(self)
        return self


def covers(name: str, dam: Dam) -> bool:
    """Whether a value for all dams reaches this one. No standard changes latent mortality."""
    return not dam.exempt or name in ("latent_mortality", *BY_SIDE_ROUTE)


def spelt(layer: Mapping[str, Any]) -> dict[str, Any]:
    """The layer under declared names, with `increased_survival` written out."""
    values = dict(layer)
    increased = values.pop("increased_survival", False)
    if not isinstance(increased, bool):
        raise InputError(
            naming("{increased_survival}: expected true or false, not {}.", f"{increased!r}")
        )
    named = {field_name(Parameters, key): value for key, value in values.items()}
    if len(named) < len(values):
        Parameters.parse(values)  # It names the one that is given twice.
    given = {name: value for name, value in named.items() if value is not None}
    if increased and (both := [name for name in MULTIPLIERS if name in given]):
        raise InputError(f"increased survival sets {both[0]} already. Keep one of them.")
    return (INCREASED_SURVIVAL if increased else {}) | given


def default_case(watershed: Watershed) -> Case:
    bare = Parameters() if watershed.file.stocking else Parameters(stocking=NO_STOCKING)
    with located(f"{watershed.origin}: defaults"):
        return Case(watershed, bare).under(watershed.file.defaults)


def _overlay(base: Parameters, values: Mapping[str, Any], watershed: Watershed) -> Parameters:
    """A value for all replaces what earlier layers gave the places that it covers."""
    layer, dams = Parameters.parse(values), watershed.dams
    update = {name: getattr(layer, name) for name in values}
    with located("remove"):
        removed = {*base.remove, *by_id(dict.fromkeys(layer.remove), dams.values(), "dam")}
    update["remove"] = gone = tuple(
        id_ for id_, dam in dams.items() if id_ in removed or (ALL in removed and not dam.exempt)
    )
    places: dict[str, tuple[str, Iterable[Any]]] = {
        **dict.fromkeys(BY_DAM, ("dam", dams.values())),
        **dict.fromkeys(BY_SIDE_ROUTE, ("side route", [d for d in dams.values() if d.side_route])),
        **dict.fromkeys(BY_UNIT, ("unit", watershed.units.values())),
    }
    for name, (what, parts) in places.items():
        with located(Mention(name)):
            given = by_id(update.get(name, {}), parts, what)
            if name in BY_DAM and (idle := [id_ for id_ in given if id_ in gone]):
                raise InputError(f"{idle[0]} is removed, so it has no rate. Leave one out.")
        kept = {
            id_: value
            for id_, value in getattr(base, name).items()
            if ALL not in given or (what == "dam" and id_ in dams and not covers(name, dams[id_]))
        }
        update[name] = kept | given
    if "stocking" in update:
        with located("stocking"):
            update["stocking"] = _plan(layer.stocking, watershed)
    return base.model_copy(update=update)


def _plan(stocking: str | Releases, watershed: Watershed) -> str | Releases:
    if isinstance(stocking, str):
        names = [*watershed.file.stocking, NO_STOCKING]
        return match("stocking plan", stocking, names, "Or give UNIT=SMOLTS.")
    watershed.stocked(stocking)
    return stocking


def _check_in_time(plan: str | Releases, p: Parameters) -> None:
    for generations in () if isinstance(plan, str) else plan:
        if (first := span(generations)[0]) >= p.generations:
            raise InputError(
                f"smolts stocked in generation {first} return as generation {first + 1}, but the "
                f"run ends with {p.generations}. Stock them sooner, or raise generations."
            )


def _check_life_history(p: Parameters) -> None:
    if not p.eggs_least <= p.eggs_mean <= p.eggs_most:
        raise InputError(
            naming("{eggs_mean} must lie from {eggs_least} to {eggs_most}."),
            remedy="Move one of them.",
        )
    for mean, multiplier, most in (
        ("egg_to_smolt_mean", "egg_to_smolt_multiplier", "egg_to_smolt_most"),
        ("marine_wild_mean", "marine_multiplier", "marine_most"),
        ("marine_hatchery_mean", "marine_multiplier", "marine_most"),
    ):
        if (survival := getattr(p, mean) * getattr(p, multiplier)) > getattr(p, most):
            raise InputError(
                f"{mean} times {multiplier} is {survival:.4g}, which is above {most} "
                f"({getattr(p, most):g}). Lower them, or raise that."
            )


def _check_routes(case: Case) -> None:
    latent: dict[str, float] = {}
    for unit in case.watershed.upwards:
        exits = case.watershed.exits[unit]
        sums = [latent[d.below] + extremes(case.at_dam("latent_mortality", d))[1] for d in exits]
        latent[unit] = max(sums, default=0.0)
        if latent[unit] > 1 + 1e-9:
            raise InputError(
                naming(
                    "{latent_mortality}: it sums to {} over the dams below unit {}, which is more"
                    " than all of the fish.",
                    f"{latent[unit]:.3g}",
                    unit,
                ),
                remedy="Lower it.",
            )
        for name in BY_SIDE_ROUTE:
            shares = [(case.at_dam(name, d), d.side_route) for d in exits if d.side_route]
            most = sum(route.most if s is None else extremes(s)[1] for s, route in shares)
            if most > 1 + 1e-9:
                raise InputError(
                    f"{name}: the side routes of unit {unit} can take {most:.3g} of its fish. "
                    "Make them sum to 1 or less."
                )


def cases_of(watershed: Watershed, name: str, given: Mapping[str, Any]) -> dict[str, Case]:
    """An analysis's cases. The user's parameters hold wherever a case does not set its own."""
    analysis, place = watershed.file.analyses[name], f"{watershed.origin}: analysis {name!r}"
    base = default_case(watershed)
    with located(place):
        base, own = base.under(analysis.shared), _own_layers(analysis)
    base, cases = base.under(given), {}
    varied = set(MULTIPLIERS if analysis.multipliers else ())
    for label, layer in own.items():
        scenario = layer.pop("scenario", EXISTING)
        with located(f"{place}: {label}"):
            cases[label] = base.in_scenario(scenario).under(layer)
            varied |= set(spelt(layer)) - {*BY_DAM, *BY_SIDE_ROUTE, *BY_UNIT, "remove"}
    if clash := sorted(varied & set(spelt(given))):
        raise InputError(f"{name} varies {clash[0]} itself. Leave it out, or run one scenario.")
    if len({case.parameters.generations for case in cases.values()}) > 1:
        raise InputError(f"{place}: its cases differ in generations. Put that under `shared`.")
    return {label: case.checked() for label, case in cases.items()}


def _own_layers(analysis: Analysis) -> dict[str, dict[str, Any]]:
    own = {name: {"scenario": name} for name in analysis.scenarios}
    own |= {label: dict(layer) for label, layer in analysis.cases.items()}
    if not 1 <= len(own) <= _MOST_CASES:
        raise InputError(f"give it from 1 to {_MOST_CASES} scenarios or cases.")
    if len(analysis.multipliers) > _MOST_MULTIPLIERS:
        raise InputError(f"give it at most {_MOST_MULTIPLIERS} multipliers.")
    return own
