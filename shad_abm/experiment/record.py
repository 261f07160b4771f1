"""`run.json`: the inputs, seed and versions from which a projection can be repeated."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from shad_abm.agents import Spawner
from shad_abm.common.version import __version__
from shad_abm.experiment.replicates import Study
from shad_abm.files.reading import read_json

RECORD = "run.json"
FORMAT_VERSION = 1
_FORMAT = "shad-abm run"
_LIBRARIES = ("mesa", "numba", "numpy", "scipy", "pandas", "networkx")
_NEEDED = {"river": dict, "parameters": dict, "seed": int, "replicates": int, "versions": dict}


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"shad-abm": __version__, "python": platform.python_version(), **libraries}


def fingerprint(spawners: np.ndarray) -> str:
    """A hash of the run in every replicate and year, on which all that happens to fish bears."""
    return hashlib.sha256(np.ascontiguousarray(spawners, "<f8").tobytes()).hexdigest()


def class_name(spawner_class: type[Spawner]) -> str | None:
    return None if spawner_class is Spawner else spawner_class.__qualname__


def record_of(study: Study, spawners: np.ndarray, track: bool) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "seed": study.seed,
        "replicates": study.replicates,
        "track": track,
        "spawner_class": class_name(study.spawner_class),
        "spawners_sha256": fingerprint(spawners),
        "versions": versions(),
        "parameters": study.settings.model_dump(mode="json"),
        "river": study.river.document(),
    }


def read_record(path: Path) -> dict[str, Any]:
    wrong = f"is not the record of a run. Name a result folder or its {RECORD}."
    return read_json(path, _FORMAT, FORMAT_VERSION, _NEEDED, wrong)
