"""The shad passage model of Stich, Sheehan & Zydlewski (2019), on Mesa.

`docs/model.md` gives the equations, and `docs/validation.md` where they depart from the paper.
"""

import itertools
from collections.abc import Mapping
from numbers import Integral
from typing import Any, Literal

import mesa
import numpy as np
import pandas as pd

from shad_abm.agents import Spawner
from shad_abm.common.compiling import COMPILING
from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.common.phrases import give
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.traits import blank_fish
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed, replicate_key
from shad_abm.scenario.request import RiverLike, prepare
from shad_abm.school import School, check_spawner_class
from shad_abm.simulation.batches import check_batch
from shad_abm.simulation.collector import YearlyCollector
from shad_abm.simulation.dam_days import DamDays
from shad_abm.simulation.history import TABLES, tidy
from shad_abm.simulation.larval_index import LarvalIndex
from shad_abm.simulation.spring import Spring
from shad_abm.simulation.tracks import Tracker
from shad_abm.simulation.triggering import Triggers
from shad_abm.simulation.year import new_world

__all__ = ["ShadModel"]

_ByDam = float | str | Mapping[str, float | str] | None
_DAYS_IN = {"year": DAYS, "day": 1}


class ShadModel(mesa.Model):
    """One replicate of a shad population in a river with dams.

    Args:
        river: A built-in river's name, a river file, or a `River`. By default the scenario's, or
            else the Penobscot.
        scenario: One of the river's named scenarios, a scenario file, or a dict with such a
            file's keys. The other arguments override it.
        upstream, hours: The passage standard: this share within this time. Give one value for
            the catchment, or a dict by dam in which "all" is the catchment's.
        downstream, juvenile_downstream: Survival going down, in the same forms.
        years, n_agents: How long to project, and with how many agents a year.
        rng: The seed. Without one here or in the scenario, one is drawn and kept in `seed`.
        replicate: Which replicate of that seed this is, from 0.
        time_step: Whether `step()` is a "year" or a "day".
        spawner_class: A subclass of `Spawner`, whose own decisions are then used.
        track: Record the `agents` and `tracks` tables or, if it is "dams", the `dam_days` table.
        **kwargs: Any other name in `docs/parameters.md`.

    Attributes:
        datacollector: It collects after every step. Any `mesa.DataCollector` can take its place.
        settings: Every parameter in force.
        world: The replicate's arrays: what was drawn for it, its cohorts and its history.
        spring: This year's run on its way up.
        years_done: How many years are finished.

    Raises:
        InputError: If any of these cannot be used.
    """

    def __init__(
        self,
        river: RiverLike = None,
        *,
        scenario: Any = None,
        upstream: _ByDam = None,
        hours: _ByDam = None,
        downstream: _ByDam = None,
        juvenile_downstream: _ByDam = None,
        years: int | None = None,
        n_agents: int | None = None,
        rng: int | np.random.Generator | None = None,
        replicate: int = 0,
        time_step: str = "year",
        spawner_class: type[Spawner] = Spawner,
        track: bool | Literal["dams"] = False,
        **kwargs: Any,  # Mesa 3.3's SolaraViz takes any other name for a required argument.
    ) -> None:
        parameters = kwargs
        if "seed" in parameters:
            raise InputError("seed: ShadModel takes its seed as `rng`, as Mesa does. Write rng=.")
        check_spawner_class(spawner_class)
        parameters |= {"upstream": upstream, "hours": hours, "years": years, "n_agents": n_agents}
        parameters |= {"downstream": downstream, "juvenile_downstream": juvenile_downstream}
        request = prepare(river, _own_scenario(scenario), parameters)
        self.river, self.settings = request.river, request.settings
        self.seed = as_seed(given := request.choose("seed", rng))
        self.replicate = whole_in("replicate", replicate, (0, 2**31))
        self._days_a_step = _DAYS_IN[match("time_step", time_step, _DAYS_IN)]
        steps = self.settings.years * DAYS // self._days_a_step
        check_batch(steps, by_day=self._days_a_step == 1, seeded=isinstance(given, Integral))
        self._spawner_class = spawner_class
        self._tracker = Tracker(self.river, self.settings) if track and track != "dams" else None
        self._dam_days = DamDays(self.river, self.settings) if track == "dams" else None
        self._triggers = Triggers(self.river, self.settings)
        key = replicate_key(self.seed, self.replicate)
        super().__init__(rng=key)

        self.world = new_world(self.river, self.settings, key)
        larvae_count = self.settings.larval_survival == "on"
        self._larval_index = LarvalIndex(self.river, self.settings) if larvae_count else None
        self._school: School | None = None
        self._agent_ids = itertools.count(1)
        self._yearly = YearlyCollector(self.river.units, self.seed, self.replicate)
        self.datacollector: mesa.DataCollector = self._yearly
        self.years_done = 0
        self.spring = Spring(self.river, self.settings, self.world)

    def step(self) -> None:
        """Advance a year, or a day if `time_step` is "day". After the last year, do nothing."""
        if not self.running:
            return
        if self.years_done == self.year:
            self._dismiss_spawners()
            self.spring = Spring(self.river, self.settings, self.world, last=self.spring)
        self._swim_up(self.spring.day + self._days_a_step)
        if self.spring.day == DAYS - 1:
            self._finish_year()
        self.datacollector.collect(self)

    def _swim_up(self, last_day: int) -> None:
        spring, plain = self.spring, self._spawner_class is Spawner and COMPILING
        if plain and self._tracker is None and self._dam_days is None:
            spring.swim_until(last_day)
            return
        school = School(spring, ()) if plain else self._year_school()
        with school.deciding():
            for rows in spring.days_of_swimming(last_day):
                school.swim(rows)
                if self._tracker is not None:
                    self._tracker.note_day(spring, rows)
                if self._dam_days is not None:
                    self._dam_days.note_day(spring)

    def _finish_year(self) -> None:
        if self._school is not None:
            self._school.get_ready_to_spawn()
        if self._larval_index is not None:
            self._larval_index.set_for(self.world, self.spring.year)
        self.spring.spawn_and_return()
        self.years_done += 1
        self._yearly.note_year(self.world.log, self.spring.year)
        if self._tracker is not None:
            self._tracker.note_year(self.spring)
        if self._dam_days is not None:
            self._dam_days.note_year(self.spring, self._triggers.settings)
        before, self.world = self.world, self._triggers.after_year(self.world, self.spring.year)
        if self._larval_index is not None and self.world is not before:
            self._larval_index = LarvalIndex(self.river, self._triggers.settings)
        self.running = self.years_done < self.settings.years

    def _year_school(self) -> School:
        """This year's agents. They are made only when something asks for them."""
        if self._school is None:
            spawners: list[Spawner] = []
            self._school = School(self.spring, spawners)
            # Mesa 3.3 keeps each model's id counter in a table on Agent, and with it the model,
            # for good. Lending it ours for the moment lets a finished model be collected.
            counters = getattr(mesa.Agent, "_ids", {})
            counters[self] = self._agent_ids
            try:
                for row in range(self.spring.n_agents):
                    spawners.append(self._spawner_class(self, row))
            finally:
                del counters[self]
        return self._school

    def _dismiss_spawners(self) -> None:
        if self._school is not None:
            for spawner in self._school.spawners:
                mesa.Agent.remove(spawner)
            # Whoever holds on to one of last year's agents still reads that fish.
            self._school = None
            self.world = self.world._replace(fish=blank_fish(self.settings.n_agents))

    @property
    def agents(self) -> Any:
        """This year's spawners, as a Mesa AgentSet."""
        self._year_school()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._year_school()
        return super().agents_by_type

    @property
    def agent_types(self) -> Any:
        self._year_school()
        return super().agent_types

    @property
    def year(self) -> int:
        """The year under way, or just finished, from 1."""
        return self.spring.year + 1

    @property
    def day(self) -> int:
        """The day of the year under way, or just finished; 0 before the first step.

        If fish arrive in autumn or over New Year, the model's year starts on `arrival_first_day`,
        and its days count on past 365.
        """
        return self.spring.first_date + self.spring.day

    @property
    def temperature_c(self) -> float:
        """The water's temperature on that day."""
        return float(self.spring.temperature_c[max(self.spring.day, 0)])

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of every parameter in force, in the form that this class accepts."""
        return self.settings.model_dump(mode="json")

    def table(self, name: str) -> pd.DataFrame:
        """A tidy table of the years finished so far; see `docs/outputs.md`.

        Args:
            name: "years", "ages", "units", "dams", "ledger", "nutrients", "works" or "triggers";
                with `track=True`, "agents" or "tracks"; and with `track="dams"`, "dam_days".
        """
        name = match("table", name, [*TABLES, "agents", "tracks", "dam_days"])
        if name in TABLES:
            return tidy(name, self.world.log.rows(slice(self.years_done)), self.river)
        if name == "dam_days":
            if self._dam_days is None:
                raise InputError(
                    f"the table {name!r} was not recorded.", remedy=give("track", "dams")
                )
            return self._dam_days.table()
        if self._tracker is None:
            raise InputError(f"the table {name!r} was not recorded. Run with track=True.")
        return self._tracker.agents() if name == "agents" else self._tracker.tracks()


def _own_scenario(scenario: Any) -> Any:
    """On Reset, Mesa 3.5's SolaraViz passes a Scenario of its own, which is as a rule empty."""
    if not any(kind.__module__.startswith("mesa.") for kind in type(scenario).__mro__):
        return scenario
    values = scenario.to_dict().items()
    return {k: v for k, v in values if k not in ("rng", "model") and not k.startswith("_")} or None
