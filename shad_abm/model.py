"""The shad passage model of Stich, Sheehan & Zydlewski (2019), on Mesa.

`docs/model.md` gives the equations, and `docs/validation.md` where they depart from the paper.
"""

import itertools
from collections.abc import Mapping
from typing import Any

import mesa
import numpy as np
import pandas as pd

from shad_abm.agents import Spawner
from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.traits import blank_fish
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed, replicate_key
from shad_abm.scenario.layers import weather_of
from shad_abm.scenario.request import RiverLike, prepare
from shad_abm.simulation.collector import YearlyCollector
from shad_abm.simulation.history import TABLES, tidy
from shad_abm.simulation.larval_index import LarvalIndex
from shad_abm.simulation.tracks import Tracker, migrating
from shad_abm.simulation.year import gather, new_world, spawn_and_return, swim_up

__all__ = ["ShadModel"]

_ByDam = float | str | Mapping[str, float | str] | None
# numba is slow to take in a whole World. Run as Python, this hands on only what `migrate` needs.
_swim_up = getattr(swim_up, "py_func", swim_up)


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
        spawner_class: A subclass of `Spawner`, which is then stepped agent by agent.
        track: Record the `agents` and `tracks` tables.
        **kwargs: Any other name in `docs/parameters.md`.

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
        track: bool = False,
        **kwargs: Any,  # Mesa 3.3's SolaraViz takes any other name for a required argument.
    ) -> None:
        parameters = kwargs
        if "seed" in parameters:
            raise InputError("seed: ShadModel takes its seed as `rng`, as Mesa does. Write rng=.")
        check_spawner_class(spawner_class)
        parameters |= {"upstream": upstream, "hours": hours, "years": years, "n_agents": n_agents}
        parameters |= {"downstream": downstream, "juvenile_downstream": juvenile_downstream}
        request = prepare(river, _own_scenario(scenario), parameters)
        self.river, self._settings = request.river, request.settings
        self.seed = as_seed(request.choose("seed", rng))
        self.replicate = whole_in("replicate", replicate, (0, 2**31))
        self._days_a_step = _DAYS_IN[match("time_step", time_step, _DAYS_IN)]
        self._days_before = weather_of(self.river, self._settings).days_before
        self._spawner_class = spawner_class
        self._tracker = Tracker(self.river, self._settings, self._days_before) if track else None
        key = replicate_key(self.seed, self.replicate)
        super().__init__(rng=key)

        self._world = new_world(self.river, self._settings, key)
        larvae_count = self._settings.larval_survival == "on"
        self._larval_index = LarvalIndex(self.river, self._settings) if larvae_count else None
        self._spawners: list[Spawner] | None = None
        self._agent_ids = itertools.count(1)
        self.datacollector = YearlyCollector(self.river.units, self.seed, self.replicate)
        self._year = self._years_done = self._days_done = 0
        self._today: int | None = None  # The day being swum, while agents are stepped one by one.
        self._season = gather(self._world, 0)

    def step(self) -> None:
        """Advance a year, or a day if `time_step` is "day". After the last year, do nothing."""
        if not self.running:
            return
        if self._days_done == DAYS:
            self._dismiss_spawners()
            self._year, self._days_done = self._year + 1, 0
            self._season = gather(self._world, self._year)
        self._swim_up(self._days_done, self._days_done + self._days_a_step - 1)
        self._days_done += self._days_a_step
        if self._days_done == DAYS:
            if self._larval_index is not None:
                self._larval_index.set_for(self._world, self._year)
            spawn_and_return(self._world, self._year)
            self._record_year()
        self.datacollector.collect(self)

    def _swim_up(self, first_day: int, last_day: int) -> None:
        if self._spawner_class is Spawner and self._tracker is None:
            _swim_up(self._world, self._year, self._season, first_day, last_day)
            return
        spawners = self._year_spawners() if self._spawner_class is not Spawner else None
        for day in range(first_day, last_day + 1) if self._fish_per_agent > 0 else ():
            rows = migrating(self._world.fish, day)
            if spawners is not None:
                self._today = day
                for row in rows:
                    spawners[row].step()
                self._today = None
            elif rows.size:
                _swim_up(self._world, self._year, self._season, day, day)
            if self._tracker is not None and rows.size:
                self._tracker.note_day(self._year + 1, day, rows, self._world.fish)

    def _record_year(self) -> None:
        self._years_done += 1
        self.datacollector.note_year(self._world.log, self._year)
        if self._tracker is not None:
            self._tracker.note_year(self._year + 1, self._world.fish, self._fish_per_agent)
        self.running = self._years_done < self._settings.years

    @property
    def _fish_per_agent(self) -> float:
        return self._world.log.fish_per_agent.item(self._year)

    def _year_spawners(self) -> list[Spawner]:
        """This year's agents, by row. They are made only when something asks for them."""
        if self._spawners is None:
            self._spawners = []
            # Mesa 3.3 keeps each model's id counter in a table on Agent, and with it the model,
            # for good. Lending it ours for the moment lets a finished model be collected.
            counters = getattr(mesa.Agent, "_ids", {})
            counters[self] = self._agent_ids
            try:
                for row in range(self._settings.n_agents if self._fish_per_agent > 0 else 0):
                    self._spawners.append(self._spawner_class(self, row))
            finally:
                del counters[self]
        return self._spawners

    def _dismiss_spawners(self) -> None:
        if self._spawners is not None:
            for spawner in self._spawners:
                mesa.Agent.remove(spawner)
            # Whoever holds on to one of last year's agents still reads that fish.
            self._spawners = None
            self._world = self._world._replace(fish=blank_fish(self._settings.n_agents))

    @property
    def agents(self) -> Any:
        """This year's spawners, as a Mesa AgentSet."""
        self._year_spawners()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._year_spawners()
        return super().agents_by_type

    @property
    def agent_types(self) -> Any:
        self._year_spawners()
        return super().agent_types

    @property
    def year(self) -> int:
        """The year under way, or just finished, from 1."""
        return self._year + 1

    @property
    def day(self) -> int:
        """The day of the year under way, or just finished; 0 before the first step.

        If fish arrive in autumn or over New Year, the model's year starts on `arrival_first_day`,
        and its days count on past 365.
        """
        return self._days_before + self._day_index + 1

    @property
    def _day_index(self) -> int:
        return self._days_done - 1 if self._today is None else self._today

    @property
    def temperature_c(self) -> float:
        """The water's temperature on that day."""
        return float(self._world.temperature_c[self._year, max(self._day_index, 0)])

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of every parameter in force, in the form that this class accepts."""
        return self._settings.model_dump(mode="json")

    def table(self, name: str) -> pd.DataFrame:
        """A tidy table of the years finished so far; see `docs/outputs.md`.

        Args:
            name: "years", "ages", "units", "dams", "ledger" or "nutrients"; with `track=True`,
                also "agents" or "tracks".
        """
        name = match("table", name, [*TABLES, "agents", "tracks"])
        if name in TABLES:
            return tidy(name, self._world.log.rows(slice(self._years_done)), self.river)
        if self._tracker is None:
            raise InputError(f"the table {name!r} was not recorded. Run with track=True.")
        return self._tracker.agents() if name == "agents" else self._tracker.tracks()


_DAYS_IN = {"year": DAYS, "day": 1}


def _own_scenario(scenario: Any) -> Any:
    """On Reset, Mesa 3.5's SolaraViz passes a Scenario of its own, which is as a rule empty."""
    if not any(kind.__module__.startswith("mesa.") for kind in type(scenario).__mro__):
        return scenario
    values = scenario.to_dict().items()
    return {k: v for k, v in values if k not in ("rng", "model") and not k.startswith("_")} or None


def check_spawner_class(spawner_class: object) -> None:
    if not (isinstance(spawner_class, type) and issubclass(spawner_class, Spawner)):
        raise InputError(
            f"spawner_class: {spawner_class!r} is not a subclass of Spawner. Give one."
        )
