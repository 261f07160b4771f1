"""Warnings for the ways in which `mesa.batch_run` quietly gives less than was asked."""

import inspect
from collections.abc import Iterator
from typing import Any

import mesa

from shad_abm.common.errors import warn

_RECIPE = 'For a seeded batch, give {"scenario": [{"seed": 42}], "replicate": range(10)}.'


def check_batch(steps: int, by_day: bool, seeded: bool) -> None:
    """Warn if `batch_run` is making this model, which needs so many steps, and will misuse it."""
    if batch := _batch_in_progress():
        for fault in (*_lost_years(batch, steps, by_day), *_lost_seeds(batch, seeded)):
            warn(fault, stacklevel=3, lasting=False)


def _batch_in_progress() -> dict[str, Any]:
    """Mesa tells a model nothing of its batch, so this looks at the variables of its callers."""
    found: dict[str, Any] = {}
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            found = dict(frame.f_locals) | found
    return found


def _takes_seeds() -> bool:
    """Mesa 3.5 does, and Mesa 3.3 counts iterations instead."""
    return "rng" in inspect.signature(mesa.batch_run).parameters


def _lost_years(batch: dict[str, Any], steps: int, by_day: bool) -> Iterator[str]:
    most, period = batch.get("max_steps", steps), batch.get("data_collection_period", -1)
    if by_day and most < steps:
        yield (
            f"batch_run stops at max_steps={most}, and these years take {steps} daily steps. "
            f"Give max_steps={steps}."
        )
    elif _takes_seeds() and period > 1 and (min(most, steps) - 1) % period:
        yield (
            f"With data_collection_period={period}, batch_run leaves out the last step, and so "
            "the last year. Give 1 for every step, or -1 for the last alone."
        )


def _lost_seeds(batch: dict[str, Any], seeded: bool) -> Iterator[str]:
    _, iteration, arguments = batch.get("run", (0, 0, {}))
    if not _takes_seeds():
        repeats = seeded
    else:
        unseeded = arguments.get("rng") is None
        repeats = seeded and unseeded
        # Only in a batch of one process are its parameters among the callers' variables.
        if unseeded and "rng" in batch.get("parameters", ()):
            yield f'batch_run ignores "rng" among its parameters. {_RECIPE}'
    if repeats and iteration > 0:
        yield f"Every iteration of this batch has the same seed, and so the same result. {_RECIPE}"
