"""A projection's summary, worded for a manager."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Voice
from shad_abm.common.plain import counted, fish, percent, table, wrapped
from shad_abm.experiment.replicates import Study
from shad_abm.files.open_points import OF_A_READING
from shad_abm.findings import labels
from shad_abm.findings.fishway_tables import (
    TRIGGER_HEADINGS,
    TRIGGERS_CAPTION,
    fate_cells,
    fates_caption,
    trigger_cells,
)
from shad_abm.findings.story import Figures, Shown, Story
from shad_abm.findings.works_curves import captions
from shad_abm.findings.works_tables import run_tables
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.management import BY_WORKS, GOING_DOWN
from shad_abm.scenario.settings import Settings

_Table = tuple[str, list[str], list[list[str]], int]  # caption, headings, rows, columns of words
_SHOWN_ELSEWHERE = ("years", "n_agents", "target", "temperature", "temperature_use")


def describe(study: Study, summary: dict[str, Any], told: Sequence[Note], voice: Voice) -> str:
    heading = (
        f"{summary['river']}: {counted(study.replicates, 'replicate')} of "
        f"{counted(study.settings.years, 'year')}, {counted(summary['n_agents'], 'agent')}, "
        f"seed {study.seed}"
    )
    lead = [note for note in told if note.about == OF_A_READING]
    lead += [note for note in told if note.gravity is Gravity.GRAVE]
    (_, first), *_ = periods(study.river, study.settings)
    other = "; ".join(labels.others(study.river, first, _SHOWN_ELSEWHERE))
    said = [*lead, summary["dies_out"]]
    notes = [wrapped(note.worded(voice), "- ") for note in told if note not in said]
    sections = [
        "\n".join(
            [
                wrapped(labels.titled(heading, study.settings)),
                *[wrapped(other, "With ")] * bool(other),
            ]
        ),
        *(wrapped(note.worded(voice)) for note in lead),
        _run(summary, study.settings.first_year),
        wrapped(summary["dies_out"] or ""),
        *(
            f"{caption}\n{table(headings, rows, left)}"
            for caption, headings, rows, left in (
                units_table(study.river, summary),
                dams_table(summary),
                fates_table(summary),
                triggers_table(summary),
                nutrients_table(summary),
            )
            if rows
        ),
        *map(str, run_tables(summary)),
        "\n".join(["Notes", *notes]) if notes else "",
    ]
    return "\n\n".join(filter(None, sections))


def story(river: River, settings: Settings, summary: dict[str, Any], notes: Sequence[str]) -> Story:
    """The same, in whole sentences, for a report."""
    run, when = summary["spawners"], labels.late_years(summary)
    error = "from one replicate" if run["se"] is None else f"standard error {fish(run['se'])}"
    answer = [
        f"The mean run at the mouth is {fish(run['mean'])} fish ({error}), and 95% of years lie "
        f"between {fish(run['low'])} and {fish(run['high'])}. Repeat spawners are "
        f"{percent(summary['repeat_share'])} of ages 5-7."
    ]
    if "median" in run:
        median = f"The median run is {fish(run['median'])} fish: half of the years have more."
        answer.insert(0, median)
    answer += filter(None, [summary.get("dies_out")])
    if summary["target"] is not None:
        met = percent(summary["p_target"])
        answer.append(f"The target of {summary['target']:,.0f} is met in {met} of years.")
    if summary["stocking"]["total_larvae"]:
        answer.append(f"Hatchery fish are {percent(summary['hatchery_share'])} of the run.")
    ran = labels.described(river, settings, ("years", "n_agents"))
    return Story(
        labels.titled(f"{river.name}: the projected run", settings),
        f"How large is the run in {when}, with {ran}?",
        answer,
        [
            Shown(*units_table(river, summary, ids=False)),
            Shown(*dams_table(summary)),
            *(Shown(*each) for each in (fates_table(summary), triggers_table(summary)) if each[2]),
            *run_tables(summary),
            Shown(*nutrients_table(summary)),
        ],
        [note for note in notes if note not in answer],
    )


def figures(summary: dict[str, Any], folder: Path) -> Figures:
    """Those that a run's folder holds."""
    found = {"run": f"The run by year, over {counted(summary['replicates'], 'replicate')}."}
    if (folder / "fishways.png").is_file():
        found["fishways"] = (
            "The queue and the count by day, in the last year of the first replicate. It is one "
            "possible season, and not an average. Grey days are those on which the fishway is shut."
        )
    if summary.get("works"):
        drawn = captions(len(summary["works"]["dams"])).items()
        found |= {name: said for name, said in drawn if (folder / f"{name}.png").is_file()}
    return [(f"{name}.png", said) for name, said in found.items()]


