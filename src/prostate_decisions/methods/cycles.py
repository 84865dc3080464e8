"""Discounting and the half-cycle correction."""

import numpy as np

from ..errors import InputError
from .arrays import Floats


def risk_in(free: Floats, cycle: int) -> float:
    """The probability of an event in a cycle, counted from 0, given the curve of those still free of it."""
    if not isinstance(cycle, int | np.integer) or not 0 <= cycle < len(free) - 1:
        raise InputError(f"cycle is {cycle!r}, but must be a whole number from 0 to {len(free) - 2}")
    return float(1 - free[cycle + 1] / free[cycle]) if free[cycle] > 0 else 1.0


def cycle_lengths(points: int, cycle: float) -> Floats:
    """The years that each of so many times, a `cycle` apart, stands for.

    The first and last count half: the trapezoid form of the half-cycle correction.
    """
    lengths = np.full(points, cycle)
    lengths[0] = lengths[-1] = cycle / 2
    return lengths


def discount_factors(years: Floats, rate: Floats | float) -> Floats:
    """What a year or a cost so many `years` ahead is worth today, at a `rate` per year."""
    return np.exp(-np.log1p(rate) * years)
