"""Solving for a measure at dams with works: the least added spill, or the shortest shutdown."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, ClassVar

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.notes import Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.common.plain import counted
from shad_abm.environment.discharge import flow_years
from shad_abm.environment.temperature import DAYS
from shad_abm.experiment.curve import Scale
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import Runner
from shad_abm.experiment.shutdown_order import PILOT_REPLICATES, Days, order_of_days
from shad_abm.experiment.survival_goal import STAGES_OF, SurvivalGoal
from shad_abm.findings import labels
from shad_abm.findings.works_tables import mwh
from shad_abm.parameters.declare import label_of
from shad_abm.questions.standard.unknown import Share, Unknown
from shad_abm.river.schema import Barrier
from shad_abm.scenario.layers import weather_of, with_triggers
from shad_abm.scenario.plants import given_at, stages_by_works
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.scenario.works_plan import mean_energy_mwh, plants_in, schedule
from shad_abm.works.dates import ALL_YEAR, NONE, dates_of, days_of
from shad_abm.works.plant import Plant

_HIGH_FLOW = 0.99  # No more spill is tried than the flow that this share of days lies under.


class Measure(Unknown):
    """Something that costs energy. For all dams, it is at each that has works."""

    dated_by: ClassVar[str]  # the parameter that says when it is in force

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def noun(self) -> str:
        return label_of(Settings, self.name)

    @property
    def where(self) -> str:
        return super().where + " with works" * self.at_all

    def check(self) -> None:
        _ = self.dams

    def point(self, value: float) -> Point:
        return [{self.name: self.at_each(value)}]

    @property
    def dams(self) -> list[Barrier]:
        """Those that it is for, of the dams that have works in the last year."""
        plants = self._plants(self.request)
        ids = list(filter(self.reaches, plants))
        lacking = [id_ for id_ in self.places if id_ not in plants]
        if not ids or (lacking and not self.at_all):
            dams = self.request.river.barriers
            which = "no dam has" if self.at_all else f"{dams[lacking[0]].name} has no"
            raise InputError(f"solve: {which} turbines, so there are no works. See docs/works.md.")
        return [self.request.river.barriers[id_] for id_ in ids]

    def _plants(self, request: Request) -> dict[str, Plant]:
        return schedule(request.river, request.settings)[-1].plants

    def _dates(self, plants: Mapping[str, Plant]) -> dict[str, str]:
        """When it is in force, at each of its dams that has works among these."""
        return {id_: getattr(p, self.dated_by) for id_, p in plants.items() if self.reaches(id_)}

    def _in_force(self, case: Request, last_years: int) -> str:
        by_year = plants_in(case.river, case.settings, last_years)
        spans = []
        for dates, group in groupby(by_year, lambda year: self._dates(by_year[year])):
            when = labels.rates_in_words(case.river, self.dated_by, dates) if dates else "nowhere"
            spans.append((case.settings.calendar(next(group)), when.replace(" + ", " and ")))
        if len(spans) == 1:
            return spans[0][1]
        return "; ".join(f"from year {year}, {when}" for year, when in spans)

    def at_the_answer(self, value: float, goal: Goal) -> tuple[list[str], dict[str, Any]]:
        none, case = (self.request.at(*self.point(x)) for x in (0.0, value))
        dates = self._dates(self._plants(case))
        if _triggers_change_works(case):
            said = (
                f"It is in force {self._in_force(case, goal.years)}. Its cost in energy depends on "
                "the year in which a trigger changes the works, and is not given here. To find it, "
                "compare the river with this measure and without it."
            )
            unknown = {"dates": dates, "energy_mwh": None, "energy_lost_mwh": None}
            return [said] * (value > 0), unknown
        without, made = (mean_energy_mwh(c.river, c.settings, goal.years) for c in (none, case))
        cost = f"{'costs' if without >= made else 'gains'} {mwh(abs(without - made))} MWh a year"
        said = (
            f"It is in force {self._in_force(case, goal.years)}. That {cost}, of the "
            f"{mwh(without)} that the dams with works make without it. Both are for the works of "
            f"{labels.late_years(case.settings, goal.years)}, as means over the discharge record."
        )
        figures = {"dates": dates, "energy_mwh": made, "energy_lost_mwh": without - made}
        return [said] * (value > 0), figures


def _triggers_change_works(case: Request) -> bool:
    river, settings = case.river, case.settings
    planned = plants_in(river, settings, settings.years)
    return any(
        plants_in(river, with_triggers(settings, [(number, when.earliest_year)]), settings.years)
        != planned
        for number, (when, _) in enumerate(settings.triggers)
    )


class Spill(Measure):
    dated_by = "added_spill_dates"

    def notes(self) -> list[str]:
        said = "Added spill is on top of the minimum flow."
        mend = "To spill only while fish go down, and lose less energy, give its dates."
        all_year = ALL_YEAR in self._dates(self._plants(self.request)).values()
        return [Note(said, remedy=mend * all_year), *super().notes()]


class SpillShare(Spill, Share):
    """Added spill as a share of each day's flow."""


