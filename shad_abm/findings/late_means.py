"""Where the fish of a run's last years spawn, how old they are, and where they are lost."""

import numpy as np
import pandas as pd

from shad_abm.findings.labels import late_years
from shad_abm.river.river import River
from shad_abm.simulation.history import LAST_YEARS, History, tidy
from shad_abm.visualization.figures.projection import Means

_NATURAL = {
    "prespawn": "Before spawning",
    "postspawn": "After spawning",
    "inriver_harvest": "Caught in the river",
    "removed": "Removed",
}
_AT_A_FISHWAY = {
    "upstream_mortality": "going up",
    "delay_mortality": "waiting",
    "fallback_mortality": "falling back",
    "truck_mortality": "in the truck",
}


def means_of(history: History, river: River) -> Means:
    last = int(history.year.max())
    late = history.rows(history.year > last - LAST_YEARS)
    ledger = tidy("ledger", late, river).query("fate != 'back_at_sea'")
    ledger = ledger.groupby(["fate", "place"])["fish"].sum() / late.year.size
    causes = [
        _NATURAL.get(fate)
        or f"{river.barriers[place].name}, {_AT_A_FISHWAY.get(fate, 'going down')}"
        for fate, place in ledger.index
    ]
    ages = pd.DataFrame(late.run.mean(axis=0).T, columns=["First time", "Repeat"])
    return Means(
        pd.Series(late.units["spawners"].mean(axis=0), list(river.units)),
        ages.set_axis(ages.index + 1),
        ledger.groupby(np.array(causes, str)).sum().sort_values(ascending=False),
        late_years({"first_year": late.year.min(), "last_year": last}),
    )
