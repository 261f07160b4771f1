"""A fit's draws as a parameter: small enough to send to workers, and to store with a run.

The settings hold each fitted value's median. While no later layer sets that value, a replicate
takes its own draw in the median's place.
"""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, PlainSerializer, PlainValidator

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import Phrase, Setting

_Settings = TypeVar("_Settings", bound=BaseModel)
_NUMBER = np.dtype("<f4")
_STORED = {"name", "names", "ages", "cautions", "draws"}


@dataclass(frozen=True)
class Posterior:
    """Equally likely states of a river, in the spring after its last observation."""

    name: str  # what was fitted, in words
    names: tuple[str, ...]  # of the parameters that are drawn, such as upstream.milford
    ages: int
    cautions: tuple[str, ...]  # the fit's warnings
    # A row a draw: those parameters, the last cohort's standard score, and the cohorts at sea.
    packed: bytes
    limits: tuple[str, ...] = ()  # what the fit assumed that bears on every result from it

    def __repr__(self) -> str:
        return f"<a fit to {self.name}>"

    def __len__(self) -> int:
        return len(self.table)

    @property
    def table(self) -> np.ndarray:
        return np.frombuffer(self.packed, _NUMBER).reshape(-1, len(self.names) + 1 + 3 * self.ages)

    def holding(self, table: np.ndarray) -> "Posterior":
        return replace(self, packed=np.ascontiguousarray(table, _NUMBER).tobytes())

    def draw(self, row: int) -> tuple[dict[str, float], float, np.ndarray]:
        """Its parameters, the last cohort's standard score, and its cohorts."""
        numbers, count = self.table[row].astype(float), len(self.names)
        values = dict(zip(self.names, numbers[:count].tolist(), strict=True))
        return values, float(numbers[count]), numbers[count + 1 :].reshape(3, self.ages)

    def keeping(self, kept: Callable[[str], bool]) -> "Posterior":
        """Without the parameters that are no longer to be drawn."""
        dropped = [column for column, name in enumerate(self.names) if not kept(name)]
        if not dropped:
            return self
        fewer = replace(self, names=tuple(filter(kept, self.names)))
        return fewer.holding(np.delete(self.table, dropped, axis=1))

    def adding(self, name: str, draws: np.ndarray) -> "Posterior":
        """With this parameter drawn too, in place of any draws that it had."""
        others = self.keeping(name.__ne__)
        more = replace(self, names=(name, *others.names))
        return more.holding(np.column_stack([draws, others.table]))

    def is_of_one_fit_with(self, other: "Posterior | None") -> bool:
        """Whether they differ only in parameters that an option has since fixed or moved."""
        return other is not None and self.keeping(lambda _: False) == other.keeping(lambda _: False)

    def stored(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "names": list(self.names),
            "ages": self.ages,
            "cautions": list(self.cautions),
            "draws": base64.b64encode(self.packed).decode(),
        } | ({"limits": list(self.limits)} if self.limits else {})


def is_posterior(value: object) -> bool:
    return isinstance(value, Posterior) or (isinstance(value, Mapping) and "draws" in value)


def _as_posterior(value: object) -> Posterior | None:
    """A posterior, or one in its stored form. This never opens a file: a river file must not."""
    if value is None or isinstance(value, Posterior):
        return value
    if not isinstance(value, Mapping) or set(value) - {"limits"} != _STORED:
        raise InputError(
            "a fit cannot be named here.", remedy=Phrase("Give it with {}.", Setting("fit", "DIR"))
        )
    try:
        names, cautions, limits = (
            tuple(map(str, value.get(key, ()))) for key in ("names", "cautions", "limits")
        )
        packed = base64.b64decode(value["draws"], validate=True)
        posterior = Posterior(
            str(value["name"]), names, int(value["ages"]), cautions, packed, limits
        )
        table = posterior.table
        if not (table.size and np.isfinite(table).all() and table[:, len(names) + 1 :].min() >= 0):
            raise ValueError
    except (TypeError, ValueError):
        raise InputError("the stored draws are damaged. Restore the original.") from None
    return posterior


FitSetting = Annotated[
    Posterior | None,
    PlainValidator(_as_posterior),
    PlainSerializer(lambda posterior: None if posterior is None else posterior.stored()),
]


def with_values(settings: _Settings, values: Mapping[str, Any]) -> _Settings:
    """A draw in force. Unlike a layer it is not checked, and clears nothing.

    A dam's value in one of the changes has that change's year added: `upstream.essex@1999`.
    """
    update: dict[str, Any] = {}
    for key, value in values.items():
        name, _, place = key.partition(".")
        if "@" in place:
            name, value = "changes", _in_change(settings, update.get("changes"), key, value)
        elif place:
            value = update.get(name, getattr(settings, name)) | {place: value}
        update[name] = value
    return settings.model_copy(update=update)


def _in_change(settings: Any, changes: Any, key: str, value: Any) -> tuple[Any, ...]:
    label, _, year = key.partition("@")
    name, _, place = label.partition(".")
    return tuple(
        each._replace(values=each.values | {name: each.values.get(name, {}) | {place: value}})
        if settings.calendar(each.year) == int(year)
        else each
        for each in changes or settings.changes
    )
