"""The life-history parameters. Their defaults describe American shad in the Penobscot."""

from typing import Literal

import numpy as np

from shad_abm.common.errors import InputError
from shad_abm.common.phrases import naming
from shad_abm.lifecycle.adjustments import Adjustments
from shad_abm.parameters.declare import SHARE, Number, Numbers, Uncertain, Whole, declare
from shad_abm.parameters.values import extremes, mean_of, uncertain
from shad_abm.river.habitat import FISH_PER

PAPER = "Stich et al. 2019"
PACKAGE = "shadia, June 2018"
STOCKING_PAPER = "Bailey & Zydlewski 2013"
OURS = "this model"
MOST_AGES = 50
ADULTS_PER_ACRE = FISH_PER["acres"]
# Any longer, and the two days have more likely been swapped.
_LONGEST_WINTER_WINDOW_DAYS = 210
_CORRELATION = (-1.0, 1.0)
_DEGREE_DAYS = (0.0, 10_000.0)
_EGGS = (0.0, 1e8)
_HERRING_MODEL = "anadrofish 2.3.2"
USED_BY_FECUNDITY = {
    "batches": ("batch_eggs_first", "batch_eggs_repeat", "batch_interval_days", "spawning_days"),
    "yearly": ("yearly_eggs", "yearly_eggs_multiples"),
}


def _yearly_share(default: str, description: str) -> Uncertain:
    return declare(
        uncertain(default), f"{description}, drawn each year", bounds=SHARE, source=PAPER
    )


def _each_fish(default: str, description: str, unit: str, bounds: tuple[float, float]) -> Uncertain:
    description += ", drawn for each fish"
    return declare(uncertain(default), description, unit=unit, bounds=bounds, source=PAPER)


def _fitted(default: str, description: str, unit: str, bounds: tuple[float, float]) -> Uncertain:
    description += ", drawn each year"
    return declare(uncertain(default), description, unit=unit, bounds=bounds, source=PACKAGE)


def _correlations(default: tuple[float, ...], description: str) -> Numbers:
    return declare(default, description, bounds=_CORRELATION, source=PACKAGE)


