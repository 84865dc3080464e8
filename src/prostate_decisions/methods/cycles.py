"""Discounting and the half-cycle correction."""

from functools import lru_cache

import numpy as np

from ..errors import InputError
from .arrays import Floats


def risk_in(free: Floats, cycle: int) -> float:
    """The probability of an event in a cycle, counted from 0, given the curve of those still free of it."""
    if not isinstance(cycle, int | np.integer) or not 0 <= cycle < len(free) - 1:
        raise InputError(f"cycle is {cycle!r}, but must be a whole number from 0 to {len(free) - 2}")
    return float(1 - free[cycle + 1] / free[cycle]) if free[cycle] > 0 else 1.0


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
