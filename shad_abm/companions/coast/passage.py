"""The scenarios: which rates hold at which dams."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import folded, unknown
from shad_abm.common.notes import caution
from shad_abm.common.phrases import Command, Mention, Phrase
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.systems import RATES, RateAt, System, named
from shad_abm.parameters.declare import ALL
from shad_abm.river.schema import Barrier

UNDAMMED, DAMMED, CURRENT, CUSTOM = "undammed", "dammed", "current", "custom"
_Place = tuple[System | None, str | None]  # a river and one of its dams; None stands for all
_EVERYWHERE: _Place = (None, None)
_NO_DAMS_NAMED = (
    "A habitat table does not say which dam lies below which, so rates can be set by river but "
    "not by dam. For that, leave out the table and use the built-in rivers."
)


class Passage:
    """The paper's three scenarios, and a fourth if the user gives rates or removes dams."""

    def __init__(self, given: Parameters, systems: Sequence[System]) -> None:
        self._current = {name: getattr(given, f"current_{name}") for name in RATES}
        with located("remove"):
            self._removed = set(_by_place(dict.fromkeys(given.remove), systems))
            _check_kinds(self._removed, "natural", "is a natural barrier, not a dam. Leave it out.")
        self._own: dict[str, dict[_Place, float]] = {}
        for name in RATES:
            with located(Mention(name)):
                self._own[name] = _by_place(getattr(given, name), systems)
                self._check(name)
        self.scenarios = [UNDAMMED, DAMMED, CURRENT]
        self.scenarios += [CUSTOM] if self._removed or any(self._own.values()) else []

    def rates(self, scenario: str, system: System) -> RateAt:
        def rate_at(name: str, barrier: Barrier | None) -> float:
            is_dam = barrier is None or barrier.kind == "dam"
            if scenario == CUSTOM:
                places: list[_Place] = [(system, barrier.id)] if barrier else []
                places += [(system, None), _EVERYWHERE] if is_dam else []
                if self._removed.intersection(places):
                    return 1.0
                for source in (name, "downstream") if name == "juvenile_downstream" else (name,):
                    for place in places:
                        if place in self._own[source]:
                            return self._own[source][place]
            if scenario == UNDAMMED or not is_dam:
                return 1.0
            return 0.0 if scenario == DAMMED else self._current[name]

        return rate_at

    def _check(self, name: str) -> None:
        if name == "upstream":
            _check_kinds(
                self._own[name], "intake", "is a water intake, which acts only going down."
            )
        for system, dam in self._own[name]:
            is_dam = system is None or dam is None or _kind(system, dam) == "dam"
            wider = {(system, None), _EVERYWHERE} if is_dam else set()
            if self._removed & {(system, dam), *wider}:
                what = dam or (f"every dam of the {system.name}" if system else "every dam")
                raise InputError(f"{what} is also removed. Give a rate or remove it, not both.")
            if system and dam and _is_bypassed(system, dam, name):
                warn(
                    caution(
                        Phrase(
                            "{} at {} changes nothing: in the river file, fish do not go that way "
                            "to or from any habitat.",
                            Mention(name),
                            dam,
                        )
                    )
                )


def _kind(system: System, dam: str) -> str:
    return next(barrier.kind for barrier in system.barriers if barrier.id == dam)


def _check_kinds(places: Iterable[_Place], wrong: str, problem: str) -> None:
    for system, dam in places:
        if system and dam and _kind(system, dam) == wrong:
            raise InputError(f"{dam} {problem}")


def _is_bypassed(system: System, dam: str, name: str) -> bool:
    shut = system.through_dams(name, lambda _, barrier: float(not barrier or barrier.id != dam))
    open_ = system.through_dams(name, lambda *_: 1.0)
    return not (system.area_km2 * (open_ - shut)).any()


def _by_place(values: Mapping[str, Any], systems: Sequence[System]) -> dict[_Place, Any]:
    found: dict[_Place, Any] = {}
    for key, value in values.items():
        place = _place(key, systems)
        if place in found:
            raise InputError(f"{key} is given twice. Keep one.")
        found[place] = value
    return found


def place_name(key: str, systems: Sequence[System]) -> str:
    """The dam or the river that a user's key spells, as a sentence names it."""
    system, dam = _place(key, systems)
    if system is None or dam is None:
        return f"every dam of the {system.name}" if system else "every dam"
    return next(barrier.name for barrier in system.barriers if barrier.id == dam)


def _place(key: str, systems: Sequence[System]) -> _Place:
    if folded(key) == ALL:
        return _EVERYWHERE
    if system := named(systems, key):
        return system, None
    dams = [(system, barrier) for system in systems for barrier in system.barriers]
    for system, barrier in dams:
        if folded(key) in (folded(barrier.id), folded(barrier.name)):
            return system, barrier.id
    known = [*(system.name for system in systems), *(barrier.id for _, barrier in dams)]
    hint = (
        Phrase("{} lists a river's dams.", Command("rivers show", "RIVER"))
        if dams
        else _NO_DAMS_NAMED
    )
    raise unknown("dam or river in this run called", key, known, hint)
