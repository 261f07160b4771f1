"""What was observed, as arrays with a row for each calendar year from the first to the last."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shad_abm.common.errors import InputError
from shad_abm.fitting.tagging import Tagging

MOST_YEARS = 150
# Fish that are sampled together are not independent, so a year's sample counts as at most this.
MOST_AGED_FISH = 100


@dataclass(frozen=True)
class Evidence:
    """NaN, or for ages a row of zeros, marks a year with no observation."""

    first_year: int
    barriers: dict[str, tuple[str, ...]]  # by dam, from the mouth up: what its count adds up
    counts: np.ndarray  # year, dam
    mean_day: np.ndarray  # year, dam: the mean day of the year on which fish passed
    aged_fish: np.ndarray  # year, age from 1
    run: np.ndarray  # year: an estimate of the fish at the mouth
    run_sd: np.ndarray  # year: of its logarithm
    tagging: Tagging = field(default_factory=Tagging)

    @property
    def dams(self) -> tuple[str, ...]:
        return tuple(self.barriers)

    @property
    def years(self) -> np.ndarray:
        return self.first_year + np.arange(len(self.counts))

    @property
    def has_ages(self) -> bool:
        return bool(self.aged_fish.any())

    @property
    def has_dates(self) -> bool:
        return bool(np.isfinite(self.mean_day).any())

    @property
    def has_numbers(self) -> bool:
        """Whether anything tells how many fish there were."""
        return bool(self.dams) or bool(np.isfinite(self.run).any())

    def until(self, year: int) -> "Evidence":
        """What was known at the end of that year."""
        known = slice(year - self.first_year + 1)
        yearly = ("counts", "mean_day", "aged_fish", "run", "run_sd")
        so_far = {name: getattr(self, name)[known] for name in yearly}
        return replace(self, tagging=self.tagging.until(year), **so_far)


def evidence_of(
    counts: pd.DataFrame,
    ages: pd.DataFrame,
    runs: pd.DataFrame,
    barriers: dict[str, tuple[str, ...]],
    oldest: int,
) -> Evidence:
    """Lay tables of observations out by year.

    Args:
        counts: dam, year, count and mean_day.
        ages: year, age and fish. Fish past the `oldest` age count as of that age.
        runs: year, fish and sd.
    """
    years = [int(year) for table in (counts, ages, runs) for year in table["year"]]
    first, span = min(years), max(years) - min(years) + 1
    if span > MOST_YEARS:
        raise InputError(
            f"the observations run from {first} to {max(years)}, and a fit takes at most "
            f"{MOST_YEARS} years. Leave some out."
        )
    counted = [dam for dam in barriers if dam in set(counts["dam"])]
    fish, days = np.full((2, span, len(counted)), np.nan)
    for dam, year, count, day in counts[["dam", "year", "count", "mean_day"]].to_numpy():
        place = int(year) - first, counted.index(dam)
        fish[place], days[place] = max(count, 0), day
    aged, (run, run_sd) = np.zeros((span, oldest)), np.full((2, span), np.nan)
    for year, age, number in ages[["year", "age", "fish"]].to_numpy(float):
        aged[int(year) - first, min(max(int(age), 1), oldest) - 1] += number
    for year, estimate, sd in runs[["year", "fish", "sd"]].to_numpy(float):
        run[int(year) - first], run_sd[int(year) - first] = estimate, sd
    return Evidence(first, {dam: barriers[dam] for dam in counted}, fish, days, aged, run, run_sd)
