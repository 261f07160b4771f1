"""A tagging study once read, whatever its layout was: its fish, and where each was seen."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.common.names import folded
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import shortened
from shad_abm.files.sheets.reading import quoted
from shad_abm.observations.names import species_name, usual_species
from shad_abm.tagging.layout import GOING_UP

HOUR_S, DAY_S = 3600, 86_400
_BLANK_FISH = {"count": 1, "group": "", "route": "", "species": "", "fate": ""} | dict.fromkeys(
    ("released", "release_km", "ended", "hours", "year"), np.nan
)


@dataclass(frozen=True)
class Study:
    """Times are seconds from 1970 on the file's own clock, and NaN where there is none.

    Attributes:
        fish: A row for each `tag`, with its first `row` in the file, and what `new_fish` adds.
        seen: A row for each detection: the places of its `fish` and `station`, its `time` and
            `row`, and whether the fish was `removed` there.
        roles: Of each station, in the order of their places. "" is none.
        lists_unseen: Whether a fish that was never detected would be in the file.
        in_order: Whether the file gives the stations in their order down the river.
        stated: Whether the file states each fish's events, rather than raw detections.
    """

    origin: str
    fish: pd.DataFrame
    seen: pd.DataFrame
    roles: dict[str, str]
    lists_unseen: bool = True
    in_order: bool = False
    stated: bool = False
    said: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    species: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def goes_up(self) -> bool:
        return self.stated or any(role in GOING_UP for role in self.roles.values())

    def stations(self, *roles: str) -> list[str]:
        return [name for name, role in self.roles.items() if role in roles]

    def at(self, roles: Collection[str]) -> np.ndarray:
        """Which detections were at stations with these roles."""
        has_role = np.array([role in roles for role in self.roles.values()], bool)
        return has_role[self.seen["station"]]

    def first(self, which: np.ndarray) -> np.ndarray:
        """Each fish's first time among these detections, which is infinite if it has none."""
        times = np.full(len(self.fish), np.inf)
        np.fmin.at(times, self.seen["fish"].to_numpy()[which], self.seen["time"].to_numpy()[which])
        return times

    def last(self, which: np.ndarray) -> np.ndarray:
        times = np.full(len(self.fish), -np.inf)
        np.fmax.at(times, self.seen["fish"].to_numpy()[which], self.seen["time"].to_numpy()[which])
        return times

    def before(self, times: np.ndarray) -> np.ndarray:
        """Which detections were earlier than their fish's time."""
        return np.asarray(self.seen["time"].to_numpy() < times[self.seen["fish"]])

    def only_seen(self, which: np.ndarray) -> "Study":
        return replace(self, seen=self.seen[which])

    def only_fish(self, which: np.ndarray) -> "Study":
        seen = self.seen[which[self.seen["fish"]]]
        seen = seen.assign(fish=(np.cumsum(which) - 1)[seen["fish"]])
        return replace(self, fish=self.fish[which].reset_index(drop=True), seen=seen)

    def of_species(self, asked: str | None) -> "Study":
        """The file's own label names it, since bull trout and brown trout are not one trout."""
        of_each = self.fish["species"]
        labels = [label for label in of_each.unique() if label]
        if not labels or folded(asked) == "all":
            return self
        wanted = asked or (labels[0] if len(labels) == 1 else usual_species())
        chosen = [label for label in labels if folded(label) == folded(wanted)]
        if not chosen or species_name(wanted) == usual_species():
            chosen = [label for label in labels if species_name(label) == species_name(wanted)]
        if not chosen:
            remedy = Phrase("Name one with {}.", Setting("species"))
            raise InputError(f"has no {wanted}. It has {quoted(labels)}.", remedy=remedy)
        name = species_name(wanted)
        name = name if len(chosen) > 1 or name == usual_species() else chosen[0]
        if len(chosen) == len(labels):
            return replace(self, species=name)
        if (of_each == "").any():
            fact = f"row {self.fish['row'][of_each == ''].iloc[0]} gives no species."
            raise InputError(fact, remedy="Fill it in, since the file has several.")
        others = quoted(label for label in labels if label not in chosen)
        self.notes.append(Note(f"Only {quoted(chosen)} was read, and not {others}."))
        return replace(self.only_fish(of_each.isin(chosen).to_numpy()), species=name)


def new_fish(tags: object, rows: object) -> pd.DataFrame:
    return pd.DataFrame({"tag": tags, "row": rows}).assign(**_BLANK_FISH)


def new_seen(
    fish: object, station: object, time: object, row: object, removed: object
) -> pd.DataFrame:
    columns = {"fish": fish, "station": station, "time": time, "row": row, "removed": removed}
    return pd.DataFrame(columns).astype({"fish": int, "station": int, "time": float, "row": int})


def own_words(title: str) -> list[str]:
    """What a file says of itself, such as its source, belongs with its results."""
    said = " ".join(title.strip("#/*,;\t \n").split())
    return [Note(f"The file is headed: “{shortened(said, 300)}”")] * bool(said)


def as_times(seconds: np.ndarray | pd.Series) -> pd.DatetimeIndex:
    return pd.to_datetime(np.where(np.isfinite(seconds), seconds, np.nan), unit="s")


def in_words(seconds: float) -> str:
    time = pd.Timestamp(int(seconds), unit="s")
    return f"{time.day} {time:%B %Y} at {time:%H:%M}"