class LifeHistory(Adjustments):
    maturity: Numbers = declare(
        (0, 0, 0, 0.01, 0.33, 0.84, 0.97, 0.99, 1),
        "Chance that an immature fish matures, by age from 1; its length sets the oldest age",
        bounds=SHARE,
        source=PACKAGE,
    )
    start_repeat_share: Numbers = declare(
        (0, 0, 0, 0.004, 0.094, 0.376, 0.722, 1, 1),
        "Share of year 1's spawners that have spawned before, by age from 1",
        bounds=SHARE,
        source=PACKAGE,
    )
    start_age_1: Uncertain = declare(
        uncertain("poisson(10000)"),
        "Fish of age 1 in year 1; older ages follow from one draw of marine_survival",
        unit="fish",
        bounds=(0, 1e12),
        source=PAPER,
    )

    female_share: Uncertain = _yearly_share("beta(100, 100)", "Share of spawners that are female")
    marine_survival: Uncertain = _yearly_share("beta(12, 8)", "Survival of a year at sea")
    marine_mortality_by_age: Numbers = declare(
        (),
        "Instantaneous mortality at sea in the year that ends at each age from 1, as a multiple "
        "of that which marine_survival gives. If empty, all ages fare alike",
        label="mortality at sea by age",
        bounds=(0, 100),
        source=OURS,
    )
    prespawn_survival: Uncertain = _yearly_share("beta(1000, 50)", "Survival to spawn, per sex")
    postspawn_survival: Uncertain = _yearly_share("beta(200, 50)", "Survival of spawning, per sex")
    egg_survival: Uncertain = _yearly_share(
        "uniform(0.00056, 0.00083)", "Survival from egg to out-migrant"
    )
    hatch_share: Number = declare(
        0.1,
        "Share of wild eggs that become larvae. It acts only on stocking: a larva survives to "
        "out-migrant at egg_survival / hatch_share",
        bounds=(1e-6, 1),
        source=f"{STOCKING_PAPER}, who assume it",
    )

    arrival_first_day: Whole = declare(
        61, "First day on which fish arrive", unit="day of year", bounds=(1, 365), source=PACKAGE
    )
    arrival_last_day: Whole = declare(
        200, "Day on which all the rest arrive", unit="day of year", bounds=(1, 365), source=PACKAGE
    )
    arrival_exponent: Number = declare(
        15,
        "A fish arrives on a day with chance logistic(intercept + slope * °C) to this power",
        bounds=(0, 1000),
        source=PACKAGE,
    )
    arrival_intercept_female: Uncertain = _fitted(
        "normal(-5.675, 0.114)", "Arrival intercept", "", (-1000, 1000)
    )
    arrival_slope_female: Uncertain = _fitted(
        "normal(0.4465, 0.0084)", "Arrival slope", "per °C", (-100, 100)
    )
    arrival_correlation_female: Numbers = _correlations((-0.966,), "Intercept with slope")
    arrival_intercept_male: Uncertain = _fitted(
        "normal(-4.232, 0.091)", "Arrival intercept", "", (-1000, 1000)
    )
    arrival_slope_male: Uncertain = _fitted(
        "normal(0.3878, 0.0071)", "Arrival slope", "per °C", (-100, 100)
    )
    arrival_correlation_male: Numbers = _correlations((-0.952,), "Intercept with slope")

    growth_max_mm_female: Uncertain = _fitted(
        "normal(515.4, 5.4)", "von Bertalanffy L∞", "mm", (10, 5000)
    )
    growth_rate_female: Uncertain = _fitted(
        "normal(0.4147, 0.019)", "von Bertalanffy k", "per year", (0, 10)
    )
    growth_t0_female: Uncertain = _fitted(
        "normal(-0.512, 0.064)", "von Bertalanffy t0", "years", (-10, 1)
    )
    growth_correlation_female: Numbers = _correlations(
        (-0.955, -0.812, 0.928), "L∞ with k, L∞ with t0, k with t0"
    )
    growth_max_mm_male: Uncertain = _fitted(
        "normal(459.5, 5)", "von Bertalanffy L∞", "mm", (10, 5000)
    )
    growth_rate_male: Uncertain = _fitted(
        "normal(0.4642, 0.0229)", "von Bertalanffy k", "per year", (0, 10)
    )
    growth_t0_male: Uncertain = _fitted(
        "normal(-0.426, 0.063)", "von Bertalanffy t0", "years", (-10, 1)
    )
    growth_correlation_male: Numbers = _correlations(
        (-0.949, -0.809, 0.932), "L∞ with k, L∞ with t0, k with t0"
    )
    mass_female: Numbers = declare(
        (1.7929e-4, 2.591912), "a and b of mass in g = a * mm^b", bounds=(0, 10), source=PAPER
    )
    mass_male: Numbers = declare(
        (9.51e-5, 2.678209), "a and b of mass in g = a * mm^b", bounds=(0, 10), source=PAPER
    )
    total_length: Numbers = declare(
        (1, 0),
        "Slope and intercept of total length on fork length in mm, if growth, mass and "
        "yearly_eggs are in total length",
        label="total length on fork length",
        bounds=(-100, 100),
        source=OURS,
    )

    speed_bl_s: Uncertain = _each_fish(
        "uniform(0.7, 1.7)", "Ground speed", "body lengths a second", (0, 100)
    )
    tortuosity: Uncertain = _each_fish(
        "uniform(0.2, 1)", "Share of swimming that gains ground", "", SHARE
    )
    season_tail_share: Number = declare(
        0.1,
        "Share of the run that arrives before motivation starts to fall, and after the arrivals "
        "that set its end",
        bounds=(0.001, 0.5),
        source=f"{OURS}; calibrated",
    )

    spawn_start_degree_days: Uncertain = _each_fish(
        "normal(150, 15)", "Warmth from arrival until spawning starts", "°C days", _DEGREE_DAYS
    )
    spawn_end_degree_days: Uncertain = _each_fish(
        "normal(500, 15)", "Warmth from arrival until spawning ends", "°C days", _DEGREE_DAYS
    )
    spawning_days: Literal["window", "residence"] = declare(
        "window",
        "Days on which a female lays: from the start of spawning, or from her arrival",
        source=f"{PACKAGE}; calibrated",
    )
    fecundity: Literal["batches", "yearly"] = declare(
        "batches",
        "A female lays batches for as long as she spawns, or one number of eggs a year",
        source=f"{PAPER}; yearly: {_HERRING_MODEL}",
    )
    yearly_eggs: Numbers = declare(
        (),
        "With yearly fecundity, a and b of eggs = a * mm^b",
        bounds=_EGGS,
        source=_HERRING_MODEL,
    )
    yearly_eggs_multiples: Numbers = declare(
        (1,),
        "Equally likely multiples of yearly_eggs, of which each female draws one",
        bounds=(0, 100),
        source=_HERRING_MODEL,
    )
    batch_eggs_first: Uncertain = _each_fish(
        "negative_binomial(20000, 10)", "Batch of a first-time spawner", "eggs", _EGGS
    )
    batch_eggs_repeat: Uncertain = _each_fish(
        "negative_binomial(30000, 10)", "Batch of a repeat spawner", "eggs", _EGGS
    )
    batch_interval_days: Uncertain = _each_fish(
        "normal(2.49, 0.27)", "Time between batches", "days", (0.1, 365)
    )
    adults_per_acre: Number = declare(
        ADULTS_PER_ACRE,
        "Adults that an acre of habitat can produce. It scales every unit's production potential, "
        "unless the river file gives this species a habitat of its own in fish",
        unit="fish",
        bounds=(0, 1e6),
        source="shadia 2.1.0",
    )
    capacity_eggs_per_female: Number = declare(
        24_170,
        "A unit keeps at most this many eggs for each female of its production potential",
        unit="eggs",
        bounds=(0, 1e12),
        source=PACKAGE,
    )
    capacity: Literal["unit", "spill"] = declare(
        "unit",
        "Eggs over a unit's cap are lost, or fill spare capacity in the units below",
        source=f"{PAPER}; spill: {OURS}",
    )
    recruitment: Literal["cap", "beverton_holt"] = declare(
        "cap",
        "A unit keeps every egg until it is full, or a share that falls smoothly as it fills",
        label="form of recruitment",
        source=f"cap: {PAPER}; beverton_holt: {OURS}",
    )

    def check_life_history(self) -> None:
        """Refuse values that are each in range but do not fit together."""
        ages = len(self.maturity)
        if not 1 <= ages <= MOST_AGES:
            raise InputError(f"maturity: give from 1 to {MOST_AGES} values, one for each age.")
        lengths = {"start_repeat_share": ages, "total_length": 2}
        lengths |= {"marine_mortality_by_age": ages} if self.marine_mortality_by_age else {}
        lengths |= {"yearly_eggs": 2} if self.fecundity == "yearly" else {}
        for sex in ("female", "male"):
            lengths |= {f"mass_{sex}": 2, f"arrival_correlation_{sex}": 1}
            lengths |= {f"growth_correlation_{sex}": 3}
        for name, length in lengths.items():
            if len(getattr(self, name)) != length:
                description = LifeHistory.model_fields[name].description
                raise InputError(f"{name}: give {length} value(s). {description}.")
        self._check_sizes()
        for name in ("growth_correlation_female", "growth_correlation_male"):
            a, b, c = getattr(self, name)
            if 1 + 2 * a * b * c - a * a - b * b - c * c < -1e-12:
                raise InputError(f"{name}: these three cannot hold together. Weaken one.")
        first, last = self.arrival_first_day, self.arrival_last_day
        if last < first and last + 365 - first > _LONGEST_WINTER_WINDOW_DAYS:
            raise InputError(
                naming(
                    "{arrival_last_day} ({}) is before {arrival_first_day} ({}). A window may "
                    "span New Year, but then lasts at most {} days.",
                    last,
                    first,
                    _LONGEST_WINTER_WINDOW_DAYS,
                ),
                remedy="Move one of them.",
            )
        start = mean_of(self.spawn_start_degree_days)
        if mean_of(self.spawn_end_degree_days) <= start:
            raise InputError(
                "spawning would end before it starts.",
                remedy=naming(
                    "Raise {spawn_end_degree_days} above {spawn_start_degree_days} ({}).",
                    f"{start:g}",
                ),
            )

    def _check_sizes(self) -> None:
        if not 1 <= self.total_length[0] <= 2:
            raise InputError(
                naming("{total_length}: the slope must lie from 1 to 2, as in [1.13, 0.3].")
            )
        if self.fecundity == "yearly":
            if not 1 <= len(self.yearly_eggs_multiples) <= 100:
                raise InputError(
                    naming("{yearly_eggs_multiples}: give from 1 to 100 values, such as [1].")
                )
            a, b = self.yearly_eggs
            if b > 10 or a * extremes(self.growth_max_mm_female)[1] ** b > _EGGS[1]:
                raise InputError(
                    naming(
                        "{yearly_eggs}: the largest female would lay over {} eggs.",
                        f"{_EGGS[1]:,.0f}",
                    ),
                    remedy="Give a, then b, for a length in mm.",
                )

    def survival_by_age(self, marine_survival: np.ndarray) -> np.ndarray:
        """With a last axis more: survival of the year that ends at each age from 1."""
        survival = np.asarray(marine_survival, float)[..., None]
        if self.marine_mortality_by_age:
            return survival ** np.array(self.marine_mortality_by_age)
        return np.repeat(survival, len(self.maturity), axis=-1)

    def total_length_mm(self, fork_length_mm: np.ndarray) -> np.ndarray:
        """The length in which growth, mass and yearly_eggs are given."""
        slope, intercept = self.total_length
        return np.maximum(slope * fork_length_mm + intercept, 0)

    def mass_g(self, length_mm: np.ndarray, female: np.ndarray) -> np.ndarray:
        """From fork length."""
        (a_f, b_f), (a_m, b_m) = self.mass_female, self.mass_male
        total_mm = self.total_length_mm(length_mm)
        return np.where(female, a_f * total_mm**b_f, a_m * total_mm**b_m)
