"""The shad passage model of Stich, Sheehan & Zydlewski (2019), on Mesa.

`docs/model.md` gives the equations, and `docs/validation.md` where they depart from the paper.
"""

import itertools
import os
from collections.abc import Mapping
from typing import Any

import mesa
import numpy as np
import pandas as pd

from shad_abm._collector import YearlyCollector
from shad_abm._declare import whole_in
from shad_abm._errors import InputError
from shad_abm._history import TABLES, History, tidy
from shad_abm._luck import as_seed, branch, replicate_key
from shad_abm._names import match
from shad_abm._rates import draw_rates
from shad_abm._tracks import Tracker, migrating
from shad_abm.agents import Spawner
from shad_abm.environment._daylight import day_length_h
from shad_abm.environment._temperature import DAYS, generate_c
from shad_abm.lifecycle._conditions import draw_conditions
from shad_abm.lifecycle._migration import migrate
from shad_abm.lifecycle._ocean import IMMATURE, starting_cohorts, year_at_sea
from shad_abm.lifecycle._season import season_of
from shad_abm.lifecycle._spawning import rear, spawn
from shad_abm.lifecycle._traits import blank_fish, deal, trait_tables
from shad_abm.river._descent import descend
from shad_abm.river._river import River, load_river
from shad_abm.scenario import resolve

__all__ = ["ShadModel"]

_ByDam = float | str | Mapping[str, float | str] | None


