"""Two analyses of the salmon report: a grid of survival multipliers, and the smolt budget."""

from collections.abc import Callable
from functools import partial
from itertools import product

import pandas as pd

from shad_abm.common.notes import caution
from shad_abm.common.plain import fish
from shad_abm.companions.salmon import words
from shad_abm.companions.salmon.cases import Case
from shad_abm.companions.salmon.measures import at_the_end
from shad_abm.companions.salmon.parameters import MULTIPLIERS
from shad_abm.companions.salmon.projection import BUDGET_SMOLTS, smolt_budget
from shad_abm.companions.salmon.schema import Analysis
from shad_abm.companions.salmon.words import Job
from shad_abm.findings.findings import Drawings, Findings, Shown, Story

_Points = dict[tuple[str, float, float], Case]  # by case and the two multipliers


def plan_grid(job: Job, analysis: Analysis) -> Callable[[], Findings]:
    """Check every point, and return what runs them."""
    points = {
        (label, early, marine): case.under(
            {MULTIPLIERS[0]: early, MULTIPLIERS[1]: marine}
        ).checked()
        for label, case in job.cases.items()
        for early, marine in product(sorted(set(analysis.multipliers)), repeat=2)
    }
    return partial(_grid, job, analysis, points)


def _grid(job: Job, analysis: Analysis, points: _Points) -> Findings:
    ends = [at_the_end(case, run) for case, run in job.runs(points.values())]
    measured = ["adults_median", "wild_adults_median", "p_no_adults"]
    rows = [(*at, *map(end.get, measured)) for at, end in zip(points, ends, strict=True)]
    grid = pd.DataFrame(rows, columns=["case", *MULTIPLIERS, *measured])
    medians = {
        job.named(str(label)): own.pivot_table("wild_adults_median", *MULTIPLIERS)
        for label, own in grid.groupby("case", sort=False)
    }
    answer, shown = [], [words.settings_table(job)]
    for label, table in medians.items():
        least, most = table.index[0], table.index[-1]
        answer.append(
            f"Under “{label}”, the median is {fish(table.iloc[0, 0])} wild adults with both "
            f"multiplied by {least:g}, and {fish(table.iloc[-1, -1])} with both by {most:g}."
        )
        shown.append(
            Shown(
                f"{label}: median wild adults, by the multipliers of survival",
                ["Egg to smolt", *(f"Marine\nx {marine:g}" for marine in table.columns)],
                [[f"x {early:g}", *map(fish, row)] for early, row in table.iterrows()],
            )
        )
    story = Story(
        job.title(analysis.title),
        f"How many wild adults spawn in {job.when} as egg-to-smolt and marine survival rise?",
        answer,
        shown,
        [
            *words.notes(job),
            "Each point of the grid has that many replicates. The report drew the multipliers at "
            "random instead. They raise the mean of a survival, and leave its SD as it is.",
        ],
    )

    def draw() -> Drawings:
        from shad_abm.companions.salmon.figures import plot_grid

        caption = f"Median wild adults in {job.when}."
        return {"grid": (caption, plot_grid(medians, story.title, caption))}

    summary = job.about() | {"grid": grid.to_dict("records")}
    return Findings(story, summary, lambda: {"grid": grid}, draw)


def smolts(job: Job, analysis: Analysis) -> Findings:
    budgets = {
        label: smolt_budget(case, job.seed, job.replicates) for label, case in job.cases.items()
    }
    table = pd.DataFrame([{"case": label, **fates} for label, fates in budgets.items()])
    label, first = next(iter(budgets.items()))
    story = Story(
        job.title(analysis.title),
        f"What kills {BUDGET_SMOLTS:,} smolts stocked in {job.watched} before they have left it?",
        [
            f"Under “{job.named(label)}”, the river kills a median of {first['river']:,.0f}, the "
            f"impoundment {first['impoundment']:,.0f} and the dam {first['dam']:,.0f}."
        ],
        [words.settings_table(job), words.budget_table(job, budgets)],
        [
            *words.notes(job, projected=False),
            caution("Latent mortality comes later, and is not counted."),
        ],
    )

    def draw() -> Drawings:
        from shad_abm.companions.salmon.figures import plot_smolts

        caption = f"Median deaths among {BUDGET_SMOLTS:,} smolts stocked in {job.watched}."
        return {"smolts": (caption, plot_smolts(job.with_names(table), story.title, caption))}

    cases = {label: {"smolt_budget": fates} for label, fates in budgets.items()}
    return Findings(story, job.about() | {"cases": cases}, lambda: {"smolts": table}, draw)
