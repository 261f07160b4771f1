"""Running the replicates of one scenario, in batches."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from shad_abm.experiment.pool import Pool
from shad_abm.parameters.luck import replicate_key
from shad_abm.river.river import River
from shad_abm.scenario.layers import periods
from shad_abm.scenario.request import Request
from shad_abm.scenario.settings import Settings
from shad_abm.simulation.history import TABLES, History, tidy
from shad_abm.simulation.larval_index import live
from shad_abm.simulation.year import World

if TYPE_CHECKING:  # Mesa takes a quarter of a worker's start, and plain spawners do without it.
    from shad_abm.agents import Spawner
    from shad_abm.model import ShadModel

Point = Sequence[Mapping[str, Any]]  # layers of options, as `Request.at` takes them
# Work is counted in agent-years.
_A_BATCH = 1_000_000
_OVERHEAD_OF_A_YEAR = 500
_WORK_OF_LARVAE = 6000
_SLOWER_AGENT_BY_AGENT = 100


def _plain_spawner() -> "type[Spawner]":
    from shad_abm.agents import Spawner

    return Spawner


@dataclass(frozen=True)
class Study:
    """Everything that decides the results of a projection."""

    request: Request
    seed: int
    replicates: int
    subclass: "type[Spawner] | None" = None  # `Spawner` itself is kept as None

    def __post_init__(self) -> None:
        if self.subclass is not None and self.subclass is _plain_spawner():
            object.__setattr__(self, "subclass", None)

    @property
    def spawner_class(self) -> "type[Spawner]":
        return self.subclass or _plain_spawner()

    @property
    def river(self) -> River:
        return self.request.river

    @property
    def settings(self) -> Settings:
        return self.request.settings

    def at(self, point: Point) -> "Study":
        return replace(self, request=self.request.at(*point)) if point else self

    def world(self, replicate: int) -> World:
        """What `simulate` would leave. Plain spawners need no Mesa model around their years."""
        if self.subclass is not None:
            return self.simulate(replicate).world
        return live(self.river, self.settings, replicate_key(self.seed, replicate))

    def compile(self) -> None:
        """Have the kernels ready on disk, for workers to load."""
        small = self.settings.model_copy(update={"years": 1, "n_agents": 1, "start_run": None})
        live(self.river, small, 0)

    def simulate(self, replicate: int, track: bool | Literal["dams"] = False) -> "ShadModel":
        from shad_abm.model import ShadModel

        model = ShadModel(
            self.river,
            scenario=self.settings,
            rng=self.seed,
            replicate=replicate,
            spawner_class=self.spawner_class,
            track=track,
        )
        model.run_model()
        return model

    @property
    def final_settings(self) -> Settings:
        """The management in force in the last year, unless a trigger has changed it."""
        return periods(self.river, self.settings)[-1][1]

    @property
    def work_a_replicate(self) -> int:
        slower = 1 if self.subclass is None else _SLOWER_AGENT_BY_AGENT
        places = len(self.river.units) + len(self.river.barriers)
        per_year = self.settings.n_agents * slower + 10 * places + _OVERHEAD_OF_A_YEAR
        per_year += _WORK_OF_LARVAE * (self.settings.larval_survival == "on")
        return self.settings.years * per_year


class Batch(NamedTuple):
    replicates: range
    history: History
    csv: dict[str, str]


def run_batches(study: Study, pool: Pool, with_csv: bool) -> Iterator[Batch]:
    """Batches in order. Their size does not depend on the pool, so neither does any sum."""
    size = max(1, min(20, _A_BATCH // study.work_a_replicate))
    parts = (range(study.replicates)[i : i + size] for i in range(0, study.replicates, size))
    return pool.map(partial(_run_batch, study, part, with_csv) for part in parts)


def _run_batch(study: Study, replicates: range, with_csv: bool) -> Batch:
    history = History.joined([study.world(replicate).log for replicate in replicates])
    # Writing numbers as text costs as much as simulating them, so the workers share that too.
    csv = {
        name: tidy(name, history, study.river, replicates).to_csv(
            index=False, header=replicates.start == 0, lineterminator="\n"
        )
        for name in (TABLES if with_csv else ())
        if {"works": history.sites.size, "triggers": history.triggers.size}.get(name, True)
    }
    return Batch(replicates, history, csv)
