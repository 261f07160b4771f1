"""What a table of dams cannot say, and the question that asks for each such thing."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from shad_abm.common.errors import located
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.open_points import Question
from shad_abm.files.sheets.layout import Role
from shad_abm.files.sheets.sheet import Sheet
from shad_abm.files.sheets.told import Roles
from shad_abm.parameters.declare import check_bounds
from shad_abm.parameters.values import number
from shad_abm.river.habitat import FISH_PER
from shad_abm.river.river import River

HABITAT_SIDES = ("above", "below")
_LABELS = {
    "latitude_deg": "Latitude (degrees north)",
    "normals": "River whose water temperatures to borrow",
    "entry_km": "River km at which fish enter",
    "habitat_unit": "Unit of habitat",
    "habitat_below": "Habitat below the first dam",
    "habitat_side": "Whether a row's habitat lies above it or below it",
    "width_m": "Mean width of the river (m)",
    "km_apart": "Distance from each barrier to the next one down (km)",
    "cumulative": "A dam's habitat is all that lies above it",
    "main_stem": "Channel that reaches the sea",
    "km_from_fork": "Km on a tributary count from its own mouth",
    "forks": "River km at which {} leaves",
    "leaves": "Channel that {} leaves",
    "shares": "Share of the fish at the fork that turns into {}",
    "passage_words": "Share of the fish that passes where the table says {!r}",
    "columns": "The column that gives {}",
}
_CHOICES: dict[str, tuple[str | bool, ...]] = {
    "habitat_unit": (*FISH_PER, "km", "miles", "metres"),
    "habitat_side": HABITAT_SIDES,
    "cumulative": (False, True),
    "km_from_fork": (False, True),
}


@dataclass(frozen=True)
class ImportOptions:
    """`import_river` describes each."""

    name: str | None = None
    latitude_deg: float | str | None = None
    normals: River | str | os.PathLike[str] | None = None
    entry_km: int | str | None = None
    habitat_unit: str | None = None
    habitat_below: float | str | None = None
    habitat_side: str | None = None
    width_m: float | str | None = None
    km_apart: float | str | None = None
    cumulative: bool | None = None
    main_stem: str | None = None
    forks: Mapping[str, float | str] | None = None
    leaves: Mapping[str, str] | None = None
    shares: Mapping[str, float | str] | None = None
    km_from_fork: bool = False
    passage_words: Mapping[str, float | str] | None = None
    columns: Mapping[str, str] | None = None
    sheet: str | None = None
    role: Roles = None


class ByDam(NamedTuple):
    """The parameters that a column can set dam by dam, which are declared above this layer."""

    roles: Mapping[str, Role]
    read: Callable[[Sheet, str, str], Mapping[int, Any]]
    """A column's values by row, from the table, its heading and the parameter's name."""


def ask(
    option: str,
    assumed: str | float | bool | None = None,
    *,
    key: str | None = None,
    about: str = "",
    choices: Iterable[str] = (),
) -> Question:
    """The question for an option. Its label speaks `about` the key, or else names it."""
    label = _LABELS[option].format(about or key)
    return Question(option, label, key, _CHOICES.get(option, tuple(choices)), assumed)


def again(option: str, value: str | bool | None = None) -> Phrase:
    """The remedy for an assumption, which may be read long after the import."""
    return Phrase("To change that, import the table again with {}.", Setting(option, value))


def at(option: str, key: str = "") -> Phrase:
    """Where a fault lies, for `located`."""
    return Phrase.of(Setting(option), f" {key}" * bool(key))


def bounded(option: str, value: object, bounds: tuple[float, float], key: str = "") -> float | None:
    if value is None:
        return None
    with located(at(option, key)):
        result = number(value)
        check_bounds(result, bounds)
    return result
