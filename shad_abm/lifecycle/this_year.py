"""One year's values, which every stage of life reads."""

from typing import NamedTuple

import numpy as np


class Year(NamedTuple):
    """`simulation.year.this_year` fills this in. Tables by sex have the males first."""

    number: int  # from 0
    key: int  # the address of the year's random draws
    run: np.ndarray  # fish at the mouth, by spawning history and age
    spawners: float  # their sum
    fish_per_agent: float
    female_share: float
    length_mm: np.ndarray  # by sex and age
    eggs_by_age: np.ndarray  # a female's for the year; empty if she lays batches
    prespawn_survival: np.ndarray  # by sex
    postspawn_survival: np.ndarray  # by sex
    inriver_harvest: float
    planned_larvae: np.ndarray  # by unit
    eggs_per_larva: float  # what a stocked larva counts as
    potential: np.ndarray  # by unit: the adults that its habitat can produce
    egg_survival: float
    downstream_share: np.ndarray  # by link: the share of the fish at its upper end that takes it
    marine_survival: np.ndarray  # of the year that ends at each age
    commercial_harvest: float
    bycatch: float
    maturity: np.ndarray  # by age
    units: np.ndarray  # UNIT_YEAR records, which the stages fill in
