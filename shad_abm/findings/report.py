"""`report`: a result folder as one HTML file."""

import base64
import hashlib
import os
from dataclasses import asdict
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from shad_abm.common.errors import InputError, located
from shad_abm.common.plain import counted, fish, percent, setting
from shad_abm.common.version import __version__
from shad_abm.experiment.manifest import (
    FINDINGS,
    FINDINGS_FORMAT,
    FORMAT_VERSION,
    MANIFEST,
    read_manifest,
)
from shad_abm.experiment.record import RECORD, read_json, read_record
from shad_abm.files.folder import REPORT, folder_path
from shad_abm.files.output import free_path, write_file
from shad_abm.files.reading import MOST_DOCUMENT_BYTES, read_bytes
from shad_abm.findings import run_words
from shad_abm.findings.findings import Shown, Story
from shad_abm.findings.labels import described, late_years, titled
from shad_abm.findings.notes import REPLACED, assumptions
from shad_abm.findings.species_notes import as_run
from shad_abm.findings.works_curves import captions
from shad_abm.findings.works_tables import run_tables
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore
from shad_abm.scenario.reference import declarations

_DAMAGED = "is damaged. Restore the original, or run the study again."
_TOLD = {
    "title": str,
    "question": str,
    "answer": list,
    "tables": list,
    "notes": list,
    "figures": list,
}
_STATED = {"seed": "Seed", "replicates": "Replicates of each case", "spawner_class": "Spawners"}
_PNG = b"\x89PNG"


def report(
    folder: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
) -> Path:
    """Write the results in `folder` as one self-contained page, and return its path.

    Args:
        folder: The `out` of `run` or of any study.
        out: The file to write, or a folder for it. By default, `report.html` in `folder`.
    """
    source = folder_path(folder)
    target = source if out is None else Path(out).expanduser()
    if out is None or target.suffix.casefold() not in (".html", ".htm"):
        target /= REPORT
    records = [path for path in (source / RECORD, source / MANIFEST) if path.is_file()]
    if not records:
        raise InputError(f"{source}: holds no results. Name a folder that was given to --out.")
    if len(records) > 1:
        raise InputError(f"{source}: holds both a run and a study. Give each its own folder.")
    free_path(target, overwrite)
    (path,) = records
    record = read_record(path) if path.name == RECORD else read_manifest(path)
    try:
        with located(path):
            river = None if "limits" in record else River(record["river"])
        is_run = path.name == RECORD
        told = _run_story(source, record, river) if river and is_run else _study_story(source)
        settings = restore(river, record["parameters"]) if river else None
        page = _template().render(
            **told,
            images=[
                (_image(source, figure["file"]), figure["caption"]) for figure in told["figures"]
            ],
            river=as_run(river, settings) if river and settings else None,
            assumed=assumptions(river, settings) if river and settings else [],
            limits=record.get("limits"),
            parameters=_parameters(record),
            provenance=_provenance(path, record),
        )
    except (KeyError, TypeError, AttributeError, jinja2.UndefinedError):
        raise InputError(f"{source}: a file here {_DAMAGED}") from None
    write_file(target, page.encode(), overwrite)
    return target


def _template() -> jinja2.Template:
    text = (resources.files(__package__) / "report.html").read_text("utf-8")
    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return pages.from_string(text)


def _study_story(folder: Path) -> dict[str, Any]:
    if not (folder / FINDINGS).is_file():
        raise InputError(f"{folder}: this study is not finished. Run its command again.")
    told = read_json(folder / FINDINGS, FINDINGS_FORMAT, FORMAT_VERSION, _TOLD, _DAMAGED)
    return {key: told[key] for key in _TOLD} | {"lead": told.get("lead", [])}


def _run_story(folder: Path, record: dict[str, Any], river: River) -> dict[str, Any]:
    summary = read_json(folder / "summary.json", None, 1, {"spawners": dict}, _DAMAGED)
    with located(folder / RECORD):
        settings = restore(river, record["parameters"])
    run, when = summary["spawners"], late_years(summary["last_year"])
    error = "from one replicate" if run["se"] is None else f"standard error {fish(run['se'])}"
    answer = [
        f"The mean run at the mouth is {fish(run['mean'])} fish ({error}), and 95% of years lie "
        f"between {fish(run['low'])} and {fish(run['high'])}. Repeat spawners are "
        f"{percent(summary['repeat_share'])} of ages 5-7."
    ]
    if summary["target"] is not None:
        met = percent(summary["p_target"])
        answer.append(f"The target of {summary['target']:,.0f} is met in {met} of years.")
    if summary["stocking"]["total_larvae"]:
        answer.append(f"Hatchery fish are {percent(summary['hatchery_share'])} of the run.")
    story = Story(
        titled(f"{river.name}: the projected run", settings),
        f"How large is the run in {when}, with {described(river, settings)}?",
        answer,
        [
            Shown(*run_words.units_table(river, summary)),
            Shown(*run_words.dams_table(summary)),
            *run_tables(summary),
            Shown(*run_words.nutrients_table(summary)),
        ],
        [note for note in summary["notes"] if REPLACED not in note],
        [note for note in summary["notes"] if REPLACED in note],
    )
    caption = f"The run by year, over {counted(summary['replicates'], 'replicate')}."
    figures = [{"file": "run.png", "caption": caption}]
    for name, said in (
        captions(len(summary["works"]["dams"])).items() if summary.get("works") else ()
    ):
        figures += [{"file": f"{name}.png", "caption": said}] * (folder / f"{name}.png").is_file()
    return asdict(story) | {"figures": figures}


def _image(folder: Path, name: str) -> str:
    # The name comes from a file, which may have come from anyone.
    path = folder / Path(name).name
    with located(path):
        data = read_bytes(path, MOST_DOCUMENT_BYTES)
        if not data.startswith(_PNG):
            raise InputError(_DAMAGED)
    return base64.b64encode(data).decode()


def _parameters(record: dict[str, Any]) -> list[tuple[str, str, str]]:
    declared, rows = declarations(record["kind"] if "limits" in record else None), []
    for name, value in record["parameters"].items():
        places = [
            v.partition(".")[2] for v in record.get("varied", ()) if v.partition(".")[0] == name
        ]
        if places and isinstance(value, dict) and record["kind"] != "compare":
            value = value | {place or "all": "varied" for place in places}
        elif places:
            value = "varied; see above"
        if name == "species" and isinstance(value, dict):
            value = f"{value['name']}, from a species file"
        words = "none" if value in (None, [], {}) else setting(value)
        meaning, unit = declared[name]["description"], declared[name]["unit"]
        rows.append((name, f"{meaning} ({unit})" if unit else meaning, words))
    return rows


def _provenance(path: Path, record: dict[str, Any]) -> dict[str, str]:
    return {
        "Command": f"shad-abm {record.get('kind', 'run')}",
        **{
            label: str(record[key]) for key, label in _STATED.items() if record.get(key) is not None
        },
        "Computed with": ", ".join(f"{name} {v}" for name, v in record["versions"].items()),
        "Record of all inputs": path.name,
        "Its SHA-256": hashlib.sha256(path.read_bytes()).hexdigest(),
        "Report written by": f"shad-abm {__version__}",
    }
