"""What the user has chosen. It never changes in place, so a result can keep what it ran with."""

import base64
import tempfile
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tomli_w

from shad_abm.common.errors import InputError, InputWarning
from shad_abm.common.names import slug
from shad_abm.findings.labels import described
from shad_abm.parameters.declare import ALL
from shad_abm.river.river import River, built_in_rivers, load_river
from shad_abm.scenario.file import FORMAT_VERSION
from shad_abm.scenario.layers import river_defaults
from shad_abm.scenario.request import Request, prepare
from shad_abm.scenario.settings import BY_DAM, Settings

MOST_UPLOAD_BYTES = 20_000_000
MOST_ROWS = 120  # of the schematic: barriers, units and channels
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class Choices:
    river: River = field(default_factory=load_river)
    # The size of the job is the app's to set, whatever an uploaded river asks for.
    values: Mapping[str, Any] = field(default_factory=lambda: {"years": 50, "n_agents": 1000})
    seed: int = 1
    replicates: int = 50

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The values, less those of removed dams, which are kept in case they are put back."""
        removed = self.values.get("remove", ())
        return {
            name: {k: v for k, v in value.items() if k not in removed} if name in BY_DAM else value
            for name, value in self.values.items()
            if value is not None
        }

    @cached_property
    def request(self) -> Request:
        return prepare(self.river, None, self.parameters)

    @property
    def settings(self) -> Settings:
        return self.request.settings

    @property
    def built_in(self) -> str | None:
        name = self.river.origin
        return name if name in built_in_rivers() and load_river(name) is self.river else None

    def set(self, name: str, value: Any, dam: str = ALL) -> "Choices":
        if name in BY_DAM:
            value = {**self.values.get(name, {}), dam: value}
        return replace(self, values={**self.values, name: value})

    def without_dams(self, dams: Collection[str]) -> "Choices":
        """With nothing of these dams' own."""
        values = {
            name: {k: v for k, v in value.items() if k not in dams} if name in BY_DAM else value
            for name, value in self.values.items()
        }
        return replace(self, values=values)

    def on(self, river: River) -> "Choices":
        """The same catchment standards on another river, unless it has rates of its own."""
        own = self.without_dams(set(self.river.barriers)).values
        local = {"remove", "target", "temperature", *own_rates(river)}
        return replace(self, river=river, values={k: v for k, v in own.items() if k not in local})

    def with_rivers_rates(self) -> "Choices":
        return replace(self, values={k: v for k, v in self.values.items() if k not in BY_DAM})

    def in_words(self, replicates: bool = True, but: Collection[str] = ()) -> str:
        own = described(self.river, self.settings, but)
        count = f", {self.replicates} replicate{'s' * (self.replicates > 1)}" * replicates
        return f"{self.river.name}, seed {self.seed}{count}: {own}."

    def as_scenario_file(self) -> str:
        """A file that `shad-abm run --scenario` repeats. Uploads go inside it."""
        document = {"format_version": FORMAT_VERSION, "seed": self.seed}
        document |= {"replicates": self.replicates, **self.parameters}
        whole: dict[str, Any] = {**document, "river": self.built_in or self.river.document()}
        if record := self.settings.temperature:
            daily_c = np.frombuffer(record.packed_c).tolist()
            whole["temperature"] = record.stored() | {"daily_c": daily_c}
        return tomli_w.dumps(whole)


def own_rates(river: River) -> list[str]:
    """The parameters at dams that the river's file sets. A catchment's value would replace them."""
    usual, perfect = river_defaults(river), Settings()
    return [name for name in BY_DAM if getattr(usual, name) != getattr(perfect, name)]


def read_upload(upload: Mapping[str, Any], read: Callable[[Path], _Read]) -> tuple[_Read, str]:
    """What `read` makes of an uploaded file, and any warnings. Its name is never used as a path."""
    name, data = Path(str(upload["name"])), base64.b64decode(upload["data"])
    if max(upload["size"], len(data)) > MOST_UPLOAD_BYTES:
        raise InputError(
            f"{name}: is larger than the app's limit of {MOST_UPLOAD_BYTES / 1e6:g} MB. "
            "Trim it, or use the command line."
        )
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", InputWarning)
        path = Path(folder, f"{slug(name.stem)[:60] or 'upload'}.{slug(name.suffix)[:8] or 'txt'}")
        path.write_bytes(data)
        try:
            result = read(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), str(name))) from None
    told = (str(each.message) for each in said if each.category is InputWarning)
    return result, " ".join(told).replace(str(path), str(name))


def read_river(path: Path) -> River:
    river = load_river(path)
    prepare(river)
    size = max(len(river.barriers), len(river.units)) + 2 * len(river.channels)
    if size > MOST_ROWS:
        raise InputError(
            f"{path}: needs {size:,} rows to draw, and the app's limit is {MOST_ROWS}. "
            "Use the command line."
        )
    return river
