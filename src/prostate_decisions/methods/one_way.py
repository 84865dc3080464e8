"""How a result moves with one input at a time: where it breaks even, and what rounding can do to it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads scipy.optimize only when it is used, which most commands never do

from .arrays import Floats


def break_even(difference: Callable[[float], float], low: float, high: float) -> float:
    """The value from `low` to `high` at which `difference` is zero; NaN if it has one sign at both ends."""
    if difference(low) * difference(high) >= 0:
        return np.nan
    return float(scipy.optimize.brentq(difference, low, high, xtol=1e-10))


def rounding_effect(
    result: Callable[..., Any], values: Mapping[str, float], roundings: Mapping[str, float]
) -> Any:
    """How far `result` can move when each input is off by its rounding, to first order.

    `result(**changes)` returns a number, an array or a series; so does this.
    """
    base = result()
    effect = 0 * abs(base)
    for name, step in roundings.items():
        value = values[name]
        if step:
            effect = effect + abs(result(**{name: value - step if value >= step else value + step}) - base)
    return effect


class Line(NamedTuple):
    """A difference in QALYs as a function of one utility."""

    at_zero: float
    slope: float

    def at(self, utility: Any) -> Any:
        return self.at_zero + self.slope * utility

    @property
    def break_even(self) -> float:
        """The utility at which the difference is zero; NaN if none from 0 to 1 is."""
        return -self.at_zero / self.slope if self.at(0) * self.at(1) < 0 else np.nan


def utility_lines(
    values: Mapping[str, Any], difference: Callable[[dict[str, Floats]], Floats]
) -> dict[str, Line]:
    """`difference(draws)` against each utility in turn. Multiplied utilities make it a line, so two points suffice."""
    names = [name for name in values if name.startswith("u_")]
    draws = {name: np.full(2 * len(names), values[name]) for name in names}
    for place, name in enumerate(names):
        draws[name][2 * place : 2 * place + 2] = 0, 1
    ends = difference(draws).reshape(-1, 2).tolist()
    return {name: Line(zero, one - zero) for name, (zero, one) in zip(names, ends, strict=True)}
