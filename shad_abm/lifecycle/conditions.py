"""What is drawn once a year and shared by all of that year's fish."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from shad_abm.lifecycle.life_history import LifeHistory
from shad_abm.lifecycle.recruitment import recruitment_factors
from shad_abm.lifecycle.sea import Sea
from shad_abm.parameters.luck import draw_yearly
from shad_abm.parameters.values import N_QUANTILES, STANDARD_NORMAL, quantiles

# Tables by sex have the males first, so that `female` indexes them.
SEXES = ("male", "female")


class Conditions(NamedTuple):
    """Arrays with a row a year."""

    female_share: np.ndarray
    marine_survival: np.ndarray
    egg_survival: np.ndarray
    prespawn_survival: np.ndarray  # year, sex
    postspawn_survival: np.ndarray  # year, sex
    arrival: np.ndarray  # year, sex, (intercept, slope)
    growth: np.ndarray  # year, sex, (max_mm, rate, t0)
    length_mm: np.ndarray  # year, sex, age from 1: fork length
    survival_by_age: np.ndarray  # year, age from 1: of the year at sea that ends at that age
    eggs_by_age: np.ndarray  # year, age from 1; it has no ages if females lay batches


def draw_conditions(
    life: LifeHistory, key: int, years: int, recruitment_score: float | None = None
) -> Conditions:
    def yearly(name: str, place: int = 0) -> np.ndarray:
        return draw_yearly(getattr(life, name), key, name, years, place)

    def by_sex(name: str) -> np.ndarray:
        return np.stack([yearly(name, sex) for sex in range(len(SEXES))], axis=1)

    def fitted(group: str, terms: tuple[str, ...]) -> np.ndarray:
        """A regression's coefficients by year and sex, tied together by a Gaussian copula."""
        values = np.empty((years, len(SEXES), len(terms)))
        for s, sex in enumerate(SEXES):
            names = [f"{group}_{term}_{sex}" for term in terms]
            shocks = np.array([draw_yearly(STANDARD_NORMAL, key, name, years) for name in names])
            mixing = _square_root(getattr(life, f"{group}_correlation_{sex}"), len(terms))
            levels = ndtr((mixing[:, :, None] * shocks).sum(axis=1))
            ranks = np.minimum((levels * N_QUANTILES).astype(int), N_QUANTILES - 1)
            for term, name in enumerate(names):
                values[:, s, term] = quantiles(getattr(life, name))[ranks[term]]
        return values

    growth, marine_survival = fitted("growth", ("max_mm", "rate", "t0")), yearly("marine_survival")
    if isinstance(life, Sea) and life.sea_temperature != "off":
        warmth = life.draw_sea_warmth(key, years)
        growth[:, :, :2] *= np.exp(fitted("sea_effect", ("max_mm", "rate")) * warmth[:, None, None])
        marine_survival = marine_survival ** np.exp(yearly("sea_effect_mortality") * warmth)
    max_mm, rate, t0 = np.split(growth, 3, axis=2)
    ages = np.arange(1, len(life.maturity) + 1)
    length_mm = max_mm * (1 - np.exp(-rate * (ages - t0)))
    slope, intercept = life.total_length
    arrival = fitted("arrival", ("intercept", "slope"))
    arrival[:, :, 0] -= life.arrival_shift_c * arrival[:, :, 1]
    recruitment = recruitment_factors(life, key, years, recruitment_score)
    return Conditions(
        female_share=yearly("female_share"),
        marine_survival=marine_survival,
        egg_survival=np.minimum(yearly("egg_survival") * recruitment, 1.0),
        prespawn_survival=by_sex("prespawn_survival"),
        postspawn_survival=by_sex("postspawn_survival"),
        arrival=arrival,
        growth=growth,
        length_mm=np.maximum((length_mm - intercept) / slope, 0),
        survival_by_age=life.survival_by_age(marine_survival),
        eggs_by_age=_yearly_eggs(life, length_mm[:, SEXES.index("female")]),
    )


def _yearly_eggs(life: LifeHistory, length_mm: np.ndarray) -> np.ndarray:
    if life.fecundity == "batches":
        return np.empty((len(length_mm), 0))
    a, b = life.yearly_eggs
    return a * length_mm**b


@lru_cache(maxsize=64)
def _square_root(correlations: tuple[float, ...], size: int) -> np.ndarray:
    """The symmetric root of a correlation matrix; unlike Cholesky's, it exists at ±1 too."""
    matrix = np.eye(size)
    matrix[np.triu_indices(size, 1)] = correlations
    values, vectors = np.linalg.eigh(matrix, UPLO="U")
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
