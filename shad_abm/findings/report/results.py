"""A result folder, opened for a report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shad_abm.common.errors import located
from shad_abm.common.plain import counted, fish, percent
from shad_abm.files.inputs import standing_in
from shad_abm.findings import run_words
from shad_abm.findings.findings import Shown, Story
from shad_abm.findings.labels import described, late_years, titled
from shad_abm.findings.stored import Stored, open_result
from shad_abm.findings.works_curves import captions
from shad_abm.findings.works_tables import run_tables
from shad_abm.river.river import River
from shad_abm.scenario.layers import restore
from shad_abm.scenario.settings import Settings


@dataclass(frozen=True)
class Result:
    stored: Stored
    story: Story
    figures: list[tuple[str, bytes]]  # a caption and a PNG
    river: River | None  # None for the companions, which do not run the main model
    settings: Settings | None

    @property
    def record(self) -> dict[str, Any]:
        return self.stored.record

    @property
    def kind(self) -> str:
        return self.stored.kind


def read_result(folder: Path) -> Result:
    stored = open_result(folder)
    record, river, settings = stored.record, None, None
    if stored.story is None or "limits" not in record:
        with located(record.path), standing_in({}):  # A record names no other file.
            river = River(record["river"])
            settings = restore(river, record["parameters"])
    story, figures = stored.story, stored.figures
    if story is None:
        assert river is not None
        assert settings is not None
        story, figures = _of_a_run(stored, river, settings)
    images = [(caption, stored.image(name)) for name, caption in figures]
    return Result(stored, story, images, river, settings)


def _of_a_run(
    stored: Stored, river: River, settings: Settings
) -> tuple[Story, list[tuple[str, str]]]:
    summary, folder = stored.summary, stored.folder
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
