"""In which order to add days to a shutdown, so that the fewest do the most.

The shutdown is at most two spans of dates: one for adults, and one for juveniles. Each grows from
its best day, towards whichever side saves more fish.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.ndimage import convolve1d

from shad_abm.environment.temperature import DAYS
from shad_abm.experiment.goal import Goal
from shad_abm.experiment.replicates import Point, Study
from shad_abm.experiment.runs import Row, Runner
from shad_abm.experiment.survival_goal import STAGES_OF
from shad_abm.experiment.trials import Trials
from shad_abm.scenario.layers import weather_of
from shad_abm.simulation.history import ratio
from shad_abm.simulation.year import World

PILOT_REPLICATES = 20
_SMOOTHING = (1, 2, 3, 2, 1)  # Lest one poor day stop a span from growing past it.
Days = tuple[int, ...]  # counted from 0 on 1 January


def order_of_days(
    study: Study, runner: Runner, goal: Goal, barriers: list[int], point_of: Callable[[Days], Point]
) -> Days:
    """All the days of the year, the best first. `point_of` shuts the turbines on some of them."""
    # Another seed, lest the dates be fitted to the very years that then judge them.
    pilot = replace(study, seed=(study.seed + 1) % 2**64, replicates=PILOT_REPLICATES)
    ends = runner.paired(
        pilot, partial(_deaths, barriers), [point_of(()), point_of((*range(DAYS),))]
    )
    running, stopped = (
        ratio(np.sum(rows["deaths"].tolist(), 0), np.sum(rows["arrived"].tolist(), 0)[:, None])
        for rows in ends
    )
    days_before = weather_of(study.river, study.settings).days_before
    gains = np.roll(running - stopped, days_before, axis=1)  # to survival, by stage and day
    if goal.quantity in STAGES_OF:
        stages = list(STAGES_OF[goal.quantity])
        return _merged(gains[stages], 1 - running.sum(axis=1)[stages], None)

    # What each stage's survival is worth to the goal, from a shutdown on that stage's own days.
    own = [np.flatnonzero(gain > np.maximum(other, 0)) for gain, other in (gains, gains[::-1])]
    trials = Trials[Days](runner, pilot, replace(goal, threshold=None), point_of)
    none, *each = trials.estimates([(), *(tuple(d.tolist()) for d in own)], PILOT_REPLICATES)
    saved = [gain[days].sum() for gain, days in zip(gains, own, strict=True)]
    worth = ratio([max(found.value - none.value, 0) for found in each], saved)
    return _merged(gains, np.zeros(len(gains)), worth)


def _deaths(barriers: list[int], world: World, study: Study) -> Row:
    assert world.works is not None
    sites = np.isin(world.log.sites["barrier"][0], barriers)
    return {
        "deaths": world.works.deaths_by_day[:, sites].sum(axis=1),
        "arrived": world.log.passed["arrived"][:, :, sites].sum(axis=(0, 2)),
    }


def _growing(gain: np.ndarray) -> Iterator[int]:
    """The days of one span, as it grows."""
    first = last = int(gain.argmax())
    yield first
    for _ in range(DAYS - 1):
        if gain[(first - 1) % DAYS] > gain[(last + 1) % DAYS]:
            yield (first := (first - 1) % DAYS)
        else:
            yield (last := (last + 1) % DAYS)


def _merged(gains: np.ndarray, survival: np.ndarray, worth: np.ndarray | None) -> Days:
    """Each day goes to the stage whose next day is worth more, or else whose survival is lower."""
    smooth = convolve1d(gains, _SMOOTHING, axis=1, mode="wrap").round(12)
    spans = [list(_growing(gain)) for gain in smooth]
    order: list[int] = []
    while len(order) < DAYS:
        ahead = np.array([gain[span[0]] for gain, span in zip(smooth, spans, strict=True)])
        need = np.where(ahead > 0, 2 - survival, 0) if worth is None else ahead * worth
        order.append(day := spans[int(need.argmax())][0])
        survival = survival + gains[:, day]
        spans = [[other for other in span if other != day] for span in spans]
    return tuple(order)