class SpillFlow(Spill):
    def scale(self, precision: float) -> Scale:
        river, settings = self.request.river, self.request.settings
        plants = [self._plants(self.request)[dam.id] for dam in self.dams]
        assert settings.discharge is not None
        flows = flow_years(settings.discharge, weather_of(river, settings).days_before).flow_m3_s
        high = np.quantile(flows, _HIGH_FLOW) * max(plant.gauge_multiple for plant in plants)
        decade = 10 ** math.floor(math.log10(max(high, 1)))
        return Scale(
            0.0, float(next(n * decade for n in (1, 2, 5, 10) if n * decade >= high)), 1000
        )

    def amount(self, value: float) -> str:
        return f"{value:,.5g} m³/s"


@dataclass(frozen=True)
class Shutdown(Measure):
    """Its days count from the first of the user's dates. Without any, the best are chosen."""

    dated_by = "shutdown_dates"
    order: Days = tuple(range(DAYS))  # of the chosen days

    @property
    def _given(self) -> list[Days]:
        """Each dam's dates, if any were given."""
        then = schedule(self.request.river, self.request.settings)[-1].settings
        dates = [given_at(then, "shutdown_dates", dam) for dam in self.dams]
        return [days_of(each) for each in dates if each]

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self.name,) if self._given else (self.name, "shutdown_dates")

    @property
    def noun(self) -> str:
        return "length of shutdown"

    def scale(self, precision: float) -> Scale:
        most = min((len(days) for days in self._given if len(days) > 1), default=DAYS)
        return Scale(0.0, float(most), most)

    def amount(self, value: float) -> str:
        return f"{value:.4g} day{'s' * bool(value != 1)}"

    def point(self, value: float) -> Point:
        if self._given:
            return super().point(round(value))
        return self._on(self.order[: round(value)])

    def _on(self, days: Days) -> Point:
        dates = dates_of(tuple(sorted(days)))
        return [{"shutdown_dates": self.at_each(dates), self.name: self.at_each(NONE)}]

    def prepared(self, study: Study, runner: Runner, goal: Goal) -> Unknown:
        if self._given:
            return self
        barriers = [study.river.layout.barrier_numbers[dam.id] for dam in self.dams]
        return replace(self, order=order_of_days(study, runner, goal, barriers, self._on))

    def notes(self) -> list[str]:
        if self._given:
            said = "The days of shutdown count from the first of the dates that were given."
            return [said, *super().notes()]
        return [
            Note(
                f"The dates were chosen from {counted(PILOT_REPLICATES, 'other replicate')}: up to "
                "two spans, one for adults and one for juveniles, each grown a day at a time where "
                "it saves the most.",
                "Other dates might do with a little less.",
                "To fix the first day, give shutdown dates.",
            ),
            *super().notes(),
        ]


# By what `solve` calls each: its kind, and the parameter that it sets.
MEASURES: dict[str, tuple[type[Unknown], str]] = {
    "spill": (SpillShare, "added_spill_share"),
    "added_spill_share": (SpillShare, "added_spill_share"),
    "added_spill_m3_s": (SpillFlow, "added_spill_m3_s"),
    "shutdown": (Shutdown, "shutdown_days"),
    "shutdown_days": (Shutdown, "shutdown_days"),
}


def survival_goal(unknown: Unknown, quantity: str) -> SurvivalGoal:
    """A survival standard at the dams that a measure is solved for."""
    if not isinstance(unknown, Measure):
        raise InputError(
            f"goal: {quantity} is a standard for a dam's works to meet.",
            remedy=Phrase(
                "Add {} or {}.", Setting("solve", "spill"), Setting("solve", "shutdown_days")
            ),
        )
    river, settings = unknown.request.river, unknown.request.settings
    for dam in unknown.dams:
        by_works = stages_by_works(schedule(river, settings)[-1].settings, dam)
        if not all(by_works[stage] for stage in STAGES_OF[quantity]):
            raise InputError(
                f"goal: a rate given by name stands in place of the works at {dam.name}, so no "
                "measure changes that survival.",
                remedy=Phrase("Drop the rate, or name another dam with {}.", Setting("dam")),
            )
    barriers = tuple(river.layout.barrier_numbers[dam.id] for dam in unknown.dams)
    return SurvivalGoal(quantity, barriers=barriers)
