"""Running the replicates of one scenario, in batches, on as many cores as are worth starting."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import joblib

from shad_abm._declare import whole_in
from shad_abm._history import TABLES, History, tidy
from shad_abm._luck import replicate_key
from shad_abm._scenario_file import MOST_WORKERS
from shad_abm._settings import Settings
from shad_abm._year import live_all_years, new_world
from shad_abm.agents import Spawner
from shad_abm.model import ShadModel
from shad_abm.river._river import River
from shad_abm.scenario import periods

# Work is counted in agent-years. A worker takes as long to start as about this much of it.
_WORTH_A_WORKER = 5_000_000
_A_BATCH = 500_000
_OVERHEAD_OF_A_YEAR = 500
_SLOWER_AGENT_BY_AGENT = 100


@dataclass(frozen=True)
class Study:
    """Everything that decides the results of a projection."""

    river: River
    settings: Settings
    seed: int
    replicates: int
    spawner_class: type[Spawner] = Spawner

    def history(self, replicate: int) -> History:
        """What `simulate` would record. Plain spawners need no Mesa model around their years."""
        if self.spawner_class is not Spawner:
            return self.simulate(replicate)._world.log
        world = new_world(self.river, self.settings, replicate_key(self.seed, replicate))
        live_all_years(world)
        return world.log

    def simulate(self, replicate: int, track: bool = False) -> ShadModel:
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
        """The management in force in the last year."""
        return periods(self.river, self.settings)[-1][1]

    @property
    def work_a_replicate(self) -> int:
        slower = 1 if self.spawner_class is Spawner else _SLOWER_AGENT_BY_AGENT
        places = len(self.river.units) + len(self.river.barriers)
        per_year = self.settings.n_agents * slower + 10 * places + _OVERHEAD_OF_A_YEAR
        return self.settings.years * per_year


class Batch(NamedTuple):
    replicates: range
    history: History
    csv: dict[str, str]


def count_workers(workers: int | None, work: float) -> int:
    """The number asked for, or else all cores that the work would keep busy."""
    if workers is not None:
        return whole_in("workers", workers, (1, MOST_WORKERS))
    return max(1, min(joblib.cpu_count(), int(work / _WORTH_A_WORKER)))


def run_batches(study: Study, workers: int, with_csv: bool) -> Iterator[Batch]:
    """Batches in order. Their size does not depend on `workers`, so neither does any sum."""
    size = max(1, min(20, _A_BATCH // study.work_a_replicate))
    first, *rest = (range(study.replicates)[i : i + size] for i in range(0, study.replicates, size))
    # Running one batch here first compiles the kernels once, rather than in every worker.
    yield _run_batch(study, first, with_csv)
    if rest:
        pool = joblib.Parallel(min(workers, len(rest) + 1), return_as="generator", batch_size=1)
        yield from pool(joblib.delayed(_run_batch)(study, part, with_csv) for part in rest)


def _run_batch(study: Study, replicates: range, with_csv: bool) -> Batch:
    history = History.joined([study.history(replicate) for replicate in replicates])
    # Writing numbers as text costs as much as simulating them, so the workers share that too.
    csv = {
        name: tidy(name, history, study.river, replicates).to_csv(
            index=False, header=replicates.start == 0, lineterminator="\n"
        )
        for name in (TABLES if with_csv else ())
    }
    return Batch(replicates, history, csv)
