"""The arguments that every study takes, and what it does with them before it runs."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Any

from shad_abm.agents import Spawner
from shad_abm.common.errors import warn
from shad_abm.common.notes import Note
from shad_abm.common.phrases import give
from shad_abm.common.progress import progress_bar
from shad_abm.common.splice import spliced
from shad_abm.environment.record import columns_of
from shad_abm.experiment.call import recorded, with_call
from shad_abm.experiment.identity import layers_of
from shad_abm.experiment.pool import count_workers, once_worth_it, open_pool
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.results import PARTS
from shad_abm.experiment.runs import Runner, check_size
from shad_abm.experiment.store import Store, open_store, seed_to_resume
from shad_abm.files.drafts import STUDY_RECORD
from shad_abm.files.folder import contents, folder_path
from shad_abm.findings import labels
from shad_abm.findings.findings import Findings, Keep, saving
from shad_abm.model import check_spawner_class
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.scenario.file import MOST_REPLICATES
from shad_abm.scenario.request import Request

Out = str | os.PathLike[str] | None


@dataclass(frozen=True)
class How:
    """The arguments that all studies share.

    Args:
        scenario: One of the river's named scenarios, a scenario file, or a dict with its keys.
        replicates: Runs of each case.
        seed: Without one here or in the scenario, one is drawn and reported.
        workers: Processes to use. By default all cores, or fewer if the job is small.
        scheduler: A Dask client, or a scheduler's address, to do the runs.
        out: A new or empty folder for the results. By default the scenario's, or none.
        overwrite: Replace the results that `out` holds.
        progress: Show a progress bar on standard error.
        spawner_class: A subclass of `Spawner`, for fish that behave in your own way.
    """

    scenario: Any = None
    replicates: int | None = None
    seed: int | None = None
    workers: int | None = None
    scheduler: Any = None
    out: Out = None
    overwrite: bool = False
    progress: bool = False
    spawner_class: type[Spawner] = Spawner

    def start(
        self, request: Request, replicates: int, *, fewest: int = 2, resumes: bool = False
    ) -> "Job":
        """Settle what the caller left open, from the scenario file or else `replicates`."""
        check_spawner_class(self.spawner_class)
        count = request.choose("replicates", self.replicates, replicates)
        count = whole_in("replicates", count, (fewest, MOST_REPLICATES))
        how = replace(self, workers=request.choose("workers", self.workers))
        count_workers(how.workers, 0)
        if self.out is None:
            how = replace(how, out=self._free(request.stated.get("out"), resumes))
        seed = request.choose("seed", self.seed)
        if seed is None and resumes and how.out is not None:
            seed = seed_to_resume(how.out, self.overwrite)
        return Job(Study(request, as_seed(seed), count, self.spawner_class), how)

    def _free(self, out: Out, resumes: bool) -> Out:
        """One scenario file serves many commands, so its folder may hold another's results."""
        if out is None or self.overwrite or not folder_path(out).is_dir():
            return out
        held = set(contents(folder_path(out)))
        if not held or (resumes and {STUDY_RECORD, PARTS} <= held):
            return out
        fact = f"The scenario's folder, {out}, is in use, so nothing is saved."
        warn(Note(fact, remedy=give("out", "DIR")), lasting=False)
        return None


@dataclass(frozen=True)
class Job:
    """A study that is ready to run."""

    study: Study
    how: How

    @contextmanager
    def runner(self, runs: int, done: int = 0, *, guessed: bool = False) -> Iterator[Runner]:
        """`guessed` is for a search, which may take fewer or more than `runs`."""
        check_size(runs)
        how, work = self.how, self.study.work_a_replicate * (runs - done)
        with (
            open_pool(how.workers, how.scheduler, work, self.study.compile) as pool,
            progress_bar("Runs", runs, how.progress, done) as advance,
        ):
            free = guessed and how.workers is None and how.scheduler is None
            yield Runner(pool, advance, once_worth_it(pool, work) if free else None)

    def saving(self, kind: str, files: Iterable[str]) -> AbstractContextManager[Keep]:
        return saving(kind, self.how.out, self.how.overwrite, files)

    def stored(
        self, manifest: Mapping[str, Any], files: Sequence[str]
    ) -> AbstractContextManager[Store]:
        """Hold a folder that keeps runs as they finish, and seal it if the block ends well."""
        out, manifest = self.how.out, {**manifest, "layers": layers_of(self.study)}
        manifest = manifest if out is None else with_call(manifest)
        return open_store(out, manifest, self.how.overwrite, files)


def question(
    without: Collection[str] = (),
) -> Callable[[Callable[..., Findings]], Callable[..., Findings]]:
    """Offer the fields of `How` as a function's own arguments. It gets them as `how`."""

    def decorate(function: Callable[..., Findings]) -> Callable[..., Findings]:
        offered = spliced("how", How, without)(function)
        shared = str(How.__doc__).partition("Args:\n")[2].splitlines()
        lines = [f"{line}\n" for line in shared if line.strip().split(":")[0] not in ("", *without)]
        own, _, rest = str(function.__doc__).partition("Args:\n")
        offered.__doc__ = f"{own}Args:\n{''.join(lines)}{rest}"
        return recorded(offered)

    return decorate


def about(study: Study, *cases: Study) -> dict[str, Any]:
    """The keys that start every study's summary. Give `cases` if they may differ in species."""
    species = labels.species_id(*(each.settings for each in cases or [study]))
    counts = {"seed": study.seed, "replicates": study.replicates}
    return {"river": study.river.name, "species": species, **counts, **columns_of(study.settings)}


def title(study: Study, what: str, *cases: Study) -> str:
    return labels.titled(f"{study.river.name}: {what}", *(c.settings for c in cases or [study]))
