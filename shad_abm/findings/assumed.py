"""Which of a river's assumptions hold for what was run."""

from contextlib import suppress
from typing import Any

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Gravity
from shad_abm.parameters.declare import ALL
from shad_abm.river.assumptions import Assumption
from shad_abm.river.old_assumptions import understood
from shad_abm.river.river import River
from shad_abm.scenario.layers import named, river_defaults
from shad_abm.scenario.management import Management
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.species import load_species
from shad_abm.scenario.species_layer import on_river


def assumptions(river: River, settings: Settings) -> list[Assumption]:
    """The river's, less those about something that this run set otherwise."""
    own = on_river(river, load_species(settings.species)).assumptions
    return [a for a in map(understood, (*river.assumptions, *own)) if _holds(a, river, settings)]


def pressing_assumptions(river: River, settings: Settings) -> list[Assumption]:
    """Those that go with every result. A report gives the others too."""
    return [a for a in assumptions(river, settings) if a.gravity is Gravity.GRAVE or a.scenario]


def _holds(assumption: Assumption, river: River, settings: Settings) -> bool:
    names = [name.strip() for name in assumption.scenario.split(",") if name]
    if names and not any(starts_from(name, river, settings) for name in names):
        return False
    usual = river_defaults(river)
    same = [_value(river, settings, n) == _value(river, usual, n) for n in assumption.unless]
    return any(same) or not same


def _value(river: River, settings: Settings, label: str) -> Any:
    name, _, place = label.partition(".")
    value = getattr(settings, name) if name in Settings.model_fields else None
    if not place or not isinstance(value, dict):
        return value
    if name in river.junctions:
        return value.get(place, river.shares(name).get(place))
    return value.get(place, value.get(ALL))


def starts_from(scenario: str, river: River, settings: Settings) -> bool:
    """Judged by its values, since those are all that a stored run or the app keeps of it.

    Options replace a scenario's management, so any other value of its own is enough to know it by.
    """
    with suppress(InputError):
        usual, values = river_defaults(river), named(river, scenario)
        kept = {
            name: getattr(settings, name) == (tuple(value) if isinstance(value, list) else value)
            for name, value in values.items()
            if value != getattr(usual, name)
        }
        own = [same for name, same in kept.items() if name not in Management.model_fields]
        return any(own) if own else all(kept.values())
    return True  # The river has no such scenario. It is safer said than not.
