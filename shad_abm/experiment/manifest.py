"""`manifest.json`: what a study asked, and everything that its results depend on."""

import warnings
from pathlib import Path
from typing import Any

from shad_abm.common.errors import located
from shad_abm.experiment.record import COMMON_KEYS, versions
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.subclass import class_name, described_class
from shad_abm.files.reading import MOST_RECORD_BYTES, decode, read_bytes, read_json
from shad_abm.parameters.declare import Declared

MANIFEST = "manifest.json"
FINDINGS = "findings.json"
FINDINGS_FORMAT = "shad-abm findings"
FORMAT_VERSION = 1
_FORMAT = "shad-abm study"
_NEEDED = COMMON_KEYS | {
    "kind": str,
    "asked": dict,
    **dict.fromkeys(("seed", "replicates", "runs", "runs_a_part"), int | None),
    **dict.fromkeys(("river", "call", "layers", "adopted"), dict | None),
    **dict.fromkeys(("varied", "limits"), list | None),
    "identity": str | None,
}


def manifest_of(
    kind: str, study: Study, varied: list[str], asked: dict[str, Any]
) -> dict[str, Any]:
    """`varied` names the parameters whose recorded values do not hold in every run."""
    return {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "kind": kind,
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
    return {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "seed": seed,
        "asked": asked,
        "limits": limits,
        "versions": versions(),
        "parameters": parameters.model_dump(mode="json"),
    }


def read_manifest(path: Path) -> dict[str, Any]:
    wrong = "is not the manifest of a study. Choose another folder."
    return read_json(path, _FORMAT, FORMAT_VERSION, _NEEDED, wrong)


def is_manifest(path: Path) -> bool:
    """Whether a file, whatever it is called, says that it is a study's rather than a run's."""
    with located(path), warnings.catch_warnings(action="ignore"):  # Its reader will warn.
        return f'"{_FORMAT}"' in decode(read_bytes(path, MOST_RECORD_BYTES), path)
