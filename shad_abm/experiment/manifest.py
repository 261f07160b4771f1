"""`manifest.json`: what a study asked, and everything that its results depend on."""

from pathlib import Path
from typing import Any

from shad_abm.experiment.record import class_name, versions
from shad_abm.experiment.replicates import Study
from shad_abm.files.reading import read_json
from shad_abm.parameters.declare import Declared

MANIFEST = "manifest.json"
FINDINGS = "findings.json"
FINDINGS_FORMAT = "shad-abm findings"
FORMAT_VERSION = 1
_FORMAT = "shad-abm study"
_NEEDED = {"kind": str, "parameters": dict, "versions": dict}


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
