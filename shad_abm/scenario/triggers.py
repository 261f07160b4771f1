"""A trigger as users write it: a change that waits for the count at a dam."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from shad_abm.common.errors import InputError, located
from shad_abm.common.names import folded
from shad_abm.parameters.declare import check_bounds, whole_in
from shad_abm.parameters.values import number
from shad_abm.scenario.management import MOST_YEARS

MOST_TRIGGERS = 50
_FORM = (
    'Give each a dam, a count and what changes, as in a file\'s [[triggers]] with dam = "NAME", '
    "count = 20000 and upstream = 0.9."
)


class Condition(NamedTuple):
    dam: str
    count: float  # type: ignore[assignment]  # a year's ascents, and its fish trucked
    years_running: int = 1
    after_years: int = 1  # 1 is the spring after the year that meets it

    @property
    def earliest_year(self) -> int:
        """Of the projection, from 1, in which its change can start."""
        return self.years_running + self.after_years


class Trigger(NamedTuple):
    when: Condition
    values: dict[str, Any]  # as those of a Change

    def written(self) -> dict[str, Any]:
        return self.when._asdict() | self.values


def read_triggers(
    given: object, read_values: Callable[[Mapping[str, Any]], dict[str, Any]]
) -> tuple[Trigger, ...]:
    """From a table, or a list of them. `read_values` checks what a change may hold."""
    if isinstance(given, str) and folded(given) == "none":
        return ()
    entries = [given] if isinstance(given, Mapping) else given
    if isinstance(entries, list) and entries and all(isinstance(e, list) for e in entries):
        raise InputError("only a sweep takes several choices.", remedy="Give one.")
    if not isinstance(entries, list | tuple) or not all(isinstance(e, Mapping) for e in entries):
        raise InputError(f"{given!r} is not a list of triggers.", remedy=_FORM)
    if len(entries) > MOST_TRIGGERS:
        raise InputError(f"there are {len(entries):,}, and the limit is {MOST_TRIGGERS}.")
    keys, found = {folded(name): name for name in Condition._fields}, []
    for place, entry in enumerate(entries, 1):
        with located(f"trigger {place}"):
            when = _condition({keys[folded(k)]: v for k, v in entry.items() if folded(k) in keys})
            values = {key: value for key, value in entry.items() if folded(key) not in keys}
            if any(folded(key) == "year" for key in values):
                raise InputError("its count decides its year.", remedy="Leave out `year`.")
            found.append(Trigger(when, read_values(values)))
    return tuple(found)


def _condition(given: dict[str, Any]) -> Condition:
    for name in ("dam", "count"):
        if name not in given:
            raise InputError(f"{name} is missing.", remedy=_FORM)
    if type(given["dam"]) not in (str, int):
        raise InputError(f"dam: expected the id or the name of one dam, not {given['dam']!r}.")
    with located("count"):
        check_bounds(count := number(given["count"]), (1, 1e12))
    running, after = (whole_in(n, given.get(n, 1), (1, MOST_YEARS)) for n in Condition._fields[2:])
    return Condition(str(given["dam"]), count, running, after)
