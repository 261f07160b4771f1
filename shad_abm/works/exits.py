"""When juveniles go down to the sea."""

import numpy as np

from shad_abm.environment.temperature import DAYS
from shad_abm.works.dates import NONE, on_days
from shad_abm.works.parameters import WorksOptions


def juveniles_by_day(
    options: WorksOptions, temperature_c: np.ndarray, days_before: int
) -> np.ndarray:
    """The share that leaves, by year and day. Any that the cold has not moved go on the last."""
    shares = np.zeros(temperature_c.shape)
    if options.juvenile_exit_dates != NONE:
        chosen = on_days(options.juvenile_exit_dates, days_before)
        shares[:, chosen] = 1 / chosen.sum()
        return shares
    first = int(on_days(options.juvenile_exit_from, days_before).argmax())
    lowest_c = np.minimum.accumulate(temperature_c[:, first : DAYS - 1], axis=1)
    start_c, end_c = options.juvenile_exit_start_c, options.juvenile_exit_end_c
    gone = np.clip((start_c - lowest_c) / (start_c - end_c), 0, 1)
    shares[:, first:] = np.diff(gone, axis=1, prepend=0, append=1)
    return shares
