"""How a release's results are written down, and how today's are set against them."""

import functools
import hashlib
import json
import platform
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from llvmlite import binding

HERE = Path(__file__).parent
RELEASES = sorted(path.name for path in HERE.glob("[0-9]*") if path.is_dir())
TOLERANCE = 1e-9


@functools.cache
def pinned(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text(encoding="utf-8"))


def each(name):
    """(release, key) for every entry of this file, in every release."""
    return [(release, key) for release in RELEASES for key in pinned(release, name)]


@functools.cache
def this_platform():
    """All that decides the last bit, our own code apart.

    numba compiles for the processor at hand, numpy and BLAS choose their routines by it, and
    `exp` and `log` come from the C library.
    """
    libraries = ("llvmlite", "numba", "numpy", "pandas", "scipy")
    return ", ".join(
        [
            *(f"{name} {version(name)}" for name in libraries),
            " ".join([platform.system(), *platform.libc_ver()]).strip(),
            f"{platform.machine()} {binding.get_host_cpu_name()}",
        ]
    )


def digest(table, columns):
    """A hash of every bit of these columns. Whether a number is an int or a float is left out."""
    sha = hashlib.sha256()
    for name in columns:
        if pd.api.types.is_numeric_dtype(table[name]):
            values = table[name].to_numpy("<f8", na_value=np.nan)
            sha.update(np.where(np.isnan(values), np.nan, values).tobytes())
        else:
            sha.update(_texts(table[name]))
    return sha.hexdigest()[:16]


def sketch(table, columns):
    """The number of rows, then a figure for each column that rounding errors barely move.

    Each row has a weight of its own, so that fish cannot move between rows unseen.
    """
    weights = 1 + np.arange(len(table)) * 0.6180339887498949 % 1
    figures = [len(table)]
    for name in columns:
        if pd.api.types.is_numeric_dtype(table[name]):
            values = np.nan_to_num(table[name].to_numpy(float, na_value=np.nan), nan=-1)
            figures.append(float(f"{(values * weights).sum():.12g}"))
        else:
            figures.append(hashlib.sha256(_texts(table[name])).hexdigest()[:8])
    return figures


def _texts(column):
    return "\n".join("" if pd.isna(value) else str(value) for value in column).encode()


def close(then, now):
    if isinstance(then, str | bool) or isinstance(now, str | bool) or None in (then, now):
        return then == now
    return abs(then - now) <= TOLERANCE * max(1, abs(then))
