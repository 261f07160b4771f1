"""What every question does first, and the words that they share."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from shad_abm._declare import whole_in
from shad_abm._luck import as_seed
from shad_abm._plain import counted, setting
from shad_abm._progress import progress_bar
from shad_abm._scenario_file import MOST_REPLICATES, Request
from shad_abm._settings import Settings
from shad_abm.agents import Spawner
from shad_abm.model import check_spawner_class
from shad_abm.river._river import River
from shad_abm.scenario import river_defaults
from shad_abm.studies._goal import Estimate, Goal
from shad_abm.studies._notes import LAST_YEARS, notes
from shad_abm.studies._pool import count_workers, open_pool
from shad_abm.studies._replicates import Study
from shad_abm.studies._runs import Runner, check_size

Out = str | os.PathLike[str] | None


def study_of(
    request: Request,
    replicates: object,
    seed: object,
    spawner_class: type[Spawner],
    fewest: int = 1,
) -> Study:
    check_spawner_class(spawner_class)
    count = whole_in("replicates", replicates, (fewest, MOST_REPLICATES))
    seed = as_seed(request.choose("seed", seed))
    return Study(request.river, request.settings, seed, count, spawner_class)


class Means(NamedTuple):
    """How a study is carried out. None of this bears on its results."""

    workers: int | None
    scheduler: object
    progress: bool

    @contextmanager
    def runner(self, study: Study, runs: int, done: int = 0) -> Iterator[Runner]:
        check_size(runs)
        work = study.work_a_replicate * (runs - done)
        with (
            open_pool(self.workers, self.scheduler, work, study.compile) as pool,
            progress_bar("Runs", runs, self.progress, done) as advance,
        ):
            yield Runner(pool, advance)


def means_of(request: Request, workers: int | None, scheduler: object, progress: bool) -> Means:
    workers = request.choose("workers", workers)
    count_workers(workers, 0)
    return Means(workers, scheduler, progress)


def title(study: Study, what: str) -> str:
    return f"{study.river.name}: {what}"


def about(study: Study) -> dict[str, Any]:
    """The keys that start every study's summary."""
    return {"river": study.river.name, "seed": study.seed, "replicates": study.replicates}


def late_years(years: int, span: int = LAST_YEARS) -> str:
    first = max(1, years - span + 1)
    return f"years {first}-{years}" if first < years else f"year {years}"


def changed(river: River, settings: Settings, but: Iterable[str] = ()) -> str:
    """The settings that are not the river's own, in words."""
    usual, hidden = river_defaults(river), {*but, "changes"}
    names = [name for name, value in settings if value != getattr(usual, name)]
    return in_words(settings, (name for name in names if name not in hidden))


def in_words(settings: Settings, names: Iterable[str]) -> str:
    values = settings.model_dump(mode="json")
    values["temperature"] = settings.temperature and settings.temperature.name
    return "; ".join(f"{name} = {setting(values[name])}" for name in names)


def method_notes(study: Study, varied: Iterable[str], *tried: Settings) -> list[str]:
    """What was held fixed, and the cautions that `run` would give for the settings `tried`."""
    fixed = changed(study.river, study.settings, varied)
    held = f"Held fixed: {fixed}. All else is" if fixed else "All that is not varied is"
    cautions = [note for each in tried or [study.settings] for note in notes(study.river, each)]
    validation = study.river._file.validation
    return [
        f"{held} at the river's defaults. Seed {study.seed}.",
        *(note for note in dict.fromkeys(cautions) if note and note != validation),
        *filter(None, [validation]),
    ]


def paired_note(study: Study) -> str:
    return (
        f"Every case was run on the same {counted(study.replicates, 'replicate')}, so they share "
        "their luck. Intervals are 95% confidence intervals for the simulation's own noise. They "
        "leave out error in the model and its parameters."
    )


def signed(goal: Goal, value: float) -> str:
    if goal.is_share:
        return f"{100 * value:+.1f} points"
    return "0" if abs(value) < 0.5 else f"{'+' if value > 0 else '-'}{goal.amount(abs(value))}"


def with_interval(goal: Goal, found: Estimate) -> str:
    low, high = (signed(goal, end).removesuffix(" points") for end in (found.low, found.high))
    return f"{signed(goal, found.value)} ({low} to {high})"
