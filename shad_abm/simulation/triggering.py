"""Watching a replicate's counts, and starting the changes that wait for them.

A trigger that fires becomes an ordinary change in its year. The world is then drawn again under
those settings. Draws are addressed, so all of its luck stays as it was.
"""

from collections.abc import Callable
from functools import lru_cache, partial

from shad_abm.common.memo import by_identity
from shad_abm.river.river import River
from shad_abm.scenario.layers import checked_with_triggers
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.year import World, new_world

_Starts = tuple[tuple[int, int], ...]  # each trigger that has fired, and its first year


@by_identity
def _outcomes(river: River, settings: Settings) -> Callable[[_Starts], Settings]:
    """Replicates that fire alike share one set of settings, and all that is worked out from it."""
    return lru_cache(maxsize=256)(partial(checked_with_triggers, river, settings))


class Triggers:
    """`settings` are those of the run, with the changes that have been triggered so far."""

    def __init__(self, river: River, settings: Settings) -> None:
        self._river, self._asked, self.settings = river, settings, settings
        self._starts: _Starts = ()

    def after_year(self, world: World, year: int) -> World:
        """The world in which to go on, once this year, counted from 0, is over."""
        if not (fired := self._fired_in(world, year)):
            return world
        self._starts += fired
        self.settings = _outcomes(self._river, self._asked)(self._starts)
        redrawn = new_world(self._river, self.settings, world.key)
        if redrawn.works is not None and world.works is not None:
            redrawn.works.deaths_by_day[:] = world.works.deaths_by_day
            world.log.sites[:] = redrawn.log.sites
        lived = ("larval_index", "cohorts", "hatchery_cohorts", "fish", "log")
        return redrawn._replace(**{name: getattr(world, name) for name in lived})

    def _fired_in(self, world: World, year: int) -> _Starts:
        """Record the year's counts. A change that would start after the last year is left out."""
        if not self._asked.triggers:
            return ()
        records, fired = world.log.triggers, []
        counted = world.log.counted(year)
        for number, (when, _) in enumerate(self._asked.triggers):
            count = counted[self._river.layout.barrier_numbers[when.dam]]
            _, running, start = records.item(year - 1, number) if year else (0.0, 0, 0)
            # Fish are agents times a weight, which may fall short of a whole count by rounding.
            running = running + 1 if count >= when.count * (1 - 1e-12) else 0
            if not start and running >= when.years_running:
                first = year + 1 + when.after_years
                start = self._asked.calendar(first)
                fired += [(number, first)] * (first <= self._asked.years)
            records[year, number] = count, running, start
        return tuple(fired)
