"""What goes in a record: what was asked, and everything that the results depend on."""

import hashlib
import platform
from importlib.metadata import version
from typing import Any

import numpy as np

from shad_abm.common.version import __version__
from shad_abm.experiment.record import heading
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.subclass import class_name, described_class
from shad_abm.parameters.declare import Declared

_LIBRARIES = ("mesa", "numba", "numpy", "scipy", "pandas", "networkx")


def manifest_of(
    kind: str, study: Study, varied: list[str], asked: dict[str, Any]
) -> dict[str, Any]:
    """`varied` names the parameters whose recorded values do not hold in every run."""
    return heading(kind) | {
        "seed": study.seed,
        "replicates": study.replicates,
        "spawner_class": class_name(study.spawner_class),
        "spawner": described_class(study.spawner_class),
        "asked": asked,
        "varied": sorted(set(varied)),
        "versions": versions(),
        "parameters": study.settings.model_dump(mode="json"),
        "river": study.river.document(),
    }


def companion_manifest(
    kind: str, parameters: Declared, seed: int | None, asked: dict[str, Any], limits: list[str]
) -> dict[str, Any]:
    """For a companion model. `limits` are sentences for its report, and start with its source."""
    return heading(kind) | {
        "seed": seed,
        "asked": asked,
        "limits": limits,
        "versions": versions(),
        "parameters": parameters.model_dump(mode="json"),
    }


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"shad-abm": __version__, "python": platform.python_version(), **libraries}


def fingerprint(spawners: np.ndarray) -> str:
    """A hash of the run in every replicate and year, on which all that happens to fish bears."""
    return hashlib.sha256(np.ascontiguousarray(spawners, "<f8").tobytes()).hexdigest()
