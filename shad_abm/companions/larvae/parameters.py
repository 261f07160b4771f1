"""The companion's parameters: the shared larval constants, and the season and the reach."""

from typing import Self

import numpy as np
from pydantic import model_validator

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import naming
from shad_abm.environment.temperature import DAYS
from shad_abm.lifecycle.larval.constants import ASSUMED, PAPER, LarvalConstants
from shad_abm.parameters.declare import Number, Numbers, Whole, declare
from shad_abm.river.schema import MOST_REACHES

_KM = (0, MOST_REACHES)
_SHORTEST_SEASON_DAYS = 30
# Any longer, and the two days have more likely been swapped.
_LONGEST_WINTER_SEASON_DAYS = 210


class Parameters(LarvalConstants):
    cross_section_m2: Numbers = declare(
        (800.0,),
        "Assumed: the channel's cross-section; several values are spread evenly from bottom to top",
        unit="m²",
        bounds=(1, 1e6),
        source=ASSUMED,
    )
    swimming_mm: Number = declare(
        17.0, "Length at which a larva stops drifting", unit="mm", bounds=(1, 100), source=PAPER
    )
    first_day: Whole = declare(
        91, "First day of spawning", unit="day of year", bounds=(1, DAYS), source=PAPER
    )
    last_day: Whole = declare(
        243,
        "Last day of spawning, after which unfinished cohorts score zero",
        unit="day of year",
        bounds=(1, DAYS),
        source=PAPER,
    )
    first_km: Whole | None = declare(
        None, "Bottom of the reach; by default, the lowest dam", unit="km", bounds=_KM, source=PAPER
    )
    last_km: Whole | None = declare(
        None, "Top of the reach; by default, the channel's", unit="km", bounds=_KM, source=PAPER
    )
    warming_c: Number = declare(
        0.0,
        "Added to every temperature",
        unit="°C",
        bounds=(-10, 10),
        source="the user",
        label="warming",
    )
    index_km: Whole = declare(
        15,
        "Length, from the bottom, whose potential is compared with a juvenile index",
        unit="km",
        bounds=(1, MOST_REACHES),
        source=PAPER,
    )

    @model_validator(mode="after")
    def _season_and_channel(self) -> Self:
        if not self.cross_section_m2:
            raise InputError(naming("{cross_section_m2}: give at least one value."))
        length = self.days().size
        if self.last_day < self.first_day and length > _LONGEST_WINTER_SEASON_DAYS:
            raise InputError(
                naming(
                    "{last_day} ({}) is before {first_day} ({}). A season may span New Year, but "
                    "then lasts at most {} days.",
                    self.last_day,
                    self.first_day,
                    _LONGEST_WINTER_SEASON_DAYS,
                )
            )
        if length < _SHORTEST_SEASON_DAYS:
            raise InputError(
                naming(
                    "the season from {first_day} to {last_day} has {} day(s), too few for a larva"
                    " to grow.",
                    length,
                ),
                remedy=naming("Give at least {}.", _SHORTEST_SEASON_DAYS),
            )
        return self

    def days(self) -> np.ndarray:
        """The season's days of the year, which count on past 365 if it spans New Year."""
        return self.first_day + np.arange((self.last_day - self.first_day) % DAYS + 1)
