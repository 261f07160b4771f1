"""A result folder, opened for a report."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import InputError, located
from shad_abm.common.plain import counted, fish, percent
from shad_abm.experiment.manifest import (
    FINDINGS,
    FINDINGS_FORMAT,
    FORMAT_VERSION,
    MANIFEST,
    read_manifest,
)
from shad_abm.experiment.record import RECORD, read_json, read_record
from shad_abm.files.reading import MOST_DOCUMENT_BYTES, read_bytes
from shad_abm.findings import run_words
from shad_abm.findings.findings import Shown, Story
from shad_abm.findings.labels import described, late_years, titled
from shad_abm.findings.works_curves import captions
from shad_abm.findings.works_tables import run_tables
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore
from shad_abm.scenario.settings import Settings

DAMAGED = "is damaged. Restore the original, or run the study again."
_TOLD = {"title": str, "question": str} | dict.fromkeys(
    ("answer", "tables", "notes", "figures"), list
)
_PNG = b"\x89PNG"


@dataclass(frozen=True)
class Result:
    folder: Path
    record: dict[str, Any]  # its run.json or manifest.json
    story: Story
    figures: list[tuple[str, bytes]]  # a caption and a PNG
    river: River | None  # None for the companions, which do not run the main model
    settings: Settings | None
    hashes: dict[str, str]

    @property
    def kind(self) -> str:
        return str(self.record.get("kind", "run"))


def open_result(folder: Path) -> Result:
    records = [path for path in (folder / RECORD, folder / MANIFEST) if path.is_file()]
    if not records:
        raise InputError(f"{folder}: holds no results. Name a folder that was given to --out.")
    if len(records) > 1:
        raise InputError(f"{folder}: holds both a run and a study. Give each its own folder.")
    (path,) = records
    record = read_record(path) if path.name == RECORD else read_manifest(path)
    with located(path):
        river = None if "limits" in record else River(record["river"])
        settings = restore(river, record["parameters"]) if river else None
    if river and settings and path.name == RECORD:
        story, figures = _of_a_run(folder, river, settings)
    else:
        story, figures = _of_a_study(folder)
    files = [path, *(folder / name for name in ("summary.json", FINDINGS))]
    hashes = {f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in files if f.is_file()}
    images = [(caption, _image(folder, name)) for name, caption in figures]
    return Result(folder, record, story, images, river, settings, hashes)


def _of_a_study(folder: Path) -> tuple[Story, list[tuple[str, str]]]:
    if not (folder / FINDINGS).is_file():
        raise InputError(f"{folder}: this study is not finished. Run its command again.")
    told = read_json(folder / FINDINGS, FINDINGS_FORMAT, FORMAT_VERSION, _TOLD, DAMAGED)
    tables = [Shown(t["caption"], t["headings"], t["rows"], t["left"]) for t in told["tables"]]
    words = (told["title"], told["question"], told["answer"], tables, told["notes"])
    figures = [(figure["file"], figure["caption"]) for figure in told["figures"]]
    return Story(*words, told.get("lead", [])), figures


def _of_a_run(
    folder: Path, river: River, settings: Settings
) -> tuple[Story, list[tuple[str, str]]]:
    summary = read_json(folder / "summary.json", None, 1, {"spawners": dict}, DAMAGED)
    run, when = summary["spawners"], late_years(summary)
    error = "from one replicate" if run["se"] is None else f"standard error {fish(run['se'])}"
    answer = [
        f"The mean run at the mouth is {fish(run['mean'])} fish ({error}), and 95% of years lie "
        f"between {fish(run['low'])} and {fish(run['high'])}. Repeat spawners are "
        f"{percent(summary['repeat_share'])} of ages 5-7."
    ]
    answer += filter(None, [summary.get("dies_out")])
    if summary["target"] is not None:
        met = percent(summary["p_target"])
        answer.append(f"The target of {summary['target']:,.0f} is met in {met} of years.")
    if summary["stocking"]["total_larvae"]:
        answer.append(f"Hatchery fish are {percent(summary['hatchery_share'])} of the run.")
    lead, ran = summary.get("replaced", []), described(river, settings, ("years", "n_agents"))
    story = Story(
        titled(f"{river.name}: the projected run", settings),
        f"How large is the run in {when}, with {ran}?",
        answer,
        [
            Shown(*run_words.units_table(river, summary, ids=False)),
            Shown(*run_words.dams_table(summary)),
            *run_tables(summary),
            Shown(*run_words.nutrients_table(summary)),
        ],
        [note for note in summary["notes"] if note not in (*lead, *answer)],
        lead,
    )
    caption = f"The run by year, over {counted(summary['replicates'], 'replicate')}."
    figures = {"run": caption}
    if summary.get("works"):
        drawn = captions(len(summary["works"]["dams"])).items()
        figures |= {name: said for name, said in drawn if (folder / f"{name}.png").is_file()}
    return story, [(f"{name}.png", said) for name, said in figures.items()]


def _image(folder: Path, name: str) -> bytes:
    # The name comes from a file, which may have come from anyone.
    path = folder / Path(name).name
    with located(path):
        data = read_bytes(path, MOST_DOCUMENT_BYTES)
        if not data.startswith(_PNG):
            raise InputError(DAMAGED)
    return data
