"""How a fit explains its counts: how full the habitat is, and how far the run gets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shad_abm.fitting.checks import Reared, at_counts
from shad_abm.fitting.draws import Draws
from shad_abm.river.river import River
from shad_abm.simulation.history import ratio

RECENT_YEARS = 5


class Account(NamedTuple):
    """Of the last fitted years, with a row for each draw that was run again with agents."""

    full: np.ndarray  # the eggs reared, as a share of the room in the habitat that is in use
    crowded_out: np.ndarray  # the share of eggs that found no room
    reaching: np.ndarray  # and by count: the share of the run that came to the dam
    passing: np.ndarray  # and by count: the share of the run that passed it
    units_full: np.ndarray  # and by unit


def account_of(river: River, draws: Draws, reared: Sequence[Reared]) -> Account:
    recent, evidence, rows = slice(-RECENT_YEARS, None), draws.problem.evidence, []
    unreached = np.isin(list(river.units), draws.problem.form.settings.unreached_units)
    for log, egg_survival in reared:
        units = log.units[recent]
        run, spawners = log.spawners[recent].sum(), units["spawners"].sum(axis=0)
        stocked = ratio(units["hatchery_juveniles"], egg_survival[recent, None])
        kept, in_use = units["eggs_kept"].sum(), ~unreached | (spawners > 0)
        reared_eggs = (units["eggs_kept"] + stocked).sum(axis=0)
        room = units["egg_capacity"].sum(axis=0)
        rows.append(
            (
                ratio(reared_eggs.sum(), room[in_use].sum()),
                ratio(units["eggs_laid"].sum() - kept, units["eggs_laid"].sum()),
                *(
                    ratio(at_counts(river, evidence, log, name)[:, recent].sum(axis=1), run)
                    for name in ("arrived", "passed")
                ),
                ratio(reared_eggs, room),
            )
        )
    return Account(*(np.clip(column, 0, 1) for column in zip(*rows, strict=True)))