class ShadModel(mesa.Model):
    """One replicate of a shad population in a river with dams.

    Args:
        river: A built-in river's name, a river file, or a `River`.
        scenario: One of the river's named scenarios. The other arguments override it.
        upstream, hours: The passage standard: this share within this time. Give one value for
            the catchment, or a dict by dam in which "all" is the catchment's.
        downstream, juvenile_downstream: Survival going down, in the same forms.
        years, n_agents: How long to project, and with how many agents a year.
        rng: The seed. Without one, a seed is drawn and kept in `seed`.
        replicate: Which replicate of that seed this is, from 0.
        time_step: Whether `step()` is a "year" or a "day".
        spawner_class: A subclass of `Spawner`, which is then stepped agent by agent.
        track: Record the `agents` and `tracks` tables.
        **parameters: Any other name in `docs/parameters.md`.

    Raises:
        InputError: If any of these cannot be used.
    """

    def __init__(
        self,
        river: River | str | os.PathLike[str] | Mapping[str, Any] = "penobscot",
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
        **parameters: Any,
    ) -> None:
        if "seed" in parameters:
            raise InputError("seed: ShadModel takes its seed as `rng`, as Mesa does. Write rng=.")
        check_spawner_class(spawner_class)
        parameters |= {"upstream": upstream, "hours": hours, "years": years, "n_agents": n_agents}
        parameters |= {"downstream": downstream, "juvenile_downstream": juvenile_downstream}
        self.river = river = load_river(river)
        self._settings = settings = resolve(river, scenario, parameters)
        self.seed = as_seed(rng)
        self.replicate = whole_in("replicate", replicate, (0, 2**31))
        self._days_a_step = _DAYS_IN[match("time_step", time_step, _DAYS_IN)]
        self._spawner_class = spawner_class
        self._tracker = Tracker(river, settings) if track else None
        self._key = key = replicate_key(self.seed, self.replicate)
        super().__init__(rng=key)

        self._network = river._layout.network
        self._temperature_c = generate_c(river._file.temperature, key, settings.years)
        self._day_length_h = day_length_h(river._file.latitude_deg, np.arange(1, DAYS + 1))
        self._conditions = draw_conditions(settings, key, settings.years)
        self._rates = draw_rates(river, settings, key)
        self._trait_tables = trait_tables(settings)
        self._maturity = np.array(settings.maturity, float)
        self._cohorts = starting_cohorts(settings, settings.start_run, key)
        self._history = History.blank(river, settings.years, self._maturity.size)
        self._fish = blank_fish(settings.n_agents)
        self._spawners: list[Spawner] | None = None
        self._agent_ids = itertools.count(1)
        self.datacollector = YearlyCollector(river.units, self.seed, self.replicate)
        self._year = self._years_done = self._days_done = 0
        self._today: int | None = None  # The day being swum, while agents are stepped one by one.
        self._start_year()

    def step(self) -> None:
        """Advance a year, or a day if `time_step` is "day". After the last year, do nothing."""
        if not self.running:
            return
        if self._days_done == DAYS:
            self._year, self._days_done = self._year + 1, 0
            self._start_year()
        self._migrate(self._days_done, self._days_done + self._days_a_step - 1)
        self._days_done += self._days_a_step
        if self._days_done == DAYS:
            self._finish_year()
            self._record_year()
        self.datacollector.collect(self)

    def _start_year(self) -> None:
        """Spring: the mature fish gather at the mouth, and the river's warmth calls them in."""
        year, now = self._year, self._conditions
        self._take_census()
        temperature_c = self._temperature_c[year]
        self._season = season_of(
            self._settings, temperature_c, now.arrival[year], self._day_length_h
        )
        if self._fish_per_agent > 0:
            deal(
                self._fish, self._history.run[year], self._trait_tables, self._season,
                now.female_share[year], now.length_mm[year], self._network.entry, self._year_key,
            )  # fmt: skip

    def _finish_year(self) -> None:
        """Fish spawn where they stopped; adults and juveniles go down; all spend a year at sea."""
        year, life, river = self._year, self._settings, self._network
        now, rates, log = self._conditions, self._rates, self._history
        units, routes = log.units[year], rates.downstream_share[year]
        spent = spawn(
            self._fish, self._fish_per_agent, river, now.prespawn_survival[year],
            now.postspawn_survival[year], rates.inriver_harvest[year],
            life.spawning_days == "residence", units, self._maturity.size,
        )  # fmt: skip
        egg_room = now.female_share[year] * life.capacity_eggs_per_female
        young = rear(
            river, units, egg_room, life.capacity == "spill", routes, now.egg_survival[year]
        )
        adults = descend(river, spent, routes, rates.adult_survival[year], log.adult_deaths[year])
        young = descend(
            river, young, routes, rates.juvenile_survival[year], log.juvenile_deaths[year]
        )
        year_at_sea(
            self._cohorts, adults, young[0], self._maturity, now.marine_survival[year],
            rates.commercial_harvest[year], rates.bycatch[year], log.ocean, year,
        )  # fmt: skip

    def _migrate(self, first_day: int, last_day: int) -> None:
        if self._fish_per_agent == 0:
            return
        if self._spawner_class is Spawner and self._tracker is None:
            self._move_all(first_day, last_day)
            return
        spawners = self._year_spawners() if self._spawner_class is not Spawner else None
        for day in range(first_day, last_day + 1):
            rows = migrating(self._fish, day)
            if spawners is None:
                self._move_all(day, day)
            else:
                self._today = day
                for row in rows:
                    spawners[row].step()
                self._today = None
            if self._tracker is not None and rows.size:
                self._tracker.note_day(self._year + 1, day, rows, self._fish)

    def _move_all(self, first_day: int, last_day: int) -> None:
        routes = self._rates.upstream_share[self._year]
        migrate(
            self._fish, self._network, self._season, self._fishways, routes, self._tallies,
            self._year_key, first_day, last_day,
        )  # fmt: skip

    def _take_census(self) -> None:
        year, log = self._year, self._history
        self._dismiss_spawners()
        self._year_key = branch(self._key, year)
        self._fishways, self._tallies = self._rates.fishways[year], log.tallies[year]
        log.run[year] = run = self._cohorts[:IMMATURE]
        log.spawners[year] = spawners = float(run.sum())
        log.fish_per_agent[year] = self._fish_per_agent = spawners / self._fish.age.size

    def _record_year(self) -> None:
        self._years_done += 1
        self.datacollector.note_year(self._history, self._year)
        if self._tracker is not None:
            self._tracker.note_year(self._year + 1, self._fish, self._fish_per_agent)
        self.running = self._years_done < self._settings.years

    def _year_spawners(self) -> list[Spawner]:
        """This year's agents, by row. They are made only when something asks for them."""
        if self._spawners is None:
            self._spawners = []
            # Mesa 3.3 keeps each model's id counter in a table on Agent, and with it the model,
            # for good. Lending it ours for the moment lets a finished model be collected.
            counters = getattr(mesa.Agent, "_ids", {})
            counters[self] = self._agent_ids
            try:
                for row in range(self._fish.age.size if self._fish_per_agent > 0 else 0):
                    self._spawners.append(self._spawner_class(self, row))
            finally:
                del counters[self]
        return self._spawners

    def _dismiss_spawners(self) -> None:
        if self._spawners is not None:
            for spawner in self._spawners:
                mesa.Agent.remove(spawner)
            # Whoever holds on to one of last year's agents still reads that fish.
            self._spawners, self._fish = None, blank_fish(self._fish.age.size)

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
        """The day of the year under way, or just finished; 0 before the first step."""
        return self._days_done if self._today is None else self._today + 1

    @property
    def temperature_c(self) -> float:
        """The water's temperature on that day."""
        return float(self._temperature_c[self._year, max(self.day - 1, 0)])

    @property
    def parameters(self) -> dict[str, Any]:
        """A copy of every parameter in force, in the form that this class accepts."""
        return self._settings.model_dump(mode="json")

    def table(self, name: str) -> pd.DataFrame:
        """A tidy table of the years finished so far; see `docs/outputs.md`.

        Args:
            name: "years", "ages", "units", "dams" or "ledger"; with `track=True`, also "agents"
                or "tracks".
        """
        name = match("table", name, [*TABLES, "agents", "tracks"])
        if name in TABLES:
            return tidy(name, self._history.rows(slice(self._years_done)), self.river)
        if self._tracker is None:
            raise InputError(f"the table {name!r} was not recorded. Run with track=True.")
        return self._tracker.agents() if name == "agents" else self._tracker.tracks()


_DAYS_IN = {"year": DAYS, "day": 1}


def check_spawner_class(spawner_class: object) -> None:
    if not (isinstance(spawner_class, type) and issubclass(spawner_class, Spawner)):
        raise InputError(
            f"spawner_class: {spawner_class!r} is not a subclass of Spawner. Give one."
        )
