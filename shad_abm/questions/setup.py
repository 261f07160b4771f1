"""What every question does first, and the words that they share."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from shad_abm.agents import Spawner
from shad_abm.common.plain import counted, setting
from shad_abm.common.progress import progress_bar
from shad_abm.experiment.goal import Estimate, Goal
from shad_abm.experiment.pool import count_workers, open_pool
from shad_abm.experiment.replicates import Study
from shad_abm.experiment.runs import Runner, check_size
from shad_abm.findings.notes import notes
from shad_abm.model import check_spawner_class
from shad_abm.parameters.declare import ALL, whole_in
from shad_abm.parameters.luck import as_seed
from shad_abm.river.river import River
from shad_abm.scenario.layers import replaced_in, river_defaults
from shad_abm.scenario.request import MOST_REPLICATES, Request
from shad_abm.scenario.settings import BY_DAM, Settings
from shad_abm.simulation.history import LAST_YEARS

Out = str | os.PathLike[str] | None
_PERFECT, _VARIED = Settings(), object()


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


def changed(river: River, settings: Settings, varied: Collection[str] = ()) -> str:
    """The settings that a reader would not assume, in words, less the labels in `varied`."""
    usual, values = river_defaults(river), fixed_values(settings, varied)
    del values["changes"]
    return "; ".join(
        f"{name} = {setting(value)}"
        for name, value in values.items()
        # The rates at dams are told even where the river file gave them.
        if getattr(settings, name) != getattr(_PERFECT if name in BY_DAM else usual, name)
    )


def fixed_values(settings: Settings, varied: Collection[str] = ()) -> dict[str, Any]:
    values = settings.model_dump(mode="json")
    values["temperature"] = settings.temperature and settings.temperature.name
    for label in varied:
        name, _, place = label.partition(".")
        if isinstance(values.get(name), dict):
            values[name].pop(place or ALL, None)
        if not isinstance(values.get(name), dict) or not values[name]:
            values[name] = _VARIED
    return {name: v for name, v in values.items() if v is not _VARIED or name == "changes"}


def cautions(study: Study, *tried: Settings) -> list[str]:
    """What `run` would note of these settings."""
    found = dict.fromkeys(n for each in tried or [study.settings] for n in notes(study.river, each))
    validation = study.river.file.validation
    return list(filter(None, [*(note for note in found if note != validation), validation]))


def method_notes(
    request: Request, study: Study, varied: Collection[str], *tried: Settings
) -> list[str]:
    """What was held fixed or overridden, and the cautions for the settings `tried`."""
    settings = tried[0] if tried else study.settings
    fixed = changed(study.river, settings, varied)
    held = f"Held fixed: {fixed}. All else is" if fixed else "All that is not varied is"
    found = [f"{held} at the river's defaults. Seed {study.seed}."]
    for name in BY_DAM:
        lost = set(getattr(request.earlier, name)) - set(getattr(settings, name))
        if dams := [
            b.name for b in study.river.barriers.values() if b.id in lost - set(settings.remove)
        ]:
            found.append(
                f"The catchment's {name} replaces what the river or the scenario gave "
                f"{', '.join(dams)}. To keep a dam's value, give it as an option."
            )
    for label in varied:
        if year := replaced_in(settings, label):
            found.append(f"{label} is varied only until year {year}, when a change replaces it.")
    return [*found, *cautions(study, *tried)]


def paired_note(study: Study) -> str:
    return (
        f"Every case was run on the same {counted(study.replicates, 'replicate')}, so they share "
        "their luck. Intervals are 95% confidence intervals for the simulation's own noise. They "
        "leave out error in the model and its parameters."
    )


def signed(goal: Goal, value: float) -> str:
    if goal.is_share:
        return f"{100 * value:+.1f} points"
    if abs(value) < 10:
        return f"{round(value, 2):+.2g}" if round(value, 2) else "0"
    return f"{'+' if value > 0 else '-'}{goal.amount(abs(value))}"


def with_interval(goal: Goal, found: Estimate) -> str:
    ends = (max(found.low, -1), min(found.high, 1)) if goal.is_share else (found.low, found.high)
    low, high = (signed(goal, end).removesuffix(" points") for end in ends)
    return f"{signed(goal, found.value)} ({low} to {high})"
