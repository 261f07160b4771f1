"""`run.json`: the inputs, seed and versions from which a projection can be repeated."""

import hashlib
import json
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError, located
from shad_abm.common.version import __version__
from shad_abm.experiment.replicates import Study
from shad_abm.files.reading import MOST_DOCUMENT_BYTES, decode, read_bytes, versioned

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


def read_json(
    path: Path, format_: str | None, newest: int, needed: Mapping[str, type], wrong: str
) -> dict[str, Any]:
    """One of our own files. `wrong` is what to say if it is not of this format."""
    with located(path):
        try:
            document = json.loads(decode(read_bytes(path, MOST_DOCUMENT_BYTES), path))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"is not valid JSON ({error}). Restore the original.") from None
        if not isinstance(document, dict) or document.get("format") != format_:
            raise InputError(wrong)
        if format_ is not None:
            document = versioned(document, newest)
        for key, kind in needed.items():
            if not isinstance(document.get(key), kind):
                raise InputError(f"{key!r} is missing or damaged. Restore the original.")
    return document
