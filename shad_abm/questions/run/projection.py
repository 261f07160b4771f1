"""The results of `shad_abm.run`."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError, heard
from shad_abm.common.phrases import PYTHON, Voice
from shad_abm.experiment.goal import RUN, Goal, estimate
from shad_abm.experiment.record import FINDINGS
from shad_abm.experiment.replicates import Study
from shad_abm.findings.differences import with_interval
from shad_abm.findings.findings import Shown
from shad_abm.findings.labels import caption, place_name, titled
from shad_abm.findings.run_words import dams_table, describe, figures, story
from shad_abm.findings.story import with_warnings, write_story
from shad_abm.findings.works_curves import by_flow
from shad_abm.model import ShadModel
from shad_abm.questions.run.works import draw_works
from shad_abm.river.river import River
from shad_abm.scenario.layers import dams_with
from shad_abm.simulation.history import LAST_YEARS, History, tidy

if TYPE_CHECKING:
    from shad_abm.visualization.figures.projection import Means

_MOST_DAMS_DRAWN = 3


class Projection:
    """Replicates of one scenario. `print` it for the summary that `shad-abm run` gives.

    Attributes:
        summary: What `shad-abm run` prints as JSON, as a dict.
        notes: The summary's notes, gravest first, each with its `fact`, `risk`, `remedy` and
            `gravity`.
        folder: Where the results were saved, if they were.
        spawners: The run at the mouth, with a row a replicate and a column a year.
        years, ages, units, dams, ledger, nutrients: Tidy DataFrames; see `docs/outputs.md`.
        works, works_by_flow: Routes, survival and energy at dams with works; see `docs/works.md`.
        triggers: Each trigger's count, by year; see `docs/fishways.md`.
        dam_days: The queue and the count at each dam by day in replicate 0, made on first use.
        agents, tracks: Each agent's traits and daily positions in replicate 0, made on first use.
    """

    def __init__(
        self, study: Study, summary: dict[str, Any], spawners: np.ndarray, history: History | None
    ) -> None:
        self.study, self._history = study, history
        self.notes = with_warnings(summary["notes"], heard())
        self.summary: dict[str, Any] = summary | {"notes": list(map(str, self.notes))}
        self.summary["replaced"] = list(map(str, summary["replaced"]))
        self.folder: Path | None = None
        self.spawners = pd.DataFrame(
            spawners,
            index=pd.RangeIndex(study.replicates, name="replicate"),
            columns=pd.RangeIndex(study.settings.years, name="year") + study.settings.first_year,
        )

    def __repr__(self) -> str:
        return self.worded(PYTHON)

    def worded(self, voice: Voice) -> str:
        return describe(self.study, self.summary, self.notes, voice)

    def write_story(self, folder: Path) -> None:
        """Keep its words and notes as data, for the report, once its figures are in `folder`."""
        told = story(self.river, self.study.settings, self.summary, self.notes)
        write_story(folder / FINDINGS, told, figures(self.summary, folder))

    @property
    def river(self) -> River:
        return self.study.river

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of every parameter in force."""
        return self.study.settings.model_dump(mode="json")

    @property
    def caption(self) -> str:
        """What was run, in a sentence."""
        return caption(self.river, self.study.settings)

    @property
    def at_the_dams(self) -> Shown:
        """The summary's table of dams, for people."""
        return Shown(*dams_table(self.summary))

    @cached_property
    def late_means(self) -> "Means":
        """Spawners by unit and by age, and adults' deaths by cause, in the last ten years."""
        from shad_abm.findings.late_means import means_of  # It loads matplotlib, which is slow.

        return means_of(self._kept("ledger"), self.river)

    def difference_from(self, other: "Projection") -> str:
        """How this mean run differs from another, in words, with its 95% confidence interval.

        Raises:
            InputError: Unless both have the same seed, years and replicates, two at least.
        """
        alike = self.study.seed == other.study.seed and self.spawners.shape == other.spawners.shape
        if not alike or len(self.spawners) < 2:
            raise InputError(
                "to test a difference, run both with the same seed, years and replicates, "
                "two at least."
            )
        gaps = (self.spawners - other.spawners).iloc[:, -LAST_YEARS:].mean(axis=1)
        return with_interval(Goal(RUN), estimate(gaps))

    def _kept(self, name: str) -> History:
        if self._history is None:
            raise InputError(f"the table {name!r} was not kept. Run with keep_tables=True.")
        return self._history

    def _table(self, name: str) -> pd.DataFrame:
        return tidy(name, self._kept(name), self.river, range(self.study.replicates))

    @cached_property
    def years(self) -> pd.DataFrame:
        return self._table("years")

    @cached_property
    def ages(self) -> pd.DataFrame:
        return self._table("ages")

    @cached_property
    def units(self) -> pd.DataFrame:
        return self._table("units")

    @cached_property
    def dams(self) -> pd.DataFrame:
        return self._table("dams")

    @cached_property
    def ledger(self) -> pd.DataFrame:
        return self._table("ledger")

    @cached_property
    def nutrients(self) -> pd.DataFrame:
        return self._table("nutrients")

    @cached_property
    def works(self) -> pd.DataFrame:
        return self._table("works")

    @cached_property
    def triggers(self) -> pd.DataFrame:
        return self._table("triggers")

    @cached_property
    def dam_days(self) -> pd.DataFrame:
        return self.study.simulate(0, track="dams").table("dam_days")

    def fishway_figure(self, year: int | None = None) -> Any:
        """A Matplotlib figure of the queue and the count by day, in one year of replicate 0.

        It shows the three busiest of the dams whose fishways have settings, or of all dams if none
        has. The year is by default the last in which fish reached one. If none did, it is None.
        """
        from shad_abm.visualization.figures.fishway import plot_dam_days

        days, run = self.dam_days, dams_with(self.river, self.study.settings)
        days = days[days["dam"].isin(run)] if run else days
        if year is not None and year not in self.spawners.columns:
            first, last = self.spawners.columns[[0, -1]]
            raise InputError(
                f"year: this run has no year {year}.", remedy=f"Give {first} to {last}."
            )
        days = days[days["year"] == (year or days.loc[days["arrived"] > 0, "year"].max())]
        arrived = days.groupby("dam", sort=False)["arrived"].sum()
        if not (ids := set(arrived[arrived > 0].nlargest(_MOST_DAMS_DRAWN).index)):
            return None
        by_dam = {
            place_name(self.river, "upstream", id_): days[days["dam"] == id_]
            for id_ in self.river.barriers
            if id_ in ids
        }
        title = f"{self.river.name}: one season, year {days['year'].iloc[0]}"
        return plot_dam_days(by_dam, titled(title, self.study.settings))

    @cached_property
    def works_by_flow(self) -> pd.DataFrame:
        return by_flow(self.river, self.study.settings)

    def works_figures(self) -> dict[str, Any]:
        """Matplotlib figures of survival by flow and by year. There are none without works."""
        return {name: figure for name, (_, figure) in draw_works(self.study, self.summary).items()}

    @cached_property
    def _tracked(self) -> ShadModel:
        return self.study.simulate(0, track=True)

    @cached_property
    def agents(self) -> pd.DataFrame:
        return self._tracked.table("agents")

    @cached_property
    def tracks(self) -> pd.DataFrame:
        return self._tracked.table("tracks")
