"""The one way from what was asked to what is run, for a single run and any point of a study."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.parameters.declare import field_name
from shad_abm.river.river import River, load_river
from shad_abm.scenario.file import read_scenario
from shad_abm.scenario.fit_file import FittedRiver, read_fit
from shad_abm.scenario.layers import (
    Layer,
    by_calendar,
    check,
    in_force,
    laid,
    layer_of,
    named,
    periods,
    river_defaults,
)
from shad_abm.scenario.plants import unheeded
from shad_abm.scenario.posterior import is_posterior
from shad_abm.scenario.settings import RECORDS, Settings
from shad_abm.scenario.species import species_beside
from shad_abm.scenario.species_layer import CHOOSING, check_scenario_suits

RiverLike = River | str | os.PathLike[str] | Mapping[str, Any] | None


@dataclass(frozen=True, eq=False)
class Request:
    """A river and its layers: the species, defaults, a named scenario, a scenario file, options.

    The species lies lowest, whichever layer names it. So does a fit, which holds the species and
    the defaults that it was made with.

    Attributes:
        scenarios: The layers of the named scenario and of any scenario file. Or else finished
            settings, which stand for all that lies below the options.
        stated: What a scenario file says beside parameters, such as its seed.
    """

    river: River
    scenarios: tuple[Layer, ...] | Settings
    options: Layer = field(default_factory=dict)
    stated: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def beneath(self) -> tuple[Settings, ...]:
        """The settings in force after each layer that lies below the options."""
        if isinstance(self.scenarios, Settings):
            for name in self.options.keys() & CHOOSING:
                if self.options[name] != getattr(self.scenarios, name):
                    raise InputError(f"{name}: these settings were made for another. Start afresh.")
            if isinstance(self.options.get("fit"), FittedRiver):
                raise InputError("fit: these settings are finished. Give the fit without them.")
            return (self.scenarios,)
        layers = (*self.scenarios, self.options)
        chosen = {name: layer[name] for layer in layers for name in CHOOSING if name in layer}
        scenarios, fitted = self.scenarios, _fit_of(layers)
        if fitted is None:
            found = [river_defaults(self.river, **chosen)]
        else:
            found = [fitted.beneath(self.river, layers)]
            # The scenario that it was fitted under would only undo the fit.
            if fitted.was_under(scenarios[0], self.river):
                scenarios = ({}, *scenarios[1:])
        check_scenario_suits(scenarios[0], found[0])
        for layer in scenarios:
            found.append(self._under(found[-1], layer))
        return tuple(found[fitted is None :])

    @cached_property
    def settings(self) -> Settings:
        return self._under(self.beneath[-1], self.options)

    def _under(self, below: Settings, layer: Layer) -> Settings:
        rest = {
            name: value
            for name, value in layer.items()
            if name not in CHOOSING and not isinstance(value, FittedRiver)
        }
        return in_force(below, rest, self.river) if rest else below

    def at(self, *layers: Mapping[str, Any]) -> "Request":
        """This request, had the user also given these options: a point of a study.

        A value of None takes an option back. A removal clears what earlier options set at that
        dam, but a value for all dams does not, since among options a dam's own value wins.
        """
        options, steps = self.options, []
        for values in layers:
            unset = {field_name(Settings, key) for key, value in values.items() if value is None}
            kept = {name: value for name, value in options.items() if name not in unset}
            layer = _layer(_read(values), self.river)
            if kept.get("changes") and "changes" in layer:
                layer = by_calendar(layer, replace(self, options=kept).settings)
            options = laid(kept, layer, lambda *_: False)
            steps.append((layer, replace(self, options=options)))
        request = replace(self, options=options)
        check(request.settings, self.river)
        if not isinstance(self.scenarios, Settings) and (
            fitted := _fit_of((*self.scenarios, options))
        ):
            fitted.check_rule_of(request.settings)
        for layer, step in steps:
            # A later layer may idle a shared option on purpose, or give it something to act on.
            if (fault := request.unheeded_in(layer)) and step.unheeded_in(layer):
                raise InputError(fault)
        return request

    def unheeded_in(self, layer: Layer) -> str | None:
        return unheeded(self.river, layer, self.beneath[-1], periods(self.river, self.settings))

    def choose(self, name: str, given: Any, otherwise: Any = None) -> Any:
        """An argument wins over the scenario file."""
        return self.stated.get(name, otherwise) if given is None else given


def prepare(river: RiverLike, scenario: object = None, *layers: Mapping[str, Any]) -> Request:
    """Open and check all that a run needs.

    Args:
        layers: The options, and then those of any point, as for `Request.at`.
    """
    last = {field_name(Settings, key): v for values in layers for key, v in values.items()}
    given = [name for name, value in last.items() if value is not None]
    if isinstance(scenario, Settings):  # It has been through all of this.
        request = Request(_river(river), scenario)
        return request.at(*layers) if given else request
    layers = tuple(_with_fit(values) for values in layers)
    fitted = _fit_of(layers)
    if (file := read_scenario(scenario)) is None:
        opened = _river(river, fitted)
        return Request(opened, (named(opened, scenario),)).at(*layers)

    with located(file.place):
        values = _with_fit(file.values | ({"fit": fitted} if fitted else {}), file.folder)
    opened = _river(file.river() if river is None else river, _fit_of([values]))
    with located(file.place):
        base = named(opened, file.stated.get("scenario"))
        # A file that an option replaces need not be at hand, but a study may take options back.
        unread = {*RECORDS, "species"} & set(layers[0] if layers else ()) & set(given)
        own = _layer(_read(values, file.folder, unread), opened)
    # With options, only the whole has to hold together, and a fault may not be the file's.
    with nullcontext() if given else located(file.place):
        return Request(opened, (base, own), stated=file.stated).at(*layers)


def _river(river: RiverLike, fitted: FittedRiver | None = None) -> River:
    if river is None:
        return load_river() if fitted is None else fitted.river
    return load_river(river)


def _with_fit(values: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """The values, with any fit opened."""
    found = {}
    for key, value in values.items():
        if field_name(Settings, key) == "fit" and value is not None and not is_posterior(value):
            key, value = "fit", read_fit(value, folder)
        found[key] = value
    return found


def _fit_of(layers: Iterable[Mapping[str, Any]]) -> FittedRiver | None:
    fits = [layer["fit"] for layer in layers if isinstance(layer.get("fit"), FittedRiver)]
    return fits[-1] if fits else None


def _layer(values: Mapping[str, Any], river: River) -> Layer:
    """As `layer_of`, but an opened fit stays as it is."""
    fits = {key: value for key, value in values.items() if isinstance(value, FittedRiver)}
    return layer_of({key: value for key, value in values.items() if key not in fits}, river) | fits


def _read(
    values: Mapping[str, Any], folder: Path = Path(), unread: Collection[str] = ()
) -> dict[str, Any]:
    """The values that are given, with any gauge record or fit read and any species file found."""
    found = _with_fit({k: v for k, v in values.items() if v is not None and k not in unread})
    for key in found:
        if (name := field_name(Settings, key)) in RECORDS:
            with located(name):
                found[key] = RECORDS[name](found[key], folder)
        elif name == "species":
            found[key] = species_beside(found[key], folder)
    return found