def _run(summary: dict[str, Any], first_year: int) -> str:
    run = summary["spawners"]
    error = (
        "one replicate proves little" if run["se"] is None else f"standard error {fish(run['se'])}"
    )
    lines = [
        f"The run at the mouth, {labels.late_years(summary)}",
        f"  Mean             {fish(run['mean'])} fish ({error})",
        f"  95% of years     {fish(run['low'])} to {fish(run['high'])}",
    ]
    if "median" in run:
        lines.insert(1, f"  Median           {fish(run['median'])} fish (half of years have more)")
    if summary["target"] is not None:
        met = percent(summary["p_target"])
        lines.append(f"  Target           {summary['target']:,.0f}, met in {met} of years")
    lines.append(f"  Repeat spawners  {percent(summary['repeat_share'])} of ages 5-7")
    stocking = summary["stocking"]
    if stocking["total_larvae"] > 0:
        lines.append(
            f"  Hatchery fish    {percent(summary['hatchery_share'])} of the run; "
            f"{fish(stocking['total_larvae'])} larvae stocked since year {first_year}"
        )
    if stocking["stop_year"] is not None:
        lines.append(
            f"  Stocking ended   in {percent(stocking['p_stopped'])} of replicates; "
            f"among those, the median year is {stocking['stop_year']:g}"
        )
    return "\n".join(lines)


def units_table(river: River, summary: dict[str, Any], ids: bool = True) -> _Table:
    total = sum(summary["units"].values())
    rows, width = [], max(map(len, summary["units"]))
    for id_, count in summary["units"].items():
        name = river.units[id_].name
        share = f"{count / total:.1%}" if total else "-"
        rows.append(
            [name if name == id_ or not ids else f"{id_:{width}}  {name}", fish(count), share]
        )
    return "Where fish spawn, after deaths on the way", ["Unit", "Spawners", "Share"], rows, 1


def nutrients_table(summary: dict[str, Any]) -> _Table:
    rows = [
        [substance.capitalize(), *map(fish, flows.values())]
        for substance, flows in summary["nutrients"].items()
    ]
    headings = ["", "Carried in", "Kept", "Harvested", "Carried out\nby adults"]
    return "What the fish carry, kg a year", [*headings, "Carried out\nby juveniles"], rows, 1


def dams_table(summary: dict[str, Any]) -> _Table:
    rows = []
    for dam in summary["dams"].values():
        standard = dam["standard"]
        if standard["upstream"] is None:
            up = "removed" if dam["removed"] else "all pass"
        else:
            rule, eventual = summary["timing_rule"], standard.get("eventual_passage")
            up = labels.passage(standard["upstream"], standard["hours"], rule, eventual)
        both = [labels.amount(name, standard[name]) for name in GOING_DOWN]
        down = both[0] if standard["juvenile_downstream"] == BY_WORKS else "/".join(both)
        results = [
            percent(dam["passed"]),
            percent(dam["within_standard"]),
            f"{dam['delay_days']:.1f}",
        ]
        rows.append(
            [dam["name"], up, down, fish(dam["arrived"]), *(results if dam["arrived"] else "---")]
        )
    headings = ["Dam", "Upstream\nstandard", "Survival down\nadult/juvenile", "Fish that\nreach it"]
    headings += ["Passed", "In\ntime", "Delay,\ndays"]
    caption = f"At the dams, with the standards of year {summary['last_year']}"
    return caption + " before any trigger" * bool(summary.get("triggers")), headings, rows, 3


def fates_table(summary: dict[str, Any]) -> _Table:
    """It has no rows unless a fishway has settings. Summaries before release 0.3.0 have none."""
    dams = list(summary["dams"].values())
    if not (summary.get("triggers") or any(dam.get("fishway") for dam in dams)):
        dams = []
    dams = [dam for dam in dams if dam["arrived"] and not dam["removed"]]
    return fates_caption(labels.late_years(summary)), *fate_cells(dams), 1


def triggers_table(summary: dict[str, Any]) -> _Table:
    """Triggers are numbered in the order in which the settings give them."""
    rows = []
    for number, trigger in enumerate(summary.get("triggers", ()), 1):
        dam = summary["dams"].get(trigger["dam"], {"name": trigger["dam"]})["name"]
        rows.append(trigger_cells(number, trigger, dam))
    return TRIGGERS_CAPTION, TRIGGER_HEADINGS, rows, 1
