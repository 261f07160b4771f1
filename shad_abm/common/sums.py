"""Sums for kernels. numba's own `sum` takes ten times as long to compile."""

import numpy as np

from shad_abm.common.compiling import bare_kernel


@bare_kernel
def total(values: np.ndarray) -> float:
    """Of a row of numbers, added from first to last."""
    result = 0.0
    for value in values:
        result += value
    return result
