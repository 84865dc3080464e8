"""Discounting and the half-cycle correction."""

from functools import lru_cache

import numpy as np

from .arrays import Floats


@lru_cache(maxsize=64)
def cycle_weights(cycles: int, per_year: int, discount_rate: float = 0.0) -> Floats:
    """Weight of the state held at each of the times 0..cycles, in cycles. Read-only.

    The first and last count half (the trapezoid form of the half-cycle correction).
    `discount_rate` is per year.
    """
    weights = (1 + discount_rate) ** (-np.arange(cycles + 1) / per_year)
    weights[[0, -1]] /= 2
    weights.flags.writeable = False
    return weights
