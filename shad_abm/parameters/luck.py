"""Random numbers that are addressed, not consumed.

A draw is a hash of seed, replicate, year, process, fish, day and place. It does not depend on
which other draws were made, so stepping order and workers never matter, and two scenarios with
one seed share their luck. A *key* is an address so far; `branch` extends it by one part.
"""

import numbers
import secrets
import zlib

import numpy as np

from shad_abm.common.compiling import bare_kernel, kernel
from shad_abm.common.errors import InputError
from shad_abm.parameters.values import QUANTILE_BITS, Distribution, quantiles


def process(name: str) -> int:
    """The part of an address that keeps one process's luck apart from all others'."""
    return zlib.crc32(name.encode())


def as_seed(rng: object) -> int:
    """The seed to run with and to record. Without one, a fresh one is drawn."""
    if rng is None:
        return secrets.randbits(31)
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**31))
    if isinstance(rng, numbers.Integral) and not isinstance(rng, bool) and 0 <= int(rng) < 2**64:
        return int(rng)
    raise InputError(f"the seed {rng!r} cannot be used. Give a whole number from 0 to 2**64 - 1.")


def replicate_key(seed: int, replicate: int) -> int:
    state = np.random.SeedSequence(seed, spawn_key=(replicate,)).generate_state(1, np.uint64)
    return int(state[0]) >> 1


@bare_kernel
def branch(key: int, part: int) -> int:
    """Output number `part` of the SplitMix64 generator (Steele, Lea & Flood 2014) seeded `key`."""
    z = np.uint64(np.int64(key)) + np.uint64(part + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    # Keys stay signed, because numba turns a mix of signed and unsigned integers into floats.
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@kernel
def branches(key: int, count: int) -> np.ndarray:
    """The first so many branches of a key."""
    keys = np.empty(count, np.int64)
    for part in range(count):
        keys[part] = branch(key, part)
    return keys


@bare_kernel
def uniform(key: int) -> float:
    """The draw at this address, strictly between 0 and 1."""
    return (float(np.int64(np.uint64(np.int64(key)) >> np.uint64(12))) + 0.5) * 2.0**-52


@bare_kernel
def rank(key: int) -> int:
    """The draw at this address, as a row of a quantile table."""
    top_bits = np.uint64(np.int64(key)) >> np.uint64(64 - QUANTILE_BITS)
    return np.int64(top_bits)  # type: ignore[return-value]


@kernel
def yearly_ranks(key: int, process_id: int, place: int, years: int) -> np.ndarray:
    ranks = np.empty(years, np.int64)
    for year in range(years):
        ranks[year] = rank(branch(branch(branch(key, year), process_id), place))
    return ranks


def draw_yearly(
    value: float | Distribution, key: int, name: str, years: int, place: int = 0
) -> np.ndarray:
    """One value a year for the process called `name`."""
    if not isinstance(value, Distribution):
        return np.full(years, float(value))
    return quantiles(value)[yearly_ranks(key, process(name), place, years)]
