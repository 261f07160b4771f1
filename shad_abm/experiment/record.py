"""`run.json`: the inputs, seed and versions from which a projection can be repeated."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from shad_abm.common.version import __version__
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.subclass import class_name, described_class
from shad_abm.files.reading import read_json

RECORD = "run.json"
FORMAT_VERSION = 1
_FORMAT = "shad-abm run"
_LIBRARIES = ("mesa", "numba", "numpy", "scipy", "pandas", "networkx")
# What every record has, or may have.
COMMON_KEYS = {
    **dict.fromkeys(("parameters", "versions"), dict),
    **dict.fromkeys(("command", "spawner_class", "seal"), str | None),
    **dict.fromkeys(("spawner", "hashes"), dict | None),
}
_NEEDED = COMMON_KEYS | {"river": dict, "seed": int, "replicates": int, "track": bool | None}


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"shad-abm": __version__, "python": platform.python_version(), **libraries}


def fingerprint(spawners: np.ndarray) -> str:
    """A hash of the run in every replicate and year, on which all that happens to fish bears."""
    return hashlib.sha256(np.ascontiguousarray(spawners, "<f8").tobytes()).hexdigest()


def record_of(study: Study, spawners: np.ndarray, track: bool) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "seed": study.seed,
        "replicates": study.replicates,
        "track": track,
        "spawner_class": class_name(study.spawner_class),
        "spawner": described_class(study.spawner_class),
        "spawners_sha256": fingerprint(spawners),
        "versions": versions(),
        "parameters": study.settings.model_dump(mode="json"),
        "river": study.river.document(),
    }


def read_record(path: Path) -> dict[str, Any]:
    wrong = f"is not the record of a run. Name a result folder or its {RECORD}."
    return read_json(path, _FORMAT, FORMAT_VERSION, _NEEDED, wrong)
