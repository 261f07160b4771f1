"""A river, and how to open one."""

import copy
import os
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path
from typing import Any

import networkx as nx

from shad_abm.common.errors import InputError, located, warn
from shad_abm.common.names import folded, unknown
from shad_abm.common.notes import grave, gravest_first
from shad_abm.common.phrases import Command, Phrase
from shad_abm.environment.discharge import with_discharge_read
from shad_abm.environment.record import only_days
from shad_abm.files.inputs import is_file
from shad_abm.files.output import write_file
from shad_abm.files.reading import read_toml, versioned
from shad_abm.river.graph import build_graph
from shad_abm.river.graphml import graphml
from shad_abm.river.network import Layout, check_shares
from shad_abm.river.old_assumptions import understood
from shad_abm.river.schema import FORMAT_VERSION, Barrier, Channel, RiverFile, Unit


class River:
    """A checked river. Get one from `load_river`; it never changes.

    Attributes:
        name: The river's name.
        graph: A frozen `networkx.DiGraph` of 1-km reaches, with edges pointing upstream.
        channels, barriers, units: Its parts by id, with the river file's keys as attributes.
        assumptions: What its file says was assumed, the gravest first.

    Its other attributes serve this package, and may change between releases.
    """

    def __init__(self, document: Mapping[str, Any], origin: str = "river") -> None:
        self.origin = origin
        with located(origin):
            self.file = file = RiverFile.parse(versioned(copy.deepcopy(document), FORMAT_VERSION))
            self.name: str = file.name
            self.assumptions: tuple[str, ...] = tuple(
                gravest_first(map(understood, file.assumptions))
            )
            self.graph: nx.DiGraph = build_graph(file)
            self.channels: dict[str, Channel] = {c.id: c for c in file.channels}
            self.barriers: dict[str, Barrier] = {b.id: b for b in file.barriers}
            self.units: dict[str, Unit] = {u.id: u for u in file.units}
            self.layout = Layout(file, self.graph)
            self.junctions = {
                "upstream_share": self.layout.forks,
                "downstream_share": self.layout.joins,
            }
            for name, junctions in self.junctions.items():
                check_shares(junctions, self.shares(name), name)

    def __repr__(self) -> str:
        return f"<River {self.name!r}: {len(self.graph)} reaches, {len(self.barriers)} barriers>"

    def write_graphml(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the graph, with its habitat and barriers, for Gephi, yEd, igraph and the like.

        Raises:
            InputError: If the file exists and `overwrite` is false, or it cannot be made.
        """
        write_file(path, graphml(self.file, self.graph), overwrite)

    def shares(self, name: str) -> dict[str, Any]:
        """The file's `upstream_share` or `downstream_share`, for the channels that have one."""
        shares = {id_: getattr(channel, name) for id_, channel in self.channels.items()}
        return {id_: share for id_, share in shares.items() if share is not None}

    def document(self) -> dict[str, Any]:
        """The river as plain data, with every default written out."""
        return {"format_version": FORMAT_VERSION, **self.file.model_dump(exclude_none=True)}


def without_words(document: Mapping[str, Any]) -> dict[str, Any]:
    """A river's document, less what can be edited without making it another river."""
    words = ("format_version", "sources", "columns", "assumptions", "validation", "scenarios")
    kept = {key: value for key, value in document.items() if key not in words}
    kept["defaults"] = {key: only_days(v) for key, v in document.get("defaults", {}).items()}
    species = document.get("species", {}).items()
    return kept | {
        "species": {n: {k: v for k, v in s.items() if k not in words} for n, s in species}
    }


def _folder() -> Path:
    return Path(str(resources.files("shad_abm.rivers")))


@cache
def built_in_rivers() -> dict[str, Path]:
    """The files of the built-in rivers, by the names that `load_river` takes."""
    return {path.stem: path for path in sorted(_folder().glob("[!_]*.toml"))}


def template_path() -> Path:
    """The commented river file that a user starts from."""
    return _folder() / "_template.toml"


@lru_cache(maxsize=32)
def _built_in(name: str) -> River:
    return River(read_toml(built_in_rivers()[name]), name)


def load_river(river: River | str | os.PathLike[str] | Mapping[str, Any] = "penobscot") -> River:
    """Open a built-in river by name, a river file by path, or a dict with a river file's keys.

    Raises:
        InputError: If there is no such river, or its description is at fault.
    """
    if isinstance(river, River):
        return river
    if isinstance(river, Mapping):
        return River(river)
    if not isinstance(river, str | os.PathLike):
        raise InputError(f"river: expected a river's name or a file's path, not {river!r}.")
    if isinstance(river, str) and not any(mark in river for mark in "./\\"):
        for name in built_in_rivers():
            if folded(name) == folded(river):
                if is_file(river):
                    fact = f"The built-in {name} was used, and not the file of that name."
                    warn(grave(fact, remedy=f"For your file, write ./{river}."))
                return _built_in(name)
        if not is_file(river):
            raise unknown("built-in river", river, built_in_rivers(), "Or give a river file.")
    with located(river):
        document = _with_records(_read(Path(river)), Path(river).expanduser().parent)
    return River(document, str(river))


def _read(path: Path) -> dict[str, Any]:
    try:
        return read_toml(path)
    except InputError:
        if path.suffix.casefold() not in (".csv", ".xlsx", ".xls") or not is_file(path):
            raise
        raise InputError(
            "is a table, not a river file.",
            remedy=Phrase(
                "If it lists dams, make a river file of it first, with {}, and name that.",
                Command("rivers import", "TABLE"),
            ),
        ) from None


def _with_records(document: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """With any discharge record read in, so that the river no longer needs the files beside it."""
    whole = dict(document)
    for key, value in document.items():
        with located(key):
            if folded(key) == "defaults":
                whole[key] = with_discharge_read(value, folder)
            elif folded(key) == "scenarios" and isinstance(value, Mapping):
                whole[key] = {name: with_discharge_read(v, folder) for name, v in value.items()}
    return whole
